// Points sorted into cubic cells, so that a shader can visit those near a place; see
// shaders/compute/neighbours.glsl. The cells wrap round, so the points need no bounds.
#pragma once

#include "gl/parallel.h"

// The NeighbourGrid of neighbours.glsl, for a shader's settings.
typedef struct FrayGlCells {
    int32_t bits[3]; // there are 2^bits cells along each axis
    float inverse_size;
} FrayGlCells;

// Zeroed, it is empty.
typedef struct FrayGlNeighbours {
    FrayGlCells cells;
    FrayGlStorage *order;  // the points' numbers, cell by cell, rising within each
    FrayGlStorage *starts; // where each cell begins in `order`, and then the count
    FrayGlStorage *keys;
    FrayGlScratch scratch;
} FrayGlNeighbours;

// `points` holds vec4s, whose w is ignored. `reach`, > 0, is the farthest that a shader will look.
bool fray_gl_neighbours_build(FrayGlNeighbours *grid, FrayGlStorage *points, int count, double reach,
                              FrayError *error);
void fray_gl_neighbours_free(FrayGlNeighbours *grid);
