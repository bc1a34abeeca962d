// The state of a rigid body or collider.
#include "solvers/rigid/state.h"
#include "world/fields.h"

static void list_script(Rigid *rigid, FrayArchive *archive) {
    archive_value(archive, "target", rigid->target);
    archive_value(archive, "moves_to_target", rigid->moves_to_target);
    archive_value(archive, "turns_to_target", rigid->turns_to_target);
    archive_value(archive, "drift", rigid->drift);
    archive_value(archive, "spin", rigid->spin);
}

static void list_loads(Rigid *rigid, FrayArchive *archive) {
    archive_value(archive, "force", rigid->force);
    archive_value(archive, "torque", rigid->torque);
    archive_value(archive, "last_force", rigid->last_force);
    archive_value(archive, "last_torque", rigid->last_torque);
}

void fray_rigid_state(FrayBody *body, FrayArchive *archive) {
    Rigid *rigid = (Rigid *)body;
    bool free = body->kind->type == FRAY_BODY_RIGID;
    fray_rigid_list_shape(rigid, archive);
    archive_value(archive, "hollow", rigid->hollow);
    archive_value(archive, "mass", rigid->mass);
    archive_value(archive, "inertia", rigid->inertia);
    archive_value(archive, "friction", rigid->friction);
    archive_value(archive, "restitution", rigid->restitution);
    archive_value(archive, "pose", rigid->pose);
    archive_value(archive, "turn", rigid->turn);
    fray_archive_motions(archive, "linear", &rigid->linear, 1);
    fray_archive_motions(archive, "angular", &rigid->angular, 1);
    (free ? list_loads : list_script)(rigid, archive);
    if (!fray_archive_loading(archive)) return;
    rigid->trial = rigid->pose;
    body->block_count = free ? 2 : 0;
    fray_archive_require(archive, !free || (rigid->mass > 0 && rigid->shape.kind != FRAY_SHAPE_PLANE),
                         "mass is impossible");
    fray_archive_require(archive, state_is_sane(rigid->pose.position, rigid->linear.velocity),
                         "pose is out of all bounds");
}
