// Tearing: by the material's limits, by the script's, and by a cut.
#include "solvers/strand/state.h"

// Segments shorter than this share of the usual length tear at a particle and are not split again.
static const double SHORTEST_SPLIT = 0.4;
// A cut this near a particle, as a share of a segment, goes through the particle.
static const double CUT_SNAP = 0.1;

void fray_strand_add_limits(FrayBody *body, FrayTearLimits limits) {
    Strand *strand = (Strand *)body;
    FrayTearLimits old = strand->limits;
    strand->limits = (FrayTearLimits){min_of(old.tension, limits.tension), min_of(old.twist, limits.twist),
                                      min_of(old.strain, limits.strain)};
    strand->can_tear = true;
}

double fray_strand_torque(const Strand *strand, int segment) {
    double torque = 0;
    for (int end = 0; end < 2; end++) {
        JointRef joint = joint_of(strand, segment, end);
        if (joint.table && fabs(joint.table->twist.carried[joint.row]) > fabs(torque))
            torque = joint.table->twist.carried[joint.row];
    }
    return torque;
}

double fray_strand_load(const Strand *strand, int segment, FrayTearCause *cause) {
    const StrandTable *rows = &strand->rows;
    double twist = fabs(rows->span_twist[segment]) / strand->limits.twist;
    // Under csm a loose end takes a while to unwind, though it carries no torque.
    bool carries_torque = strand->model == FRAY_STRAND_ROD || rows->span_held[segment] != 0;
    if (carries_torque && isfinite(strand->material.rupture_shear))
        twist = max_of(twist, fabs(fray_strand_torque(strand, segment)) / rows->torque_limit[segment]);
    double loads[] = {[FRAY_TEAR_TENSION] = max_of(rows->stretch.carried[segment], 0) /
                                            min_of(rows->tension_limit[segment], strand->limits.tension),
                      [FRAY_TEAR_TWIST] = twist,
                      [FRAY_TEAR_STRAIN] = fray_strand_strain(strand, segment) / strand->limits.strain};
    *cause = FRAY_TEAR_TENSION;
    for (FrayTearCause other = FRAY_TEAR_TWIST; other <= FRAY_TEAR_STRAIN; other++)
        if (loads[other] > loads[*cause]) *cause = other;
    return loads[*cause];
}

// A twist limit is for a whole span, but a tear needs a place. So each segment gets the span's twist, less by
// how much stronger it is than the weakest, and a trifle less towards the clamps.
static void share_span_twist(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    for (Span span = {0}; fray_strand_next_span(strand, &span);) {
        double twist = 0, weakest = 0;

        for (int k = 0; k < span.count; k++) {
            int i = (span.first + k) % row_count(strand);
            double off_centre = (k + 0.5) / span.count - 0.5, radius = rows->radius[i];
            twist += fray_strand_segment_twist(strand, i);
            rows->span_twist[i] =
                (1 - 1e-3 * square(off_centre)) / (rows->strength[i] * radius * radius * radius);
            weakest = max_of(weakest, rows->span_twist[i]);
        }
        for (int k = 0; k < span.count; k++)
            rows->span_twist[(span.first + k) % row_count(strand)] *=
                rows->span_held[span.first] * twist / weakest;
    }
}

static bool can_sever(const Strand *strand, int particle) {
    return strand->rows.joints.live[particle] != 0 && strand->rows.held[particle] == 0;
}

static bool is_free_end(const Strand *strand, int particle) {
    return !can_sever(strand, particle) && strand->rows.held[particle] == 0;
}

