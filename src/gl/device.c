#include "gl/device.h"

#include "gl/storage.h"
#include <string.h>

#define NO_COMPUTE "the gl back end needs OpenGL 4.3"

static FrayGlDevice device;
static bool started;
// Held for good, so that programs stay compiled from one scene to the next.
static FrayGlContext *context;

static void leave(void) {
    if (started) fray_gl_storage_park_all();
    started = false;
}

static bool start(FrayError *error) {
    FrayError reason;
    FrayGlContext *opened = fray_gl_open(&reason);
    if (!opened) {
        const char *cause = strstr(reason.message, ": ");
        return fray_fail(error, FRAY_ERROR_SYSTEM, NO_COMPUTE ": %s", cause ? cause + 2 : reason.message);
    }
    fray_gl_close(context);
    context = opened;
    if (!GLAD_GL_VERSION_4_3)
        return fray_fail(error, FRAY_ERROR_SYSTEM, NO_COMPUTE ", and %s has only %s", fray_gl_renderer_name(),
                         (const char *)glGetString(GL_VERSION));
    GLint64 size = 0;
    glGetInteger64v(GL_MAX_SHADER_STORAGE_BLOCK_SIZE, &size);
    // Shaders count bytes in signed 32 bits.
    device = (FrayGlDevice){.buffer_size = size > 0 && size < INT32_MAX ? (size_t)size : INT32_MAX,
                            .buffer_count = fray_gl_limit(GL_MAX_COMPUTE_SHADER_STORAGE_BLOCKS),
                            .software = fray_gl_is_software(),
                            .epoch = device.epoch + 1};
    fray_gl_before_leaving(leave);
    return started = true;
}

const FrayGlDevice *fray_gl_device(FrayError *error) { return started || start(error) ? &device : NULL; }

bool fray_gl_epoch_is_current(uint64_t epoch) { return started && epoch == device.epoch; }
