// The panel at the right: sections that fold, in a column that scrolls.
#include "app/workbench/column.h"

enum { MARGIN = 14, HEADING = 30, NOTCH = 48 };

static void add_overlays(FrayColumn *column) {
    static const char *const labels[FRAY_OVERLAY_COUNT] = {"Contacts", "Tension", "Twist", "Strain"};
    FrayWindow *window = column->window;
    FrayBox row;
    if (!next_row_of(column, 30, &row)) return;
    double pitch = (row.width + 3) / FRAY_OVERLAY_COUNT;
    for (FrayOverlayKind kind = FRAY_OVERLAY_TENSION; kind < FRAY_OVERLAY_COUNT; kind++)
        if (fray_ui_button(column->ui, (FrayBox){row.x + (kind - 1) * (pitch - 4), row.y, pitch - 7, 26},
                           labels[kind], window->overlay == kind))
            window->overlay = window->overlay == kind ? FRAY_OVERLAY_NONE : kind;
    window->contacts ^=
        fray_ui_button(column->ui, (FrayBox){row.x + row.width - pitch - 7, row.y, pitch + 7, 26}, labels[0],
                       window->contacts);
}

// Returns whether the section is open.
static bool add_heading(FrayColumn *column, const char *title, bool *folded) {
    FrayUi *ui = column->ui;
    FrayBox row;
    if (!next_row_of(column, HEADING, &row)) return !*folded;
    bool hovered = !ui->active && fray_ui_hovers(ui, row);
    if (hovered && ui->pressed) {
        *folded = !*folded;
        ui->pressed = false;
    }
    fray_ui_text(ui, row.x, row.y + 6, (FrayStyle){16, INK_ACCENT, .bold = true}, "%s", title);
    fray_ui_text(ui, row.x + row.width, row.y + 8,
                 (FrayStyle){13, hovered ? INK_TEXT : INK_DIM, .align = FRAY_ALIGN_RIGHT}, "%s",
                 *folded   ? "show"
                 : hovered ? "hide"
                           : "");
    return !*folded;
}

void fray_workbench_sidebar(FrayWindow *window, FrayBox area) {
    static const struct {
        const char *title;
        void (*add)(FrayColumn *column);
    } sections[] = {{"Parameters", fray_column_parameters},
                    {"Overlays", add_overlays},
                    {"Probes", fray_column_probes},
                    {"Time by stage", fray_column_costs}};
    FraySidebar *sidebar = &window->sidebar;
    FrayUi *ui = &window->ui;
    _Static_assert(COUNT_OF(sections) == COUNT_OF(sidebar->folded), "each section folds");
    fray_ui_fill(ui, area, 8, INK_PANEL);
    FrayBox view = {area.x + MARGIN, area.y + 6, area.width - 2 * MARGIN, area.height - 12};
    FrayColumn column = {window, ui, view, view.y - sidebar->scroll};
    for (int i = 0; i < COUNT_OF(sections); i++) {
        if (add_heading(&column, sections[i].title, &sidebar->folded[i])) sections[i].add(&column);
        column.y += 4;
    }
    double length = column.y + sidebar->scroll - view.y, before = sidebar->scroll;
    if (length > view.height)
        fray_ui_fill(ui,
                     (FrayBox){area.x + area.width - 7, view.y + view.height * sidebar->scroll / length, 4,
                               square(view.height) / length},
                     2, faded(INK_TEXT, 0.45));
    if (fray_ui_hovers(ui, area)) sidebar->scroll -= NOTCH * ui->scroll;
    sidebar->scroll = clamp_to(sidebar->scroll, 0, max_of(length - view.height, 0));
    window->changed |= sidebar->scroll != before;
}
