#include "gl/storage.h"

#include "base/array.h"
#include <inttypes.h>
#include <string.h>

static const double MEBIBYTE = 1024 * 1024;

// With neither a name nor parked bytes, it has been lost.
struct FrayGlStorage {
    GLuint name;
    size_t size;
    char *parked;
};

static ARRAY(FrayGlStorage *) everything;
static uint64_t bytes_read;

// `bytes` may be NULL for zeros.
static GLuint make(size_t size, const void *bytes, FrayError *error) {
    GLuint name = 0;
    glGenBuffers(1, &name);
    glBindBuffer(GL_COPY_WRITE_BUFFER, name);
    glBufferData(GL_COPY_WRITE_BUFFER, (GLsizeiptr)size, bytes, GL_DYNAMIC_COPY);
    bool made = fray_gl_check("making a buffer", error);
    if (made && !bytes)
        glClearBufferData(GL_COPY_WRITE_BUFFER, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, NULL);
    if (made) return name;
    glDeleteBuffers(1, &name);
    return 0;
}

static bool check_kept(const FrayGlStorage *storage, FrayError *error) {
    return storage->name || storage->parked ||
           fray_fail(error, FRAY_ERROR_MEMORY, "out of memory while moving a buffer between OpenGL contexts");
}

GLuint fray_gl_storage_name(FrayGlStorage *storage, FrayError *error) {
    if (storage->name) return storage->name;
    if (!check_kept(storage, error) || !fray_gl_device(error)) return 0;
    storage->name = make(storage->size, storage->parked, error);
    if (!storage->name) return 0;
    free(storage->parked);
    storage->parked = NULL;
    return storage->name;
}

static bool check_range(const FrayGlStorage *storage, size_t offset, size_t size, FrayError *error) {
    size_t whole = fray_gl_storage_size(storage);
    return (offset <= whole && size <= whole - offset) ||
           fray_fail(error, FRAY_ERROR_INPUT, "%zu bytes at offset %zu don't fit in a buffer of %zu", size,
                     offset, whole);
}

static bool bind(GLenum target, FrayGlStorage *storage, FrayError *error) {
    GLuint name = fray_gl_storage_name(storage, error);
    if (name) glBindBuffer(target, name);
    return name != 0;
}

bool fray_gl_storage_reserve(FrayGlStorage **storage, int64_t count, size_t item_size, const char *what,
                             FrayError *error) {
    size_t old_size = fray_gl_storage_size(*storage);
    double wanted = (double)count * (double)item_size;
    if (*storage && wanted <= (double)old_size) return true;
    const FrayGlDevice *device = fray_gl_device(error);
    if (!device) return false;
    if (count < 0 || wanted > (double)device->buffer_size)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "%" PRId64 " %s need a buffer of %.1f MiB, and %s allows %.0f MiB, or %zu of them",
                         count, what, wanted / MEBIBYTE, fray_gl_renderer_name(),
                         (double)device->buffer_size / MEBIBYTE, device->buffer_size / item_size);
    // Growing by half keeps a buffer that gains a little each frame from being copied each frame.
    size_t size = (size_t)wanted > old_size + old_size / 2 ? (size_t)wanted : old_size + old_size / 2;
    size = size == 0 ? 16 : (size + 15) / 16 * 16;
    if (size > device->buffer_size) size = device->buffer_size / 4 * 4;

    FrayGlStorage *grown = calloc(1, sizeof *grown);
    if (!grown || !array_push(everything, grown)) return free(grown), fray_out_of_memory(error);
    *grown = (FrayGlStorage){.name = make(size, NULL, error), .size = size};
    bool good = grown->name && fray_gl_storage_copy(grown, 0, *storage, 0, old_size, error);
    if (good) storage_swap(storage, &grown);
    fray_gl_storage_free(&grown);
    return good;
}

bool fray_gl_storage_fill(FrayGlStorage **storage, const void *items, int64_t count, size_t item_size,
                          const char *what, FrayError *error) {
    return fray_gl_storage_reserve(storage, count, item_size, what, error) &&
           fray_gl_storage_write(*storage, 0, items, (size_t)count * item_size, error);
}

void fray_gl_storage_free(FrayGlStorage **storage) {
    if (!*storage) return;
    if ((*storage)->name) glDeleteBuffers(1, &(*storage)->name);
    array_remove(everything, *storage);
    free((*storage)->parked);
    free(*storage);
    *storage = NULL;
}

size_t fray_gl_storage_size(const FrayGlStorage *storage) { return storage ? storage->size : 0; }

bool fray_gl_storage_write(FrayGlStorage *storage, size_t offset, const void *bytes, size_t size,
                           FrayError *error) {
    if (size == 0) return true;
    if (!check_range(storage, offset, size, error) || !bind(GL_COPY_WRITE_BUFFER, storage, error))
        return false;
    glBufferSubData(GL_COPY_WRITE_BUFFER, (GLintptr)offset, (GLsizeiptr)size, bytes);
    return fray_gl_check("writing to a buffer", error);
}

bool fray_gl_storage_read(FrayGlStorage *storage, size_t offset, void *bytes, size_t size, FrayError *error) {
    if (size == 0) return true;
    if (!check_range(storage, offset, size, error) || !check_kept(storage, error)) return false;
    bytes_read += size;
    if (storage->parked) return memcpy(bytes, storage->parked + offset, size), true;
    glBindBuffer(GL_COPY_READ_BUFFER, storage->name);
    glGetBufferSubData(GL_COPY_READ_BUFFER, (GLintptr)offset, (GLsizeiptr)size, bytes);
    return fray_gl_check("reading a buffer", error);
}

bool fray_gl_storage_copy(FrayGlStorage *to, size_t to_offset, FrayGlStorage *from, size_t from_offset,
                          size_t size, FrayError *error) {
    if (size == 0) return true;
    // Bringing a buffer back to the device takes the write target, so that is bound last.
    if (!check_range(to, to_offset, size, error) || !check_range(from, from_offset, size, error) ||
        !bind(GL_COPY_READ_BUFFER, from, error) || !bind(GL_COPY_WRITE_BUFFER, to, error))
        return false;
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, (GLintptr)from_offset, (GLintptr)to_offset,
                        (GLsizeiptr)size);
    return fray_gl_check("copying a buffer", error);
}

void fray_gl_storage_park_all(void) {
    for (int i = 0; i < everything.count; i++) {
        FrayGlStorage *storage = everything.items[i];
        if (!storage->name) continue;
        char *bytes = malloc(storage->size);
        if (bytes && fray_gl_storage_read(storage, 0, bytes, storage->size, NULL))
            storage->parked = bytes;
        else
            free(bytes);
        glDeleteBuffers(1, &storage->name);
        storage->name = 0;
    }
}

uint64_t fray_gl_bytes_read(void) { return bytes_read; }
