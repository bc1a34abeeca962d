// Free particles on the device. Births and deaths are decided on the CPU, which needs no positions for that.
#include "gl/obstacles.h"
#include "gl/solvers.h"
#include "solvers/constraints/ties.h"
#include "solvers/particles/step.h"
#include <stdio.h>

enum { HEAVY_COUNT = 100000, MAX_FIELDS = 64, MAX_SINGLE_READS = 32 };

typedef struct Resident {
    FrayResident base;
    FrayGlPoints points;
    uint64_t revision; // of the table, when it was last sent whole
    int single_reads;  // in this frame
    FrayGlObstacles obstacles;
    FrayGlStorage *waits, *forces;
    ARRAY(float) floats; // scratch
    IntArray gone;
} Resident;

// The block of shaders/compute/particles.comp.
typedef struct Settings {
    Float4 gravity; // w: the damping
    float substep, elapsed, drag, air_drag;
    int32_t count, first_unborn, obstacle_count, field_count;
    int32_t first_obstacle, unused[3];
    FrayGlAir air;
    struct {
        Float4 high, low, axis;
    } fields[MAX_FIELDS];
} Settings;

static const char *lacks(FrayBody *body) {
    const Particles *particles = (const Particles *)body;
    if (particles->springs.count > 0) return "springs";
    if (fray_constraints_involve(body)) return "constraints";
    if (particles->fields.count > MAX_FIELDS) return "room for more than 64 force fields";
    return fray_gl_obstacles_lack(body);
}

// A field that is written in Lua takes the particles off the device every frame.
static bool is_heavy(const FrayBody *body) {
    const Particles *particles = (const Particles *)body;
    for (int k = 0; k < particles->fields.count; k++)
        if (particles->fields.items[k].def.kind == FRAY_FIELD_CUSTOM) return false;
    return particle_total(particles) >= HEAVY_COUNT;
}

static FrayGlPoint get(const FrayBody *body, int i) {
    const ParticleTable *rows = &((const Particles *)body)->rows;
    return (FrayGlPoint){.position = v3_get(rows->position, i),
                         .velocity = v3_get(rows->velocity, i),
                         .radius = rows->radius[i],
                         .mass = rows->mass[i],
                         .birth = rows->birth[i],
                         .pinned = rows->inverse_mass[i] == 0,
                         .color = (int)rows->color[i]};
}

static void put(FrayBody *body, int i, const FrayGlPoint *point) {
    const ParticleTable *rows = &((Particles *)body)->rows;
    v3_put(rows->position, i, point->position);
    v3_put(rows->velocity, i, point->velocity);
    if ((float)rows->radius[i] != (float)point->radius) rows->radius[i] = point->radius;
    rows->color[i] = point->color;
}

// Rows past the device's last are new.
static bool catch_up(FrayBody *body, FrayError *error) {
    const Particles *particles = (const Particles *)body;
    Resident *resident = (Resident *)body->resident;
    FrayGlPoints *points = &resident->points;
    if (resident->revision != particles->revision) points->count = 0;
    resident->revision = particles->revision;
    return fray_gl_points_write(points, points->count, particle_total(particles) - points->count, body, get,
                                error);
}

FrayGlPoints *fray_gl_particle_points(FrayBody *body, FrayError *error) {
    return catch_up(body, error) ? &((Resident *)body->resident)->points : NULL;
}

static bool adopt(FrayBody *body, FrayError *error) {
    Resident *resident = calloc(1, sizeof *resident);
    if (!resident) return fray_out_of_memory(error);
    resident->base.solver = &fray_gl_particle_solver;
    body->resident = &resident->base;
    return catch_up(body, error);
}

// Each read waits for the device, so a script that asks for one particle after another soon gets them all.
static bool fetch(FrayBody *body, int particle, FrayError *error) {
    Resident *resident = (Resident *)body->resident;
    if (particle >= 0 && ++resident->single_reads <= MAX_SINGLE_READS)
        return fray_gl_points_read(&resident->points, particle, 1, body, put, error);
    resident->base.ahead = false;
    return fray_gl_points_read(&resident->points, 0, resident->points.count, body, put, error);
}

static bool store(FrayBody *body, int particle, FrayError *error) {
    FrayGlPoints *points = fray_gl_particle_points(body, error);
    return points && fray_gl_points_write(points, particle, 1, body, get, error);
}

static bool close_gaps(FrayBody *body, const int *new_index, int count, FrayError *error) {
    IntArray *gone = &((Resident *)body->resident)->gone;
    gone->count = 0;
    for (int i = 0; i < count; i++)
        if (new_index[i] < 0 && !array_push(*gone, i)) return fray_out_of_memory(error);
    FrayGlPoints *points = fray_gl_particle_points(body, error);
    return points && fray_gl_points_remove(points, gone->items, gone->count, error);
}

