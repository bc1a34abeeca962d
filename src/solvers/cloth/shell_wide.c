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

// The strains that some threads or shears have had.
typedef struct History {
    float *relaxed, *last;
} History;

LANE_INLINE Floats fading_strain(const Membrane *membrane, Floats strain, History history) {
    Floats old = floats_load(history.relaxed, 0), departure = strain - old,
           change = strain - floats_load(history.last, 0);
    floats_store(history.relaxed, 0, old + membrane->relaxing * departure);
    floats_store(history.last, 0, strain);
    return membrane->fading * departure + (float)PROBE * change;
}

// The derivative of the energy by a thread's vector, over that vector. `squared` is 1 at rest.
LANE_INLINE Floats thread_pull(Membrane *membrane, int thread, Floats squared, Floats area, History history) {
    Floats inverse = floats_inverse_root(squared + TINY);
    Floats strain = floats_select(area > 0, squared * inverse - 1, floats(0));
    membrane->peak_strain = floats_max(membrane->peak_strain, strain);
    Floats elastic = floats_max(strain, (float)BUCKLED * strain - membrane->buckling[thread]);
    return (elastic + fading_strain(membrane, strain, history)) * (area * membrane->stiffness[thread]) *
           inverse;
}

// The derivative of the energy by the dot product of warp and weft.
LANE_INLINE Floats shear_pull(Membrane *membrane, Floats product, Floats area, History history) {
    Floats shear = floats_select(area > 0, product, floats(0));
    membrane->peak_shear = floats_max(membrane->peak_shear, floats_abs(shear));
    return (shear + fading_strain(membrane, shear, history)) * (area * membrane->stiffness[2]);
}

// On a grid the threads run along the edges. A cell takes its shear from its mean warp and weft, so it
// favours neither diagonal.
LANE_INLINE void pull_cells(Membrane *membrane, Span span) {
    const Cloth *cloth = membrane->cloth;
    const ClothVertices rows = cloth->vertices;
    int width = cloth->grid[0], end = min_int(span.end, width * cloth->grid[1]);
    float per_warp = (float)(1 / square(cloth->cell[0])), per_weft = (float)(1 / square(cloth->cell[1]));
    float per_cell = (float)(0.5 / (cloth->cell[0] * cloth->cell[1]));
    Floats3 last_low = {0}, last_high = {0};
    for (int i = span.first; i < end; i += FLOATS) {
        Floats3 position = f3_load(rows.position, i), offset = f3_load(rows.offset, i), edges[3];
        const int others[3] = {i + 1, i + width, i + width + 1};
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++)
            edges[k] = f3_add(f3_sub(f3_load(rows.position, others[k]), position),
                              f3_sub(f3_load(rows.offset, others[k]), offset));
        Floats3 rising = edges[2], falling = f3_sub(edges[0], edges[1]);
        Floats warp = per_warp * thread_pull(membrane, 0, f3_dot(edges[0], edges[0]) * per_warp,
                                             floats_load(rows.cell_area[0], i),
                                             (History){rows.cell_relaxed[0] + i, rows.cell_last[0] + i});
        Floats weft = per_weft * thread_pull(membrane, 1, f3_dot(edges[1], edges[1]) * per_weft,
                                             floats_load(rows.cell_area[1], i),
                                             (History){rows.cell_relaxed[1] + i, rows.cell_last[1] + i});
        Floats product = (f3_dot(rising, rising) - f3_dot(falling, falling)) * (0.5F * per_cell);
        Floats shear = per_cell * shear_pull(membrane, product, floats_load(rows.cell_area[2], i),
                                             (History){rows.cell_relaxed[2] + i, rows.cell_last[2] + i});

        Floats3 along = f3_scale(edges[0], warp), across = f3_scale(edges[1], weft);
        Floats3 low = f3_sub(f3_scale(falling, shear), along), high = f3_scale(rising, shear);
        f3_store(rows.force, i, f3_add(f3_add(f3_add(along, across), high), f3_shift(last_low, low)));
        f3_store(rows.carry, i + width, f3_add(f3_madd(across, falling, shear), f3_shift(last_high, high)));
        last_low = low;
        last_high = high;
    }
}

LANE_INLINE void pull_triangles(void *context, const ClothBatch *batch) {
    Membrane *membrane = context;
    const ClothVertices *rows = &membrane->cloth->vertices;
    const ClothSlots *slots = &membrane->cloth->layout.slots;
    for (int lane = 0; lane < FLOAT_BATCH && batch->loose; lane += FLOATS) {
        int slot = batch->first + lane;
        Floats3 edges[2] = {f3_load(slots->base[0], slot), f3_load(slots->base[1], slot)};
        add_edges(rows->offset, slots, batch, lane, edges);
        Floats area = floats_load(slots->area, slot), gradient[4];
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) gradient[k] = floats_load(slots->gradient[k], slot);
        Floats3 warp = f3_madd(f3_scale(edges[0], gradient[0]), edges[1], gradient[1]);
        Floats3 weft = f3_madd(f3_scale(edges[0], gradient[2]), edges[1], gradient[3]);
        Floats shear = shear_pull(membrane, f3_dot(warp, weft), area,
                                  (History){slots->relaxed[2] + slot, slots->last[2] + slot});
        Floats3 by_warp = f3_madd(f3_scale(weft, shear), warp,
                                  thread_pull(membrane, 0, f3_dot(warp, warp), area,
                                              (History){slots->relaxed[0] + slot, slots->last[0] + slot}));
        Floats3 by_weft = f3_madd(f3_scale(warp, shear), weft,
                                  thread_pull(membrane, 1, f3_dot(weft, weft), area,
                                              (History){slots->relaxed[1] + slot, slots->last[1] + slot}));
        Floats3 first = f3_madd(f3_scale(by_warp, gradient[0]), by_weft, gradient[2]);
        Floats3 second = f3_madd(f3_scale(by_warp, gradient[1]), by_weft, gradient[3]);
        corner_add(rows->force, slots, batch, lane, 0, f3_add(first, second));
        corner_add(rows->force, slots, batch, lane, 1, f3_neg(first));
        corner_add(rows->force, slots, batch, lane, 2, f3_neg(second));
    }
}

// Positions stand still during a run, so their part of each edge is gathered once.
LANE_INLINE void begin_run(const Cloth *cloth, FrayTeam team) {
    const ClothVertices *rows = &cloth->vertices;
    const ClothSlots *slots = &cloth->layout.slots;
    Span batches = batch_span(cloth, team);
    for (int i = batches.first; i < batches.end; i++) {
        const ClothBatch *batch = &cloth->layout.batches.items[i];
        for (int lane = 0; lane < FLOAT_BATCH && batch->loose; lane += FLOATS) {
            Floats3 edges[2] = {0};
            add_edges(rows->position, slots, batch, lane, edges);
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
    if (cloth->layout.any_loose) visit_by_color(&cloth->layout, team, pull_triangles, &membrane);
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
