// When, within a substep, two moving convex things should have their contact measured.
#pragma once

#include "geometry/convex.h"
#include "world/part.h"

// A whole part, or one end of a capsule.
typedef struct FrayFeature {
    const FrayPart *part;
    int first, last; // of the capsule's ends
} FrayFeature;

typedef struct FrayMeeting {
    FrayTouch touch; // on a capsule, the point is on its centre line
    double along[2]; // the fractions along the two capsules
    double time;     // as a fraction of the substep
} FrayMeeting;

static inline FrayFeature whole_part(const FrayPart *part) { return (FrayFeature){part, 0, 1}; }
static inline FrayFeature part_end(const FrayPart *part, int end) { return (FrayFeature){part, end, end}; }

FrayPlaced fray_part_placed(const FrayPart *part, double time);
// How far a point is inside the solid of a shape when the substep begins.
double fray_part_start_depth(const FrayPart *shape, Vec3 point);
// `a` is a capsule unless both are shapes.
FrayMeeting fray_meeting_at(FrayFeature a, FrayFeature b, double time);

// Normally the end of the substep, because forces along stale normals drag on sliding ropes. But if the two
// would pass deep into or through each other, it is the moment when they first touch.
FrayMeeting fray_meeting(FrayFeature a, FrayFeature b);

// An upper bound on how far any point of one part moves relative to the other.
double fray_relative_travel(const FrayPart *a, const FrayPart *b);
