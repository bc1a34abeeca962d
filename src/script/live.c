// Calls into lua/fray/internal/{params,console,locals}.lua.
#include "script/live.h"

#include "script/state.h"
#include <string.h>

static char *text_field(lua_State *lua, const char *key) {
    lua_getfield(lua, -1, key);
    char *text = strdup(lua_isstring(lua, -1) ? lua_tostring(lua, -1) : "");
    lua_pop(lua, 1);
    return text;
}

static bool read_parameter(lua_State *lua, FrayParameter *parameter) {
    *parameter = (FrayParameter){.name = text_field(lua, "name"),
                                 .description = text_field(lua, "description"),
                                 .value = text_field(lua, "value"),
                                 .fallback = text_field(lua, "default"),
                                 .kind = (FrayValueKind)script_number_field(lua, "kind"),
                                 .min = script_number_field(lua, "min"),
                                 .max = script_number_field(lua, "max"),
                                 .step = script_number_field(lua, "step"),
                                 .live = script_number_field(lua, "live") == 1};
    bool whole = parameter->name && parameter->description && parameter->value && parameter->fallback;
    for (int i = 1; whole && i <= (int)lua_objlen(lua, -1); i++) {
        lua_rawgeti(lua, -1, i);
        char *choice = strdup(lua_tostring(lua, -1));
        whole = choice && array_push(parameter->choices, choice);
        if (!whole) free(choice);
        lua_pop(lua, 1);
    }
    return whole;
}

bool fray_script_parameters(FrayScript *script, FrayParameters *list, FrayError *error) {
    lua_State *lua = script_begin(script, "params.list");
    if (!script_run(script, 1, error)) return false;
    if (!array_resize(*list, (int)lua_objlen(lua, 2))) return fray_out_of_memory(error);
    for (int i = 0; i < list->count; i++) {
        lua_rawgeti(lua, 2, i + 1);
        if (!read_parameter(lua, &list->items[i])) return fray_out_of_memory(error);
        lua_pop(lua, 1);
    }
    return true;
}

void fray_parameters_free(FrayParameters *list) {
    for (int i = 0; i < list->count; i++) {
        FrayParameter *parameter = &list->items[i];
        free(parameter->name);
        free(parameter->description);
        free(parameter->value);
        free(parameter->fallback);
        for (int k = 0; k < parameter->choices.count; k++) free(parameter->choices.items[k]);
        array_free(parameter->choices);
    }
    array_free(*list);
}

bool fray_script_set_parameter(FrayScript *script, const char *name, const char *value, FrayError *error) {
    lua_State *lua = script_begin(script, "params.set");
    lua_pushstring(lua, name);
    lua_pushstring(lua, value);
    return script_run(script, 0, error);
}

static bool ask_console(FrayScript *script, const char *function, const char *line, char **reply,
                        FrayError *error) {
    lua_State *lua = script_begin(script, function);
    lua_pushstring(lua, line);
    *reply = NULL;
    if (!script_run(script, 1, error)) return false;
    if (!lua_isstring(lua, 2)) return true;
    *reply = strdup(lua_tostring(lua, 2));
    return *reply || fray_out_of_memory(error);
}

bool fray_script_evaluate(FrayScript *script, const char *line, char **reply, FrayError *error) {
    return ask_console(script, "console.evaluate", line, reply, error);
}

char *fray_script_complete(FrayScript *script, const char *line) {
    char *names = NULL;
    ask_console(script, "console.complete", line, &names, NULL);
    return names;
}

bool fray_script_keep_locals(FrayScript *script, FrayLocals *locals, FrayError *error) {
    lua_State *lua = script_begin(script, "locals.keep");
    if (!script_run(script, 2, error)) return false;
    *locals = (FrayLocals){(int)lua_tointeger(lua, 2), (size_t)lua_tointeger(lua, 3)};
    return true;
}

bool fray_script_restore_locals(FrayScript *script, FrayLocals locals, FrayError *error) {
    lua_pushinteger(script_begin(script, "locals.restore"), locals.key);
    return script_run(script, 0, error);
}

void fray_script_drop_locals(FrayScript *script, FrayLocals locals) {
    lua_pushinteger(script_begin(script, "locals.drop"), locals.key);
    script_run(script, 0, NULL);
}

bool fray_script_let_go(FrayScript *script, FrayError *error) {
    script_begin(script, "entry.let_go");
    return script_run(script, 0, error);
}
