// Where bodies run, and what passes between them and the device.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "gl/solvers.h"
#include "render/renderer.h"
#include "solvers/particles/particles.h"
#include <string.h>

static FrayError error;

static void assert_done(bool done) {
    if (!done) fail_msg("%s", error.message);
}

static FrayWorld *new_world(FrayBackend backend) {
    FrayWorldDef def = fray_world_def();
    def.backend = backend;
    def.substeps = 1;
    return fray_world_create(&def, &error);
}

static FrayBody *add_cloud(FrayWorld *world, int count) {
    FrayParticlesDef def = fray_particles_def();
    FrayBody *body = fray_particles_create(world, &def, &error);
    FrayEmitter emitter = fray_emitter_def(body);
    emitter.fills = true;
    emitter.shape = (FrayShape){FRAY_SHAPE_SPHERE, .radius = 1};
    assert_done(fray_particles_burst(body, &emitter, count, &error));
    return body;
}

static void assert_fell_freely(const FrayBody *body) {
    assert_float_equal(fray_body_velocity(body).y, -9.81 * fray_world_time(body->world), 1e-5);
}

static void the_core_runs_without_a_device(void **state) {
    (void)state;
    fray_device_install(NULL);
    FrayWorld *world = new_world(FRAY_BACKEND_AUTO);
    FrayBody *body = add_cloud(world, 100000);
    assert_done(fray_world_step(world, &error));
    assert_fell_freely(body);
    body->def.backend = FRAY_BACKEND_GL;
    assert_false(fray_world_step(world, &error));
    assert_non_null(strstr(error.message, "no gl back end"));
    fray_world_destroy(world);
}

static bool hardware;
static bool pretend(void) { return hardware; }
static const FrayDeviceSolver *particle_solver(FrayBodyType type) {
    return type == FRAY_BODY_PARTICLES ? &fray_gl_particle_solver : NULL;
}

static void auto_takes_heavy_bodies_to_hardware_while_it_can(void **state) {
    (void)state;
    fray_device_install(&(FrayDevice){particle_solver, pretend});
    FrayWorld *world = new_world(FRAY_BACKEND_AUTO);
    FrayBody *light = add_cloud(world, 1000), *heavy = add_cloud(world, 100000);
    assert_done(fray_world_step(world, &error));
    assert_int_equal(fray_world_stats(world)->device_substeps, 0);
    hardware = true;
    assert_done(fray_world_step(world, &error));
    assert_int_equal(fray_body_backend(light), FRAY_BACKEND_CPU);
    assert_int_equal(fray_body_backend(heavy), FRAY_BACKEND_GL);
    assert_done(fray_particles_add_spring(heavy, (FraySpring){2, {0, 1}, NAN, 1, 0}, &error));
    assert_done(fray_world_step(world, &error));
    assert_int_equal(fray_body_backend(heavy), FRAY_BACKEND_CPU);
    assert_fell_freely(heavy);
    fray_world_destroy(world);
    fray_device_install(NULL);
}

static uint8_t *picture_of(const FrayWorld *world, int side) {
    FrayView view = fray_view_def();
    view.camera.position = v3(0, 0, 1.6);
    view.camera.target = v3(0, 0, 0);
    view.camera_placed = true;
    FrayRenderer *renderer = fray_gl_device(&error) ? fray_renderer_create(&error) : NULL;
    assert_done(renderer && fray_renderer_draw(renderer, world, &view, NULL, side, side, &error));
    uint8_t *pixels = fray_renderer_read(renderer, &error);
    fray_renderer_destroy(renderer);
    return pixels;
}

static void state_stays_on_the_device_through_births_deaths_and_pictures(void **state) {
    (void)state;
    enum { COUNT = 20000 };
    fray_gl_install();
    FrayWorld *world = new_world(FRAY_BACKEND_GL);
    FrayBody *body = add_cloud(world, COUNT);
    FrayEmitter emitter = fray_emitter_def(body);
    emitter.rate = 6000;
    emitter.particle.lifetime = 0.05;
    assert_done(fray_particles_add_emitter(body, &emitter, &error));
    uint64_t before = fray_gl_bytes_read();
    for (int frame = 0; frame < 10; frame++) assert_done(fray_world_step(world, &error));
    free(picture_of(world, 32));
    assert_float_equal(fray_particles_get(body, 7).velocity.y, -9.81 / 6, 1e-5);
    assert_in_range(fray_gl_bytes_read() - before, 1, 1000);
    uint64_t hash = fray_world_hash(world);
    assert_true(fray_gl_bytes_read() - before > COUNT * sizeof(Float4));
    before = fray_gl_bytes_read();
    assert_int_equal(fray_world_hash(world), hash);
    assert_int_equal(fray_gl_bytes_read(), before);
    fray_world_destroy(world);
}

// Both as sprites and as polygons, in their own colours and the body's.
static void particles_look_the_same_from_either_back_end(void **state) {
    (void)state;
    enum { SIDE = 128, BYTES = 3 * SIDE * SIDE };
    fray_gl_install();
    uint8_t *pictures[2];
    for (int k = 0; k < 2; k++) {
        FrayWorld *world = new_world(k ? FRAY_BACKEND_GL : FRAY_BACKEND_CPU);
        FrayBody *body = add_cloud(world, 400);
        for (int i = 0; i < 400; i += 3) {
            FrayParticle particle = fray_particles_get(body, i);
            particle.color = v3(1, i / 400.0, 0);
            particle.radius = i % 2 ? 0.08 : 0.02;
            fray_particles_set(body, i, &particle);
        }
        assert_done(fray_world_step(world, &error));
        pictures[k] = picture_of(world, SIDE);
        fray_world_destroy(world);
    }
    int different = 0, red = 0;
    for (int i = 0; i < BYTES; i++) different += abs(pictures[0][i] - pictures[1][i]) > 24;
    for (int i = 0; i < BYTES; i += 3) red += pictures[1][i] > pictures[1][i + 2] + 60;
    assert_in_range(different, 0, BYTES / 100);
    assert_in_range(red, SIDE * SIDE / 10, SIDE * SIDE);
    free(pictures[0]);
    free(pictures[1]);
}

static int finish(void **state) {
    (void)state;
    fray_gl_abandon();
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_core_runs_without_a_device),
        cmocka_unit_test(auto_takes_heavy_bodies_to_hardware_while_it_can),
        cmocka_unit_test(state_stays_on_the_device_through_births_deaths_and_pictures),
        cmocka_unit_test(particles_look_the_same_from_either_back_end),
    };
    return cmocka_run_group_tests(tests, NULL, finish);
}
