// Makes a mesh from polygons, as files and scripts give them.
#pragma once

#include "geometry/mesh_skin.h"

typedef struct FrayMeshDef {
    Vec3 up;    // the unit direction of the source that becomes +y
    Vec3 scale; // along the axes that result; none is 0
    FrayMeshFill fill;
    double crease; // see FrayMeshSkin
} FrayMeshDef;

FrayMeshDef fray_mesh_def(void);

typedef struct FrayMeshFace {
    int first, count; // of its corners; at least 3
    int material;     // or -1
    int line;         // of its file
} FrayMeshFace;

// A zeroed one is empty. All indices must be in range.
typedef struct FrayMeshDraft {
    ARRAY(Vec3) vertices;
    ARRAY(FrayMeshFace) faces;
    IntArray corners;                    // vertices
    IntArray corner_uvs, corner_normals; // empty, or as many
    FrayMeshSkin skin;                   // but for its arrays by triangle
} FrayMeshDraft;

// Uses up the draft, which must still be freed.
FrayMesh *fray_mesh_build(FrayMeshDraft *draft, const FrayMeshDef *def, FrayError *error);
// Leaves out the vertices that no face uses. False when memory runs out.
bool fray_mesh_draft_compact(FrayMeshDraft *draft);
void fray_mesh_draft_free(FrayMeshDraft *draft);
