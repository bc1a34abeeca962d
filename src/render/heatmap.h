// A quantity over the bodies, such as tension, shown as colours. Plain data that needs no GL.
//
// It is an attribute of each body's geometry (world/geometry.h), so any kind that exports it is coloured.
#pragma once

#include "world/geometry.h"

// A line's tension is in N and a surface's in N/m, so each has a scale of its own.
typedef enum FrayHeatmapPart {
    FRAY_HEATMAP_LINES,
    FRAY_HEATMAP_SURFACES,
    FRAY_HEATMAP_PART_COUNT
} FrayHeatmapPart;

typedef struct FrayHeatmapScale {
    bool used;
    double low, high;   // round numbers; `low` is 0 or -high
    double least, most; // of the values
} FrayHeatmapScale;

// A zeroed one is empty.
typedef struct FrayHeatmap {
    const char *name;
    ARRAY(FrayGeometry) bodies;
    FrayHeatmapScale scales[FRAY_HEATMAP_PART_COUNT];
} FrayHeatmap;

// Replaces the values. A scale shrinks only once it is far too wide, so that colours keep their meaning. A
// NULL name empties the heatmap. False when memory runs out.
bool fray_heatmap_gather(FrayHeatmap *heatmap, const FrayWorld *world, const char *name);
void fray_heatmap_free(FrayHeatmap *heatmap);

static inline FrayHeatmapPart fray_heatmap_part(const FrayGeometry *geometry) {
    return geometry->corners[FRAY_CELL_TRIANGLE].count ? FRAY_HEATMAP_SURFACES : FRAY_HEATMAP_LINES;
}
// In sRGB.
Vec3 fray_heatmap_color(const FrayHeatmapScale *scale, double value);
