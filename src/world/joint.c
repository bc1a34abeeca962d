// The part of a joint that resists turning: stiff springs between two frames, whose z axis is a hinge's.
#include "world/state.h"

// A joint is this many times stiffer than the inertia of its heavier body over 1/240 s.
static const double STIFFNESS_OVER_INERTIA = 1e5 * 240 * 240;
// A hinge that is past a new limit returns at this speed, in rad/s.
static const double RETURN_SPEED = 2;
// After this many iterations a motor or limit that holds goes on holding, so that the iteration can't cycle.
enum { PATIENCE = 6 };

FrayJointDef fray_joint_def(void) {
    return (FrayJointDef){.axis = {0, 0, 1}, .limits = {-INFINITY, INFINITY}};
}

static bool check_limits(double low, double high, FrayError *error) {
    return low <= high || fray_fail(error, FRAY_ERROR_INPUT,
                                    "the lower limit (%g) must not be above the upper (%g)", low, high);
}

static bool check_def(const FrayJointDef *def, FrayError *error) {
    if (def->body->kind->type != FRAY_BODY_RIGID)
        return fray_fail(error, FRAY_ERROR_INPUT, "a joint's body must be a rigid body, not a %s",
                         def->body->kind->name);
    if (def->holder && def->holder->kind->type != FRAY_BODY_RIGID &&
        def->holder->kind->type != FRAY_BODY_COLLIDER)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "a joint can hold to a rigid body or a collider, not to a %s",
                         def->holder->kind->name);
    if (def->holder == def->body)
        return fray_fail(error, FRAY_ERROR_INPUT, "a joint needs two different bodies");
    return check_limits(def->limits[0], def->limits[1], error);
}

FrayAnchor *fray_joint_create(const FrayJointDef *def, FrayError *error) {
    if (!check_def(def, error)) return NULL;
    Pose frame = {def->position, quat_between(v3(0, 0, 1), def->axis)};
    FrayGrip grip = def->body->kind->grip(def->body, 0);
    FrayAnchor anchor = {.body = def->body,
                         .holder = def->holder,
                         .held = {pose_to_local(grip.pose, frame.position),
                                  quat_mul(quat_inverse(grip.pose.rotation), frame.rotation)},
                         .joint = {.exists = true,
                                   .kind = def->kind,
                                   .collide = def->collide,
                                   .limits = {def->limits[0], def->limits[1]},
                                   .motor = def->motor}};
    FrayBody *bodies[] = {def->body, def->holder};
    for (int i = 0; i < 2 && bodies[i]; i++) {
        grip = bodies[i]->kind->grip(bodies[i], 0);
        double inertia = grip.inertia + grip.mass * square(v3_distance(grip.pose.position, frame.position));
        anchor.stiffness = max_of(anchor.stiffness, STIFFNESS_OVER_INERTIA * grip.mass);
        anchor.joint.stiffness = max_of(anchor.joint.stiffness, STIFFNESS_OVER_INERTIA * inertia);
    }
    fray_body_reshape(def->body);
    return fray_anchor_create(&anchor, frame, error);
}

bool fray_anchor_is_joint(const FrayAnchor *anchor) { return anchor->joint.exists; }
bool fray_anchor_is_hinge(const FrayAnchor *anchor) {
    return anchor->joint.exists && anchor->joint.kind == FRAY_JOINT_HINGE;
}
double fray_hinge_angle(const FrayAnchor *hinge) { return hinge->joint.angle; }
double fray_hinge_speed(const FrayAnchor *hinge) { return hinge->joint.speed; }
FrayMotor fray_hinge_motor(const FrayAnchor *hinge) { return hinge->joint.motor; }

void fray_hinge_set_motor(FrayAnchor *hinge, FrayMotor motor) {
    FrayMotor old = hinge->joint.motor;
    if (fabs(motor.speed - old.speed) > 0.25 * fabs(old.speed) ||
        fabs(motor.torque - old.torque) > 0.25 * old.torque)
        body_jolt(hinge->body);
    hinge->joint.motor = motor;
}

bool fray_hinge_set_limits(FrayAnchor *hinge, double low, double high, FrayError *error) {
    if (!check_limits(low, high, error)) return false;
    hinge->joint.limits[0] = low;
    hinge->joint.limits[1] = high;
    return true;
}

// The torque of a hinge's motor on its body at an angle, and its stiffness, as it stands in an iteration.
static double motor_torque(const FrayJoint *joint, double angle, double h, double *stiffness) {
    double torque = joint->trial.slipping * joint->motor.torque;
    *stiffness = 0;
    if (joint->motor.torque > 0 && !joint->trial.slipping) {
        torque =
            joint->carried.motor_torque + joint->stiffness * (joint->angle + joint->motor.speed * h - angle);
        *stiffness = joint->stiffness;
    }
    return torque;
}

// Where a limit stops the hinge in this substep: side -1 is the lower.
static double stop_angle(const FrayJoint *joint, int side, double h) {
    double limit = side * joint->limits[side > 0], beyond = side * joint->angle - RETURN_SPEED * h;
    return side * max_of(limit, beyond);
}

static double limit_torque(const FrayJoint *joint, double angle, double h) {
    return joint->trial.stopped ? joint->stiffness * (stop_angle(joint, joint->trial.stopped, h) - angle) : 0;
}

