#include "script/callbacks.h"
#include "script/handles.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// Lua's collector can't see a world's memory, so each new scene counts as this much work for it.
enum { SCENE_KILOBYTES = 256 };

void script_enter_scene(Call *call, Scene *scene) {
    call->scene = scene;
    if (!scene->world) script_fail(call, "the scene has been collected");
    if (call->method->anytime) return;
    if (scene->building)
        script_fail(call, "can't be called from a function that describes a body being made");
    if (scene->in_callback)
        script_fail(call, "can't be called from a force field or a constraint; use a 'step' callback");
    if (scene->diverged) script_fail(call, "the scene has diverged, and its state means nothing");
}

static void resolve(Call *call) { script_enter_scene(call, call->self); }

static int collect(lua_State *lua) {
    Scene *scene = lua_touserdata(lua, 1);
    if (scene->world) fray_world_destroy(scene->world);
    scene->world = NULL;
    return 0;
}

// A field is pushed with its object at index 1.
static void push_data(lua_State *lua, const Option *option, const void *value) {
    (void)option, (void)value;
    lua_getfenv(lua, 1);
    lua_getfield(lua, -1, "data");
    lua_remove(lua, -2);
}

static int assign(lua_State *lua) {
    if (lua_type(lua, 2) != LUA_TSTRING || strcmp(lua_tostring(lua, 2), "state") != 0)
        script_fail(&(Call){.lua = lua},
                    "can't set %s on a scene; use its methods, or keep your data in scene.state",
                    script_push_shown(lua, 2));
    if (!lua_istable(lua, 3))
        script_fail(&(Call){.lua = lua}, "scene.state must be a table, not %s", script_push_shown(lua, 3));
    lua_getfenv(lua, 1);
    lua_pushvalue(lua, 3);
    lua_setfield(lua, -2, "data");
    return 0;
}

static const Type type_data = {"table", "a table", NULL, push_data};

const Class scene_class = {
    "Scene",
    "scene",
    "a scene",
    .resolve = resolve,
    .fields =
        (const Option[]){
            {"state", &type_data,
             .about = "The script's own data, which snapshots save. It starts empty, and may be assigned."},
            {0}},
    .metamethods = (const luaL_Reg[]){{"__gc", collect}, {"__newindex", assign}, {0}}};

static void wind_defaults(void *out) { *(FrayWind *)out = fray_wind_def(); }

#define WIND_VELOCITY "velocity", &type_vector, "The mean velocity.", .unit = "m/s", WITHIN(1e4)

static const Table wind_options = {
    (const Option[]){
        {WIND_VELOCITY, .offset = offsetof(FrayWind, velocity)},
        {"gust", &type_number, "The size of the gusts, as a fraction of the speed.", offsetof(FrayWind, gust),
         RANGE(0, 100)},
        {"gust_size", &type_number, "How far a gust reaches.", offsetof(FrayWind, gust_size), SIZE_IN_METRES},
        {"density", &type_number, "Of the air; 0 is a vacuum.", offsetof(FrayWind, density), "kg/m³",
         RANGE(0, 1e5)},
        {0}},
    wind_defaults, "Wind",
    "Moving air, which drags on strands and rigid bodies. A vector alone is its velocity."};

static bool read_wind(const Slot *slot, void *out) {
    static const Option velocity = {WIND_VELOCITY};
    lua_State *lua = slot->call->lua;
    FrayWind *wind = out;
    *wind = fray_wind_def();
    Slot vector = {slot->call, &velocity, *slot->name ? slot->name : "wind", slot->index};
    if (type_vector.read(&vector, &wind->velocity)) return true;
    if (!lua_istable(lua, slot->index)) return false;
    if (lua_objlen(lua, slot->index) > 0) script_reject(&vector);
    script_read_table(slot, &wind_options, wind);
    return true;
}

static const Type type_wind = {"Vector|Wind", "a vector or { velocity, gust, gust_size, density }", read_wind,
                               NULL};

typedef struct SceneOptions {
    FrayWorldDef world;
    FrayWind wind;
    const char *title;
    double duration, speed;
} SceneOptions;

static void scene_defaults(void *out) {
    *(SceneOptions *)out = (SceneOptions){.world = fray_world_def(), .speed = 1};
}

#define AT(field) .offset = offsetof(SceneOptions, field)
#define GRAVITY "gravity", &type_vector, "The acceleration of free fall.", .unit = "m/s²", WITHIN(1e9)
#define DAMPING                                                                                              \
    "damping", &type_number, "Slows all motion, and never changes a state of rest.", .unit = "1/s",          \
                                                                                     RANGE(0, 1e6)

