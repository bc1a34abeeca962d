// Finds the pairs of parts that may touch, and keeps the contact sets and events.
#include "base/random.h"
#include "world/state.h"

// Parts of a strand nearer than this many diameters along it can't touch short of a kink.
static const double NEIGHBOR_DIAMETERS = 1.6;

static void swap_sets(FrayContactSet *a, FrayContactSet *b) {
    FrayContactSet kept = *a;
    *a = *b;
    *b = kept;
}

static bool index_set(FrayContactSet *set) {
    if (!key_map_reset(&set->first, set->list.count)) return false;
    for (int i = 0; i < set->list.count; i++) key_map_add(&set->first, set->list.items[i].key, i);
    return true;
}

static Bounds swept_bounds(const FrayPart *part) {
    if (!part->shape) {
        Bounds start = {v3_min(part->start[0], part->start[1]), v3_max(part->start[0], part->start[1])};
        return bounds_grow(bounds_add(bounds_add(start, part->end[0]), part->end[1]),
                           part->radius + part->margin);
    }
    Bounds ends = bounds_union(fray_shape_bounds(part->shape, (Pose){part->start[0], part->start_rotation}),
                               fray_shape_bounds(part->shape, (Pose){part->end[0], part->end_rotation}));
    // A corner's arc bulges beyond its chord.
    double turn_squared = v3_dot(part->turn, part->turn);
    double bulge = turn_squared > 0 ? fray_shape_outer_radius(part->shape) * min_of(turn_squared / 8, 1) : 0;
    return bounds_grow(ends, part->margin + bulge);
}

static bool is_unbounded(const FrayPart *part) {
    return part->shape && part->shape->kind == FRAY_SHAPE_PLANE;
}

static double next_leeway(const FraySystem *system, int block) {
    return 0.5 * v3_length(quad_vector(system->move.items[block] - system->checked.items[block]));
}

// A capsule that strayed far is whipping about, and will stray again. A wider margin saves the passes.
static void widen_margin(FrayPart *part, const FraySystem *system) {
    for (int end = 0; end < 2; end++)
        part->margin = max_of(part->margin, max_of(system->leeway.items[part->block[end]],
                                                   next_leeway(system, part->block[end])));
}

static bool gather_parts(FrayWorld *world, bool first_pass) {
    FrayCollision *collision = &world->collision;
    int room = world->system.block_count + world->bodies.count, count = 0;
    if (!array_reserve(collision->parts, room) || !array_reserve(collision->boxes, room) ||
        !array_reserve(collision->bounded, room))
        return false;
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        if (body->def.collide && body->kind->parts)
            count += body->kind->parts(body, collision->parts.items + count);
    }
    collision->parts.count = count;
    collision->bounded.count = collision->unbounded.count = 0;
    for (int i = 0; i < count; i++) {
        FrayPart *part = &collision->parts.items[i];
        if (!first_pass && !part->shape) widen_margin(part, &world->system);
        if (is_unbounded(part)) {
            if (!array_push(collision->unbounded, i)) return false;
        } else {
            collision->boxes.items[collision->bounded.count] = swept_bounds(part);
            collision->bounded.items[collision->bounded.count++] = i;
        }
    }
    return true;
}

static bool may_touch(const FrayPart *a, const FrayPart *b) {
    if (a->body != b->body)
        return (a->block[0] >= 0 || b->block[0] >= 0) &&
               (a->body->def.group <= 0 || a->body->def.group != b->body->def.group);
    double between = min_of(b->arc[0] - a->arc[1], a->loop - b->arc[1] + a->arc[0]);
    return a->self_collision && between > NEIGHBOR_DIAMETERS * (a->radius + b->radius);
}

