// The contacts between two parts.
#include "base/random.h"
#include "world/contact.h"
#include "world/sweep.h"

// Strands that start out overlapping by more than this share of their radii are tied, not pressed together.
static const double TIE_OVERLAP = 0.25;

typedef struct Pair {
    FrayCollision *collision;
    const FrayStep *step;
    const FrayPart *a, *b;
    uint64_t key;
    double margin;
    bool has_past;
    const FrayMeshMeeting *on_mesh; // the one being added, if either part is a mesh
    bool failed;                    // memory ran out
} Pair;

static uint64_t part_key(const FrayPart *part) {
    return fray_mix(fray_body_key(part->body) + (uint64_t)part->index);
}

static const FrayContact *first_of_pair(const FrayContactSet *set, uint64_t key) {
    int first = key_map_find(&set->first, key);
    return first < 0 ? NULL : &set->list.items[first];
}

// The same contact in an older set: by its feature, or between shapes, the nearest on the smaller one.
static const FrayContact *find_match(const FrayContactSet *set, const FrayContact *contact) {
    const FrayContact *best = NULL, *old = first_of_pair(set, contact->key);
    double nearest = INFINITY;
    for (; old && old < set->list.items + set->list.count && old->key == contact->key; old++) {
        if (old->feature != contact->feature) continue;
        double distance = v3_distance(old->points[0].arm, contact->points[0].arm);
        if (distance < nearest) {
            nearest = distance;
            best = old;
        }
    }
    return nearest <= 0.25 * v3_length(contact->points[0].arm) ? best : NULL;
}

static bool is_between_ends(double along) { return along > 0 && along < 1; }

static FrayPoint point_on(const FrayPart *part, double along, Vec3 position, double time) {
    if (part->shape)
        return (FrayPoint){{part->block[0], part->block[1]},
                           {1, 1},
                           true,
                           v3_sub(position, v3_lerp(part->start[0], part->end[0], time))};
    if (along == 0 || along == 1)
        return (FrayPoint){.block = {part->block[(int)along], -1}, .weight = {1, 0}};
    return (FrayPoint){.block = {part->block[0], part->block[1]}, .weight = {1 - along, along}};
}

static Vec3 scripted_move(const FrayPart *part, const FrayPoint *point) {
    if (part->block[0] >= 0) return v3(0, 0, 0);
    return v3_add(v3_sub(part->end[0], part->start[0]), v3_cross(part->turn, point->arm));
}

// Gives a contact its state: from the last substep, and as the previous pass left it.
static void recall(const Pair *pair, FrayContact *contact) {
    const FrayContact *past = pair->has_past ? find_match(&pair->collision->past, contact) : NULL;
    const FrayContact *earlier = find_match(&pair->collision->earlier, contact);
    if (past) {
        contact->start = past->now;
    } else {
        const FrayPart *a = pair->a, *b = pair->b;
        double start_gap = contact->gap;
        // The linear gap is only good near the time it was measured at, so a suspected overlap is measured
        // anew.
        if (pair->on_mesh)
            start_gap = max_of(start_gap, pair->on_mesh->start_gap);
        else if (start_gap < 0)
            start_gap = b->hollow
                            ? start_gap
                            : max_of(start_gap, fray_meeting_at(whole_part(a), whole_part(b), 0).touch.gap);
        contact->start = fray_contact_birth(contact, pair->step, a, b, start_gap);
    }
    contact->now = earlier ? earlier->now : contact->start;
    fray_contact_guess(contact, pair->step);
}

