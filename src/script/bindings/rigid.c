#include "solvers/rigid/rigid.h"
#include "script/handles.h"

static const Class shaped_class = {"ShapedBody", "body", "a rigid body or collider", .base = &body_class};
static const Class rigid_class = {"Rigid", "rigid", "a rigid body", BODY_CLASS(shaped_class)};
const Class collider_class = {"Collider", "collider", "a collider", BODY_CLASS(shaped_class)};

_Static_assert(sizeof(FrayRigidDef) <= MAX_OPTION_BYTES, "the options must fit a call's room");

static void defaults(void *out) { *(FrayRigidDef *)out = fray_rigid_def(); }

#define AT(field) .offset = offsetof(FrayRigidDef, field)

static const Table shared_options = {
    .options = (const Option[]){
        {"shape", &type_shape, "Its shape.", AT(shape), .required = true},
        {"position", &type_vector, "Of the shape's centre, or a mesh's origin.", AT(pose.position), METRES},
        {"rotation", &type_rotation, "About that centre.", AT(pose.rotation), .fallback = "none"},
        {"angular_velocity", &type_vector, "At the start.", AT(angular_velocity), RADIANS_A_SECOND},
        {"friction", &type_number, "Coulomb's coefficient.", AT(friction), FRICTION},
        {"restitution", &type_number, "Of two, the larger counts.", AT(restitution), RANGE(0, 1)},
        GROUP(body_options, offsetof(FrayRigidDef, body)),
        {0}}};

static const Table rigid_options = {
    (const Option[]){
        GROUP(shared_options, 0),
        {"mass", &type_number, "Instead of `density`.", AT(mass), .unit = "kg", RANGE(1e-15, 1e15),
         .fallback = "from the density"},
        {"density", &type_number, "Instead of `mass`.", AT(density), .unit = "kg/m³", RANGE(1e-6, 1e9)},
        {0}},
    .defaults = defaults};

static const Table collider_options = {
    (const Option[]){
        GROUP(shared_options, 0), {"inside", &type_boolean, "Makes it a hollow container.", AT(inside)}, {0}},
    .defaults = defaults};

// Warm and cool in turn, and all far from the floor's grey.
static Vec3 next_color(const FrayWorld *world) {
    static const Vec3 palette[] = {{0.89, 0.45, 0.24}, {0.25, 0.55, 0.80}, {0.93, 0.72, 0.25},
                                   {0.27, 0.65, 0.52}, {0.82, 0.33, 0.38}, {0.52, 0.43, 0.76}};
    int count = fray_world_body_count(world);
    for (int i = count - 1; i >= 0 && i >= count - 64; i--) {
        FrayBody *body = fray_world_body_at(world, i);
        for (int k = 0; k < COUNT_OF(palette); k++)
            if (v3_distance(fray_body_look(body)->color, palette[k]) == 0)
                return palette[(k + 1) % COUNT_OF(palette)];
    }
    return palette[0];
}

static int create_rigid(Call *call) {
    FrayRigidDef *def = call->options;
    if (script_given(call, "mass") && script_given(call, "density"))
        script_fail(call, "give 'mass' or 'density', not both");
    if (!script_given(call, "color")) def->body.look.color = next_color(call->scene->world);
    FrayError error;
    script_begin_body(call, &def->body);
    return script_return_body(call, &rigid_class, fray_rigid_create(call->scene->world, def, &error), &error);
}

static int create_collider(Call *call) {
    FrayRigidDef *def = call->options;
    FrayError error;
    script_begin_body(call, &def->body);
    return script_return_body(call, &collider_class, fray_collider_create(call->scene->world, def, &error),
                              &error);
}

static Vec3 vector(const Call *call) { return call->arguments[0].vector; }

// The point of action that follows a force or impulse.
static Vec3 point(const Call *call) {
    return call->arguments[1].given ? call->arguments[1].vector : fray_body_center(call->body);
}

static int position(Call *call) { return script_return_vector(call, fray_rigid_pose(call->body).position); }
static int angular_velocity(Call *call) {
    return script_return_vector(call, fray_rigid_angular_velocity(call->body));
}
static int to_world(Call *call) {
    return script_return_vector(call, pose_to_world(fray_rigid_pose(call->body), vector(call)));
}
static int to_local(Call *call) {
    return script_return_vector(call, pose_to_local(fray_rigid_pose(call->body), vector(call)));
}

static int rotation(Call *call) {
    script_push_rotation(call->lua, fray_rigid_pose(call->body).rotation);
    return 1;
}

static int shape(Call *call) {
    script_push_shape(call->lua, fray_rigid_shape(call->body));
    return 1;
}

