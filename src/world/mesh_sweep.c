// The distance between a probe's core and one triangle, and when it becomes too small.
#include "geometry/segment.h"
#include "world/mesh_pair.h"

enum { MAX_ADVANCES = 64 };

Vec3 fray_mesh_core_support(const MeshPair *pair, Pose pose, Vec3 direction) {
    const FrayShape *core = &pair->core;
    Vec3 local = quat_unrotate(pose.rotation, direction);
    Vec3 side = v3(copysign(0.5, local.x), copysign(0.5, local.y), copysign(0.5, local.z));
    if (core->kind == FRAY_SHAPE_BOX) return pose_to_world(pose, v3_mul(core->size, side));
    Vec3 outwards = v3_unit_or(v3(local.x, 0, local.z), v3(1, 0, 0));
    return pose_to_world(pose, v3_madd(v3(0, side.y * core->length, 0), outwards, core->radius));
}

typedef struct Shortest {
    double squared;
    Vec3 offset;
} Shortest;

static void shorten(Shortest *shortest, Vec3 offset) {
    if (v3_dot(offset, offset) < shortest->squared) *shortest = (Shortest){v3_dot(offset, offset), offset};
}

static bool pierces(Vec3 from, Vec3 to, const Vec3 corners[3]) {
    double along, weights[3];
    return triangle_line(corners, from, v3_sub(to, from), &along, weights) && along >= 0 && along <= 1;
}

static double simplex_distance(const Vec3 *core, int count, const Vec3 corners[3], Vec3 *normal) {
    Shortest shortest = {.squared = INFINITY};
    double weights[3], along[2];
    for (int i = 0; i < count; i++) {
        triangle_nearest(corners, core[i], weights);
        shorten(&shortest, v3_sub(core[i], triangle_point(corners, weights)));
    }
    for (int k = 0; k < 3 && count == 3; k++) {
        if (pierces(corners[k], corners[(k + 1) % 3], core)) return 0;
        if (triangle_foot(core, corners[k], weights))
            shorten(&shortest, v3_sub(triangle_point(core, weights), corners[k]));
    }
    for (int i = 0; i < (count == 3 ? 3 : count - 1); i++) {
        Vec3 from = core[i], to = core[(i + 1) % count];
        if (pierces(from, to, corners)) return 0;
        for (int k = 0; k < 3; k++) {
            fray_segments_closest(from, to, corners[k], corners[(k + 1) % 3], &along[0], &along[1]);
            shorten(&shortest,
                    v3_sub(v3_lerp(from, to, along[0]), v3_lerp(corners[k], corners[(k + 1) % 3], along[1])));
        }
    }
    *normal = v3_unit_or(shortest.offset, v3(0, 1, 0));
    return sqrt(shortest.squared);
}

static double shape_distance(const MeshPair *pair, Pose pose, const Vec3 corners[3], Vec3 *normal) {
    Vec3 up = v3_unit_or(triangle_cross(corners), v3(0, 1, 0));
    if (v3_dot(up, v3_sub(pose.position, corners[0])) < 0) up = v3_neg(up);
    Vec3 lowest = fray_mesh_core_support(pair, pose, v3_neg(up));
    double least = v3_dot(up, v3_sub(lowest, corners[0])), weights[3], along;
    *normal = up;
    if (least > 0 ? triangle_foot(corners, lowest, weights) : pierces(lowest, pose.position, corners))
        return least;
    least = INFINITY;
    for (int k = 0; k < 3; k++) {
        Vec3 outwards;
        double distance =
            fray_shape_segment_distance(&pair->core, pose_to_local(pose, corners[k]),
                                        pose_to_local(pose, corners[(k + 1) % 3]), &along, &outwards);
        if (distance < least) least = distance, *normal = v3_neg(quat_rotate(pose.rotation, outwards));
    }
    return least;
}

double fray_mesh_core_distance(const MeshPair *pair, const Simplex *triangle, double time, Vec3 *normal) {
    Vec3 corners[3], core[3];
    simplex_at(triangle, time, corners);
    *normal = v3(0, 1, 0);
    if (pair->kind == PROBE_SHAPE) return shape_distance(pair, core_pose(pair, time), corners, normal);
    simplex_at(&pair->simplex, time, core);
    return simplex_distance(core, pair->simplex.count, corners, normal);
}

static double lowest_of(const Simplex *simplex, int end, Vec3 direction) {
    double lowest = INFINITY;
    for (int k = 0; k < simplex->count; k++)
        lowest = min_of(lowest, v3_dot(direction, simplex->corners[end][k]));
    return lowest;
}

// The room between the two along a fixed normal. While points move in straight lines it is a concave function
// of time, so in between it is no less than its values at two times suggest.
static double separation(const MeshPair *pair, const Simplex *triangle, Vec3 normal, int end) {
    double core = pair->kind == PROBE_SHAPE
                      ? v3_dot(normal, fray_mesh_core_support(pair, pair->poses[end], v3_neg(normal)))
                      : lowest_of(&pair->simplex, end, normal);
    return core + lowest_of(triangle, end, v3_neg(normal));
}

double fray_mesh_core_clearance(const MeshPair *pair, const Simplex *triangle, double at_ends[2]) {
    Vec3 inside = pair->kind == PROBE_SHAPE ? pair->poses[1].position : pair->simplex.corners[1][0];
    double always = at_ends[0] = at_ends[1] = 0;
    for (int face = 0; face < (pair->kind == PROBE_MESH ? 2 : 1) && always < pair->radius + pair->margin;
         face++) {
        Vec3 normal = v3_unit_or(triangle_cross((face ? &pair->simplex : triangle)->corners[1]), v3(0, 1, 0));
        if (v3_dot(normal, v3_sub(inside, triangle->corners[1][0])) < 0) normal = v3_neg(normal);
        double room[2] = {separation(pair, triangle, normal, 0), separation(pair, triangle, normal, 1)};
        for (int end = 0; end < 2; end++) at_ends[end] = max_of(at_ends[end], room[end]);
        always = max_of(always, min_of(room[0], room[1]) - pair->bulge);
    }
    return always;
}

double fray_mesh_deep_time(const MeshPair *pair, const Simplex *triangle, double share, double latest) {
    Vec3 normal;
    double time = 0, distance = fray_mesh_core_distance(pair, triangle, 0, &normal);
    if (distance <= 1e-3 * pair->radius) return -1;
    double deep = (1 - share) * min_of(distance, pair->radius), aim = 0.9 * deep;
    for (int i = 0; i < MAX_ADVANCES && distance > deep; i++) {
        double last = separation(pair, triangle, normal, 1) - 4 * pair->bulge * square(1 - time);
        if (last > aim) return latest;
        double step = (1 - time) * (distance - aim) / (distance - last);
        if (time + step >= latest) return latest;
        time += step;
        distance = fray_mesh_core_distance(pair, triangle, time, &normal);
    }
    return time;
}
