// The bar at the bottom: pause, steps, the timeline and the speed.
#include "app/window_state.h"

#include <inttypes.h>
#include <stdio.h>

enum { TIMELINE_ID = 1, MARGIN = 8, CLOCK_WIDTH = 170 };

// Takes a button's room from the left of `row`.
static bool add_button(FrayUi *ui, FrayBox *row, double width, const char *label, bool lit) {
    FrayBox box = {row->x, row->y, width, row->height};
    row->x += width + 4;
    row->width -= width + 4;
    return fray_ui_button(ui, box, label, lit);
}

static void add_timeline(FrayWindow *window, FrayBox box) {
    FrayUi *ui = &window->ui;
    const FrayTimeline *timeline = &window->timeline;
    if (timeline->moments.count == 0) {
        fray_ui_text(ui, box.x, box.y + 7, (FrayStyle){14, INK_DIM, .room = box.width}, "No rewind: %s",
                     timeline->trouble.kind     ? timeline->trouble.message
                     : window->def->frames >= 0 ? "the run has --frames"
                                                : "FRAY_REWIND_MB is 0");
        return;
    }
    int64_t now = window->seek_wanted >= 0 ? window->seek_wanted : fray_world_frame(world_in(window));
    double first = (double)timeline->moments.items[0].frame,
           last = max_of((double)timeline->moments.items[timeline->moments.count - 1].frame, (double)now);
    double fraction = last > first ? ((double)now - first) / (last - first) : 0;
    if (fray_ui_slider(ui, TIMELINE_ID, box, &fraction) && !ui->hud)
        window->seek_wanted = llround(first + fraction * (last - first));
}

void fray_workbench_transport(FrayWindow *window, FrayBox area) {
    FrayUi *ui = &window->ui;
    const FrayWorld *world = world_in(window);
    fray_ui_fill(ui, area, 8, INK_PANEL);
    FrayBox row = {area.x + MARGIN, area.y + MARGIN, area.width - 2 * MARGIN, area.height - 2 * MARGIN};
    window->reload_wanted |= add_button(ui, &row, 70, "Restart", false);
    int steps = -add_button(ui, &row, 30, "<", false);
    if (add_button(ui, &row, 62, window->paused ? "Play" : "Pause", window->paused))
        fray_window_toggle_pause(window);
    steps += add_button(ui, &row, 30, ">", false);
    window->steps_wanted += steps;
    window->paused |= steps != 0;

    char speed[32];
    double factor = speed_of(window);
    snprintf(speed, sizeof speed, factor < 1 ? "Speed 1/%.3g" : "Speed %.3g",
             factor < 1 ? 1 / factor : factor);
    FrayBox right = {row.x + row.width - 172, row.y, 172, row.height};
    row.width -= right.width + CLOCK_WIDTH;
    fray_ui_text(ui, row.x + row.width + 8, row.y + 6.5, (FrayStyle){15, INK_TEXT, .room = CLOCK_WIDTH - 12},
                 "%.*f s, frame %" PRId64, fray_world_settings(world)->fps > 100 ? 3 : 2,
                 fray_world_time(world), fray_world_frame(world));
    if (add_button(ui, &right, 30, "-", false)) fray_window_change_pace(window, -1);
    if (add_button(ui, &right, 104, speed, window->pace != 0)) fray_window_change_pace(window, -window->pace);
    if (add_button(ui, &right, 30, "+", false)) fray_window_change_pace(window, 1);
    if (row.width > 40) add_timeline(window, (FrayBox){row.x + 4, row.y, row.width - 4, row.height});
}
