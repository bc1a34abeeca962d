// The program's way in. Each function calls its namesake in lua/fray/internal/entry.lua.
#include "script/files.h"

#include "gl/solvers.h"
#include <string.h>

enum { DEFAULT_WIDTH = 1280 };

// Results and strings stay on the stack until the next call begins.
static lua_State *begin(const FrayScript *script, const char *function) {
    lua_State *lua = script->lua;
    lua_settop(lua, 0);
    script_push_internal(lua, "place.explain");
    script_push_internal(lua, function);
    return lua;
}

static bool succeeded(const FrayScript *script, int status, FrayError *error) {
    if (script->fatal.kind != FRAY_ERROR_NONE)
        return fray_fail(error, script->fatal.kind, "%s", script->fatal.message);
    if (status == 0) return true;
    if (status == LUA_ERRMEM)
        return fray_fail(error, FRAY_ERROR_MEMORY, "%s: out of memory", script->def.path);
    const char *message = lua_tostring(script->lua, -1);
    const char *overflow = message ? strstr(message, "stack overflow") : NULL;
    if (*script->overflow.place && (overflow || status == LUA_ERRERR))
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "%s: stack overflow; does a function call itself without end?",
                         script->overflow.place);
    if (status == LUA_ERRERR || !message)
        return fray_fail(error, FRAY_ERROR_INPUT, "%s: stack overflow", script->def.path);
    return fray_fail(error, FRAY_ERROR_INPUT, "%s", message);
}

// Calls what `begin` pushed, with the arguments pushed since. The results start at index 2.
static bool run(FrayScript *script, int result_count, FrayError *error) {
    script->stack_base = __builtin_frame_address(0);
    int status = script_call_interruptibly(script, lua_gettop(script->lua) - 2, result_count, 1);
    script->stack_base = NULL;
    return succeeded(script, status, error);
}

lua_State *script_begin(const FrayScript *script, const char *function) { return begin(script, function); }
bool script_run(FrayScript *script, int result_count, FrayError *error) {
    return run(script, result_count, error);
}

// For the library's own look-ups, which run no code of the script's and must work after a fatal error.
static bool look_up(const FrayScript *script, const char *function, int index, int result_count) {
    lua_State *lua = begin(script, function);
    lua_pushinteger(lua, index + 1);
    return lua_pcall(lua, 1, result_count, 0) == 0 && !lua_isnil(lua, 2);
}

static int prepare(lua_State *lua) {
    script_open_modules(lua, lua_touserdata(lua, 1));
    return 0;
}

static bool start(FrayScript *script, FrayError *error) {
    if (!script_find_folders(&script->folders, &script->def, error)) return false;
    script->lua = luaL_newstate();
    if (!script->lua) return fray_out_of_memory(error);
    script_watch_stack(script);
    return succeeded(script, lua_cpcall(script->lua, prepare, script), error);
}

static FrayScript *create(const FrayScriptDef *def, FrayError *error) {
    FrayScript *script = calloc(1, sizeof *script);
    if (!script) {
        (void)fray_out_of_memory(error);
        return NULL;
    }
    script->def = *def;
    script->width = DEFAULT_WIDTH;
    if (start(script, error)) return script;
    fray_script_close(script);
    return NULL;
}

FrayScript *fray_script_open(const FrayScriptDef *def, FrayError *error) {
    fray_gl_install();
    FrayScript *script = create(def, error);
    if (!script) return NULL;
    begin(script, "entry.open");
    if (!run(script, 2, error)) {
        fray_script_close(script);
        return NULL;
    }
    script->scene = script_to_object(script->lua, 2, &scene_class);
    script->replay_frames = (int64_t)lua_tonumber(script->lua, 3);
    return script;
}

void fray_script_close(FrayScript *script) {
    if (!script) return;
    if (script->lua) script_unwatch_stack(script);
    if (script->lua && !script->abandoned) lua_close(script->lua);
    script_free_folders(&script->folders);
    free(script);
}

FrayWorld *fray_script_world(const FrayScript *script) { return script->scene ? script->scene->world : NULL; }
FrayView *fray_script_view(const FrayScript *script) { return &script->scene->view; }
const char *fray_script_title(const FrayScript *script) { return script->scene->title; }
double fray_script_duration(const FrayScript *script) { return script->scene->duration; }
double fray_script_speed(const FrayScript *script) { return script->scene->speed; }
bool fray_script_stopped(const FrayScript *script) { return script->scene->stopped; }
void fray_script_set_width(FrayScript *script, double width) { script->width = width; }
double fray_script_width(const FrayScript *script) { return script->width; }

