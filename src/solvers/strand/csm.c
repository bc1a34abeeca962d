// The forces of the csm model: shape matching, twist propagation and twisting forces (Rungjiratananon,
// chapter 4). Strain limiting and tension are the shared stretch solve; docs/strands.md lists the departures
// from the paper.
#include "solvers/strand/state.h"

// The paper's step. Goals are reached in this time at any substep, so that substeps don't change the
// material.
static const double PAPER_STEP = 0.01;
// Twist waves between two clamps die out at this rate, in 1/s.
static const double ROLL_DAMPING = 12;

static int half_width_of(double value) { return (int)clamp_to(round(value), 1, FRAY_MAX_HALF_WIDTH); }
static int wrap(const Strand *strand, int row) { return (row + row_count(strand)) % row_count(strand); }

void fray_csm_refresh(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    const Regions *regions = &rows->regions;
    int count = row_count(strand);
    strand->widest_region = 0;
    for (int i = 0; i < count; i++) regions->share[i] = 0;
    for (int i = 0; i < count; i++) {
        int width = min_int(half_width_of(regions->half_width[i]), strand->closed ? (count - 1) / 2 : count),
            behind = 0, ahead = 0;
        while (behind < width && has_segment(strand, wrap(strand, i - behind - 1))) behind++;
        while (ahead < width && has_segment(strand, wrap(strand, i + ahead))) ahead++;
        regions->behind[i] = behind;
        regions->ahead[i] = ahead;
        strand->widest_region = max_int(strand->widest_region, max_int(behind, ahead));
        for (int k = -behind; k <= ahead; k++) regions->share[wrap(strand, i + k)]++;
    }
    for (int i = 0; i < count; i++) regions->share[i] = rows->mass[i] / regions->share[i];
}

// Each region starts from the rotation of its middle segment, which carries the twist.
static void seed_rotations(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    for (int i = 0; i < row_count(strand); i++) {
        int segment = has_segment(strand, i) ? i : previous_row(strand, i);
        quat_put(rows->regions.rotation, i,
                 quat_mul(quat_get(rows->frame, segment),
                          quat_inverse(quat_get(rows->regions.rest_frame, segment))));
    }
}

// Moves a region's goal a share of the way to where a clamp would put it. Free regions push with no net force
// or torque; a held one does, and its clamp takes the reaction.
static void hold_region(Strand *strand, Clamp *clamp, int region, double share, double rate) {
    const StrandTable *rows = &strand->rows;
    const Regions *regions = &rows->regions;
    int particle = clamp->anchor->particle;
    Vec3 pivot = v3_get(rows->position, particle), rest_pivot = v3_get(regions->rest_position, particle);
    Pose fitted = {v3_get(regions->offset, region), quat_get(regions->rotation, region)};
    Pose held = {.rotation =
                     quat_slerp(fitted.rotation,
                                quat_mul(clamp->grip.pose.rotation, quat_inverse(clamp->rest_frame)), share)};
    held.position = v3_sub(v3_lerp(pose_to_world(fitted, rest_pivot), pivot, share),
                           quat_rotate(held.rotation, rest_pivot));
    quat_put(regions->rotation, region, held.rotation);
    v3_put(regions->offset, region, held.position);
    for (int k = -(int)regions->behind[region]; k <= (int)regions->ahead[region]; k++) {
        int i = wrap(strand, region + k);
        Vec3 rest = v3_get(regions->rest_position, i);
        Vec3 reaction = v3_scale(v3_sub(pose_to_world(fitted, rest), pose_to_world(held, rest)),
                                 rate * regions->share[i]);
        v3_increase(rows->push, particle, reaction);
        clamp->torque = v3_add(clamp->torque, v3_cross(v3_sub(v3_get(rows->position, i), pivot), reaction));
    }
}

// The reaction is an explicit force, so a holder that is light beside the strand can only bear a share of it.
static double bearable_share(const Strand *strand, const Clamp *clamp, int reach) {
    if (clamp->grip.turn_block < 0) return 1;
    int segment = clamp_segment(strand, clamp);
    double mass = 2 * (reach + 1) * strand->rows.mass[clamp->anchor->particle];
    double arm = 1.5 * reach * strand->rows.length[segment] + v3_length(clamp->anchor->local.position);
    return min_of(0.5 / (mass / clamp->grip.mass + mass * arm * arm / clamp->grip.inertia), 1);
}

