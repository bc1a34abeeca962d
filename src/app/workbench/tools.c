#include "app/workbench/tools.h"

#include "script/gesture.h"
#include "solvers/rigid/rigid.h"
#include "world/solver.h"
#include <string.h>

// In HUD units: a rope is a few pixels wide, and moves.
#define REACH 12.0

typedef struct Pick {
    FrayBody *body;
    Vec3 point;
    double distance; // from the eye
    double miss;     // on the screen
} Pick;

static Vec3 ray_through(const FraySight *sight, FrayScreenPoint point) {
    Vec3 origin, direction;
    fray_camera_ray(sight->camera, sight->width, point.x, point.y, &origin, &direction);
    return direction;
}

static bool is_movable_collider(const FrayBody *body) {
    return fray_body_type(body) == FRAY_BODY_COLLIDER && fray_rigid_shape(body)->kind != FRAY_SHAPE_PLANE;
}

// A container is seen through, so it hides nothing.
static Pick pick_by_ray(const FraySight *sight, bool colliders_too) {
    Vec3 eye = sight->camera->position, direction = ray_through(sight, sight->pointer);
    Pick pick = {.distance = 1e9};
    for (int i = 0; i < fray_world_body_count(sight->world); i++) {
        FrayBody *body = fray_world_body_at(sight->world, i);
        bool collider = fray_body_type(body) == FRAY_BODY_COLLIDER;
        FrayRayHit hit = {.distance = pick.distance};
        if (!body->def.look.visible || !body->kind->raycast || (collider && fray_rigid_is_container(body)) ||
            !body->kind->raycast(body, eye, direction, &hit))
            continue;
        pick = (Pick){!collider || (colliders_too && is_movable_collider(body)) ? body : NULL,
                      v3_madd(eye, direction, hit.distance), hit.distance, 0};
    }
    return pick;
}

static void consider_segment(const FraySight *sight, FrayBody *body, Vec3 from, Vec3 to, double limit,
                             Pick *best) {
    FrayScreenPoint a, b;
    if (!fray_camera_project(sight->camera, sight->width, from, &a.x, &a.y) ||
        !fray_camera_project(sight->camera, sight->width, to, &b.x, &b.y))
        return;
    Vec3 run = v3(b.x - a.x, b.y - a.y, 0), reach = v3(sight->pointer.x - a.x, sight->pointer.y - a.y, 0);
    double along = clamp_to(v3_dot(run, reach) / max_of(v3_dot(run, run), 1e-12), 0, 1);
    Vec3 point = v3_lerp(from, to, along);
    Pick pick = {body, point, v3_distance(point, sight->camera->position),
                 v3_distance(reach, v3_scale(run, along))};
    if (pick.miss < best->miss && pick.distance < limit) *best = pick;
}

// The line or particle that is nearest on the screen, of those nearer to the eye than `limit`.
static Pick pick_nearby(const FraySight *sight, double limit) {
    Pick best = {.miss = REACH};
    for (int i = 0; i < fray_world_body_count(sight->world); i++) {
        FrayBody *body = fray_world_body_at(sight->world, i);
        if (!body->def.look.visible || fray_body_particle_count(body) == 0) continue;
        FrayGeometry geometry = {.skin = true};
        fray_body_geometry(body, &geometry);
        const FrayGeometryPoint *points = geometry.points.items;
        const IntArray *ends = &geometry.corners[FRAY_CELL_LINE];
        for (int k = 0; !geometry.failed && k < ends->count; k += 2)
            consider_segment(sight, body, points[ends->items[k]].position,
                             points[ends->items[k + 1]].position, limit, &best);
        for (int k = 0; k < geometry.points.count; k++)
            consider_segment(sight, body, points[k].position, points[k].position, limit, &best);
        fray_geometry_free(&geometry);
    }
    return best;
}

