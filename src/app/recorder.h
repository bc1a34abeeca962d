// Draws a scene frame after frame into numbered PNG files or a video.
#pragma once

#include "app/video.h"
#include "gl/context.h"
#include "render/renderer.h"
#include "script/script.h"

typedef struct FrayRecorder {
    int size[2];
    bool gif;
    char video_path[PATH_MAX]; // empty when only frames are wanted
    char ffmpeg[PATH_MAX];     // empty if the pictures go to `folder`
    char folder[PATH_MAX];
    double rate;   // pictures a second; set before the first
    int64_t count; // the number of the last picture
    bool started;
    FrayGlContext *context;
    FrayRenderer *renderer;
    FrayHud hud;
    FrayVideo *video;
} FrayRecorder;

// `path` is a folder, or ends in .mp4 or .gif. Checks that it can be written, and changes no file.
bool fray_recorder_prepare(FrayRecorder *recorder, const char *path, const int size[2], FrayError *error);
// Draws the scene as it is now, and adds it as every picture up to the number `last`.
bool fray_recorder_add(FrayRecorder *recorder, FrayScript *script, int64_t last, FrayError *error);
// Call before a window's GL context goes. A later picture opens a context of its own.
void fray_recorder_leave_context(FrayRecorder *recorder);
// Says where the recording is. Unless it is `whole`, a video gets another name than the one asked for.
bool fray_recorder_finish(FrayRecorder *recorder, bool whole, FrayError *error);
