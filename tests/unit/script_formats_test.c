// Baselines and saved data, against the samples in tests/samples/.
#include "script_harness.h"

static const char *const baseline_path = "scene/main.baseline", *const save_path = "saves/scores.save";

static const char *sample(const char *name) {
    static char text[4096];
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/tests/samples/%s", project_folder, name);
    snprintf(text, sizeof text, "%s", contents(path));
    assert_true(text[0]);
    return text;
}

#define PROBED                                                                                               \
    "local p = fray.params { frames = 5, slip = 0, name = 'place' } "                                        \
    "local s = fray.scene { duration = p.frames / 60 } "                                                     \
    "s:probe('half the frame', function() return s:frame() / 2 end) "                                        \
    "s:probe(p.name, function() return { s:frame(), s:frame() > 2 and p.slip - 0.25 or -0.25, 1e-7 } end,"   \
    "  { abs = 0.01 })\n"                                                                                    \
    "s:baseline { every = 2 } "

static FrayTestResult test_probed(const char *setting) {
    set_option(setting);
    assert_runs(PROBED "return s");
    assert_int_equal(fray_script_test_count(script), 1);
    return fray_script_run_test(script, 0, &error);
}

static void assert_probed_fails(const char *setting, const char *text) {
    assert_int_equal(test_probed(setting), FRAY_TEST_FAILED);
    assert_error(FRAY_ERROR_INPUT, text);
}

static void a_baseline_is_written_as_version_1(void **state) {
    (void)state;
    assert_probed_fails("slip=0",
                        "main.lua:2: the baseline scene/main.baseline is missing; 'fray test --update'");
    def.update_baselines = true;
    assert_int_equal(test_probed("slip=0"), FRAY_TEST_PASSED);
    const char *expected = sample("version_1.baseline");
    assert_string_equal(contents(baseline_path), expected);
}

static void a_difference_names_its_first_frame(void **state) {
    (void)state;
    put(baseline_path, sample("version_1.baseline"));
    assert_int_equal(test_probed("slip=0.009"), FRAY_TEST_PASSED);
    assert_probed_fails("slip=0.05",
                        "at frame 4, in the probe 'place': expected vec(4, -0.25, 1e-07) within 0.01, "
                        "actual vec(4, -0.2, 1e-07)");
    assert_probed_fails("frames=4", "for frames 2 to 5, but the run has 2, for frames 2 to 4");
    assert_probed_fails("frames=6", "but the run has 3, for frames 2 to 6");
    assert_probed_fails("name=tip", "but the scene has half the frame (number), tip (vector)");
}

static void a_run_cut_short_neither_fails_nor_writes(void **state) {
    (void)state;
    const char *whole = sample("version_1.baseline");
    put(baseline_path, whole);
    def.update_baselines = true;
    assert_runs(PROBED "s:advance(3 / 60) return s");
    assert_true(fray_script_finish(script, &error));
    assert_string_equal(contents(baseline_path), whole);
}

static void a_damaged_or_newer_baseline_fails(void **state) {
    (void)state;
    const char *whole = sample("version_1.baseline");
    for (size_t size = 0; size < strlen(whole) - 1; size += 7) {
        assert_true(fray_file_write(baseline_path, whole, size, NULL));
        assert_probed_fails("slip=0", "is damaged");
    }
    put(baseline_path, "fray baseline 1\nprobe number x\n1 nan\nend\n");
    assert_probed_fails("slip=0", "damaged at line 3");
    put(baseline_path, "fray baseline 2\n");
    def.update_baselines = true;
    assert_probed_fails("slip=0", "newer Fray");
    assert_string_equal(contents(baseline_path), "fray baseline 2\n");
}

static void a_test_has_a_baseline_of_its_own(void **state) {
    (void)state;
    const char *source = "fray.test('Falls fast', function() " PROBED "s:advance(5 / 60) end)";
    put("scene/main.falls_fast.baseline", sample("version_1.baseline"));
    assert_runs(source);
    assert_int_equal(fray_script_run_test(script, 0, &error), FRAY_TEST_PASSED);
    set_option("slip=1");
    assert_runs("fray.params { slip = 0 } fray.test('Falls fast', function() " PROBED
                "s:advance(5 / 60) end)");
    assert_int_equal(fray_script_run_test(script, 0, &error), FRAY_TEST_FAILED);
    assert_error(FRAY_ERROR_INPUT, "frame 4");
}

