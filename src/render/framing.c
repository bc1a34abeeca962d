#include "render/framing.h"

#include "render/view.h"
#include "solvers/rigid/rigid.h"
#include "world/backend.h"

bool fray_visible_bounds(FrayBody *body, Bounds *bounds) {
    if (!fray_resident_bounds(body, bounds)) *bounds = fray_body_bounds(body);
    return fray_body_look(body)->visible && v3_is_finite(bounds->min) && v3_is_finite(bounds->max);
}

bool fray_scene_bounds(const FrayWorld *world, Bounds *bounds) {
    *bounds = BOUNDS_EMPTY;
    for (int i = 0; i < fray_world_body_count(world); i++) {
        Bounds own;
        if (fray_visible_bounds(fray_world_body_at(world, i), &own)) *bounds = bounds_union(*bounds, own);
    }
    return bounds->min.x <= bounds->max.x;
}

// Bodies tend to fall to a floor that is near, so it belongs in the picture.
static Bounds reach_floors(const FrayWorld *world, Bounds bounds) {
    Vec3 center = v3_lerp(bounds.min, bounds.max, 0.5);
    double reach = 12 * v3_distance(bounds.min, bounds.max);
    for (int i = 0; i < fray_world_body_count(world); i++) {
        const FrayBody *body = fray_world_body_at(world, i);
        if (fray_body_type(body) != FRAY_BODY_COLLIDER) continue;
        if (fray_rigid_shape(body)->kind != FRAY_SHAPE_PLANE) continue;
        Pose pose = fray_rigid_pose(body);
        Vec3 normal = quat_rotate(pose.rotation, fray_rigid_shape(body)->normal);
        double height = v3_dot(v3_sub(center, pose.position), normal);
        if (normal.y > 0.5 && height > 0 && height < reach)
            bounds = bounds_add(bounds, v3_madd(center, normal, -height));
    }
    return bounds;
}

void fray_view_frame(FrayView *view, const FrayWorld *world) {
    if (view->camera_placed) return;
    Bounds bounds;
    // An empty world keeps the camera free for whatever arrives first.
    if (!fray_scene_bounds(world, &bounds)) return;
    bounds = reach_floors(world, bounds);

    FrayCamera *camera = &view->camera;
    FrayCameraAxes axes = fray_camera_axes(camera);
    camera->target = v3_lerp(bounds.min, bounds.max, 0.5);
    // The picture's shape isn't known yet: leave a margin, and count on 4:3 at least.
    double slope_up = 0.8 * tan(camera->fov / 2), slope_right = slope_up * 4 / 3, distance = 1e-3;
    for (int i = 0; i < 8; i++) {
        Vec3 offset = v3_sub(bounds_corner(bounds, i), camera->target);
        double depth =
            max_of(fabs(v3_dot(offset, axes.right)) / slope_right, fabs(v3_dot(offset, axes.up)) / slope_up);
        distance = max_of(distance, depth - v3_dot(offset, axes.forward));
    }
    camera->position = v3_madd(camera->target, axes.forward, -distance);
    view->camera_placed = true;
}
