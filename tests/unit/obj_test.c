// OBJ files as exporters write them, and fray.mesh.
#include "script_harness.h"

#include "base/random.h"
#include "base/warning.h"
#include "io/obj.h"
#include "solvers/rigid/rigid.h"

#define CORNERS "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n"
#define FACES "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n"
// One red pixel.
#define PICTURE "P6 1 1 255\n\xff\x01\x01"

static FrayMesh *read_file(const char *path) {
    return fray_obj_read(&(FrayObjDef){path, .mesh = fray_mesh_def()}, &error);
}

static FrayMesh *read_text(const char *text) {
    put("a.obj", text);
    return read_file("a.obj");
}

static void assert_tetrahedron(FrayMesh *mesh) {
    if (!mesh) {
        fail_msg("%s", error.message);
        return;
    }
    assert_true(mesh->closed && mesh->triangle_count == 4 && fabs(mesh->volume - 1.0 / 6) < 1e-12);
    fray_mesh_release(mesh);
}

static void assert_warned(const char *text) {
    const char *warning = fray_next_warning();
    if (!warning || !strstr(warning, text)) fail_msg("wanted \"%s\" in \"%s\"", text, warning ? warning : "");
}

static void every_spelling_gives_the_same_mesh(void **state) {
    (void)state;
    static const char *const texts[] = {
        CORNERS FACES,
        FACES CORNERS,
        CORNERS "vt 0 0\nvt .5\nvn 0 1 0\nvn nan -nan(ind) 1.#QNAN\nf 1/1 3/2 2/1\nf 1//1 2//2 4//1\nf 1/1/1 "
                "4/2/1 3/1/2\nf 2// 3/ 4",
        CORNERS "f -4 -2 -3\nf -4 -3 -1\nv 9 9 9\nf -5 -2 -3\nf +2 3.0 4\n",
        CORNERS "f 1/1/1 3/3/3 2/2/2\nf 1 2 4 4\nf 1 4 3\nf 2 3 4\nl 1 2\np 1\ns off\ng\n",
        "\xef\xbb\xbf# C:\\models\\\r\nv\t0 0 0 # origin\r\n  v 1 \\\r\n 0 0\r\n\r\nv 0 1 0 1.0\rV 0\xc2\xa0"
        "0 1\r\n" FACES "\x1a",
        "v -0 +0. .0\nv 1e+000 0E0 0.0f\nv 0,0 1,0 0,0\nv 0.0, \xe2\x88\x92"
        "0.0, 0.1D+01\n" FACES,
    };
    for (int i = 0; i < COUNT_OF(texts); i++) assert_tetrahedron(read_text(texts[i]));
    char wide[256] = "\xff\xfe";
    for (size_t i = 0; texts[0][i]; i++) wide[2 + 2 * i] = texts[0][i];
    assert_true(fray_file_write("a.obj", wide, 2 + 2 * strlen(texts[0]), NULL));
    assert_tetrahedron(read_file("a.obj"));
    assert_null(fray_next_warning());
}

static void a_malformed_file_gets_its_line_and_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {CORNERS "f 1 2 9\n" FACES, "a.obj:5: a face names vertex 9, but the file has only 4"},
        {CORNERS "f 0 1 2", ":5: a face names vertex 0"},
        {CORNERS "f -5 1 2", ":5: a face names vertex -5"},
        {CORNERS "f 1 2 99999999999999999999", ":5: a face names vertex"},
        {CORNERS "f 1 \\\n2 3\nf 1 2", ":7: a face needs at least 3 corners"},
        {CORNERS "f 1 2 3.5", ":5: '3.5' is not a face's corner"},
        {CORNERS "vt 0 0\nf 1/1 2/2 3/1", ":6: a face names texture coordinate 2"},
        {"v 0 0\n", ":1: a vertex needs 3 numbers"},
        {"\nv 0 zero 0\n", ":2: 'zero' is not a number"},
        {"v 0 1.2.3 0\n", ":1: '1.2.3' is not a number"},
        {"v 0 nan 0\n", ":1: 'nan' is not a finite number"},
        {CORNERS "v1 0 0\n" FACES, ":5: 'v1' is no statement"},
        {"solid part\nfacet normal 0 0 1\n", ":1: 'solid' is no OBJ statement"},
        {CORNERS, "has no faces"},
        {"", "has no faces"},
        {"v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3", "no triangle with any area"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_null(read_text(cases[i][0]));
        assert_error(FRAY_ERROR_INPUT, cases[i][1]);
    }
    assert_true(fray_file_write("a.obj", "v 0 0 0\nv\0\1\2", 12, NULL));
    assert_null(read_file("a.obj"));
    assert_error(FRAY_ERROR_INPUT, ":2: this is binary data");
}

