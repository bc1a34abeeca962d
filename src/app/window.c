// The window's life and its loop: input, steps in real time, a picture.
#include "app/window_state.h"

#include "app/workbench/console.h"
#include "base/machine.h"
#include "gl/context.h"
#include <stdio.h>
#include <string.h>

// In seconds. Time that is owed beyond MAX_DEBT is forgiven, so a slow scene plays slowly and stays
// responsive.
#define MAX_DEBT 0.2
#define MAX_STEPPING 0.06 // between two pictures
#define SETTLE_TIME 0.3   // of stillness, after which the picture is drawn again at the best quality
#define HINT_TIME 6.0
#define POLL_TIME 0.05 // between two looks at the script's files

enum { REWIND_MEGABYTES = 128 };

typedef struct Loop {
    FrayWindow window;
    FrayConsole *console;
    double last_picture, last_poll;
    FrayQuality quality;
    bool adapts, settled;
    int strain; // counts up while pictures are slow, and down while they are quick
    int drops;  // of the quality, so far
} Loop;

static bool choose_quality(Loop *loop, FrayError *error) {
    static const char *const names[] = {[FRAY_QUALITY_BEST] = "best",
                                        [FRAY_QUALITY_FAST] = "fast",
                                        [FRAY_QUALITY_REDUCED] = "reduced",
                                        [FRAY_QUALITY_LEAST] = "least"};
    const char *chosen = getenv("FRAY_QUALITY");
    if (!chosen || !*chosen) {
        loop->adapts = fray_gl_is_software();
        loop->quality = loop->adapts ? FRAY_QUALITY_FAST : FRAY_QUALITY_BEST;
        return true;
    }
    for (int i = 0; i < COUNT_OF(names); i++) {
        loop->quality = (FrayQuality)i;
        if (strcmp(chosen, names[i]) == 0) return true;
    }
    return fray_fail(error, FRAY_ERROR_USAGE, "FRAY_QUALITY must be best, fast, reduced or least, not '%s'",
                     chosen);
}

// Each step down doubles the wait for a step up, so the quality soon stops hunting between two levels.
static void adapt_quality(Loop *loop, double seconds) {
    enum { PATIENCE = 12 };
    if (seconds > 0.050)
        loop->strain = max_int(loop->strain, 0) + 1;
    else if (seconds < 0.034)
        loop->strain = min_int(loop->strain, 0) - 1;
    else
        loop->strain = 0;
    if (loop->strain >= PATIENCE && loop->quality < FRAY_QUALITY_LEAST) {
        loop->quality++;
        loop->drops = min_int(loop->drops + 1, 10);
        loop->strain = 0;
    }
    if (loop->strain <= -(PATIENCE << loop->drops) && loop->quality > FRAY_QUALITY_FAST) {
        loop->quality--;
        loop->strain = 0;
    }
}

static bool choose_budget(FrayTimeline *timeline, FrayError *error) {
    const char *chosen = getenv("FRAY_REWIND_MB");
    char *end = NULL;
    double megabytes = chosen && *chosen ? strtod(chosen, &end) : REWIND_MEGABYTES;
    if ((end && *end) || !(megabytes >= 0 && megabytes <= 1e6))
        return fray_fail(error, FRAY_ERROR_USAGE,
                         "FRAY_REWIND_MB must be a number from 0 to 1000000, not '%s'", chosen);
    timeline->budget = (size_t)(megabytes * (1 << 20));
    return true;
}

static bool is_playing(const FrayWindow *window) { return is_running(window) && !window->paused; }

static void catch_up(FrayWindow *window) {
    fray_window_travel(window);
    double now = fray_clock();
    window->due = is_playing(window) ? max_of(window->due, now - MAX_DEBT) : now;
    while (is_playing(window) && !fray_window_is_over(window) && window->due <= now &&
           fray_clock() - now < MAX_STEPPING) {
        fray_window_step(window);
        window->due += 1 / (fray_world_settings(world_in(window))->fps * speed_of(window));
    }
    window->timeline.hurried = fray_clock() - now >= MAX_STEPPING;
}

static void draw_script(FrayWindow *window) {
    fray_script_set_width(*window->script, window->screen.width);
    fray_window_place_camera(window);
    if (!fray_window_check(window, fray_script_draw(*window->script, &window->screen.hud, window->error)))
        fray_hud_clear(&window->screen.hud);
}

