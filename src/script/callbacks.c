#include "script/callbacks.h"

#include "script/handles.h"
#include "solvers/particles/particles.h"
#include "world/callbacks.h"

// What a step keeps on the stack, above its scene.
enum { HANDLER = 2, RUN_FIELD, RUN_CONSTRAINT, PROBLEM };

typedef struct Stepping {
    lua_State *lua;
    FrayScript *script;
    Scene *scene;
    bool failed;
} Stepping;

// Pushes the error handler and a function of callbacks.lua, and the scene as its first argument. Nothing here
// may raise an error, which would leave the world in the middle of a step.
static void begin_call(const Stepping *stepping, int function) {
    lua_pushvalue(stepping->lua, HANDLER);
    lua_pushvalue(stepping->lua, function);
    lua_pushvalue(stepping->lua, 1);
}

// Being called from C, the script's function can't yield either.
static void end_call(Stepping *stepping, int argument_count) {
    lua_State *lua = stepping->lua;
    int handler = lua_gettop(lua) - argument_count - 2;
    stepping->scene->in_callback = true;
    stepping->script->in_engine = false;
    stepping->failed = lua_pcall(lua, argument_count + 1, 0, handler) != 0;
    stepping->script->in_engine = true;
    stepping->scene->in_callback = false;
    if (stepping->failed) lua_replace(lua, PROBLEM);
    lua_settop(lua, handler - 1);
}

static void call_field(void *context, FrayBody *body, int id, const FrayFieldArrays *arrays) {
    Stepping *stepping = context;
    if (stepping->failed) return;
    begin_call(stepping, RUN_FIELD);
    lua_pushinteger(stepping->lua, fray_body_id(body).index);
    lua_pushinteger(stepping->lua, id);
    lua_pushlightuserdata(stepping->lua, (void *)arrays);
    end_call(stepping, 3);
    // What a failed field left behind may not be finite.
    for (int i = 0; i < arrays->count && stepping->failed; i++) v3_put(arrays->force, i, v3(0, 0, 0));
}

static double call_constraint(void *context, int id, int count, const Vec3 *points, Vec3 *gradient) {
    Stepping *stepping = context;
    double value = 0;
    if (!stepping->failed) {
        begin_call(stepping, RUN_CONSTRAINT);
        lua_pushinteger(stepping->lua, id);
        lua_pushinteger(stepping->lua, count);
        lua_pushlightuserdata(stepping->lua, (void *)points);
        lua_pushlightuserdata(stepping->lua, gradient);
        lua_pushlightuserdata(stepping->lua, &value);
        end_call(stepping, 5);
    }
    for (int k = 0; k < count && stepping->failed; k++) gradient[k] = v3(0, 0, 0);
    return stepping->failed ? 0 : value;
}

// Without the functions, a snapshot's custom fields would silently do nothing, so they are always given.
bool script_step_world(lua_State *lua, Scene *scene, FrayError *error) {
    lua_settop(lua, 1);
    script_push_internal(lua, "place.note");
    script_push_internal(lua, "callbacks.run_field");
    script_push_internal(lua, "callbacks.run_constraint");
    lua_pushnil(lua);
    Stepping stepping = {lua, script_of(lua), scene, false};
    *fray_world_callbacks(scene->world) = (FrayCallbacks){&stepping, call_field, call_constraint};
    bool stepped = fray_world_step(scene->world, error);
    *fray_world_callbacks(scene->world) = (FrayCallbacks){0};
    if (!stepping.failed) return stepped;
    lua_getfenv(lua, 1);
    lua_createtable(lua, 1, 0);
    lua_pushvalue(lua, PROBLEM);
    lua_rawseti(lua, -2, 1);
    lua_setfield(lua, -2, "callback_error");
    return stepped;
}
