// Random shapes and poses for the geometry tests, rich in the exact alignments that break collision code.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/array.h"
#include "base/random.h"
#include "geometry/convex.h"

// Both fail on NaN.
#define assert_at_most(value, limit) check_at_most(value, limit, #value, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance) assert_at_most(fabs((value) - (expected)), tolerance)
#define assert_same_point(a, b, tolerance) assert_at_most(v3_distance(a, b), tolerance)

static inline void check_at_most(double value, double limit, const char *what, const char *file, int line) {
    if (!(value <= limit)) fail_msg("%s:%d: %s is %.17g, over %.17g", file, line, what, value, limit);
}

static inline FrayShape sphere(double radius) {
    return (FrayShape){.kind = FRAY_SHAPE_SPHERE, .radius = radius};
}
static inline FrayShape box(double x, double y, double z) {
    return (FrayShape){.kind = FRAY_SHAPE_BOX, .size = {x, y, z}};
}
static inline FrayShape capsule(double radius, double length) {
    return (FrayShape){.kind = FRAY_SHAPE_CAPSULE, .radius = radius, .length = length};
}
static inline FrayShape cylinder(double radius, double length) {
    return (FrayShape){.kind = FRAY_SHAPE_CYLINDER, .radius = radius, .length = length};
}
static inline FrayShape plane(Vec3 normal) { return (FrayShape){.kind = FRAY_SHAPE_PLANE, .normal = normal}; }

static inline FrayPlaced place(const FrayShape *shape, Vec3 position, Vec3 turn) {
    return (FrayPlaced){shape, {position, quat_unit(quat_exp(turn))}};
}

static inline int random_below(FrayRandom *random, int limit) {
    return (int)(fray_random_bits(random) % (uint64_t)limit);
}

static inline double random_magnitude(FrayRandom *random, double low, double high) {
    return exp(fray_random_between(random, log(low), log(high)));
}

static inline Vec3 random_in_cube(FrayRandom *random, double half) {
    double x = fray_random_between(random, -half, half), y = fray_random_between(random, -half, half);
    return v3(x, y, fray_random_between(random, -half, half));
}

static inline Vec3 random_direction(FrayRandom *random) {
    return v3_unit_or(random_in_cube(random, 1), v3(0, 1, 0));
}

static inline Vec3 random_on_grid(FrayRandom *random, double spacing, int steps) {
    Vec3 point = random_in_cube(random, steps + 0.5);
    return v3_scale(v3(round(point.x), round(point.y), round(point.z)), spacing);
}

// Either anywhere, or on a grid that meets the faces of random_shape's regular shapes.
static inline Vec3 random_point(FrayRandom *random, double scale) {
    return random_below(random, 2) ? random_in_cube(random, scale) : random_on_grid(random, scale / 4, 3);
}

static inline double random_length(FrayRandom *random, double scale, int style) {
    if (style == 0) return scale * (1 + random_below(random, 2)) / 2;
    return scale * random_magnitude(random, style == 1 ? 0.3 : 0.002, 2);
}

static inline FrayShape random_shape(FrayRandom *random, int kind, double scale) {
    int style = random_below(random, 3);
    double x = random_length(random, scale, style), y = random_length(random, scale, style);
    switch (kind) {
    case FRAY_SHAPE_SPHERE: return sphere(x / 2);
    case FRAY_SHAPE_BOX: return box(x, y, random_length(random, scale, style));
    case FRAY_SHAPE_CAPSULE: return capsule(x / 2, random_below(random, 20) ? y : 0);
    case FRAY_SHAPE_CYLINDER: return cylinder(x / 2, y);
    default: return plane(style == 0 ? v3(0, 1, 0) : random_direction(random));
    }
}

// None, a multiple of 45 degrees about an axis, nearly that, or any.
static inline Quat random_rotation(FrayRandom *random) {
    int style = random_below(random, 6), axis = random_below(random, 3);
    if (style == 0) return QUAT_IDENTITY;
    Quat regular =
        quat_exp(v3_scale(v3(axis == 0, axis == 1, axis == 2), random_below(random, 8) * M_PI / 4));
    if (style == 1) return regular;
    double angle = style < 4 ? random_magnitude(random, 1e-14, 0.3) : fray_random_between(random, 0, M_PI);
    return quat_unit(quat_mul(quat_exp(v3_scale(random_direction(random), angle)), regular));
}

// How far a shape extends from its centre along a unit direction in the world.
static inline double reach_of(FrayPlaced placed, Vec3 direction) {
    const FrayShape *shape = placed.shape;
    Vec3 local = v3_abs(quat_unrotate(placed.pose.rotation, direction));
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE: return shape->radius;
    case FRAY_SHAPE_BOX: return v3_dot(local, shape->size) / 2;
    case FRAY_SHAPE_CAPSULE: return shape->radius + local.y * shape->length / 2;
    case FRAY_SHAPE_CYLINDER:
        return shape->radius * sqrt(square(local.x) + square(local.z)) + local.y * shape->length / 2;
    default: return 0;
    }
}

static inline double distance_to(FrayPlaced placed, Vec3 point) {
    Vec3 normal;
    return fray_shape_distance(placed.shape, pose_to_local(placed.pose, point), &normal);
}

static inline void check_touch(FrayPlaced a, FrayPlaced b, FrayTouch touch, double tolerance) {
    assert_near(v3_length(touch.normal), 1, 1e-12);
    assert_near(distance_to(a, touch.on_a), 0, tolerance);
    assert_near(distance_to(b, touch.on_b), 0, tolerance);
    assert_same_point(touch.on_a, v3_madd(touch.on_b, touch.normal, touch.gap), tolerance);
}

typedef struct RandomPair {
    FrayShape shapes[2];
    FrayPlaced a, b;
    double scale;
} RandomPair;

// Two shapes from 0.1 mm to 100 m across. Most are then moved until they nearly touch, or slightly overlap.
static inline void random_pair(FrayRandom *random, RandomPair *pair) {
    double scale = pair->scale = ldexp(1, random_below(random, 20) - 13);
    int first = random_below(random, 5), second = random_below(random, first == FRAY_SHAPE_PLANE ? 4 : 5);
    pair->shapes[0] = random_shape(random, first, scale);
    pair->shapes[1] = random_shape(random, second, scale);
    pair->a = (FrayPlaced){&pair->shapes[0], {random_point(random, scale), random_rotation(random)}};
    pair->b = (FrayPlaced){&pair->shapes[1], {v3(0, 0, 0), random_rotation(random)}};
    int style = random_below(random, 4);
    if (style > 0) {
        FrayTouch touch = fray_convex_separation(pair->a, pair->b);
        double gap = (style - 2) * scale * random_magnitude(random, 1e-12, 0.1);
        pair->a.pose.position = v3_madd(pair->a.pose.position, touch.normal, gap - touch.gap);
    }
    if (random_below(random, 2)) return;
    Pose world = {random_in_cube(random, min_of(1000, 1e5 * scale)), random_rotation(random)};
    pair->a.pose =
        (Pose){pose_to_world(world, pair->a.pose.position), quat_mul(world.rotation, pair->a.pose.rotation)};
    pair->b.pose = (Pose){world.position, quat_mul(world.rotation, pair->b.pose.rotation)};
}
