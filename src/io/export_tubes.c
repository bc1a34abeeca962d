// Gives lines their thickness, since a renderer draws only surfaces.
#include "io/export_formats.h"

typedef struct Tubes {
    const FrayGeometry *lines;
    const FrayAttribute *radius;
    int sides;
    FrayGeometry surface;
} Tubes;

static Vec3 position_of(const Tubes *tubes, int point) { return tubes->lines->points.items[point].position; }

static void add_ring(Tubes *tubes, int point, Vec3 tangent, Vec3 normal) {
    const FrayGeometry *lines = tubes->lines;
    double radius = fray_attribute_at(tubes->radius, point);
    for (int side = 0; side < tubes->sides; side++) {
        double angle = 2 * M_PI * side / tubes->sides;
        Vec3 outward = v3_madd(v3_scale(normal, cos(angle)), v3_cross(tangent, normal), sin(angle));
        for (int i = 0; i < lines->attributes.count; i++)
            fray_geometry_add(&tubes->surface, lines->attributes.items[i].name, tubes->surface.points.count,
                              fray_attribute_at(&lines->attributes.items[i], point));
        fray_geometry_point(&tubes->surface, v3_madd(position_of(tubes, point), outward, radius),
                            lines->points.items[point].velocity);
    }
}

static void add_triangle(Tubes *tubes, int a, int b, int c) {
    fray_geometry_cell(&tubes->surface, FRAY_CELL_TRIANGLE, (int[]){a, b, c});
}

// `ends` holds `count` lines, each starting where the last one ended.
static void add_tube(Tubes *tubes, const int *ends, int count) {
    int sides = tubes->sides, first = tubes->surface.points.count, last = first + count * sides;
    Vec3 tangent = v3(0, 1, 0), normal = v3(1, 0, 0);
    for (int ring = 0; ring <= count; ring++) {
        int before = ends[2 * max_int(ring - 1, 0)], after = ends[2 * min_int(ring, count - 1) + 1];
        tangent = v3_unit_or(v3_sub(position_of(tubes, after), position_of(tubes, before)), tangent);
        // Carrying the normal along keeps the tube from pinching where the line bends.
        normal = v3_unit_or(v3_reject(normal, tangent), v3_perpendicular(tangent));
        add_ring(tubes, ring < count ? ends[2 * ring] : after, tangent, normal);
    }
    for (int ring = first; ring < last; ring += sides)
        for (int side = 0; side < sides; side++) {
            int here = ring + side, next = ring + (side + 1) % sides;
            add_triangle(tubes, here, next, next + sides);
            add_triangle(tubes, here, next + sides, here + sides);
        }
    for (int side = 1; side + 1 < sides; side++) {
        add_triangle(tubes, first, first + side + 1, first + side);
        add_triangle(tubes, last, last + side, last + side + 1);
    }
}

void fray_geometry_thicken(FrayGeometry *geometry, double least_radius) {
    const int *ends = geometry->corners[FRAY_CELL_LINE].items;
    int count = fray_geometry_cell_count(geometry, FRAY_CELL_LINE);
    Tubes tubes = {.lines = geometry, .radius = fray_geometry_attribute(geometry, "radius")};
    if (!count || !tubes.radius) return;
    for (int kind = 0; kind < FRAY_CELL_KIND_COUNT; kind++)
        if (kind != FRAY_CELL_LINE && geometry->corners[kind].count) return;
    double thickest = 0;
    for (int i = 0; i < tubes.radius->values.count; i++)
        thickest = max_of(thickest, tubes.radius->values.items[i]);
    if (thickest < least_radius) return;

    tubes.sides = thickest < 2e-4 ? 3 : 12;
    for (int first = 0, end = 1; first < count; first = end++) {
        while (end < count && ends[2 * end] == ends[2 * end - 1]) end++;
        add_tube(&tubes, ends + 2 * first, end - first);
    }
    fray_geometry_free(geometry);
    *geometry = tubes.surface;
}
