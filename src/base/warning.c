#include "base/warning.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MOST_WARNINGS = 200, MOST_BYTES = 1024 };

static char texts[MOST_WARNINGS][MOST_BYTES];
static int queued, taken;

void fray_warn(const char *format, ...) {
    char text[MOST_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
#pragma omp critical(fray_warnings)
    {
        int at = 0;
        while (at < queued && strcmp(texts[at], text) != 0) at++;
        if (at == queued && queued < MOST_WARNINGS) memcpy(texts[queued++], text, strlen(text) + 1);
    }
}

const char *fray_next_warning(void) {
    const char *text = NULL;
#pragma omp critical(fray_warnings)
    if (taken < queued) text = texts[taken++];
    return text;
}
