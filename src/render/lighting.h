// The camera, sun and sky of one picture, as the shaders want them.
#pragma once

#include "render/painter.h"

// Fills in the drawing's camera, and all of its block but the cascades.
void fray_light_drawing(FrayDrawing *drawing, int width, int height);
