// An anchor may hold a strand inside a shape, as when a rope is tied to the middle of a box or pinned to a
// beam. Contact there would only fight the anchor, so that stretch of the strand doesn't touch that shape.
// The stretch is measured once: were it to follow the strand, a slack rope would sink in bit by bit.
#include "world/contact.h"
#include "world/sweep.h"

// The stretch goes on for this many radii beyond the surface.
static const double CLEARANCE = 3;

static double depth_at(const FrayPart *shape, const FrayPart *capsule, double along) {
    return fray_part_start_depth(shape, v3_lerp(capsule->start[0], capsule->start[1], along)) /
           capsule->radius;
}

static const FrayPart *neighbor(const FrayCollision *collision, const FrayPart *part, int end) {
    int index = (int)(part - collision->parts.items) + (end ? 1 : -1);
    if (index < 0 || index == collision->parts.count) return NULL;
    const FrayPart *next = &collision->parts.items[index];
    return next->body == part->body && !(end ? part : next)->last ? next : NULL;
}

// Where the strand leaves the shape, going from `from_end` of a capsule towards `end`.
static double find_exit(const FrayCollision *collision, const FrayPart *shape, const FrayPart *part,
                        int from_end, int end) {
    double inside = from_end;
    for (const FrayPart *next; depth_at(shape, part, end) > 0.5 && (next = neighbor(collision, part, end));) {
        part = next;
        inside = !end;
    }
    // A winch may pay out more beyond the strand's end.
    if (inside == end && !neighbor(collision, part, end)) return end ? INFINITY : -INFINITY;
    double outside = end;
    for (int i = 0; i < 16; i++) {
        double middle = (inside + outside) / 2;
        *(depth_at(shape, part, middle) > 0.5 ? &inside : &outside) = middle;
    }
    double clearance =
        CLEARANCE * part->radius + (part->body->slipped ? fray_relative_travel(part, shape) : 0);
    return part->arc[0] + inside * (part->arc[1] - part->arc[0]) + (end ? clearance : -clearance);
}

static bool bury(FrayCollision *collision, const FrayPart *part, int end, const FrayPart *shape) {
    if (depth_at(shape, part, end) < -0.75) return true;
    FrayBurial burial = {.key = fray_body_pair_key(part->body, shape->body),
                         .strand = part->body->id,
                         .shape = shape->body->id,
                         .anchor = part->arc[end]};
    for (int i = 0; i < collision->burials.count; i++)
        if (collision->burials.items[i].key == burial.key &&
            collision->burials.items[i].anchor == burial.anchor)
            return true;
    burial.from = find_exit(collision, shape, part, end, 0);
    burial.to = find_exit(collision, shape, part, end, 1);
    return array_push(collision->burials, burial);
}

static bool is_still_held(const FrayWorld *world, const FrayCollision *collision, const FrayBurial *burial) {
    const FrayBody *strand = fray_world_body(world, burial->strand);
    if (!strand || !fray_world_body(world, burial->shape)) return false;
    for (int i = 0; body_has_shifted(strand) && i < collision->parts.count; i++) {
        const FrayPart *part = &collision->parts.items[i];
        for (int end = 0; end < 2 && part->body == strand; end++)
            if (part->held[end] && part->arc[end] == burial->anchor) return true;
    }
    return !body_has_shifted(strand);
}

static int compare_keys(const void *a, const void *b) {
    uint64_t first = ((const FrayBurial *)a)->key, second = ((const FrayBurial *)b)->key;
    return (first > second) - (first < second);
}

bool fray_burials_update(const FrayWorld *world, FrayCollision *collision) {
    int kept = 0;
    for (int i = 0; i < collision->burials.count; i++)
        if (is_still_held(world, collision, &collision->burials.items[i]))
            collision->burials.items[kept++] = collision->burials.items[i];
    collision->burials.count = kept;
    const FrayPart *parts = collision->parts.items, *stop = parts + collision->parts.count;
    for (const FrayPart *shape = parts; shape < stop; shape++)
        for (const FrayPart *part = parts; shape->shape && part < stop; part++) {
            if (part->shape || !(body_has_shifted(part->body) || shape->body->reshaped)) continue;
            for (int end = 0; end <= part->last; end++)
                if (part->held[end] && !bury(collision, part, end, shape)) return false;
        }
    if (collision->burials.count)
        qsort(collision->burials.items, (size_t)collision->burials.count, sizeof(FrayBurial), compare_keys);
    if (!key_map_reset(&collision->first_burial, collision->burials.count)) return false;
    for (int i = 0; i < collision->burials.count; i++)
        key_map_add(&collision->first_burial, collision->burials.items[i].key, i);
    return true;
}

bool fray_is_buried(const FrayCollision *collision, const FrayPart *capsule, const FrayPart *shape,
                    double from, double to) {
    uint64_t key = fray_body_pair_key(capsule->body, shape->body);
    double length = capsule->arc[1] - capsule->arc[0];
    for (int i = key_map_find(&collision->first_burial, key);
         i >= 0 && i < collision->burials.count && collision->burials.items[i].key == key; i++) {
        const FrayBurial *burial = &collision->burials.items[i];
        if (burial->from <= capsule->arc[0] + from * length && capsule->arc[0] + to * length <= burial->to)
            return true;
    }
    return false;
}
