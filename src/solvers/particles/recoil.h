// How the world's own bodies give way to one body of particles during a substep. Each block moves off its
// path as a free mass would; the world then solves again with the impulses.
#pragma once

#include "world/stepper.h"

typedef struct Recoils {
    const FrayStep *step;
    const FrayPart *parts;
    int part_count;
    const FrayYield *yields;
    // By block.
    ARRAY(Vec3) impulse;      // from all the particles so far, less what the paths allow for
    ARRAY(Quad) acceleration; // what that came to when this body began
    ARRAY(Quad) shift[2];     // from the path, at both ends of the particles' own substep
    ARRAY(Quad) nudge;        // what they have added to the second since it was predicted
    ARRAY(Quad) kick;
    IntArray found; // scratch
} Recoils;

// `assumed` says whether the yields' assumed forces are the particles'. False when memory runs out.
bool fray_recoils_open(Recoils *recoils, const FrayStepping *stepping, bool assumed);
// Starts a body at the beginning of the substep, and then each of its own between two fractions of it.
void fray_recoils_restart(Recoils *recoils);
void fray_recoils_coast(Recoils *recoils, double from, double to);
// Adds what the particles gave to the yields.
void fray_recoils_close(const Recoils *recoils, const FrayStepping *stepping, bool assumed);
void fray_recoils_free(Recoils *recoils);

// The speed along a unit direction that a unit impulse along it gives the point.
double fray_recoil_give(const Recoils *recoils, const FrayPoint *point, Vec3 direction);
// `push` is mass times distance, and changes no speed.
void fray_recoil_push(Recoils *recoils, const FrayPoint *point, Vec3 push, Vec3 impulse);

static inline Vec3 recoil_shift(const Recoils *recoils, int block, int end) {
    return block < 0 ? v3(0, 0, 0) : quad_vector(recoils->shift[end].items[block]);
}
