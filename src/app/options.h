// The command line. One table of commands and one of flags drive both parsing and help.
#pragma once

#include "base/array.h"
#include "base/error.h"
#include <stdint.h>
#include <stdio.h>

typedef enum FrayCommand {
    FRAY_COMMAND_NONE,
    FRAY_COMMAND_RUN,
    FRAY_COMMAND_TEST,
    FRAY_COMMAND_LIST,
    FRAY_COMMAND_BENCH,
    FRAY_COMMAND_REFERENCE,
    FRAY_COMMAND_NEW,
    FRAY_COMMAND_DOCTOR,
    FRAY_COMMAND_COMPLETION,
    FRAY_COMMAND_COUNT
} FrayCommand;

typedef ARRAY(const char *) FrayWords;

// Texts point into argv. What wasn't given is NULL or zero, unless a comment says otherwise.
typedef struct FrayOptions {
    FrayCommand command;
    FrayWords arguments, settings;
    bool help, version, headless, trust, update, long_cases, types, man;
    int64_t frames; // -1 when not given
    int64_t threads, jobs, runs;
    int64_t rate;
    const char *record, *export_folder, *export_format, *probes;
    const char *checkpoint, *resume, *record_input, *replay;
    int64_t checkpoint_every;
    int size[2]; // always set
    double timeout;
    const char *backend, *screenshot, *report, *output, *filter, *junit, *json, *peers;
} FrayOptions;

// Free the options whether or not this succeeds.
bool fray_options_parse(FrayOptions *options, int argc, char **argv, FrayError *error);
void fray_options_free(FrayOptions *options);

// FRAY_COMMAND_NONE gives the overview.
void fray_print_help(FILE *stream, FrayCommand which);
