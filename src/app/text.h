// Text for people and for other programs.
#pragma once

#include "io/document.h"

// Finds the name that a mistyped word was meant to be. Set `word` and zero the rest.
typedef struct FrayNearest {
    const char *word;
    int distance;
    char hint[160];
} FrayNearest;

void fray_nearest_offer(FrayNearest *nearest, const char *name);
// "; did you mean 'NAME'?", or "" if nothing came close.
static inline const char *fray_nearest_hint(const FrayNearest *nearest) { return nearest->hint; }

// Fails before a long run if its result, given to `flag`, could not be saved after it. `path` may be NULL.
bool fray_check_result_path(const char *flag, const char *path, FrayError *error);

bool fray_is_lua_name(const char *path);
// `extension` starts with its dot, and matches in either case.
bool fray_has_extension(const char *path, const char *extension);

typedef struct FrayNumberText {
    char text[32];
} FrayNumberText;

// The fewest digits that read back as the same number.
FrayNumberText fray_exact_number(double number);

static inline const char *fray_plural(long long count) { return count == 1 ? "" : "s"; }
