// The kind of body, and its stepper, which also runs the constraints unless a sheet is among what they hold.
#include "geometry/mesh.h"
#include "solvers/constraints/ties.h"
#include "solvers/particles/step.h"

FrayParticlesDef fray_particles_def(void) {
    FrayBodyDef body = fray_body_def();
    body.look.color = v3(0.20, 0.47, 0.82);
    return (FrayParticlesDef){
        .body = body, .substeps = 1, .mass = 0.001, .radius = 0.01, .lifetime = INFINITY, .friction = 0.5};
}

FrayBody *fray_particles_create(FrayWorld *world, const FrayParticlesDef *def, FrayError *error) {
    Particles *particles =
        (Particles *)fray_body_create(world, &fray_particles_kind, &def->body, sizeof(Particles), error);
    if (!particles) return NULL;
    particles->def = *def;
    particles->next_death = INFINITY;
    FrayBodyId id = particles->body.id;
    particles->random.state = fray_mix(fray_mix((uint64_t)fray_world_settings(world)->seed) +
                                       ((uint64_t)id.generation << 32 | id.index));
    return &particles->body;
}

FrayParticlesDef *fray_particles_settings(FrayBody *body) { return &((Particles *)body)->def; }

static void destroy(FrayBody *body) {
    Particles *particles = (Particles *)body;
    free(particles->memory.memory);
    free(particles->force_memory.memory);
    free(particles->stage_memory.memory);
    for (int i = 0; i < particles->emitters.count; i++)
        fray_mesh_release(particles->emitters.items[i].def.shape.mesh);
    array_free(particles->emitters);
    array_free(particles->fields);
    array_free(particles->springs);
    array_free(particles->slopes);
    array_free(particles->new_index);
    for (int i = 0; i < particles->flights.capacity; i++) array_free(particles->flights.items[i]);
    array_free(particles->flights);
    if (particles->obstacles) fray_obstacles_free(particles->obstacles);
    free(particles->obstacles);
}

static FrayMeasures measure(const FrayBody *body) {
    const Particles *particles = particles_of(body);
    const ParticleTable *rows = &particles->rows;
    FrayMeasures sum = {.bounds = BOUNDS_EMPTY, .energy = fray_springs_energy(particles)};
    for (int i = 0; i < particle_total(particles); i++) {
        Vec3 position = v3_get(rows->position, i),
             momentum = v3_scale(v3_get(rows->velocity, i), rows->mass[i]);
        sum.mass += rows->mass[i];
        sum.energy += 0.5 * v3_dot(momentum, v3_get(rows->velocity, i));
        sum.center = v3_madd(sum.center, position, rows->mass[i]);
        sum.velocity = v3_add(sum.velocity, momentum);
        sum.angular_momentum = v3_add(sum.angular_momentum, v3_cross(position, momentum));
        sum.bounds = bounds_union(sum.bounds, bounds_grow((Bounds){position, position}, rows->radius[i]));
    }
    if (sum.mass > 0) {
        sum.center = v3_scale(sum.center, 1 / sum.mass);
        sum.velocity = v3_scale(sum.velocity, 1 / sum.mass);
        return sum;
    }
    // With no particles it is where they will appear, which gives a camera something to look at.
    for (int i = 0; i < particles->emitters.count; i++)
        sum.bounds = bounds_add(sum.bounds, particles->emitters.items[i].def.particle.position);
    if (particles->emitters.count > 0) sum.center = v3_lerp(sum.bounds.min, sum.bounds.max, 0.5);
    return sum;
}

static void apply_impulse(FrayBody *body, Vec3 impulse) {
    Particles *particles = particles_of(body);
    const ParticleTable *rows = &particles->rows;
    double mass = 0;
    for (int i = 0; i < particle_total(particles); i++) mass += rows->inverse_mass[i] > 0 ? rows->mass[i] : 0;
    for (int i = 0; i < particle_total(particles); i++)
        if (rows->inverse_mass[i] > 0) v3_increase(rows->velocity, i, v3_scale(impulse, 1 / mass));
    particles->revision++;
}

