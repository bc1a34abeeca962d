// A strand's part in each stage of the step. The two models differ only in what bends and twists it.
#include "base/random.h"
#include "solvers/strand/state.h"
#include "world/stepper.h"

#include <string.h>

// `damping` is the damping ratio at this angular frequency.
static const double DAMPING_FREQUENCY = 2 * M_PI * 10;
// A correction needs no other after it if it turns no segment farther than this, in radians, and the turning
// lengthens the strand by less than this share.
static const double SMALL_TURN = 0.2, SMALL_LENGTHENING = 2e-4;
// The first guess changes no segment by more than this share of its length.
static const double BOLDEST_GUESS = 0.7;
// Drag coefficients of a long cylinder, across it and along it, both on the diameter (Hoerner 1965).
static const double CROSS_DRAG = 1.1, SKIN_DRAG = 0.03;

LawRates fray_strand_rates(const Strand *strand, const FrayStep *step, bool twist) {
    // Perfect plasticity would leave the flow undecided between equal segments.
    double ratio = max_of(strand->material.plastic_modulus / strand->material.young, 1e-4);
    double time =
        twist && strand->model == FRAY_STRAND_CSM ? 0 : 2 * strand->material.damping / DAMPING_FREQUENCY;
    return (LawRates){time / step->h, ratio / (1 - ratio), twist};
}

void fray_strand_batches(const Strand *strand, JointBatch batches[2]) {
    QuatColumn frame = strand->rows.frame,
               before = {{frame.v.x - 1, frame.v.y - 1, frame.v.z - 1}, frame.w - 1};
    const ClampTable *clamps = &strand->clamp_rows;
    batches[0] = (JointBatch){&strand->rows.joints, {before, frame}, row_count(strand)};
    batches[1] = (JointBatch){&clamps->joints, {clamps->frame[0], clamps->frame[1]}, strand->clamps.count};
}

static void copy_column(double *to, const double *from, int count) {
    if (count) memcpy(to, from, (size_t)count * sizeof *to);
}

static void copy_vectors(Vec3Column to, Vec3Column from, int count) {
    copy_column(to.x, from.x, count);
    copy_column(to.y, from.y, count);
    copy_column(to.z, from.z, count);
}

static void copy_frames(QuatColumn to, QuatColumn from, int count) {
    copy_vectors(to.v, from.v, count);
    copy_column(to.w, from.w, count);
}

static void restart_law(const Law *law, int count) {
    copy_column(law->force, law->carried, count);
    copy_column(law->branch, law->flow, count);
}

static void gather_delta(Strand *strand, const Quad *blocks) {
    for (int i = 0; i < row_count(strand); i++) {
        Quad delta = blocks[strand->body.first_block + i];
        v3_put(strand->rows.delta, i, quad_vector(delta));
        strand->rows.roll_delta[i] = delta[3];
    }
}

static void begin_frame(FrayBody *body, double dt) {
    (void)dt;
    Strand *strand = (Strand *)body;
    fray_winch_begin_frame(strand);
    Vec3 force = {0, 0, 0};
    for (int i = 0; i < row_count(strand); i++) force = v3_add(force, v3_get(strand->rows.applied, i));
    body_compare_force(body, &strand->last_force, force);
    if (fray_world_air_density(body->world) == 0) return;
    for (int i = 0; i < row_count(strand); i++)
        v3_put(strand->rows.wind, i, fray_world_wind_at(body->world, v3_get(strand->rows.start, i)));
}

// Each half of a segment feels the air at its own particle. Drag can stop a light strand within a substep, so
// its growth with speed goes into the implicit solve.
static void feel_air(Strand *strand, double density) {
    const StrandTable *rows = &strand->rows;
    for (int i = 0; i < row_count(strand); i++)
        for (int end = 0; end < 2 && has_segment(strand, i); end++) {
            int particle = end ? next_row(strand, i) : i;
            Vec3 flow =
                v3_sub(v3_get(rows->wind, particle), quad_vector(strand->motion.items[particle].velocity));
            Vec3 across = v3_reject(flow, v3_get(rows->tangent, i));
            double factor = 0.5 * density * rows->radius[i] * rows->stretch.start[i];
            double cross = factor * CROSS_DRAG * v3_length(across),
                   skin = factor * SKIN_DRAG * v3_length(flow);
            v3_increase(rows->push, particle, v3_madd(v3_scale(across, cross), v3_sub(flow, across), skin));
            rows->drag[particle] += (cross + skin) / rows->mass[particle];
        }
}

