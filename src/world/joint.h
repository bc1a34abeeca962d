// Joints between rigid bodies. A joint is an anchor: it is found, read and released as one.
#pragma once

#include "world/anchor.h"

typedef enum FrayJointKind { FRAY_JOINT_BALL, FRAY_JOINT_HINGE, FRAY_JOINT_FIXED } FrayJointKind;

// Turns a hinge at `speed` (rad/s) with at most `torque` (N m). At speed 0 it is a brake, and with no torque,
// off.
typedef struct FrayMotor {
    double speed, torque;
} FrayMotor;

typedef struct FrayJointDef {
    FrayJointKind kind;
    FrayBody *body;   // a rigid body
    FrayBody *holder; // a rigid body or a collider, or NULL for a fixed point in space
    Vec3 position;
    Vec3 axis;        // a hinge's, of unit length
    double limits[2]; // of a hinge's angle, which starts at 0
    FrayMotor motor;
    bool collide; // whether the two bodies still touch
} FrayJointDef;

FrayJointDef fray_joint_def(void);
FrayAnchor *fray_joint_create(const FrayJointDef *def, FrayError *error);

bool fray_anchor_is_joint(const FrayAnchor *anchor);
bool fray_anchor_is_hinge(const FrayAnchor *anchor);
// How far a hinge's body has turned past its holder, right-handed about the axis and not wrapped, and how
// fast.
double fray_hinge_angle(const FrayAnchor *hinge);
double fray_hinge_speed(const FrayAnchor *hinge);
FrayMotor fray_hinge_motor(const FrayAnchor *hinge);
void fray_hinge_set_motor(FrayAnchor *hinge, FrayMotor motor);
bool fray_hinge_set_limits(FrayAnchor *hinge, double low, double high, FrayError *error);
