// Cuts a surface into clusters by growing patches across its edges, so that they stay compact however it
// lies.
#include "solvers/cloth/contact/state.h"

// A vertex's margin is this share of the least height of its triangles, which no straying can turn over.
static const double MARGIN_SHARE = 0.1, LEAST_MARGIN = 0.02;
// A rim that turns inwards by more than this at a vertex, in radians, could fold over itself while flat.
static const double NOTCH = 0.3;

typedef struct Builder {
    Contact *contact;
    Surface *surface;
    const Vec3 *position;
    int *first, *incident; // the triangles at each vertex
    int *owner;            // of each triangle: its cluster, or -1
    int *seen;             // by vertex: the last cluster that listed it, or -1
    int *order;            // the triangles, cluster by cluster
    float *angle;          // the sum at each vertex
} Builder;

static void list_incident(const Builder *builder) {
    const Surface *surface = builder->surface;
    for (int i = 0; i < 3 * surface->triangle_count; i++) builder->first[surface->triangles[i] + 2]++;
    for (int i = 0; i < surface->vertex_count; i++) builder->first[i + 2] += builder->first[i + 1];
    for (int i = 0; i < 3 * surface->triangle_count; i++)
        builder->incident[builder->first[surface->triangles[i] + 1]++] = i / 3;
}

static void measure(const Builder *builder) {
    Surface *surface = builder->surface;
    Trait *traits = builder->contact->traits.items + surface->first_vertex;
    double total = 0;
    for (int i = 0; i < surface->vertex_count; i++) traits[i].margin = INFINITY;
    for (int i = 0; i < surface->triangle_count; i++) {
        const int *corner = surface->triangles + 3 * i;
        Vec3 side[3];
        double longest = 1e-100;
        for (int k = 0; k < 3; k++) {
            side[k] = v3_sub(builder->position[corner[(k + 1) % 3]], builder->position[corner[k]]);
            longest = max_of(longest, v3_length(side[k]));
            total += v3_length(side[k]);
        }
        double area = v3_length(v3_cross(side[0], side[1]));
        for (int k = 0; k < 3; k++) {
            if (surface->sheet)
                builder->angle[corner[k]] += atan2f((float)area, (float)-v3_dot(side[k], side[(k + 2) % 3]));
            traits[corner[k]].margin = (float)min_of(traits[corner[k]].margin, MARGIN_SHARE * area / longest);
        }
    }
    surface->spacing = max_of(total / max_int(3 * surface->triangle_count, 1), 1e-9);
    // A coarse mesh needs no more room than the cloth on it.
    double spacing = surface->spacing;
    for (int i = 0; !surface->sheet && i < builder->contact->sheet_surfaces; i++)
        spacing = min_of(spacing, builder->contact->surfaces.items[i].spacing);
    for (int i = 0; i < surface->vertex_count; i++)
        traits[i].margin = (float)clamp_to(traits[i].margin, LEAST_MARGIN * spacing, MARGIN_SHARE * spacing);
}

// What one cluster owns.
typedef struct Patch {
    int vertex[FEATURE_COUNT][CLUSTER_BLOCKS * BLOCK_SIZE][3];
    int count[FEATURE_COUNT];
} Patch;

static void add_feature(Patch *patch, Feature kind, int a, int b, int c) {
    int *vertex = patch->vertex[kind][patch->count[kind]++];
    vertex[0] = a, vertex[1] = b, vertex[2] = c;
}

static bool store_features(const Builder *builder, const Patch *patch, Cluster *cluster) {
    Contact *contact = builder->contact;
    for (int kind = 0; kind < FEATURE_COUNT; kind++) {
        int count = patch->count[kind], first = contact->blocks.count;
        int blocks = (count + BLOCK_SIZE - 1) / BLOCK_SIZE;
        cluster->features[kind] = (Span){first, count};
        if (!array_resize(contact->blocks, first + blocks)) return false;
        for (int i = 0; i < blocks * BLOCK_SIZE; i++)
            for (int k = 0; k < 3; k++)
                contact->blocks.items[first + i / BLOCK_SIZE].vertex[k][i % BLOCK_SIZE] =
                    builder->surface->first_vertex + patch->vertex[kind][min_int(i, count - 1)][k];
    }
    return true;
}

