// Particles that nothing joins go through a substep in short runs, which stay in the cache from the
// integrator to contact. With springs or constraints, each stage takes the whole body.
#include "solvers/particles/step.h"

#include <string.h>

// Of a sphere in subcritical flow (Hoerner, Fluid-Dynamic Drag, 1965).
static const double DRAG_COEFFICIENT = 0.47;
// Threads take particles in chunks of this many, whatever their own number.
enum { CHUNK_LENGTH = 32 * RUN_LENGTH, STAGE_COLUMNS = sizeof(StageTable) / sizeof(double *) };

static const Stage stages_of[][4] = {
    [FRAY_INTEGRATOR_EULER] = {{0, 1, true, false}},
    [FRAY_INTEGRATOR_SYMPLECTIC] = {{0, 1, true, true}},
    [FRAY_INTEGRATOR_MIDPOINT] = {{0.5, 0, true, false}, {0, 1, false, false}},
    [FRAY_INTEGRATOR_RK4] = {{0.5, 1.0 / 6, true, false},
                             {0.5, 1.0 / 3, false, false},
                             {1, 1.0 / 3, false, false},
                             {0, 1.0 / 6, false, false}}};

Surroundings fray_particles_surroundings(const Particles *particles, const FrayStep *step, double from,
                                         double to) {
    const FrayWorld *world = particles->body.world;
    Surroundings around = {.h = step->h * (to - from),
                           .time = step->time - step->h * (1 - to),
                           .gravity = step->gravity,
                           .damping = step->damping,
                           .drag = particles->def.drag,
                           .air_drag = 0.5 * DRAG_COEFFICIENT * M_PI * fray_world_air_density(world),
                           .fields = particles->fields.items,
                           .field_count = particles->fields.count,
                           .theta = 0.5};
    around.gust_count = fray_world_gusts(world, &around.wind, around.gusts);
    if (around.drag == 0 && around.air_drag == 0) around.gust_count = 0;
    return around;
}

static void offset_columns(void *table, size_t size, int first) {
    for (size_t at = 0; at < size; at += sizeof(double *)) {
        double *column;
        memcpy(&column, (char *)table + at, sizeof column);
        column += first;
        memcpy((char *)table + at, &column, sizeof column);
    }
}

// Without `scratch`, the run uses the body's own stages.
static Run make_run(const Particles *particles, const Surroundings *around, int first, int most,
                    const StageTable *scratch) {
    Run run = {.around = around,
               .first = first,
               .count = min_int(most, particle_total(particles) - first),
               .rows = particles->rows,
               .stages = scratch ? *scratch : particles->stages,
               .joined = !scratch,
               .sprung = particles->springs.count > 0};
    run.waiting = first + run.count > particles->first_unborn;
    offset_columns(&run.rows, sizeof run.rows, first);
    if (!scratch) offset_columns(&run.stages, sizeof run.stages, first);
    if (particles->forced) {
        run.force = particles->force;
        offset_columns(&run.force, sizeof run.force, first);
    }
    return run;
}

// A run with springs is the whole body.
static bool integrate(Particles *particles, const Run *run) {
    WIDE_CALL(fray_run_begin)(run);
    if (particles->def.integrator == FRAY_INTEGRATOR_NEWMARK) {
        WIDE_CALL(fray_run_guess)(run);
        if (run->sprung && !fray_springs_solve(particles, run->around->h)) return false;
        WIDE_CALL(fray_run_conclude)(run);
        return true;
    }
    for (const Stage *stage = stages_of[particles->def.integrator];; stage++) {
        if (run->sprung) fray_springs_pull(particles);
        WIDE_CALL(fray_run_stage)(run, *stage);
        if (stage->reach == 0) return true;
    }
}

enum { OUT_OF_MEMORY = 1, LOST = 2 };

