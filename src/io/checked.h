// Binary files that can tell when they are damaged: a line that gives the format and version, the content's
// length, the content, and a checksum.
#pragma once

#include "base/error.h"
#include <stddef.h>

typedef struct FrayCheckedFormat {
    const char *name; // the first line is "fray NAME VERSION"
    int version;
} FrayCheckedFormat;

// Writes under a temporary name and then renames.
bool fray_checked_write(const char *path, FrayCheckedFormat format, const void *content, size_t size,
                        FrayError *error);
// Returns the content, to be freed. Errors about the file's own bytes start with "it".
void *fray_checked_read(const char *path, FrayCheckedFormat format, size_t *size, FrayError *error);
