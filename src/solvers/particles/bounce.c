// A particle against an obstacle. Its whole path is tested, so it can't pass through however fast it is.
// Position and velocity are corrected apart, each with its own Coulomb limit: so a slide is exact under a
// steady force, and pushing out of an overlap adds no speed.
#include "geometry/mesh.h"
#include "solvers/particles/obstacles.h"

// A particle in a corner is pushed from one obstacle into another, and needs them all again.
enum { MAX_PASSES = 4, MAX_ADVANCES = 12 };
// In radii: how near counts as touching, and how much overlap is let be.
static const double NEAR = 1e-3, SLOP = 1e-9;

typedef struct Shot {
    Vec3 start, position, velocity;
    Vec3 gained; // the velocity that free flight added during the substep
    double radius, inverse_mass;
} Shot;

// The plane that a particle meets, with the gaps at both ends of the substep.
typedef struct Touch {
    Vec3 normal, move; // the second is relative to the surface
    double gap[2];
    Vec3 arm;     // from a shape's centre
    double along; // or the place along a capsule
    Vec3 flow;    // the velocity of a mesh's surface that deforming adds
} Touch;

static FrayPoint point_of(const Obstacle *obstacle, const Touch *touch) {
    const FrayPart *part = obstacle->part;
    if (part->shape) return (FrayPoint){{part->block[0], part->block[1]}, {1, 1}, true, touch->arm};
    return (FrayPoint){{part->block[0], part->block[1]}, {1 - touch->along, touch->along}, false, {0, 0, 0}};
}

static Vec3 path_velocity(const Obstacle *obstacle, const Touch *touch) {
    return obstacle->part->shape ? v3_add(obstacle->velocity[0], v3_cross(obstacle->velocity[1], touch->arm))
                                 : v3_lerp(obstacle->velocity[0], obstacle->velocity[1], touch->along);
}

// The impulse that brings a change along the normal, and as much against the slip as friction allows.
static Vec3 impulse_for(const Obstacles *obstacles, const Obstacle *obstacle, const FrayPoint *point,
                        const Shot *shot, Vec3 normal, double change, Vec3 slip) {
    bool yields = point->block[0] >= 0;
    double load =
        change / (shot->inverse_mass + (yields ? fray_recoil_give(obstacles->recoils, point, normal) : 0));
    slip = v3_reject(slip, normal);
    double speed = v3_length(slip);
    if (speed == 0 || obstacle->friction == 0) return v3_scale(normal, load);
    double give = yields ? fray_recoil_give(obstacles->recoils, point, v3_scale(slip, 1 / speed)) : 0;
    return v3_madd(v3_scale(normal, load), slip,
                   -min_of(obstacle->friction * load / speed, 1 / (shot->inverse_mass + give)));
}

static bool respond(const Obstacles *obstacles, const Obstacle *obstacle, Touch touch, Shot *shot) {
    FrayPoint point = point_of(obstacle, &touch);
    Vec3 velocity = v3_sub(v3_sub(shot->velocity, path_velocity(obstacle, &touch)), touch.flow);
    if (point.block[0] >= 0) {
        Vec3 nudge = point_move(&point, obstacles->recoils->nudge.items);
        touch.gap[1] -= v3_dot(nudge, touch.normal);
        touch.move = v3_sub(touch.move, nudge);
        velocity = v3_sub(velocity, point_move(&point, obstacles->recoils->kick.items));
    }
    if (touch.gap[1] >= -SLOP * shot->radius) return false;
    // The share of the substep that is left at the impact, and the speed along the normal then.
    double left = touch.gap[0] > 0 ? touch.gap[1] / (touch.gap[1] - touch.gap[0]) : 1;
    double rising = v3_dot(velocity, touch.normal), gained = left * v3_dot(shot->gained, touch.normal);
    double rebound = -obstacle->restitution * (rising - gained), height = 0, speed = 0;
    // A hop that would end within a substep is rest.
    if (rebound > max_of(-v3_dot(shot->gained, touch.normal), 0)) {
        height = left * obstacles->h * (rebound + gained / 2);
        speed = rebound + gained;
    }
    Vec3 push = impulse_for(obstacles, obstacle, &point, shot, touch.normal, height - touch.gap[1],
                            v3_scale(touch.move, left));
    Vec3 impulse =
        impulse_for(obstacles, obstacle, &point, shot, touch.normal, max_of(speed - rising, 0), velocity);
    shot->position = v3_madd(shot->position, push, shot->inverse_mass);
    shot->velocity = v3_madd(shot->velocity, impulse, shot->inverse_mass);
    if (point.block[0] >= 0) fray_recoil_push(obstacles->recoils, &point, v3_neg(push), v3_neg(impulse));
    return true;
}

