// Where a cluster meets a convex part: its vertices against the part, its edges against what they bend over,
// and its faces against corners and round ends. Each meeting is the tangent plane at the first touch, or at
// the nearest pass, which holds however fast they close and doesn't stop what only flies by.
#include "geometry/segment.h"
#include "solvers/cloth/contact/state.h"

// A chord of a round shape may cut into the cloth's half thickness by this share before edges are tested.
static const double SAG = 0.3;
enum { ADVANCES = 5, RIM_PROBES = 8, MAX_PROBES = 2 * (RIM_PROBES + 1) };

typedef struct Search {
    const Contact *contact;
    Cluster *cluster;
    const Obstacle *obstacle;
    const FrayShape *shape;
    int index;
    double radius, reach, friction;
    uint64_t key;
} Search;

// A feature of the cloth, and for a face the ball of the part that it is tested against.
typedef struct Subject {
    int count, vertex[3];
    int which;   // tells the meetings of one feature apart; a container's wall, or a capsule's end
    Vec3 probe;  // in the shape's coordinates
    double ball; // its radius
    double side; // 1 if the face's normal points away from it, or -1
} Subject;

typedef struct Nearness {
    double distance, weight[3];
    double along; // the capsule
    Vec3 normal, point;
} Nearness;

static Vec3 vertex_at(const Search *search, int vertex, double time) {
    const Contact *contact = search->contact;
    return v3_lerp(contact->start.items[vertex], contact->end.items[vertex], time / contact->interval);
}

static Vec3 capsule_end(const Obstacle *obstacle, int end, double time) {
    return v3_madd(obstacle->start[end], obstacle->velocity[end], time);
}

static void near_face(const Search *search, const Subject *subject, const Vec3 *x, double time,
                      Nearness *near) {
    Vec3 center = search->shape ? pose_to_world(obstacle_pose(search->obstacle, time), subject->probe)
                                : capsule_end(search->obstacle, subject->which, time);
    Vec3 u = v3_sub(x[1], x[0]), v = v3_sub(x[2], x[0]), offset = v3_sub(center, x[0]),
         across = v3_cross(u, v);
    double area = v3_dot(across, across) + 1e-200;
    near->weight[1] = v3_dot(v3_cross(offset, v), across) / area;
    near->weight[2] = v3_dot(v3_cross(u, offset), across) / area;
    near->weight[0] = 1 - near->weight[1] - near->weight[2];
    near->normal = v3_scale(across, subject->side / sqrt(area));
    near->distance = -v3_dot(offset, near->normal) - subject->ball;
    near->along = subject->which;
    near->point = v3_madd(center, near->normal, subject->ball);
}

static void near_shape(const Search *search, const Subject *subject, const Vec3 *x, double time,
                       Nearness *near) {
    Pose pose = obstacle_pose(search->obstacle, time);
    Vec3 local = pose_to_local(pose, x[0]);
    if (search->obstacle->part->hollow) {
        FrayWall walls[FRAY_MAX_WALLS];
        fray_shape_walls(search->shape, local, walls);
        near->distance = walls[subject->which].distance;
        near->normal = walls[subject->which].normal;
    } else if (subject->count == 1) {
        near->distance = fray_shape_distance(search->shape, local, &near->normal);
    } else {
        near->distance = fray_shape_segment_distance(search->shape, local, pose_to_local(pose, x[1]),
                                                     &near->weight[1], &near->normal);
    }
    near->normal = quat_rotate(pose.rotation, near->normal);
}

static Nearness measure(const Search *search, const Subject *subject, double time) {
    Vec3 x[3] = {{0, 0, 0}};
    for (int k = 0; k < subject->count; k++) x[k] = vertex_at(search, subject->vertex[k], time);
    Nearness near = {0};
    if (subject->count == 3) {
        near_face(search, subject, x, time, &near);
        return near;
    }
    Vec3 last = x[subject->count - 1];
    if (search->shape) {
        near_shape(search, subject, x, time, &near);
    } else {
        Vec3 a = capsule_end(search->obstacle, 0, time), b = capsule_end(search->obstacle, 1, time);
        fray_segments_closest(x[0], last, a, b, &near.weight[1], &near.along);
        Vec3 offset = v3_sub(v3_lerp(x[0], last, near.weight[1]), v3_lerp(a, b, near.along));
        near.distance = v3_length(offset) - search->obstacle->part->radius;
        near.normal = v3_unit_or(offset, v3(0, 1, 0));
    }
    if (subject->count == 1) near.weight[1] = 0;
    near.weight[0] = 1 - near.weight[1];
    near.point = v3_madd(v3_lerp(x[0], last, near.weight[1]), near.normal, -near.distance);
    return near;
}

