// The sandbox's rules for files. They are in C, where a script can't tamper with the string functions.
#include "script/files.h"

#include "io/file.h"
#include "io/text.h"
#include <ctype.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_FILE_BYTES = 1 << 28 };

__attribute__((format(printf, 1, 2))) static char *new_text(const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0) text = NULL;
    va_end(arguments);
    return text;
}

// Like realpath, but the end of the path need not exist yet. False for what can't be followed: a link to
// nowhere, or ".." in a folder that is missing.
static bool resolve(const char *path, char resolved[PATH_MAX]) {
    char head[PATH_MAX];
    int length = snprintf(head, sizeof head, "%s%s", path[0] == '/' ? "/" : "./", path);
    if (length < 0 || length >= PATH_MAX) return false;
    const char *tail = path + strlen(path);
    size_t prefix = (size_t)length - strlen(path);
    struct stat status;
    while (!realpath(head, resolved)) {
        char *slash = strrchr(head, '/');
        if (!slash || slash == head || lstat(head, &status) == 0 || strcmp(slash, "/..") == 0) return false;
        *slash = '\0';
        tail = path + ((size_t)(slash + 1 - head) - prefix);
    }
    size_t used = strlen(resolved);
    if (!*tail) return true;
    length = snprintf(resolved + used, PATH_MAX - used, "%s%s", used > 1 ? "/" : "", tail);
    return length >= 0 && (size_t)length < PATH_MAX - used;
}

static char *new_resolved(const char *path) {
    char resolved[PATH_MAX];
    return strdup(resolve(path, resolved) ? resolved : path);
}

static bool lies_in(const char *path, const char *folder) {
    if (!folder) return false;
    size_t length = strlen(folder);
    while (length > 0 && folder[length - 1] == '/') length--;
    return strncmp(path, folder, length) == 0 && (path[length] == '/' || path[length] == '\0');
}

static char *new_name(const char *path) {
    const char *slash = strrchr(path, '/'), *start = slash ? slash + 1 : path, *dot = strrchr(start, '.');
    char *name = dot && dot > start ? strndup(start, (size_t)(dot - start)) : strdup(start);
    for (char *c = name; c && *c; c++)
        if (iscntrl((unsigned char)*c) || (c == name && *c == '.')) *c = '_';
    return name;
}

// Scripts of the same name in different places must not share their saved data.
static char *new_save_folder(const char *name, const char *real_path) {
    const char *data = getenv("XDG_DATA_HOME"), *home = getenv("HOME");
    bool has_data = data && data[0] == '/';
    if (!has_data && !(home && home[0])) return NULL;
    char suffix[16] = "";
    if (real_path)
        (void)snprintf(suffix, sizeof suffix, "-%08x",
                       (unsigned)fray_mix(fray_hash_bytes(0, real_path, strlen(real_path))));
    char *folder =
        new_text("%s%s/fray/%s%s", has_data ? data : home, has_data ? "" : "/.local/share", name, suffix);
    char *resolved = folder ? new_resolved(folder) : NULL;
    free(folder);
    return resolved;
}

static bool add_given_paths(Folders *folders, const FrayScriptDef *def) {
    for (int i = 0; i < def->setting_count; i++) {
        const char *equals = strchr(def->settings[i], '=');
        char *path = equals ? realpath(equals + 1, NULL) : NULL;
        if (path && !array_push(folders->given, path)) {
            free(path);
            return false;
        }
    }
    return true;
}

bool script_find_folders(Folders *folders, const FrayScriptDef *def, FrayError *error) {
    folders->name = new_name(def->path);
    if (!folders->name || !add_given_paths(folders, def)) return fray_out_of_memory(error);
    folders->script = def->bundled ? NULL : realpath(def->path, NULL);
    folders->save =
        def->save_folder ? new_resolved(def->save_folder) : new_save_folder(folders->name, folders->script);
    char *slash = folders->script ? strrchr(folders->script, '/') : NULL;
    if (slash) slash[slash == folders->script] = '\0';

    // The default is left unresolved, so a link named "out" that came with a script leads nowhere writable.
    char here[PATH_MAX];
    if (def->output_folder)
        folders->output = new_resolved(def->output_folder);
    else
        folders->output = new_text("%s/out/%s", realpath(".", here) && here[1] ? here : "", folders->name);
    return folders->output || fray_out_of_memory(error);
}

