// Newton's method on one island: bodies, anchors and contacts in one sparse system.
#include "world/state.h"

#include <omp.h>

enum { MAX_ITERATIONS = 14 };
// No correction turns anything farther than this, in radians: beyond it the linearisation means little.
static const double TRUSTED_TURN = 0.6;
// Caution starts here when the matrix proves indefinite, and grows by this factor until it isn't.
static const double LEAST_CAUTION = 1.0 / 16, CAUTION_GROWTH = 4, MOST_CAUTION = 1e4;
// With fewer blocks than these, threads cost more than they save.
enum { BLOCKS_FOR_PARALLEL_ISLANDS = 256, BLOCKS_FOR_PARALLEL_BODIES = 2048 };

// An island's members, looked up once.
typedef struct Island {
    FrayWorld *world;
    const int *index[FRAY_MEMBER_COUNT];
    int bodies, blocks, anchors, contacts;
    int threads;
} Island;

static FrayBody *body_at(const Island *island, int i) {
    return island->world->bodies.items[island->index[FRAY_MEMBER_BODY][i]];
}
static FrayAnchor *anchor_at(const Island *island, int i) {
    return island->world->anchors.items[island->index[FRAY_MEMBER_ANCHOR][i]];
}
static FrayContact *contact_at(const Island *island, int i) {
    return &island->world->collision.current.list.items[island->index[FRAY_MEMBER_CONTACT][i]];
}

static Island look_up(FrayWorld *world, const FrayIsland *record) {
    Island island = {.world = world,
                     .bodies = record->members[FRAY_MEMBER_BODY].count,
                     .blocks = record->members[FRAY_MEMBER_BLOCK].count,
                     .anchors = record->members[FRAY_MEMBER_ANCHOR].count,
                     .contacts = record->members[FRAY_MEMBER_CONTACT].count};
    for (int kind = 0; kind < FRAY_MEMBER_COUNT; kind++)
        if (record->members[kind].count)
            island.index[kind] = world->islands.members[kind].items + record->members[kind].first;
    island.threads = island.bodies > 1 && island.blocks >= BLOCKS_FOR_PARALLEL_BODIES && !omp_in_parallel()
                         ? fray_threads()
                         : 1;
    return island;
}

static void assemble_body(const Island *island, int i, const FrayIteration *iteration) {
    FrayBody *body = body_at(island, i);
    body->kind->assemble(body, iteration);
    fray_pushes_assemble(body, iteration);
}

static void assemble(const Island *island, const FrayIteration *iteration) {
    for (int i = 0; i < island->blocks; i++)
        iteration->step->system->delta.items[island->index[FRAY_MEMBER_BLOCK][i]] = (Quad){0};
    if (island->threads > 1) {
#pragma omp parallel for schedule(dynamic) num_threads(island->threads)
        for (int i = 0; i < island->bodies; i++) assemble_body(island, i, iteration);
    } else {
        for (int i = 0; i < island->bodies; i++) assemble_body(island, i, iteration);
    }
    const FrayBody *held = fray_world_body(island->world, island->world->hand.body);
    for (int i = 0; i < island->bodies; i++) {
        FrayBody *body = body_at(island, i);
        if (body->kind->couple) body->kind->couple(body, iteration);
        if (body == held) fray_hand_assemble(body, iteration);
    }
    for (int i = 0; i < island->anchors; i++) fray_anchor_assemble(anchor_at(island, i), iteration);
    for (int i = 0; i < island->contacts; i++) fray_contact_assemble(contact_at(island, i), iteration);
}

// Leaves the correction in the system's `delta`, and the share of it to trust in iteration->scale.
static bool find_correction(const Island *island, FrayIteration *iteration) {
    FraySystem *system = iteration->step->system;
    for (;;) {
        assemble(island, iteration);
        if (WIDE_CALL(fray_system_solve)(system, island->index[FRAY_MEMBER_BLOCK], island->blocks)) break;
        if (iteration->caution > MOST_CAUTION) return false;
        iteration->caution = max_of(iteration->caution * CAUTION_GROWTH, LEAST_CAUTION);
    }
    double turn = 0, size = 0;
    for (int i = 0; i < island->bodies; i++)
        turn = max_of(turn, body_at(island, i)->kind->largest_turn(body_at(island, i), system));
    for (int i = 0; i < island->blocks; i++) {
        Quad delta = system->delta.items[island->index[FRAY_MEMBER_BLOCK][i]];
        size += fabs(delta[0] + delta[1]) + fabs(delta[2] + delta[3]);
    }
    iteration->scale = turn > TRUSTED_TURN ? TRUSTED_TURN / turn : 1;
    return size < 1e30;
}

static double correct(const Island *island, const FrayIteration *iteration) {
    FraySystem *system = iteration->step->system;
    double error = iteration->scale < 1 ? INFINITY : 0;
    for (int i = 0; i < island->contacts; i++)
        error = max_of(error, fray_contact_correct(contact_at(island, i), iteration));
    for (int i = 0; i < island->anchors; i++)
        error = max_of(error, fray_anchor_correct(anchor_at(island, i), iteration));
    for (int i = 0; i < island->blocks; i++) {
        int block = island->index[FRAY_MEMBER_BLOCK][i];
        system->move.items[block] += system->delta.items[block] * iteration->scale;
    }
    for (int i = 0; i < island->bodies; i++)
        error = max_of(error, body_at(island, i)->kind->correct(body_at(island, i), iteration));
    return error;
}

