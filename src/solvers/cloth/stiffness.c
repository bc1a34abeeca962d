// The stiffness of each cell and triangle in the layout, and Gershgorin's bounds on the frequencies they
// give.
#include "solvers/cloth/law.h"

#include <string.h>

// Slivers would set the step for a whole mesh. So those that are this many times as high in pitch as the
// median, and together no more than this share of the area, are softened to the rest.
static const double USUAL_SPREAD = 3, SLIVER_AREA = 0.01;
// A softer sliver would be so strained that it needed short steps after all.
static const double SOFTEST_STRETCH = 0.05;
enum { BINS = 1024, BINS_PER_OCTAVE = 4 };

// By vertex: the sums of stiffness that make the bounds.
typedef struct Sums {
    float stretch[2], shear, bend;
} Sums;

typedef struct Work {
    Cloth *cloth;
    float *softness[2];    // by triangle: the share of its stiffness that it keeps, in stretch and in bending
    int *triangle_of;      // by slot, or -1
    float (*couplings)[2]; // by side: its moment for a turn about itself, and about the next
    Sums *sums;
} Work;

// In proportion to the squared frequency that a triangle gives its lightest corner.
static double own_pitch(const Cloth *cloth, int triangle, bool bending) {
    double sides = 0, inverse_mass = 0, area = rest_area(cloth, triangle);
    for (int side = 3 * triangle; side < 3 * triangle + 3; side++) {
        sides += v3_dot(rest_side(cloth, side), rest_side(cloth, side));
        inverse_mass = max_of(inverse_mass, cloth->vertices.inverse_mass[cloth->triangles.items[side]]);
    }
    return (bending ? sides / square(area) : 1) * sides / area * inverse_mass;
}

static void soften_slivers(const Cloth *cloth, bool bending, float *softness) {
    int count = triangle_count(cloth);
    for (int i = 0; i < count; i++) softness[i] = 1;
    if (cloth->grid[0]) return;
    double areas[BINS] = {0}, total = square(cloth->span), below = 0, cap = 0;
    for (int i = 0; i < count; i++)
        areas[(int)clamp_to(BINS_PER_OCTAVE * log2(own_pitch(cloth, i, bending)) + BINS / 2.0, 0,
                            BINS - 1)] += rest_area(cloth, i);
    for (int bin = 0; bin < BINS && below < (1 - SLIVER_AREA) * total; bin++) {
        double top = exp2((bin + 1 - BINS / 2.0) / BINS_PER_OCTAVE);
        cap = max_of(cap, below < total / 2 ? top * pow(USUAL_SPREAD, 1 + bending) : top);
        below += areas[bin];
    }
    for (int i = 0; i < count; i++)
        softness[i] = (float)clamp_to(cap / own_pitch(cloth, i, bending), bending ? 0 : SOFTEST_STRETCH, 1);
}

static void weave_cell(const Cloth *cloth, int cell) {
    float *const *areas = cloth->vertices.cell_area;
    float area = (float)(cloth->cell[0] * cloth->cell[1]);
    areas[0][cell] += area / 2, areas[0][cell + cloth->grid[0]] += area / 2;
    areas[1][cell] += area / 2, areas[1][cell + 1] += area / 2;
    areas[2][cell] = area;
}

static void loosen(const Cloth *cloth, int triangle, double weights[2][3], double area) {
    const ClothSlots *slots = &cloth->layout.slots;
    int slot = cloth->layout.slot_of.items[triangle];
    for (int k = 0; k < 4; k++) slots->gradient[k / 2][k % 2][slot] = (float)weights[k / 2][1 + k % 2];
    if (slots->area[slot] == 0) {
        Vec3 warp = fray_cloth_thread(cloth, triangle, 0), weft = fray_cloth_thread(cloth, triangle, 1);
        floats_put(slots->relaxed, slot, v3(v3_length(warp) - 1, v3_length(weft) - 1, v3_dot(warp, weft)));
        floats_put(slots->last, slot, floats_get(slots->relaxed, slot));
    }
    slots->area[slot] = (float)area;
}

