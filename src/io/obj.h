// Reads Wavefront OBJ files, with their MTL files and textures.
#pragma once

#include "geometry/mesh_build.h"
#include <limits.h>

typedef struct FrayObjDef {
    const char *path;
    const char *group; // only the faces of this group or object; NULL for all
    FrayMeshDef mesh;
    // Whether a file that the OBJ names may be read, and by which path. NULL allows all.
    bool (*permit)(void *context, const char *path, char resolved[PATH_MAX]);
    void *context;
} FrayObjDef;

// A malformed file fails with "PATH:LINE: cause". Trouble with materials and textures only gives warnings.
FrayMesh *fray_obj_read(const FrayObjDef *def, FrayError *error);
