// fray new
#include "app/commands.h"
#include "io/file.h"
#include <ctype.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define STARTER_SCENE "scene.lua"

enum { SCENE, TEST, TYPES, SETTINGS, FILE_COUNT };

typedef struct NewFile {
    char path[PATH_MAX + NAME_MAX + 32];
    const char *text, *purpose;
} NewFile;

static const char editor_settings[] = "{\n"
                                      "  \"runtime.version\": \"LuaJIT\",\n"
                                      "  \"workspace.library\": [\"types\"]\n"
                                      "}\n";

// The folder's own name, made safe to write in a Lua string and to type in a shell.
static bool name_scene(const char *folder, char name[NAME_MAX + 1], FrayError *error) {
    char whole[PATH_MAX];
    if (!realpath(folder, whole))
        return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot use '%s': %s", folder, strerror(errno));
    snprintf(name, NAME_MAX + 1, "%.200s", whole[1] ? strrchr(whole, '/') + 1 : "scene");
    for (char *letter = name; *letter; letter++)
        if (isascii(*letter) && !isalnum(*letter) && (*letter != '-' || letter == name)) *letter = '_';
    return true;
}

// Fails if the file is there, even if it came a moment ago.
static bool create(const NewFile *file, const char *name, FrayError *error) {
    if (!fray_file_check_writable(file->path, error)) return false;
    FILE *stream = fopen(file->path, "wxe");
    if (!stream)
        return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot write '%s': %s", file->path, strerror(errno));
    const char *text = file->text;
    for (const char *mention; name && (mention = strstr(text, STARTER_SCENE));
         text = mention + strlen(STARTER_SCENE))
        fprintf(stream, "%.*s%s.lua", (int)(mention - text), text, name);
    bool whole = fputs(text, stream) >= 0 && !ferror(stream);
    if (fclose(stream) == 0 && whole) return true;
    fray_error_set(error, FRAY_ERROR_SYSTEM, "cannot write '%s': %s", file->path, strerror(errno));
    unlink(file->path);
    return false;
}

// All of the files, or none.
static bool create_all(const NewFile *files, const char *name, FrayError *error) {
    struct stat status;
    for (int i = 0; i < FILE_COUNT; i++)
        if (lstat(files[i].path, &status) == 0)
            return fray_fail(error, FRAY_ERROR_INPUT, "'%s' already exists, so nothing was written",
                             files[i].path);
    for (int i = 0; i < FILE_COUNT; i++) {
        if (create(&files[i], i <= TEST ? name : NULL, error)) continue;
        while (i-- > 0) unlink(files[i].path);
        return false;
    }
    return true;
}

static bool write_project(const char *folder, const char *name, const char *types, FrayError *error) {
    NewFile files[FILE_COUNT] = {
        [SCENE] = {.text = fray_asset_find(FRAY_STARTER_FOLDER STARTER_SCENE)->text, "a scene"},
        [TEST] = {.text = fray_asset_find(FRAY_STARTER_FOLDER "scene_test.lua")->text, "its test"},
        [TYPES] = {.text = types, "the API, for the Lua language server"},
        [SETTINGS] = {.text = editor_settings, "that server's settings"}};
    size_t size = sizeof files->path;
    snprintf(files[SCENE].path, size, "%s/%s.lua", folder, name);
    int width = snprintf(files[TEST].path, size, "%s/%s_test.lua", folder, name);
    width = max_int(width, snprintf(files[TYPES].path, size, "%s/types/fray.lua", folder));
    snprintf(files[SETTINGS].path, size, "%s/.luarc.json", folder);
    if (!create_all(files, name, error)) return false;
    for (int i = 0; i < FILE_COUNT; i++) printf("%-*s  %s\n", width, files[i].path, files[i].purpose);
    printf("\nIn that folder, `fray run %s.lua` shows the scene and `fray test` tests it.\n", name);
    return true;
}

bool fray_command_new(const FrayOptions *options, FrayError *error) {
    const char *wanted = options->arguments.count ? options->arguments.items[0] : "";
    int length = (int)strlen(wanted) - (fray_is_lua_name(wanted) ? (int)strlen(".lua") : 0);
    while (length > 1 && wanted[length - 1] == '/') length--;
    if (length == 0 || length >= PATH_MAX)
        return fray_fail(error, FRAY_ERROR_USAGE,
                         "`fray new` needs a name for the project's folder: fray new crate");
    char folder[PATH_MAX], name[NAME_MAX + 1];
    snprintf(folder, sizeof folder, "%.*s", length, wanted);
    char *types = fray_script_editor_types(error);
    bool written = types && fray_make_folders(folder, error) && name_scene(folder, name, error) &&
                   write_project(folder, name, types, error);
    free(types);
    return written;
}
