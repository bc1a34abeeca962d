// The window's life and its loop: input, steps in real time, a picture.
#include "app/window_state.h"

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

typedef struct Loop {
    FrayWindow window;
    FrayRenderer *renderer;
    FrayHud hud;
    int64_t frames; // since the script was loaded
    double due;     // the clock's reading when the next frame should be shown
    double opened, last_picture;
    bool framed;
    FrayQuality quality;
    bool adapts, settled;
    int strain; // counts up while pictures are slow, and down while they are quick
    int drops;  // of the quality, so far
} Loop;

static bool glfw_failure(FrayError *error, const char *what) {
    const char *description = NULL;
    glfwGetError(&description);
    return fray_fail(error, FRAY_ERROR_SYSTEM, "%s%s", what,
                     description ? description : "GLFW gave no reason");
}

static void set_hints(bool visible) {
    // A thread can't hold a headless context and a window's at once.
    fray_gl_abandon();
    glfwDefaultWindowHints();
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_DEPTH_BITS, 0);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    glfwWindowHint(GLFW_ALPHA_BITS, 0);
    glfwWindowHint(GLFW_SCALE_TO_MONITOR, GLFW_TRUE);
    glfwWindowHint(GLFW_VISIBLE, visible);
    glfwWindowHintString(GLFW_X11_CLASS_NAME, "Fray");
    glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "fray");
}

bool fray_window_available(FrayError *reason) {
    if (!glfwInit()) return glfw_failure(reason, "");
    // A display without GL is as good as none.
    set_hints(false);
    bool opened = glfwCreateWindow(64, 64, "", NULL, NULL) || glfw_failure(reason, "");
    glfwTerminate();
    return opened;
}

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

// A scene that starts empty is framed when its first body comes.
static void place_camera(Loop *loop) {
    FrayView *view = view_of(&loop->window);
    fray_view_frame(view, fray_script_world(*loop->window.script));
    (loop->framed ? fray_orbit_apply : fray_orbit_start)(&loop->window.orbit, &view->camera);
    loop->framed = view->camera_placed;
}

static void begin_scene(Loop *loop) {
    FrayWindow *window = &loop->window;
    const char *name = fray_script_title(*window->script);
    char title[256];
    snprintf(title, sizeof title, "%.200s%sFray", name ? name : "", name && *name ? " - " : "");
    glfwSetWindowTitle(window->handle, title);
    fray_script_set_width(*window->script, window->width);
    window->paused &= !window->ended;
    window->ended = window->reset_wanted = loop->framed = false;
    window->changed = true;
    loop->frames = 0;
    loop->due = fray_clock();
    place_camera(loop);
}

static bool reset(Loop *loop) {
    FrayWindow *window = &loop->window;
    FrayScript *fresh = fray_script_open(window->def->script, window->error);
    if (!fresh) return false;
    if (!fray_script_world(fresh)) {
        fray_script_close(fresh);
        return fray_fail(window->error, FRAY_ERROR_INPUT, "%s no longer returns a scene",
                         window->def->script->path);
    }
    fray_script_close(*window->script);
    *window->script = fresh;
    begin_scene(loop);
    return true;
}

static bool is_over(const Loop *loop) {
    const FrayWindow *window = &loop->window;
    return fray_script_stopped(*window->script) ||
           (window->def->frames >= 0 && loop->frames >= window->def->frames);
}

static double frame_time(const Loop *loop) {
    return 1 / fray_world_settings(fray_script_world(*loop->window.script))->fps;
}

static bool step(Loop *loop) {
    FrayWindow *window = &loop->window;
    const FrayWorld *world = fray_script_world(*window->script);
    double end = fray_script_duration(*window->script) - 1e-6 * frame_time(loop),
           before = fray_world_time(world);
    if (!fray_script_step(*window->script, window->error)) return false;
    place_camera(loop);
    if (!fray_capture_frame(window->def->capture, *window->script, window->error)) return false;
    loop->frames++;
    window->changed = true;
    if (window->def->frames < 0 && before < end && fray_world_time(world) >= end)
        window->paused = window->ended = true;
    return true;
}

