// Loop's subdivision, and Bridson's way of keeping it free of intersections (Selle 4.6): the surface that is
// merely cut finer has none, so each vertex moves from there towards its smooth place as far as it safely
// can.
#pragma once

#include "base/array.h"
#include "base/vec.h"

typedef struct FraySubvertex {
    Vec3 flat, smooth;
    // In the material. They are smoothed too, or a pattern would wobble with the number of neighbours.
    Vec3 flat_coordinates, coordinates;
    bool corner; // of the outline, so it stays where it is
    bool torn;   // the caller's mark, which spreads along the outline
} FraySubvertex;

// A zeroed one is empty.
typedef struct FraySubdivision {
    ARRAY(FraySubvertex) vertices;
    IntArray triangles;
    IntArray twins; // for the side from corner k of triangle t, at 3 t + k: its neighbour's side, or -1
} FraySubdivision;

// Those that return a bool are false when memory runs out.

// Cuts triangle t into 4 t to 4 t + 3. Vertices keep their numbers, and new ones follow them.
bool fray_subdivide(FraySubdivision *mesh);

// Draws smooth places back towards flat ones until nothing passes through anything on the way. `coarse` holds
// the triangles as they were `levels` cuts ago, with one number for vertices that are sewn together.
bool fray_subdivision_separate(FraySubdivision *mesh, const int *coarse, int levels, double clearance);

void fray_subdivision_free(FraySubdivision *mesh);
