// What the program sees of a script: errors, settings, input, drawing, counts and tests.
#include "script_harness.h"

static void errors_name_the_line(void **state) {
    (void)state;
    assert_refused("\n\nlocal = 1", "scene/main.lua:3:");
    assert_refused("\nfray.scene { fps = -1 }", "scene/main.lua:2: fray.scene: 'fps'");
    assert_refused("\nfray.vec(1, 2)", "scene/main.lua:2: fray.vec");
    assert_refused("\nerror({ code = 7 })", "scene/main.lua:2: {code = 7}");
    assert_refused("\nerror('bare', 0)", "scene/main.lua:2: bare");
    assert_refused("\nerror()", "scene/main.lua:2: nil");
    assert_refused("\nfray.vec().x = 1", "immutable");
    assert_refused("\nlocal function f() return 1 + f() end f()", "stack overflow");
    assert_refused("\ncoroutine.wrap(function()\nfray.box {}\nend)()", "scene/main.lua:3: fray.box");
    assert_refused("local function f()\nfray.box {}\nend\nf()", "called from scene/main.lua:4");
}

static void errors_name_the_line_of_a_tail_call(void **state) {
    (void)state;
    assert_refused("\n\nreturn fray.scene { fsp = 1 }\n\n", "scene/main.lua:3: fray.scene");
    assert_refused("local function f()\nreturn fray.box {}\nend\nf()", "scene/main.lua:2: fray.box");
    assert_refused("local m = {} function m.f()\nreturn fray.vec(1)\nend\nm.f()",
                   "scene/main.lua:2: fray.vec");
    assert_refused(
        "local s = fray.scene() s:on('step', function()\n\nreturn s:set_damping(-1)\nend)\ns:step()",
        "scene/main.lua:3: scene:set_damping");
}

static void a_long_path_is_given_whole(void **state) {
    (void)state;
    def.path = "a folder whose name is longer than the sixty bytes that Lua keeps of it/main.lua";
    assert_refused("\nlocal x = nil + 1", "a folder whose name is longer");
    assert_refused("\nlocal = 1", "a folder whose name is longer");
}

static void a_callback_fails_its_step(void **state) {
    (void)state;
    assert_runs("local s = fray.scene() s:at(0.02, function()\nerror('late')\nend) return s");
    assert_true(fray_script_step(script, &error));
    assert_false(fray_script_step(script, &error));
    assert_error(FRAY_ERROR_INPUT, "scene/main.lua:2: late");
}

#define DOOMED                                                                                               \
    "local s = fray.scene { fps = 0.01, gravity = { 0, -1e9, 0 } }\n"                                        \
    "local b = s:rigid { shape = fray.sphere { radius = 1 }, mass = 1e-15 }\n"                               \
    "s:on('step', function() b:apply_force { 1e15, 0, 0 } end) "

static void divergence_outlives_pcall(void **state) {
    (void)state;
    assert_runs(DOOMED "return s");
    assert_false(fray_script_step(script, &error));
    assert_error(FRAY_ERROR_DIVERGED, "main.lua:2");
    assert_false(open_source(DOOMED "s:step()"));
    assert_error(FRAY_ERROR_DIVERGED, "scene/main.lua:3");
    assert_false(open_source(DOOMED "pcall(s.step, s)"));
    assert_error(FRAY_ERROR_DIVERGED, "diverged");
    assert_runs(DOOMED "expect.error(function() s:step() end, 'diverged')"
                       "expect.error(function() b:position() end, 'diverged')");
    assert_runs(DOOMED "fray.test('t', function() pcall(s.step, s) end)");
    assert_int_equal(fray_script_run_test(script, 0, &error), FRAY_TEST_FAILED);
    assert_error(FRAY_ERROR_DIVERGED, "diverged");
}

#define PARAMS                                                                                               \
    "local p = fray.params { load = { 5, min = 0, description = 'In kg.' }, bot = false, tag = 'a', "        \
    "model = { default = 'rod', choices = { 'rod', 'csm' } } } "

