// The default model's inner substep: stretch and shear of the warp and weft, and a leapfrog step.
#include "solvers/cloth/batch.h"

typedef struct Membrane {
    const Cloth *cloth;
    float stiffness[3]; // of warp, weft and shear
    float buckling[2];
    float fading, relaxing;
    Floats peak_strain, peak_shear;
} Membrane;

LANE_INLINE Membrane membrane_of(const Cloth *cloth, double h) {
    Membrane membrane = {.cloth = cloth,
                         .stiffness[2] = (float)(cloth->fabric.shear * cloth->softening),
                         .fading = (float)fading_of(cloth),
                         .relaxing = (float)(h / (RELAXATION + h))};
    for (int thread = 0; thread < 2; thread++) {
        membrane.stiffness[thread] = (float)(thread_stiffness(cloth, thread) * cloth->softening);
        membrane.buckling[thread] = (float)((1 - BUCKLED) * buckling_strain(cloth, thread));
    }
    return membrane;
}

// Some cells or triangles. Threes are for warp, weft and shear.
typedef struct Patch {
    Floats squared[2]; // the threads' lengths, which are `length` at rest
    float length[2];
    Floats shear;
    Floats area[3];
    float *relaxed[3], *last[3];
} Patch;

// The derivatives of the energy: by each thread's vector, over that vector; and by the shear. Every load
// comes before the first store, so that the three can be worked out side by side.
LANE_INLINE void find_pulls(Membrane *membrane, const Patch *patch, Floats pulls[3]) {
    Floats strains[3], relaxed[3];
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        relaxed[k] = floats_load(patch->relaxed[k], 0);
        Floats past = membrane->fading * relaxed[k] + (float)PROBE * floats_load(patch->last[k], 0);
        Floats scale = patch->area[k] * membrane->stiffness[k], strain = patch->shear;
        if (k < 2) {
            Floats inverse = floats_inverse_root(patch->squared[k]);
            strain = patch->squared[k] * (1 / patch->length[k]) * inverse - 1;
            scale = scale * (1 / patch->length[k]) * inverse;
        }
        strain = strains[k] = floats_select(patch->area[k] > 0, strain, floats(0));
        Floats stress = (1 + (float)PROBE + membrane->fading) * strain - past;
        if (k < 2)
            stress = floats_max(stress, (float)(BUCKLED + PROBE + membrane->fading) * strain -
                                            (past + membrane->buckling[k]));
        pulls[k] = stress * scale;
    }
    membrane->peak_strain = floats_max(membrane->peak_strain, floats_max(strains[0], strains[1]));
    membrane->peak_shear = floats_max(membrane->peak_shear, floats_abs(strains[2]));
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        floats_store(patch->relaxed[k], 0, relaxed[k] + membrane->relaxing * (strains[k] - relaxed[k]));
        floats_store(patch->last[k], 0, strains[k]);
    }
}

// On a grid the threads run along the edges. A cell takes its shear from its mean warp and weft, so it
// favours neither diagonal.
INTERLEAVED static void pull_cells(Membrane *shared, Span span) {
    Membrane membrane = *shared;
    const Cloth *cloth = membrane.cloth;
    const ClothVertices rows = cloth->vertices;
    int width = cloth->grid[0], end = min_int(span.end, width * cloth->grid[1]);
    float per_cell = (float)(0.5 / (cloth->cell[0] * cloth->cell[1]));
    membrane.stiffness[2] *= per_cell;
    Patch patch = {.length = {(float)cloth->cell[0], (float)cloth->cell[1]}};
    Floats3 last_low = {0}, last_high = {0};
    for (int i = span.first; i < end; i += FLOATS) {
        Floats3 position = f3_load(rows.position, i), offset = f3_load(rows.offset, i), edges[3];
        const int others[3] = {i + 1, i + width, i + width + 1};
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            edges[k] = f3_add(f3_sub(f3_load(rows.position, others[k]), position),
                              f3_sub(f3_load(rows.offset, others[k]), offset));
            if (k < 2) patch.squared[k] = safe_square(edges[k]);
            patch.area[k] = floats_load(rows.cell_area[k], i);
            patch.relaxed[k] = rows.cell_relaxed[k] + i;
            patch.last[k] = rows.cell_last[k] + i;
        }
        Floats3 rising = edges[2], falling = f3_sub(edges[0], edges[1]);
        patch.shear = (f3_dot(rising, rising) - f3_dot(falling, falling)) * (0.5F * per_cell);
        Floats pulls[3];
        find_pulls(&membrane, &patch, pulls);

        Floats3 along = f3_scale(edges[0], pulls[0]), across = f3_scale(edges[1], pulls[1]);
        Floats3 high = f3_scale(rising, pulls[2]), low = f3_madd(f3_neg(along), falling, pulls[2]);
        f3_store(rows.force, i, f3_add(f3_add(f3_add(along, high), across), f3_shift(last_low, low)));
        f3_store(rows.carry, i + width,
                 f3_add(f3_madd(across, falling, pulls[2]), f3_shift(last_high, high)));
        last_low = low;
        last_high = high;
    }
    shared->peak_strain = membrane.peak_strain;
    shared->peak_shear = membrane.peak_shear;
}

