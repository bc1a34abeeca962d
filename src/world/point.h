// Points of bodies as linear functions of the unknowns, and springs between two of them.
#pragma once

#include "world/system.h"

typedef struct FrayPoint {
    int block[2];     // -1 for none
    double weight[2]; // a blend of two particles...
    bool turns;       // ...or block[0] moves a body and block[1] turns it
    Vec3 arm;         // from that body's centre
} FrayPoint;

static inline Vec3 point_move(const FrayPoint *point, const Quad *moves) {
    if (point->block[0] < 0) return v3(0, 0, 0);
    Vec3 move = v3_scale(quad_vector(moves[point->block[0]]), point->weight[0]);
    if (point->block[1] < 0) return move;
    Vec3 second = quad_vector(moves[point->block[1]]);
    return point->turns ? v3_add(move, v3_cross(second, point->arm))
                        : v3_madd(move, second, point->weight[1]);
}

// How far points[0] moves relative to points[1].
static inline Vec3 points_move(const FrayPoint points[2], const Quad *moves) {
    return v3_sub(point_move(&points[0], moves), point_move(&points[1], moves));
}

// Appends the pairs of blocks that a spring between the points joins. False when memory runs out.
bool fray_points_couplings(const FrayPoint points[2], FrayPairArray *pairs);

// Adds `force` on points[0] and its opposite on points[1], with a symmetric stiffness against their relative
// move.
WIDE_DECLARE(void, fray_add_spring, FraySystem *system, const FrayPoint points[2], Vec3 force,
             const Mat3 *stiffness);
