// Whole-file reading and writing.
#pragma once

#include "base/error.h"
#include <limits.h>
#include <stddef.h>

// Returns the bytes of a regular file followed by a NUL, to be freed. Refuses more than `limit` bytes.
char *fray_file_read(const char *path, size_t limit, size_t *size, FrayError *error);

// Writes under a temporary name and then renames, so a failure leaves the old file whole. Makes missing
// folders. A device or pipe, such as /dev/stdout, is written in place.
bool fray_file_write(const char *path, const void *bytes, size_t size, FrayError *error);

// Fails now if fray_file_write would fail later. Makes missing folders, and leaves the file as it is.
bool fray_file_check_writable(const char *path, FrayError *error);

// Makes a folder and its missing parents.
bool fray_make_folders(const char *path, FrayError *error);

// For a file that another program writes: makes an empty one under a temporary name beside `path`.
bool fray_file_reserve(const char *path, char temporary[PATH_MAX], FrayError *error);
// Then gives it its name, or failing that removes it.
bool fray_file_publish(const char *temporary, const char *path, FrayError *error);
