// A frame: substeps that halve when Newton's method struggles and double again when it doesn't.
#include "world/state.h"

#include <inttypes.h>

// Substeps a second, unless the scene asks for its own number.
static const double DEFAULT_RATE = 240;
enum {
    MAX_PASSES = 7,      // of finding contacts and solving, in one substep
    EASY_ITERATIONS = 6, // a substep that took no more than these could have been longer
    EASY_SUBSTEPS = 2,   // in a row, before it is
    FRAMES_PER_TREE = 8, // refitting slowly spoils the tree of parts
};

const char *const fray_stage_names[FRAY_STAGE_COUNT] = {"predict", "collide", "order",
                                                        "solve",   "inner",   "finish"};

// Books the time since *since to a stage.
static void book(FrayWorld *world, FrayStage stage, double *since) {
    double now = fray_clock();
    world->stats.stage_seconds[stage] += now - *since;
    *since = now;
}

static bool number_blocks(FrayWorld *world) {
    int count = 0;
    for (int i = 0; i < world->bodies.count; i++) {
        world->bodies.items[i]->first_block = count;
        count += world->bodies.items[i]->block_count;
    }
    return fray_system_resize(&world->system, count);
}

static void predict(FrayWorld *world, const FrayStep *step) {
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        body->settled = body->converged = false;
        if (body->kind->predict) body->kind->predict(body, step);
    }
    for (int i = 0; i < world->anchors.count; i++) fray_anchor_predict(world->anchors.items[i]);
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        if (body->kind->prepare) body->kind->prepare(body, step);
    }
}

// Contacts are found for the bodies' sweeps up to a guess. A solution that strays from the guess becomes the
// next.
static bool solve_passes(FrayWorld *world, const FrayStep *step, int pass, FrayOutcome *outcome) {
    double clock = fray_clock();
    for (; pass < MAX_PASSES && *outcome == FRAY_STRAYED; pass++) {
        if (!fray_collide(world, step, pass == 0)) return false;
        book(world, FRAY_STAGE_COLLIDE, &clock);
        if (!fray_islands_build(world, step->from == 0 && pass == 0)) return false;
        book(world, FRAY_STAGE_ORDER, &clock);
        *outcome = fray_islands_solve(world, step, pass);
        book(world, FRAY_STAGE_SOLVE, &clock);
    }
    return true;
}

static bool try_substep(FrayWorld *world, const FrayStep *step, FrayOutcome *outcome) {
    double clock = fray_clock();
    if (!number_blocks(world)) return false;
    fray_pushes_begin(world);
    predict(world, step);
    book(world, FRAY_STAGE_PREDICT, &clock);
    *outcome = FRAY_STRAYED;
    return solve_passes(world, step, 0, outcome);
}

// The bodies that step themselves can't go back, so whatever their pushes make of the solution stands.
static bool run_steppers(FrayWorld *world, const FrayStep *step) {
    double clock = fray_clock();
    if (!fray_steppers_run(world, step)) return false;
    book(world, FRAY_STAGE_INNER, &clock);
    if (!world->steppers.pushed) return true;
    FrayOutcome outcome = fray_islands_solve(world, step, 1);
    book(world, FRAY_STAGE_SOLVE, &clock);
    return solve_passes(world, step, 2, &outcome);
}

static bool diverge(FrayWorld *world, const FrayBody *body) {
    const char *name = body->def.name;
    return fray_fail(&world->failure, FRAY_ERROR_DIVERGED,
                     "the simulation diverged in frame %" PRId64
                     ": %s%s%s%s left all bounds; look for an extreme force, speed or stiffness",
                     world->frame + 1, body->kind->name, *name ? " '" : "", name, *name ? "'" : "");
}

