// What of a world there is to look at.
#pragma once

#include "world/body.h"

// False for a hidden body, and for a plane, which has no end.
bool fray_visible_bounds(FrayBody *body, Bounds *bounds);
// Around every such body. False when there is none.
bool fray_scene_bounds(const FrayWorld *world, Bounds *bounds);

// Each of the three low bits of `index` chooses a side.
static inline Vec3 bounds_corner(Bounds bounds, int index) {
    return v3(index & 1 ? bounds.max.x : bounds.min.x, index & 2 ? bounds.max.y : bounds.min.y,
              index & 4 ? bounds.max.z : bounds.min.z);
}
