// All the visible cloth of a world as it is drawn: smoothed if it is coarse, with normals and the depth of
// its folds.
#pragma once

#include "geometry/subdivision.h"
#include "gl/buffer.h"
#include "world/body.h"

// The attributes of shaders/render/cloth.vert.
typedef struct FrayClothVertex {
    Float4 place;   // from the origin
    Float4 normal;  // w: how far it lies in a fold, as seen from the front; negative for the back
    Float4 threads; // m along warp and weft; 1 on a torn edge
} FrayClothVertex;

typedef struct FrayClothSpan {
    FrayBodyId body;
    int first_vertex, vertex_count, first_index, index_count;
    double size; // the root of its area in the material
    double thickness;
    bool torn;
} FrayClothSpan;

// A zeroed one is empty.
typedef struct FrayClothSurface {
    Vec3 origin;
    int levels; // of subdivision
    ARRAY(FrayClothVertex) vertices;
    IntArray indices;
    ARRAY(FrayClothSpan) spans;
} FrayClothSurface;

// Those that return a bool are false when memory runs out.

bool fray_is_visible_cloth(FrayBody *body);
// Subdivides as often as keeps it within `budget` triangles.
bool fray_cloth_surface_build(FrayClothSurface *surface, const FrayWorld *world, int budget);
void fray_cloth_surface_free(FrayClothSurface *surface);

// cloth_obstacles.c: pushes the smooth places of one cloth out of the other bodies. `edge` is the
// length of a fine edge, and `clearance` is how far from them the cloth rests.
bool fray_cloth_avoid_bodies(FraySubdivision *mesh, FrayBody *cloth, const FrayWorld *world, double edge,
                             double clearance);
// cloth_folds.c: sets the normals, and the depths in folds.
bool fray_cloth_find_folds(FrayClothSurface *surface, FrayClothSpan *span);
