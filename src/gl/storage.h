// Storage buffers. They outlive the context: when a window opens or closes they wait in main memory, and go
// back to the device when next used. NULL is an empty buffer.
#pragma once

#include "gl/device.h"

typedef struct FrayGlStorage FrayGlStorage;

// Makes room for `count` items, keeping the contents; new room is zero. `what` names the items in errors.
bool fray_gl_storage_reserve(FrayGlStorage **storage, int64_t count, size_t item_size, const char *what,
                             FrayError *error);
// Makes room for the items and writes them at the start.
bool fray_gl_storage_fill(FrayGlStorage **storage, const void *items, int64_t count, size_t item_size,
                          const char *what, FrayError *error);
void fray_gl_storage_free(FrayGlStorage **storage);
size_t fray_gl_storage_size(const FrayGlStorage *storage);

// Offsets and sizes are in bytes. Reading waits for the shaders that were launched before it.
bool fray_gl_storage_write(FrayGlStorage *storage, size_t offset, const void *bytes, size_t size,
                           FrayError *error);
bool fray_gl_storage_read(FrayGlStorage *storage, size_t offset, void *bytes, size_t size, FrayError *error);
bool fray_gl_storage_copy(FrayGlStorage *to, size_t to_offset, FrayGlStorage *from, size_t from_offset,
                          size_t size, FrayError *error);

// Its name in the current context, to bind or draw from. 0 on failure.
GLuint fray_gl_storage_name(FrayGlStorage *storage, FrayError *error);

// For gl/device.c: takes every buffer off the device.
void fray_gl_storage_park_all(void);
// Bytes read back since the program started, which shows whether state stays on the device.
uint64_t fray_gl_bytes_read(void);

static inline void storage_swap(FrayGlStorage **a, FrayGlStorage **b) {
    FrayGlStorage *first = *a;
    *a = *b;
    *b = first;
}
