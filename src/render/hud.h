// A list of flat things to draw over the picture. Plain data that needs no GL. A zeroed FrayHud is empty.
//
// The screen is FRAY_HUD_HEIGHT units high at any size in pixels, with the origin at the top left.
#pragma once

#include "base/array.h"
#include <stdint.h>

enum { FRAY_HUD_HEIGHT = 720 };

typedef enum FrayHudKind {
    FRAY_HUD_TEXT,
    FRAY_HUD_RECT,
    FRAY_HUD_LINE,
    FRAY_HUD_CIRCLE,
    FRAY_HUD_IMAGE
} FrayHudKind;
typedef enum FrayAlign { FRAY_ALIGN_LEFT, FRAY_ALIGN_CENTER, FRAY_ALIGN_RIGHT } FrayAlign;

typedef struct FrayHudImage {
    int width, height;
    uint8_t *pixels; // sRGB, three bytes each, the top row first
} FrayHudImage;

typedef struct FrayHudItem {
    FrayHudKind kind;
    double x, y;          // a rectangle's top left, a text's top, a line's start, a circle's centre
    double width, height; // a rectangle's size; a line's run to its end
    double radius;        // of a circle, or of a rectangle's corners
    double stroke;        // the width of a line or outline; 0 fills
    double size;          // a text's line height
    FrayAlign align;
    bool bold;
    double color[4];           // sRGB and opacity
    int text;                  // where its text starts in FrayHud.text; set by fray_hud_add
    const FrayHudImage *image; // stretched over the rectangle; it must last until the HUD is drawn
} FrayHudItem;

typedef struct FrayHud {
    ARRAY(FrayHudItem) items;
    ARRAY(char) text;
} FrayHud;

// `text` is UTF-8, may hold line breaks, and is NULL for other kinds. False when memory runs out.
bool fray_hud_add(FrayHud *hud, FrayHudItem item, const char *text);
void fray_hud_clear(FrayHud *hud);
void fray_hud_free(FrayHud *hud);
