// Point-triangle and edge-edge tests on vertices that move in straight lines.
//
// No cubic is solved. Any plane between two features bounds their distance from below, and that bound is
// concave in time, so it holds over an interval if it holds at both ends. Coplanar, parallel and collapsed
// features need no cases of their own, and rounding can only make a test report a touch too early.
#pragma once

#include "base/machine.h"
#include "base/vec.h"

// A point and a triangle's corners, or the ends of two edges.
typedef struct FrayFeatures {
    int vertex[4];
    unsigned edges : 1;
    unsigned tag : 31; // the caller's
} FrayFeatures;

enum { FRAY_GAP_BATCH = 64 };

// How the pairs of a batch stand at the start.
typedef struct FrayGaps {
    double distance[FRAY_GAP_BATCH];
    double normal[3][FRAY_GAP_BATCH]; // from the second feature's nearest point to the first's
    double across[3][FRAY_GAP_BATCH]; // at right angles to both features, on that side; 0 if degenerate
    double s[FRAY_GAP_BATCH], t[FRAY_GAP_BATCH]; // the nearest points; see features_weights
    double least[FRAY_GAP_BATCH];                // they come no nearer than this on the way to the end
    double travel[FRAY_GAP_BATCH];               // how far the nearest points move relative to each other
} FrayGaps;

// The weighted sum of the vertices runs from the second feature's nearest point to the first's.
static inline void features_weights(bool edges, double s, double t, double weights[4]) {
    weights[0] = edges ? 1 - s : 1;
    weights[1] = edges ? s : s + t - 1;
    weights[2] = edges ? t - 1 : -s;
    weights[3] = -t;
}

// How many of the vertices belong to the first feature.
static inline int features_split(const FrayFeatures *pair) { return pair->edges ? 2 : 1; }

// Both take at most FRAY_GAP_BATCH pairs.
WIDE_DECLARE(void, fray_features_measure, const FrayFeatures *pairs, int count, const Vec3 *start,
             const Vec3 *end, FrayGaps *gaps);
// Sets `hit` for every pair that comes nearer than its clearance, or than half its starting distance if that
// is less. A pair that stays a quarter farther than that is only reported if it whirls past. For those hit,
// `gaps` has the normal, s and t just before, and the starting distance.
WIDE_DECLARE(void, fray_features_sweep, const FrayFeatures *pairs, int count, const Vec3 *start,
             const Vec3 *end, const double *clearance, bool *hit, FrayGaps *gaps);

// Whether the segment from p to q passes from one side of a triangle to the other through it.
static inline bool segment_pierces_triangle(Vec3 p, Vec3 q, Vec3 a, Vec3 b, Vec3 c) {
    Vec3 normal = v3_cross(v3_sub(b, a), v3_sub(c, a)), span = v3_sub(q, p);
    a = v3_sub(a, p), b = v3_sub(b, p), c = v3_sub(c, p);
    if (v3_dot(a, normal) * v3_dot(v3_sub(a, span), normal) >= 0) return false;
    double u = v3_dot(span, v3_cross(a, b)), v = v3_dot(span, v3_cross(b, c)),
           w = v3_dot(span, v3_cross(c, a));
    return (u >= 0 && v >= 0 && w >= 0) || (u <= 0 && v <= 0 && w <= 0);
}
