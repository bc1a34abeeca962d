// Smoothing shrinks cloth into whatever it is draped over. This pushes it out again.
#include "geometry/bvh.h"
#include "geometry/mesh.h"
#include "render/cloth_surface.h"
#include "render/painter.h"
#include "solvers/rigid/rigid.h"
#include "world/geometry.h"

enum { MOST_ROUNDS = 8 };

typedef struct Obstacle {
    FrayShape shape;
    Pose pose;
    bool hollow;
} Obstacle;

// Of the free side. A mesh is taken from both sides, and only within `range`.
static double distance_from(const Obstacle *obstacle, Vec3 point, double range, Vec3 *normal) {
    Vec3 local = pose_to_local(obstacle->pose, point);
    FrayMeshPoint nearest = {.distance = range};
    if (obstacle->shape.mesh)
        fray_mesh_nearest(obstacle->shape.mesh, local, range, &nearest);
    else
        nearest.distance = fray_shape_distance(&obstacle->shape, local, &nearest.normal);
    double sign = (obstacle->shape.mesh ? nearest.distance < 0 : obstacle->hollow) ? -1 : 1;
    *normal = quat_rotate(obstacle->pose.rotation, v3_scale(nearest.normal, sign));
    return sign * nearest.distance;
}

// A vertex keeps `room`, or as much of it as it had. Returns whether it is near.
static bool avoid(const Obstacle *obstacle, FraySubvertex *vertex, double room) {
    double move = v3_distance(vertex->flat, vertex->smooth);
    if (move == 0) return false;
    Vec3 side, normal;
    double had = distance_from(obstacle, vertex->flat, room + move, &side);
    if (had >= room + move) return false;
    // Going by the side that it starts on keeps it from crossing something thin.
    double kept = min_of(had, room), lack = kept - had - v3_dot(side, v3_sub(vertex->smooth, vertex->flat));
    double has = distance_from(obstacle, vertex->smooth, room, &normal);
    if (has < room && v3_dot(normal, side) > 0.7)
        vertex->smooth = v3_madd(vertex->smooth, normal, max_of(kept - has, 0));
    else if (lack > 0)
        vertex->smooth = v3_madd(vertex->smooth, side, lack);
    return true;
}

// What a vertex needs so that the edges around it clear the shape too.
static double room_for(const FrayShape *shape, double edge, double clearance) {
    bool round = shape->kind == FRAY_SHAPE_SPHERE || shape->kind == FRAY_SHAPE_CAPSULE;
    return clearance + (shape->kind == FRAY_SHAPE_PLANE ? 0
                        : round                         ? min_of(square(edge) / (3 * shape->radius), edge)
                                                        : edge);
}

typedef struct Avoidance {
    FraySubvertex *vertices;
    int count;
    const IntArray *triangles;
    double edge, clearance;
    Bounds bounds;
    ARRAY(Bounds) boxes; // of each vertex's move; only strands need them
    FrayBvh tree;
    IntArray found;
    ARRAY(bool) near; // to the present solid
} Avoidance;

static bool is_cut(const Obstacle *obstacle, Vec3 from, Vec3 to, double clearance) {
    from = pose_to_local(obstacle->pose, from), to = pose_to_local(obstacle->pose, to);
    FrayMeshPoint hit;
    if (!obstacle->shape.mesh)
        return fray_shape_segment_distance(&obstacle->shape, from, to, &hit.distance, &hit.normal) <
               0.2 * clearance;
    return fray_mesh_raycast(obstacle->shape.mesh, from, v3_unit_or(v3_sub(to, from), v3(0, 1, 0)),
                             v3_distance(from, to), &hit);
}

// Vertices that keep their distance may still slide round a sharp edge, and take their triangle through it.
// Returns whether any was drawn back.
static bool draw_back(Avoidance *work, const Obstacle *obstacle, double kept) {
    bool any = false;
    for (const int *at = work->triangles->items; at < work->triangles->items + work->triangles->count;
         at += 3) {
        if (!work->near.items[at[0]] && !work->near.items[at[1]] && !work->near.items[at[2]]) continue;
        FraySubvertex *corners[3] = {&work->vertices[at[0]], &work->vertices[at[1]], &work->vertices[at[2]]};
        bool cut = false;
        for (int k = 0; k < 3 && !cut; k++)
            cut = is_cut(obstacle, corners[k]->smooth, corners[(k + 1) % 3]->smooth, work->clearance);
        for (int k = 0; k < 3 && cut; k++) {
            any = any || v3_distance(corners[k]->flat, corners[k]->smooth) > 0;
            corners[k]->smooth = v3_lerp(corners[k]->flat, corners[k]->smooth, kept);
            corners[k]->coordinates = v3_lerp(corners[k]->flat_coordinates, corners[k]->coordinates, kept);
        }
    }
    return any;
}

