// What a user does to a world with the pointer: pulls a body, cuts, and looks at contacts.
#pragma once

#include "world/world.h"

// Takes hold of a body at a point of it, or at its nearest particle. The world has one hand, and no snapshot
// holds it. False for a body that nothing can push.
bool fray_hand_grab(FrayBody *body, Vec3 point);
// The held point is drawn there by a critically damped spring, whose strength suits all that hangs together
// with the body.
void fray_hand_move(FrayWorld *world, Vec3 target);
// Where the held point is. False if nothing is held, as when the body has been removed.
bool fray_hand_position(const FrayWorld *world, Vec3 *position);
void fray_hand_release(FrayWorld *world);

// The hand during one frame: a force of stiffness * (target - position) - damping * velocity.
typedef struct FrayPull {
    int particle; // -1 for a body that has none
    Vec3 target;
    double stiffness, damping;
    double mass; // that they are made for
} FrayPull;

// For solvers. NULL unless the hand holds this body.
const FrayPull *fray_hand_pull(const FrayBody *body);
// What it gives a mass in a backward Euler step, which is stable at any length.
Vec3 fray_pull_impulse(const FrayPull *pull, Vec3 position, Vec3 velocity, double mass, double h);
// Call when the held particle gets another index. A negative one lets go.
void fray_hand_follow(FrayBody *body, int particle);

// The endless wedge between two rays from one point.
typedef struct FrayBlade {
    Vec3 origin, edges[2];
} FrayBlade;

// Whether the segment from a to b passes through the blade, and at what fraction of its length.
bool fray_blade_crosses(const FrayBlade *blade, Vec3 a, Vec3 b, double *fraction);
// Cuts every visible body that can be cut.
bool fray_world_cut(FrayWorld *world, const FrayBlade *blade, FrayError *error);

// A point that carried load in the last substep.
typedef struct FrayLoadedPoint {
    Vec3 position, normal;
    double force; // along the normal, in N
} FrayLoadedPoint;

// For steppers, which have contacts of their own: adds one as a frame ends. False when memory runs out.
bool fray_world_note_contact(FrayWorld *world, FrayLoadedPoint point);
// Start with `cursor` at 0. False after the last.
bool fray_world_next_contact(const FrayWorld *world, int *cursor, FrayLoadedPoint *point);
