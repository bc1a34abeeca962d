// The stepper that takes all of a world's sheets through the same inner substeps, inside the contact layer's
// loop. Any kind of body whose surface fills a FraySheet can join: it names fray_sheet_stepper as its
// `stepper` and a FraySheetSolver as its `stepper_data`.
#pragma once

#include "solvers/cloth/contact/contact.h"

// Threads that make a call together. Results must not depend on their count.
typedef struct FrayTeam {
    int index, count;
} FrayTeam;

static inline void team_wait(FrayTeam team) {
    if (team.count == 1) return;
#pragma omp barrier
}

// Where one thread's share of some items begins; index + 1 gives its end.
static inline int team_share(FrayTeam team, int index, int items) {
    return (int)((int64_t)items * index / team.count);
}

// One inner substep.
typedef struct FrayInnerStep {
    const FrayStep *step; // the world's
    double h;
    int index, count; // within the world's substep
    bool first, last; // of a run: between runs, contact reads and may change positions and velocities
    bool touching;    // contact may change velocities in it
} FrayInnerStep;

typedef struct FraySheetSolver {
    // Starts a substep of the world: fills in the view, and returns the longest inner substep that it can
    // take. Negative when memory runs out.
    double (*begin)(FrayBody *body, const FrayStep *step, FraySheet *sheet);
    // Puts all forces into the velocities. It may run beside other bodies' calls, as may `move`.
    void (*accelerate)(FrayBody *body, const FrayInnerStep *inner, FrayTeam team);
    // Then pins, ties and the like change velocities, one body at a time. Contact comes after that.
    void (*constrain)(FrayBody *body, const FrayInnerStep *inner);
    // For a body that offered ties in `constrain`, once they are solved.
    void (*follow)(FrayBody *body);
    // x += h v
    void (*move)(FrayBody *body, const FrayInnerStep *inner, FrayTeam team);
} FraySheetSolver;

extern const FrayStepper fray_sheet_stepper;

// A body that needs more inner substeps than these in a second is beyond help.
static const double FRAY_MOST_INNER_RATE = 2e7;
