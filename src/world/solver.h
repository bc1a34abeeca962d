// What a solver gives the world, and what it gets back while a substep is solved.
#pragma once

#include "base/archive.h"
#include "world/anchor.h"
#include "world/backend.h"
#include "world/body.h"
#include "world/geometry.h"
#include "world/hand.h"
#include "world/joint.h"
#include "world/part.h"
#include "world/point.h"

// A substep being tried. If it fails to converge it is tried again, shorter, so bodies keep their starting
// state untouched until `finish`.
typedef struct FrayStep {
    FraySystem *system;
    double h;        // its length in seconds
    double nominal;  // the length of a substep that hasn't been halved
    double from, to; // its ends, as fractions of the frame
    double time;     // at its end
    Vec3 gravity;
    double damping;
} FrayStep;

// One Newton iteration of an island.
typedef struct FrayIteration {
    const FrayStep *step;
    int count;      // of those before it in this substep
    double beta;    // the weight of the substep's end: 1 for backward Euler, about 2/3 for BDF2
    double caution; // 0 for exact second derivatives; from 1 up, enough is added to make them convex
    double scale;   // the share of the correction that is taken
} FrayIteration;

// The motion of one block: BDF2 needs the last substep's averages as well as the velocity.
typedef struct FrayMotion {
    Quad velocity, mean_velocity, mean_acceleration;
} FrayMotion;

// The velocity at the end of the substep, given the move.
static inline Quad motion_velocity(const FrayMotion *motion, Quad move, double h, double beta) {
    return (move * (1 / h) - (1 - beta) * motion->mean_velocity) * (1 / beta);
}

// The acceleration that the forces must supply for a move, with the scene's damping and `drag` (1/s, about
// the starting velocity) included; `slope` is its derivative.
static inline Quad motion_demand(const FrayMotion *motion, Quad move, const FrayIteration *iteration,
                                 double drag, double *slope) {
    double h = iteration->step->h, beta = iteration->beta, rate = 1 / (beta * h);
    Quad velocity = motion_velocity(motion, move, h, beta);
    *slope = (rate + drag + iteration->step->damping) * rate;
    return (velocity - motion->velocity) * (rate + drag) + velocity * iteration->step->damping -
           motion->mean_acceleration * ((1 - beta) / beta);
}

static inline void motion_finish(FrayMotion *motion, Quad move, double h, double beta) {
    Quad velocity = motion_velocity(motion, move, h, beta);
    *motion = (FrayMotion){velocity, move * (1 / h), (velocity - motion->velocity) * (1 / h)};
}

static inline void motion_kick(FrayMotion *motion, Quad change) {
    motion->velocity += change;
    motion->mean_velocity += change;
}

typedef struct FrayMeasures {
    double mass, energy;
    Vec3 center, velocity, angular_momentum;
    Bounds bounds;
} FrayMeasures;

// Sums point masses. `center` and `velocity` stay weighted by mass until measures_finish.
static inline void measures_add(FrayMeasures *sum, double mass, Vec3 position, Vec3 velocity) {
    sum->mass += mass;
    sum->energy += 0.5 * mass * v3_dot(velocity, velocity);
    sum->center = v3_madd(sum->center, position, mass);
    sum->velocity = v3_madd(sum->velocity, velocity, mass);
    sum->angular_momentum = v3_madd(sum->angular_momentum, v3_cross(position, velocity), mass);
    sum->bounds = bounds_add(sum->bounds, position);
}

static inline void measures_finish(FrayMeasures *sum) {
    sum->center = v3_scale(sum->center, 1 / sum->mass);
    sum->velocity = v3_scale(sum->velocity, 1 / sum->mass);
}

// A place on a body where an anchor takes hold, at the latest iterate.
typedef struct FrayGrip {
    Pose pose;            // of the body, or of the particle
    Vec3 turn;            // how far it has turned in this substep
    int block;            // of its move, or -1 if nothing can push it
    int turn_block;       // of its turn, or -1
    double mass, inertia; // of a body that turns; the least of its moments
} FrayGrip;

// See world/stepper.h.
typedef struct FrayStepper FrayStepper;
typedef struct FrayPush FrayPush;
typedef struct FrayProxy FrayProxy;

