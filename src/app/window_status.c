// The window's own part of the HUD: a status line and the help.
#include "app/window_state.h"

#include <inttypes.h>
#include <stdio.h>

static bool add_panel(FrayHud *hud, double x, double y, double width, double height, double opacity) {
    FrayHudItem panel = {.kind = FRAY_HUD_RECT,
                         .x = x,
                         .y = y,
                         .width = width,
                         .height = height,
                         .radius = 11,
                         .color = {0.05, 0.06, 0.08, opacity}};
    return fray_hud_add(hud, panel, NULL);
}

static bool add_text(FrayHud *hud, const char *text, double x, double y, double size, FrayAlign align,
                     double opacity) {
    FrayHudItem item = {.x = x, .y = y, .size = size, .align = align, .color = {1, 1, 1, opacity}};
    return fray_hud_add(hud, item, text);
}

static bool add_help(const FrayWindow *window, FrayHud *hud) {
    enum { WIDTH = 460, ROW = 30, MARGIN = 24 };
    bool orbit = view_of(window)->orbit;
    const char *const rows[][2] = {
        {orbit ? "Drag" : "Right drag", "orbit"},
        {orbit ? "Shift + drag" : "Shift + right drag", "pan (or middle drag)"},
        {"Wheel", "zoom"},
        {"P", "pause and go on"},
        {". (full stop)", "step one frame"},
        {"R", "reload and start again"},
        {"C", "start and stop recording"},
        {"H or F1", "show or hide this help"},
        {"Esc", "quit"},
    };
    double height = COUNT_OF(rows) * ROW + 2 * MARGIN - 10, top = (FRAY_HUD_HEIGHT - height) / 2,
           middle = window->width / 2;
    if (!add_panel(hud, middle - WIDTH / 2.0, top, WIDTH, height, 0.85)) return false;
    for (int i = 0; i < COUNT_OF(rows); i++) {
        double y = top + MARGIN + i * ROW;
        if (!add_text(hud, rows[i][0], middle - 34, y, 20, FRAY_ALIGN_RIGHT, 1) ||
            !add_text(hud, rows[i][1], middle - 14, y, 20, FRAY_ALIGN_LEFT, 0.7))
            return false;
    }
    return true;
}

// At the bottom right, which scripts use least.
static bool add_status(const FrayWindow *window, FrayHud *hud, const char *text, double width,
                       double opacity) {
    double right = window->width - 8, top = FRAY_HUD_HEIGHT - 30;
    return add_panel(hud, right - width, top, width, 22, 0.55 * opacity) &&
           add_text(hud, text, right - width / 2, top + 3.5, 15, FRAY_ALIGN_CENTER, 0.95 * opacity);
}

bool fray_window_status(const FrayWindow *window, FrayHud *hud, double hint) {
    if (window->help && !add_help(window, hud)) return false;
    if (!window->paused && fray_capture_is_recording(window->def->capture))
        return add_status(window, hud, "Recording | C stops", 150, 1);
    if (!window->paused) return hint <= 0 || add_status(window, hud, "H for help", 86, hint);
    const FrayWorld *world = fray_script_world(*window->script);
    char text[128];
    int length = snprintf(text, sizeof text, "%s at %.2f s, frame %" PRId64 " | %s | H for help",
                          window->ended ? "Ended" : "Paused", fray_world_time(world), fray_world_frame(world),
                          window->ended ? "R starts again" : "P goes on");
    return add_status(window, hud, text, 6.9 * length + 20, 1);
}