// A clamp holds the regions on its side that reach it.
static void hold_regions(Strand *strand, Clamp *clamp, double rate) {
    const Regions *regions = &strand->rows.regions;
    int particle = clamp->anchor->particle;
    double share = bearable_share(strand, clamp, strand->widest_region);
    bool owns_middle = clamp->side || !has_segment(strand, particle);
    for (int k = !owns_middle; k <= strand->widest_region; k++) {
        int region = wrap(strand, clamp->side ? particle + k : particle - k);
        if ((clamp->side ? regions->behind : regions->ahead)[region] >= k)
            hold_region(strand, clamp, region, share, rate);
    }
}

// Running sums over a span's joints, up to and including the one before each segment. They borrow columns
// that are idle until the solve.
typedef struct SpanSums {
    double *twist, *compliance, *goal, *regions;
    double total_twist, total_compliance;
    bool free_end[2];
} SpanSums;

static SpanSums sum_span(const Strand *strand, Span span) {
    const StrandTable *rows = &strand->rows;
    SpanSums sums = {rows->turn.x, rows->turn.y, rows->turn.z, rows->stretch.change, 0, 0, {false, false}};
    for (int k = 0; k <= span.count; k++) {
        bool past_end = k == span.count;
        JointRef joint = joint_of(strand, wrap(strand, span.first + k - past_end), past_end);
        if (joint.table) {
            const Law *law = &joint.table->twist;
            sums.total_twist += law->value[joint.row] - law->set[joint.row];
            sums.total_compliance += 1 / law->stiffness[joint.row];
        } else {
            sums.free_end[past_end] = true;
        }
        if (past_end) break;
        sums.twist[k] = sums.total_twist;
        sums.compliance[k] = sums.total_compliance;
        sums.goal[k] = sums.regions[k] = 0;
    }
    return sums;
}

// Eqs. 4.1 to 4.3, weighted by compliance so that stiffer stretches twist less: each region finds the rolls
// that would even out the torque between the segments just outside it. Segment -1 and segment `count` are the
// clamps.
static void even_out_region(const SpanSums *sums, int count, int first, int last) {
    double twist[2] = {first > 0 ? sums->twist[first - 1] : 0,
                       last + 1 < count ? sums->twist[last + 1] : sums->total_twist};
    double compliance[2] = {first > 0 ? sums->compliance[first - 1] : 0,
                            last + 1 < count ? sums->compliance[last + 1] : sums->total_compliance};
    bool free_before = first == 0 && sums->free_end[0], free_after = last + 1 == count && sums->free_end[1];
    double torque = free_before || free_after ? 0 : (twist[1] - twist[0]) / (compliance[1] - compliance[0]);
    double level = free_before ? (free_after ? sums->total_twist / 2 : twist[1]) : twist[0];
    for (int k = first; k <= last; k++) {
        sums->goal[k] += level + torque * (sums->compliance[k] - compliance[0]) - sums->twist[k];
        sums->regions[k]++;
    }
}

// The bending stiffness that shape matching has for long waves: the energy of fitting a line to a parabola.
static double matched_rigidity(const Strand *strand, int segment, double rate) {
    double w = half_width_of(strand->rows.regions.half_width[segment]), length = strand->rows.length[segment];
    return rate * strand->rows.mass[segment] * length * length * length * w * (w + 1) *
           (4 * w * w + 4 * w - 3) / 180;
}

// The curvature binormal of Eq. 4.7, averaged over about the joint's region under a bell curve. Shape
// matching hardly resists shorter waves, and twist would crumple the strand into them.
static Vec3 smooth_binormal(const Strand *strand, Span span, int joint, int width) {
    Vec3 sum = {0, 0, 0};
    double reach = 1.5 * width, total = 0;
    for (int k = joint - (int)reach; k <= joint + (int)reach; k++) {
        double bell = 1 - square((k - joint) / reach), weight = bell * bell * bell;
        total += weight;
        if (k < 1 || k >= span.count) continue;
        Vec3 a = v3_get(strand->rows.tangent, wrap(strand, span.first + k - 1)),
             b = v3_get(strand->rows.tangent, wrap(strand, span.first + k));
        sum = v3_madd(sum, v3_cross(a, b), 2 * weight / max_of(1 + v3_dot(a, b), 0.5));
    }
    return v3_scale(sum, 1 / total);
}

