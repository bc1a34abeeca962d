#include "gl/obstacles.h"

#include "gl/points.h"
#include "solvers/rigid/rigid.h"

// Each point tries them all, and llvmpipe allows its loops only so many iterations.
enum { MAX_OBSTACLES = 1000, CONTAINERS = 64 };

const char *fray_gl_obstacles_lack(const FrayBody *body) {
    int count = 0;
    for (int i = 0; i < fray_world_body_count(body->world); i++) {
        FrayBody *other = fray_world_body_at(body->world, i);
        if (!other->kind->parts || !bodies_can_touch(body, other)) continue;
        if (other->kind->type != FRAY_BODY_COLLIDER) return "contact with rigid bodies and strands";
        const FrayShape *shape = fray_rigid_shape(other);
        if (shape->kind == FRAY_SHAPE_MESH && shape->mesh->deforms) return "contact with meshes that deform";
        count++;
    }
    return count > MAX_OBSTACLES ? "contact with more than 1000 colliders" : NULL;
}

static Vec3 size_of(const FrayPart *part) {
    const FrayShape *shape = part->shape;
    switch (shape->kind) {
    case FRAY_SHAPE_PLANE: return shape->normal;
    case FRAY_SHAPE_MESH: return v3(shape->mesh->solid ? 1 - 2 * part->hollow : 0, 0, 0);
    case FRAY_SHAPE_BOX: return v3_scale(shape->size, 0.5);
    case FRAY_SHAPE_SPHERE: return v3(shape->radius, 0, 0);
    default: return v3(shape->radius, shape->length / 2, 0);
    }
}

static Pose pose_at(const FrayPart *part, double fraction) {
    return (Pose){v3_lerp(part->start[0], part->end[0], fraction),
                  quat_mul(quat_exp(v3_scale(part->turn, fraction - 1)), part->end_rotation)};
}

static FrayGlObstacle sweep(const FrayPart *part, Vec3 origin, double h, double from, double to) {
    Pose start = pose_at(part, from), end = pose_at(part, to);
    Vec3 center = v3_sub(start.position, origin), low = float_remainder(center),
         spin = v3_scale(part->turn, 1 / h);
    double reach = part->hollow ? INFINITY : fray_shape_outer_radius(part->shape);
    FrayGlObstacle obstacle = {.high = {(float)center.x, (float)center.y, (float)center.z},
                               .kind = part->shape->kind,
                               .low = {(float)low.x, (float)low.y, (float)low.z},
                               .hollow = part->hollow,
                               .travel = float4_from(v3_sub(end.position, start.position), 0),
                               .size = float4_from(size_of(part), 0),
                               .velocity = float4_from(v3_scale(v3_sub(part->end[0], part->start[0]), 1 / h),
                                                       min_of(1.001 * reach, 1e30)),
                               .spin = {(float)spin.x, (float)spin.y, (float)spin.z}};
    for (int k = 0; k < 3; k++) {
        Vec3 axis = v3(k == 0, k == 1, k == 2), turned = quat_rotate(end.rotation, axis);
        obstacle.axes[k] = float4_from(turned, 0);
        obstacle.turning[k] = float4_from(v3_sub(turned, quat_rotate(start.rotation, axis)), 0);
    }
    return obstacle;
}

bool fray_gl_obstacles_place(FrayGlObstacles *obstacles, const FrayBody *body, const FrayStepping *stepping,
                             FrayGlToucher toucher, FrayError *error) {
    int inner_count = toucher.inner_count;
    obstacles->items.count = obstacles->kinds = 0;
    if (!fray_gl_meshes_update(&obstacles->meshes, stepping->parts, stepping->part_count, error))
        return false;
    for (int inner = 0; inner < inner_count; inner++)
        for (int i = 0; i < stepping->part_count; i++) {
            const FrayPart *part = &stepping->parts[i];
            if (part->body->kind->type != FRAY_BODY_COLLIDER || !bodies_can_touch(body, part->body)) continue;
            FrayGlObstacle obstacle = sweep(part, toucher.origin, stepping->step->h,
                                            (double)inner / inner_count, (double)(inner + 1) / inner_count);
            obstacle.travel.w = (float)sqrt(toucher.friction * part->friction);
            obstacle.size.w =
                toucher.restitution < 0 ? 0 : (float)max_of(toucher.restitution, part->restitution);
            bool meshed = part->shape->kind == FRAY_SHAPE_MESH;
            if (meshed) obstacle.first_node = fray_gl_meshes_find(&obstacles->meshes, part->shape->mesh);
            obstacles->kinds |= part->hollow && !meshed ? CONTAINERS : 1 << part->shape->kind;
            if (!array_push(obstacles->items, obstacle)) return fray_out_of_memory(error);
        }
    // The solids share their code, so one program serves them all.
    if (obstacles->kinds & 15) obstacles->kinds |= 15;
    obstacles->count = obstacles->items.count / inner_count;
    return fray_gl_storage_fill(&obstacles->list, obstacles->items.items, obstacles->items.count,
                                sizeof(FrayGlObstacle), "colliders", error);
}

void fray_gl_obstacles_free(FrayGlObstacles *obstacles) {
    fray_gl_storage_free(&obstacles->list);
    fray_gl_meshes_free(&obstacles->meshes);
    array_free(obstacles->items);
}

FrayGlAir fray_gl_air(const FrayWorld *world) {
    Vec3 wind;
    FrayGust gusts[FRAY_GUST_WAVES];
    int count = fray_world_gusts(world, &wind, gusts);
    FrayGlAir air = {.wind = {(float)wind.x, (float)wind.y, (float)wind.z}, .gust_count = count};
    for (int i = 0; i < count; i++) {
        air.waves[i] = float4_from(gusts[i].wavenumber, remainder(gusts[i].phase, 2 * M_PI));
        air.amplitudes[i] = float4_from(gusts[i].amplitude, 0);
    }
    return air;
}
