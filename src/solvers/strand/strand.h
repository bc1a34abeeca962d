// Strands: ropes, wires and rods. A place `u` is a fraction of the original rest length, 0 to 1.
#pragma once

#include "world/anchor.h"
#include "world/body.h"

enum { FRAY_MAX_SEGMENTS = 100000, FRAY_MAX_HALF_WIDTH = 64 };

typedef enum FrayStrandModel { FRAY_STRAND_ROD, FRAY_STRAND_CSM } FrayStrandModel;

// Stresses and moduli are in Pa. A limit of INFINITY is never reached.
typedef struct FrayStrandMaterial {
    double density;         // > 0
    double young;           // > 0
    double shear;           // 0 takes young / 2.6
    double bend_scale;      // >= 0, times the bending stiffness of a solid rod
    double friction;        // >= 0
    double damping;         // >= 0; the damping ratio of a 10 Hz vibration
    double yield_stress;    // > 0
    double plastic_modulus; // the slope past yield, below `young`; negative takes young / 10. Twist keeps the
                            // ratio
    double rupture_stress;  // > 0; tension over the original cross-section
    double yield_shear;     // > 0; at the surface, from twist
    double rupture_shear;   // > 0
} FrayStrandMaterial;

// A quantity along a strand: `value`, or when `at` is set, what it returns for the middle of each segment.
// Creation fails unless that is finite and positive.
typedef struct FrayProfile {
    double value;
    double (*at)(void *context, double u);
    void *context;
} FrayProfile;

typedef struct FrayStrandDef {
    FrayBodyDef body;
    const Vec3 *points; // the starting shape, two points or more
    int point_count;
    const Vec3 *rest_points; // the unstressed shape; NULL takes the starting shape
    int rest_point_count;
    bool rest_straight; // unstressed when straight, whatever the starting shape
    double length; // the rest length; 0 takes the shape's. Between two points, a longer strand starts sagging
    int segment_count; // 0 keeps three or more points as they are, and cuts a line into 32
    double twist;      // rad, spread along the strand at the start
    bool closed;
    bool self_collision;
    FrayStrandModel model;
    FrayStrandMaterial material;
    FrayProfile radius;
    FrayProfile stiffness;  // times the moduli
    FrayProfile strength;   // times the yield and rupture stresses
    FrayProfile half_width; // csm: particles on each side of a region's centre, 1 to FRAY_MAX_HALF_WIDTH
    FrayProfile twist_half_width; // csm: the same for the regions that spread twist
} FrayStrandDef;

// Limits on top of the material's; INFINITY is none. `twist` is in radians between neighbouring clamps.
typedef struct FrayTearLimits {
    double tension, twist, strain;
} FrayTearLimits;

// The segment from particle i to particle i + 1, or to particle 0 at the end of a closed strand.
typedef struct FraySegment {
    Vec3 from, to;
    Quat frame; // the material's: its z axis runs along the segment, and it rolls as the strand twists
    double u_from, u_to;
    double radius; // as thinned by stretch
    double tension, strain;
    double twist_rate; // rad/m
    double torque;     // N m
    double load;       // how near it is to tearing, from 0 to 1, by the nearest limit
} FraySegment;

FrayStrandDef fray_strand_def(void);
FrayBody *fray_strand_create(FrayWorld *world, const FrayStrandDef *def, FrayError *error);

// `index` counts particles. False when no segment starts there: the particle ends a piece.
bool fray_strand_segment(const FrayBody *body, int index, FraySegment *segment);
// The index of the segment that holds a place.
int fray_strand_segment_at(const FrayBody *body, double u);
double fray_strand_nearest_place(const FrayBody *body, Vec3 point);
Vec3 fray_strand_position(const FrayBody *body, double u);
Vec3 fray_strand_velocity(const FrayBody *body, double u);
// The twist between two places, not wrapped, counted from the original rest shape.
double fray_strand_twist(const FrayBody *body, double from_u, double to_u);
// The writhe in turns. An open strand is taken to go on straight to infinity from both ends.
double fray_strand_writhe(const FrayBody *body);
double fray_strand_length(const FrayBody *body);
double fray_strand_original_length(const FrayBody *body);
int fray_strand_pieces(const FrayBody *body);

// A force acts during the next frame.
void fray_strand_apply_force(FrayBody *body, double u, Vec3 force);
void fray_strand_apply_impulse(FrayBody *body, double u, Vec3 impulse);

// Takes in a length of unstretched strand through an anchor at its end during the next frame; negative pays
// out.
bool fray_strand_reel(FrayAnchor *anchor, double length, FrayError *error);
// With plastic stretch and reeling.
double fray_strand_rest_length(const FrayBody *body);

// Where two limits of a kind are given, the lower one holds.
void fray_strand_add_limits(FrayBody *body, FrayTearLimits limits);
// Parts the strand and queues a tear event. Nothing happens at a free end.
bool fray_strand_tear(FrayBody *body, double u, FrayTearCause cause, FrayError *error);

// Holds the place where it now is: to `holder`, or in space if that is NULL. With `hold_frame` it can't turn.
// A holder that is a strand is tied at its nearest point, and the tie always swivels.
FrayAnchor *fray_strand_anchor(FrayBody *body, double u, FrayBody *holder, bool hold_frame, FrayError *error);