static bool resists_turning(const FrayAnchor *anchor) {
    return anchor->joint.exists && anchor->joint.kind != FRAY_JOINT_BALL;
}

static void turn_points(const FrayAnchor *anchor, FrayPoint points[2]) {
    for (int side = 0; side < 2; side++)
        points[side] = (FrayPoint){.block = {anchor->points[side].block[1], -1}, .weight = {1, 0}};
}

void fray_joint_assemble(FrayAnchor *anchor, const FrayIteration *iteration) {
    if (!resists_turning(anchor)) return;
    FrayJoint *joint = &anchor->joint;
    FrayGrip body = anchor->body->kind->grip(anchor->body, 0),
             holder = fray_anchor_grip(anchor, iteration->step);
    Quat frame = quat_mul(body.pose.rotation, anchor->held.rotation),
         relative = quat_mul(quat_inverse(holder.pose.rotation), frame);
    joint->slope = m3_diagonal(joint->stiffness);
    if (joint->kind == FRAY_JOINT_FIXED) {
        joint->torque = v3_scale(quat_rotate(holder.pose.rotation, quat_log(relative)), -joint->stiffness);
    } else {
        Vec3 axes[] = {quat_rotate(frame, v3(0, 0, 1)), quat_rotate(holder.pose.rotation, v3(0, 0, 1))};
        joint->axis = v3_unit_or(v3_add(axes[0], axes[1]), axes[0]);
        // The frames give the angle up to whole turns, and the substep's turns give those.
        double expected = joint->angle + v3_dot(joint->axis, v3_sub(body.turn, holder.turn)), stiffness,
               h = iteration->step->h;
        joint->trial_angle = expected + remainder(2 * atan2(relative.z, relative.w) - expected, 2 * M_PI);
        double torque = motor_torque(joint, joint->trial_angle, h, &stiffness) +
                        limit_torque(joint, joint->trial_angle, h);
        if (joint->trial.stopped) stiffness += joint->stiffness;
        joint->torque = v3_madd(v3_scale(v3_cross(axes[0], axes[1]), joint->stiffness), joint->axis, torque);
        joint->slope =
            m3_madd(joint->slope, m3_outer(joint->axis, joint->axis), stiffness - joint->stiffness);
    }
    FrayPoint points[2];
    turn_points(anchor, points);
    WIDE_CALL(fray_add_spring)(iteration->step->system, points, joint->torque, &joint->slope);
}

// Moves the motor and the limits between holding and not. True if either changed.
static bool switch_hinge(FrayJoint *joint, const FrayIteration *iteration) {
    FrayHingeState *now = &joint->trial, before = joint->trial;
    double h = iteration->step->h, angle = joint->trial_angle, unused;
    bool patient = iteration->count < PATIENCE;
    now->motor_torque = motor_torque(joint, angle, h, &unused);
    if (!now->slipping && patient && fabs(now->motor_torque) > joint->motor.torque)
        now->slipping = now->motor_torque > 0 ? 1 : -1;
    else if (now->slipping * (joint->angle + joint->motor.speed * h - angle) < 0 && joint->motor.torque > 0)
        now->slipping = 0;
    if (patient && now->stopped * limit_torque(joint, angle, h) > 0) now->stopped = 0;
    for (int side = -1; side <= 1 && !before.stopped; side += 2)
        if (side * (angle - stop_angle(joint, side, h)) > 0) now->stopped = side;
    return now->slipping != before.slipping || now->stopped != before.stopped;
}

double fray_joint_correct(FrayAnchor *anchor, const FrayIteration *iteration) {
    if (!resists_turning(anchor)) return 0;
    FrayJoint *joint = &anchor->joint;
    FrayPoint points[2];
    turn_points(anchor, points);
    Vec3 turn = points_move(points, iteration->step->system->delta.items);
    joint->torque = v3_sub(joint->torque, m3_apply(joint->slope, turn));
    if (joint->kind == FRAY_JOINT_FIXED) return 0;
    joint->trial_angle += v3_dot(joint->axis, turn);
    if (!switch_hinge(joint, iteration)) return 0;
    body_jolt(anchor->body);
    return INFINITY;
}

void fray_joint_finish(FrayAnchor *anchor, const FrayStep *step) {
    if (!resists_turning(anchor)) return;
    FrayJoint *joint = &anchor->joint;
    anchor->torque = v3_neg(joint->torque);
    joint->speed = (joint->trial_angle - joint->angle) / step->h;
    joint->angle = joint->trial_angle;
    joint->carried = joint->trial;
    joint->carried.motor_torque =
        clamp_to(joint->trial.motor_torque, -joint->motor.torque, joint->motor.torque);
}

bool fray_joints_index(const FrayWorld *world, FrayKeyMap *apart) {
    if (!key_map_reset(apart, world->anchors.count)) return false;
    for (int i = 0; i < world->anchors.count; i++) {
        const FrayAnchor *anchor = world->anchors.items[i];
        if (anchor->joint.exists && !anchor->joint.collide && anchor->holder)
            key_map_add(apart, fray_body_pair_key(anchor->body, anchor->holder), i);
    }
    return true;
}