static double margin_of(const Strand *strand, int segment) {
    return max_of(0.5 * strand->rows.radius[segment], 0.05 * strand->usual_length);
}

// Coasting can turn a whipping segment inside out, and Newton's method would never find the way back. Then
// the guess keeps only part of the motion within the strand.
static void temper_guess(const Strand *strand, Quad *moves) {
    double worst = 0;
    Quad mean = {0};
    for (int i = 0; i < row_count(strand); i++) {
        Vec3 change = quad_vector(moves[next_row(strand, i)] - moves[i]);
        double squared = strand->rows.live[i] * v3_dot(change, change),
               room = square(BOLDEST_GUESS * strand->rows.stretch.start[i]);
        if (squared > worst * room) worst = squared / room;
        mean += moves[i];
    }
    if (worst <= 1) return;
    Quad loss = (Quad){1, 1, 1, 0} * (1 - 1 / sqrt(worst));
    for (int i = 0; i < row_count(strand); i++)
        moves[i] += loss * (mean / (double)row_count(strand) - moves[i]);
}

static void predict(FrayBody *body, const FrayStep *step) {
    Strand *strand = (Strand *)body;
    const StrandTable *rows = &strand->rows;
    int count = row_count(strand);
    for (int i = 0; i < count; i++) {
        step->system->move.items[body->first_block + i] =
            step->system->coasting.items[body->first_block + i] = strand->motion.items[i].velocity * step->h;
        step->system->leeway.items[body->first_block + i] =
            body->def.collide ? margin_of(strand, i) : INFINITY;
        rows->drag[i] = rows->roll_push[i] = rows->joints.rolled[i] = 0;
    }
    copy_vectors(rows->position, rows->start, count);
    copy_frames(rows->frame, rows->start_frame, count);
    copy_vectors(rows->push, rows->applied, count);
    restart_law(&rows->stretch, count);
    restart_law(&rows->joints.twist, count);
    restart_law(&strand->clamp_rows.joints.twist, strand->clamps.count);
    strand->nudged = false;
    fray_winch_predict(strand, step);
    temper_guess(strand, step->system->move.items + body->first_block);
    gather_delta(strand, step->system->move.items);
    WIDE_CALL(fray_rod_advance)(strand, 1);
    double air = fray_world_air_density(body->world);
    if (air > 0) feel_air(strand, air);
}

static void measure_joints(Strand *strand, const FrayStep *step, bool keep) {
    JointBatch batches[2];
    fray_strand_batches(strand, batches);
    fray_clamps_gather(strand, step);
    for (int k = 0; k < 2; k++) WIDE_CALL(fray_joints_measure)(&batches[k], keep);
}

static void prepare(FrayBody *body, const FrayStep *step) {
    Strand *strand = (Strand *)body;
    if (strand->model != FRAY_STRAND_CSM) return;
    // Shape matching reads predicted positions and corrects them, which is a backward Euler step.
    body_jolt(body);
    measure_joints(strand, step, false);
    fray_csm_push(strand, step);
}

static int list_parts(FrayBody *body, FrayPart *parts) {
    const Strand *strand = (const Strand *)body;
    const StrandTable *rows = &strand->rows;
    int count = 0;
    for (int i = 0; i < row_count(strand); i++) {
        if (!has_segment(strand, i)) continue;
        int next = next_row(strand, i);
        FrayPart *part = &parts[count++];
        part->body = body;
        part->index = i;
        for (int end = 0; end < 2; end++) {
            int row = end ? next : i;
            part->block[end] = body->first_block + row;
            part->start[end] = v3_get(rows->start, row);
            part->end[end] = v3_get(rows->position, row);
            part->arc[end] = (end ? rows->u_to[i] : rows->u_from[i]) * strand->original_length;
            part->held[end] = rows->held[row] != 0;
        }
        part->loop = strand->closed ? strand->original_length : INFINITY;
        part->last = !has_segment(strand, next);
        part->self_collision = strand->self_collision;
        part->shape = NULL;
        part->hollow = false;
        part->radius = fray_strand_thinned_radius(strand, i);
        part->margin = margin_of(strand, i);
        part->mass = rows->mass[i];
        part->friction = strand->material.friction;
        part->restitution = 0;
        // Squeezed flat, it is about as stiff as a slice of it a tenth of its radius thick.
        part->hardness = 10 * rows->stretch.stiffness[i] * rows->length[i] / rows->radius[i];
        part->tension = fabs(rows->stretch.force[i]);
    }
    return count;
}

