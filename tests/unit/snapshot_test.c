// Named fields, snapshots in memory, the kept sample, and files whose checksum is right but whose content
// isn't.
#include "script_harness.h"

#include "base/random.h"
#include "io/checked.h"
#include "solvers/kinds.h"

static const FrayCheckedFormat FORMAT = {"snapshot", 1};

static void step(int frames) {
    for (int i = 0; i < frames; i++)
        if (!fray_script_step(script, &error)) fail_msg("%s", error.message);
}

static uint64_t hash(void) { return fray_world_hash(fray_script_world(script)); }

static void copy_sample(const char *name, const char *path) {
    char source[2 * PATH_MAX];
    size_t size = 0;
    snprintf(source, sizeof source, "%s/tests/samples/%s", project_folder, name);
    char *bytes = fray_file_read(source, 1 << 20, &size, NULL);
    assert_true(bytes && fray_file_write(path, bytes, size, NULL));
    free(bytes);
}

static void fields_outlive_the_struct_that_saved_them(void **state) {
    (void)state;
    float narrow[2] = {1.5F, -2};
    int dropped = 7, count = -3;
    FrayArchive saving = fray_archive_for_saving(NULL);
    archive_value(&saving, "dropped", dropped);
    archive_value(&saving, "widened", narrow);
    archive_value(&saving, "count", count);

    double wide[2] = {0}, added = 4;
    int64_t long_count = 0;
    FrayArchive loading = fray_archive_for_loading(saving.saved, saving.size, &error);
    assert_true(archive_value(&loading, "count", long_count));
    assert_false(fray_archive_enter(&loading, "new_group"));
    assert_false(archive_value(&loading, "added", added));
    fray_archive_leave(&loading);
    assert_true(archive_value(&loading, "widened", wide));
    assert_true(long_count == -3 && added == 4 && wide[0] == 1.5 && wide[1] == -2);

    assert_false(archive_value(&loading, "widened", added));
    assert_string_equal(error.message, "widened has the wrong length");
    loading = fray_archive_for_loading(saving.saved, saving.size, &error);
    assert_int_equal(fray_archive_count(&loading, "count", 0), 0);
    assert_string_equal(error.message, "count is out of range");
    free(saving.saved);
}

static void every_kind_of_body_can_be_saved_and_has_a_resume_test(void **state) {
    (void)state;
    char *tests = fray_file_read("tests/lua/resume_test.lua", 1 << 20, NULL, NULL);
    assert_non_null(tests);
    for (const FrayBodyKind *const *kind = fray_body_kinds; *kind; kind++) {
        // One body keeps all the constraints, so its name is a plural of their constructor's.
        char call[64];
        snprintf(call, sizeof call, "scene:%.*s", (int)strlen((*kind)->name) - 1, (*kind)->name);
        if (!strstr(tests, call)) fail_msg("tests/lua/resume_test.lua makes no %s", (*kind)->name);
        assert_true((*kind)->state && (*kind)->size >= sizeof(FrayBody));
        for (const FrayBodyKind *const *other = fray_body_kinds; other < kind; other++)
            assert_string_not_equal((*kind)->name, (*other)->name);
    }
    free(tests);
}

static void memory_goes_back_and_forth_with_closures(void **state) {
    (void)state;
    assert_runs(
        "local scene = fray.scene {}\n"
        "scene.state.push = function(ball) ball:apply_impulse { math.random(), 0, 0 } end\n"
        "scene:every(0.1, function(time)\n"
        "  local ball = scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 0, 0, time * 9 } }\n"
        "  local pushing = scene:on('step', function() scene.state.push(ball) end)\n"
        "  scene:at(time + 0.25, function() pushing:cancel() ball:remove() end)\n"
        "end)\n"
        "return scene");
    enum { COUNT = 6, APART = 7 };
    FraySnapshot *snapshots[COUNT];
    const FrayWorld *world = fray_script_world(script);
    for (int i = 0; i < COUNT; i++) {
        snapshots[i] = fray_script_snapshot(script, &error);
        assert_int_equal(fray_snapshot_frame(snapshots[i]), i * APART);
        step(APART);
    }
    uint64_t last = hash();
    for (int i = 0; i < 2 * COUNT; i++) {
        int chosen = i * 5 % COUNT;
        assert_true(fray_script_restore(script, snapshots[i % COUNT], &error));
        step(i);
        assert_true(fray_script_restore(script, snapshots[chosen], &error));
        step((COUNT - chosen) * APART);
        assert_true(hash() == last);
    }
    assert_ptr_equal(fray_script_world(script), world);
    for (int i = 0; i < COUNT; i++) fray_snapshot_free(snapshots[i]);
}

