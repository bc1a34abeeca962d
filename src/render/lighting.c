#include "render/lighting.h"

#include "render/framing.h"

// Together they light a level surface a little beyond its own colour; the tone curve takes up the rest.
#define SUN_STRENGTH 1.15
#define SKY_STRENGTH 0.6

typedef struct Survey {
    double nearest;    // from the eye to a body
    double fixed_size; // leaves out rigid bodies, since a stray shot mustn't change the weather
    Vec3 floor_normal, floor_color;
    double floor_height; // of the eye
} Survey;

static Survey survey_world(const FrayDrawing *drawing) {
    Survey survey = {
        .nearest = INFINITY, .floor_normal = {0, 1, 0}, .floor_color = {0.3, 0.3, 0.3}, .floor_height = 1e20};
    Bounds fixed = BOUNDS_EMPTY;
    for (int i = 0; i < fray_world_body_count(drawing->world); i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        Bounds bounds;
        Vec3 normal;
        double height;
        if (fray_visible_bounds(body, &bounds)) {
            Vec3 closest = v3_min(v3_max(drawing->eye, bounds.min), bounds.max);
            survey.nearest = min_of(survey.nearest, v3_distance(closest, drawing->eye));
            if (fray_body_type(body) != FRAY_BODY_RIGID) fixed = bounds_union(fixed, bounds);
        } else if (fray_facing_plane(drawing, body, &normal, &height) && normal.y > 0.5 &&
                   height < survey.floor_height) {
            survey.floor_normal = normal;
            survey.floor_height = height;
            survey.floor_color = fray_linear_color(fray_body_look(body)->color);
        }
    }
    if (fixed.min.x <= fixed.max.x) survey.fixed_size = v3_distance(fixed.min, fixed.max);
    return survey;
}

// Towards the grey of the same brightness.
static Vec3 paler(Vec3 color, double amount) {
    double grey = v3_dot(color, v3(0.2126, 0.7152, 0.0722));
    return v3_lerp(color, v3(grey, grey, grey), amount);
}

static void place_lights(FrayDrawing *drawing, const Survey *survey) {
    const FrayView *view = drawing->view;
    FrayFrameBlock *block = &drawing->block;
    Vec3 sun = v3_unit_or(view->sun, v3(0, 1, 0));
    FrayCameraAxes axes = fray_camera_axes(&(FrayCamera){.position = sun});
    block->sun = float4_from(sun, 0);
    block->sun_right = float4_from(axes.right, 0);
    block->sun_up = float4_from(axes.up, 0);

    Vec3 zenith = fray_linear_color(view->sky_color), horizon = fray_linear_color(view->horizon_color);
    Vec3 sunlight = v3_scale(fray_linear_color(view->sun_color), SUN_STRENGTH);
    // The eye discounts much of the blue of a shadow, and of the colour that the ground throws up.
    Vec3 skylight = v3_scale(paler(v3_lerp(zenith, horizon, 0.55), 0.25), SKY_STRENGTH);
    Vec3 bounce = v3_mul(paler(survey->floor_color, 0.45), v3_madd(skylight, sunlight, max_of(sun.y, 0)));
    double haze =
        view->haze > 0 ? view->haze : max_of(max_of(30 * drawing->reach, 6 * survey->fixed_size), 60);
    block->sunlight = float4_from(sunlight, 0);
    block->zenith = float4_from(zenith, 0);
    block->horizon = float4_from(horizon, 1 / haze);
    block->skylight = float4_from(skylight, 0);
    block->bounce = float4_from(v3_madd(v3_scale(bounce, 0.45), skylight, 0.45), 0);
    block->floor_plane = float4_from(survey->floor_normal, survey->floor_height);
}

void fray_light_drawing(FrayDrawing *drawing, int width, int height) {
    const FrayCamera *camera = &drawing->view->camera;
    drawing->eye = camera->position;
    drawing->axes = fray_camera_axes(camera);
    drawing->slope_y = tan(camera->fov / 2);
    drawing->slope_x = drawing->slope_y * width / height;
    drawing->pixel = 2 * drawing->slope_y / height;
    Survey survey = survey_world(drawing);
    // A target may be no more than a direction to look in.
    double to_target = max_of(v3_distance(camera->position, camera->target), 1e-6);
    drawing->reach =
        isfinite(survey.nearest) ? clamp_to(survey.nearest, to_target, 100 * to_target) : to_target;

    FrayFrameBlock *block = &drawing->block;
    block->right = float4_from(drawing->axes.right, drawing->slope_x);
    block->up = float4_from(drawing->axes.up, drawing->slope_y);
    block->forward = float4_from(drawing->axes.forward, 0);
    block->lens =
        float4(0.01 * drawing->reach, drawing->pixel, drawing->reach, fray_world_time(drawing->world));
    place_lights(drawing, &survey);
}
