// Reads what lua/fray/internal/series.lua gathers.
#include "script/series.h"

#include "script/state.h"
#include <string.h>

typedef struct Request {
    const char *function;
    FraySeriesList *list;
} Request;

double script_number_field(lua_State *lua, const char *key) {
    lua_getfield(lua, -1, key);
    double value = lua_isnumber(lua, -1) ? lua_tonumber(lua, -1) : NAN;
    lua_pop(lua, 1);
    return value;
}

static bool read_series(lua_State *lua, FraySeries *series) {
    lua_getfield(lua, -1, "name");
    lua_getfield(lua, -2, "axis");
    series->name = strdup(lua_tostring(lua, -2));
    series->axis = *luaL_optstring(lua, -1, "");
    lua_pop(lua, 2);
    series->failure_frame = script_number_field(lua, "failure_frame");
    if (!series->name || !array_resize(series->samples, (int)lua_objlen(lua, -1))) return false;
    for (int i = 0; i < series->samples.count; i++) {
        lua_rawgeti(lua, -1, i + 1);
        series->samples.items[i] =
            (FraySample){script_number_field(lua, "frame"),  script_number_field(lua, "time"),
                         script_number_field(lua, "actual"), script_number_field(lua, "expected"),
                         script_number_field(lua, "low"),    script_number_field(lua, "high")};
        lua_pop(lua, 1);
    }
    return true;
}

static int read_list(lua_State *lua) {
    const Request *request = lua_touserdata(lua, 1);
    script_push_internal(lua, request->function);
    lua_call(lua, 0, 1);
    for (int i = 0; i < (int)lua_objlen(lua, -1); i++) {
        lua_rawgeti(lua, -1, i + 1);
        if (!array_push(*request->list, (FraySeries){0}) || !read_series(lua, &request->list->items[i]))
            return luaL_error(lua, "out of memory");
        lua_pop(lua, 1);
    }
    return 0;
}

// None of the script's own code runs, so this works after a fatal error too.
static bool gather(FrayScript *script, Request request, FrayError *error) {
    lua_settop(script->lua, 0);
    return lua_cpcall(script->lua, read_list, &request) == 0 ||
           fray_fail(error, FRAY_ERROR_MEMORY, "cannot gather the probes: %s", lua_tostring(script->lua, -1));
}

bool fray_script_probes(FrayScript *script, FraySeriesList *list, FrayError *error) {
    return gather(script, (Request){"entry.probes", list}, error);
}

bool fray_script_recent_probes(FrayScript *script, FraySeriesList *list, FrayError *error) {
    return gather(script, (Request){"entry.recent_probes", list}, error);
}

bool fray_script_evidence(FrayScript *script, FraySeriesList *list, FrayError *error) {
    return gather(script, (Request){"series.evidence", list}, error);
}

// Leaves the result at index 1.
static bool look_up(const FrayScript *script, const char *function) {
    lua_settop(script->lua, 0);
    script_push_internal(script->lua, function);
    return lua_pcall(script->lua, 0, 1, 0) == 0 && lua_toboolean(script->lua, 1);
}

bool fray_script_check_failed(FrayScript *script) { return look_up(script, "series.failed"); }

void fray_series_free(FraySeriesList *list) {
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].name);
        array_free(list->items[i].samples);
    }
    array_free(*list);
}

const FrayWorld *fray_script_suspect(FrayScript *script, FrayView *view) {
    const Scene *scene =
        look_up(script, "series.suspect") ? script_to_object(script->lua, 1, &scene_class) : NULL;
    if (!scene || !scene->world) return NULL;
    *view = script_placed_view(scene);
    return scene->world;
}
