// The contact layer's own data, for the files of this folder. docs/cloth-contact.md explains the method.
#pragma once

#include "base/float_quad.h"
#include "base/key_map.h"
#include "base/random.h"
#include "geometry/continuous.h"
#include "solvers/cloth/contact/contact.h"

typedef ARRAY(Vec3) Vec3Array;
typedef ARRAY(uint8_t) ByteArray;

// A sheet, or another body's mesh. All their vertices are numbered together, the sheets' first.
typedef struct Surface {
    FrayBody *body;
    FraySheet *sheet; // or NULL, and then it is an obstacle's
    int obstacle;
    uint64_t identity; // changes when its clusters must be made again
    const int *triangles;
    int triangle_count, first_vertex, vertex_count;
    double radius, friction; // the radius is half the thickness
    double spacing;          // the mean length of an edge
    uint64_t placing;        // a hash of how a mesh was last placed
} Surface;

typedef struct Trait {
    float margin; // how far it may stray from its tube
    int surface;
    int weld; // shared by the vertices that a seam joins
} Trait;

// The bits of a vertex's mark.
enum {
    MARK_TANGLED = 1, // it belongs to cloth that crosses or touches cloth
    MARK_CAUGHT = 2,  // the same for cloth and a mesh
    MARK_BURIED = 4,  // it is inside a closed mesh
    MARK_STRAYED = 8, // its tube is new
    MARK_MOVED = 16,  // its end is new since the last sweep
    MARK_ASTRAY = 32, // it ended far from where it was heading
    MARK_ANY_TANGLE = MARK_TANGLED | MARK_CAUGHT | MARK_BURIED,
};

// Edges and faces count as this much thinner than vertices, so that what lies flat rests on those alone.
static const double EDGE_THICKNESS = 0.9;
// Shapes and strands are looked for within this many margins of where the cloth is heading.
enum { OBSTACLE_MARGINS = 3 };

typedef enum Feature { POINTS, EDGES, FACES, FEATURE_COUNT } Feature;
enum { BLOCK_SIZE = 16, CLUSTER_FACES = 32, CLUSTER_BLOCKS = 5 /* the most of one feature */ };

// Features and their boxes, which are in the moving frame of their cluster. A feature of fewer than three
// vertices repeats its last, and a block that isn't full repeats its last feature.
typedef struct FeatureBlock {
    float low[3][BLOCK_SIZE], high[3][BLOCK_SIZE];
    int vertex[3][BLOCK_SIZE];
} FeatureBlock;

enum { MAX_OVERLAPS = (CLUSTER_BLOCKS * CLUSTER_BLOCKS * BLOCK_SIZE + 1) * BLOCK_SIZE };

// Pairs of features, each as block * BLOCK_SIZE + place.
typedef struct Overlaps {
    int a[MAX_OVERLAPS], b[MAX_OVERLAPS];
} Overlaps;

typedef struct Span {
    int first, count;
} Span;

// A place where cloth may press on something, as a constraint that is linear over one interval. Its gap is
// gap + normal . (the weighted moves of the vertices - slide * time).
typedef struct Meeting {
    int vertex[4]; // of cloth; the first `count` are used
    float weight[4];
    FloatQuad normal;
    FloatQuad slide; // the velocity of the obstacle there
    FloatQuad arm;   // from a shape's centre; for a capsule, the fraction along it
    uint64_t key;
    float gap, friction;
    float speed;  // of approach
    int obstacle; // or -1 between cloth and cloth
    int count;
} Meeting;

