// OpenGL contexts. The libraries are loaded on demand, so a program that only simulates runs without them.
#pragma once

#include "base/error.h"
#include <glad/gl.h>

typedef struct FrayGlContext FrayGlContext;

// Makes a context that needs no display, and makes it current. If one is current already, such as a
// window's, it is shared instead. It lasts until its last user closes it.
FrayGlContext *fray_gl_open(FrayError *error);
void fray_gl_close(FrayGlContext *context);

// For a context that the caller has made current.
bool fray_gl_adopt(GLADloadfunc load, FrayError *error);
// Gives up the current context, if there is one. Call it before making a window and before destroying one.
// Storage buffers outlive it (see gl/storage.h); renderers don't.
void fray_gl_abandon(void);
// The callback runs in fray_gl_abandon, while the context is still current.
void fray_gl_before_leaving(void (*callback)(void));

// The rest need a current context.
const char *fray_gl_renderer_name(void);
// True when the processor does the drawing.
bool fray_gl_is_software(void);
int fray_gl_limit(GLenum name);
// Fails if GL has met an error since the last call. `doing` completes "OpenGL failed while ...".
bool fray_gl_check(const char *doing, FrayError *error);
