#include "render/view.h"

#include "render/hud.h"

FrayView fray_view_def(void) {
    return (FrayView){
        .camera = {.position = {1.6, 2.0, 4.0}, .target = {0, 0.8, 0}, .fov = 0.7},
        .orbit = true,
        .sun = v3_unit_or(v3(-0.52, 0.70, 0.49), v3(0, 1, 0)),
        .sun_color = {1.0, 0.95, 0.86},
        .sky_color = {0.24, 0.53, 0.85},
        .horizon_color = {0.82, 0.89, 0.93},
    };
}

FrayCameraAxes fray_camera_axes(const FrayCamera *camera) {
    Vec3 forward = v3_unit_or(v3_sub(camera->target, camera->position), v3(0, 0, -1));
    Vec3 right = v3_unit_or(v3_cross(forward, v3(0, 1, 0)), v3(1, 0, 0));
    return (FrayCameraAxes){right, v3_cross(right, forward), forward};
}

// The distance from the eye to the screen, in HUD units.
static double focal_length(const FrayCamera *camera) { return FRAY_HUD_HEIGHT / (2 * tan(camera->fov / 2)); }

void fray_camera_ray(const FrayCamera *camera, double width, double x, double y, Vec3 *origin,
                     Vec3 *direction) {
    FrayCameraAxes axes = fray_camera_axes(camera);
    Vec3 across = v3_madd(v3_scale(axes.right, x - width / 2), axes.up, FRAY_HUD_HEIGHT / 2.0 - y);
    *origin = camera->position;
    *direction = v3_unit_or(v3_madd(across, axes.forward, focal_length(camera)), axes.forward);
}

bool fray_camera_project(const FrayCamera *camera, double width, Vec3 point, double *x, double *y) {
    FrayCameraAxes axes = fray_camera_axes(camera);
    Vec3 offset = v3_sub(point, camera->position);
    double depth = v3_dot(offset, axes.forward);
    if (!(depth > 1e-12)) return false;
    double scale = focal_length(camera) / depth;
    *x = width / 2 + v3_dot(offset, axes.right) * scale;
    *y = FRAY_HUD_HEIGHT / 2.0 - v3_dot(offset, axes.up) * scale;
    return true;
}
