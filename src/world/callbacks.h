// The caller's own functions, which a step calls on its own thread. They must leave the world as it is.
// Things name them by number, so that a snapshot holds no pointers.
#pragma once

#include "world/world.h"

struct FrayFieldArrays;

typedef struct FrayCallbacks {
    void *context;
    // A custom force field of a body of particles.
    void (*field)(void *context, FrayBody *body, int id, const struct FrayFieldArrays *arrays);
    // A custom constraint: returns its value at the points, and fills in its gradient.
    double (*constraint)(void *context, int id, int count, const Vec3 *points, Vec3 *gradient);
} FrayCallbacks;

// May be changed in place. Without a function, its fields or constraints do nothing.
FrayCallbacks *fray_world_callbacks(FrayWorld *world);
