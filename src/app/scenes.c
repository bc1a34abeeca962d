#include "app/scenes.h"

#include <stdlib.h>
#include <sys/stat.h>

FraySceneFile fray_scene_file(const char *path, bool bundled) {
    FraySceneFile scene = {.bundled = bundled};
    const char *slash = strrchr(path, '/');
    snprintf(scene.path, sizeof scene.path, "%s", path);
    snprintf(scene.name, sizeof scene.name, "%s", slash ? slash + 1 : path);
    char *dot = strrchr(scene.name, '.');
    if (dot && dot > scene.name && strcmp(dot, ".lua") == 0) *dot = 0;
    return scene;
}

bool fray_scene_find(const char *word, FraySceneFile *scene, FrayError *error) {
    static const struct {
        const char *before, *after;
    } forms[] = {{"", ""}, {FRAY_SCENE_FOLDER, ".lua"}, {"", ".lua"}};
    struct stat status;
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        char path[PATH_MAX];
        if (snprintf(path, sizeof path, "%s%s%s", forms[i].before, word, forms[i].after) >= PATH_MAX)
            continue;
        bool bundled = *forms[i].before;
        if (bundled ? !fray_asset_find(path) : stat(path, &status) != 0 || S_ISDIR(status.st_mode)) continue;
        *scene = fray_scene_file(path, bundled);
        return true;
    }
    // A project from `fray new` is a folder that holds a scene of the same name.
    char folder[PATH_MAX], inner[2 * PATH_MAX];
    if (realpath(word, folder) &&
        snprintf(inner, sizeof inner, "%s%s.lua", word, strrchr(folder, '/')) < PATH_MAX &&
        stat(inner, &status) == 0 && S_ISREG(status.st_mode))
        return *scene = fray_scene_file(inner, false), true;
    if (stat(word, &status) == 0)
        return fray_fail(error, FRAY_ERROR_USAGE, "'%s' is a folder; a scene is a Lua file", word);
    FraySceneFile wanted = fray_scene_file(word, false);
    FrayNearest nearest = {.word = wanted.name};
    fray_scenes_offer(FRAY_SCENE_FOLDER, &nearest);
    return fray_fail(error, FRAY_ERROR_USAGE, "there is no file or bundled scene '%s'%s", word,
                     *nearest.hint ? fray_nearest_hint(&nearest) : "; `fray list` shows the bundled ones");
}

const FrayAsset *fray_scenes_next(const char *folder, const FrayAsset *after) {
    size_t length = strlen(folder);
    for (const FrayAsset *asset = after ? after + 1 : fray_assets; asset->path; asset++)
        if (strncmp(asset->path, folder, length) == 0 && !strchr(asset->path + length, '/')) return asset;
    return NULL;
}

void fray_scenes_offer(const char *folder, FrayNearest *nearest) {
    for (const FrayAsset *asset = NULL; (asset = fray_scenes_next(folder, asset));) {
        FraySceneFile scene = fray_scene_file(asset->path, true);
        fray_nearest_offer(nearest, scene.name);
    }
}

void fray_scene_header(const char *text, const char *key, char *value, size_t size) {
    *value = 0;
    if (strncmp(text, "\xEF\xBB\xBF", 3) == 0) text += 3;
    for (; text += strspn(text, " \t\r\n"), strncmp(text, "--", 2) == 0; text += strcspn(text, "\n")) {
        const char *line = text + strspn(text, "- \t");
        if (key) {
            size_t length = strlen(key);
            if (strncmp(line, key, length) != 0 || line[length] != ':') continue;
            line += length + 1;
            line += strspn(line, " \t");
        }
        int length = (int)strcspn(line, "\r\n");
        while (length > 0 && line[length - 1] == ' ') length--;
        snprintf(value, size, "%.*s", length, line);
        if (length > 0) return;
    }
}