static bool finish_substep(FrayWorld *world, const FrayStep *step) {
    double clock = fray_clock();
    if (!fray_collision_finish(world, step)) return fray_out_of_memory(&world->failure);
    for (int i = 0; i < world->anchors.count; i++) fray_anchor_finish(world->anchors.items[i], step);
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        bool broken = body->island >= 0 && world->islands.list.items[body->island].outcome == FRAY_BROKEN;
        if (broken || !body->kind->finish(body, step)) return diverge(world, body);
        body->reshaped = body->slipped = false;
        if (body->rough_substeps > 0) body->rough_substeps--;
    }
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        // The forces of a solve that didn't converge can't be trusted to tear anything.
        bool converged = body->island < 0 || world->islands.list.items[body->island].outcome != FRAY_UNSOLVED;
        if (converged && body->kind->rupture && !body->kind->rupture(body, step))
            return fray_out_of_memory(&world->failure);
    }
    world->last_h = step->h;
    world->stats.substeps++;
    book(world, FRAY_STAGE_FINISH, &clock);
    return true;
}

static bool run_substeps(FrayWorld *world) {
    double dt = 1 / world->def.fps;
    int64_t count = world->def.substeps > 0 ? world->def.substeps : (int64_t)ceil(DEFAULT_RATE * dt - 1e-9);
    // Time is counted in ticks, the shortest substeps there can be.
    int64_t ticks = (count > 0 ? count : 1) << FRAY_MAX_HALVINGS;
    for (int64_t tick = 0; tick < ticks;) {
        int64_t length = 1 << (FRAY_MAX_HALVINGS - world->halvings), iterations = world->stats.iterations;
        FrayStep step = {.system = &world->system,
                         .h = dt * (double)length / (double)ticks,
                         .nominal = dt * (1 << FRAY_MAX_HALVINGS) / (double)ticks,
                         .from = (double)tick / (double)ticks,
                         .to = (double)(tick + length) / (double)ticks,
                         .gravity = world->def.gravity,
                         .damping = world->def.damping};
        step.time = ((double)world->frame + step.to) * dt;
        FrayOutcome outcome;
        if (!try_substep(world, &step, &outcome)) return fray_out_of_memory(&world->failure);
        if (outcome != FRAY_SOLVED && world->halvings < FRAY_MAX_HALVINGS) {
            world->halvings++;
            world->easy_substeps = 0;
            continue;
        }
        if (!run_steppers(world, &step)) return fray_out_of_memory(&world->failure);
        if (!finish_substep(world, &step)) return false;
        tick += length;
        world->easy_substeps =
            world->stats.iterations - iterations <= EASY_ITERATIONS ? world->easy_substeps + 1 : 0;
        if (world->halvings > 0 && world->easy_substeps >= EASY_SUBSTEPS && tick % (2 * length) == 0) {
            world->halvings--;
            world->easy_substeps = 0;
        }
    }
    return true;
}

static void step_frame(FrayWorld *world) {
    if (world->frame % FRAMES_PER_TREE == 0) world->collision.tree_size = 0;
    world->noted_contacts.count = 0;
    fray_hand_begin_frame(world);
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        if (body->kind->begin_frame) body->kind->begin_frame(body, 1 / world->def.fps);
    }
    if (world->failure.kind != FRAY_ERROR_NONE || !run_substeps(world)) return;
    for (int i = 0; i < world->bodies.count; i++)
        if (!fray_resident_end_frame(world->bodies.items[i]) && !diverge(world, world->bodies.items[i]))
            return;
    for (int i = 0; i < world->bodies.count; i++)
        world->bodies.items[i]->kind->end_frame(world->bodies.items[i]);
    for (int i = 0; i < world->anchors.count; i++) fray_anchor_end_frame(world->anchors.items[i]);
    world->frame++;
}

bool fray_world_step(FrayWorld *world, FrayError *error) {
    double start = fray_clock();
    // A refusal changes nothing, so the caller may remove its cause and go on.
    for (int i = 0; i < world->bodies.count && world->failure.kind == FRAY_ERROR_NONE; i++)
        if (!fray_backend_place(world->bodies.items[i], error)) return false;
    if (world->failure.kind == FRAY_ERROR_NONE) step_frame(world);
    world->stats.step_seconds += fray_clock() - start;
    if (world->failure.kind == FRAY_ERROR_NONE) return true;
    if (error) *error = world->failure;
    return false;
}
