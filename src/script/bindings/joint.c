#include "world/joint.h"
#include "script/handles.h"

static const Class joint_class = {"Joint", "joint", "a joint", .base = &hold_class,
                                  .resolve = script_resolve_anchor};

typedef struct JointOptions {
    FrayJointDef def;
    BodyHandle *body, *holder;
} JointOptions;

static void defaults(void *out) { *(JointOptions *)out = (JointOptions){.def = fray_joint_def()}; }

static const Table motor_options = {
    (const Option[]){{"speed", &type_number, "The speed that it tries to keep; at 0 it is a brake.",
                      offsetof(FrayMotor, speed), RADIANS_A_SECOND},
                     {"torque", &type_number, "The most that it can give; 0 turns it off.",
                      offsetof(FrayMotor, torque), .unit = "N m", RANGE(0, 1e15)},
                     {0}},
    .name = "Motor", .about = "What drives a hinge."};

#define AT(field) .offset = offsetof(JointOptions, field)
#define LIMIT .unit = "rad", WITHIN(1e9), .fallback = "none"

static const Table joint_options = {
    (const Option[]){
        {"type", &type_choice, "A ball turns every way, a hinge about `axis`, and a fixed joint not at all.",
         AT(def.kind), .choices = (const char *const[]){"ball", "hinge", "fixed", NULL}, .required = true},
        {"body", &type_object, "The rigid body that it holds.", AT(body), .class = &body_class,
         .required = true},
        {"to", &type_object, "The rigid body or collider that it holds it to.", AT(holder),
         .class = &body_class, .fallback = "a point in space"},
        {"position", &type_vector, "Where it is now.", AT(def.position), METRES,
         .fallback = "the body's centre"},
        {"axis", &type_direction, "Of a hinge.", AT(def.axis)},
        {"min_angle", &type_number, "A hinge's lower limit. Its angle starts at 0.", AT(def.limits[0]),
         LIMIT},
        {"max_angle", &type_number, "Its upper limit.", AT(def.limits[1]), LIMIT},
        {"motor", &type_table, "Drives or brakes a hinge.", AT(def.motor), .table = &motor_options,
         .fallback = "none"},
        {"collide", &type_boolean, "Whether the two bodies still touch.", AT(def.collide)},
        {0}},
    .defaults = defaults};

static int create(Call *call) {
    JointOptions *options = call->options;
    static const char *const hinge_keys[] = {"axis", "min_angle", "max_angle", "motor"};
    for (int i = 0; i < COUNT_OF(hinge_keys); i++)
        if (options->def.kind != FRAY_JOINT_HINGE && script_given(call, hinge_keys[i]))
            script_fail(call, "'%s' is only for type = \"hinge\"", hinge_keys[i]);
    options->def.body = script_live_body(call, options->body, "body");
    if (options->holder) options->def.holder = script_live_body(call, options->holder, "to");
    if (!script_given(call, "position")) options->def.position = fray_body_center(options->def.body);
    FrayError error;
    return script_return_anchor_as(call, &joint_class, fray_joint_create(&options->def, &error), &error);
}

static FrayAnchor *hinge(const Call *call) {
    if (!fray_anchor_is_hinge(script_anchor_of(call))) script_fail(call, "this joint is not a hinge");
    return script_anchor_of(call);
}

static int angle(Call *call) { return script_return_number(call, fray_hinge_angle(hinge(call))); }
static int speed(Call *call) { return script_return_number(call, fray_hinge_speed(hinge(call))); }

static int set_motor(Call *call) {
    FrayMotor given = *(const FrayMotor *)call->options, motor = fray_hinge_motor(hinge(call));
    if (script_given(call, "speed")) motor.speed = given.speed;
    if (script_given(call, "torque")) motor.torque = given.torque;
    fray_hinge_set_motor(hinge(call), motor);
    return 0;
}

static int set_limits(Call *call) {
    const Argument *limits = call->arguments;
    FrayError error;
    if (!fray_hinge_set_limits(hinge(call), limits[0].given ? limits[0].number : -INFINITY,
                               limits[1].given ? limits[1].number : INFINITY, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static const Method constructors[] = {
    {"joint",
     "Joins a rigid body to another, to a collider or to space, as they now are.",
     {{"options", &type_table, .table = &joint_options, .required = true}},
     "Joint",
     .run = create},
    {0}};

static const Method methods[] = {
    {"angle", "How far a hinge's body has turned about the axis, right-handed and not wrapped.",
     .returns = "number", .run = angle},
    {"speed", "How fast that changes, in rad/s.", .returns = "number", .run = speed},
    {"set_motor",
     "Changes the keys that are given.",
     {{"motor", &type_table, .table = &motor_options, .required = true}},
     .run = set_motor},
    {"set_limits",
     "Replaces a hinge's limits; nil is none. A hinge that is beyond one turns back to it.",
     {{"min_angle", &type_number, LIMIT}, {"max_angle", &type_number, LIMIT}},
     .run = set_limits},
    {0}};

const Binding joint_binding = {
    115, "Joints", "A joint also has an anchor's `position`, `force`, `torque`, `release` and `released`.",
    .sets = {{&scene_class, constructors}, {&joint_class, methods}}, .tables = {&motor_options}};
