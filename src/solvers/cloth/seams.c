// Stitches draw two vertices together like a thread that is pulled tight, and then keep them at one place.
#include "solvers/cloth/state.h"

// The share of any gap beyond its own that a stitch closes in an inner substep.
static const double CLOSING = 0.5;

bool fray_cloth_sew(FrayBody *body, const FrayPair *pairs, int count, double duration, FrayError *error) {
    Cloth *cloth = cloth_of(body);
    int room = cloth->seams.count + count;
    if (!array_reserve(cloth->seams, room) || !array_reserve(cloth->stitches, room))
        return fray_out_of_memory(error);
    for (int i = 0; i < count; i++) {
        if (pairs[i].a == pairs[i].b) continue;
        double gap = v3_distance(vertex_at(cloth, pairs[i].a), vertex_at(cloth, pairs[i].b));
        cloth->seams.items[cloth->seams.count++] = pairs[i];
        cloth->stitches.items[cloth->stitches.count++] = (ClothStitch){gap, gap / duration};
    }
    fray_cloth_changed(cloth);
    return true;
}

void fray_seams_hold(Cloth *cloth, double h) {
    const ClothVertices *rows = &cloth->vertices;
    double rate = CLOSING / h;
    for (int i = 0; i < cloth->seams.count; i++) {
        int a = cloth->seams.items[i].a, b = cloth->seams.items[i].b;
        ClothStitch *stitch = &cloth->stitches.items[i];
        if (stitch->gap == 0 && cloth->model == FRAY_CLOTH_SPRINGS) continue;
        Vec3 apart = v3_sub(vertex_at(cloth, b), vertex_at(cloth, a));
        Vec3 excess =
            v3_madd(v3_sub(floats_get(rows->velocity, b), floats_get(rows->velocity, a)), apart, rate);
        if (stitch->gap > 0) {
            Vec3 along = v3_unit_or(apart, v3(0, 0, 0));
            excess = v3_scale(along, max_of(v3_dot(excess, along) + stitch->speed - stitch->gap * rate, 0));
            stitch->gap = max_of(stitch->gap - stitch->speed * h, 0);
        }
        double share = rows->inverse_mass[a] / ((double)rows->inverse_mass[a] + rows->inverse_mass[b]);
        floats_increase(rows->velocity, a, v3_scale(excess, share));
        floats_increase(rows->velocity, b, v3_scale(excess, share - 1));
    }
}
