// Proxies of the bodies that a stepper's own are tied to. Their inertia comes from the world's matrix.
#include "world/state.h"

static Vec3 half_of(const double six[6], int half) {
    const double *first = half ? six + 3 : six;
    return v3(first[0], first[1], first[2]);
}

static FrayProxy *find_or_add(FraySteppers *steppers, const FrayAnchor *anchor, FrayPusher pusher) {
    FrayBody *holder = anchor->holder;
    FrayGrip grip = holder->kind->grip(holder, anchor->holder_particle);
    for (int i = steppers->proxies.count - 1; i >= 0; i--)
        if (steppers->proxies.items[i].block[0] == grip.block) return &steppers->proxies.items[i];
    FrayProxy *proxy = &steppers->proxies.items[steppers->proxies.count++];
    *proxy = (FrayProxy){.body = holder, .block = {grip.block, grip.turn_block}};
    for (int i = 0; i < 6 && holder->pushes.count > 0 && proxy->block[i / 3] >= 0; i++)
        proxy->assumed[i] =
            v3_at(holder->pushes.items[proxy->block[i / 3] - holder->first_block].tie[pusher], i % 3);
    return proxy;
}

// A mean force F moves the proxy by give F h^2 when it is met at once, as a stiff tie meets it. The world's
// solve moves the body by its compliance times F / beta. With the two equal, a light body ends where its
// proxy did. Proxies of one body may move each other, so each gives as if all were pushed at once.
static void measure(FrayWorld *world, const FrayStep *step, FrayProxy *proxy, const int *blocks, int count) {
    FraySystem *system = &world->system;
    int sharers = 0;
    for (int i = 0; i < world->steppers.proxies.count; i++)
        sharers += world->steppers.proxies.items[i].body == proxy->body;
    double scale = sharers / (proxy->body->beta * square(step->h));
    for (int i = 0; i < 6 && proxy->block[i / 3] >= 0; i++) {
        for (int k = 0; k < count; k++) system->delta.items[blocks[k]] = (Quad){0};
        system->delta.items[proxy->block[i / 3]][i % 3] = 1;
        WIDE_CALL(fray_system_substitute)(system, blocks, count);
        fray_ties_measure(world, proxy, i, scale / sharers);
        for (int j = 0; j < 6 && proxy->block[j / 3] >= 0; j++)
            proxy->give[j][i] = scale * system->delta.items[proxy->block[j / 3]][j % 3];
    }
}

static void measure_island(FrayWorld *world, const FrayStep *step, int island) {
    FraySpan span = world->islands.list.items[island].members[FRAY_MEMBER_BLOCK];
    const int *blocks = world->islands.members[FRAY_MEMBER_BLOCK].items + span.first;
    if (!fray_island_factor(world, step, island)) return;
    for (int i = 0; i < world->steppers.proxies.count; i++)
        if (world->steppers.proxies.items[i].body->island == island)
            measure(world, step, &world->steppers.proxies.items[i], blocks, span.count);
    fray_system_clear(&world->system, blocks, span.count);
}

bool fray_proxies_open(FrayWorld *world, const FrayStep *step, const FrayStepper *stepper) {
    FraySteppers *steppers = &world->steppers;
    steppers->proxies.count = 0;
    if (!array_reserve(steppers->proxies, world->anchors.count)) return false;
    for (int i = 0; i < world->anchors.count; i++) {
        FrayAnchor *anchor = world->anchors.items[i];
        if (anchor->body->kind->stepper != stepper) continue;
        bool yields = anchor->holder && anchor->holder->block_count > 0;
        anchor->proxy = yields ? find_or_add(steppers, anchor, stepper->pusher) : NULL;
    }
    if (!fray_ties_number(steppers)) return false;
    for (int i = 0; i < steppers->proxies.count; i++) {
        int island = steppers->proxies.items[i].body->island, first = 0;
        while (steppers->proxies.items[first].body->island != island) first++;
        if (first == i) measure_island(world, step, island);
    }
    return true;
}

bool fray_proxies_close(FrayWorld *world, const FrayStep *step, FrayPusher pusher) {
    for (int i = 0; i < world->steppers.proxies.count; i++) {
        const FrayProxy *proxy = &world->steppers.proxies.items[i];
        for (int half = 0; half < 2 && proxy->block[half] >= 0; half++) {
            FrayPush *push = fray_push_on(proxy->body, proxy->block[half]);
            if (!push) return false;
            Vec3 impulse = half_of(proxy->impulse, half);
            if (v3_is_finite(impulse)) push->tie[pusher] = v3_scale(impulse, 1 / step->h);
        }
    }
    return true;
}

static void kick(FrayProxy *proxy, const double impulse[6], double scale) {
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++) proxy->kick[i] += proxy->give[i][j] * impulse[j] * scale;
}

void fray_proxies_coast(const FrayStepping *stepping, double h) {
    const FraySteppers *steppers = &stepping->world->steppers;
    for (int i = 0; i < steppers->proxies.count; i++)
        kick(&steppers->proxies.items[i], steppers->proxies.items[i].assumed, -h);
}
