// How the default model's stress follows strain.
//
// Damping is that of a standard linear solid: a second, fading stiffness that resists the departure from a
// relaxed strain. Unlike a dashpot, it costs an explicit step little.
#pragma once

#include "solvers/cloth/state.h"

// The time in which strain relaxes, in s. With it, a 10 Hz vibration has a damping ratio of a fifth of the
// fading stiffness.
static const double RELAXATION = 0.5 / (2 * M_PI * 10), FADING_PER_DAMPING = 5;
// Strain is taken this share of an inner substep ahead, which damps the vibrations that are too fine to
// matter.
static const double PROBE = 0.1;
// Pushed harder than it would take to buckle, a thread keeps this share of its stiffness. It stands for
// wrinkles finer than the mesh, and keeps triangles from locking in a fold.
static const double BUCKLED = 0.05;
// Drag coefficients of a flat plate, across it and along both its faces (Hoerner 1965).
static const double CROSS_DRAG = 1.17, SKIN_DRAG = 0.02;
// A triangle squeezed below this share of its area loses its say, or its normal would spin without bound.
static const float SQUEEZED = 0.8F;

// In Pa s/m: no more than would stop the cloth within the time.
static inline double most_drag(const Cloth *cloth, double time) {
    return 0.7 * cloth->fabric.areal_density / time;
}

// Forces that last must be those of the middle of their time, or they feed vibrations. A little more damps.
static inline double load_lead(double lasting, double h) { return 0.75 * lasting - 0.5 * h; }

// The three parts of a cloth's squared frequency in stretch, and the most that an inner substep can follow.
typedef struct ClothRoom {
    double stiffer, softer, shear, most;
} ClothRoom;

ClothRoom fray_shell_room(const Cloth *cloth, double h);

static inline double fading_of(const Cloth *cloth) { return FADING_PER_DAMPING * cloth->fabric.damping; }

// The compression at which a thread buckles between two vertices.
static inline double buckling_strain(const Cloth *cloth, int thread) {
    return cloth->fabric.bend * cloth->vertex_count / square(cloth->span) / thread_stiffness(cloth, thread);
}

// In N/m, at rest.
static inline double thread_tension(const Cloth *cloth, int thread, double strain) {
    return thread_stiffness(cloth, thread) *
           max_of(strain, BUCKLED * strain - (1 - BUCKLED) * buckling_strain(cloth, thread));
}

// In J/m^2.
static inline double thread_energy(const Cloth *cloth, int thread, double strain) {
    double buckled = min_of(strain + buckling_strain(cloth, thread), 0);
    return 0.5 * thread_stiffness(cloth, thread) * (square(strain) - (1 - BUCKLED) * square(buckled));
}
