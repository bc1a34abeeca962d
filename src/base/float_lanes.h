// SIMD lanes of floats, for *_wide.c files; see lanes.h.
#pragma once

#include "base/float_columns.h"
#include "base/lanes.h"

// For a kernel with long, independent chains of arithmetic. GCC would leave them one after another, too far
// apart for the processor to overlap.
#if defined(__clang__)
#define INTERLEAVED
#else
#define INTERLEAVED __attribute__((optimize("schedule-insns", "sched-pressure"), noinline))
#endif

enum { FLOATS = 2 * LANES };

typedef float Floats __attribute__((vector_size(FLOATS * sizeof(float)), aligned(4), may_alias));
typedef int32_t Ints __attribute__((vector_size(FLOATS * sizeof(float)), aligned(4), may_alias));

LANE_INLINE Floats floats(float x) { return x - (Floats){0}; }
LANE_INLINE Floats floats_load(const float *column, int i) { return *(const Floats *)(column + i); }
LANE_INLINE void floats_store(float *column, int i, Floats x) { *(Floats *)(column + i) = x; }
LANE_INLINE Ints ints_load(const int *column, int i) { return *(const Ints *)(column + i); }

LANE_INLINE Floats floats_select(Ints mask, Floats yes, Floats no) {
    return (Floats)(((Ints)yes & mask) | ((Ints)no & ~mask));
}

LANE_INLINE Floats floats_abs(Floats x) { return (Floats)((Ints)x & INT32_MAX); }
// x, negated where `sign` is negative.
LANE_INLINE Floats floats_flip(Floats x, Floats sign) { return (Floats)((Ints)x ^ ((Ints)sign & INT32_MIN)); }

#if defined(__AVX512F__)
#define FLOATS_CALL(name) _mm512_##name##_ps
#define FLOATS_ESTIMATE _mm512_rsqrt14_ps
#elif defined(__AVX2__)
#define FLOATS_CALL(name) _mm256_##name##_ps
#define FLOATS_ESTIMATE _mm256_rsqrt_ps
#elif defined(__x86_64__)
#define FLOATS_CALL(name) _mm_##name##_ps
#define FLOATS_ESTIMATE _mm_rsqrt_ps
#endif

#if defined(__x86_64__)
LANE_INLINE Floats floats_min(Floats a, Floats b) { return FLOATS_CALL(min)(a, b); }
LANE_INLINE Floats floats_max(Floats a, Floats b) { return FLOATS_CALL(max)(a, b); }

// 1 / sqrt(x) for x > 0, by one Newton step from the processor's estimate.
LANE_INLINE Floats floats_inverse_root(Floats x) {
    Floats guess = FLOATS_ESTIMATE(x);
    return guess + (0.5F * guess) * (1 - x * guess * guess);
}

// Values that die away end as subnormals, which are slow. Returns what to give floats_restore afterwards.
LANE_INLINE unsigned floats_flush_to_zero(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
    return mode;
}
LANE_INLINE void floats_restore(unsigned mode) { _mm_setcsr(mode); }
#else
LANE_INLINE Floats floats_min(Floats a, Floats b) { return floats_select(a < b, a, b); }
LANE_INLINE Floats floats_max(Floats a, Floats b) { return floats_select(a > b, a, b); }
LANE_INLINE Floats floats_inverse_root(Floats x) {
    return 1 / (Floats){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
}
LANE_INLINE unsigned floats_flush_to_zero(void) { return 0; }
LANE_INLINE void floats_restore(unsigned mode) { (void)mode; }
#endif

LANE_INLINE Floats floats_gather(const float *column, Ints index) {
#if defined(__AVX512F__)
    return _mm512_i32gather_ps((__m512i)index, column, sizeof(float));
#elif defined(__AVX2__)
    return _mm256_i32gather_ps(column, (__m256i)index, sizeof(float));
#else
    return (Floats){column[index[0]], column[index[1]], column[index[2]], column[index[3]]};
#endif
}

// Moves x up by one lane, and fills the first with the last of `before`.
LANE_INLINE Floats floats_shift(Floats before, Floats x) {
#if defined(__AVX512F__)
    return __builtin_shufflevector(before, x, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30);
#elif defined(__AVX2__)
    return __builtin_shufflevector(before, x, 7, 8, 9, 10, 11, 12, 13, 14);
#else
    return __builtin_shufflevector(before, x, 3, 4, 5, 6);
#endif
}

LANE_INLINE float floats_largest(Floats x) {
    float largest = x[0];
    for (int k = 1; k < FLOATS; k++) largest = x[k] > largest ? x[k] : largest;
    return largest;
}

// atan2(y, x) within 3e-5, by a polynomial whose first term is exact.
LANE_INLINE Floats floats_atan2(Floats y, Floats x) {
    Floats a = floats_abs(x), b = floats_abs(y), t = floats_min(a, b) / (floats_max(a, b) + 1e-30F),
           s = t * t;
    Floats angle = t + t * s * (-0.3316850F + s * (0.1844910F + s * (-0.0904502F + s * 0.0230602F)));
    angle = floats_select(b > a, (float)M_PI_2 - angle, angle);
    return floats_flip(floats_select(x < 0, (float)M_PI - angle, angle), y);
}

typedef struct Floats3 {
    Floats x, y, z;
} Floats3;

LANE_INLINE Floats3 f3_splat(Vec3 a) {
    return (Floats3){floats((float)a.x), floats((float)a.y), floats((float)a.z)};
}
LANE_INLINE Floats3 f3_add(Floats3 a, Floats3 b) { return (Floats3){a.x + b.x, a.y + b.y, a.z + b.z}; }
LANE_INLINE Floats3 f3_sub(Floats3 a, Floats3 b) { return (Floats3){a.x - b.x, a.y - b.y, a.z - b.z}; }
LANE_INLINE Floats3 f3_neg(Floats3 a) { return (Floats3){-a.x, -a.y, -a.z}; }
LANE_INLINE Floats3 f3_scale(Floats3 a, Floats s) { return (Floats3){a.x * s, a.y * s, a.z * s}; }
LANE_INLINE Floats3 f3_madd(Floats3 a, Floats3 b, Floats s) { return f3_add(a, f3_scale(b, s)); }
LANE_INLINE Floats f3_dot(Floats3 a, Floats3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

LANE_INLINE Floats3 f3_cross(Floats3 a, Floats3 b) {
    return (Floats3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

LANE_INLINE Floats3 f3_shift(Floats3 before, Floats3 a) {
    return (Floats3){floats_shift(before.x, a.x), floats_shift(before.y, a.y), floats_shift(before.z, a.z)};
}

LANE_INLINE Floats3 f3_load(float *const columns[3], int i) {
    return (Floats3){floats_load(columns[0], i), floats_load(columns[1], i), floats_load(columns[2], i)};
}

LANE_INLINE Floats3 f3_gather(float *const columns[3], Ints index) {
    return (Floats3){floats_gather(columns[0], index), floats_gather(columns[1], index),
                     floats_gather(columns[2], index)};
}

LANE_INLINE void f3_store(float *const columns[3], int i, Floats3 a) {
    floats_store(columns[0], i, a.x);
    floats_store(columns[1], i, a.y);
    floats_store(columns[2], i, a.z);
}
