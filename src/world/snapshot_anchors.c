// The state of an anchor or joint.
#include "world/fields.h"
#include "world/snapshot.h"
#include "world/state.h"

static void list_joint(FrayJoint *joint, FrayArchive *archive) {
    static const char *const kinds[] = {"ball", "hinge", "fixed", NULL};
    joint->kind = (FrayJointKind)fray_archive_choice(archive, "kind", (int)joint->kind, kinds);
    archive_value(archive, "collide", joint->collide);
    archive_value(archive, "stiffness", joint->stiffness);
    archive_value(archive, "limits", joint->limits);
    archive_value(archive, "motor_speed", joint->motor.speed);
    archive_value(archive, "motor_limit", joint->motor.torque);
    archive_value(archive, "angle", joint->angle);
    archive_value(archive, "speed", joint->speed);
    archive_value(archive, "motor_torque", joint->carried.motor_torque);
    archive_index(archive, "slipping", joint->carried.slipping, -1, 2);
    archive_index(archive, "stopped", joint->carried.stopped, -1, 2);
}

void fray_anchor_state(FrayAnchor *anchor, const FrayWorld *world, FrayArchive *archive) {
    fray_archive_body(archive, "body", world, &anchor->body);
    fray_archive_body(archive, "holder", world, &anchor->holder);
    fray_archive_require(archive, anchor->body && anchor->body != anchor->holder, "body is impossible");
    archive_index(archive, "particle", anchor->particle, 0, INT32_MAX);
    archive_index(archive, "holder_particle", anchor->holder_particle, 0, INT32_MAX);
    archive_value(archive, "holds_frame", anchor->holds_frame);
    archive_value(archive, "stiffness", anchor->stiffness);
    archive_value(archive, "local", anchor->local);
    archive_value(archive, "held", anchor->held);
    archive_value(archive, "target", anchor->target);
    archive_value(archive, "turn", anchor->turn);
    archive_value(archive, "force", anchor->force);
    archive_value(archive, "torque", anchor->torque);
    archive_value(archive, "is_joint", anchor->joint.exists);
    if (!anchor->joint.exists) return;
    fray_archive_enter(archive, "joint");
    list_joint(&anchor->joint, archive);
    fray_archive_leave(archive);
}

bool fray_anchors_fit(const FrayBody *body, int particle_count, FrayArchive *archive) {
    const FrayWorld *world = body->world;
    bool fit = true;
    for (int i = 0; body->anchor_count > 0 && i < world->anchors.count; i++) {
        const FrayAnchor *anchor = world->anchors.items[i];
        fit = fit && (anchor->body != body || anchor->particle < particle_count) &&
              (anchor->holder != body || anchor->holder_particle < particle_count);
    }
    return fray_archive_require(archive, fit, "anchors hold a particle that isn't there");
}

static bool can_hold(const FrayBody *body, int particle) {
    return body->kind->grip && particle < max_int(fray_body_particle_count(body), 1);
}

static bool is_shaped(const FrayBody *body) {
    return body->kind->type == FRAY_BODY_RIGID || body->kind->type == FRAY_BODY_COLLIDER;
}

void fray_anchor_check(const FrayAnchor *anchor, FrayArchive *archive) {
    const FrayBody *body = anchor->body, *holder = anchor->holder;
    bool sound = body->kind->type != FRAY_BODY_COLLIDER && can_hold(body, anchor->particle) &&
                 (!holder || can_hold(holder, anchor->holder_particle)) &&
                 (!anchor->joint.exists || (is_shaped(body) && (!holder || is_shaped(holder))));
    fray_archive_require(archive, sound, "an anchor holds what it can't");
}
