#include "solvers/strand/path.h"

double fray_path_length(Path path) {
    double length = 0;
    for (int i = 0; i < path_segments(path); i++) length += v3_length(path_edge(path, i));
    return length;
}

void fray_path_resample(Path to, Path from) {
    double spacing = fray_path_length(from) / path_segments(to), passed = 0;
    for (int i = 0, source = 0; i < to.count; i++) {
        double length = v3_length(path_edge(from, source));
        while (passed + length < i * spacing && source + 1 < path_segments(from)) {
            passed += length;
            length = v3_length(path_edge(from, ++source));
        }
        to.points[i] = v3_madd(from.points[source], path_edge(from, source),
                               length > 0 ? (i * spacing - passed) / length : 0);
    }
    if (!to.closed) to.points[to.count - 1] = from.points[from.count - 1];
}

// A chain of unit length and weight hangs along its tension, which is `pull` plus the weight from its middle.
static Vec3 tension_in(int segment, int segments, Vec3 pull, Vec3 up) {
    return v3_madd(pull, up, (segment + 0.5) / segments - 0.5);
}

// Convex in `pull`, and least where the chain spans `reach`.
static double chain_potential(int segments, Vec3 pull, Vec3 up, Vec3 reach) {
    double potential = -v3_dot(pull, reach);
    for (int i = 0; i < segments; i++) potential += v3_length(tension_in(i, segments, pull, up)) / segments;
    return potential;
}

// The catenary of the polyline itself, so that no segment starts stretched. False if there is none, as when
// the ends are one above the other.
static bool find_pull(int segments, Vec3 reach, Vec3 up, Vec3 *pull) {
    *pull = v3_scale(reach, 0.3);
    for (int iteration = 0; iteration < 100; iteration++) {
        Vec3 miss = v3_neg(reach);
        Mat3 slope = m3_diagonal(1e-12);
        for (int i = 0; i < segments; i++) {
            Vec3 tension = tension_in(i, segments, *pull, up), along = v3_unit_or(tension, up);
            miss = v3_madd(miss, along, 1.0 / segments);
            slope = m3_madd(slope, m3_madd(m3_diagonal(1), m3_outer(along, along), -1),
                            1 / (segments * v3_length(tension) + 1e-30));
        }
        if (v3_length(miss) < 1e-11) return true;
        Vec3 step = m3_apply(m3_inverse(slope), miss);
        double potential = chain_potential(segments, *pull, up, reach);
        for (int k = 0;
             k < 60 && chain_potential(segments, v3_sub(*pull, step), up, reach) > potential + 1e-12; k++)
            step = v3_scale(step, 0.5);
        *pull = v3_sub(*pull, step);
    }
    return false;
}

// The angle at each particle of a circular arc of unit length whose ends are `reach` apart.
static double find_arc(int segments, double reach) {
    double low = 0, high = 2 * M_PI / segments;
    for (int i = 0; i < 60; i++) {
        double angle = (low + high) / 2;
        *(sin(segments * angle / 2) > reach * segments * sin(angle / 2) ? &low : &high) = angle;
    }
    return low;
}

void fray_path_hang(Path path, Vec3 from, Vec3 to, double length, Vec3 gravity) {
    int segments = path_segments(path);
    Vec3 reach = v3_scale(v3_sub(to, from), 1 / length), up = v3_unit_or(v3_neg(gravity), v3(0, 1, 0)), pull;
    // A catenary with little room across would double back in a kink.
    bool hangs = v3_length(v3_reject(reach, up)) > min_of(3.0 / segments, 0.2) &&
                 find_pull(segments, reach, up, &pull);
    Vec3 along = v3_unit_or(reach, v3_perpendicular(up)), rise = v3_reject(up, along);
    rise = v3_length(rise) > 1e-6 ? v3_unit_or(rise, up) : v3_perpendicular(along);
    double arc = find_arc(segments, v3_length(reach));
    path.points[0] = from;
    for (int i = 0; i < segments; i++) {
        double angle = arc * (i + 0.5 - segments / 2.0);
        Vec3 direction = hangs ? v3_unit_or(tension_in(i, segments, pull, up), up)
                               : v3_madd(v3_scale(along, cos(angle)), rise, sin(angle));
        path.points[i + 1] = v3_madd(path.points[i], direction, length / segments);
    }
    path.points[segments] = to;
}
