// The patch in which a solid lies over a flat face. Private to geometry/.
#pragma once

#include "geometry/solid.h"

enum { PATCH_CAPACITY = 24, PATCH_KEPT = 8 };

// Points on the solid's surface in the face's coordinates, where z is the height over the face.
typedef struct Patch {
    Vec3 points[PATCH_CAPACITY];
    int count;
    bool parallel; // the solid shows a face that is within 2 degrees of this one
    bool cut;      // points may coincide, or stand in a row
} Patch;

// The corners of the part of the solid's facing feature that is over the face. There may be none.
void fray_patch_find(Patch *patch, const Face *face, const Solid *solid);
// The index of the lowest point, of which there must be one.
int fray_patch_deepest(const Patch *patch);
// Drops the points higher than `margin`, then those that add least to the outline. The deepest always stays.
void fray_patch_trim(Patch *patch, double margin);

// With the solid as a and the face's owner as b.
static inline FrayTouch patch_touch(const Face *face, Vec3 point) {
    Vec3 foot = v3_madd(v3_madd(face->centre, face->u, point.x), face->v, point.y);
    return (FrayTouch){v3_madd(foot, face->normal, point.z), foot, face->normal, point.z};
}
