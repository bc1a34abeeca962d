// What recorded input needs from C; lua/fray/internal/replay.lua does the rest.
#include "base/machine.h"
#include "io/file.h"
#include "script/snapshot.h"

// native.get_camera(scene): its position, target and field of view as seven numbers, or none until it is
// placed.
static int get_camera(lua_State *lua) {
    const FrayView *view = &((const Scene *)lua_touserdata(lua, 1))->view;
    if (!view->camera_placed) return 0;
    Vec3 position = view->camera.position, target = view->camera.target;
    double values[] = {position.x, position.y, position.z, target.x, target.y, target.z, view->camera.fov};
    for (int i = 0; i < COUNT_OF(values); i++) lua_pushnumber(lua, values[i]);
    return COUNT_OF(values);
}

static int set_camera(lua_State *lua) {
    FrayView *view = &((Scene *)lua_touserdata(lua, 1))->view;
    view->camera =
        (FrayCamera){script_check_point(lua, 2), script_check_point(lua, 5), luaL_checknumber(lua, 8)};
    view->camera_placed = true;
    return 0;
}

static int set_width(lua_State *lua) {
    script_of(lua)->width = luaL_checknumber(lua, 1);
    return 0;
}

// native.machine(): the release and the instruction set, which the bits of a run depend on.
static int machine(lua_State *lua) {
    lua_pushfstring(lua, "fray-" FRAY_VERSION "-%s", fray_isa_name(fray_isa()));
    return 1;
}

const luaL_Reg script_replay_natives[] = {{"get_camera", get_camera},
                                          {"set_camera", set_camera},
                                          {"set_width", set_width},
                                          {"machine", machine},
                                          {"play_gesture", script_play_gesture},
                                          {0}};

int64_t fray_script_replay_frames(const FrayScript *script) { return script->replay_frames; }

// None of the script's own code runs, so this works after a fatal error too.
bool fray_script_write_input(FrayScript *script, const char *path, const char *scene, FrayError *error) {
    lua_State *lua = script_begin(script, "entry.recorded_input");
    lua_pushstring(lua, scene);
    if (lua_pcall(lua, 1, 1, 0) != 0)
        return fray_fail(error, FRAY_ERROR_INPUT, "cannot write '%s': %s", path, lua_tostring(lua, -1));
    size_t size = 0;
    const char *text = lua_tolstring(lua, -1, &size);
    return fray_file_write(path, text, size, error);
}
