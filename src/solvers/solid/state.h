// The data of a soft solid. It steps in floats about an origin of its own, as one of the sheets, so its
// surface has all of their contact.
#pragma once

#include "base/float_columns.h"
#include "solvers/cloth/lockstep.h"
#include "solvers/solid/lattice.h"
#include "solvers/solid/solid.h"

typedef struct NodeTable {
    float *position[3], *velocity[3];
    float *carry[3];            // the part of its moves that has been too small for its position
    float *mass, *inverse_mass; // the second is 0 for a pinned node
    float *push[3];             // the script's force, for this frame
} NodeTable;

// A spring along an edge uses two nodes, and an altitude spring four. Rows past the last do nothing.
typedef struct SpringTable {
    int *node[4];
    float *rest;
    float *stiffness; // for a Young's modulus of 1
} SpringTable;

typedef struct Springs {
    SpringTable rows;
    FrayFloatColumns memory;
    int count;
} Springs;

// For shape matching: a node and those around it.
typedef struct Region {
    int first, count; // its members
    Quat rotation;    // as it was last matched
    double stiffness; // for each unit of a member's weight, and of Young's modulus
} Region;

typedef struct Member {
    float rest[3]; // from the region's centre of mass
    float weight;  // its mass over the number of its regions
    int node;
} Member;

// A plane that an inner node stays in front of, during one substep of the world.
typedef struct Stop {
    int node;
    Vec3 normal;
    double level, speed; // along the normal, from the solid's origin
} Stop;

typedef float Packed __attribute__((vector_size(4 * sizeof(float))));

enum { MOST_GRASPED = 40 };
enum { MOST_CHUNKS = 8 };

typedef struct Solid {
    FrayBody body;
    FraySolidModel model;
    double young, damping, friction;
    bool self_collision, hollow;
    double spacing, rest_volume;
    double slowest; // about its lowest angular frequency, for a Young's modulus of 1
    Vec3 origin;
    NodeTable nodes;
    FrayFloatColumns memory;
    int node_count, surface_count;
    IntArray triangles;
    Springs edges, altitudes;
    ARRAY(Region) regions;
    ARRAY(Member) members;
    Skin skin;
    uint64_t revision;
    int grasped[MOST_GRASPED], grasped_count; // the nodes that the hand pulls in this frame
    bool crushed[MOST_CHUNKS];                // in the last substep, by chunk
    // Derived.
    double fastest; // a bound on its angular frequencies, for a Young's modulus of 1
    // Springs are cut into chunks, each with forces of its own, so no sum depends on the threads.
    int chunk_count;
    ARRAY(Packed) packed; // each node's position and velocity
    ARRAY(Packed) forces; // chunk by chunk
    ARRAY(Stop) stops;
} Solid;

extern const FrayBodyKind fray_solid_kind;

// An altitude spring is this much stiffer when it is inside out, to get past the edges that then resist it.
static const float INVERTED_STIFFENING = 3;

// Below this share of its length an edge's push fades. At full strength it would flip from one way to the
// other as its ends passed, and every flip would add energy.
static const float SHORT_EDGE = 0.4F;

static inline Vec3 solid_position(const Solid *solid, int node) {
    return v3_add(solid->origin, floats_get(solid->nodes.position, node));
}

static inline Vec3 solid_skin_point(const Solid *solid, float *const columns[3], int vertex) {
    const SkinVertex *blend = &solid->skin.vertices.items[vertex];
    Vec3 first = floats_get(columns, blend->node[0]), point = first;
    for (int k = 1; k < 4; k++)
        point = v3_madd(point, v3_sub(floats_get(columns, blend->node[k]), first), blend->weight[k]);
    return point;
}

// create.c
bool fray_springs_reserve(Springs *springs, int count);

// grasp.c
void fray_solid_grasp(FrayBody *body, const FrayPull *pull, double dt);
void fray_solid_follow_hand(FrayBody *body, const FrayInnerStep *inner);

// step.c
extern const FraySheetSolver fray_solid_solver;
// Fills in what is derived. False when memory runs out.
bool fray_solid_derive(Solid *solid);
// The inner substeps that it needs in a second.
double fray_solid_rate(const Solid *solid, double young);

// springs_wide.c. Springs go from `first` to `end`, which are multiples of FLOAT_BATCH.
WIDE_DECLARE(void, fray_edges_pull, const Solid *solid, int first, int end, float young, float viscosity,
             Packed *forces);
// Says whether any is crushed.
WIDE_DECLARE(bool, fray_altitudes_pull, const Solid *solid, int first, int end, float young, Packed *forces);
WIDE_DECLARE(void, fray_nodes_pack, Solid *solid, int first, int end);
// Takes the forces of all the chunks, and clears them.
WIDE_DECLARE(void, fray_nodes_accelerate, Solid *solid, int first, int end, const FrayInnerStep *inner);
WIDE_DECLARE(void, fray_nodes_move, Solid *solid, int first, int end, float h);

// inner_nodes.c. The first is false when memory runs out.
bool fray_stops_find(Solid *solid, double h);
void fray_stops_hold(FrayBody *body, const FrayInnerStep *inner);

// matching.c
// Gathers the regions from the edges, and the nodes as they are. False when memory runs out.
bool fray_regions_make(Solid *solid, int reach, double density);
// Says whether any is crushed.
bool fray_regions_pull(Solid *solid, int first, int end, Packed *forces);
double fray_regions_energy(const Solid *solid);

// snapshot.c
void fray_solid_state(FrayBody *body, FrayArchive *archive);
