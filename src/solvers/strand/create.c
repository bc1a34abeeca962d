// Making a strand from its definition.
#include "base/random.h"
#include "solvers/strand/path.h"
#include "solvers/strand/state.h"

enum { DEFAULT_SEGMENTS = 32 };
// No real rod is perfectly straight, and a perfect one would never buckle. In radians over the whole strand.
static const double IMPERFECTION = 1e-6;

FrayStrandDef fray_strand_def(void) {
    FrayBodyDef body = fray_body_def();
    body.look.color = v3(0.78, 0.24, 0.20);
    return (FrayStrandDef){.body = body,
                           .self_collision = true,
                           .material = {.density = 1000,
                                        .young = 1e9,
                                        .bend_scale = 1,
                                        .friction = 0.5,
                                        .damping = 0.01,
                                        .yield_stress = INFINITY,
                                        .plastic_modulus = -1,
                                        .rupture_stress = INFINITY,
                                        .yield_shear = INFINITY,
                                        .rupture_shear = INFINITY},
                           .radius.value = 0.005,
                           .stiffness.value = 1,
                           .strength.value = 1,
                           .half_width.value = 2,
                           .twist_half_width.value = 6};
}

// The definition's points. A closed path may repeat its first point at the end.
static Path given_path(const Vec3 *points, int count, bool closed) {
    Path path = {(Vec3 *)points, count, false};
    if (closed && v3_distance(points[0], points[count - 1]) <= 1e-9 * fray_path_length(path)) path.count--;
    path.closed = closed;
    return path;
}

static void take_points(Path to, Path from, bool keep) {
    if (!keep) fray_path_resample(to, from);
    for (int i = 0; keep && i < to.count; i++) to.points[i] = from.points[i];
}

static bool check_path(Path path, const char *which, FrayError *error) {
    double length = fray_path_length(path);
    if (!(length > 0))
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "the strand's %s shape has no length: its points are all in one place", which);
    for (int i = 0; i < path_segments(path); i++)
        if (v3_length(path_edge(path, i)) < 1e-7 * length / path_segments(path) + 1e-12)
            return fray_fail(error, FRAY_ERROR_INPUT,
                             "points %d and %d of the strand's %s shape are in the same place", i + 1,
                             (i + 1) % path.count + 1, which);
    return true;
}

// Lays out the starting and rest shapes with the same number of segments.
static bool lay_paths(const FrayStrandDef *def, Vec3 gravity, Path start, Path *rest, FrayError *error) {
    Path given = given_path(def->points, def->point_count, def->closed);
    bool keep = given.count == start.count && (def->segment_count == 0 || given.count > 2);
    bool slack = given.count == 2 && def->length > fray_path_length(given) * (1 + 1e-9) && start.count > 2;
    if (slack)
        fray_path_hang(start, given.points[0], given.points[1], def->length, gravity);
    else
        take_points(start, given, keep);
    if (!check_path(start, "starting", error)) return false;
    if (def->rest_points) {
        Path wanted = given_path(def->rest_points, def->rest_point_count, def->closed);
        take_points(*rest, wanted, wanted.count == rest->count);
    } else if (def->rest_straight || slack) {
        // A ring's straight rest shape needs a point for both ends of its last segment.
        *rest = (Path){rest->points, path_segments(start) + 1, false};
        rest->points[0] = v3(0, 0, 0);
        for (int i = 0; i < path_segments(start); i++)
            rest->points[i + 1] = v3(0, 0, rest->points[i].z + v3_length(path_edge(start, i)));
    } else {
        take_points(*rest, start, true);
    }
    if (!check_path(*rest, "rest", error)) return false;
    double scale = def->length > 0 ? def->length / fray_path_length(*rest) : 1;
    for (int i = 0; i < rest->count; i++) rest->points[i] = v3_scale(rest->points[i], scale);
    return true;
}

