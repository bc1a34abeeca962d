// A convex piece of a body, swept over one substep: all that contact knows of the body.
#pragma once

#include "geometry/shape.h"
#include "world/world.h"

typedef struct FrayPart {
    FrayBody *body;
    int index;    // within the body; a strand's parts follow one another
    int block[2]; // a capsule's two ends; a shape's move and turn; -1 if nothing can push it
    // A capsule, unless `shape` is set.
    Vec3 start[2], end[2];
    double arc[2]; // the distance of its ends along the strand
    double loop;   // the length of a closed strand, or INFINITY
    bool held[2];  // an anchor is at this end
    bool last;     // no capsule follows it, so it owns its second end too
    bool self_collision;
    // A shape. Its centre goes from start[0] to end[0].
    bool hollow;
    const FrayShape *shape;
    Quat start_rotation, end_rotation;
    Vec3 turn;
    // Both.
    bool strayed;  // its contacts are to be found anew
    double radius; // of the largest sphere within it
    double margin; // things this near count as contacts; also how far it may stray from its sweep
    double mass, friction, restitution;
    double hardness; // the most that a capsule's contact with another can stiffen to, in N/m
    double tension;  // in a capsule, which tells how hard it may press
} FrayPart;
