// A vector of floats in one register. The fourth is 0.
#pragma once

#include "base/vec.h"

typedef float FloatQuad __attribute__((vector_size(16), aligned(4)));

static inline FloatQuad f4_from(Vec3 a) { return (FloatQuad){(float)a.x, (float)a.y, (float)a.z, 0}; }
static inline Vec3 f4_vector(FloatQuad a) { return v3(a[0], a[1], a[2]); }

static inline float f4_dot(FloatQuad a, FloatQuad b) {
    FloatQuad product = a * b;
    return product[0] + product[1] + product[2];
}
