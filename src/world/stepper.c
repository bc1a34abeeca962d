// Runs the steppers, and keeps their accounts with the bodies that they push.
#include "world/state.h"

static Vec3 total_of(const FrayPush *push) {
    Vec3 total = v3(0, 0, 0);
    for (int k = 0; k < FRAY_PUSHER_COUNT; k++) total = v3_add(total, v3_add(push->touch[k], push->tie[k]));
    return total;
}

void fray_pushes_begin(FrayWorld *world) {
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        if (body->pushes.count == 0) continue;
        bool pushed = false;
        for (int k = 0; k < body->pushes.count; k++) {
            FrayPush *push = &body->pushes.items[k];
            push->before = total_of(push);
            push->shift = push->kick = v3(0, 0, 0);
            pushed = pushed || v3_dot(push->before, push->before) > 0;
        }
        if (!pushed || body->reshaped || body->pushes.count != body->block_count) body->pushes.count = 0;
    }
}

// BDF2 blends the force at the end of a substep with the mean of the last one. This is the force at the end
// that makes the blend the mean that was given.
void fray_pushes_assemble(const FrayBody *body, const FrayIteration *iteration) {
    for (int k = 0; k < body->pushes.count; k++) {
        const FrayPush *push = &body->pushes.items[k];
        iteration->step->system->delta.items[body->first_block + k] +=
            quad(v3_lerp(push->before, total_of(push), 1 / iteration->beta), 0);
    }
}

FrayPush *fray_push_on(FrayBody *body, int block) {
    if (body->pushes.count == 0) {
        if (!array_resize(body->pushes, body->block_count)) return NULL;
        memset(body->pushes.items, 0, (size_t)body->block_count * sizeof(FrayPush));
    }
    body->settled = body->converged = false;
    body->world->steppers.pushed = true;
    return &body->pushes.items[block - body->first_block];
}

static bool list_parts(FrayWorld *world) {
    FraySteppers *steppers = &world->steppers;
    if (!array_reserve(steppers->parts, world->system.block_count + world->bodies.count)) return false;
    steppers->parts.count = 0;
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        if (body->def.collide && body->kind->parts)
            steppers->parts.count += body->kind->parts(body, steppers->parts.items + steppers->parts.count);
    }
    return true;
}

static bool open_yields(FrayWorld *world, FrayPusher pusher) {
    if (!array_resize(world->steppers.yields, world->system.block_count)) return false;
    for (int i = 0; i < world->bodies.count; i++) {
        const FrayBody *body = world->bodies.items[i];
        for (int k = 0; k < body->block_count; k++)
            world->steppers.yields.items[body->first_block + k] = (FrayYield){
                .inverse_mass = body->kind->inverse_mass(body, k),
                .assumed = body->pushes.count ? body->pushes.items[k].touch[pusher] : v3(0, 0, 0)};
    }
    return true;
}

// Books what contact gave, and clears the ties' accounts for the proxies to fill.
static bool close_yields(FrayWorld *world, FrayPusher pusher, double h) {
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        for (int block = body->first_block; block < body->first_block + body->block_count; block++) {
            Vec3 impulse = world->steppers.yields.items[block].impulse;
            if (body->pushes.count == 0 && !(v3_dot(impulse, impulse) > 0)) continue;
            FrayPush *push = fray_push_on(body, block);
            if (!push) return false;
            push->touch[pusher] = v3_is_finite(impulse) ? v3_scale(impulse, 1 / h) : v3(0, 0, 0);
            push->tie[pusher] = v3(0, 0, 0);
            const FrayYield *yield = &world->steppers.yields.items[block];
            if (pusher != FRAY_PUSHER_SHEETS || !v3_is_finite(v3_add(yield->shift, yield->kick))) continue;
            push->shift = yield->shift;
            push->kick = yield->kick;
        }
    }
    return true;
}

// For a stepper whose bodies have all gone.
static void stop_pushing(FrayWorld *world, FrayPusher pusher) {
    for (int i = 0; i < world->bodies.count; i++) {
        const FrayBody *body = world->bodies.items[i];
        for (int k = 0; k < body->pushes.count; k++)
            body->pushes.items[k].touch[pusher] = body->pushes.items[k].tie[pusher] = v3(0, 0, 0);
    }
}

static bool run_pusher(FrayWorld *world, const FrayStep *step, FrayPusher pusher) {
    FraySteppers *steppers = &world->steppers;
    steppers->bodies.count = 0;
    for (int i = 0; i < world->bodies.count; i++) {
        const FrayStepper *stepper = world->bodies.items[i]->kind->stepper;
        if (!stepper || stepper->pusher != pusher) continue;
        steppers->stepper[pusher] = stepper;
        if (!array_push(steppers->bodies, world->bodies.items[i])) return false;
    }
    const FrayStepper *stepper = steppers->stepper[pusher];
    if (steppers->bodies.count == 0) return stop_pushing(world, pusher), true;
    if (!steppers->shared[pusher]) steppers->shared[pusher] = calloc(1, stepper->size + 1);
    if (!steppers->shared[pusher] || !list_parts(world) || !open_yields(world, pusher) ||
        !fray_proxies_open(world, step, stepper))
        return false;
    fray_yields_hold(world, step);
    FrayStepping stepping = {.world = world,
                             .step = step,
                             .bodies = steppers->bodies.items,
                             .body_count = steppers->bodies.count,
                             .parts = steppers->parts.items,
                             .part_count = steppers->parts.count,
                             .yields = steppers->yields.items};
    if (!stepper->step(steppers->shared[pusher], &stepping)) return false;
    return close_yields(world, pusher, step->h) && fray_proxies_close(world, step, pusher);
}

bool fray_steppers_run(FrayWorld *world, const FrayStep *step) {
    world->steppers.pushed = false;
    for (FrayPusher pusher = 0; pusher < FRAY_PUSHER_COUNT; pusher++)
        if (!run_pusher(world, step, pusher)) return false;
    return true;
}

void fray_steppers_free(FraySteppers *steppers) {
    for (int k = 0; k < FRAY_PUSHER_COUNT; k++) {
        if (steppers->shared[k] && steppers->stepper[k]->destroy)
            steppers->stepper[k]->destroy(steppers->shared[k]);
        free(steppers->shared[k]);
    }
    array_free(steppers->bodies);
    array_free(steppers->parts);
    array_free(steppers->yields);
    array_free(steppers->proxies);
    array_free(steppers->rows);
    array_free(steppers->response);
}

void fray_pushes_state(FrayBody *body, FrayArchive *archive) {
    static const char *const names[] = {"sheets", "hair", "grains", "fluids", "particles"};
    _Static_assert(COUNT_OF(names) == FRAY_PUSHER_COUNT, "every pusher needs a name");
    if (body->pushes.count == 0 && !fray_archive_loading(archive)) return;
    fray_archive_enter(archive, "pushes");
    archive_length(archive, "count", body->pushes);
    for (int k = 0; k < FRAY_PUSHER_COUNT; k++) {
        fray_archive_enter(archive, names[k]);
        archive_members(archive, "touch", body->pushes.items, body->pushes.count, touch[k]);
        archive_members(archive, "tie", body->pushes.items, body->pushes.count, tie[k]);
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
}
