// Everything here is in the coordinates of the lower face: the one that gives the normal.
#include "geometry/patch.h"

static Vec3 face_vector(const Face *face, Vec3 vector) {
    return v3(v3_dot(vector, face->u), v3_dot(vector, face->v), v3_dot(vector, face->normal));
}

static Vec3 face_point(const Face *face, Vec3 point) {
    return face_vector(face, v3_sub(point, face->centre));
}

static void add_point(Patch *patch, Vec3 point) {
    if (patch->count < PATCH_CAPACITY) patch->points[patch->count++] = point;
}

// Lets a feature that lies exactly on the border count as inside, whichever way it was rounded.
static const double slack = 1 + 1e-12;

// `point` is in the face's own coordinates.
static bool covers(const Face *face, Vec3 point) {
    if (face->radius > 0) return square(point.x) + square(point.y) <= square(face->radius * slack);
    return fabs(point.x) <= face->half_u * slack && fabs(point.y) <= face->half_v * slack;
}

static void narrow(double middle, double half, double range[2]) {
    range[0] = max_of(range[0], middle - half);
    range[1] = min_of(range[1], middle + half);
}

static bool clip_to_band(double start, double end, double half, double range[2]) {
    if (min_of(start, end) > half || max_of(start, end) < -half) return false;
    if (fabs(start) <= half && fabs(end) <= half) return true;
    double inverse = 1 / (end - start);
    narrow(-start * inverse, half * fabs(inverse), range);
    return range[0] <= range[1];
}

// The range of fractions in which a segment, given in the face's own coordinates, is over the face.
static bool clip(const Face *face, Vec3 from, Vec3 to, double range[2]) {
    range[0] = 0;
    range[1] = 1;
    if (face->radius == 0)
        return clip_to_band(from.x, to.x, face->half_u * slack, range) &&
               clip_to_band(from.y, to.y, face->half_v * slack, range);
    Vec3 span = v3(to.x - from.x, to.y - from.y, 0);
    double squared = v3_dot(span, span);
    if (squared < 1e-280) return covers(face, from);
    double middle = -v3_dot(from, span) / squared;
    double room =
        square(face->radius * slack) - square(from.x + middle * span.x) - square(from.y + middle * span.y);
    if (room < 0) return false;
    narrow(middle, sqrt(room / squared), range);
    return range[0] <= range[1];
}

static Vec3 rectangle_corner(const Face *face, int corner) {
    return v3(corner == 0 || corner == 3 ? face->half_u : -face->half_u,
              corner < 2 ? face->half_v : -face->half_v, 0);
}

// The point of the upper face's plane that is straight over `point`.
static Vec3 lift(const Face *upper, Vec3 point) {
    point.z += v3_dot(v3_sub(upper->centre, point), upper->normal) / upper->normal.z;
    return point;
}

static void add_if_under(Patch *patch, const Face *upper, Vec3 point) {
    point = lift(upper, point);
    if (covers(upper, face_point(upper, point))) add_point(patch, point);
}

// Adds the parts of a rectangle's sides that `face` covers. `seen` holds its corners in that face's
// coordinates.
static void add_sides(Patch *patch, const Face *face, const Vec3 corners[4], const Vec3 seen[4]) {
    for (int i = 0; i < 4; i++) {
        int next = (i + 1) % 4;
        double range[2];
        bool some = clip(face, seen[i], seen[next], range);
        if (some) add_point(patch, v3_lerp(corners[i], corners[next], range[0]));
        if (some && range[1] < 1) add_point(patch, v3_lerp(corners[i], corners[next], range[1]));
        patch->cut |= !some || range[0] > 0 || range[1] < 1;
    }
}

// A rim's fixed corners, and its farthest point along `downhill` unless the rim is level.
static int rim_points(const Rim *rim, Vec3 downhill, Vec3 points[RIM_CORNERS + 1]) {
    for (int i = 0; i < RIM_CORNERS; i++) points[i] = rim_corner(rim, i);
    double u = v3_dot(downhill, rim->u), v = v3_dot(downhill, rim->v), tilt = sqrt(u * u + v * v);
    if (tilt < 1e-10) return RIM_CORNERS;
    points[RIM_CORNERS] = rim_point(rim, u / tilt, v / tilt);
    return RIM_CORNERS + 1;
}

