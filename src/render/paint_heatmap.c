// Coats the bodies in the colours of a heatmap: flat triangles, just nearer to the eye than what they cover.
#include "render/painter.h"

// In pixels: a hair's colour must be seen too.
static const double LEAST_RADIUS = 2, SURFACE_LIFT = 3;

typedef struct Corner {
    Float4 place, color;
} Corner;

typedef struct Coat {
    ARRAY(Corner) corners;
    GLuint layout, buffer;
} Coat;

typedef struct Spot {
    Vec3 place, color;
    double radius;
} Spot;

typedef struct Subject {
    const FrayDrawing *drawing;
    const FrayGeometry *geometry;
    const FrayAttribute *values, *radii;
} Subject;

static Spot spot_at(const Subject *subject, int point) {
    const FrayHeatmapScale *scale = &subject->drawing->heatmap->scales[fray_heatmap_part(subject->geometry)];
    Vec3 place = v3_sub(subject->geometry->points.items[point].position, subject->drawing->eye);
    double pixel = pixel_size_at(subject->drawing, place), radius = fray_attribute_at(subject->radii, point);
    double nearer = max_of(1 - (2 * radius + SURFACE_LIFT * pixel) / v3_length(place), 0.5);
    return (Spot){v3_scale(place, nearer),
                  fray_heatmap_color(scale, fray_attribute_at(subject->values, point)),
                  nearer * max_of(radius + 0.7 * pixel, LEAST_RADIUS * pixel)};
}

static void add_corner(Coat *coat, Spot spot, Vec3 offset, double shade) {
    coat->corners.items[coat->corners.count++] =
        (Corner){float4_from(v3_madd(spot.place, offset, spot.radius), 0),
                 float4_from(v3_scale(spot.color, shade), 1)};
}

// A ribbon that faces the eye. It overshoots a little, to close the gaps at bends.
static void add_line(Coat *coat, Spot from, Spot to) {
    static const int order[] = {0, 1, 2, 2, 1, 3};
    Vec3 across =
        v3_unit_or(v3_cross(v3_sub(to.place, from.place), from.place), v3_perpendicular(from.place));
    Vec3 along = v3_unit_or(v3_cross(from.place, across), across);
    for (int i = 0; i < COUNT_OF(order); i++)
        add_corner(coat, order[i] & 2 ? to : from,
                   v3_madd(v3_scale(across, order[i] & 1 ? 1 : -1), along, order[i] & 2 ? 0.4 : -0.4), 1);
}

// Shaded just enough to show folds.
static void add_triangle(Coat *coat, const Spot spots[3]) {
    Vec3 sight = v3_unit_or(spots[0].place, v3(0, 0, 1));
    Vec3 normal = v3_cross(v3_sub(spots[1].place, spots[0].place), v3_sub(spots[2].place, spots[0].place));
    double shade = 0.7 + 0.3 * fabs(v3_dot(v3_unit_or(normal, sight), sight));
    for (int i = 0; i < 3; i++) add_corner(coat, spots[i], v3(0, 0, 0), shade);
}

static bool add_body(Coat *coat, const Subject *subject) {
    const IntArray *points = &subject->geometry->corners[FRAY_CELL_POINT],
                   *lines = &subject->geometry->corners[FRAY_CELL_LINE],
                   *triangles = &subject->geometry->corners[FRAY_CELL_TRIANGLE];
    if (!array_reserve(coat->corners,
                       coat->corners.count + 6 * points->count + 3 * lines->count + triangles->count))
        return false;
    for (int i = 0; i < points->count; i++) {
        Spot low = spot_at(subject, points->items[i]), high = low;
        low.place = v3_madd(low.place, subject->drawing->axes.up, -0.6 * low.radius);
        high.place = v3_madd(high.place, subject->drawing->axes.up, 0.6 * low.radius);
        add_line(coat, low, high);
    }
    for (int i = 0; i < lines->count; i += 2)
        add_line(coat, spot_at(subject, lines->items[i]), spot_at(subject, lines->items[i + 1]));
    for (const int *at = triangles->items; at && at < triangles->items + triangles->count; at += 3)
        add_triangle(coat,
                     (Spot[]){spot_at(subject, at[0]), spot_at(subject, at[1]), spot_at(subject, at[2])});
    return true;
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Coat *coat = state;
    coat->corners.count = 0;
    for (int i = 0; drawing->heatmap && i < drawing->heatmap->bodies.count; i++) {
        const FrayGeometry *geometry = &drawing->heatmap->bodies.items[i];
        Subject subject = {drawing, geometry, fray_geometry_attribute(geometry, drawing->heatmap->name),
                           fray_geometry_attribute(geometry, "radius")};
        if (!add_body(coat, &subject)) return fray_out_of_memory(drawing->error);
    }
    return true;
}

static bool draw(void *state, FrayDrawing *drawing) {
    Coat *coat = state;
    if (drawing->pass != FRAY_PASS_BLENDED || coat->corners.count == 0) return true;
    if (!fray_use_shader(drawing, "heatmap", (FrayVariant){0})) return false;
    fray_gl_bind_layout(&coat->layout);
    fray_gl_upload(&coat->buffer, GL_ARRAY_BUFFER, coat->corners.items,
                   (size_t)coat->corners.count * sizeof(Corner));
    fray_gl_attributes(0, sizeof(Corner), 0, false);
    glDisable(GL_CULL_FACE);
    glDrawArrays(GL_TRIANGLES, 0, coat->corners.count);
    glEnable(GL_CULL_FACE);
    return true;
}

static void release(void *state) {
    Coat *coat = state;
    glDeleteVertexArrays(1, &coat->layout);
    glDeleteBuffers(1, &coat->buffer);
    array_free(coat->corners);
}

const FrayPainter fray_heatmap_painter = {sizeof(Coat), prepare, draw, release};