// `first` comes before `second` in the list of parts.
static bool collide_pair(FrayCollision *collision, const FrayStep *step, int first, int second) {
    const FrayPart *a = &collision->parts.items[first], *b = &collision->parts.items[second];
    if (!(a->strayed || b->strayed) || !may_touch(a, b)) return true;
    if (a->shape && b->shape && key_map_find(&collision->jointed, fray_body_pair_key(a->body, b->body)) >= 0)
        return true;
    // Capsules lead, then whatever can move, then the smaller.
    bool swap = a->shape &&
                (!b->shape || a->block[0] < 0 ||
                 (b->block[0] >= 0 && fray_shape_outer_radius(b->shape) < fray_shape_outer_radius(a->shape)));
    int before = collision->current.list.count;
    if (!fray_collide_parts(collision, step, swap ? b : a, swap ? a : b)) return false;
    for (int i = before; i < collision->current.list.count; i++) {
        collision->current.list.items[i].part[0] = first;
        collision->current.list.items[i].part[1] = second;
    }
    return true;
}

// Whether a box reaches the solid side of a plane at some time in the substep.
static bool reaches_plane(const FrayPart *plane, Bounds box) {
    if (v3_dot(plane->turn, plane->turn) > 0) return true;
    Vec3 normal = quat_rotate(plane->end_rotation, plane->shape->normal);
    Vec3 lowest = v3(normal.x > 0 ? box.min.x : box.max.x, normal.y > 0 ? box.min.y : box.max.y,
                     normal.z > 0 ? box.min.z : box.max.z);
    return v3_dot(normal, lowest) <= max_of(v3_dot(normal, plane->start[0]), v3_dot(normal, plane->end[0]));
}

// After the first pass, few parts have strayed.
static bool find_strayed_pairs(FrayCollision *collision) {
    const int *bounded = collision->bounded.items;
    for (int i = 0; i < collision->bounded.count; i++) {
        if (!collision->parts.items[bounded[i]].strayed) continue;
        collision->found.count = 0;
        if (!fray_bvh_query(&collision->tree, collision->boxes.items, collision->boxes.items[i],
                            &collision->found))
            return false;
        for (int k = 0; k < collision->found.count; k++) {
            int j = collision->found.items[k];
            bool counted = j <= i && collision->parts.items[bounded[j]].strayed;
            if (!counted && !array_push(collision->pairs, (FrayPair){min_int(i, j), max_int(i, j)}))
                return false;
        }
    }
    return true;
}

static bool build_tree(FrayCollision *collision, int count) {
    if (!array_resize(collision->tree_boxes, count)) return false;
    memcpy(collision->tree_boxes.items, collision->boxes.items, (size_t)count * sizeof(Bounds));
    return fray_bvh_build(&collision->tree, collision->boxes.items, count);
}

static bool find_pairs(FrayCollision *collision, bool first_pass) {
    int count = collision->bounded.count;
    collision->pairs.count = 0;
    if (count < 2) return true;
    if (collision->tree_size == count)
        fray_bvh_refit(&collision->tree, collision->boxes.items);
    else if (!build_tree(collision, count))
        return false;
    collision->tree_size = count;
    return first_pass ? fray_bvh_pairs(&collision->tree, collision->boxes.items, &collision->pairs)
                      : find_strayed_pairs(collision);
}

// Only parts that have left their sweeps need their contacts found again; the others keep theirs.
static bool keep_contacts(FrayCollision *collision, FraySystem *system, bool first_pass) {
    FrayPart *parts = collision->parts.items;
    for (int i = 0; i < collision->parts.count; i++) {
        const int *blocks = parts[i].block;
        parts[i].strayed = first_pass || (blocks[0] >= 0 && (system_has_strayed(system, blocks[0]) ||
                                                             system_has_strayed(system, blocks[1])));
    }
    for (int block = 0; block < system->block_count; block++)
        if (first_pass || system_has_strayed(system, block))
            system->checked.items[block] = system->move.items[block];
    for (int i = 0; i < collision->parts.count && !first_pass; i++)
        for (int end = 0; end < 2 && !parts[i].shape && parts[i].strayed; end++)
            system->leeway.items[parts[i].block[end]] = parts[i].margin;
    for (int i = 0; i < collision->earlier.list.count; i++) {
        const FrayContact *contact = &collision->earlier.list.items[i];
        if (!parts[contact->part[0]].strayed && !parts[contact->part[1]].strayed &&
            !array_push(collision->current.list, *contact))
            return false;
    }
    return true;
}

