// Constraints between particles of any body, points on rigid bodies and points in space, solved by XPBD
// (Macklin et al. 2016) or PBD (Müller et al. 2007). Each holds some value of its points to a target.
#pragma once

#include "world/body.h"

typedef enum FrayConstraintKind {
    FRAY_CONSTRAINT_DISTANCE,       // between two points
    FRAY_CONSTRAINT_BENDING,        // the angle at the second of three
    FRAY_CONSTRAINT_DIHEDRAL,       // the fold about the edge of the first two of four
    FRAY_CONSTRAINT_VOLUME,         // of a tetrahedron, or within triangles
    FRAY_CONSTRAINT_POSITION,       // two points at one place; one alone stays where it is
    FRAY_CONSTRAINT_POINT_TRIANGLE, // the height of the first of four over the plane of the others
    FRAY_CONSTRAINT_CUSTOM          // FrayCallbacks.constraint
} FrayConstraintKind;

typedef enum FrayRelation { FRAY_EQUAL, FRAY_AT_LEAST, FRAY_AT_MOST } FrayRelation;

// In the order of the enums, and ending in NULL.
extern const char *const fray_constraint_kind_names[], *const fray_relation_names[];

enum { FRAY_MAX_CUSTOM_POINTS = 32 };

typedef struct FrayConstraintPoint {
    FrayBody *body; // NULL for a point in space
    int particle;   // in range, if the body has particles
    Vec3 position;  // otherwise: where the point now is
} FrayConstraintPoint;

typedef struct FrayConstraintDef {
    FrayConstraintKind kind;
    FrayRelation relation;
    const FrayConstraintPoint *points;
    int point_count;
    const int *corners; // for a volume: triangles, as indices of `points`
    int corner_count;
    double target;     // NAN: the value as it is; 0 for a custom one
    double compliance; // the value's change for a unit of force, >= 0
    double stiffness;  // instead, PBD's: the share of the error that a substep removes. 0 for none.
    double limit;      // the force beyond which it breaks; may be INFINITY
    bool visible;
} FrayConstraintDef;

typedef struct FrayConstraintSettings {
    int iterations; // >= 1
    int substeps;   // within each of the world's; 0 lets the engine choose
} FrayConstraintSettings;

FrayConstraintDef fray_constraint_def(void);
// Returns its id, or 0. An id is never used again.
int fray_constraint_create(FrayWorld *world, const FrayConstraintDef *def, FrayError *error);
// False once it is removed or broken, or has lost a body or a particle.
bool fray_constraint_exists(const FrayWorld *world, int id);

// These need one that exists.
void fray_constraint_remove(FrayWorld *world, int id);
FrayConstraintKind fray_constraint_kind(const FrayWorld *world, int id);
// The mean over the last substep, positive when it holds the value down: N, N m or Pa.
double fray_constraint_force(const FrayWorld *world, int id);
// A position's is how far it is from being met. A custom one's is as the last substep left it.
double fray_constraint_value(const FrayWorld *world, int id);
double fray_constraint_target(const FrayWorld *world, int id);
bool fray_constraint_set_target(FrayWorld *world, int id, double target, FrayError *error);
// Its last point in space travels there during the next frame.
bool fray_constraint_move_to(FrayWorld *world, int id, Vec3 position, FrayError *error);

// NULL when memory runs out. They may be changed in place.
FrayConstraintSettings *fray_constraint_settings(FrayWorld *world);

// Calls `line` for each line that draws a visible constraint, with the body of one of its points. Stops and
// is false when that is.
bool fray_constraint_lines(const FrayWorld *world,
                           bool (*line)(void *context, FrayBody *body, Vec3 from, Vec3 to), void *context);
