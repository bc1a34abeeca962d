// Errors are values: the core never prints or exits.
#pragma once

#include <stdbool.h>

typedef enum FrayErrorKind {
    FRAY_ERROR_NONE,
    FRAY_ERROR_INPUT,       // a bad value, script or file
    FRAY_ERROR_USAGE,       // a bad command line
    FRAY_ERROR_SYSTEM,      // the file system, the display or GL
    FRAY_ERROR_MEMORY,      // an allocation failed
    FRAY_ERROR_DIVERGED,    // the simulation blew up
    FRAY_ERROR_INTERRUPTED, // by Ctrl-C or SIGTERM
} FrayErrorKind;

typedef struct FrayError {
    FrayErrorKind kind;
    char message[2048];
} FrayError;

// Fills `error`, which may be NULL.
void fray_error_set(FrayError *error, FrayErrorKind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Both are false, so that a function can end with `return fray_fail(...)`.
#define fray_fail(error, ...) (fray_error_set(error, __VA_ARGS__), false)
#define fray_out_of_memory(error) fray_fail(error, FRAY_ERROR_MEMORY, "out of memory")