static void baselines_refuse_misuse(void **state) {
    (void)state;
    def.update_baselines = true;
    assert_refused("fray.scene():baseline { file = 'main.lua' }", "end in .baseline");
    assert_refused("fray.scene():baseline { file = '../a.baseline' }", "the script's folder");
    assert_refused("fray.scene():baseline()", "add a scene:probe");
    assert_refused("fray.scene():baseline() fray.scene():baseline()", "already uses");
    assert_refused("local s = fray.scene() s:probe('x', function() return 0 / 0 end) s:step()",
                   "returned NaN");
}

#define SCORES "{ best = { 12.5, 0.1 + 0.2 }, ['last player'] = 'Zoë \"Z\"\\n', muted = false }"

static void data_is_saved_as_version_1(void **state) {
    (void)state;
    assert_runs("expect.equal(fray.storage.load('scores', 7), 7) assert(fray.storage.save('scores', " SCORES
                "))");
    const char *expected = sample("version_1.save");
    assert_string_equal(contents(save_path), expected);
    assert_runs("expect.equal(fray.storage.load('scores'), " SCORES ")");
}

static void random_data_comes_back_the_same(void **state) {
    (void)state;
    assert_runs(
        "local function value(depth) local kind = math.random(depth < 3 and 4 or 3)"
        "  if kind == 1 then return (math.random() - 0.5) * 10 ^ math.random(-300, 300) end "
        "  if kind == 2 then return string.char(math.random(0, 255), math.random(0, 255), 49) end "
        "  if kind == 3 then return math.random(2) == 1 end "
        "  local t = {} for _ = 1, math.random(0, 6) do t[value(3)] = value(depth + 1) end return t end "
        "local data = {} for i = 1, 500 do data[i] = value(1) end "
        "assert(fray.storage.save('scores', data)) expect.equal(fray.storage.load('scores'), data)");
}

static void a_damaged_save_is_kept_and_never_run(void **state) {
    (void)state;
    const char *damaged = "fray storage 1\n{\n  best = error('ran'),\n}";
    put(save_path, damaged);
    assert_runs(
        "local data, problem = fray.storage.load('scores', 7) assert(data == 7 and problem:find('line 3'))"
        "assert(fray.storage.save('scores', { 1 })) expect.equal(fray.storage.load('scores'), { 1 })");
    assert_string_equal(contents("saves/scores.save.damaged-1"), damaged);
}

static void a_newer_save_is_left_alone(void **state) {
    (void)state;
    put(save_path, "fray storage 2\n");
    assert_runs("assert(select(2, fray.storage.load('scores')):find('newer') and not "
                "fray.storage.save('scores', {}))");
    assert_string_equal(contents(save_path), "fray storage 2\n");
}

static void only_plain_data_is_saved(void **state) {
    (void)state;
    assert_refused("fray.storage.save('scores', { a = { print } })", "data.a[1] is a function");
    assert_refused("fray.storage.save('scores', { 0 / 0 })", "NaN");
    assert_refused("local t = {} t.t = t fray.storage.save('scores', t)", "holds itself");
    assert_refused("fray.storage.save('../scores', {})", "'name' must be");
    assert_int_not_equal(access("saves", F_OK), 0);
}

static void scripts_of_one_name_have_their_own_saves(void **state) {
    (void)state;
    def.save_folder = NULL;
    assert_int_equal(setenv("XDG_DATA_HOME", scratch_folder, 1), 0);
    assert_runs("assert(fray.storage.save('scores', { 1 }))");
    assert_int_equal(access("fray", F_OK), 0);
    assert_runs("assert(fray.storage.load('scores'))");
    def.path = "other/main.lua";
    assert_runs("assert(not fray.storage.load('scores'))");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRIPT_TEST(a_baseline_is_written_as_version_1),
        SCRIPT_TEST(a_difference_names_its_first_frame),
        SCRIPT_TEST(a_run_cut_short_neither_fails_nor_writes),
        SCRIPT_TEST(a_damaged_or_newer_baseline_fails),
        SCRIPT_TEST(a_test_has_a_baseline_of_its_own),
        SCRIPT_TEST(baselines_refuse_misuse),
        SCRIPT_TEST(data_is_saved_as_version_1),
        SCRIPT_TEST(random_data_comes_back_the_same),
        SCRIPT_TEST(a_damaged_save_is_kept_and_never_run),
        SCRIPT_TEST(a_newer_save_is_left_alone),
        SCRIPT_TEST(only_plain_data_is_saved),
        SCRIPT_TEST(scripts_of_one_name_have_their_own_saves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
