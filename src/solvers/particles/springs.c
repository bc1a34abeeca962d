// Damped and angular springs, as explicit forces and as Selle's implicit linear springs (5.5): with its
// direction held for the substep, a spring is linear in the velocities, and one solve makes it stable.
#include "solvers/constraints/gauges.h"
#include "solvers/particles/integrate.h"

enum { MAX_ITERATIONS = 1000 };
static const double TOLERANCE = 1e-8;

// The length or angle at the positions in the table.
static double gauge(const Particles *particles, const FraySpring *spring, Vec3 *gradient) {
    Vec3 points[3];
    for (int k = 0; k < spring->count; k++) points[k] = v3_get(particles->rows.position, spring->particle[k]);
    return spring->count == 2 ? gauge_distance(points, gradient) : gauge_angle(points, gradient);
}

static double rate_of(const FraySpring *spring, const Vec3 *gradient, Vec3Column velocity) {
    double rate = 0;
    for (int k = 0; k < spring->count; k++)
        rate += v3_dot(gradient[k], v3_get(velocity, spring->particle[k]));
    return rate;
}

static void add_force(const FraySpring *spring, const Vec3 *gradient, double tension, Vec3Column force) {
    for (int k = 0; k < spring->count; k++)
        v3_increase(force, spring->particle[k], v3_scale(gradient[k], -tension));
}

static void clear(Vec3Column column, int count) {
    for (int i = 0; i < count; i++) v3_put(column, i, v3(0, 0, 0));
}

bool fray_particles_add_spring(FrayBody *body, FraySpring spring, FrayError *error) {
    Particles *particles = particles_of(body);
    for (int k = 0; k < spring.count; k++)
        if (spring.particle[k] == spring.particle[(k + 1) % spring.count])
            return fray_fail(error, FRAY_ERROR_INPUT, "a spring needs different particles, but has %d twice",
                             spring.particle[k] + 1);
    Vec3 gradient[3], corner = v3_get(particles->rows.position, spring.particle[1]);
    for (int k = 0; k < 3 && spring.count == 3; k += 2)
        if (v3_distance(v3_get(particles->rows.position, spring.particle[k]), corner) == 0)
            return fray_fail(error, FRAY_ERROR_INPUT,
                             "particles %d and %d are in the same place, so there is no angle",
                             spring.particle[k] + 1, spring.particle[1] + 1);
    if (isnan(spring.rest)) spring.rest = gauge(particles, &spring, gradient);
    return array_push(particles->springs, spring) || fray_out_of_memory(error);
}

const FraySpring *fray_particles_springs(const FrayBody *body, int *count) {
    *count = ((const Particles *)body)->springs.count;
    return ((const Particles *)body)->springs.items;
}

double fray_springs_energy(const Particles *particles) {
    double energy = 0;
    for (int i = 0; i < particles->springs.count; i++) {
        const FraySpring *spring = &particles->springs.items[i];
        Vec3 gradient[3];
        energy += 0.5 * spring->stiffness * square(gauge(particles, spring, gradient) - spring->rest);
    }
    return energy;
}

void fray_springs_pull(Particles *particles) {
    clear(particles->stages.spring, particle_total(particles));
    for (int i = 0; i < particles->springs.count; i++) {
        const FraySpring *spring = &particles->springs.items[i];
        Vec3 gradient[3];
        double tension = spring->stiffness * (gauge(particles, spring, gradient) - spring->rest);
        tension += spring->damping * rate_of(spring, gradient, particles->rows.velocity);
        add_force(spring, gradient, tension, particles->stages.spring);
    }
}

// The trapezoid keeps every vibration, even one that is far too fast for the substep and would only rattle.
// So theta goes from 1/2 to backward Euler's 1 as the stiffest spring turns through 1/2 to 2 rad a substep.
double fray_springs_theta(Particles *particles, double h) {
    double fastest = 0;
    for (int i = 0; i < particles->springs.count; i++) {
        const FraySpring *spring = &particles->springs.items[i];
        Vec3 gradient[3];
        gauge(particles, spring, gradient);
        double give = 0;
        for (int k = 0; k < spring->count; k++)
            give += particles->rows.inverse_mass[spring->particle[k]] * v3_dot(gradient[k], gradient[k]);
        fastest = max_of(fastest, max_of(spring->stiffness * give, square(0.25 * spring->damping * give)));
    }
    return 0.5 + clamp_to((h * sqrt(fastest) - 0.5) / 3, 0, 0.5);
}

// The force with which the springs resist a change of the velocities.
static void resist(const Particles *particles, Vec3Column change, Vec3Column force) {
    clear(force, particle_total(particles));
    for (int i = 0; i < particles->springs.count; i++) {
        const FraySpring *spring = &particles->springs.items[i];
        const SpringSlope *slope = &particles->slopes.items[i];
        add_force(spring, slope->gradient, -slope->resistance * rate_of(spring, slope->gradient, change),
                  force);
    }
}

// The table holds the positions at theta of the substep if the starting velocities lasted, so a spring's
// stretch there needs only the correction for the change of velocity.
static void linearize(Particles *particles, double h) {
    const StageTable *stages = &particles->stages;
    clear(stages->spring, particle_total(particles));
    for (int i = 0; i < particles->springs.count; i++) {
        const FraySpring *spring = &particles->springs.items[i];
        SpringSlope *slope = &particles->slopes.items[i];
        double stretch = gauge(particles, spring, slope->gradient) - spring->rest,
               lead = particles->theta * h;
        stretch -= lead * rate_of(spring, slope->gradient, stages->start_velocity);
        slope->resistance = spring->stiffness * lead + spring->damping;
        double tension = spring->stiffness * stretch +
                         slope->resistance * rate_of(spring, slope->gradient, particles->rows.velocity);
        add_force(spring, slope->gradient, tension, stages->spring);
    }
}

// Conjugate gradients with the masses as the preconditioner, so that every iterate has the right momentum.
bool fray_springs_solve(Particles *particles, double h) {
    if (!array_resize(particles->slopes, particles->springs.count)) return false;
    linearize(particles, h);
    int count = particle_total(particles);
    const double *ease = particles->stages.velocity_sum.y;
    Vec3Column residual = particles->stages.spring, direction = particles->stages.position_sum,
               product = particles->rows.position;
    double size = 0, enough = 0;
    clear(direction, count);
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        double last_size = size, curvature = 0;
        size = 0;
        for (int i = 0; i < count; i++) size += ease[i] * v3_dot(v3_get(residual, i), v3_get(residual, i));
        if (iteration == 0) enough = size * square(TOLERANCE);
        if (!(size > enough)) break;
        double kept = iteration ? size / last_size : 0;
        for (int i = 0; i < count; i++)
            v3_put(direction, i, v3_madd(v3_scale(v3_get(direction, i), kept), v3_get(residual, i), ease[i]));
        resist(particles, direction, product);
        for (int i = 0; i < count; i++) {
            if (ease[i] > 0) v3_increase(product, i, v3_scale(v3_get(direction, i), 1 / ease[i]));
            curvature += v3_dot(v3_get(direction, i), v3_get(product, i));
        }
        double length = size / curvature;
        for (int i = 0; i < count; i++) {
            v3_increase(particles->rows.velocity, i, v3_scale(v3_get(direction, i), length));
            v3_increase(residual, i, v3_scale(v3_get(product, i), -length));
        }
    }
    return true;
}
