// What lets a run be taken up again: --checkpoint, --checkpoint-every, --resume, --record-input and --replay.
#pragma once

#include "app/options.h"
#include "app/scenes.h"
#include "script/script.h"

typedef struct FrayContinuity {
    const FrayOptions *options;
    const FraySceneFile *scene;
    char checkpoint[2 * PATH_MAX]; // empty for none
    int64_t saved_frame;
    int64_t resumed_frames; // that the snapshot brought
} FrayContinuity;

// Checks the flags and paths, and changes no file.
bool fray_continuity_prepare(FrayContinuity *continuity, const FrayOptions *options,
                             const FraySceneFile *scene, const char *output_folder, FrayError *error);
// Call once the script has been opened; it is NULL if that failed with `error`. `frames` gets how many are
// left to run, or -1 if the scene decides.
bool fray_continuity_begin(FrayContinuity *continuity, FrayScript *script, int64_t *frames, FrayError *error);
// Call after each step. Does nothing if `continuity` is NULL.
bool fray_continuity_frame(FrayContinuity *continuity, FrayScript *script, FrayError *error);
// Writes the last checkpoint. Call after a whole frame, and before the `finish` event.
bool fray_continuity_end(FrayContinuity *continuity, FrayScript *script, FrayError *error);
// Call last, after a failure too.
bool fray_continuity_write_input(const FrayContinuity *continuity, FrayScript *script, FrayError *error);

bool fray_is_input_name(const char *path);
// The scene that a file of recorded input was made with.
bool fray_input_scene(const char *path, FraySceneFile *scene, FrayError *error);
