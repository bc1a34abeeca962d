// The parts of other bodies over one interval, and which clusters they are near.
#include "solvers/cloth/contact/state.h"

static Vec3 shift_of(const Contact *contact, int block) {
    return block < 0 ? v3(0, 0, 0) : contact->step->yields[block].shift;
}

static Vec3 rate_of(const Contact *contact, int block, Vec3 path) {
    Vec3 rate = v3_scale(path, 1 / contact->step->step->h);
    return block < 0 ? rate : v3_add(rate, contact->step->yields[block].kick);
}

static void place(const Contact *contact, Obstacle *obstacle) {
    const FrayPart *part = obstacle->part;
    double share = contact->time / contact->step->step->h;
    for (int end = 0; end < (part->shape ? 1 : 2); end++) {
        Vec3 path = v3_sub(part->end[end], part->start[end]);
        obstacle->start[end] =
            v3_add(v3_madd(part->start[end], path, share), shift_of(contact, part->block[end]));
        obstacle->velocity[end] = rate_of(contact, part->block[end], path);
    }
    if (!part->shape) return;
    Vec3 turn = v3_madd(shift_of(contact, part->block[1]), part->turn, share);
    obstacle->rotation = quat_mul(quat_exp(turn), part->start_rotation);
    obstacle->spin = rate_of(contact, part->block[1], part->turn);
}

static void add_departure(const Contact *contact, Obstacle *obstacle) {
    for (int k = 0; k < 2; k++) {
        int block = obstacle->part->block[k];
        Vec3 *rate = k == 1 && obstacle->part->shape ? &obstacle->spin : &obstacle->velocity[k];
        if (block >= 0)
            *rate = v3_madd(*rate, quad_vector(contact->inner.moves.items[block]), 1 / contact->interval);
    }
}

// In the frame that drifts.
static Bounds swept_bounds(const Contact *contact, const Obstacle *obstacle) {
    const FrayPart *part = obstacle->part;
    Vec3 behind = v3_scale(contact->drift, -contact->interval);
    if (part->shape) {
        Pose last = obstacle_pose(obstacle, contact->interval);
        last.position = v3_add(last.position, behind);
        Bounds ends = bounds_union(fray_shape_bounds(part->shape, obstacle_pose(obstacle, 0)),
                                   fray_shape_bounds(part->shape, last));
        double turn = v3_length(obstacle->spin) * contact->interval;
        return bounds_grow(ends, fray_shape_outer_radius(part->shape) * min_of(square(turn) / 8, 1));
    }
    Bounds bounds = BOUNDS_EMPTY;
    for (int end = 0; end < 2; end++)
        bounds = bounds_add(
            bounds_add(bounds, obstacle->start[end]),
            v3_add(v3_madd(obstacle->start[end], obstacle->velocity[end], contact->interval), behind));
    return bounds_grow(bounds, part->radius);
}

bool fray_cloth_obstacles_place(Contact *contact, bool ended) {
    contact->bounded.count = contact->unbounded.count = contact->obstacle_boxes.count = 0;
    for (int i = 0; i < contact->obstacles.count; i++) {
        Obstacle *obstacle = &contact->obstacles.items[i];
        const FrayPart *part = obstacle->part;
        (ended ? add_departure : place)(contact, obstacle);
        if (obstacle->surface >= 0) {
            fray_cloth_mesh_place(contact, obstacle);
        } else if (part->shape && (part->hollow || part->shape->kind == FRAY_SHAPE_PLANE)) {
            if (!array_push(contact->unbounded, i)) return false;
        } else if (!array_push(contact->bounded, i) ||
                   !array_push(contact->obstacle_boxes, swept_bounds(contact, obstacle))) {
            return false;
        }
    }
    if (contact->bounded.count == 0) return true;
    if (contact->time == 0 && !ended)
        return fray_bvh_build(&contact->obstacle_tree, contact->obstacle_boxes.items, contact->bounded.count);
    fray_bvh_refit(&contact->obstacle_tree, contact->obstacle_boxes.items);
    return true;
}

bool fray_cloth_obstacles_meet(const Contact *contact, Cluster *cluster, IntArray *found) {
    if (contact->bounded.count + contact->unbounded.count == 0) return true;
    const Surface *surface = &contact->surfaces.items[cluster->surface];
    Bounds first = BOUNDS_EMPTY, last = BOUNDS_EMPTY;
    for (int i = 0; i < cluster->members.count; i++) {
        int vertex = contact->members.items[cluster->members.first + i];
        first = bounds_add(first, contact->start.items[vertex]);
        last = bounds_add(last, contact->end.items[vertex]);
    }
    Vec3 shared = v3_scale(contact->drift, contact->interval);
    Bounds swept = bounds_union(first, (Bounds){v3_sub(last.min, shared), v3_sub(last.max, shared)});
    found->count = 0;
    if (contact->bounded.count > 0 &&
        !fray_bvh_query(&contact->obstacle_tree, contact->obstacle_boxes.items,
                        bounds_grow(swept, surface->radius + OBSTACLE_MARGINS * cluster->margin), found))
        return false;
    for (int i = 0; i < found->count + contact->unbounded.count; i++) {
        int index = i < found->count ? contact->bounded.items[found->items[i]]
                                     : contact->unbounded.items[i - found->count];
        if (bodies_may_touch(surface->body, contact->obstacles.items[index].part->body) &&
            !fray_cloth_part_meet(contact, cluster, index, first, last))
            return false;
    }
    return true;
}
