// What the renderer puts in which pixel.
#include "gl/program.h"
#include "render/font.h"
#include "render/renderer.h"
#include "solvers/rigid/rigid.h"
#include "solvers/strand/strand.h"
#include <stb_image.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

// Two HUD units to a pixel.
enum { WIDTH = 480, HEIGHT = 360 };

static const Vec3 red = {0.8, 0.1, 0.1}, white = {0.9, 0.9, 0.9}, black = {0, 0, 0};

// Shaders are slow to compile, so all tests share one renderer.
static FrayGlContext *context;
static FrayRenderer *renderer;
static FrayWorld *world;
static FrayView view;
static FrayHud hud;
static FrayError error;
static uint8_t *pixels;

static int open_gl(void **state) {
    (void)state;
    context = fray_gl_open(&error);
    renderer = context ? fray_renderer_create(&error) : NULL;
    if (!renderer) print_error("%s\n", error.message);
    return !renderer;
}

static int close_gl(void **state) {
    (void)state;
    fray_renderer_destroy(renderer);
    fray_gl_close(context);
    return 0;
}

// Empty and black, and seen from +z with the sun behind the camera.
static int set_up(void **state) {
    (void)state;
    FrayWorldDef def = fray_world_def();
    def.gravity = black;
    world = fray_world_create(&def, &error);
    view = fray_view_def();
    view.camera = (FrayCamera){.position = {0, 0, 3}, .fov = 0.7};
    view.camera_placed = true;
    view.sun = v3(0, 0.3, 1);
    view.sky_color = view.horizon_color = black;
    view.haze = 1e6;
    fray_renderer_set_quality(renderer, FRAY_QUALITY_BEST);
    return !world;
}

static int tear_down(void **state) {
    (void)state;
    fray_world_destroy(world);
    fray_hud_free(&hud);
    free(pixels);
    pixels = NULL;
    return 0;
}

static void draw(void) {
    if (!fray_renderer_draw(renderer, world, &view, &hud, WIDTH, HEIGHT, &error))
        fail_msg("%s", error.message);
    free(pixels);
    pixels = fray_renderer_read(renderer, &error);
    assert_non_null(pixels);
}

static const uint8_t *pixel(int x, int y) {
    assert_true(x >= 0 && x < WIDTH && y >= 0 && y < HEIGHT);
    return pixels + 3 * (y * WIDTH + x);
}

static const uint8_t *pixel_of(Vec3 point) {
    double x, y;
    assert_true(fray_camera_project(&view.camera, 2 * WIDTH, point, &x, &y));
    return pixel((int)(x / 2), (int)(y / 2));
}

// In whole pixels' worth of full red.
static double ink(int left, int top, int width, int height) {
    double sum = 0;
    for (int y = top; y < top + height; y++)
        for (int x = left; x < left + width; x++) sum += pixel(x, y)[0] / 255.0;
    return sum;
}

// Draws again, and counts the pixels that changed visibly.
static int redraw_changes(void) {
    uint8_t *before = pixels;
    pixels = NULL;
    draw();
    int count = 0;
    for (int i = 0; i < WIDTH * HEIGHT; i++) count += abs(before[3 * i] - pixels[3 * i]) > 12;
    free(before);
    return count;
}

static FrayRigidDef solid(FrayShape shape, Vec3 position, Vec3 color) {
    FrayRigidDef def = fray_rigid_def();
    def.shape = shape;
    def.pose.position = position;
    def.body.look =
        (FrayLook){.color = color, .roughness = 1, .pattern = FRAY_PATTERN_PLAIN, .visible = true};
    return def;
}

static FrayBody *add(FrayRigidDef def) {
    FrayBody *body = fray_collider_create(world, &def, &error);
    assert_non_null(body);
    return body;
}

static FrayShape cube(double side) { return (FrayShape){.kind = FRAY_SHAPE_BOX, .size = {side, side, side}}; }
static FrayShape ball(double radius) { return (FrayShape){.kind = FRAY_SHAPE_SPHERE, .radius = radius}; }
static void add_floor(void) {
    add(solid((FrayShape){.kind = FRAY_SHAPE_PLANE, .normal = {0, 1, 0}}, black, white));
}

static FrayBody *add_strand(FrayStrandDef def, const Vec3 *points, int count, double radius) {
    def.points = points;
    def.point_count = count;
    def.radius.value = radius;
    def.body.look.color = white;
    FrayBody *body = fray_strand_create(world, &def, &error);
    assert_non_null(body);
    return body;
}

