// The geometry of single triangles, in double precision.
#include "solvers/cloth/state.h"

void fray_cloth_thread_weights(const Cloth *cloth, int triangle, int thread, double weights[3]) {
    Vec3 first = rest_corner(cloth, 3 * triangle + 1), second = rest_corner(cloth, 3 * triangle + 2);
    double scale = 1 / v3_cross(first, second).z;
    weights[1] = (thread ? -second.x : second.y) * scale;
    weights[2] = (thread ? first.x : -first.y) * scale;
    weights[0] = -weights[1] - weights[2];
}

static Vec3 edge_to(const Cloth *cloth, int triangle, int corner) {
    return v3_sub(corner_at(cloth, 3 * triangle + corner), corner_at(cloth, 3 * triangle));
}

Vec3 fray_cloth_thread(const Cloth *cloth, int triangle, int thread) {
    double weights[3];
    fray_cloth_thread_weights(cloth, triangle, thread, weights);
    return v3_madd(v3_scale(edge_to(cloth, triangle, 1), weights[1]), edge_to(cloth, triangle, 2),
                   weights[2]);
}

Vec3 fray_cloth_normal(const Cloth *cloth, int triangle) {
    return v3_unit_or(v3_cross(edge_to(cloth, triangle, 1), edge_to(cloth, triangle, 2)), v3(0, 1, 0));
}

Vec3 fray_cloth_middle(const Cloth *cloth, int triangle) {
    return v3_madd(corner_at(cloth, 3 * triangle),
                   v3_add(edge_to(cloth, triangle, 1), edge_to(cloth, triangle, 2)), 1.0 / 3);
}

double fray_cloth_angle(const Cloth *cloth, int side) {
    int twin = cloth->twins.items[side];
    if (twin < 0) return 0;
    Vec3 normal = fray_cloth_normal(cloth, side / 3), other = fray_cloth_normal(cloth, twin / 3);
    Vec3 along = v3_unit_or(v3_sub(corner_at(cloth, next_side(side)), corner_at(cloth, side)), v3(0, 0, 0));
    return atan2(v3_dot(v3_cross(normal, other), along), v3_dot(normal, other));
}

// The mixed Voronoi area of Meyer, Desbrun, Schröder and Barr (2003). On a grid it is the same whichever way
// the diagonals run.
double fray_cloth_corner_area(const Cloth *cloth, int corner) {
    Vec3 out = rest_side(cloth, corner), far = rest_side(cloth, next_side(corner)),
         back = rest_side(cloth, previous_side(corner));
    double area = rest_area(cloth, corner / 3);
    if (v3_dot(out, back) >= 0) return area / 2;
    if (v3_dot(out, far) >= 0 || v3_dot(far, back) >= 0) return area / 4;
    return -(v3_dot(out, out) * v3_dot(far, back) + v3_dot(back, back) * v3_dot(out, far)) / (16 * area);
}