bool fray_collide(FrayWorld *world, const FrayStep *step, bool first_pass) {
    FrayCollision *collision = &world->collision;
    if (first_pass) collision->current.list.count = 0;
    swap_sets(&collision->current, &collision->earlier);
    collision->current.list.count = 0;
    if (!index_set(&collision->earlier) || !gather_parts(world, first_pass) ||
        !keep_contacts(collision, &world->system, first_pass) || !find_pairs(collision, first_pass))
        return false;
    bool reshaped = false;
    for (int i = 0; i < world->bodies.count; i++)
        reshaped = reshaped || body_has_shifted(world->bodies.items[i]);
    if (first_pass && reshaped &&
        !(fray_burials_update(world, collision) && fray_joints_index(world, &collision->jointed)))
        return false;
    const int *bounded = collision->bounded.items;
    for (int i = 0; i < collision->pairs.count; i++) {
        FrayPair pair = collision->pairs.items[i];
        if (!collide_pair(collision, step, bounded[pair.a], bounded[pair.b])) return false;
    }
    for (int k = 0; k < collision->unbounded.count; k++) {
        int plane = collision->unbounded.items[k];
        for (int i = 0; i < collision->bounded.count; i++)
            if (reaches_plane(&collision->parts.items[plane], collision->boxes.items[i]) &&
                !collide_pair(collision, step, bounded[i], plane))
                return false;
    }
    return true;
}

// Two bodies start to touch when a contact takes load, and go on touching while any is within the margin.
static bool report_touch(FrayWorld *world, const FrayStep *step, const FrayContact *contact) {
    FrayCollision *collision = &world->collision;
    if (contact->body[0] == contact->body[1]) return true;
    uint64_t key = fray_body_pair_key(contact->body[0], contact->body[1]);
    bool known = key_map_find(&collision->was_touching, key) >= 0;
    if (!(known || contact->now.load > 0) || !key_map_add(&collision->touching, key, 0) || known) return true;
    return fray_world_emit(world, (FrayEvent){.kind = FRAY_EVENT_CONTACT,
                                              .body = contact->body[0]->id,
                                              .other = contact->body[1]->id,
                                              .time = step->time,
                                              .position = contact->position,
                                              .normal = contact->normal,
                                              .speed = max_of(fray_contact_approach(contact, step), 0)});
}

bool fray_collision_finish(FrayWorld *world, const FrayStep *step) {
    FrayCollision *collision = &world->collision;
    FrayKeyMap oldest = collision->was_touching;
    collision->was_touching = collision->touching;
    collision->touching = oldest;
    if (!key_map_reset(&collision->touching, collision->current.list.count)) return false;
    world->stats.contacts = 0;
    for (int i = 0; i < collision->current.list.count; i++) {
        FrayContact *contact = &collision->current.list.items[i];
        if (contact->ignored) continue;
        fray_contact_finish(contact, step);
        world->stats.contacts += contact->now.pressed;
        if (!report_touch(world, step, contact)) return false;
    }
    swap_sets(&collision->current, &collision->past);
    return index_set(&collision->past);
}

void fray_collision_free(FrayCollision *collision) {
    FrayContactSet *sets[] = {&collision->past, &collision->earlier, &collision->current};
    for (int i = 0; i < COUNT_OF(sets); i++) {
        array_free(sets[i]->list);
        array_free(sets[i]->first);
    }
    array_free(collision->parts);
    array_free(collision->boxes);
    array_free(collision->tree_boxes);
    array_free(collision->bounded);
    array_free(collision->unbounded);
    array_free(collision->found);
    array_free(collision->pairs);
    array_free(collision->jointed);
    array_free(collision->burials);
    array_free(collision->first_burial);
    array_free(collision->touching);
    array_free(collision->was_touching);
    fray_mesh_work_free(&collision->mesh_work);
    fray_bvh_free(&collision->tree);
}