static FrayBody *add_rope(Vec3 from, Vec3 to, double radius, double twist) {
    FrayStrandDef def = fray_strand_def();
    def.twist = twist;
    return add_strand(def, (Vec3[]){from, to}, 2, radius);
}

static void a_body_is_lit_where_it_projects(void **state) {
    (void)state;
    Vec3 center = {0.7, 0.4, 0};
    FrayBody *body = add(solid(cube(0.4), center, red));
    draw();
    assert_true(pixel_of(center)[0] > 180 && pixel_of(center)[1] < 70);
    assert_true(pixel_of(v3(0.88, 0.58, 0.2))[0] > 100);
    assert_int_equal(pixel_of(v3(0.92, 0.62, 0.2))[0], 0);
    view.sun = v3(0, 0.3, -1);
    draw();
    assert_true(pixel_of(center)[0] < 80);
    view.sun = v3(0, 0.3, 1);
    fray_body_look(body)->visible = false;
    draw();
    assert_int_equal(pixel_of(center)[0], 0);
}

static void shadows_fall_along_the_sun_at_any_scale(void **state) {
    (void)state;
    add_floor();
    view.sun = v3(-1, 1, 0);
    const double scales[] = {0.03, 1, 40};
    for (int i = 0; i < COUNT_OF(scales); i++) {
        double scale = scales[i];
        Vec3 far_off = {5000, 0, -3000};
        view.camera.target = far_off;
        view.camera.position = v3_madd(far_off, v3(0, 2, 4), scale);
        FrayBody *body = add(solid(cube(0.4 * scale), v3_madd(far_off, v3(-0.5, 1, 0), scale), red));
        draw();
        // At 45 degrees the shadow spans x from 0.1 to 0.9.
        assert_true(pixel_of(v3_madd(far_off, v3(0.17, 0, 0), scale))[1] < 60);
        assert_true(pixel_of(v3_madd(far_off, v3(0.83, 0, 0), scale))[1] < 60);
        assert_true(pixel_of(v3_madd(far_off, v3(0.03, 0, 0), scale))[1] > 180);
        assert_true(pixel_of(v3_madd(far_off, v3(0.97, 0, 0), scale))[1] > 180);
        fray_body_remove(body);
    }
}

static void a_thin_rope_casts_a_shadow(void **state) {
    (void)state;
    add_floor();
    add_rope(v3(0, 0, 0), v3(0, 1, 0), 0.004, 0);
    view.sun = v3(-1, 1, 0);
    view.camera.position = v3(0, 1.5, 1);
    draw();
    assert_true(pixel_of(v3(0.5, 0, 0))[1] < pixel_of(v3(0.5, 0, 0.05))[1] - 25);
}

static void edges_are_smooth_at_the_best_and_fast_qualities(void **state) {
    (void)state;
    FrayRigidDef def = solid(cube(1), black, white);
    def.pose.rotation = quat_exp(v3(0, 0, 0.1));
    def.body.look.glow = 10;
    add(def);
    for (FrayQuality quality = FRAY_QUALITY_BEST; quality <= FRAY_QUALITY_FAST; quality++) {
        fray_renderer_set_quality(renderer, quality);
        draw();
        // The edge moves a tenth of a pixel a row; without smoothing it would jump by whole pixels.
        for (int y = 140; y < 220; y++)
            assert_true(fabs(ink(240, y, 200, 1) - ink(240, y + 1, 200, 1)) < 0.55);
        assert_true(fabs(ink(240, 140, 200, 1) - ink(240, 220, 200, 1) + 80 * tan(0.1)) < 0.5);
    }
}

static void lower_qualities_show_the_same_scene(void **state) {
    (void)state;
    add(solid(cube(0.5), v3(-0.8, 0.5, 0), red));
    for (FrayQuality quality = FRAY_QUALITY_REDUCED; quality <= FRAY_QUALITY_LEAST; quality++) {
        fray_renderer_set_quality(renderer, quality);
        draw();
        assert_true(pixel_of(v3(-1, 0.7, 0.25))[0] > 150);
        assert_int_equal(pixel_of(v3(-1.1, 0.8, 0.25))[0], 0);
    }
}

