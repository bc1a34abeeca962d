// The segments of a strand in lanes: their frames, their stretch, and their place in the system.
//
// A segment's unknowns are the change of its edge e and its roll. They turn it by t x de / |e| + t roll.
#include "solvers/strand/law.h"
#include "world/stepper.h"

// Below this share of its rest length a segment stiffens without bound.
static const double CRUSH_LENGTH = 0.8;

// A closed strand's kernels read the first row again after the last, and the last before the first.
static void repeat_first(const Strand *strand, const void *table, size_t size) {
    if (strand->closed) fray_columns_copy(table, row_count(strand), table, 0, size);
}

static void repeat_last(const Strand *strand, const void *table, size_t size) {
    if (strand->closed) fray_columns_copy(table, -1, table, row_count(strand) - 1, size);
}

void WIDE(fray_rod_advance)(Strand *strand, double scale) {
    const StrandTable *rows = &strand->rows;
    int count = row_count(strand);
    for (int i = 0; i < count; i += LANES)
        l3_store(rows->position, i,
                 l3_madd(l3_load(rows->position, i), l3_load(rows->delta, i), lane(scale)));
    repeat_first(strand, &rows->position, sizeof rows->position);
    for (int i = 0; i < count; i += LANES) {
        LaneMask live = lane_load(rows->live, i) != 0;
        LaneQuat frame = lq_load(rows->frame, i);
        Lane3 before = lq_axes(frame).z,
              edge = l3_sub(l3_load(rows->position, i + 1), l3_load(rows->position, i));
        edge = l3_madd(l3_keep(live, edge), before, lane_select(live, lane(1e-30), lane(1)));
        Lane length = l3_length(edge), roll = scale * lane_load(rows->roll_delta, i), sine, cosine;
        Lane3 tangent = l3_scale(edge, 1 / length);
        // Carry the frame along with the tangent by the shortest turn; a reversal goes about its own x axis.
        LaneQuat carry = {l3_madd(l3_cross(before, tangent), lq_axes(frame).x, lane(1e-15)),
                          1 + l3_dot(before, tangent)};
        lane_sincos(0.5 * roll, &sine, &cosine);
        lq_store(rows->frame, i,
                 lq_unit(lq_mul(lq_mul(carry, frame), (LaneQuat){{lane(0), lane(0), sine}, cosine})));
        l3_store(rows->tangent, i, tangent);
        lane_store(rows->stretch.value, i, length);
    }
    repeat_last(strand, &rows->frame, sizeof rows->frame);
    repeat_last(strand, &rows->roll_delta, sizeof rows->roll_delta);
    repeat_last(strand, &rows->tangent, sizeof rows->tangent);
    repeat_last(strand, &rows->stretch.value, sizeof rows->stretch.value);
    for (int i = 0; i < count; i += LANES) {
        Lane rolled = scale * (lane_load(rows->roll_delta, i) - lane_load(rows->roll_delta, i - 1));
        lane_store(rows->joints.rolled, i, lane_load(rows->joints.rolled, i) + rolled);
    }
}

Turning WIDE(fray_rod_read_correction)(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    int count = row_count(strand);
    Lane largest = lane(0), lengthening = lane(0);
    repeat_first(strand, &rows->delta, sizeof rows->delta);
    for (int i = 0; i < count; i += LANES) {
        LaneMask live = lane_load(rows->live, i) != 0;
        Lane3 tangent = l3_load(rows->tangent, i),
              change = l3_keep(live, l3_sub(l3_load(rows->delta, i + 1), l3_load(rows->delta, i)));
        Lane length = lane_load(rows->stretch.value, i), inverse = 1 / length,
             along = l3_dot(tangent, change);
        Lane3 swing = l3_scale(l3_cross(tangent, change), inverse);
        Lane squared = l3_dot(swing, swing), shrinking = lane_min(along * inverse, lane(0));
        // Shrinking counts too, or a segment could be pushed through zero length.
        largest = lane_max(largest, squared + 0.5 * shrinking * shrinking);
        lengthening += 0.5 * squared * length;
        lane_store(rows->stretch.change, i, along);
        l3_store(rows->turn, i, l3_madd(swing, tangent, lane_load(rows->roll_delta, i)));
    }
    repeat_last(strand, &rows->turn, sizeof rows->turn);
    for (int i = 0; i < count; i += LANES) {
        Lane3 relative = l3_sub(l3_load(rows->turn, i), l3_load(rows->turn, i - 1));
        lane_store(rows->joints.twist.change, i, l3_dot(l3_load(rows->joints.twist_axis, i), relative));
    }
    return (Turning){sqrt(lane_largest(largest)), lane_sum(lengthening)};
}

