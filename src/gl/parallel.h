// Prefix sum, sort and reductions on the device. None uses atomics, so each gives the same bits on every run.
#pragma once

#include "gl/buffer.h"
#include "gl/launch.h"

enum { FRAY_GL_LEVELS = 4 };

// Working memory, which is kept so that a steady step allocates nothing. Zeroed, it is empty.
typedef struct FrayGlScratch {
    FrayGlStorage *levels[FRAY_GL_LEVELS], *keys, *values, *digits;
} FrayGlScratch;

void fray_gl_scratch_free(FrayGlScratch *scratch);

// Replaces each of `count` uints with the sum of those before it. For the total, scan one more.
bool fray_gl_scan(FrayGlScratch *scratch, FrayGlStorage *values, int count, FrayError *error);

// Sorts uint keys, which are below 2^bits, with their uint values. Equal keys keep their order.
bool fray_gl_sort(FrayGlScratch *scratch, FrayGlStorage *keys, FrayGlStorage *values, int count, int bits,
                  FrayError *error);

typedef enum FrayGlReduction { FRAY_GL_SUM, FRAY_GL_MIN, FRAY_GL_MAX } FrayGlReduction;

// Combines `count` vec4s, component by component; of none, the result is 0 or an infinity. It stays on the
// device, as the first vec4 of the buffer that is returned, until the scratch is next used. NULL on failure.
FrayGlStorage *fray_gl_reduce(FrayGlScratch *scratch, FrayGlReduction reduction, FrayGlStorage *values,
                              int count, FrayError *error);
// The same, and reads the result back.
bool fray_gl_reduce_read(FrayGlScratch *scratch, FrayGlReduction reduction, FrayGlStorage *values, int count,
                         Float4 *result, FrayError *error);
