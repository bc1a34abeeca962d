// Lengths, angles and volumes of a few points, with their gradients. Where one has no direction to change in,
// its gradient is zero.
#pragma once

#include "base/vec.h"

static inline double gauge_distance(const Vec3 points[2], Vec3 gradient[2]) {
    Vec3 span = v3_sub(points[0], points[1]);
    double length = v3_length(span);
    gradient[0] = v3_scale(span, length > 0 ? 1 / length : 0);
    gradient[1] = v3_neg(gradient[0]);
    return length;
}

// At the middle point: pi when the three are in line.
static inline double gauge_angle(const Vec3 points[3], Vec3 gradient[3]) {
    Vec3 a = v3_sub(points[0], points[1]), b = v3_sub(points[2], points[1]), across = v3_cross(a, b);
    Vec3 axis = v3_unit_or(across, v3_perpendicular(a));
    gradient[0] = v3_scale(v3_cross(a, axis), 1 / (v3_dot(a, a) + 1e-100));
    gradient[2] = v3_scale(v3_cross(axis, b), 1 / (v3_dot(b, b) + 1e-100));
    gradient[1] = v3_neg(v3_add(gradient[0], gradient[2]));
    return atan2(v3_length(across), v3_dot(a, b));
}

// The fold about the edge from point 0 to 1, between the triangles that 2 and 3 make with it. It is 0 when
// they lie flat, and grows as point 3 turns right-handed about the edge.
static inline double gauge_dihedral(const Vec3 points[4], Vec3 gradient[4]) {
    Vec3 edge = v3_sub(points[1], points[0]), a = v3_sub(points[2], points[0]),
         b = v3_sub(points[3], points[0]);
    Vec3 first = v3_cross(a, edge), second = v3_cross(edge, b);
    double squared = v3_dot(edge, edge) + 1e-100, length = sqrt(squared);
    gradient[2] = v3_scale(first, length / (v3_dot(first, first) + 1e-100));
    gradient[3] = v3_scale(second, length / (v3_dot(second, second) + 1e-100));
    gradient[1] =
        v3_madd(v3_scale(gradient[2], -v3_dot(a, edge) / squared), gradient[3], -v3_dot(b, edge) / squared);
    gradient[0] = v3_neg(v3_add(gradient[1], v3_add(gradient[2], gradient[3])));
    return atan2(v3_dot(v3_cross(first, second), edge) / length, v3_dot(first, second));
}

// Of a tetrahedron: positive when points 0, 1 and 2 run anticlockwise as seen from point 3.
static inline double gauge_volume(const Vec3 points[4], Vec3 gradient[4]) {
    Vec3 a = v3_sub(points[1], points[0]), b = v3_sub(points[2], points[0]), c = v3_sub(points[3], points[0]);
    gradient[1] = v3_scale(v3_cross(b, c), 1.0 / 6);
    gradient[2] = v3_scale(v3_cross(c, a), 1.0 / 6);
    gradient[3] = v3_scale(v3_cross(a, b), 1.0 / 6);
    gradient[0] = v3_neg(v3_add(gradient[1], v3_add(gradient[2], gradient[3])));
    return v3_dot(gradient[3], c);
}

// Of point 0 over the plane of the other three: positive on the side from which they run anticlockwise.
static inline double gauge_height(const Vec3 points[4], Vec3 gradient[4]) {
    Vec3 a = v3_sub(points[2], points[1]), b = v3_sub(points[3], points[1]), p = v3_sub(points[0], points[1]);
    Vec3 across = v3_cross(a, b), normal = v3_unit_or(across, v3(0, 0, 0));
    double squared = v3_dot(across, across) + 1e-100;
    gradient[0] = normal;
    gradient[2] = v3_scale(normal, -v3_dot(v3_cross(p, b), across) / squared);
    gradient[3] = v3_scale(normal, -v3_dot(v3_cross(a, p), across) / squared);
    gradient[1] = v3_neg(v3_add(normal, v3_add(gradient[2], gradient[3])));
    return v3_dot(p, normal);
}
