// Cloth gives the same bits at any thread count and after a snapshot, and seeded cuts keep its mesh whole.
#include "base/machine.h"
#include "base/random.h"
#include "solvers/cloth/cloth.h"
#include "solvers/kinds.h"
#include "solvers/rigid/rigid.h"
#include "world/snapshot.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { WIDTH = 61, DEPTH = 53 };

typedef struct Trial {
    FrayClothModel model;
    bool as_mesh, inextensible;
    int width, depth;
} Trial;

static FrayBody *add_cloth(FrayWorld *world, Trial trial) {
    static Vec3 vertices[WIDTH * DEPTH];
    FrayClothDef def = fray_cloth_def();
    def.resolution[0] = trial.width;
    def.resolution[1] = trial.depth;
    def.fabric.stretch[0] = def.fabric.stretch[1] = 100;
    def.model = trial.model;
    def.inextensible = trial.inextensible;
    def.body.collide = false;
    FrayBody *sheet = fray_cloth_create(world, &def, NULL);
    assert_non_null(sheet);
    if (!trial.as_mesh) return sheet;
    FrayClothView view = fray_cloth_view(sheet);
    for (int i = 0; i < view.vertex_count; i++) {
        fray_body_particle(sheet, i, &vertices[i], NULL);
        vertices[i].y = 0.1 * sin(5 * vertices[i].x) * vertices[i].z;
    }
    def.mesh = (FrayClothMesh){vertices, view.triangles, view.vertex_count, view.triangle_count, NULL, NULL};
    FrayBody *mesh = fray_cloth_create(world, &def, NULL);
    assert_non_null(mesh);
    fray_body_remove(sheet);
    return mesh;
}

// A cloth with a cut, a seam, pins and a weight, in the wind.
static FrayWorld *make_world(Trial trial) {
    FrayWorldDef settings = fray_world_def();
    FrayWorld *world = fray_world_create(&settings, NULL);
    fray_world_set_wind(world,
                        (FrayWind){.velocity = {3, 1, 0}, .gust = 0.3, .gust_size = 1, .density = 1.2});
    FrayBody *cloth = add_cloth(world, trial);
    FrayRigidDef def = fray_rigid_def();
    def.shape = (FrayShape){.kind = FRAY_SHAPE_SPHERE, .radius = 0.02};
    def.pose.position = v3(0.5, 0, 0.5);
    int last = trial.width * trial.depth - 1;
    assert_non_null(fray_cloth_pin(cloth, (int[]){0, 1, trial.width}, 3, NULL, v3(0, 0, 0), NULL));
    assert_non_null(fray_cloth_pin(cloth, &last, 1, fray_rigid_create(world, &def, NULL), v3(0, 0, 0), NULL));
    assert_true(fray_cloth_cut(cloth, v3(0.1, 0, -0.6), v3(0.2, 0, 0), v3(0, 1, 0), NULL));
    assert_true(fray_cloth_sew(cloth, &(FrayPair){last - 2, last - 4}, 1, 0.05, NULL));
    return world;
}

static uint64_t hash_after(FrayWorld *world, int frames) {
    for (int i = 0; i < frames; i++) assert_true(fray_world_step(world, NULL));
    return fray_world_hash(world);
}

static void threads_change_nothing(void **state) {
    (void)state;
    for (int as_mesh = 0; as_mesh < 2; as_mesh++) {
        uint64_t hashes[3];
        for (int i = 0; i < 3; i++) {
            fray_set_threads(i + 1);
            FrayWorld *world = make_world((Trial){.as_mesh = as_mesh, .width = WIDTH, .depth = DEPTH});
            hashes[i] = hash_after(world, 1);
            fray_world_destroy(world);
            assert_int_equal(hashes[i], hashes[0]);
        }
    }
    fray_set_threads(1);
}

