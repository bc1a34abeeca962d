// The closest points of two shapes, or the shortest way out of their overlap.
#include "geometry/axis.h"
#include "geometry/patch.h"
#include "geometry/segment.h"

// The deepest point of a over a face of b whose normal is `normal`, if there is such a face and point.
static bool touch_on_face(const Solid *a, const Solid *b, Vec3 normal, double gap, double tolerance,
                          FrayTouch *touch) {
    Face face;
    if (!fray_solid_face(b, normal, &face) || v3_dot(face.normal, normal) < 1 - 1e-13) return false;
    Patch patch;
    fray_patch_find(&patch, &face, a);
    if (patch.count == 0) return false;
    *touch = patch_touch(&face, patch.points[fray_patch_deepest(&patch)]);
    if (touch->gap > gap + tolerance) return false;
    *touch = touch_at(touch->on_a, normal, gap);
    return true;
}

static bool touch_on_faces(const AxisSearch *search, double tolerance, FrayTouch *touch) {
    if (touch_on_face(search->a, search->b, search->normal, search->gap, tolerance, touch)) return true;
    if (!touch_on_face(search->b, search->a, v3_neg(search->normal), search->gap, tolerance, touch))
        return false;
    *touch = touch_swapped(*touch);
    return true;
}

static FrayTouch touch_on_edges(const AxisSearch *search) {
    Vec3 normal = search->normal, back = v3_neg(normal);
    Edge a = fray_solid_edge(search->a, back), b = fray_solid_edge(search->b, normal);
    Vec3 swell_a = fray_solid_swell(search->a, back), swell_b = fray_solid_swell(search->b, normal);
    Vec3 shift = v3_madd(v3_sub(swell_a, swell_b), normal, -search->gap);
    double along_a, along_b;
    fray_segments_closest(v3_add(a.from, shift), v3_add(a.to, shift), b.from, b.to, &along_a, &along_b);
    return (FrayTouch){v3_add(v3_lerp(a.from, a.to, along_a), swell_a),
                       v3_add(v3_lerp(b.from, b.to, along_b), swell_b), normal, search->gap};
}

static Vec3 nearest_in(const Solid *solid, Vec3 point) {
    Vec3 normal;
    double distance = fray_solid_distance(solid, point, &normal);
    return v3_madd(point, normal, -max_of(distance, 0));
}

// Projects a point of a on to b and back until it stays put. Returns by how much it still misses b.
static double settle(const AxisSearch *search, Vec3 *on_a, double tolerance) {
    Vec3 gap = v3_scale(search->normal, search->gap);
    double miss = INFINITY;
    for (int i = 0; i < 8 && miss > tolerance; i++) {
        Vec3 wanted = v3_add(nearest_in(search->b, v3_sub(*on_a, gap)), gap);
        *on_a = nearest_in(search->a, wanted);
        miss = v3_distance(*on_a, wanted);
    }
    return miss;
}

// Where the solids would meet if the gap were closed along the best direction.
static FrayTouch meeting_point(const AxisSearch *search) {
    double tolerance = 1e3 * search->tolerance;
    FrayTouch touch = touch_on_edges(search), on_face;
    Vec3 from_b = v3_madd(touch.on_b, touch.normal, touch.gap);
    if (v3_distance(touch.on_a, from_b) <= tolerance) return touch;
    if (touch_on_faces(search, tolerance, &on_face)) return on_face;
    // Features that graze each other's borders leave it open which of them meet.
    bool a_nearer = settle(search, &touch.on_a, tolerance) <= settle(search, &from_b, tolerance);
    return touch_at(a_nearer ? touch.on_a : from_b, touch.normal, touch.gap);
}

// No point's signed distances from the two solids add up to less than their separation.
static double ceiling_at(const Solid *a, const Solid *b, Vec3 point) {
    Vec3 unused;
    return fray_solid_distance(a, point, &unused) + fray_solid_distance(b, point, &unused);
}

