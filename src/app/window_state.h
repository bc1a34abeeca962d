// What the parts of the window and the workbench share.
#pragma once

#include "app/window.h"
#include "app/window_screen.h"
#include "app/workbench/timeline.h"
#include "app/workbench/tools.h"
#include "app/workbench/tuning.h"
#include "render/orbit.h"

// Who has a mouse button that is down.
typedef enum FrayPressUse {
    FRAY_PRESS_NONE,
    FRAY_PRESS_UNDECIDED, // a click, unless it moves
    FRAY_PRESS_SCRIPT,
    FRAY_PRESS_PANEL,
    FRAY_PRESS_CAMERA,
    FRAY_PRESS_HAND,
    FRAY_PRESS_KNIFE,
    FRAY_PRESS_SPENT, // on something that has gone
} FrayPressUse;

typedef struct FrayPress {
    FrayPressUse use;
    bool pans;
    double x, y; // where it went down, or last moved the camera
} FrayPress;

typedef enum FrayOverlayKind {
    FRAY_OVERLAY_NONE,
    FRAY_OVERLAY_TENSION,
    FRAY_OVERLAY_TWIST,
    FRAY_OVERLAY_STRAIN,
    FRAY_OVERLAY_COUNT
} FrayOverlayKind;

// Milliseconds a frame, smoothed: the engine's stages, and then these.
enum { FRAY_COST_SCRIPT = FRAY_STAGE_COUNT, FRAY_COST_REWIND, FRAY_COST_PICTURE, FRAY_COST_COUNT };

enum { FRAY_LEGEND_HEIGHT = 70 };

typedef struct FraySidebar {
    double scroll;
    int menu;       // the parameter whose choices are open, from 1
    bool folded[4]; // by section
    bool changed;   // a parameter waits for a reload
} FraySidebar;

typedef struct FrayWindow {
    const FrayWindowDef *def;
    FrayScript **script; // which is NULL until one has loaded
    FrayScreen screen;
    FrayError *error;
    bool failed; // `error` is set and the window closes; input callbacks can't return that

    FrayError problem; // on show, and the scene stands still
    bool stale;        // the problem is that the script doesn't load, so the scene is an older one
    bool wrecked;      // it diverged with no moment to go back to, so its state means nothing
    char *source;      // the text of the file that the problem names, or NULL
    int source_line;

    bool paused, ended; // it has ended when it paused itself at the scene's duration
    bool reload_wanted;
    bool rewound;        // since the last step
    int steps_wanted;    // negative goes back
    int64_t seek_wanted; // a frame, or -1
    int pace;            // the user's factor on the scene's speed, as a power of two
    int64_t frames;      // since the script was loaded
    double due;          // the clock's reading when the next frame should be shown
    double load_seconds;
    bool changed; // since the last picture
    FrayTimeline timeline;
    FrayTuning tuning;

    FrayOrbit orbit;
    bool framed;
    FrayPress presses[3];
    FrayTools tools;

    FrayUi ui; // which has the pointer
    bool help, workbench, contacts, has_console;
    FrayOverlayKind overlay;
    FrayHeatmap heatmap;
    FraySidebar sidebar;
    double costs[FRAY_COST_COUNT];
    char notice[160];
    double notice_until, hint_until; // by the clock
} FrayWindow;

// window_scene.c. None of these returns a failure: they show it, or set `failed`.

// Takes the result of a call that fills window->error, and returns it.
bool fray_window_check(FrayWindow *window, bool sound);
// The same for a script that didn't load.
void fray_window_refuse(FrayWindow *window);
void fray_window_begin(FrayWindow *window);
void fray_window_reload(FrayWindow *window);
void fray_window_place_camera(FrayWindow *window);
void fray_window_step(FrayWindow *window);
// Carries out `seek_wanted` and `steps_wanted`.
void fray_window_travel(FrayWindow *window);
// Call when the workbench changes the scene, which later moments then no longer follow from.
void fray_window_branch(FrayWindow *window);
void fray_window_toggle_pause(FrayWindow *window);
void fray_window_change_pace(FrayWindow *window, int change);
bool fray_window_is_over(const FrayWindow *window);

// window_input.c: sets the callbacks for keys and the pointer.
void fray_window_listen(FrayWindow *window);
// Lets go of whatever is held.
void fray_window_drop(FrayWindow *window);

// window_status.c: lays out all that the window adds to the script's HUD. Unless it `draws`, it only takes
// input.
void fray_window_interface(FrayWindow *window, bool draws);
void fray_window_notify(FrayWindow *window, const char *text);

// In workbench/. `area` is the room that they have.
void fray_workbench_sidebar(FrayWindow *window, FrayBox area);
void fray_workbench_transport(FrayWindow *window, FrayBox area);
void fray_workbench_contacts(FrayWindow *window);
void fray_workbench_legends(FrayWindow *window, FrayBox area);
void fray_workbench_problem(FrayWindow *window, FrayBox area);
// Finds the source that window->problem points to.
void fray_problem_locate(FrayWindow *window);
extern const char *const fray_overlay_names[FRAY_OVERLAY_COUNT];

static inline FrayView *view_of(const FrayWindow *window) { return fray_script_view(*window->script); }
static inline FrayWorld *world_in(const FrayWindow *window) {
    return *window->script ? fray_script_world(*window->script) : NULL;
}
static inline bool has_problem(const FrayWindow *window) { return window->problem.kind != FRAY_ERROR_NONE; }
// Whether the script may be called.
static inline bool is_running(const FrayWindow *window) { return !window->failed && !has_problem(window); }
// Simulated seconds for each real one.
static inline double speed_of(const FrayWindow *window) {
    return ldexp(fray_script_speed(*window->script), window->pace);
}
// In the picture's own HUD units.
static inline FrayScreenPoint pointer_of(const FrayWindow *window) {
    const FrayScreen *screen = &window->screen;
    return (FrayScreenPoint){(window->ui.x - screen->left) / screen->share,
                             (window->ui.y - screen->top) / screen->share};
}
static inline FraySight sight_of(const FrayWindow *window) {
    return (FraySight){world_in(window), &view_of(window)->camera, window->screen.width, pointer_of(window),
                       *window->script};
}
static inline void note_cost(FrayWindow *window, int which, double seconds) {
    window->costs[which] += 0.1 * (1e3 * seconds - window->costs[which]);
}