static Vec3 arm_of(const Search *search, const Nearness *near, double time) {
    return v3_sub(near->point, capsule_end(search->obstacle, 0, time));
}

static Vec3 surface_velocity(const Search *search, const Nearness *near, double time) {
    const Obstacle *obstacle = search->obstacle;
    return search->shape ? v3_add(obstacle->velocity[0], v3_cross(obstacle->spin, arm_of(search, near, time)))
                         : v3_lerp(obstacle->velocity[0], obstacle->velocity[1], near->along);
}

static Vec3 cloth_velocity(const Search *search, const Subject *subject, const Nearness *near) {
    const Contact *contact = search->contact;
    Vec3 move = v3(0, 0, 0);
    for (int k = 0; k < subject->count; k++)
        move = v3_madd(
            move, v3_sub(contact->end.items[subject->vertex[k]], contact->start.items[subject->vertex[k]]),
            near->weight[k]);
    return v3_scale(move, 1 / contact->interval);
}

// Cloth that is pinned inside a part, as a flag is on its pole, has to pass through the surface somewhere.
static bool is_pinned_inside(const Search *search, const Subject *subject) {
    for (int k = 0; k < subject->count; k++)
        if (inverse_mass_of(search->contact, subject->vertex[k]) == 0 &&
            measure(search, &(Subject){.count = 1, .vertex = {subject->vertex[k]}}, 0).distance < 0)
            return true;
    return false;
}

// How far the cloth slides over the part in the interval, in lengths over which a tangent plane holds.
static double pace_of(const Search *search, const Subject *subject, Vec3 velocity, Vec3 surface) {
    double length = search->cluster->spacing;
    if (search->shape && search->shape->kind == FRAY_SHAPE_PLANE) return 0;
    if (search->shape && subject->count == 1) {
        length = max_of(length, 0.25 * search->obstacle->part->radius);
        if (search->shape->kind != FRAY_SHAPE_BOX) surface = search->obstacle->velocity[0];
    }
    return 2 * v3_distance(velocity, surface) * search->contact->interval / length;
}

static bool meet(const Search *search, const Subject *subject) {
    double interval = search->contact->interval, time = 0, gap, closing;
    Nearness near;
    Vec3 surface, velocity;
    for (int advance = 0;; advance++) {
        near = measure(search, subject, time);
        surface = surface_velocity(search, &near, time);
        velocity = cloth_velocity(search, subject, &near);
        gap = near.distance - search->radius * (subject->count > 1 ? EDGE_THICKNESS : 1);
        closing = v3_dot(near.normal, v3_sub(surface, velocity));
        if (advance == ADVANCES || gap < 0.5 * search->radius || gap > closing * (interval - time)) break;
        time += gap / closing;
    }
    double first = gap + closing * time, last = first - closing * interval;
    // Cloth that a body is chasing may be brought up short.
    double chasing = v3_dot(near.normal, v3_sub(surface, search->contact->drift));
    if (first - max_of(max_of(closing, chasing), 0) * interval > search->reach) return true;
    // What touches at an end or a side of the feature is a meeting of that end or side.
    for (int k = 0; subject->count > 1 && k < subject->count; k++)
        if (near.weight[k] <= 0) return true;
    if (subject->count > 1 && is_pinned_inside(search, subject)) return true;
    if (search->obstacle->part->block[0] >= 0 && first < chasing * interval)
        search->cluster->pace =
            (float)max_of(search->cluster->pace, 4 * chasing * interval / search->cluster->spacing);
    if (last < 0)
        search->cluster->pace =
            (float)max_of(search->cluster->pace, pace_of(search, subject, velocity, surface));

    Meeting meeting = {.normal = f4_from(near.normal),
                       .arm = {(float)near.along},
                       .key = search->key + (uint64_t)subject->which,
                       .gap = (float)first,
                       .friction = (float)search->friction,
                       .obstacle = search->index,
                       .count = subject->count};
    if (search->shape) {
        // A point that is stuck to a turning surface follows an arc, and not its tangent.
        Vec3 arm = arm_of(search, &near, time), spin = search->obstacle->spin;
        surface = v3_madd(surface, v3_reject(v3_cross(spin, v3_cross(spin, arm)), near.normal),
                          interval / 2 - time);
        meeting.arm = f4_from(arm);
    }
    meeting.slide = f4_from(surface);
    for (int k = 0; k < subject->count; k++) {
        meeting.vertex[k] = subject->vertex[k];
        meeting.weight[k] = (float)near.weight[k];
        meeting.key = fray_mix(meeting.key ^ (uint64_t)subject->vertex[k] << 8);
    }
    return fray_cloth_meeting_add(search->contact, search->cluster, &meeting);
}

