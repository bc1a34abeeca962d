// The solvers of the gl back end, and the bodies that they keep on the device.
#pragma once

#include "gl/points.h"
#include "world/backend.h"
#include "world/solver.h"

// Offers the back end to every world. It starts no context until a body needs one.
void fray_gl_install(void);

// The points of a resident body of free particles, up to date, to draw or change. NULL on failure.
FrayGlPoints *fray_gl_particle_points(FrayBody *body, FrayError *error);

// How a kernel reaches the particles of a body that doesn't keep them on the device as points.
typedef struct FrayGlVisit {
    FrayGlPoint (*get)(const FrayBody *body, int index);
    void (*put)(FrayBody *body, int index, const FrayGlPoint *point);
} FrayGlVisit;

extern const FrayGlVisit fray_gl_particle_visit, fray_gl_cloth_visit;
extern const FrayDeviceSolver fray_gl_particle_solver, fray_gl_cloth_solver;

// For a solver's end_frame.
bool fray_gl_judge(const FrayBody *body, FrayGlStatus status, bool *sane, FrayError *error);