// The radius of the path that a capsule's line follows as it rolls over the other part.
static double rolling_radius(const Pair *pair, const FrayMeeting *meeting, int side) {
    const FrayPart *part = side ? pair->b : pair->a, *other = side ? pair->a : pair->b;
    Vec3 edge = v3_sub(part->end[1], part->end[0]), tangent = v3_unit_or(edge, v3(1, 0, 0));
    if (!other->shape) {
        Vec3 crossing = v3_cross(tangent, v3_unit_or(v3_sub(other->end[1], other->end[0]), tangent));
        return (part->radius + other->radius) /
               (is_between_ends(meeting->along[!side]) ? max_of(v3_dot(crossing, crossing), 0.02) : 1);
    }
    Pose pose = fray_part_placed(other, meeting->time).pose;
    double step = 0.1 * part->radius, curvature = 0;
    for (int way = -1; way <= 1; way += 2) {
        Vec3 normal;
        fray_shape_distance(other->shape,
                            pose_to_local(pose, v3_madd(meeting->touch.on_a, tangent, way * step)), &normal);
        curvature += way * v3_dot(quat_rotate(pose.rotation, normal), tangent) / (2 * step);
    }
    // On a flat face the point of contact has nowhere to roll to.
    return curvature * v3_length(edge) > 0.01 ? 1 / curvature : 0;
}

static void add_contact(Pair *pair, const FrayMeeting *meeting, int feature) {
    const FrayPart *a = pair->a, *b = pair->b;
    const FrayTouch *touch = &meeting->touch;
    // Both bodies are pushed at one point, which keeps angular momentum.
    Vec3 position = a->shape && a->radius > b->radius ? touch->on_b : touch->on_a;
    FrayContact contact = {
        .key = pair->key,
        .feature = feature,
        .body = {a->body, b->body},
        .points = {point_on(a, meeting->along[0], position, meeting->time),
                   point_on(b, meeting->along[1], position, meeting->time)},
        .position = a->shape ? position : v3_madd(position, touch->normal, -a->radius),
        .normal = touch->normal,
        .thickness = min_of(a->radius, b->radius),
        .mass = b->mass > 0 ? min_of(a->mass, b->mass) : a->mass,
        .friction = sqrt(a->friction * b->friction),
        .restitution = max_of(a->restitution, b->restitution),
    };
    contact.scripted = v3_sub(scripted_move(a, &contact.points[0]), scripted_move(b, &contact.points[1]));
    if (pair->on_mesh) {
        contact.scripted = v3_sub(contact.scripted, pair->on_mesh->travel);
        contact.thickness = min_of(contact.thickness, pair->on_mesh->thickness);
    }
    Vec3 move = v3_add(points_move(contact.points, pair->step->system->move.items), contact.scripted);
    contact.gap = touch->gap - meeting->time * v3_dot(touch->normal, move);
    for (int side = 0; side < 2; side++) {
        const FrayPart *part = side ? b : a;
        if (part->shape || !is_between_ends(meeting->along[side])) continue;
        contact.tipped[side] = v3_dot(touch->normal, v3_sub(v3_sub(part->end[0], part->start[0]),
                                                            v3_sub(part->end[1], part->start[1])));
        contact.rocking[side] =
            rolling_radius(pair, meeting, side) / square(v3_distance(part->end[0], part->end[1]));
    }
    recall(pair, &contact);
    if (!array_push(pair->collision->current.list, contact)) pair->failed = true;
}

static bool is_near(const Pair *pair, const FrayMeeting *meeting) {
    return meeting->time < 1 || meeting->touch.gap < pair->margin;
}

// Each end belongs to one capsule, so that no contact is found twice.
static int owned_ends(const FrayPart *part) { return part->last ? 2 : 1; }

static bool is_tied(Pair *pair) {
    const FrayPart *a = pair->a, *b = pair->b;
    if (pair->has_past) {
        const FrayContact *past = first_of_pair(&pair->collision->past, pair->key);
        if (!past || !past->ignored) return false;
    }
    double gap = fray_meeting_at(whole_part(a), whole_part(b), 0).touch.gap;
    if (gap >= (pair->has_past ? 0 : -TIE_OVERLAP * (a->radius + b->radius))) return false;
    FrayContact marker = {.key = pair->key,
                          .feature = -2,
                          .ignored = true,
                          .body = {a->body, b->body},
                          .points = {{.block = {-1, -1}}, {.block = {-1, -1}}}};
    if (!array_push(pair->collision->current.list, marker)) pair->failed = true;
    return true;
}

