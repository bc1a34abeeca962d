// A caller's own compute shader, run once for each particle of a body. Its text includes
// shaders/compute/kernel.glsl.
#pragma once

#include "gl/neighbours.h"
#include "gl/points.h"

enum { FRAY_GL_MAX_UNIFORMS = 64, FRAY_GL_MAX_NAME = 64 };

typedef struct FrayGlUniform {
    char name[FRAY_GL_MAX_NAME];
    int width; // floats: 1 to 4. 0 is a bool
    float value[4];
} FrayGlUniform;

// The caller zeroes it, and fills in the first part.
typedef struct FrayGlKernel {
    double reach;      // of a particle's neighbours, or 0 if it has no use for them
    bool reads_others; // it needs a copy of the particles as they were before it ran
    FrayGlUniform uniforms[FRAY_GL_MAX_UNIFORMS];
    int uniform_count;
    FrayGlStorage *buffers[FRAY_GL_MAX_BUFFERS]; // the caller's own, bound after those that the kernel needs
    int buffer_count;

    char *text;
    GLuint program;
    uint64_t epoch, salt;
    int64_t last_frame, repeats;
    FrayGlPoints visitors;
    FrayGlStorage *before;
    FrayGlNeighbours neighbours;
} FrayGlKernel;

// The binding of the caller's first buffer.
int fray_gl_kernel_first_binding(const FrayGlKernel *kernel);
// `declarations` and `source` are GLSL that follows the prelude. On FRAY_ERROR_INPUT the message is the
// driver's.
bool fray_gl_kernel_compile(FrayGlKernel *kernel, const char *declarations, const char *source,
                            FrayError *error);
// A body on the CPU is taken to the device and back. A result that isn't finite is FRAY_ERROR_DIVERGED.
bool fray_gl_kernel_run(FrayGlKernel *kernel, FrayBody *body, FrayError *error);
void fray_gl_kernel_free(FrayGlKernel *kernel);

// In the driver's messages, the lines of `source` count from one more than this.
enum { FRAY_GL_SOURCE_LINES = 1000000 };
