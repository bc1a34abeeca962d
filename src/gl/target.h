// An image to draw into, with 8-bit colour and depth. A zeroed target is empty.
#pragma once

#include "gl/context.h"

typedef struct FrayGlTarget {
    GLuint framebuffer, color, depth;
    int width, height, samples;
} FrayGlTarget;

// Binds the target and sets the viewport, after making it anew if its size differs.
bool fray_gl_target_use(FrayGlTarget *target, int width, int height, int samples, FrayError *error);
// Stretches the colour over another framebuffer. Samples can only be resolved at the same size.
void fray_gl_target_copy(const FrayGlTarget *target, GLuint framebuffer, int width, int height);
void fray_gl_target_free(FrayGlTarget *target);
