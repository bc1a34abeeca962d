// The search for the direction along which two solids are farthest apart, or overlap least. Private to
// geometry/.
//
// Every direction gives a lower bound on the separation, and the best one is normal to a feature of each
// solid. So trying the normal of each pair of features is exact, apart or in overlap, and a normal spoilt by
// rounding merely loses. Unlike GJK and EPA, this does not have to approximate a cylinder by ever finer
// facets.
#pragma once

#include "geometry/solid.h"

typedef struct AxisSearch {
    const Solid *a, *b;
    Vec3 normal; // the best so far, from b towards a
    double gap;
    double tolerance; // a later direction must win by this much, so that faces beat their own edges
} AxisSearch;

// The normals of the flat faces.
void fray_axis_try_faces(AxisSearch *search);
// All pairs of edges, corners, sides and rims, except a rim with a rim.
void fray_axis_try_edges(AxisSearch *search);
// For two cylinders whose separation is known to be at most `ceiling`.
void fray_axis_try_rims(AxisSearch *search, double ceiling);
