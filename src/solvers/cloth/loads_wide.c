// The forces that change slowly enough to last several inner substeps: bending, and the air.
//
// Bending is Morley's plate triangle for large rotations. A triangle's curvature comes from how far the
// normal at the middle of each side has turned from its own. Those normals have no mass, and slip towards the
// balance of the moments on their two sides. So a plate has its true stiffness on any mesh, and free edges
// carry no moment.
#include "solvers/cloth/batch.h"

typedef struct Loads {
    const Cloth *cloth;
    bool bends, feels_air;
    float fading, relaxing;
} Loads;

LANE_INLINE void prepare_vertices(const Loads *loads, double time, double lead, Span span) {
    const Cloth *cloth = loads->cloth;
    const ClothVertices *rows = &cloth->vertices;
    double density = cloth->fabric.areal_density;
    float drag = (float)(0.5 * CROSS_DRAG * fray_world_air_density(cloth->body.world));
    float most = (float)most_drag(cloth, time), skin = (float)(SKIN_DRAG / CROSS_DRAG / density);
    for (int i = span.first; i < span.end; i += FLOATS) {
        Floats3 velocity = f3_load(rows->velocity, i), load = {0};
        f3_store(rows->ahead, i, f3_madd(f3_load(rows->offset, i), velocity, floats((float)lead)));
        if (cloth->pushed) load = f3_load(rows->applied, i);
        if (loads->feels_air) {
            Floats3 flow = f3_sub(f3_load(rows->wind, i), velocity);
            Floats squared = safe_square(flow);
            flow = f3_scale(flow, floats_min(drag * squared * floats_inverse_root(squared), floats(most)));
            f3_store(rows->pressure, i, flow);
            load = f3_madd(load, flow, skin * floats_load(rows->mass, i));
        }
        f3_store(rows->load, i, load);
    }
}

LANE_INLINE void find_sides(const Cloth *cloth, const ClothBatch *batch, int lane, Floats3 sides[3]) {
    Floats3 coarse[2], fine[2];
    find_edges(cloth->vertices.position, &cloth->layout.slots, batch, lane, coarse);
    find_edges(cloth->vertices.ahead, &cloth->layout.slots, batch, lane, fine);
    Floats3 second = f3_add(coarse[1], fine[1]);
    sides[0] = f3_add(coarse[0], fine[0]);
    sides[1] = f3_sub(second, sides[0]);
    sides[2] = f3_neg(second);
}

LANE_INLINE Floats3 unit_of(Floats3 a) { return f3_scale(a, floats_inverse_root(safe_square(a))); }

LANE_INLINE void find_normals(const Cloth *cloth, const ClothBatch *batch, int lane) {
    Floats3 sides[3];
    find_sides(cloth, batch, lane, sides);
    f3_store(cloth->layout.slots.normal, batch->first + lane, unit_of(f3_cross(sides[0], sides[1])));
}

LANE_INLINE Floats3 twin_normal(const ClothLayout *layout, const ClothBatch *batch, int lane, int side) {
    if (batch->twin_run[side] != NO_RUN)
        return f3_load(layout->slots.normal, batch->neighbor_run[side] + lane);
    Ints twin = ints_load(layout->slots.twin[side], batch->first + lane);
    int stride = layout->memory.stride;
    return f3_gather(layout->slots.normal,
                     twin - ((twin >= stride) & stride) - ((twin >= 2 * stride) & stride));
}

LANE_INLINE Floats twin_moment(const ClothSlots *slots, const ClothBatch *batch, int lane, int side) {
    if (batch->twin_run[side] != NO_RUN) return floats_load(slots->moment[0], batch->twin_run[side] + lane);
    return floats_gather(slots->moment[0], ints_load(slots->twin[side], batch->first + lane));
}

LANE_INLINE void find_moments(const Loads *loads, const ClothBatch *batch, int lane) {
    const ClothLayout *layout = &loads->cloth->layout;
    const ClothSlots *slots = &layout->slots;
    const BendShape *shape = &layout->shapes.items[batch->shape];
    int slot = batch->first + lane;
    Floats3 sides[3], normal = f3_load(slots->normal, slot);
    find_sides(loads->cloth, batch, lane, sides);
    Floats3 others[3] = {twin_normal(layout, batch, lane, 0), twin_normal(layout, batch, lane, 1),
                         twin_normal(layout, batch, lane, 2)};
    Floats turns[3];
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        Floats3 other = others[k];
        Floats angle =
            floats_atan2(f3_dot(f3_cross(normal, other), unit_of(sides[k])), f3_dot(normal, other));
        turns[k] = floats_load(shape->share[k], lane) * (angle - floats_load(shape->rest_angle[k], lane)) +
                   floats_load(slots->slip[k], slot);
    }
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        int next = (k + 1) % 3, last = (k + 2) % 3;
        Floats moment = floats_load(shape->stiffness[k], lane) * turns[k] +
                        floats_load(shape->stiffness[3 + last], lane) * turns[next] +
                        floats_load(shape->stiffness[3 + next], lane) * turns[last];
        Floats relaxed = floats_load(slots->relaxed_moment[k], slot), departure = moment - relaxed;
        floats_store(slots->relaxed_moment[k], slot, relaxed + loads->relaxing * departure);
        floats_store(slots->moment[k], slot, moment + loads->fading * departure);
    }
}

