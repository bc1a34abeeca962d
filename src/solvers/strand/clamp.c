// Anchors on a strand. One that holds the frame becomes a joint with each neighbouring segment, half a
// segment long, so that clamping takes nothing from the free length.
#include "geometry/segment.h"
#include "solvers/strand/state.h"

// An anchor is this many times stiffer than a segment, and than the inertia of what it joins over 1/240 s.
static const double STIFFNESS_OVER_SEGMENT = 200, STIFFNESS_PER_KILOGRAM = 1e4 * 240 * 240;

static Quat roll_by(double angle) { return quat_exp(v3(0, 0, angle)); }
static Vec3 tangent_of(Quat frame) { return quat_rotate(frame, v3(0, 0, 1)); }

static int add_clamp(Strand *strand, Clamp clamp) {
    int row = strand->clamps.count++;
    strand->clamps.items[row] = clamp;
    strand->clamp_memory.count = strand->clamps.count;
    fray_columns_clear(&strand->clamp_rows, sizeof strand->clamp_rows, row);
    strand->clamp_rows.joints.live[row] = 1;
    return row;
}

// The share of the joint at a particle that lies on the side of the segment before it.
static double share_before(const Strand *strand, int particle) {
    return fray_strand_half_compliance(strand, previous_row(strand, particle)) *
           strand->rows.joints.twist.stiffness[particle];
}

// The strand's own frame at a particle.
static Quat frame_at(const Strand *strand, int particle) {
    const StrandTable *rows = &strand->rows;
    Quat before = quat_get(rows->start_frame, previous_row(strand, particle)),
         after = quat_get(rows->start_frame, particle);
    if (rows->joints.live[particle] == 0) return has_segment(strand, particle) ? after : before;
    double share = share_before(strand, particle),
           twist = rows->joints.twist.start[particle] - rows->joints.rest_twist[particle];
    Quat swing = quat_exp(v3_scale(quat_log(quat_between(tangent_of(before), tangent_of(after))), share));
    return quat_mul(quat_mul(swing, before), roll_by(share * twist));
}

// Gives a clamp's row its share of the joint that the clamp interrupts. The side after keeps the rest twist.
static void share_joint(Strand *strand, int row, int particle, int side) {
    const Joints *whole = &strand->rows.joints, *part = &strand->clamp_rows.joints;
    double share = side ? 1 - share_before(strand, particle) : share_before(strand, particle),
           rest = whole->rest_twist[particle];
    fray_columns_copy(part, row, whole, particle, sizeof *part);
    for (int end = 0; end < 2; end++) {
        const Curvature *from[] = {&whole->rest[end && side], &whole->start[end && side]},
                        *to[] = {&part->rest[end], &part->start[end]};
        for (int k = 0; k < 2; k++) {
            to[k]->x[row] = share * from[k]->x[particle];
            to[k]->y[row] = share * from[k]->y[particle];
        }
    }
    part->rest_twist[row] = side * rest;
    part->twist.start[row] = side * rest + share * (whole->twist.start[particle] - rest);
    part->twist.set[row] = side * rest + share * (whole->twist.set[particle] - rest);
}

static void add_clamps(Strand *strand, FrayAnchor *anchor) {
    const StrandTable *rows = &strand->rows;
    int particle = anchor->particle, before = previous_row(strand, particle);
    bool inner = rows->joints.live[particle] != 0;
    Quat rest_frame = quat_get(rows->regions.rest_frame, has_segment(strand, before) ? before : particle);
    if (inner) {
        Vec3 bend = v3(rows->joints.rest[0].x[particle], rows->joints.rest[0].y[particle], 0);
        rest_frame = quat_mul(rest_frame, quat_exp(v3_scale(bend, share_before(strand, particle))));
    }
    for (int side = 0; side < 2; side++) {
        if (!has_segment(strand, side ? particle : before)) continue;
        int row = add_clamp(strand, (Clamp){.anchor = anchor, .side = side, .rest_frame = rest_frame});
        if (inner) share_joint(strand, row, particle, side);
    }
}

// The place on a strand that is nearest to a point.
double fray_strand_nearest_place(const FrayBody *body, Vec3 point) {
    double nearest = INFINITY, u = 0;
    for (int i = 0; i < fray_body_particle_count(body); i++) {
        FraySegment segment;
        if (!fray_strand_segment(body, i, &segment)) continue;
        double along, unused;
        fray_segments_closest(segment.from, segment.to, point, point, &along, &unused);
        double distance = v3_distance(v3_lerp(segment.from, segment.to, along), point);
        if (distance >= nearest) continue;
        nearest = distance;
        u = segment.u_from + along * (segment.u_to - segment.u_from);
    }
    return u;
}

static bool is_clamped(const Strand *strand, int particle) {
    return strand->rows.clamp_row[0][particle] != 0 ||
           strand->rows.clamp_row[1][previous_row(strand, particle)] != 0;
}

