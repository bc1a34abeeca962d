// Cuts polygons into triangles.
#pragma once

#include "base/array.h"
#include "base/vec.h"

enum { FRAY_POLYGON_MOST_CORNERS = 20000 };

// Appends count - 2 triangles that wind as the polygon does, as places in `corners`, which indexes
// `vertices`. It may be concave, and need not be quite flat. False when memory runs out.
bool fray_polygon_triangulate(const Vec3 *vertices, const int *corners, int count, IntArray *triangles);
