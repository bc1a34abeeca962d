// Block LDL' factorisation and solution, a row of four unknowns to a register.
#include "base/lanes.h"
#include "world/system.h"

// Factors a diagonal block in place: the rows of L' above the diagonal, and 1 / D on it. No explicit inverse
// is formed, because stretch can be 1e10 times stiffer than the other directions of the same block.
LANE_INLINE bool factor_diagonal(Block *block) {
    Block b = *block;
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        double pivot = b.row[k][k];
        if (!(pivot > 0)) return false;
        double inverse = 1 / pivot;
        Quad scaled = b.row[k] * inverse;
#pragma GCC unroll 3
        for (int i = k + 1; i < 4; i++) b.row[i] -= scaled * b.row[k][i];
        block->row[k] = scaled;
        block->row[k][k] = inverse;
    }
    return true;
}

// to -= left' right
LANE_INLINE void subtract_product(Block *to, const Block *left, const Block *right) {
    Block b = *right;
#pragma GCC unroll 4
    for (int r = 0; r < 4; r++)
        to->row[r] = to->row[r] - left->row[0][r] * b.row[0] - left->row[1][r] * b.row[1] -
                     left->row[2][r] * b.row[2] - left->row[3][r] * b.row[3];
}

// Takes a block's force through its factored diagonal. Returns it as it is before the division by D.
LANE_INLINE Quad reduce_force(const Quad *l, Quad *force) {
    double f0 = (*force)[0], f1 = (*force)[1] - l[0][1] * f0;
    double f2 = (*force)[2] - l[0][2] * f0 - l[1][2] * f1;
    double f3 = (*force)[3] - l[0][3] * f0 - l[1][3] * f1 - l[2][3] * f2;
    *force = (Quad){f0 * l[0][0], f1 * l[1][1], f2 * l[2][2], f3 * l[3][3]};
    return (Quad){f0, f1, f2, f3};
}

LANE_INLINE Quad pass_on(Quad f, const Block *scaled) {
    return f[0] * scaled->row[0] + f[1] * scaled->row[1] + f[2] * scaled->row[2] + f[3] * scaled->row[3];
}

// Eliminates one block from the matrix and from the forces.
LANE_INLINE bool eliminate(FraySystem *system, int block) {
    if (!factor_diagonal(&system->diagonal.items[block])) return false;
    const Quad *l = system->diagonal.items[block].row;
    FrayRow row = system->rows.items[block];
    const int *columns = system->columns.items;
    Block *upper = system->upper.items;
    Quad *delta = system->delta.items;
    int end = row.first + row.count;

    Quad force = reduce_force(l, &delta[block]);
    for (int i = row.first; i < end; i++) {
        Quad *u = upper[i].row;
        u[1] -= l[0][1] * u[0];
        u[2] -= l[0][2] * u[0] + l[1][2] * u[1];
        u[3] -= l[0][3] * u[0] + l[1][3] * u[1] + l[2][3] * u[2];
    }
    for (int i = row.first; i < end; i++) {
        const Quad *u = upper[i].row;
        Block scaled = {{u[0] * l[0][0], u[1] * l[1][1], u[2] * l[2][2], u[3] * l[3][3]}};
        int other = columns[i], entry = system->rows.items[other].first;
        delta[other] -= pass_on(force, &scaled);
        subtract_product(&system->diagonal.items[other], &scaled, &upper[i]);
        for (int j = i + 1; j < end; j++) {
            while (columns[entry] != columns[j]) entry++;
            subtract_product(&upper[entry], &scaled, &upper[j]);
        }
        upper[i] = scaled;
    }
    return true;
}

// Row by row, because the compiler would use a slow string instruction for the whole.
LANE_INLINE void clear_block(Block *block) {
    block->row[0] = block->row[1] = block->row[2] = block->row[3] = (Quad){0};
}

// May also zero the row, while it is in the cache.
LANE_INLINE void substitute(FraySystem *system, int block, bool clear) {
    FrayRow row = system->rows.items[block];
    Quad *delta = system->delta.items;
    Block products = {0};
    for (int i = row.first; i < row.first + row.count; i++) {
        Quad known = delta[system->columns.items[i]];
#pragma GCC unroll 4
        for (int r = 0; r < 4; r++) products.row[r] += system->upper.items[i].row[r] * known;
        if (clear) clear_block(&system->upper.items[i]);
    }
    products = block_transpose(products);
    Quad y = delta[block] - ((products.row[0] + products.row[1]) + (products.row[2] + products.row[3]));
    const Quad *l = system->diagonal.items[block].row;
    double x3 = y[3], x2 = y[2] - l[2][3] * x3, x1 = y[1] - l[1][3] * x3 - l[1][2] * x2;
    delta[block] = (Quad){y[0] - l[0][3] * x3 - l[0][2] * x2 - l[0][1] * x1, x1, x2, x3};
    if (clear) clear_block(&system->diagonal.items[block]);
}

bool WIDE(fray_system_factor)(FraySystem *system, const int *blocks, int count) {
    for (int i = 0; i < count; i++)
        if (!eliminate(system, blocks[i])) {
            fray_system_clear(system, blocks, count);
            return false;
        }
    return true;
}

bool WIDE(fray_system_solve)(FraySystem *system, const int *blocks, int count) {
    if (!WIDE(fray_system_factor)(system, blocks, count)) return false;
    for (int i = count - 1; i >= 0; i--) substitute(system, blocks[i], true);
    return true;
}

void WIDE(fray_system_substitute)(FraySystem *system, const int *blocks, int count) {
    for (int i = 0; i < count; i++) {
        Quad force = reduce_force(system->diagonal.items[blocks[i]].row, &system->delta.items[blocks[i]]);
        FrayRow row = system->rows.items[blocks[i]];
        for (int entry = row.first; entry < row.first + row.count; entry++)
            system->delta.items[system->columns.items[entry]] -= pass_on(force, &system->upper.items[entry]);
    }
    for (int i = count - 1; i >= 0; i--) substitute(system, blocks[i], false);
}
