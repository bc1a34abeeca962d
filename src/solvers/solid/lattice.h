// The meshes of a soft solid, in the shape's own coordinates. Zeroed ones are empty.
#pragma once

#include "base/array.h"
#include "base/error.h"
#include "geometry/shape.h"

typedef ARRAY(Vec3) Vec3Array;

typedef struct Lattice {
    Vec3Array nodes; // those of the surface come first
    int surface_count;
    IntArray tetrahedra; // four nodes each, of positive volume; none in a shell
    IntArray triangles;  // of the surface, anticlockwise from outside
} Lattice;

// A vertex of the drawn surface, as a blend of nodes.
typedef struct SkinVertex {
    int node[4];
    float weight[4];
} SkinVertex;

// A vertex on a crease comes once for each side of it.
typedef struct Skin {
    ARRAY(SkinVertex) vertices;
    IntArray triangles;
} Skin;

enum { MAX_LATTICE_CELLS = 4000000 };

// lattice.c
bool fray_lattice_fill(Lattice *lattice, const FrayShape *shape, double spacing, FrayError *error);
void fray_lattice_free(Lattice *lattice);

// skin.c
bool fray_lattice_shell(Lattice *lattice, const FrayShape *shape, double spacing, FrayError *error);
// False when memory runs out.
bool fray_skin_embed(Skin *skin, const Lattice *lattice, const FrayShape *shape, double spacing);

// The signed length of a tetrahedron's shortest altitude, from point to face or from edge to edge, and its
// direction. Six times the volume has the gradients `face`, and each altitude is that over the length of one
// of them or of a sum of two (Selle 5.3.4).
static inline double shortest_altitude(const Vec3 points[4], Vec3 *direction) {
    Vec3 a = v3_sub(points[1], points[0]), b = v3_sub(points[2], points[0]), c = v3_sub(points[3], points[0]);
    Vec3 face[] = {v3_cross(b, c), v3_cross(c, a), v3_cross(a, b)}, widest = v3(0, 0, 0);
    for (int chosen = 1; chosen < 8; chosen++) {
        Vec3 sum = v3(0, 0, 0);
        for (int k = 0; k < 3; k++) sum = v3_madd(sum, face[k], chosen >> k & 1);
        if (v3_dot(sum, sum) > v3_dot(widest, widest)) widest = sum;
    }
    *direction = v3_unit_or(widest, v3(0, 1, 0));
    return v3_dot(face[2], c) / (v3_length(widest) + 1e-100);
}

static inline void lattice_corners(const Lattice *lattice, const int nodes[4], Vec3 points[4]) {
    for (int k = 0; k < 4; k++) points[k] = lattice->nodes.items[nodes[k]];
}
