#include "app/text.h"

#include "io/file.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 64 };

static int smaller(int a, int b) { return a < b ? a : b; }

// Counts insertions, deletions, changes and swaps of neighbours, ignoring case.
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {0};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            cost[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            int change = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[a_length][b_length];
}

void fray_nearest_offer(FrayNearest *nearest, const char *name) {
    const char *typed = nearest->word + strspn(nearest->word, "-"), *known = name + strspn(name, "-");
    int typed_length = (int)strnlen(typed, LONGEST_WORD), known_length = (int)strnlen(known, LONGEST_WORD);
    int distance = edit_distance(typed, typed_length, known, known_length);
    bool close = distance <= (typed_length + 1) / 3 || (typed_length >= 3 && strstr(known, typed));
    if (!close || (*nearest->hint && distance >= nearest->distance)) return;
    nearest->distance = distance;
    snprintf(nearest->hint, sizeof nearest->hint, "; did you mean '%s'?", name);
}

bool fray_check_result_path(const char *flag, const char *path, FrayError *error) {
    if (!path) return true;
    // `fray test --junit rope_test.lua` has lost a word, and must not cost the script.
    if (fray_is_lua_name(path))
        return fray_fail(error, FRAY_ERROR_USAGE, "%s names the file to write, and '%s' is a Lua script",
                         flag, path);
    return fray_file_check_writable(path, error);
}

bool fray_is_lua_name(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && strcmp(dot, ".lua") == 0;
}

bool fray_has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

FrayNumberText fray_exact_number(double number) {
    FrayNumberText written;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(written.text, sizeof written.text, "%.*g", digits, number);
        if (strtod(written.text, NULL) == number) break;
    }
    return written;
}
