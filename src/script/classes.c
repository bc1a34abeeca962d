// Turns the bindings' declarations into Lua objects, and checks every call against its declaration.
#include "script/state.h"

#include <string.h>

// Where a metatable keeps its class. The registry maps a class to its metatable.
enum { CLASS_KEY = 1 };

// LuaJIT puts no bound on calls that go back and forth between C and Lua.
enum { MAX_STACK_BYTES = 1 << 19 };

static void push_metatable(lua_State *lua, const Class *class) {
    lua_pushlightuserdata(lua, (void *)class);
    lua_rawget(lua, LUA_REGISTRYINDEX);
}

void *script_new_object(lua_State *lua, const Class *class, size_t size) {
    void *object = memset(lua_newuserdata(lua, size), 0, size);
    push_metatable(lua, class);
    lua_setmetatable(lua, -2);
    return object;
}

const Class *script_class_of(lua_State *lua, int index) {
    if (lua_type(lua, index) != LUA_TUSERDATA || !lua_getmetatable(lua, index)) return NULL;
    lua_rawgeti(lua, -1, CLASS_KEY);
    const Class *class = lua_islightuserdata(lua, -1) ? lua_touserdata(lua, -1) : NULL;
    lua_pop(lua, 2);
    return class;
}

bool script_derives(const Class *class, const Class *base) {
    while (class && class != base) class = class->base;
    return class != NULL;
}

void *script_to_object(lua_State *lua, int index, const Class *class) {
    return script_derives(script_class_of(lua, index), class) ? lua_touserdata(lua, index) : NULL;
}

static int count_arguments(const Method *method) {
    int count = 0;
    while (count < MAX_ARGUMENTS && method->arguments[count].name) count++;
    return count;
}

static void read_self(Call *call) {
    const char *variable = call->class->variable, *name = call->method->name;
    if (call->class->kind == CLASS_MODULE) {
        if (lua_rawequal(call->lua, 1, lua_upvalueindex(4)))
            script_fail(call, "call it with a dot: %s.%s(...), not %s:%s(...)", variable, name, variable,
                        name);
        return;
    }
    call->self = script_to_object(call->lua, 1, call->class);
    if (!call->self)
        script_fail(call, "call it on %s with a colon: %s:%s(...), not %s.%s(...)", call->class->noun,
                    variable, name, variable, name);
}

static void read_argument(Call *call, int position, int index) {
    const Option *option = &call->method->arguments[position];
    Argument *argument = &call->arguments[position];
    Slot slot = {call, option, option->table ? "" : option->name, index};
    argument->given = !lua_isnil(call->lua, index);
    if (option->table) {
        memset(call->options, 0, MAX_OPTION_BYTES);
        if (option->table->defaults) option->table->defaults(call->options);
        if (call->method->prefill) call->method->prefill(call);
        if (lua_istable(call->lua, index)) call->options_index = index;
    }
    if (argument->given || option->required) script_read(&slot, option->table ? call->options : argument);
}

// Upvalues: the script, the class, the method, the class's table of methods, and a Lua implementation.
static int dispatch(lua_State *lua) {
    _Alignas(max_align_t) char options[MAX_OPTION_BYTES];
    Call call = {.lua = lua,
                 .script = lua_touserdata(lua, lua_upvalueindex(1)),
                 .class = lua_touserdata(lua, lua_upvalueindex(2)),
                 .method = lua_touserdata(lua, lua_upvalueindex(3)),
                 .options = options};
    const Method *method = call.method;
    if (method->planned) script_fail(&call, "%s not available in Fray " FRAY_VERSION, method->planned);
    if ((uintptr_t)call.script->stack_base > (uintptr_t)__builtin_frame_address(0) + MAX_STACK_BYTES)
        script_fail(&call, "callbacks nest too deeply; does one set itself off?");
    read_self(&call);

    int first = call.self ? 2 : 1, count = count_arguments(method), last = first + count - 1;
    for (int extra = last + 1; extra <= lua_gettop(lua); extra++)
        if (!lua_isnil(lua, extra))
            script_fail(&call, "takes %d argument%s, but got %d%s", count, count == 1 ? "" : "s",
                        lua_gettop(lua) - first + 1,
                        count && method->arguments[0].type == &type_vector ? "; write a vector as {x, y, z}"
                                                                           : "");
    lua_settop(lua, last);
    for (int i = 0; i < count; i++) read_argument(&call, i, first + i);
    luaL_checkstack(lua, LUA_MINSTACK, method->name);
    if (call.class->resolve) call.class->resolve(&call);
    if (method->run) return method->run(&call);

    lua_settop(lua, last);
    lua_pushvalue(lua, lua_upvalueindex(5));
    lua_insert(lua, 1);
    lua_call(lua, last, LUA_MULTRET);
    return lua_gettop(lua);
}

// Calls `visit` with each set of methods that the bindings declare.
static void each_set(lua_State *lua, const Class *class,
                     void (*visit)(lua_State *lua, const Class *class, const MethodSet *set)) {
    for (const Binding *const *binding = script_bindings; *binding; binding++)
        for (int i = 0; i < COUNT_OF((*binding)->sets) && (*binding)->sets[i].owner; i++)
            visit(lua, class, &(*binding)->sets[i]);
}

