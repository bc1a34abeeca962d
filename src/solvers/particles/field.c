// Force fields. The built-in ones act in integrate_wide.c, and custom ones here, once a frame.
#include "solvers/particles/state.h"
#include "world/callbacks.h"

#include <string.h>

int fray_particles_add_field(FrayBody *body, const FrayForceField *field, FrayError *error) {
    Particles *particles = (Particles *)body;
    Field added = {*field, particles->last_id + 1};
    return array_push(particles->fields, added) ? ++particles->last_id : fray_out_of_memory(error);
}

FrayForceField *fray_particles_field(FrayBody *body, int id) {
    Particles *particles = (Particles *)body;
    for (int i = 0; i < particles->fields.count; i++)
        if (particles->fields.items[i].id == id) return &particles->fields.items[i].def;
    return NULL;
}

void fray_particles_remove_field(FrayBody *body, int id) {
    Particles *particles = (Particles *)body;
    int kept = 0;
    for (int i = 0; i < particles->fields.count; i++)
        if (particles->fields.items[i].id != id) particles->fields.items[kept++] = particles->fields.items[i];
    particles->fields.count = kept;
}

static bool clear_forces(Particles *particles) {
    int count = particle_total(particles);
    if (!fray_columns_reserve(&particles->force_memory, &particles->force, sizeof particles->force, count))
        return false;
    double *columns[] = {particles->force.x, particles->force.y, particles->force.z};
    for (int k = 0; k < 3; k++) memset(columns[k], 0, (size_t)count * sizeof(double));
    return particles->forced = true;
}

bool fray_particles_ask_fields(Particles *particles, double dt) {
    const FrayCallbacks *callbacks = fray_world_callbacks(particles->body.world);
    particles->forced = false;
    for (int i = 0; i < particles->fields.count; i++) {
        const Field *field = &particles->fields.items[i];
        if (field->def.kind != FRAY_FIELD_CUSTOM || !callbacks->field) continue;
        if (!particles->forced && !clear_forces(particles)) return false;
        const ParticleTable *rows = &particles_of(&particles->body)->rows;
        FrayFieldArrays arrays = {.count = particle_total(particles),
                                  .time = fray_world_time(particles->body.world) + dt / 2,
                                  .lead = dt / 2,
                                  .position = rows->position,
                                  .velocity = rows->velocity,
                                  .force = particles->force,
                                  .mass = rows->mass,
                                  .birth = rows->birth};
        callbacks->field(callbacks->context, &particles->body, field->id, &arrays);
    }
    return true;
}
