// The least signed distance of a shape along a segment. The distance is convex along any line, so the minimum
// is where its slope changes sign: smoothly outside the shape, and at a ridge between two faces inside.
#include "geometry/rim.h"
#include "geometry/segment.h"
#include "geometry/shape.h"

// The unit vector nearest to `wanted` that is at right angles to `span`.
static Vec3 square_to(Vec3 span, Vec3 wanted) {
    Vec3 direction = v3_unit_or(span, v3(0, 0, 0)), normal = v3_reject(wanted, direction);
    if (v3_dot(normal, normal) <= 1e-20 * v3_dot(wanted, wanted)) return v3_perpendicular(span);
    return v3_unit_or(v3_reject(normal, direction), normal);
}

static bool between_ends(double along) { return along > 0 && along < 1; }

// An end that lies exactly on an edge has many normals, and some would send the rest of the segment inside.
static bool needs_square_normal(double along, Vec3 span, Vec3 normal) {
    return between_ends(along) || v3_dot(normal, span) * (2 * along - 1) > 1e-9 * v3_length(span);
}

static double round_distance(double radius, double length, Vec3 a, Vec3 b, double *along, Vec3 *normal) {
    double along_core;
    fray_segments_closest(a, b, v3(0, -length / 2, 0), v3(0, length / 2, 0), along, &along_core);
    Vec3 span = v3_sub(b, a), offset = v3_lerp(a, b, *along);
    offset.y -= clamp_to(offset.y, -length / 2, length / 2);
    double distance = v3_length(offset);
    // Where the segment meets the core, the offset is rounding noise.
    if (distance <= 1e-13 * (v3_length(a) + radius))
        *normal = v3_unit_or(v3(span.z, 0, -span.x), v3(1, 0, 0));
    else
        *normal = between_ends(*along) ? square_to(span, offset) : v3_unit_or(offset, v3(1, 0, 0));
    return distance - radius;
}

static Vec3 beyond_box(Vec3 half, Vec3 point) {
    return v3_sub(point, v3_max(v3_neg(half), v3_min(half, point)));
}

// Half the squared distance has a slope that is linear between the crossings of the faces' planes.
static double nearest_outside_box(Vec3 half, Vec3 a, Vec3 b) {
    Vec3 span = v3_sub(b, a);
    double low = 0, low_slope = v3_dot(beyond_box(half, a), span);
    if (low_slope > 0) return 0;
    double high = 1, high_slope = v3_dot(beyond_box(half, b), span);
    if (high_slope < 0) return 1;
    if (low_slope == 0 && high_slope == 0) return 0;
    double level_from = low_slope == 0 ? 0 : 1, level_to = high_slope == 0 ? 1 : 0;
    const double start[3] = {a.x, a.y, a.z}, rate[3] = {span.x, span.y, span.z};
    const double extent[3] = {half.x, half.y, half.z};
    for (int face = 0; face < 6; face++) {
        int axis = face / 2, next = (axis + 1) % 3, last = (axis + 2) % 3;
        if (rate[axis] == 0) continue;
        double t = ((face % 2 ? extent[axis] : -extent[axis]) - start[axis]) / rate[axis];
        if (t <= low || t >= high) continue;
        double p = start[next] + t * rate[next], q = start[last] + t * rate[last];
        double slope = (p - clamp_to(p, -extent[next], extent[next])) * rate[next] +
                       (q - clamp_to(q, -extent[last], extent[last])) * rate[last];
        if (slope < 0) {
            low = t;
            low_slope = slope;
        } else if (slope > 0) {
            high = t;
            high_slope = slope;
        } else {
            level_from = min_of(level_from, t);
            level_to = max_of(level_to, t);
        }
    }
    if (level_from > level_to) return low + (high - low) * low_slope / (low_slope - high_slope);
    // A level segment that overhangs at one end is best held at the edge.
    return level_from == 0 ? level_to : level_to == 1 ? level_from : (level_from + level_to) / 2;
}

