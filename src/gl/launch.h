// Runs the shaders of shaders/compute/. Each includes launch.glsl, and each launch sees all that earlier ones
// wrote. Keep an invocation's loops short: llvmpipe ends them, without a word, after 65,535 iterations.
#pragma once

#include "gl/storage.h"

typedef struct FrayGlLaunch {
    const char *shader;  // NAME, for shaders/compute/NAME.comp. It is compiled when first used
    const char *defines; // GLSL that goes in after #version; may be NULL
    int64_t count;       // of invocations, which is rounded up to whole groups
    FrayGlStorage *buffers[FRAY_GL_MAX_BUFFERS]; // by binding
    const void *settings;                        // the std140 block at SETTINGS_BINDING
    size_t settings_size;
} FrayGlLaunch;

#define LAUNCH_SETTINGS(block) .settings = &(block), .settings_size = sizeof(block)

bool fray_gl_launch(const FrayGlLaunch *launch, FrayError *error);
// The same with the caller's program, which must be in use.
bool fray_gl_dispatch(const FrayGlLaunch *launch, FrayError *error);

static inline int64_t divide_up(int64_t count, int64_t size) { return (count + size - 1) / size; }
