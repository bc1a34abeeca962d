// Tells on standard error how far a long run has come: on a terminal in one line, and in a log line by line.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct FrayProgress {
    const char *name;
    int64_t total;
    bool terminal, shown;
    double start, next; // readings of the clock
} FrayProgress;

FrayProgress fray_progress_start(const char *name, int64_t total);
// Cheap enough for every frame. A run that ends within moments shows nothing.
void fray_progress_update(FrayProgress *progress, int64_t done);
void fray_progress_end(FrayProgress *progress);
