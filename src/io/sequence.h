// Numbered files in a folder: frame_00001.EXTENSION, frame_00002.EXTENSION and so on.
#pragma once

#include "base/error.h"
#include <limits.h>
#include <stdint.h>

#define FRAY_SEQUENCE_STEM "frame_"

// Fails if the path is too long.
bool fray_sequence_path(char path[PATH_MAX], const char *folder, int64_t number, const char *extension,
                        FrayError *error);
// Makes the folder, and fails now if frames can't be written there.
bool fray_sequence_check(const char *folder, const char *extension, FrayError *error);
// Removes the frames numbered above `last`, which an earlier run left. No other file is touched.
bool fray_sequence_trim(const char *folder, int64_t last, const char *extension, FrayError *error);