// A connected patch of a surface. Each point, edge and face belongs to one.
typedef struct Cluster {
    int surface;
    Span features[FEATURE_COUNT]; // the first block, and the count of features
    Span members;                 // every vertex of its faces
    Span neighbors;               // the clusters that share one
    Span partners;                // the later clusters whose boxes meet its own
    float spacing, margin;        // the mean length of its edges, and its members' largest margin
    bool irregular; // it could overlap itself or a neighbour while flat, as at the end of a slit
    // Its tubes.
    Vec3 center, move;
    FloatQuad low, high;
    FloatQuad axis;            // of the cone of its normals
    float spread;              // that cone's half angle
    bool wanted;               // its points' and edges' boxes are about to be used
    bool boxed;                // its points' and edges' boxes are up to date
    uint8_t marks;             // of its members
    bool guarded;              // its meetings are for the path that was taken
    ARRAY(FrayFeatures) pairs; // tagged with the other cluster
    ARRAY(Meeting) meetings;
    int first_meeting; // among all
    float pace;        // the farthest that something slides over it in the interval, in spacings
} Cluster;

// A part of another body over one interval. A shape uses the first of each pair.
typedef struct Obstacle {
    const FrayPart *part;
    Vec3 start[2], velocity[2], spin;
    Quat rotation;
    int surface; // of a mesh, or -1
} Obstacle;

// What a loaded meeting hands on to the next interval.
typedef struct Memory {
    uint64_t key;
    FloatQuad shear; // how far it has given without slipping
    float press;     // the overlap that carries its load
} Memory;

// A meeting as the inner substeps use it.
typedef struct Touch {
    int node[4];
    FloatQuad weight, share; // the share is the weight over the mass
    FloatQuad normal, slide;
    FloatQuad anchor; // the relative move at which it sticks
    float gap, mass, friction;
    float easing; // the speed at which cloth is asked to part from cloth
    float load;   // mass times the correction, in the latest inner substep
    const Meeting *meeting;
    bool alone, pressed; // it has one vertex; it has had a load
} Touch;

// A touch on a body that yields.
typedef struct Lever {
    FrayPoint point;
    double give, side_give; // the body's inverse mass there: along the normal, and the most across it
    int support;            // the touch that holds the vertex from the other side, or -1
    double free_give; // the least that a pinch counts on: a body that is held would take a boundless load
    int sharers;      // how many vertices the body pinches so
    float load;       // of the pinch in this inner substep, or negative
} Lever;

// A segment of a strand that cloth touches. Its tension resists a kink, and it doesn't stretch.
typedef struct Tether {
    int block[2];
    double give[2];
    double firmness; // the share of a sideways departure that each of two passes takes back
    Vec3 direction;
} Tether;

// A vertex that has a touch, and its move since the interval began.
typedef struct Node {
    FloatQuad move, coasted; // with and without this inner substep's corrections
} Node;

// Nodes are cut into strips, whose touches can be solved at once. The lists of touches are in this order.
enum { STRIPS = 8, LIST_ACROSS = 0, LIST_LEVERS = 1, LIST_STRIPS = 2, LIST_COUNT = LIST_STRIPS + 2 * STRIPS };

typedef struct Inner {
    ARRAY(Node) nodes;
    IntArray vertices, node_of; // by node and by vertex
    ARRAY(Touch) touches;
    int first[LIST_COUNT + 1];
    int strip_size;
    ARRAY(Lever) levers;
    IntArray blocks; // that levers act on
    // By block: the departure from the obstacles' paths since the interval began, and its rate.
    ARRAY(Quad) moves, rates;
    IntArray scratch;
    float firmest; // the largest correction that easing may make in one inner substep
    ARRAY(Tether) tethers;
    int done; // inner substeps of this interval
    ARRAY(Memory) memories;
    FrayKeyMap remembered;
} Inner;

// A pair that the sweep stopped: normal . the weighted ends must reach `target`.
typedef struct Hit {
    FrayFeatures pair;
    double weight[4], target;
    Vec3 normal;
} Hit;

typedef ARRAY(Hit) HitArray;

// A vertex of an impact zone. Zones are the sets of a union-find forest.
typedef struct ZoneMember {
    int vertex, parent;
    int level;   // of the root: see zones.c
    int changed; // the round in which the root last was
} ZoneMember;

