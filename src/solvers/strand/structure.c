// Changes to a strand's rows, and the masses, stiffnesses and limits that follow from them.
#include "solvers/strand/state.h"

#include <string.h>

// A place this near a particle, as a share of a segment, is taken to be that particle.
static const double SNAP = 0.05;
// Stands for "never": unlike infinity, it can be multiplied by zero.
static const double HUGE_FORCE = 1e100;

bool fray_strand_reserve(Strand *strand, int count) {
    return fray_columns_reserve(&strand->memory, &strand->rows, sizeof strand->rows, count) &&
           array_reserve(strand->motion, count);
}

static double area_of(const Strand *strand, int segment) {
    return M_PI * square(strand->rows.radius[segment]);
}
static double polar_moment(const Strand *strand, int segment) {
    return 0.5 * area_of(strand, segment) * square(strand->rows.radius[segment]);
}

double fray_strand_half_compliance(const Strand *strand, int segment) {
    return 0.5 * strand->rows.length[segment] /
           (strand->material.shear * strand->rows.modulus_scale[segment] * polar_moment(strand, segment));
}

static double force_for(const Strand *strand, int segment, double stress) {
    return min_of(stress * strand->rows.strength[segment] * area_of(strand, segment), HUGE_FORCE);
}

// The torque that brings the surface to a shear stress.
static double torque_for(const Strand *strand, int segment, double stress) {
    return min_of(stress * strand->rows.strength[segment] * polar_moment(strand, segment) /
                      strand->rows.radius[segment],
                  HUGE_FORCE);
}

// A joint is the halves of one or two segments in series; `second` is -1 at a clamp.
static void size_joint(const Strand *strand, const Joints *joints, int row, int first, int second) {
    const FrayStrandMaterial *material = &strand->material;
    double compliance = fray_strand_half_compliance(strand, first),
           yield = torque_for(strand, first, material->yield_shear);
    if (second >= 0) {
        compliance += fray_strand_half_compliance(strand, second);
        yield = min_of(yield, torque_for(strand, second, material->yield_shear));
    }
    joints->twist.stiffness[row] = joints->live[row] / compliance;
    joints->twist.yield[row] = yield;
    joints->bend[row] =
        joints->twist.stiffness[row] * 0.5 * material->bend_scale * material->young / material->shear;
}

static void size_segment(Strand *strand, int i) {
    const StrandTable *rows = &strand->rows;
    const FrayStrandMaterial *material = &strand->material;
    double mass = rows->live[i] * material->density * area_of(strand, i) * rows->length[i];
    rows->mass[i] += mass / 2;
    rows->mass[next_row(strand, i)] += mass / 2;
    strand->total_mass += mass;
    rows->roll_inertia[i] = material->density * polar_moment(strand, i) * rows->length[i];
    rows->stretch.stiffness[i] =
        rows->live[i] * material->young * rows->modulus_scale[i] * area_of(strand, i) / rows->length[i];
    rows->stretch.yield[i] = force_for(strand, i, material->yield_stress);
    rows->tension_limit[i] = force_for(strand, i, material->rupture_stress);
    rows->torque_limit[i] = torque_for(strand, i, material->rupture_shear);
}

void fray_strand_resize(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    strand->total_mass = 0;
    for (int i = 0; i < row_count(strand); i++) rows->mass[i] = 0;
    for (int i = 0; i < row_count(strand); i++) {
        size_segment(strand, i);
        size_joint(strand, &rows->joints, i, previous_row(strand, i), i);
    }
    for (int k = 0; k < strand->clamps.count; k++)
        size_joint(strand, &strand->clamp_rows.joints, k, clamp_segment(strand, &strand->clamps.items[k]),
                   -1);
    if (strand->model == FRAY_STRAND_CSM) fray_csm_refresh(strand);
}

void fray_strand_refresh(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    int count = row_count(strand);
    strand->body.block_count = strand->motion.count = count;
    for (int i = 0; i < count; i++) {
        rows->clamp_row[0][i] = rows->clamp_row[1][i] = 0;
        rows->joints.live[i] = rows->live[i] * rows->live[previous_row(strand, i)];
        fray_columns_clear(&rows->clamped, sizeof rows->clamped, i);
    }
    // Kernels read the row after the last.
    fray_columns_clear(rows, sizeof *rows, count);
    for (int k = 0; k < strand->clamps.count; k++) {
        const Clamp *clamp = &strand->clamps.items[k];
        rows->clamp_row[!clamp->side][clamp_segment(strand, clamp)] = k + 1;
        rows->joints.live[clamp->anchor->particle] = 0;
    }
    fray_strand_resize(strand);
    for (Span span = {0}; fray_strand_next_span(strand, &span);) {
        bool held = joint_of(strand, span.first, 0).table &&
                    joint_of(strand, (span.first + span.count - 1) % count, 1).table;
        for (int k = 0; k < span.count; k++) rows->span_held[(span.first + k) % count] = held;
    }
    fray_anchors_mark(&strand->body, rows->held);
    fray_strand_find_euler_loads(strand);
    fray_body_reshape(&strand->body);
}

