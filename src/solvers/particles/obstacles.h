// What free particles can hit during one of their substeps, and how they bounce off it.
#pragma once

#include "solvers/particles/integrate.h"
#include "solvers/particles/recoil.h"

// A part, swept over that substep alone.
typedef struct Obstacle {
    const FrayPart *part;
    Vec3 start[2], end[2];     // a capsule's ends, or a shape's centre in the first
    Mat3 start_axes, end_axes; // from a shape's coordinates to the world's
    Vec3 velocity[2];          // of a capsule's ends; a shape's linear and angular
    double sweep;              // no point of it moves farther
    Bounds box;
    double friction, restitution; // against these particles
} Obstacle;

// A plane, or all that lies outside a convex container.
static inline bool part_is_endless(const FrayPart *part) {
    return part->shape && (part->shape->kind == FRAY_SHAPE_PLANE || (part->hollow && !part->shape->mesh));
}

// The first few shapes are screened in lanes. The rest are a crowd, which each particle looks up in a tree.
enum { MAX_SCREENED = 24 };

typedef struct Obstacles {
    ARRAY(Obstacle) screened, crowd;
    ARRAY(Bounds) boxes; // of the crowd
    Bounds crowd_box;
    FrayBvh tree;
    Recoils *recoils;
    double h, from, to;
} Obstacles;

// Takes the parts that the body may touch, between two fractions of the world's substep. False when memory
// runs out.
bool fray_obstacles_place(Obstacles *obstacles, const Particles *particles, Recoils *recoils, double from,
                          double to);
void fray_obstacles_free(Obstacles *obstacles);

// Sets `bit` in the mark of each particle that may touch the obstacle, or the box if there is none.
WIDE_DECLARE(void, fray_run_screen, const Run *run, const Obstacle *obstacle, const Bounds *box, int64_t bit,
             int64_t *marks);

// Bounces the run's particles off all that can't yield. Those near something that can are left for
// fray_flights_collide, which is for one thread. Both are false when memory runs out.
bool fray_run_collide(const Run *run, Bounds bounds, const Obstacles *obstacles, FlightArray *flights);
bool fray_flights_collide(const Particles *particles, const Obstacles *obstacles, const FlightArray *flights);

// The most particles in a run that is given to fray_run_collide.
enum { RUN_LENGTH = 128 };
