// Finds the triangles that a part comes near, when to measure its contacts with them, and then those.
#include "world/mesh_pair.h"
#include "world/solver.h"

// How far into its radius a probe may be at the end of the substep, and still be measured there.
static const double TRUSTED_BALL = 0.25, TRUSTED_CORE = 0.5;
// A vertex still counts against a wall when its neighbours are nearer to it by this slope.
static const double WALL_SLOPE = 0.1;

static MovingMesh moving_mesh(const FrayPart *part, bool core) {
    const FrayMesh *mesh = part->shape->mesh;
    return (MovingMesh){
        mesh,
        {core ? mesh->index->core : mesh->previous, core ? mesh->index->core : mesh->vertices},
        {m3_from_quat(part->start_rotation), m3_from_quat(part->end_rotation)},
        {part->start[0], part->end[0]}};
}

static double rounding_of(const FrayShape *shape) {
    return fray_contact_rounding(fray_shape_inner_radius(shape), fray_shape_outer_radius(shape));
}

static void describe_probe(MeshPair *pair) {
    const FrayPart *part = pair->part;
    const FrayShape *shape = part->shape, *target = pair->mesh_part->shape;
    pair->radius = part->radius;
    pair->simplex = (Simplex){2, -1, {{part->start[0], part->start[1]}, {part->end[0], part->end[1]}}};
    if (!shape) return;
    pair->core = *shape;
    pair->poses[0] = (Pose){part->start[0], part->start_rotation};
    pair->poses[1] = (Pose){part->end[0], part->end_rotation};
    if (shape->mesh) {
        pair->kind = PROBE_MESH;
        pair->probe = moving_mesh(part, true);
        pair->radius = shape->mesh->index->rounding;
    } else if (shape->kind == FRAY_SHAPE_SPHERE || shape->kind == FRAY_SHAPE_CAPSULE) {
        pair->core.radius = 0;
        pair->simplex.count = shape->kind == FRAY_SHAPE_SPHERE ? 1 : 2;
        for (int i = 0; i < 4; i++)
            pair->simplex.corners[i / 2][i % 2] =
                pose_to_world(pair->poses[i / 2], v3(0, (i % 2 - 0.5) * shape->length, 0));
    } else {
        pair->kind = PROBE_SHAPE;
        double rounding = rounding_of(shape);
        if (fray_shape_outer_radius(target) < fray_shape_outer_radius(shape))
            rounding = min_of(rounding, rounding_of(target));
        Vec3 axis = quat_rotate(part->start_rotation, v3(0, 1, 0));
        Vec3 turn = shape->kind == FRAY_SHAPE_CYLINDER ? v3_reject(part->turn, axis) : part->turn;
        pair->bulge = v3_length(turn) * v3_length(part->turn) * fray_shape_outer_radius(shape) / 8;
        pair->radius = rounding;
        pair->core.radius -= rounding;
        pair->core.length -= 2 * rounding;
        pair->core.size = v3_madd(shape->size, v3(1, 1, 1), -2 * rounding);
    }
}

typedef struct Region {
    const MeshPair *pair;
    Bounds bounds; // of the probe's sweep, in the target's coordinates
} Region;

// A convex core lies behind the plane that touches it nearest to the box's middle.
static bool may_reach(const void *context, Bounds box) {
    const Region *region = context;
    const MeshPair *pair = region->pair;
    if (!bounds_overlap(region->bounds, box)) return false;
    if (!pair->part->shape) return true;
    Vec3 middle = v3_lerp(box.min, box.max, 0.5), half = v3_sub(box.max, middle), seen[2], normal;
    for (int end = 0; end < 2; end++)
        seen[end] = pose_to_local(pair->poses[end], moving_point(&pair->target, end, middle));
    double distance = fray_shape_distance(&pair->core, seen[1], &normal), least = INFINITY;
    for (int end = 0; end < 2; end++) {
        Vec3 local =
            m3_apply_transposed(pair->target.rotation[end], quat_rotate(pair->poses[end].rotation, normal));
        least = min_of(least,
                       distance + v3_dot(normal, v3_sub(seen[end], seen[1])) - v3_dot(v3_abs(local), half));
    }
    return least < pair->radius + pair->margin + pair->bulge;
}

