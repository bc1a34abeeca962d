#include "geometry/shape.h"

#include "geometry/mesh_index.h"

double fray_shape_volume(const FrayShape *shape) {
    double disc = M_PI * square(shape->radius);
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE: return disc * shape->radius * 4 / 3;
    case FRAY_SHAPE_BOX: return shape->size.x * shape->size.y * shape->size.z;
    case FRAY_SHAPE_CAPSULE: return disc * (shape->length + shape->radius * 4 / 3);
    case FRAY_SHAPE_CYLINDER: return disc * shape->length;
    case FRAY_SHAPE_MESH: return shape->mesh->volume;
    default: return INFINITY;
    }
}

static Vec3 cylinder_inertia(double radius, double length) {
    double across = square(radius) / 4 + square(length) / 12;
    return v3(across, square(radius) / 2, across);
}

static Vec3 capsule_inertia(double radius, double length) {
    // Each half ball has its centre of mass 3/8 of a radius beyond the end of the tube.
    double along = 0.4 * square(radius), across = along + square(length) / 4 + length * radius * 3 / 8;
    double tube_share = length > 0 ? length / (length + radius * 4 / 3) : 0;
    return v3_lerp(v3(across, along, across), cylinder_inertia(radius, length), tube_share);
}

Vec3 fray_shape_inertia(const FrayShape *shape) {
    Vec3 squares = v3_scale(v3_mul(shape->size, shape->size), 1.0 / 12);
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE: return capsule_inertia(shape->radius, 0);
    case FRAY_SHAPE_BOX: return v3(squares.y + squares.z, squares.x + squares.z, squares.x + squares.y);
    case FRAY_SHAPE_CAPSULE: return capsule_inertia(shape->radius, shape->length);
    case FRAY_SHAPE_CYLINDER: return cylinder_inertia(shape->radius, shape->length);
    case FRAY_SHAPE_MESH: return shape->mesh->index->inertia;
    default: return v3(INFINITY, INFINITY, INFINITY);
    }
}

static Bounds plane_bounds(Vec3 point, Vec3 normal) {
    // Turning a plane by a right angle leaves rounding errors in its normal.
    const double level = 1e-15;
    Bounds bounds = {BOUNDS_EMPTY.max, BOUNDS_EMPTY.min};
    Vec3 lean = v3_abs(normal);
    if (lean.y < level && lean.z < level) *(normal.x > 0 ? &bounds.max.x : &bounds.min.x) = point.x;
    if (lean.x < level && lean.z < level) *(normal.y > 0 ? &bounds.max.y : &bounds.min.y) = point.y;
    if (lean.x < level && lean.y < level) *(normal.z > 0 ? &bounds.max.z : &bounds.min.z) = point.z;
    return bounds;
}

Bounds fray_shape_bounds(const FrayShape *shape, Pose pose) {
    if (shape->kind == FRAY_SHAPE_MESH) return fray_mesh_bounds(shape->mesh, pose, false);
    if (shape->kind == FRAY_SHAPE_PLANE)
        return plane_bounds(pose.position, quat_rotate(pose.rotation, shape->normal));
    Vec3 reach = v3(shape->radius, shape->radius, shape->radius);
    if (shape->kind == FRAY_SHAPE_BOX) {
        Mat3 turn = m3_from_quat(pose.rotation);
        for (int i = 0; i < 3; i++) turn.row[i] = v3_abs(turn.row[i]);
        reach = m3_apply(turn, v3_scale(shape->size, 0.5));
    } else if (shape->kind != FRAY_SHAPE_SPHERE) {
        Vec3 axis = quat_rotate(pose.rotation, v3(0, 1, 0)), squares = v3_mul(axis, axis);
        if (shape->kind == FRAY_SHAPE_CYLINDER)
            reach = v3_mul(reach, v3(sqrt(squares.y + squares.z), sqrt(squares.x + squares.z),
                                     sqrt(squares.x + squares.y)));
        reach = v3_madd(reach, v3_abs(axis), shape->length / 2);
    }
    return (Bounds){v3_sub(pose.position, reach), v3_add(pose.position, reach)};
}

double fray_shape_outer_radius(const FrayShape *shape) {
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE: return shape->radius;
    case FRAY_SHAPE_BOX: return v3_length(shape->size) / 2;
    case FRAY_SHAPE_CAPSULE: return shape->radius + shape->length / 2;
    case FRAY_SHAPE_CYLINDER: return sqrt(square(shape->radius) + square(shape->length / 2));
    case FRAY_SHAPE_MESH: return shape->mesh->outer_radius;
    default: return INFINITY;
    }
}

