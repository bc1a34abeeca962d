// Making, reading and removing constraints.
#include "solvers/constraints/gauges.h"
#include "solvers/constraints/state.h"
#include "world/callbacks.h"

const char *const fray_constraint_kind_names[] = {"distance", "bending",        "dihedral", "volume",
                                                  "position", "point_triangle", "custom",   NULL};
const char *const fray_relation_names[] = {"equal", "at_least", "at_most", NULL};

// A triangle is degenerate when its height is less than this share of its longest side.
static const double SLIVER = 1e-6;

FrayConstraintDef fray_constraint_def(void) {
    return (FrayConstraintDef){.target = NAN, .limit = INFINITY, .visible = true};
}

static Constraints *open_set(FrayWorld *world, FrayError *error) {
    Constraints *set = fray_constraints_of(world);
    if (set) return set;
    FrayBodyDef def = {.name = "constraints"};
    set = (Constraints *)fray_body_create(world, &fray_constraints_kind, &def, sizeof *set, error);
    if (set) set->settings.iterations = 4;
    return set;
}

FrayConstraintSettings *fray_constraint_settings(FrayWorld *world) {
    Constraints *set = open_set(world, NULL);
    return set ? &set->settings : NULL;
}

static double enclosed_volume(const int *corners, int corner_count, const Vec3 *points, int count,
                              Vec3 *gradient) {
    double volume = 0;
    for (int k = 0; k < count; k++) gradient[k] = v3(0, 0, 0);
    for (int i = 0; i < corner_count; i += 3) {
        Vec3 cone[] = {points[0], points[corners[i]], points[corners[i + 1]], points[corners[i + 2]]},
             slopes[4];
        volume += gauge_volume(cone, slopes);
        for (int k = 0; k < 4; k++) {
            int at = k ? corners[i + k - 1] : 0;
            gradient[at] = v3_add(gradient[at], slopes[k]);
        }
    }
    return volume;
}

double fray_constraint_gauge(Constraints *set, const Constraint *constraint) {
    const Vec3 *points = set->positions.items;
    Vec3 *gradient = set->gradient.items;
    switch (constraint->kind) {
    case FRAY_CONSTRAINT_BENDING: return gauge_angle(points, gradient);
    case FRAY_CONSTRAINT_DIHEDRAL: return gauge_dihedral(points, gradient);
    case FRAY_CONSTRAINT_POINT_TRIANGLE: return gauge_height(points, gradient);
    case FRAY_CONSTRAINT_VOLUME:
        if (constraint->corner_count == 0) return gauge_volume(points, gradient);
        return enclosed_volume(set->corners.items + constraint->first_corner, constraint->corner_count,
                               points, constraint->count, gradient);
    case FRAY_CONSTRAINT_CUSTOM: {
        const FrayCallbacks *callbacks = fray_world_callbacks(set->body.world);
        for (int k = 0; k < constraint->count; k++) gradient[k] = v3(0, 0, 0);
        if (!callbacks->constraint) return constraint->value;
        return callbacks->constraint(callbacks->context, constraint->id, constraint->count, points, gradient);
    }
    default: return gauge_distance(points, gradient);
    }
}

static bool has_particles(const FrayBody *body) { return body && body->kind->particle; }

static Vec3 place_of(const FrayConstraintPoint *point) {
    Vec3 position = point->position;
    if (has_particles(point->body)) fray_body_particle(point->body, point->particle, &position, NULL);
    return position;
}

static bool check_count(const FrayConstraintDef *def, FrayError *error) {
    static const int least[] = {2, 3, 4, 4, 1, 4, 1}, most[] = {2, 3, 4, 4, 2, 4, FRAY_MAX_CUSTOM_POINTS};
    const char *name = fray_constraint_kind_names[def->kind];
    int low = least[def->kind], high = def->corner_count ? INT32_MAX : most[def->kind];
    if (def->point_count >= low && def->point_count <= high) return true;
    if (low == high || def->corner_count)
        return fray_fail(error, FRAY_ERROR_INPUT, "a %s constraint needs %d points%s, not %d", name, low,
                         def->corner_count ? " or more" : "", def->point_count);
    return fray_fail(error, FRAY_ERROR_INPUT, "a %s constraint needs from %d to %d points, not %d", name, low,
                     high, def->point_count);
}

