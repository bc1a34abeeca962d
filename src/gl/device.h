// The device that runs compute shaders: the window's context while there is one, and otherwise one that needs
// no display. Every scene in the process shares it, and only the main thread may use it.
#pragma once

#include "gl/context.h"
#include <stddef.h>
#include <stdint.h>

// What OpenGL 4.3 promises, and so all that a shader may count on.
enum { FRAY_GL_MAX_BUFFERS = 8, FRAY_GL_MAX_GROUPS = 65535, FRAY_GL_MAX_SETTINGS = 16384 };
// Invocations in a work group; GROUP_SIZE in shaders/compute/launch.glsl.
enum { FRAY_GL_GROUP_SIZE = 256 };

typedef struct FrayGlDevice {
    size_t buffer_size; // the most bytes that a shader can see of one buffer
    int buffer_count;   // that one shader can use
    bool software;      // the processor runs the shaders
    uint64_t epoch;     // above 0. It changes with the context, which takes its programs with it
} FrayGlDevice;

// Starts the device if need be. NULL where there is no OpenGL 4.3.
const FrayGlDevice *fray_gl_device(FrayError *error);
// Whether an object that was made in this epoch still exists. It never starts the device.
bool fray_gl_epoch_is_current(uint64_t epoch);