// A path in a shape's coordinates.
typedef struct Path {
    Vec3 start, move;
} Path;

static Path local_path(const Obstacle *obstacle, const Shot *shot) {
    Vec3 start = m3_apply_transposed(obstacle->start_axes, v3_sub(shot->start, obstacle->start[0]));
    Vec3 end = m3_apply_transposed(obstacle->end_axes, v3_sub(shot->position, obstacle->end[0]));
    return (Path){start, v3_sub(end, start)};
}

static Vec3 path_at(Path path, double when) { return v3_madd(path.start, path.move, when); }

// From the distance and normal at the fraction `when` of the path.
static Touch touch_at(const Obstacle *obstacle, Path path, double when, double distance, Vec3 normal,
                      const Shot *shot) {
    double slope = v3_dot(normal, path.move), gap = distance - shot->radius;
    return (Touch){.normal = m3_apply(obstacle->end_axes, normal),
                   .move = m3_apply(obstacle->end_axes, path.move),
                   .gap = {gap - when * slope, gap + (1 - when) * slope},
                   .arm = m3_apply(obstacle->end_axes, v3_madd(path_at(path, when), normal, -distance))};
}

static bool hit_walls(const Obstacles *obstacles, const Obstacle *obstacle, Shot *shot) {
    Vec3 end = path_at(local_path(obstacle, shot), 1);
    FrayWall walls[FRAY_MAX_WALLS];
    int count = fray_shape_walls(obstacle->part->shape, end, walls);
    bool hit = false;
    for (int k = 0; k < count; k++) {
        if (walls[k].distance >= shot->radius) continue;
        Path path = local_path(obstacle, shot);
        double distance = walls[k].distance + v3_dot(walls[k].normal, v3_sub(path_at(path, 1), end));
        hit |=
            respond(obstacles, obstacle, touch_at(obstacle, path, 1, distance, walls[k].normal, shot), shot);
    }
    return hit;
}

// The centre mustn't cross the surface, and must end a radius from it. A mesh that deforms is taken as it is
// at the end of the world's substep, with the path carried along by the surface nearby.
static bool touch_mesh(const Obstacles *obstacles, const Obstacle *obstacle, const Shot *shot, Touch *touch) {
    const FrayMesh *mesh = obstacle->part->shape->mesh;
    Path path = local_path(obstacle, shot);
    FrayMeshPoint point;
    Vec3 travel = {0, 0, 0};
    if (mesh->deforms && fray_mesh_nearest(mesh, path_at(path, 1), INFINITY, &point)) {
        travel = mesh_point_travel(mesh, &point);
        path = (Path){v3_madd(path.start, travel, 1 - obstacles->from),
                      v3_madd(path.move, travel, obstacles->from - obstacles->to)};
    }
    double length = v3_length(path.move), side = obstacle->part->hollow && mesh->solid ? -1 : 1;
    if (length > shot->radius / 2 &&
        fray_mesh_raycast(mesh, path.start, v3_scale(path.move, 1 / length), length, &point))
        *touch = touch_at(obstacle, path, point.distance / length, 0, point.normal, shot);
    else if (fray_mesh_nearest(mesh, path_at(path, 1), shot->radius, &point))
        *touch = touch_at(obstacle, path, 1, side * point.distance, v3_scale(point.normal, side), shot);
    else
        return false;
    touch->flow = m3_apply(obstacle->end_axes, v3_scale(travel, 1 / obstacles->recoils->step->h));
    return true;
}

