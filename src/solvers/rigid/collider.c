// Colliders move as their script says, whatever is in the way.
#include "solvers/rigid/state.h"

void fray_collider_move_to(FrayBody *body, Vec3 position) {
    Rigid *collider = (Rigid *)body;
    collider->target.position = position;
    collider->moves_to_target = true;
    collider->drift = v3(0, 0, 0);
}

void fray_collider_turn_to(FrayBody *body, Quat rotation) {
    Rigid *collider = (Rigid *)body;
    collider->target.rotation = quat_unit(rotation);
    collider->turns_to_target = true;
    collider->spin = v3(0, 0, 0);
}

static void begin_frame(FrayBody *body, double dt) {
    Rigid *collider = (Rigid *)body;
    Vec3 velocity = collider->drift, spin = collider->spin;
    if (collider->moves_to_target)
        velocity = v3_scale(v3_sub(collider->target.position, collider->pose.position), 1 / dt);
    if (collider->turns_to_target)
        spin = v3_scale(quat_log(quat_mul(collider->target.rotation, quat_inverse(collider->pose.rotation))),
                        1 / dt);
    collider->linear.velocity = quad(velocity, 0);
    collider->angular.velocity = quad(spin, 0);
}

static void predict(FrayBody *body, const FrayStep *step) {
    Rigid *collider = (Rigid *)body;
    if (collider->shape.mesh) fray_mesh_advance(collider->shape.mesh, step->from, step->to);
    collider->turn = quad_vector(collider->angular.velocity * step->h);
    collider->trial.position =
        v3_add(collider->pose.position, quad_vector(collider->linear.velocity * step->h));
    if (v3_dot(collider->turn, collider->turn) > 0)
        collider->trial.rotation = quat_unit(quat_mul(quat_exp(collider->turn), collider->pose.rotation));
}

static bool finish(FrayBody *body, const FrayStep *step) {
    (void)step;
    Rigid *collider = (Rigid *)body;
    collider->pose = collider->trial;
    return v3_is_finite(collider->pose.position) && isfinite(collider->pose.rotation.w);
}

static void end_frame(FrayBody *body) {
    Rigid *collider = (Rigid *)body;
    if (collider->moves_to_target) collider->pose.position = collider->target.position;
    if (collider->turns_to_target) collider->pose.rotation = collider->target.rotation;
    collider->trial = collider->pose;
    if (collider->shape.mesh) fray_mesh_end_frame(collider->shape.mesh);
    collider->moves_to_target = collider->turns_to_target = false;
}

const FrayBodyKind fray_collider_kind = {
    .type = FRAY_BODY_COLLIDER,
    .name = "collider",
    .destroy = fray_rigid_destroy,
    .size = sizeof(Rigid),
    .state = fray_rigid_state,
    .measure = fray_rigid_measure,
    .hash = fray_rigid_hash,
    .geometry = fray_rigid_geometry,
    .raycast = fray_rigid_raycast,
    .grip = fray_rigid_grip,
    .begin_frame = begin_frame,
    .predict = predict,
    .parts = fray_rigid_parts,
    .finish = finish,
    .end_frame = end_frame,
};

FrayBody *fray_collider_create(FrayWorld *world, const FrayRigidDef *def, FrayError *error) {
    if (def->inside && def->shape.kind == FRAY_SHAPE_PLANE) {
        fray_error_set(error, FRAY_ERROR_INPUT, "a plane has no inside; turn its normal round instead");
        return NULL;
    }
    return fray_rigid_add(world, &fray_collider_kind, def, error);
}