static bool find_triangles(MeshPair *pair) {
    FrayMeshWork *work = pair->work;
    const MovingMesh *target = &pair->target;
    Region region = {pair, BOUNDS_EMPTY};
    for (int end = 0; end < 2; end++) {
        if (pair->kind == PROBE_SHAPE) {
            Quat rotation = end ? pair->mesh_part->end_rotation : pair->mesh_part->start_rotation;
            Pose pose = {moving_local(target, end, pair->poses[end].position),
                         quat_mul(quat_inverse(rotation), pair->poses[end].rotation)};
            region.bounds = bounds_union(region.bounds, fray_shape_bounds(&pair->core, pose));
        }
        for (int i = 0; i < pair->simplex.count && pair->kind == PROBE_ROUND; i++)
            region.bounds =
                bounds_add(region.bounds, moving_local(target, end, pair->simplex.corners[end][i]));
    }
    region.bounds = bounds_grow(region.bounds, pair->radius + pair->margin + pair->bulge);
    work->triangles.count = 0;
    if (!(pair->part->shape ? fray_mesh_select(target->mesh, may_reach, &region, &work->triangles)
                            : fray_mesh_triangles_in(target->mesh, region.bounds, &work->triangles)) ||
        !array_resize(work->pairs, work->triangles.count))
        return false;
    for (int i = 0; i < work->triangles.count; i++)
        work->pairs.items[i] = (FrayPair){-1, work->triangles.items[i]};
    return true;
}

static Simplex look_at(MeshPair *pair, FrayPair triangles) {
    if (pair->kind == PROBE_MESH && pair->simplex.triangle != triangles.a)
        pair->simplex = moving_triangle(&pair->probe, triangles.a);
    return moving_triangle(&pair->target, triangles.b);
}

// Normally the end of the substep; earlier if the core would come too near; -1 if it crosses the mesh from
// the start. Drops the pairs of triangles that stay out of reach.
static double choose_time(MeshPair *pair, double trusted) {
    FrayPairArray *pairs = &pair->work->pairs;
    // A core can't get far in one slow substep, and can only start across the mesh if it was left there.
    bool slow = !pair->target.mesh->deforms &&
                fray_relative_travel(pair->part, pair->mesh_part) < 0.5 * trusted * pair->radius;
    double time = 1;
    int kept = 0;
    for (int i = 0; i < pairs->count; i++) {
        FrayPair triangles = pairs->items[i];
        Simplex triangle = look_at(pair, triangles);
        double at_ends[2], always = fray_mesh_core_clearance(pair, &triangle, at_ends);
        if (always >= pair->radius + pair->margin) continue;
        pairs->items[kept++] = triangles;
        if (time >= 0 && always <= (1 - trusted) * pair->radius && !(slow && at_ends[0] > 0))
            time = fray_mesh_deep_time(pair, &triangle, trusted, time);
    }
    pairs->count = kept;
    return time;
}

// Only the first deep touch was found, so the solution must be swept again, however little it differs. A
// strand's margin grows with how far it strays, so it is only given less leeway.
static void ask_for_another_pass(FraySystem *system, const FrayPart *part) {
    if (part->block[0] < 0) return;
    part->body->converged = false;
    if (part->shape) system->checked.items[part->block[0]] = quad(v3(INFINITY, 0, 0), 0);
    for (int k = 0; k < 2 && !part->shape; k++) {
        double *leeway = &system->leeway.items[part->block[k]];
        *leeway = min_of(*leeway, 0.5 * TRUSTED_CORE * part->radius);
    }
}

static void complete(MeshPair *pair, FrayMeshMeeting *found, bool apart) {
    const MovingMesh *target = &pair->target;
    found->thickness = pair->kind == PROBE_ROUND ? INFINITY : 2 * pair->radius;
    if (!apart && !target->mesh->deforms) return;
    Simplex triangle = apart ? look_at(pair, (FrayPair){found->triangles[0], found->triangles[1]})
                             : moving_triangle(target, found->triangles[1]);
    Vec3 normal, corners[3];
    if (apart) found->start_gap = fray_mesh_core_distance(pair, &triangle, 0, &normal) - pair->radius;
    if (!target->mesh->deforms) return;
    FrayMeshPoint point = {.triangle = triangle.triangle};
    simplex_at(&triangle, found->meeting.time, corners);
    triangle_nearest(corners, found->meeting.touch.on_b, point.weights);
    found->travel = m3_apply(target->rotation[1], mesh_point_travel(target->mesh, &point));
}

static double smaller_size(const FrayPart *a, const FrayPart *b) {
    return a->shape ? min_of(fray_shape_outer_radius(a->shape), fray_shape_outer_radius(b->shape))
                    : a->radius;
}

