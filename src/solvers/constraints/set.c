// The hidden body that keeps a world's constraints.
#include "solvers/constraints/state.h"
#include "world/fields.h"

Constraints *fray_constraints_of(const FrayWorld *world) {
    return (Constraints *)fray_world_hidden_body(world);
}

static void destroy(FrayBody *body) {
    Constraints *set = (Constraints *)body;
    array_free(set->list);
    array_free(set->points);
    array_free(set->corners);
    array_free(set->held);
    array_free(set->nodes);
    array_free(set->sources);
    array_free(set->positions);
    array_free(set->gradient);
    fray_recoils_free(&set->recoils);
}

static void list_points(Constraints *set, FrayArchive *archive) {
    fray_archive_enter(archive, "points");
    archive_length(archive, "count", set->points);
    Point *points = set->points.items;
    int count = set->points.count;
    archive_members(archive, "body", points, count, body.index);
    archive_members(archive, "body_generation", points, count, body.generation);
    archive_members(archive, "anchor", points, count, anchor.index);
    archive_members(archive, "anchor_generation", points, count, anchor.generation);
    archive_member_indices(archive, "particle", points, count, particle, -1, INT32_MAX);
    archive_members(archive, "from", points, count, from);
    archive_members(archive, "to", points, count, to);
    fray_archive_leave(archive);
}

// Kinds and relations are stored by their numbers.
static void list_constraints(Constraints *set, FrayArchive *archive) {
    fray_archive_enter(archive, "constraints");
    archive_length(archive, "count", set->list);
    Constraint *list = set->list.items;
    int count = set->list.count;
    archive_member_indices(archive, "id", list, count, id, 1, set->last_id + 1);
    archive_member_indices(archive, "kind", list, count, kind, 0, FRAY_CONSTRAINT_CUSTOM + 1);
    archive_member_indices(archive, "relation", list, count, relation, 0, FRAY_AT_MOST + 1);
    archive_member_indices(archive, "point_count", list, count, count, 1, set->points.count + 1);
    archive_member_indices(archive, "corner_count", list, count, corner_count, 0, set->corners.count + 1);
    archive_members(archive, "target", list, count, target);
    archive_members(archive, "compliance", list, count, compliance);
    archive_members(archive, "stiffness", list, count, stiffness);
    archive_members(archive, "limit", list, count, limit);
    archive_members(archive, "visible", list, count, visible);
    archive_members(archive, "removed", list, count, removed);
    archive_members(archive, "force", list, count, force);
    archive_members(archive, "value", list, count, value);
    fray_archive_leave(archive);
}

static bool point_is_sound(const Constraints *set, const Point *point) {
    const FrayBody *body = fray_world_body(set->body.world, point->body);
    const FrayAnchor *anchor = fray_world_anchor(set->body.world, point->anchor);
    if (point->anchor.generation) return !anchor || (anchor->body == &set->body && anchor->holder);
    return !body || ((body->kind == &fray_particles_kind || body->kind->stepper == &fray_sheet_stepper) &&
                     point->particle < fray_body_particle_count(body));
}

// Each constraint's points and corners follow the last one's.
static bool lay_out(Constraints *set) {
    static const int sizes[] = {2, 3, 4, 4, 2, 4};
    int points = 0, corners = 0;
    for (int i = 0; i < set->list.count; i++) {
        Constraint *constraint = &set->list.items[i];
        constraint->first = points;
        constraint->first_corner = corners;
        points += constraint->count;
        corners += constraint->corner_count;
        bool sized = constraint->kind == FRAY_CONSTRAINT_CUSTOM ? constraint->count <= FRAY_MAX_CUSTOM_POINTS
                     : constraint->kind == FRAY_CONSTRAINT_VOLUME && constraint->corner_count
                         ? constraint->corner_count % 3 == 0
                         : constraint->count == sizes[constraint->kind];
        if (!sized || points > set->points.count || corners > set->corners.count ||
            !array_reserve(set->positions, constraint->count) ||
            !array_reserve(set->gradient, constraint->count))
            return false;
        for (int k = constraint->first_corner; k < corners; k++)
            if (set->corners.items[k] >= constraint->count) return false;
    }
    for (int i = 0; i < set->points.count; i++)
        if (!point_is_sound(set, &set->points.items[i])) return false;
    return points == set->points.count && corners == set->corners.count;
}