bool fray_strand_next_span(const Strand *strand, Span *span) {
    const double *joined = strand->rows.joints.live;
    int count = row_count(strand), first = span->first + span->count;
    while (first < count && (!has_segment(strand, first) || joined[first] != 0)) first++;
    if (first >= count) {
        bool free_ring = span->count == 0;
        *span = (Span){0, count};
        return free_ring;
    }
    *span = (Span){first, 1};
    while (joined[(first + span->count) % count] != 0) span->count++;
    return true;
}

double fray_strand_fraction(const Strand *strand, int segment, double u) {
    const StrandTable *rows = &strand->rows;
    return clamp_to((u - rows->u_from[segment]) / (rows->u_to[segment] - rows->u_from[segment]), 0, 1);
}

// Makes row + 1 a copy of `row`.
static bool repeat_row(Strand *strand, int row) {
    int count = row_count(strand);
    if (!fray_strand_reserve(strand, count + 1)) return false;
    fray_columns_repeat(&strand->memory, &strand->rows, sizeof strand->rows, row);
    memmove(strand->motion.items + row + 1, strand->motion.items + row,
            (size_t)(count - row) * sizeof(FrayMotion));
    fray_anchors_renumber(&strand->body, row + 1, 1);
    fray_columns_clear(&strand->rows.joints, sizeof strand->rows.joints, row + 1);
    v3_put(strand->rows.applied, row + 1, v3(0, 0, 0));
    return true;
}

static void blend_rows(Vec3Column column, int row, int from, int to, double fraction) {
    v3_put(column, row, v3_lerp(v3_get(column, from), v3_get(column, to), fraction));
}

int fray_strand_split(Strand *strand, int segment, double fraction) {
    if (!repeat_row(strand, segment)) return -1;
    const StrandTable *rows = &strand->rows;
    int row = segment + 1, next = next_row(strand, row);
    blend_rows(rows->start, row, segment, next, fraction);
    blend_rows(rows->regions.rest_position, row, segment, next, fraction);
    v3_put(rows->position, row, v3_get(rows->start, row));
    FrayMotion *motion = strand->motion.items;
    Quad blend = {fraction, fraction, fraction, 0};
    motion[row].velocity += blend * (motion[next].velocity - motion[row].velocity);
    motion[row].mean_velocity = motion[row].velocity;
    rows->u_to[segment] = rows->u_from[row] += fraction * (rows->u_to[row] - rows->u_from[row]);
    double *lengths[] = {rows->length, rows->stretch.set, rows->stretch.start};
    for (int k = 0; k < COUNT_OF(lengths); k++) {
        lengths[k][segment] *= fraction;
        lengths[k][row] *= 1 - fraction;
    }
    fray_strand_refresh(strand);
    return row;
}

void fray_strand_merge(Strand *strand, int particle, int kept_side) {
    const StrandTable *rows = &strand->rows;
    int first = particle - 1, count = row_count(strand);
    // The joint's twist passes to the far end of the side that goes.
    JointRef heir = joint_of(strand, first + !kept_side, !kept_side);
    if (heir.table) {
        heir.table->twist.start[heir.row] += rows->joints.twist.start[particle];
        heir.table->twist.set[heir.row] += rows->joints.twist.set[particle];
    }
    if (kept_side) quat_put(rows->start_frame, first, quat_get(rows->start_frame, particle));
    double *sums[] = {rows->length, rows->stretch.set, rows->stretch.start};
    double *traits[] = {rows->radius, rows->modulus_scale, rows->strength};
    for (int k = 0; k < COUNT_OF(sums); k++) {
        sums[k][first] += sums[k][particle];
        traits[k][first] = traits[k][first + kept_side];
    }
    rows->u_to[first] = rows->u_to[particle];
    fray_columns_remove(&strand->memory, &strand->rows, sizeof strand->rows, particle);
    memmove(strand->motion.items + particle, strand->motion.items + particle + 1,
            (size_t)(count - particle - 1) * sizeof(FrayMotion));
    fray_anchors_renumber(&strand->body, particle, -1);
    fray_strand_refresh(strand);
}

int fray_strand_particle_at(Strand *strand, double u) {
    int segment = fray_strand_segment_at(&strand->body, u);
    double fraction = fray_strand_fraction(strand, segment, u);
    double offset = min_of(fraction, 1 - fraction) * strand->rows.length[segment];
    if (offset > SNAP * strand->usual_length) return fray_strand_split(strand, segment, fraction);
    return fraction < 0.5 ? segment : next_row(strand, segment);
}

bool fray_strand_sever(Strand *strand, int particle) {
    if (!repeat_row(strand, particle)) return false;
    const StrandTable *rows = &strand->rows;
    rows->live[particle] = 0;
    rows->u_to[particle] = rows->u_from[particle];
    fray_columns_clear(&rows->joints, sizeof rows->joints, particle);
    strand->motion.items[particle].velocity[3] = 0;
    fray_strand_refresh(strand);
    return true;
}
