// The library's private modules, lua/fray/internal/, and fray.native, their way into C.
//
// They run in a copy of the standard globals that scripts can't reach, with a `require` of their own.
#include "io/assets.h"
#include "script/files.h"
#include "script/snapshot.h"

#include <lualib.h>

static const char script_key = 0;
static const char *const private_globals = "fray.globals", *const private_modules = "fray.modules";

FrayScript *script_of(lua_State *lua) {
    lua_pushlightuserdata(lua, (void *)&script_key);
    lua_rawget(lua, LUA_REGISTRYINDEX);
    FrayScript *script = lua_touserdata(lua, -1);
    lua_pop(lua, 1);
    return script;
}

static void push_module(lua_State *lua, const char *name) {
    luaL_checkstack(lua, LUA_MINSTACK, name);
    int modules = lua_gettop(lua) + 1;
    lua_getfield(lua, LUA_REGISTRYINDEX, private_modules);
    lua_getfield(lua, modules, name);
    if (lua_isnil(lua, -1)) {
        const char *chunk_name = lua_pushfstring(lua, "@lua/%s.lua", luaL_gsub(lua, name, ".", "/"));
        const FrayAsset *asset = fray_asset_find(chunk_name + 1);
        if (!asset) {
            luaL_error(lua, "the program lacks %s", chunk_name + 1);
            return;
        }
        if (luaL_loadbuffer(lua, asset->text, (size_t)(asset->end - asset->text), chunk_name)) lua_error(lua);
        lua_getfield(lua, LUA_REGISTRYINDEX, private_globals);
        lua_setfenv(lua, -2);
        lua_call(lua, 0, 1);
        lua_pushvalue(lua, -1);
        lua_setfield(lua, modules, name);
    }
    lua_replace(lua, modules);
    lua_settop(lua, modules);
}

void script_push_internal(lua_State *lua, const char *path) {
    const char *dot = strchr(path, '.');
    lua_pushliteral(lua, "fray.internal.");
    lua_pushlstring(lua, path, (size_t)(dot - path));
    lua_concat(lua, 2);
    push_module(lua, lua_tostring(lua, -1));
    lua_getfield(lua, -1, dot + 1);
    lua_replace(lua, -3);
    lua_pop(lua, 1);
}

static int require_private(lua_State *lua) {
    push_module(lua, luaL_checkstring(lua, 1));
    return 1;
}

// native.asset(path): a bundled file's text, or nil.
static int native_asset(lua_State *lua) {
    const FrayAsset *asset = fray_asset_find(luaL_checkstring(lua, 1));
    if (!asset) return 0;
    lua_pushlstring(lua, asset->text, (size_t)(asset->end - asset->text));
    return 1;
}

// native.noun(value): "a strand" and so on, or nil for what isn't one of Fray's objects.
static int native_noun(lua_State *lua) {
    const Class *class = script_class_of(lua, 1);
    lua_pushstring(lua, class ? class->noun : NULL);
    return 1;
}

// native.check(title, table_name, name, value): runs a table of options through the parser.
static int native_check(lua_State *lua) {
    _Alignas(max_align_t) char scratch[MAX_OPTION_BYTES] = {0};
    Call call = {.lua = lua, .script = script_of(lua), .title = lua_tostring(lua, 1)};
    Option option = {lua_tostring(lua, 3), &type_table, .required = true};
    for (const Binding *const *binding = script_bindings; *binding; binding++)
        for (int i = 0; i < COUNT_OF((*binding)->tables) && (*binding)->tables[i]; i++)
            if (strcmp((*binding)->tables[i]->name, lua_tostring(lua, 2)) == 0)
                option.table = (*binding)->tables[i];
    luaL_argcheck(lua, option.table, 2, "no such table");
    lua_settop(lua, 4);
    script_read(&(Slot){&call, &option, option.name, 4}, scratch);
    return 0;
}

// native.set_fatal([kind, message]): sets or clears the error that no pcall can catch.
static int native_set_fatal(lua_State *lua) {
    static const char *const names[] = {"none", "usage", "diverged", NULL};
    static const FrayErrorKind kinds[] = {FRAY_ERROR_NONE, FRAY_ERROR_USAGE, FRAY_ERROR_DIVERGED};
    fray_error_set(&script_of(lua)->fatal, kinds[luaL_checkoption(lua, 1, "none", names)], "%s",
                   luaL_optstring(lua, 2, ""));
    return 0;
}

// native.fatal(): that error's message, or nil.
static int native_fatal(lua_State *lua) {
    const FrayError *fatal = &script_of(lua)->fatal;
    lua_pushstring(lua, fatal->kind == FRAY_ERROR_NONE ? NULL : fatal->message);
    return 1;
}

// native.watch(path, name): notes a source file before it is read.
static int native_watch(lua_State *lua) {
    FraySources *sources = script_of(lua)->def.sources;
    if (sources && !fray_sources_add(sources, luaL_checkstring(lua, 1), luaL_checkstring(lua, 2)))
        return luaL_error(lua, "out of memory");
    return 0;
}

