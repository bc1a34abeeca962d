#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void fray_error_set(FrayError *error, FrayErrorKind kind, const char *format, ...) {
    if (!error) return;
    va_list arguments;
    va_start(arguments, format);
    error->kind = kind;
    (void)vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
