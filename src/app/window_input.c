// Shares out keys and the pointer between the window, the camera and the script.
#include "app/window_state.h"

#include <stdio.h>
#include <string.h>

// In HUD units: a press that strays less than this is still a click.
#define DRAG_DISTANCE 5.0

static FrayWindow *window_of(GLFWwindow *handle) {
    FrayWindow *window = glfwGetWindowUserPointer(handle);
    window->changed = true;
    return window;
}

static void send(FrayWindow *window, FrayInput input) {
    if (window->failed) return;
    input.x = window->x;
    input.y = window->y;
    // The script casts rays from the camera, which must be the one that the user sees.
    fray_orbit_apply(&window->orbit, &view_of(window)->camera);
    window->failed = !fray_script_input(*window->script, &input, window->error);
    fray_orbit_apply(&window->orbit, &view_of(window)->camera);
}

// NULL for a key that has no name. Letters follow the keyboard's layout where that is Latin.
static const char *key_name(int key, int scancode, char spelled[8]) {
    static const struct {
        int key;
        const char *name;
    } names[] = {
        {GLFW_KEY_SPACE, "space"},
        {GLFW_KEY_ENTER, "return"},
        {GLFW_KEY_KP_ENTER, "return"},
        {GLFW_KEY_ESCAPE, "escape"},
        {GLFW_KEY_TAB, "tab"},
        {GLFW_KEY_BACKSPACE, "backspace"},
        {GLFW_KEY_INSERT, "insert"},
        {GLFW_KEY_DELETE, "delete"},
        {GLFW_KEY_LEFT, "left"},
        {GLFW_KEY_RIGHT, "right"},
        {GLFW_KEY_UP, "up"},
        {GLFW_KEY_DOWN, "down"},
        {GLFW_KEY_PAGE_UP, "pageup"},
        {GLFW_KEY_PAGE_DOWN, "pagedown"},
        {GLFW_KEY_HOME, "home"},
        {GLFW_KEY_END, "end"},
        {GLFW_KEY_PAUSE, "pause"},
        {GLFW_KEY_LEFT_SHIFT, "shift"},
        {GLFW_KEY_RIGHT_SHIFT, "shift"},
        {GLFW_KEY_LEFT_CONTROL, "ctrl"},
        {GLFW_KEY_RIGHT_CONTROL, "ctrl"},
        {GLFW_KEY_LEFT_ALT, "alt"},
        {GLFW_KEY_RIGHT_ALT, "alt"},
    };
    for (int i = 0; i < COUNT_OF(names); i++)
        if (names[i].key == key) return names[i].name;
    const char *printed = glfwGetKeyName(key, scancode);
    bool is_digit = key >= GLFW_KEY_0 && key <= GLFW_KEY_9;
    if (key >= GLFW_KEY_F1 && key <= GLFW_KEY_F25)
        snprintf(spelled, 8, "f%d", key - GLFW_KEY_F1 + 1);
    else if (key >= GLFW_KEY_KP_0 && key <= GLFW_KEY_KP_9)
        snprintf(spelled, 8, "%d", key - GLFW_KEY_KP_0);
    else if (printed && strlen(printed) == 1 && !is_digit)
        return printed;
    else if (key >= GLFW_KEY_A && key <= GLFW_KEY_Z)
        snprintf(spelled, 8, "%c", key - GLFW_KEY_A + 'a');
    else if (key > ' ' && key <= '~')
        snprintf(spelled, 8, "%c", key);
    else
        return NULL;
    return spelled;
}

static bool is(const char *name, const char *wanted) { return strcmp(name, wanted) == 0; }

// False for a key that is the script's.
static bool take_key(FrayWindow *window, const char *name, int action) {
    bool pressed = action == GLFW_PRESS;
    if (is(name, "p") || is(name, "pause")) {
        window->paused ^= pressed;
        window->ended &= !pressed;
    } else if (is(name, ".")) {
        // Holding it plays slowly, and repeats don't pile up behind a slow picture.
        window->paused |= pressed;
        window->steps_wanted += pressed || (action == GLFW_REPEAT && window->steps_wanted == 0);
    } else if (is(name, "r")) {
        window->reset_wanted |= pressed;
    } else if (is(name, "h") || is(name, "f1")) {
        window->help ^= pressed;
    } else if (is(name, "c")) {
        if (pressed && !window->failed)
            window->failed = !fray_capture_toggle(window->def->capture, window->error);
    } else if (is(name, "escape")) {
        if (pressed) glfwSetWindowShouldClose(window->handle, GLFW_TRUE);
    } else {
        return false;
    }
    return true;
}

