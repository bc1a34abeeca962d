// Darkens floors where a solid hides the sky from them, so that things look set down and not pasted on.
// A floor is a plane or the top of a box collider, and each solid near one lays a patch on it.
#include "render/painter.h"
#include "solvers/rigid/rigid.h"

// Bounds the work, which is floors times solids.
enum { MAX_FLOORS = 48 };

typedef struct Floor {
    const FrayBody *body;
    Vec3 center, normal, along, across;
    double half_along, half_across;
} Floor;

// As grounding.vert describes it.
typedef struct Patch {
    Float4 middle, along, across, place, rotation, core;
} Patch;

typedef struct Grounding {
    ARRAY(Patch) patches;
    GLuint layout, buffer;
} Grounding;

static bool find_floor(const FrayDrawing *drawing, FrayBody *body, Floor *floor) {
    const FrayShape *shape = fray_visible_shape(body);
    if (!shape || fray_body_type(body) != FRAY_BODY_COLLIDER) return false;
    if (fray_body_look(body)->pattern == FRAY_PATTERN_WATER) return false;
    Pose pose = fray_rigid_pose(body);
    *floor = (Floor){.body = body, .center = pose.position, .half_along = INFINITY, .half_across = INFINITY};
    if (shape->kind == FRAY_SHAPE_PLANE) {
        floor->normal = quat_rotate(pose.rotation, shape->normal);
        floor->along = v3_perpendicular(floor->normal);
    } else if (shape->kind == FRAY_SHAPE_BOX) {
        floor->normal = quat_rotate(pose.rotation, v3(0, 1, 0));
        floor->along = quat_rotate(pose.rotation, v3(1, 0, 0));
        floor->center = v3_madd(pose.position, floor->normal,
                                shape->size.y * (fray_rigid_is_container(body) ? -0.5 : 0.5));
        floor->half_along = shape->size.x / 2;
        floor->half_across = shape->size.z / 2;
    } else {
        return false;
    }
    floor->across = v3_cross(floor->normal, floor->along);
    return v3_dot(v3_sub(drawing->eye, floor->center), floor->normal) > 0;
}

// Every shape is taken as a box with rounded edges: a core, grown by `rounding`.
typedef struct Blocker {
    Pose pose;
    Vec3 core;
    double rounding, reach;
} Blocker;

static Blocker blocker_of(const FrayBody *body, const FrayShape *shape) {
    Blocker blocker = {.pose = fray_rigid_pose(body), .rounding = shape->radius};
    if (shape->kind == FRAY_SHAPE_BOX) {
        blocker.core = v3_scale(shape->size, 0.5);
        blocker.rounding = 0;
    } else if (shape->mesh) {
        // The less of its bounds a mesh fills, the smaller and rounder it is taken to be.
        Bounds bounds = fray_rigid_mesh(body)->bounds;
        Vec3 size = v3_sub(bounds.max, bounds.min);
        double filled = min_of(shape->mesh->volume / (size.x * size.y * size.z + 1e-30), 1);
        Vec3 half = v3_scale(size, filled < 0.5 ? 0 : 0.5);
        blocker.pose.position = pose_to_world(blocker.pose, v3_lerp(bounds.min, bounds.max, 0.5));
        blocker.rounding = min_of(half.x, min_of(half.y, half.z)) * min_of(3 * (1 - filled), 1);
        blocker.core = v3_madd(half, v3(1, 1, 1), -blocker.rounding);
    } else if (shape->kind != FRAY_SHAPE_SPHERE) {
        blocker.core.y = shape->length / 2;
    }
    Vec3 half = v3_add(blocker.core, v3(blocker.rounding, blocker.rounding, blocker.rounding));
    double least = min_of(half.x, min_of(half.y, half.z)), most = max_of(half.x, max_of(half.y, half.z));
    blocker.reach = 1.5 * sqrt(least * (half.x + half.y + half.z - least - most));
    return blocker;
}

