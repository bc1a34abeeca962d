#include "solvers/constraints/constraint.h"
#include "script/particle_handles.h"

#include <stdio.h>

static int id_of(const Call *call) { return ((const ItemHandle *)call->self)->id; }
static FrayWorld *world_of(const Call *call) { return call->scene->world; }

static void resolve(Call *call) {
    script_enter_scene(call, ((const ItemHandle *)call->self)->scene);
    if (!call->method->anytime && !fray_constraint_exists(world_of(call), id_of(call)))
        script_fail(call, "this constraint has broken or been removed, or has lost a body or a particle");
}

const Class constraint_class = {"Constraint", "constraint", "a constraint", .resolve = resolve};

typedef struct ConstraintOptions {
    FrayConstraintDef def;
    BodyHandle *body;
    int points, triangles, value, gradient; // on the stack
} ConstraintOptions;

static void defaults(void *out) {
    *(ConstraintOptions *)out = (ConstraintOptions){.def = fray_constraint_def()};
}

#define AT(field) .offset = offsetof(ConstraintOptions, field)
#define TARGET "target", &type_number, "In m, rad or m³.", WITHIN(1e15)

static const Table constraint_options = {
    (const Option[]){
        {"type", &type_choice, "What it measures.", AT(def.kind), .choices = fray_constraint_kind_names,
         .required = true},
        {"points", &type_any_table,
         "Each is `{ body, index }`, `{ rigid, point }` with a point in the world, a rigid body for its "
         "centre, a "
         "point in space, or an index of `body`.",
         AT(points), .fallback = "with `triangles`, all of `body`"},
        {"body", &type_object, "Whose particles the bare indices are.", AT(body),
         .class = &particle_body_class, .fallback = "none"},
        {"relation", &type_choice, "Of the value to the target.", AT(def.relation),
         .choices = fray_relation_names, .fallback = "`equal`, but `at_least` for `point_triangle`"},
        {TARGET, AT(def.target), .fallback = "the value as it is, but 0 for `point_triangle` and `custom`"},
        {"compliance", &type_number, "XPBD's: how far the value gives for a unit of force.",
         AT(def.compliance), RANGE(0, 1e15)},
        {"stiffness", &type_number, "Instead, PBD's: the share of the error that each substep removes.",
         AT(def.stiffness), RANGE(1e-12, 1), .fallback = "none"},
        {"break_at", &type_number, "It breaks when its force, either way, is above this.", AT(def.limit),
         RANGE(1e-15, 1e30), .endless = true},
        {"triangles", &type_any_table,
         "For the `volume` within a closed surface: triples of indices of `points`.", AT(triangles),
         .fallback = "one tetrahedron"},
        {"value", &type_function, "For `custom`: takes the points' positions and returns a number.",
         AT(value), .fallback = "none"},
        {"gradient", &type_function, "For `custom`: takes the same, and returns a vector for each.",
         AT(gradient), .fallback = "none"},
        {"visible", &type_boolean, "Whether a distance is drawn as a line.", AT(def.visible)},
        {0}},
    .defaults = defaults};

// Reading can run a script's metamethods, so bodies are looked up only when all the points have been read.
typedef struct GivenPoint {
    const BodyHandle *handle;
    bool indexed, placed;
    int index;
    Vec3 position;
} GivenPoint;

static GivenPoint read_point(Call *call, const ConstraintOptions *options, int number) {
    static const Option vector = {.type = &type_vector, METRES}, index = {.type = &type_integer};
    lua_State *lua = call->lua;
    const char *name = lua_pushfstring(lua, "points[%d]", number);
    lua_rawgeti(lua, options->points, number);
    int at = lua_gettop(lua);
    GivenPoint point = {.handle = script_to_object(lua, at, &body_class)};
    if (point.handle) return point;
    if (lua_istable(lua, at)) {
        lua_rawgeti(lua, at, 1);
        point.handle = script_to_object(lua, at + 1, &body_class);
        if (point.handle && lua_objlen(lua, at) > 2)
            script_fail(call, "'%s' must be { body, index } or { body, point }", name);
        if (point.handle) lua_rawgeti(lua, at, 2), at += 2;
        if (lua_isnil(lua, at)) return point;
    }
    point.indexed = lua_type(lua, at) == LUA_TNUMBER;
    if (point.indexed) {
        script_read(&(Slot){call, &index, name, at}, &point.index);
        if (!point.handle) point.handle = options->body;
        if (!point.handle) script_fail(call, "'%s' is a bare index, which needs 'body'", name);
    } else if (!(point.placed = type_vector.read(&(Slot){call, &vector, name, at}, &point.position))) {
        script_fail(call, "'%s' must be { body, index }, { body, point }, a rigid body or a point, not %s",
                    name, script_push_shown(lua, at));
    }
    return point;
}