#define SPEED                                                                                                \
    "speed", &type_number,                                                                                   \
        "Simulated seconds for each second in the window or a recording. For smooth slow motion, raise "     \
        "`fps` as much.",                                                                                    \
        RANGE(1e-6, 1000)

static const Table scene_options = {
    (const Option[]){
        {"title", &type_string, "Shown on the window.", AT(title), .fallback = "the script's name"},
        {"duration", &type_number, "Where a headless run ends.", AT(duration), .unit = "s", RANGE(1e-6, 1e7),
         .fallback = "none"},
        {"fps", &type_number, "Frames a simulated second.", AT(world.fps), RANGE(0.01, 1e6)},
        {SPEED, AT(speed)},
        {GRAVITY, AT(world.gravity)},
        {DAMPING, AT(world.damping)},
        {"wind", &type_wind, "The air and how it moves.", AT(wind), .fallback = "no air"},
        {"substeps", &type_integer, "The least number a frame; 0 lets the engine choose.", AT(world.substeps),
         RANGE(0, 10000)},
        {"seed", &type_integer, "Seeds the gusts and `scene:random`.", AT(world.seed)},
        {"backend", &type_choice,
         "Where its bodies run; see [GL compute](gl.md). `--backend cpu` or `gl` overrides it.",
         AT(world.backend), .choices = fray_backend_names},
        {0}},
    .defaults = scene_defaults};

static FrayWorldDef with_backend(const FrayScriptDef *script, FrayWorldDef def) {
    const char *flag = script->backend ? script->backend : "";
    def.cpu_only = strcmp(flag, "cpu") == 0;
    if (strcmp(flag, "gl") == 0) def.backend = FRAY_BACKEND_GL;
    if (!*flag && script->prefers_cpu && def.backend == FRAY_BACKEND_AUTO) def.backend = FRAY_BACKEND_CPU;
    return def;
}

static int create(Call *call) {
    lua_State *lua = call->lua;
    const SceneOptions *options = call->options;
    lua_gc(lua, LUA_GCSTEP, SCENE_KILOBYTES);
    Scene *scene = script_new_object(lua, &scene_class, sizeof *scene);
    FrayError error;
    FrayWorldDef def = with_backend(&call->script->def, options->world);
    scene->world = fray_world_create(&def, &error);
    if (!scene->world) script_fail(call, "%s", error.message);
    if (script_given(call, "wind")) fray_world_set_wind(scene->world, options->wind);
    scene->view = fray_view_def();
    scene->random.state = fray_mix((uint64_t)options->world.seed);
    scene->duration = options->duration;
    scene->speed = options->speed;
    script_copy_text(scene->title, sizeof scene->title,
                     options->title ? options->title : call->script->folders.name);

    script_push_internal(lua, "frame.new_state");
    lua_pushvalue(lua, -2);
    lua_pushnumber(lua, options->world.fps);
    lua_pushnumber(lua, options->duration);
    lua_call(lua, 3, 1);
    lua_setfenv(lua, -2);
    return 1;
}

static FrayWorld *world(const Call *call) { return call->scene->world; }

static int get_time(Call *call) { return script_return_number(call, fray_world_time(world(call))); }
static int get_frame(Call *call) { return script_return_number(call, (double)fray_world_frame(world(call))); }
static int get_gravity(Call *call) {
    return script_return_vector(call, fray_world_settings(world(call))->gravity);
}
static int wind_at(Call *call) {
    return script_return_vector(call, fray_world_wind_at(world(call), call->arguments[0].vector));
}

static int get_hash(Call *call) {
    char text[17];
    (void)snprintf(text, sizeof text, "%016" PRIx64, fray_world_hash(world(call)));
    lua_pushstring(call->lua, text);
    return 1;
}

static int stop(Call *call) {
    call->scene->stopped = true;
    lua_getfenv(call->lua, 1);
    set_flag(call->lua, "interrupted", true);
    return 0;
}

static int get_stopped(Call *call) {
    lua_pushboolean(call->lua, call->scene->stopped);
    return 1;
}

static int set_gravity(Call *call) {
    fray_world_set_gravity(world(call), call->arguments[0].vector);
    return 0;
}

static int set_damping(Call *call) {
    fray_world_set_damping(world(call), call->arguments[0].number);
    return 0;
}

static int get_speed(Call *call) { return script_return_number(call, call->scene->speed); }

static int set_speed(Call *call) {
    call->scene->speed = call->arguments[0].number;
    return 0;
}

