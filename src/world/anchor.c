// An anchor's hold on a point is a very stiff spring in the island's system. Holding a frame is up to the
// solver of the held body.
#include "world/state.h"

static FrayGrip holder_grip(const FrayAnchor *anchor) {
    if (anchor->holder) return anchor->holder->kind->grip(anchor->holder, anchor->holder_particle);
    return (FrayGrip){.pose.rotation = QUAT_IDENTITY, .block = -1, .turn_block = -1};
}

// Tells both bodies that an anchor came (+1) or went (-1).
static void announce(const FrayAnchor *anchor, int change) {
    FrayBody *bodies[] = {anchor->body, anchor->holder};
    anchor->body->world->islands.stale = true;
    for (int i = 0; i < 2 && bodies[i]; i++) {
        bodies[i]->anchor_count += change;
        body_jolt(bodies[i]);
    }
}

FrayAnchor *fray_anchor_create(const FrayAnchor *def, Pose pose, FrayError *error) {
    FrayWorld *world = def->body->world;
    FrayAnchor *anchor = malloc(sizeof *anchor);
    FrayAnchorId id;
    if (!anchor || !array_reserve(world->anchors, world->anchors.count + 1) ||
        !fray_slots_add(&world->anchor_slots, anchor, &id.index, &id.generation)) {
        free(anchor);
        return (void)fray_out_of_memory(error), NULL;
    }
    *anchor = *def;
    anchor->id = id;
    Pose holder = holder_grip(anchor).pose;
    anchor->local =
        (Pose){pose_to_local(holder, pose.position), quat_mul(quat_inverse(holder.rotation), pose.rotation)};
    anchor->target = anchor->local.position;
    world->anchors.items[world->anchors.count++] = anchor;
    announce(anchor, 1);
    return anchor;
}

void fray_anchor_release(FrayAnchor *anchor) {
    FrayWorld *world = anchor->body->world;
    array_remove(world->anchors, anchor);
    if (anchor->joint.exists) fray_body_reshape(anchor->body);
    if (anchor->body->kind->release) anchor->body->kind->release(anchor->body, anchor);
    if (anchor->holder && anchor->holder->kind->release)
        anchor->holder->kind->release(anchor->holder, anchor);
    announce(anchor, -1);
    fray_slots_remove(&world->anchor_slots, anchor->id.index);
    free(anchor);
}

FrayAnchorId fray_anchor_id(const FrayAnchor *anchor) { return anchor->id; }
FrayAnchor *fray_world_anchor(const FrayWorld *world, FrayAnchorId id) {
    return fray_slots_find(&world->anchor_slots, id.index, id.generation);
}
Vec3 fray_anchor_position(const FrayAnchor *anchor) {
    return pose_to_world(holder_grip(anchor).pose, anchor->local.position);
}
Vec3 fray_anchor_force(const FrayAnchor *anchor) { return anchor->force; }
Vec3 fray_anchor_torque(const FrayAnchor *anchor) { return anchor->torque; }

bool fray_anchor_move_to(FrayAnchor *anchor, Vec3 position, FrayError *error) {
    if (anchor->holder && anchor->holder->kind->particle)
        return fray_fail(error, FRAY_ERROR_INPUT, "a tie to a %s can't be moved; release it and attach again",
                         anchor->holder->kind->name);
    anchor->target = pose_to_local(holder_grip(anchor).pose, position);
    return true;
}

bool fray_anchor_turn(FrayAnchor *anchor, double angle, FrayError *error) {
    if (!anchor->holds_frame)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "this anchor lets the strand swivel, so it can't turn it; use a clamp");
    anchor->turn += angle;
    return true;
}

FrayGrip fray_anchor_grip(const FrayAnchor *anchor, const FrayStep *step) {
    FrayGrip grip = holder_grip(anchor);
    grip.pose.position = pose_to_world(grip.pose, v3_lerp(anchor->local.position, anchor->target, step->to));
    grip.pose.rotation = quat_mul(grip.pose.rotation, anchor->local.rotation);
    if (anchor->turn != 0) {
        grip.pose.rotation = quat_mul(grip.pose.rotation, quat_exp(v3(0, 0, anchor->turn * step->to)));
        grip.turn = v3_madd(grip.turn, quat_rotate(grip.pose.rotation, v3(0, 0, 1)),
                            anchor->turn * (step->to - step->from));
    }
    return grip;
}

void fray_anchor_end_frame(FrayAnchor *anchor) {
    anchor->local.position = anchor->target;
    if (anchor->turn != 0)
        anchor->local.rotation =
            quat_unit(quat_mul(anchor->local.rotation, quat_exp(v3(0, 0, anchor->turn))));
    anchor->turn = 0;
}

