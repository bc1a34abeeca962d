// The option parser, and the plain types.
#include "script/binding.h"

#include <stdio.h>
#include <string.h>

bool script_in_range(const Option *option, double value) {
    if (!isfinite(value)) return option->endless && value > 0;
    return (option->low == 0 && option->high == 0) || (value >= option->low && value <= option->high);
}

const char *script_push_expected(lua_State *lua, const Option *option) {
    if (option->class) return lua_pushfstring(lua, "%s", option->class->noun);
    char range[96] = "";
    if (option->low != 0 || option->high != 0)
        (void)snprintf(range, sizeof range, " from %g to %g%s%s%s", option->low, option->high,
                       option->unit ? " " : "", option->unit ? option->unit : "",
                       option->endless ? ", or math.huge" : "");
    bool positive = option->type == &type_number && option->low > 0;
    lua_pushfstring(lua, "%s%s", positive ? "a positive number" : option->type->expected, range);
    for (int i = 0; option->choices && option->choices[i]; i++) {
        lua_pushfstring(lua, "%s \"%s\"", i ? "," : "", option->choices[i]);
        lua_concat(lua, 2);
    }
    return lua_tostring(lua, -1);
}

void script_read(const Slot *slot, void *out) {
    luaL_checkstack(slot->call->lua, LUA_MINSTACK, "the options nest too deeply");
    if (!slot->option->type->read(slot, out)) script_reject(slot);
}

// NOLINTBEGIN(misc-no-recursion): groups nest only as deeply as they are declared
static bool declares(const Table *table, const char *key) {
    for (const Option *option = table->options; option->name; option++)
        if (option->type == &type_group ? declares(option->table, key) : strcmp(option->name, key) == 0)
            return true;
    return false;
}

static void add_names(lua_State *lua, const Table *table) {
    for (const Option *option = table->options; option->name; option++) {
        if (option->type == &type_group) {
            add_names(lua, option->table);
        } else {
            set_flag(lua, option->name, true);
        }
    }
}

static void read_keys(const Slot *parent, const Table *table, char *out) {
    lua_State *lua = parent->call->lua;
    for (const Option *option = table->options; option->name; option++) {
        if (option->type == &type_group) {
            read_keys(parent, option->table, out + option->offset);
            continue;
        }
        lua_getfield(lua, parent->index, option->name);
        Slot slot = {parent->call, option, option->name, lua_gettop(lua)};
        if (lua_isnil(lua, -1) && !option->required) {
            lua_pop(lua, 1);
            continue;
        }
        if (*parent->name) slot.name = lua_pushfstring(lua, "%s.%s", parent->name, option->name);
        script_read(&slot, out + option->offset);
    }
}

static void add_values(lua_State *lua, const Table *table, const char *record) {
    for (const Option *option = table->options; option->name; option++) {
        if (option->type == &type_group) {
            add_values(lua, option->table, record + option->offset);
        } else if (option->type->push) {
            option->type->push(lua, option, record + option->offset);
            lua_setfield(lua, -2, option->name);
        }
    }
}
// NOLINTEND(misc-no-recursion)

static _Noreturn void reject_key(const Slot *slot, const Table *table, int key) {
    lua_State *lua = slot->call->lua;
    const char *within = *slot->name ? lua_pushfstring(lua, " in '%s'", slot->name) : "";
    if (lua_type(lua, key) != LUA_TSTRING)
        script_fail(slot->call, "the value %s%s has no name; write options as name = value, such as %s = ...",
                    script_push_shown(lua, key + 1), within,
                    (table->options->type == &type_group ? table->options->table : table)->options->name);
    lua_newtable(lua);
    add_names(lua, table);
    const char *word = lua_tostring(lua, key);
    script_fail(slot->call, "unknown option '%.80s'%s%s", word, within,
                script_push_advice(lua, word, lua_gettop(lua)));
}

void script_read_table(const Slot *slot, const Table *table, void *out) {
    lua_State *lua = slot->call->lua;
    // Unknown keys come first: a misspelt key explains a missing one.
    for (lua_pushnil(lua); lua_next(lua, slot->index); lua_pop(lua, 1))
        if (lua_type(lua, -2) != LUA_TSTRING || !declares(table, lua_tostring(lua, -2)))
            reject_key(slot, table, lua_gettop(lua) - 1);
    read_keys(slot, table, out);
}