bool fray_script_step(FrayScript *script, FrayError *error) {
    begin(script, "entry.step");
    return run(script, 0, error);
}

bool fray_script_input(FrayScript *script, const FrayInput *input, FrayError *error) {
    static const char *const kinds[] = {[FRAY_INPUT_KEY] = "key",
                                        [FRAY_INPUT_CLICK] = "click",
                                        [FRAY_INPUT_MOVE] = "move",
                                        [FRAY_INPUT_SCROLL] = "scroll"};
    lua_State *lua = begin(script, "entry.input");
    lua_pushstring(lua, kinds[input->kind]);
    lua_pushstring(lua, input->name);
    lua_pushboolean(lua, input->down);
    lua_pushnumber(lua, input->x);
    lua_pushnumber(lua, input->y);
    lua_pushnumber(lua, input->scroll);
    return run(script, 0, error);
}

bool fray_script_draw(FrayScript *script, FrayHud *hud, FrayError *error) {
    lua_State *lua = begin(script, "entry.draw");
    HudHandle *handle = script_new_object(lua, &hud_class, sizeof *handle);
    *handle = (HudHandle){hud, script->width, FRAY_HUD_HEIGHT};
    lua_pushvalue(lua, -1);
    int reference = luaL_ref(lua, LUA_REGISTRYINDEX);
    bool drawn = run(script, 0, error);
    handle->hud = NULL;
    luaL_unref(lua, LUA_REGISTRYINDEX, reference);
    return drawn;
}

bool fray_script_finish(FrayScript *script, FrayError *error) {
    begin(script, "entry.finish");
    return run(script, 0, error);
}

// The names that these return are keys or fields of tables that live as long as the script.
bool fray_script_event_count(const FrayScript *script, int index, FrayEventCount *count) {
    if (!look_up(script, "entry.event_count", index, 2)) return false;
    *count = (FrayEventCount){lua_tostring(script->lua, 2), (int64_t)lua_tonumber(script->lua, 3)};
    return true;
}

bool fray_script_figure(const FrayScript *script, int index, const char **name, double *value) {
    if (!look_up(script, "entry.figure", index, 2)) return false;
    *name = lua_tostring(script->lua, 2);
    *value = lua_tonumber(script->lua, 3);
    return true;
}

int fray_script_test_count(const FrayScript *script) {
    return look_up(script, "testing.count", 0, 1) ? (int)lua_tointeger(script->lua, 2) : 0;
}

const char *fray_script_test_name(const FrayScript *script, int index) {
    return look_up(script, "testing.describe", index, 2) ? lua_tostring(script->lua, 2) : "";
}

int fray_script_test_line(const FrayScript *script, int index) {
    return look_up(script, "testing.describe", index, 2) ? (int)lua_tointeger(script->lua, 3) : 0;
}

FrayTestResult fray_script_run_test(FrayScript *script, int index, FrayError *detail) {
    script->fatal.kind = FRAY_ERROR_NONE;
    lua_State *lua = begin(script, "testing.run");
    lua_pushinteger(lua, index + 1);
    if (!run(script, 2, detail)) return FRAY_TEST_FAILED;
    fray_error_set(detail, FRAY_ERROR_NONE, "%s", lua_tostring(lua, 3));
    return lua_toboolean(lua, 2) ? FRAY_TEST_PASSED : FRAY_TEST_SKIPPED;
}

static char *generate(const char *function, FrayError *error) {
    FrayScript *script = create(&(FrayScriptDef){.path = "reference", .bundled = true}, error);
    if (!script) return NULL;
    char *text = NULL;
    begin(script, function);
    if (run(script, 1, error)) {
        text = strdup(lua_tostring(script->lua, 2));
        if (!text) (void)fray_out_of_memory(error);
    }
    fray_script_close(script);
    return text;
}

char *fray_script_reference(FrayError *error) { return generate("reference.write", error); }
char *fray_script_editor_types(FrayError *error) { return generate("editor_types.write", error); }