static void the_ground_fades_into_the_horizon(void **state) {
    (void)state;
    add_floor();
    view.camera = (FrayCamera){.position = {0, 1, 3}, .target = {0, 1, 0}, .fov = 0.7};
    view.sun = v3(0, 1, 0);
    view.horizon_color = v3(0.2, 0.4, 0.6);
    view.haze = 50;
    draw();
    for (int y = HEIGHT / 2 - 1; y <= HEIGHT / 2; y++)
        for (int channel = 0; channel < 3; channel++)
            assert_in_range(pixel(100, y)[channel], 51 * (channel + 1) - 3, 51 * (channel + 1) + 3);
    assert_true(pixel(100, HEIGHT - 1)[0] > 200);
    assert_true(pixel(100, 0)[2] < 80);
}

static void a_plain_ball_shows_its_spin_and_patterns_differ(void **state) {
    (void)state;
    FrayBody *body = add(solid(ball(0.5), black, white));
    draw();
    assert_int_equal(redraw_changes(), 0);
    fray_rigid_place(body, (Pose){black, quat_exp(v3(0, 0, 0.5))});
    assert_true(redraw_changes() > 2000);
    fray_body_remove(body);
    body = add(solid(cube(1), black, v3(0.6, 0.5, 0.4)));
    fray_renderer_set_quality(renderer, FRAY_QUALITY_FAST);
    draw();
    for (FrayPattern pattern = FRAY_PATTERN_GRID; pattern <= FRAY_PATTERN_STRIPE; pattern++) {
        fray_body_look(body)->pattern = pattern;
        assert_true(redraw_changes() > 500);
    }
}

static void one_sees_into_a_container(void **state) {
    (void)state;
    FrayRigidDef tank = solid(cube(1), black, white);
    tank.inside = true;
    add(tank);
    add(solid(cube(0.2), black, red));
    draw();
    assert_true(pixel_of(black)[0] > 170 && pixel_of(black)[1] < 80);
    assert_true(pixel_of(v3(0.3, 0.3, -0.5))[1] > 170);
}

static void twist_changes_the_lay_and_the_stripes(void **state) {
    (void)state;
    const FrayPattern patterns[] = {FRAY_PATTERN_LAY, FRAY_PATTERN_STRIPE, FRAY_PATTERN_PLAIN};
    for (int i = 0; i < COUNT_OF(patterns); i++) {
        FrayBody *rope = add_rope(v3(-1, 0, 0), v3(1, 0, 0), 0.05, 0);
        fray_body_look(rope)->pattern = patterns[i];
        draw();
        fray_body_remove(rope);
        rope = add_rope(v3(-1, 0, 0), v3(1, 0, 0), 0.05, 9);
        fray_body_look(rope)->pattern = patterns[i];
        int changes = redraw_changes();
        assert_true(patterns[i] == FRAY_PATTERN_PLAIN ? changes < 30 : changes > 1000);
        fray_body_remove(rope);
    }
}

static void a_tube_has_its_radius_and_a_fine_wire_never_vanishes(void **state) {
    (void)state;
    FrayBody *rope = add_rope(v3(0, -1, 0), v3(0, 1, 0), 0.05, 0);
    *fray_body_look(rope) =
        (FrayLook){.color = white, .glow = 10, .pattern = FRAY_PATTERN_PLAIN, .visible = true};
    FrayBody *wire = add_rope(v3(0.5, -1, 0), v3(0.6, 1, 0), 1e-4, 0);
    *fray_body_look(wire) = *fray_body_look(rope);
    draw();
    double pixel_size = 2 * 3 * tan(0.35) / HEIGHT;
    assert_true(fabs(ink(200, HEIGHT / 2, 80, 1) - 0.1 / pixel_size) < 0.4);
    for (int y = 100; y < 260; y++) assert_true(fabs(ink(300, y, 60, 1) - 0.66) < 0.15);
}

static void a_ring_is_closed_and_round(void **state) {
    (void)state;
    Vec3 points[12];
    for (int i = 0; i < COUNT_OF(points); i++)
        points[i] = v3(0.9 * cos(M_PI * i / 6), 0.9 * sin(M_PI * i / 6), 0);
    FrayStrandDef def = fray_strand_def();
    def.closed = true;
    add_strand(def, points, COUNT_OF(points), 0.015);
    draw();
    // Straight segments would cut two radii inside the circle.
    for (int i = 0; i < 90; i++)
        assert_true(pixel_of(v3(0.9 * cos(M_PI * i / 45), 0.9 * sin(M_PI * i / 45), 0))[0] > 60);
}

