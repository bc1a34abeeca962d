#include "render/orbit.h"

#include "render/hud.h"

// Short of straight up or down, where the picture would flip.
#define MAX_ELEVATION 1.55
#define MAX_ZOOM 7.0

static double elevation_of(const FrayCamera *camera) {
    return asin(clamp_to(-fray_camera_axes(camera).forward.y, -1, 1));
}

// A script may set a point afresh in every frame, or nudge the one that it reads back, which has the user's
// changes in it already. A small move is taken from whichever it is nearer to, and a large one is a cut.
// Returns the point with the user's changes still to be made, and gives a nudge separately.
static Vec3 follow(Vec3 now, Vec3 shown, double cut, Vec3 base, Vec3 *given, Vec3 *nudge) {
    double from_shown = v3_distance(now, shown), from_given = v3_distance(now, *given);
    Vec3 moved = v3_add(base, v3_sub(now, *given));
    *nudge = v3(0, 0, 0);
    if (from_shown == 0) return base;
    *given = now;
    if (min_of(from_shown, from_given) > cut) return now;
    if (from_given < 0.99 * from_shown) return moved;
    *nudge = v3_sub(now, shown);
    return base;
}

// From the base's line of sight to the user's.
static Quat turn_of(const FrayOrbit *orbit) {
    double elevation = elevation_of(&orbit->base);
    double pitch = clamp_to(elevation + orbit->pitch, -MAX_ELEVATION, MAX_ELEVATION) - elevation;
    return quat_mul(quat_exp(v3(0, orbit->yaw, 0)),
                    quat_exp(v3_scale(fray_camera_axes(&orbit->base).right, -pitch)));
}

void fray_orbit_start(FrayOrbit *orbit, FrayCamera *camera) {
    orbit->base = orbit->given = orbit->shown = *camera;
    fray_orbit_apply(orbit, camera);
}

void fray_orbit_apply(FrayOrbit *orbit, FrayCamera *camera) {
    FrayCamera *base = &orbit->base;
    // Until the user takes hold, the script's camera is left exactly as it is.
    if (orbit->yaw == 0 && orbit->pitch == 0 && orbit->zoom == 0 && v3_length(orbit->shift) == 0) {
        *base = orbit->given = orbit->shown = *camera;
        return;
    }
    double cut = 0.25 * v3_distance(base->position, base->target) * max_of(exp(orbit->zoom), 1);
    Vec3 eye_nudge, target_nudge;
    base->position = follow(camera->position, orbit->shown.position, cut, base->position,
                            &orbit->given.position, &eye_nudge);
    base->target =
        follow(camera->target, orbit->shown.target, cut, base->target, &orbit->given.target, &target_nudge);
    // A nudge is meant for the camera as shown, so the user's turn and zoom are taken out of it.
    Vec3 swing = v3_scale(quat_unrotate(turn_of(orbit), v3_sub(eye_nudge, target_nudge)), exp(-orbit->zoom));
    base->position = v3_add(base->position, v3_add(target_nudge, swing));
    base->target = v3_add(base->target, target_nudge);

    Vec3 offset = quat_rotate(turn_of(orbit), v3_sub(base->position, base->target));
    camera->target = v3_add(base->target, orbit->shift);
    camera->position = v3_madd(camera->target, offset, exp(orbit->zoom));
    orbit->shown = *camera;
}

void fray_orbit_turn(FrayOrbit *orbit, double right, double down) {
    double rate = M_PI / FRAY_HUD_HEIGHT, elevation = elevation_of(&orbit->base);
    orbit->yaw -= rate * right;
    orbit->pitch =
        clamp_to(elevation + orbit->pitch + rate * down, -MAX_ELEVATION, MAX_ELEVATION) - elevation;
}

// What lies at the target's distance stays under the pointer.
void fray_orbit_pan(FrayOrbit *orbit, double right, double down) {
    const FrayCamera *shown = &orbit->shown;
    FrayCameraAxes axes = fray_camera_axes(shown);
    double rate = 2 * tan(shown->fov / 2) * v3_distance(shown->position, shown->target) / FRAY_HUD_HEIGHT;
    orbit->shift = v3_madd(v3_madd(orbit->shift, axes.right, -rate * right), axes.up, rate * down);
}

void fray_orbit_zoom(FrayOrbit *orbit, double notches) {
    orbit->zoom = clamp_to(orbit->zoom - 0.12 * notches, -MAX_ZOOM, MAX_ZOOM);
}