void fray_anchors_renumber(FrayBody *body, int particle, int shift) {
    const FrayPull *pull = fray_hand_pull(body);
    if (pull && pull->particle >= particle) fray_hand_follow(body, pull->particle + shift);
    for (int i = 0; i < body->world->anchors.count; i++) {
        FrayAnchor *anchor = body->world->anchors.items[i];
        if (anchor->body == body && anchor->particle >= particle) anchor->particle += shift;
        if (anchor->holder == body && anchor->holder_particle >= particle) anchor->holder_particle += shift;
    }
}

void fray_anchors_mark(const FrayBody *body, double *held) {
    for (int i = 0; i < fray_body_particle_count(body); i++) held[i] = 0;
    for (int i = 0; i < body->world->anchors.count; i++) {
        const FrayAnchor *anchor = body->world->anchors.items[i];
        if (anchor->body == body) held[anchor->particle] = 1;
        if (anchor->holder == body) held[anchor->holder_particle] = 1;
    }
}

// The held point and the holder's, and the vector from the second to the first at `fraction` of the frame.
static Vec3 find_points(const FrayAnchor *anchor, double fraction, FrayPoint points[2]) {
    FrayGrip held = anchor->body->kind->grip(anchor->body, anchor->particle), holder = holder_grip(anchor);
    Vec3 arm = quat_rotate(holder.pose.rotation, v3_lerp(anchor->local.position, anchor->target, fraction));
    points[0] = (FrayPoint){
        {held.block, held.turn_block}, {1, 1}, true, quat_rotate(held.pose.rotation, anchor->held.position)};
    points[1] = (FrayPoint){{holder.block, holder.turn_block}, {1, 1}, true, arm};
    return v3_sub(v3_sub(held.pose.position, holder.pose.position), v3_sub(arm, points[0].arm));
}

bool fray_anchor_couplings(const FrayAnchor *anchor, FrayPairArray *pairs) {
    FrayPoint points[2];
    find_points(anchor, 0, points);
    return fray_points_couplings(points, pairs);
}

// A force rights a body that turns under it, like a pendulum. A light body under a heavy load is unstable
// without this.
static void add_righting(const FrayIteration *iteration, const FrayPoint *point, Vec3 force) {
    if (point->block[1] < 0) return;
    Vec3 arm = point->arm;
    double caution = min_of(16 * iteration->caution, max_of(iteration->caution, 1)) *
                     (v3_length(force) * v3_length(arm) - v3_dot(force, arm));
    Mat3 righting = m3_madd(m3_madd(m3_diagonal(v3_dot(force, arm) + caution), m3_outer(force, arm), -0.5),
                            m3_outer(arm, force), -0.5);
    block_increase(&iteration->step->system->diagonal.items[point->block[1]], block_from(righting));
}

void fray_anchor_predict(FrayAnchor *anchor) {
    anchor->trial_force = anchor->force;
    anchor->joint.trial = anchor->joint.carried;
}

void fray_anchor_assemble(FrayAnchor *anchor, const FrayIteration *iteration) {
    anchor->stretch = find_points(anchor, iteration->step->to, anchor->points);
    Mat3 stiffness = m3_diagonal(anchor->stiffness);
    WIDE_CALL(fray_add_spring)
    (iteration->step->system, anchor->points, v3_scale(anchor->stretch, -anchor->stiffness), &stiffness);
    add_righting(iteration, &anchor->points[0], v3_neg(anchor->trial_force));
    add_righting(iteration, &anchor->points[1], anchor->trial_force);
    fray_joint_assemble(anchor, iteration);
}

// The force comes from the linear solve, not from the new positions, where any curvature of the path is
// multiplied by the stiffness.
double fray_anchor_correct(FrayAnchor *anchor, const FrayIteration *iteration) {
    Vec3 stretch = v3_add(anchor->stretch, points_move(anchor->points, iteration->step->system->delta.items));
    anchor->trial_force =
        v3_lerp(anchor->trial_force, v3_scale(stretch, anchor->stiffness), iteration->scale);
    return fray_joint_correct(anchor, iteration);
}

void fray_anchor_finish(FrayAnchor *anchor, const FrayStep *step) {
    anchor->force = anchor->trial_force;
    // A body that steps itself adds these up in its own `finish`.
    if (anchor->body->kind->stepper) anchor->force = anchor->torque = v3(0, 0, 0);
    fray_joint_finish(anchor, step);
}