static bool couplings(const FrayBody *body, FrayPairArray *pairs) {
    const Strand *strand = (const Strand *)body;
    for (int i = 0; i < row_count(strand); i++) {
        if (!has_segment(strand, i)) continue;
        int next = body->first_block + next_row(strand, i);
        bool bends = strand->model == FRAY_STRAND_ROD && strand->rows.joints.live[i] != 0;
        if (!array_push(*pairs, (FrayPair){body->first_block + i, next})) return false;
        if (bends && !array_push(*pairs, (FrayPair){body->first_block + previous_row(strand, i), next}))
            return false;
    }
    return fray_clamps_couplings(strand, pairs);
}

static void assemble(FrayBody *body, const FrayIteration *iteration) {
    Strand *strand = (Strand *)body;
    if (strand->model == FRAY_STRAND_ROD) {
        JointBatch batches[2];
        LawRates rates = fray_strand_rates(strand, iteration->step, true);
        fray_strand_batches(strand, batches);
        fray_clamps_gather(strand, iteration->step);
        for (int k = 0; k < 2; k++) WIDE_CALL(fray_joints_linearize)(&batches[k], rates, iteration->caution);
        fray_clamps_load_segments(strand);
    }
    WIDE_CALL(fray_rod_assemble)(strand, iteration);
}

static double largest_turn(FrayBody *body, const FraySystem *system) {
    Strand *strand = (Strand *)body;
    gather_delta(strand, system->delta.items);
    strand->turning = WIDE_CALL(fray_rod_read_correction)(strand);
    if (strand->model == FRAY_STRAND_ROD) fray_clamps_read_correction(strand, system);
    return strand->turning.largest;
}

static double correct_twist(Strand *strand, const FrayStep *step, double scale) {
    LawRates rates = fray_strand_rates(strand, step, true);
    return max_of(
        WIDE_CALL(fray_law_correct)(&strand->rows.joints.twist, row_count(strand), rates, scale),
        WIDE_CALL(fray_law_correct)(&strand->clamp_rows.joints.twist, strand->clamps.count, rates, scale));
}

static double correct(FrayBody *body, const FrayIteration *iteration) {
    Strand *strand = (Strand *)body;
    LawRates rates = fray_strand_rates(strand, iteration->step, false);
    double error =
        WIDE_CALL(fray_law_correct)(&strand->rows.stretch, row_count(strand), rates, iteration->scale);
    if (strand->model == FRAY_STRAND_ROD)
        error = max_of(error, correct_twist(strand, iteration->step, iteration->scale));
    if (fray_strand_nudge(strand, iteration)) error = INFINITY;
    WIDE_CALL(fray_rod_advance)(strand, iteration->scale);
    error = max_of(error, strand->turning.largest / SMALL_TURN);
    return max_of(error, strand->turning.lengthening / (SMALL_LENGTHENING * strand->original_length));
}

static bool finish(FrayBody *body, const FrayStep *step) {
    Strand *strand = (Strand *)body;
    const StrandTable *rows = &strand->rows;
    int count = row_count(strand);
    measure_joints(strand, step, true);
    // Chain shape matching leaves twist out of the solve, so its law takes the measured angles.
    if (strand->model == FRAY_STRAND_CSM) correct_twist(strand, step, 1);
    LawRates twist = fray_strand_rates(strand, step, true);
    WIDE_CALL(fray_law_finish)(&rows->stretch, count, fray_strand_rates(strand, step, false));
    WIDE_CALL(fray_law_finish)(&rows->joints.twist, count, twist);
    WIDE_CALL(fray_law_finish)(&strand->clamp_rows.joints.twist, strand->clamps.count, twist);
    fray_clamps_report(strand);
    copy_vectors(rows->start, rows->position, count);
    copy_frames(rows->start_frame, rows->frame, count);
    bool sane = true;
    for (int i = 0; i < count; i++) {
        motion_finish(&strand->motion.items[i],
                      step->system->move.items[body->first_block + i] +
                          push_lead(body, i, step->h, body->beta),
                      step->h, body->beta);
        sane = sane && state_is_sane(v3_get(rows->start, i), strand->motion.items[i].velocity);
    }
    return sane;
}

