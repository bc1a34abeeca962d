// The yields of rigid bodies that something holds. A light tray on the floor gives no more than the floor
// does. Taken as free, it would sink under a load and spring back in every substep, and keep that load
// bouncing.
#include "world/state.h"

// A contact holds only one way and a solve knows nothing of that, so a body never counts as heavier than
// itself and this many times the mass whose weight it bears.
static const double MOST_LOADS = 8, EARTH_GRAVITY = 9.81;

static bool is_loaded(const FrayWorld *world, const FrayBody *body) {
    if (body->kind->type != FRAY_BODY_RIGID) return false;
    Vec3 load = world->steppers.yields.items[body->first_block].assumed;
    return v3_dot(load, load) > 0;
}

// A free body's compliance over a substep is (beta h)^2 / mass.
static void measure(FrayWorld *world, const FrayStep *step, const FrayBody *body, const int *blocks,
                    int count) {
    FraySystem *system = &world->system;
    FrayYield *yields = world->steppers.yields.items + body->first_block;
    double loads = v3_length(yields[0].assumed) * yields[0].inverse_mass.row[0].x / EARTH_GRAVITY;
    double free_share = 1 / (1 + MOST_LOADS * loads);
    for (int half = 0; half < 2; half++) {
        Mat3 compliance;
        for (int axis = 0; axis < 3; axis++) {
            for (int k = 0; k < count; k++) system->delta.items[blocks[k]] = (Quad){0};
            system->delta.items[body->first_block + half][axis] = 1;
            WIDE_CALL(fray_system_substitute)(system, blocks, count);
            compliance.row[axis] = quad_vector(system->delta.items[body->first_block + half]);
        }
        yields[half].inverse_mass = m3_madd(m3_scale(yields[half].inverse_mass, free_share), compliance,
                                            (1 - free_share) / square(body->beta * step->h));
    }
}

void fray_yields_hold(FrayWorld *world, const FrayStep *step) {
    for (int index = 0; index < world->islands.list.count; index++) {
        const FraySpan *members = world->islands.list.items[index].members;
        if (members[FRAY_MEMBER_ANCHOR].count + members[FRAY_MEMBER_CONTACT].count == 0) continue;
        const int *bodies = world->islands.members[FRAY_MEMBER_BODY].items + members[FRAY_MEMBER_BODY].first;
        const int *blocks =
            world->islands.members[FRAY_MEMBER_BLOCK].items + members[FRAY_MEMBER_BLOCK].first;
        bool factored = false;
        for (int i = 0; i < members[FRAY_MEMBER_BODY].count; i++) {
            const FrayBody *body = world->bodies.items[bodies[i]];
            if (!is_loaded(world, body)) continue;
            if (!factored && !fray_island_factor(world, step, index)) break;
            factored = true;
            measure(world, step, body, blocks, members[FRAY_MEMBER_BLOCK].count);
        }
        if (factored) fray_system_clear(&world->system, blocks, members[FRAY_MEMBER_BLOCK].count);
    }
}
