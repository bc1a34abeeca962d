// The card that shows an error with the lines of source around it.
#include "app/scenes.h"
#include "app/window_state.h"
#include "io/file.h"
#include <string.h>

enum { CONTEXT_LINES = 3, MARGIN = 24, MOST_WIDTH = 1000, MESSAGE_LINES = 11, SIZE = 19, ROW = 25 };

// The line's number, if the message starts with "NAME:LINE:".
static int line_in(const char *message, const char *name) {
    size_t length = strlen(name);
    if (strncmp(message, name, length) != 0 || message[length] != ':') return 0;
    char *end = NULL;
    long line = strtol(message + length + 1, &end, 10);
    return *end == ':' && line > 0 && line < INT_MAX / 2 ? (int)line : 0;
}

void fray_problem_locate(FrayWindow *window) {
    const char *message = window->problem.message;
    const FraySources *sources = window->def->script->sources;
    size_t size;
    for (int i = 0; sources && i < sources->files.count && !window->source; i++) {
        window->source_line = line_in(message, sources->files.items[i].name);
        if (window->source_line)
            window->source = fray_file_read(sources->files.items[i].path, FRAY_SCRIPT_LIMIT, &size, NULL);
    }
    for (const FrayAsset *asset = fray_assets; window->def->script->bundled && asset->path && !window->source;
         asset++) {
        window->source_line = line_in(message, asset->path);
        if (window->source_line) window->source = strdup(asset->text);
    }
}

// Returns the height. Lua blames an unfinished script on the line after its last, so that counts as one.
static double add_source(FrayWindow *window, double x, double y, double width) {
    FrayUi *ui = &window->ui;
    double top = y;
    const char *line = window->source;
    for (int number = 1; line && number <= window->source_line + CONTEXT_LINES; number++) {
        bool blamed = number == window->source_line;
        if (number >= window->source_line - CONTEXT_LINES && (*line || blamed)) {
            if (blamed) fray_ui_fill(ui, (FrayBox){x, y, width, ROW}, 4, faded(INK_ALARM, 0.25));
            fray_ui_text(ui, x + 46, y + 4,
                         (FrayStyle){17, blamed ? INK_ALARM : INK_DIM, .align = FRAY_ALIGN_RIGHT}, "%d",
                         number);
            size_t blanks = strspn(line, " \t");
            double indent = 0;
            for (size_t i = 0; i < blanks && indent < width / 3; i++) indent += line[i] == '\t' ? 32 : 8;
            fray_ui_text(ui, x + 64 + indent, y + 4,
                         (FrayStyle){17, blamed ? INK_TEXT : INK_DIM, .room = width - 72 - indent}, "%.400s",
                         line + blanks);
            y += ROW;
        }
        line = strchr(line, '\n');
        if (line) line++;
    }
    return y - top;
}

// Returns the height.
static double add_contents(FrayWindow *window, FrayBox box) {
    FrayUi *ui = &window->ui;
    double x = box.x + MARGIN, y = box.y + MARGIN, width = box.width - 2 * MARGIN;
    fray_ui_text(ui, x, y, (FrayStyle){22, INK_ALARM, .room = width, .bold = true}, "%s",
                 window->problem.kind == FRAY_ERROR_DIVERGED ? "The simulation diverged"
                 : window->stale                             ? "The script didn't load"
                                                             : "The script stopped with an error");
    y += 38;
    y += 14 + fray_ui_paragraph(ui, x, y, (FrayStyle){SIZE, INK_TEXT, .room = width}, MESSAGE_LINES,
                                window->problem.message);
    if (window->source) y += 16 + add_source(window, x, y, width);
    bool rewinds = !window->stale && window->timeline.moments.count > 0;
    fray_ui_text(ui, x, y, (FrayStyle){16, INK_DIM, .room = width}, "%sR starts again%s%s | Esc quits",
                 window->def->script->bundled ? "" : "Save to reload | ",
                 rewinds ? " | , goes back a frame" : "",
                 window->tuning.tweaks.count ? " | F2 has the sliders that you moved" : "");
    return y + 16 + MARGIN - box.y;
}

void fray_workbench_problem(FrayWindow *window, FrayBox area) {
    FrayUi *ui = &window->ui;
    FrayBox box = {.y = area.y + 32, .width = min_of(area.width, MOST_WIDTH)};
    box.x = area.x + (area.width - box.width) / 2;
    FrayHud *hud = ui->hud;
    ui->hud = NULL;
    box.height = add_contents(window, box);
    ui->hud = hud;
    fray_ui_fill(ui, box, 8, INK_PANEL);
    fray_ui_fill(ui, (FrayBox){box.x, box.y, box.width, 8}, 4, INK_ALARM);
    add_contents(window, box);
}