static void stiffen_membrane(const Work *work, int triangle) {
    const Cloth *cloth = work->cloth;
    double weights[2][3], area = rest_area(cloth, triangle) * work->softness[0][triangle], sizes[3][3],
                          totals[3] = {0};
    for (int thread = 0; thread < 2; thread++)
        fray_cloth_thread_weights(cloth, triangle, thread, weights[thread]);
    for (int k = 0; k < 3; k++) {
        totals[0] += sizes[0][k] = fabs(weights[0][k]);
        totals[1] += sizes[1][k] = fabs(weights[1][k]);
        totals[2] += sizes[2][k] = sqrt(square(weights[0][k]) + square(weights[1][k]));
    }
    for (int k = 0; k < 3; k++) {
        Sums *sums = &work->sums[cloth->triangles.items[3 * triangle + k]];
        sums->stretch[0] += (float)(area * sizes[0][k] * totals[0]);
        sums->stretch[1] += (float)(area * sizes[1][k] * totals[1]);
        sums->shear += (float)(area * sizes[2][k] * totals[2]);
    }
    int slot = cloth->layout.slot_of.items[triangle];
    if (cloth->layout.batches.items[batch_of(&cloth->layout, slot)].loose)
        loosen(cloth, triangle, weights, area);
    else if (triangle % 2 == 0)
        weave_cell(cloth, slot);
}

// A triangle held by all its corners is part of a clamp: the bend begins at its edge.
static bool is_rigid(const Cloth *cloth, int triangle) {
    const int *corners = cloth->triangles.items + 3 * (size_t)triangle;
    const float *mobility = cloth->vertices.mobility;
    return mobility[corners[0]] + mobility[corners[1]] + mobility[corners[2]] == 0;
}

// For a unit of bending stiffness.
static void couple_sides(const Work *work, int triangle) {
    Vec3 sides[3];
    double lengths[3], scale = work->softness[1][triangle] / rest_area(work->cloth, triangle);
    for (int k = 0; k < 3; k++) lengths[k] = v3_length(sides[k] = rest_side(work->cloth, 3 * triangle + k));
    for (int k = 0; k < 3; k++) {
        float *couplings = work->couplings[3 * triangle + k];
        couplings[0] = (float)(scale * square(lengths[k]));
        couplings[1] = (float)(scale * square(v3_dot(sides[k], sides[(k + 1) % 3])) /
                               (lengths[k] * lengths[(k + 1) % 3]));
    }
}

// No less than a side's stiffness, whatever the other two do.
static double side_bound(const Work *work, int side) {
    return work->couplings[side][0] + work->couplings[side][1] + work->couplings[previous_side(side)][1];
}

static void sum_hinge(const Work *work, int side, double stiffness) {
    const Cloth *cloth = work->cloth;
    int sides[2] = {side, cloth->twins.items[side]};
    double gradient[4] = {0}, total = 0; // of the angle, by the side's ends and then the far corners
    for (int k = 0; k < 2; k++) {
        Vec3 along = rest_side(cloth, sides[k]);
        double scale = 1 / (2 * rest_area(cloth, sides[k] / 3) * v3_length(along));
        gradient[k] += v3_dot(rest_side(cloth, next_side(sides[k])), along) * scale;
        gradient[1 - k] += v3_dot(rest_side(cloth, previous_side(sides[k])), along) * scale;
        gradient[2 + k] = v3_dot(along, along) * scale;
    }
    for (int k = 0; k < 4; k++) total += fabs(gradient[k]);
    for (int k = 0; k < 4; k++)
        work->sums[cloth->triangles.items[k < 2 ? sides[k] : previous_side(sides[k - 2])]].bend +=
            (float)(stiffness * fabs(gradient[k]) * total);
}

static void stiffen_side(const Work *work, int side, BendShape *shape, int lane) {
    const Cloth *cloth = work->cloth;
    int twin = cloth->twins.items[side], k = side % 3;
    bool rigid = is_rigid(cloth, side / 3), clamped = twin >= 0 && is_rigid(cloth, twin / 3);
    double bend = cloth->fabric.bend, own = work->couplings[side][0], share = 0,
           bound = side_bound(work, side);
    if (twin >= 0 && !rigid) {
        share = clamped ? 1 : 1 / (1 + own / work->couplings[twin][0]);
        double other = clamped ? 0 : square(1 - share) * side_bound(work, twin);
        if (clamped || side < twin) sum_hinge(work, side, square(share) * bound + other);
        bound += side_bound(work, twin);
    }
    shape->joined[k][lane] = twin >= 0;
    shape->share[k][lane] = (float)share;
    shape->rest_angle[k][lane] = cloth->rest.items[side / 3].angle[k];
    if (rigid || clamped || bend == 0)
        cloth->layout.slots.slip[k][cloth->layout.slot_of.items[side / 3]] = 0;
    else
        shape->easing[k][lane] = (float)(1 / ((1 + fading_of(cloth)) * bend * bound));
    if (rigid) return;
    shape->stiffness[k][lane] = (float)(bend * own);
    shape->stiffness[3 + k][lane] = (float)(bend * work->couplings[next_side(side)][1]);
}

