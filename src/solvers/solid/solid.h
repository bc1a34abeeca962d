// Soft solids: a shape filled with tetrahedra, or the thin shell of one. Its particles are the lattice's
// nodes.
#pragma once

#include "geometry/shape.h"
#include "world/body.h"

typedef enum FraySolidModel {
    FRAY_SOLID_SPRINGS, // edge and altitude springs (Selle 5.3)
    FRAY_SOLID_LSM      // lattice shape matching (Rivers and James 2007)
} FraySolidModel;

// In the order of the enum, and ending in NULL.
extern const char *const fray_solid_model_names[];

typedef struct FraySolidDef {
    FrayBodyDef body;
    FrayShape shape;
    Pose pose;
    Vec3 angular_velocity;
    FraySolidModel model;
    double spacing;   // the width of the lattice's cells; 0 chooses one
    double thickness; // of a hollow shell; 0 fills the shape
    int region;       // for shape matching: how many edges a region reaches from its centre, >= 1
    double density, young;
    double damping; // about the share of critical damping in its slowest vibration
    double friction;
    bool self_collision;
} FraySolidDef;

FraySolidDef fray_solid_def(void);
FrayBody *fray_solid_create(FrayWorld *world, const FraySolidDef *def, FrayError *error);

// Within its surface, with what is inside out counted against it.
double fray_solid_volume(const FrayBody *body);
double fray_solid_rest_volume(const FrayBody *body);
// Tetrahedra that are inside out.
int fray_solid_inverted(const FrayBody *body);
// Fails if that would be too stiff to step.
bool fray_solid_set_young(FrayBody *body, double young, FrayError *error);

// A pinned node stops, and nothing moves it.
void fray_solid_pin(FrayBody *body, int node, bool pinned);
// Puts a node there at once. Its rest shape stays.
void fray_solid_put(FrayBody *body, int node, Vec3 position);
void fray_solid_kick(FrayBody *body, int node, Vec3 impulse);
// Pushes it during the next frame.
void fray_solid_push(FrayBody *body, int node, Vec3 force);
