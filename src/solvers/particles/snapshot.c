// The state of a body of free particles.
#include "solvers/particles/state.h"
#include "world/fields.h"

const char *const fray_integrator_names[] = {"newmark", "euler", "symplectic", "midpoint", "rk4", NULL};

static void list_definition(FrayParticlesDef *def, FrayArchive *archive) {
    def->integrator = (FrayIntegrator)fray_archive_choice(archive, "integrator", (int)def->integrator,
                                                          fray_integrator_names);
    archive_index(archive, "substeps", def->substeps, 1, 10001);
    archive_value(archive, "usual_mass", def->mass);
    archive_value(archive, "usual_radius", def->radius);
    archive_value(archive, "usual_lifetime", def->lifetime);
    archive_value(archive, "drag", def->drag);
    archive_value(archive, "friction", def->friction);
    archive_value(archive, "restitution", def->restitution);
}

static void list_rows(Particles *particles, FrayArchive *archive) {
    int count = fray_archive_count(archive, "count", particle_total(particles));
    if (fray_archive_loading(archive)) {
        if (!fray_archive_allocated(archive, fray_particles_reserve(particles, count, NULL))) return;
        particles->memory.count = count;
    }
    const ParticleTable *rows = &particles->rows;
    fray_archive_vec3_column(archive, "position", rows->position, count);
    fray_archive_vec3_column(archive, "velocity", rows->velocity, count);
    archive_values(archive, "mass", rows->mass, count);
    archive_values(archive, "inverse_mass", rows->inverse_mass, count);
    archive_values(archive, "radius", rows->radius, count);
    archive_values(archive, "color", rows->color, count);
    archive_values(archive, "birth", rows->birth, count);
    archive_values(archive, "death", rows->death, count);
    for (int i = 0; i < count && fray_archive_loading(archive); i++)
        fray_archive_require(archive,
                             state_is_sane(v3_get(rows->position, i), quad(v3_get(rows->velocity, i), 0)) &&
                                 rows->mass[i] > 0 && rows->radius[i] > 0 && rows->color[i] <= 0xffffff,
                             "position, mass, radius or color is impossible");
}

static void list_emitter(Emitter *emitter, FrayArchive *archive) {
    FrayEmitter *def = &emitter->def;
    archive_value(archive, "id", emitter->id);
    archive_value(archive, "owed", emitter->owed);
    archive_value(archive, "last_from", emitter->last_from);
    archive_value(archive, "position", def->particle.position);
    archive_value(archive, "velocity", def->particle.velocity);
    archive_value(archive, "color", def->particle.color);
    archive_value(archive, "mass", def->particle.mass);
    archive_value(archive, "radius", def->particle.radius);
    archive_value(archive, "lifetime", def->particle.lifetime);
    archive_value(archive, "pinned", def->particle.pinned);
    archive_value(archive, "rate", def->rate);
    archive_value(archive, "fills", def->fills);
    if (def->fills) fray_archive_shape(archive, "shape", &def->shape);
    archive_value(archive, "rotation", def->rotation);
    archive_value(archive, "spread", def->spread);
    archive_value(archive, "speed_spread", def->speed_spread);
    archive_value(archive, "lifetime_spread", def->lifetime_spread);
    archive_value(archive, "other_color", def->other_color);
    fray_archive_require(archive, def->rate >= 0 && def->rate <= 1e9 && fabs(emitter->owed) <= 2,
                         "rate is impossible");
}

static void list_field(Field *field, FrayArchive *archive) {
    static const char *const kinds[] = {"attractor", "vortex", "custom", NULL};
    field->def.kind = (FrayFieldKind)fray_archive_choice(archive, "kind", (int)field->def.kind, kinds);
    archive_value(archive, "id", field->id);
    archive_value(archive, "center", field->def.center);
    archive_value(archive, "axis", field->def.axis);
    archive_value(archive, "strength", field->def.strength);
    archive_value(archive, "core", field->def.core);
}

static void list_sources(Particles *particles, FrayArchive *archive) {
    fray_archive_enter(archive, "emitters");
    archive_length(archive, "count", particles->emitters);
    for (int i = 0; i < particles->emitters.count; i++) {
        fray_archive_enter_item(archive, i);
        list_emitter(&particles->emitters.items[i], archive);
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
    fray_archive_enter(archive, "fields");
    archive_length(archive, "count", particles->fields);
    for (int i = 0; i < particles->fields.count; i++) {
        fray_archive_enter_item(archive, i);
        list_field(&particles->fields.items[i], archive);
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
}

static void list_springs(Particles *particles, FrayArchive *archive) {
    fray_archive_enter(archive, "springs");
    archive_length(archive, "count", particles->springs);
    FraySpring *springs = particles->springs.items;
    int count = particles->springs.count;
    archive_member_indices(archive, "size", springs, count, count, 2, 4);
    archive_member_indices(archive, "particles", springs, count, particle, 0, particle_total(particles));
    archive_members(archive, "rest", springs, count, rest);
    archive_members(archive, "stiffness", springs, count, stiffness);
    archive_members(archive, "damping", springs, count, damping);
    fray_archive_leave(archive);
}

void fray_particles_state(FrayBody *body, FrayArchive *archive) {
    Particles *particles = particles_of(body);
    list_definition(&particles->def, archive);
    archive_value(archive, "usual_velocity", body->def.velocity);
    archive_index(archive, "last_id", particles->last_id, 0, INT32_MAX / 2);
    archive_value(archive, "random", particles->random.state);
    archive_value(archive, "next_death", particles->next_death);
    list_rows(particles, archive);
    list_sources(particles, archive);
    list_springs(particles, archive);
}