// Inside, the distance is the highest of six straight lines: three that fall as the segment leaves a face
// behind, and three that rise as it nears one. Returns where the last falling line meets a rising one.
static double ridge_in_box(Vec3 half, Vec3 a, Vec3 span, Vec3 *normal) {
    double rate[3], start[3], extent[3], ridge = -INFINITY;
    Vec3 ahead[3];
    int count = 0;
    for (int axis = 0; axis < 3; axis++) {
        Vec3 unit = v3(axis == 0, axis == 1, axis == 2);
        ahead[count] = v3_at(span, axis) < 0 ? v3_neg(unit) : unit;
        rate[count] = fabs(v3_at(span, axis));
        start[count] = v3_dot(a, ahead[count]);
        extent[count] = v3_at(half, axis);
        if (rate[count] > 1e-150) count++;
    }
    *normal = v3(0, 1, 0);
    for (int falling = 0; falling < count; falling++) {
        double first = INFINITY;
        int met = 0;
        for (int rising = 0; rising < count; rising++) {
            double t = (extent[rising] - extent[falling] - start[rising] - start[falling]) /
                       (rate[rising] + rate[falling]);
            if (t >= first) continue;
            first = t;
            met = rising;
        }
        if (first <= ridge) continue;
        ridge = first;
        if (met == falling) // Between opposite faces, go out on the side that holds most of the segment.
            *normal = first < 0.5 ? ahead[met] : v3_neg(ahead[met]);
        else
            *normal = v3_madd(v3_scale(ahead[met], rate[falling]), ahead[falling], -rate[met]);
    }
    return clamp_to(ridge, 0, 1);
}

static double box_distance(const FrayShape *shape, Vec3 a, Vec3 b, double *along, Vec3 *normal) {
    Vec3 half = v3_scale(shape->size, 0.5), span = v3_sub(b, a);
    *along = nearest_outside_box(half, a, b);
    double distance = fray_shape_distance(shape, v3_lerp(a, b, *along), normal);
    // Nearer than this, the direction to an edge is lost in rounding, and the ridge gives it exactly.
    double blur = 1e-11 * (fabs(a.x) + fabs(a.y) + fabs(a.z) + fabs(b.x) + fabs(b.y) + fabs(b.z));
    if (distance <= blur) {
        Vec3 ridge_normal;
        *along = ridge_in_box(half, a, span, &ridge_normal);
        Vec3 point = v3_lerp(a, b, *along), beyond = v3_sub(v3_abs(point), half);
        distance = fray_shape_distance(shape, point, normal);
        double most = max_of(beyond.x, max_of(beyond.y, beyond.z));
        bool level = (span.x == 0 && beyond.x == most) || (span.y == 0 && beyond.y == most) ||
                     (span.z == 0 && beyond.z == most);
        if (needs_square_normal(*along, span, *normal))
            *normal = square_to(span, level ? *normal : ridge_normal);
    } else if (between_ends(*along) && fabs(v3_dot(*normal, span)) > 1e-13 * v3_length(span)) {
        *normal = square_to(span, *normal);
    }
    return distance;
}

// From a point that is nearer to a cap than to the side, how far along the unit `direction` (towards the
// middle plane and away from the axis) the cap stops being the nearest face.
static double ridge_in_cylinder(const FrayShape *shape, Vec3 point, Vec3 direction, Vec3 up, Vec3 *normal) {
    double descent = fabs(direction.y), flat_squared = square(direction.x) + square(direction.z);
    double even_radius = shape->radius + fabs(point.y) - shape->length / 2;
    double room = max_of(square(even_radius) - square(point.x) - square(point.z), 0);
    double linear = even_radius * descent + point.x * direction.x + point.z * direction.z;
    double divisor = linear + sqrt(max_of(square(linear) + (flat_squared - square(descent)) * room, 0));
    double travel = divisor > 0 ? room / divisor : 0;
    if (travel * descent > fabs(point.y)) {
        *normal = up;
        return fabs(point.y) / descent;
    }
    Vec3 ridge = v3_madd(point, direction, travel),
         outwards = v3_unit_or(v3(ridge.x, 0, ridge.z), v3(1, 0, 0));
    *normal = v3_madd(v3_scale(outwards, descent), up, v3_dot(outwards, direction));
    return travel;
}