static void a_loaded_rope_turns_red_and_a_cut_one_parts(void **state) {
    (void)state;
    FrayBody *rope = add_rope(v3(-1, 0, 0), v3(1, 0, 0), 0.02, 9);
    assert_non_null(fray_strand_anchor(rope, 0, NULL, true, &error));
    assert_non_null(fray_strand_anchor(rope, 1, NULL, true, &error));
    fray_strand_add_limits(rope, (FrayTearLimits){.tension = INFINITY, .twist = 9.5, .strain = INFINITY});
    assert_true(fray_world_step(world, &error));
    draw();
    assert_true(pixel_of(black)[1] > 100);
    view.show_load = true;
    draw();
    assert_true(pixel_of(black)[0] > 2 * pixel_of(black)[1]);
    fray_body_remove(rope);

    rope = add_rope(v3(-1, 0, 0), v3(1, 0, 0), 0.02, 0);
    assert_true(fray_strand_tear(rope, 0.5, FRAY_TEAR_CUT, &error));
    for (int i = 0; i < 16; i++)
        fray_strand_apply_impulse(rope, (i + 0.5) / 32, v3(-fray_body_mass(rope) / 32, 0, 0));
    for (int i = 0; i < 30; i++) assert_true(fray_world_step(world, &error));
    draw();
    assert_true(pixel_of(v3(0.5, 0, 0))[0] > 60 && pixel_of(v3(-0.8, 0, 0))[0] > 60);
    assert_int_equal(pixel_of(v3(-0.25, 0, 0))[0], 0);
}

static void framing_shows_every_body(void **state) {
    (void)state;
    add(solid(cube(1), v3(30, 5, 0), red));
    add(solid(cube(1), v3(42, 9, -3), red));
    view.camera_placed = false;
    fray_view_frame(&view, world);
    draw();
    assert_true(pixel_of(v3(30, 5, 0))[0] > 150 && pixel_of(v3(42, 9, -3))[0] > 150);
}

static void add_white(FrayHudItem item, const char *text) {
    for (int i = 0; i < 4; i++) item.color[i] = 1;
    assert_true(fray_hud_add(&hud, item, text));
}

static void hud_shapes_cover_their_area(void **state) {
    (void)state;
    add_white(
        (FrayHudItem){.kind = FRAY_HUD_RECT, .x = 21, .y = 20, .width = 150, .height = 40, .radius = 16},
        NULL);
    add_white((FrayHudItem){.kind = FRAY_HUD_CIRCLE, .x = 300, .y = 100, .radius = 60, .stroke = 6}, NULL);
    add_white(
        (FrayHudItem){.kind = FRAY_HUD_LINE, .x = 420, .y = 20, .width = 120, .height = 160, .stroke = 4},
        NULL);
    FrayHudItem bar = {
        .kind = FRAY_HUD_RECT, .y = 400, .width = 200, .height = 20, .color = {1, 0.5, 0, 0.5}};
    assert_true(fray_hud_add(&hud, bar, NULL));
    draw();
    assert_true(fabs(ink(0, 0, 100, 100) - (75 * 20 - (4 - M_PI) * 64)) < 4);
    assert_true(fabs(ink(100, 0, 100, 100) - 2 * M_PI * 30 * 3) < 4);
    assert_true(fabs(ink(200, 0, 100, 100) - (100 * 2 + M_PI)) < 4);
    assert_in_range(pixel(99, 205)[0], 127, 128);
    assert_in_range(pixel(99, 205)[1], 63, 65);
    assert_int_equal(pixel(100, 205)[0], 0);
}

static void text_is_aligned_scaled_and_broken_into_lines(void **state) {
    (void)state;
    add_white((FrayHudItem){.x = 480, .y = 0, .size = 40}, "HOH");
    add_white((FrayHudItem){.x = 480, .y = 40, .size = 40, .align = FRAY_ALIGN_RIGHT}, "HOH");
    add_white((FrayHudItem){.x = 480, .y = 80, .size = 40, .align = FRAY_ALIGN_CENTER}, "HOH\nHOH");
    add_white((FrayHudItem){.x = 0, .y = 160, .size = 120}, "HOH");
    add_white((FrayHudItem){.x = 0, .y = 300, .size = 40, .bold = true}, "HOH");
    draw();
    double word = ink(240, 0, 240, 20);
    assert_true(word > 60 && ink(0, 0, 240, 20) == 0);
    assert_true(fabs(ink(0, 20, 240, 20) / word - 1) < 0.02 && ink(240, 20, 240, 20) == 0);
    assert_true(fabs(ink(0, 40, 240, 20) / word - 0.5) < 0.06);
    assert_true(fabs(ink(0, 60, WIDTH, 20) / word - 1) < 0.02);
    assert_true(fabs(ink(0, 80, WIDTH, 60) / word - 9) < 0.3);
    assert_true(ink(0, 150, WIDTH, 20) > 1.1 * word);
}