static int step_chunk(Particles *particles, const Surroundings *around, int chunk, bool flown) {
    _Alignas(64) double room[STAGE_COLUMNS][RUN_LENGTH + COLUMN_PADDING];
    StageTable scratch;
    for (size_t k = 0; k < STAGE_COLUMNS; k++)
        memcpy((char *)&scratch + k * sizeof(double *), &(double *){room[k]}, sizeof(double *));
    FlightArray *flights = &particles->flights.items[chunk];
    flights->count = 0;
    int end = min_int((chunk + 1) * CHUNK_LENGTH, particle_total(particles));
    for (int first = chunk * CHUNK_LENGTH; first < end; first += RUN_LENGTH) {
        Run run = make_run(particles, around, first, RUN_LENGTH, flown ? NULL : &scratch);
        Bounds bounds;
        if (!flown) integrate(particles, &run);
        if (!WIDE_CALL(fray_run_bounds)(&run, &bounds)) return LOST;
        if (!fray_run_collide(&run, bounds, particles->obstacles, flights)) return OUT_OF_MEMORY;
    }
    return 0;
}

static bool step_chunks(Particles *particles, Recoils *recoils, double from, double to, bool flown) {
    int chunk_count = (particle_total(particles) + CHUNK_LENGTH - 1) / CHUNK_LENGTH, trouble = 0;
    if (!particles->obstacles) particles->obstacles = calloc(1, sizeof(Obstacles));
    if (!particles->obstacles || !array_resize(particles->flights, chunk_count) ||
        !fray_obstacles_place(particles->obstacles, particles, recoils, from, to))
        return false;
    Surroundings around = fray_particles_surroundings(particles, recoils->step, from, to);
    int threads = threads_for_particles(particle_total(particles));
    if (threads > 1) {
#pragma omp parallel for schedule(dynamic) reduction(| : trouble) num_threads(threads)
        for (int chunk = 0; chunk < chunk_count; chunk++)
            trouble |= step_chunk(particles, &around, chunk, flown);
    } else {
        for (int chunk = 0; chunk < chunk_count; chunk++)
            trouble |= step_chunk(particles, &around, chunk, flown);
    }
    particles->lost |= (trouble & LOST) != 0;
    for (int chunk = 0; chunk < chunk_count && !trouble; chunk++)
        if (!fray_flights_collide(particles, particles->obstacles, &particles->flights.items[chunk]))
            return false;
    return !(trouble & OUT_OF_MEMORY);
}

bool fray_particles_fly(Particles *particles, const FrayStep *step, double from, double to) {
    int count = particle_total(particles);
    if (!fray_columns_reserve(&particles->stage_memory, &particles->stages, sizeof particles->stages, count))
        return false;
    Surroundings around = fray_particles_surroundings(particles, step, from, to);
    if (from == 0 && particles->def.integrator == FRAY_INTEGRATOR_NEWMARK)
        particles->theta = fray_springs_theta(particles, around.h);
    around.theta = particles->theta;
    Run run = make_run(particles, &around, 0, count, NULL);
    return integrate(particles, &run);
}

double fray_particles_give(const Particles *particles, int index, double h) {
    if (particles->def.integrator != FRAY_INTEGRATOR_NEWMARK) return particles->rows.inverse_mass[index];
    return particles->stages.velocity_sum.x[index] * particles->stages.velocity_sum.y[index] / h;
}

bool fray_particles_land(Particles *particles, Recoils *recoils, double from, double to) {
    return step_chunks(particles, recoils, from, to, true);
}

bool fray_particles_substep(Particles *particles, Recoils *recoils) {
    bool sprung = particles->springs.count > 0;
    int count = particles->def.substeps;
    for (int k = 0; k < count && !particles->lost && particle_total(particles) > 0; k++) {
        double from = (double)k / count, to = (double)(k + 1) / count;
        fray_recoils_coast(recoils, from, to);
        if (sprung && !fray_particles_fly(particles, recoils->step, from, to)) return false;
        if (!step_chunks(particles, recoils, from, to, sprung)) return false;
    }
    return true;
}