double fray_shape_inner_radius(const FrayShape *shape) {
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE:
    case FRAY_SHAPE_CAPSULE: return shape->radius;
    case FRAY_SHAPE_BOX: return min_of(shape->size.x, min_of(shape->size.y, shape->size.z)) / 2;
    case FRAY_SHAPE_CYLINDER: return min_of(shape->radius, shape->length / 2);
    case FRAY_SHAPE_MESH: return fray_mesh_inner_radius(shape->mesh);
    default: return INFINITY;
    }
}

static double length_and_direction(Vec3 offset, Vec3 fallback, Vec3 *direction) {
    double length = v3_length(offset);
    *direction = length > 1e-150 ? v3_scale(offset, 1 / length) : fallback;
    return length;
}

static double axis_distance(Vec3 point, Vec3 *outwards) {
    return length_and_direction(v3(point.x, 0, point.z), v3(1, 0, 0), outwards);
}

static double box_distance(Vec3 size, Vec3 point, Vec3 *normal) {
    Vec3 beyond = v3_madd(v3_abs(point), size, -0.5);
    Vec3 side = v3(point.x < 0 ? -1 : 1, point.y < 0 ? -1 : 1, point.z < 0 ? -1 : 1);
    double most = max_of(beyond.x, max_of(beyond.y, beyond.z));
    if (most > 1e-150) return length_and_direction(v3_mul(v3_max(beyond, v3(0, 0, 0)), side), side, normal);
    *normal = beyond.y == most ? v3(0, side.y, 0) : beyond.x == most ? v3(side.x, 0, 0) : v3(0, 0, side.z);
    return most;
}

static double cylinder_distance(const FrayShape *shape, Vec3 point, Vec3 *normal) {
    Vec3 outwards, up = v3(0, point.y < 0 ? -1 : 1, 0);
    double side = axis_distance(point, &outwards) - shape->radius, cap = fabs(point.y) - shape->length / 2;
    if (side > 0 && cap > 0)
        return length_and_direction(v3_madd(v3_scale(up, cap), outwards, side), up, normal);
    *normal = side > cap ? outwards : up;
    return max_of(side, cap);
}

double fray_shape_distance(const FrayShape *shape, Vec3 point, Vec3 *normal) {
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE: return length_and_direction(point, v3(0, 1, 0), normal) - shape->radius;
    case FRAY_SHAPE_BOX: return box_distance(shape->size, point, normal);
    case FRAY_SHAPE_CAPSULE:
        point.y -= clamp_to(point.y, -shape->length / 2, shape->length / 2);
        return length_and_direction(point, v3(1, 0, 0), normal) - shape->radius;
    case FRAY_SHAPE_CYLINDER: return cylinder_distance(shape, point, normal);
    case FRAY_SHAPE_MESH: return fray_mesh_distance(shape->mesh, point, normal, NULL);
    default: *normal = shape->normal; return v3_dot(point, shape->normal);
    }
}

static void opposite_walls(Vec3 axis, double width, Vec3 point, FrayWall walls[2]) {
    walls[0] = (FrayWall){axis, width / 2 + v3_dot(point, axis)};
    walls[1] = (FrayWall){v3_neg(axis), width / 2 - v3_dot(point, axis)};
}

int fray_shape_walls(const FrayShape *shape, Vec3 point, FrayWall walls[FRAY_MAX_WALLS]) {
    if (shape->kind == FRAY_SHAPE_BOX) {
        opposite_walls(v3(1, 0, 0), shape->size.x, point, walls);
        opposite_walls(v3(0, 1, 0), shape->size.y, point, walls + 2);
        opposite_walls(v3(0, 0, 1), shape->size.z, point, walls + 4);
        return 6;
    }
    Vec3 outwards;
    bool capped = shape->kind == FRAY_SHAPE_CYLINDER;
    double beyond = capped ? axis_distance(point, &outwards) - shape->radius
                           : fray_shape_distance(shape, point, &outwards);
    walls[0] = (FrayWall){v3_neg(outwards), -beyond};
    if (!capped) return 1;
    opposite_walls(v3(0, 1, 0), shape->length, point, walls + 1);
    return 3;
}
