// One substep of a run of particles, in free flight.
#pragma once

#include "solvers/particles/state.h"

// The same for every particle of a body.
typedef struct Surroundings {
    double h, time; // the substep's length and end
    Vec3 gravity;
    double damping, drag;
    double air_drag; // times radius squared and speed, in N s/m
    Vec3 wind;
    FrayGust gusts[FRAY_GUST_WAVES];
    int gust_count;
    const Field *fields;
    int field_count;
    double theta;
} Surroundings;

// The columns start at the run's first particle. A run that isn't the body's last is a whole number of lanes.
typedef struct Run {
    const Surroundings *around;
    int first, count;
    ParticleTable rows;
    StageTable stages;
    Vec3Column force; // NULL without custom fields
    bool joined;      // it is a whole body that has springs or constraints
    bool sprung;      // stages.spring is in use
    bool waiting;     // some aren't born yet
} Run;

// A stage of a Runge-Kutta method that uses only the slope before it.
typedef struct Stage {
    double reach;  // of the next stage, as a fraction of the substep; 0 after the last
    double weight; // of this slope in the result
    bool first, symplectic;
} Stage;

// Notes the starting state, and the air there.
WIDE_DECLARE(void, fray_run_begin, const Run *run);
// Takes the slope at the state in the table, and leaves the next stage's state there.
WIDE_DECLARE(void, fray_run_stage, const Run *run, Stage stage);
// Newmark's method finds one velocity for the substep. The first call leaves that of a particle without
// springs in the table, with the position where the forces were taken, and how easily a force changes it in
// stages.velocity_sum.y. The second takes the step with the velocity in the table.
WIDE_DECLARE(void, fray_run_guess, const Run *run);
WIDE_DECLARE(void, fray_run_conclude, const Run *run);
// A box around the paths, radii included. False if a particle has left all bounds.
WIDE_DECLARE(bool, fray_run_bounds, const Run *run, Bounds *bounds);

// springs.c
// Puts the springs' forces at the table's state into stages.spring.
void fray_springs_pull(Particles *particles);
// Between guess and conclude: adds what the springs do to the velocities. False when memory runs out.
bool fray_springs_solve(Particles *particles, double h);
// Newmark's theta for substeps of this length.
double fray_springs_theta(Particles *particles, double h);
double fray_springs_energy(const Particles *particles);
