// The data of a strand, for the files of this folder.
//
// Row i of the table holds particle i, the segment that leaves it, and the joint between that segment and the
// one before. The last row of each piece has no segment. A closed strand's last segment returns to particle
// 0.
#pragma once

#include "base/columns.h"
#include "solvers/strand/strand.h"
#include "world/solver.h"

// A bilinear spring with a damper: a segment's length or a joint's twist against its force or torque.
typedef struct Law {
    double *stiffness, *yield;
    double *set;                    // the value at which it carries nothing; plastic flow moves it
    double *hardened;               // the greatest force at which it has flowed
    double *start, *carried, *flow; // value, force and branch when the substep began
    double *value;                  // measured at the latest iterate
    double *change;                 // of the value, to first order in the correction
    double *reached; // value + change, which unlike the next measurement has no error from the curved path
    double *force;   // at `reached`
    double *branch;  // 0 while elastic, or the sign of its plastic flow
} Law;

typedef struct Curvature {
    double *x, *y; // the turn across a joint, in the material axes of one of its sides
} Curvature;

// A joint bends and twists between two frames, a and b: two segments', or a segment's and a clamp's.
typedef struct Joints {
    double *live;
    double *bend; // N m per radian
    Curvature rest[2], start[2];
    Law twist;
    double *rest_twist; // as made, before any plastic flow
    double *rolled;     // how far b has rolled past a in this substep, to count whole turns by
    // The derivatives of the energy by the turn of b.
    Vec3Column twist_axis, gradient;
    Vec3Column moment; // the gradient by the last iteration's twisting torque, for the second derivatives
    SymColumn hessian;
    SymColumn cautious; // the Hessian with the iteration's caution
} Joints;

// What a segment's clamps add to the terms of its joints.
typedef struct ClampTerms {
    Vec3Column gradient, moment;
    SymColumn hessian;
} ClampTerms;

// The regions of chain shape matching, one about each particle.
typedef struct Regions {
    double *half_width, *twist_half_width;
    double *behind, *ahead; // how many particles it reaches each way
    double *share;          // the particle's mass over the number of regions that hold it
    Vec3Column rest_position;
    QuatColumn rest_frame;
    QuatColumn rotation; // with `offset`, the rigid motion that best fits the rest shape to the region
    Vec3Column offset;
} Regions;

typedef struct StrandTable {
    // Particles.
    Vec3Column start, position; // when the substep began, and at the latest iterate
    double *mass, *held;
    Vec3Column applied, wind; // for this frame
    Vec3Column push;          // the outside forces of this substep, gravity aside
    double *drag;             // 1/s
    Vec3Column delta;         // a copy of the system's correction or guess
    // Segments.
    double *live, *u_from, *u_to;
    double *length, *radius, *modulus_scale, *strength; // as made
    double *roll_inertia, *roll_push, *roll_delta;
    double *tension_limit, *torque_limit;
    double *euler_load;   // that buckles the stretch between the anchors on either side
    double *span_held;    // 1 if its span has no free end
    double *span_twist;   // between the clamps on either side
    double *clamp_row[2]; // 1 + the row of the clamp at each end, or 0
    QuatColumn start_frame, frame;
    Vec3Column tangent, turn;
    Law stretch;
    ClampTerms clamped;
    Joints joints;
    Regions regions;
} StrandTable;

// One side of an anchor that holds the strand's frame: a joint of half a segment's length.
typedef struct Clamp {
    FrayAnchor *anchor;
    int side;        // the segment's place in the joint: 0 (a) before the anchor, 1 (b) after it
    Quat rest_frame; // the anchor's, in the rest shape
    FrayGrip grip;   // at the latest iterate
    Vec3 torque;     // on the anchor
    double csm_twist_stiffness;
} Clamp;

typedef struct ClampTable {
    QuatColumn frame[2];
    Joints joints;
} ClampTable;

// How a correction turns the segments: the largest angle, and the length that it adds by doing so.
typedef struct Turning {
    double largest, lengthening;
} Turning;

typedef struct Strand {
    FrayBody body; // its block_count is the number of rows
    FrayStrandModel model;
    FrayStrandMaterial material;
    FrayTearLimits limits;
    bool closed, self_collision;
    bool can_tear;
    bool nudged; // in this substep
    double original_length, total_mass;
    double usual_length;       // of a segment, as made
    double calm_until;         // no tear comes before this time
    Turning turning;           // by the latest correction
    Vec3 last_force;           // the sum of those applied in the last frame
    double reel[2], reeled[2]; // at each end: the length to take in during this frame, and how much has been
    Vec3 last_reel;
    int widest_region;
    FrayColumns memory, clamp_memory;
    StrandTable rows;
    ClampTable clamp_rows;
    ARRAY(Clamp) clamps;
    ARRAY(FrayMotion) motion; // of each particle, with its segment's roll
} Strand;

extern const FrayBodyKind fray_strand_kind;

static inline int row_count(const Strand *strand) { return strand->memory.count; }
static inline int next_row(const Strand *strand, int i) { return i + 1 == row_count(strand) ? 0 : i + 1; }
// An open strand's last row has no segment, so wrapping round to it is harmless.
static inline int previous_row(const Strand *strand, int i) { return (i == 0 ? row_count(strand) : i) - 1; }
static inline bool has_segment(const Strand *strand, int i) { return strand->rows.live[i] != 0; }

