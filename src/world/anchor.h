// Anchors hold a point of a body: in space, or to another body.
#pragma once

#include "world/world.h"

typedef struct FrayAnchor FrayAnchor;

typedef struct FrayAnchorId {
    uint32_t index, generation;
} FrayAnchorId;

FrayAnchorId fray_anchor_id(const FrayAnchor *anchor);
// NULL once the anchor has been released.
FrayAnchor *fray_world_anchor(const FrayWorld *world, FrayAnchorId id);

Vec3 fray_anchor_position(const FrayAnchor *anchor);
// Travels there during the next frame. On a body, the anchor moves to that point of the body.
bool fray_anchor_move_to(FrayAnchor *anchor, Vec3 position, FrayError *error);
// Turns about the strand during the next frame, right-handed about the direction of growing u. It is an
// error on an anchor that doesn't hold a frame.
bool fray_anchor_turn(FrayAnchor *anchor, double angle, FrayError *error);
// What the held body exerts on the anchor, in N and N m.
Vec3 fray_anchor_force(const FrayAnchor *anchor);
Vec3 fray_anchor_torque(const FrayAnchor *anchor);
void fray_anchor_release(FrayAnchor *anchor);