static bool check_bodies(const FrayConstraintDef *def, FrayError *error) {
    bool movable = false, one_rigid = def->point_count > 1 && def->kind != FRAY_CONSTRAINT_CUSTOM;
    for (int k = 0; k < def->point_count; k++) {
        const FrayConstraintPoint *point = &def->points[k];
        const FrayBody *body = point->body;
        movable |= body && body->kind->type != FRAY_BODY_COLLIDER;
        one_rigid &= body == def->points[0].body && !has_particles(body);
        const FrayStepper *stepper = body ? body->kind->stepper : NULL;
        if (stepper && stepper != &fray_particle_stepper && stepper != &fray_sheet_stepper)
            return fray_fail(error, FRAY_ERROR_INPUT, "a constraint can't hold %s", body->kind->name);
        for (int j = 0; j < k && has_particles(body) && !def->corner_count; j++)
            if (def->points[j].body == body && def->points[j].particle == point->particle)
                return fray_fail(error, FRAY_ERROR_INPUT, "points %d and %d are the same particle", j + 1,
                                 k + 1);
    }
    if (!movable)
        return fray_fail(error, FRAY_ERROR_INPUT, "none of its points is on a body that can be moved");
    return !one_rigid || fray_fail(error, FRAY_ERROR_INPUT, "all its points are on one rigid body");
}

static bool check_triangle(const Vec3 *points, int a, int b, int c, FrayError *error) {
    Vec3 u = v3_sub(points[b], points[a]), v = v3_sub(points[c], points[a]);
    return v3_length(v3_cross(u, v)) > SLIVER * max_of(v3_dot(u, u), v3_dot(v, v)) ||
           fray_fail(error, FRAY_ERROR_INPUT, "points %d, %d and %d are in line, and make no triangle", a + 1,
                     b + 1, c + 1);
}

static bool check_shape(const Constraint *constraint, const Vec3 *points, bool targeted, FrayError *error) {
    switch (constraint->kind) {
    case FRAY_CONSTRAINT_DISTANCE:
        return v3_distance(points[0], points[1]) > 0 || (targeted && constraint->relation == FRAY_AT_MOST) ||
               fray_fail(error, FRAY_ERROR_INPUT,
                         "its two points are in the same place; a position constraint keeps them there");
    case FRAY_CONSTRAINT_BENDING:
        return min_of(v3_distance(points[0], points[1]), v3_distance(points[2], points[1])) > 0 ||
               fray_fail(error, FRAY_ERROR_INPUT,
                         "an end is in the same place as the middle, so there is no angle");
    case FRAY_CONSTRAINT_DIHEDRAL:
        return check_triangle(points, 0, 1, 2, error) && check_triangle(points, 0, 1, 3, error);
    case FRAY_CONSTRAINT_POINT_TRIANGLE: return check_triangle(points, 1, 2, 3, error);
    case FRAY_CONSTRAINT_VOLUME: {
        double size = 0;
        for (int k = 1; k < constraint->count; k++) size = max_of(size, v3_distance(points[k], points[0]));
        return (targeted && size > 0) || fabs(constraint->value) > square(SLIVER) * size * size * size ||
               fray_fail(error, FRAY_ERROR_INPUT,
                         "its points enclose no volume; move them apart or give a 'target'");
    }
    default: return true;
    }
}

