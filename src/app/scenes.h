// Finds a scene by the name that a user gives: a file, or one of those compiled into the program.
#pragma once

#include "app/text.h"
#include "io/assets.h"
#include <limits.h>

#define FRAY_SCENE_FOLDER "scenes/"
#define FRAY_BENCH_FOLDER "scenes/bench/"
#define FRAY_STARTER_FOLDER "scenes/starter/"

enum { FRAY_SCRIPT_LIMIT = 64 << 20 }; // bytes

typedef struct FraySceneFile {
    char path[PATH_MAX];     // an asset's path when `bundled`
    char name[NAME_MAX + 1]; // without the folder and ".lua"
    bool bundled;
} FraySceneFile;

FraySceneFile fray_scene_file(const char *path, bool bundled);
// A file comes before a bundled scene of the same name. ".lua" may be left off.
bool fray_scene_find(const char *word, FraySceneFile *scene, FrayError *error);

// The next bundled script directly in `folder`, or NULL. Start with `after` NULL.
const FrayAsset *fray_scenes_next(const char *folder, const FrayAsset *after);
void fray_scenes_offer(const char *folder, FrayNearest *nearest);

// Reads the comments that open a script: the value of the line `-- KEY: VALUE`, or with `key` NULL the first
// line. `value` is left empty if there is none.
void fray_scene_header(const char *text, const char *key, char *value, size_t size);