// Lists the points of a shape that could lead in a direction, and returns how many.
static int list_probes(const FrayShape *shape, Vec3 direction, Subject *probes) {
    int count = 0;
    if (shape->kind == FRAY_SHAPE_BOX) {
        for (int corner = 0; corner < 8; corner++) {
            Vec3 signs = v3(corner & 1 ? 1 : -1, corner & 2 ? 1 : -1, corner & 4 ? 1 : -1);
            Vec3 lean = v3_mul(signs, direction);
            if (min_of(lean.x, min_of(lean.y, lean.z)) > -0.3)
                probes[count++] =
                    (Subject){.which = corner, .probe = v3_scale(v3_mul(signs, shape->size), 0.5)};
        }
        return count;
    }
    if (shape->kind == FRAY_SHAPE_SPHERE) {
        probes[0] = (Subject){.ball = shape->radius};
        return 1;
    }
    for (int end = 0; end < 2; end++) {
        Vec3 center = v3(0, (end - 0.5) * shape->length, 0);
        double lean = end ? direction.y : -direction.y;
        if (lean < -0.3) continue;
        if (shape->kind == FRAY_SHAPE_CAPSULE) {
            probes[count++] = (Subject){.which = end, .probe = center, .ball = shape->radius};
            continue;
        }
        Vec3 outwards = v3_unit_or(v3(direction.x, 0, direction.z), v3(1, 0, 0));
        probes[count++] = (Subject){.which = end, .probe = v3_madd(center, outwards, shape->radius)};
        for (int k = 0; lean > 0.95 && k < RIM_PROBES; k++) {
            double angle = 2 * M_PI * k / RIM_PROBES;
            probes[count++] = (Subject){
                .which = 2 + k, .probe = v3_madd(center, v3(cos(angle), 0, sin(angle)), shape->radius)};
        }
    }
    return count;
}

static bool meet_face(const Search *search, const Subject *face) {
    const Vec3 *start = search->contact->start.items;
    const Obstacle *obstacle = search->obstacle;
    Vec3 corner = start[face->vertex[0]];
    Vec3 across =
        v3_unit_or(v3_cross(v3_sub(start[face->vertex[1]], corner), v3_sub(start[face->vertex[2]], corner)),
                   v3(0, 0, 0));
    Subject probes[MAX_PROBES];
    double side = v3_dot(across, v3_sub(corner, obstacle->start[0])) < 0 ? -1 : 1;
    int count = 0;
    if (search->shape)
        count = list_probes(search->shape, quat_unrotate(obstacle->rotation, v3_scale(across, side)), probes);
    for (; !search->shape && count < 1 + obstacle->part->last; count++)
        probes[count] = (Subject){.which = count, .ball = obstacle->part->radius};
    for (int i = 0; i < count; i++) {
        Subject *probe = &probes[i];
        probe->count = 3;
        memcpy(probe->vertex, face->vertex, sizeof face->vertex);
        probe->side = search->shape ? side : v3_dot(across, v3_sub(corner, obstacle->start[i])) < 0 ? -1 : 1;
        // A long shape may reach through the face's plane, far from where the face is.
        if (measure(search, probe, 0).distance < -search->radius - search->reach - probe->ball) continue;
        if (!meet(search, probe)) return false;
    }
    return true;
}

// Whether the part, being convex, stays behind the plane that is square to it from the points' middle, and
// they all stay well in front.
static bool is_clear(const Search *search, const Subject *subject) {
    const Contact *contact = search->contact;
    const Obstacle *obstacle = search->obstacle;
    Vec3 middle = v3(0, 0, 0), normal;
    for (int k = 0; k < subject->count; k++)
        middle = v3_madd(middle, contact->start.items[subject->vertex[k]], 1.0 / subject->count);
    double distance, nearing;
    if (search->shape) {
        distance =
            fray_shape_distance(search->shape, pose_to_local(obstacle_pose(obstacle, 0), middle), &normal);
        normal = quat_rotate(obstacle->rotation, normal);
        nearing = v3_dot(normal, obstacle->velocity[0]);
        if (search->shape->kind != FRAY_SHAPE_SPHERE)
            nearing += v3_length(obstacle->spin) * fray_shape_outer_radius(search->shape);
    } else {
        double unused, along;
        fray_segments_closest(middle, middle, obstacle->start[0], obstacle->start[1], &unused, &along);
        Vec3 offset = v3_sub(middle, v3_lerp(obstacle->start[0], obstacle->start[1], along));
        distance = v3_length(offset) - obstacle->part->radius;
        normal = v3_unit_or(offset, v3(0, 1, 0));
        nearing = max_of(v3_dot(normal, obstacle->velocity[0]), v3_dot(normal, obstacle->velocity[1]));
    }
    for (int k = 0; k < subject->count; k++) {
        int vertex = subject->vertex[k];
        double first = v3_dot(normal, v3_sub(contact->start.items[vertex], middle)) -
                       max_of(nearing - v3_dot(normal, contact->drift), 0) * contact->interval;
        double last =
            v3_dot(normal, v3_sub(contact->end.items[vertex], middle)) - nearing * contact->interval;
        if (distance + min_of(first, last) < search->radius + search->reach) return false;
    }
    return true;
}

