// Draws a world with OpenGL.
#pragma once

#include "render/hud.h"
#include "render/view.h"
#include "world/world.h"

typedef struct FrayRenderer FrayRenderer;

// Needs a current GL context, and keeps needing it.
FrayRenderer *fray_renderer_create(FrayError *error);
void fray_renderer_destroy(FrayRenderer *renderer);
// Draws into the renderer's own image. `hud` may be NULL.
bool fray_renderer_draw(FrayRenderer *renderer, const FrayWorld *world, const FrayView *view,
                        const FrayHud *hud, int width, int height, FrayError *error);
// Copies the last image to the window.
void fray_renderer_present(FrayRenderer *renderer);
bool fray_renderer_save_png(FrayRenderer *renderer, const char *path, FrayError *error);

// Draws one picture with no display, in a GL context of its own.
bool fray_render_to_png(const FrayWorld *world, const FrayView *view, const FrayHud *hud, int width,
                        int height, const char *path, FrayError *error);
