#include "script/binding.h"

const Class shape_class = {"Shape", "shape", .noun = "a shape"};

static bool read_shape(const Slot *slot, void *out) {
    const FrayShape *shape = script_to_object(slot->call->lua, slot->index, &shape_class);
    if (shape) *(FrayShape *)out = *shape;
    return shape != NULL;
}

const Type type_shape = {"Shape", "a shape, such as fray.box { size = {1, 1, 1} }", read_shape, NULL};

void script_push_shape(lua_State *lua, const FrayShape *shape) {
    if (shape->mesh)
        script_push_mesh(lua, shape->mesh);
    else
        *(FrayShape *)script_new_object(lua, &shape_class, sizeof *shape) = *shape;
}

static int create(Call *call, FrayShapeKind kind) {
    FrayShape *shape = call->options;
    shape->kind = kind;
    script_push_shape(call->lua, shape);
    return 1;
}

static int sphere(Call *call) { return create(call, FRAY_SHAPE_SPHERE); }
static int box(Call *call) { return create(call, FRAY_SHAPE_BOX); }
static int capsule(Call *call) { return create(call, FRAY_SHAPE_CAPSULE); }
static int cylinder(Call *call) { return create(call, FRAY_SHAPE_CYLINDER); }
static int plane(Call *call) { return create(call, FRAY_SHAPE_PLANE); }
static int volume(Call *call) { return script_return_number(call, fray_shape_volume(call->self)); }
static int inertia(Call *call) { return script_return_vector(call, fray_shape_inertia(call->self)); }

static int type_name(Call *call) {
    static const char *const names[] = {
        [FRAY_SHAPE_SPHERE] = "sphere",     [FRAY_SHAPE_BOX] = "box",     [FRAY_SHAPE_CAPSULE] = "capsule",
        [FRAY_SHAPE_CYLINDER] = "cylinder", [FRAY_SHAPE_PLANE] = "plane", [FRAY_SHAPE_MESH] = "mesh"};
    lua_pushstring(call->lua, names[((const FrayShape *)call->self)->kind]);
    return 1;
}

static void plane_defaults(void *out) { ((FrayShape *)out)->normal = v3(0, 1, 0); }

#define AT(field) .offset = offsetof(FrayShape, field)
#define RADIUS                                                                                               \
    { "radius", &type_number, "Its radius.", AT(radius), SIZE_IN_METRES, .required = true }

static const Table sphere_options = {.options = (const Option[]){RADIUS, {0}}};
static const Table box_options = {
    .options = (const Option[]){
        {"size", &type_vector, "The full edge lengths.", AT(size), SIZE_IN_METRES, .required = true}, {0}}};
static const Table capsule_options = {
    .options = (const Option[]){RADIUS,
                                {"length", &type_number, "Between the centres of its two ends.", AT(length),
                                 SIZE_IN_METRES, .required = true},
                                {0}}};
static const Table cylinder_options = {
    .options = (const Option[]){
        RADIUS, {"length", &type_number, "Its height.", AT(length), SIZE_IN_METRES, .required = true}, {0}}};
static const Table plane_options = {
    (const Option[]){{"normal", &type_direction, "Points away from the solid side.", AT(normal)}, {0}},
    .defaults = plane_defaults};

static const Method functions[] = {{"sphere",
                                    "A ball.",
                                    {{"options", &type_table, .table = &sphere_options, .required = true}},
                                    "Shape",
                                    .run = sphere},
                                   {"box",
                                    "A box.",
                                    {{"options", &type_table, .table = &box_options, .required = true}},
                                    "Shape",
                                    .run = box},
                                   {"capsule",
                                    "A cylinder along y with round ends.",
                                    {{"options", &type_table, .table = &capsule_options, .required = true}},
                                    "Shape",
                                    .run = capsule},
                                   {"cylinder",
                                    "A cylinder along y.",
                                    {{"options", &type_table, .table = &cylinder_options, .required = true}},
                                    "Shape",
                                    .run = cylinder},
                                   {"plane",
                                    "An endless plane, solid behind. Only a collider can have it.",
                                    {{"options", &type_table, .table = &plane_options}},
                                    "Shape",
                                    .run = plane},
                                   {0}};

static const Method methods[] = {
    {"type", "The name of the function that made it.", .returns = "string", .run = type_name},
    {"volume", "In m³.", .returns = "number", .run = volume},
    {"inertia", "The principal moments of inertia for a mass of 1 kg, in kg m².", .returns = "Vec",
     .run = inertia},
    {0}};

const Binding shape_binding = {70, "Shapes",
                               "A shape is centred on its body's position. Bodies may share one.",
                               .sets = {{&fray_module, functions}, {&shape_class, methods}}};