static void add_lower_rim(Patch *patch, const Face *lower, const Face *upper) {
    Rim rim = {v3(0, 0, 0), v3(1, 0, 0), v3(0, 1, 0), lower->radius};
    Vec3 points[RIM_CORNERS + 1];
    int count = rim_points(&rim, v3_neg(upper->normal), points);
    for (int i = 0; i < count; i++) add_if_under(patch, upper, points[i]);
}

// Where two rims cross: first as if they were parallel, then by Newton's method for the tilt.
static void add_rim_crossings(Patch *patch, const Face *lower, const Face *upper) {
    double apart = sqrt(square(upper->centre.x) + square(upper->centre.y)), radius = lower->radius;
    if (apart < 1e-9 * radius) return;
    double cosine = (square(apart) + square(radius) - square(upper->radius)) / (2 * apart * radius);
    if (fabs(cosine) >= 1) return;
    Vec3 towards = v3(upper->centre.x / apart, upper->centre.y / apart, 0);
    for (int side = -1; side <= 1; side += 2) {
        Vec3 spoke =
            v3_madd(v3_scale(towards, cosine), v3(-towards.y, towards.x, 0), side * sqrt(1 - square(cosine)));
        for (int i = 0; i < 8; i++) {
            Vec3 point = lift(upper, v3_scale(spoke, radius)), offset = v3_sub(point, upper->centre);
            double excess = v3_dot(offset, offset) - square(upper->radius);
            if (fabs(excess) <= 1e-11 * radius * upper->radius) {
                add_point(patch, point);
                break;
            }
            Vec3 tangent = v3(-spoke.y, spoke.x, 0);
            double slope = 2 * v3_dot(offset, v3_sub(lift(upper, v3_madd(point, tangent, radius)), point));
            if (fabs(slope) <= fabs(excess)) break;
            spoke = v3_unit_or(v3_madd(spoke, tangent, -excess / slope), spoke);
        }
    }
}

static void add_disc(Patch *patch, const Face *lower, const Face *upper) {
    Rim rim = {upper->centre, upper->u, upper->v, upper->radius};
    Vec3 points[RIM_CORNERS + 1];
    int count = rim_points(&rim, v3(0, 0, -1), points);
    for (int i = 0; i < count; i++)
        if (covers(lower, points[i])) add_point(patch, points[i]);
    patch->cut = true;
    if (lower->radius > 0) {
        if (sqrt(square(rim.centre.x) + square(rim.centre.y)) + rim.radius <= lower->radius * slack) return;
        add_lower_rim(patch, lower, upper);
        add_rim_crossings(patch, lower, upper);
    } else if (!covers(lower, v3(fabs(rim.centre.x) + rim.radius, fabs(rim.centre.y) + rim.radius, 0))) {
        Vec3 corners[4], seen[4];
        for (int i = 0; i < 4; i++) {
            corners[i] = lift(upper, rectangle_corner(lower, i));
            seen[i] = face_point(upper, corners[i]);
        }
        add_sides(patch, upper, corners, seen);
    }
}

static void add_rectangle(Patch *patch, const Face *lower, const Face *upper) {
    Vec3 corners[4];
    for (int i = 0; i < 4; i++) {
        Vec3 corner = rectangle_corner(upper, i);
        corners[i] = v3_madd(v3_madd(upper->centre, upper->u, corner.x), upper->v, corner.y);
    }
    add_sides(patch, lower, corners, corners);
    if (!patch->cut) return;
    if (lower->radius > 0)
        add_lower_rim(patch, lower, upper);
    else
        for (int i = 0; i < 4; i++) add_if_under(patch, upper, rectangle_corner(lower, i));
}

