// Shader programs, built from the files of shaders/.
//
// A source may `#include` files, named from shaders/; each file is taken once. Such a source declares
// GL_GOOGLE_include_directive, so that glslangValidator reads it as it stands.
#pragma once

#include "gl/context.h"

// `paths` are assets, whose stages follow from their endings: .vert, .frag or .comp. `defines` is GLSL that
// goes in after each #version line. Returns 0 on failure.
GLuint fray_gl_program(const char *const *paths, int path_count, const char *defines, FrayError *error);
// The same for a compute shader that isn't an asset. `name` is for messages.
GLuint fray_gl_compute_program(const char *name, const char *text, FrayError *error);
