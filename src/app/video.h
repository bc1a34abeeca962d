// Encodes pictures as MP4 or GIF through ffmpeg, which is started without a shell.
#pragma once

#include "base/error.h"
#include <limits.h>
#include <stdint.h>

#define FRAY_INSTALL_FFMPEG "on Debian, run: sudo apt install ffmpeg"

typedef struct FrayVideo FrayVideo;

// Looks along PATH.
bool fray_find_ffmpeg(char path[PATH_MAX]);

// The video grows under a hidden name beside `path`, which stays as it is until the video is saved.
FrayVideo *fray_video_open(const char *ffmpeg, const char *path, bool gif, const int size[2], double rate,
                           FrayError *error);
// Three bytes a pixel, the top row first.
bool fray_video_add(FrayVideo *video, const uint8_t *pixels, FrayError *error);
// Waits for ffmpeg, and gives the file its name; NULL throws it away. Frees the video either way.
bool fray_video_close(FrayVideo *video, const char *path, FrayError *error);
