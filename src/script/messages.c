// Raises errors. The wording that Lua code needs too is in lua/fray/internal/words.lua.
#include "script/binding.h"

#include "base/warning.h"
#include <stdarg.h>
#include <stdio.h>

static const char *push_result(lua_State *lua, int argument_count) {
    lua_call(lua, argument_count, 1);
    return lua_tostring(lua, -1);
}

const char *script_push_place(lua_State *lua, const char *name) {
    script_push_internal(lua, "place.find");
    lua_pushstring(lua, name);
    return push_result(lua, 1);
}

const char *script_push_shown(lua_State *lua, int index) {
    script_push_internal(lua, "words.show");
    lua_pushvalue(lua, index);
    return push_result(lua, 1);
}

const char *script_push_advice(lua_State *lua, const char *word, int words_index) {
    script_push_internal(lua, "words.advice");
    lua_pushstring(lua, word);
    lua_pushvalue(lua, words_index);
    return push_result(lua, 2);
}

void script_print_warnings(void) {
    for (const char *text; (text = fray_next_warning());) (void)fprintf(stderr, "fray: warning: %s\n", text);
}

void script_fail(const Call *call, const char *format, ...) {
    lua_State *lua = call->lua;
    FrayError error;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(error.message, sizeof error.message, format, arguments);
    va_end(arguments);

    luaL_checkstack(lua, LUA_MINSTACK, error.message);
    script_push_internal(lua, "place.fail");
    if (call->method)
        lua_pushfstring(lua, "%s%s%s", call->class->variable, call->class->kind == CLASS_MODULE ? "." : ":",
                        call->method->name);
    else
        lua_pushstring(lua, call->title);
    lua_pushliteral(lua, "%s");
    lua_pushstring(lua, error.message);
    lua_call(lua, 3, 0);
    __builtin_unreachable();
}

void script_reject(const Slot *slot) {
    lua_State *lua = slot->call->lua;
    const char *name = *slot->name ? slot->name : slot->option->name;
    const char *expected = script_push_expected(lua, slot->option);
    if (lua_isnil(lua, slot->index))
        script_fail(slot->call, "'%s' is missing; it must be %s", name, expected);
    script_fail(slot->call, "'%s' must be %s, not %s", name, expected, script_push_shown(lua, slot->index));
}
