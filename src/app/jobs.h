// Runs pieces of work in processes of their own, so that one that crashes, hangs or exits harms no other.
//
// OpenMP's threads don't survive a fork, so the caller must never have run a script or stepped a world.
#pragma once

#include "base/error.h"
#include <stdio.h>

typedef struct FrayOutcome {
    char mishap[128]; // empty if the work returned; otherwise such as "timed out after 60 s"
    bool timed_out;
    double seconds;
    const char *output; // what it printed; the middle of a flood is left out
    FILE *reply;        // what it wrote for the caller, to be read from the start
} FrayOutcome;

typedef struct FrayJobs {
    int count, at_once;
    void *context;
    // Seconds allowed. NULL sets no limit.
    double (*time_limit)(void *context, int index);
    // Runs in the new process. `scratch` is an empty folder that is removed afterwards.
    void (*work)(void *context, int index, const char *scratch, FILE *reply);
    // Runs in the caller's process, in the order of the indices. False abandons the other jobs.
    bool (*done)(void *context, int index, const FrayOutcome *outcome, FrayError *error);
} FrayJobs;

bool fray_jobs_run(const FrayJobs *jobs, FrayError *error);

// A reply's texts. Reading returns NULL at the end, and otherwise a text to be freed.
void fray_reply_write_text(FILE *reply, const char *text);
char *fray_reply_read_text(FILE *reply);
