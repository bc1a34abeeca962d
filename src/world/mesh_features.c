// The contacts between a probe's core and one triangle: the places where their distance is a local minimum
// over the whole mesh. An inner edge is never one, so nothing bumps on it.
#include "geometry/segment.h"
#include "world/mesh_pair.h"

// A feature that is lower than its surroundings by these slopes still counts, because a small turn would
// make it the nearest. A point needs no such allowance, nor does something round need much.
static const double POINT_SLOPE = 1e-6, ROUND_SLOPE = 0.02, FLAT_SLOPE = 0.06;

enum { RIM_POINTS = 8 };

// One triangle at one time.
typedef struct Visit {
    MeshPair *pair;
    int triangle, flags;
    Vec3 corners[3];
    double time, reach, slope;
} Visit;

void fray_mesh_note(MeshPair *pair, int triangle, Vec3 on_core, Vec3 normal, double distance, double along,
                    double time) {
    Vec3 surface = pair->part->shape ? v3_madd(on_core, normal, -pair->radius) : on_core;
    FrayTouch touch = {surface, v3_madd(on_core, normal, -distance), normal, distance - pair->radius};
    FrayMeshMeeting found = {{touch, {along, 0}, time},
                             .feature = -1,
                             .start_gap = -INFINITY,
                             .triangles = {pair->simplex.triangle, triangle}};
    if (!array_push(pair->work->found, found)) pair->failed = true;
}

static bool rises(Vec3 offset, Vec3 direction, double slope) {
    double rise = v3_dot(offset, direction);
    return rise > 0 && square(rise) > square(slope) * v3_dot(offset, offset);
}

static bool corner_faces(const MovingMesh *moving, int corner, Vec3 direction, double slope, double time) {
    const FrayMeshIndex *index = moving->mesh->index;
    int vertex = index->weld[moving->mesh->triangles[corner]];
    Vec3 here = moving_corner(moving, corner, time);
    for (int i = index->fan_start[vertex]; i < index->fan_start[vertex + 1]; i++) {
        int after = mesh_next_edge(index->fans[i]), before = mesh_next_edge(after);
        // On a solid, the corner before is the next triangle's corner after.
        bool twice = index->flags[before / 3] & MESH_SOLID && index->across[before] >= 0;
        if (rises(v3_sub(moving_corner(moving, after, time), here), direction, slope) ||
            (!twice && rises(v3_sub(moving_corner(moving, before, time), here), direction, slope)))
            return false;
    }
    return true;
}

bool fray_mesh_corner_juts(const MovingMesh *moving, int corner, Vec3 direction, double slope, double time) {
    const FrayMeshIndex *index = moving->mesh->index;
    int vertex = index->weld[moving->mesh->triangles[corner]];
    for (int i = index->fan_start[vertex]; i < index->fan_start[vertex + 1]; i++) {
        int k = index->fans[i] % 3, both = MESH_FLAT_EDGE << k | MESH_FLAT_EDGE << (k + 2) % 3;
        if ((index->flags[index->fans[i] / 3] & both) != both)
            return corner_faces(moving, corner, direction, slope, time);
    }
    return false;
}

static bool edge_faces(const MovingMesh *moving, int edge, Vec3 direction, double slope, double time) {
    Vec3 from = moving_corner(moving, edge, time);
    Vec3 along = v3_unit_or(v3_sub(moving_corner(moving, mesh_next_edge(edge), time), from), v3(0, 0, 0));
    int sides[2] = {edge, moving->mesh->index->across[edge]};
    for (int side = 0; side < 2 && sides[side] >= 0; side++) {
        Vec3 far = moving_corner(moving, mesh_next_edge(mesh_next_edge(sides[side])), time);
        if (rises(v3_reject(v3_sub(far, from), along), direction, slope)) return false;
    }
    return true;
}

// Whether the face, edge or vertex that the weights pick out is nearer to a point that way than the rest.
static bool feature_faces(const MovingMesh *moving, int triangle, const double weights[3], Vec3 direction,
                          double time) {
    for (int k = 0; k < 3; k++)
        if (weights[(k + 1) % 3] == 0 && weights[(k + 2) % 3] == 0)
            return corner_faces(moving, 3 * triangle + k, direction, POINT_SLOPE, time);
    for (int k = 0; k < 3; k++)
        if (weights[(k + 2) % 3] == 0)
            return edge_faces(moving, 3 * triangle + k, direction, POINT_SLOPE, time);
    return true;
}

static bool has_ridge(int flags, int k) {
    return flags & MESH_OWNS_EDGE << k && !(flags & MESH_FLAT_EDGE << k);
}

// The direction and distance from a point of the target to one of the core, if they are within reach.
static bool is_near(const Visit *visit, Vec3 on_target, Vec3 on_core, Vec3 *normal, double *distance) {
    Vec3 offset = v3_sub(on_core, on_target);
    double squared = v3_dot(offset, offset);
    if (squared >= square(visit->reach) || squared < 1e-300) return false;
    *distance = sqrt(squared);
    *normal = v3_scale(offset, 1 / *distance);
    return true;
}

