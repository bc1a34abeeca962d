// SIMD lanes of doubles. Only *_wide.c files include this: each is built once for every instruction set,
// and WIDE(name) gives its functions the names that WIDE_CALL in machine.h chooses between.
#pragma once

#include "base/columns.h"
#include <stdint.h>
#if defined(__x86_64__)
#include <immintrin.h>
#endif

#define WIDE_JOIN(name, isa) name##_##isa
#define WIDE_NAME(name, isa) WIDE_JOIN(name, isa)
#define WIDE(name) WIDE_NAME(name, FRAY_ISA)

// Lane structs are large, and only stay in registers when every helper is inlined.
#define LANE_INLINE static inline __attribute__((always_inline))

#if defined(__AVX512F__)
enum { LANES = 8 };
#elif defined(__AVX2__)
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif

typedef double Lane __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));
typedef int64_t LaneMask __attribute__((vector_size(LANES * sizeof(double))));

LANE_INLINE Lane lane(double x) { return (Lane){0} + x; }
LANE_INLINE Lane lane_load(const double *column, int i) { return *(const Lane *)(column + i); }
LANE_INLINE void lane_store(double *column, int i, Lane x) { *(Lane *)(column + i) = x; }

LANE_INLINE Lane lane_select(LaneMask mask, Lane yes, Lane no) {
    return (Lane)(((LaneMask)yes & mask) | ((LaneMask)no & ~mask));
}

// x where the mask holds and 0 elsewhere, even if x is not finite there.
LANE_INLINE Lane lane_keep(LaneMask mask, Lane x) { return (Lane)((LaneMask)x & mask); }
LANE_INLINE Lane lane_min(Lane a, Lane b) { return lane_select(a < b, a, b); }
LANE_INLINE Lane lane_max(Lane a, Lane b) { return lane_select(a > b, a, b); }
LANE_INLINE Lane lane_abs(Lane x) { return (Lane)((LaneMask)x & INT64_MAX); }
LANE_INLINE Lane lane_sign(Lane x) { return lane_select(x < 0, lane(-1), lane(1)); }
// Adding 1.5 * 2^52 leaves no bits for the fraction.
LANE_INLINE Lane lane_round(Lane x) { return (x + 0x1.8p52) - 0x1.8p52; }

LANE_INLINE Lane lane_sqrt(Lane x) {
#if defined(__AVX512F__)
    return _mm512_sqrt_pd(x);
#elif defined(__AVX2__)
    return _mm256_sqrt_pd(x);
#elif defined(__x86_64__)
    return _mm_sqrt_pd(x);
#else
    return (Lane){sqrt(x[0]), sqrt(x[1])};
#endif
}

LANE_INLINE double lane_largest(Lane x) {
    double largest = x[0];
    for (int k = 1; k < LANES; k++) largest = max_of(x[k], largest);
    return largest;
}

LANE_INLINE double lane_sum(Lane x) {
    double sum = x[0];
    for (int k = 1; k < LANES; k++) sum += x[k];
    return sum;
}

// atan(y / x), by halving the angle three times and summing the series.
LANE_INLINE Lane lane_atan(Lane y, Lane x) {
    y *= lane_sign(x);
    x = lane_abs(x) + 1e-100;
    for (int i = 0; i < 3; i++) x += lane_sqrt(x * x + y * y);
    Lane t = y / x, sum = lane(0);
#pragma GCC unroll 9
    for (int n = 17; n > 0; n -= 2) sum = 1.0 / n - t * t * sum;
    return 8 * t * sum;
}

// By the series for an eighth of the angle, doubled three times.
LANE_INLINE void lane_sincos(Lane angle, Lane *sine, Lane *cosine) {
    Lane x = (angle - 2 * M_PI * lane_round(angle * (0.5 / M_PI))) * 0.125, s = lane(1), c = lane(1);
#pragma GCC unroll 6
    for (int n = 12; n > 0; n -= 2) {
        s = 1 - x * x * s * (1.0 / (n * (n + 1)));
        c = 1 - x * x * c * (1.0 / (n * (n - 1)));
    }
    s *= x;
    for (int i = 0; i < 3; i++) {
        Lane doubled = 2 * s * c;
        c = 1 - 2 * s * s;
        s = doubled;
    }
    *sine = s;
    *cosine = c;
}

typedef struct Lane3 {
    Lane x, y, z;
} Lane3;

