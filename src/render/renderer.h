// Draws a world with OpenGL.
#pragma once

#include "render/heatmap.h"
#include "render/hud.h"
#include "render/view.h"
#include "world/world.h"

typedef struct FrayRenderer FrayRenderer;

// Needs a current GL context, and keeps needing it.
FrayRenderer *fray_renderer_create(FrayError *error);
void fray_renderer_destroy(FrayRenderer *renderer);
// Lower qualities are for software renderers that must keep up with real time. A new renderer is at the best.
typedef enum FrayQuality {
    FRAY_QUALITY_BEST,
    FRAY_QUALITY_FAST,    // smooths outlines without multisampling, and has harder shadows
    FRAY_QUALITY_REDUCED, // also draws the world, but not the HUD, with half of the pixels
    FRAY_QUALITY_LEAST,   // with a quarter
} FrayQuality;

void fray_renderer_set_quality(FrayRenderer *renderer, FrayQuality quality);
// Colours the bodies in later pictures by whatever the heatmap then holds. NULL stops that.
void fray_renderer_set_heatmap(FrayRenderer *renderer, const FrayHeatmap *heatmap);
// Draws into the renderer's own image. `hud` may be NULL.
bool fray_renderer_draw(FrayRenderer *renderer, const FrayWorld *world, const FrayView *view,
                        const FrayHud *hud, int width, int height, FrayError *error);
// Copies the last image to a window of `size` pixels, with its top left at `corner`, and draws `hud` over all
// of the window.
bool fray_renderer_present(FrayRenderer *renderer, const int size[2], const int corner[2], const FrayHud *hud,
                           FrayError *error);
// The last image as sRGB bytes, three a pixel and the top row first, to be freed.
uint8_t *fray_renderer_read(FrayRenderer *renderer, FrayError *error);
bool fray_renderer_save_png(FrayRenderer *renderer, const char *path, FrayError *error);

// Draws one picture with no display, in a GL context of its own.
bool fray_render_to_png(const FrayWorld *world, const FrayView *view, const FrayHud *hud, int width,
                        int height, const char *path, FrayError *error);