static bool stiffen_batch(const Work *work, int index) {
    const Cloth *cloth = work->cloth;
    ClothLayout *layout = &work->cloth->layout;
    ClothBatch *batch = &layout->batches.items[index];
    BendShape shape = {0};
    for (int lane = 0; lane < FLOAT_BATCH; lane++) {
        int triangle = work->triangle_of[batch->first + lane];
        if (triangle < 0) continue;
        stiffen_membrane(work, triangle);
        shape.double_area[lane] = (float)(2 * rest_area(cloth, triangle));
        for (int k = 0; k < 3; k++) stiffen_side(work, 3 * triangle + k, &shape, lane);
    }
    // A grid repeats from batch to batch, and again when rows and batches come back into step.
    int period = 2 * cloth->grid[0];
    while (period % FLOAT_BATCH) period *= 2;
    const int earlier[] = {index - 2, index - 4, index - 2 * period / FLOAT_BATCH};
    for (int k = 0; k < COUNT_OF(earlier) && period > 0; k++) {
        if (earlier[k] < 0) continue;
        batch->shape = layout->batches.items[earlier[k]].shape;
        if (memcmp((const char *)&layout->shapes.items[batch->shape], (const char *)&shape, sizeof shape) ==
            0)
            return true;
    }
    batch->shape = layout->shapes.count;
    return array_push(layout->shapes, shape);
}

static bool stiffen(const Work *work) {
    Cloth *cloth = work->cloth;
    ClothLayout *layout = &cloth->layout;
    for (int k = 0; k < 2; k++) soften_slivers(cloth, k, work->softness[k]);
    for (int i = 0; i < triangle_count(cloth); i++) couple_sides(work, i);
    for (int slot = 0; slot < layout->slot_count; slot++) work->triangle_of[slot] = -1;
    for (int i = 0; i < triangle_count(cloth); i++) work->triangle_of[layout->slot_of.items[i]] = i;
    for (int k = 0; k < 3; k++)
        memset(cloth->vertices.cell_area[k], 0, (size_t)(cloth->grid[0] * cloth->grid[1]) * sizeof(float));
    layout->shapes.count = 0;
    for (int i = 0; i < layout->batches.count; i++)
        if (!stiffen_batch(work, i)) return false;
    ClothPitch pitch = {0};
    for (int i = 0; i < cloth->vertex_count; i++) {
        double inverse_mass = cloth->vertices.inverse_mass[i];
        const Sums *sums = &work->sums[i];
        for (int k = 0; k < 2; k++)
            pitch.stretch[k] =
                max_of(pitch.stretch[k], cloth->fabric.stretch[k] * sums->stretch[k] * inverse_mass);
        pitch.shear = max_of(pitch.shear, cloth->fabric.shear * sums->shear * inverse_mass);
        pitch.bend = max_of(pitch.bend, cloth->fabric.bend * sums->bend * cloth->vertices.mobility[i]);
    }
    cloth->pitch = pitch;
    return true;
}

bool fray_cloth_stiffen(Cloth *cloth) {
    size_t count = (size_t)triangle_count(cloth);
    Work work = {cloth,
                 {calloc(count, sizeof(float)), calloc(count, sizeof(float))},
                 calloc((size_t)cloth->layout.slot_count, sizeof(int)),
                 calloc(3 * count, sizeof(float[2])),
                 calloc((size_t)cloth->vertex_count, sizeof(Sums))};
    bool done = work.softness[0] && work.softness[1] && work.triangle_of && work.couplings && work.sums &&
                stiffen(&work);
    free(work.softness[0]);
    free(work.softness[1]);
    free(work.triangle_of);
    free(work.couplings);
    free(work.sums);
    return done;
}
