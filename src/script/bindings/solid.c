#include "solvers/solid/solid.h"
#include "script/particle_handles.h"

static const Class solid_class = {"Solid", "solid", "a soft solid", BODY_CLASS(particle_body_class)};

static void defaults(void *out) { *(FraySolidDef *)out = fray_solid_def(); }

#define AT(field) .offset = offsetof(FraySolidDef, field)
#define YOUNG "young", &type_number, "Young's modulus.", .unit = "Pa", RANGE(0, 1e13)

static const Table solid_options = {
    (const Option[]){
        {"shape", &type_shape, "A mesh must be closed, unless there is a `thickness`.", AT(shape),
         .required = true},
        {"position", &type_vector, "Of the shape's centre.", AT(pose.position), METRES},
        {"rotation", &type_rotation, "About that centre.", AT(pose.rotation), .fallback = "none"},
        {"angular_velocity", &type_vector, "At the start.", AT(angular_velocity), RADIANS_A_SECOND},
        {"spacing", &type_number, "The width of the lattice's cells.", AT(spacing), .unit = "m",
         RANGE(1e-4, 1e4), .fallback = "about 350 cells"},
        {"thickness", &type_number, "Makes it a hollow shell with a wall this thick.", AT(thickness),
         SIZE_IN_METRES, .fallback = "filled"},
        {"model", &type_choice, "Edge and altitude springs, or lattice shape matching.", AT(model),
         .choices = fray_solid_model_names},
        {"region", &type_integer, "For `lsm`: how many edges a region reaches from its centre.", AT(region),
         RANGE(1, 4)},
        {"density", &type_number, "Of its material.", AT(density), .unit = "kg/m³", RANGE(1e-3, 1e6)},
        {YOUNG, AT(young)},
        {"damping", &type_number, "About the share of critical damping in its slowest wobble.", AT(damping),
         RANGE(0, 100)},
        {"friction", &type_number, "Coulomb's coefficient.", AT(friction), FRICTION},
        {"self_collision", &type_boolean, "Whether its surface touches itself.", AT(self_collision)},
        GROUP(body_options, offsetof(FraySolidDef, body)),
        {0}},
    .defaults = defaults};

static int create(Call *call) {
    FraySolidDef *def = call->options;
    if (def->model != FRAY_SOLID_LSM && script_given(call, "region"))
        script_fail(call, "'region' is only for model = \"lsm\"");
    FrayError error;
    script_begin_body(call, &def->body);
    return script_return_body(call, &solid_class, fray_solid_create(call->scene->world, def, &error), &error);
}

static int volume(Call *call) { return script_return_number(call, fray_solid_volume(call->body)); }
static int rest_volume(Call *call) { return script_return_number(call, fray_solid_rest_volume(call->body)); }
static int inverted(Call *call) { return script_return_number(call, fray_solid_inverted(call->body)); }

