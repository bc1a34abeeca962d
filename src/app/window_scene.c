// The scene in the window: loading it again, stepping it, going back, and what happens when any of that
// fails.
#include "app/window_state.h"

#include "base/machine.h"
#include "script/interrupt.h"
#include <stdio.h>
#include <string.h>

enum { SLOWEST_PACE = -5, FASTEST_PACE = 2 };

static void clear_problem(FrayWindow *window) {
    window->problem.kind = FRAY_ERROR_NONE;
    window->stale = false;
    free(window->source);
    window->source = NULL;
}

// A run with a number of frames may have nobody watching it, so it ends at once.
static void show_problem(FrayWindow *window) {
    window->failed = window->def->frames >= 0 || fray_interrupted();
    if (window->failed) return;
    clear_problem(window);
    window->problem = *window->error;
    window->changed = true;
    fray_window_drop(window);
    fray_problem_locate(window);
    fprintf(stderr, "fray: %s\n", window->problem.message);
}

bool fray_window_check(FrayWindow *window, bool sound) {
    if (sound) return true;
    show_problem(window);
    // A state that has diverged is no picture.
    int last = window->timeline.moments.count - 1;
    if (window->problem.kind == FRAY_ERROR_DIVERGED)
        window->wrecked = last < 0 || !fray_timeline_visit(&window->timeline, *window->script, last, NULL);
    return false;
}

void fray_window_refuse(FrayWindow *window) {
    show_problem(window);
    window->stale = true;
}

// A scene that starts empty is framed when its first body comes.
void fray_window_place_camera(FrayWindow *window) {
    FrayView *view = view_of(window);
    fray_view_frame(view, world_in(window));
    (window->framed ? fray_orbit_apply : fray_orbit_start)(&window->orbit, &view->camera);
    window->framed = view->camera_placed;
}

static void set_title(const FrayWindow *window, const char *name) {
    char title[256];
    snprintf(title, sizeof title, "%.200s%sFray", name ? name : "", name && *name ? " - " : "");
    glfwSetWindowTitle(window->screen.handle, title);
}

void fray_window_begin(FrayWindow *window) {
    set_title(window, *window->script ? fray_script_title(*window->script) : window->def->script->path);
    if (!*window->script) return;
    clear_problem(window);
    fray_script_set_width(*window->script, window->screen.width);
    window->paused &= !window->ended;
    window->ended = window->framed = window->wrecked = window->rewound = false;
    window->changed = true;
    window->frames = window->steps_wanted = 0;
    window->seek_wanted = -1;
    window->due = fray_clock();
    fray_window_place_camera(window);
    if (fray_window_check(window, fray_tuning_read(&window->tuning, *window->script, window->error)))
        fray_timeline_note(&window->timeline, *window->script, true);
}

void fray_window_reload(FrayWindow *window) {
    FrayScriptDef def = *window->def->script;
    def.tweaks = window->tuning.tweaks.items;
    def.tweak_count = window->tuning.tweaks.count;
    if (def.sources) fray_sources_free(def.sources);
    window->reload_wanted = window->sidebar.changed = false;
    double start = fray_clock();
    FrayScript *fresh = fray_script_open(&def, window->error);
    window->load_seconds = fray_clock() - start;
    if (!fresh || !fray_script_world(fresh)) {
        if (fresh)
            fray_error_set(window->error, FRAY_ERROR_INPUT, "%s returns no scene; end it with `return scene`",
                           def.path);
        fray_script_close(fresh);
        fray_window_refuse(window);
        return;
    }
    fray_window_drop(window);
    fray_timeline_cut(&window->timeline, *window->script, -1);
    fray_script_close(*window->script);
    *window->script = fresh;
    fray_window_begin(window);
}

bool fray_window_is_over(const FrayWindow *window) {
    return window->failed || fray_interrupted() ||
           (is_running(window) && fray_script_stopped(*window->script)) ||
           (window->def->frames >= 0 && window->frames >= window->def->frames);
}

void fray_window_branch(FrayWindow *window) {
    fray_timeline_cut(&window->timeline, *window->script, fray_world_frame(world_in(window)));
}

static bool step_and_time(FrayWindow *window) {
    const FrayStats *stats = fray_world_stats(world_in(window)), before = *stats;
    double start = fray_clock();
    if (!fray_script_step(*window->script, window->error)) return false;
    for (int stage = 0; stage < FRAY_STAGE_COUNT; stage++)
        note_cost(window, stage, max_of(stats->stage_seconds[stage] - before.stage_seconds[stage], 0));
    note_cost(window, FRAY_COST_SCRIPT,
              fray_clock() - start - max_of(stats->step_seconds - before.step_seconds, 0));
    return true;
}

void fray_window_step(FrayWindow *window) {
    FrayScript *script = *window->script;
    const FrayWorld *world = world_in(window);
    double end = fray_script_duration(script) - 1e-6 / fray_world_settings(world)->fps,
           before = fray_world_time(world);
    FraySight sight = sight_of(window);
    fray_window_branch(window);
    if (window->rewound && !fray_window_check(window, fray_script_let_go(script, window->error))) return;
    window->rewound = false;
    fray_tools_pull(&window->tools, &sight, 0);
    if (!fray_window_check(window, step_and_time(window))) return;
    fray_window_place_camera(window);
    window->failed = !fray_capture_frame(window->def->capture, script, window->error) ||
                     !fray_continuity_frame(window->def->continuity, script, window->error);
    window->frames++;
    window->changed = true;
    if (window->def->frames < 0 && before < end && fray_world_time(world) >= end)
        window->paused = window->ended = true;
    double start = fray_clock();
    fray_timeline_note(&window->timeline, script, window->paused);
    note_cost(window, FRAY_COST_REWIND, fray_clock() - start);
}

// Going back undoes an error in a frame, but not one in loading.
static void visit(FrayWindow *window, int64_t frame) {
    FrayTimeline *timeline = &window->timeline;
    if (window->stale || timeline->moments.count == 0) return;
    fray_window_drop(window);
    if (is_running(window)) fray_timeline_note(timeline, *window->script, true);
    int index = fray_timeline_find(timeline, frame);
    if (index < 0 ||
        !fray_window_check(window, fray_timeline_visit(timeline, *window->script, index, window->error)))
        return;
    clear_problem(window);
    window->paused = window->changed = window->rewound = true;
    window->ended = window->wrecked = false;
}

void fray_window_travel(FrayWindow *window) {
    const FrayTimeline *timeline = &window->timeline;
    if (window->seek_wanted >= 0) visit(window, window->seek_wanted);
    window->seek_wanted = -1;
    for (; window->steps_wanted < 0 && *window->script; window->steps_wanted++)
        visit(window, fray_world_frame(world_in(window)) - 1);
    for (; window->steps_wanted > 0 && is_running(window) && !fray_window_is_over(window);
         window->steps_wanted--) {
        int next = fray_timeline_find(timeline, fray_world_frame(world_in(window))) + 1;
        if (next < timeline->moments.count && !window->tools.holding)
            visit(window, timeline->moments.items[next].frame);
        else
            fray_window_step(window);
    }
    window->steps_wanted = 0;
}

void fray_window_toggle_pause(FrayWindow *window) {
    window->paused = !window->paused;
    window->ended = false;
}

void fray_window_change_pace(FrayWindow *window, int change) {
    window->pace = min_int(max_int(window->pace + change, SLOWEST_PACE), FASTEST_PACE);
    window->due = fray_clock();
}
