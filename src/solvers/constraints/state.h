// A world's constraints. They are kept by a hidden body, so the world steps, hashes and saves them like any
// other. Its anchors mark their points on rigid bodies and strands: those follow tears and bring proxies.
#pragma once

#include "solvers/constraints/constraint.h"
#include "solvers/constraints/ties.h"
#include "solvers/particles/step.h"

typedef struct Point {
    FrayBodyId body;     // zero for a point in space
    FrayAnchorId anchor; // zero unless the world's own solve moves the body
    int particle;        // -1 once it has gone
    Vec3 from, to;       // of a point in space, during the frame
    int node;
} Point;

typedef struct Constraint {
    int id;
    int kind, relation;             // a FrayConstraintKind and a FrayRelation
    int first, count;               // its points
    int first_corner, corner_count; // its triangles
    double target, compliance, stiffness, limit;
    bool visible, removed;
    double force, value;
    // Within a substep. Multipliers and pushes are mass times distance.
    double share; // of its error that a PBD iteration removes
    double multiplier;
    Vec3 pushed; // on the first of two points, where they are solved as a vector
    Vec3 total;  // the impulse: a position's vector, or else the multiplier's in x
} Constraint;

// A point while it is solved. Constraints on the same particle share one.
typedef struct Node {
    Vec3 position;       // at the end of the inner substep
    double inverse_mass; // of a particle
    FrayProxy *proxy;
    Vec3 arm; // from the proxy's centre
    Vec3 lag; // to where it was halfway through the world's substep, if that isn't divided
} Node;

// Where a node comes from, and goes back to.
typedef struct Source {
    int point; // one of those that share it
    Particles *particles;
    FraySheet *sheet;
    Vec3 predicted; // of a particle
    Pose path[2];   // of anything else, over the world's substep
    Vec3 local;
} Source;

typedef struct Constraints {
    FrayBody body;
    FrayConstraintSettings settings;
    ARRAY(Constraint) list; // by id
    ARRAY(Point) points;
    IntArray corners;
    int last_id;
    // Derived from those.
    bool stale;
    bool holds_sheet;
    ARRAY(Particles *) held;
    ARRAY(Node) nodes;
    ARRAY(Source) sources;
    ARRAY(Vec3) positions, gradient; // scratch for the largest constraint
    // While the stepper of sheets runs them.
    Recoils recoils;
    bool failed;
} Constraints;

// They differ in whose proxies its anchors get: those of the stepper that runs it.
extern const FrayBodyKind fray_constraints_kind, fray_sheet_constraints_kind;

// NULL until the world has had a constraint.
Constraints *fray_constraints_of(const FrayWorld *world);

// constraint.c
bool fray_constraint_is_whole(const Constraints *set, const Constraint *constraint);
Vec3 fray_point_position(const Constraints *set, const Point *point);
// The value and its gradient, in set->gradient, at set->positions. Not for a position.
double fray_constraint_gauge(Constraints *set, const Constraint *constraint);

// nodes.c
// Drops what has gone, and numbers the nodes. False when memory runs out.
bool fray_constraints_tidy(Constraints *set);

// project.c: one inner substep, which ends `elapsed` into the world's.
void fray_constraints_project(Constraints *set, double h, double elapsed);
