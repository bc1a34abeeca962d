#include "io/checked.h"

#include "base/random.h"
#include "io/file.h"
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_ROOM = 64 };
static const size_t LIMIT = INT32_MAX;
static const uint64_t FNV_BASIS = 0xcbf29ce484222325U;

#define refuse(error, ...) fray_fail(error, FRAY_ERROR_INPUT, __VA_ARGS__)

bool fray_checked_write(const char *path, FrayCheckedFormat format, const void *content, size_t size,
                        FrayError *error) {
    uint64_t length = size, checksum = 0;
    size_t room = LINE_ROOM + sizeof length + size + sizeof checksum;
    if (room > LIMIT) return refuse(error, "cannot write '%s': it would be over 2 GB", path);
    char *bytes = malloc(room);
    if (!bytes) return fray_out_of_memory(error);
    size_t at = (size_t)snprintf(bytes, LINE_ROOM, "fray %.32s %d\n", format.name, format.version);
    memcpy(bytes + at, &length, sizeof length);
    memcpy(bytes + at + sizeof length, content, size);
    at += sizeof length + size;
    checksum = fray_hash_bytes(FNV_BASIS, bytes, at);
    memcpy(bytes + at, &checksum, sizeof checksum);
    bool written = fray_file_write(path, bytes, at + sizeof checksum, error);
    free(bytes);
    return written;
}

// `bytes` ends in a NUL. Finds where the line ends.
static bool read_line(const char *bytes, size_t size, FrayCheckedFormat format, size_t *at,
                      FrayError *error) {
    char start[LINE_ROOM];
    size_t length = (size_t)snprintf(start, sizeof start, "fray %.32s ", format.name);
    if (size == 0) return refuse(error, "it is empty");
    if (strncmp(bytes, start, size < length ? size : length) != 0)
        return refuse(error, "it isn't a Fray %s", format.name);
    if (size <= length + 1) return refuse(error, "it is cut short");
    char *end = NULL;
    long version = strtol(bytes + length, &end, 10);
    if (!isdigit((unsigned char)bytes[length]) || *end != '\n' || version < 1)
        return refuse(error, "it is damaged: its first line is wrong, as after a copy in text mode");
    *at = (size_t)(end + 1 - bytes);
    return version <= format.version ||
           refuse(error, "it has version %ld, from a newer Fray; this one reads version %d", version,
                  format.version);
}

static bool check(const char *bytes, size_t size, size_t at, FrayError *error) {
    uint64_t length = 0, checksum = 0;
    if (size - at < sizeof length + sizeof checksum) return refuse(error, "it is cut short");
    size_t present = size - at - sizeof length - sizeof checksum;
    memcpy(&length, bytes + at, sizeof length);
    memcpy(&checksum, bytes + size - sizeof checksum, sizeof checksum);
    if (length != present)
        return refuse(error, "it is %s or damaged: it holds %zu bytes of state, not %" PRIu64,
                      length > present ? "cut short" : "too long", present, length);
    return checksum == fray_hash_bytes(FNV_BASIS, bytes, size - sizeof checksum) ||
           refuse(error, "it is damaged: its checksum is wrong");
}

void *fray_checked_read(const char *path, FrayCheckedFormat format, size_t *size, FrayError *error) {
    size_t whole = 0, at = 0;
    char *bytes = fray_file_read(path, LIMIT, &whole, error);
    if (!bytes || !read_line(bytes, whole, format, &at, error) || !check(bytes, whole, at, error)) {
        free(bytes);
        return NULL;
    }
    *size = whole - at - 2 * sizeof(uint64_t);
    return memmove(bytes, bytes + at + sizeof(uint64_t), *size);
}
