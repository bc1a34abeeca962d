// A bounding volume hierarchy over numbered boxes. A zeroed FrayBvh is empty.
#pragma once

#include "base/array.h"
#include "base/vec.h"

typedef struct FrayBvhNode FrayBvhNode;

typedef struct FrayBvh {
    ARRAY(FrayBvhNode) nodes;
    IntArray order;
} FrayBvh;

typedef struct FrayPair {
    int a, b;
} FrayPair;

typedef ARRAY(FrayPair) FrayPairArray;

// Those that return a bool are false when memory runs out. Boxes must be finite.
bool fray_bvh_build(FrayBvh *bvh, const Bounds *boxes, int count);
// Keeps the tree and takes new places for the same boxes.
void fray_bvh_refit(FrayBvh *bvh, const Bounds *boxes);
// Appends every overlapping pair once, with a < b, in an order that depends on the input alone.
bool fray_bvh_pairs(const FrayBvh *bvh, const Bounds *boxes, FrayPairArray *pairs);
// Appends the boxes that overlap `region`, which may be infinite.
bool fray_bvh_query(const FrayBvh *bvh, const Bounds *boxes, Bounds region, IntArray *found);
void fray_bvh_free(FrayBvh *bvh);
