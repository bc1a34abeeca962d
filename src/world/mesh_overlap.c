// Contacts for a probe whose core is through or inside the mesh, as when it was made there. Distances between
// features say nothing then, so the signed distance field shows the way out.
#include "world/mesh_pair.h"

enum { MOST_SAMPLES = 1024, RIM_SAMPLES = 8 };

// Contacts must lean at least this much towards the way out, or they would hold the probe from both sides.
static const double LEAST_AGREEMENT = 0.2;

// Something inside an open mesh may have come in through the hole.
static bool traps(const FrayMesh *mesh) {
    return mesh->solid && (mesh->closed || mesh->index->fill == FRAY_MESH_SOLID);
}

static bool is_deep_within(const MovingMesh *moving, Vec3 point, double depth) {
    const FrayMesh *mesh = moving->mesh;
    Vec3 local = moving_local(moving, 0, point);
    if (!traps(mesh) || !bounds_overlap(mesh->bounds, (Bounds){local, local})) return false;
    FrayMeshPoint nearest;
    if (mesh->deforms)
        return fray_mesh_nearest_among(mesh, mesh->previous, local, INFINITY, &nearest) &&
               nearest.distance < -depth;
    return fray_mesh_contains(mesh, local) &&
           (depth == 0 || !fray_mesh_nearest(mesh, local, depth, &nearest));
}

bool fray_mesh_starts_inside(const MeshPair *pair) {
    if (pair->mesh_part->hollow) return false;
    if (pair->kind != PROBE_MESH) return is_deep_within(&pair->target, pair->part->start[0], 0);
    return is_deep_within(&pair->target, moving_corner(&pair->probe, 0, 0), 0) ||
           is_deep_within(&pair->probe, moving_corner(&pair->target, 0, 0), 2 * pair->radius);
}

// The nearest point in the world, with a distance that is negative on the side where the probe mustn't be.
// For a sheet, that is the side away from the probe's centre.
static bool find_nearest(const MeshPair *pair, Vec3 point, FrayMeshPoint *nearest) {
    const MovingMesh *target = &pair->target;
    const FrayMesh *mesh = target->mesh;
    Vec3 local = moving_local(target, 1, point);
    bool flip = mesh->solid && pair->mesh_part->hollow;
    if (!fray_mesh_nearest(mesh, local, INFINITY, nearest)) return false;
    if (!mesh->solid && pair->part->shape) {
        Vec3 face = v3_unit_or(mesh_cross(mesh, mesh->vertices, nearest->triangle), nearest->normal);
        Vec3 centre = v3_sub(moving_local(target, 1, pair->part->end[0]), nearest->position);
        flip = v3_dot(face, nearest->normal) * copysign(1, v3_dot(face, centre)) < -0.9;
    }
    nearest->normal = v3_scale(m3_apply(target->rotation[1], nearest->normal), flip ? -1 : 1);
    nearest->distance *= flip ? -1 : 1;
    return true;
}

static void sample(MeshPair *pair, Vec3 point, double along) {
    FrayMeshPoint nearest;
    if (find_nearest(pair, point, &nearest) && nearest.distance < pair->radius + pair->margin)
        fray_mesh_note(pair, nearest.triangle, point, nearest.normal, nearest.distance, along, 1);
}

static void sample_probe(MeshPair *pair) {
    if (pair->kind == PROBE_ROUND) {
        for (int i = 0; i < pair->simplex.count && (i == 0 || pair->part->shape || pair->part->last); i++)
            sample(pair, pair->simplex.corners[1][i], i);
    } else if (pair->kind == PROBE_SHAPE) {
        for (int i = 0; i < 2 * RIM_SAMPLES; i += pair->core.kind == FRAY_SHAPE_BOX ? 2 : 1) {
            double angle = 2 * M_PI * (i + 1) / RIM_SAMPLES;
            Vec3 direction =
                quat_rotate(pair->poses[1].rotation, v3(cos(angle), i < RIM_SAMPLES ? -1 : 1, sin(angle)));
            sample(pair, fray_mesh_core_support(pair, pair->poses[1], direction), 0);
        }
    } else {
        const FrayMesh *mesh = pair->probe.mesh;
        for (int i = 0; i < mesh->vertex_count; i += 1 + mesh->vertex_count / MOST_SAMPLES)
            if (mesh->index->fan_start[i] < mesh->index->fan_start[i + 1])
                sample(pair, moving_corner(&pair->probe, mesh->index->fans[mesh->index->fan_start[i]], 1), 0);
    }
}

// The signed distance from the probe's core, and the direction in which it grows.
static double core_distance(const MeshPair *pair, Vec3 point, Vec3 *outwards) {
    Pose pose = {pair->part->end[0], pair->part->end_rotation};
    const FrayShape *shape = pair->part->shape;
    double distance = fray_shape_distance(shape, pose_to_local(pose, point), outwards);
    *outwards = quat_rotate(pose.rotation, *outwards);
    return distance + pair->radius;
}

// The target's vertices that are in the probe, and the points where its edges pass nearest to the probe's
// centre.
static void sample_target(MeshPair *pair) {
    const FrayPairArray *pairs = &pair->work->pairs;
    if (!pair->part->shape || (pair->kind == PROBE_MESH && !pair->probe.mesh->solid)) return;
    for (int i = 0; i < pairs->count; i += 1 + pairs->count / MOST_SAMPLES) {
        Simplex triangle = moving_triangle(&pair->target, pairs->items[i].b);
        Vec3 centre = pair->kind == PROBE_MESH ? moving_corner(&pair->probe, 3 * pairs->items[i].a, 1)
                                               : pair->part->end[0];
        double weights[3];
        triangle_nearest(triangle.corners[1], centre, weights);
        for (int k = 0; k < 4; k++) {
            Vec3 point = k < 3 ? triangle.corners[1][k] : triangle_point(triangle.corners[1], weights),
                 outwards;
            double distance = core_distance(pair, point, &outwards);
            if (distance < pair->radius)
                fray_mesh_note(pair, triangle.triangle, v3_madd(point, outwards, -distance), v3_neg(outwards),
                               distance, 0, 1);
        }
    }
}

void fray_mesh_ease_out(MeshPair *pair) {
    sample_probe(pair);
    sample_target(pair);
    FrayMeshMeeting *found = pair->work->found.items;
    int count = pair->work->found.count, kept = 0;
    Vec3 out = v3(0, 0, 0);
    for (int i = 0; i < count; i++)
        out = v3_madd(out, found[i].meeting.touch.normal, max_of(-found[i].meeting.touch.gap, 0));
    FrayMeshPoint centre;
    if (pair->kind != PROBE_MESH && find_nearest(pair, pair->part->end[0], &centre)) out = centre.normal;
    out = v3_unit_or(out, count ? found[0].meeting.touch.normal : out);
    for (int i = 0; i < count; i++)
        if (found[i].meeting.touch.gap > 0 || v3_dot(found[i].meeting.touch.normal, out) > LEAST_AGREEMENT)
            found[kept++] = found[i];
    pair->work->found.count = kept;
}