static void meet_core_corners(const Visit *visit, const Vec3 *core, int flags) {
    MeshPair *pair = visit->pair;
    for (int i = 0; i < pair->simplex.count; i++) {
        if (!(flags & MESH_OWNS_CORNER << i)) continue;
        double weights[3], distance;
        Vec3 normal;
        triangle_nearest(visit->corners, core[i], weights);
        if (is_near(visit, triangle_point(visit->corners, weights), core[i], &normal, &distance) &&
            feature_faces(&pair->target, visit->triangle, weights, normal, visit->time) &&
            (pair->kind != PROBE_MESH || fray_mesh_corner_juts(&pair->probe, 3 * pair->simplex.triangle + i,
                                                               v3_neg(normal), visit->slope, visit->time)))
            fray_mesh_note(pair, visit->triangle, core[i], normal, distance, i, visit->time);
    }
}

static void meet_target_corners(const Visit *visit, const Vec3 *core) {
    MeshPair *pair = visit->pair;
    for (int k = 0; k < 3; k++) {
        if (!(visit->flags & MESH_OWNS_CORNER << k)) continue;
        double weights[3] = {0}, distance;
        Vec3 normal, edge = v3_sub(core[1], core[0]);
        if (pair->kind == PROBE_MESH) {
            triangle_nearest(core, visit->corners[k], weights);
        } else {
            weights[1] = v3_dot(v3_sub(visit->corners[k], core[0]), edge) / (v3_dot(edge, edge) + 1e-300);
            weights[0] = 1 - weights[1];
            if (weights[0] <= 0 || weights[1] <= 0) continue;
        }
        Vec3 point = triangle_point(core, weights);
        if (is_near(visit, visit->corners[k], point, &normal, &distance) &&
            fray_mesh_corner_juts(&pair->target, 3 * visit->triangle + k, normal, visit->slope,
                                  visit->time) &&
            (pair->kind != PROBE_MESH ||
             feature_faces(&pair->probe, pair->simplex.triangle, weights, v3_neg(normal), visit->time)))
            fray_mesh_note(pair, visit->triangle, point, normal, distance, weights[1], visit->time);
    }
}

static void meet_edges(const Visit *visit, const Vec3 *core, int flags) {
    MeshPair *pair = visit->pair;
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3 && has_ridge(flags, i); k++) {
            if (!has_ridge(visit->flags, k)) continue;
            Vec3 from = visit->corners[k], to = visit->corners[(k + 1) % 3], normal;
            double along, across, distance;
            fray_segments_closest(core[i], core[(i + 1) % 3], from, to, &along, &across);
            Vec3 point = v3_lerp(core[i], core[(i + 1) % 3], along);
            if (along > 0 && along < 1 && across > 0 && across < 1 &&
                is_near(visit, v3_lerp(from, to, across), point, &normal, &distance) &&
                edge_faces(&pair->target, 3 * visit->triangle + k, normal, visit->slope, visit->time) &&
                (pair->kind != PROBE_MESH || edge_faces(&pair->probe, 3 * pair->simplex.triangle + i,
                                                        v3_neg(normal), visit->slope, visit->time)))
                fray_mesh_note(pair, visit->triangle, point, normal, distance, along, visit->time);
        }
}

static void meet_simplex(const Visit *visit) {
    const MeshPair *pair = visit->pair;
    Vec3 core[3];
    simplex_at(&pair->simplex, visit->time, core);
    // Each end of a strand's segment belongs to one of the two that meet there.
    bool both_ends = pair->part->shape || pair->part->last;
    int flags = pair->kind == PROBE_MESH ? pair->probe.mesh->index->flags[pair->simplex.triangle]
                                         : MESH_OWNS_EDGE | MESH_OWNS_CORNER * (both_ends ? 3 : 1);
    if (flags & MESH_SLIVER) return;
    meet_core_corners(visit, core, flags);
    if (pair->simplex.count == 1) return;
    meet_target_corners(visit, core);
    meet_edges(visit, core, flags);
}

static void meet_face(const Visit *visit, Vec3 up, Vec3 point) {
    double height = v3_dot(up, v3_sub(point, visit->corners[0])), weights[3];
    if (fabs(height) >= visit->reach) return;
    triangle_foot(visit->corners, point, weights);
    if (min_of(weights[0], min_of(weights[1], weights[2])) > -1e-9)
        fray_mesh_note(visit->pair, visit->triangle, point, height < 0 ? v3_neg(up) : up, fabs(height), 0,
                       visit->time);
}

