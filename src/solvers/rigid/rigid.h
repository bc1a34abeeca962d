// Rigid bodies, and colliders: rigid bodies that only the caller moves.
#pragma once

#include "geometry/mesh.h"
#include "geometry/shape.h"
#include "world/body.h"

typedef struct FrayRigidDef {
    FrayBodyDef body;
    FrayShape shape;
    Pose pose;
    Vec3 angular_velocity;
    double mass;        // kg; 0 takes it from the density
    double density;     // kg/m^3, > 0
    double friction;    // >= 0; two combine by their geometric mean
    double restitution; // 0 to 1; of two, the larger counts
    bool inside;        // a collider that is a hollow container
} FrayRigidDef;

FrayRigidDef fray_rigid_def(void);
FrayBody *fray_rigid_create(FrayWorld *world, const FrayRigidDef *def, FrayError *error);
FrayBody *fray_collider_create(FrayWorld *world, const FrayRigidDef *def, FrayError *error);

// For both kinds.
const FrayShape *fray_rigid_shape(const FrayBody *body);
bool fray_rigid_is_container(const FrayBody *body);
Pose fray_rigid_pose(const FrayBody *body);
// The mesh that this pose places, as it is now deformed. NULL for another shape.
const FrayMesh *fray_rigid_mesh(const FrayBody *body);
Vec3 fray_rigid_angular_velocity(const FrayBody *body);
// Jumps there at once, touching nothing on the way.
void fray_rigid_place(FrayBody *body, Pose pose);
// A collider keeps these until they are set again, or until move_to or turn_to takes over.
void fray_rigid_set_velocity(FrayBody *body, Vec3 velocity);
void fray_rigid_set_angular_velocity(FrayBody *body, Vec3 angular_velocity);
void fray_rigid_set_friction(FrayBody *body, double friction);

// For rigid bodies. Points are in world coordinates. A force or torque acts during the next frame.
void fray_rigid_apply_impulse(FrayBody *body, Vec3 impulse, Vec3 point);
void fray_rigid_apply_force(FrayBody *body, Vec3 force, Vec3 point);
void fray_rigid_apply_torque(FrayBody *body, Vec3 torque);

// For colliders: travels there during the next frame, pushing what it meets, and then stays.
void fray_collider_move_to(FrayBody *body, Vec3 position);
void fray_collider_turn_to(FrayBody *body, Quat rotation);
// The same for all the vertices of its mesh.
bool fray_collider_deform_to(FrayBody *body, const Vec3 *vertices, int count, FrayError *error);