static FrayConstraintPoint look_up(const Call *call, const GivenPoint *given, int number) {
    FrayConstraintPoint point = {.position = given->position};
    if (!given->handle) return point;
    char name[32];
    (void)snprintf(name, sizeof name, "points[%d]", number);
    point.body = script_live_body(call, given->handle, name);
    FrayBodyType type = fray_body_type(point.body);
    bool shaped = type == FRAY_BODY_RIGID || type == FRAY_BODY_COLLIDER;
    if (shaped == given->indexed)
        script_fail(call,
                    shaped ? "'%s' has an index, but %s has no particles; give a point on it"
                           : "'%s' needs the index of one of the particles of %s",
                    name, given->handle->name);
    if (!shaped) point.particle = script_particle_index(call, point.body, name, given->index);
    if (shaped && !given->placed) point.position = fray_body_center(point.body);
    return point;
}

static void read_points(Call *call, ConstraintOptions *options) {
    lua_State *lua = call->lua;
    if (!options->points && !(options->triangles && options->body)) script_fail(call, "'points' is missing");
    int count = options->points ? (int)lua_objlen(lua, options->points)
                                : fray_body_particle_count(script_live_body(call, options->body, "body"));
    GivenPoint *given = lua_newuserdata(lua, (size_t)count * sizeof *given);
    FrayConstraintPoint *points = lua_newuserdata(lua, (size_t)count * sizeof *points);
    // A metamethod could take a handle out of the script's table, so this one keeps them too.
    lua_createtable(lua, 0, 0);
    for (int k = 0, top = lua_gettop(lua); k < count; k++, lua_settop(lua, top)) {
        given[k] = options->points ? read_point(call, options, k + 1)
                                   : (GivenPoint){options->body, true, .index = k + 1};
        while (lua_gettop(lua) > top) lua_rawseti(lua, top, (int)lua_objlen(lua, top) + 1);
    }
    script_enter_scene(call, call->scene);
    for (int k = 0; k < count; k++) points[k] = look_up(call, &given[k], k + 1);
    options->def.points = points;
    options->def.point_count = count;
}

static void read_triangles(Call *call, ConstraintOptions *options) {
    lua_State *lua = call->lua;
    int count = 3 * (int)lua_objlen(lua, options->triangles), most = options->def.point_count;
    if (count == 0) script_fail(call, "'triangles' is empty");
    int *corners = lua_newuserdata(lua, (size_t)count * sizeof *corners);
    for (int i = 0, top = lua_gettop(lua); i < count; i++, lua_settop(lua, top)) {
        lua_rawgeti(lua, options->triangles, i / 3 + 1);
        bool triple = lua_istable(lua, -1) && lua_objlen(lua, -1) == 3;
        if (triple) lua_rawgeti(lua, -1, i % 3 + 1);
        double index = triple && lua_type(lua, -1) == LUA_TNUMBER ? lua_tonumber(lua, -1) : 0;
        if (!(index >= 1 && index <= most && index == floor(index)))
            script_fail(call, "'triangles[%d]' must be three indices from 1 to %d, not %s", i / 3 + 1, most,
                        script_push_shown(lua, top + 1));
        corners[i] = (int)index - 1;
    }
    options->def.corners = corners;
    options->def.corner_count = count;
}

static void check_keys(const Call *call, ConstraintOptions *options) {
    FrayConstraintKind kind = options->def.kind;
    if (script_given(call, "compliance") && script_given(call, "stiffness"))
        script_fail(call, "give 'compliance' or 'stiffness', not both");
    if (options->triangles && kind != FRAY_CONSTRAINT_VOLUME)
        script_fail(call, "'triangles' is only for type = \"volume\"");
    if (kind == FRAY_CONSTRAINT_CUSTOM && !(options->value && options->gradient))
        script_fail(call, "a custom constraint needs the functions 'value' and 'gradient'");
    if (kind != FRAY_CONSTRAINT_CUSTOM && (options->value || options->gradient))
        script_fail(call, "'value' and 'gradient' are only for type = \"custom\"");
    if (kind == FRAY_CONSTRAINT_POINT_TRIANGLE && !script_given(call, "relation"))
        options->def.relation = FRAY_AT_LEAST;
}

static void keep_functions(const Call *call, const ConstraintOptions *options, int id) {
    lua_State *lua = call->lua;
    script_push_internal(lua, "callbacks.keep");
    lua_pushvalue(lua, 1);
    lua_pushinteger(lua, id);
    lua_createtable(lua, 0, 2);
    lua_pushvalue(lua, options->value);
    lua_setfield(lua, -2, "value");
    lua_pushvalue(lua, options->gradient);
    lua_setfield(lua, -2, "gradient");
    lua_call(lua, 3, 0);
}