static void list_state(FrayBody *body, FrayArchive *archive) {
    Constraints *set = (Constraints *)body;
    archive_index(archive, "iterations", set->settings.iterations, 1, 10001);
    archive_index(archive, "substeps", set->settings.substeps, 0, 10001);
    archive_index(archive, "last_id", set->last_id, 0, INT32_MAX / 2);
    archive_length(archive, "corner_count", set->corners);
    archive_indices(archive, "corners", set->corners.items, set->corners.count, 0, INT32_MAX);
    list_points(set, archive);
    list_constraints(set, archive);
    if (!fray_archive_loading(archive) || !fray_archive_ok(archive)) return;
    set->stale = true;
    fray_archive_require(archive, lay_out(set), "constraints don't match their points");
}

// Its anchors join nothing in the world's own solve.
static FrayGrip grip(const FrayBody *body, int particle) {
    (void)body;
    (void)particle;
    return (FrayGrip){.pose.rotation = QUAT_IDENTITY, .block = -1, .turn_block = -1};
}

static void begin_frame(FrayBody *body, double dt) {
    (void)dt;
    if (!fray_constraints_tidy((Constraints *)body))
        (void)fray_out_of_memory(fray_world_failure(body->world));
}

// A constraint that has blown up has taken its bodies with it, and they say so.
static bool finish(FrayBody *body, const FrayStep *step) {
    (void)body;
    (void)step;
    return true;
}

static bool report_break(Constraints *set, const Constraint *constraint, const FrayStep *step) {
    FrayEvent event = {.kind = FRAY_EVENT_BREAK,
                       .constraint = constraint->id,
                       .time = step->time,
                       .tension = constraint->force};
    for (int k = 0; k < constraint->count; k++)
        event.position =
            v3_madd(event.position, fray_point_position(set, &set->points.items[constraint->first + k]),
                    1.0 / constraint->count);
    return fray_world_emit(set->body.world, event);
}

static bool rupture(FrayBody *body, const FrayStep *step) {
    Constraints *set = (Constraints *)body;
    for (int i = 0; i < set->list.count; i++) {
        Constraint *constraint = &set->list.items[i];
        if (fabs(constraint->force) <= constraint->limit || !fray_constraint_is_whole(set, constraint))
            continue;
        if (!report_break(set, constraint, step)) return false;
        constraint->removed = set->stale = true;
    }
    return fray_constraints_tidy(set);
}

static void end_frame(FrayBody *body) {
    Constraints *set = (Constraints *)body;
    for (int i = 0; i < set->points.count; i++) set->points.items[i].from = set->points.items[i].to;
}

// Those that are drawn as lines.
static bool cut(FrayBody *body, const FrayBlade *blade, FrayError *error) {
    (void)error;
    Constraints *set = (Constraints *)body;
    for (int i = 0; i < set->list.count; i++) {
        Constraint *constraint = &set->list.items[i];
        const Point *ends = &set->points.items[constraint->first];
        if (constraint->kind == FRAY_CONSTRAINT_DISTANCE && constraint->visible &&
            fray_constraint_is_whole(set, constraint) &&
            fray_blade_crosses(blade, fray_point_position(set, &ends[0]), fray_point_position(set, &ends[1]),
                               &(double){0}))
            constraint->removed = set->stale = true;
    }
    return true;
}

#define KIND                                                                                                 \
    .type = FRAY_BODY_HIDDEN, .name = "constraints", .destroy = destroy, .size = sizeof(Constraints),        \
    .state = list_state, .grip = grip, .cut = cut, .begin_frame = begin_frame, .finish = finish,             \
    .rupture = rupture, .end_frame = end_frame

const FrayBodyKind fray_constraints_kind = {KIND, .stepper = &fray_particle_stepper};
const FrayBodyKind fray_sheet_constraints_kind = {KIND, .stepper = &fray_sheet_stepper};