// Entries that a kind has no use for are NULL.
typedef struct FrayBodyKind {
    FrayBodyType type;
    const char *name;
    void (*destroy)(FrayBody *body);
    size_t size; // of the solver's own struct
    // Lists all that one frame hands to the next, for snapshots; see world/fields.h. It also stands in for
    // `hash`.
    void (*state)(FrayBody *body, FrayArchive *archive);

    FrayMeasures (*measure)(const FrayBody *body);
    // For a kind that leaves it out of `measure`, because it takes long to find.
    double (*elastic_energy)(const FrayBody *body);
    uint64_t (*hash)(const FrayBody *body, uint64_t hash);
    void (*apply_impulse)(FrayBody *body, Vec3 impulse);
    int (*particle_count)(const FrayBody *body);
    void (*particle)(const FrayBody *body, int index, Vec3 *position, Vec3 *velocity);
    // Describes the body for export. Without it, the body is its particles.
    void (*geometry)(const FrayBody *body, FrayGeometry *geometry);
    // Fills in `hit` if the ray meets the body nearer than hit->distance.
    bool (*raycast)(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit);
    FrayGrip (*grip)(const FrayBody *body, int particle);
    // Lets the hand act on a particle during the coming frame. Without it, the hand pulls through `grip`, or
    // lacking that moves the whole body by impulses.
    void (*pull)(FrayBody *body, const FrayPull *pull, double dt);
    // Parts the body wherever it passes through the blade.
    bool (*cut)(FrayBody *body, const FrayBlade *blade, FrayError *error);
    // Or the inverse inertia, of one of its own blocks from 0, in world axes.
    Mat3 (*inverse_mass)(const FrayBody *body, int block);
    // An anchor that held the body, or was tied to it, has gone.
    void (*release)(FrayBody *body, FrayAnchor *anchor);

    // For a body that has no blocks and steps itself, just before `finish`.
    const FrayStepper *stepper;
    const void *stepper_data;

    // The stages of a frame, in order. Those from `predict` to `finish` run for each substep.
    void (*begin_frame)(FrayBody *body, double dt);
    // Coasts to a first guess, and writes it, the coasting move and the leeway into the system.
    void (*predict)(FrayBody *body, const FrayStep *step);
    // Runs once every body has its guess, for what depends on other bodies.
    void (*prepare)(FrayBody *body, const FrayStep *step);
    // Lists the pieces that can touch, at most max(1, block_count), and returns how many.
    int (*parts)(FrayBody *body, FrayPart *parts);
    // Appends the pairs of blocks that `assemble` and `couple` will join.
    bool (*couplings)(const FrayBody *body, FrayPairArray *pairs);
    // Adds forces and their derivatives to the body's own blocks; bodies do this in parallel.
    void (*assemble)(FrayBody *body, const FrayIteration *iteration);
    // Adds those that reach other bodies' blocks.
    void (*couple)(FrayBody *body, const FrayIteration *iteration);
    // The largest angle through which the correction would turn any piece.
    double (*largest_turn)(FrayBody *body, const FraySystem *system);
    // Takes the correction. Returns the error that is left, where 1 is just small enough.
    double (*correct)(FrayBody *body, const FrayIteration *iteration);
    // Makes the iterate the state. False if that isn't finite and of a sane size.
    bool (*finish)(FrayBody *body, const FrayStep *step);
    // Tears what is overloaded. False when memory runs out.
    bool (*rupture)(FrayBody *body, const FrayStep *step);
    void (*end_frame)(FrayBody *body);
} FrayBodyKind;

// The first member of every solver's own body struct.
struct FrayBody {
    const FrayBodyKind *kind;
    FrayWorld *world;
    FrayBodyId id;
    FrayBodyDef def;
    struct FrayResident *resident; // its copy on a device, or NULL; see world/backend.h
    int block_count;               // the solver keeps this up to date; 0 for a body that nothing can push
    int first_block;
    int island;
    int anchor_count;       // that hold it or hang from it
    int rough_substeps;     // how many more substeps use backward Euler, which doesn't ring after a shock
    double beta, caution;   // as its island was last solved
    bool converged;         // its island is solved, though the contacts may need checking
    bool settled;           // its island is solved and needs no more checks
    bool slipped;           // its material has moved past its anchors
    bool reshaped;          // it is new or its parts were renumbered, so its contacts have no past
    ARRAY(FrayPush) pushes; // by block, or empty while no stepper pushes it
};

