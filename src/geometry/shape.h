// Solid shapes in their own coordinates, centred on the origin.
#pragma once

#include "base/vec.h"

typedef enum FrayShapeKind {
    FRAY_SHAPE_SPHERE,
    FRAY_SHAPE_BOX,
    FRAY_SHAPE_CAPSULE,
    FRAY_SHAPE_CYLINDER,
    FRAY_SHAPE_PLANE,
    FRAY_SHAPE_MESH
} FrayShapeKind;

typedef struct FrayShape {
    FrayShapeKind kind;
    double radius;         // sphere, capsule, cylinder
    double length;         // along y: a cylinder's height, or the distance between a capsule's two centres
    Vec3 size;             // a box's full edge lengths
    Vec3 normal;           // a plane's, of unit length; all that lies behind the plane is solid
    struct FrayMesh *mesh; // see geometry/mesh.h; whoever keeps the shape holds a reference
} FrayShape;

double fray_shape_volume(const FrayShape *shape);
// The principal moments of inertia for a mass of 1 kg.
Vec3 fray_shape_inertia(const FrayShape *shape);
// A plane's bounds are infinite, except on the open side of an axis that its normal follows.
Bounds fray_shape_bounds(const FrayShape *shape, Pose pose);
// The radii of the smallest sphere around the shape and the largest within it; infinite for a plane.
double fray_shape_outer_radius(const FrayShape *shape);
double fray_shape_inner_radius(const FrayShape *shape);

// The signed distance of a point, negative inside, and the unit direction in which it grows.
double fray_shape_distance(const FrayShape *shape, Vec3 point, Vec3 *normal);

// The least signed distance along the segment from a to b, reached at the fraction `along` (exactly 0 or 1
// at an end). Between the ends, `normal` is at right angles to the segment.
double fray_shape_segment_distance(const FrayShape *shape, Vec3 a, Vec3 b, double *along, Vec3 *normal);

// A wall of a hollow shape as seen from a point inside. The distance is negative beyond the wall.
typedef struct FrayWall {
    Vec3 normal; // inwards
    double distance;
} FrayWall;

enum { FRAY_MAX_WALLS = 6 };

// Lists every wall, always in the same order, and returns the count.
int fray_shape_walls(const FrayShape *shape, Vec3 point, FrayWall walls[FRAY_MAX_WALLS]);

// The first crossing of the surface along a unit direction, from either side. The normal faces the ray.
bool fray_shape_raycast(const FrayShape *shape, Vec3 origin, Vec3 direction, double *distance, Vec3 *normal);
