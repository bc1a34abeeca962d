// The length of the default model's inner substeps.
//
// No local method can be stiffer than its steps let waves travel, so this one takes the steps that sound
// needs to cross a triangle, and makes them cheap. Its stiffness is then exact, and so are the forces in pins
// and contacts.
#include "solvers/cloth/law.h"

// Stable products of angular frequency and time, a little under the limits that the look ahead sets.
static const double STRETCH_LIMIT = 1.79, BEND_LIMIT = 1.45;
// What the peaks may grow by in a substep without any effect, and the time in which they are forgotten, in s.
static const double PEAK_MARGIN = 0.08, PEAK_MEMORY = 0.1;
// Beyond this strain steps get no shorter, and the cloth gives way instead.
static const double WILDEST_STRAIN = 4;

static double bend_pitch(const Cloth *cloth) { return (1 + fading_of(cloth)) * cloth->pitch.bend; }

ClothRoom fray_shell_room(const Cloth *cloth, double h) {
    const ClothPitch *pitch = &cloth->pitch;
    double fresh = 1 + fading_of(cloth);
    return (ClothRoom){fresh * cloth->stiffening * max_of(pitch->stretch[0], pitch->stretch[1]),
                       fresh * cloth->stiffening * min_of(pitch->stretch[0], pitch->stretch[1]),
                       fresh * pitch->shear,
                       square(STRETCH_LIMIT) * (1 / square(h) - bend_pitch(cloth) / square(BEND_LIMIT))};
}

// Warp and weft stiffen the same motions only as far as they are sheared or stretched.
static double stretch_pitch(const Cloth *cloth, double strain, double shear) {
    ClothRoom room = fray_shell_room(cloth, 1);
    return room.stiffer + min_of(strain + shear, 1) * room.softer + room.shear * (square(1 + strain) + shear);
}

double fray_shell_longest_step(const Cloth *cloth) {
    double stretch = stretch_pitch(cloth, min_of(cloth->recent.strain, WILDEST_STRAIN),
                                   min_of(cloth->recent.shear, WILDEST_STRAIN) + PEAK_MARGIN);
    return 1 / sqrt(stretch / square(STRETCH_LIMIT) + bend_pitch(cloth) / square(BEND_LIMIT));
}

double fray_shell_longest_load(const Cloth *cloth) { return BEND_LIMIT / sqrt(bend_pitch(cloth) + 1e-30); }

// The step is fixed for the rest of the substep. If a blow raises the pitch beyond it, the cloth is softer
// until then.
void fray_shell_watch(Cloth *cloth, double h) {
    ClothPeaks now = {0};
    for (int i = 0; i < cloth->found.count; i++) {
        now.strain = fmaxf(now.strain, cloth->found.items[i].strain);
        now.shear = fmaxf(now.shear, cloth->found.items[i].shear);
        cloth->found.items[i] = (ClothPeaks){0};
    }
    cloth->latest_strain = now.strain;
    cloth->peaks = (ClothPeaks){fmaxf(cloth->peaks.strain, now.strain), fmaxf(cloth->peaks.shear, now.shear)};
    double room = fray_shell_room(cloth, h).most;
    cloth->softening = clamp_to(room / stretch_pitch(cloth, cloth->peaks.strain, cloth->peaks.shear), 0, 1);
}

void fray_shell_finish(Cloth *cloth, double h) {
    float kept = (float)(PEAK_MEMORY / (PEAK_MEMORY + h));
    cloth->recent = (ClothPeaks){fmaxf(cloth->peaks.strain, kept * cloth->recent.strain),
                                 fmaxf(cloth->peaks.shear, kept * cloth->recent.shear)};
}

// As the kernel finds it: on a whole grid, from the mean threads of the cell.
static double shear_of(const Cloth *cloth, int triangle, bool loose) {
    int other = loose ? triangle : triangle ^ 1;
    return v3_dot(v3_add(fray_cloth_thread(cloth, triangle, 0), fray_cloth_thread(cloth, other, 0)),
                  v3_add(fray_cloth_thread(cloth, triangle, 1), fray_cloth_thread(cloth, other, 1))) /
           4;
}

double fray_shell_energy(const Cloth *cloth) {
    const ClothLayout *layout = &cloth->layout;
    double energy = 0;
    for (int i = 0; i < triangle_count(cloth); i++) {
        int slot = layout->slot_of.items[i], lane = slot % FLOAT_BATCH;
        const ClothBatch *batch = &layout->batches.items[batch_of(layout, slot)];
        energy += rest_area(cloth, i) * 0.5 * cloth->fabric.shear * square(shear_of(cloth, i, batch->loose));
        for (int k = 0; k < 2; k++)
            energy +=
                rest_area(cloth, i) * thread_energy(cloth, k, v3_length(fray_cloth_thread(cloth, i, k)) - 1);
        const BendShape *shape = &layout->shapes.items[batch->shape];
        double turns[3];
        for (int k = 0; k < 3; k++)
            turns[k] =
                shape->share[k][lane] * (fray_cloth_angle(cloth, 3 * i + k) - shape->rest_angle[k][lane]) +
                layout->slots.slip[k][slot];
        for (int k = 0; k < 3; k++)
            energy += 0.5 * shape->stiffness[k][lane] * square(turns[k]) +
                      shape->stiffness[3 + k][lane] * turns[(k + 1) % 3] * turns[(k + 2) % 3];
    }
    return energy;
}