static void push_tweaks(lua_State *lua, const FrayScriptDef *def) {
    lua_newtable(lua);
    for (int i = 0; i < def->tweak_count; i++) {
        lua_newtable(lua);
        set_text(lua, "value", def->tweaks[i].value);
        set_text(lua, "default", def->tweaks[i].fallback);
        lua_setfield(lua, -2, def->tweaks[i].name);
    }
}

static void push_run(lua_State *lua, const FrayScript *script) {
    const FrayScriptDef *def = &script->def;
    lua_newtable(lua);
    set_text(lua, "version", FRAY_VERSION);
    set_text(lua, "path", def->path);
    set_text(lua, "name", script->folders.name);
    set_text(lua, "folder", script->folders.script);
    set_text(lua, "output_folder", script->folders.output);
    set_text(lua, "save_folder", script->folders.save);
    set_flag(lua, "bundled", def->bundled);
    set_flag(lua, "trust", def->trust);
    // A replay must meet the script that was played.
    set_flag(lua, "headless", def->headless && !def->replay);
    set_flag(lua, "record_input", def->record_input);
    set_text(lua, "replay", def->replay);
    set_flag(lua, "update", def->update_baselines);
    set_flag(lua, "console", def->console);
    push_tweaks(lua, def);
    lua_setfield(lua, -2, "tweaks");
    lua_newtable(lua);
    for (int i = 0; i < def->setting_count; i++) {
        lua_pushstring(lua, def->settings[i]);
        lua_rawseti(lua, -2, i + 1);
    }
    lua_setfield(lua, -2, "settings");
}

static void push_native(lua_State *lua, const FrayScript *script) {
    static const luaL_Reg natives[] = {
        {"asset", native_asset},   {"noun", native_noun},           {"check", native_check},
        {"fatal", native_fatal},   {"set_fatal", native_set_fatal}, {"describe", script_describe},
        {"decode", script_decode}, {"watch", native_watch},         {0}};
    lua_newtable(lua);
    luaL_setfuncs(lua, natives, 0);
    luaL_setfuncs(lua, script_file_natives, 0);
    luaL_setfuncs(lua, script_snapshot_natives, 0);
    luaL_setfuncs(lua, script_identity_natives, 0);
    luaL_setfuncs(lua, script_replay_natives, 0);
    for (const Binding *const *binding = script_bindings; *binding; binding++)
        if ((*binding)->natives) luaL_setfuncs(lua, (*binding)->natives, 0);
    push_run(lua, script);
    lua_setfield(lua, -2, "run");
}

// Replaces the table on top of the stack with a shallow copy.
static void copy_table(lua_State *lua) {
    int source = lua_gettop(lua);
    lua_newtable(lua);
    for (lua_pushnil(lua); lua_next(lua, source);) {
        lua_pushvalue(lua, -2);
        lua_insert(lua, -2);
        lua_rawset(lua, source + 1);
    }
    lua_replace(lua, source);
}

static void push_private_globals(lua_State *lua) {
    static const char *const libraries[] = {"string", "table", "math", "io", "os", "debug", "coroutine"};
    lua_pushvalue(lua, LUA_GLOBALSINDEX);
    copy_table(lua);
    for (int i = 0; i < COUNT_OF(libraries); i++) {
        lua_getfield(lua, -1, libraries[i]);
        copy_table(lua);
        lua_setfield(lua, -2, libraries[i]);
    }
    lua_pushcfunction(lua, require_private);
    lua_setfield(lua, -2, "require");
}

void script_open_modules(lua_State *lua, FrayScript *script) {
    lua_pushlightuserdata(lua, (void *)&script_key);
    lua_pushlightuserdata(lua, script);
    lua_rawset(lua, LUA_REGISTRYINDEX);
    script->spare = lua_newthread(lua);
    luaL_ref(lua, LUA_REGISTRYINDEX);
    luaL_openlibs(lua);
    push_private_globals(lua);
    lua_setfield(lua, LUA_REGISTRYINDEX, private_globals);

    lua_newtable(lua);
    push_native(lua, script);
    lua_setfield(lua, -2, "fray.native");
    lua_getglobal(lua, "require");
    lua_pushliteral(lua, "ffi");
    lua_call(lua, 1, 1);
    lua_setfield(lua, -2, "ffi");
    lua_setfield(lua, LUA_REGISTRYINDEX, private_modules);

    script_push_internal(lua, "vec.make");
    script->make_vector = luaL_ref(lua, LUA_REGISTRYINDEX);
    script_push_internal(lua, "vec.parts");
    script->unpack_vector = luaL_ref(lua, LUA_REGISTRYINDEX);

    script_push_internal(lua, "entry.prepare");
    script_install_classes(lua);
    lua_call(lua, 1, 0);
}
