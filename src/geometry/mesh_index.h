// What a mesh knows of itself beyond its arrays, for the queries, contact and drawing.
#pragma once

#include "geometry/mesh.h"
#include "geometry/triangle.h"

// Children come after their parent, side by side.
typedef struct FrayMeshNode {
    float min[3], max[3]; // rounded outwards
    int first;            // a leaf's place in `order`, or the first child
    int count;            // 0 unless a leaf
} FrayMeshNode;

// A node's solid triangles as they seem from afar.
typedef struct FrayMeshDipole {
    Vec3 centre, area;
    double weight;
} FrayMeshDipole;

// The bits of a triangle's flags. Edge k runs from corner k to the next, and the first three go << k.
enum {
    MESH_OWNS_CORNER = 1,    // each vertex belongs to one triangle
    MESH_OWNS_EDGE = 1 << 3, // and so does each edge
    MESH_FLAT_EDGE = 1 << 6, // the surface goes on in the same plane
    MESH_SOLID = 1 << 9,     // it bounds a solid
    MESH_FLIPPED = 1 << 10,  // its last two corners were swapped, to face outwards
    MESH_CROWDED = 1 << 11,  // it may lie inside another piece of the mesh
    MESH_SLIVER = 1 << 12,   // two corners are at one place, so it has no neighbours
};

enum { MESH_TREE_DEPTH = 80 };

typedef struct FrayMeshField FrayMeshField;

struct FrayMeshIndex {
    _Atomic int references;
    FrayMesh *next_alive;
    FrayMeshFill fill;
    int *weld;             // for each vertex, the first at the same place
    int *across;           // for each edge (3 triangle + k), the neighbour's same edge, or -1
    int *fan_start, *fans; // for each welded vertex, its corners (3 triangle + k)
    uint16_t *flags;       // of each triangle
    int *pieces;           // the connected piece of each triangle
    int piece_count;
    ARRAY(FrayMeshNode) nodes;
    int *order;
    FrayMeshDipole *dipoles; // of each node; NULL if no triangle needs them
    void *_Atomic field;     // a FrayMeshField, once there has been a query
    // Of the solid, or of a sheet's area, for a mass of 1 kg: the centre and principal axes, and the moments.
    Pose mass_frame;
    Vec3 inertia;
    FrayMesh *centred; // see fray_mesh_centred
    Vec3 *core;        // of a centred mesh: the vertices, moved in by `rounding` where it is solid
    double rounding;
    // A deforming mesh goes from keys[0] to keys[1] during the frame, and has come `progress` of the way.
    Vec3 *keys[2];
    double progress;
    bool moving;
};

static inline int mesh_next_edge(int edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }

static inline void mesh_corners(const FrayMesh *mesh, const Vec3 *vertices, int triangle, Vec3 corners[3]) {
    for (int k = 0; k < 3; k++) corners[k] = vertices[mesh->triangles[3 * triangle + k]];
}

static inline Vec3 mesh_cross(const FrayMesh *mesh, const Vec3 *vertices, int triangle) {
    Vec3 corners[3];
    mesh_corners(mesh, vertices, triangle, corners);
    return triangle_cross(corners);
}

static inline Bounds mesh_node_bounds(const FrayMeshNode *node) {
    return (Bounds){v3(node->min[0], node->min[1], node->min[2]),
                    v3(node->max[0], node->max[1], node->max[2])};
}

// Those that return a bool are false when memory runs out.

// mesh_topology.c
bool fray_mesh_connect(FrayMesh *mesh);
// The mean of the normals around a vertex, weighted by their angles (Bærentzen and Aanæs 2005).
Vec3 fray_mesh_vertex_normal(const FrayMesh *mesh, const Vec3 *vertices, int vertex);

// mesh_solid.c: finds which pieces are solid, turns them outwards, and measures the mesh.
bool fray_mesh_solidify(FrayMesh *mesh);

// mesh_tree.c
bool fray_mesh_grow_tree(FrayMesh *mesh);
// Fits the tree, the bounds and the outer radius around both sets of vertices.
void fray_mesh_fit(FrayMesh *mesh, const Vec3 *first, const Vec3 *second);
// Appends the triangles of the leaves that `wanted` accepts, along with all their ancestors.
bool fray_mesh_select(const FrayMesh *mesh, bool (*wanted)(const void *context, Bounds box),
                      const void *context, IntArray *found);

// mesh_winding.c
bool fray_mesh_find_dipoles(FrayMesh *mesh);
// About 1 inside a solid and 0 outside.
double fray_mesh_winding(const FrayMesh *mesh, Vec3 point);

// mesh_field.c: fray_mesh_nearest by the tree alone, for any vertices that it is fitted around.
bool fray_mesh_nearest_among(const FrayMesh *mesh, const Vec3 *vertices, Vec3 point, double radius,
                             FrayMeshPoint *nearest);
void fray_mesh_field_free(FrayMeshField *field);