typedef struct FrayHingeState {
    double motor_torque;
    int slipping; // 0 while the motor keeps its speed, or the sign of the torque that it gives in vain
    int stopped;  // the limit that it presses on: -1 for the lower, or 0
} FrayHingeState;

// What makes an anchor a joint.
typedef struct FrayJoint {
    bool exists, collide;
    FrayJointKind kind;
    double stiffness; // against turning
    double limits[2];
    FrayMotor motor;
    double angle, speed;
    FrayHingeState carried;
    // As the latest iteration found them.
    FrayHingeState trial;
    double trial_angle;
    Vec3 axis, torque;
    Mat3 slope;
} FrayJoint;

// An anchor holds a particle of `body` to a point that is fixed on `holder`, or in space.
struct FrayAnchor {
    FrayAnchorId id;
    FrayBody *body, *holder;
    int particle, holder_particle;
    bool holds_frame;
    double stiffness;
    Pose local; // in the holder's coordinates, as the frame began
    Pose held;  // the point and frame on a rigid body, in its coordinates
    FrayJoint joint;
    Vec3 target;        // where local.position will be when the frame ends
    double turn;        // about the local z axis, during the frame
    Vec3 force, torque; // on the anchor, after the last substep
    // As the latest iteration found them.
    FrayPoint points[2];
    Vec3 stretch, trial_force;
    FrayProxy *proxy; // of the holder, while the held body's stepper runs
};

// Adds a zeroed body of `size` bytes to the world.
FrayBody *fray_body_create(FrayWorld *world, const FrayBodyKind *kind, const FrayBodyDef *def, size_t size,
                           FrayError *error);
// Call after anything that changes the forces on a body abruptly. An impact takes one substep to touch and
// one to stop, and BDF2 needs one more that is free of it to look back on.
static inline void body_jolt(FrayBody *body) { body->rough_substeps = 3; }
// Jolts the body if a force that its script applies differs much from the last frame's.
static inline void body_compare_force(FrayBody *body, Vec3 *last, Vec3 force) {
    if (v3_distance(*last, force) > 0.25 * max_of(v3_length(*last), v3_length(force))) body_jolt(body);
    *last = force;
}
// Call after changing a body's blocks or couplings.
void fray_body_reshape(FrayBody *body);

// Whether a state is still believable: within 100,000 km of the origin and below 1,000 km/s.
static inline bool state_is_sane(Vec3 position, Quad velocity) {
    Quad squared = velocity * velocity;
    return v3_dot(position, position) < 1e16 && squared[0] + squared[1] + squared[2] < 1e12 &&
           isfinite(squared[3]);
}

bool fray_world_emit(FrayWorld *world, FrayEvent event);
double fray_world_air_density(const FrayWorld *world);
// The one body of type FRAY_BODY_HIDDEN, or NULL. It stays last among the bodies.
FrayBody *fray_world_hidden_body(const FrayWorld *world);
// Fill it in from `begin_frame` to end the run.
FrayError *fray_world_failure(FrayWorld *world);

// During this frame the wind is `mean` plus amplitude sin(wavenumber . position + phase) for each gust.
typedef struct FrayGust {
    Vec3 amplitude, wavenumber;
    double phase;
} FrayGust;

enum { FRAY_GUST_WAVES = 6 };

// Returns how many there are.
int fray_world_gusts(const FrayWorld *world, Vec3 *mean, FrayGust gusts[FRAY_GUST_WAVES]);

// Takes the anchor's body, holder, particles, holds_frame and stiffness from `def`, and its place from
// `pose`.
FrayAnchor *fray_anchor_create(const FrayAnchor *def, Pose pose, FrayError *error);
// The anchor's own pose, turn and blocks at the end of the substep.
FrayGrip fray_anchor_grip(const FrayAnchor *anchor, const FrayStep *step);
// Keeps anchors on their particles when those from `particle` on are renumbered by `shift`.
void fray_anchors_renumber(FrayBody *body, int particle, int shift);
// Sets a flag for each particle: whether an anchor holds it or is tied to it.
void fray_anchors_mark(const FrayBody *body, double *held);