typedef struct Touching {
    uint64_t key; // of the two bodies
    bool seen;
} Touching;

typedef struct Kept Kept;

struct FrayClothContact {
    const FrayClothStep *step;
    double h, time, interval; // of an inner substep; since the substep began; the present interval's length
    double longest;           // the longest interval that the latest motion allows
    Vec3 drift;               // a velocity that the cloth shares, taken off before rounding to floats

    ARRAY(Surface) surfaces;
    int sheet_surfaces, sheet_vertices, sheet_clusters;
    bool paired; // some surface can touch a surface

    // By vertex. It goes from start to end in the interval, within its margin of a tube's from and to.
    Vec3Array start, end, from, to;
    ARRAY(Trait) traits;
    ByteArray marks;
    ARRAY(FloatQuad) hops; // by vertex of a sheet: see hops.c

    ARRAY(Cluster) clusters;
    ARRAY(FeatureBlock) blocks;
    IntArray members, neighbors, partners;
    ARRAY(Bounds) boxes; // by cluster, in the frame that drifts
    FrayBvh tree;
    int tree_age;
    FrayPairArray overlaps;
    bool fresh;   // no vertex has a tube yet
    bool unsure;  // there may be tangles that aren't marked
    bool tangled; // some are marked

    ARRAY(Obstacle) obstacles;
    ARRAY(Bounds) obstacle_boxes;
    IntArray bounded, unbounded; // obstacles, other than meshes
    FrayBvh obstacle_tree;

    Inner inner;
    HitArray hits;
    ARRAY(HitArray) found; // by group of clusters
    ARRAY(ZoneMember) zones;
    IntArray zone_of; // by vertex: its place in `zones` plus one
    IntArray guarded; // clusters
    ARRAY(Touching) touching;
    Kept *kept; // from a snapshot, until the next step
    FrayClothContactStats stats;
};

typedef FrayClothContact Contact;

// With fewer clusters than this, threads cost more than they save.
static inline int threads_for(int cluster_count) { return cluster_count >= 96 ? fray_threads() : 1; }

static inline const Surface *surface_of(const Contact *contact, int vertex) {
    return &contact->surfaces.items[contact->traits.items[vertex].surface];
}

static inline double inverse_mass_of(const Contact *contact, int vertex) {
    const Surface *surface = surface_of(contact, vertex);
    return surface->sheet ? surface->sheet->inverse_mass[vertex - surface->first_vertex] : 0;
}

// Of a sheet's vertex.
static inline Vec3 velocity_of(const Contact *contact, int vertex) {
    const Surface *surface = surface_of(contact, vertex);
    float *const *velocity = surface->sheet->velocity;
    int i = vertex - surface->first_vertex;
    return v3(velocity[0][i], velocity[1][i], velocity[2][i]);
}

static inline void set_velocity(const Contact *contact, int vertex, Vec3 velocity) {
    const Surface *surface = surface_of(contact, vertex);
    for (int axis = 0; axis < 3; axis++)
        surface->sheet->velocity[axis][vertex - surface->first_vertex] = (float)v3_at(velocity, axis);
}

static inline Vec3 sheet_position(const FraySheet *sheet, int i) {
    return v3_add(sheet->origin, v3(sheet->position[0][i], sheet->position[1][i], sheet->position[2][i]));
}

// Moves a sheet's vertex. Its end is what the sheet stores, rounding and all, so that is what is swept.
static inline void set_end(Contact *contact, int vertex, Vec3 end) {
    const Surface *surface = surface_of(contact, vertex);
    int i = vertex - surface->first_vertex;
    Vec3 local = v3_sub(end, surface->sheet->origin);
    for (int axis = 0; axis < 3; axis++) surface->sheet->position[axis][i] = (float)v3_at(local, axis);
    contact->end.items[vertex] = sheet_position(surface->sheet, i);
    contact->marks.items[vertex] |= MARK_MOVED;
}

