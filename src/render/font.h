// Letters as small images: from a system font, or else from a built-in one that has ASCII alone.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct FrayFont FrayFont;

// Lengths are in pixels, for a line that is `size` pixels high.
typedef struct FrayGlyphImage {
    int left, top; // from the pen, on the baseline
    int width, height;
    uint8_t *cover; // a byte a pixel, to be freed; NULL for a blank
} FrayGlyphImage;

// Tries the file that FRAY_FONT names, where "builtin" asks for none, and then the usual places.
// NULL when memory runs out.
FrayFont *fray_font_open(bool bold);
void fray_font_close(FrayFont *font);

// From the top of the line to the baseline.
double fray_font_ascent(const FrayFont *font, double size);
// How far the pen moves from one character to the `next`, which may be 0.
double fray_font_advance(const FrayFont *font, double size, int character, int next);
// `shift` moves it right by a fraction of a pixel.
FrayGlyphImage fray_font_draw(const FrayFont *font, double size, int character, double shift);

// Takes one character from UTF-8 text that hasn't ended. A bad sequence gives U+FFFD.
int fray_next_character(const char **text);
