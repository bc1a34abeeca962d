// The sparse solve, and the strands' second derivatives that go into it.
#include "base/random.h"
#include "solvers/rigid/rigid.h"
#include "solvers/strand/strand.h"
#include "world/state.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static Quad random_quad(FrayRandom *random) {
    Quad q = {0};
    for (int k = 0; k < 4; k++) q[k] = fray_random_between(random, -1, 1);
    return q;
}

static Quad apply(Block block, Quad x) {
    Block t = block_transpose(block);
    return t.row[0] * x[0] + t.row[1] * x[1] + t.row[2] * x[2] + t.row[3] * x[3];
}

// Builds a diagonally dominant system from a known solution, and solves it.
static void recovers_known_solutions(void **state) {
    (void)state;
    FrayRandom random = {7};
    FraySystem system = {0};
    FrayPairArray pairs = {0};
    for (int trial = 0; trial < 30; trial++) {
        int count = 1 + 3 * trial;
        pairs.count = 0;
        for (int i = 0; i < count * (trial % 4); i++)
            assert_true(
                array_push(pairs, (FrayPair){(int)fray_random_between(&random, 0, count), i % count}));
        assert_true(fray_system_resize(&system, count) && fray_system_analyze(&system, &pairs));
        fray_system_clear(&system, system.order.items, count);
        Quad *known = system.move.items, *forces = system.delta.items;
        for (int i = 0; i < count; i++) {
            forces[i] = known[i] = random_quad(&random);
            system.diagonal.items[i] = block_diagonal((Quad){1, 1, 1, 1});
        }
        for (int i = 0; i < pairs.count; i++) {
            int ends[] = {pairs.items[i].a, pairs.items[i].b};
            Block block = {
                {random_quad(&random), random_quad(&random), random_quad(&random), random_quad(&random)}};
            assert_true(system_can_couple(&system, ends[0], ends[1]));
            system_couple(&system, ends[0], ends[1], block);
            for (int k = 0; k < 2; k++) {
                block_increase(&system.diagonal.items[ends[k]], block_diagonal((Quad){4, 4, 4, 4}));
                forces[ends[k]] +=
                    4 * known[ends[k]] + apply(k ? block_transpose(block) : block, known[ends[!k]]);
            }
        }
        assert_true(WIDE_CALL(fray_system_solve)(&system, system.order.items, count));
        for (int i = 0; i < 4 * count; i++)
            assert_true(fabs(forces[i / 4][i % 4] - known[i / 4][i % 4]) < 1e-12);
    }
    array_free(pairs);
    fray_system_free(&system);
}

static void refuses_an_indefinite_matrix(void **state) {
    (void)state;
    FraySystem system = {0};
    FrayPairArray pairs = {0};
    assert_true(array_push(pairs, (FrayPair){0, 1}) && fray_system_resize(&system, 2) &&
                fray_system_analyze(&system, &pairs));
    fray_system_clear(&system, system.order.items, 2);
    system.diagonal.items[0] = system.diagonal.items[1] = block_diagonal((Quad){1, 1, 1, 1});
    system_couple(&system, 0, 1, block_diagonal((Quad){0, 0, 2, 0}));
    assert_false(WIDE_CALL(fray_system_solve)(&system, system.order.items, 2));
    array_free(pairs);
    fray_system_free(&system);
}

// One Newton iteration with the world's own stages. Returns the size of the correction.
static double newton_iteration(FrayWorld *world, const FrayStep *step) {
    FraySystem *system = step->system;
    FrayIteration iteration = {.step = step, .beta = 1, .scale = 1};
    FrayBody **bodies = world->bodies.items;
    fray_system_clear(system, system->order.items, system->block_count);
    for (int i = 0; i < 2; i++) bodies[i]->kind->assemble(bodies[i], &iteration);
    bodies[0]->kind->couple(bodies[0], &iteration);
    for (int i = 0; i < world->anchors.count; i++) fray_anchor_assemble(world->anchors.items[i], &iteration);
    assert_true(WIDE_CALL(fray_system_solve)(system, system->order.items, system->block_count));
    double size = 0;
    for (int i = 0; i < 2; i++) size = max_of(size, bodies[i]->kind->largest_turn(bodies[i], system));
    for (int i = 0; i < world->anchors.count; i++) fray_anchor_correct(world->anchors.items[i], &iteration);
    for (int i = 0; i < system->block_count; i++) system->move.items[i] += system->delta.items[i];
    for (int i = 0; i < 2; i++) bodies[i]->kind->correct(bodies[i], &iteration);
    return size;
}

// Only exact second derivatives converge quadratically. The rod is a stiff, light coil, twisted and held out
// of its rest shape by a weight, so that every term counts and inertia hides none.
static void a_loaded_coil_converges_quadratically(void **state) {
    (void)state;
    FrayWorldDef settings = fray_world_def();
    settings.damping = 20;
    FrayWorld *world = fray_world_create(&settings, NULL);
    Vec3 points[13];
    for (int i = 0; i < COUNT_OF(points); i++)
        points[i] = v3(0.05 * cos(0.6 * i), 0.05 * sin(0.6 * i), 0.012 * i);
    FrayStrandDef rod = fray_strand_def();
    rod.points = points;
    rod.point_count = COUNT_OF(points);
    rod.radius.value = 0.002;
    rod.material.damping = 0;
    FrayBody *strand = fray_strand_create(world, &rod, NULL);
    FrayRigidDef ball = fray_rigid_def();
    ball.shape.radius = 0.02;
    ball.mass = 0.05;
    ball.pose.position = v3_add(points[12], v3(0.02, 0, 0));
    ball.body.collide = false;
    FrayBody *weight = fray_rigid_create(world, &ball, NULL);
    fray_strand_anchor(strand, 0, NULL, true, NULL);
    fray_strand_anchor(strand, 1, weight, true, NULL);
    for (int frame = 0; frame < 120; frame++) assert_true(fray_world_step(world, NULL));

    FrayStep step = {.system = &world->system, .h = 10, .nominal = 10, .to = 1, .gravity = {1, -11, 0.5}};
    for (int i = 0; i < 2; i++) {
        world->bodies.items[i]->kind->predict(world->bodies.items[i], &step);
    }
    double sizes[4];
    for (int i = 0; i < 4; i++) sizes[i] = newton_iteration(world, &step);
    assert_true(sizes[0] > 0.02);
    assert_true(sizes[2] < 30 * square(sizes[1]));
    assert_true(sizes[3] < 30 * square(sizes[2]));
    fray_world_destroy(world);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(recovers_known_solutions),
                                       cmocka_unit_test(refuses_an_indefinite_matrix),
                                       cmocka_unit_test(a_loaded_coil_converges_quadratically)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
