// Vectors, rotations and boxes in double precision.
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct Vec3 {
    double x, y, z;
} Vec3;

typedef struct Quat {
    double x, y, z, w;
} Quat;

typedef struct Mat3 {
    Vec3 row[3];
} Mat3;

typedef struct Pose {
    Vec3 position;
    Quat rotation;
} Pose;

typedef struct Bounds {
    Vec3 min, max;
} Bounds;

#define QUAT_IDENTITY ((Quat){0, 0, 0, 1})
#define BOUNDS_EMPTY ((Bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

// Unlike fmin and fmax, these compile to one instruction.
static inline double min_of(double a, double b) { return a < b ? a : b; }
static inline double max_of(double a, double b) { return a > b ? a : b; }
static inline double clamp_to(double x, double low, double high) { return min_of(max_of(x, low), high); }
static inline double square(double x) { return x * x; }
static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }

static inline Vec3 v3(double x, double y, double z) { return (Vec3){x, y, z}; }
static inline Vec3 v3_add(Vec3 a, Vec3 b) { return v3(a.x + b.x, a.y + b.y, a.z + b.z); }
static inline Vec3 v3_sub(Vec3 a, Vec3 b) { return v3(a.x - b.x, a.y - b.y, a.z - b.z); }
static inline Vec3 v3_mul(Vec3 a, Vec3 b) { return v3(a.x * b.x, a.y * b.y, a.z * b.z); }
static inline Vec3 v3_scale(Vec3 a, double s) { return v3(a.x * s, a.y * s, a.z * s); }
static inline Vec3 v3_neg(Vec3 a) { return v3(-a.x, -a.y, -a.z); }
// a + b s
static inline Vec3 v3_madd(Vec3 a, Vec3 b, double s) { return v3_add(a, v3_scale(b, s)); }
static inline Vec3 v3_lerp(Vec3 a, Vec3 b, double t) { return v3_madd(a, v3_sub(b, a), t); }
static inline Vec3 v3_min(Vec3 a, Vec3 b) { return v3(min_of(a.x, b.x), min_of(a.y, b.y), min_of(a.z, b.z)); }
static inline Vec3 v3_max(Vec3 a, Vec3 b) { return v3(max_of(a.x, b.x), max_of(a.y, b.y), max_of(a.z, b.z)); }
static inline Vec3 v3_abs(Vec3 a) { return v3(fabs(a.x), fabs(a.y), fabs(a.z)); }
static inline double v3_at(Vec3 a, int axis) { return axis == 0 ? a.x : axis == 1 ? a.y : a.z; }
static inline double v3_dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double v3_length(Vec3 a) { return sqrt(v3_dot(a, a)); }
static inline double v3_distance(Vec3 a, Vec3 b) { return v3_length(v3_sub(a, b)); }
static inline bool v3_is_finite(Vec3 a) { return isfinite(a.x) && isfinite(a.y) && isfinite(a.z); }

