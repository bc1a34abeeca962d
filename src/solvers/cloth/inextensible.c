// Holds warp and weft within 1%.
//
// A global projection of the velocities, after Goldenthal and others (2007), stops every thread that is about
// to pass the limit. It knows nothing of contact, so the threads also stiffen until they carry a lasting load
// alone.
#include "solvers/cloth/state.h"

// Projection aims for the first strain. Threads stiffen above the second, and slowly soften below the third.
static const double LIMIT = 0.007, HIGH_STRAIN = 0.005, LOW_STRAIN = 0.002;
// How far ahead it looks, and the least time between two projections, in s.
static const double HORIZON = 1.0 / 1000, PAUSE = 1.0 / 4000;
// The speed of sound along the threads is kept between these, in m/s.
static const double SLOWEST_SOUND = 150, FASTEST_SOUND = 2000;
// How much harder a thread resists than the inertia of its triangle does.
static const double FIRMNESS = 1e4;
enum { MOST_ITERATIONS = 100 };

// Returns the strain that the thread is heading for.
static double link_thread(Cloth *cloth, int triangle, int thread, double horizon, ClothLink *link) {
    double weights[3], squares = 0;
    fray_cloth_thread_weights(cloth, triangle, thread, weights);
    Vec3 now = fray_cloth_thread(cloth, triangle, thread), rate = v3(0, 0, 0);
    *link = (ClothLink){0};
    for (int k = 0; k < 3; k++) {
        if (weights[k] == 0) continue;
        int vertex = link->vertex[link->count] = cloth->triangles.items[3 * triangle + k];
        link->weight[link->count++] = (float)weights[k];
        rate = v3_madd(rate, f4_vector(cloth->system.nodes.items[vertex].velocity), weights[k]);
        squares += square(weights[k]);
    }
    Vec3 along = v3_unit_or(now, v3(0, 0, 0));
    double strain = v3_length(now) - 1, heading = strain + horizon * v3_dot(rate, along);
    cloth->peaks.strain = fmaxf(cloth->peaks.strain, (float)strain);
    // A thread that is far too long is drawn in gently, because the speed for that stays with the cloth.
    double excess = max_of(heading - max_of(LIMIT, strain - LIMIT), 0);
    double drag = FIRMNESS * cloth->fabric.areal_density * rest_area(cloth, triangle) / squares;
    link->direction = f4_from(along);
    link->drag = (float)drag;
    link->impulse = (float)(drag * (v3_dot(rate, along) - excess / horizon));
    return heading;
}

void fray_cloth_project(Cloth *cloth, const FrayInnerStep *inner) {
    if (inner->index < cloth->next_projection) return;
    if (cloth->model == FRAY_CLOTH_SHELL && cloth->latest_strain < LIMIT) return;
    cloth->next_projection = inner->index + (int)ceil(PAUSE / inner->h);
    ClothSystem *system = &cloth->system;
    fray_links_begin(cloth, inner);
    system->links.count = 0;
    double worst = 0;
    for (int i = 0; i < 2 * triangle_count(cloth); i++) {
        double heading = link_thread(cloth, i / 2, i % 2, max_of(HORIZON, inner->h),
                                     &system->links.items[system->links.count]);
        system->links.count += heading > -LIMIT;
        worst = max_of(worst, heading);
    }
    if (worst < LIMIT) return;
    fray_links_solve(system, MOST_ITERATIONS);
    const ClothVertices *rows = &cloth->vertices;
    for (int i = 0; i < cloth->vertex_count; i++) {
        const ClothNode *node = &system->nodes.items[i];
        if (rows->mobility[i] > 0)
            floats_put(rows->velocity, i, f4_vector(node->velocity));
        else
            floats_increase(rows->velocity, i, f4_vector(node->impulse * rows->inverse_mass[i]));
    }
}

void fray_cloth_restiffen(Cloth *cloth, double h) {
    if (!cloth->inextensible) return;
    double strain = cloth->peaks.strain, stiffening = cloth->stiffening;
    if (strain > HIGH_STRAIN) stiffening *= min_of(strain / HIGH_STRAIN, 1.5);
    if (strain < LOW_STRAIN) stiffening /= 1 + h;
    const FrayFabric *fabric = &cloth->fabric;
    double least =
        square(SLOWEST_SOUND) * fabric->areal_density / min_of(fabric->stretch[0], fabric->stretch[1]);
    double most =
        square(FASTEST_SOUND) * fabric->areal_density / max_of(fabric->stretch[0], fabric->stretch[1]);
    cloth->stiffening = max_of(clamp_to(stiffening, least, most), 1);
}
