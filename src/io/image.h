// Reads pictures: PNG, JPEG, BMP, TGA, GIF and PNM.
#pragma once

#include "geometry/mesh_skin.h"

enum { FRAY_IMAGE_MOST_PIXELS_ACROSS = 8192 };

// The pixels are to be freed.
bool fray_image_read(const char *path, FrayImage *image, FrayError *error);