// Frames that follow a path, rolled by `twist` at each joint.
static void lay_frames(QuatColumn frames, Path path, int count, double twist) {
    Quat frame = QUAT_IDENTITY;
    for (int i = 0; i < count; i++) {
        if (i < path_segments(path)) {
            Vec3 tangent = v3_unit_or(path_edge(path, i), v3(0, 0, 1));
            frame = quat_unit(quat_mul(quat_between(quat_rotate(frame, v3(0, 0, 1)), tangent), frame));
        }
        quat_put(frames, i, frame);
        frame = quat_mul(frame, quat_exp(v3(0, 0, twist)));
    }
}

static bool sample(const FrayProfile *profile, const char *name, double u, double *value, FrayError *error) {
    *value = profile->at ? profile->at(profile->context, u) : profile->value;
    return (*value > 0 && isfinite(*value)) ||
           fray_fail(error, FRAY_ERROR_INPUT, "%s must be a positive number, but is %g at u = %g", name,
                     *value, u);
}

static bool fill_rows(Strand *strand, const FrayStrandDef *def, Path start, Path rest, FrayError *error) {
    const StrandTable *rows = &strand->rows;
    double passed = 0;
    for (int i = 0; i < start.count; i++) {
        int segment = min_int(i, path_segments(start) - 1);
        rows->live[i] = segment == i;
        rows->length[i] = rows->stretch.set[i] = v3_length(path_edge(rest, segment));
        rows->stretch.start[i] = v3_length(path_edge(start, segment));
        rows->u_from[i] = min_of(passed / strand->original_length, 1);
        passed += rows->length[i];
        rows->u_to[i] = i + 1 >= path_segments(start) ? 1 : passed / strand->original_length;
        v3_put(rows->start, i, start.points[i]);
        v3_put(rows->position, i, start.points[i]);
        v3_put(rows->regions.rest_position, i, rest.points[i]);
        strand->motion.items[i] = (FrayMotion){.velocity = quad(def->body.velocity, 0),
                                               .mean_velocity = quad(def->body.velocity, 0)};
        double u = (rows->u_from[segment] + rows->u_to[segment]) / 2;
        if (!sample(&def->radius, "radius", u, &rows->radius[i], error) ||
            !sample(&def->stiffness, "stiffness", u, &rows->modulus_scale[i], error) ||
            !sample(&def->strength, "strength", u, &rows->strength[i], error) ||
            !sample(&def->half_width, "half_width", u, &rows->regions.half_width[i], error) ||
            !sample(&def->twist_half_width, "twist_half_width", u, &rows->regions.twist_half_width[i], error))
            return false;
    }
    return true;
}

// Measures the joints' curvature and twist for a set of frames.
static void measure_frames(Strand *strand, QuatColumn frames) {
    JointBatch batches[2];
    fray_strand_batches(strand, batches);
    for (int i = -1; i < row_count(strand); i++)
        quat_put(strand->rows.frame, i, quat_get(frames, i < 0 ? row_count(strand) - 1 : i));
    WIDE_CALL(fray_joints_measure)(&batches[0], true);
}

static void set_joints(Strand *strand, const FrayStrandDef *def, Path start, Path rest) {
    const StrandTable *rows = &strand->rows;
    const Joints *joints = &rows->joints;
    int count = row_count(strand), joint_count = def->closed ? count : max_int(count - 2, 1);
    double twist = def->twist / joint_count, flaw = IMPERFECTION / sqrt(joint_count);
    FrayRandom random = {(uint64_t)fray_world_settings(strand->body.world)->seed};
    lay_frames(rows->regions.rest_frame, rest, count, 0);
    measure_frames(strand, rows->regions.rest_frame);
    for (int i = 0; i < count; i++) {
        double x = fray_random_between(&random, -flaw, flaw), y = fray_random_between(&random, -flaw, flaw);
        for (int side = 0; side < 2; side++) {
            joints->rest[side].x[i] = joints->start[side].x[i] + x;
            joints->rest[side].y[i] = joints->start[side].y[i] + y;
        }
        joints->twist.start[i] = twist;
    }
    lay_frames(rows->start_frame, start, count, twist);
    measure_frames(strand, rows->start_frame);
    for (int i = 0; i < count; i++) {
        // Only where a ring closes do the frames differ by other than `twist`.
        joints->twist.start[i] = joints->twist.value[i];
        joints->twist.set[i] = joints->rest_twist[i] = joints->live[i] * (joints->twist.value[i] - twist);
        joints->twist.carried[i] = joints->twist.stiffness[i] * twist;
        rows->stretch.carried[i] =
            rows->stretch.stiffness[i] * (rows->stretch.start[i] - rows->stretch.set[i]);
    }
}