// BDF2 keeps the energy of a swing, but would turn an impact into a bounce. So an island uses backward Euler
// for the substep of an impact and the two after. All of it must, or momentum is lost between its bodies.
static double choose_beta(const Island *island, const FrayStep *step) {
    bool rough = false;
    for (int i = 0; i < island->contacts; i++) {
        FrayContact *contact = contact_at(island, i);
        if (!fray_contact_is_impact(contact, step)) continue;
        body_jolt(contact->body[0]);
        body_jolt(contact->body[1]);
    }
    for (int i = 0; i < island->bodies; i++) rough = rough || body_at(island, i)->rough_substeps > 0;
    if (rough) return 1;
    double ratio = step->h / island->world->last_h;
    return (1 + ratio) / (1 + 2 * ratio);
}

// Whether the solution has left the sweeps that the contacts were found for.
static bool has_strayed(const Island *island, const FraySystem *system) {
    for (int i = 0; i < island->blocks; i++)
        if (system_has_strayed(system, island->index[FRAY_MEMBER_BLOCK][i])) return true;
    return false;
}

static bool contacts_hold(const Island *island, const FrayStep *step) {
    for (int i = 0; i < island->contacts; i++)
        if (!fray_contact_holds(contact_at(island, i), step)) return false;
    return true;
}

static FrayOutcome iterate(const Island *island, FrayIteration *iteration, int pass, bool *converged) {
    while (iteration->count < MAX_ITERATIONS) {
        if (!find_correction(island, iteration))
            return pass + iteration->count > 0 ? FRAY_UNSOLVED : FRAY_BROKEN;
        double error = correct(island, iteration), beta = iteration->beta;
        iteration->count++;
        if (beta < 1) iteration->beta = choose_beta(island, iteration->step);
        *converged = error <= 1 && iteration->beta == beta;
        // The first correction is the large one. If it strays, the rest are better spent on fresh contacts.
        if ((*converged || (pass == 0 && iteration->scale == 1)) &&
            has_strayed(island, iteration->step->system))
            return FRAY_STRAYED;
        if (*converged) return FRAY_SOLVED;
    }
    return FRAY_UNSOLVED;
}

static void solve_island(FrayWorld *world, FrayIsland *record, const FrayStep *step, int pass) {
    Island island = look_up(world, record);
    FrayIteration iteration = {.step = step};
    bool settled = true, converged = true;
    for (int i = 0; i < island.bodies; i++) {
        converged = converged && body_at(&island, i)->converged &&
                    body_at(&island, i)->beta == body_at(&island, 0)->beta;
        settled = settled && body_at(&island, i)->settled;
        iteration.caution = max_of(iteration.caution, body_at(&island, i)->caution);
    }
    record->iterations = 0;
    record->outcome = FRAY_SOLVED;
    if (settled || (converged && contacts_hold(&island, step))) {
        for (int i = 0; i < island.bodies; i++) body_at(&island, i)->settled = true;
        return;
    }
    if (pass == 0) iteration.caution = iteration.caution > LEAST_CAUTION / 4 ? iteration.caution / 2 : 0;

    iteration.beta = choose_beta(&island, step);
    record->outcome = iterate(&island, &iteration, pass, &converged);
    record->iterations = iteration.count;
    if (iteration.beta == 1) choose_beta(&island, step);
    for (int i = 0; i < island.bodies; i++) {
        FrayBody *body = body_at(&island, i);
        body->settled = record->outcome == FRAY_SOLVED;
        body->converged = converged;
        body->beta = iteration.beta;
        body->caution = min_of(iteration.caution, 1);
    }
}

bool fray_island_factor(FrayWorld *world, const FrayStep *step, int index) {
    Island island = look_up(world, &world->islands.list.items[index]);
    const FrayBody *first = body_at(&island, 0);
    FrayIteration iteration = {.step = step, .count = 1, .beta = first->beta, .caution = first->caution};
    while (iteration.caution <= MOST_CAUTION) {
        assemble(&island, &iteration);
        if (WIDE_CALL(fray_system_factor)(step->system, island.index[FRAY_MEMBER_BLOCK], island.blocks))
            return true;
        iteration.caution = max_of(iteration.caution * CAUTION_GROWTH, LEAST_CAUTION);
    }
    return false;
}

FrayOutcome fray_islands_solve(FrayWorld *world, const FrayStep *step, int pass) {
    FrayIsland *islands = world->islands.list.items;
    int count = world->islands.list.count, largest = 0;
    for (int i = 0; i < count; i++) largest = max_int(largest, islands[i].members[FRAY_MEMBER_BLOCK].count);
    if (fray_threads() > 1 && world->system.block_count - largest >= BLOCKS_FOR_PARALLEL_ISLANDS) {
#pragma omp parallel for schedule(guided) num_threads(fray_threads())
        for (int i = 0; i < count; i++) solve_island(world, &islands[i], step, pass);
    } else {
        for (int i = 0; i < count; i++) solve_island(world, &islands[i], step, pass);
    }
    FrayOutcome worst = FRAY_SOLVED;
    int iterations = 0;
    for (int i = 0; i < count; i++) {
        if (islands[i].outcome > worst) worst = islands[i].outcome;
        iterations = max_int(iterations, islands[i].iterations);
    }
    world->stats.iterations += iterations;
    return worst;
}
