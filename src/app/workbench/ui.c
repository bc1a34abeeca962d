#include "app/workbench/ui.h"

#include "base/vec.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MAX_LINE = 512 };

void fray_ui_free(FrayUi *ui) {
    fray_font_close(ui->font);
    ui->font = NULL;
}

bool fray_ui_hovers(const FrayUi *ui, FrayBox box) {
    return ui->x >= box.x && ui->x < box.x + box.width && ui->y >= box.y && ui->y < box.y + box.height;
}

void fray_ui_add(FrayUi *ui, FrayHudItem item, FrayInk ink, const char *text) {
    memcpy(item.color, (double[]){ink.red, ink.green, ink.blue, ink.opacity}, sizeof item.color);
    if (ui->hud && !fray_hud_add(ui->hud, item, text)) ui->failed = true;
}

void fray_ui_fill(FrayUi *ui, FrayBox box, double radius, FrayInk ink) {
    fray_ui_add(ui, (FrayHudItem){FRAY_HUD_RECT, box.x, box.y, box.width, box.height, .radius = radius}, ink,
                NULL);
}

void fray_ui_line(FrayUi *ui, double x, double y, double to_x, double to_y, double stroke, FrayInk ink) {
    fray_ui_add(ui, (FrayHudItem){FRAY_HUD_LINE, x, y, to_x - x, to_y - y, .stroke = stroke}, ink, NULL);
}

void fray_ui_dot(FrayUi *ui, double x, double y, double radius, FrayInk ink) {
    fray_ui_add(ui, (FrayHudItem){FRAY_HUD_CIRCLE, x, y, .radius = radius}, ink, NULL);
}

// How many bytes of a line fit in `room`, and their width.
static int fit(FrayUi *ui, double size, const char *text, double room, double *width) {
    if (!ui->font) ui->font = fray_font_open(false);
    ui->failed |= !ui->font;
    const char *end = text;
    *width = 0;
    while (ui->font && *end && *end != '\n' && end - text < MAX_LINE - 8) {
        const char *next = end;
        double advance = fray_font_advance(ui->font, size, max_int(fray_next_character(&next), ' '), 0);
        if (*width + advance > room && end > text) break;
        *width += advance;
        end = next;
    }
    return (int)(end - text);
}

double fray_ui_width(FrayUi *ui, double size, const char *text) {
    double width;
    fit(ui, size, text, INFINITY, &width);
    return width;
}

void fray_ui_text(FrayUi *ui, double x, double y, FrayStyle style, const char *format, ...) {
    if (!ui->hud) return;
    char text[MAX_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    text[strcspn(text, "\n")] = 0;
    double width, size = style.size * (style.bold ? 1.14 : 1);
    if (style.room > 0 && text[fit(ui, size, text, style.room, &width)])
        memcpy(text + fit(ui, size, text, style.room - size, &width), "...", 4);
    fray_ui_add(ui,
                (FrayHudItem){.x = x, .y = y, .size = style.size, .align = style.align, .bold = style.bold},
                style.ink, text);
}

double fray_ui_paragraph(FrayUi *ui, double x, double y, FrayStyle style, int most, const char *text) {
    double pitch = 1.25 * style.size, width;
    int lines = 0;
    for (; *text && lines < most && !ui->failed; lines++) {
        int length = fit(ui, style.size, text, style.room, &width), whole_words = length;
        while (whole_words > 0 && !strchr(" \n", text[whole_words])) whole_words--;
        if (whole_words > 0) length = whole_words;
        fray_ui_text(ui, x, y + lines * pitch, style, "%.*s", lines + 1 < most ? length : MAX_LINE, text);
        text += length + (text[length] == ' ' || text[length] == '\n');
    }
    return lines * pitch;
}

bool fray_ui_button(FrayUi *ui, FrayBox box, const char *label, bool lit) {
    enum { SIZE = 15 };
    bool hovered = !ui->active && fray_ui_hovers(ui, box);
    fray_ui_fill(ui, box, 5, lit ? INK_ACCENT : hovered ? INK_HOVER : INK_WELL);
    FrayStyle style = {SIZE, lit ? INK_PANEL : INK_TEXT, FRAY_ALIGN_CENTER, .room = box.width - 6};
    fray_ui_text(ui, box.x + box.width / 2, box.y + (box.height - SIZE) / 2, style, "%s", label);
    if (!hovered || !ui->pressed) return false;
    // What it does may move another control under the pointer.
    ui->pressed = false;
    return true;
}

bool fray_ui_slider(FrayUi *ui, int id, FrayBox box, double *fraction) {
    enum { KNOB = 7 };
    double left = box.x + KNOB, run = box.width - 2 * KNOB, middle = box.y + box.height / 2;
    if (ui->pressed && fray_ui_hovers(ui, box)) ui->active = id;
    bool held = ui->active == id && ui->down;
    if (held) *fraction = clamp_to((ui->x - left) / run, 0, 1);
    double knob = left + run * clamp_to(*fraction, 0, 1);
    fray_ui_line(ui, left, middle, left + run, middle, 4, INK_HOVER);
    fray_ui_line(ui, left, middle, knob, middle, 4, INK_ACCENT);
    fray_ui_dot(ui, knob, middle, KNOB + (held || (!ui->active && fray_ui_hovers(ui, box))), INK_TEXT);
    return held;
}
