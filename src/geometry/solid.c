#include "geometry/solid.h"

void fray_solid_place(Solid *solid, FrayPlaced placed, Vec3 origin) {
    const FrayShape *shape = placed.shape;
    Quat q = placed.pose.rotation;
    solid->shape = shape;
    solid->kind = shape->kind;
    solid->centre = v3_sub(placed.pose.position, origin);
    solid->half[0] = solid->half[1] = solid->half[2] = solid->disc = solid->ball = 0;
    if (shape->kind == FRAY_SHAPE_PLANE) {
        solid->axis[1] = v3_unit_or(quat_rotate(q, shape->normal), v3(0, 1, 0));
        solid->axis[2] = v3_perpendicular(solid->axis[1]);
        solid->axis[0] = v3_cross(solid->axis[1], solid->axis[2]);
        return;
    }
    // Dividing by the norm keeps the axes square when the quaternion has drifted.
    double s = 2 / (q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    solid->axis[0] =
        v3(1 - s * (q.y * q.y + q.z * q.z), s * (q.x * q.y + q.w * q.z), s * (q.x * q.z - q.w * q.y));
    solid->axis[1] =
        v3(s * (q.x * q.y - q.w * q.z), 1 - s * (q.x * q.x + q.z * q.z), s * (q.y * q.z + q.w * q.x));
    solid->axis[2] =
        v3(s * (q.x * q.z + q.w * q.y), s * (q.y * q.z - q.w * q.x), 1 - s * (q.x * q.x + q.y * q.y));
    if (shape->kind == FRAY_SHAPE_BOX) {
        for (int i = 0; i < 3; i++) solid->half[i] = v3_at(shape->size, i) / 2;
        return;
    }
    if (shape->kind != FRAY_SHAPE_SPHERE) solid->half[1] = shape->length / 2;
    *(shape->kind == FRAY_SHAPE_CYLINDER ? &solid->disc : &solid->ball) = shape->radius;
}

double fray_solid_distance(const Solid *solid, Vec3 point, Vec3 *normal) {
    Vec3 local = solid_local(solid, v3_sub(point, solid->centre));
    if (solid->kind == FRAY_SHAPE_PLANE) {
        *normal = solid->axis[1];
        return local.y;
    }
    double distance = fray_shape_distance(solid->shape, local, normal);
    *normal = solid_world(solid, *normal);
    return distance;
}

bool fray_solid_face(const Solid *solid, Vec3 direction, Face *face) {
    if (solid->kind == FRAY_SHAPE_SPHERE || solid->kind == FRAY_SHAPE_CAPSULE) return false;
    if (solid->kind == FRAY_SHAPE_PLANE) {
        *face = (Face){solid->centre, solid->axis[2], solid->axis[0], solid->axis[1], INFINITY, INFINITY, 0};
        return true;
    }
    int axis = 1;
    if (solid->kind == FRAY_SHAPE_BOX) {
        Vec3 lean = v3_abs(solid_local(solid, direction));
        axis = lean.y >= lean.x && lean.y >= lean.z ? 1 : lean.x >= lean.z ? 0 : 2;
    }
    int u = (axis + 1) % 3, v = (axis + 2) % 3;
    Vec3 normal = v3_dot(solid->axis[axis], direction) < 0 ? v3_neg(solid->axis[axis]) : solid->axis[axis];
    *face = (Face){v3_madd(solid->centre, normal, solid->half[axis]),
                   solid->axis[u],
                   solid->axis[v],
                   normal,
                   solid->half[u],
                   solid->half[v],
                   solid->disc};
    return true;
}

Edge fray_solid_edge(const Solid *solid, Vec3 direction) {
    int axis = 1;
    Vec3 middle = solid->centre;
    if (solid->kind == FRAY_SHAPE_BOX) {
        Vec3 local = solid_local(solid, direction), lean = v3_abs(local);
        axis = lean.x <= lean.y && lean.x <= lean.z ? 0 : lean.y <= lean.z ? 1 : 2;
        for (int i = 0; i < 3; i++)
            if (i != axis)
                middle = v3_madd(middle, solid->axis[i], copysign(solid->half[i], v3_at(local, i)));
    }
    Vec3 half = v3_scale(solid->axis[axis], solid->half[axis]);
    return (Edge){v3_sub(middle, half), v3_add(middle, half), solid->axis[axis]};
}

Vec3 fray_solid_swell(const Solid *solid, Vec3 direction) {
    if (solid->disc == 0) return v3_scale(direction, solid->ball);
    Vec3 local = solid_local(solid, direction);
    double lean = sqrt(square(local.x) + square(local.z)), scale = lean > 1e-14 ? solid->disc / lean : 0;
    return solid_world(solid, v3(local.x * scale, 0, local.z * scale));
}

Vec3 fray_solid_support(const Solid *solid, Vec3 direction) {
    Vec3 local = solid_local(solid, direction);
    Vec3 corner = v3(copysign(solid->half[0], local.x), copysign(solid->half[1], local.y),
                     copysign(solid->half[2], local.z));
    return v3_add(v3_add(solid->centre, solid_world(solid, corner)), fray_solid_swell(solid, direction));
}
