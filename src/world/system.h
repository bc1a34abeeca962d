// The sparse symmetric system of one Newton iteration, in blocks of four unknowns, and its direct solution.
//
// A strand's particle is one block (three moves and the roll of its segment); a rigid body is two.
#pragma once

#include "base/array.h"
#include "base/block.h"
#include "base/machine.h"
#include "geometry/bvh.h"

// The blocks coupled to one block and eliminated after it, in that order.
typedef struct FrayRow {
    int first, count;
    int rank; // the block's own place in the order of elimination
} FrayRow;

typedef struct FrayGraphNode {
    int first, count, capacity; // its neighbours, in FraySystem.pool
    int previous, next;         // among the nodes of the same degree
    int mark;
} FrayGraphNode;

typedef struct FraySystem {
    int block_count;
    // By block.
    ARRAY(Quad) move;     // since the substep began: the unknowns
    ARRAY(Quad) delta;    // the unbalanced force before the solve, the correction to `move` after it
    ARRAY(Quad) coasting; // the move at the starting velocity
    ARRAY(Quad) checked;  // the move that contacts were found for
    ARRAY(double) leeway; // how far `move` may stray from `checked` before contacts must be found again
    ARRAY(Block) diagonal;
    ARRAY(FrayRow) rows;
    // By entry above the diagonal.
    IntArray columns;
    ARRAY(Block) upper;
    // The blocks in the order of elimination.
    IntArray order;
    // Scratch for the ordering.
    ARRAY(FrayGraphNode) graph;
    IntArray pool, buckets;
} FraySystem;

// Those that return a bool are false when memory runs out.
bool fray_system_resize(FraySystem *system, int block_count);
// Chooses an order of elimination for the pairs of coupled blocks, and makes room for the fill.
bool fray_system_analyze(FraySystem *system, const FrayPairArray *couplings);
void fray_system_free(FraySystem *system);

// These two work on a list of blocks, in the order of elimination, that is coupled to no other block.
void fray_system_clear(FraySystem *system, const int *blocks, int count);
// Turns `delta` from forces into corrections, and leaves the matrix zero for the next. False if it isn't
// positive definite.
WIDE_DECLARE(bool, fray_system_solve, FraySystem *system, const int *blocks, int count);
// The same in two parts, for many sets of forces. The matrix is then the caller's to clear.
WIDE_DECLARE(bool, fray_system_factor, FraySystem *system, const int *blocks, int count);
WIDE_DECLARE(void, fray_system_substitute, FraySystem *system, const int *blocks, int count);

static inline bool system_has_strayed(const FraySystem *system, int block) {
    Vec3 stray = quad_vector(system->move.items[block] - system->checked.items[block]);
    return v3_dot(stray, stray) > square(system->leeway.items[block]);
}

// Whether the layout has room to couple two blocks.
static inline bool system_can_couple(const FraySystem *system, int i, int j) {
    bool upper = system->rows.items[i].rank < system->rows.items[j].rank;
    FrayRow row = system->rows.items[upper ? i : j];
    for (int entry = row.first; entry < row.first + row.count; entry++)
        if (system->columns.items[entry] == (upper ? j : i)) return true;
    return i == j;
}

// Adds `block` at row i and column j, and its transpose at row j and column i. The pair must have been given
// to fray_system_analyze.
static inline void system_couple(FraySystem *system, int i, int j, Block block) {
    if (i == j) {
        block_increase(&system->diagonal.items[i], block);
        block_increase(&system->diagonal.items[i], block_transpose(block));
        return;
    }
    bool upper = system->rows.items[i].rank < system->rows.items[j].rank;
    int entry = system->rows.items[upper ? i : j].first, column = upper ? j : i;
    while (system->columns.items[entry] != column) entry++;
    block_increase(&system->upper.items[entry], upper ? block : block_transpose(block));
}