static int particle_count(const FrayBody *body) { return particle_total((const Particles *)body); }

static void read_particle(const FrayBody *body, int index, Vec3 *position, Vec3 *velocity) {
    const Particles *particles = particles_of(body);
    if (position) *position = v3_get(particles->rows.position, index);
    if (velocity) *velocity = v3_get(particles->rows.velocity, index);
}

static void describe(const FrayBody *body, FrayGeometry *geometry) {
    const Particles *particles = particles_of(body);
    fray_geometry_particles(geometry, body);
    for (int i = 0; i < particle_total(particles); i++) {
        fray_geometry_cell(geometry, FRAY_CELL_POINT, &i);
        fray_geometry_add(geometry, "radius", i, particles->rows.radius[i]);
        fray_geometry_add(geometry, "mass", i, particles->rows.mass[i]);
        fray_geometry_add(geometry, "age", i, fray_world_time(body->world) - particles->rows.birth[i]);
    }
}

static bool raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit) {
    const Particles *particles = particles_of(body);
    bool found = false;
    for (int i = 0; i < particle_total(particles); i++) {
        Vec3 offset = v3_sub(origin, v3_get(particles->rows.position, i)),
             aside = v3_reject(offset, direction);
        double room = square(particles->rows.radius[i]) - v3_dot(aside, aside);
        if (room < 0) continue;
        double distance = -v3_dot(offset, direction) - sqrt(room);
        if (distance < 0 || distance >= hit->distance) continue;
        Vec3 normal = v3_unit_or(v3_madd(offset, direction, distance), v3_neg(direction));
        *hit = (FrayRayHit){.distance = distance, .normal = normal, .u = -1};
        found = true;
    }
    return found;
}

static void begin_frame(FrayBody *body, double dt) {
    Particles *particles = (Particles *)body;
    FrayError *failure = fray_world_failure(body->world);
    if (fray_particles_emit(particles, dt, failure) && !fray_particles_ask_fields(particles, dt))
        (void)fray_out_of_memory(failure);
}

static bool finish(FrayBody *body, const FrayStep *step) {
    (void)step;
    return !((Particles *)body)->lost;
}

// A lifetime that is a whole number of frames ends with the last of them, whatever the rounding.
static void end_frame(FrayBody *body) {
    double dt = 1 / fray_world_settings(body->world)->fps;
    fray_particles_end_pull((Particles *)body);
    fray_particles_bury((Particles *)body, fray_world_time(body->world) + dt * (1 + 1e-6));
}

static bool step_all(void *shared, const FrayStepping *stepping) {
    Recoils *recoils = shared;
    if (!fray_recoils_open(recoils, stepping, true) || !fray_constraints_step(stepping, recoils))
        return false;
    for (int i = 0; i < stepping->body_count; i++) {
        Particles *particles = (Particles *)stepping->bodies[i];
        if (particles->body.kind != &fray_particles_kind || fray_constraints_hold(&particles->body)) continue;
        if (particles->body.resident) {
            fray_resident_step(&particles->body, stepping);
            continue;
        }
        fray_recoils_restart(recoils);
        if (!fray_particles_substep(particles, recoils)) return false;
    }
    fray_recoils_close(recoils, stepping, true);
    return true;
}

static void free_shared(void *shared) { fray_recoils_free(shared); }

const FrayStepper fray_particle_stepper = {FRAY_PUSHER_PARTICLES, sizeof(Recoils), free_shared,
                                           .step = step_all};

const FrayBodyKind fray_particles_kind = {
    .type = FRAY_BODY_PARTICLES,
    .name = "particles",
    .destroy = destroy,
    .size = sizeof(Particles),
    .state = fray_particles_state,
    .stepper = &fray_particle_stepper,
    .measure = measure,
    .apply_impulse = apply_impulse,
    .particle_count = particle_count,
    .particle = read_particle,
    .geometry = describe,
    .raycast = raycast,
    .pull = fray_particles_pull,
    .cut = fray_particles_cut,
    .begin_frame = begin_frame,
    .finish = finish,
    .end_frame = end_frame,
};
