// What the parts of the window share.
#pragma once

#include "app/window.h"
#include "render/orbit.h"
#include "render/renderer.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

// A mouse button that is down.
typedef struct FrayPress {
    bool held;
    bool sent;    // it went to the script at once
    bool dragged; // it moves the camera, and is no click
    bool pans;
    double x, y; // where it went down
} FrayPress;

typedef struct FrayWindow {
    const FrayWindowDef *def;
    FrayScript **script;
    GLFWwindow *handle;
    FrayError *error;
    bool failed; // `error` is set; input callbacks can't return it

    bool paused, ended; // it has ended when it paused itself at the scene's duration
    bool help, reset_wanted;
    int steps_wanted;
    bool changed; // since the last picture

    FrayOrbit orbit;
    FrayPress presses[3];
    double x, y;  // the pointer, in HUD units
    double width; // of the screen, in the same
} FrayWindow;

// Sets the callbacks for keys and the pointer.
void fray_window_listen(FrayWindow *window);
// Adds the status line and the help. The help's hint shows at `hint`, from 0 to 1. False without memory.
bool fray_window_status(const FrayWindow *window, FrayHud *hud, double hint);

static inline FrayView *view_of(const FrayWindow *window) { return fray_script_view(*window->script); }