static int create(Call *call) {
    ConstraintOptions *options = call->options;
    check_keys(call, options);
    read_points(call, options);
    if (options->triangles) read_triangles(call, options);
    FrayError error;
    int id = fray_constraint_create(world_of(call), &options->def, &error);
    if (!id) script_fail(call, "%s", error.message);
    if (options->value) keep_functions(call, options, id);
    script_push_item(call->lua, 1, &constraint_class, (ItemHandle){call->scene, .id = id});
    return 1;
}

static const Table solver_options = {
    .options = (const Option[]){
        {"iterations", &type_integer, "Passes over the constraints in each of their substeps.",
         offsetof(FrayConstraintSettings, iterations), RANGE(1, 10000), .fallback = "4"},
        {"substeps", &type_integer,
         "Theirs, in each of the scene's. 0 gives 1,920 a second, or 1 if the scene sets its own `substeps`.",
         offsetof(FrayConstraintSettings, substeps), RANGE(0, 10000), .fallback = "0"},
        {0}}};

static FrayConstraintSettings *settings_of(const Call *call) {
    FrayConstraintSettings *settings = fray_constraint_settings(world_of(call));
    if (!settings) script_fail(call, "out of memory");
    return settings;
}

static void prefill_solver(Call *call) {
    script_enter_scene(call, call->self);
    *(FrayConstraintSettings *)call->options = *settings_of(call);
}

static int set_solver(Call *call) {
    *settings_of(call) = *(const FrayConstraintSettings *)call->options;
    return 0;
}

static int force(Call *call) {
    return script_return_number(call, fray_constraint_force(world_of(call), id_of(call)));
}
static int value(Call *call) {
    return script_return_number(call, fray_constraint_value(world_of(call), id_of(call)));
}
static int target(Call *call) {
    return script_return_number(call, fray_constraint_target(world_of(call), id_of(call)));
}

static int set_target(Call *call) {
    FrayError error;
    if (!fray_constraint_set_target(world_of(call), id_of(call), call->arguments[0].number, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int move_to(Call *call) {
    FrayError error;
    if (!fray_constraint_move_to(world_of(call), id_of(call), call->arguments[0].vector, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int remove_constraint(Call *call) {
    fray_constraint_remove(world_of(call), id_of(call));
    return 0;
}

static int removed(Call *call) {
    lua_pushboolean(call->lua, !fray_constraint_exists(world_of(call), id_of(call)));
    return 1;
}

static const Table break_record = {
    (const Option[]){
        {"constraint", &type_object, "The one that broke.", .class = &constraint_class, .required = true},
        {"position", &type_vector, "The middle of its points.", offsetof(FrayEvent, position), "m",
         .required = true},
        {"time", &type_number, "When.", offsetof(FrayEvent, time), "s", .required = true},
        {"force", &type_number, "As it broke.", offsetof(FrayEvent, tension), .required = true},
        {0}},
    .name = "Break", .about = "What a `break` callback gets."};

void script_push_break(lua_State *lua, int owner, const FrayEvent *event) {
    script_push_record(lua, &break_record, event);
    script_push_item(lua, owner, &constraint_class,
                     (ItemHandle){lua_touserdata(lua, owner), .id = event->constraint});
    lua_setfield(lua, -2, "constraint");
}

static const Method constructors[] = {
    {"constraint",
     "Holds a value of some points to a target.",
     {{"options", &type_table, .table = &constraint_options, .required = true}},
     "Constraint",
     .run = create},
    {"set_constraint_solver",
     "Changes the keys that are given.",
     {{"options", &type_table, .table = &solver_options, .required = true}},
     .run = set_solver,
     .prefill = prefill_solver},
    {0}};

static const Method methods[] = {
    {"force",
     "In the last substep, and positive when it holds the value down: N for a length, N m for an angle, Pa "
     "for a volume.",
     .returns = "number", .run = force},
    {"value", "What it measures. For `position`, the distance between its points.", .returns = "number",
     .run = value},
    {"target", "What it holds that to.", .returns = "number", .run = target},
    {"set_target", "Changes that.", {{TARGET, .required = true}}, .run = set_target},
    {"move_to",
     "Its last point in space travels there during the next frame.",
     {{"position", &type_vector, METRES, .required = true}},
     .run = move_to},
    {"remove", "Ends it.", .run = remove_constraint},
    {"removed", "Whether it has broken or been removed, or has lost a body or a particle.",
     .returns = "boolean", .run = removed, .anytime = true},
    {0}};

const Binding constraint_binding = {
    135, "Constraints", "[The guide](particles.md#constraints) says what each type measures.",
    .sets = {{&scene_class, constructors}, {&constraint_class, methods}}, .tables = {&break_record}};