static void a_snapshot_goes_on_alike(void **state) {
    (void)state;
    const Trial trials[] = {{FRAY_CLOTH_SHELL, false, false, 19, 7},
                            {FRAY_CLOTH_SHELL, true, true, 9, 8},
                            {FRAY_CLOTH_SPRINGS, false, false, 8, 7}};
    for (int i = 0; i < COUNT_OF(trials); i++) {
        FrayWorld *world = make_world(trials[i]);
        hash_after(world, 2);
        FrayError error = {0};
        FrayArchive saved = fray_archive_for_saving(&error);
        fray_world_save(world, &saved);
        FrayArchive read = fray_archive_for_loading(saved.saved, saved.size, &error);
        FrayWorld *loaded = fray_world_load(&read, fray_body_kinds);
        assert_string_equal(error.message, "");
        assert_int_equal(hash_after(loaded, 4), hash_after(world, 4));
        free(saved.saved);
        fray_world_destroy(loaded);
        fray_world_destroy(world);
    }
}

static void instruction_sets_agree(void **state) {
    (void)state;
    FrayIsa best = fray_isa();
    Vec3 tips[FRAY_ISA_AVX512 + 1];
    for (int isa = (int)best; isa >= 0; isa--) {
        fray_set_isa((FrayIsa)isa);
        FrayWorld *world = make_world((Trial){.width = 19, .depth = 11});
        hash_after(world, 6);
        fray_body_particle(fray_world_body_at(world, 0), 18, &tips[isa], NULL);
        fray_world_destroy(world);
        assert_true(v3_distance(tips[isa], v3(0.5, 0, -0.5)) > 1e-3);
        assert_float_equal(v3_distance(tips[isa], tips[best]), 0, 1e-5);
    }
    fray_set_isa(best);
}

// Two sides are twins exactly when they join the same vertices.
static void check_twins(FrayClothView view) {
    for (int side = 0; side < 3 * view.triangle_count; side++) {
        int from = view.triangles[side], to = view.triangles[side / 3 * 3 + (side + 1) % 3], twin = -1;
        for (int other = 0; other < 3 * view.triangle_count; other++)
            if (view.triangles[other] == to && view.triangles[other / 3 * 3 + (other + 1) % 3] == from)
                twin = other;
        assert_int_equal(view.twins[side], twin);
    }
}

static void cuts_and_tears_keep_mass_and_momentum(void **state) {
    (void)state;
    FrayRandom random = {7};
    for (int round = 0; round < 12; round++) {
        FrayWorld *world = fray_world_create(&(FrayWorldDef){.fps = 60}, NULL);
        FrayBody *cloth = add_cloth(world, (Trial){.as_mesh = round % 2, .width = 4 + 2 * round, .depth = 7});
        fray_cloth_apply_impulse(cloth, 5, v3(1e-3, 1e-3, 0));
        double mass = fray_body_mass(cloth);
        for (int turn = 0; turn < 8; turn++) {
            Vec3 ends[2] = {0};
            for (int k = 0; k < 2; k++) {
                ends[k].x = fray_random_between(&random, -0.7, 0.7);
                ends[k].z = fray_random_between(&random, -0.7, 0.7);
            }
            int triangle = (int)fray_random_between(&random, 0, fray_cloth_view(cloth).triangle_count);
            assert_true(fray_cloth_cut(cloth, ends[0], ends[1], v3(0, 1, 0), NULL));
            assert_true(fray_cloth_tear(cloth, &triangle, 1, NULL));
            hash_after(world, 1);
        }
        check_twins(fray_cloth_view(cloth));
        assert_true(fray_body_particle_count(cloth) > (4 + 2 * round) * 7);
        assert_true(fabs(fray_body_mass(cloth) / mass - 1) < 1e-12);
        assert_true(v3_distance(v3_scale(fray_body_velocity(cloth), mass), v3(1e-3, 1e-3, 0)) < 1e-7);
        fray_world_destroy(world);
    }
}

int main(void) {
    fray_set_threads(1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_change_nothing), cmocka_unit_test(a_snapshot_goes_on_alike),
        cmocka_unit_test(instruction_sets_agree), cmocka_unit_test(cuts_and_tears_keep_mass_and_momentum)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