// Eq. 4.6: moving a particle along the binormal trades twist for writhe. The torque is that of a rod as stiff
// as the shape matching, up to what this explicit force can bear; the material's own would kink so soft a
// chain at once.
static void push_by_twist(Strand *strand, Span span, int k, double twist_rate, double rate) {
    const StrandTable *rows = &strand->rows;
    int joint = wrap(strand, span.first + k), before = previous_row(strand, joint),
        width = half_width_of(rows->regions.half_width[joint]);
    double limit = rate * rows->mass[joint] * square(min_of(rows->length[joint], rows->length[before])) *
                   width * width * width / 8;
    double torque = clamp_to(matched_rigidity(strand, joint, rate) / 1.3 * twist_rate, -limit, limit);
    Vec3 push = v3_scale(smooth_binormal(strand, span, k, width), torque / 2);
    // Across each segment, so that the pair of forces is a couple and adds no tension.
    Vec3 on_before =
        v3_scale(v3_reject(push, v3_get(rows->tangent, before)), 1 / rows->stretch.value[before]);
    Vec3 on_next = v3_scale(v3_reject(push, v3_get(rows->tangent, joint)), -1 / rows->stretch.value[joint]);
    v3_increase(rows->push, before, on_before);
    v3_increase(rows->push, next_row(strand, joint), on_next);
    v3_increase(rows->push, joint, v3_neg(v3_add(on_before, on_next)));
}

// The clamps feel the material's own rigidity over the whole span, whether or not the twist has spread yet.
static void twist_clamps(Strand *strand, Span span, double torque, double compliance) {
    Clamp *clamps[2];
    int turning = 0;
    for (int end = 0; end < 2; end++) {
        int row = (int)strand->rows.clamp_row[end][wrap(strand, span.first + end * (span.count - 1))];
        if (!row) return;
        clamps[end] = &strand->clamps.items[row - 1];
        turning += clamps[end]->grip.turn_block >= 0;
    }
    for (int end = 0; end < 2; end++) {
        Clamp *clamp = clamps[end];
        clamp->torque = v3_madd(clamp->torque, quat_rotate(clamp->grip.pose.rotation, v3(0, 0, 1)),
                                end ? -torque : torque);
        // If both can turn, each must undo only its half of the twist.
        clamp->csm_twist_stiffness = turning / compliance;
    }
}

static void propagate_twist(Strand *strand, Span span, double rate) {
    const StrandTable *rows = &strand->rows;
    SpanSums sums = sum_span(strand, span);
    double length = 0;
    for (int k = 0; k < span.count; k++) {
        int i = wrap(strand, span.first + k), width = half_width_of(rows->regions.twist_half_width[i]);
        even_out_region(&sums, span.count, max_int(k - width, 0), min_int(k + width, span.count - 1));
        length += rows->length[i];
    }
    bool held = rows->span_held[span.first] != 0;
    for (int k = 0; k < span.count; k++) {
        int i = wrap(strand, span.first + k);
        rows->roll_push[i] =
            rows->roll_inertia[i] * (rate * sums.goal[k] / sums.regions[k] -
                                     (held ? ROLL_DAMPING * strand->motion.items[i].velocity[3] : 0));
        if (held && k > 0) push_by_twist(strand, span, k, sums.total_twist / length, rate);
    }
    if (held) twist_clamps(strand, span, sums.total_twist / sums.total_compliance, sums.total_compliance);
}

void fray_csm_push(Strand *strand, const FrayStep *step) {
    double rate = 1 / square(max_of(PAPER_STEP, step->h));
    seed_rotations(strand);
    WIDE_CALL(fray_csm_fit_regions)(strand);
    for (int row = 0; row < strand->clamps.count; row++) {
        Clamp *clamp = &strand->clamps.items[row];
        clamp->torque = v3(0, 0, 0);
        clamp->csm_twist_stiffness = 0;
        hold_regions(strand, clamp, rate);
    }
    WIDE_CALL(fray_csm_pull)(strand, rate);
    for (Span span = {0}; fray_strand_next_span(strand, &span);) propagate_twist(strand, span, rate);
}