static void colours_and_textures_are_read(void **state) {
    (void)state;
    put("red dot.ppm", PICTURE);
    put("my looks.mtl", "newmtl Material #25\nKd 0.2 0.4 0.6\nNs 250\nnewmtl b\nmap_Kd -s 2 3 1 -clamp on "
                        "D:\\art\\red dot.ppm\n");
    FrayMesh *mesh = read_text("mtllib my looks.mtl\nv 0 0 0 255 0 51\nv 1 0 0\nv 0 1 0\nv 0 0 1\n"
                               "f 1 3 2\nusemtl Material #25\nf 1 2 4\nusemtl b\nf 1 4 3\nf 2 3 4\n");
    const FrayMeshSkin *skin = mesh->skin;
    const FrayMeshMaterial *materials = skin->materials.items;
    assert_memory_equal(skin->triangle_materials.items, ((int[]){-1, 0, 1, 1}), 4 * sizeof(int));
    assert_true(v3_distance(skin->colors.items[0], v3(1, 0, 0.2)) < 1e-12 && skin->colors.items[3].y == 1);
    assert_true(materials[0].color.z == 0.6 && materials[0].roughness == 0.5 && materials[1].repeat[1] == 3);
    assert_int_equal(skin->images.items[materials[1].image].pixels[0], 255);
    assert_tetrahedron(mesh);
    assert_null(fray_next_warning());
}

static void trouble_with_looks_only_warns_and_only_once(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) assert_tetrahedron(read_text("mtllib gone.mtl\nusemtl a\n" CORNERS FACES));
    assert_warned("gone.mtl is missing");
    put("b.mtl", "newmtl a\nKd red\nmap_Kd b.mtl\n");
    assert_tetrahedron(read_text("mtllib b.mtl\nusemtl a\n" CORNERS FACES));
    assert_warned("b.mtl:2: 'red' is not a number");
    assert_warned("b.mtl:3: the texture is left out");
    assert_null(fray_next_warning());
}

static void damaged_files_never_crash(void **state) {
    (void)state;
    const char *whole = "mtllib c.mtl\nusemtl a\ng x\n" CORNERS
                        "vt 0 1\nvn 0 0 1\nf 1/1/1 2/1/1 3/1/1 4/1/1\nf -1 -2 -3\n" FACES;
    put("c.mtl", "newmtl a\nKd 1 0 0\n");
    FrayRandom random = {5};
    int read = 0;
    for (int i = 0; i < 1000; i++) {
        char text[256];
        snprintf(text, sizeof text, "%s", whole);
        for (int k = 0; k < 2; k++)
            text[fray_random_bits(&random) % strlen(whole)] =
                "0123-/\\ \n#vf\"e"[fray_random_bits(&random) % 14];
        FrayMesh *mesh = read_text(text);
        if (!mesh) assert_error(FRAY_ERROR_INPUT, "a.obj");
        read += mesh != NULL;
        fray_mesh_release(mesh);
    }
    assert_in_range(read, 1, 999);
    while (fray_next_warning()) continue;
}

static void scripts_scale_turn_and_pick_groups(void **state) {
    (void)state;
    put("scene/a.obj",
        "o first\n" CORNERS FACES "o second\nv 0 0 5\nv 2 0 5\nv 0 1 5\ng lid top\nf -3 -2 -1\n");
    assert_runs("expect.equal(table.concat(fray.mesh('a.obj'):groups(), ','), 'first,second,lid top') "
                "local lid = fray.mesh('a.obj', { group = 'lid', up = 'z', scale = 0.1 }) "
                "expect.near(lid:vertices()[3], fray.vec(0, 0.5, -0.1), { abs = 1e-15 }) "
                "expect.equal(lid:vertex_count(), 3) expect.equal(lid:solid(), false) "
                "local mirrored = fray.mesh('a.obj', { group = 'first', scale = { -2, 1, 1 } }) "
                "expect.near(mirrored:volume(), 1 / 3, { rel = 1e-12 }) "
                "expect.equal(mirrored:contains { -0.1, 0.1, 0.1 }, true) "
                "local copy = fray.mesh { vertices = mirrored:vertices(), triangles = mirrored:triangles(), "
                "solid = false } "
                "expect.equal(copy:closed(), true) expect.equal(copy:volume(), 0)");
    assert_refused("fray.mesh('a.obj', { group = 'top lid' })",
                   "its groups are: 'first', 'second', 'lid top'");
    assert_refused("fray.mesh('a.obj', { up = 'w' })", "'up' must be");
    assert_refused("fray.mesh('a.obj', { scale = 0 })", "'scale' must be");
    assert_refused("fray.mesh { vertices = { {0, 0, 0}, {1, 0, 0}, {0, 1, 0} }, triangles = { {0, 1, 2} } }",
                   "'triangles[1]' names vertex 0, but they are numbered from 1 to 3");
    assert_refused(
        "fray.scene {}:collider { shape = fray.mesh 'a.obj' }:set_vertices { {0, 0, 0}, {1, 0, 0} }",
        "its mesh has 7 vertices, but 2 were given");
}