static void on_key(GLFWwindow *handle, int key, int scancode, int action, int modifiers) {
    (void)modifiers;
    FrayWindow *window = window_of(handle);
    char spelled[8];
    const char *name = key_name(key, scancode, spelled);
    if (name && !take_key(window, name, action) && action != GLFW_REPEAT)
        send(window, (FrayInput){.kind = FRAY_INPUT_KEY, .name = name, .down = action == GLFW_PRESS});
}

static void on_button(GLFWwindow *handle, int button, int action, int modifiers) {
    static const char *const names[] = {[GLFW_MOUSE_BUTTON_LEFT] = "left",
                                        [GLFW_MOUSE_BUTTON_RIGHT] = "right",
                                        [GLFW_MOUSE_BUTTON_MIDDLE] = "middle"};
    if (button >= COUNT_OF(names)) return;
    FrayWindow *window = window_of(handle);
    FrayPress *press = &window->presses[button];
    FrayInput down = {.kind = FRAY_INPUT_CLICK, .name = names[button], .down = true}, up = down;
    up.down = false;
    if (action == GLFW_PRESS) {
        *press = (FrayPress){.held = true,
                             .sent = button == GLFW_MOUSE_BUTTON_LEFT && !view_of(window)->orbit,
                             .pans = button == GLFW_MOUSE_BUTTON_MIDDLE || (modifiers & GLFW_MOD_SHIFT),
                             .x = window->x,
                             .y = window->y};
        if (press->sent) send(window, down);
    } else if (press->held) {
        press->held = false;
        if (press->dragged) return;
        if (!press->sent) send(window, down);
        send(window, up);
    }
}

// Window coordinates aren't pixels on every display, so the window's own size gives their scale.
static void place_pointer(FrayWindow *window, double x, double y) {
    int width = 0, height = 0;
    glfwGetWindowSize(window->handle, &width, &height);
    window->x = x * FRAY_HUD_HEIGHT / max_int(height, 1);
    window->y = y * FRAY_HUD_HEIGHT / max_int(height, 1);
}

static void on_move(GLFWwindow *handle, double x, double y) {
    FrayWindow *window = window_of(handle);
    place_pointer(window, x, y);
    for (int i = 0; i < COUNT_OF(window->presses); i++) {
        FrayPress *press = &window->presses[i];
        double right = window->x - press->x, down = window->y - press->y;
        if (!press->held || press->sent || (!press->dragged && hypot(right, down) < DRAG_DISTANCE)) continue;
        (press->pans ? fray_orbit_pan : fray_orbit_turn)(&window->orbit, right, down);
        *press =
            (FrayPress){.held = true, .dragged = true, .pans = press->pans, .x = window->x, .y = window->y};
    }
    send(window, (FrayInput){.kind = FRAY_INPUT_MOVE});
}

static void on_scroll(GLFWwindow *handle, double sideways, double notches) {
    (void)sideways;
    FrayWindow *window = window_of(handle);
    if (notches == 0) return;
    fray_orbit_zoom(&window->orbit, notches);
    send(window, (FrayInput){.kind = FRAY_INPUT_SCROLL, .scroll = notches});
}

static void on_refresh(GLFWwindow *handle) { window_of(handle); }

static void on_resize(GLFWwindow *handle, int width, int height) {
    (void)width;
    (void)height;
    window_of(handle);
}

void fray_window_listen(FrayWindow *window) {
    double x = 0, y = 0;
    glfwGetCursorPos(window->handle, &x, &y);
    place_pointer(window, x, y);
    glfwSetWindowUserPointer(window->handle, window);
    glfwSetKeyCallback(window->handle, on_key);
    glfwSetMouseButtonCallback(window->handle, on_button);
    glfwSetCursorPosCallback(window->handle, on_move);
    glfwSetScrollCallback(window->handle, on_scroll);
    glfwSetWindowRefreshCallback(window->handle, on_refresh);
    glfwSetFramebufferSizeCallback(window->handle, on_resize);
}
