// Where a part touches a mesh. docs/meshes.md explains the method.
#pragma once

#include "world/sweep.h"
#include "world/system.h"

typedef struct FrayMeshMeeting {
    FrayMeeting meeting;
    int feature;      // as a FrayContact has it
    double start_gap; // between the same two pieces when the substep began; -INFINITY if unknown
    double thickness; // that the contact is to have at most
    Vec3 travel;      // of the second part's surface, by deforming
    int triangles[2]; // of the mesh that probes, if it is one, and of the mesh that is probed
    bool kept;
} FrayMeshMeeting;

// Keeps its memory from pair to pair. A zeroed one is empty.
typedef struct FrayMeshWork {
    ARRAY(FrayMeshMeeting) found;
    ARRAY(Vec3) loaded; // given by the caller: where the pair has lately borne load
    IntArray triangles;
    FrayPairArray pairs;
} FrayMeshWork;

static inline bool part_is_mesh(const FrayPart *part) { return part->shape && part->shape->mesh; }

// Fills work->found for two parts as fray_collide_parts takes them, of which at least one is a mesh. False
// when memory runs out.
bool fray_mesh_meet(FrayMeshWork *work, FraySystem *system, const FrayPart *a, const FrayPart *b,
                    double margin);
void fray_mesh_work_free(FrayMeshWork *work);