// `feature` is block * BLOCK_SIZE + place.
static inline int block_vertex(const Contact *contact, int feature, int k) {
    return contact->blocks.items[(unsigned)feature / BLOCK_SIZE].vertex[k][(unsigned)feature % BLOCK_SIZE];
}

static inline int feature_vertex(const Contact *contact, const Cluster *cluster, Feature kind, int i, int k) {
    return block_vertex(contact, cluster->features[kind].first * BLOCK_SIZE + i, k);
}

static inline Pose obstacle_pose(const Obstacle *obstacle, double time) {
    bool turned = time > 0 && v3_dot(obstacle->spin, obstacle->spin) > 0;
    return (Pose){v3_madd(obstacle->start[0], obstacle->velocity[0], time),
                  turned ? quat_mul(quat_exp(v3_scale(obstacle->spin, time)), obstacle->rotation)
                         : obstacle->rotation};
}

static inline uint64_t part_key(const FrayPart *part) {
    return fray_mix(((uint64_t)part->body->id.index << 32) + (uint64_t)part->index);
}

static inline bool bodies_may_touch(const FrayBody *a, const FrayBody *b) {
    return a->def.group <= 0 || a->def.group != b->def.group;
}

// Cloth that is tied to a body has to pass through its surface there, so it doesn't collide with it.
static inline bool is_held_by(const Contact *contact, const int *vertices, int count, const FrayBody *body) {
    for (int k = 0; k < count; k++) {
        const Surface *surface = surface_of(contact, vertices[k]);
        if (surface->sheet && surface->sheet->holders &&
            surface->sheet->holders[vertices[k] - surface->first_vertex] == body)
            return true;
    }
    return false;
}

// Features that don't face each other, such as two rims, are only kept this far apart.
static inline double pair_core(const Contact *contact, const FrayFeatures *pair) {
    int a = pair->vertex[0], b = pair->vertex[3];
    return min_of(0.4 * (surface_of(contact, a)->radius + surface_of(contact, b)->radius),
                  contact->traits.items[a].margin + contact->traits.items[b].margin);
}

static inline bool pair_has_mesh(const Contact *contact, const FrayFeatures *pair) {
    return max_int(pair->vertex[0], pair->vertex[3]) >= contact->sheet_vertices;
}

// Features of a tangle have no right side to be on, so they pass through each other until it has come apart.
static inline bool pair_is_tangled(const Contact *contact, const FrayFeatures *pair) {
    if (!contact->tangled) return false;
    unsigned sides[2] = {0, 0};
    for (int k = 0; k < 4; k++) sides[k >= features_split(pair)] |= contact->marks.items[pair->vertex[k]];
    if (!pair_has_mesh(contact, pair)) return sides[0] & sides[1] & MARK_TANGLED;
    return (sides[0] & sides[1] & MARK_CAUGHT) || ((sides[0] | sides[1]) & MARK_BURIED);
}

// All that return a bool are false when memory runs out.

// surfaces.c: brings the surfaces up to date with the step's sheets and parts.
bool fray_cloth_surfaces_update(Contact *contact);
void fray_cloth_clusters_clear(Contact *contact);
// Reads the sheets' positions into `start` or `end`.
void fray_cloth_sheets_read(Contact *contact, Vec3 *positions);
// clusters.c: cuts a surface, whose `start` is set, into clusters, and sets its margins.
bool fray_cloth_clusters_add(Contact *contact, int surface);

// hops.c: sets the hops of a sheet, given the triangles at each of its vertices.
bool fray_cloth_hops_count(Contact *contact, const Surface *surface, const int *first, const int *incident);
// How far apart a pair's points are along their sheet, in edges, or less.
double fray_cloth_hops_between(const Contact *contact, const FrayFeatures *pair, const double weights[4]);