// The push on each corner along the normal, from the moments about the sides.
LANE_INLINE void bend_corners(const Cloth *cloth, const ClothBatch *batch, int lane, Floats3 normal,
                              Floats pushes[3]) {
    const ClothSlots *slots = &cloth->layout.slots;
    const BendShape *shape = &cloth->layout.shapes.items[batch->shape];
    int slot = batch->first + lane;
    Floats3 sides[3], torque = {0};
    find_sides(cloth, batch, lane, sides);
    Floats others[3] = {twin_moment(slots, batch, lane, 0), twin_moment(slots, batch, lane, 1),
                        twin_moment(slots, batch, lane, 2)};
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        Floats other = others[k] * floats_load(shape->joined[k], lane);
        Floats excess = floats_load(slots->moment[k], slot) - other;
        floats_store(slots->slip[k], slot,
                     floats_load(slots->slip[k], slot) - floats_load(shape->easing[k], lane) * excess);
        torque = f3_madd(torque, unit_of(sides[k]), other + floats_load(shape->share[k], lane) * excess);
    }
    Floats area = f3_dot(f3_cross(sides[0], sides[1]), normal);
    Floats kept = floats_max(area, SQUEEZED * floats_load(shape->double_area, lane));
    Floats scale = area / (kept * kept + TINY);
    pushes[0] = f3_dot(sides[1], torque) * scale;
    pushes[1] = f3_dot(sides[2], torque) * scale;
    pushes[2] = -pushes[0] - pushes[1];
}

INTERLEAVED static void push_tile(void *context, const ClothBatch *batches, int count) {
    const Loads *loads = context;
    const Cloth *cloth = loads->cloth;
    const ClothSlots *slots = &cloth->layout.slots;
    TileForces tile;
    for (int i = 0; i < count; i++)
        for (int lane = 0; lane < FLOAT_BATCH; lane += FLOATS) {
            const ClothBatch *batch = &batches[i];
            Floats3 normal = f3_load(slots->normal, batch->first + lane);
            Floats pushes[3] = {0};
            if (loads->bends) bend_corners(cloth, batch, lane, normal, pushes);
            Floats third =
                floats_load(cloth->layout.shapes.items[batch->shape].double_area, lane) * (1.0F / 6);
#pragma GCC unroll 3
            for (int k = 0; k < 3; k++) {
                if (loads->feels_air)
                    pushes[k] +=
                        third * f3_dot(corner_load(cloth->vertices.pressure, slots, batch, lane, k), normal);
                tile.corner[k][i][lane / FLOATS] = f3_scale(normal, pushes[k]);
            }
        }
    add_tile(cloth->vertices.load, slots, batches, count, &tile, false);
}

INTERLEAVED void WIDE(fray_cloth_load)(Cloth *cloth, double time, double lead, FrayTeam team) {
    Loads loads = {.cloth = cloth,
                   .bends = cloth->model == FRAY_CLOTH_SHELL && cloth->fabric.bend > 0,
                   .feels_air = fray_world_air_density(cloth->body.world) > 0,
                   .fading = (float)fading_of(cloth),
                   .relaxing = (float)(time / (RELAXATION + time))};
    prepare_vertices(&loads, time, lead, vertex_span(cloth, team));
    team_wait(team);
    if (!loads.bends && !loads.feels_air) return;
    const ClothBatch *batches = cloth->layout.batches.items;
    Span span = batch_span(cloth, team);
    for (int i = span.first; i < span.end; i++)
        for (int lane = 0; lane < FLOAT_BATCH; lane += FLOATS) find_normals(cloth, &batches[i], lane);
    team_wait(team);
    for (int i = span.first; i < span.end && loads.bends; i++)
        for (int lane = 0; lane < FLOAT_BATCH; lane += FLOATS) find_moments(&loads, &batches[i], lane);
    team_wait(team);
    visit_by_color(&cloth->layout, team, push_tile, &loads);
}