static bool check_def(const FrayStrandDef *def, int *segments, FrayError *error) {
    if (def->point_count < 2 || (def->rest_points && def->rest_point_count < 2))
        return fray_fail(error, FRAY_ERROR_INPUT, "a strand's shape needs at least two points");
    Path given = given_path(def->points, def->point_count, def->closed);
    *segments = def->segment_count > 0 ? def->segment_count
                : given.count > 2      ? path_segments(given)
                                       : DEFAULT_SEGMENTS;
    if (*segments > FRAY_MAX_SEGMENTS)
        return fray_fail(error, FRAY_ERROR_INPUT, "a strand can have at most %d segments, not %d",
                         FRAY_MAX_SEGMENTS, *segments);
    if (def->closed &&
        (given.count < 3 || *segments < 3 ||
         (def->rest_points && given_path(def->rest_points, def->rest_point_count, true).count < 3)))
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "a closed strand needs at least three different points and three segments");
    if (def->closed && def->rest_straight && def->model == FRAY_STRAND_CSM)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "a closed csm strand can't rest straight, because shape matching needs a closed "
                         "rest shape; use the rod model");
    if (def->material.plastic_modulus >= def->material.young)
        return fray_fail(error, FRAY_ERROR_INPUT, "plastic_modulus (%g Pa) must be less than young (%g Pa)",
                         def->material.plastic_modulus, def->material.young);
    return true;
}

static bool build(Strand *strand, const FrayStrandDef *def, Path start, Path rest, FrayError *error) {
    FrayStrandMaterial *material = &strand->material;
    *material = def->material;
    if (material->shear <= 0) material->shear = material->young / 2.6;
    if (material->plastic_modulus < 0) material->plastic_modulus = material->young / 10;
    strand->model = def->model;
    strand->closed = def->closed;
    strand->self_collision = def->self_collision;
    strand->limits = (FrayTearLimits){INFINITY, INFINITY, INFINITY};
    strand->can_tear = isfinite(material->rupture_stress) || isfinite(material->rupture_shear);
    if (!start.points || !fray_strand_reserve(strand, start.count)) return fray_out_of_memory(error);
    if (!lay_paths(def, fray_world_settings(strand->body.world)->gravity, start, &rest, error)) return false;
    strand->original_length = fray_path_length(rest);
    strand->usual_length = strand->original_length / path_segments(start);
    strand->memory.count = start.count;
    if (!fill_rows(strand, def, start, rest, error)) return false;
    fray_strand_refresh(strand);
    set_joints(strand, def, start, rest);
    return true;
}

FrayBody *fray_strand_create(FrayWorld *world, const FrayStrandDef *def, FrayError *error) {
    int segments;
    if (!check_def(def, &segments, error)) return NULL;
    FrayBody *body = fray_body_create(world, &fray_strand_kind, &def->body, sizeof(Strand), error);
    if (!body) return NULL;
    int count = segments + !def->closed;
    Vec3 *points = calloc(2 * (size_t)count + 1, sizeof *points);
    bool built = build((Strand *)body, def, (Path){points, count, def->closed},
                       (Path){points ? points + count : NULL, count, def->closed}, error);
    free(points);
    if (!built) fray_body_remove(body);
    return built ? body : NULL;
}