static bool describe_anchor(FrayAnchor *def, double u, FrayError *error) {
    Strand *strand = (Strand *)def->body;
    if (def->holder == def->body)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "a strand can't be attached to itself; for a loop, make it closed");
    def->particle = fray_strand_particle_at(strand, u);
    if (def->particle < 0) return fray_out_of_memory(error);
    if (def->holder && def->holder->kind == &fray_strand_kind) {
        def->holds_frame = false;
        def->holder_particle = fray_strand_particle_at(
            (Strand *)def->holder,
            fray_strand_nearest_place(def->holder, v3_get(strand->rows.start, def->particle)));
        if (def->holder_particle < 0) return fray_out_of_memory(error);
    }
    if (def->holds_frame && is_clamped(strand, def->particle))
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "the strand is already clamped or welded at u = %g; release that anchor first, or "
                         "let this one swivel",
                         u);
    int segment = has_segment(strand, def->particle) ? def->particle : previous_row(strand, def->particle);
    double segment_stiffness =
        strand->rows.stretch.stiffness[segment] * strand->rows.length[segment] / strand->usual_length;
    def->stiffness =
        max_of(STIFFNESS_OVER_SEGMENT * segment_stiffness, STIFFNESS_PER_KILOGRAM * strand->total_mass);
    int room = strand->clamps.count + 2;
    return !def->holds_frame ||
           (array_reserve(strand->clamps, room) &&
            fray_columns_reserve(&strand->clamp_memory, &strand->clamp_rows, sizeof strand->clamp_rows,
                                 room)) ||
           fray_out_of_memory(error);
}

FrayAnchor *fray_strand_anchor(FrayBody *body, double u, FrayBody *holder, bool hold_frame,
                               FrayError *error) {
    Strand *strand = (Strand *)body;
    FrayAnchor def = {.body = body, .holder = holder, .holds_frame = hold_frame};
    if (!describe_anchor(&def, u, error)) return NULL;
    FrayAnchor *anchor = fray_anchor_create(
        &def, (Pose){v3_get(strand->rows.start, def.particle), frame_at(strand, def.particle)}, error);
    if (!anchor) return NULL;
    if (anchor->holds_frame) add_clamps(strand, anchor);
    fray_strand_refresh(strand);
    if (holder && holder->kind == &fray_strand_kind) fray_strand_refresh((Strand *)holder);
    return anchor;
}

void fray_strand_release(FrayBody *body, FrayAnchor *anchor) {
    Strand *strand = (Strand *)body;
    const Law *whole = &strand->rows.joints.twist, *part = &strand->clamp_rows.joints.twist;
    int particle = anchor->particle, merged = 0;
    for (int row = strand->clamps.count - 1; row >= 0; row--) {
        if (strand->clamps.items[row].anchor != anchor) continue;
        whole->start[particle] = merged * whole->start[particle] + part->start[row];
        whole->set[particle] = merged * whole->set[particle] + part->set[row];
        whole->hardened[particle] = max_of(whole->hardened[particle], part->hardened[row]);
        merged = 1;
        int last = strand->clamp_memory.count = --strand->clamps.count;
        strand->clamps.items[row] = strand->clamps.items[last];
        fray_columns_copy(&strand->clamp_rows, row, &strand->clamp_rows, last, sizeof strand->clamp_rows);
    }
    fray_strand_refresh(strand);
}

// +1 where the anchor is the joint's side b, so that the joint's gradient is by the anchor's turn.
static double anchor_sign(const Clamp *clamp) { return clamp->side ? -1 : 1; }

void fray_clamps_gather(Strand *strand, const FrayStep *step) {
    for (int row = 0; row < strand->clamps.count; row++) {
        Clamp *clamp = &strand->clamps.items[row];
        int segment = clamp_segment(strand, clamp);
        clamp->grip = fray_anchor_grip(clamp->anchor, step);
        quat_put(strand->clamp_rows.frame[clamp->side], row, quat_get(strand->rows.frame, segment));
        quat_put(strand->clamp_rows.frame[!clamp->side], row, clamp->grip.pose.rotation);
        double roll = step->system->move.items[strand->body.first_block + segment][3];
        strand->clamp_rows.joints.rolled[row] =
            anchor_sign(clamp) * (v3_dot(clamp->grip.turn, tangent_of(clamp->grip.pose.rotation)) - roll);
    }
}

void fray_clamps_load_segments(Strand *strand) {
    const Joints *joints = &strand->clamp_rows.joints;
    const ClampTerms *terms = &strand->rows.clamped;
    for (int row = 0; row < strand->clamps.count; row++)
        fray_columns_clear(terms, sizeof *terms, clamp_segment(strand, &strand->clamps.items[row]));
    for (int row = 0; row < strand->clamps.count; row++) {
        const Clamp *clamp = &strand->clamps.items[row];
        int segment = clamp_segment(strand, clamp);
        v3_increase(terms->gradient, segment, v3_scale(v3_get(joints->gradient, row), -anchor_sign(clamp)));
        v3_increase(terms->moment, segment, v3_scale(v3_get(joints->moment, row), -anchor_sign(clamp)));
        v3_increase(terms->hessian.diagonal, segment, v3_get(joints->cautious.diagonal, row));
        v3_increase(terms->hessian.off, segment, v3_get(joints->cautious.off, row));
    }
}