// pairs.c: makes the clusters' pairs hold every two features that come near between start and end.
// `starting` is for the ends that are guessed before the inner substeps.
bool fray_cloth_pairs_update(Contact *contact, bool starting);
// Sets each cluster's `marks`.
void fray_cloth_marks_gather(Contact *contact);
// Whether two clusters need testing at all.
bool fray_cloth_clusters_may_touch(const Contact *contact, int a, int b);

// boxes_wide.c: the cluster's frame, box, cone and faces' boxes; and the boxes of its points and edges.
WIDE_DECLARE(void, fray_cloth_fit_faces, const Contact *contact, Cluster *cluster);
WIDE_DECLARE(void, fray_cloth_fit_rest, const Contact *contact, Cluster *cluster);
// Lists the features of two clusters whose boxes meet and that share no vertex, and returns the count. With
// `once`, only those where a's comes first.
WIDE_DECLARE(int, fray_cloth_overlaps, const Contact *contact, const Cluster *a, Feature kind_a,
             const Cluster *b, Feature kind_b, bool once, Overlaps *found);

// tangles.c: marks what is tangled at the start, looking everywhere or only near the marks there were.
void fray_cloth_tangles_update(Contact *contact, bool all);
// repulsion.c: appends the meetings of a cluster's pairs.
bool fray_cloth_repulsions_add(const Contact *contact, Cluster *cluster);
// Sets a meeting's speed and appends it.
bool fray_cloth_meeting_add(const Contact *contact, Cluster *cluster, Meeting *meeting);

// obstacles.c: sets the obstacles' motion for the interval. With `ended`, it is the motion that they had.
bool fray_cloth_obstacles_place(Contact *contact, bool ended);
// Appends a cluster's meetings with shapes and strands. `found` is scratch.
bool fray_cloth_obstacles_meet(const Contact *contact, Cluster *cluster, IntArray *found);

// parts.c: the same for one obstacle, given the bounds of the cluster's starts and ends.
bool fray_cloth_part_meet(const Contact *contact, Cluster *cluster, int obstacle, Bounds first, Bounds last);
// meshes.c: fills in the surface if the part is a mesh.
bool fray_cloth_mesh_describe(const FrayPart *part, Surface *surface);
// Sets the starts and ends of an obstacle's mesh.
void fray_cloth_mesh_place(Contact *contact, const Obstacle *obstacle);
// Whether a point is on the wrong side of a solid mesh; whether a vertex is so, or right on any mesh.
bool fray_cloth_mesh_buries(const Contact *contact, const Surface *mesh, Vec3 point);
bool fray_cloth_vertex_is_buried(const Contact *contact, int vertex);
// Appends the meetings that take a cluster out of the meshes that it is caught in.
bool fray_cloth_mesh_ease_out(const Contact *contact, Cluster *cluster);

// inner.c: how far a touch's two sides have moved relative to each other.
FloatQuad fray_cloth_touch_move(const Contact *contact, int index);
// touches.c: turns the meetings into touches before the inner substeps, and learns from them afterwards.
bool fray_cloth_touches_begin(Contact *contact);
bool fray_cloth_touches_end(Contact *contact);
bool fray_cloth_memories_index(Inner *inner);
// snapshot.c: takes up what was loaded, once the clusters are made.
bool fray_cloth_kept_restore(Contact *contact);
void fray_cloth_kept_free(Kept *kept);
// events.c
bool fray_cloth_events_report(Contact *contact);
// Warns of cloth that its meetings show to be inside something.
void fray_cloth_burials_warn(const Contact *contact);

// resolve.c: moves the ends until nothing passes through anything on the way there.
bool fray_cloth_resolve(Contact *contact);
// zones.c: joins the vertices of the hits from `first` on into impact zones, and moves those rigidly.
bool fray_cloth_zones_merge(Contact *contact, int first, int round);
void fray_cloth_zones_clear(Contact *contact);
