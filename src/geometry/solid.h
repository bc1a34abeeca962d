// A placed shape in the one form that the pair tests share. Private to geometry/.
#pragma once

#include "geometry/convex.h"
#include "geometry/rim.h"

// A box, swept by a disc across axis 1 and by a ball. Positions are measured from a point near the pair, so
// that being far from the world's origin costs no digits. A plane has its normal as axis 1, and no extent.
typedef struct Solid {
    const FrayShape *shape;
    FrayShapeKind kind;
    Vec3 centre, axis[3];
    double half[3], disc, ball;
} Solid;

// A rectangle, or a disc when `radius` is positive. A plane's rectangle is infinite.
typedef struct Face {
    Vec3 centre, u, v, normal;
    double half_u, half_v, radius;
} Face;

typedef struct Edge {
    Vec3 from, to, direction;
} Edge;

void fray_solid_place(Solid *solid, FrayPlaced placed, Vec3 origin);
double fray_solid_distance(const Solid *solid, Vec3 point, Vec3 *normal);

// These take a unit direction.
// The flat face that looks most nearly that way. False for a shape that has none.
bool fray_solid_face(const Solid *solid, Vec3 direction, Face *face);
// The box's edge that lies farthest that way and most nearly across it, or the axis of a round shape.
Edge fray_solid_edge(const Solid *solid, Vec3 direction);
// From that edge to the surface.
Vec3 fray_solid_swell(const Solid *solid, Vec3 direction);
// The farthest point that way.
Vec3 fray_solid_support(const Solid *solid, Vec3 direction);

// See separation.c.
FrayTouch fray_solid_separation(const Solid *a, const Solid *b);

static inline Vec3 solid_local(const Solid *solid, Vec3 vector) {
    return v3(v3_dot(vector, solid->axis[0]), v3_dot(vector, solid->axis[1]), v3_dot(vector, solid->axis[2]));
}

static inline Vec3 solid_world(const Solid *solid, Vec3 local) {
    return v3_madd(v3_madd(v3_scale(solid->axis[0], local.x), solid->axis[1], local.y), solid->axis[2],
                   local.z);
}

// The three bits of `corner` pick the sides.
static inline Vec3 solid_corner(const Solid *solid, int corner) {
    const double *half = solid->half;
    Vec3 local =
        v3(corner & 1 ? half[0] : -half[0], corner & 2 ? half[1] : -half[1], corner & 4 ? half[2] : -half[2]);
    return v3_add(solid->centre, solid_world(solid, local));
}

// `side` is 1 or -1.
static inline Rim solid_rim(const Solid *solid, double side) {
    return (Rim){v3_madd(solid->centre, solid->axis[1], side * solid->half[1]), solid->axis[2],
                 solid->axis[0], solid->disc};
}

// The scale against which rounding errors are judged.
static inline double solid_size(const Solid *solid) {
    return solid->half[0] + solid->half[1] + solid->half[2] + solid->disc + solid->ball;
}

// How far the solid extends from its centre along a unit direction, either way.
static inline double solid_reach(const Solid *solid, Vec3 direction) {
    Vec3 local = v3_abs(solid_local(solid, direction));
    double reach =
        local.x * solid->half[0] + local.y * solid->half[1] + local.z * solid->half[2] + solid->ball;
    return solid->disc > 0 ? reach + solid->disc * sqrt(square(local.x) + square(local.z)) : reach;
}

// The room between the solids along a unit normal from b towards a. The separation is its maximum.
static inline double solids_gap(const Solid *a, const Solid *b, Vec3 normal) {
    return v3_dot(v3_sub(a->centre, b->centre), normal) - solid_reach(a, normal) - solid_reach(b, normal);
}

static inline FrayTouch touch_at(Vec3 on_a, Vec3 normal, double gap) {
    return (FrayTouch){on_a, v3_madd(on_a, normal, -gap), normal, gap};
}

static inline FrayTouch touch_swapped(FrayTouch touch) {
    return (FrayTouch){touch.on_b, touch.on_a, v3_neg(touch.normal), touch.gap};
}

static inline FrayTouch touch_moved(FrayTouch touch, Vec3 offset) {
    return (FrayTouch){v3_add(touch.on_a, offset), v3_add(touch.on_b, offset), touch.normal, touch.gap};
}