static inline int clamp_segment(const Strand *strand, const Clamp *clamp) {
    return clamp->side ? clamp->anchor->particle : previous_row(strand, clamp->anchor->particle);
}

// The joint at one end of a segment. Its table is NULL at a free end.
typedef struct JointRef {
    const Joints *table;
    int row;
} JointRef;

static inline JointRef joint_of(const Strand *strand, int segment, int end) {
    int clamp = (int)strand->rows.clamp_row[end][segment], row = end ? next_row(strand, segment) : segment;
    if (clamp) return (JointRef){&strand->clamp_rows.joints, clamp - 1};
    return (JointRef){strand->rows.joints.live[row] != 0 ? &strand->rows.joints : NULL, row};
}

// A run of segments that twist passes along: from a clamp or free end to the next, or a whole free ring.
typedef struct Span {
    int first, count;
} Span;

// Start with a zeroed span. False after the last.
bool fray_strand_next_span(const Strand *strand, Span *span);

// How a law behaves in one substep.
typedef struct LawRates {
    double viscosity; // the damper's stiffness over the spring's
    double hardening; // the stiffness against plastic flow over the spring's
    bool both_ways;   // it yields to negative forces too
} LawRates;

LawRates fray_strand_rates(const Strand *strand, const FrayStep *step, bool twist);

// structure.c: the rows and what is derived from them.
bool fray_strand_reserve(Strand *strand, int count);
void fray_strand_refresh(Strand *strand);
// The part of that which follows from the segments' sizes.
void fray_strand_resize(Strand *strand);
// Takes out a free particle. The segment that is left is like the one before it (side 0) or after it.
void fray_strand_merge(Strand *strand, int particle, int kept_side);
// The twist of half a segment for a unit torque.
double fray_strand_half_compliance(const Strand *strand, int segment);
// The particle at a place, which is made if none is near. -1 when memory runs out.
int fray_strand_particle_at(Strand *strand, double u);
// Puts a particle into a segment and returns its row, or -1.
int fray_strand_split(Strand *strand, int segment, double fraction);
// Parts the two segments at a particle.
bool fray_strand_sever(Strand *strand, int particle);
double fray_strand_fraction(const Strand *strand, int segment, double u);

// clamp.c
void fray_clamps_gather(Strand *strand, const FrayStep *step);
void fray_clamps_load_segments(Strand *strand);
bool fray_clamps_couplings(const Strand *strand, FrayPairArray *pairs);
void fray_clamps_couple(FrayBody *body, const FrayIteration *iteration);
void fray_clamps_read_correction(Strand *strand, const FraySystem *system);
void fray_clamps_report(Strand *strand);
void fray_strand_release(FrayBody *body, FrayAnchor *anchor);

// buckle.c
void fray_strand_find_euler_loads(Strand *strand);
// Adds to the correction in `delta`. True while the strand has yet to buckle.
bool fray_strand_nudge(Strand *strand, const FrayIteration *iteration);

// winch.c
void fray_winch_begin_frame(Strand *strand);
void fray_winch_predict(Strand *strand, const FrayStep *step);

// csm.c
void fray_csm_refresh(Strand *strand);
void fray_csm_push(Strand *strand, const FrayStep *step);

// tear.c
double fray_strand_load(const Strand *strand, int segment, FrayTearCause *cause);
double fray_strand_torque(const Strand *strand, int segment);
bool fray_strand_cut(FrayBody *body, const FrayBlade *blade, FrayError *error);
bool fray_strand_rupture(FrayBody *body, const FrayStep *step);

// snapshot.c
void fray_strand_state(FrayBody *body, FrayArchive *archive);

// query.c
double fray_strand_segment_twist(const Strand *strand, int segment);
double fray_strand_strain(const Strand *strand, int segment);
double fray_strand_thinned_radius(const Strand *strand, int segment);
FrayMeasures fray_strand_measure(const FrayBody *body);
void fray_strand_geometry(const FrayBody *body, FrayGeometry *geometry);
bool fray_strand_raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit);

// The wide kernels. Those for joints take the columns of the frames on each side.
typedef struct JointBatch {
    const Joints *joints;
    QuatColumn frame[2];
    int count;
} JointBatch;

// The joints between segments, and those at clamps.
void fray_strand_batches(const Strand *strand, JointBatch batches[2]);

// Measures the twist, and with `keep`, takes the curvature as the next substep's start.
WIDE_DECLARE(void, fray_joints_measure, const JointBatch *batch, bool keep);
WIDE_DECLARE(void, fray_joints_linearize, const JointBatch *batch, LawRates rates, double caution);
// Takes `change`. Returns the error that is left from being on the wrong branch.
WIDE_DECLARE(double, fray_law_correct, const Law *law, int count, LawRates rates, double scale);
WIDE_DECLARE(void, fray_law_finish, const Law *law, int count, LawRates rates);
// Moves particles and frames by `scale` times the `delta` and `roll_delta` columns.
WIDE_DECLARE(void, fray_rod_advance, Strand *strand, double scale);

// Fills in `turn` and the laws' `change` from the `delta` and `roll_delta` columns.
WIDE_DECLARE(Turning, fray_rod_read_correction, Strand *strand);
WIDE_DECLARE(void, fray_rod_assemble, Strand *strand, const FrayIteration *iteration);
WIDE_DECLARE(void, fray_csm_fit_regions, Strand *strand);
// Pushes each particle towards its goal, with an acceleration of `rate` times the distance.
WIDE_DECLARE(void, fray_csm_pull, Strand *strand, double rate);
