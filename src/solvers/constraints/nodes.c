// Keeps the lists free of what has gone, and gives each particle that constraints hold one node.
#include "base/key_map.h"
#include "solvers/constraints/state.h"

static void drop_broken(Constraints *set) {
    int kept = 0, points = 0, corners = 0;
    for (int i = 0; i < set->list.count; i++) {
        Constraint constraint = set->list.items[i];
        bool whole = fray_constraint_is_whole(set, &constraint);
        for (int k = 0; k < constraint.count; k++) {
            Point point = set->points.items[constraint.first + k];
            FrayAnchor *anchor = whole ? NULL : fray_world_anchor(set->body.world, point.anchor);
            if (anchor) fray_anchor_release(anchor);
            if (whole) set->points.items[points++] = point;
        }
        if (!whole) continue;
        for (int k = 0; k < constraint.corner_count; k++)
            set->corners.items[corners++] = set->corners.items[constraint.first_corner + k];
        constraint.first = points - constraint.count;
        constraint.first_corner = corners - constraint.corner_count;
        set->list.items[kept++] = constraint;
    }
    set->list.count = kept;
    set->points.count = points;
    set->corners.count = corners;
}

static bool note_body(Constraints *set, FrayBody *body) {
    set->holds_sheet |= body->kind->stepper == &fray_sheet_stepper;
    if (body->kind != &fray_particles_kind) return true;
    for (int i = 0; i < set->held.count; i++)
        if (&set->held.items[i]->body == body) return true;
    return array_push(set->held, (Particles *)body);
}

static bool number_nodes(Constraints *set) {
    FrayKeyMap known = {0};
    bool good = key_map_reset(&known, set->points.count);
    set->sources.count = set->held.count = 0;
    set->holds_sheet = false;
    for (int i = 0; i < set->points.count && good; i++) {
        Point *point = &set->points.items[i];
        bool shared = point->body.generation && !point->anchor.generation;
        uint64_t key = fray_mix((uint64_t)point->body.index << 32 | (uint32_t)point->particle);
        point->node = set->sources.count;
        if (shared && !key_map_add(&known, key, point->node))
            point->node = key_map_find(&known, key);
        else
            good = array_push(set->sources, (Source){.point = i}) &&
                   (!shared || note_body(set, fray_world_body(set->body.world, point->body)));
    }
    array_free(known);
    return good && array_resize(set->nodes, set->sources.count);
}

// Only a removal, which may be of any body, or a change to the set can have left anything to do.
bool fray_constraints_tidy(Constraints *set) {
    for (int i = 0; i < set->sources.count && !set->stale; i++) {
        const Point *point = &set->points.items[set->sources.items[i].point];
        set->stale = (point->body.generation && !fray_world_body(set->body.world, point->body)) ||
                     (point->anchor.generation && !fray_world_anchor(set->body.world, point->anchor));
    }
    if (!set->stale) return true;
    drop_broken(set);
    set->stale = !number_nodes(set);
    set->body.kind = set->holds_sheet ? &fray_sheet_constraints_kind : &fray_constraints_kind;
    return !set->stale;
}

bool fray_constraints_hold(const FrayBody *body) {
    const Constraints *set = fray_constraints_of(body->world);
    for (int i = 0; set && i < set->held.count; i++)
        if (&set->held.items[i]->body == body) return true;
    return false;
}

bool fray_constraints_involve(const FrayBody *body) {
    const Constraints *set = fray_constraints_of(body->world);
    for (int i = 0; set && i < set->points.count; i++)
        if (fray_world_body(body->world, set->points.items[i].body) == body) return true;
    return false;
}

void fray_constraints_map(const FrayBody *body, const int *new_index) {
    Constraints *set = fray_constraints_of(body->world);
    for (int i = 0; set && i < set->points.count; i++) {
        Point *point = &set->points.items[i];
        if (point->body.index != body->id.index || point->body.generation != body->id.generation ||
            point->particle < 0)
            continue;
        set->stale |= new_index[point->particle] != point->particle;
        point->particle = new_index[point->particle];
    }
}