LANE_INLINE void pull_triangles(Membrane *membrane, const ClothBatch *batch, int lane, Floats3 forces[3]) {
    const ClothSlots *slots = &membrane->cloth->layout.slots;
    int slot = batch->first + lane;
    Floats3 edges[2], threads[2];
    find_edges(membrane->cloth->vertices.offset, slots, batch, lane, edges);
    edges[0] = f3_add(edges[0], f3_load(slots->base[0], slot));
    edges[1] = f3_add(edges[1], f3_load(slots->base[1], slot));
    Floats gradient[2][2], pulls[3];
    Patch patch = {.length = {1, 1}};
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        patch.area[k] = floats_load(slots->area, slot);
        patch.relaxed[k] = slots->relaxed[k] + slot;
        patch.last[k] = slots->last[k] + slot;
        if (k == 2) break;
        gradient[k][0] = floats_load(slots->gradient[k][0], slot);
        gradient[k][1] = floats_load(slots->gradient[k][1], slot);
        threads[k] = f3_madd(f3_scale(edges[0], gradient[k][0]), edges[1], gradient[k][1]);
        patch.squared[k] = safe_square(threads[k]);
    }
    patch.shear = f3_dot(threads[0], threads[1]);
    find_pulls(membrane, &patch, pulls);
    Floats3 by_warp = f3_madd(f3_scale(threads[1], pulls[2]), threads[0], pulls[0]);
    Floats3 by_weft = f3_madd(f3_scale(threads[0], pulls[2]), threads[1], pulls[1]);
    forces[1] = f3_neg(f3_madd(f3_scale(by_warp, gradient[0][0]), by_weft, gradient[1][0]));
    forces[2] = f3_neg(f3_madd(f3_scale(by_warp, gradient[0][1]), by_weft, gradient[1][1]));
    forces[0] = f3_neg(f3_add(forces[1], forces[2]));
}

INTERLEAVED static void pull_tile(void *context, const ClothBatch *batches, int count) {
    Membrane *membrane = context;
    TileForces tile;
    for (int i = 0; i < count; i++)
        for (int lane = 0; lane < FLOAT_BATCH && batches[i].loose; lane += FLOATS) {
            Floats3 forces[3];
            pull_triangles(membrane, &batches[i], lane, forces);
#pragma GCC unroll 3
            for (int k = 0; k < 3; k++) tile.corner[k][i][lane / FLOATS] = forces[k];
        }
    add_tile(membrane->cloth->vertices.force, &membrane->cloth->layout.slots, batches, count, &tile, true);
}

