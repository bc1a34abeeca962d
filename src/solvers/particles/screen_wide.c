// Finds the few particles that are near enough to an obstacle to need a closer look.
#include "base/lanes.h"
#include "solvers/particles/obstacles.h"

#include <string.h>

LANE_INLINE Lane3 beyond_box(Lane3 point, Vec3 half) {
    return (Lane3){lane_abs(point.x) - half.x, lane_abs(point.y) - half.y, lane_abs(point.z) - half.z};
}

LANE_INLINE Lane largest_of(Lane3 a) { return lane_max(a.x, lane_max(a.y, a.z)); }

// Exact within the shape, and never too large outside it.
LANE_INLINE Lane least_distance(const FrayShape *shape, Bounds local, Lane3 point) {
    switch (shape->kind) {
    case FRAY_SHAPE_PLANE: return l3_dot(point, l3_splat(shape->normal));
    case FRAY_SHAPE_SPHERE: return l3_length(point) - shape->radius;
    case FRAY_SHAPE_CAPSULE:
        point.y = lane_max(lane_abs(point.y) - shape->length / 2, lane(0));
        return l3_length(point) - shape->radius;
    case FRAY_SHAPE_CYLINDER:
        return lane_max(lane_sqrt(point.x * point.x + point.z * point.z) - shape->radius,
                        lane_abs(point.y) - shape->length / 2);
    default:
        return largest_of(beyond_box(l3_sub(point, l3_splat(v3_lerp(local.min, local.max, 0.5))),
                                     v3_scale(v3_sub(local.max, local.min), 0.5)));
    }
}

LANE_INLINE void mark(int64_t *marks, int i, LaneMask near, int64_t bit) {
    LaneMask known;
    memcpy(&known, marks + i, sizeof known);
    known |= near & bit;
    memcpy(marks + i, &known, sizeof known);
}

// A little more than the length of the path.
LANE_INLINE Lane travel_of(const Run *run, int i, Lane3 end) {
    Lane3 move = l3_sub(end, l3_load(run->stages.start_position, i));
    return 1.1 * (lane_abs(move.x) + lane_abs(move.y) + lane_abs(move.z));
}

static void screen_box(const Run *run, Bounds box, int64_t bit, int64_t *marks) {
    Lane3 center = l3_splat(v3_lerp(box.min, box.max, 0.5));
    Vec3 half = v3_scale(v3_sub(box.max, box.min), 0.5);
    for (int i = 0; i < run->count; i += LANES) {
        Lane3 end = l3_load(run->rows.position, i);
        Lane reach = lane_load(run->rows.radius, i) + travel_of(run, i, end);
        mark(marks, i, largest_of(beyond_box(l3_sub(end, center), half)) < reach, bit);
    }
}

void WIDE(fray_run_screen)(const Run *given, const Obstacle *obstacle, const Bounds *box, int64_t bit,
                           int64_t *marks) {
    const Run run = *given;
    if (!obstacle) {
        screen_box(&run, *box, bit, marks);
        return;
    }
    const FrayShape shape = *obstacle->part->shape;
    Bounds local = fray_shape_bounds(&shape, (Pose){.rotation = QUAT_IDENTITY});
    Mat3 axes = obstacle->end_axes;
    LaneAxes inverse = {l3_splat(axes.row[0]), l3_splat(axes.row[1]), l3_splat(axes.row[2])};
    Lane3 center = l3_splat(obstacle->end[0]);
    bool hollow = obstacle->part->hollow && part_is_endless(obstacle->part);
    double sweep = obstacle->sweep;
    for (int i = 0; i < run.count; i += LANES) {
        Lane3 end = l3_load(run.rows.position, i);
        Lane distance = least_distance(&shape, local, axes_apply(inverse, l3_sub(end, center)));
        Lane reach = lane_load(run.rows.radius, i) + travel_of(&run, i, end) + sweep;
        mark(marks, i, (hollow ? -distance : distance) < reach, bit);
    }
}