static void text_survives_a_full_atlas(void **state) {
    (void)state;
    add_white((FrayHudItem){.size = 40}, "Fray");
    draw();
    for (int size = 500; size < 900; size += 4) {
        FrayHudItem unseen = {.y = 100, .size = size};
        assert_true(fray_hud_add(&hud, unseen, "MW"));
    }
    assert_int_equal(redraw_changes(), 0);
    assert_int_equal(redraw_changes(), 0);
}

static void the_built_in_font_and_bad_text_are_handled(void **state) {
    (void)state;
    const char *text = "a\xc3\xa9\xe2\x98\x85\xf0\x9f\x98\x80\xc0\x80\xe2\x98";
    const int expected[] = {'a', 0xe9, 0x2605, 0x1f600, 0xfffd, 0xfffd};
    for (int i = 0; i < COUNT_OF(expected); i++) assert_int_equal(fray_next_character(&text), expected[i]);
    assert_int_equal(*text, 0);

    setenv("FRAY_FONT", "builtin", 1);
    FrayFont *font = fray_font_open(false);
    unsetenv("FRAY_FONT");
    FrayGlyphImage image = fray_font_draw(font, 24, 'H', 0);
    int lowest = 0;
    for (int i = 0; i < image.width * image.height; i++)
        if (image.cover[i]) lowest = i / image.width;
    assert_int_equal(image.top + lowest, -1); // it stands on the baseline
    free(image.cover);
    fray_font_close(font);
}

static void a_png_holds_the_picture(void **state) {
    (void)state;
    char path[] = "/tmp/fray_picture_XXXXXX";
    close(mkstemp(path));
    add(solid(cube(0.4), v3(0.7, 0.4, 0), red));
    draw();
    assert_true(fray_render_to_png(world, &view, NULL, WIDTH, HEIGHT, path, &error));
    int width, height, channels;
    uint8_t *saved = stbi_load(path, &width, &height, &channels, 3);
    remove(path);
    assert_true(saved && width == WIDTH && height == HEIGHT);
    assert_memory_equal(saved, pixels, 3 * WIDTH * HEIGHT);
    stbi_image_free(saved);
}

static void errors_name_their_cause(void **state) {
    (void)state;
    assert_false(fray_renderer_draw(renderer, world, &view, NULL, 100000, 10, &error));
    assert_non_null(strstr(error.message, "100000x10"));
    assert_false(fray_renderer_draw(renderer, world, &view, NULL, 16000, 16000, &error));
    assert_int_equal(fray_gl_program((const char *[]){"shaders/render/hud.frag"}, 1, "nonsense", &error), 0);
    assert_non_null(strstr(error.message, "hud.frag didn't compile"));
    draw();
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(a_body_is_lit_where_it_projects),
        TEST(shadows_fall_along_the_sun_at_any_scale),
        TEST(a_thin_rope_casts_a_shadow),
        TEST(edges_are_smooth_at_the_best_and_fast_qualities),
        TEST(lower_qualities_show_the_same_scene),
        TEST(the_ground_fades_into_the_horizon),
        TEST(a_plain_ball_shows_its_spin_and_patterns_differ),
        TEST(one_sees_into_a_container),
        TEST(twist_changes_the_lay_and_the_stripes),
        TEST(a_tube_has_its_radius_and_a_fine_wire_never_vanishes),
        TEST(a_ring_is_closed_and_round),
        TEST(a_loaded_rope_turns_red_and_a_cut_one_parts),
        TEST(framing_shows_every_body),
        TEST(hud_shapes_cover_their_area),
        TEST(text_is_aligned_scaled_and_broken_into_lines),
        TEST(text_survives_a_full_atlas),
        TEST(the_built_in_font_and_bad_text_are_handled),
        TEST(a_png_holds_the_picture),
        TEST(errors_name_their_cause),
    };
    return cmocka_run_group_tests(tests, open_gl, close_gl);
}