static void end_frame(FrayBody *body) {
    Strand *strand = (Strand *)body;
    for (int i = 0; i < row_count(strand); i++) v3_put(strand->rows.applied, i, v3(0, 0, 0));
    for (int end = 0; end < 2; end++) strand->reel[end] = strand->reeled[end] = 0;
}

static void destroy(FrayBody *body) {
    Strand *strand = (Strand *)body;
    free(strand->memory.memory);
    free(strand->clamp_memory.memory);
    array_free(strand->clamps);
    array_free(strand->motion);
}

static uint64_t hash_state(const FrayBody *body, uint64_t hash) {
    const Strand *strand = (const Strand *)body;
    const StrandTable *rows = &strand->rows;
    const double *laws[] = {rows->stretch.set, rows->joints.twist.set, rows->joints.twist.start};
    int count = row_count(strand);
    hash = fray_columns_hash(hash, &rows->start, sizeof rows->start, count);
    hash = fray_columns_hash(hash, &rows->start_frame, sizeof rows->start_frame, count);
    hash = fray_columns_hash(hash, laws, sizeof laws, count);
    return fray_hash_bytes(hash, strand->motion.items, (size_t)count * sizeof(FrayMotion));
}

static void apply_impulse(FrayBody *body, Vec3 impulse) {
    Strand *strand = (Strand *)body;
    for (int i = 0; i < row_count(strand); i++)
        motion_kick(&strand->motion.items[i], quad(impulse, 0) / strand->total_mass);
    body_jolt(body);
}

void fray_strand_apply_force(FrayBody *body, double u, Vec3 force) {
    Strand *strand = (Strand *)body;
    int segment = fray_strand_segment_at(body, u);
    double fraction = fray_strand_fraction(strand, segment, u);
    v3_increase(strand->rows.applied, segment, v3_scale(force, 1 - fraction));
    v3_increase(strand->rows.applied, next_row(strand, segment), v3_scale(force, fraction));
}

void fray_strand_apply_impulse(FrayBody *body, double u, Vec3 impulse) {
    Strand *strand = (Strand *)body;
    int segment = fray_strand_segment_at(body, u), next = next_row(strand, segment);
    double fraction = fray_strand_fraction(strand, segment, u);
    motion_kick(&strand->motion.items[segment],
                quad(impulse, 0) * ((1 - fraction) / strand->rows.mass[segment]));
    motion_kick(&strand->motion.items[next], quad(impulse, 0) * (fraction / strand->rows.mass[next]));
    body_jolt(body);
}

static int particle_count(const FrayBody *body) { return row_count((const Strand *)body); }

static void read_particle(const FrayBody *body, int index, Vec3 *position, Vec3 *velocity) {
    const Strand *strand = (const Strand *)body;
    if (position) *position = v3_get(strand->rows.start, index);
    if (velocity) *velocity = quad_vector(strand->motion.items[index].velocity);
}

static FrayGrip grip(const FrayBody *body, int particle) {
    return (FrayGrip){.pose = {v3_get(((const Strand *)body)->rows.position, particle), QUAT_IDENTITY},
                      .block = body->first_block + particle,
                      .turn_block = -1};
}

static Mat3 inverse_mass(const FrayBody *body, int block) {
    return m3_diagonal(1 / ((const Strand *)body)->rows.mass[block]);
}

const FrayBodyKind fray_strand_kind = {
    .type = FRAY_BODY_STRAND,
    .name = "strand",
    .destroy = destroy,
    .size = sizeof(Strand),
    .state = fray_strand_state,
    .measure = fray_strand_measure,
    .hash = hash_state,
    .apply_impulse = apply_impulse,
    .particle_count = particle_count,
    .particle = read_particle,
    .geometry = fray_strand_geometry,
    .raycast = fray_strand_raycast,
    .grip = grip,
    .cut = fray_strand_cut,
    .inverse_mass = inverse_mass,
    .release = fray_strand_release,
    .begin_frame = begin_frame,
    .predict = predict,
    .prepare = prepare,
    .parts = list_parts,
    .couplings = couplings,
    .assemble = assemble,
    .couple = fray_clamps_couple,
    .largest_turn = largest_turn,
    .correct = correct,
    .finish = finish,
    .rupture = fray_strand_rupture,
    .end_frame = end_frame,
};
