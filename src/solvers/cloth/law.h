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