static void going_back_undoes_divergence(void **state) {
    (void)state;
    assert_runs("local scene = fray.scene {}\n"
                "local ball = scene:rigid { shape = fray.sphere { radius = 0.1 } }\n"
                "scene:on('key', function() ball:apply_impulse { 1e15, 0, 0 } end)\n"
                "return scene");
    FraySnapshot *snapshot = fray_script_snapshot(script, &error);
    assert_true(fray_script_input(script, &(FrayInput){.name = "a", .down = true}, &error));
    assert_false(fray_script_step(script, &error));
    assert_int_equal(error.kind, FRAY_ERROR_DIVERGED);
    assert_true(fray_script_restore(script, snapshot, &error));
    step(2);
    fray_snapshot_free(snapshot);
}

// Later releases may move differently, so this asks only for what the file holds and for plain physics.
static void the_sample_of_version_1_loads(void **state) {
    (void)state;
    copy_sample("version_1.lua", "scene/sample.lua");
    copy_sample("version_1.snapshot", "scene/sample.snapshot");
    assert_runs(
        "local scene = require 'sample'\n"
        "scene:load('sample.snapshot')\n"
        "local state, bodies = scene.state, {}\n"
        "for _, body in ipairs(scene:bodies()) do bodies[body:name()] = body end\n"
        "expect.equal(scene:frame(), 30) expect.equal(#scene:bodies(), 6) expect.equal(state.ticks, 5)\n"
        "expect.equal(bodies.chain:pieces(), 2) expect.equal(bodies.rope:pieces(), 1)\n"
        "expect.near(state.hinge:angle(), 0.5, { rel = 0.02 })\n"
        "expect.near(bodies.rope:tension(0.5), 2 * 9.81, { rel = 0.1 })\n"
        "expect.equal(scene:wind_at { 0, 0, 0 }, fray.vec(1, 0, 0))\n"
        "local notes = state.balls[bodies.ball]\n"
        "expect.equal(notes.from, fray.vec(-1, 0.1, 0)) expect.equal(notes.shape:type(), 'sphere')\n"
        "expect.near(notes.turn * fray.vec(1, 0, 0), { 0, 0, -1 }, { abs = 1e-12 })\n"
        "scene:advance(0.5)\n"
        "expect.equal(state.ticks, 10) expect.equal(bodies.ball:removed(), true)\n"
        "expect.near(state.hinge:angle(), 1, { rel = 0.02 })\n"
        "expect.near(bodies.crate:position().y, 0.9, { abs = 0.01 })");
}

// Where a field's values lie.
typedef struct Place {
    size_t start, size;
    int type;
} Place;
typedef ARRAY(Place) Places;

// A group's values are fields, so reading on into them visits every field.
static Places find_fields(const uint8_t *bytes, size_t size) {
    Places places = {0};
    for (size_t at = 0; at < size;) {
        Place place = {at + bytes[at] + 10, .type = bytes[at + bytes[at] + 1]};
        memcpy(&place.size, bytes + place.start - 8, 8);
        assert_true(array_push(places, place));
        at = place.start + (place.type == FRAY_FIELD_GROUP ? 0 : place.size);
    }
    return places;
}

static void spoil(uint8_t *bytes, Place place, FrayRandom *random) {
    static const double reals[] = {0, -1, 1, 0.5, 1e-300, 1e7, 1e300, -1e300, INFINITY, -INFINITY, NAN};
    static const int integers[] = {0, 1, 2, 3, 5, 6, -1, -2, 1000, INT32_MAX, INT32_MIN};
    uint64_t choice = fray_random_bits(random), where = fray_random_bits(random);
    uint8_t *values = bytes + place.start;
    if (place.size == 0 || place.type == FRAY_FIELD_GROUP || choice % 16 == 0)
        values[-1 - (int)(where % 10)] ^= (uint8_t)(1 << (choice >> 8) % 8);
    else if (place.type == FRAY_FIELD_DOUBLE)
        memcpy(values + where % (place.size / 8) * 8, &reals[choice % COUNT_OF(reals)], 8);
    else if (place.type == FRAY_FIELD_FLOAT)
        memcpy(values + where % (place.size / 4) * 4, &(float){(float)reals[choice % COUNT_OF(reals)]}, 4);
    else if (place.size >= 4 && place.type > FRAY_FIELD_FLAG)
        memcpy(values + where % (place.size / 4) * 4, &integers[choice % COUNT_OF(integers)], 4);
    else
        values[where % place.size] = (uint8_t) "\0\1 0129-az"[choice % 10];
}