// The derivatives of the energy by one segment's unknowns, and the second derivatives that join it to the one
// before.
typedef struct SegmentTerms {
    Lane gradient[4], own[4][4], before[4][4];
} SegmentTerms;

LANE_INLINE void set_row(Lane row[4], Lane3 v, Lane w) {
    row[0] = v.x;
    row[1] = v.y;
    row[2] = v.z;
    row[3] = w;
}

// The turn that a unit change of each unknown brings.
typedef struct TurnBasis {
    Lane3 of[4];
} TurnBasis;

LANE_INLINE TurnBasis turn_basis(const StrandTable *rows, int i) {
    Lane3 t = l3_load(rows->tangent, i), s = l3_scale(t, 1 / (lane_load(rows->stretch.value, i) + 1e-100));
    return (TurnBasis){{{lane(0), s.z, -s.y}, {-s.z, lane(0), s.x}, {s.y, -s.x, lane(0)}, t}};
}

// The joints' derivatives, carried from turns to the segment's unknowns. The moments add second-order terms,
// because a swing shrinks as the edge grows, and because no two turns commute.
LANE_INLINE void add_joint_terms(SegmentTerms *terms, const StrandTable *rows, int i, LaneSym *edge_hessian) {
    const Joints *joints = &rows->joints;
    TurnBasis basis = turn_basis(rows, i), earlier = turn_basis(rows, i - 1);
    Lane3 t = basis.of[3], before = l3_load(joints->moment, i);
    Lane inverse = 1 / (lane_load(rows->stretch.value, i) + 1e-100);
    Lane3 gradient = l3_add(l3_sub(l3_load(joints->gradient, i), l3_load(joints->gradient, i + 1)),
                            l3_load(rows->clamped.gradient, i));
    Lane3 moment = l3_add(l3_sub(before, l3_load(joints->moment, i + 1)), l3_load(rows->clamped.moment, i));
    LaneSym own = ls_add(ls_add(ls_load(joints->cautious, i), ls_load(joints->cautious, i + 1)),
                         ls_load(rows->clamped.hessian, i));
    LaneSym shared = ls_load(joints->hessian, i);
    *edge_hessian = ls_add_outer(*edge_hessian, l3_cross(moment, t), t, -2 * inverse * inverse);
    Lane3 roll_swing = l3_scale(l3_reject(moment, t), 0.5 * inverse);
#pragma GCC unroll 4
    for (int c = 0; c < 4; c++) {
        Lane3 pulled = ls_apply(own, basis.of[c]);
        Lane3 joined = l3_madd(ls_apply(shared, earlier.of[c]), l3_cross(before, earlier.of[c]), lane(0.5));
        terms->gradient[c] = l3_dot(gradient, basis.of[c]);
        set_row(terms->own[c], l3_scale(l3_cross(pulled, t), inverse), l3_dot(pulled, t));
        Lane3 column = l3_scale(l3_cross(t, joined), inverse);
        terms->before[0][c] = column.x;
        terms->before[1][c] = column.y;
        terms->before[2][c] = column.z;
        terms->before[3][c] = -l3_dot(joined, t);
    }
    terms->own[0][3] = terms->own[3][0] += roll_swing.x;
    terms->own[1][3] = terms->own[3][1] += roll_swing.y;
    terms->own[2][3] = terms->own[3][2] += roll_swing.z;
}

