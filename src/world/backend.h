// Where a body is simulated. The solvers know a device only through the tables here, which the program
// installs, so the core builds and runs without one.
#pragma once

#include "world/body.h"

struct FrayStepping;

// A device's copy of one body. Each back end's own struct starts with this.
typedef struct FrayResident {
    const struct FrayDeviceSolver *solver;
    bool ahead; // it has changes that the body's own arrays lack
} FrayResident;

// What a device does for one type of body. A function without an error leaves its failure in the world.
typedef struct FrayDeviceSolver {
    // What the body now needs that this solver hasn't got, in words that follow "the gl back end lacks", or
    // NULL.
    const char *(*lacks)(FrayBody *body);
    // Whether the body is large enough to gain from a device.
    bool (*is_heavy)(const FrayBody *body);
    // Sets body->resident, and copies the state to the device.
    bool (*adopt)(FrayBody *body, FrayError *error);
    // Takes the body through one substep of the world, or if it has `sheet`, gets ready to.
    bool (*step)(FrayBody *body, const struct FrayStepping *stepping, FrayError *error);
    // Sets `sane` to whether all the frame's substeps were.
    bool (*end_frame)(FrayBody *body, bool *sane, FrayError *error);
    // Brings the body's own arrays up to date: all of them, or with a `particle` >= 0 at least that one's.
    bool (*fetch)(FrayBody *body, int particle, FrayError *error);
    // The caller has changed a particle in those arrays. May be NULL.
    bool (*store)(FrayBody *body, int particle, FrayError *error);
    // Of `count` particles, those whose new index is -1 have gone, and the rest have moved down. May be NULL.
    bool (*close_gaps)(FrayBody *body, const int *new_index, int count, FrayError *error);
    // Finds them without a fetch, or is false. May be NULL.
    bool (*bounds)(FrayBody *body, Bounds *bounds, FrayError *error);
    void (*release)(FrayResident *resident);
    const struct FraySheetSolver *sheet; // stands in for the kind's own; see solvers/cloth/lockstep.h
} FrayDeviceSolver;

typedef struct FrayDevice {
    // NULL for a type that it can't simulate.
    const FrayDeviceSolver *(*solver_for)(FrayBodyType type);
    // Whether there is a device, and one that isn't just the processor in disguise.
    bool (*is_hardware)(void);
} FrayDevice;

// For all worlds. NULL, as at the start, is none.
void fray_device_install(const FrayDevice *device);

// What the body's own setting and its world's come to.
FrayBackend fray_backend_wanted(const FrayWorld *world, const FrayBodyDef *def);
// Moves the body to where it should now run, as the world does before each frame. It fails only for a body
// that must run on GL and can't.
bool fray_backend_place(FrayBody *body, FrayError *error);
// FRAY_BACKEND_CPU or FRAY_BACKEND_GL.
FrayBackend fray_body_backend(const FrayBody *body);

// For solvers. These do nothing for a body on the CPU, and see FrayDeviceSolver.
void fray_resident_step(FrayBody *body, const struct FrayStepping *stepping);
void fray_resident_fetch(const FrayBody *body, int particle);
void fray_resident_store(FrayBody *body, int particle);
void fray_resident_close_gaps(FrayBody *body, const int *new_index, int count);

// For the world.
bool fray_resident_bounds(const FrayBody *body, Bounds *bounds);
// False if the body has left all bounds.
bool fray_resident_end_frame(FrayBody *body);
// Drops the device's copy, without a fetch.
void fray_resident_release(FrayBody *body);
// Where bodies run belongs to the run and not to the state, so a loaded world takes it from the one it
// replaces.
void fray_backend_inherit(FrayWorld *loaded, const FrayWorld *old);
