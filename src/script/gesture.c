#include "script/gesture.h"

#include "script/snapshot.h"
#include "solvers/rigid/rigid.h"
#include "world/hand.h"

static const char *const names[] = {
    [FRAY_GESTURE_GRAB] = "grab",   [FRAY_GESTURE_PULL] = "pull", [FRAY_GESTURE_DROP] = "drop",
    [FRAY_GESTURE_CARRY] = "carry", [FRAY_GESTURE_CUT] = "cut",   NULL};

// As an action, a gesture is its name, its body's slot and generation if it has one, and its points.
static bool has_body(FrayGestureKind kind) { return kind == FRAY_GESTURE_GRAB || kind == FRAY_GESTURE_CARRY; }
static int point_count(FrayGestureKind kind) {
    return kind == FRAY_GESTURE_CUT ? 3 : kind != FRAY_GESTURE_DROP;
}

static bool perform(FrayWorld *world, FrayGesture gesture, FrayError *error) {
    FrayBody *body = fray_world_body(world, gesture.body);
    const Vec3 *points = gesture.points;
    if (gesture.kind == FRAY_GESTURE_GRAB) return body && fray_hand_grab(body, points[0]);
    if (gesture.kind == FRAY_GESTURE_CUT)
        return fray_world_cut(world, &(FrayBlade){points[0], {points[1], points[2]}}, error);
    if (gesture.kind == FRAY_GESTURE_PULL) fray_hand_move(world, points[0]);
    if (gesture.kind == FRAY_GESTURE_DROP) fray_hand_release(world);
    if (body && fray_body_type(body) == FRAY_BODY_COLLIDER) fray_collider_move_to(body, points[0]);
    return true;
}

static bool record(FrayScript *script, FrayGesture gesture, FrayError *error) {
    lua_State *lua = script_begin(script, "replay.add");
    lua_pushstring(lua, names[gesture.kind]);
    if (has_body(gesture.kind)) {
        lua_pushnumber(lua, gesture.body.index);
        lua_pushnumber(lua, gesture.body.generation);
    }
    for (int i = 0; i < 3 * point_count(gesture.kind); i++)
        lua_pushnumber(lua, v3_at(gesture.points[i / 3], i % 3));
    return script_run(script, 0, error);
}

bool fray_script_gesture(FrayScript *script, FrayGesture gesture, FrayError *error) {
    if (script->def.replay) return gesture.kind != FRAY_GESTURE_GRAB;
    return perform(script->scene->world, gesture, error) &&
           (!script->def.record_input || record(script, gesture, error));
}

Vec3 script_check_point(lua_State *lua, int first) {
    return v3(luaL_checknumber(lua, first), luaL_checknumber(lua, first + 1),
              luaL_checknumber(lua, first + 2));
}

int script_play_gesture(lua_State *lua) {
    FrayGesture gesture = {.kind = (FrayGestureKind)luaL_checkoption(lua, 2, NULL, names)};
    int first = has_body(gesture.kind) ? 5 : 3;
    if (has_body(gesture.kind))
        gesture.body = (FrayBodyId){(uint32_t)luaL_checkinteger(lua, 3), (uint32_t)luaL_checkinteger(lua, 4)};
    for (int i = 0; i < point_count(gesture.kind); i++)
        gesture.points[i] = script_check_point(lua, first + 3 * i);
    FrayError error = {0};
    perform(((const Scene *)lua_touserdata(lua, 1))->world, gesture, &error);
    return error.kind == FRAY_ERROR_NONE ? 0 : luaL_error(lua, "%s", error.message);
}
