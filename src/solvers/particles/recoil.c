#include "solvers/particles/recoil.h"

bool fray_recoils_open(Recoils *recoils, const FrayStepping *stepping, bool assumed) {
    int count = stepping->step->system->block_count;
    recoils->step = stepping->step;
    recoils->parts = stepping->parts;
    recoils->part_count = stepping->part_count;
    recoils->yields = stepping->yields;
    if (!array_resize(recoils->impulse, count) || !array_resize(recoils->acceleration, count) ||
        !array_resize(recoils->shift[0], count) || !array_resize(recoils->shift[1], count) ||
        !array_resize(recoils->nudge, count) || !array_resize(recoils->kick, count))
        return false;
    for (int block = 0; block < count; block++)
        recoils->impulse.items[block] =
            v3_scale(stepping->yields[block].assumed, assumed ? -stepping->step->h : 0);
    return true;
}

void fray_recoils_restart(Recoils *recoils) {
    for (int block = 0; block < recoils->impulse.count; block++) {
        Vec3 change = m3_apply(recoils->yields[block].inverse_mass, recoils->impulse.items[block]);
        recoils->acceleration.items[block] = quad(change, 0) / recoils->step->h;
        recoils->shift[1].items[block] = recoils->nudge.items[block] = recoils->kick.items[block] = (Quad){0};
    }
}

void fray_recoils_coast(Recoils *recoils, double from, double to) {
    double h = recoils->step->h * (to - from);
    for (int block = 0; block < recoils->impulse.count; block++) {
        Quad *kick = &recoils->kick.items[block], gain = recoils->acceleration.items[block] * h;
        recoils->shift[0].items[block] = recoils->shift[1].items[block] + recoils->nudge.items[block];
        recoils->shift[1].items[block] = recoils->shift[0].items[block] + (*kick + gain / 2) * h;
        recoils->nudge.items[block] = (Quad){0};
        *kick += gain;
    }
}

void fray_recoils_close(const Recoils *recoils, const FrayStepping *stepping, bool assumed) {
    for (int block = 0; block < recoils->impulse.count; block++) {
        FrayYield *yield = &stepping->yields[block];
        Vec3 given = v3_madd(recoils->impulse.items[block], yield->assumed, assumed ? stepping->step->h : 0);
        // A block that nothing touched must get exactly nothing, or the world would solve it again.
        if (v3_dot(given, given) > 1e-24 * v3_dot(yield->assumed, yield->assumed))
            yield->impulse = v3_add(yield->impulse, given);
    }
}

void fray_recoils_free(Recoils *recoils) {
    array_free(recoils->impulse);
    array_free(recoils->acceleration);
    array_free(recoils->shift[0]);
    array_free(recoils->shift[1]);
    array_free(recoils->nudge);
    array_free(recoils->kick);
    array_free(recoils->found);
}

static Vec3 share_of(const FrayPoint *point, int k, Vec3 vector) {
    return k == 1 && point->turns ? v3_cross(point->arm, vector) : v3_scale(vector, point->weight[k]);
}

double fray_recoil_give(const Recoils *recoils, const FrayPoint *point, Vec3 direction) {
    double give = 0;
    for (int k = 0; k < 2; k++) {
        Vec3 share = share_of(point, k, direction);
        give += v3_dot(share, m3_apply(recoils->yields[point->block[k]].inverse_mass, share));
    }
    return give;
}

void fray_recoil_push(Recoils *recoils, const FrayPoint *point, Vec3 push, Vec3 impulse) {
    for (int k = 0; k < 2; k++) {
        int block = point->block[k];
        Mat3 inverse_mass = recoils->yields[block].inverse_mass;
        Vec3 share = share_of(point, k, impulse);
        recoils->impulse.items[block] = v3_add(recoils->impulse.items[block], share);
        recoils->kick.items[block] += quad(m3_apply(inverse_mass, share), 0);
        recoils->nudge.items[block] += quad(m3_apply(inverse_mass, share_of(point, k, push)), 0);
    }
}
