// What the workbench asks of a script: noticing saves, parameters, the console and rewinding variables.
#include "script/live.h"
#include "script/series.h"
#include "script_harness.h"

static void assert_reply(const char *line, const char *wanted) {
    char *reply = NULL;
    assert_true(fray_script_evaluate(script, line, &reply, &error));
    assert_string_equal(reply ? reply : "(more)", wanted);
    free(reply);
}

static void assert_names(const char *line, const char *wanted) {
    char *names = fray_script_complete(script, line);
    assert_string_equal(names ? names : "", wanted);
    free(names);
}

static int polls_until_change(FraySources *sources) {
    for (int count = 1; count < 100; count++)
        if (fray_sources_poll(sources)) return count;
    return 0;
}

static void a_save_counts_once_and_only_when_it_seems_complete(void **state) {
    (void)state;
    FraySources sources = {0};
    def.sources = &sources;
    put("scene/parts/a.lua", "return 1");
    assert_runs("require 'parts.a'");
    assert_int_equal(polls_until_change(&sources), 0);

    assert_int_equal(truncate("scene/parts/a.lua", 0), 0);
    for (int i = 0; i < 10; i++) assert_false(fray_sources_poll(&sources));
    put("scene/parts/a.lua", "return 2");
    assert_int_equal(polls_until_change(&sources), 2);
    assert_int_equal(polls_until_change(&sources), 0);

    assert_int_equal(remove(def.path), 0);
    assert_true(polls_until_change(&sources) > 10);
    fray_sources_free(&sources);
}

static void tweaks_outrank_settings_unless_they_no_longer_suit(void **state) {
    (void)state;
    def.tweaks = (FrayTweak[]){{"a", "0.1", "1"}, {"b", "50", "2"}, {"c", "7", "99"}, {"gone", "1", "1"}};
    def.tweak_count = 4;
    set_option("a=3");
    assert_runs("p = fray.params { a = 1, b = { 2, max = 9, live = true }, c = { 3, choices = { 3, 7 } } }");
    assert_reply("p.a, p.b, p.c", "0.1\t2\t3");
    assert_true(fray_script_set_parameter(script, "b", "8", &error));
    assert_reply("p.b", "8");

    FrayParameters list = {0};
    assert_true(fray_script_parameters(script, &list, &error));
    assert_int_equal(list.count, 3);
    assert_true(list.items[1].live && list.items[1].max == 9 && isnan(list.items[1].min));
    assert_string_equal(list.items[1].value, "8");
    assert_string_equal(list.items[2].choices.items[1], "7");
    fray_parameters_free(&list);
}

static void the_console_sees_and_sets_the_scripts_variables(void **state) {
    (void)state;
    def.console = true;
    assert_runs("local world, rate, total = fray.scene {}, 1, 0\n"
                "local ball = world:rigid { shape = fray.sphere { radius = 1 }, mass = 4 }\n"
                "world:on('step', function() total = total + rate end) return world");
    assert_reply("ball:mass(), scene == world", "4\ttrue");
    assert_reply("rate = 5", "");
    assert_true(fray_script_step(script, &error));
    assert_reply("total", "5");
    assert_reply("local kept = { 1, a = 2 }\n", "");
    assert_reply("kept", "{1, a = 2}");
    assert_reply("if true then", "(more)");
    assert_reply("error('no')", "console:1: no");
    assert_reply("debug, io.popen, getmetatable(getfenv(1)), (io.open('../outside', 'w'))",
                 "nil\tnil\tconsole\tnil");
    assert_names("x = ba", "ball");
    assert_names("ball:apply_i", "apply_impulse");
    assert_names("fray.sp", "sphere");
    assert_names("math.sin", "sin\nsinh");
    assert_names("nothing.at.a", "");
    assert_true(fray_script_step(script, &error));
}

static void variables_and_tables_go_back_in_place(void **state) {
    (void)state;
    assert_runs("local scene, count, game = fray.scene {}, 0, { log = {}, first = true } game.self = game\n"
                "scene:on('step', function() count = count + 1 game.log[count] = count game.first = nil\n"
                "  late = true end) alias = game.log return scene");
    FrayLocals start, later;
    assert_true(fray_script_keep_locals(script, &start, &error));
    for (int i = 0; i < 3; i++) assert_true(fray_script_step(script, &error));
    assert_true(fray_script_keep_locals(script, &later, &error));
    assert_true(later.size > start.size);
    assert_true(fray_script_restore_locals(script, start, &error));
    assert_reply("count, #alias, game.first, late", "0\t0\ttrue\tnil");
    assert_true(fray_script_restore_locals(script, later, &error));
    assert_reply("count, #alias, game.first, late", "3\t3\tnil\ttrue");
}

static void a_plot_is_thinned_but_keeps_a_spike(void **state) {
    (void)state;
    assert_runs("local scene = fray.scene {}\n"
                "scene:probe('x', function() return scene:frame() == 1502 and 9 or 0 end)\n"
                "scene:advance(30) return scene");
    FraySeriesList list = {0};
    assert_true(fray_script_recent_probes(script, &list, &error));
    const FraySeries *series = list.items;
    double peak = 0;
    for (int i = 0; i < series->samples.count; i++) peak = max_of(peak, series->samples.items[i].actual);
    assert_true(peak == 9 && series->samples.count < 310);
    assert_float_equal(series->samples.items[0].time, 20, 0.1);
    assert_float_equal(series->samples.items[series->samples.count - 1].time, 30, 1e-6);
    fray_series_free(&list);
}

int main(void) {
    const struct CMUnitTest tests[] = {SCRIPT_TEST(a_save_counts_once_and_only_when_it_seems_complete),
                                       SCRIPT_TEST(tweaks_outrank_settings_unless_they_no_longer_suit),
                                       SCRIPT_TEST(the_console_sees_and_sets_the_scripts_variables),
                                       SCRIPT_TEST(variables_and_tables_go_back_in_place),
                                       SCRIPT_TEST(a_plot_is_thinned_but_keeps_a_spike)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
