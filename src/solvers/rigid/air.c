// Air drag on rigid bodies, with the usual coefficients of bluff bodies (Hoerner, Fluid-Dynamic Drag, 1965).
#include "solvers/rigid/state.h"

static const double SPHERE_DRAG = 0.47, FACE_DRAG = 1.05, CYLINDER_DRAG = 1.1;

// Adds the drag on a patch at `arm` that resists only the flow `along` a direction, or across it, or all flow
// when the direction is zero. `area` includes the drag coefficient.
static void add_patch(Rigid *rigid, Vec3 arm, Vec3 direction, bool along, double area) {
    const FrayWorld *world = rigid->body.world;
    Vec3 velocity =
        v3_add(quad_vector(rigid->linear.velocity), v3_cross(quad_vector(rigid->angular.velocity), arm));
    Vec3 flow = v3_sub(fray_world_wind_at(world, v3_add(rigid->pose.position, arm)), velocity);
    Vec3 resisted = along ? v3_scale(direction, v3_dot(flow, direction)) : v3_reject(flow, direction);
    double drag = 0.5 * fray_world_air_density(world) * area * v3_length(along ? flow : resisted);
    rigid->air_force = v3_madd(rigid->air_force, resisted, drag);
    rigid->air_torque = v3_madd(rigid->air_torque, v3_cross(arm, resisted), drag);
    rigid->air_drag += drag;
}

// Each pair of faces acts as a plate of four patches. Pressure on a slanted plate centres towards its leading
// edge, which is what turns a box in a steady wind.
static void add_box(Rigid *rigid) {
    Mat3 axes = m3_transpose(m3_from_quat(rigid->pose.rotation));
    Vec3 flow = v3_sub(fray_world_wind_at(rigid->body.world, rigid->pose.position),
                       quad_vector(rigid->linear.velocity));
    Vec3 heading = v3_unit_or(flow, v3(0, 0, 0));
    for (int axis = 0; axis < 3; axis++) {
        int first = (axis + 1) % 3, second = (axis + 2) % 3;
        double width = v3_at(rigid->shape.size, first), height = v3_at(rigid->shape.size, second);
        for (int patch = 0; patch < 4; patch++) {
            double u = (patch & 1 ? 0.29 : -0.29) - 0.2 * v3_dot(heading, axes.row[first]);
            double v = (patch & 2 ? 0.29 : -0.29) - 0.2 * v3_dot(heading, axes.row[second]);
            add_patch(rigid, v3_madd(v3_scale(axes.row[first], u * width), axes.row[second], v * height),
                      axes.row[axis], true, FACE_DRAG * width * height / 4);
        }
    }
}

void fray_rigid_feel_air(Rigid *rigid) {
    Vec3 zero = {0, 0, 0};
    rigid->air_force = rigid->air_torque = zero;
    rigid->air_drag = 0;
    if (fray_world_air_density(rigid->body.world) == 0) return;
    const FrayShape *shape = &rigid->shape;
    if (shape->kind == FRAY_SHAPE_BOX || shape->kind == FRAY_SHAPE_MESH) {
        add_box(rigid);
        return;
    }
    Vec3 axis = quat_rotate(rigid->pose.rotation, v3(0, 1, 0));
    double disc = M_PI * square(shape->radius);
    if (shape->kind == FRAY_SHAPE_CYLINDER)
        add_patch(rigid, zero, axis, true, FACE_DRAG * disc);
    else
        add_patch(rigid, zero, zero, false, SPHERE_DRAG * disc);
    if (shape->kind == FRAY_SHAPE_SPHERE) return;
    for (int half = -1; half <= 1; half += 2)
        add_patch(rigid, v3_scale(axis, 0.29 * half * shape->length), axis, false,
                  CYLINDER_DRAG * shape->radius * shape->length);
}
