// Contact knows only a solid's surface. When it is crushed, its inner nodes reach that too, and would go on
// into the collider that crushes it. So then each that is near one gets a smooth plane to stop at.
#include "solvers/solid/state.h"

static bool add_stops(Solid *solid, const FrayPart *part, double h) {
    Pose start = {part->start[0], part->start_rotation}, end = {part->end[0], part->end_rotation};
    Bounds box =
        bounds_grow(bounds_union(fray_shape_bounds(part->shape, start), fray_shape_bounds(part->shape, end)),
                    solid->spacing);
    double side = part->hollow ? -1 : 1;
    for (int i = solid->surface_count; i < solid->node_count; i++) {
        Vec3 position = solid_position(solid, i), local = pose_to_local(start, position), normal;
        if (solid->nodes.inverse_mass[i] == 0 ||
            (!part->hollow && !bounds_overlap(box, (Bounds){position, position})))
            continue;
        double distance = side * fray_shape_distance(part->shape, local, &normal);
        Vec3 move = v3_sub(pose_to_world(end, local), position);
        double travel = v3_length(v3_madd(move, floats_get(solid->nodes.velocity, i), -h));
        if (distance > 2 * travel + 0.1 * solid->spacing) continue;
        normal = v3_scale(quat_rotate(start.rotation, normal), side);
        Stop stop = {i, normal, v3_dot(normal, floats_get(solid->nodes.position, i)) - max_of(distance, 0),
                     v3_dot(normal, move) / h};
        if (!array_push(solid->stops, stop)) return false;
    }
    return true;
}

bool fray_stops_find(Solid *solid, double h) {
    const FrayBodyDef *def = &solid->body.def;
    for (int i = 0; i < fray_world_body_count(solid->body.world) && def->collide; i++) {
        FrayBody *other = fray_world_body_at(solid->body.world, i);
        if (other->kind->type != FRAY_BODY_COLLIDER || !other->def.collide ||
            (def->group > 0 && def->group == other->def.group))
            continue;
        FrayPart part;
        if (other->kind->parts(other, &part) == 1 && !add_stops(solid, &part, h)) return false;
    }
    return true;
}

void fray_stops_hold(FrayBody *body, const FrayInnerStep *inner) {
    const Solid *solid = (const Solid *)body;
    for (int i = 0; i < solid->stops.count; i++) {
        const Stop *stop = &solid->stops.items[i];
        double gap = v3_dot(stop->normal, floats_get(solid->nodes.position, stop->node)) -
                     (stop->level + stop->speed * inner->h * inner->index);
        double lack = stop->speed - max_of(gap, 0) / inner->h -
                      v3_dot(stop->normal, floats_get(solid->nodes.velocity, stop->node));
        if (lack > 0) floats_increase(solid->nodes.velocity, stop->node, v3_scale(stop->normal, lack));
    }
}
