#include "render/heatmap.h"

// Below this a value is rounding noise, and the scale doesn't magnify it.
static const double SMALLEST_SCALE = 1e-5;

static void empty(FrayHeatmap *heatmap) {
    for (int i = 0; i < heatmap->bodies.count; i++) fray_geometry_free(&heatmap->bodies.items[i]);
    heatmap->bodies.count = 0;
}

// Up to 1, 2 or 5 times a power of ten.
static double round_up(double size) {
    double power = pow(10, floor(log10(size))), digit = size / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static void fit_scale(FrayHeatmapScale *scale) {
    double size = max_of(max_of(scale->most, -scale->least), SMALLEST_SCALE);
    bool refits = size > scale->high || size < scale->high / 4;
    if (refits) scale->high = size > SMALLEST_SCALE ? round_up(size) : 1;
    bool is_signed = -scale->least > (scale->low < 0 ? 0.02 : 0.2) * scale->high;
    scale->low = is_signed ? -scale->high : 0;
}

bool fray_heatmap_gather(FrayHeatmap *heatmap, const FrayWorld *world, const char *name) {
    empty(heatmap);
    for (int part = 0; part < FRAY_HEATMAP_PART_COUNT; part++) {
        FrayHeatmapScale old = name == heatmap->name ? heatmap->scales[part] : (FrayHeatmapScale){0};
        heatmap->scales[part] = (FrayHeatmapScale){false, old.low, old.high, INFINITY, -INFINITY};
    }
    heatmap->name = name;
    for (int i = 0; name && i < fray_world_body_count(world); i++) {
        FrayBody *body = fray_world_body_at(world, i);
        if (!fray_body_look(body)->visible || fray_body_particle_count(body) == 0) continue;
        FrayGeometry geometry = {.skin = true};
        fray_body_geometry(body, &geometry);
        const FrayAttribute *values = fray_geometry_attribute(&geometry, name);
        if (geometry.failed || !values || !array_push(heatmap->bodies, geometry)) {
            bool failed = geometry.failed || values;
            fray_geometry_free(&geometry);
            if (failed) return false;
            continue;
        }
        FrayHeatmapScale *scale = &heatmap->scales[fray_heatmap_part(&geometry)];
        scale->used = true;
        for (int k = 0; k < geometry.points.count; k++) {
            scale->least = min_of(fray_attribute_at(values, k), scale->least);
            scale->most = max_of(fray_attribute_at(values, k), scale->most);
        }
    }
    for (int part = 0; part < FRAY_HEATMAP_PART_COUNT; part++)
        if (heatmap->scales[part].used) fit_scale(&heatmap->scales[part]);
    return true;
}

void fray_heatmap_free(FrayHeatmap *heatmap) {
    empty(heatmap);
    array_free(heatmap->bodies);
}

// Lightness grows with size on both sides of zero, so the order reads without telling red from green.
Vec3 fray_heatmap_color(const FrayHeatmapScale *scale, double value) {
    enum { STOPS = 5 };
    static const Vec3 ramps[2][STOPS] = {
        {{0.13, 0.09, 0.38}, {0.52, 0.11, 0.60}, {0.86, 0.25, 0.40}, {0.98, 0.57, 0.17}, {1.00, 0.94, 0.25}},
        {{0.13, 0.09, 0.38}, {0.12, 0.29, 0.72}, {0.10, 0.53, 0.88}, {0.20, 0.78, 0.90}, {0.62, 1.00, 0.90}}};
    double place = (STOPS - 1) * clamp_to(fabs(max_of(value, scale->low)) / scale->high, 0, 1);
    int stop = min_int((int)place, STOPS - 2);
    return v3_lerp(ramps[value < 0][stop], ramps[value < 0][stop + 1], place - stop);
}
