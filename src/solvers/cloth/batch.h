// How wide kernels reach the vertices of a batch of triangles. `lane` is where a register starts in the
// batch.
#pragma once

#include "base/float_lanes.h"
#include "solvers/cloth/law.h"

// Keeps the root of a vanished length finite.
static const float TINY = 1e-36F;

LANE_INLINE Floats safe_square(Floats3 a) { return TINY + a.x * a.x + a.y * a.y + a.z * a.z; }

typedef struct Span {
    int first, end;
} Span;

// A thread's vertices. On a grid they are whole rows and whole batches.
LANE_INLINE Span vertex_span(const Cloth *cloth, FrayTeam team) {
    int unit = max_int(cloth->grid[0], 1);
    while (unit % FLOAT_BATCH) unit *= 2;
    int units = (cloth->vertex_count + unit - 1) / unit;
    return (Span){unit * team_share(team, team.index, units),
                  min_int(unit * team_share(team, team.index + 1, units), cloth->vertex_count)};
}

LANE_INLINE Span batch_span(const Cloth *cloth, FrayTeam team) {
    int count = cloth->layout.batches.count;
    return (Span){team_share(team, team.index, count), team_share(team, team.index + 1, count)};
}

// Visits every tile so that no two threads reach a vertex at once, and each vertex in a fixed order. The
// team is together again afterwards.
LANE_INLINE void visit_by_color(const ClothLayout *layout, FrayTeam team,
                                void (*visit)(void *context, const ClothBatch *batches, int count),
                                void *context) {
    for (int color = 0; color < MOST_COLORS; color++) {
        int first = layout->first_tile[color], count = layout->first_tile[color + 1] - first;
        if (count == 0) continue;
        FrayTeam sharers = color == MOST_COLORS - 1 ? (FrayTeam){team.index, 1} : team;
        int end = min_int(team_share(sharers, team.index + 1, count), count);
        for (int i = team_share(sharers, team.index, count); i < end; i++) {
            int batch = layout->tiles.items[first + i] * BATCHES_PER_TILE;
            visit(context, layout->batches.items + batch,
                  min_int(BATCHES_PER_TILE, layout->batches.count - batch));
        }
        team_wait(team);
    }
}

LANE_INLINE Floats3 corner_load(float *const columns[3], const ClothSlots *slots, const ClothBatch *batch,
                                int lane, int corner) {
    if (batch->corner_run[corner] != NO_RUN) return f3_load(columns, batch->corner_run[corner] + lane);
    return f3_gather(columns, ints_load(slots->corner[corner], batch->first + lane));
}

LANE_INLINE void corner_add(float *const columns[3], const ClothSlots *slots, const ClothBatch *batch,
                            int lane, int corner, Floats3 value) {
    int run = batch->corner_run[corner];
    if (run != NO_RUN) {
        f3_store(columns, run + lane, f3_add(f3_load(columns, run + lane), value));
        return;
    }
    const int *vertices = slots->corner[corner] + batch->first + lane;
    float *x = columns[0], *y = columns[1], *z = columns[2];
    for (int k = 0; k < FLOATS; k++) {
        int vertex = vertices[k];
        x[vertex] += value.x[k], y[vertex] += value.y[k], z[vertex] += value.z[k];
    }
}

// The edges from corner 0. Positions and offsets are each differenced apart, which is exact.
LANE_INLINE void find_edges(float *const columns[3], const ClothSlots *slots, const ClothBatch *batch,
                            int lane, Floats3 edges[2]) {
    Floats3 first = corner_load(columns, slots, batch, lane, 0);
    edges[0] = f3_sub(corner_load(columns, slots, batch, lane, 1), first);
    edges[1] = f3_sub(corner_load(columns, slots, batch, lane, 2), first);
}

// The forces on the corners of a tile's triangles.
typedef struct TileForces {
    Floats3 corner[3][BATCHES_PER_TILE][FLOAT_BATCH / FLOATS];
} TileForces;

// Neighbouring runs overlap, and a load must wait for a store that it half overlaps. So this order keeps them
// apart.
LANE_INLINE void add_tile(float *const columns[3], const ClothSlots *slots, const ClothBatch *batches,
                          int count, const TileForces *forces, bool loose_only) {
    for (int corner = 0; corner < 3; corner++)
        for (int half = 0; half < 2; half++)
            for (int i = half; i < count; i += 2)
                for (int lane = 0; lane < FLOAT_BATCH && (batches[i].loose || !loose_only); lane += FLOATS)
                    corner_add(columns, slots, &batches[i], lane, corner,
                               forces->corner[corner][i][lane / FLOATS]);
}
