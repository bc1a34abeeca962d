// A quantity over the bodies, such as tension, shown as colours. Plain data that needs no GL.
//
// It is an attribute of each body's geometry (world/geometry.h), so any kind that exports it is coloured.
#pragma once

#include "world/geometry.h"

// A line's tension is in N and a surface's in N/m, so each has a scale of its own.
typedef enum FrayFieldPart { FRAY_FIELD_LINES, FRAY_FIELD_SURFACES, FRAY_FIELD_PART_COUNT } FrayFieldPart;

typedef struct FrayFieldScale {
    bool used;
    double low, high;   // round numbers; `low` is 0 or -high
    double least, most; // of the values
} FrayFieldScale;

// A zeroed one is empty.
typedef struct FrayField {
    const char *name;
    ARRAY(FrayGeometry) bodies;
    FrayFieldScale scales[FRAY_FIELD_PART_COUNT];
} FrayField;

// Replaces the values. A scale shrinks only once it is far too wide, so that colours keep their meaning. A
// NULL name empties the field. False when memory runs out.
bool fray_field_gather(FrayField *field, const FrayWorld *world, const char *name);
void fray_field_free(FrayField *field);

static inline FrayFieldPart fray_field_part(const FrayGeometry *geometry) {
    return geometry->corners[FRAY_CELL_TRIANGLE].count ? FRAY_FIELD_SURFACES : FRAY_FIELD_LINES;
}
// In sRGB.
Vec3 fray_field_color(const FrayFieldScale *scale, double value);
