// The script's parameters as sliders, toggles and menus.
#include "app/text.h"
#include "app/workbench/column.h"
#include <string.h>

enum { FIRST_ID = 2, SIZE = 15, ROW = 27, CONTROL_WIDTH = 130 };

// In seconds: a script that loads faster starts again as its slider moves, and a slower one when it is let
// go.
#define QUICK_LOAD 0.05

static void set(FrayWindow *window, FrayParameter *parameter, const char *value) {
    if (strcmp(value, parameter->value) == 0) return;
    window->ui.failed |= !fray_tuning_set(&window->tuning, parameter, value);
    if (!parameter->live || !is_running(window)) {
        window->sidebar.changed = true;
        return;
    }
    fray_window_branch(window);
    fray_window_check(window,
                      fray_script_set_parameter(*window->script, parameter->name, value, window->error));
}

static FrayBox control_in(FrayBox row) {
    return (FrayBox){row.x + row.width - CONTROL_WIDTH, row.y, CONTROL_WIDTH, ROW - 3};
}

// The choices open in place, and push the other rows down.
static void add_menu(FrayColumn *column, FrayParameter *parameter, int number, const FrayBox *shown) {
    FraySidebar *sidebar = &column->window->sidebar;
    if (shown) {
        FrayBox box = control_in(*shown);
        if (fray_ui_button(column->ui, box, parameter->value, false))
            sidebar->menu = sidebar->menu == number ? 0 : number;
        double x = box.x + box.width - 11, y = box.y + box.height / 2, tip = sidebar->menu == number ? -2 : 2;
        for (int side = -1; side <= 1; side += 2)
            fray_ui_line(column->ui, x + 4 * side, y - tip, x, y + tip, 1.6, INK_DIM);
    }
    if (*parameter->description) add_remark(column, parameter->description);
    FrayBox row;
    for (int i = 0; sidebar->menu == number && i < parameter->choices.count; i++) {
        const char *choice = parameter->choices.items[i];
        if (!next_row_of(column, ROW - 1, &row) ||
            !fray_ui_button(column->ui, control_in(row), choice, strcmp(choice, parameter->value) == 0))
            continue;
        set(column->window, parameter, choice);
        sidebar->menu = 0;
    }
}

static void add_slider(FrayColumn *column, FrayParameter *parameter, int number) {
    FrayScale scale = fray_scale_of(parameter);
    double fraction = fray_scale_fraction(scale, strtod(parameter->value, NULL));
    FrayBox row;
    column->y -= 7;
    if (!next_row_of(column, 22, &row) || !fray_ui_slider(column->ui, FIRST_ID + number, row, &fraction) ||
        column->ui->hud)
        return;
    // Fewer digits drop the rounding error of a multiple of the step, but a bound must stay exact.
    char text[32];
    double value = fray_scale_value(scale, fraction);
    snprintf(text, sizeof text, "%.12g", value);
    bool bound = value == scale.low || value == scale.high;
    set(column->window, parameter,
        bound && strtod(text, NULL) != value ? fray_exact_number(value).text : text);
}

static void add_parameter(FrayColumn *column, FrayParameter *parameter, int number) {
    FrayUi *ui = column->ui;
    FrayBox row;
    bool shown = next_row_of(column, ROW, &row), on = strcmp(parameter->value, "true") == 0;
    if (shown)
        fray_ui_text(ui, row.x, row.y + 4, (FrayStyle){SIZE, INK_TEXT, .room = row.width - CONTROL_WIDTH - 6},
                     "%s", parameter->name);
    if (parameter->choices.count > 0) {
        add_menu(column, parameter, number, shown ? &row : NULL);
    } else if (parameter->kind == FRAY_VALUE_BOOLEAN) {
        if (shown && fray_ui_button(ui, control_in(row), on ? "on" : "off", on))
            set(column->window, parameter, on ? "false" : "true");
    } else {
        FrayInk ink = strcmp(parameter->value, parameter->fallback) == 0 ? INK_TEXT : INK_ACCENT;
        if (shown)
            fray_ui_text(ui, row.x + row.width, row.y + 4,
                         (FrayStyle){SIZE, ink, FRAY_ALIGN_RIGHT, .room = CONTROL_WIDTH}, "%s",
                         parameter->value);
        if (parameter->kind == FRAY_VALUE_NUMBER) add_slider(column, parameter, number);
    }
    if (*parameter->description && parameter->choices.count == 0) add_remark(column, parameter->description);
    column->y += 3;
}

// As the command line takes them, so that what was found can be kept.
static void print_settings(const FrayTuning *tuning) {
    fputs("The sliders are at:", stderr);
    for (int i = 0; i < tuning->parameters.count; i++) {
        const FrayParameter *parameter = &tuning->parameters.items[i];
        if (strcmp(parameter->value, parameter->fallback) != 0)
            fprintf(stderr, " --set %s=%s", parameter->name, parameter->value);
    }
    fputc('\n', stderr);
}

void fray_column_parameters(FrayColumn *column) {
    FrayWindow *window = column->window;
    FrayTuning *tuning = &window->tuning;
    if (tuning->parameters.count == 0) add_remark(column, "Entries of fray.params appear here.");
    for (int i = 0; i < tuning->parameters.count; i++)
        add_parameter(column, &tuning->parameters.items[i], i + 1);
    FrayBox row;
    if (tuning->tweaks.count > 0 && next_row_of(column, ROW, &row)) {
        if (fray_ui_button(column->ui, (FrayBox){row.x, row.y, CONTROL_WIDTH, ROW - 3}, "Print as --set",
                           false)) {
            print_settings(tuning);
            fray_window_notify(window, "Printed on the terminal");
        }
        if (fray_ui_button(column->ui, control_in(row), "Undo changes", false)) {
            fray_tuning_forget(tuning);
            window->sidebar.changed = true;
        }
    }
    window->reload_wanted |=
        window->sidebar.changed && (!column->ui->active || window->load_seconds < QUICK_LOAD);
}
