// Cloth: sheets of triangles. Vertices keep their numbers for life, and tearing adds new ones after them.
// Triangles keep their number and order too; only their corners change.
#pragma once

#include "geometry/bvh.h"
#include "world/anchor.h"
#include "world/body.h"

enum { FRAY_MAX_CLOTH_VERTICES = 1 << 23 };

typedef enum FrayClothModel { FRAY_CLOTH_SHELL, FRAY_CLOTH_SPRINGS } FrayClothModel;

typedef struct FrayFabric {
    double areal_density; // kg/m^2, > 0
    double stretch[2];    // N/m along warp and weft, > 0
    double shear;         // N/m, >= 0
    double bend;          // N m, >= 0
    double friction;      // >= 0
    double damping;       // >= 0; the damping ratio of a 10 Hz vibration
} FrayFabric;

// An unstressed shape. Vertices that no triangle uses are dropped.
typedef struct FrayClothMesh {
    const Vec3 *vertices;
    const int *triangles;
    int vertex_count, triangle_count;
    // Two for each vertex, in m along warp and weft. They set the grain, not the size. May be NULL.
    const double *coordinates;
    const float *grain; // or one for each corner: a value that stays the same along the warp
} FrayClothMesh;

typedef struct FrayClothDef {
    FrayBodyDef body;
    Pose pose;
    // A sheet in x-z with its warp along x, unless the mesh has triangles.
    double size[2];
    int resolution[2]; // in vertices, each >= 2
    FrayClothMesh mesh;
    Vec3 warp; // a mesh without coordinates has its warp along this, as nearly as it can
    double thickness;
    FrayFabric fabric;
    FrayClothModel model;
    bool self_collision;
    bool inextensible;
} FrayClothDef;

// What there is to draw. It holds until the world next steps or the cloth is cut.
typedef struct FrayClothView {
    int vertex_count, triangle_count;
    const int *triangles; // three vertices each; a new sheet's front faces up
    Vec3 origin;          // of the positions
    const float *position[3], *velocity[3];
    const float *coordinates[2]; // of each vertex, in m along warp and weft
    const int *source;           // the vertex of the mesh or grid that each began as
    const int *twins; // for the side from corner k of triangle t, at 3 t + k: its neighbour's side, or -1
    const FrayPair *seams; // vertices that are sewn together, or being drawn together
    int seam_count;
    double thickness;
    uint64_t topology; // changes when the triangles, seams or count of vertices do
} FrayClothView;

// The state of a triangle. Pairs are along warp and weft.
typedef struct FrayClothPatch {
    Vec3 position;
    double coordinates[2];
    double strain[2];
    double tension[2]; // N/m
    double shear;      // rad from a right angle
} FrayClothPatch;

// Along warp or weft; INFINITY is none.
typedef struct FrayClothLimits {
    double strain, tension;
} FrayClothLimits;

FrayClothDef fray_cloth_def(void);
FrayBody *fray_cloth_create(FrayWorld *world, const FrayClothDef *def, FrayError *error);

FrayClothView fray_cloth_view(const FrayBody *body);
FrayClothPatch fray_cloth_patch(const FrayBody *body, int triangle);
// The mean of the triangles round a vertex.
FrayClothPatch fray_cloth_patch_at(const FrayBody *body, int vertex);
double fray_cloth_vertex_mass(const FrayBody *body, int vertex);
int fray_cloth_nearest(const FrayBody *body, Vec3 point);
// Counting sewn panels as one. -1 when memory runs out.
int fray_cloth_pieces(const FrayBody *body);
const FrayFabric *fray_cloth_fabric(const FrayBody *body);
void fray_cloth_set_friction(FrayBody *body, double friction);

// A force acts during the next frame.
void fray_cloth_apply_force(FrayBody *body, int vertex, Vec3 force);
void fray_cloth_apply_impulse(FrayBody *body, int vertex, Vec3 impulse);

// Holds vertices where they now are, as one rigid group: to `holder`, or in space if that is NULL. The anchor
// lies at their mean and turns about `axis`; a zero axis points from the cloth's centre to it. A vertex that
// is held already leaves its old anchor.
FrayAnchor *fray_cloth_pin(FrayBody *body, const int *vertices, int count, FrayBody *holder, Vec3 axis,
                           FrayError *error);
// Ties a vertex to a place on a strand. The anchor's force is what the cloth exerts, or with `strand_leads`
// what the strand does.
FrayAnchor *fray_cloth_tie(FrayBody *body, int vertex, FrayBody *strand, double u, bool strand_leads,
                           FrayError *error);
// Draws each pair of vertices together in `duration` seconds, and keeps them so.
bool fray_cloth_sew(FrayBody *body, const FrayPair *pairs, int count, double duration, FrayError *error);

// Where two limits of a kind are given, the lower one holds.
void fray_cloth_add_limits(FrayBody *body, FrayClothLimits limits);
// Tears across the most stretched of these triangles that can part, and on through those next to the tear.
bool fray_cloth_tear(FrayBody *body, const int *triangles, int count, FrayError *error);
// Cuts along the edges nearest to a line, through every layer. The blade lies along `direction`; zero takes
// the cloth's normal near the line's middle.
bool fray_cloth_cut(FrayBody *body, Vec3 from, Vec3 to, Vec3 direction, FrayError *error);
