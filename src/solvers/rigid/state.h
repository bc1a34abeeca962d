// The data of a rigid body or collider, for the files of this folder.
#pragma once

#include "solvers/rigid/rigid.h"
#include "world/solver.h"

typedef struct Rigid {
    FrayBody body;
    FrayShape shape; // about its own pose
    FrayShape given; // a mesh as the caller knows it; see mesh.c
    bool hollow;
    double mass, friction, restitution;
    Vec3 inertia; // principal, in the body's axes
    Pose pose;
    FrayMotion linear, angular;
    Vec3 force, torque; // for this frame
    Vec3 last_force, last_torque;
    // The substep being tried.
    Pose trial;
    Vec3 turn;
    Vec3 precession; // the change of angular velocity that tumbling alone brings
    Vec3 lead;       // how much farther the final angular velocity would turn it than tumbling does
    Vec3 air_force, air_torque;
    double air_drag; // kg/s: how fast the air's force grows with speed
    // A collider's script.
    Pose target;
    bool moves_to_target, turns_to_target;
    Vec3 drift, spin; // velocities that last
} Rigid;

// The parts of FrayBodyKind that rigid bodies and colliders share.
FrayBody *fray_rigid_add(FrayWorld *world, const FrayBodyKind *kind, const FrayRigidDef *def,
                         FrayError *error);
void fray_rigid_state(FrayBody *body, FrayArchive *archive);
FrayMeasures fray_rigid_measure(const FrayBody *body);
uint64_t fray_rigid_hash(const FrayBody *body, uint64_t hash);
void fray_rigid_geometry(const FrayBody *body, FrayGeometry *geometry);
bool fray_rigid_raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit);
FrayGrip fray_rigid_grip(const FrayBody *body, int particle);
int fray_rigid_parts(FrayBody *body, FrayPart *parts);

// mesh.c. The first is false when memory runs out.
bool fray_rigid_take_mesh(Rigid *rigid, FrayMesh *mesh);
void fray_rigid_destroy(FrayBody *body);
void fray_rigid_list_shape(Rigid *rigid, FrayArchive *archive);
// What a density multiplies.
double fray_rigid_filled_volume(const FrayShape *shape);
// The body's own pose when its shape has this one.
Pose fray_rigid_own_pose(const Rigid *rigid, Pose pose);

// How near something must be to count as a contact.
double fray_rigid_margin(const Rigid *rigid);
Mat3 fray_rigid_inertia_at(const Rigid *rigid, Quat rotation);
// Sets the air's force, torque and drag for the body's present motion.
void fray_rigid_feel_air(Rigid *rigid);
