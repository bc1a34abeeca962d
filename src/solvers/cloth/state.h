// The data of a cloth, for the files of this folder.
#pragma once

#include "base/float_columns.h"
#include "base/float_quad.h"
#include "solvers/cloth/cloth.h"
#include "solvers/cloth/lockstep.h"

// By vertex. On a grid, vertex i is also the first corner of cell i.
typedef struct ClothVertices {
    // A vertex is at origin + position + offset. Small moves gather in the offset, where they aren't rounded
    // away, and go into the position after each run of inner substeps.
    float *position[3], *offset[3], *velocity[3];
    float *force[3],
        *carry[3];  // from stretch and shear; `carry` is what the cells of the row before take away
    float *load[3]; // the forces that last several inner substeps: bending, air and `applied`
    float *applied[3], *wind[3]; // for this frame
    float *mass, *inverse_mass;
    float *mobility; // the inverse mass, or 0 where it is held
    float *coordinates[2];
    int *source;
    int *corner;                   // one of those that it is
    float *ahead[3], *pressure[3]; // while `load` is found: the offset a little later, and the air's push
    float *cell_area[3], *cell_relaxed[3], *cell_last[3]; // warp, weft and shear; see law.h
    float *start[3], *lag[3];                             // of the springs' Newmark scheme
} ClothVertices;

// The kernels keep triangles in an order of their own, with gaps. By such a slot:
typedef struct ClothSlots {
    int *corner[3];
    int *twin[3];          // the index in `moment` of the neighbour's side
    float *gradient[2][2]; // of the warp by the edges from corner 0, then of the weft
    float *base[2][3];     // those edges, by the positions alone
    float *area, *relaxed[3], *last[3];
    float *normal[3];
    float *moment[3], *relaxed_moment[3];
    float *slip[3]; // how far the normal at the middle of each side has turned from its first guess
} ClothSlots;

// What bending needs of a batch's rest shape. Batches of a grid share a few of these.
typedef struct BendShape {
    float stiffness[6][FLOAT_BATCH]; // between sides 00, 11, 22, 12, 20 and 01
    float share[3][FLOAT_BATCH];     // of the angle at each side that is this triangle's
    float joined[3][FLOAT_BATCH];    // 1 where there is a neighbour
    float rest_angle[3][FLOAT_BATCH];
    float easing[3][FLOAT_BATCH]; // the slip for a unit of unbalanced moment
    float double_area[FLOAT_BATCH];
} BendShape;

enum { NO_RUN = INT32_MIN };

// FLOAT_BATCH slots in a row. Where indices count up by one, a run holds the first and saves a gather.
typedef struct ClothBatch {
    int first;
    int corner_run[3], twin_run[3];
    int neighbor_run[3]; // the slot of the twin's run
    int shape;
    bool loose; // its stretch and shear are not the grid's business
} ClothBatch;

enum { BATCHES_PER_TILE = 16, MOST_COLORS = 32 };

// Tiles are batches in a row. Those of one colour share no vertex, except in the last, which runs on one
// thread.
typedef struct ClothLayout {
    FrayFloatColumns memory;
    ClothSlots slots;
    int slot_count;
    IntArray slot_of; // by triangle
    ARRAY(ClothBatch) batches;
    ARRAY(BendShape) shapes;
    IntArray tiles;
    int first_tile[MOST_COLORS + 1];
    bool any_loose;
} ClothLayout;

// Side k runs from corner k to the next.
typedef struct RestTriangle {
    float edge[2][2]; // from corner 0 to corners 1 and 2, along warp and weft
    float angle[3];   // between its normal and each neighbour's
} RestTriangle;

typedef struct ClothPin {
    int vertex;
    FrayAnchor *anchor;
    Vec3 local;        // in the anchor's frame
    bool strand_leads; // the anchor reports the force from its holder
    // In this substep.
    FrayTie tie;
    Vec3 velocity, latest; // of its place's path, and as it last moved
    Vec3 impulse;
    Vec3 lever; // from the anchor
} ClothPin;

typedef struct ClothStitch {
    double gap, speed;
} ClothStitch;

// Squared angular frequencies that no vibration exceeds.
typedef struct ClothPitch {
    double stretch[2], shear, bend;
} ClothPitch;

// The largest stretch of a thread, and the largest shear either way.
typedef struct ClothPeaks {
    float strain, shear;
} ClothPeaks;

// A length, measured along a direction between blends of vertices, with a force that is linear in its rate.
typedef struct ClothLink {
    FloatQuad direction;
    int vertex[4];
    float weight[4];
    int count;
    float impulse, drag; // it gives impulse - drag * rate
} ClothLink;

typedef struct ClothNode {
    FloatQuad velocity, impulse, residual, search, product;
    float mass, mobility;
} ClothNode;

// The linear system of the springs and of the projection.
typedef struct ClothSystem {
    ARRAY(ClothLink) links;
    ARRAY(ClothNode) nodes; // by vertex
} ClothSystem;