bool fray_tools_grab(FrayTools *tools, const FraySight *sight, bool colliders_too) {
    Pick pick = pick_by_ray(sight, colliders_too);
    if (!pick.body || fray_body_type(pick.body) == FRAY_BODY_COLLIDER) {
        // What lies on the floor is about as far away as the floor beside it.
        Pick thin = pick_nearby(sight, 1.05 * pick.distance);
        if (thin.body) pick = thin;
    }
    if (!pick.body) return false;
    bool collider = fray_body_type(pick.body) == FRAY_BODY_COLLIDER;
    if (!collider &&
        !fray_script_gesture(sight->script,
                             (FrayGesture){FRAY_GESTURE_GRAB, fray_body_id(pick.body), {pick.point}}, NULL))
        return false;
    *tools = (FrayTools){
        .holding = true,
        .collider = collider ? fray_body_id(pick.body) : (FrayBodyId){0},
        .offset = collider ? v3_sub(fray_rigid_pose(pick.body).position, pick.point) : v3(0, 0, 0),
        .depth =
            v3_dot(v3_sub(pick.point, sight->camera->position), fray_camera_axes(sight->camera).forward)};
    return true;
}

void fray_tools_pull(FrayTools *tools, const FraySight *sight, double notches) {
    if (!tools->holding) return;
    tools->depth = clamp_to(tools->depth * exp(0.04 * notches), 1e-4, 1e6);
    Vec3 direction = ray_through(sight, sight->pointer);
    Vec3 target = v3_madd(sight->camera->position, direction,
                          tools->depth / v3_dot(direction, fray_camera_axes(sight->camera).forward));
    FrayBody *collider = fray_world_body(sight->world, tools->collider);
    // The pointer moves in jumps, which a collider would pass on as blows.
    if (collider)
        target = v3_lerp(fray_rigid_pose(collider).position, v3_add(target, tools->offset),
                         1 - exp(-12 / fray_world_settings(sight->world)->fps));
    fray_script_gesture(
        sight->script,
        (FrayGesture){collider ? FRAY_GESTURE_CARRY : FRAY_GESTURE_PULL, tools->collider, {target}}, NULL);
}

bool fray_tools_cut(FrayTools *tools, const FraySight *sight, FrayError *error) {
    if (tools->stroke_count == FRAY_STROKE_POINTS)
        memmove(tools->stroke, tools->stroke + 1, (size_t)--tools->stroke_count * sizeof *tools->stroke);
    tools->stroke[tools->stroke_count++] = sight->pointer;
    if (tools->stroke_count < 2) return true;
    FrayGesture cut = {FRAY_GESTURE_CUT,
                       .points = {sight->camera->position,
                                  ray_through(sight, tools->stroke[tools->stroke_count - 2]),
                                  ray_through(sight, sight->pointer)}};
    return fray_script_gesture(sight->script, cut, error);
}

void fray_tools_drop(FrayTools *tools, FrayScript *script) {
    if (script && tools->holding) fray_script_gesture(script, (FrayGesture){.kind = FRAY_GESTURE_DROP}, NULL);
    *tools = (FrayTools){0};
}

void fray_tools_draw(const FrayTools *tools, const FraySight *sight, FrayUi *ui) {
    for (int i = 1; i < tools->stroke_count; i++) {
        const FrayScreenPoint *from = &tools->stroke[i - 1], *to = &tools->stroke[i];
        double recency = 1 - (double)(tools->stroke_count - i) / FRAY_STROKE_POINTS;
        fray_ui_line(ui, from->x, from->y, to->x, to->y, 1 + 2.5 * recency, faded(INK_ALARM, recency));
    }
    Vec3 held;
    FrayScreenPoint at, pointer = sight->pointer;
    if (!tools->holding || !fray_hand_position(sight->world, &held) ||
        !fray_camera_project(sight->camera, sight->width, held, &at.x, &at.y))
        return;
    fray_ui_line(ui, at.x, at.y, pointer.x, pointer.y, 4, faded(INK_PANEL, 0.6));
    fray_ui_dot(ui, at.x, at.y, 6.5, faded(INK_PANEL, 0.6));
    fray_ui_line(ui, at.x, at.y, pointer.x, pointer.y, 2, INK_ACCENT);
    fray_ui_dot(ui, at.x, at.y, 5, INK_ACCENT);
}
