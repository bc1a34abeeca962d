#include "geometry/segment.h"

static double nearest_fraction(Vec3 offset, Vec3 span, double squared_length) {
    return squared_length > 1e-300 ? v3_dot(offset, span) / squared_length : 0;
}

void fray_segments_closest(Vec3 a0, Vec3 a1, Vec3 b0, Vec3 b1, double *along_a, double *along_b) {
    Vec3 a = v3_sub(a1, a0), b = v3_sub(b1, b0), offset = v3_sub(b0, a0);
    // The cross product keeps its digits at small angles, where a.a b.b - (a.b)^2 has none left.
    Vec3 across = v3_cross(a, b);
    double a_squared = v3_dot(a, a), b_squared = v3_dot(b, b), across_squared = v3_dot(across, across);
    double s;
    if (across_squared > 1e-19 * a_squared * b_squared) {
        s = clamp_to(v3_dot(v3_cross(offset, b), across) / across_squared, 0, 1);
    } else {
        double first = clamp_to(nearest_fraction(offset, a, a_squared), 0, 1);
        s = (first + clamp_to(nearest_fraction(v3_add(offset, b), a, a_squared), 0, 1)) / 2;
    }
    double t = nearest_fraction(v3_sub(v3_scale(a, s), offset), b, b_squared);
    if (t < 0 || t > 1) {
        t = clamp_to(t, 0, 1);
        s = clamp_to(nearest_fraction(v3_madd(offset, b, t), a, a_squared), 0, 1);
    }
    *along_a = s;
    *along_b = t;
}