typedef struct ClothSpring {
    int vertex[4]; // an edge's ends, then the far corners of its triangles, or -1
    float length, stiffness;
    float span, span_stiffness;         // between the far corners
    float altitude, altitude_stiffness; // between that line and the edge
    bool diagonal;
} ClothSpring;

typedef struct Cloth {
    FrayBody body;
    FrayClothModel model;
    FrayFabric fabric;
    double thickness;
    bool self_collision, inextensible;
    int grid[2]; // 0 for a mesh
    double cell[2];
    Vec3 origin;
    int vertex_count;
    FrayFloatColumns memory;
    ClothVertices vertices;
    IntArray triangles, twins;
    ARRAY(RestTriangle) rest;
    uint64_t topology;
    uint64_t revision; // the same for contact, whose history must know it again after a load
    ARRAY(ClothPin) pins;
    FrayPairArray seams;
    ARRAY(ClothStitch) stitches; // by seam
    FrayClothLimits limits;
    double stiffening; // times the stretch stiffness of inextensible cloth
    ClothPeaks recent; // the peaks of late, which raise the pitch
    bool pushed;       // `applied` isn't all zero
    FrayPull hand;     // in this frame, if it has stiffness
    // Derived by fray_cloth_refresh.
    bool stale;
    double total_mass, span;         // the span is the root of its area
    ARRAY(const FrayBody *) holders; // by vertex, or empty
    ClothPitch pitch;
    ClothLayout layout;
    ARRAY(ClothSpring) springs;
    ClothSystem system;
    // In this substep.
    ClothPeaks peaks;
    ARRAY(ClothPeaks) found; // by each thread, in the latest inner substep
    double latest_strain;
    double softening; // times the stiffness, while the step is too long for it
    int next_projection;
    double longest_load; // the time that `load` may last
    int next_load;       // the inner substep that finds it anew
} Cloth;

extern const FrayBodyKind fray_cloth_kind;

// A device may be ahead of the arrays. After the first of these, positions and velocities may be read and
// changed; after the second, anything.
static inline Cloth *cloth_seen(const FrayBody *body) { return fray_resident_fetch(body, 0), (Cloth *)body; }
static inline Cloth *cloth_of(const FrayBody *body) { return fray_resident_fetch(body, -1), (Cloth *)body; }

static inline int triangle_count(const Cloth *cloth) { return cloth->rest.count; }
static inline int next_side(int side) { return side % 3 == 2 ? side - 2 : side + 1; }
static inline int previous_side(int side) { return side % 3 == 0 ? side + 2 : side - 1; }

// From the origin.
static inline Vec3 vertex_at(const Cloth *cloth, int vertex) {
    return v3_add(floats_get(cloth->vertices.position, vertex), floats_get(cloth->vertices.offset, vertex));
}

static inline void vertex_put(const Cloth *cloth, int vertex, Vec3 at) {
    floats_put(cloth->vertices.position, vertex, at);
    floats_put(cloth->vertices.offset, vertex, v3_sub(at, floats_get(cloth->vertices.position, vertex)));
}

static inline Vec3 corner_at(const Cloth *cloth, int corner) {
    return vertex_at(cloth, cloth->triangles.items[corner]);
}

// A corner of a triangle at rest, with x along the warp and y along the weft.
static inline Vec3 rest_corner(const Cloth *cloth, int corner) {
    const RestTriangle *rest = &cloth->rest.items[corner / 3];
    return corner % 3 ? v3(rest->edge[corner % 3 - 1][0], rest->edge[corner % 3 - 1][1], 0) : v3(0, 0, 0);
}

static inline Vec3 rest_side(const Cloth *cloth, int side) {
    return v3_sub(rest_corner(cloth, next_side(side)), rest_corner(cloth, side));
}

static inline double rest_area(const Cloth *cloth, int triangle) {
    return fabs(v3_cross(rest_corner(cloth, 3 * triangle + 1), rest_corner(cloth, 3 * triangle + 2)).z) / 2;
}

static inline double thread_stiffness(const Cloth *cloth, int thread) {
    return cloth->fabric.stretch[thread] * cloth->stiffening;
}

// Batches take turns between the two halves of the slots, which on a grid hold the two halves of the cells.
static inline int batch_of(const ClothLayout *layout, int slot) {
    int half = layout->slot_count / 2;
    return slot < half ? slot / FLOAT_BATCH * 2 : (slot - half) / FLOAT_BATCH * 2 + 1;
}

// The next corner round the same vertex, or -1 after the last. `start` is from fray_cloth_fan_start.
static inline int fan_next(const Cloth *cloth, int start, int corner) {
    int next = cloth->twins.items[previous_side(corner)];
    return next == start ? -1 : next;
}

// Those that return a bool are false when memory runs out, unless they take an error or say otherwise.

