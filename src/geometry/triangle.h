// Single triangles.
#pragma once

#include "base/vec.h"

// Twice the area, along the normal.
static inline Vec3 triangle_cross(const Vec3 corners[3]) {
    return v3_cross(v3_sub(corners[1], corners[0]), v3_sub(corners[2], corners[0]));
}

static inline Vec3 triangle_point(const Vec3 corners[3], const double weights[3]) {
    return v3_madd(v3_madd(v3_scale(corners[0], weights[0]), corners[1], weights[1]), corners[2], weights[2]);
}

// The weights of a point's foot on the plane. False if that is outside the triangle, or there is no plane.
static inline bool triangle_foot(const Vec3 corners[3], Vec3 point, double weights[3]) {
    Vec3 u = v3_sub(corners[1], corners[0]), v = v3_sub(corners[2], corners[0]),
         w = v3_sub(point, corners[0]);
    double uu = v3_dot(u, u), uv = v3_dot(u, v), vv = v3_dot(v, v), wu = v3_dot(w, u), wv = v3_dot(w, v);
    double area = uu * vv - uv * uv;
    if (area <= 1e-13 * uu * vv) {
        weights[0] = weights[1] = weights[2] = -1;
        return false;
    }
    double scale = 1 / area;
    weights[1] = (vv * wu - uv * wv) * scale;
    weights[2] = (uu * wv - uv * wu) * scale;
    weights[0] = 1 - weights[1] - weights[2];
    return weights[0] >= 0 && weights[1] >= 0 && weights[2] >= 0;
}

// The squared distance to the nearest point. Its weights are exactly 0 on an edge or a corner.
static inline double triangle_nearest(const Vec3 corners[3], Vec3 point, double weights[3]) {
    double foot[3], least = INFINITY;
    bool over = triangle_foot(corners, point, foot);
    for (int k = 0; k < 3; k++) weights[k] = foot[k];
    if (over) {
        Vec3 apart = v3_sub(point, triangle_point(corners, foot));
        return v3_dot(apart, apart);
    }
    for (int k = 0; k < 3; k++) {
        if (foot[k] >= 0) continue;
        int from = (k + 1) % 3, to = (k + 2) % 3;
        Vec3 edge = v3_sub(corners[to], corners[from]), offset = v3_sub(point, corners[from]);
        double along = clamp_to(v3_dot(offset, edge) / (v3_dot(edge, edge) + 1e-300), 0, 1);
        Vec3 apart = v3_madd(offset, edge, -along);
        if (v3_dot(apart, apart) >= least) continue;
        least = v3_dot(apart, apart);
        weights[k] = 0, weights[from] = 1 - along, weights[to] = along;
    }
    return least;
}

// Where the line origin + t direction meets the triangle. Edges count, with a little to spare, so that no
// line slips between two neighbours.
static inline bool triangle_line(const Vec3 corners[3], Vec3 origin, Vec3 direction, double *t,
                                 double weights[3]) {
    Vec3 u = v3_sub(corners[1], corners[0]), v = v3_sub(corners[2], corners[0]),
         w = v3_sub(origin, corners[0]);
    Vec3 normal = v3_cross(u, v), moment = v3_cross(w, direction);
    double facing = -v3_dot(normal, direction);
    if (square(facing) <= 1e-24 * v3_dot(normal, normal) * v3_dot(direction, direction)) return false;
    *t = v3_dot(w, normal) / facing;
    weights[1] = v3_dot(v, moment) / facing;
    weights[2] = -v3_dot(u, moment) / facing;
    weights[0] = 1 - weights[1] - weights[2];
    return min_of(weights[0], min_of(weights[1], weights[2])) >= -1e-10;
}
