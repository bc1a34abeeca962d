// Distance and contact between two placed shapes. At most one of them is a plane.
#pragma once

#include "geometry/shape.h"

typedef struct FrayPlaced {
    const FrayShape *shape;
    Pose pose;
} FrayPlaced;

// A point on each surface, in world coordinates. gap = (on_a - on_b) . normal, negative in overlap.
typedef struct FrayTouch {
    Vec3 on_a, on_b;
    Vec3 normal; // from b towards a
    double gap;
} FrayTouch;

enum { FRAY_MAX_TOUCHES = 16 };

// The closest points, or in overlap the shortest way out.
FrayTouch fray_convex_separation(FrayPlaced a, FrayPlaced b);

// The points that carry the contact when the shapes press together, given their separation: the corners
// of the overlap of the facing features, with gaps up to `margin`. Returns the count, from 1 to 8. The
// deepest point is listed even beyond `margin`. Only the separation's normal is used, and it may be a little
// stale.
int fray_convex_manifold(FrayPlaced a, FrayPlaced b, FrayTouch separation, double margin,
                         FrayTouch touches[FRAY_MAX_TOUCHES]);

// The same for a shape inside the hollow shape b. Returns 0 when every wall is farther than `margin`.
int fray_container_manifold(FrayPlaced a, FrayPlaced b, double margin, FrayTouch touches[FRAY_MAX_TOUCHES]);