// A mesh has corners of its own. A particle that is still being pushed about in one stays where it was.
static bool hit_mesh(const Obstacles *obstacles, const Obstacle *obstacle, Shot *shot) {
    Touch touch;
    for (int pass = 0; pass < 2 * MAX_PASSES; pass++)
        if (!touch_mesh(obstacles, obstacle, shot, &touch) ||
            (pass > 0 && touch.gap[1] > -NEAR * shot->radius) || !respond(obstacles, obstacle, touch, shot))
            return pass > 0;
    if (touch.gap[1] < -shot->radius) shot->position = v3_sub(shot->position, touch.move);
    return true;
}

// The distance from a convex shape is a convex function of time, so Newton's method never passes its first
// zero.
static bool hit_shape(const Obstacles *obstacles, const Obstacle *obstacle, Shot *shot) {
    const FrayShape *shape = obstacle->part->shape;
    if (shape->mesh) return hit_mesh(obstacles, obstacle, shot);
    if (obstacle->part->hollow) return hit_walls(obstacles, obstacle, shot);
    Path path = local_path(obstacle, shot);
    double when = shape->kind == FRAY_SHAPE_PLANE ? 1 : 0;
    for (int advance = 0;; advance++) {
        Vec3 normal;
        double distance = fray_shape_distance(shape, path_at(path, when), &normal);
        double gap = distance - shot->radius, slope = v3_dot(normal, path.move);
        if (gap + (1 - when) * slope >= 0 && gap > 0) return false;
        if (gap < NEAR * shot->radius || advance == MAX_ADVANCES)
            return respond(obstacles, obstacle, touch_at(obstacle, path, when, distance, normal, shot), shot);
        when -= gap / slope;
    }
}

static bool hit_capsule(const Obstacles *obstacles, const Obstacle *obstacle, Shot *shot) {
    double when = 0;
    for (int advance = 0;; advance++) {
        Vec3 first = v3_lerp(obstacle->start[0], obstacle->end[0], when);
        Vec3 span = v3_sub(v3_lerp(obstacle->start[1], obstacle->end[1], when), first);
        Vec3 offset = v3_sub(v3_lerp(shot->start, shot->position, when), first);
        Touch touch = {.along = clamp_to(v3_dot(offset, span) / (v3_dot(span, span) + 1e-100), 0, 1)};
        offset = v3_madd(offset, span, -touch.along);
        touch.normal = v3_unit_or(offset, v3_perpendicular(span));
        touch.move = v3_sub(v3_sub(shot->position, shot->start),
                            v3_lerp(v3_sub(obstacle->end[0], obstacle->start[0]),
                                    v3_sub(obstacle->end[1], obstacle->start[1]), touch.along));
        double gap = v3_length(offset) - obstacle->part->radius - shot->radius;
        double slope = v3_dot(touch.normal, touch.move);
        touch.gap[0] = gap - when * slope;
        touch.gap[1] = gap + (1 - when) * slope;
        if (touch.gap[1] >= 0 && gap > 0) return false;
        if (gap < NEAR * shot->radius || advance == MAX_ADVANCES)
            return respond(obstacles, obstacle, touch, shot);
        when -= gap / slope;
    }
}

static Bounds path_bounds(const Shot *shot) {
    return bounds_grow((Bounds){v3_min(shot->start, shot->position), v3_max(shot->start, shot->position)},
                       shot->radius);
}

static uint64_t bit_of(int obstacle) { return UINT64_C(1) << min_int(obstacle, 62); }
static const uint64_t CROWD_BIT = UINT64_C(1) << 63;