LANE_INLINE Lane3 l3_splat(Vec3 a) { return (Lane3){lane(a.x), lane(a.y), lane(a.z)}; }
LANE_INLINE Lane3 l3_add(Lane3 a, Lane3 b) { return (Lane3){a.x + b.x, a.y + b.y, a.z + b.z}; }
LANE_INLINE Lane3 l3_sub(Lane3 a, Lane3 b) { return (Lane3){a.x - b.x, a.y - b.y, a.z - b.z}; }
LANE_INLINE Lane3 l3_scale(Lane3 a, Lane s) { return (Lane3){a.x * s, a.y * s, a.z * s}; }
LANE_INLINE Lane3 l3_madd(Lane3 a, Lane3 b, Lane s) { return l3_add(a, l3_scale(b, s)); }
LANE_INLINE Lane l3_dot(Lane3 a, Lane3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
LANE_INLINE Lane l3_length(Lane3 a) { return lane_sqrt(l3_dot(a, a)); }
LANE_INLINE Lane3 l3_reject(Lane3 a, Lane3 unit) { return l3_madd(a, unit, -l3_dot(a, unit)); }

LANE_INLINE Lane3 l3_cross(Lane3 a, Lane3 b) {
    return (Lane3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

LANE_INLINE Lane3 l3_keep(LaneMask mask, Lane3 a) {
    return (Lane3){lane_keep(mask, a.x), lane_keep(mask, a.y), lane_keep(mask, a.z)};
}

LANE_INLINE Lane3 l3_load(Vec3Column c, int i) {
    return (Lane3){lane_load(c.x, i), lane_load(c.y, i), lane_load(c.z, i)};
}

LANE_INLINE void l3_store(Vec3Column c, int i, Lane3 a) {
    lane_store(c.x, i, a.x);
    lane_store(c.y, i, a.y);
    lane_store(c.z, i, a.z);
}

typedef struct LaneQuat {
    Lane3 v;
    Lane w;
} LaneQuat;

LANE_INLINE LaneQuat lq_load(QuatColumn c, int i) { return (LaneQuat){l3_load(c.v, i), lane_load(c.w, i)}; }
LANE_INLINE LaneQuat lq_inverse(LaneQuat q) { return (LaneQuat){l3_scale(q.v, lane(-1)), q.w}; }

LANE_INLINE void lq_store(QuatColumn c, int i, LaneQuat q) {
    l3_store(c.v, i, q.v);
    lane_store(c.w, i, q.w);
}

LANE_INLINE LaneQuat lq_mul(LaneQuat a, LaneQuat b) {
    return (LaneQuat){l3_madd(l3_madd(l3_cross(a.v, b.v), b.v, a.w), a.v, b.w), a.w * b.w - l3_dot(a.v, b.v)};
}

LANE_INLINE LaneQuat lq_unit(LaneQuat q) {
    Lane scale = 1 / lane_sqrt(l3_dot(q.v, q.v) + q.w * q.w + 1e-300);
    return (LaneQuat){l3_scale(q.v, scale), q.w * scale};
}

// Where a rotation takes the three axes.
typedef struct LaneAxes {
    Lane3 x, y, z;
} LaneAxes;

LANE_INLINE LaneAxes lq_axes(LaneQuat q) {
    Lane x = q.v.x, y = q.v.y, z = q.v.z, w = q.w;
    return (LaneAxes){{1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)},
                      {2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)},
                      {2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)}};
}

LANE_INLINE Lane3 axes_apply(LaneAxes m, Lane3 a) {
    return l3_madd(l3_madd(l3_scale(m.x, a.x), m.y, a.y), m.z, a.z);
}

// A symmetric 3 x 3 matrix.
typedef struct LaneSym {
    Lane3 diagonal;
    Lane3 off; // yz, zx, xy
} LaneSym;

LANE_INLINE LaneSym ls_load(SymColumn c, int i) {
    return (LaneSym){l3_load(c.diagonal, i), l3_load(c.off, i)};
}
LANE_INLINE LaneSym ls_add(LaneSym a, LaneSym b) {
    return (LaneSym){l3_add(a.diagonal, b.diagonal), l3_add(a.off, b.off)};
}

LANE_INLINE void ls_store(SymColumn c, int i, LaneSym m) {
    l3_store(c.diagonal, i, m.diagonal);
    l3_store(c.off, i, m.off);
}

// m + s I
LANE_INLINE LaneSym ls_add_identity(LaneSym m, Lane s) {
    return (LaneSym){l3_add(m.diagonal, (Lane3){s, s, s}), m.off};
}

// m + s (a b' + b a') / 2
LANE_INLINE LaneSym ls_add_outer(LaneSym m, Lane3 a, Lane3 b, Lane s) {
    Lane3 off = {a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z, a.x * b.y + a.y * b.x};
    return (LaneSym){l3_madd(m.diagonal, (Lane3){a.x * b.x, a.y * b.y, a.z * b.z}, s),
                     l3_madd(m.off, off, 0.5 * s)};
}

LANE_INLINE Lane3 ls_apply(LaneSym m, Lane3 a) {
    return (Lane3){m.diagonal.x * a.x + m.off.z * a.y + m.off.y * a.z,
                   m.off.z * a.x + m.diagonal.y * a.y + m.off.x * a.z,
                   m.off.y * a.x + m.off.x * a.y + m.diagonal.z * a.z};
}
