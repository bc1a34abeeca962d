// The camera's maths and the user's hold on it.
#include "base/random.h"
#include "render/hud.h"
#include "render/orbit.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define assert_near(actual, expected) assert_true(fabs((actual) - (expected)) < 1e-7)
#define assert_same_place(actual, expected) assert_near(v3_distance(actual, expected), 0)

static const FrayCamera level = {.position = {0, 1, 4}, .target = {0, 1, 0}, .fov = M_PI / 2};

static Vec3 random_place(FrayRandom *random) {
    double x = fray_random_between(random, -5, 5), y = fray_random_between(random, -5, 5);
    return v3(x, y, fray_random_between(random, -5, 5));
}

static void projects_by_similar_triangles(void **state) {
    (void)state;
    double x, y;
    // At a right angle of view, 4 m away, the screen's half height spans 4 m.
    assert_true(fray_camera_project(&level, 1000, v3(2, 2, 0), &x, &y));
    assert_near(x, 500 + 180);
    assert_near(y, 360 - 90);
    assert_false(fray_camera_project(&level, 1000, v3(0, 1, 5), &x, &y));
}

static void rays_and_projections_agree(void **state) {
    (void)state;
    FrayRandom random = {1};
    for (int i = 0; i < 200; i++) {
        FrayCamera camera = {.position = random_place(&random)};
        camera.target = i % 10 ? random_place(&random) : v3_sub(camera.position, v3(0, 2, 0));
        camera.fov = fray_random_between(&random, 0.1, 2.5);
        double x = fray_random_between(&random, 0, 1280), y = fray_random_between(&random, 0, 720);
        double back_x, back_y;
        Vec3 origin, direction;
        fray_camera_ray(&camera, 1280, x, y, &origin, &direction);
        assert_near(v3_length(direction), 1);
        assert_true(fray_camera_project(&camera, 1280, v3_madd(origin, direction, 3), &back_x, &back_y));
        assert_near(back_x, x);
        assert_near(back_y, y);
    }
}

static void dragging_turns_about_the_target(void **state) {
    (void)state;
    FrayCamera camera = level;
    FrayOrbit orbit = {0};
    fray_orbit_start(&orbit, &camera);
    fray_orbit_turn(&orbit, FRAY_HUD_HEIGHT / 2.0, 0);
    fray_orbit_apply(&orbit, &camera);
    assert_same_place(camera.position, v3(-4, 1, 0));
    assert_same_place(camera.target, level.target);

    // It stops short of the pole, and comes back at once.
    fray_orbit_turn(&orbit, 0, 5000);
    fray_orbit_apply(&orbit, &camera);
    assert_true(camera.position.y > 4.99 && camera.position.x < 0);
    fray_orbit_turn(&orbit, 0, -100);
    fray_orbit_apply(&orbit, &camera);
    assert_true(camera.position.y < 4.7);
}

static void panning_keeps_the_target_under_the_pointer(void **state) {
    (void)state;
    FrayCamera camera = level;
    FrayOrbit orbit = {0};
    fray_orbit_start(&orbit, &camera);
    fray_orbit_zoom(&orbit, 3);
    fray_orbit_apply(&orbit, &camera);
    assert_true(v3_distance(camera.position, camera.target) < 4);
    fray_orbit_pan(&orbit, 70, -30);
    fray_orbit_apply(&orbit, &camera);
    double x, y;
    assert_true(fray_camera_project(&camera, 1280, level.target, &x, &y));
    assert_near(x, 640 + 70);
    assert_near(y, 360 - 30);
}

// Whether the script sets the camera outright or nudges what it reads, the user's turn counts once.
static void a_script_and_the_user_share_the_camera(void **state) {
    (void)state;
    for (int nudges = 0; nudges < 2; nudges++) {
        FrayCamera camera = level;
        FrayOrbit orbit = {0};
        fray_orbit_start(&orbit, &camera);
        fray_orbit_turn(&orbit, FRAY_HUD_HEIGHT / 2.0, 0);
        fray_orbit_apply(&orbit, &camera);
        for (int frame = 1; frame <= 100; frame++) {
            Vec3 rise = v3(0, nudges ? 0.01 : 0.01 * frame, 0);
            camera.position = v3_add(nudges ? camera.position : level.position, rise);
            camera.target = v3_add(nudges ? camera.target : level.target, rise);
            fray_orbit_apply(&orbit, &camera);
        }
        assert_same_place(camera.position, v3(-4, 2, 0));
        assert_same_place(camera.target, v3(0, 2, 0));
    }
}

// Each frame goes a tenth of the way from the camera that the script reads to where it wants it.
static void a_script_that_eases_the_camera_gets_it_there(void **state) {
    (void)state;
    FrayCamera camera = level;
    FrayOrbit orbit = {0};
    fray_orbit_start(&orbit, &camera);
    fray_orbit_turn(&orbit, FRAY_HUD_HEIGHT * 0.9, 50);
    fray_orbit_zoom(&orbit, -12);
    for (int frame = 0; frame < 400; frame++) {
        fray_orbit_apply(&orbit, &camera);
        camera.position = v3_lerp(camera.position, v3(1, 2, 3), 0.1);
    }
    assert_same_place(camera.position, v3(1, 2, 3));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(projects_by_similar_triangles),
        cmocka_unit_test(rays_and_projections_agree),
        cmocka_unit_test(dragging_turns_about_the_target),
        cmocka_unit_test(panning_keeps_the_target_under_the_pointer),
        cmocka_unit_test(a_script_and_the_user_share_the_camera),
        cmocka_unit_test(a_script_that_eases_the_camera_gets_it_there),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
