// The hand and the blade on free particles.
#include "solvers/constraints/ties.h"
#include "solvers/particles/state.h"

// A kick to one light particle is lost among those that it is joined to. So for the frame it takes on the
// mass that the pull is made for, less the weight of that, which suits every integrator and constraint.
void fray_particles_pull(FrayBody *body, const FrayPull *pull, double dt) {
    Particles *particles = particles_of(body);
    const ParticleTable *rows = &particles->rows;
    int held = pull->particle;
    if (rows->inverse_mass[held] == 0) return;
    Vec3 impulse =
        fray_pull_impulse(pull, v3_get(rows->position, held), v3_get(rows->velocity, held), pull->mass, dt);
    v3_increase(rows->velocity, held, v3_scale(impulse, 1 / pull->mass));
    particles->revision++;
    if (particles->springs.count == 0 && !fray_constraints_hold(body)) return;
    particles->held = held;
    particles->held_mass = rows->mass[held];
    v3_increase(
        rows->velocity, held,
        v3_scale(fray_world_settings(body->world)->gravity, -dt * (1 - rows->mass[held] / pull->mass)));
    rows->mass[held] = pull->mass;
    rows->inverse_mass[held] = 1 / pull->mass;
}

void fray_particles_end_pull(Particles *particles) {
    if (particles->held_mass == 0) return;
    particles->rows.mass[particles->held] = particles->held_mass;
    particles->rows.inverse_mass[particles->held] = 1 / particles->held_mass;
    particles->held_mass = 0;
    particles->revision++;
}

bool fray_particles_cut(FrayBody *body, const FrayBlade *blade, FrayError *error) {
    (void)error;
    Particles *particles = particles_of(body);
    int kept = 0;
    for (int i = 0; i < particles->springs.count; i++) {
        FraySpring spring = particles->springs.items[i];
        bool crossed = false;
        for (int k = 1; k < spring.count; k++)
            crossed |= fray_blade_crosses(blade, v3_get(particles->rows.position, spring.particle[k - 1]),
                                          v3_get(particles->rows.position, spring.particle[k]), &(double){0});
        if (!crossed) particles->springs.items[kept++] = spring;
    }
    particles->revision += kept != particles->springs.count;
    particles->springs.count = kept;
    return true;
}
