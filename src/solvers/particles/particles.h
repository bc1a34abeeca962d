// Free particles, with emitters, springs and force fields. Indices start at 0, and callers check their range.
#pragma once

#include "base/columns.h"
#include "geometry/shape.h"
#include "world/body.h"

typedef enum FrayIntegrator {
    FRAY_INTEGRATOR_NEWMARK, // with implicit springs and drag
    FRAY_INTEGRATOR_EULER,
    FRAY_INTEGRATOR_SYMPLECTIC,
    FRAY_INTEGRATOR_MIDPOINT,
    FRAY_INTEGRATOR_RK4
} FrayIntegrator;

// In the order of the enum, and ending in NULL.
extern const char *const fray_integrator_names[];

enum { FRAY_MAX_PARTICLES = 50000000 };

typedef struct FrayParticle {
    Vec3 position, velocity;
    Vec3 color;      // sRGB; a negative x takes the body's
    double mass;     // > 0
    double radius;   // > 0
    double lifetime; // what is left of it; may be INFINITY
    bool pinned;     // no force acts on it, so it keeps its velocity
} FrayParticle;

typedef struct FrayParticlesDef {
    FrayBodyDef body;
    FrayIntegrator integrator;
    int substeps;                  // within each of the world's, >= 1
    double mass, radius, lifetime; // of a particle that isn't given its own
    double drag;                   // N s/m on each particle, against its velocity through the wind
    double friction, restitution;
} FrayParticlesDef;

// Where new particles appear, and how they differ from one another.
typedef struct FrayEmitter {
    FrayParticle particle;
    double rate; // a second
    bool fills;  // they appear throughout `shape`, about the particle's position
    FrayShape shape;
    Quat rotation;       // of the shape
    double spread;       // half the angle of the cone of their velocities
    double speed_spread; // these two are fractions, either way
    double lifetime_spread;
    Vec3 other_color; // colours are drawn between the particle's and this; a negative x is none
} FrayEmitter;

// Between two particles, or the angle at the second of three.
typedef struct FraySpring {
    int count, particle[3];
    double rest;               // m or rad; NAN takes it from the particles as they are
    double stiffness, damping; // N/m and N s/m, or N m/rad and N m s/rad
} FraySpring;

// What FrayCallbacks.field gets, once a frame. It adds to `force`, which then acts all through the frame.
// Taken at position + lead * velocity, forces make a leapfrog step and so keep an orbit's energy.
typedef struct FrayFieldArrays {
    int count;
    double time, lead;
    Vec3Column position, velocity, force;
    const double *mass, *birth;
} FrayFieldArrays;

typedef enum FrayFieldKind { FRAY_FIELD_ATTRACTOR, FRAY_FIELD_VORTEX, FRAY_FIELD_CUSTOM } FrayFieldKind;

// At an offset d from the centre, and with s = |d|^2 + core^2, an attractor's acceleration is
// -strength d / s^1.5. A vortex's is strength (axis x d) / s, with d taken from the axis.
typedef struct FrayForceField {
    FrayFieldKind kind;
    Vec3 center, axis;
    double strength, core;
} FrayForceField;

FrayParticlesDef fray_particles_def(void);
// It starts with no particles.
FrayBody *fray_particles_create(FrayWorld *world, const FrayParticlesDef *def, FrayError *error);
// `drag`, `friction`, `restitution` and `integrator` may be changed in place.
FrayParticlesDef *fray_particles_settings(FrayBody *body);

// A particle at the origin with the body's defaults.
FrayParticle fray_particles_default(const FrayBody *body);
bool fray_particles_add(FrayBody *body, const FrayParticle *particle, FrayError *error);
FrayParticle fray_particles_get(const FrayBody *body, int index);
void fray_particles_set(FrayBody *body, int index, const FrayParticle *particle);
// Its springs and constraints go too, and later particles move down. The same happens when one dies.
void fray_particles_delete(FrayBody *body, int index);

// Emitters and fields have ids above 0. Adding returns 0 on failure. A pointer is NULL once the thing has
// been removed, and otherwise lasts until the next is added or removed; a field may be changed through it.
FrayEmitter fray_emitter_def(const FrayBody *body);
int fray_particles_add_emitter(FrayBody *body, const FrayEmitter *emitter, FrayError *error);
const FrayEmitter *fray_particles_emitter(FrayBody *body, int id);
void fray_particles_set_emitter(FrayBody *body, int id, const FrayEmitter *emitter);
void fray_particles_remove_emitter(FrayBody *body, int id);
// Adds `count` particles at once, as an emitter would. It need not be one of the body's.
bool fray_particles_burst(FrayBody *body, const FrayEmitter *emitter, int count, FrayError *error);

int fray_particles_add_field(FrayBody *body, const FrayForceField *field, FrayError *error);
FrayForceField *fray_particles_field(FrayBody *body, int id);
void fray_particles_remove_field(FrayBody *body, int id);

bool fray_particles_add_spring(FrayBody *body, FraySpring spring, FrayError *error);
const FraySpring *fray_particles_springs(const FrayBody *body, int *count);
