// Colliders' meshes on the device, each as a tree of its triangles; shaders/compute/obstacles.glsl has the
// layout. Unlike a distance field, a tree is exact, and serves open and thin meshes too.
#pragma once

#include "geometry/mesh.h"
#include "gl/buffer.h"
#include "gl/storage.h"
#include "world/part.h"

typedef struct FrayGlMesh {
    uint64_t identity;
    int first_row;
} FrayGlMesh;

// Zeroed, it is empty.
typedef struct FrayGlMeshes {
    ARRAY(FrayGlMesh) list;
    FrayGlStorage *rows;
} FrayGlMeshes;

// Sends the parts' meshes, unless they are all there already.
bool fray_gl_meshes_update(FrayGlMeshes *meshes, const FrayPart *parts, int part_count, FrayError *error);
// The row of a mesh's root, or -1.
int fray_gl_meshes_find(const FrayGlMeshes *meshes, const FrayMesh *mesh);
void fray_gl_meshes_free(FrayGlMeshes *meshes);
