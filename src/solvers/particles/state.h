// The data of a body of free particles, for its solvers and its painter.
#pragma once

#include "base/random.h"
#include "solvers/particles/particles.h"
#include "world/solver.h"

typedef struct ParticleTable {
    Vec3Column position, velocity;
    double *mass, *inverse_mass; // the second is 0 for a pinned particle
    double *radius;
    double *color;         // 0xBBGGRR in sRGB, or -1 for the body's
    double *birth, *death; // times; a particle that is due later in the frame waits where it is
} ParticleTable;

typedef struct Emitter {
    FrayEmitter def;
    int id;
    double owed;    // the fraction of a particle that the last frame left over
    Vec3 last_from; // its position in the last frame
} Emitter;

typedef struct Field {
    FrayForceField def;
    int id;
} Field;

// What an integrator keeps between its stages, by particle.
typedef struct StageTable {
    Vec3Column start_position, start_velocity;
    Vec3Column position_sum, velocity_sum;
    Vec3Column air;    // its velocity
    Vec3Column spring; // their force
} StageTable;

// A particle's path over one substep, before anything is in its way.
typedef struct Flight {
    int index;
    uint64_t marks; // of the obstacles that it comes near
    Vec3 start, start_velocity;
} Flight;

typedef ARRAY(Flight) FlightArray;

// A spring or angle as the latest stage found it.
typedef struct SpringSlope {
    Vec3 gradient[3];
    double resistance; // to the rate of its length or angle, in the implicit solve
} SpringSlope;

typedef struct Particles Particles;

struct Particles {
    FrayBody body;
    FrayParticlesDef def;
    ParticleTable rows;
    FrayColumns memory;
    ARRAY(Emitter) emitters;
    ARRAY(Field) fields;
    ARRAY(FraySpring) springs;
    int last_id;
    FrayRandom random;
    double next_death;
    uint64_t revision; // grows when rows that a device may hold are changed in bulk
    // For one frame.
    bool forced;      // `force` is in use
    Vec3Column force; // from custom fields
    FrayColumns force_memory;
    int first_unborn; // no particle before this one is waiting
    double theta; // Newmark's weight of a substep's end: 1/2, or more where springs are too stiff to follow
    bool lost;    // a particle has left all bounds
    int held;     // by the hand
    double held_mass; // its own, while it has another; otherwise 0
    // Scratch.
    StageTable stages; // only where springs or constraints join particles
    FrayColumns stage_memory;
    ARRAY(SpringSlope) slopes;
    IntArray new_index; // of each particle when some are removed, or -1
    struct Obstacles *obstacles;
    ARRAY(FlightArray) flights; // by chunk: those that may push another body
};

extern const FrayBodyKind fray_particles_kind;

static inline int particle_total(const Particles *particles) { return particles->memory.count; }

// With fewer, threads cost more than they save.
static inline int threads_for_particles(int count) { return count >= 16384 ? fray_threads() : 1; }

// The body's particles, with the table up to date. A device keeps positions, velocities, radii and colours.
static inline Particles *particles_of(const FrayBody *body) {
    fray_resident_fetch(body, -1);
    return (Particles *)body;
}

// table.c
bool fray_particles_reserve(Particles *particles, double count, FrayError *error);
// There must be room.
void fray_particles_append(Particles *particles, const FrayParticle *particle, double birth);
// Removes the particles whose time has come.
void fray_particles_bury(Particles *particles, double time);

// touch.c
void fray_particles_pull(FrayBody *body, const FrayPull *pull, double dt);
void fray_particles_end_pull(Particles *particles);
bool fray_particles_cut(FrayBody *body, const FrayBlade *blade, FrayError *error);

// emitter.c: adds the particles that are due in the frame that begins now.
bool fray_particles_emit(Particles *particles, double dt, FrayError *error);

// field.c: fills `force` for the frame that begins now. False when memory runs out.
bool fray_particles_ask_fields(Particles *particles, double dt);

// snapshot.c
void fray_particles_state(FrayBody *body, FrayArchive *archive);
