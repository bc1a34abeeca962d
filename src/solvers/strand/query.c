// Reading a strand's state between frames.
#include "geometry/segment.h"
#include "solvers/strand/state.h"

double fray_strand_strain(const Strand *strand, int segment) {
    return strand->rows.stretch.start[segment] / strand->rows.length[segment] - 1;
}

// Stretching keeps the volume.
double fray_strand_thinned_radius(const Strand *strand, int segment) {
    return strand->rows.radius[segment] *
           sqrt(min_of(strand->rows.length[segment] / strand->rows.stretch.start[segment], 1));
}

// A joint's twist is shared between its two half segments by their compliance.
static double half_twist(const Strand *strand, int segment, int end) {
    JointRef joint = joint_of(strand, segment, end);
    if (!joint.table) return 0;
    double twist = joint.table->twist.start[joint.row] - joint.table->rest_twist[joint.row];
    return twist * joint.table->twist.stiffness[joint.row] * fray_strand_half_compliance(strand, segment);
}

double fray_strand_segment_twist(const Strand *strand, int segment) {
    return half_twist(strand, segment, 0) + half_twist(strand, segment, 1);
}

bool fray_strand_segment(const FrayBody *body, int index, FraySegment *segment) {
    const Strand *strand = (const Strand *)body;
    const StrandTable *rows = &strand->rows;
    if (!has_segment(strand, index)) return false;
    FrayTearCause cause;
    *segment =
        (FraySegment){.from = v3_get(rows->start, index),
                      .to = v3_get(rows->start, next_row(strand, index)),
                      .frame = quat_get(rows->start_frame, index),
                      .u_from = rows->u_from[index],
                      .u_to = rows->u_to[index],
                      .radius = fray_strand_thinned_radius(strand, index),
                      .tension = rows->stretch.carried[index],
                      .strain = fray_strand_strain(strand, index),
                      .twist_rate = fray_strand_segment_twist(strand, index) / rows->length[index],
                      .torque = fray_strand_torque(strand, index),
                      .load = strand->can_tear ? min_of(fray_strand_load(strand, index, &cause), 1) : 0};
    return true;
}

// A place at a tear belongs to the piece before it.
int fray_strand_segment_at(const FrayBody *body, double u) {
    const Strand *strand = (const Strand *)body;
    int low = 0, high = row_count(strand) - 1;
    while (low < high) {
        int middle = (low + high) / 2;
        if (strand->rows.u_to[middle] < u)
            low = middle + 1;
        else
            high = middle;
    }
    return has_segment(strand, low) ? low : low + (low == 0 ? 1 : -1);
}

Vec3 fray_strand_position(const FrayBody *body, double u) {
    const Strand *strand = (const Strand *)body;
    int i = fray_strand_segment_at(body, u);
    return v3_lerp(v3_get(strand->rows.start, i), v3_get(strand->rows.start, next_row(strand, i)),
                   fray_strand_fraction(strand, i, u));
}

Vec3 fray_strand_velocity(const FrayBody *body, double u) {
    const Strand *strand = (const Strand *)body;
    const FrayMotion *motion = strand->motion.items;
    int i = fray_strand_segment_at(body, u);
    return v3_lerp(quad_vector(motion[i].velocity), quad_vector(motion[next_row(strand, i)].velocity),
                   fray_strand_fraction(strand, i, u));
}

double fray_strand_twist(const FrayBody *body, double from_u, double to_u) {
    const Strand *strand = (const Strand *)body;
    double twist = 0;
    for (int i = 0; i < row_count(strand); i++) {
        if (!has_segment(strand, i)) continue;
        twist += fray_strand_segment_twist(strand, i) *
                 (fray_strand_fraction(strand, i, to_u) - fray_strand_fraction(strand, i, from_u));
    }
    return twist;
}

double fray_strand_length(const FrayBody *body) {
    const Strand *strand = (const Strand *)body;
    double length = 0;
    for (int i = 0; i < row_count(strand); i++)
        if (has_segment(strand, i))
            length +=
                v3_distance(v3_get(strand->rows.start, i), v3_get(strand->rows.start, next_row(strand, i)));
    return length;
}

double fray_strand_original_length(const FrayBody *body) { return ((const Strand *)body)->original_length; }

int fray_strand_pieces(const FrayBody *body) {
    const Strand *strand = (const Strand *)body;
    int ends = 0;
    for (int i = 0; i < row_count(strand); i++) ends += !has_segment(strand, i);
    return max_int(ends, 1);
}

static double law_energy(const Law *law, int i) {
    return 0.5 * law->stiffness[i] * square(law->start[i] - law->set[i]);
}

static double joint_energy(const Strand *strand, const Joints *joints, int i) {
    double bend = 0;
    for (int side = 0; side < 2 && strand->model == FRAY_STRAND_ROD; side++)
        bend += square(joints->start[side].x[i] - joints->rest[side].x[i]) +
                square(joints->start[side].y[i] - joints->rest[side].y[i]);
    return 0.25 * joints->bend[i] * bend + law_energy(&joints->twist, i);
}

FrayMeasures fray_strand_measure(const FrayBody *body) {
    const Strand *strand = (const Strand *)body;
    const StrandTable *rows = &strand->rows;
    FrayMeasures sum = {.mass = strand->total_mass, .bounds = BOUNDS_EMPTY};
    for (int i = 0; i < row_count(strand); i++) {
        Quad motion = strand->motion.items[i].velocity;
        Vec3 position = v3_get(rows->start, i), momentum = quad_vector(motion * rows->mass[i]);
        double spin = rows->live[i] * rows->roll_inertia[i] * motion[3];
        sum.center = v3_madd(sum.center, position, rows->mass[i] / sum.mass);
        sum.velocity = v3_madd(sum.velocity, momentum, 1 / sum.mass);
        sum.angular_momentum = v3_madd(v3_add(sum.angular_momentum, v3_cross(position, momentum)),
                                       quat_rotate(quat_get(rows->start_frame, i), v3(0, 0, 1)), spin);
        sum.energy += 0.5 * (v3_dot(momentum, quad_vector(motion)) + spin * motion[3]) +
                      law_energy(&rows->stretch, i) + joint_energy(strand, &rows->joints, i);
        sum.bounds = bounds_union(sum.bounds, bounds_grow((Bounds){position, position}, rows->radius[i]));
    }
    for (int row = 0; row < strand->clamps.count; row++)
        sum.energy += joint_energy(strand, &strand->clamp_rows.joints, row);
    return sum;
}

bool fray_strand_raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit) {
    const Strand *strand = (const Strand *)body;
    const StrandTable *rows = &strand->rows;
    bool found = false;
    for (int i = 0; i < row_count(strand); i++) {
        Vec3 from = v3_get(rows->start, i), to = v3_get(rows->start, next_row(strand, i)), normal;
        double distance, along, unused;
        if (!has_segment(strand, i) ||
            !fray_capsule_raycast(from, to, fray_strand_thinned_radius(strand, i), origin, direction,
                                  &distance, &normal) ||
            distance >= hit->distance)
            continue;
        Vec3 point = v3_madd(origin, direction, distance);
        fray_segments_closest(from, to, point, point, &along, &unused);
        *hit = (FrayRayHit){.distance = distance,
                            .normal = normal,
                            .u = rows->u_from[i] + along * (rows->u_to[i] - rows->u_from[i])};
        found = true;
    }
    return found;
}
