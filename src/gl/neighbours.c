#include "gl/neighbours.h"

// With at least four cells along each axis, the 27 around a place are all different.
enum { LEAST_BITS = 6, MOST_BITS = 24 };

bool fray_gl_neighbours_build(FrayGlNeighbours *grid, FrayGlStorage *points, int count, double reach,
                              FrayError *error) {
    int bits = LEAST_BITS;
    while (bits < MOST_BITS && 1 << bits < count) bits++;
    // Points tend to lie flat, so y has the fewest cells. The slack covers rounding at their faces.
    grid->cells = (FrayGlCells){{(bits + 2) / 3, bits / 3, (bits + 1) / 3}, (float)(0.999 / reach)};
    struct {
        FrayGlCells cells;
        int32_t count, cell_count, unused[2];
    } settings = {grid->cells, count, 1 << bits, {0}};
    if (!fray_gl_storage_reserve(&grid->keys, count, sizeof(uint32_t), "points", error) ||
        !fray_gl_storage_reserve(&grid->order, count, sizeof(uint32_t), "points", error) ||
        !fray_gl_storage_reserve(&grid->starts, settings.cell_count + 1, sizeof(uint32_t), "cells", error))
        return false;
    FrayGlLaunch launch = {"neighbours",
                           NULL,
                           count,
                           {grid->order, grid->starts, grid->keys, points},
                           LAUNCH_SETTINGS(settings)};
    if (!fray_gl_launch(&launch, error) ||
        !fray_gl_sort(&grid->scratch, grid->keys, grid->order, count, bits, error))
        return false;
    launch.defines = "#define FIND_STARTS";
    launch.count = settings.cell_count + 1;
    return fray_gl_launch(&launch, error);
}

void fray_gl_neighbours_free(FrayGlNeighbours *grid) {
    fray_gl_storage_free(&grid->order);
    fray_gl_storage_free(&grid->starts);
    fray_gl_storage_free(&grid->keys);
    fray_gl_scratch_free(&grid->scratch);
}