static int set_wind(Call *call) {
    fray_world_set_wind(world(call), *(const FrayWind *)call->options);
    return 0;
}

static int list_bodies(Call *call) {
    int count = fray_world_body_count(world(call));
    lua_createtable(call->lua, count, 0);
    for (int i = 0; i < count; i++) {
        script_push_body(call->lua, 1, fray_body_id(fray_world_body_at(world(call), i)));
        lua_rawseti(call->lua, -2, i + 1);
    }
    return 1;
}

static int draw_random(Call *call) {
    const Argument *first = &call->arguments[0], *second = &call->arguments[1];
    double fraction = fray_random_between(&call->scene->random, 0, 1);
    if (!first->given && !second->given) return script_return_number(call, fraction);
    double low = second->given && first->given ? first->integer : 1;
    double high = second->given ? second->integer : first->integer;
    if (low > high) script_fail(call, "there is no whole number from %g to %g", low, high);
    return script_return_number(call, low + floor(fraction * (high - low + 1)));
}

static int draw_uniform(Call *call) {
    return script_return_number(call, fray_random_between(&call->scene->random, call->arguments[0].number,
                                                          call->arguments[1].number));
}

typedef struct RayOptions {
    double range;
    const BodyHandle *ignore;
} RayOptions;

static void ray_defaults(void *out) { ((RayOptions *)out)->range = INFINITY; }

static const Table ray_options = {
    (const Option[]){{"range", &type_number, "How far to look.", offsetof(RayOptions, range), "m",
                      RANGE(0, 1e9), .endless = true},
                     {"ignore", &type_object, "A body that the ray passes through.",
                      offsetof(RayOptions, ignore), .class = &body_class},
                     {0}},
    .defaults = ray_defaults};

static const Table hit_record = {
    (const Option[]){
        {"body", &type_object, "What was hit.", .class = &body_class, .required = true},
        {"position", &type_vector, "Where.", offsetof(FrayRayHit, position), "m", .required = true},
        {"normal", &type_vector, "Of the surface, facing the ray.", offsetof(FrayRayHit, normal),
         .required = true},
        {"distance", &type_number, "From the origin.", offsetof(FrayRayHit, distance), "m", .required = true},
        {"u", &type_number, "The place on a strand; nil for other bodies.",
         .offset = offsetof(FrayRayHit, u)},
        {0}},
    .name = "RayHit", .about = "What `scene:raycast` returns."};

static int raycast(Call *call) {
    const RayOptions *options = call->options;
    const FrayBody *ignored = options->ignore ? script_live_body(call, options->ignore, "ignore") : NULL;
    FrayRayHit hit;
    if (!fray_world_raycast(world(call), call->arguments[0].vector, call->arguments[1].vector,
                            min_of(options->range, 1e9), ignored, &hit)) {
        lua_pushnil(call->lua);
        return 1;
    }
    script_push_record(call->lua, &hit_record, &hit);
    script_push_body(call->lua, 1, hit.body);
    lua_setfield(call->lua, -2, "body");
    if (hit.u < 0) {
        lua_pushnil(call->lua);
        lua_setfield(call->lua, -2, "u");
    }
    return 1;
}

typedef struct Stats {
    double step_seconds, substeps, iterations;
    int contacts, bodies;
} Stats;

static const Table stats_record = {
    (const Option[]){
        {"step_seconds", &type_number, "Wall time in the engine so far.", offsetof(Stats, step_seconds), "s",
         .required = true},
        {"stage_seconds", &type_any_table, "The same by the name of each stage.", .unit = "s",
         .required = true},
        {"substeps", &type_number, "So far.", offsetof(Stats, substeps), .required = true},
        {"iterations", &type_number, "Of the solver, so far.", offsetof(Stats, iterations), .required = true},
        {"contacts", &type_integer, "Points that carried load in the last substep.",
         offsetof(Stats, contacts), .required = true},
        {"bodies", &type_integer, "How many there are.", offsetof(Stats, bodies), .required = true},
        {0}},
    .name = "Stats", .about = "What `scene:stats` returns."};

static int get_stats(Call *call) {
    const FrayStats *stats = fray_world_stats(world(call));
    script_push_record(call->lua, &stats_record,
                       &(Stats){stats->step_seconds, (double)stats->substeps, (double)stats->iterations,
                                stats->contacts, fray_world_body_count(world(call))});
    lua_newtable(call->lua);
    for (int stage = 0; stage < FRAY_STAGE_COUNT; stage++)
        set_number(call->lua, fray_stage_names[stage], stats->stage_seconds[stage]);
    lua_setfield(call->lua, -2, "stage_seconds");
    return 1;
}