static bool meet_probe(MeshPair *pair, FraySystem *system) {
    FrayMeshWork *work = pair->work;
    pair->target = moving_mesh(pair->mesh_part, false);
    describe_probe(pair);
    if (!(pair->kind == PROBE_MESH ? fray_mesh_find_pairs(pair) : find_triangles(pair))) return false;
    double trusted = pair->kind == PROBE_ROUND && pair->part->shape ? TRUSTED_BALL : TRUSTED_CORE;
    double time = fray_mesh_starts_inside(pair) ? -1 : choose_time(pair, trusted);
    if (time < 0) fray_mesh_ease_out(pair);
    for (int i = 0; i < work->pairs.count && time >= 0; i++) {
        Simplex triangle = look_at(pair, work->pairs.items[i]);
        fray_mesh_meet_triangle(pair, &triangle, time);
    }
    if (time >= 0 && time < 1) {
        ask_for_another_pass(system, pair->part);
        ask_for_another_pass(system, pair->mesh_part);
    }
    fray_mesh_reduce(work, !pair->part->shape, smaller_size(pair->part, pair->mesh_part), pair->margin);
    for (int i = 0; i < work->found.count; i++) complete(pair, &work->found.items[i], time >= 0);
    return !pair->failed;
}

// A plane has one wall. All are measured at the end of the substep, since nothing can tunnel through them.
static int walls_at(const MeshPair *pair, Vec3 point, FrayWall walls[FRAY_MAX_WALLS]) {
    const FrayPart *part = pair->part;
    Vec3 local = pose_to_local((Pose){part->end[0], part->end_rotation}, point);
    int count = part->hollow ? fray_shape_walls(part->shape, local, walls) : 1;
    if (!part->hollow) walls[0].distance = fray_shape_distance(part->shape, local, &walls[0].normal);
    for (int i = 0; i < count; i++) walls[i].normal = quat_rotate(part->end_rotation, walls[i].normal);
    return count;
}

static bool may_reach_wall(const void *context, Bounds box) {
    const MeshPair *pair = context;
    Vec3 middle = v3_lerp(box.min, box.max, 0.5), half = v3_sub(box.max, middle);
    FrayWall walls[FRAY_MAX_WALLS];
    for (int i = walls_at(pair, moving_point(&pair->target, 1, middle), walls) - 1; i >= 0; i--) {
        Vec3 local = v3_abs(m3_apply_transposed(pair->target.rotation[1], walls[i].normal));
        if (walls[i].distance - (pair->part->hollow ? v3_length(half) : v3_dot(local, half)) < pair->margin)
            return true;
    }
    return false;
}

static bool meet_walls(MeshPair *pair) {
    FrayMeshWork *work = pair->work;
    const FrayPart *mesh = pair->mesh_part;
    if (pair->part->hollow && fray_part_start_depth(pair->part, mesh->start[0]) > mesh->radius) return true;
    pair->target = moving_mesh(mesh, false);
    work->triangles.count = 0;
    if (!fray_mesh_select(pair->target.mesh, may_reach_wall, pair, &work->triangles)) return false;
    for (int at = 0; at < 3 * work->triangles.count; at++) {
        int triangle = work->triangles.items[at / 3], corner = 3 * triangle + at % 3;
        if (!(pair->target.mesh->index->flags[triangle] & MESH_OWNS_CORNER << at % 3)) continue;
        Vec3 point = moving_corner(&pair->target, corner, 1);
        FrayWall walls[FRAY_MAX_WALLS];
        for (int i = walls_at(pair, point, walls) - 1; i >= 0; i--)
            if (walls[i].distance < pair->margin &&
                fray_mesh_corner_juts(&pair->target, corner, v3_neg(walls[i].normal), WALL_SLOPE, 1))
                fray_mesh_note(pair, triangle, point, walls[i].normal, walls[i].distance, 0, 1);
    }
    fray_mesh_reduce(work, false, fray_shape_outer_radius(mesh->shape), pair->margin);
    for (int i = 0; i < work->found.count; i++) work->found.items[i].thickness = INFINITY;
    return !pair->failed;
}

bool fray_mesh_meet(FrayMeshWork *work, FraySystem *system, const FrayPart *a, const FrayPart *b,
                    double margin) {
    bool swapped = !part_is_mesh(b);
    MeshPair pair = {work, swapped ? b : a, swapped ? a : b, .margin = margin};
    work->found.count = 0;
    if (swapped && (b->hollow || b->shape->kind == FRAY_SHAPE_PLANE)) return meet_walls(&pair);
    if (!meet_probe(&pair, system)) return false;
    for (int i = 0; i < work->found.count && swapped; i++) {
        FrayTouch *touch = &work->found.items[i].meeting.touch;
        *touch = (FrayTouch){touch->on_b, touch->on_a, v3_neg(touch->normal), touch->gap};
    }
    return true;
}

void fray_mesh_work_free(FrayMeshWork *work) {
    array_free(work->found);
    array_free(work->loaded);
    array_free(work->triangles);
    array_free(work->pairs);
}
