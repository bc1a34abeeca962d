// The world's own data, for the files of this folder.
#pragma once

#include "world/callbacks.h"
#include "world/contact.h"
#include "world/stepper.h"

// Things that outside code refers to by id. A slot's generation changes when its thing goes.
typedef struct FraySlot {
    void *thing;
    uint32_t generation;
    int next_free;
} FraySlot;

typedef struct FraySlots {
    ARRAY(FraySlot) list;
    int free_plus_one;
} FraySlots;

// A stretch of one of FrayIslands' lists.
typedef struct FraySpan {
    int first, count;
} FraySpan;

typedef enum FrayMember {
    FRAY_MEMBER_BODY,
    FRAY_MEMBER_BLOCK,
    FRAY_MEMBER_ANCHOR,
    FRAY_MEMBER_CONTACT,
    FRAY_MEMBER_COUNT
} FrayMember;

typedef enum FrayOutcome { FRAY_SOLVED, FRAY_STRAYED, FRAY_UNSOLVED, FRAY_BROKEN } FrayOutcome;

// Bodies that anchors and contacts join, which are solved together and apart from all others.
typedef struct FrayIsland {
    FraySpan members[FRAY_MEMBER_COUNT];
    FrayOutcome outcome;
    int iterations;
} FrayIsland;

typedef struct FrayIslands {
    ARRAY(FrayIsland) list;
    IntArray members[FRAY_MEMBER_COUNT]; // indices, island by island
    IntArray island_of_block, parents;
    FrayPairArray couplings,
        analyzed; // `analyzed` holds the contacts' couplings that the system has room for
    bool stale;   // bodies or anchors have changed since then
} FrayIslands;

enum { FRAY_MAX_HALVINGS = 5 };

typedef struct FrayGustWave {
    Vec3 wavenumber, direction;
    double phase, frequency;
} FrayGustWave;

typedef struct FrayHand {
    FrayBodyId body;
    FrayPull pull;
    Vec3 local; // the held point of a body without particles, in its coordinates
} FrayHand;

// One direction in which a proxy moves or turns.
typedef struct FrayTieRow {
    int response;            // where its island's matrix starts
    double offered, impulse; // in this inner substep, if the proxies kept to their paths
    double booked;           // how much of the proxy's impulse the ties have allowed for
    double speed;            // off its path
} FrayTieRow;

typedef struct FraySteppers {
    const FrayStepper *stepper[FRAY_PUSHER_COUNT]; // NULL until the world has had one of its bodies
    void *shared[FRAY_PUSHER_COUNT];
    bool pushed; // some islands are to be solved again
    // Of the one that is running.
    ARRAY(FrayBody *) bodies;
    ARRAY(FrayPart) parts;
    ARRAY(FrayYield) yields;
    ARRAY(FrayProxy) proxies;
    ARRAY(FrayTieRow) rows;
    ARRAY(double) response; // of the rows' speeds to their impulses
} FraySteppers;

struct FrayWorld {
    FrayWorldDef def;
    FrayWind wind;
    FrayGustWave gusts[FRAY_GUST_WAVES];
    FraySlots body_slots, anchor_slots;
    ARRAY(FrayBody *) bodies; // in the order of creation
    ARRAY(FrayAnchor *) anchors;
    ARRAY(FrayEvent) events;
    int next_event;
    int64_t frame;
    int halvings;      // of the substep, as the last one was taken
    int easy_substeps; // in a row since then
    double last_h;
    FraySystem system;
    FrayCollision collision;
    FrayIslands islands;
    FrayHand hand;
    ARRAY(FrayLoadedPoint) noted_contacts;
    FraySteppers steppers;
    FrayStats stats;
    FrayCallbacks callbacks;
    FrayError failure;
};

bool fray_slots_add(FraySlots *slots, void *thing, uint32_t *index, uint32_t *generation);
void *fray_slots_find(const FraySlots *slots, uint32_t index, uint32_t generation);
void fray_slots_remove(FraySlots *slots, uint32_t index);

void fray_wind_seed(FrayWorld *world);

bool fray_anchor_couplings(const FrayAnchor *anchor, FrayPairArray *pairs);
void fray_anchor_predict(FrayAnchor *anchor);
void fray_anchor_assemble(FrayAnchor *anchor, const FrayIteration *iteration);
// Reads the correction, before the bodies take it. Returns the error that is left.
double fray_anchor_correct(FrayAnchor *anchor, const FrayIteration *iteration);
void fray_anchor_finish(FrayAnchor *anchor, const FrayStep *step);
void fray_anchor_end_frame(FrayAnchor *anchor);

void fray_hand_begin_frame(FrayWorld *world);
// For the body that is held.
void fray_hand_assemble(FrayBody *body, const FrayIteration *iteration);

void fray_joint_assemble(FrayAnchor *anchor, const FrayIteration *iteration);
double fray_joint_correct(FrayAnchor *anchor, const FrayIteration *iteration);
void fray_joint_finish(FrayAnchor *anchor, const FrayStep *step);
// Lists the pairs of bodies that joints keep from touching. False when memory runs out.
bool fray_joints_index(const FrayWorld *world, FrayKeyMap *apart);

// Sorts bodies, anchors and contacts into islands and lays out the system. False when memory runs out.
// A layout serves for as long as it has room for the contacts, but each frame starts with one that depends on
// nothing but the state.
bool fray_islands_build(FrayWorld *world, bool new_frame);
void fray_islands_free(FrayIslands *islands);
// Runs Newton's method on every island that isn't settled, and returns the worst outcome.
FrayOutcome fray_islands_solve(FrayWorld *world, const FrayStep *step, int pass);
// Leaves an island's matrix factored for fray_system_substitute, as it is at the solution. It is then to be
// cleared, and the island solved again.
bool fray_island_factor(FrayWorld *world, const FrayStep *step, int index);

// Those that return a bool are false when memory runs out.
bool fray_steppers_run(FrayWorld *world, const FrayStep *step);
void fray_steppers_free(FraySteppers *steppers);
void fray_pushes_begin(FrayWorld *world);
void fray_pushes_assemble(const FrayBody *body, const FrayIteration *iteration);
void fray_pushes_state(FrayBody *body, FrayArchive *archive);
// A block's account, to be changed. NULL when memory runs out.
FrayPush *fray_push_on(FrayBody *body, int block);
// Makes the yields of loaded rigid bodies as stiff as what holds them.
void fray_yields_hold(FrayWorld *world, const FrayStep *step);
bool fray_ties_number(FraySteppers *steppers);
// Reads the system's `delta` as the answer to a unit of force along one of a proxy's axes.
void fray_ties_measure(FrayWorld *world, const FrayProxy *pushed, int axis, double scale);
bool fray_proxies_open(FrayWorld *world, const FrayStep *step, const FrayStepper *stepper);
bool fray_proxies_close(FrayWorld *world, const FrayStep *step, FrayPusher pusher);
