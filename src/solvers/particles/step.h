// Free particles through one substep of the world.
#pragma once

#include "solvers/particles/obstacles.h"

extern const FrayStepper fray_particle_stepper;

// Between two fractions of the substep.
Surroundings fray_particles_surroundings(const Particles *particles, const FrayStep *step, double from,
                                         double to);

// The rest are false when memory runs out.

// The whole substep, for a body that no constraint holds.
bool fray_particles_substep(Particles *particles, Recoils *recoils);

// A part of it, between two fractions, for a body that constraints hold: they act between these two calls.
// After the first, `stages` holds the state that the particles started from.
bool fray_particles_fly(Particles *particles, const FrayStep *step, double from, double to);
bool fray_particles_land(Particles *particles, Recoils *recoils, double from, double to);
// Between them: a particle's inverse mass as the integrator saw it. Implicit drag makes it heavier, and
// without that damping would change the force in a constraint at rest.
double fray_particles_give(const Particles *particles, int index, double h);