static void settings_take_their_defaults_type(void **state) {
    (void)state;
    assert_runs(PARAMS "expect.equal(p, { load = 5, bot = false, tag = 'a', model = 'rod' })");
    def.settings = (const char *[]){"load=1", "load=2e1", "bot=true", "tag=7=x", "model=csm"};
    def.setting_count = 5;
    assert_runs(PARAMS "expect.equal(p, { load = 20, bot = true, tag = '7=x', model = 'csm' })");
}

static void bad_settings_are_usage_errors(void **state) {
    (void)state;
    const char *const settings[] = {"load=heavy", "load=-1", "load=nan",  "load=inf", "load=1,5",
                                    "load=",      "load",    "bot=maybe", "model=x",  "laod=1"};
    for (int i = 0; i < COUNT_OF(settings); i++) {
        set_option(settings[i]);
        assert_false(open_source(PARAMS));
        assert_error(FRAY_ERROR_USAGE, "load=5  (a number of at least 0)  In kg.");
    }
    assert_error(FRAY_ERROR_USAGE, "did you mean 'load'?");
    assert_false(open_source("pcall(function() fray.scene():step() end)"));
    assert_error(FRAY_ERROR_USAGE, "It has no parameters");
}

static void bad_declarations_are_script_errors(void **state) {
    (void)state;
    assert_refused("fray.params { load = { 5, mni = 0 } }", "did you mean 'min'?");
    assert_refused("fray.params { load = { 5, max = 1 } }", "the default of 'load'");
    assert_refused("fray.params { load = print }", "a number, boolean or string");
}

static void the_gl_backend_refuses_bodies_without_a_solver(void **state) {
    (void)state;
    const char *source = "fray.scene { backend = 'gl' }:strand { from = { 0, 0, 0 }, to = { 1, 0, 0 } }";
    assert_refused(source, "strand 'main.lua:1' has no solver on the gl back end");
    def.backend = "cpu";
    assert_runs(source);
    def.backend = "gl";
    assert_runs("fray.scene():collider { shape = fray.plane {} }");
    assert_refused("fray.scene():rigid { shape = fray.sphere { radius = 1 } }",
                   "no solver on the gl back end");
}

static void input_is_counted_and_reported(void **state) {
    (void)state;
    assert_runs("local s = fray.scene { title = 'T', duration = 2 }"
                "s:on('click', function(e) s:report { x = e.x, ahead = e.direction:length() } end)"
                "s:on('key', function(e) if e.key == 'q' then s:stop() end end)"
                "s:on('finish', function() s:emit('done') end) return s");
    assert_string_equal(fray_script_title(script), "T");
    assert_true(fray_script_duration(script) == 2 && !fray_script_stopped(script));
    const FrayInput inputs[] = {{FRAY_INPUT_CLICK, "left", true, .x = 30},
                                {FRAY_INPUT_CLICK, "left", false, .x = 40},
                                {FRAY_INPUT_SCROLL, .scroll = 1},
                                {FRAY_INPUT_KEY, "q", .down = true}};
    for (int i = 0; i < COUNT_OF(inputs); i++) assert_true(fray_script_input(script, &inputs[i], &error));
    assert_true(fray_script_stopped(script) && fray_script_finish(script, &error));

    const char *const names[] = {"click", "done", "finish", "key", "release", "scroll"};
    FrayEventCount event;
    for (int i = 0; i < COUNT_OF(names); i++) {
        assert_true(fray_script_event_count(script, i, &event));
        assert_string_equal(event.name, names[i]);
        assert_int_equal(event.count, 1);
    }
    assert_false(fray_script_event_count(script, COUNT_OF(names), &event));
    const char *name = NULL;
    double value = 0;
    assert_true(fray_script_figure(script, 1, &name, &value) && value == 30);
    assert_string_equal(name, "x");
    assert_false(fray_script_figure(script, 2, &name, &value));
}

