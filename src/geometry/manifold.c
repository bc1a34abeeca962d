// The points that carry the contact of two shapes: a patch on a face, the two ends of a shared line, or the
// closest points alone.
#include "geometry/patch.h"

// The cosines of the angles from the contact normal within which a face bears (26 degrees), and within which
// its normal can stand in for the contact's own (1 degree).
static const double bearing_cosine = 0.9, flush_cosine = 0.99985;

typedef struct Contact {
    const Solid *a, *b;
    double margin, tolerance;
    Face face;
    bool face_of_a;
    double face_gap; // along the face's normal, as if it had no border
    Patch patch;
} Contact;

static double bearing_face(const Solid *owner, const Solid *other, Vec3 direction, Face *face) {
    if (!fray_solid_face(owner, direction, face)) return -INFINITY;
    if (owner->kind != FRAY_SHAPE_PLANE &&
        (other->kind == FRAY_SHAPE_PLANE || v3_dot(face->normal, direction) < bearing_cosine))
        return -INFINITY;
    return solids_gap(other, owner, face->normal);
}

// Finds the patch on whichever solid's face separates them better. False when there is none.
static bool find_patch(Contact *contact, Vec3 normal) {
    Face face_a;
    double gap_a = bearing_face(contact->a, contact->b, v3_neg(normal), &face_a);
    double gap_b = bearing_face(contact->b, contact->a, normal, &contact->face);
    contact->face_of_a = gap_a > gap_b + contact->tolerance;
    if (contact->face_of_a) contact->face = face_a;
    contact->face_gap = contact->face_of_a ? gap_a : gap_b;
    if (!isfinite(contact->face_gap)) return false;
    fray_patch_find(&contact->patch, &contact->face, contact->face_of_a ? contact->b : contact->a);
    return contact->patch.count > 0;
}

static double patch_alignment(const Contact *contact, Vec3 normal) {
    return v3_dot(contact->face.normal, normal) * (contact->face_of_a ? -1 : 1);
}

// Whether the patch alone describes the contact. A round side that leans over the face's border does not
// touch at its lowest line, so it needs the true closest points.
static bool patch_suffices(const Contact *contact, Vec3 normal) {
    if (isinf(contact->face.half_u)) return true;
    const Patch *patch = &contact->patch;
    return patch_alignment(contact, normal) > flush_cosine &&
           (patch->parallel ||
            patch->points[fray_patch_deepest(patch)].z <= contact->face_gap + contact->tolerance);
}

static int patch_touches(Contact *contact, FrayTouch *touches) {
    fray_patch_trim(&contact->patch, contact->margin);
    for (int i = 0; i < contact->patch.count; i++) {
        FrayTouch touch = patch_touch(&contact->face, contact->patch.points[i]);
        touches[i] = contact->face_of_a ? touch_swapped(touch) : touch;
    }
    return contact->patch.count;
}

// The closest points take the place of the patch's corner that stands for them.
static int patch_with_closest(Contact *contact, FrayTouch closest, FrayTouch *touches) {
    int count = patch_touches(contact, touches), nearest = 0;
    double lowest = contact->patch.points[fray_patch_deepest(&contact->patch)].z;
    if (patch_alignment(contact, closest.normal) > 1 - 1e-13 && lowest <= closest.gap + contact->tolerance)
        return count;
    for (int i = 1; i < count; i++)
        if (v3_distance(touches[i].on_a, closest.on_a) < v3_distance(touches[nearest].on_a, closest.on_a))
            nearest = i;
    touches[nearest] = closest;
    return count;
}

// A point of a's line against b's line. False when they pass each other by.
static bool touch_line(const Solid *a, const Solid *b, Vec3 point, const Edge *line, Vec3 normal,
                       FrayTouch *touch) {
    Vec3 offset = v3_reject(v3_sub(point, line->from), line->direction), direction = normal;
    double distance = v3_dot(offset, normal);
    if (b->kind != FRAY_SHAPE_BOX) {
        direction = v3_unit_or(offset, normal);
        distance = v3_length(offset) - b->disc - b->ball;
    } else if (a->kind == FRAY_SHAPE_CAPSULE) {
        distance = fray_solid_distance(b, point, &direction);
    } else if (v3_length(v3_reject(offset, normal)) > 1e-4 * min_of(solid_size(a), solid_size(b))) {
        // Two sharp edges have no normal of their own, so they share the contact's while they run together.
        return false;
    }
    *touch = touch_at(v3_madd(point, direction, -a->ball), direction, distance - a->ball);
    return v3_dot(direction, normal) > 0.5;
}

