#include "gl/buffer.h"

void fray_gl_upload(GLuint *buffer, GLenum target, const void *bytes, size_t size) {
    if (!*buffer) glGenBuffers(1, buffer);
    glBindBuffer(target, *buffer);
    glBufferData(target, (GLsizeiptr)size, bytes, GL_DYNAMIC_DRAW);
}

void fray_gl_bind_layout(GLuint *layout) {
    if (!*layout) glGenVertexArrays(1, layout);
    glBindVertexArray(*layout);
}

void fray_gl_attributes(int location, size_t record_size, int first, bool per_instance) {
    for (size_t row = 0; row < record_size / sizeof(Float4); row++) {
        GLuint index = (GLuint)location + (GLuint)row;
        size_t offset = (size_t)first * record_size + row * sizeof(Float4);
        glEnableVertexAttribArray(index);
        // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes the offset as a pointer.
        glVertexAttribPointer(index, 4, GL_FLOAT, GL_FALSE, (GLsizei)record_size, (const void *)offset);
        glVertexAttribDivisor(index, per_instance);
    }
}

void fray_gl_draw_indices(int first, int count) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes the offset as a pointer.
    glDrawElements(GL_TRIANGLES, count, GL_UNSIGNED_INT, (const void *)((size_t)first * sizeof(GLuint)));
}

GLuint fray_gl_texture(GLenum target) {
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glTexParameteri(target, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(target, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    return texture;
}
