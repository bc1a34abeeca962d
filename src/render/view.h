// How a scene is shown: camera, light and sky. Plain data that needs no GL.
#pragma once

#include "base/vec.h"

typedef struct FrayCamera {
    Vec3 position, target;
    double fov; // vertical, in radians
} FrayCamera;

typedef struct FrayView {
    FrayCamera camera;
    bool camera_placed; // false until the script or fray_view_frame places it
    bool orbit;         // false leaves the left mouse button to the script; the right one still orbits
    Vec3 sun;           // the direction towards it
    Vec3 sun_color, sky_color, horizon_color; // sRGB
    double haze;    // m: the distance over which things fade into the horizon; 0 suits the scene's size
    bool show_load; // tints strands red as they near tearing
} FrayView;

typedef struct FrayWorld FrayWorld;

FrayView fray_view_def(void);
// Places a camera that isn't placed yet so that it sees every bounded body.
void fray_view_frame(FrayView *view, const FrayWorld *world);

// A camera's unit axes. It never rolls, and has some right and up even when it looks straight down.
typedef struct FrayCameraAxes {
    Vec3 right, up, forward;
} FrayCameraAxes;

FrayCameraAxes fray_camera_axes(const FrayCamera *camera);

// Screen points are in HUD units (see hud.h), on a screen that is `width` units wide.
void fray_camera_ray(const FrayCamera *camera, double width, double x, double y, Vec3 *origin,
                     Vec3 *direction);
// False for a point behind the camera.
bool fray_camera_project(const FrayCamera *camera, double width, Vec3 point, double *x, double *y);
