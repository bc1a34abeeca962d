// The window's own part of the HUD: where the workbench's panels go, a status line and the help.
#include "app/window_state.h"

#include "base/machine.h"
#include <inttypes.h>
#include <stdio.h>

enum { GAP = 8, SIDEBAR_WIDTH = 300, TRANSPORT_HEIGHT = 44 };

#define NOTICE_TIME 1.5

static void add_help(FrayWindow *window, FrayBox area) {
    enum { COLUMN = 430, KEYS = 170, ROW = 27, MARGIN = 24, SIZE = 17 };
    bool orbit = !*window->script || view_of(window)->orbit;
    const char *const rows[][2] = {
        {"View", NULL},
        {orbit ? "Drag" : "Right drag", "orbit"},
        {orbit ? "Shift + drag" : "Shift + right drag", "pan (or middle drag)"},
        {"Wheel", "zoom"},
        {"F3", "tension, twist or strain"},
        {"F4", "contacts"},
        {"Touch", NULL},
        {orbit ? "Drag a body" : "Ctrl + drag", "pull it; the wheel sets depth"},
        {"Ctrl + right drag", "cut (or Ctrl + Shift + drag)"},
        {orbit ? "Ctrl + drag" : "", orbit ? "move a collider too" : ""},
        {"", ""},
        {"", ""},
        {"Time", NULL},
        {"P", "pause and go on"},
        {". (full stop)", "one frame on"},
        {", (comma)", "one frame back"},
        {"F5, F6", "slower, faster"},
        {"R", "start again"},
        {"Work", NULL},
        {"F2", "sliders, timeline and plots"},
        {"Save the script", "it reloads"},
        {"Terminal", window->has_console ? "type Lua there" : "start in one for a console"},
        {"C", "start and stop recording"},
        {"H or F1, Esc", "this help, quit"},
    };
    int columns = area.width >= 2 * (COLUMN + MARGIN) ? 2 : 1,
        length = (COUNT_OF(rows) + columns - 1) / columns;
    FrayBox box = {.width = columns * COLUMN + 2 * MARGIN, .height = length * ROW + 2 * MARGIN};
    box.x = area.x + max_of(area.width - box.width, 0) / 2;
    box.y = (FRAY_HUD_HEIGHT - box.height) / 2;
    fray_ui_fill(&window->ui, box, 12, INK_PANEL);
    for (int i = 0; i < COUNT_OF(rows); i++) {
        int column = i / length;
        double x = box.x + MARGIN + column * COLUMN + KEYS, y = box.y + MARGIN + 4 + i % length * ROW;
        bool heading = !rows[i][1];
        fray_ui_text(&window->ui, x, y,
                     (FrayStyle){SIZE, heading ? INK_ACCENT : INK_TEXT, FRAY_ALIGN_RIGHT, .bold = heading},
                     "%s", rows[i][0]);
        if (!heading)
            fray_ui_text(&window->ui, x + 16, y, (FrayStyle){SIZE, .ink = INK_DIM}, "%s", rows[i][1]);
    }
}

// At the bottom right, which scripts use least.
static void add_chip(FrayUi *ui, FrayBox area, const char *text, double opacity) {
    enum { SIZE = 15, HEIGHT = 22 };
    double width = fray_ui_width(ui, SIZE, text) + 22;
    FrayBox box = {area.x + area.width - width, area.y + area.height - HEIGHT, width, HEIGHT};
    fray_ui_fill(ui, box, HEIGHT / 2.0, faded(INK_PANEL, 0.65 * opacity));
    fray_ui_text(ui, box.x + width / 2, box.y + 3.5,
                 (FrayStyle){SIZE, faded(INK_TEXT, opacity), .align = FRAY_ALIGN_CENTER}, "%s", text);
}

static void add_status(FrayWindow *window, FrayBox area) {
    const FrayWorld *world = world_in(window);
    char text[256];
    // A scene that takes the left button is a game, and gets its whole screen.
    double hint = view_of(window)->orbit ? 1 : clamp_to(window->hint_until - fray_clock(), 0, 1);
    if (*window->notice) {
        add_chip(&window->ui, area, window->notice, 1);
    } else if (!window->paused && fray_capture_is_recording(window->def->capture)) {
        add_chip(&window->ui, area, "Recording | C stops", 1);
    } else if (window->workbench) {
        if (!window->overlay && !window->contacts)
            add_chip(&window->ui, area, "F2 closes the panels | H help", 1);
    } else if (window->paused) {
        snprintf(text, sizeof text, "%s at %.2f s, frame %" PRId64 " | %s | F2 workbench | H help",
                 window->ended ? "Ended" : "Paused", fray_world_time(world), fray_world_frame(world),
                 window->ended ? "R starts again" : "P goes on");
        add_chip(&window->ui, area, text, 1);
    } else if (window->pace != 0) {
        snprintf(text, sizeof text, "Speed %s%d | F5 slower | F6 faster", window->pace < 0 ? "1/" : "x",
                 1 << abs(window->pace));
        add_chip(&window->ui, area, text, 1);
    } else if (hint > 0) {
        add_chip(&window->ui, area, "F2 workbench | H help", hint);
    }
}

void fray_window_notify(FrayWindow *window, const char *text) {
    snprintf(window->notice, sizeof window->notice, "%s", text);
    window->notice_until = fray_clock() + NOTICE_TIME;
}

// With the panels open the picture shrinks, so that they hide none of the scene or of the script's HUD.
static void place_picture(FrayWindow *window, FrayBox area, bool open) {
    FrayScreen *screen = &window->screen;
    area.height -= FRAY_LEGEND_HEIGHT + GAP;
    screen->share =
        open ? max_of(min_of(area.width / screen->width, area.height / FRAY_HUD_HEIGHT), 0.05) : 1;
    FrayBox box = {.width = screen->share * screen->width, .height = screen->share * FRAY_HUD_HEIGHT};
    screen->left = box.x = open ? area.x + (area.width - box.width) / 2 : 0;
    screen->top = box.y = open ? area.y + (area.height - box.height) / 2 : 0;
    window->ui.covered = open && !fray_ui_hovers(&window->ui, box);
}

void fray_window_interface(FrayWindow *window, bool draws) {
    FrayUi *ui = &window->ui;
    bool open = window->workbench && *window->script, has_scene = *window->script && !window->wrecked;
    FrayBox whole = {GAP, GAP, window->screen.width - 2 * GAP, FRAY_HUD_HEIGHT - 2 * GAP}, area = whole;
    if (open) {
        area.width -= SIDEBAR_WIDTH + GAP;
        area.height -= TRANSPORT_HEIGHT + GAP;
    }
    place_picture(window, area, open);
    if (draws && has_scene) {
        FraySight sight = sight_of(window);
        ui->hud = &window->screen.hud;
        if (window->contacts) fray_workbench_contacts(window);
        fray_tools_draw(&window->tools, &sight, ui);
    }
    ui->hud = draws ? &window->screen.panels : NULL;
    if (draws && has_scene) fray_workbench_legends(window, area);
    if (draws) (has_problem(window) ? fray_workbench_problem : add_status)(window, area);
    if (open) {
        fray_workbench_sidebar(window, (FrayBox){area.x + area.width + GAP, GAP, SIDEBAR_WIDTH, area.height});
        fray_workbench_transport(window,
                                 (FrayBox){GAP, area.y + area.height + GAP, whole.width, TRANSPORT_HEIGHT});
    }
    if (draws && window->help) add_help(window, area);
    ui->pressed = false;
    ui->scroll = 0;
    ui->hud = NULL;
}