static double half_extent(const Blocker *blocker, Vec3 direction) {
    return v3_dot(v3_abs(quat_unrotate(blocker->pose.rotation, direction)), blocker->core) +
           blocker->rounding;
}

// The stretch of a floor's axis that the blocker darkens, as its middle and half length.
static bool overlap(const Blocker *blocker, Vec3 offset, Vec3 axis, double limit, double *middle,
                    double *half) {
    double center = v3_dot(offset, axis), extent = half_extent(blocker, axis) + blocker->reach;
    double low = max_of(center - extent, -limit), high = min_of(center + extent, limit);
    *middle = (low + high) / 2;
    *half = (high - low) / 2;
    return high > low;
}

static bool lay_patch(const FrayDrawing *drawing, const Floor *floor, Blocker blocker, bool flat_ends,
                      Patch *patch) {
    Vec3 offset = v3_sub(blocker.pose.position, floor->center);
    double height = v3_dot(offset, floor->normal), extent = half_extent(&blocker, floor->normal);
    // What barely stands out of the floor hides little sky.
    blocker.reach = min_of(blocker.reach, 1.5 * (height + extent));
    double x, y, half_x, half_y;
    if (blocker.reach < 1e-3 * extent || height - extent > blocker.reach ||
        !overlap(&blocker, offset, floor->along, floor->half_along, &x, &half_x) ||
        !overlap(&blocker, offset, floor->across, floor->half_across, &y, &half_y))
        return false;
    Vec3 middle = v3_madd(v3_madd(v3_sub(floor->center, drawing->eye), floor->along, x), floor->across, y);
    Quat rotation = blocker.pose.rotation;
    *patch = (Patch){float4_from(middle, blocker.reach),
                     float4_from(v3_scale(floor->along, half_x), 0),
                     float4_from(v3_scale(floor->across, half_y), 0),
                     float4_from(v3_sub(blocker.pose.position, drawing->eye), flat_ends),
                     float4_from(quat_vector(rotation), rotation.w),
                     float4_from(blocker.core, blocker.rounding)};
    return true;
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Grounding *grounding = state;
    Floor floors[MAX_FLOORS];
    int floor_count = 0, body_count = fray_world_body_count(drawing->world);
    for (int i = 0; i < body_count && floor_count < MAX_FLOORS; i++)
        floor_count += find_floor(drawing, fray_world_body_at(drawing->world, i), &floors[floor_count]);
    grounding->patches.count = 0;
    for (int i = 0; i < body_count; i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        const FrayShape *shape = fray_visible_shape(body);
        if (!shape || shape->kind == FRAY_SHAPE_PLANE || fray_rigid_is_container(body)) continue;
        Blocker blocker = blocker_of(body, shape);
        for (int f = 0; f < floor_count && blocker.reach > 0; f++) {
            Patch patch;
            if (floors[f].body != body &&
                lay_patch(drawing, &floors[f], blocker, shape->kind == FRAY_SHAPE_CYLINDER, &patch) &&
                !array_push(grounding->patches, patch))
                return fray_out_of_memory(drawing->error);
        }
    }
    return true;
}

static bool draw(void *state, FrayDrawing *drawing) {
    Grounding *grounding = state;
    if (drawing->pass != FRAY_PASS_DECAL || grounding->patches.count == 0) return true;
    if (!fray_use_shader(drawing, "grounding", (FrayVariant){0})) return false;
    fray_gl_bind_layout(&grounding->layout);
    fray_gl_upload(&grounding->buffer, GL_ARRAY_BUFFER, grounding->patches.items,
                   (size_t)grounding->patches.count * sizeof(Patch));
    fray_gl_attributes(0, sizeof(Patch), 0, true);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, grounding->patches.count);
    return true;
}

static void release(void *state) {
    Grounding *grounding = state;
    glDeleteVertexArrays(1, &grounding->layout);
    glDeleteBuffers(1, &grounding->buffer);
    array_free(grounding->patches);
}

const FrayPainter fray_grounding_painter = {sizeof(Grounding), prepare, draw, release};