// Sends what holds for a whole frame.
static bool begin_frame(Resident *resident, const Particles *particles, FrayError *error) {
    int count = particle_total(particles), first = min_int(particles->first_unborn, count);
    resident->single_reads = 0;
    double now = fray_world_time(particles->body.world);
    if (!array_resize(resident->floats, particles->forced ? 4 * count : count - first))
        return fray_out_of_memory(error);
    float *floats = resident->floats.items;
    for (int i = first; i < count; i++) floats[i - first] = (float)(particles->rows.birth[i] - now);
    if (!fray_gl_storage_fill(&resident->waits, floats, count - first, sizeof *floats, "particles", error))
        return false;
    if (!particles->forced) return true;
    for (int i = 0; i < count; i++) ((Float4 *)floats)[i] = float4_from(v3_get(particles->force, i), 0);
    return fray_gl_storage_fill(&resident->forces, floats, count, sizeof(Float4), "particles", error);
}

static Settings settings_of(const Particles *particles, const FrayStep *step) {
    Surroundings around = fray_particles_surroundings(particles, step, 0, 1.0 / particles->def.substeps);
    Settings settings = {.gravity = float4_from(around.gravity, around.damping),
                         .substep = (float)around.h,
                         .drag = (float)around.drag,
                         .air_drag = (float)around.air_drag,
                         .count = particle_total(particles),
                         .first_unborn = particles->first_unborn,
                         .air = fray_gl_air(particles->body.world)};
    settings.air.gust_count = around.gust_count;
    for (int k = 0; k < particles->fields.count; k++) {
        const FrayForceField *field = &particles->fields.items[k].def;
        if (field->kind == FRAY_FIELD_CUSTOM) continue;
        settings.fields[settings.field_count].high = float4_from(field->center, field->strength);
        settings.fields[settings.field_count].low =
            float4_from(float_remainder(field->center), square(field->core));
        settings.fields[settings.field_count++].axis =
            float4_from(field->axis, field->kind == FRAY_FIELD_VORTEX);
    }
    return settings;
}

static bool step(FrayBody *body, const FrayStepping *stepping, FrayError *error) {
    const Particles *particles = (const Particles *)body;
    const FrayParticlesDef *def = &particles->def;
    const FrayStep *outer = stepping->step;
    Resident *resident = (Resident *)body->resident;
    FrayGlObstacles *obstacles = &resident->obstacles;
    if (!catch_up(body, error) || (outer->from == 0 && !begin_frame(resident, particles, error)) ||
        !fray_gl_obstacles_place(obstacles, body, stepping,
                                 (FrayGlToucher){def->substeps, {0, 0, 0}, def->friction, def->restitution},
                                 error))
        return false;
    char defines[96];
    snprintf(defines, sizeof defines, "#define INTEGRATOR %d\n#define FORCED %d\n#define KINDS %d",
             def->integrator, particles->forced, obstacles->kinds);
    Settings settings = settings_of(particles, outer);
    settings.obstacle_count = obstacles->count;
    FrayGlPoints *points = &resident->points;
    FrayGlLaunch launch = {
        "particles",
        defines,
        points->count,
        {POINT_BUFFERS(points), obstacles->list, obstacles->meshes.rows, resident->waits, resident->forces},
        LAUNCH_SETTINGS(settings)};
    points->bounded = false;
    double begun = outer->time - outer->h - fray_world_time(body->world);
    for (int k = 0; k < def->substeps; k++) {
        settings.elapsed = (float)(begun + outer->h * (k + 1) / def->substeps);
        settings.first_obstacle = k * obstacles->count;
        if (!fray_gl_launch(&launch, error)) return false;
    }
    return true;
}

static bool end_frame(FrayBody *body, bool *sane, FrayError *error) {
    FrayGlStatus status;
    return fray_gl_points_status(&((Resident *)body->resident)->points, &status, error) &&
           fray_gl_judge(body, status, sane, error);
}

static bool bounds(FrayBody *body, Bounds *box, FrayError *error) {
    FrayGlPoints *points = fray_gl_particle_points(body, error);
    return points && points->count > 0 && fray_gl_points_bounds(points, box, error);
}

static void release(FrayResident *base) {
    Resident *resident = (Resident *)base;
    fray_gl_points_free(&resident->points);
    fray_gl_obstacles_free(&resident->obstacles);
    fray_gl_storage_free(&resident->waits);
    fray_gl_storage_free(&resident->forces);
    array_free(resident->floats);
    array_free(resident->gone);
    free(resident);
}

const FrayDeviceSolver fray_gl_particle_solver = {
    .lacks = lacks,
    .is_heavy = is_heavy,
    .adopt = adopt,
    .step = step,
    .end_frame = end_frame,
    .fetch = fetch,
    .store = store,
    .close_gaps = close_gaps,
    .bounds = bounds,
    .release = release,
};

const FrayGlVisit fray_gl_particle_visit = {get, put};