void fray_patch_find(Patch *patch, const Face *face, const Solid *solid) {
    Vec3 down = v3_neg(face->normal);
    Face upper;
    patch->count = 0;
    patch->cut = false;
    bool has_face = fray_solid_face(solid, down, &upper);
    double cosine = has_face ? v3_dot(upper.normal, down) : 0;
    patch->parallel = cosine > 0.9994;
    // A cylinder that leans by more than 45 degrees shows its side.
    if (has_face && (upper.radius == 0 || cosine > 0.7)) {
        upper.centre = face_point(face, upper.centre);
        upper.u = face_vector(face, upper.u);
        upper.v = face_vector(face, upper.v);
        upper.normal = face_vector(face, upper.normal);
        if (upper.radius > 0)
            add_disc(patch, face, &upper);
        else
            add_rectangle(patch, face, &upper);
        return;
    }
    Edge edge = fray_solid_edge(solid, down);
    Vec3 swell = fray_solid_swell(solid, down);
    Vec3 from = face_point(face, v3_add(edge.from, swell)), to = face_point(face, v3_add(edge.to, swell));
    double range[2];
    if (!clip(face, from, to, range)) return;
    add_point(patch, v3_lerp(from, to, range[0]));
    if (solid->half[1] > 0 && range[1] > range[0]) add_point(patch, v3_lerp(from, to, range[1]));
}

int fray_patch_deepest(const Patch *patch) {
    int deepest = 0;
    for (int i = 1; i < patch->count; i++)
        if (patch->points[i].z < patch->points[deepest].z) deepest = i;
    return deepest;
}

// Sorts the points by their bearing from the middle, and returns the square of the farthest one's distance.
static double sort_into_ring(Patch *patch) {
    Vec3 middle = v3(0, 0, 0), *points = patch->points;
    for (int i = 0; i < patch->count; i++) middle = v3_add(middle, points[i]);
    middle = v3_scale(middle, 1.0 / patch->count);
    double bearings[PATCH_CAPACITY], extent = 0;
    for (int i = 0; i < patch->count; i++) {
        Vec3 point = points[i], offset = v3_sub(point, middle);
        double rise = offset.y / (fabs(offset.x) + fabs(offset.y) + 1e-300),
               bearing = offset.x < 0 ? 2 - rise : rise;
        extent = max_of(extent, v3_dot(offset, offset));
        int at = i;
        for (; at > 0 && bearings[at - 1] > bearing; at--) {
            bearings[at] = bearings[at - 1];
            points[at] = points[at - 1];
        }
        bearings[at] = bearing;
        points[at] = point;
    }
    return extent;
}

// The square of how far the ring's outline moves without the point.
static double worth(const Patch *patch, int index) {
    Vec3 before = patch->points[index > 0 ? index - 1 : patch->count - 1];
    Vec3 chord = v3_sub(patch->points[index + 1 < patch->count ? index + 1 : 0], before);
    Vec3 offset = v3_sub(patch->points[index], before);
    offset = v3_madd(offset, chord, -clamp_to(v3_dot(offset, chord) / (v3_dot(chord, chord) + 1e-300), 0, 1));
    return v3_dot(offset, offset);
}

// The deepest point, or -1 when another is just as deep.
static int sole_deepest(const Patch *patch, double tolerance) {
    int deepest = fray_patch_deepest(patch);
    for (int i = 0; i < patch->count; i++)
        if (i != deepest && patch->points[i].z <= patch->points[deepest].z + tolerance) return -1;
    return deepest;
}

void fray_patch_trim(Patch *patch, double margin) {
    margin = max_of(margin, patch->points[fray_patch_deepest(patch)].z);
    int count = 0;
    for (int i = 0; i < patch->count; i++)
        if (!(patch->points[i].z > margin)) patch->points[count++] = patch->points[i];
    patch->count = count;
    if (!patch->cut || count < 2) return;
    double extent = sort_into_ring(patch), tolerance = 1e-12 * sqrt(extent), worths[PATCH_CAPACITY];
    for (int i = 0; i < count; i++) worths[i] = worth(patch, i);
    while (patch->count > 1) {
        int kept = sole_deepest(patch, tolerance), least = kept == 0 ? 1 : 0;
        for (int i = least + 1; i < patch->count; i++)
            if (i != kept && worths[i] < worths[least]) least = i;
        // Sides that all but coincide cross anywhere along their length; such points would only wander.
        if (patch->count <= PATCH_KEPT && worths[least] > 1e-10 * extent) break;
        count = --patch->count;
        for (int i = least; i < count; i++) {
            patch->points[i] = patch->points[i + 1];
            worths[i] = worths[i + 1];
        }
        int before = least > 0 ? least - 1 : count - 1, after = least < count ? least : 0;
        worths[before] = worth(patch, before);
        worths[after] = worth(patch, after);
    }
}
