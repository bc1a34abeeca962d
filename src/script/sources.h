// The files that a script was loaded from, and whether they have been saved since.
//
// They are polled: that sees every way of saving, on network drives and in containers too.
#pragma once

#include "base/array.h"
#include <signal.h>
#include <stdint.h>

typedef struct FraySource {
    char *path, *name; // the second as error messages give it
    uint64_t loaded;   // a digest of the file's status when it was read; 0 if there was none
    uint64_t seen;     // the same at the last poll
} FraySource;

// A zeroed one is empty.
typedef struct FraySources {
    ARRAY(FraySource) files;
    int quiet_polls; // for which the files have differed from those loaded, and stayed the same
    volatile sig_atomic_t growing;
} FraySources;

// Call before reading the file, which need not exist. False when memory runs out.
bool fray_sources_add(FraySources *sources, const char *path, const char *name);
// Call every 50 ms or so. True once for a save, when it seems complete: a file that is missing or empty gets
// longer, as editors make it so in passing.
bool fray_sources_poll(FraySources *sources);
// Whether any file differs from the one loaded. A signal handler may ask.
bool fray_sources_differ(const FraySources *sources);
void fray_sources_free(FraySources *sources);
