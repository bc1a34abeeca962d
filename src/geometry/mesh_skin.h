// What a mesh's file says besides its form: colours, textures and groups. None of it affects contact.
#pragma once

#include "geometry/mesh.h"

typedef struct FrayImage {
    int width, height;
    uint8_t *pixels; // sRGB and opacity, the top row first
} FrayImage;

typedef struct FrayName {
    char text[128];
} FrayName;

typedef struct FrayMeshMaterial {
    FrayName name;
    bool defined, colored;      // a library has it, and gives it a colour
    Vec3 color;                 // sRGB
    double roughness, metallic; // negative where the file is silent
    int image;                  // or -1
    double repeat[2], shift[2]; // of the texture
} FrayMeshMaterial;

typedef struct FrayUv {
    float u, v;
} FrayUv;

// Any array may be empty. An index of -1 means none.
struct FrayMeshSkin {
    ARRAY(Vec3) colors; // sRGB, of each vertex
    ARRAY(FrayUv) uvs;
    ARRAY(Vec3) normals;
    IntArray corner_uvs, corner_normals; // three for each triangle
    IntArray triangle_materials;
    ARRAY(FrayMeshMaterial) materials;
    ARRAY(FrayImage) images;
    ARRAY(FrayName) groups;
    double crease; // edges that bend by more than this angle are drawn sharp; negative for the default
};

// Hands the arrays over to a mesh that nobody else has yet, which must have kept all its triangles. `skin`
// is left empty either way.
bool fray_mesh_dress(FrayMesh *mesh, FrayMeshSkin *skin, FrayError *error);
void fray_mesh_skin_free(FrayMeshSkin *skin);