static bool check_target(const Constraint *constraint, double target, FrayError *error) {
    switch (constraint->kind) {
    case FRAY_CONSTRAINT_POSITION:
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "a position constraint has no 'target'; its second point is that");
    case FRAY_CONSTRAINT_DISTANCE:
        return target >= 0 || fray_fail(error, FRAY_ERROR_INPUT, "a distance can't be %g", target);
    case FRAY_CONSTRAINT_BENDING:
        return (target >= 0 && target <= M_PI) ||
               fray_fail(error, FRAY_ERROR_INPUT, "a bend's angle must be from 0 to pi, not %g", target);
    case FRAY_CONSTRAINT_DIHEDRAL:
        return fabs(target) <= M_PI ||
               fray_fail(error, FRAY_ERROR_INPUT, "a fold's angle must be from -pi to pi, not %g", target);
    default: return true;
    }
}

// There is room for it.
static bool add_point(Constraints *set, const FrayConstraintPoint *given, FrayError *error) {
    Vec3 position = place_of(given);
    Point point = {
        .particle = has_particles(given->body) ? given->particle : 0, .from = position, .to = position};
    if (given->body) point.body = given->body->id;
    if (given->body && !given->body->kind->stepper) {
        FrayAnchor def = {.body = &set->body, .holder = given->body, .holder_particle = point.particle};
        const FrayAnchor *anchor = fray_anchor_create(&def, (Pose){position, QUAT_IDENTITY}, error);
        if (!anchor) return false;
        point.anchor = anchor->id;
    }
    set->points.items[set->points.count++] = point;
    return true;
}

static void release_anchors(Constraints *set, int first, int end) {
    for (int i = first; i < end; i++) {
        FrayAnchor *anchor = fray_world_anchor(set->body.world, set->points.items[i].anchor);
        if (anchor) fray_anchor_release(anchor);
    }
}

static bool make_room(Constraints *set, int point_count, int corner_count) {
    return array_reserve(set->list, set->list.count + 1) &&
           array_reserve(set->points, set->points.count + point_count) &&
           array_reserve(set->corners, set->corners.count + corner_count) &&
           array_reserve(set->positions, point_count) && array_reserve(set->gradient, point_count);
}

int fray_constraint_create(FrayWorld *world, const FrayConstraintDef *def, FrayError *error) {
    if (!check_count(def, error) || !check_bodies(def, error)) return 0;
    bool targeted = !isnan(def->target), positioned = def->kind == FRAY_CONSTRAINT_POSITION;
    if (positioned && def->relation != FRAY_EQUAL)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "a position constraint is an equality; a distance can be at_most");
    int count = positioned ? 2 : def->point_count;
    Constraints *set = open_set(world, error);
    if (!set || !make_room(set, count, def->corner_count)) return fray_out_of_memory(error);
    Constraint constraint = {set->last_id + 1,  (int)def->kind, (int)def->relation,
                             set->points.count, count,          set->corners.count,
                             def->corner_count, def->target,    def->compliance,
                             def->stiffness,    def->limit,     .visible = def->visible};
    for (int i = 0; i < def->corner_count; i++)
        set->corners.items[constraint.first_corner + i] = def->corners[i];
    for (int k = 0; k < count; k++) set->positions.items[k] = place_of(&def->points[k % def->point_count]);
    constraint.value = fray_constraint_gauge(set, &constraint);
    if (!check_shape(&constraint, set->positions.items, targeted, error) ||
        (targeted && !check_target(&constraint, def->target, error)))
        return 0;
    if (!targeted)
        constraint.target = positioned || def->kind == FRAY_CONSTRAINT_POINT_TRIANGLE ? 0 : constraint.value;
    FrayConstraintPoint here = {.position = set->positions.items[0]};
    for (int k = 0; k < count; k++)
        if (!add_point(set, k < def->point_count ? &def->points[k] : &here, error)) {
            release_anchors(set, constraint.first, set->points.count);
            set->points.count = constraint.first;
            return 0;
        }
    set->corners.count += def->corner_count;
    set->list.items[set->list.count++] = constraint;
    set->stale = true;
    return ++set->last_id;
}