static FrayTouch search_directions(const Solid *a, const Solid *b) {
    double scale = solid_size(a) + solid_size(b) + v3_distance(a->centre, b->centre);
    AxisSearch search = {a, b, v3(0, 1, 0), -INFINITY, 4e-15 * scale};
    fray_axis_try_faces(&search);
    // The separation is at most the signed distance from one solid of any point of the other. When that meets
    // the lower bound, as it does for most things that rest on a face, the search is over.
    Vec3 unused, on_a = fray_solid_support(a, v3_neg(search.normal));
    double enough = search.gap + search.tolerance;
    if (fray_solid_distance(b, on_a, &unused) <= enough) return touch_at(on_a, search.normal, search.gap);
    Vec3 on_b = fray_solid_support(b, search.normal);
    if (fray_solid_distance(a, on_b, &unused) <= enough)
        return touch_swapped(touch_at(on_b, v3_neg(search.normal), search.gap));

    fray_axis_try_edges(&search);
    FrayTouch touch = meeting_point(&search);
    if (a->disc == 0 || b->disc == 0) return touch;
    double ceiling = min_of(ceiling_at(a, b, touch.on_a), ceiling_at(a, b, touch.on_b));
    if (ceiling <= search.gap + search.tolerance) return touch;
    fray_axis_try_rims(&search, ceiling + search.tolerance);
    return search.gap > touch.gap ? meeting_point(&search) : touch;
}

static FrayTouch sphere_separation(const Solid *sphere, const Solid *other) {
    Vec3 normal;
    double distance = fray_solid_distance(other, sphere->centre, &normal);
    return touch_at(v3_madd(sphere->centre, normal, -sphere->ball), normal, distance - sphere->ball);
}

static FrayTouch capsule_separation(const Solid *capsule, const Solid *other) {
    Vec3 half = v3_scale(capsule->axis[1], capsule->half[1]), offset = v3_sub(capsule->centre, other->centre),
         normal;
    double along;
    double distance = fray_shape_segment_distance(other->shape, solid_local(other, v3_sub(offset, half)),
                                                  solid_local(other, v3_add(offset, half)), &along, &normal);
    // Once the core is inside a box or a cylinder, its deepest point no longer shows the way out.
    if (other->kind != FRAY_SHAPE_CAPSULE && distance <= 1e-9 * solid_size(other))
        return search_directions(capsule, other);
    normal = solid_world(other, normal);
    Vec3 core = v3_madd(capsule->centre, half, 2 * along - 1);
    return touch_at(v3_madd(core, normal, -capsule->ball), normal, distance - capsule->ball);
}

// Of two shapes, the one with the lower rank has the simpler test.
static int rank(const Solid *solid) {
    switch (solid->kind) {
    case FRAY_SHAPE_PLANE: return 0;
    case FRAY_SHAPE_SPHERE: return 1;
    case FRAY_SHAPE_CAPSULE: return 2;
    default: return 3;
    }
}

static FrayTouch ranked_separation(const Solid *a, const Solid *b) {
    switch (a->kind) {
    case FRAY_SHAPE_PLANE: {
        Vec3 normal = a->axis[1], lowest = fray_solid_support(b, v3_neg(normal));
        return touch_swapped(touch_at(lowest, normal, v3_dot(v3_sub(lowest, a->centre), normal)));
    }
    case FRAY_SHAPE_SPHERE: return sphere_separation(a, b);
    case FRAY_SHAPE_CAPSULE: return capsule_separation(a, b);
    default: return search_directions(a, b);
    }
}

FrayTouch fray_solid_separation(const Solid *a, const Solid *b) {
    return rank(a) <= rank(b) ? ranked_separation(a, b) : touch_swapped(ranked_separation(b, a));
}

FrayTouch fray_convex_separation(FrayPlaced a, FrayPlaced b) {
    Solid solid_a, solid_b;
    fray_solid_place(&solid_a, a, b.pose.position);
    fray_solid_place(&solid_b, b, b.pose.position);
    return touch_moved(fray_solid_separation(&solid_a, &solid_b), b.pose.position);
}
