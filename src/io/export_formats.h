// What the writers of the export formats share.
#pragma once

#include "world/geometry.h"
#include <stdio.h>

// In each file's header; docs/export.md says what it covers.
#define FRAY_EXPORT_BANNER "Fray export, version 1"

typedef struct FrayExportBody {
    char label[128]; // the body's name or else its type, and its number
    int number;
    Vec3 color;
    FrayGeometry geometry;
    int first_point; // among those of all bodies
} FrayExportBody;

typedef struct FrayExportFrame {
    double time;
    ARRAY(FrayExportBody) bodies;
    ARRAY(const char *) attributes; // the names that any body has
    int point_count, cell_counts[FRAY_CELL_KIND_COUNT];
} FrayExportFrame;

// False when memory runs out.
bool fray_write_obj(FILE *stream, const FrayExportFrame *frame);
bool fray_write_ply(FILE *stream, const FrayExportFrame *frame);
bool fray_write_vtu(FILE *stream, const FrayExportFrame *frame);

// Replaces the lines of a body that has nothing else by tubes, unless it is thinner than `least_radius`.
void fray_geometry_thicken(FrayGeometry *geometry, double least_radius);

#define for_each_body(body, frame)                                                                           \
    for (const FrayExportBody *(body) = (frame)->bodies.items;                                               \
         (body) && (body) < (frame)->bodies.items + (frame)->bodies.count; (body)++)
