// Bodies as points and cells with named attributes: all that an exporter knows of them.
#pragma once

#include "base/array.h"
#include "world/body.h"

// A cell has one corner more than its kind's number. Triangles wind anticlockwise as seen from outside.
typedef enum FrayCellKind {
    FRAY_CELL_POINT,
    FRAY_CELL_LINE,
    FRAY_CELL_TRIANGLE,
    FRAY_CELL_TETRAHEDRON,
    FRAY_CELL_KIND_COUNT
} FrayCellKind;

typedef struct FrayGeometryPoint {
    Vec3 position, velocity;
} FrayGeometryPoint;

// A number at each point. Points past the end of `values` have 0.
typedef struct FrayAttribute {
    const char *name;
    ARRAY(float) values;
} FrayAttribute;

// A zeroed one is empty.
typedef struct FrayGeometry {
    bool skin;   // it is wanted for drawing, so a volume gives its surface and no tetrahedra
    bool failed; // memory ran out
    ARRAY(FrayGeometryPoint) points;
    IntArray corners[FRAY_CELL_KIND_COUNT]; // of the cells of each kind, as indices of points from 0
    ARRAY(FrayAttribute) attributes;
} FrayGeometry;

// These three note a lack of memory in `failed`, so a body needs no checks of its own.
void fray_geometry_point(FrayGeometry *geometry, Vec3 position, Vec3 velocity);
void fray_geometry_cell(FrayGeometry *geometry, FrayCellKind kind, const int *corners);
// Adds to an attribute of a point. `name` must be a literal. Lines with a "radius" are drawn as tubes.
void fray_geometry_add(FrayGeometry *geometry, const char *name, int point, double value);
// A point for each of the body's particles.
void fray_geometry_particles(FrayGeometry *geometry, const FrayBody *body);

// NULL if no point has it.
const FrayAttribute *fray_geometry_attribute(const FrayGeometry *geometry, const char *name);
static inline float fray_attribute_at(const FrayAttribute *attribute, int point) {
    return attribute && point < attribute->values.count ? attribute->values.items[point] : 0;
}
static inline int fray_geometry_cell_count(const FrayGeometry *geometry, FrayCellKind kind) {
    return geometry->corners[kind].count / ((int)kind + 1);
}

// Fills an empty geometry through the kind's `geometry` entry, or lacking that with the body's particles.
void fray_body_geometry(const FrayBody *body, FrayGeometry *geometry);
void fray_geometry_free(FrayGeometry *geometry);
