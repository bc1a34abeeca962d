// The hand and the blade.
#include "solvers/rigid/rigid.h"
#include "solvers/strand/strand.h"
#include "world/hand.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

// A spring of 30 rad/s sags by g / 900 under the weight that it is made for.
static const double SAG = 9.81 / 900;

static FrayWorld *make_world(void) {
    FrayWorldDef def = fray_world_def();
    return fray_world_create(&def, NULL);
}

static FrayBody *add_crate(FrayWorld *world, Vec3 position, double mass) {
    FrayRigidDef def = fray_rigid_def();
    def.shape = (FrayShape){.kind = FRAY_SHAPE_BOX, .size = {0.4, 0.4, 0.4}};
    def.pose.position = position;
    def.mass = mass;
    return fray_rigid_create(world, &def, NULL);
}

static FrayBody *add_rope(FrayWorld *world, const Vec3 *points, int count, double radius) {
    FrayStrandDef def = fray_strand_def();
    def.points = points;
    def.point_count = count;
    def.segment_count = 16;
    def.radius.value = radius;
    def.material.bend_scale = 1e-3;
    return fray_strand_create(world, &def, NULL);
}

// Returns how far the held point then is from the target.
static double pull(FrayWorld *world, Vec3 target, int frames) {
    Vec3 held;
    fray_hand_move(world, target);
    for (int i = 0; i < frames; i++) assert_true(fray_world_step(world, NULL));
    assert_true(fray_hand_position(world, &held));
    return v3_distance(held, target);
}

static void any_mass_comes_to_rest_just_below_the_target(void **state) {
    (void)state;
    for (int power = -6; power <= 6; power += 3) {
        FrayWorld *world = make_world();
        FrayBody *crate = add_crate(world, v3(0, 0, 0), pow(10, power));
        assert_true(fray_hand_grab(crate, v3(0.2, 0.2, 0.2)));
        assert_float_equal(pull(world, v3(2, 1, 0), 300), SAG, 0.02 * SAG);
        assert_true(v3_length(fray_body_velocity(crate)) < 1e-3);
        fray_hand_release(world);
        for (int i = 0; i < 30; i++) assert_true(fray_world_step(world, NULL));
        assert_float_equal(fray_body_velocity(crate).y, -9.81 / 2, 0.01);
        fray_world_destroy(world);
    }
}

static void a_light_rope_lifts_its_heavy_load(void **state) {
    (void)state;
    FrayWorld *world = make_world();
    FrayBody *rope = add_rope(world, (Vec3[]){{0, 1, 0}, {0, 0.2, 0}}, 2, 0.004);
    assert_non_null(fray_strand_anchor(rope, 1, add_crate(world, v3(0, 0, 0), 100), false, NULL));
    assert_true(fray_world_step(world, NULL));
    assert_true(fray_hand_grab(rope, v3(0, 1, 0)));
    assert_float_equal(pull(world, v3(0, 2, 0), 200), SAG, 0.05 * SAG);
    fray_world_destroy(world);
}

static void out_of_reach_it_pulls_with_three_weights(void **state) {
    (void)state;
    FrayWorld *world = make_world();
    FrayBody *rope = add_rope(world, (Vec3[]){{0, 1, 0}, {0, 0, 0}}, 2, 0.001);
    FrayAnchor *pin = fray_strand_anchor(rope, 0, NULL, false, NULL);
    assert_true(fray_hand_grab(rope, v3(0, 0, 0)));
    pull(world, v3(0, -50, 0), 120);
    assert_float_equal(-fray_anchor_force(pin).y / (9.81 * fray_body_mass(rope)), 3 + 1, 0.04);
    fray_world_destroy(world);
}

static void it_holds_on_through_a_cut_and_lets_a_removed_body_go(void **state) {
    (void)state;
    FrayWorld *world = make_world();
    FrayBody *rope = add_rope(world, (Vec3[]){{0, 0, 0}, {0, 1, 0}}, 2, 0.002);
    assert_true(fray_hand_grab(rope, v3(0, 1, 0)));
    pull(world, v3(0, 1, 0), 10);
    assert_true(fray_strand_tear(rope, 0.4, FRAY_TEAR_CUT, NULL));
    assert_true(pull(world, v3(0, 1, 0), 30) < SAG);
    assert_float_equal(fray_strand_position(rope, 1).y, 1, SAG);
    fray_body_remove(rope);
    assert_true(fray_world_step(world, NULL));
    assert_false(fray_hand_position(world, &(Vec3){0}));
    fray_world_destroy(world);
}

static void a_blade_cuts_each_crossing_within_its_wedge(void **state) {
    (void)state;
    FrayWorld *world = make_world();
    FrayBody *arch = add_rope(world, (Vec3[]){{-0.5, -1, 0}, {0, 1, 0}, {0.5, -1, 0}}, 3, 0.002);
    FrayBody *beside = add_rope(world, (Vec3[]){{2, -1, 0}, {2, 1, 0}}, 2, 0.002);
    FrayBody *behind = add_rope(world, (Vec3[]){{0, -1, 9}, {0, 1, 9}}, 2, 0.002);
    assert_true(fray_world_cut(world, &(FrayBlade){{0, 0.1, 4}, {{-1, 0, -4}, {1, 0, -4}}}, NULL));
    assert_int_equal(fray_strand_pieces(arch), 3);
    assert_int_equal(fray_strand_pieces(beside) + fray_strand_pieces(behind), 2);
    for (FrayEvent event; fray_world_next_event(world, &event);)
        assert_float_equal(event.position.y, 0.1, 0.03);
    fray_world_destroy(world);
}

static void the_contacts_under_a_crate_carry_its_weight(void **state) {
    (void)state;
    FrayWorld *world = make_world();
    FrayRigidDef floor = fray_rigid_def();
    floor.shape = (FrayShape){.kind = FRAY_SHAPE_PLANE, .normal = {0, 1, 0}};
    assert_false(fray_hand_grab(fray_collider_create(world, &floor, NULL), v3(0, 0, 0)));
    add_crate(world, v3(0, 0.2, 0), 10);
    for (int i = 0; i < 30; i++) assert_true(fray_world_step(world, NULL));
    double force = 0;
    FrayLoadedPoint point;
    for (int cursor = 0; fray_world_next_contact(world, &cursor, &point);) force += point.force;
    assert_float_equal(force, 98.1, 0.1);
    fray_world_destroy(world);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(any_mass_comes_to_rest_just_below_the_target),
                                       cmocka_unit_test(a_light_rope_lifts_its_heavy_load),
                                       cmocka_unit_test(out_of_reach_it_pulls_with_three_weights),
                                       cmocka_unit_test(it_holds_on_through_a_cut_and_lets_a_removed_body_go),
                                       cmocka_unit_test(a_blade_cuts_each_crossing_within_its_wedge),
                                       cmocka_unit_test(the_contacts_under_a_crate_carry_its_weight)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
