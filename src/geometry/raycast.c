// Rays against shapes. Every shape is convex, so a line passes through it in one stretch.
#include "geometry/mesh.h"
#include "geometry/segment.h"
#include "geometry/shape.h"

typedef struct Crossing {
    double distance;
    Vec3 normal; // facing the ray
} Crossing;

typedef struct Stretch {
    Crossing in, out;
} Stretch;

static const Stretch everywhere = {{-INFINITY, {0, 0, 0}}, {INFINITY, {0, 0, 0}}};
static const Stretch nowhere = {{INFINITY, {0, 0, 0}}, {-INFINITY, {0, 0, 0}}};

static Stretch common(Stretch a, Stretch b) {
    Stretch both = {a.in.distance > b.in.distance ? a.in : b.in,
                    a.out.distance < b.out.distance ? a.out : b.out};
    return both.in.distance <= both.out.distance ? both : nowhere;
}

static Stretch joined(Stretch a, Stretch b) {
    return (Stretch){a.in.distance < b.in.distance ? a.in : b.in,
                     a.out.distance > b.out.distance ? a.out : b.out};
}

static Stretch through_slab(Vec3 axis, double low, double high, Vec3 origin, Vec3 direction) {
    double start = v3_dot(origin, axis), rate = v3_dot(direction, axis);
    if (rate == 0) return start >= low && start <= high ? everywhere : nowhere;
    double first = (low - start) / rate, second = (high - start) / rate;
    Vec3 normal = rate > 0 ? v3_neg(axis) : axis;
    return (Stretch){{min_of(first, second), normal}, {max_of(first, second), normal}};
}

// Measuring from the nearest point keeps small, distant balls accurate. `direction` may have any length.
static Stretch through_ball(double radius, Vec3 origin, Vec3 direction) {
    double rate = v3_dot(direction, direction);
    if (rate < 1e-30) return v3_length(origin) <= radius ? everywhere : nowhere;
    double middle = -v3_dot(origin, direction) / rate;
    Vec3 nearest = v3_madd(origin, direction, middle), back = v3_scale(direction, -1 / sqrt(rate));
    double room = square(radius) - v3_dot(nearest, nearest);
    if (room < 0) return nowhere;
    double half = sqrt(room / rate);
    return (Stretch){{middle - half, v3_unit_or(v3_madd(nearest, direction, -half), back)},
                     {middle + half, v3_unit_or(v3_neg(v3_madd(nearest, direction, half)), back)}};
}

static Stretch through_cylinder(Vec3 axis, double length, double radius, Vec3 origin, Vec3 direction) {
    return common(through_ball(radius, v3_reject(origin, axis), v3_reject(direction, axis)),
                  through_slab(axis, -length / 2, length / 2, origin, direction));
}

static Stretch through_capsule(Vec3 axis, double length, double radius, Vec3 origin, Vec3 direction) {
    return joined(through_cylinder(axis, length, radius, origin, direction),
                  joined(through_ball(radius, v3_madd(origin, axis, length / 2), direction),
                         through_ball(radius, v3_madd(origin, axis, -length / 2), direction)));
}

static Stretch through_shape(const FrayShape *shape, Vec3 origin, Vec3 direction) {
    Vec3 up = v3(0, 1, 0), half = v3_scale(shape->size, 0.5);
    switch (shape->kind) {
    case FRAY_SHAPE_SPHERE: return through_ball(shape->radius, origin, direction);
    case FRAY_SHAPE_BOX:
        return common(through_slab(up, -half.y, half.y, origin, direction),
                      common(through_slab(v3(1, 0, 0), -half.x, half.x, origin, direction),
                             through_slab(v3(0, 0, 1), -half.z, half.z, origin, direction)));
    case FRAY_SHAPE_CAPSULE: return through_capsule(up, shape->length, shape->radius, origin, direction);
    case FRAY_SHAPE_CYLINDER: return through_cylinder(up, shape->length, shape->radius, origin, direction);
    default: return through_slab(shape->normal, -INFINITY, 0, origin, direction);
    }
}

static bool first_crossing(Stretch stretch, double *distance, Vec3 *normal) {
    Crossing first = stretch.in.distance >= 0 ? stretch.in : stretch.out;
    if (first.distance < 0 || !isfinite(first.distance)) return false;
    *distance = first.distance;
    *normal = first.normal;
    return true;
}

bool fray_shape_raycast(const FrayShape *shape, Vec3 origin, Vec3 direction, double *distance, Vec3 *normal) {
    if (shape->kind != FRAY_SHAPE_MESH)
        return first_crossing(through_shape(shape, origin, direction), distance, normal);
    FrayMeshPoint hit;
    if (!fray_mesh_raycast(shape->mesh, origin, direction, INFINITY, &hit)) return false;
    *distance = hit.distance;
    *normal = hit.normal;
    return true;
}

bool fray_capsule_raycast(Vec3 a, Vec3 b, double radius, Vec3 origin, Vec3 direction, double *distance,
                          Vec3 *normal) {
    Vec3 span = v3_sub(b, a), axis = v3_unit_or(span, v3(0, 1, 0));
    Vec3 from_middle = v3_madd(v3_sub(origin, a), span, -0.5);
    return first_crossing(through_capsule(axis, v3_length(span), radius, from_middle, direction), distance,
                          normal);
}
