// Reads text however an editor saved it: scripts, baselines, saved data and meshes all come through here.
#pragma once

#include "base/error.h"
#include <stddef.h>

// Returns the text as UTF-8 with plain line breaks and a NUL after it, to be freed, and updates *size.
char *fray_text_decode(const char *bytes, size_t *size, FrayError *error);
// The same for a file of at most `limit` bytes.
char *fray_text_read(const char *path, size_t limit, size_t *size, FrayError *error);
