// A small immediate-mode interface on the HUD. Lengths are in HUD units.
//
// The code that lays it out runs for each picture, and also, drawing nothing, for each move and click of the
// pointer. So no click is lost between two slow pictures.
#pragma once

#include "render/font.h"
#include "render/hud.h"

typedef struct FrayBox {
    double x, y, width, height;
} FrayBox;

typedef struct FrayInk {
    double red, green, blue, opacity;
} FrayInk;

#define INK_PANEL ((FrayInk){0.075, 0.085, 0.11, 1})
#define INK_WELL ((FrayInk){1, 1, 1, 0.09})
#define INK_HOVER ((FrayInk){1, 1, 1, 0.2})
#define INK_TEXT ((FrayInk){0.94, 0.95, 0.97, 1})
#define INK_DIM ((FrayInk){0.64, 0.68, 0.75, 1})
#define INK_ACCENT ((FrayInk){0.98, 0.72, 0.27, 1})
#define INK_ALARM ((FrayInk){1, 0.42, 0.38, 1})

static inline FrayInk faded(FrayInk ink, double opacity) {
    ink.opacity *= opacity;
    return ink;
}

typedef struct FrayStyle {
    double size;
    FrayInk ink;
    FrayAlign align;
    double room; // longer text is cut short; 0 is endless
    bool bold;
} FrayStyle;

// A zeroed one is ready.
typedef struct FrayUi {
    FrayHud *hud; // NULL when nothing is drawn
    bool failed;  // memory ran out
    FrayFont *font;
    double x, y;   // the pointer
    bool down;     // the left button is held
    bool pressed;  // it has just gone down
    double scroll; // notches that have just been turned
    bool covered;  // the pointer is off the picture
    int active;    // the slider that is held, or 0
} FrayUi;

void fray_ui_free(FrayUi *ui);
bool fray_ui_hovers(const FrayUi *ui, FrayBox box);

void fray_ui_add(FrayUi *ui, FrayHudItem item, FrayInk ink, const char *text);
void fray_ui_fill(FrayUi *ui, FrayBox box, double radius, FrayInk ink);
void fray_ui_line(FrayUi *ui, double x, double y, double to_x, double to_y, double stroke, FrayInk ink);
void fray_ui_dot(FrayUi *ui, double x, double y, double radius, FrayInk ink);
// One line, whose top is at y.
void fray_ui_text(FrayUi *ui, double x, double y, FrayStyle style, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
double fray_ui_width(FrayUi *ui, double size, const char *text);
// Breaks text into at most `most` lines that fit the style's room, and returns their height.
double fray_ui_paragraph(FrayUi *ui, double x, double y, FrayStyle style, int most, const char *text);

// True when it is pressed.
bool fray_ui_button(FrayUi *ui, FrayBox box, const char *label, bool lit);
// True while it is held, when it sets `fraction`, from 0 to 1. `id` is its own, and above 0.
bool fray_ui_slider(FrayUi *ui, int id, FrayBox box, double *fraction);
