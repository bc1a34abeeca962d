#include "solvers/particles/obstacles.h"

static void sweep_shape(Obstacle *obstacle, const Recoils *recoils, double from, double to) {
    const FrayPart *part = obstacle->part;
    double fractions[] = {from, to}, h = recoils->step->h;
    Pose poses[2];
    for (int end = 0; end < 2; end++) {
        Pose path = {v3_lerp(part->start[0], part->end[0], fractions[end]),
                     quat_mul(quat_exp(v3_scale(part->turn, fractions[end] - 1)), part->end_rotation)};
        if (fractions[end] == 0) path.rotation = part->start_rotation;
        poses[end] = (Pose){v3_add(path.position, recoil_shift(recoils, part->block[0], end)),
                            quat_mul(quat_exp(recoil_shift(recoils, part->block[1], end)), path.rotation)};
    }
    obstacle->start[0] = poses[0].position;
    obstacle->end[0] = poses[1].position;
    obstacle->start_axes = m3_from_quat(poses[0].rotation);
    obstacle->end_axes = m3_from_quat(poses[1].rotation);
    obstacle->velocity[0] = v3_scale(v3_sub(part->end[0], part->start[0]), 1 / h);
    obstacle->velocity[1] = v3_scale(part->turn, 1 / h);
    if (part->shape->kind == FRAY_SHAPE_PLANE) return;
    double turn = v3_length(quat_log(quat_mul(poses[1].rotation, quat_inverse(poses[0].rotation))));
    double arc = turn * fray_shape_outer_radius(part->shape);
    obstacle->sweep = v3_distance(poses[0].position, poses[1].position) + arc;
    obstacle->box = bounds_grow(
        bounds_union(fray_shape_bounds(part->shape, poses[0]), fray_shape_bounds(part->shape, poses[1])),
        arc / 2);
}

static void sweep_capsule(Obstacle *obstacle, const Recoils *recoils, double from, double to) {
    const FrayPart *part = obstacle->part;
    obstacle->box = BOUNDS_EMPTY;
    for (int k = 0; k < 2; k++) {
        obstacle->start[k] =
            v3_add(v3_lerp(part->start[k], part->end[k], from), recoil_shift(recoils, part->block[k], 0));
        obstacle->end[k] =
            v3_add(v3_lerp(part->start[k], part->end[k], to), recoil_shift(recoils, part->block[k], 1));
        obstacle->velocity[k] = v3_scale(v3_sub(part->end[k], part->start[k]), 1 / recoils->step->h);
        obstacle->box = bounds_add(bounds_add(obstacle->box, obstacle->start[k]), obstacle->end[k]);
    }
    obstacle->box = bounds_grow(obstacle->box, part->radius);
}

static bool add_part(Obstacles *obstacles, const Particles *particles, const FrayPart *part, double from,
                     double to) {
    Obstacle obstacle = {.part = part,
                         .friction = sqrt(part->friction * particles->def.friction),
                         .restitution = max_of(part->restitution, particles->def.restitution)};
    (part->shape ? sweep_shape : sweep_capsule)(&obstacle, obstacles->recoils, from, to);
    if (part_is_endless(part) || (part->shape && obstacles->screened.count < MAX_SCREENED))
        return array_push(obstacles->screened, obstacle);
    obstacles->crowd_box = bounds_union(obstacles->crowd_box, obstacle.box);
    return array_push(obstacles->crowd, obstacle) && array_push(obstacles->boxes, obstacle.box);
}

bool fray_obstacles_place(Obstacles *obstacles, const Particles *particles, Recoils *recoils, double from,
                          double to) {
    const FrayBodyDef *def = &particles->body.def;
    obstacles->screened.count = obstacles->crowd.count = obstacles->boxes.count = 0;
    obstacles->crowd_box = BOUNDS_EMPTY;
    obstacles->recoils = recoils;
    obstacles->from = from;
    obstacles->to = to;
    obstacles->h = recoils->step->h * (to - from);
    for (int i = 0; i < recoils->part_count && def->collide; i++) {
        const FrayPart *part = &recoils->parts[i];
        if (def->group > 0 && def->group == part->body->def.group) continue;
        if (!add_part(obstacles, particles, part, from, to)) return false;
    }
    if (obstacles->crowd.count == 0) return true;
    if (from == 0) return fray_bvh_build(&obstacles->tree, obstacles->boxes.items, obstacles->boxes.count);
    fray_bvh_refit(&obstacles->tree, obstacles->boxes.items);
    return true;
}

void fray_obstacles_free(Obstacles *obstacles) {
    array_free(obstacles->screened);
    array_free(obstacles->crowd);
    array_free(obstacles->boxes);
    fray_bvh_free(&obstacles->tree);
}
