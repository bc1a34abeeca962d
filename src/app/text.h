// Text for people and for other programs.
#pragma once

#include "base/error.h"
#include <stdio.h>

// Finds the name that a mistyped word was meant to be. Set `word` and zero the rest.
typedef struct FrayNearest {
    const char *word;
    int distance;
    char hint[160];
} FrayNearest;

void fray_nearest_offer(FrayNearest *nearest, const char *name);
// "; did you mean 'NAME'?", or "" if nothing came close.
static inline const char *fray_nearest_hint(const FrayNearest *nearest) { return nearest->hint; }

// Both take any bytes, and put U+FFFD for what is not UTF-8 or what the format cannot hold.
void fray_write_json_string(FILE *stream, const char *text);
void fray_write_xml_text(FILE *stream, const char *text);

// A file that is put together in memory and then written whole.
typedef struct FrayDocument {
    FILE *stream;
    char *bytes;
    size_t size;
} FrayDocument;

bool fray_document_open(FrayDocument *document, FrayError *error);
// Also frees the document.
bool fray_document_save(FrayDocument *document, const char *path, FrayError *error);

// Fails before a long run if its result, given to `flag`, could not be saved after it. `path` may be NULL.
bool fray_check_result_path(const char *flag, const char *path, FrayError *error);

bool fray_is_lua_name(const char *path);

static inline const char *fray_plural(long long count) { return count == 1 ? "" : "s"; }
