// A world of bodies, advanced one frame at a time. Units are SI and +y is up.
//
// Callers keep single values within the ranges that the comments give; the core checks how they combine.
#pragma once

#include "base/error.h"
#include "base/vec.h"
#include <stdint.h>

typedef struct FrayWorld FrayWorld;
typedef struct FrayBody FrayBody;

// Outlives its body safely: a pointer may be used until the next removal, an id for ever. Zero is no body.
typedef struct FrayBodyId {
    uint32_t index, generation;
} FrayBodyId;

// Where bodies are simulated; see world/backend.h.
typedef enum FrayBackend { FRAY_BACKEND_AUTO, FRAY_BACKEND_CPU, FRAY_BACKEND_GL } FrayBackend;

extern const char *const fray_backend_names[]; // ends in NULL

typedef struct FrayWorldDef {
    double fps; // frames a simulated second, > 0
    Vec3 gravity;
    double damping; // 1/s, >= 0
    int substeps;   // the least number a frame; 0 lets the engine choose
    int seed;
    FrayBackend backend; // for bodies that leave theirs at auto
    bool cpu_only;       // whatever they ask for
} FrayWorldDef;

// Moving air, which drags on strands and rigid bodies. A new world has no air.
typedef struct FrayWind {
    Vec3 velocity;
    double gust;      // the size of the gusts as a fraction of the speed, >= 0
    double gust_size; // m, > 0
    double density;   // kg/m^3; 0 is a vacuum
} FrayWind;

typedef enum FrayTearCause {
    FRAY_TEAR_TENSION,
    FRAY_TEAR_TWIST,
    FRAY_TEAR_STRAIN,
    FRAY_TEAR_RULE,
    FRAY_TEAR_CUT
} FrayTearCause;

// Ends in NULL.
extern const char *const fray_tear_cause_names[];

typedef enum FrayEventKind { FRAY_EVENT_TEAR, FRAY_EVENT_CONTACT, FRAY_EVENT_BREAK } FrayEventKind;

typedef struct FrayEvent {
    FrayEventKind kind;
    FrayBodyId body;
    double time;
    Vec3 position;
    // A tear.
    FrayTearCause cause;
    double u, tension;
    // A contact: two bodies that were apart have come to touch.
    FrayBodyId other;
    Vec3 normal;  // from `other` towards `body`
    double speed; // of their approach
    // A constraint has broken, with `tension` as its force.
    int constraint;
} FrayEvent;

typedef struct FrayRayHit {
    FrayBodyId body;
    Vec3 position, normal;
    double distance;
    double u; // the place on a strand, or -1
} FrayRayHit;

typedef enum FrayStage {
    FRAY_STAGE_PREDICT,
    FRAY_STAGE_COLLIDE,
    FRAY_STAGE_ORDER,
    FRAY_STAGE_SOLVE,
    FRAY_STAGE_INNER, // the bodies that step themselves
    FRAY_STAGE_FINISH,
    FRAY_STAGE_COUNT
} FrayStage;

extern const char *const fray_stage_names[FRAY_STAGE_COUNT];

// Totals since the world was made, except `contacts`.
typedef struct FrayStats {
    double stage_seconds[FRAY_STAGE_COUNT];
    double step_seconds;
    int64_t substeps, iterations;
    int64_t device_substeps; // counted once for each body that took them on a device
    int contacts;            // points that carried load in the last substep
} FrayStats;

FrayWorldDef fray_world_def(void);
FrayWorld *fray_world_create(const FrayWorldDef *def, FrayError *error);
void fray_world_destroy(FrayWorld *world);
const FrayWorldDef *fray_world_settings(const FrayWorld *world);
void fray_world_set_gravity(FrayWorld *world, Vec3 gravity);
void fray_world_set_damping(FrayWorld *world, double damping);

// Still air at sea level.
FrayWind fray_wind_def(void);
void fray_world_set_wind(FrayWorld *world, FrayWind wind);
Vec3 fray_world_wind_at(const FrayWorld *world, Vec3 position);

// Advances one frame. After FRAY_ERROR_DIVERGED, which names the body and frame, every later step fails too.
bool fray_world_step(FrayWorld *world, FrayError *error);
int64_t fray_world_frame(const FrayWorld *world);
double fray_world_time(const FrayWorld *world);
uint64_t fray_world_hash(const FrayWorld *world);
const FrayStats *fray_world_stats(const FrayWorld *world);

// Takes the oldest waiting event. Its bodies may have been removed since.
bool fray_world_next_event(FrayWorld *world, FrayEvent *event);

// The nearest body within `range` along a unit direction, other than `ignored`, which may be NULL.
bool fray_world_raycast(const FrayWorld *world, Vec3 origin, Vec3 direction, double range,
                        const FrayBody *ignored, FrayRayHit *hit);

// NULL once the body has been removed.
FrayBody *fray_world_body(const FrayWorld *world, FrayBodyId id);
// The bodies in the order of their creation, from 0.
int fray_world_body_count(const FrayWorld *world);
FrayBody *fray_world_body_at(const FrayWorld *world, int index);