// native.step(scene): the time and frame reached, or nil, a message and whether the scene has diverged.
static int native_step(lua_State *lua) {
    Scene *scene = lua_touserdata(lua, 1);
    FrayError error;
    FrayScript *script = script_of(lua);
    script_allow_step(lua);
    script->in_engine = true;
    bool stepped = script_step_world(lua, scene, &error);
    script->in_engine = false;
    script_print_warnings();
    if (stepped) {
        lua_pushnumber(lua, fray_world_time(scene->world));
        lua_pushnumber(lua, (double)fray_world_frame(scene->world));
        return 2;
    }
    scene->diverged = error.kind == FRAY_ERROR_DIVERGED;
    lua_pushnil(lua);
    lua_pushstring(lua, error.message);
    lua_pushboolean(lua, scene->diverged);
    return 3;
}

static const Method functions[] = {
    {"scene",
     "A new, empty scene: it has no floor. A script returns the one that `fray run` should run.",
     {{"options", &type_table, .table = &scene_options}},
     "Scene",
     .run = create},
    {0}};

static const Method methods[] = {
    {"step", "Advances one frame. It is an error within one of the same scene's frames.",
     .lua = "frame.step"},
    {"advance",
     "Steps `round(seconds * fps)` frames, or until a callback calls `scene:stop()`.",
     {{"seconds", &type_number, .unit = "s", RANGE(0, 1e5), .required = true}},
     .lua = "frame.advance"},
    {"stop", "Ends the run, or the `scene:advance` under way, after this frame.", .run = stop,
     .anytime = true},
    {"stopped", "Whether `scene:stop()` has been called.", .returns = "boolean", .run = get_stopped,
     .anytime = true},
    {"time", "Simulated seconds so far.", .returns = "number", .run = get_time, .anytime = true},
    {"frame", "Frames so far.", .returns = "integer", .run = get_frame, .anytime = true},
    {"hash", "A digest of the state. Equal runs on one machine give equal digests.", .returns = "string",
     .run = get_hash},
    {"bodies", "A new list of the bodies, oldest first.", .returns = "Body[]", .run = list_bodies},
    {"gravity", "The acceleration of free fall.", .returns = "Vec", .run = get_gravity, .anytime = true},
    {"set_gravity", "Changes gravity.", {{GRAVITY, .required = true}}, .run = set_gravity},
    {"set_damping", "Changes the damping.", {{DAMPING, .required = true}}, .run = set_damping},
    {"speed", "How fast the scene is shown: 1 is real time.", .returns = "number", .run = get_speed,
     .anytime = true},
    {"set_speed",
     "Slows or hastens the showing, and never changes the simulation.",
     {{SPEED, .required = true}},
     .run = set_speed,
     .anytime = true},
    {"set_wind",
     "Replaces the wind.",
     {{"wind", &type_wind, .table = &wind_options, .required = true}},
     .run = set_wind},
    {"wind_at",
     "The air's velocity at a point, gusts included.",
     {{"point", &type_vector, METRES, .required = true}},
     "Vec",
     .run = wind_at},
    {"raycast",
     "The nearest body along a ray, or nil.",
     {{"origin", &type_vector, METRES, .required = true},
      {"direction", &type_direction, .required = true},
      {"options", &type_table, .table = &ray_options}},
     "RayHit?",
     .run = raycast},
    {"random",
     "Like `math.random`, from the scene's own `seed`: a fraction in [0, 1), or a whole number from 1 "
     "to `m`, or from `m` to `n`.",
     {{"m", &type_integer, .required = false}, {"n", &type_integer, .required = false}},
     "number",
     .run = draw_random,
     .anytime = true},
    {"uniform",
     "Any number between two, from the same sequence.",
     {{"low", &type_number, WITHIN(1e15), .required = true},
      {"high", &type_number, WITHIN(1e15), .required = true}},
     "number",
     .run = draw_uniform,
     .anytime = true},
    {"stats", "What the engine has done so far.", .returns = "Stats", .run = get_stats, .anytime = true},
    {"report",
     "Sets figures for `--report` and `fray bench`, as `{ name = number }`.",
     {{"figures", &type_any_table, .required = true}},
     .lua = "frame.report",
     .anytime = true},
    {0}};

const Binding scene_binding = {40,
                               "Scenes",
                               "Several scenes may exist at once. Their bodies don't mix.",
                               {{&fray_module, functions}, {&scene_class, methods}},
                               {&wind_options, &hit_record, &stats_record},
                               (const luaL_Reg[]){{"step", native_step}, {0}}};