static bool show(Loop *loop, FrayQuality quality) {
    FrayWindow *window = &loop->window;
    FrayScreen *screen = &window->screen;
    window->changed = false;
    loop->settled = !loop->adapts || quality == FRAY_QUALITY_BEST;
    loop->last_picture = fray_clock();
    if (!fray_screen_begin(screen)) return true;
    if (is_running(window)) draw_script(window);
    if (window->failed) return false;
    const FrayWorld *world = window->wrecked ? NULL : world_in(window);
    if (world) fray_window_place_camera(window);
    double start = fray_clock();
    bool gathered = fray_heatmap_gather(
        &window->heatmap, world, world && window->overlay ? fray_overlay_names[window->overlay] : NULL);
    fray_window_interface(window, true);
    if (!gathered || window->ui.failed) return fray_out_of_memory(window->error);

    fray_renderer_set_quality(screen->renderer, quality);
    fray_renderer_set_heatmap(screen->renderer, &window->heatmap);
    bool shown = fray_screen_show(screen, world, world ? view_of(window) : NULL, window->error);
    loop->last_picture = fray_clock();
    if (quality == loop->quality) note_cost(window, FRAY_COST_PICTURE, loop->last_picture - start);
    if (!loop->settled) adapt_quality(loop, loop->last_picture - start);
    return shown;
}

static void wait_for_work(Loop *loop) {
    FrayWindow *window = &loop->window;
    bool playing = is_playing(window);
    double left = window->changed ? 0 : playing ? min_of(window->due - fray_clock(), POLL_TIME) : POLL_TIME;
    if (left > 0)
        glfwWaitEventsTimeout(left);
    else
        glfwPollEvents();
    // The time spent paused isn't owed.
    if (!playing) window->due = fray_clock();
}

static void look_for_saves(Loop *loop) {
    FrayWindow *window = &loop->window;
    FraySources *sources = window->def->script->sources;
    double now = fray_clock();
    if (now < loop->last_poll + POLL_TIME) return;
    loop->last_poll = now;
    if (sources && fray_sources_poll(sources)) {
        fray_window_reload(window);
        if (is_running(window)) fray_window_notify(window, "Reloaded");
    }
    if (*window->notice && now > window->notice_until) {
        *window->notice = 0;
        window->changed = true;
    }
}

// After an error in a callback the scene can still be looked into.
static void serve_console(Loop *loop) {
    FrayWindow *window = &loop->window;
    bool ran, usable = *window->script && !window->wrecked;
    fray_window_check(
        window, fray_console_serve(loop->console, usable ? *window->script : NULL, &ran, window->error));
    if (ran && is_running(window)) fray_window_branch(window);
    window->changed |= ran;
}

static bool play(Loop *loop) {
    FrayWindow *window = &loop->window;
    if (!*window->script) fray_window_refuse(window);
    fray_window_begin(window);
    fray_window_listen(window);
    // The first picture waits for its shaders, and the scene's time starts after it.
    window->hint_until = INFINITY;
    if (window->failed || !show(loop, loop->quality)) return false;
    window->due = fray_clock();
    window->hint_until = window->due + HINT_TIME;
    while (!fray_window_is_over(window)) {
        wait_for_work(loop);
        if (window->failed || glfwWindowShouldClose(window->screen.handle)) break;
        look_for_saves(loop);
        if (window->reload_wanted) fray_window_reload(window);
        serve_console(loop);
        catch_up(window);
        if (window->failed) break;
        bool still =
            !is_playing(window) && !loop->settled && fray_clock() >= loop->last_picture + SETTLE_TIME;
        if ((window->changed || still) && !show(loop, window->changed ? loop->quality : FRAY_QUALITY_BEST))
            return false;
    }
    if (!window->failed && has_problem(window)) *window->error = window->problem;
    return is_running(window);
}

bool fray_window_run(const FrayWindowDef *def, FrayScript **script, FrayError *error) {
    Loop loop = {.window = {.def = def, .script = script, .error = error, .seek_wanted = -1}};
    FrayWindow *window = &loop.window;
    bool played = (def->frames >= 0 || choose_budget(&window->timeline, error)) &&
                  fray_screen_open(&window->screen, def->width, def->height, error) &&
                  choose_quality(&loop, error);
    if (played && def->script->console) loop.console = fray_console_open(glfwPostEmptyEvent);
    window->has_console = loop.console != NULL;
    if (loop.console) fputs("Type Lua here to run it in the scene; Tab completes names.\n", stderr);
    played = played && play(&loop);

    fray_console_close(loop.console);
    fray_window_drop(window);
    fray_timeline_cut(&window->timeline, *script, -1);
    fray_tuning_free(&window->tuning);
    fray_heatmap_free(&window->heatmap);
    fray_ui_free(&window->ui);
    free(window->source);
    if (window->screen.adopted) fray_capture_leave_context(def->capture);
    fray_screen_close(&window->screen);
    return played;
}
