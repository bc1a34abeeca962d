#include "gl/launch.h"

#include "base/array.h"
#include "gl/buffer.h"
#include "gl/program.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// The renderer has binding 0.
enum { SETTINGS_BINDING = 1 };

typedef struct Compiled {
    char *key; // the shader's name, a space and its defines
    GLuint program;
} Compiled;

// These belong to the context of `epoch`.
static ARRAY(Compiled) programs;
static GLuint settings_buffer;
static uint64_t epoch;

static bool enter(FrayError *error) {
    const FrayGlDevice *device = fray_gl_device(error);
    if (!device || device->epoch == epoch) return device != NULL;
    while (programs.count > 0) free(programs.items[--programs.count].key);
    settings_buffer = 0;
    epoch = device->epoch;
    return true;
}

static GLuint find_program(const char *name, const char *defines, FrayError *error) {
    size_t length = strlen(name);
    for (int i = 0; i < programs.count; i++) {
        const char *key = programs.items[i].key;
        if (strncmp(key, name, length) == 0 && key[length] == ' ' && strcmp(key + length + 1, defines) == 0)
            return programs.items[i].program;
    }
    char path[128];
    snprintf(path, sizeof path, "shaders/compute/%s.comp", name);
    Compiled compiled = {0};
    if (!array_reserve(programs, programs.count + 1) || asprintf(&compiled.key, "%s %s", name, defines) < 0)
        return fray_out_of_memory(error);
    compiled.program = fray_gl_program((const char *[]){path}, 1, defines, error);
    if (compiled.program)
        programs.items[programs.count++] = compiled;
    else
        free(compiled.key);
    return compiled.program;
}

bool fray_gl_launch(const FrayGlLaunch *launch, FrayError *error) {
    if (launch->count <= 0) return true;
    GLuint program =
        enter(error) ? find_program(launch->shader, launch->defines ? launch->defines : "", error) : 0;
    if (!program) return false;
    glUseProgram(program);
    return fray_gl_dispatch(launch, error);
}

bool fray_gl_dispatch(const FrayGlLaunch *launch, FrayError *error) {
    if (launch->count <= 0) return true;
    if (!enter(error)) return false;
    // Whole rows of groups may overshoot the count, and the invocations' numbers must still fit in an int.
    const int most = INT32_MAX - FRAY_GL_MAX_GROUPS * FRAY_GL_GROUP_SIZE;
    if (launch->count > most)
        return fray_fail(error, FRAY_ERROR_INPUT, "a shader can run at most %d times at once, not %" PRId64,
                         most, launch->count);
    if (launch->settings_size > FRAY_GL_MAX_SETTINGS)
        return fray_fail(error, FRAY_ERROR_INPUT, "a shader's settings can take at most %d bytes, not %zu",
                         FRAY_GL_MAX_SETTINGS, launch->settings_size);
    for (GLuint i = 0; i < FRAY_GL_MAX_BUFFERS; i++) {
        GLuint name = launch->buffers[i] ? fray_gl_storage_name(launch->buffers[i], error) : 0;
        if (launch->buffers[i] && !name) return false;
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, i, name);
    }
    if (launch->settings) {
        fray_gl_upload(&settings_buffer, GL_UNIFORM_BUFFER, launch->settings, launch->settings_size);
        glBindBufferBase(GL_UNIFORM_BUFFER, SETTINGS_BINDING, settings_buffer);
    }
    int64_t groups = divide_up(launch->count, FRAY_GL_GROUP_SIZE),
            rows = divide_up(groups, FRAY_GL_MAX_GROUPS);
    glDispatchCompute((GLuint)divide_up(groups, rows), (GLuint)rows, 1);
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT | GL_BUFFER_UPDATE_BARRIER_BIT |
                    GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT | GL_TEXTURE_FETCH_BARRIER_BIT);
    return fray_gl_check("running a compute shader", error);
}
