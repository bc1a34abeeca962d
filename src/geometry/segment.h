// Line segments and the capsules around them.
#pragma once

#include "base/vec.h"

// The fractions along a0-a1 and b0-b1 of their closest points, exactly 0 or 1 at an end. Parallel segments
// give the middle of their overlap.
void fray_segments_closest(Vec3 a0, Vec3 a1, Vec3 b0, Vec3 b1, double *along_a, double *along_b);

// Where a ray with a unit direction first meets the capsule around a-b.
bool fray_capsule_raycast(Vec3 a, Vec3 b, double radius, Vec3 origin, Vec3 direction, double *distance,
                          Vec3 *normal);
