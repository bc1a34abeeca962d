// Particles, constraints and solids: threads, instruction sets, memory and gradients.
#include "base/machine.h"
#include "base/random.h"
#include "solvers/constraints/constraint.h"
#include "solvers/constraints/gauges.h"
#include "solvers/particles/state.h"
#include "solvers/rigid/rigid.h"
#include "solvers/solid/solid.h"
#include "world/callbacks.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static FrayWorld *world_with_floor(void) {
    FrayWorldDef settings = fray_world_def();
    FrayWorld *world = fray_world_create(&settings, NULL);
    FrayRigidDef floor = fray_rigid_def();
    floor.shape = (FrayShape){.kind = FRAY_SHAPE_PLANE, .normal = {0, 1, 0}};
    assert_non_null(fray_collider_create(world, &floor, NULL));
    return world;
}

static FrayBody *add_cloud(FrayWorld *world, int count) {
    FrayParticlesDef def = fray_particles_def();
    def.restitution = 0.5;
    def.lifetime = 0.06;
    FrayBody *body = fray_particles_create(world, &def, NULL);
    FrayEmitter source = fray_emitter_def(body);
    source.fills = true;
    source.shape = (FrayShape){.kind = FRAY_SHAPE_BOX, .size = {1, 0.2, 1}};
    source.particle.position = v3(0, 0.3, 0);
    source.particle.velocity = v3(0, -6, 0);
    source.spread = source.lifetime_spread = 0.5;
    source.rate = 1e4;
    assert_true(fray_particles_burst(body, &source, count, NULL));
    assert_true(fray_particles_add_emitter(body, &source, NULL));
    return body;
}

// Rain on a box that hangs by a constraint, and a solid of each model that lands beside it.
static FrayWorld *busy_world(int count, double spacing) {
    FrayWorld *world = world_with_floor();
    FrayRigidDef rigid = fray_rigid_def();
    rigid.shape = (FrayShape){.kind = FRAY_SHAPE_BOX, .size = {0.2, 0.05, 0.2}};
    rigid.pose.position = v3(0, 0.1, 0);
    FrayConstraintDef cord = fray_constraint_def();
    cord.points = (FrayConstraintPoint[]){{fray_rigid_create(world, &rigid, NULL), 0, {0.1, 0.1, 0}},
                                          {NULL, 0, {0, 1, 0}}};
    cord.point_count = 2;
    assert_true(fray_constraint_create(world, &cord, NULL));
    add_cloud(world, count);
    for (FraySolidModel model = FRAY_SOLID_SPRINGS; model <= FRAY_SOLID_LSM; model++) {
        FraySolidDef def = fray_solid_def();
        def.shape = (FrayShape){.kind = FRAY_SHAPE_BOX, .size = {1, 0.1, 1}};
        def.pose.position = v3(2 + 2 * model, 0.051, 0);
        def.spacing = spacing;
        def.young = 5e3;
        def.model = model;
        assert_non_null(fray_solid_create(world, &def, NULL));
    }
    for (int frame = 0; frame < 3; frame++) assert_true(fray_world_step(world, NULL));
    return world;
}

static void threads_give_the_same_bits(void **state) {
    (void)state;
    uint64_t hashes[3];
    for (int i = 0; i < 3; i++) {
        fray_set_threads(i + 1);
        FrayWorld *world = busy_world(20001, 0.033);
        hashes[i] = fray_world_hash(world);
        fray_world_destroy(world);
        assert_int_equal(hashes[i], hashes[0]);
    }
    fray_set_threads(1);
}

static void instruction_sets_agree(void **state) {
    (void)state;
    Vec3 velocities[3][5];
    for (FrayIsa isa = FRAY_ISA_SSE2, widest = fray_isa(); isa <= widest; isa++) {
        fray_set_isa(isa);
        FrayWorld *world = busy_world(301, 0.1);
        for (int i = 1; i < 5; i++) {
            velocities[isa][i] = fray_body_velocity(fray_world_body_at(world, i));
            assert_true(v3_distance(velocities[isa][i], velocities[FRAY_ISA_SSE2][i]) < 1e-3);
        }
        fray_world_destroy(world);
    }
}

static void leave_alone(void *context, FrayBody *body, int id, const FrayFieldArrays *arrays) {
    (void)context, (void)body, (void)id, (void)arrays;
}

static void a_particle_takes_under_150_bytes(void **state) {
    (void)state;
    FrayWorld *world = world_with_floor();
    const Particles *particles = (const Particles *)add_cloud(world, 100000);
    fray_world_callbacks(world)->field = leave_alone;
    assert_true(
        fray_particles_add_field((FrayBody *)particles, &(FrayForceField){.kind = FRAY_FIELD_CUSTOM}, NULL));
    for (int frame = 0; frame < 2; frame++) assert_true(fray_world_step(world, NULL));
    // A table has a double for each pointer in it.
    size_t bytes = (size_t)particles->memory.capacity * sizeof particles->rows +
                   (size_t)particles->force_memory.capacity * sizeof particles->force +
                   (size_t)particles->stage_memory.capacity * sizeof particles->stages +
                   (size_t)particles->new_index.capacity * sizeof(int);
    assert_in_range(bytes / 100000, 100, 149);
    fray_world_destroy(world);
}

static void gradients_match_differences(void **state) {
    (void)state;
    double (*const gauges[])(const Vec3 *, Vec3 *) = {gauge_distance, gauge_angle, gauge_dihedral,
                                                      gauge_volume, gauge_height};
    FrayRandom random = {4};
    for (int trial = 0; trial < 200; trial++) {
        Vec3 points[4], ahead[4], behind[4], gradient[4] = {0}, unused[4];
        double (*gauge)(const Vec3 *, Vec3 *) = gauges[trial % COUNT_OF(gauges)];
        for (int k = 0; k < 4; k++) {
            double draws[6];
            for (int i = 0; i < 6; i++) draws[i] = fray_random_between(&random, -1, 1);
            points[k] = v3(draws[0], draws[1], draws[2]);
            ahead[k] = v3_madd(points[k], v3(draws[3], draws[4], draws[5]), 1e-6);
            behind[k] = v3_lerp(ahead[k], points[k], 2);
        }
        gauge(points, gradient);
        double change = 0;
        for (int k = 0; k < 4; k++) change += v3_dot(gradient[k], v3_sub(ahead[k], behind[k]));
        assert_true(fabs(gauge(ahead, unused) - gauge(behind, unused) - change) < 1e-12);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_give_the_same_bits), cmocka_unit_test(instruction_sets_agree),
        cmocka_unit_test(a_particle_takes_under_150_bytes), cmocka_unit_test(gradients_match_differences)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
