// Ear clipping, in the plane that the polygon faces most.
#include "geometry/polygon.h"

typedef struct Corner {
    double x, y;
    int before, after;
} Corner;

static double turn_of(const Corner *a, const Corner *b, const Corner *c) {
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static bool coincide(const Corner *a, const Corner *b) { return a->x == b->x && a->y == b->y; }

// Turns up to `straight` count as none. A corner may appear twice, where a slit leads to a hole.
static bool is_ear(const Corner *corners, int tip, double straight) {
    const Corner *b = &corners[tip], *a = &corners[b->before], *c = &corners[b->after];
    if (turn_of(a, b, c) <= straight) return false;
    for (const Corner *p = &corners[c->after]; p != a; p = &corners[p->after])
        if (turn_of(c, a, p) >= -straight && turn_of(a, b, p) >= -straight && turn_of(b, c, p) >= -straight &&
            !coincide(p, a) && !coincide(p, b) && !coincide(p, c))
            return false;
    return true;
}

// Returns the area.
static double flatten(const Vec3 *vertices, const int *indices, int count, Corner *corners) {
    Vec3 origin = vertices[indices[0]], area = v3(0, 0, 0);
    for (int i = 2; i < count; i++)
        area = v3_add(
            area, v3_cross(v3_sub(vertices[indices[i - 1]], origin), v3_sub(vertices[indices[i]], origin)));
    Vec3 normal = v3_unit_or(area, v3(0, 1, 0)), u = v3_perpendicular(normal), v = v3_cross(normal, u);
    for (int i = 0; i < count; i++) {
        Vec3 offset = v3_sub(vertices[indices[i]], origin);
        corners[i] = (Corner){v3_dot(offset, u), v3_dot(offset, v), (i + count - 1) % count, (i + 1) % count};
    }
    return v3_length(area) / 2;
}

bool fray_polygon_triangulate(const Vec3 *vertices, const int *corners, int count, IntArray *triangles) {
    if (!array_reserve(*triangles, triangles->count + 3 * (count - 2))) return false;
    Corner few[8] = {0}, *flat = count <= COUNT_OF(few) ? few : calloc((size_t)count, sizeof *flat);
    if (!flat) return false;
    double straight = 1e-13 * flatten(vertices, corners, count, flat);
    bool tangled = false;
    for (int left = count, tip = 1; left >= 3; left--) {
        // A polygon that crosses itself may have no ear, and then any corner must do.
        for (int tries = 0; left > 3 && !tangled && !is_ear(flat, tip, straight); tip = flat[tip].after)
            tangled = ++tries == left;
        Corner cut = flat[tip];
        int places[3] = {cut.before, tip, cut.after};
        for (int k = 0; k < 3; k++) triangles->items[triangles->count++] = places[k];
        flat[cut.before].after = cut.after;
        flat[cut.after].before = cut.before;
        tip = left == 4 ? cut.after : flat[cut.after].after;
    }
    if (flat != few) free(flat);
    return true;
}
