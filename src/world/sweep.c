// Conservative advancement (Mirtich 1996) over the parts' straight sweeps.
#include "world/sweep.h"

#include "geometry/segment.h"

enum { MAX_ADVANCES = 24 };

FrayPlaced fray_part_placed(const FrayPart *part, double time) {
    Quat rotation =
        time == 1 ? part->end_rotation : quat_mul(quat_exp(v3_scale(part->turn, time)), part->start_rotation);
    return (FrayPlaced){part->shape, {v3_lerp(part->start[0], part->end[0], time), rotation}};
}

double fray_part_start_depth(const FrayPart *shape, Vec3 point) {
    Vec3 normal, local = pose_to_local((Pose){shape->start[0], shape->start_rotation}, point);
    return (shape->hollow ? 1 : -1) * fray_shape_distance(shape->shape, local, &normal);
}

static Vec3 end_at(const FrayPart *part, int end, double time) {
    return time == 1 ? part->end[end] : v3_lerp(part->start[end], part->end[end], time);
}

static double closest_fraction(Vec3 from, Vec3 to, Vec3 point) {
    Vec3 edge = v3_sub(to, from);
    return clamp_to(v3_dot(v3_sub(point, from), edge) / (v3_dot(edge, edge) + 1e-300), 0, 1);
}

static void meet_capsules(FrayMeeting *meeting, FrayFeature a, FrayFeature b) {
    Vec3 a0 = end_at(a.part, 0, meeting->time), a1 = end_at(a.part, 1, meeting->time);
    Vec3 b0 = end_at(b.part, 0, meeting->time), b1 = end_at(b.part, 1, meeting->time);
    if (a.first == a.last)
        meeting->along[1] = closest_fraction(b0, b1, a.first ? a1 : a0);
    else if (b.first == b.last)
        meeting->along[0] = closest_fraction(a0, a1, b.first ? b1 : b0);
    else
        fray_segments_closest(a0, a1, b0, b1, &meeting->along[0], &meeting->along[1]);
    FrayTouch *touch = &meeting->touch;
    touch->on_a = v3_lerp(a0, a1, meeting->along[0]);
    touch->on_b = v3_lerp(b0, b1, meeting->along[1]);
    Vec3 apart = v3_sub(touch->on_a, touch->on_b);
    double distance = v3_length(apart);
    touch->gap = distance - a.part->radius - b.part->radius;
    touch->normal =
        distance > 1e-9 * a.part->radius ? v3_scale(apart, 1 / distance) : v3_perpendicular(v3_sub(a1, a0));
}

static void meet_shape(FrayMeeting *meeting, FrayFeature a, const FrayPart *b) {
    Pose pose = fray_part_placed(b, meeting->time).pose;
    Vec3 from = end_at(a.part, a.first, meeting->time), to = end_at(a.part, a.last, meeting->time), normal;
    double distance = a.first == a.last
                          ? fray_shape_distance(b->shape, pose_to_local(pose, from), &normal)
                          : fray_shape_segment_distance(b->shape, pose_to_local(pose, from),
                                                        pose_to_local(pose, to), &meeting->along[0], &normal);
    Vec3 point = v3_lerp(from, to, meeting->along[0]);
    meeting->touch = (FrayTouch){point, point, quat_rotate(pose.rotation, normal), distance - a.part->radius};
}

FrayMeeting fray_meeting_at(FrayFeature a, FrayFeature b, double time) {
    FrayMeeting meeting = {.along = {a.first, b.first}, .time = time};
    if (a.part->shape)
        meeting.touch =
            fray_convex_separation(fray_part_placed(a.part, time), fray_part_placed(b.part, time));
    else if (b.part->shape)
        meet_shape(&meeting, a, b.part);
    else
        meet_capsules(&meeting, a, b);
    return meeting;
}

static Vec3 travel_of(const FrayPart *part, int end) {
    if (part->shape) end = 0;
    return v3_sub(part->end[end], part->start[end]);
}

// How far turning can move a shape's surface outwards, where `other` can reach it.
static double swing_of(const FrayPart *part, const FrayPart *other) {
    if (!part->shape || part->shape->kind == FRAY_SHAPE_SPHERE) return 0;
    Vec3 turn = part->turn;
    if (v3_dot(turn, turn) == 0) return 0;
    if (part->shape->kind == FRAY_SHAPE_CAPSULE || part->shape->kind == FRAY_SHAPE_CYLINDER)
        turn = v3_reject(turn, quat_rotate(part->start_rotation, v3(0, 1, 0)));
    double reach = fray_shape_outer_radius(part->shape);
    if (isinf(reach))
        reach = v3_distance(other->end[0], part->end[0]) + v3_length(travel_of(other, 0)) +
                (other->shape ? fray_shape_outer_radius(other->shape)
                              : v3_distance(other->end[0], other->end[1]));
    return v3_length(turn) * reach;
}

double fray_relative_travel(const FrayPart *a, const FrayPart *b) {
    double squared = 0;
    for (int i = 0; i < (a->shape ? 1 : 2); i++)
        for (int j = 0; j < (b->shape ? 1 : 2); j++) {
            Vec3 travel = v3_sub(travel_of(a, i), travel_of(b, j));
            squared = max_of(squared, v3_dot(travel, travel));
        }
    return sqrt(squared) + swing_of(a, b) + swing_of(b, a);
}

// The most by which the gap along a normal can close over the whole substep, turning aside.
static double closing_along(FrayFeature a, FrayFeature b, Vec3 normal) {
    return max_of(v3_dot(normal, travel_of(b.part, b.first)), v3_dot(normal, travel_of(b.part, b.last))) -
           min_of(v3_dot(normal, travel_of(a.part, a.first)), v3_dot(normal, travel_of(a.part, a.last)));
}

// The overlap up to which the shortest way out is still the way back.
static double trusted_overlap(const FrayPart *a, const FrayPart *b) {
    if (a->shape) return 0.25 * min_of(a->radius, b->radius);
    return b->shape ? 0.75 * a->radius : 0.4 * (a->radius + b->radius);
}

FrayMeeting fray_meeting(FrayFeature a, FrayFeature b) {
    FrayMeeting end = fray_meeting_at(a, b, 1);
    double trusted = trusted_overlap(a.part, b.part),
           swing = swing_of(a.part, b.part) + swing_of(b.part, a.part);
    // The end's separating plane, followed backwards, clears most pairs at once.
    double opening = closing_along(a, b, v3_neg(end.touch.normal)) + swing;
    if (end.touch.gap - max_of(opening, 0) > -trusted) return end;

    FrayMeeting meeting = fray_meeting_at(a, b, 0), first_touch = meeting;
    double deep = min_of(meeting.touch.gap, 0) - trusted;
    bool touched = false;
    for (int i = 0; i < MAX_ADVANCES; i++) {
        if (!touched) first_touch = meeting;
        touched = touched || meeting.touch.gap < 0.1 * trusted;
        double room = meeting.touch.gap - (touched ? deep : 0);
        if (touched && room < 0.25 * trusted) break;
        double closing = closing_along(a, b, meeting.touch.normal) + swing;
        if (closing * (1 - meeting.time) <= room) return end;
        meeting = fray_meeting_at(a, b, meeting.time + room / closing);
    }
    return first_touch;
}