static bool catch_up(Loop *loop) {
    FrayWindow *window = &loop->window;
    for (; window->steps_wanted > 0 && !is_over(loop); window->steps_wanted--)
        if (!step(loop)) return false;
    double now = fray_clock();
    loop->due = window->paused ? now : max_of(loop->due, now - MAX_DEBT);
    while (!window->paused && !is_over(loop) && loop->due <= now && fray_clock() - now < MAX_STEPPING) {
        if (!step(loop)) return false;
        loop->due += frame_time(loop);
    }
    return true;
}

static bool show(Loop *loop, FrayQuality quality) {
    FrayWindow *window = &loop->window;
    int width = 0, height = 0;
    glfwGetFramebufferSize(window->handle, &width, &height);
    window->changed = false;
    loop->settled = !loop->adapts || quality == FRAY_QUALITY_BEST;
    loop->last_picture = fray_clock();
    if (width < 1 || height < 1 || glfwGetWindowAttrib(window->handle, GLFW_ICONIFIED)) return true;
    window->width = (double)FRAY_HUD_HEIGHT * width / height;
    fray_script_set_width(*window->script, window->width);
    fray_hud_clear(&loop->hud);
    place_camera(loop);
    if (!fray_script_draw(*window->script, &loop->hud, window->error)) return false;
    place_camera(loop);
    double start = fray_clock();
    if (!fray_window_status(window, &loop->hud, clamp_to(loop->opened + HINT_TIME - start, 0, 1)))
        return fray_out_of_memory(window->error);

    fray_renderer_set_quality(loop->renderer, quality);
    if (!fray_renderer_draw(loop->renderer, fray_script_world(*window->script), view_of(window), &loop->hud,
                            width, height, window->error))
        return false;
    fray_renderer_present(loop->renderer);
    glfwSwapBuffers(window->handle);
    loop->last_picture = fray_clock();
    if (!loop->settled) adapt_quality(loop, loop->last_picture - start);
    return true;
}

static void wait_for_work(Loop *loop) {
    double until = !loop->window.paused ? loop->due
                   : loop->settled      ? INFINITY
                                        : loop->last_picture + SETTLE_TIME;
    double left = min_of(until - fray_clock(), 1);
    if (left > 0)
        glfwWaitEventsTimeout(left);
    else
        glfwPollEvents();
    // The time spent paused isn't owed.
    if (until != loop->due) loop->due = fray_clock();
}

static bool play(Loop *loop) {
    FrayWindow *window = &loop->window;
    int width = 0, height = 0;
    glfwGetFramebufferSize(window->handle, &width, &height);
    window->width = (double)FRAY_HUD_HEIGHT * max_int(width, 1) / max_int(height, 1);
    loop->opened = fray_clock();
    begin_scene(loop);
    fray_window_listen(window);
    // The first picture waits for its shaders, and the scene's time starts after it.
    if (!show(loop, loop->quality)) return false;
    loop->due = loop->opened = fray_clock();
    while (!is_over(loop)) {
        wait_for_work(loop);
        if (window->failed || (window->reset_wanted && !reset(loop))) return false;
        if (glfwWindowShouldClose(window->handle)) break;
        if (!catch_up(loop)) return false;
        bool still = window->paused && !loop->settled && fray_clock() >= loop->last_picture + SETTLE_TIME;
        if ((window->changed || still) && !show(loop, window->changed ? loop->quality : FRAY_QUALITY_BEST))
            return false;
    }
    return true;
}

static bool play_in_context(Loop *loop, FrayError *error) {
    glfwMakeContextCurrent(loop->window.handle);
    if (!fray_gl_adopt(glfwGetProcAddress, error)) return false;
    glfwSwapInterval(1);
    loop->renderer = fray_renderer_create(error);
    bool played = loop->renderer && choose_quality(loop, error) && play(loop);
    fray_renderer_destroy(loop->renderer);
    fray_hud_free(&loop->hud);
    fray_capture_leave_context(loop->window.def->capture);
    fray_gl_abandon();
    return played;
}

bool fray_window_run(const FrayWindowDef *def, FrayScript **script, FrayError *error) {
    if (!glfwInit()) return glfw_failure(error, "can't open a window: ");
    set_hints(true);
    Loop loop = {.window = {.def = def, .script = script, .error = error}};
    loop.window.handle = glfwCreateWindow(def->width, def->height, "Fray", NULL, NULL);
    bool played =
        loop.window.handle ? play_in_context(&loop, error) : glfw_failure(error, "can't open a window: ");
    glfwTerminate();
    return played;
}