// The particle to part at, for a tear at a fraction of a segment. -1 if the strand can't part there, and -2
// when memory runs out.
static int find_tear(Strand *strand, int segment, double fraction) {
    double length = strand->rows.length[segment] / strand->usual_length;
    int near = fraction < 0.5 ? segment : next_row(strand, segment),
        far = fraction < 0.5 ? next_row(strand, segment) : segment;
    if (min_of(fraction, 1 - fraction) * length < CUT_SNAP) {
        if (can_sever(strand, near)) return near;
        if (is_free_end(strand, near)) return -1;
        fraction = clamp_to(fraction, 0.25, 0.75);
    }
    if (length < SHORTEST_SPLIT) {
        if (can_sever(strand, near)) return near;
        if (can_sever(strand, far)) return far;
        // A stub that hangs from one anchor carries nothing that tearing could relieve.
        if (is_free_end(strand, near) || is_free_end(strand, far)) return -1;
    }
    int particle = fray_strand_split(strand, segment, fraction);
    return particle < 0 ? -2 : particle;
}

static bool tear_segment(Strand *strand, int segment, double fraction, FrayTearCause cause, double time) {
    FrayEvent event = {.kind = FRAY_EVENT_TEAR,
                       .body = strand->body.id,
                       .time = time,
                       .cause = cause,
                       .tension = strand->rows.stretch.carried[segment]};
    double stiffness = strand->material.young * strand->rows.modulus_scale[segment];
    int particle = find_tear(strand, segment, fraction);
    if (particle < 0) return particle == -1;
    event.u = strand->rows.u_from[particle];
    event.position = v3_get(strand->rows.start, particle);
    // The rest of the strand is as loaded as the torn place until a wave has brought it the news, and a solve
    // that spreads the news at once must not tear it meanwhile.
    strand->calm_until = time + 2 * strand->original_length / sqrt(stiffness / strand->material.density);
    return fray_strand_sever(strand, particle) && fray_world_emit(strand->body.world, event);
}

bool fray_strand_tear(FrayBody *body, double u, FrayTearCause cause, FrayError *error) {
    Strand *strand = (Strand *)body;
    int segment = fray_strand_segment_at(body, u);
    return tear_segment(strand, segment, fray_strand_fraction(strand, segment, u), cause,
                        fray_world_time(body->world)) ||
           fray_out_of_memory(error);
}

// From the far end, because a cut renumbers the segments after it.
bool fray_strand_cut(FrayBody *body, const FrayBlade *blade, FrayError *error) {
    Strand *strand = (Strand *)body;
    for (int i = row_count(strand) - 1; i >= 0; i--) {
        double fraction;
        if (has_segment(strand, i) &&
            fray_blade_crosses(blade, v3_get(strand->rows.start, i),
                               v3_get(strand->rows.start, next_row(strand, i)), &fraction) &&
            !tear_segment(strand, i, fraction, FRAY_TEAR_CUT, fray_world_time(body->world)))
            return fray_out_of_memory(error);
    }
    return true;
}

// Plastic strain and twist stay after a tear. They tear nothing more unless the segment is still loaded
// nearly as much as when it flowed.
static bool is_relieved(const Strand *strand, int segment, FrayTearCause cause) {
    const StrandTable *rows = &strand->rows;
    if (cause == FRAY_TEAR_STRAIN)
        return rows->stretch.carried[segment] < 0.9 * rows->stretch.hardened[segment];
    return cause == FRAY_TEAR_TWIST &&
           fabs(fray_strand_torque(strand, segment)) < 0.9 * rows->joints.twist.hardened[segment];
}

bool fray_strand_rupture(FrayBody *body, const FrayStep *step) {
    Strand *strand = (Strand *)body;
    if (!strand->can_tear) return true;
    if (isfinite(strand->limits.twist)) share_span_twist(strand);
    if (step->time < strand->calm_until) return true;
    int worst = -1;
    double worst_load = 1;
    FrayTearCause cause = FRAY_TEAR_TENSION, worst_cause = FRAY_TEAR_TENSION;
    for (int i = 0; i < row_count(strand); i++) {
        double load = has_segment(strand, i) ? fray_strand_load(strand, i, &cause) : 0;
        if (load <= worst_load || is_relieved(strand, i, cause)) continue;
        worst = i;
        worst_load = load;
        worst_cause = cause;
    }
    return worst < 0 || tear_segment(strand, worst, 0.5, worst_cause, step->time);
}
