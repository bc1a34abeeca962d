// Data on the device. Shaders take records that are rows of Float4, so one layout rule serves them all.
#pragma once

#include "base/vec.h"
#include "gl/context.h"
#include <stddef.h>

typedef struct Float4 {
    float x, y, z, w;
} Float4;

static inline Float4 float4(double x, double y, double z, double w) {
    return (Float4){(float)x, (float)y, (float)z, (float)w};
}
static inline Float4 float4_from(Vec3 vector, double w) { return float4(vector.x, vector.y, vector.z, w); }

// Replaces a buffer's contents and leaves it bound. A `buffer` of 0 is made first.
void fray_gl_upload(GLuint *buffer, GLenum target, const void *bytes, size_t size);
// Binds a vertex array; one of 0 is made first.
void fray_gl_bind_layout(GLuint *layout);
// Feeds the attributes from `location` on with the bound array buffer's records, starting at `first`.
void fray_gl_attributes(int location, size_t record_size, int first, bool per_instance);
// Draws triangles from a run of the bound 32-bit indices.
void fray_gl_draw_indices(int first, int count);
// Makes a texture that is filtered linearly and clamped, and leaves it bound.
GLuint fray_gl_texture(GLenum target);
