// The sun's depth maps: a fine one around what the camera looks at, and a coarse one for the rest.
#pragma once

#include "render/painter.h"

typedef struct FrayShadowMap {
    GLuint texture, framebuffer;
    int size;
} FrayShadowMap;

// Places the cascades in the drawing's block, and returns how many have anything to show.
int fray_shadow_fit(FrayDrawing *drawing, int size);
// Makes the maps if their size differs, and binds them for reading.
void fray_shadow_use(FrayShadowMap *map, int size);
// Clears a cascade and makes it the target of drawing.
void fray_shadow_begin(const FrayShadowMap *map, int cascade);
void fray_shadow_free(FrayShadowMap *map);
