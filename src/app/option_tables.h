// The tables in options.c, from which the manual page and the shells' completions are also made.
#pragma once

#include "app/options.h"

typedef struct Command {
    const char *name, *arguments;
    int most_arguments; // -1 is any number
    const char *summary;
    const char *details;
} Command;

typedef enum FlagKind { SWITCH, TEXT, CHOICE, WHOLE, SECONDS, SIZE, SETTING } FlagKind;

typedef struct Flag {
    const char *name, *value; // the choices of a CHOICE are read from `value`
    int commands;
    FlagKind kind;
    size_t offset;
    const char *help;
    int64_t least, most;
} Flag;

#define FRAY_EXIT_CODES                                                                                      \
    "0 success; 1 script error or failed test; 2 bad usage; 3 the simulation diverged;\n"                    \
    "130 interrupted by Ctrl-C; 143 by SIGTERM"

const Command *fray_command(FrayCommand which);
// The flags of a command, in order. Start with `after` NULL.
const Flag *fray_next_flag(FrayCommand which, const Flag *after);

void fray_print_manual(FILE *stream);
bool fray_print_completion(FILE *stream, const char *shell, FrayError *error);