static double lowest(Bounds bounds, Vec3 normal) {
    Vec3 least = v3_min(v3_mul(bounds.min, normal), v3_mul(bounds.max, normal));
    return least.x + least.y + least.z;
}

// Whether holding the vertices off the part holds the whole cluster off it.
static bool vertices_suffice(const Search *search, Bounds first, Bounds last) {
    const FrayShape *shape = search->shape;
    if (shape && (search->obstacle->part->hollow || shape->kind == FRAY_SHAPE_PLANE)) return true;
    double longest = 1.3 * search->cluster->spacing;
    if (!shape || shape->kind == FRAY_SHAPE_SPHERE || shape->kind == FRAY_SHAPE_CAPSULE)
        return square(longest) < 8 * SAG * search->radius * search->obstacle->part->radius &&
               longest < search->obstacle->part->radius;
    if (shape->kind != FRAY_SHAPE_BOX) return false;
    // It does if the cluster stays over one face of a box.
    int within = 0;
    for (int axis = 0; axis < 3; axis++) {
        bool inside = true;
        for (int end = 0; end < 2; end++) {
            Pose pose = obstacle_pose(search->obstacle, end * search->contact->interval);
            Vec3 along = quat_rotate(pose.rotation, v3(axis == 0, axis == 1, axis == 2));
            double middle = v3_dot(along, pose.position), half = v3_at(shape->size, axis) / 2 - search->reach;
            inside = inside && lowest(end ? last : first, along) > middle - half &&
                     -lowest(end ? last : first, v3_neg(along)) < middle + half;
        }
        within += inside;
    }
    return within >= 2;
}

static bool misses_plane(const Search *search, Bounds first, Bounds last) {
    if (!search->shape || search->shape->kind != FRAY_SHAPE_PLANE) return false;
    for (int end = 0; end < 2; end++) {
        Pose pose = obstacle_pose(search->obstacle, end * search->contact->interval);
        Vec3 normal = quat_rotate(pose.rotation, search->shape->normal);
        if (lowest(end ? last : first, normal) - v3_dot(normal, pose.position) <
            search->radius + search->reach)
            return false;
    }
    return true;
}

bool fray_cloth_part_meet(const Contact *contact, Cluster *cluster, int index, Bounds first, Bounds last) {
    const Obstacle *obstacle = &contact->obstacles.items[index];
    const Surface *surface = &contact->surfaces.items[cluster->surface];
    const FrayPart *part = obstacle->part;
    Search search = {.contact = contact,
                     .cluster = cluster,
                     .obstacle = obstacle,
                     .shape = part->shape,
                     .index = index,
                     .radius = surface->radius,
                     .reach = OBSTACLE_MARGINS * cluster->margin,
                     .friction = sqrt(surface->friction * part->friction),
                     .key = part_key(part)};
    if (misses_plane(&search, first, last)) return true;
    FrayWall walls[FRAY_MAX_WALLS];
    int sides = part->hollow ? fray_shape_walls(part->shape, v3(0, 0, 0), walls) : 1;
    int kinds = vertices_suffice(&search, first, last) ? 1 : FEATURE_COUNT;
    for (int kind = 0; kind < kinds; kind++)
        for (int i = 0; i < cluster->features[kind].count; i++) {
            Subject subject = {.count = kind + 1};
            for (int k = 0; k <= kind; k++)
                subject.vertex[k] = feature_vertex(contact, cluster, (Feature)kind, i, k);
            if (kind != POINTS && is_clear(&search, &subject)) continue;
            for (; subject.which < sides; subject.which++)
                if (!(kind == FACES ? meet_face : meet)(&search, &subject)) return false;
        }
    return true;
}