// Looks across the edge from a to b of the triangle at place `at` in the order. Queues the triangles there
// while there is room, and says whether this is the first to have the edge.
static bool cross_edge(const Builder *builder, Cluster *cluster, int at, int a, int b, Span *queue) {
    int triangle = builder->order[at], index = builder->contact->clusters.count, others = 0;
    bool first = true;
    for (int i = builder->first[a]; i < builder->first[a + 1]; i++) {
        int other = builder->incident[i];
        const int *corner = builder->surface->triangles + 3 * other;
        int k = corner[0] == b ? 0 : corner[1] == b ? 1 : 2;
        if (other == triangle || corner[k] != b) continue;
        // Normals say nothing across an edge where the winding changes or three triangles meet.
        cluster->irregular |= corner[(k + 1) % 3] != a || ++others > 1;
        int owner = builder->owner[other];
        if (owner < 0 && queue->count < CLUSTER_FACES) {
            builder->owner[other] = index;
            builder->order[queue->first + queue->count++] = other;
        }
        for (int j = queue->first; owner == index && j < at; j++) first &= builder->order[j] != other;
        first &= owner < 0 || owner == index;
    }
    if (others == 0) cluster->irregular |= max_of(builder->angle[a], builder->angle[b]) > M_PI + NOTCH;
    return first;
}

// Returns the count of triangles that it took, or -1.
static int grow_cluster(const Builder *builder, int seed, int at) {
    Contact *contact = builder->contact;
    int index = contact->clusters.count;
    Cluster cluster = {.surface = (int)(builder->surface - contact->surfaces.items),
                       .members.first = contact->members.count};
    Patch patch;
    memset(patch.count, 0, sizeof patch.count);
    Span queue = {at, 1};
    builder->order[at] = seed;
    builder->owner[seed] = index;
    double length = 0;
    for (; at < queue.first + queue.count; at++) {
        const int *corner = builder->surface->triangles + 3 * builder->order[at];
        add_feature(&patch, FACES, corner[0], corner[1], corner[2]);
        for (int k = 0; k < 3; k++) {
            int a = corner[k], b = corner[(k + 1) % 3];
            length += v3_distance(builder->position[a], builder->position[b]);
            if (a == b) continue;
            if (cross_edge(builder, &cluster, at, a, b, &queue)) add_feature(&patch, EDGES, a, b, b);
            if (builder->seen[a] == index) continue;
            if (builder->seen[a] < 0) add_feature(&patch, POINTS, a, a, a);
            builder->seen[a] = index;
            int vertex = builder->surface->first_vertex + a;
            cluster.margin = (float)max_of(cluster.margin, contact->traits.items[vertex].margin);
            if (!array_push(contact->members, vertex)) return -1;
        }
    }
    cluster.members.count = contact->members.count - cluster.members.first;
    cluster.spacing = (float)max_of(length / (3 * queue.count), 0.25 * builder->surface->spacing);
    return store_features(builder, &patch, &cluster) && array_push(contact->clusters, cluster) ? queue.count
                                                                                               : -1;
}

static bool list_neighbors(const Builder *builder, int index) {
    Contact *contact = builder->contact;
    Cluster *cluster = &contact->clusters.items[index];
    int first = contact->neighbors.count;
    for (int i = 0; i < cluster->members.count; i++) {
        int vertex = contact->members.items[cluster->members.first + i] - builder->surface->first_vertex;
        for (int j = builder->first[vertex]; j < builder->first[vertex + 1]; j++) {
            int other = builder->owner[builder->incident[j]];
            bool known = other <= index;
            for (int k = first; !known && k < contact->neighbors.count; k++)
                known = contact->neighbors.items[k] == other;
            if (!known && !array_push(contact->neighbors, other)) return false;
        }
    }
    cluster->neighbors = (Span){first, contact->neighbors.count - first};
    return true;
}

static bool build(const Builder *builder) {
    const Surface *surface = builder->surface;
    list_incident(builder);
    measure(builder);
    for (int i = 0; i < surface->triangle_count; i++) builder->owner[i] = -1;
    for (int i = 0; i < surface->vertex_count; i++) builder->seen[i] = -1;
    int first = builder->contact->clusters.count;
    for (int seed = 0, at = 0; seed < surface->triangle_count; seed++) {
        int taken = builder->owner[seed] < 0 ? grow_cluster(builder, seed, at) : 0;
        if (taken < 0) return false;
        at += taken;
    }
    for (int i = first; i < builder->contact->clusters.count; i++)
        if (!list_neighbors(builder, i)) return false;
    return !surface->sheet ||
           fray_cloth_hops_count(builder->contact, surface, builder->first, builder->incident);
}

bool fray_cloth_clusters_add(Contact *contact, int index) {
    Surface *surface = &contact->surfaces.items[index];
    size_t vertices = (size_t)surface->vertex_count + 2, triangles = (size_t)surface->triangle_count;
    int *memory = calloc(2 * vertices + 5 * triangles, sizeof(int));
    float *angle = calloc(vertices, sizeof(float));
    bool built = memory && angle &&
                 build(&(Builder){.contact = contact,
                                  .surface = surface,
                                  .position = contact->start.items + surface->first_vertex,
                                  .first = memory,
                                  .seen = memory + vertices,
                                  .owner = memory + 2 * vertices,
                                  .order = memory + 2 * vertices + triangles,
                                  .incident = memory + 2 * vertices + 2 * triangles,
                                  .angle = angle});
    free(memory);
    free(angle);
    return built;
}