// FRAY_FORGERIES asks for more tries than the usual few.
static void forge(void) {
    const char *wanted = getenv("FRAY_FORGERIES");
    long tries = wanted ? strtol(wanted, NULL, 10) : 300, refused = 0;
    step(30);
    assert_true(fray_script_checkpoint(script, "true", &error));
    size_t size = 0;
    uint8_t *original = fray_checked_read("true", FORMAT, &size, &error), *bytes = malloc(size);
    Places places = find_fields(original, size);
    assert_true(reopen());
    FraySnapshot *start = fray_script_snapshot(script, &error);
    uint64_t untouched = hash();
    for (long i = 0; i < tries; i++) {
        FrayRandom random = {(uint64_t)i};
        memcpy(bytes, original, size);
        // The first field is the script's half.
        for (long k = 0; k <= i % 2; k++)
            spoil(bytes, places.items[i % 5 ? fray_random_bits(&random) % (uint64_t)places.count : 0],
                  &random);
        assert_true(fray_checked_write("forged", FORMAT, bytes, size, &error));
        if (fray_script_resume(script, "forged", &error)) {
            // It may diverge, or make the script fail, but it may not crash.
            for (int frame = 0; frame < 2; frame++) fray_script_step(script, NULL);
            assert_true(fray_script_restore(script, start, &error));
        } else {
            refused++;
            assert_error(FRAY_ERROR_INPUT, "can't resume from forged: it ");
        }
        assert_true(hash() == untouched);
    }
    assert_in_range(refused, tries / 10, tries - tries / 10);
    fray_snapshot_free(start);
    array_free(places);
    free(original);
    free(bytes);
}

static void forged_files_are_refused_or_harmless(void **state) {
    (void)state;
    copy_sample("version_1.lua", def.path);
    assert_true(reopen());
    forge();
}

static void so_are_those_of_meshes_cloth_particles_and_solids(void **state) {
    (void)state;
    assert_runs("local scene = fray.scene { substeps = 1 }\n"
                "scene:collider { shape = fray.plane {} }\n"
                "scene:at(0.1, function() scene:rigid { position = { 2, 0.01, 0 }, shape = fray.mesh {\n"
                "  vertices = { { 0, 0, 0 }, { 0.2, 0, 0 }, { 0, 0.2, 0 }, { 0, 0, 0.3 } },\n"
                "  triangles = { { 1, 3, 2 }, { 1, 2, 4 }, { 1, 4, 3 }, { 2, 3, 4 } } } } end)\n"
                "scene:cloth { size = 0.3, resolution = 3, position = { 0, 0.2, 0 } }:pin(1)\n"
                "scene:solid { shape = fray.box { size = { 0.1, 0.1, 0.1 } }, position = { 0, 0.05, 0 },\n"
                "  spacing = 0.1, young = 1e3 }\n"
                "local dots = scene:particles { positions = { { 1, 1, 0 }, { 1.1, 1, 0 }, { 1.2, 1, 0 } } }\n"
                "dots:spring(1, 2, { stiffness = 1 })\n"
                "dots:field(function() end)\n"
                "scene.state.emitter = dots:emitter { rate = 10, position = { 1, 1, 1 } }\n"
                "scene:constraint { type = 'distance', body = dots, points = { 3, { 1, 2, 0 } } }\n"
                "return scene");
    forge();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fields_outlive_the_struct_that_saved_them),
        cmocka_unit_test(every_kind_of_body_can_be_saved_and_has_a_resume_test),
        SCRIPT_TEST(memory_goes_back_and_forth_with_closures),
        SCRIPT_TEST(going_back_undoes_divergence),
        SCRIPT_TEST(the_sample_of_version_1_loads),
        SCRIPT_TEST(forged_files_are_refused_or_harmless),
        SCRIPT_TEST(so_are_those_of_meshes_cloth_particles_and_solids),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