// The key is at 2. A method that another class has is no misspelling, so it gets its own message.
static void blame_other_class(lua_State *lua, const Class *class, const MethodSet *set) {
    const Class *root = class;
    while (root->base) root = root->base;
    if (!script_derives(set->owner, root)) return;
    for (const Method *method = set->methods; method->name; method++)
        if (strcmp(method->name, lua_tostring(lua, 2)) == 0)
            script_fail(&(Call){.lua = lua}, "%s has no method '%s'; %s has", class->noun, method->name,
                        set->owner->noun);
}

// Upvalues: the class and its table of methods.
static int index_object(lua_State *lua) {
    const Class *class = lua_touserdata(lua, lua_upvalueindex(1));
    lua_pushvalue(lua, 2);
    lua_rawget(lua, lua_upvalueindex(2));
    if (!lua_isnil(lua, -1) || lua_type(lua, 2) != LUA_TSTRING) return 1;
    const char *key = lua_tostring(lua, 2);
    for (const Option *field = class->fields; field && field->name && lua_isuserdata(lua, 1); field++) {
        if (strcmp(field->name, key) != 0) continue;
        field->type->push(lua, field, (const char *)lua_touserdata(lua, 1) + field->offset);
        return 1;
    }
    each_set(lua, class, blame_other_class);
    lua_newtable(lua);
    int words = lua_gettop(lua);
    for (lua_pushnil(lua); lua_next(lua, lua_upvalueindex(2));)
        lua_setfield(lua, words, lua_tostring(lua, -2));
    for (const Option *field = class->fields; field && field->name; field++) {
        lua_pushboolean(lua, true);
        lua_setfield(lua, words, field->name);
    }
    script_fail(&(Call){.lua = lua}, "%s has no %s '%.80s'%s", class->noun,
                class->kind == CLASS_MODULE ? "function" : "method", key,
                script_push_advice(lua, key, words));
}

static int refuse_assignment(lua_State *lua) {
    script_fail(&(Call){.lua = lua},
                "can't set %s on %s; use its methods, or keep your data in a table with it as the key",
                script_push_shown(lua, 2), script_class_of(lua, 1)->noun);
}

static int name_object(lua_State *lua) {
    lua_pushstring(lua, script_class_of(lua, 1)->variable);
    return 1;
}

// The table of methods is on top of the stack.
static void add_methods(lua_State *lua, const Class *class, const MethodSet *set) {
    if (!script_derives(class, set->owner)) return;
    int methods = lua_gettop(lua);
    for (const Method *method = set->methods; method->name; method++) {
        lua_getfield(lua, methods, method->name);
        bool overridden = !lua_isnil(lua, -1) && (method->planned || set->owner != class);
        lua_pop(lua, 1);
        if (overridden) continue;
        if (method->direct) {
            script_push_internal(lua, method->direct);
        } else {
            lua_pushlightuserdata(lua, script_of(lua));
            lua_pushlightuserdata(lua, (void *)class);
            lua_pushlightuserdata(lua, (void *)method);
            lua_pushvalue(lua, methods);
            if (method->lua) script_push_internal(lua, method->lua);
            lua_pushcclosure(lua, dispatch, method->lua ? 5 : 4);
        }
        lua_setfield(lua, methods, method->name);
    }
}

static void push_index_function(lua_State *lua, const Class *class, int methods) {
    lua_pushlightuserdata(lua, (void *)class);
    lua_pushvalue(lua, methods);
    lua_pushcclosure(lua, index_object, 2);
}

static void hide_metatable(lua_State *lua, const Class *class) {
    lua_pushstring(lua, class->name);
    lua_setfield(lua, -2, "__metatable");
}

static void make_metatable(lua_State *lua, const Class *class, int methods) {
    static const luaL_Reg shared[] = {{"__newindex", refuse_assignment}, {"__tostring", name_object}, {0}};
    lua_newtable(lua);
    lua_pushlightuserdata(lua, (void *)class);
    lua_rawseti(lua, -2, CLASS_KEY);
    // A plain table is the faster way to find a method.
    if (class->fields)
        push_index_function(lua, class, methods);
    else
        lua_pushvalue(lua, methods);
    lua_setfield(lua, -2, "__index");
    luaL_setfuncs(lua, shared, 0);
    if (class->metamethods) luaL_setfuncs(lua, class->metamethods, 0);
    hide_metatable(lua, class);
}

// A table that maps the modules' names to their tables is on top of the stack.
static void install_owner(lua_State *lua, const Class *unused, const MethodSet *set) {
    (void)unused;
    const Class *class = set->owner;
    int modules = lua_gettop(lua), methods = modules + 2;
    push_metatable(lua, class);
    if (lua_isnil(lua, -1) && class->kind != CLASS_IN_LUA) {
        lua_newtable(lua);
        each_set(lua, class, add_methods);
        lua_newtable(lua);
        push_index_function(lua, class, methods);
        lua_setfield(lua, -2, "__index");
        hide_metatable(lua, class);
        lua_setmetatable(lua, methods);

        lua_pushlightuserdata(lua, (void *)class);
        make_metatable(lua, class, methods);
        lua_rawset(lua, LUA_REGISTRYINDEX);
        if (class->kind == CLASS_MODULE) lua_setfield(lua, modules, class->variable);
    }
    lua_settop(lua, modules);
}

void script_install_classes(lua_State *lua) {
    lua_newtable(lua);
    each_set(lua, NULL, install_owner);
}