bool script_read_named(const Slot *slot, const char *list, const char *noun, const Table *table, void *out) {
    lua_State *lua = slot->call->lua;
    Slot found = *slot;
    if (lua_type(lua, slot->index) == LUA_TSTRING) {
        found.name = lua_tostring(lua, slot->index);
        script_push_internal(lua, list);
        lua_getfield(lua, -1, found.name);
        found.index = lua_gettop(lua);
        if (lua_isnil(lua, -1))
            script_fail(slot->call, "unknown %s '%.80s'%s", noun, found.name,
                        script_push_advice(lua, found.name, found.index - 1));
    }
    if (!lua_istable(lua, found.index)) return false;
    script_read_table(&found, table, out);
    return true;
}

bool script_given(const Call *call, const char *key) {
    if (!call->options_index) return false;
    lua_getfield(call->lua, call->options_index, key);
    bool given = !lua_isnil(call->lua, -1);
    lua_pop(call->lua, 1);
    return given;
}

void script_push_record(lua_State *lua, const Table *table, const void *record) {
    lua_createtable(lua, 0, 8);
    add_values(lua, table, record);
}

static bool is(const Slot *slot, int type) { return lua_type(slot->call->lua, slot->index) == type; }

static bool read_number(const Slot *slot, void *out) {
    *(double *)out = lua_tonumber(slot->call->lua, slot->index);
    return is(slot, LUA_TNUMBER) && script_in_range(slot->option, *(double *)out);
}

static void push_number(lua_State *lua, const Option *option, const void *value) {
    (void)option;
    lua_pushnumber(lua, *(const double *)value);
}

static bool read_integer(const Slot *slot, void *out) {
    double number = 0;
    // A count such as 0.3 / 0.1 is whole to whoever wrote it.
    if (!read_number(slot, &number) || fabs(number) > INT32_MAX || fabs(number - round(number)) > 1e-9)
        return false;
    *(int *)out = (int)round(number);
    return true;
}

static void push_integer(lua_State *lua, const Option *option, const void *value) {
    (void)option;
    lua_pushinteger(lua, *(const int *)value);
}

static bool read_boolean(const Slot *slot, void *out) {
    *(bool *)out = lua_toboolean(slot->call->lua, slot->index);
    return is(slot, LUA_TBOOLEAN);
}

static void push_boolean(lua_State *lua, const Option *option, const void *value) {
    (void)option;
    lua_pushboolean(lua, *(const bool *)value);
}

static bool read_string(const Slot *slot, void *out) {
    if (!is(slot, LUA_TSTRING)) return false;
    size_t size = 0;
    const char *text = lua_tolstring(slot->call->lua, slot->index, &size);
    if (strlen(text) != size) script_fail(slot->call, "'%s' must not hold a zero byte", slot->name);
    *(const char **)out = text;
    return true;
}

static bool read_choice(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    const char *word = NULL;
    if (!read_string(slot, (void *)&word)) return false;
    const char *const *choices = slot->option->choices;
    for (int i = 0; choices[i]; i++) {
        if (strcmp(choices[i], word) == 0) {
            *(int *)out = i;
            return true;
        }
    }
    lua_newtable(lua);
    for (int i = 0; choices[i]; i++) set_flag(lua, choices[i], true);
    script_fail(slot->call, "unknown %s '%.80s'%s", slot->name, word,
                script_push_advice(lua, word, lua_gettop(lua)));
}

static void push_choice(lua_State *lua, const Option *option, const void *value) {
    lua_pushstring(lua, option->choices[*(const int *)value]);
}

static bool read_any(const Slot *slot, void *out) {
    *(int *)out = slot->index;
    return true;
}

static bool read_function(const Slot *slot, void *out) {
    return is(slot, LUA_TFUNCTION) && read_any(slot, out);
}
static bool read_any_table(const Slot *slot, void *out) {
    return is(slot, LUA_TTABLE) && read_any(slot, out);
}

static bool read_table(const Slot *slot, void *out) {
    if (!is(slot, LUA_TTABLE)) return false;
    script_read_table(slot, slot->option->table, out);
    return true;
}

static bool read_object(const Slot *slot, void *out) {
    *(void **)out = script_to_object(slot->call->lua, slot->index, slot->option->class);
    return *(void **)out != NULL;
}

const Type type_number = {"number", "a number", read_number, push_number};
const Type type_integer = {"integer", "a whole number", read_integer, push_integer};
const Type type_boolean = {"boolean", "true or false", read_boolean, push_boolean};
const Type type_string = {"string", "a string", read_string, NULL};
const Type type_choice = {"string", "one of", read_choice, push_choice};
const Type type_function = {"function", "a function", read_function, NULL};
const Type type_any = {"any", "any value", read_any, NULL};
const Type type_any_table = {"table", "a table", read_any_table, NULL};
const Type type_table = {"table", "a table of options", read_table, NULL};
const Type type_group = {0};
const Type type_object = {"userdata", "an object", read_object, NULL};
