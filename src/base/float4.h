// A vector of floats in one register. The fourth is 0.
#pragma once

#include "base/vec.h"

typedef float Float4 __attribute__((vector_size(16), aligned(4)));

static inline Float4 f4_from(Vec3 a) { return (Float4){(float)a.x, (float)a.y, (float)a.z, 0}; }
static inline Vec3 f4_vector(Float4 a) { return v3(a[0], a[1], a[2]); }

static inline float f4_dot(Float4 a, Float4 b) {
    Float4 product = a * b;
    return product[0] + product[1] + product[2];
}