// cloth.c
// Call after changing triangles or seams.
void fray_cloth_changed(Cloth *cloth);
// Derives masses and all that the model needs, if triangles or pins have changed.
bool fray_cloth_refresh(Cloth *cloth);
void fray_cloth_weigh(Cloth *cloth);
// How long the load that this inner substep finds will last, or 0 if it keeps the old one.
double fray_cloth_load_time(const Cloth *cloth, const FrayInnerStep *inner);

// topology.c
bool fray_cloth_reserve(Cloth *cloth, int vertex_count);
void fray_cloth_grid_corners(const Cloth *cloth, int triangle, int corners[3]);
// Finds the twins. With `mend` it first turns triangles over to agree with their neighbours.
bool fray_cloth_connect(Cloth *cloth, bool mend, FrayError *error);
// Of the corners that edges join to this one round its vertex, the first. Its side has no twin, unless they
// close.
int fray_cloth_fan_start(const Cloth *cloth, int corner);

// shape.c
// The unit warp (0) or weft (1) as a blend of a triangle's corners, and where that now points.
void fray_cloth_thread_weights(const Cloth *cloth, int triangle, int thread, double weights[3]);
Vec3 fray_cloth_thread(const Cloth *cloth, int triangle, int thread);
Vec3 fray_cloth_normal(const Cloth *cloth, int triangle);
Vec3 fray_cloth_middle(const Cloth *cloth, int triangle);
double fray_cloth_angle(const Cloth *cloth, int side);
// The part of a triangle's area that is lumped at a corner.
double fray_cloth_corner_area(const Cloth *cloth, int corner);

// layout.c and stiffness.c
bool fray_cloth_reserve_slots(Cloth *cloth);
bool fray_cloth_choose_slots(Cloth *cloth);
bool fray_cloth_lay_out(Cloth *cloth);
bool fray_cloth_stiffen(Cloth *cloth);

// The default model: shell.c and shell_wide.c.
double fray_shell_longest_step(const Cloth *cloth);
double fray_shell_longest_load(const Cloth *cloth);
void fray_shell_watch(Cloth *cloth, double h);
void fray_shell_finish(Cloth *cloth, double h);
double fray_shell_energy(const Cloth *cloth);
WIDE_DECLARE(void, fray_shell_accelerate, Cloth *cloth, const FrayInnerStep *inner, FrayTeam team);
WIDE_DECLARE(void, fray_shell_move, Cloth *cloth, const FrayInnerStep *inner, FrayTeam team);
// Whether every position and velocity is of a sane size.
WIDE_DECLARE(bool, fray_cloth_is_calm, const Cloth *cloth);
// loads_wide.c: finds `load`, to last for `time`. Bending looks ahead by `lead`.
WIDE_DECLARE(void, fray_cloth_load, Cloth *cloth, double time, double lead, FrayTeam team);

// springs.c
bool fray_cloth_springs_build(Cloth *cloth);
void fray_cloth_springs_accelerate(Cloth *cloth, const FrayInnerStep *inner);
void fray_cloth_springs_move(Cloth *cloth, const FrayInnerStep *inner);
double fray_cloth_springs_longest_step(const Cloth *cloth);
double fray_cloth_springs_energy(const Cloth *cloth);
double fray_cloth_springs_tension(const Cloth *cloth, int thread, double strain);

// links.c
bool fray_links_reserve(Cloth *cloth, int link_count);
// Takes the velocities and masses; a held vertex is as hard to move as its share of its holder.
void fray_links_begin(Cloth *cloth, const FrayInnerStep *inner);
// Changes the nodes' velocities by the links' impulses, and leaves those in `impulse`.
void fray_links_solve(ClothSystem *system, int most_iterations);

// inextensible.c
void fray_cloth_project(Cloth *cloth, const FrayInnerStep *inner);
void fray_cloth_restiffen(Cloth *cloth, double h);

// pins.c and seams.c
bool fray_pins_list_holders(Cloth *cloth);
void fray_pins_begin(Cloth *cloth, const FrayStep *step);
void fray_pins_offer(const Cloth *cloth, const FrayInnerStep *inner);
void fray_pins_follow(FrayBody *body);
void fray_pins_finish(Cloth *cloth, const FrayStep *step);
void fray_pins_release(FrayBody *body, FrayAnchor *anchor);
void fray_seams_hold(Cloth *cloth, double h);

// tear.c, query.c and snapshot.c: parts of the kind.
bool fray_cloth_slash(FrayBody *body, const FrayBlade *blade, FrayError *error);
bool fray_cloth_rupture(FrayBody *body, const FrayStep *step);
FrayMeasures fray_cloth_measure(const FrayBody *body);
double fray_cloth_elastic_energy(const FrayBody *body);
bool fray_cloth_raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit);
void fray_cloth_geometry(const FrayBody *body, FrayGeometry *geometry);
void fray_cloth_state(FrayBody *body, FrayArchive *archive);