static int set_young(Call *call) {
    FrayError error;
    if (!fray_solid_set_young(call->body, call->arguments[0].number, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int node_at(const Call *call, int position) {
    return script_particle_index(call, call->body, "index", call->arguments[position].integer);
}

// Pushes what the function at stack index 2 makes of a node's position. The function may remove the body.
static void ask(Call *call, int node) {
    Vec3 position;
    fray_body_particle(call->body, node, &position, NULL);
    script_push_internal(call->lua, "place.invoke");
    lua_pushvalue(call->lua, 2);
    script_push_vector(call->lua, position);
    lua_call(call->lua, 2, 1);
    script_resolve_body(call);
}

static int set_pins(Call *call, bool pinned) {
    int count = 0;
    if (lua_type(call->lua, 2) == LUA_TNUMBER) {
        static const Option index = {.type = &type_integer};
        script_read(&(Slot){call, &index, "which", 2}, &call->arguments[0].integer);
        fray_solid_pin(call->body, node_at(call, 0), pinned);
        return script_return_number(call, 1);
    }
    bool all = !pinned && lua_isnil(call->lua, 2);
    if (!all && !lua_isfunction(call->lua, 2))
        script_fail(call, "'which' must be a node's index or a function of its position, not %s",
                    script_push_shown(call->lua, 2));
    for (int i = 0; i < fray_body_particle_count(call->body); i++, lua_settop(call->lua, 2)) {
        if (!all) ask(call, i);
        if (!all && !lua_toboolean(call->lua, -1)) continue;
        fray_solid_pin(call->body, i, pinned);
        count++;
    }
    return script_return_number(call, count);
}

static int pin(Call *call) { return set_pins(call, true); }
static int unpin(Call *call) { return set_pins(call, false); }

static int deform(Call *call) {
    static const Option point = {.type = &type_vector, METRES};
    int count = fray_body_particle_count(call->body);
    Vec3 *places = lua_newuserdata(call->lua, (size_t)count * sizeof *places);
    for (int i = 0, top = lua_gettop(call->lua); i < count; i++, lua_settop(call->lua, top)) {
        ask(call, i);
        script_read(&(Slot){call, &point, "the function's result", top + 1}, &places[i]);
        script_resolve_body(call);
    }
    for (int i = 0; i < min_int(count, fray_body_particle_count(call->body)); i++)
        fray_solid_put(call->body, i, places[i]);
    return 0;
}

static int apply_impulse(Call *call) {
    if (call->arguments[1].given)
        fray_solid_kick(call->body, node_at(call, 1), call->arguments[0].vector);
    else
        fray_body_apply_impulse(call->body, call->arguments[0].vector);
    return 0;
}

static int apply_force(Call *call) {
    fray_solid_push(call->body, node_at(call, 1), call->arguments[0].vector);
    return 0;
}

static int position(Call *call) {
    Vec3 place;
    fray_body_particle(call->body, node_at(call, 0), &place, NULL);
    return script_return_vector(call, place);
}

static const Method constructors[] = {{"solid",
                                       "A soft solid, or a thin shell.",
                                       {{"options", &type_table, .table = &solid_options, .required = true}},
                                       "Solid",
                                       .run = create},
                                      {0}};

static const Method methods[] = {
    {"volume", "Within its surface, in m³. What is inside out counts against it.", .returns = "number",
     .run = volume},
    {"rest_volume", "The same as it was made.", .returns = "number", .run = rest_volume},
    {"inverted", "How many of its tetrahedra are flat or inside out.", .returns = "integer", .run = inverted},
    {"position", "Where one node is.", {PARTICLE_INDEX("index")}, "Vec", .run = position},
    {"set_young", "Changes its stiffness. At 0 it collapses.", {{YOUNG, .required = true}}, .run = set_young},
    {"pin",
     "Holds nodes where they are, and returns how many: one by its index, or those whose position a function "
     "accepts.",
     {{"which", &type_any, .required = true}},
     "integer",
     .run = pin},
    {"unpin", "Lets them go.", {{"which", &type_any, .fallback = "all"}}, "integer", .run = unpin},
    {"deform",
     "Puts each node at once where a function of its position says. The rest shape stays.",
     {{"map", &type_function, .required = true}},
     .run = deform},
    {"apply_impulse",
     "Strikes one node, or changes the velocity of all alike.",
     {{"impulse", &type_vector, NEWTON_SECONDS, .required = true},
      {"index", &type_integer, .fallback = "all"}},
     .run = apply_impulse},
    {"apply_force",
     "Pushes a node during the next frame.",
     {{"force", &type_vector, NEWTONS, .required = true}, PARTICLE_INDEX("index")},
     .run = apply_force},
    {0}};

const Binding solid_binding = {
    140, "Soft solids", "A solid's particles are the nodes of its lattice, with those on the surface first.",
    .sets = {{&scene_class, constructors}, {&solid_class, methods}}};
