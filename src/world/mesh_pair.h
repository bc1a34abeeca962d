// A mesh and the part that probes it, for the mesh_*.c files of this folder.
//
// The probe is a core, grown by a radius: a sphere's is a point and a capsule's a segment, and a box, a
// cylinder or another mesh is shrunk a little. Contact stops the core from ever reaching the triangles, so
// there is always a distance and a direction between them, and it never matters which side is inside.
#pragma once

#include "geometry/mesh_index.h"
#include "world/mesh_contact.h"

// A mesh on its way through the substep. Each vertex is taken to move in a straight line.
typedef struct MovingMesh {
    const FrayMesh *mesh;
    const Vec3 *vertices[2]; // at the start and the end
    Mat3 rotation[2];
    Vec3 position[2];
} MovingMesh;

// A point, a segment or a triangle, in the world, at the start and the end.
typedef struct Simplex {
    int count;
    int triangle; // of a mesh
    Vec3 corners[2][3];
} Simplex;

typedef enum ProbeKind { PROBE_ROUND, PROBE_SHAPE, PROBE_MESH } ProbeKind;

typedef struct MeshPair {
    FrayMeshWork *work;
    const FrayPart *part, *mesh_part;
    ProbeKind kind;
    MovingMesh target, probe; // the second only for PROBE_MESH
    Simplex simplex;          // a round probe's core, or the triangle of a mesh's that is being looked at
    FrayShape core;           // for PROBE_SHAPE
    Pose poses[2];            // of that
    double bulge;             // how far its turning corners swing out beyond straight lines
    double radius, margin;
    bool failed; // memory ran out
} MeshPair;

static inline Vec3 moving_point(const MovingMesh *moving, int end, Vec3 local) {
    return v3_add(moving->position[end], m3_apply(moving->rotation[end], local));
}

static inline Vec3 moving_local(const MovingMesh *moving, int end, Vec3 point) {
    return m3_apply_transposed(moving->rotation[end], v3_sub(point, moving->position[end]));
}

static inline Vec3 moving_corner(const MovingMesh *moving, int corner, double time) {
    int vertex = moving->mesh->triangles[corner];
    Vec3 end = moving_point(moving, 1, moving->vertices[1][vertex]);
    return time == 1 ? end : v3_lerp(moving_point(moving, 0, moving->vertices[0][vertex]), end, time);
}

static inline Simplex moving_triangle(const MovingMesh *moving, int triangle) {
    Simplex simplex; // not zeroed first, which would take as long as the rest
    simplex.count = 3;
    simplex.triangle = triangle;
    for (int end = 0; end < 2; end++)
        for (int k = 0; k < 3; k++)
            simplex.corners[end][k] =
                moving_point(moving, end, moving->vertices[end][moving->mesh->triangles[3 * triangle + k]]);
    return simplex;
}

static inline void simplex_at(const Simplex *simplex, double time, Vec3 corners[3]) {
    for (int k = 0; k < 3; k++)
        corners[k] = time == 1 ? simplex->corners[1][k]
                               : v3_lerp(simplex->corners[0][k], simplex->corners[1][k], time);
}

static inline Pose core_pose(const MeshPair *pair, double time) {
    return time == 0 || time == 1 ? pair->poses[(int)time] : fray_part_placed(pair->part, time).pose;
}

// Normals point from the target towards the probe, and times are fractions of the substep.

// mesh_trees.c: fills work->pairs. False when memory runs out.
bool fray_mesh_find_pairs(MeshPair *pair);

// mesh_sweep.c
// The point of a box's or cylinder's core that lies farthest along a direction.
Vec3 fray_mesh_core_support(const MeshPair *pair, Pose pose, Vec3 direction);
// Between the core and a triangle; 0 or less if they cross.
double fray_mesh_core_distance(const MeshPair *pair, const Simplex *triangle, double time, Vec3 *normal);
// Lower bounds on that distance at the start and at the end. Returns one for all the time between.
double fray_mesh_core_clearance(const MeshPair *pair, const Simplex *triangle, double at_ends[2]);
// When the core has come nearer by `share` of its radius than touching; `latest` if not before that, and -1
// if it crosses the triangle from the start.
double fray_mesh_deep_time(const MeshPair *pair, const Simplex *triangle, double share, double latest);

// mesh_features.c
// `on_core` is `distance` along the normal from the target's surface.
void fray_mesh_note(MeshPair *pair, int triangle, Vec3 on_core, Vec3 normal, double distance, double along,
                    double time);
// Notes where the distance between the core and the mesh is least on this triangle, or nearly so.
void fray_mesh_meet_triangle(MeshPair *pair, const Simplex *triangle, double time);
// Whether the vertex at a corner juts out that way: no neighbour rises beyond it by more than a slope, and
// it isn't in the middle of a flat face.
bool fray_mesh_corner_juts(const MovingMesh *moving, int corner, Vec3 direction, double slope, double time);

// mesh_overlap.c: for a probe that was made, or has been put, through or inside the mesh.
bool fray_mesh_starts_inside(const MeshPair *pair);
void fray_mesh_ease_out(MeshPair *pair);

// mesh_reduce.c: keeps the few contacts that can carry the load. `size` is the smaller body's radius.
void fray_mesh_reduce(FrayMeshWork *work, bool strand, double size, double margin);