static void draw_fills_the_hud(void **state) {
    (void)state;
    assert_runs("local s, kept = fray.scene() s:on('draw', function(hud) kept = hud "
                "hud:text(42, hud.width, hud.height, { align = 'right', color = '#ff000080', opacity = 0.5 })"
                "hud:bar(0, 0, 200, 10, 0.25) hud:line(1, 2, 11, 22) hud:circle(0, 0, 3) hud:rect(0, 0, 1, 1)"
                "end) s:on('step', function() kept:rect(0, 0, 1, 1) end) return s");
    fray_script_set_width(script, 960);
    FrayHud hud = {0};
    assert_true(fray_script_draw(script, &hud, &error));
    assert_int_equal(hud.items.count, 6);
    const FrayHudItem *items = hud.items.items;
    assert_string_equal(hud.text.items + items[0].text, "42");
    assert_true(items[0].x == 960 && items[0].y == 720 && items[0].align == FRAY_ALIGN_RIGHT);
    assert_true(items[0].color[0] == 1 && items[0].color[3] == 64.0 / 255);
    assert_true(items[1].width == 200 && items[2].width == 50);
    assert_true(items[3].width == 10 && items[3].height == 20 && items[4].radius == 3);
    fray_hud_free(&hud);
    assert_false(fray_script_step(script, &error));
    assert_error(FRAY_ERROR_INPUT, "only within the 'draw' callback");
}

static void tests_pass_fail_and_skip(void **state) {
    (void)state;
    assert_runs("fray.test('good', function() expect.less(1, 2) end)\n"
                "fray.test('bad', function()\nreturn expect.near(1, 2, { abs = 0.5 })\nend)\n"
                "fray.test('idle', function() fray.skip('no data') end)");
    assert_null(fray_script_world(script));
    assert_int_equal(fray_script_test_count(script), 3);
    assert_string_equal(fray_script_test_name(script, 1), "bad");
    assert_int_equal(fray_script_test_line(script, 1), 2);
    assert_int_equal(fray_script_run_test(script, 1, &error), FRAY_TEST_FAILED);
    assert_error(FRAY_ERROR_INPUT, "scene/main.lua:3: expected 2 within 0.5, actual 1");
    assert_int_equal(fray_script_run_test(script, 0, &error), FRAY_TEST_PASSED);
    assert_string_equal(error.message, "expected less than 2, actual 1");
    assert_int_equal(fray_script_run_test(script, 2, &error), FRAY_TEST_SKIPPED);
    assert_string_equal(error.message, "no data");

    assert_runs("fray.skip('all of it') error('not reached')");
    assert_int_equal(fray_script_run_test(script, 0, &error), FRAY_TEST_SKIPPED);
    assert_refused("fray.test('a', print) fray.test('a', print)", "already a test named 'a'");
}

static void random_numbers_repeat(void **state) {
    (void)state;
    assert_false(open_source("error(math.random() .. '')"));
    FrayError first = error;
    assert_false(reopen());
    assert_string_equal(error.message, first.message);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRIPT_TEST(errors_name_the_line),
        SCRIPT_TEST(errors_name_the_line_of_a_tail_call),
        SCRIPT_TEST(a_long_path_is_given_whole),
        SCRIPT_TEST(a_callback_fails_its_step),
        SCRIPT_TEST(divergence_outlives_pcall),
        SCRIPT_TEST(settings_take_their_defaults_type),
        SCRIPT_TEST(bad_settings_are_usage_errors),
        SCRIPT_TEST(bad_declarations_are_script_errors),
        SCRIPT_TEST(the_gl_backend_refuses_bodies_without_a_solver),
        SCRIPT_TEST(input_is_counted_and_reported),
        SCRIPT_TEST(draw_fills_the_hud),
        SCRIPT_TEST(tests_pass_fail_and_skip),
        SCRIPT_TEST(random_numbers_repeat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
