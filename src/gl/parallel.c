#include "gl/parallel.h"

// As in the shaders: items for each invocation, and so for each group.
enum { RUN = 8, BLOCK = RUN * FRAY_GL_GROUP_SIZE, SORT_RUN = 32, DIGIT_BITS = 4, DIGITS = 1 << DIGIT_BITS };

typedef struct Counts {
    int32_t count, run_count, shift, unused;
} Counts;

void fray_gl_scratch_free(FrayGlScratch *scratch) {
    for (int i = 0; i < FRAY_GL_LEVELS; i++) fray_gl_storage_free(&scratch->levels[i]);
    fray_gl_storage_free(&scratch->keys);
    fray_gl_storage_free(&scratch->values);
    fray_gl_storage_free(&scratch->digits);
}

static bool holds(const FrayGlStorage *storage, int count, size_t item_size, FrayError *error) {
    return (count >= 0 && (size_t)count * item_size <= fray_gl_storage_size(storage)) ||
           fray_fail(error, FRAY_ERROR_INPUT, "a buffer of %zu bytes doesn't hold %d items of %zu",
                     fray_gl_storage_size(storage), count, item_size);
}

// Each group scans a block. Their totals are scanned in turn, and added back on the way down.
bool fray_gl_scan(FrayGlScratch *scratch, FrayGlStorage *values, int count, FrayError *error) {
    if (!holds(values, count, sizeof(uint32_t), error)) return false;
    FrayGlLaunch launches[FRAY_GL_LEVELS];
    Counts counts[FRAY_GL_LEVELS];
    int level = 0;
    for (; count > (level > 0); level++) {
        int blocks = (int)divide_up(count, BLOCK);
        if (!fray_gl_storage_reserve(&scratch->levels[level], blocks, sizeof(uint32_t), "sums", error))
            return false;
        counts[level] = (Counts){.count = count};
        launches[level] = (FrayGlLaunch){"scan",
                                         NULL,
                                         divide_up(count, RUN),
                                         {values, scratch->levels[level]},
                                         LAUNCH_SETTINGS(counts[level])};
        if (!fray_gl_launch(&launches[level], error)) return false;
        values = scratch->levels[level];
        count = blocks;
    }
    for (level -= 2; level >= 0; level--) {
        launches[level].defines = "#define ADD_TOTALS";
        launches[level].count = counts[level].count;
        if (!fray_gl_launch(&launches[level], error)) return false;
    }
    return true;
}

// A radix sort from the lowest digit up.
bool fray_gl_sort(FrayGlScratch *scratch, FrayGlStorage *keys, FrayGlStorage *values, int count, int bits,
                  FrayError *error) {
    const size_t word = sizeof(uint32_t);
    if (!holds(keys, count, word, error) || !holds(values, count, word, error)) return false;
    if (count < 2) return true;
    Counts counts = {.count = count, .run_count = (int)divide_up(count, SORT_RUN)};
    int digit_count = counts.run_count * DIGITS;
    if (!fray_gl_storage_reserve(&scratch->keys, count, word, "keys", error) ||
        !fray_gl_storage_reserve(&scratch->values, count, word, "values", error) ||
        !fray_gl_storage_reserve(&scratch->digits, digit_count, word, "digits", error))
        return false;
    FrayGlLaunch pass = {"sort",
                         NULL,
                         counts.run_count,
                         {scratch->digits, keys, values, scratch->keys, scratch->values},
                         LAUNCH_SETTINGS(counts)};
    for (; counts.shift < min_int(bits, 32); counts.shift += DIGIT_BITS) {
        pass.defines = NULL;
        if (!fray_gl_launch(&pass, error) || !fray_gl_scan(scratch, scratch->digits, digit_count, error))
            return false;
        pass.defines = "#define SCATTER";
        if (!fray_gl_launch(&pass, error)) return false;
        storage_swap(&pass.buffers[1], &pass.buffers[3]);
        storage_swap(&pass.buffers[2], &pass.buffers[4]);
    }
    return pass.buffers[1] == keys ||
           (fray_gl_storage_copy(keys, 0, scratch->keys, 0, (size_t)count * word, error) &&
            fray_gl_storage_copy(values, 0, scratch->values, 0, (size_t)count * word, error));
}

FrayGlStorage *fray_gl_reduce(FrayGlScratch *scratch, FrayGlReduction reduction, FrayGlStorage *values,
                              int count, FrayError *error) {
    static const char *const defines[] = {
        [FRAY_GL_SUM] = NULL, [FRAY_GL_MIN] = "#define LEAST", [FRAY_GL_MAX] = "#define MOST"};
    if (!holds(values, count, sizeof(Float4), error)) return NULL;
    for (int level = 0; level == 0 || count > 1; level++) {
        Counts counts = {.count = count};
        count = max_int((int)divide_up(count, BLOCK), 1);
        FrayGlStorage **results = &scratch->levels[level];
        if (!fray_gl_storage_reserve(results, count, sizeof(Float4), "sums", error)) return NULL;
        FrayGlLaunch launch = {"reduce",
                               defines[reduction],
                               (int64_t)count * FRAY_GL_GROUP_SIZE,
                               {values ? values : *results, *results},
                               LAUNCH_SETTINGS(counts)};
        if (!fray_gl_launch(&launch, error)) return NULL;
        values = *results;
    }
    return values;
}

bool fray_gl_reduce_read(FrayGlScratch *scratch, FrayGlReduction reduction, FrayGlStorage *values, int count,
                         Float4 *result, FrayError *error) {
    FrayGlStorage *reduced = fray_gl_reduce(scratch, reduction, values, count, error);
    return reduced && fray_gl_storage_read(reduced, 0, result, sizeof *result, error);
}