static void avoid_solid(Avoidance *work, FrayBody *body, const FrayShape *shape) {
    Obstacle obstacle = {*shape, fray_rigid_pose(body), fray_rigid_is_container(body)};
    obstacle.shape.mesh = (FrayMesh *)fray_rigid_mesh(body);
    double room = room_for(shape, work->edge, work->clearance);
    Bounds bounds = bounds_grow(fray_shape_bounds(&obstacle.shape, obstacle.pose), room);
    if (!bounds_overlap(bounds, work->bounds)) return;
    for (int i = 0; i < work->count; i++) {
        FraySubvertex *vertex = &work->vertices[i];
        work->near.items[i] =
            bounds_overlap(bounds, bounds_add((Bounds){vertex->flat, vertex->flat}, vertex->smooth)) &&
            avoid(&obstacle, vertex, room);
    }
    bool sharp = shape->mesh ||
                 (!obstacle.hollow && (shape->kind == FRAY_SHAPE_BOX || shape->kind == FRAY_SHAPE_CYLINDER));
    for (int round = 0; sharp && round < MOST_ROUNDS && draw_back(work, &obstacle, round ? 0 : 0.5);) round++;
}

static bool avoid_segment(Avoidance *work, Vec3 from, Vec3 to, double radius) {
    Obstacle obstacle = {{FRAY_SHAPE_CAPSULE, radius, .length = v3_distance(from, to)},
                         .pose = {v3_lerp(from, to, 0.5),
                                  quat_between(v3(0, 1, 0), v3_unit_or(v3_sub(to, from), v3(0, 1, 0)))}};
    double room = room_for(&obstacle.shape, work->edge, work->clearance);
    work->found.count = 0;
    if (!fray_bvh_query(&work->tree, work->boxes.items,
                        bounds_grow(bounds_add((Bounds){from, from}, to), radius + room), &work->found))
        return false;
    for (int i = 0; i < work->found.count; i++) avoid(&obstacle, &work->vertices[work->found.items[i]], room);
    return true;
}

static bool avoid_strand(Avoidance *work, const FrayBody *body) {
    if (!bounds_overlap(bounds_grow(fray_body_bounds(body), work->edge + work->clearance), work->bounds))
        return true;
    if (work->boxes.count == 0) {
        if (!array_resize(work->boxes, work->count)) return false;
        for (int i = 0; i < work->count; i++)
            work->boxes.items[i] = bounds_add((Bounds){work->vertices[i].flat, work->vertices[i].flat},
                                              work->vertices[i].smooth);
        if (!fray_bvh_build(&work->tree, work->boxes.items, work->count)) return false;
    }
    FrayGeometry geometry = {0};
    fray_body_geometry(body, &geometry);
    const FrayAttribute *radii = fray_geometry_attribute(&geometry, "radius");
    const IntArray *ends = &geometry.corners[FRAY_CELL_LINE];
    bool done = !geometry.failed;
    for (int i = 0; i < ends->count && done; i += 2)
        done = avoid_segment(work, geometry.points.items[ends->items[i]].position,
                             geometry.points.items[ends->items[i + 1]].position,
                             fray_attribute_at(radii, ends->items[i]));
    fray_geometry_free(&geometry);
    return done;
}

bool fray_cloth_avoid_bodies(FraySubdivision *mesh, FrayBody *cloth, const FrayWorld *world, double edge,
                             double clearance) {
    Avoidance work = {mesh->vertices.items,
                      mesh->vertices.count,
                      &mesh->triangles,
                      edge,
                      clearance,
                      .bounds = fray_body_bounds(cloth)};
    bool done = array_resize(work.near, work.count);
    for (int i = 0; i < fray_world_body_count(world) && done; i++) {
        FrayBody *body = fray_world_body_at(world, i);
        const FrayShape *shape = fray_visible_shape(body);
        if (shape)
            avoid_solid(&work, body, shape);
        else if (fray_body_type(body) == FRAY_BODY_STRAND && fray_body_look(body)->visible)
            done = avoid_strand(&work, body);
    }
    array_free(work.boxes);
    array_free(work.found);
    array_free(work.near);
    fray_bvh_free(&work.tree);
    return done;
}