// The least distance is between the ends, at the side, at a rim or on a ridge inside.
static double cylinder_between(const FrayShape *shape, Vec3 a, Vec3 b, Vec3 *normal) {
    Vec3 span = v3_sub(b, a);
    double flat_squared = square(span.x) + square(span.z), length = v3_length(span);
    double along = flat_squared > 1e-300 ? -(a.x * span.x + a.z * span.z) / flat_squared : -a.y / span.y;
    along = clamp_to(along, 0, 1);
    Vec3 point = v3_lerp(a, b, along), up = v3(0, point.y < 0 ? -1 : 1, 0);
    fray_shape_distance(shape, point, normal);
    if (normal->y == 0 && between_ends(along) && flat_squared > 1e-28 * square(length)) {
        Vec3 across = v3(span.z, 0, -span.x);
        *normal = v3_dot(across, point) < 0 ? v3_neg(across) : across;
        return along;
    }
    if (normal->y == 0 || span.y == 0) return along;
    double step = span.y * up.y < 0 ? 1 / length : -1 / length;
    Vec3 direction = v3_scale(span, step), from_cap = v3_madd(point, up, -shape->length / 2), rim_normal;
    if (fabs(point.y) > shape->length / 2) {
        // With no normal at the rim, the segment follows the axis to within rounding.
        if (!fray_rim_line_normal(up, shape->radius, from_cap, direction, &rim_normal))
            rim_normal = v3_unit_or(v3(point.x, 0, point.z), v3(1, 0, 0));
        Vec3 outwards = v3_unit_or(v3(rim_normal.x, 0, rim_normal.z), v3(1, 0, 0));
        Vec3 from_rim = v3_madd(from_cap, outwards, -shape->radius);
        if (v3_dot(from_rim, rim_normal) > 0) {
            *normal = rim_normal;
            return along - step * v3_dot(from_rim, direction);
        }
    }
    return along + step * ridge_in_cylinder(shape, point, direction, up, normal);
}

static double cylinder_distance(const FrayShape *shape, Vec3 a, Vec3 b, double *along, Vec3 *normal) {
    Vec3 span = v3_sub(b, a), between_normal;
    *along = 0;
    double distance = fray_shape_distance(shape, a, normal);
    if (v3_dot(*normal, span) >= 0 || v3_dot(span, span) < 1e-280) return distance;
    *along = 1;
    distance = fray_shape_distance(shape, b, normal);
    if (v3_dot(*normal, span) <= 0) return distance;
    *along = clamp_to(cylinder_between(shape, a, b, &between_normal), 0, 1);
    distance = fray_shape_distance(shape, v3_lerp(a, b, *along), normal);
    if (needs_square_normal(*along, span, *normal)) *normal = square_to(span, between_normal);
    return distance;
}

double fray_shape_segment_distance(const FrayShape *shape, Vec3 a, Vec3 b, double *along, Vec3 *normal) {
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE: return round_distance(shape->radius, 0, a, b, along, normal);
    case FRAY_SHAPE_BOX: return box_distance(shape, a, b, along, normal);
    case FRAY_SHAPE_CAPSULE: return round_distance(shape->radius, shape->length, a, b, along, normal);
    case FRAY_SHAPE_CYLINDER: return cylinder_distance(shape, a, b, along, normal);
    default:
        *normal = shape->normal;
        *along = v3_dot(b, *normal) < v3_dot(a, *normal);
        return min_of(v3_dot(a, *normal), v3_dot(b, *normal));
    }
}