// Positions stand still during a run, so their part of each edge is gathered once.
LANE_INLINE void begin_run(const Cloth *cloth, FrayTeam team) {
    const ClothVertices *rows = &cloth->vertices;
    const ClothSlots *slots = &cloth->layout.slots;
    Span batches = batch_span(cloth, team);
    for (int i = batches.first; i < batches.end; i++) {
        const ClothBatch *batch = &cloth->layout.batches.items[i];
        for (int lane = 0; lane < FLOAT_BATCH && batch->loose; lane += FLOATS) {
            Floats3 edges[2];
            find_edges(rows->position, slots, batch, lane, edges);
            f3_store(slots->base[0], batch->first + lane, edges[0]);
            f3_store(slots->base[1], batch->first + lane, edges[1]);
        }
    }
    team_wait(team);
}

LANE_INLINE void kick(const Cloth *cloth, const FrayInnerStep *inner, Span span) {
    const ClothVertices *rows = &cloth->vertices;
    double damping = inner->step->damping;
    float h = (float)inner->h;
    float slowing = (float)(damping / (1 + inner->h * damping));
    bool clears = cloth->layout.any_loose;
    for (int axis = 0; axis < 3; axis++) {
        float gravity = (float)v3_at(inner->step->gravity, axis);
        float *velocities = rows->velocity[axis], *forces = rows->force[axis];
        const float *carries = rows->carry[axis], *loads = rows->load[axis],
                    *inverse_masses = rows->inverse_mass;
        for (int i = span.first; i < span.end; i += FLOATS) {
            Floats velocity = floats_load(velocities, i), inverse_mass = floats_load(inverse_masses, i);
            Floats force = floats_load(forces, i) - floats_load(carries, i) + floats_load(loads, i);
            Floats falling = floats_select(inverse_mass > 0, gravity - slowing * velocity, floats(0));
            floats_store(velocities, i, velocity + h * (force * inverse_mass + falling));
            if (clears) floats_store(forces, i, floats(0));
        }
    }
}

void WIDE(fray_shell_accelerate)(Cloth *cloth, const FrayInnerStep *inner, FrayTeam team) {
    unsigned mode = floats_flush_to_zero();
    if (inner->first && cloth->layout.any_loose) begin_run(cloth, team);
    double lasting = fray_cloth_load_time(cloth, inner);
    if (lasting > 0) WIDE(fray_cloth_load)(cloth, lasting, load_lead(lasting, inner->h), team);
    Membrane membrane = membrane_of(cloth, inner->h);
    Span span = vertex_span(cloth, team);
    if (cloth->grid[0]) {
        pull_cells(&membrane, span);
        team_wait(team);
    }
    if (cloth->layout.any_loose) visit_by_color(&cloth->layout, team, pull_tile, &membrane);
    kick(cloth, inner, span);
    cloth->found.items[team.index] =
        (ClothPeaks){floats_largest(membrane.peak_strain), floats_largest(membrane.peak_shear)};
    floats_restore(mode);
}

void WIDE(fray_shell_move)(Cloth *cloth, const FrayInnerStep *inner, FrayTeam team) {
    unsigned mode = floats_flush_to_zero();
    const ClothVertices *rows = &cloth->vertices;
    Span span = vertex_span(cloth, team);
    bool folds = inner->last;
    float time = (float)inner->h;
    for (int axis = 0; axis < 3; axis++) {
        float *positions = rows->position[axis], *offsets = rows->offset[axis];
        const float *velocities = rows->velocity[axis];
        for (int i = span.first; i < span.end; i += FLOATS) {
            Floats offset = floats_load(offsets, i) + time * floats_load(velocities, i);
            if (folds) {
                Floats old = floats_load(positions, i), position = old + offset;
                floats_store(positions, i, position);
                offset -= position - old;
            }
            floats_store(offsets, i, offset);
        }
    }
    floats_restore(mode);
}

bool WIDE(fray_cloth_is_calm)(const Cloth *cloth) {
    Ints calm = ~(Ints){0};
    for (int i = 0; i < cloth->vertex_count; i += FLOATS) {
        Floats3 velocity = f3_load(cloth->vertices.velocity, i),
                position = f3_load(cloth->vertices.position, i);
        calm &= (f3_dot(velocity, velocity) < 1e12F) & (f3_dot(position, position) < 1e16F);
    }
    return floats_largest(floats_select(calm, floats(0), floats(1))) == 0;
}
