// Shares out keys and the pointer between the window, the workbench, the camera and the script.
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
    if (!is_running(window)) return;
    input.x = pointer_of(window).x;
    input.y = pointer_of(window).y;
    // The script casts rays from the camera, which must be the one that the user sees.
    fray_orbit_apply(&window->orbit, &view_of(window)->camera);
    fray_window_check(window, fray_script_input(*window->script, &input, window->error));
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
        if (pressed) fray_window_toggle_pause(window);
    } else if (is(name, ".") || is(name, ",")) {
        // Holding it plays slowly, and repeats don't pile up behind a slow picture.
        window->paused |= pressed;
        if (pressed || (action == GLFW_REPEAT && window->steps_wanted == 0))
            window->steps_wanted += is(name, ".") ? 1 : -1;
    } else if (is(name, "r")) {
        window->reload_wanted |= pressed;
    } else if (is(name, "h") || is(name, "f1")) {
        window->help ^= pressed;
    } else if (is(name, "f2")) {
        window->workbench ^= pressed;
    } else if (is(name, "f3")) {
        window->overlay = (window->overlay + pressed) % FRAY_OVERLAY_COUNT;
    } else if (is(name, "f4")) {
        window->contacts ^= pressed;
    } else if (is(name, "f5") || is(name, "f6")) {
        if (pressed) fray_window_change_pace(window, is(name, "f5") ? -1 : 1);
    } else if (is(name, "c")) {
        if (pressed && !window->failed)
            window->failed = !fray_capture_toggle(window->def->capture, window->error);
    } else if (is(name, "escape")) {
        if (pressed && !window->help) glfwSetWindowShouldClose(window->screen.handle, GLFW_TRUE);
        window->help &= !pressed;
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

void fray_window_drop(FrayWindow *window) {
    fray_tools_drop(&window->tools, *window->script);
    for (FrayPress *press = window->presses; press < window->presses + COUNT_OF(window->presses); press++)
        if (press->use == FRAY_PRESS_HAND || press->use == FRAY_PRESS_KNIFE) press->use = FRAY_PRESS_SPENT;
}

static void cut(FrayWindow *window) {
    FraySight sight = sight_of(window);
    fray_window_branch(window);
    fray_window_check(window, fray_tools_cut(&window->tools, &sight, window->error));
}

static FrayPressUse choose_use(FrayWindow *window, int button, int modifiers) {
    bool left = button == GLFW_MOUSE_BUTTON_LEFT, shift = modifiers & GLFW_MOD_SHIFT;
    window->ui.down |= left;
    window->ui.pressed = left;
    fray_window_interface(window, false);
    if (window->ui.covered) return FRAY_PRESS_PANEL;
    if (!is_running(window)) return FRAY_PRESS_UNDECIDED;
    if ((modifiers & GLFW_MOD_CONTROL) && button != GLFW_MOUSE_BUTTON_MIDDLE) {
        fray_window_drop(window);
        if (!left || shift) return FRAY_PRESS_KNIFE;
        FraySight sight = sight_of(window);
        return fray_tools_grab(&window->tools, &sight, true) ? FRAY_PRESS_HAND : FRAY_PRESS_SPENT;
    }
    return left && !view_of(window)->orbit ? FRAY_PRESS_SCRIPT : FRAY_PRESS_UNDECIDED;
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
        FrayPressUse use = choose_use(window, button, modifiers);
        *press = (FrayPress){use, button == GLFW_MOUSE_BUTTON_MIDDLE || (modifiers & GLFW_MOD_SHIFT),
                             pointer_of(window).x, pointer_of(window).y};
        if (use == FRAY_PRESS_SCRIPT) send(window, down);
        if (use == FRAY_PRESS_KNIFE) cut(window);
        return;
    }
    FrayPressUse use = press->use;
    if (use == FRAY_PRESS_HAND || use == FRAY_PRESS_KNIFE) fray_window_drop(window);
    press->use = FRAY_PRESS_NONE;
    if (use == FRAY_PRESS_UNDECIDED) send(window, down);
    if (use == FRAY_PRESS_UNDECIDED || use == FRAY_PRESS_SCRIPT) send(window, up);
    if (button != GLFW_MOUSE_BUTTON_LEFT) return;
    window->ui.down = false;
    window->ui.active = 0;
    fray_window_interface(window, false);
}

// A click must leave the scene untouched, so a body is taken only once the pointer has moved, from where it
// went down.
static FrayPressUse choose_drag(FrayWindow *window, int button) {
    const FrayPress *press = &window->presses[button];
    if (button != GLFW_MOUSE_BUTTON_LEFT || press->pans || !is_running(window) || window->paused)
        return FRAY_PRESS_CAMERA;
    FraySight sight = sight_of(window);
    sight.pointer = (FrayScreenPoint){press->x, press->y};
    return fray_tools_grab(&window->tools, &sight, false) ? FRAY_PRESS_HAND : FRAY_PRESS_CAMERA;
}

static void place_pointer(FrayWindow *window, double x, double y) {
    double scale = fray_screen_scale(&window->screen);
    window->ui.x = x * scale;
    window->ui.y = y * scale;
}

static void on_move(GLFWwindow *handle, double x, double y) {
    FrayWindow *window = window_of(handle);
    place_pointer(window, x, y);
    if (window->ui.active) fray_window_interface(window, false);
    for (int i = 0; i < COUNT_OF(window->presses) && *window->script; i++) {
        FrayPress *press = &window->presses[i];
        double right = pointer_of(window).x - press->x, down = pointer_of(window).y - press->y;
        if (press->use == FRAY_PRESS_UNDECIDED && hypot(right, down) >= DRAG_DISTANCE)
            press->use = choose_drag(window, i);
        if (press->use == FRAY_PRESS_KNIFE) cut(window);
        if (press->use != FRAY_PRESS_CAMERA) continue;
        (press->pans ? fray_orbit_pan : fray_orbit_turn)(&window->orbit, right, down);
        press->x += right;
        press->y += down;
    }
    send(window, (FrayInput){.kind = FRAY_INPUT_MOVE});
}

static void on_scroll(GLFWwindow *handle, double sideways, double notches) {
    (void)sideways;
    FrayWindow *window = window_of(handle);
    if (notches == 0) return;
    if (window->tools.holding) {
        FraySight sight = sight_of(window);
        fray_tools_pull(&window->tools, &sight, notches);
        return;
    }
    window->ui.scroll = notches;
    fray_window_interface(window, false);
    if (window->ui.covered) return;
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
    glfwGetCursorPos(window->screen.handle, &x, &y);
    place_pointer(window, x, y);
    glfwSetWindowUserPointer(window->screen.handle, window);
    glfwSetKeyCallback(window->screen.handle, on_key);
    glfwSetMouseButtonCallback(window->screen.handle, on_button);
    glfwSetCursorPosCallback(window->screen.handle, on_move);
    glfwSetScrollCallback(window->screen.handle, on_scroll);
    glfwSetWindowRefreshCallback(window->screen.handle, on_refresh);
    glfwSetFramebufferSizeCallback(window->screen.handle, on_resize);
}