static Constraint *find(const Constraints *set, int id) {
    int low = 0, high = set ? set->list.count : 0;
    while (low < high) {
        int middle = (low + high) / 2;
        if (set->list.items[middle].id == id) return &set->list.items[middle];
        if (set->list.items[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

bool fray_constraint_is_whole(const Constraints *set, const Constraint *constraint) {
    for (int k = 0; k < constraint->count && !constraint->removed; k++) {
        const Point *point = &set->points.items[constraint->first + k];
        if (point->particle < 0 ||
            (point->body.generation && !fray_world_body(set->body.world, point->body)) ||
            (point->anchor.generation && !fray_world_anchor(set->body.world, point->anchor)))
            return false;
    }
    return !constraint->removed;
}

bool fray_constraint_exists(const FrayWorld *world, int id) {
    const Constraints *set = fray_constraints_of(world);
    const Constraint *constraint = find(set, id);
    return constraint && fray_constraint_is_whole(set, constraint);
}

// Its anchors go when the set is next tidied.
void fray_constraint_remove(FrayWorld *world, int id) {
    Constraints *set = fray_constraints_of(world);
    find(set, id)->removed = set->stale = true;
}

FrayConstraintKind fray_constraint_kind(const FrayWorld *world, int id) {
    return (FrayConstraintKind)find(fray_constraints_of(world), id)->kind;
}
double fray_constraint_force(const FrayWorld *world, int id) {
    return find(fray_constraints_of(world), id)->force;
}
double fray_constraint_target(const FrayWorld *world, int id) {
    return find(fray_constraints_of(world), id)->target;
}

Vec3 fray_point_position(const Constraints *set, const Point *point) {
    if (point->anchor.generation)
        return fray_anchor_position(fray_world_anchor(set->body.world, point->anchor));
    Vec3 position = point->from;
    if (point->body.generation)
        fray_body_particle(fray_world_body(set->body.world, point->body), point->particle, &position, NULL);
    return position;
}

double fray_constraint_value(const FrayWorld *world, int id) {
    Constraints *set = fray_constraints_of(world);
    const Constraint *constraint = find(set, id);
    for (int k = 0; k < constraint->count; k++)
        set->positions.items[k] = fray_point_position(set, &set->points.items[constraint->first + k]);
    return fray_constraint_gauge(set, constraint);
}

bool fray_constraint_set_target(FrayWorld *world, int id, double target, FrayError *error) {
    Constraint *constraint = find(fray_constraints_of(world), id);
    if (!check_target(constraint, target, error)) return false;
    constraint->target = target;
    return true;
}

bool fray_constraint_move_to(FrayWorld *world, int id, Vec3 position, FrayError *error) {
    Constraints *set = fray_constraints_of(world);
    const Constraint *constraint = find(set, id);
    for (int i = constraint->first + constraint->count - 1; i >= constraint->first; i--)
        if (!set->points.items[i].body.generation) {
            set->points.items[i].to = position;
            return true;
        }
    return fray_fail(error, FRAY_ERROR_INPUT, "none of this constraint's points is in space");
}

bool fray_constraint_lines(const FrayWorld *world,
                           bool (*line)(void *context, FrayBody *body, Vec3 from, Vec3 to), void *context) {
    const Constraints *set = fray_constraints_of(world);
    for (int i = 0; set && i < set->list.count; i++) {
        const Constraint *constraint = &set->list.items[i];
        if (constraint->kind != FRAY_CONSTRAINT_DISTANCE || !constraint->visible ||
            !fray_constraint_is_whole(set, constraint))
            continue;
        const Point *ends = &set->points.items[constraint->first];
        FrayBody *body = fray_world_body(world, ends[ends[0].body.generation ? 0 : 1].body);
        if (!line(context, body, fray_point_position(set, &ends[0]), fray_point_position(set, &ends[1])))
            return false;
    }
    return true;
}
