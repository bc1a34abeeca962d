// Emitters, and bursts of particles.
#include "geometry/mesh.h"
#include "solvers/particles/state.h"

// A shape that fills less of its bounds than about one part in this gets points near it instead.
enum { MAX_TRIES = 10000 };

FrayEmitter fray_emitter_def(const FrayBody *body) {
    return (FrayEmitter){
        .particle = fray_particles_default(body), .rotation = QUAT_IDENTITY, .other_color = {-1, -1, -1}};
}

static Vec3 draw_place(const FrayEmitter *emitter, FrayRandom *random) {
    Bounds box = fray_shape_bounds(&emitter->shape, (Pose){.rotation = QUAT_IDENTITY});
    Vec3 point, normal;
    int tries = 0;
    do {
        point.x = fray_random_between(random, box.min.x, box.max.x);
        point.y = fray_random_between(random, box.min.y, box.max.y);
        point.z = fray_random_between(random, box.min.z, box.max.z);
    } while (fray_shape_distance(&emitter->shape, point, &normal) > 0 && ++tries < MAX_TRIES);
    return quat_rotate(emitter->rotation, point);
}

// Every direction within the cone is as likely as any other.
static Vec3 draw_velocity(Vec3 mean, double spread, FrayRandom *random) {
    Vec3 axis = v3_unit_or(mean, v3(0, 1, 0)), side = v3_perpendicular(axis);
    double along = fray_random_between(random, cos(spread), 1),
           around = fray_random_between(random, 0, 2 * M_PI);
    Vec3 outward = v3_madd(v3_scale(side, cos(around)), v3_cross(axis, side), sin(around));
    return v3_madd(v3_scale(mean, along), outward, v3_length(mean) * sqrt(1 - along * along));
}

static double vary(double spread, FrayRandom *random) {
    return spread > 0 ? fray_random_between(random, 1 - spread, 1 + spread) : 1;
}

static FrayParticle draw(Particles *particles, const FrayEmitter *emitter) {
    FrayRandom *random = &particles->random;
    FrayParticle particle = emitter->particle;
    if (emitter->fills) particle.position = v3_add(particle.position, draw_place(emitter, random));
    if (emitter->spread > 0) particle.velocity = draw_velocity(particle.velocity, emitter->spread, random);
    particle.velocity = v3_scale(particle.velocity, vary(emitter->speed_spread, random));
    if (isfinite(particle.lifetime)) particle.lifetime *= vary(emitter->lifetime_spread, random);
    if (emitter->other_color.x >= 0)
        particle.color = v3_lerp(particle.color.x < 0 ? particles->body.def.look.color : particle.color,
                                 emitter->other_color, fray_random_between(random, 0, 1));
    return particle;
}

bool fray_particles_burst(FrayBody *body, const FrayEmitter *emitter, int count, FrayError *error) {
    Particles *particles = (Particles *)body;
    if (!fray_particles_reserve(particles, (double)particle_total(particles) + count, error)) return false;
    for (int i = 0; i < count; i++) {
        FrayParticle particle = draw(particles, emitter);
        fray_particles_append(particles, &particle, fray_world_time(body->world));
    }
    return true;
}

// Each particle has its own moment within the frame, and its own place on a moving emitter's path, so a
// stream comes out even and not in puffs.
bool fray_particles_emit(Particles *particles, double dt, FrayError *error) {
    double now = fray_world_time(particles->body.world);
    particles->first_unborn = particle_total(particles);
    for (int k = 0; k < particles->emitters.count; k++) {
        Emitter *emitter = &particles->emitters.items[k];
        double due = emitter->def.rate * dt, count = floor(emitter->owed + due + 1e-9);
        if (count > 0 && !fray_particles_reserve(particles, particle_total(particles) + count, error))
            return false;
        Vec3 back = v3_sub(emitter->last_from, emitter->def.particle.position);
        for (int i = 0; i < (int)count; i++) {
            double fraction = min_of((i + 1 - emitter->owed) / due, 1);
            FrayParticle particle = draw(particles, &emitter->def);
            particle.position = v3_madd(particle.position, back, 1 - fraction);
            fray_particles_append(particles, &particle, now + fraction * dt);
        }
        emitter->owed += due - count;
        emitter->last_from = emitter->def.particle.position;
    }
    return true;
}

int fray_particles_add_emitter(FrayBody *body, const FrayEmitter *emitter, FrayError *error) {
    Particles *particles = (Particles *)body;
    // Owing half a particle centres the count on rate times time.
    Emitter added = {*emitter, particles->last_id + 1, 0.5, emitter->particle.position};
    if (!array_push(particles->emitters, added)) return fray_out_of_memory(error);
    fray_mesh_retain(emitter->shape.mesh);
    return ++particles->last_id;
}

const FrayEmitter *fray_particles_emitter(FrayBody *body, int id) {
    Particles *particles = (Particles *)body;
    for (int i = 0; i < particles->emitters.count; i++)
        if (particles->emitters.items[i].id == id) return &particles->emitters.items[i].def;
    return NULL;
}

void fray_particles_set_emitter(FrayBody *body, int id, const FrayEmitter *emitter) {
    FrayEmitter *kept = (FrayEmitter *)fray_particles_emitter(body, id);
    fray_mesh_retain(emitter->shape.mesh);
    fray_mesh_release(kept->shape.mesh);
    *kept = *emitter;
}

void fray_particles_remove_emitter(FrayBody *body, int id) {
    fray_mesh_release(fray_particles_emitter(body, id)->shape.mesh);
    Particles *particles = (Particles *)body;
    int kept = 0;
    for (int i = 0; i < particles->emitters.count; i++)
        if (particles->emitters.items[i].id != id)
            particles->emitters.items[kept++] = particles->emitters.items[i];
    particles->emitters.count = kept;
}