// Besides the crossing of the two, each end meets the other capsule: one point alone lets parallel strands
// rock.
static void collide_capsules(Pair *pair) {
    const FrayPart *a = pair->a, *b = pair->b;
    FrayMeeting crossing = fray_meeting(whole_part(a), whole_part(b));
    if (!is_near(pair, &crossing) || is_tied(pair)) return;
    if (is_between_ends(crossing.along[0]) && is_between_ends(crossing.along[1]))
        add_contact(pair, &crossing, 0);
    for (int end = 0; end < owned_ends(a); end++) {
        FrayMeeting meeting = fray_meeting(part_end(a, end), whole_part(b));
        if (is_near(pair, &meeting) && (meeting.along[1] < 1 || b->last || meeting.time < 1))
            add_contact(pair, &meeting, 1 + end);
    }
    for (int end = 0; end < owned_ends(b); end++) {
        FrayMeeting meeting = fray_meeting(whole_part(a), part_end(b, end));
        if (is_near(pair, &meeting) && (is_between_ends(meeting.along[0]) || meeting.time < 1))
            add_contact(pair, &meeting, 3 + end);
    }
}

static void add_strand_contact(Pair *pair, const FrayMeeting *meeting, int feature) {
    if (!fray_is_buried(pair->collision, pair->a, pair->b, meeting->along[0], meeting->along[0]))
        add_contact(pair, meeting, feature);
}

// A capsule that lies flat and juts out over an edge is nearest at one end, yet needs support at the edge.
// Tipping it a little finds that place.
static bool find_overhang(const Pair *pair, FrayMeeting *meeting) {
    int far = meeting->along[0] == 0;
    FrayPart tipped = *pair->a;
    Vec3 normal = meeting->touch.normal, edge = v3_sub(tipped.end[far], tipped.end[!far]);
    double rise = v3_dot(normal, edge);
    if (rise > pair->margin) return false;
    tipped.end[far] =
        v3_madd(tipped.end[far], normal, -rise - min_of(0.02 * v3_length(edge), 0.25 * tipped.radius));
    double along = fray_meeting_at(whole_part(&tipped), whole_part(pair->b), 1).along[0];
    if (along < 0.05 || along > 0.95) return false;
    tipped.end[0] = v3_lerp(pair->a->end[0], pair->a->end[1], along);
    *meeting = fray_meeting_at(part_end(&tipped, 0), whole_part(pair->b), 1);
    meeting->along[0] = along;
    return is_near(pair, meeting);
}

// Most pairs end here. A convex shape lies behind the plane that touches it nearest to the capsule's middle.
static bool is_clear_of_shape(const Pair *pair) {
    const FrayPart *a = pair->a, *b = pair->b;
    Vec3 half = v3_scale(v3_sub(a->end[1], a->end[0]), 0.5), normal;
    double distance = fray_shape_distance(
        b->shape, pose_to_local((Pose){b->end[0], b->end_rotation}, v3_add(a->end[0], half)), &normal);
    double gap = distance - fabs(v3_dot(quat_rotate(b->end_rotation, normal), half)) - a->radius;
    return gap > pair->margin && gap > fray_relative_travel(a, b);
}

static void collide_capsule_shape(Pair *pair) {
    const FrayPart *a = pair->a, *b = pair->b;
    if (is_clear_of_shape(pair) || fray_is_buried(pair->collision, a, b, 0, 1)) return;
    if (b->shape->kind != FRAY_SHAPE_PLANE) {
        FrayMeeting meeting = fray_meeting(whole_part(a), whole_part(b));
        if (!is_near(pair, &meeting)) return;
        if (is_between_ends(meeting.along[0]) || (meeting.time == 1 && find_overhang(pair, &meeting)))
            add_strand_contact(pair, &meeting, 0);
    }
    for (int end = 0; end < owned_ends(a); end++) {
        FrayMeeting meeting = fray_meeting(part_end(a, end), whole_part(b));
        if (is_near(pair, &meeting)) add_strand_contact(pair, &meeting, 1 + end);
    }
}