// The ends of the stretch along which an edge or side of a runs within 6 degrees of one of b.
static int line_ends(const Solid *a, const Solid *b, Vec3 normal, FrayTouch ends[2]) {
    const double sine = 0.1;
    Edge edge = fray_solid_edge(a, v3_neg(normal)), other = fray_solid_edge(b, normal);
    if (square(v3_dot(edge.direction, other.direction)) < 1 - square(sine) ||
        fabs(v3_dot(edge.direction, normal)) > sine)
        return 0;
    Vec3 span = v3_sub(edge.to, edge.from);
    if (a->disc > 0) edge.from = v3_add(edge.from, fray_solid_swell(a, v3_neg(normal)));
    double start = v3_dot(v3_sub(edge.from, other.from), other.direction),
           rate = v3_dot(span, other.direction);
    if (rate == 0) return 0;
    double along[2] = {clamp_to(-start / rate, 0, 1),
                       clamp_to((v3_distance(other.from, other.to) - start) / rate, 0, 1)};
    if (fabs(along[1] - along[0]) < 1e-9) return 0;
    int count = 0;
    for (int i = 0; i < 2; i++)
        count += touch_line(a, b, v3_madd(edge.from, span, along[i]), &other, normal, &ends[count]);
    return count;
}

static int line_touches(const Contact *contact, FrayTouch closest, FrayTouch *touches) {
    const Solid *a = contact->a, *b = contact->b;
    // A capsule's core, or else the sharper shape, supplies the points, and the other shape the normals.
    bool swap = a->ball == 0 && (b->ball > 0 || b->disc < a->disc);
    FrayTouch ends[2];
    int end_count =
        swap ? line_ends(b, a, v3_neg(closest.normal), ends) : line_ends(a, b, closest.normal, ends);
    int count = 0;
    bool closest_needed = true;
    for (int i = 0; i < end_count; i++) {
        FrayTouch end = swap ? touch_swapped(ends[i]) : ends[i];
        if (end.gap > contact->margin) continue;
        if (end.gap <= closest.gap + contact->tolerance)
            closest_needed = false;
        else if (v3_distance(end.on_a, closest.on_a) < 0.01 * min_of(solid_size(a), solid_size(b)))
            continue;
        touches[count++] = end;
    }
    if (closest_needed) touches[count++] = closest;
    return count;
}

// The closest points at the present poses. A solid that has sunk past the middle of the other since the hint
// was found is sent back the way it came.
static FrayTouch closest_points(const Solid *a, const Solid *b, Vec3 hint) {
    FrayTouch closest = fray_solid_separation(a, b);
    if (closest.gap >= 0 || v3_dot(closest.normal, hint) > -0.5 || a->kind == FRAY_SHAPE_PLANE ||
        b->kind == FRAY_SHAPE_PLANE)
        return closest;
    double gap = solids_gap(a, b, hint);
    if (solid_size(a) <= solid_size(b)) return touch_at(fray_solid_support(a, v3_neg(hint)), hint, gap);
    return touch_swapped(touch_at(fray_solid_support(b, hint), v3_neg(hint), gap));
}

static int find_touches(Contact *contact, Vec3 hint, FrayTouch *touches) {
    bool pointlike = contact->a->kind == FRAY_SHAPE_SPHERE || contact->b->kind == FRAY_SHAPE_SPHERE;
    if (!pointlike && find_patch(contact, hint) && patch_suffices(contact, hint))
        return patch_touches(contact, touches);
    FrayTouch closest = closest_points(contact->a, contact->b, hint);
    if (pointlike) {
        touches[0] = closest;
        return 1;
    }
    if (find_patch(contact, closest.normal)) return patch_with_closest(contact, closest, touches);
    return line_touches(contact, closest, touches);
}

int fray_convex_manifold(FrayPlaced a, FrayPlaced b, FrayTouch separation, double margin,
                         FrayTouch touches[FRAY_MAX_TOUCHES]) {
    Solid solid_a, solid_b;
    fray_solid_place(&solid_a, a, b.pose.position);
    fray_solid_place(&solid_b, b, b.pose.position);
    Contact contact; // Not zeroed: the patch is large.
    contact.a = &solid_a;
    contact.b = &solid_b;
    contact.margin = margin;
    contact.tolerance = 1e-12 * (solid_size(&solid_a) + solid_size(&solid_b));
    int count = find_touches(&contact, separation.normal, touches);
    for (int i = 0; i < count; i++) touches[i] = touch_moved(touches[i], b.pose.position);
    return count;
}