// `marks` has the screened obstacles that are near, and `near` the crowd's. Without that list, nothing that
// yields is hit. Screening allows for a push of about the path's length, and after a larger one all are
// tried.
static void collide_shot(const Obstacles *obstacles, uint64_t marks, const IntArray *near, Shot *shot) {
    const Obstacle *last = NULL;
    Vec3 end = shot->position, path = v3_sub(end, shot->start);
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        const Obstacle *before = last;
        for (int i = 0; near && i < near->count; i++) {
            const Obstacle *obstacle = &obstacles->crowd.items[near->items[i]];
            if (obstacle == last) return;
            if ((obstacle->part->shape ? hit_shape : hit_capsule)(obstacles, obstacle, shot)) last = obstacle;
        }
        for (int i = 0; i < obstacles->screened.count; i++) {
            const Obstacle *obstacle = &obstacles->screened.items[i];
            if (!(marks & bit_of(i)) || (!near && obstacle->part->block[0] >= 0)) continue;
            if (obstacle == last) return;
            bool reached = pass == 0 || part_is_endless(obstacle->part) ||
                           bounds_overlap(obstacle->box, path_bounds(shot));
            if (reached && hit_shape(obstacles, obstacle, shot)) last = obstacle;
        }
        if (last == before) return;
        Vec3 push = v3_sub(shot->position, end);
        if (v3_dot(push, push) > 1.01 * v3_dot(path, path)) marks = UINT64_MAX;
    }
}

static void collide_row(const ParticleTable *rows, int i, const Flight *flight, const Obstacles *obstacles,
                        const IntArray *near) {
    Shot shot = {flight->start,
                 v3_get(rows->position, i),
                 v3_get(rows->velocity, i),
                 v3_sub(v3_get(rows->velocity, i), flight->start_velocity),
                 rows->radius[i],
                 rows->inverse_mass[i]};
    collide_shot(obstacles, flight->marks, near, &shot);
    v3_put(rows->position, i, shot.position);
    v3_put(rows->velocity, i, shot.velocity);
}

static bool may_reach(const Obstacle *obstacle, Bounds bounds) {
    const FrayShape *shape = obstacle->part->shape;
    if (shape->kind != FRAY_SHAPE_PLANE)
        return part_is_endless(obstacle->part) || bounds_overlap(obstacle->box, bounds);
    Vec3 normal = m3_apply(obstacle->end_axes, shape->normal);
    return v3_dot(normal, v3_sub(v3_lerp(bounds.min, bounds.max, 0.5), obstacle->end[0])) <
           0.5 * v3_dot(v3_abs(normal), v3_sub(bounds.max, bounds.min));
}

bool fray_run_collide(const Run *run, Bounds bounds, const Obstacles *obstacles, FlightArray *flights) {
    int64_t marks[RUN_LENGTH + COLUMN_PADDING] = {0};
    uint64_t yielding = CROWD_BIT;
    bool screened = false;
    for (int k = 0; k < obstacles->screened.count; k++) {
        const Obstacle *obstacle = &obstacles->screened.items[k];
        if (!may_reach(obstacle, bounds)) continue;
        WIDE_CALL(fray_run_screen)(run, obstacle, NULL, (int64_t)bit_of(k), marks);
        if (obstacle->part->block[0] >= 0) yielding |= bit_of(k);
        screened = true;
    }
    if (obstacles->crowd.count > 0 && bounds_overlap(obstacles->crowd_box, bounds)) {
        WIDE_CALL(fray_run_screen)(run, NULL, &obstacles->crowd_box, INT64_MIN, marks);
        screened = true;
    }
    for (int i = 0; i < run->count && screened; i++) {
        if (!marks[i] || run->rows.inverse_mass[i] == 0) continue;
        if (run->waiting && run->rows.birth[i] >= run->around->time) continue;
        Flight flight = {run->first + i, (uint64_t)marks[i], v3_get(run->stages.start_position, i),
                         v3_get(run->stages.start_velocity, i)};
        if (!(flight.marks & yielding))
            collide_row(&run->rows, i, &flight, obstacles, NULL);
        else if (!array_push(*flights, flight))
            return false;
    }
    return true;
}

bool fray_flights_collide(const Particles *particles, const Obstacles *obstacles,
                          const FlightArray *flights) {
    IntArray *near = &obstacles->recoils->found;
    for (int k = 0; k < flights->count; k++) {
        const Flight *flight = &flights->items[k];
        Shot path = {.start = flight->start,
                     .position = v3_get(particles->rows.position, flight->index),
                     .radius = particles->rows.radius[flight->index]};
        near->count = 0;
        if (obstacles->crowd.count > 0 &&
            !fray_bvh_query(&obstacles->tree, obstacles->boxes.items, path_bounds(&path), near))
            return false;
        collide_row(&particles->rows, flight->index, flight, obstacles, near);
    }
    return true;
}