static inline Vec3 v3_cross(Vec3 a, Vec3 b) {
    return v3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

// The part of `a` at right angles to a unit vector.
static inline Vec3 v3_reject(Vec3 a, Vec3 unit) { return v3_madd(a, unit, -v3_dot(a, unit)); }

static inline Vec3 v3_unit_or(Vec3 a, Vec3 fallback) {
    double length = v3_length(a);
    return length > 1e-150 ? v3_scale(a, 1 / length) : fallback;
}

// Some unit vector at right angles to `a`.
static inline Vec3 v3_perpendicular(Vec3 a) {
    return v3_unit_or(fabs(a.x) > fabs(a.z) ? v3(-a.y, a.x, 0) : v3(0, -a.z, a.y), v3(1, 0, 0));
}

static inline Vec3 quat_vector(Quat q) { return v3(q.x, q.y, q.z); }
static inline Quat quat_from(Vec3 vector, double w) { return (Quat){vector.x, vector.y, vector.z, w}; }
static inline Quat quat_inverse(Quat q) { return (Quat){-q.x, -q.y, -q.z, q.w}; }

// Turns by b, then by a.
static inline Quat quat_mul(Quat a, Quat b) {
    Vec3 u = quat_vector(a), v = quat_vector(b);
    return quat_from(v3_madd(v3_madd(v3_cross(u, v), v, a.w), u, b.w), a.w * b.w - v3_dot(u, v));
}

static inline Quat quat_unit(Quat q) {
    double scale = 1 / sqrt(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    return quat_from(v3_scale(quat_vector(q), scale), q.w * scale);
}

static inline Vec3 quat_rotate(Quat q, Vec3 a) {
    Vec3 twice = v3_scale(v3_cross(quat_vector(q), a), 2);
    return v3_add(v3_madd(a, twice, q.w), v3_cross(quat_vector(q), twice));
}

static inline Vec3 quat_unrotate(Quat q, Vec3 a) { return quat_rotate(quat_inverse(q), a); }

// The rotation about `turn` by its length.
static inline Quat quat_exp(Vec3 turn) {
    double squared = v3_dot(turn, turn);
    if (squared < 1e-5)
        return quat_from(v3_scale(turn, 0.5 - squared / 48), 1 - squared / 8 + squared * squared / 384);
    double angle = sqrt(squared);
    return quat_from(v3_scale(turn, sin(angle / 2) / angle), cos(angle / 2));
}

// The shortest turn that gives `q`.
static inline Vec3 quat_log(Quat q) {
    double sine = v3_length(quat_vector(q));
    double scale = sine < 1e-8 ? 2 : 2 * atan2(sine, fabs(q.w)) / sine;
    return v3_scale(quat_vector(q), q.w < 0 ? -scale : scale);
}

// The shortest rotation from one unit vector to another.
static inline Quat quat_between(Vec3 from, Vec3 to) {
    double w = 1 + v3_dot(from, to);
    return w < 1e-12 ? quat_from(v3_perpendicular(from), 0) : quat_unit(quat_from(v3_cross(from, to), w));
}

static inline Quat quat_slerp(Quat a, Quat b, double t) {
    return quat_mul(quat_exp(v3_scale(quat_log(quat_mul(b, quat_inverse(a))), t)), a);
}

static inline Mat3 m3_diagonal(double d) { return (Mat3){{{d, 0, 0}, {0, d, 0}, {0, 0, d}}}; }
static inline Mat3 m3_outer(Vec3 a, Vec3 b) {
    return (Mat3){{v3_scale(b, a.x), v3_scale(b, a.y), v3_scale(b, a.z)}};
}
// The matrix that takes b to a x b.
static inline Mat3 m3_cross(Vec3 a) { return (Mat3){{{0, -a.z, a.y}, {a.z, 0, -a.x}, {-a.y, a.x, 0}}}; }
static inline Vec3 m3_apply(Mat3 m, Vec3 a) {
    return v3(v3_dot(m.row[0], a), v3_dot(m.row[1], a), v3_dot(m.row[2], a));
}

static inline Vec3 m3_apply_transposed(Mat3 m, Vec3 a) {
    return v3_madd(v3_madd(v3_scale(m.row[0], a.x), m.row[1], a.y), m.row[2], a.z);
}

// a + b s
static inline Mat3 m3_madd(Mat3 a, Mat3 b, double s) {
    return (Mat3){
        {v3_madd(a.row[0], b.row[0], s), v3_madd(a.row[1], b.row[1], s), v3_madd(a.row[2], b.row[2], s)}};
}

static inline Mat3 m3_scale(Mat3 m, double s) {
    return (Mat3){{v3_scale(m.row[0], s), v3_scale(m.row[1], s), v3_scale(m.row[2], s)}};
}

static inline Mat3 m3_transpose(Mat3 m) {
    return (Mat3){{{m.row[0].x, m.row[1].x, m.row[2].x},
                   {m.row[0].y, m.row[1].y, m.row[2].y},
                   {m.row[0].z, m.row[1].z, m.row[2].z}}};
}

static inline Mat3 m3_mul(Mat3 a, Mat3 b) {
    return (Mat3){{m3_apply_transposed(b, a.row[0]), m3_apply_transposed(b, a.row[1]),
                   m3_apply_transposed(b, a.row[2])}};
}

static inline Mat3 m3_inverse(Mat3 m) {
    Mat3 cofactors = {
        {v3_cross(m.row[1], m.row[2]), v3_cross(m.row[2], m.row[0]), v3_cross(m.row[0], m.row[1])}};
    return m3_scale(m3_transpose(cofactors), 1 / v3_dot(m.row[0], cofactors.row[0]));
}

static inline Mat3 m3_from_quat(Quat q) {
    return (Mat3){
        {quat_unrotate(q, v3(1, 0, 0)), quat_unrotate(q, v3(0, 1, 0)), quat_unrotate(q, v3(0, 0, 1))}};
}

static inline Vec3 pose_to_world(Pose pose, Vec3 local) {
    return v3_add(pose.position, quat_rotate(pose.rotation, local));
}
static inline Vec3 pose_to_local(Pose pose, Vec3 world) {
    return quat_unrotate(pose.rotation, v3_sub(world, pose.position));
}

static inline Bounds bounds_add(Bounds b, Vec3 point) {
    return (Bounds){v3_min(b.min, point), v3_max(b.max, point)};
}
static inline Bounds bounds_union(Bounds a, Bounds b) {
    return (Bounds){v3_min(a.min, b.min), v3_max(a.max, b.max)};
}

static inline Bounds bounds_grow(Bounds b, double margin) {
    return (Bounds){v3_sub(b.min, v3(margin, margin, margin)), v3_add(b.max, v3(margin, margin, margin))};
}

static inline bool bounds_overlap(Bounds a, Bounds b) {
    return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y &&
           a.min.z <= b.max.z && b.min.z <= a.max.z;
}