static void the_sandbox_covers_all_that_a_file_names(void **state) {
    (void)state;
    put("outside.obj", CORNERS FACES);
    put("outside.ppm", PICTURE);
    put("outside.mtl", "newmtl a\nKd 1 0 0\n");
    assert_refused("fray.mesh '../outside.obj'", "sandbox");
    put("scene/a.mtl", "newmtl b\nmap_Kd ../outside.ppm\n");
    put("scene/a.obj", "mtllib ../outside.mtl a.mtl\nusemtl a\nusemtl b\n" CORNERS FACES);
    const char *source =
        "local scene = fray.scene {} scene:collider { shape = fray.mesh 'a.obj' } return scene";
    for (int trust = 0; trust < 2; trust++) {
        def.trust = trust;
        assert_runs(source);
        const FrayMeshSkin *skin = fray_rigid_mesh(fray_world_body_at(fray_script_world(script), 0))->skin;
        assert_int_equal(skin->images.count, trust);
        assert_int_equal(skin->materials.items[0].colored, trust);
    }
}

static void a_snapshot_brings_meshes_back(void **state) {
    (void)state;
    put("scene/a.obj", CORNERS FACES);
    assert_runs(
        "local function run(scene) scene:advance(0.5) return scene:hash() end "
        "local scene, mesh, path = fray.scene {}, fray.mesh('a.obj', { scale = 0.2 }), fray.output 'a.fray' "
        "local function floor(y) return { {-2, y, -2}, {0, y, 2}, {2, y, -2} } end "
        "local sheet = scene:collider { shape = fray.mesh { vertices = floor(0), triangles = { 1, 2, 3 } } } "
        "for i = 0, 1 do scene:rigid { shape = mesh, position = { 0, 0.3 * i, 0 } } end "
        "scene:advance(0.2) sheet:set_vertices(floor(0.01)) scene:save(path) "
        "local hash = run(scene) scene:load(path) expect.equal(run(scene), hash) "
        "for _, body in ipairs(scene:bodies()) do body:remove() end "
        "mesh = nil collectgarbage() collectgarbage() "
        "scene:load(path) expect.equal(run(scene), hash)");
}

// The figures are those published with the files.
static void real_meshes_are_read(void **state) {
    (void)state;
    if (access("../shared/data/meshes", R_OK) != 0) skip();
    FrayMesh *cow = read_file("../shared/data/meshes/spot.obj"),
             *body = read_file("../shared/data/meshes/female_generic.obj"),
             *bust = read_file("../shared/data/meshes/demosthenes-low-res.obj"),
             *suit = read_file("../shared/data/meshes/female_elegantsuit01.obj");
    assert_true(cow->triangle_count == 5856 && cow->closed && fabs(cow->volume - 0.7183) < 1e-4);
    assert_true(body->triangle_count == 2 * 13866 && body->closed && bust->triangle_count == 16719 &&
                !bust->closed);
    // The files have six decimals, so a vertex nearer than that may be on either side.
    int surely = 0, perhaps = 0;
    for (int i = 0; i < suit->vertex_count; i++) {
        double distance = fray_mesh_distance(body, suit->vertices[i], &(Vec3){0}, NULL);
        surely += distance < -1e-6, perhaps += distance < 1e-6;
    }
    assert_in_range(58, surely, perhaps);
    FrayMesh *meshes[] = {cow, body, bust, suit};
    for (int i = 0; i < COUNT_OF(meshes); i++) fray_mesh_release(meshes[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRIPT_TEST(every_spelling_gives_the_same_mesh),
        SCRIPT_TEST(a_malformed_file_gets_its_line_and_cause),
        SCRIPT_TEST(colours_and_textures_are_read),
        SCRIPT_TEST(trouble_with_looks_only_warns_and_only_once),
        SCRIPT_TEST(scripts_scale_turn_and_pick_groups),
        SCRIPT_TEST(the_sandbox_covers_all_that_a_file_names),
        SCRIPT_TEST(a_snapshot_brings_meshes_back),
        SCRIPT_TEST(damaged_files_never_crash),
        cmocka_unit_test(real_meshes_are_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