static void meet_shape_corners(const Visit *visit, Pose pose) {
    const FrayShape *core = &visit->pair->core;
    Vec3 up = v3_unit_or(triangle_cross(visit->corners), v3(0, 1, 0));
    if (v3_dot(up, v3_sub(pose.position, visit->corners[0])) < 0) up = v3_neg(up);
    for (int i = 0; i < 8 && core->kind == FRAY_SHAPE_BOX; i++)
        meet_face(
            visit, up,
            pose_to_world(pose, v3_mul(core->size, v3((i & 1) - 0.5, (i >> 1 & 1) - 0.5, (i >> 2) - 0.5))));
    if (core->kind == FRAY_SHAPE_BOX) return;
    Vec3 local = quat_unrotate(pose.rotation, up), down = v3(-local.x, 0, -local.z);
    double lean = v3_length(down);
    for (int cap = -1; cap <= 1; cap += 2) {
        Vec3 centre = v3(0, 0.5 * cap * core->length, 0);
        // On a level cap, rounding errors alone would decide which point is the lowest.
        if (lean > 1e-3)
            meet_face(visit, up, pose_to_world(pose, v3_madd(centre, down, core->radius / lean)));
        for (int i = 0; i < RIM_POINTS && lean < 2 * FLAT_SLOPE && cap * local.y < 0; i++) {
            Vec3 outwards = v3(cos(2 * M_PI * i / RIM_POINTS), 0, sin(2 * M_PI * i / RIM_POINTS));
            meet_face(visit, up, pose_to_world(pose, v3_madd(centre, outwards, core->radius)));
        }
    }
}

// An edge that lies flat under the shape bears on both ends of their overlap. Tipping it each way finds them.
static void meet_shape_edge(const Visit *visit, Pose pose, int k) {
    MeshPair *pair = visit->pair;
    Vec3 ends[2] = {pose_to_local(pose, visit->corners[k]), pose_to_local(pose, visit->corners[(k + 1) % 3])},
         away;
    double along, distance = fray_shape_segment_distance(&pair->core, ends[0], ends[1], &along, &away);
    Vec3 normal = v3_neg(quat_rotate(pose.rotation, away)), edge = v3_sub(ends[1], ends[0]);
    double length = v3_length(edge), rise = v3_dot(away, edge);
    if (distance >= visit->reach || fabs(rise) > FLAT_SLOPE * length ||
        !edge_faces(&pair->target, 3 * visit->triangle + k, normal, FLAT_SLOPE, visit->time))
        return;
    Vec3 nearest = v3_lerp(ends[0], ends[1], along), on_core = v3_madd(nearest, away, -distance);
    if (along > 0 && along < 1)
        fray_mesh_note(pair, visit->triangle, pose_to_world(pose, on_core), normal, distance, 0, visit->time);
    for (int end = 0; end < 2; end++) {
        // Only the far end is raised, so the edge can't enter the core.
        Vec3 tipped[2] = {ends[0], ends[1]}, outwards;
        tipped[!end] = v3_madd(tipped[!end], away, fabs(rise) + 1e-3 * length);
        double at, gap = fray_shape_segment_distance(&pair->core, tipped[0], tipped[1], &at, &outwards);
        Vec3 point = v3_madd(v3_lerp(tipped[0], tipped[1], at), outwards, -gap);
        gap = v3_dot(away, v3_sub(v3_lerp(ends[0], ends[1], at), point));
        if (at > 0 && at < 1 && gap < visit->reach &&
            v3_distance(point, on_core) > 0.2 * fray_shape_inner_radius(&pair->core))
            fray_mesh_note(pair, visit->triangle, pose_to_world(pose, point), normal, gap, 0, visit->time);
    }
}

static void meet_shape(const Visit *visit) {
    MeshPair *pair = visit->pair;
    Pose pose = core_pose(pair, visit->time);
    meet_shape_corners(visit, pose);
    for (int k = 0; k < 3; k++) {
        if (has_ridge(visit->flags, k)) meet_shape_edge(visit, pose, k);
        if (!(visit->flags & MESH_OWNS_CORNER << k)) continue;
        Vec3 normal;
        double distance = fray_shape_distance(&pair->core, pose_to_local(pose, visit->corners[k]), &normal);
        normal = v3_neg(quat_rotate(pose.rotation, normal));
        if (distance < visit->reach &&
            fray_mesh_corner_juts(&pair->target, 3 * visit->triangle + k, normal, FLAT_SLOPE, visit->time))
            fray_mesh_note(pair, visit->triangle, v3_madd(visit->corners[k], normal, distance), normal,
                           distance, 0, visit->time);
    }
}

void fray_mesh_meet_triangle(MeshPair *pair, const Simplex *triangle, double time) {
    Visit visit = {pair,
                   triangle->triangle,
                   pair->target.mesh->index->flags[triangle->triangle],
                   .time = time,
                   .reach = pair->radius + pair->margin,
                   .slope = pair->kind == PROBE_ROUND ? ROUND_SLOPE : FLAT_SLOPE};
    if (visit.flags & MESH_SLIVER) return;
    simplex_at(triangle, time, visit.corners);
    (pair->kind == PROBE_SHAPE ? meet_shape : meet_simplex)(&visit);
}
