// How meshes and cloth are drawn.
#include "script_harness.h"

#include "render/cloth_surface.h"
#include "render/facets.h"
#include "render/renderer.h"
#include "solvers/rigid/rigid.h"

enum { SIZE = 200 };

// Seen from +z, the picture is 2 m across at the origin.
#define SCENE "local scene = fray.scene { gravity = { 0, 0, 0 } } "
#define UPRIGHT "size = { 1.6, 1.6 }, resolution = { 9, 9 }, rotation = { axis = { 1, 0, 0 }, angle = "

static uint8_t picture[SIZE][SIZE][3];

static void draw(const char *source, Vec3 sun) {
    assert_runs(source);
    FrayView view = fray_view_def();
    view.camera = (FrayCamera){.position = {0, 0, 4}, .fov = 2 * atan(0.25)};
    view.camera_placed = true;
    view.sun = sun;
    FrayGlContext *context = fray_gl_open(&error);
    FrayRenderer *renderer = context ? fray_renderer_create(&error) : NULL;
    bool drawn =
        renderer && fray_renderer_draw(renderer, fray_script_world(script), &view, NULL, SIZE, SIZE, &error);
    uint8_t *pixels = drawn ? fray_renderer_read(renderer, &error) : NULL;
    if (pixels)
        memcpy(picture, pixels, sizeof picture);
    else
        fail_msg("%s", error.message);
    free(pixels);
    fray_renderer_destroy(renderer);
    fray_gl_close(context);
}

static const uint8_t *pixel_at(double x, double y) {
    return picture[(int)((1 - y) * SIZE / 2)][(int)((1 + x) * SIZE / 2)];
}

static void assert_mostly(double x, double y, int channel) {
    const uint8_t *pixel = pixel_at(x, y);
    assert_true(pixel[channel] > 1.5 * max_int(pixel[(channel + 1) % 3], pixel[(channel + 2) % 3]));
}

static void a_mesh_shows_its_texture_upright_unless_it_is_painted(void **state) {
    (void)state;
    put("scene/a.ppm", "P6 1 2 255\n\xff\x01\x01\x01\x01\xff");
    put("scene/a.mtl", "newmtl a\nmap_Kd a.ppm\n");
    put("scene/a.obj", "mtllib a.mtl\nusemtl a\nv -1 -1 0\nv 0 -1 0\nv 0 1 0\nv -1 1 0\nvt 0 0\nvt 0 1\nf "
                       "1/1 2/1 3/2 4/2\n");
    draw(SCENE "local mesh = fray.mesh 'a.obj' scene:collider { shape = mesh } "
               "scene:collider { shape = mesh, color = '#00c000', rotation = { axis = { 0, 1, 0 }, angle = "
               "math.pi } } return scene",
         v3(0, 0.5, 1));
    assert_mostly(-0.5, 0.5, 0);
    assert_mostly(-0.5, -0.5, 2);
    assert_mostly(0.5, 0, 1);
}

static void a_box_keeps_its_edges_unless_the_crease_is_wider(void **state) {
    (void)state;
    put("scene/a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nv 0 0 1\nv 1 0 1\nv 0 1 1\nv 1 1 1\n"
                       "f 1 5 7 3\nf 2 4 8 6\nf 1 2 6 5\nf 3 7 8 4\nf 1 3 4 2\nf 5 6 8 7\n");
    assert_runs(SCENE "scene:collider { shape = fray.mesh 'a.obj' } "
                      "scene:collider { shape = fray.mesh('a.obj', { crease = 2 }) } return scene");
    FrayFacets facets = {0};
    for (int i = 0; i < 2; i++) {
        const FrayMesh *mesh = fray_rigid_mesh(fray_world_body_at(fray_script_world(script), i));
        assert_true(fray_facets_build(&facets, mesh, mesh));
        assert_int_equal(facets.vertices.count, i ? 8 : 24);
    }
    fray_facets_free(&facets);
}

static void cloth_has_two_sides(void **state) {
    (void)state;
    draw(SCENE "for side = -1, 1, 2 do scene:cloth { " UPRIGHT
               "side * math.pi / 2 }, position = { side, 0, 0 }, "
               "color = '#c01010', back_color = '#1010c0' } end return scene",
         v3(0, 0.5, 1));
    assert_mostly(0.6, 0, 0);
    assert_mostly(-0.6, 0, 2);
}

static void flat_cloth_never_shades_itself_and_lets_the_sun_through(void **state) {
    (void)state;
    const double depths[] = {0.3, -0.3, -3};
    int greys[3];
    for (int i = 0; i < COUNT_OF(depths); i++) {
        draw(SCENE "scene:cloth { " UPRIGHT
                   "math.pi / 2 }, material = 'chiffon', color = '#808080' } return scene",
             v3(0.4, 1, depths[i]));
        greys[i] = pixel_at(0, 0)[1];
        for (int k = 0; k < 100 * 100; k++)
            assert_in_range(picture[50 + k / 100][50 + k % 100][1], greys[i] - 5, greys[i] + 5);
    }
    assert_true(greys[2] > greys[1] + 5);
}

static void smoothed_cloth_stays_out_of_what_it_covers(void **state) {
    (void)state;
    static const char *const shapes[] = {"fray.box { size = { 0.4, 0.4, 0.4 } }",
                                         "fray.sphere { radius = 0.2 }"};
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        char source[512];
        snprintf(source, sizeof source,
                 "local scene = fray.scene { damping = 2 } scene:collider { shape = %s } scene:cloth { size "
                 "= { 1, 1 }, "
                 "resolution = { 12, 12 }, position = { 0, 0.22, 0 } } scene:advance(0.7) return scene",
                 shapes[i]);
        assert_runs(source);
        FrayClothSurface surface = {0};
        assert_true(fray_cloth_surface_build(&surface, fray_script_world(script), 5000));
        assert_int_equal(surface.indices.count, 3 * 2 * 11 * 11 * 16);
        const FrayShape *shape = fray_rigid_shape(fray_world_body_at(fray_script_world(script), 0));
        for (int side = 0; side < surface.indices.count; side++) {
            Vec3 ends[2], normal;
            for (int k = 0; k < 2; k++) {
                Float4 place =
                    surface.vertices.items[surface.indices.items[side / 3 * 3 + (side + k) % 3]].place;
                ends[k] = v3_add(surface.origin, v3(place.x, place.y, place.z));
            }
            double gap = fray_shape_segment_distance(shape, ends[0], ends[1], &(double){0}, &normal);
            if (gap < 0) fail_msg("an edge is %g m inside %s", -gap, shapes[i]);
        }
        fray_cloth_surface_free(&surface);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRIPT_TEST(a_mesh_shows_its_texture_upright_unless_it_is_painted),
        SCRIPT_TEST(a_box_keeps_its_edges_unless_the_crease_is_wider),
        SCRIPT_TEST(cloth_has_two_sides),
        SCRIPT_TEST(flat_cloth_never_shades_itself_and_lets_the_sun_through),
        SCRIPT_TEST(smoothed_cloth_stays_out_of_what_it_covers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
