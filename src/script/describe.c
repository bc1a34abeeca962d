// Hands the declarations to lua/fray/internal/reference.lua as plain tables.
#include "script/binding.h"

static void append(lua_State *lua) { lua_rawseti(lua, -2, (int)lua_objlen(lua, -2) + 1); }

// NOLINTBEGIN(misc-no-recursion): tables nest only as deeply as they are declared
static void push_table(lua_State *lua, const Table *table, const char *defaults);

// `defaults` is the struct that holds the option, or NULL.
static void push_option(lua_State *lua, const Option *option, const char *defaults) {
    luaL_checkstack(lua, LUA_MINSTACK, option->name);
    lua_newtable(lua);
    set_text(lua, "name", option->name);
    set_text(lua, "about", option->about);
    set_text(lua, "type", option->class ? option->class->name : option->type->name);
    set_text(lua, "unit", option->unit);
    set_text(lua, "fallback", option->fallback);
    set_number(lua, "low", option->low);
    set_number(lua, "high", option->high);
    set_flag(lua, "required", option->required);
    set_flag(lua, "endless", option->endless);
    set_flag(lua, "group", option->type == &type_group);
    if (defaults && option->type->push && !option->required && !option->fallback) {
        option->type->push(lua, option, defaults + option->offset);
        lua_setfield(lua, -2, "default");
    }
    if (option->choices) {
        lua_newtable(lua);
        for (const char *const *choice = option->choices; *choice; choice++) {
            lua_pushstring(lua, *choice);
            append(lua);
        }
        lua_setfield(lua, -2, "choices");
    }
    if (option->table) {
        push_table(lua, option->table, defaults ? defaults + option->offset : NULL);
        lua_setfield(lua, -2, "table");
    }
}

static void push_table(lua_State *lua, const Table *table, const char *defaults) {
    _Alignas(max_align_t) char own[MAX_OPTION_BYTES] = {0};
    if (table->defaults) {
        table->defaults(own);
        defaults = own;
    }
    lua_newtable(lua);
    set_text(lua, "name", table->name);
    set_text(lua, "about", table->about);
    for (const Option *option = table->options; option && option->name; option++) {
        push_option(lua, option, defaults);
        append(lua);
    }
}
// NOLINTEND(misc-no-recursion)

static void push_method(lua_State *lua, const Method *method) {
    lua_newtable(lua);
    set_text(lua, "name", method->name);
    set_text(lua, "about", method->about);
    set_text(lua, "returns", method->returns);
    set_text(lua, "planned", method->planned);
    for (int i = 0; i < MAX_ARGUMENTS && method->arguments[i].name; i++) {
        push_option(lua, &method->arguments[i], NULL);
        append(lua);
    }
}

static void push_set(lua_State *lua, const MethodSet *set) {
    const Class *class = set->owner;
    lua_newtable(lua);
    set_text(lua, "class", class->name);
    set_text(lua, "variable", class->variable);
    set_text(lua, "base", class->base ? class->base->name : NULL);
    set_text(lua, "operators", class->operators);
    set_flag(lua, "module", class->kind == CLASS_MODULE);
    push_table(lua, &(Table){.options = class->fields}, NULL);
    lua_setfield(lua, -2, "fields");
    for (const Method *method = set->methods; method->name; method++) {
        push_method(lua, method);
        append(lua);
    }
}

int script_describe(lua_State *lua) {
    lua_newtable(lua);
    for (const Binding *const *next = script_bindings; *next; next++) {
        const Binding *binding = *next;
        lua_newtable(lua);
        set_number(lua, "order", binding->order);
        set_text(lua, "title", binding->title);
        set_text(lua, "about", binding->about);
        for (int i = 0; i < COUNT_OF(binding->sets) && binding->sets[i].owner; i++) {
            push_set(lua, &binding->sets[i]);
            append(lua);
        }
        lua_newtable(lua);
        for (int i = 0; i < COUNT_OF(binding->tables) && binding->tables[i]; i++) {
            push_table(lua, binding->tables[i], NULL);
            append(lua);
        }
        lua_setfield(lua, -2, "tables");
        append(lua);
    }
    return 1;
}