LANE_INLINE void find_terms(SegmentTerms *terms, const Strand *strand, int i, LawRates rates,
                            double caution) {
    const StrandTable *rows = &strand->rows;
    const Law *stretch = &rows->stretch;
    Lane3 t = l3_load(rows->tangent, i);
    Lane length = lane_load(stretch->value, i), tension = lane_load(stretch->force, i);
    LawLine line = law_line(stretch, i, rates, lane_load(stretch->branch, i), length);
    // A linear spring could be crushed to nothing, as when a rubber band snaps back faster than its own
    // sound.
    Lane crush = lane_max(CRUSH_LENGTH * lane_load(stretch->set, i) / (length + 1e-100) - 1, lane(0));
    line.force -= lane_load(stretch->stiffness, i) * length * crush * crush * (1 + crush);
    line.slope += lane_load(stretch->stiffness, i) * 2 * crush * (1 + crush) * (1 + crush);
    // Tension stiffens a segment against swinging. Compression weakens it, which caution turns round.
    if (caution > 0) tension = lane_max(tension, -0.25 * tension);
    Lane sideways = tension / (length + 1e-100);
    LaneSym edge = ls_add_outer(ls_add_identity((LaneSym){0}, sideways), t, t, line.slope - sideways);
    if (strand->model == FRAY_STRAND_ROD)
        add_joint_terms(terms, rows, i, &edge);
    else
        *terms = (SegmentTerms){0};
    Lane pull[3] = {t.x * line.force, t.y * line.force, t.z * line.force};
    Lane matrix[3][3] = {{edge.diagonal.x, edge.off.z, edge.off.y},
                         {edge.off.z, edge.diagonal.y, edge.off.x},
                         {edge.off.y, edge.off.x, edge.diagonal.z}};
#pragma GCC unroll 3
    for (int r = 0; r < 3; r++) {
        terms->gradient[r] += pull[r];
#pragma GCC unroll 3
        for (int c = 0; c < 3; c++) terms->own[r][c] += matrix[r][c];
    }
}

LANE_INLINE Quad quad_in_lane(const Lane row[4], int k) {
    return (Quad){row[0][k], row[1][k], row[2][k], row[3][k]};
}

LANE_INLINE Block block_in_lane(const Lane m[4][4], int k) {
    return (Block){
        {quad_in_lane(m[0], k), quad_in_lane(m[1], k), quad_in_lane(m[2], k), quad_in_lane(m[3], k)}};
}

// A segment's unknowns are `head` times the next particle's block plus `tail` times its own.
LANE_INLINE void scatter(const Strand *strand, FraySystem *system, const SegmentTerms *terms, int k,
                         int row) {
    const Quad head = {1, 1, 1, 0}, tail = {-1, -1, -1, 1};
    int first = strand->body.first_block, here = first + row, next = first + next_row(strand, row);
    Quad gradient = quad_in_lane(terms->gradient, k);
    Block own = block_in_lane(terms->own, k), ahead = block_scale(head, own, tail);
    system->delta.items[here] -= tail * gradient;
    system->delta.items[next] -= head * gradient;
    block_increase(&system->diagonal.items[here], block_scale(tail, own, tail));
    block_increase(&system->diagonal.items[next], block_scale(head, own, head));
    if (strand->model == FRAY_STRAND_ROD && strand->rows.joints.live[row] != 0) {
        int previous = first + previous_row(strand, row);
        Block before = block_in_lane(terms->before, k);
        block_increase(&ahead, block_scale(head, before, head));
        system_couple(system, here, here, block_scale(tail, before, head));
        system_couple(system, here, previous, block_scale(tail, before, tail));
        system_couple(system, next, previous, block_scale(head, before, tail));
    }
    system_couple(system, next, here, ahead);
}

LANE_INLINE void add_inertia(const Strand *strand, const FrayIteration *iteration, int row) {
    const StrandTable *rows = &strand->rows;
    FraySystem *system = iteration->step->system;
    int block = strand->body.first_block + row;
    double mass = rows->mass[row], slope;
    Quad inertia = {mass, mass, mass, rows->roll_inertia[row]};
    Quad move =
        system->move.items[block] + push_lead(&strand->body, row, iteration->step->h, iteration->beta);
    Quad demand = motion_demand(&strand->motion.items[row], move, iteration, rows->drag[row], &slope);
    system->delta.items[block] += quad(v3_get(rows->push, row), rows->roll_push[row]) +
                                  inertia * (quad(iteration->step->gravity, 0) - demand);
    block_increase(&system->diagonal.items[block], block_diagonal(inertia * slope));
}

void WIDE(fray_rod_assemble)(Strand *strand, const FrayIteration *iteration) {
    const Joints *joints = &strand->rows.joints;
    int count = row_count(strand);
    LawRates rates = fray_strand_rates(strand, iteration->step, false);
    repeat_first(strand, &joints->gradient, sizeof joints->gradient);
    repeat_first(strand, &joints->moment, sizeof joints->moment);
    repeat_first(strand, &joints->cautious, sizeof joints->cautious);
    for (int i = 0; i < count; i += LANES) {
        SegmentTerms terms;
        find_terms(&terms, strand, i, rates, iteration->caution);
        for (int row = i; row < min_int(i + LANES, count); row++) {
            add_inertia(strand, iteration, row);
            if (has_segment(strand, row)) scatter(strand, iteration->step->system, &terms, row - i, row);
        }
    }
}
