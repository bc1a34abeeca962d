// Draws a HUD over the bound framebuffer.
#pragma once

#include "base/error.h"
#include "render/hud.h"

typedef struct FrayOverlay FrayOverlay;

FrayOverlay *fray_overlay_create(FrayError *error);
void fray_overlay_destroy(FrayOverlay *overlay);
bool fray_overlay_draw(FrayOverlay *overlay, const FrayHud *hud, int width, int height, FrayError *error);
