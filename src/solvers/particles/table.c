// Adding, reading and removing particles.
#include "solvers/constraints/ties.h"
#include "solvers/particles/state.h"

#include <string.h>

static double pack_color(Vec3 color) {
    if (color.x < 0) return -1;
    return round(color.x * 255) + 0x100 * round(color.y * 255) + 0x10000 * round(color.z * 255);
}

static Vec3 unpack_color(double packed) {
    if (packed < 0) return v3(-1, -1, -1);
    int bits = (int)packed;
    return v3_scale(v3(bits & 255, bits >> 8 & 255, bits >> 16), 1.0 / 255);
}

static void write_row(Particles *particles, int index, const FrayParticle *particle, double now) {
    const ParticleTable *rows = &particles->rows;
    v3_put(rows->position, index, particle->position);
    v3_put(rows->velocity, index, particle->velocity);
    rows->mass[index] = particle->mass;
    rows->inverse_mass[index] = particle->pinned ? 0 : 1 / particle->mass;
    rows->radius[index] = particle->radius;
    rows->color[index] = pack_color(particle->color);
    rows->death[index] = now + particle->lifetime;
    particles->next_death = min_of(particles->next_death, rows->death[index]);
}

bool fray_particles_reserve(Particles *particles, double count, FrayError *error) {
    if (count > FRAY_MAX_PARTICLES)
        return fray_fail(error, FRAY_ERROR_INPUT, "a body can hold at most %d particles, not %.0f",
                         FRAY_MAX_PARTICLES, count);
    return fray_columns_reserve(&particles->memory, &particles->rows, sizeof particles->rows, (int)count) ||
           fray_out_of_memory(error);
}

void fray_particles_append(Particles *particles, const FrayParticle *particle, double birth) {
    int index = particles->memory.count++;
    write_row(particles, index, particle, birth);
    particles->rows.birth[index] = birth;
}

FrayParticle fray_particles_default(const FrayBody *body) {
    const FrayParticlesDef *def = &((const Particles *)body)->def;
    return (FrayParticle){.velocity = body->def.velocity,
                          .color = {-1, -1, -1},
                          .mass = def->mass,
                          .radius = def->radius,
                          .lifetime = def->lifetime};
}

bool fray_particles_add(FrayBody *body, const FrayParticle *particle, FrayError *error) {
    Particles *particles = (Particles *)body;
    if (!fray_particles_reserve(particles, particle_total(particles) + 1, error)) return false;
    fray_particles_append(particles, particle, fray_world_time(body->world));
    return true;
}

FrayParticle fray_particles_get(const FrayBody *body, int index) {
    fray_resident_fetch(body, index);
    const ParticleTable *rows = &((const Particles *)body)->rows;
    return (FrayParticle){.position = v3_get(rows->position, index),
                          .velocity = v3_get(rows->velocity, index),
                          .color = unpack_color(rows->color[index]),
                          .mass = rows->mass[index],
                          .radius = rows->radius[index],
                          .lifetime = rows->death[index] - fray_world_time(body->world),
                          .pinned = rows->inverse_mass[index] == 0};
}

void fray_particles_set(FrayBody *body, int index, const FrayParticle *particle) {
    write_row((Particles *)body, index, particle, fray_world_time(body->world));
    fray_resident_store(body, index);
}

static void renumber_springs(Particles *particles, const int *new_index) {
    int kept = 0;
    for (int i = 0; i < particles->springs.count; i++) {
        FraySpring spring = particles->springs.items[i];
        bool whole = true;
        for (int k = 0; k < spring.count; k++) {
            spring.particle[k] = new_index[spring.particle[k]];
            whole &= spring.particle[k] >= 0;
        }
        if (whole) particles->springs.items[kept++] = spring;
    }
    particles->springs.count = kept;
}

static void close_gaps(double *column, const int *new_index, int first, int count) {
    for (int i = first, kept = first; i < count; i++) {
        column[kept] = column[i];
        kept += new_index[i] >= 0;
    }
}

void fray_particles_bury(Particles *particles, double time) {
    if (particles->next_death > time) return;
    int count = particle_total(particles), kept = 0, first = count;
    // Without the memory they live on, and it is tried again after the next frame.
    if (!array_resize(particles->new_index, count)) return;
    int *new_index = particles->new_index.items;
    particles->next_death = INFINITY;
    for (int i = 0; i < count; i++) {
        bool lives = particles->rows.death[i] > time;
        new_index[i] = lives ? kept++ : -1;
        if (lives) particles->next_death = min_of(particles->next_death, particles->rows.death[i]);
        if (!lives) first = min_int(first, i);
    }
    fray_resident_close_gaps(&particles->body, new_index, count);
    double *columns[sizeof(ParticleTable) / sizeof(double *)];
    memcpy((void *)columns, &particles->rows, sizeof columns);
#pragma omp parallel for num_threads(threads_for_particles(count - first))
    for (int k = 0; k < COUNT_OF(columns); k++) close_gaps(columns[k], new_index, first, count);
    particles->memory.count = kept;
    renumber_springs(particles, new_index);
    fray_constraints_map(&particles->body, new_index);
    const FrayPull *pull = fray_hand_pull(&particles->body);
    if (pull) fray_hand_follow(&particles->body, new_index[pull->particle]);
}

void fray_particles_delete(FrayBody *body, int index) {
    Particles *particles = (Particles *)body;
    particles->rows.death[index] = particles->next_death = -INFINITY;
    fray_particles_bury(particles, -INFINITY);
}
