// Triangle meshes in their own coordinates. A mesh is shared, and never changes once it is made, except a
// deforming collider's private copy. Every query may be called from many threads at once, and its answer
// depends on nothing but its arguments.
#pragma once

#include "base/array.h"
#include "base/error.h"
#include "base/vec.h"
#include <stdint.h>

enum { FRAY_MESH_MOST_VERTICES = 1 << 24, FRAY_MESH_MOST_TRIANGLES = 1 << 24 };

typedef struct FrayMeshSkin FrayMeshSkin;   // colours, textures and groups: geometry/mesh_skin.h
typedef struct FrayMeshIndex FrayMeshIndex; // what the queries need: geometry/mesh_index.h

typedef enum FrayMeshFill { FRAY_MESH_AUTO, FRAY_MESH_SOLID, FRAY_MESH_SHEET } FrayMeshFill;

typedef struct FrayMesh {
    int vertex_count, triangle_count;
    Vec3 *vertices; // in the order given; if it deforms, as they are when the substep ends
    Vec3 *previous; // as they are when the substep begins; the same array unless it deforms
    int *triangles; // three vertices each; on a solid, anticlockwise as seen from outside
    Bounds bounds;  // if it deforms, of all its motion in this frame
    double area, volume, mean_edge, outer_radius;
    double thickness; // 2 volume / area, as for a plate; 0 unless solid
    bool closed;      // no edge is open, counting vertices at one place as one
    bool solid;       // closed or nearly so: it has an inside. Anything else is a sheet with two sides.
    bool deforms;
    uint64_t identity;  // a hash of the triangles and of the vertices that it was made with
    uint64_t revision;  // changes whenever the vertices do
    FrayMeshSkin *skin; // may be NULL
    FrayMeshIndex *index;
} FrayMesh;

// Copies the arrays. Triangles that name a vertex twice are dropped. The caller holds one reference.
FrayMesh *fray_mesh_create(const Vec3 *vertices, int vertex_count, const int *triangles, int triangle_count,
                           FrayError *error);
// The same, with a say in whether it has an inside.
FrayMesh *fray_mesh_create_filled(const Vec3 *vertices, int vertex_count, const int *triangles,
                                  int triangle_count, FrayMeshFill fill, FrayError *error);
// A new reference to a living mesh with this identity, or NULL.
FrayMesh *fray_mesh_find(uint64_t identity);
// Both take NULL.
FrayMesh *fray_mesh_retain(FrayMesh *mesh);
void fray_mesh_release(FrayMesh *mesh);

// The nearest point of the surface.
typedef struct FrayMeshPoint {
    Vec3 position;
    Vec3 normal;     // the unit direction in which `distance` grows
    double distance; // negative inside a solid
    int triangle;
    double weights[3]; // of the triangle's corners
} FrayMeshPoint;

// False if the surface is farther than `radius`, on either side. The radius may be infinite.
bool fray_mesh_nearest(const FrayMesh *mesh, Vec3 point, double radius, FrayMeshPoint *nearest);
// Always false for a sheet. Parts of a solid may overlap.
bool fray_mesh_contains(const FrayMesh *mesh, Vec3 point);
// Appends the triangles whose bounds overlap the region, and perhaps a few more. False when memory runs out.
bool fray_mesh_triangles_in(const FrayMesh *mesh, Bounds region, IntArray *found);
// The first crossing within `range` along a unit direction, from either side. The normal faces the ray.
bool fray_mesh_raycast(const FrayMesh *mesh, Vec3 origin, Vec3 direction, double range, FrayMeshPoint *hit);

// The signed distance, however far. A deforming mesh interpolates between its two frames' distance fields.
// `travel`, which may be NULL, is how far deforming moves the surface there in the whole frame.
double fray_mesh_distance(const FrayMesh *mesh, Vec3 point, Vec3 *normal, Vec3 *travel);
// Bounds that hold the placed mesh: tight ones, or quicker ones that may be a little loose.
Bounds fray_mesh_bounds(const FrayMesh *mesh, Pose pose, bool tight);
// The radius of a ball or half the edge of a cube; for thin things, a small share of their size.
double fray_mesh_inner_radius(const FrayMesh *mesh);

// The same mesh with its centre of mass at the origin and its principal axes along x, y and z, as a rigid
// body needs it. It lives as long as `mesh` does. NULL when memory runs out.
FrayMesh *fray_mesh_centred(FrayMesh *mesh);
// Contact rounds the edges of a body with these radii by this much.
static inline double fray_contact_rounding(double inner_radius, double outer_radius) {
    return min_of(max_of(min_of(1e-3, 0.02 * inner_radius), 5e-4 * outer_radius), 0.25 * inner_radius);
}

// A private copy that can deform, and stands still until it is given a target.
FrayMesh *fray_mesh_deformable(const FrayMesh *mesh, FrayError *error);
// Where its vertices are to be when the next frame ends.
void fray_mesh_deform_to(FrayMesh *mesh, const Vec3 *vertices);
// Sets `previous` and `vertices` for a substep between two fractions of the frame.
void fray_mesh_advance(FrayMesh *mesh, double from, double to);
void fray_mesh_end_frame(FrayMesh *mesh);

static inline Vec3 mesh_corner(const FrayMesh *mesh, int triangle, int corner) {
    return mesh->vertices[mesh->triangles[3 * triangle + corner]];
}

// How far deforming moves a point of the surface during the substep.
static inline Vec3 mesh_point_travel(const FrayMesh *mesh, const FrayMeshPoint *point) {
    Vec3 travel = v3(0, 0, 0);
    for (int k = 0; k < 3 && mesh->deforms; k++) {
        int vertex = mesh->triangles[3 * point->triangle + k];
        travel = v3_madd(travel, v3_sub(mesh->vertices[vertex], mesh->previous[vertex]), point->weights[k]);
    }
    return travel;
}
