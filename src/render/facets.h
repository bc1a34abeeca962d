// A mesh as it is drawn: its vertices are split wherever normals or texture coordinates jump.
#pragma once

#include "geometry/mesh_skin.h"
#include "gl/buffer.h"

// The attributes of shaders/render/mesh.vert.
typedef struct FrayFacetVertex {
    Float4 place, normal; // w: the texture's coordinates
    Float4 color;         // linear
    Float4 within;        // from the middle of its piece, at rest; w: a seed for the piece
    Float4 half_size;     // of its piece
} FrayFacetVertex;

// A zeroed one is empty.
typedef struct FrayFacets {
    ARRAY(FrayFacetVertex) vertices;
    IntArray indices; // the triangles without a material, and then those of each material
    IntArray ends;    // of those runs
} FrayFacets;

// `shape` is `mesh` or a deformed copy of it. False when memory runs out.
bool fray_facets_build(FrayFacets *facets, const FrayMesh *mesh, const FrayMesh *shape);
void fray_facets_free(FrayFacets *facets);