static int place(Call *call) {
    const Argument *turned = &call->arguments[1];
    fray_rigid_place(call->body, (Pose){vector(call), turned->given ? turned->rotation
                                                                    : fray_rigid_pose(call->body).rotation});
    return 0;
}

static int set_velocity(Call *call) {
    fray_rigid_set_velocity(call->body, vector(call));
    return 0;
}

static int set_angular_velocity(Call *call) {
    fray_rigid_set_angular_velocity(call->body, vector(call));
    return 0;
}

static int set_friction(Call *call) {
    fray_rigid_set_friction(call->body, call->arguments[0].number);
    return 0;
}

static int apply_impulse(Call *call) {
    fray_rigid_apply_impulse(call->body, vector(call), point(call));
    return 0;
}

static int apply_force(Call *call) {
    fray_rigid_apply_force(call->body, vector(call), point(call));
    return 0;
}

static int apply_torque(Call *call) {
    fray_rigid_apply_torque(call->body, vector(call));
    return 0;
}

static int move_to(Call *call) {
    fray_collider_move_to(call->body, vector(call));
    return 0;
}

static int turn_to(Call *call) {
    fray_collider_turn_to(call->body, call->arguments[0].rotation);
    return 0;
}

static int is_container(Call *call) {
    lua_pushboolean(call->lua, fray_rigid_is_container(call->body));
    return 1;
}

static const Method constructors[] = {
    {"rigid",
     "A rigid body.",
     {{"options", &type_table, .table = &rigid_options, .required = true}},
     "Rigid",
     .run = create_rigid},
    {"collider",
     "A body that only the script moves.",
     {{"options", &type_table, .table = &collider_options, .required = true}},
     "Collider",
     .run = create_collider},
    {0}};

#define POINT(name)                                                                                          \
    { name, &type_vector, METRES, .required = true }
#define POINT_OF_ACTION                                                                                      \
    { "point", &type_vector, "In the world.", METRES, .fallback = "its centre" }

static const Method shared_methods[] = {
    {"position", "The centre of its shape, or the origin of its mesh.", .returns = "Vec", .run = position},
    {"rotation", "How it is turned.", .returns = "Quat", .run = rotation},
    {"angular_velocity", "In rad/s, in the world's axes.", .returns = "Vec", .run = angular_velocity},
    {"shape", "Its shape.", .returns = "Shape", .run = shape},
    {"to_world", "Where a point of the body now is.", {POINT("point")}, "Vec", .run = to_world},
    {"to_local", "A point of the world in the body's coordinates.", {POINT("point")}, "Vec", .run = to_local},
    {"place",
     "Jumps there at once, touching nothing on the way.",
     {POINT("position"), {"rotation", &type_rotation, .fallback = "as it is"}},
     .run = place},
    {"set_velocity",
     "A collider keeps it until it is set again or `move_to` takes over.",
     {{"velocity", &type_vector, METRES_A_SECOND, .required = true}},
     .run = set_velocity},
    {"set_angular_velocity",
     "A collider keeps it until it is set again or `turn_to` takes over.",
     {{"angular_velocity", &type_vector, RADIANS_A_SECOND, .required = true}},
     .run = set_angular_velocity},
    {"set_friction",
     "Changes its friction.",
     {{"friction", &type_number, FRICTION, .required = true}},
     .run = set_friction},
    {0}};

static const Method rigid_methods[] = {
    {"apply_impulse",
     "Strikes it at a point.",
     {{"impulse", &type_vector, NEWTON_SECONDS, .required = true}, POINT_OF_ACTION},
     .run = apply_impulse},
    {"apply_force",
     "Pushes it during the next frame.",
     {{"force", &type_vector, NEWTONS, .required = true}, POINT_OF_ACTION},
     .run = apply_force},
    {"apply_torque",
     "Turns it during the next frame.",
     {{"torque", &type_vector, .unit = "N m", WITHIN(1e15), .required = true}},
     .run = apply_torque},
    {0}};

static const Method collider_methods[] = {
    {"move_to",
     "Travels there during the next frame, pushing what it meets, and then stays.",
     {POINT("position")},
     .run = move_to},
    {"turn_to",
     "The same for its rotation.",
     {{"rotation", &type_rotation, .required = true}},
     .run = turn_to},
    {"inside", "Whether it is a container.", .returns = "boolean", .run = is_container},
    {0}};

const Binding rigid_binding = {90, "Rigid bodies and colliders",
                               "The methods listed under `body` work on both.",
                               .sets = {{&scene_class, constructors},
                                        {&shaped_class, shared_methods},
                                        {&rigid_class, rigid_methods},
                                        {&collider_class, collider_methods}}};