// A container's walls are thick without end, so nothing can tunnel and the end of the substep serves. What
// starts outside it is left alone.
static void collide_container(Pair *pair) {
    const FrayPart *a = pair->a, *b = pair->b;
    if (fray_part_start_depth(b, a->start[0]) > a->radius) return;
    FrayPlaced container = fray_part_placed(b, 1);
    if (a->shape) {
        FrayTouch touches[FRAY_MAX_TOUCHES];
        int count = fray_container_manifold(fray_part_placed(a, 1), container, pair->margin, touches);
        for (int i = 0; i < count; i++) add_contact(pair, &(FrayMeeting){.touch = touches[i], .time = 1}, -1);
        return;
    }
    for (int end = 0; end < owned_ends(a); end++) {
        FrayWall walls[FRAY_MAX_WALLS];
        int count = fray_shape_walls(b->shape, pose_to_local(container.pose, a->end[end]), walls);
        for (int i = 0; i < count; i++) {
            FrayTouch touch = {a->end[end], a->end[end],
                               quat_rotate(container.pose.rotation, walls[i].normal),
                               walls[i].distance - a->radius};
            FrayMeeting meeting = {touch, {end, 0}, 1};
            if (is_near(pair, &meeting)) add_strand_contact(pair, &meeting, end * FRAY_MAX_WALLS + i);
        }
    }
}

static void collide_shapes(Pair *pair) {
    FrayMeeting meeting = fray_meeting(whole_part(pair->a), whole_part(pair->b));
    if (!is_near(pair, &meeting)) return;
    // Corners that are still clear at a first touch may land later in the substep.
    double margin = pair->margin + (1 - meeting.time) * fray_relative_travel(pair->a, pair->b);
    FrayTouch touches[FRAY_MAX_TOUCHES];
    int count = fray_convex_manifold(fray_part_placed(pair->a, meeting.time),
                                     fray_part_placed(pair->b, meeting.time), meeting.touch, margin, touches);
    for (int i = 0; i < count; i++) {
        meeting.touch = touches[i];
        add_contact(pair, &meeting, -1);
    }
}

static void collide_mesh(Pair *pair) {
    FrayMeshWork *work = &pair->collision->mesh_work;
    if (!pair->a->shape && fray_is_buried(pair->collision, pair->a, pair->b, 0, 1)) return;
    const FrayContactSet *past = &pair->collision->past;
    work->loaded.count = 0;
    for (const FrayContact *old = pair->a->shape && pair->has_past ? first_of_pair(past, pair->key) : NULL;
         old && old < past->list.items + past->list.count && old->key == pair->key; old++)
        if (old->now.load > 0 && !array_push(work->loaded, v3_add(pair->a->end[0], old->points[0].arm)))
            pair->failed = true;
    pair->failed = pair->failed || !fray_mesh_meet(work, pair->step->system, pair->a, pair->b, pair->margin);
    for (int i = 0; i < work->found.count && !pair->failed; i++) {
        pair->on_mesh = &work->found.items[i];
        (pair->a->shape ? add_contact : add_strand_contact)(pair, &pair->on_mesh->meeting,
                                                            pair->on_mesh->feature);
    }
}

// A bouncing pair parts by more than the margin within the substep, and must keep its contacts meanwhile.
static double bounce_distance(const Pair *pair) {
    const FrayContactSet *past = &pair->collision->past;
    double speed = 0;
    for (const FrayContact *old = first_of_pair(past, pair->key);
         old && old < past->list.items + past->list.count && old->key == pair->key; old++)
        speed = max_of(speed, old->now.bounce);
    return speed * pair->step->h;
}

bool fray_collide_parts(FrayCollision *collision, const FrayStep *step, const FrayPart *a,
                        const FrayPart *b) {
    Pair pair = {.collision = collision,
                 .step = step,
                 .a = a,
                 .b = b,
                 .key = fray_mix(part_key(a)) ^ part_key(b),
                 .margin = a->margin + b->margin,
                 .has_past = !a->body->reshaped && !b->body->reshaped};
    if (a->restitution > 0 || b->restitution > 0) pair.margin += bounce_distance(&pair);
    if (part_is_mesh(a) || part_is_mesh(b))
        collide_mesh(&pair);
    else if (b->hollow)
        collide_container(&pair);
    else if (a->shape)
        collide_shapes(&pair);
    else if (b->shape)
        collide_capsule_shape(&pair);
    else
        collide_capsules(&pair);
    return !pair.failed;
}
