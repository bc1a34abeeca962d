#include "script/state.h"

FrayView script_placed_view(const Scene *scene) {
    FrayView view = scene->view;
    if (!view.camera_placed) fray_view_frame(&view, scene->world);
    return view;
}

static void view_defaults(void *out) { *(FrayView *)out = fray_view_def(); }

static void prefill(Call *call) {
    script_enter_scene(call, call->self);
    *(FrayView *)call->options = script_placed_view(call->scene);
}

#define AT(field) .offset = offsetof(FrayView, field)

static const Table camera_options = {
    (const Option[]){
        {"position", &type_vector, "Where the camera is.", AT(camera.position), METRES,
         .fallback = "sees every body"},
        {"target", &type_vector, "What it looks at and orbits.", AT(camera.target), METRES,
         .fallback = "their middle"},
        {"fov", &type_number, "The vertical field of view.", AT(camera.fov), .unit = "rad", RANGE(0.001, 3)},
        {"orbit", &type_boolean,
         "False leaves the left mouse button to the script; the right one still orbits.", AT(orbit)},
        {0}},
    view_defaults, "Camera", "What `scene:camera` takes and returns."};

static const Table light_options = {
    (const Option[]){{"sun", &type_direction, "The direction towards it.", AT(sun)},
                     {"sun_color", &type_color, "Of its light.", AT(sun_color)},
                     {"sky_color", &type_color, "Overhead.", AT(sky_color)},
                     {"horizon_color", &type_color, "At the horizon.", AT(horizon_color)},
                     {"haze", &type_number, "The distance over which things fade; 0 suits the scene's size.",
                      AT(haze), .unit = "m", RANGE(0, 1e9)},
                     {"show_load", &type_boolean, "Tints strands red as they near tearing.", AT(show_load)},
                     {0}},
    view_defaults, "Light", "What `scene:light` takes and returns."};

// Keeps the view that was read. The camera stays free to frame bodies that come later unless `placed`.
static int apply(Call *call, const Table *table, bool placed) {
    FrayView view = *(const FrayView *)call->options;
    view.camera_placed = placed || call->scene->view.camera_placed;
    call->scene->view = view;
    script_push_record(call->lua, table, &view);
    return 1;
}

static int camera(Call *call) {
    const FrayCamera *wanted = &((const FrayView *)call->options)->camera;
    if (v3_distance(wanted->position, wanted->target) < 1e-9)
        script_fail(call, "'position' and 'target' must be different points");
    return apply(call, &camera_options, script_given(call, "position") || script_given(call, "target"));
}

static int light(Call *call) { return apply(call, &light_options, false); }

static int ray(Call *call) {
    FrayView view = script_placed_view(call->scene);
    Vec3 origin, direction;
    fray_camera_ray(&view.camera, call->script->width, call->arguments[0].number, call->arguments[1].number,
                    &origin, &direction);
    return script_return_vector(call, origin) + script_return_vector(call, direction);
}

static int project(Call *call) {
    FrayView view = script_placed_view(call->scene);
    double x = 0, y = 0;
    if (fray_camera_project(&view.camera, call->script->width, call->arguments[0].vector, &x, &y))
        return script_return_number(call, x) + script_return_number(call, y);
    lua_pushnil(call->lua);
    return 1;
}

static int screen(Call *call) {
    return script_return_number(call, call->script->width) + script_return_number(call, FRAY_HUD_HEIGHT);
}

static const Method methods[] = {
    {"camera",
     "Changes the keys that are given, at any time, and returns the camera.",
     {{"options", &type_table, .table = &camera_options}},
     "Camera",
     .run = camera,
     .prefill = prefill},
    {"light",
     "Changes the keys that are given, at any time, and returns the light.",
     {{"options", &type_table, .table = &light_options}},
     "Light",
     .run = light,
     .prefill = prefill},
    {"ray",
     "The origin and unit direction of the camera's ray through a point of the screen.",
     {{"x", &type_number, WITHIN(1e9), .required = true}, {"y", &type_number, WITHIN(1e9), .required = true}},
     "Vec, Vec",
     .run = ray},
    {"project",
     "Where a point appears on the screen, as x and y, or nil if it is behind the camera.",
     {{"point", &type_vector, METRES, .required = true}},
     "number?, number?",
     .run = project},
    {"screen", "The screen's width and height in HUD units.", .returns = "number, number", .run = screen,
     .anytime = true},
    {0}};

const Binding view_binding = {120,
                              "Camera and light",
                              "These never change the simulation.",
                              {{&scene_class, methods}},
                              .tables = {&camera_options, &light_options}};