void script_free_folders(Folders *folders) {
    for (int i = 0; i < folders->given.count; i++) free(folders->given.items[i]);
    array_free(folders->given);
    free(folders->name);
    free(folders->script);
    free(folders->output);
    free(folders->save);
}

typedef enum Access { ACCESS_READ, ACCESS_WRITE, ACCESS_BASELINE } Access;

static bool permits(const FrayScript *script, const char *path, Access access) {
    const Folders *folders = &script->folders;
    if (access == ACCESS_BASELINE) {
        const char *dot = strrchr(path, '.');
        return dot && strcmp(dot, ".baseline") == 0 && (script->def.trust || lies_in(path, folders->script));
    }
    if (script->def.trust || lies_in(path, folders->output) || lies_in(path, folders->save)) return true;
    if (access == ACCESS_WRITE) return false;
    for (int i = 0; i < folders->given.count; i++)
        if (lies_in(path, folders->given.items[i])) return true;
    return lies_in(path, folders->script);
}

bool script_may_read(const FrayScript *script, const char *path, char resolved[PATH_MAX]) {
    return resolve(path, resolved) && permits(script, resolved, ACCESS_READ);
}

static int push_failure(lua_State *lua, const char *message) {
    lua_pushnil(lua);
    lua_pushstring(lua, message);
    return 2;
}

// native.permit(path, "read" | "write" | "baseline"): the path to open and whether it exists, or nil.
static int native_permit(lua_State *lua) {
    static const char *const accesses[] = {"read", "write", "baseline", NULL};
    const FrayScript *script = script_of(lua);
    size_t size = 0;
    const char *path = luaL_checklstring(lua, 1, &size);
    Access access = (Access)luaL_checkoption(lua, 2, NULL, accesses);
    char resolved[PATH_MAX];
    if (strlen(path) != size) return 0;
    if (!script->def.trust) {
        if (!resolve(path, resolved)) return 0;
        path = resolved;
    }
    if (!permits(script, path, access)) return 0;
    struct stat status;
    lua_pushstring(lua, path);
    lua_pushboolean(lua, stat(path, &status) == 0);
    return 2;
}

// The three below don't consult the sandbox, and return nil and a message on failure.
static int native_read(lua_State *lua) {
    FrayError error;
    size_t size = 0;
    char *bytes = fray_file_read(luaL_checkstring(lua, 1), MAX_FILE_BYTES, &size, &error);
    if (!bytes) return push_failure(lua, error.message);
    lua_pushlstring(lua, bytes, size);
    free(bytes);
    return 1;
}

int script_decode(lua_State *lua) {
    FrayError error;
    size_t size = 0;
    const char *bytes = luaL_checklstring(lua, 1, &size);
    char *text = fray_text_decode(bytes, &size, &error);
    if (!text) return push_failure(lua, error.message);
    lua_pushlstring(lua, text, size);
    free(text);
    return 1;
}

static int push_outcome(lua_State *lua, bool done, const FrayError *error) {
    if (!done) return push_failure(lua, error->message);
    lua_pushboolean(lua, true);
    return 1;
}

static int native_write(lua_State *lua) {
    FrayError error;
    size_t size = 0;
    const char *bytes = luaL_checklstring(lua, 2, &size);
    return push_outcome(lua, fray_file_write(luaL_checkstring(lua, 1), bytes, size, &error), &error);
}

static int native_make_folders(lua_State *lua) {
    FrayError error;
    return push_outcome(lua, fray_make_folders(luaL_checkstring(lua, 1), &error), &error);
}

const luaL_Reg script_file_natives[] = {{"permit", native_permit},
                                        {"read", native_read},
                                        {"write", native_write},
                                        {"make_folders", native_make_folders},
                                        {0}};
