// The hand, the blade and the overlays on the kinds of body that step themselves.
#include "render/heatmap.h"
#include "script_harness.h"
#include "solvers/cloth/cloth.h"
#include "world/hand.h"

// A spring of 30 rad/s sags by g / 900 under the weight that it is made for.
static const double SAG = 9.81 / 900;

#define CHAIN                                                                                                \
    "local chain = scene:particles { drag = 0.002 }\n"                                                       \
    "for i = 0, 39 do chain:add { position = { 0, -0.02 * i, 0 } } end\n"

static FrayWorld *world;

// Returns its first body.
static FrayBody *open_scene(const char *bodies) {
    char text[2048];
    snprintf(text, sizeof text, "local scene = fray.scene {}\n%s\nreturn scene", bodies);
    assert_runs(text);
    world = fray_script_world(script);
    return fray_world_body_at(world, 0);
}

static void advance(int frames) {
    for (int i = 0; i < frames; i++)
        if (!fray_script_step(script, &error)) fail_msg("%s", error.message);
}

// Returns how far the held point ends from where it was drawn to.
static double lift(FrayBody *body, Vec3 point, int frames) {
    Vec3 held, target = v3_add(point, v3(0.3, 0.4, 0));
    assert_true(fray_hand_grab(body, point));
    fray_hand_move(world, target);
    advance(frames);
    assert_true(fray_hand_position(world, &held));
    return v3_distance(held, target);
}

static void cut_at_height(double y) {
    assert_true(fray_world_cut(world, &(FrayBlade){{0, y, 4}, {{-2, 0, -4}, {2, 0, -4}}}, NULL));
}

static double height_of(const FrayBody *body, int particle) {
    Vec3 position, velocity;
    fray_body_particle(body, particle, &position, &velocity);
    return position.y;
}

static void one_free_particle_is_followed_as_others_come_and_go(void **state) {
    (void)state;
    FrayBody *cloud =
        open_scene("local cloud = scene:particles {}\n"
                   "for i = 1, 20 do cloud:add { position = { i, 0, 0 }, lifetime = i / 30 } end\n"
                   "cloud:add { position = { 0, 0, 0 }, lifetime = 2 }\n"
                   "cloud:emitter { position = { 0.3, 0.4, 0 }, rate = 60, lifetime = 0.2 }");
    assert_true(lift(cloud, v3(0, 0, 0), 90) < 2 * SAG);
    advance(40);
    assert_false(fray_hand_position(world, &(Vec3){0}));
}

static void check_chain(const char *source) {
    FrayBody *chain = open_scene(source);
    double mass = fray_body_mass(chain);
    assert_true(lift(chain, v3(0, 0, 0), 240) < 2 * SAG);
    assert_true(fray_body_mass(chain) == mass);
    cut_at_height((height_of(chain, 19) + height_of(chain, 20)) / 2);
    advance(60);
    assert_true(height_of(chain, 19) > -0.1 && height_of(chain, 20) < -1);
}

static void a_chain_of_springs_is_lifted_by_its_end_and_cut(void **state) {
    (void)state;
    check_chain(CHAIN "for i = 1, 39 do chain:spring(i, i + 1, { stiffness = 1e4 }) end");
}

static void so_is_a_chain_of_constraints(void **state) {
    (void)state;
    check_chain(CHAIN
                "for i = 1, 39 do\n"
                "  scene:constraint { type = 'distance', points = { { chain, i }, { chain, i + 1 } } } end");
}

static void cloth_hangs_from_the_hand_and_is_cut_in_two(void **state) {
    (void)state;
    for (int springs = 0; springs < 2; springs++) {
        char source[256];
        snprintf(source, sizeof source,
                 "scene:set_damping(3) scene:cloth { size = { 0.4, 0.4 }, resolution = { 12, 12 }, "
                 "self_collision = false, model = '%s' }",
                 springs ? "springs" : "shell");
        FrayBody *cloth = open_scene(source);
        assert_true(lift(cloth, v3(0.2, 0, 0.2), 120) < 2 * SAG);
        cut_at_height(0.2);
        assert_int_equal(fray_cloth_pieces(cloth), 2);
    }
}

static void the_contacts_under_cloth_carry_its_weight(void **state) {
    (void)state;
    FrayBody *cloth = open_scene("scene:cloth { resolution = { 8, 8 }, position = { 0, 0.01, 0 } }\n"
                                 "scene:collider { shape = fray.plane {} }");
    advance(30);
    double force = 0, weight = 9.81 * fray_body_mass(cloth);
    FrayLoadedPoint point;
    for (int cursor = 0; fray_world_next_contact(world, &cursor, &point);)
        force += point.force * point.normal.y;
    assert_float_equal(force, weight, 0.01 * weight);
}

static void a_soft_solid_hangs_from_the_hand_in_one_piece(void **state) {
    (void)state;
    FrayBody *jelly = open_scene(
        "scene:solid { shape = fray.box { size = { 0.2, 0.2, 0.2 } }, spacing = 0.04, young = 3e4 }");
    assert_true(lift(jelly, v3(0, 0.1, 0), 150) < 2 * SAG);
    Bounds bounds = fray_body_bounds(jelly);
    assert_true(v3_distance(bounds.min, bounds.max) < 1.5 * sqrt(3) * 0.2);
}

static void a_solid_that_is_stretched_evenly_shows_that_strain(void **state) {
    (void)state;
    open_scene(
        "scene:solid { shape = fray.sphere { radius = 0.1 } }:deform(function(p) return p * 1.04 end)");
    FrayHeatmap heatmap = {0};
    assert_true(fray_heatmap_gather(&heatmap, world, "strain"));
    const FrayHeatmapScale *scale = &heatmap.scales[FRAY_HEATMAP_SURFACES];
    assert_float_equal(scale->least, 0.04, 1e-4);
    assert_float_equal(scale->most, 0.04, 1e-4);
    assert_float_equal(scale->high, 0.05, 1e-9);
    fray_heatmap_free(&heatmap);
}

int main(void) {
    const struct CMUnitTest tests[] = {SCRIPT_TEST(one_free_particle_is_followed_as_others_come_and_go),
                                       SCRIPT_TEST(a_chain_of_springs_is_lifted_by_its_end_and_cut),
                                       SCRIPT_TEST(so_is_a_chain_of_constraints),
                                       SCRIPT_TEST(cloth_hangs_from_the_hand_and_is_cut_in_two),
                                       SCRIPT_TEST(the_contacts_under_cloth_carry_its_weight),
                                       SCRIPT_TEST(a_soft_solid_hangs_from_the_hand_in_one_piece),
                                       SCRIPT_TEST(a_solid_that_is_stretched_evenly_shows_that_strain)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
