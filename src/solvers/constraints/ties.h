// What the steppers need of the constraints. Those that return a bool, except the first, are false when
// memory runs out.
#pragma once

#include "solvers/cloth/lockstep.h"
#include "solvers/particles/recoil.h"

// Whether constraints hold any of these free particles, and so take the body through its substeps.
bool fray_constraints_hold(const FrayBody *body);
// Whether any has a point on the body, of whatever kind. It may be asked between frames.
bool fray_constraints_involve(const FrayBody *body);
// Follows the particles of a body to their new indices; -1 is gone.
void fray_constraints_map(const FrayBody *body, const int *new_index);

// For the stepper of particles: a whole substep, unless the stepper of sheets has it.
bool fray_constraints_step(const FrayStepping *stepping, Recoils *recoils);

// For the stepper of sheets. If a constraint holds a sheet, they all run in its inner substeps, just before
// contact. The first call returns the longest that those may be, or a negative number.
double fray_constraints_join(const FrayStepping *stepping, FraySheet *sheets, int sheet_count);
void fray_constraints_inner(FrayWorld *world, const FrayInnerStep *inner);
bool fray_constraints_leave(const FrayStepping *stepping);