bool fray_clamps_couplings(const Strand *strand, FrayPairArray *pairs) {
    for (int row = 0; row < strand->clamps.count && strand->model == FRAY_STRAND_ROD; row++) {
        const Clamp *clamp = &strand->clamps.items[row];
        const FrayBody *holder = clamp->anchor->holder;
        int segment = clamp_segment(strand, clamp),
            turn_block = holder ? holder->kind->grip(holder, 0).turn_block : -1;
        if (turn_block < 0) continue;
        if (!array_push(*pairs, (FrayPair){turn_block, strand->body.first_block + segment}) ||
            !array_push(*pairs, (FrayPair){turn_block, strand->body.first_block + next_row(strand, segment)}))
            return false;
    }
    return true;
}

static void couple_rod(const Strand *strand, int row, FraySystem *system) {
    const Clamp *clamp = &strand->clamps.items[row];
    const Joints *joints = &strand->clamp_rows.joints;
    int segment = clamp_segment(strand, clamp), block = clamp->grip.turn_block;
    system->delta.items[block] -= quad(v3_get(joints->gradient, row), 0) * anchor_sign(clamp);
    block_increase(&system->diagonal.items[block], block_from(sym_get(joints->cautious, row)));
    // By the anchor's turn and then the segment's.
    Mat3 cross = m3_madd(m3_scale(sym_get(joints->hessian, row), -1), m3_cross(v3_get(joints->moment, row)),
                         -0.5 * anchor_sign(clamp));
    Vec3 tangent = v3_get(strand->rows.tangent, segment);
    Block head = {0}, tail = {0};
    for (int r = 0; r < 3; r++) {
        Vec3 by_edge = v3_scale(v3_cross(cross.row[r], tangent), 1 / strand->rows.stretch.value[segment]);
        head.row[r] = quad(by_edge, 0);
        tail.row[r] = quad(v3_neg(by_edge), v3_dot(cross.row[r], tangent));
    }
    system_couple(system, block, strand->body.first_block + next_row(strand, segment), head);
    system_couple(system, block, strand->body.first_block + segment, tail);
}

// The torque was found for the predicted turn, and changes as the holder strays from that.
static void couple_csm(const Clamp *clamp, FraySystem *system) {
    int block = clamp->grip.turn_block;
    Vec3 axis = tangent_of(clamp->grip.pose.rotation),
         stray = quad_vector(system->move.items[block] - system->coasting.items[block]);
    Mat3 stiffness = m3_scale(m3_outer(axis, axis), clamp->csm_twist_stiffness);
    system->delta.items[block] += quad(v3_sub(clamp->torque, m3_apply(stiffness, stray)), 0);
    block_increase(&system->diagonal.items[block], block_from(stiffness));
}

void fray_clamps_couple(FrayBody *body, const FrayIteration *iteration) {
    const Strand *strand = (const Strand *)body;
    for (int row = 0; row < strand->clamps.count; row++) {
        if (strand->clamps.items[row].grip.turn_block < 0) continue;
        if (strand->model == FRAY_STRAND_ROD)
            couple_rod(strand, row, iteration->step->system);
        else
            couple_csm(&strand->clamps.items[row], iteration->step->system);
    }
}

void fray_clamps_read_correction(Strand *strand, const FraySystem *system) {
    const Joints *joints = &strand->clamp_rows.joints;
    for (int row = 0; row < strand->clamps.count; row++) {
        Clamp *clamp = &strand->clamps.items[row];
        Vec3 turn = clamp->grip.turn_block < 0 ? v3(0, 0, 0)
                                               : quad_vector(system->delta.items[clamp->grip.turn_block]);
        turn = v3_sub(turn, v3_get(strand->rows.turn, clamp_segment(strand, clamp)));
        joints->twist.change[row] = anchor_sign(clamp) * v3_dot(v3_get(joints->twist_axis, row), turn);
        clamp->torque = v3_sub(v3_scale(v3_get(joints->gradient, row), -anchor_sign(clamp)),
                               m3_apply(sym_get(joints->hessian, row), turn));
    }
}

void fray_clamps_report(Strand *strand) {
    for (int row = 0; row < strand->clamps.count; row++)
        strand->clamps.items[row].anchor->torque = v3(0, 0, 0);
    for (int row = 0; row < strand->clamps.count; row++) {
        const Clamp *clamp = &strand->clamps.items[row];
        clamp->anchor->torque = v3_add(clamp->anchor->torque, clamp->torque);
    }
}
