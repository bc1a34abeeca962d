#include "gl/target.h"

#include "base/vec.h"
#include <stddef.h>

static GLuint attach(const FrayGlTarget *target, GLenum attachment, GLenum format) {
    GLuint buffer = 0;
    int samples = target->samples > 1 ? min_int(target->samples, fray_gl_limit(GL_MAX_SAMPLES)) : 0;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, target->width, target->height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
    return buffer;
}

static bool make(FrayGlTarget *target, int width, int height, int samples, FrayError *error) {
    int limit = min_int(fray_gl_limit(GL_MAX_RENDERBUFFER_SIZE), fray_gl_limit(GL_MAX_VIEWPORT_DIMS));
    if (width < 1 || height < 1 || width > limit || height > limit)
        return fray_fail(error, FRAY_ERROR_INPUT, "can't draw %dx%d pixels: %s takes sides from 1 to %d",
                         width, height, fray_gl_renderer_name(), limit);
    fray_gl_target_free(target);
    *target = (FrayGlTarget){.width = width, .height = height, .samples = samples};
    glGenFramebuffers(1, &target->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    target->color = attach(target, GL_COLOR_ATTACHMENT0, GL_RGBA8);
    target->depth = attach(target, GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24);
    bool complete = glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE;
    if (fray_gl_check("making an image", NULL) && complete) return true;
    fray_gl_target_free(target);
    return fray_fail(error, FRAY_ERROR_SYSTEM, "can't draw %dx%d pixels: %s has no room for them", width,
                     height, fray_gl_renderer_name());
}

bool fray_gl_target_use(FrayGlTarget *target, int width, int height, int samples, FrayError *error) {
    bool fits = target->framebuffer && target->width == width && target->height == height &&
                target->samples == samples;
    if (!fits && !make(target, width, height, samples, error)) return false;
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(0, 0, width, height);
    return true;
}

void fray_gl_target_copy(const FrayGlTarget *target, GLuint framebuffer, int width, int height) {
    bool same_size = width == target->width && height == target->height;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, target->framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer);
    glBlitFramebuffer(0, 0, target->width, target->height, 0, 0, width, height, GL_COLOR_BUFFER_BIT,
                      same_size ? GL_NEAREST : GL_LINEAR);
}

void fray_gl_target_free(FrayGlTarget *target) {
    glDeleteFramebuffers(1, &target->framebuffer);
    glDeleteRenderbuffers(1, &target->color);
    glDeleteRenderbuffers(1, &target->depth);
    *target = (FrayGlTarget){0};
}
