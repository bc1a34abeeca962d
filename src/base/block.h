// Vectors of four unknowns and the 4 x 4 blocks of the matrices that couple them.
#pragma once

#include "base/vec.h"

typedef double Quad __attribute__((vector_size(4 * sizeof(double)), aligned(8)));

typedef struct Block {
    Quad row[4];
} Block;

static inline Quad quad(Vec3 a, double w) { return (Quad){a.x, a.y, a.z, w}; }
static inline Vec3 quad_vector(Quad q) { return v3(q[0], q[1], q[2]); }

static inline Block block_from(Mat3 m) {
    return (Block){{quad(m.row[0], 0), quad(m.row[1], 0), quad(m.row[2], 0), {0}}};
}

static inline Block block_transpose(Block b) {
    Quad low01 = __builtin_shufflevector(b.row[0], b.row[1], 0, 4, 2, 6);
    Quad high01 = __builtin_shufflevector(b.row[0], b.row[1], 1, 5, 3, 7);
    Quad low23 = __builtin_shufflevector(b.row[2], b.row[3], 0, 4, 2, 6);
    Quad high23 = __builtin_shufflevector(b.row[2], b.row[3], 1, 5, 3, 7);
    return (Block){{__builtin_shufflevector(low01, low23, 0, 1, 4, 5),
                    __builtin_shufflevector(high01, high23, 0, 1, 4, 5),
                    __builtin_shufflevector(low01, low23, 2, 3, 6, 7),
                    __builtin_shufflevector(high01, high23, 2, 3, 6, 7)}};
}

static inline void block_increase(Block *to, Block b) {
    to->row[0] += b.row[0];
    to->row[1] += b.row[1];
    to->row[2] += b.row[2];
    to->row[3] += b.row[3];
}

// diag(left) b diag(right)
static inline Block block_scale(Quad left, Block b, Quad right) {
    return (Block){{b.row[0] * right * left[0], b.row[1] * right * left[1], b.row[2] * right * left[2],
                    b.row[3] * right * left[3]}};
}

static inline Block block_diagonal(Quad d) {
    return (Block){{{d[0], 0, 0, 0}, {0, d[1], 0, 0}, {0, 0, d[2], 0}, {0, 0, 0, d[3]}}};
}
