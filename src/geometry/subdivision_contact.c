// Keeps a subdivided surface from passing through itself.
#include "geometry/bvh.h"
#include "geometry/continuous.h"
#include "geometry/mesh_index.h"
#include "geometry/subdivision.h"

enum {
    MOST_LEVELS = 4,
    GENTLE_ROUNDS = 3, // in which a vertex that is hit comes only half the way back
    MOST_ROUNDS = 40,  // after which every vertex that could be hit comes back
};

typedef struct Separation {
    FraySubdivision *mesh;
    const int *coarse;
    int levels, coarse_count;
    double clearance;
    ARRAY(Vec3) starts, ends;
    ARRAY(Bounds) boxes[MOST_LEVELS + 1]; // of the swept triangles of each level
    IntArray ring_starts, rings;          // the neighbours of each coarse vertex
    IntArray owners;                      // a fine corner for each vertex
    IntArray hit_in;                      // the round in which each vertex was last hit, from 1
    FrayBvh tree;
    FrayPairArray pairs;
    ARRAY(FrayFeatures) features;
} Separation;

static bool find_boxes(Separation *work) {
    const int *triangles = work->mesh->triangles.items;
    for (int level = work->levels; level >= 0; level--) {
        if (!array_resize(work->boxes[level], work->coarse_count << 2 * level)) return false;
        for (int i = 0; i < work->boxes[level].count; i++) {
            Bounds box = BOUNDS_EMPTY;
            for (int k = 0; k < 3 && level == work->levels; k++)
                box = bounds_add(bounds_add(box, work->starts.items[triangles[3 * i + k]]),
                                 work->ends.items[triangles[3 * i + k]]);
            for (int k = 0; k < 4 && level < work->levels; k++)
                box = bounds_union(box, work->boxes[level + 1].items[4 * i + k]);
            work->boxes[level].items[i] = level == work->levels ? bounds_grow(box, work->clearance / 2) : box;
        }
    }
    return true;
}

static bool find_rings(Separation *work) {
    int corner_count = 3 * work->coarse_count, vertex_count = work->starts.count;
    if (!array_resize(work->ring_starts, vertex_count + 1) || !array_resize(work->rings, corner_count))
        return false;
    int *starts = work->ring_starts.items;
    for (int i = 0; i < corner_count; i++) starts[work->coarse[i]]++;
    for (int i = 0; i < vertex_count; i++) starts[i + 1] += starts[i];
    for (int i = 0; i < corner_count; i++)
        work->rings.items[--starts[work->coarse[i]]] = work->coarse[mesh_next_edge(i)];
    return true;
}

static Vec3 coarse_cross(const Separation *work, const int *corners) {
    const Vec3 *starts = work->starts.items;
    return triangle_cross((Vec3[]){starts[corners[0]], starts[corners[1]], starts[corners[2]]});
}

// Smoothing can't push a triangle through its neighbours, nor through the next ones unless they are folded
// over.
static bool are_neighbors(const Separation *work, FrayPair pair) {
    const int *a = work->coarse + 3 * pair.a, *b = work->coarse + 3 * pair.b,
              *starts = work->ring_starts.items;
    for (int k = 0; k < 3; k++)
        if (a[k] == b[0] || a[k] == b[1] || a[k] == b[2]) return true;
    for (int k = 0; k < 3; k++)
        for (const int *next = work->rings.items + starts[a[k]]; next < work->rings.items + starts[a[k] + 1];
             next++)
            if (*next == b[0] || *next == b[1] || *next == b[2])
                return v3_dot(coarse_cross(work, a), coarse_cross(work, b)) > 0;
    return false;
}

// Each vertex and edge is tested on behalf of one triangle alone.
static bool add_features(Separation *work, FrayPair pair) {
    const int *triangles = work->mesh->triangles.items, *twins = work->mesh->twins.items;
    if (!array_reserve(work->features, work->features.count + 15)) return false;
    FrayFeatures *next = work->features.items + work->features.count;
    for (int i = 0; i < 6; i++) {
        int corner = 3 * (i < 3 ? pair.a : pair.b) + i % 3;
        const int *face = triangles + 3 * (i < 3 ? pair.b : pair.a);
        if (work->owners.items[triangles[corner]] == corner)
            *next++ = (FrayFeatures){{triangles[corner], face[0], face[1], face[2]}, .edges = 0};
    }
    for (int a = 3 * pair.a; a < 3 * pair.a + 3; a++)
        for (int b = 3 * pair.b; b < 3 * pair.b + 3 && twins[a] < a; b++)
            if (twins[b] < b)
                *next++ = (FrayFeatures){
                    {triangles[a], triangles[mesh_next_edge(a)], triangles[b], triangles[mesh_next_edge(b)]},
                    .edges = 1};
    work->features.count = (int)(next - work->features.items);
    return true;
}

static bool descend(Separation *work, FrayPair coarse) {
    struct Pending {
        FrayPair pair;
        int level;
    } stack[16 * MOST_LEVELS];
    stack[0] = (struct Pending){coarse, 0};
    for (int top = 1; top > 0;) {
        struct Pending next = stack[--top];
        if (next.level == work->levels && !add_features(work, next.pair)) return false;
        if (next.level == work->levels) continue;
        const Bounds *boxes = work->boxes[next.level + 1].items,
                     *whole = &work->boxes[next.level].items[next.pair.b];
        for (int a = 4 * next.pair.a; a < 4 * next.pair.a + 4; a++) {
            if (!bounds_overlap(boxes[a], *whole)) continue;
            for (int b = 4 * next.pair.b; b < 4 * next.pair.b + 4; b++)
                if (bounds_overlap(boxes[a], boxes[b]))
                    stack[top++] = (struct Pending){{a, b}, next.level + 1};
        }
    }
    return true;
}

// Returns whether any vertex that can still come back was hit.
static bool sweep_batch(Separation *work, const FrayFeatures *batch, int count, int round) {
    double clearances[FRAY_GAP_BATCH];
    bool hits[FRAY_GAP_BATCH], any = false;
    FrayGaps gaps;
    for (int i = 0; i < FRAY_GAP_BATCH; i++) clearances[i] = work->clearance, hits[i] = true;
    if (round < MOST_ROUNDS) WIDE_CALL(fray_features_sweep)
    (batch, count, work->starts.items, work->ends.items, clearances, hits, &gaps);
    for (int i = 0; i < 4 * count; i++) {
        int vertex = batch[i / 4].vertex[i % 4];
        if (!hits[i / 4] || v3_distance(work->starts.items[vertex], work->ends.items[vertex]) == 0) continue;
        work->hit_in.items[vertex] = round;
        any = true;
    }
    return any;
}

static bool run_round(Separation *work, int round) {
    FrayFeatures batch[FRAY_GAP_BATCH];
    int count = 0;
    bool any = false;
    const int *hit_in = work->hit_in.items;
    for (int i = 0; i < work->features.count; i++) {
        const int *at = work->features.items[i].vertex;
        int latest = max_int(max_int(hit_in[at[0]], hit_in[at[1]]), max_int(hit_in[at[2]], hit_in[at[3]]));
        if (latest >= round - 1 || round == MOST_ROUNDS) batch[count++] = work->features.items[i];
        if (count < FRAY_GAP_BATCH && (count == 0 || i + 1 < work->features.count)) continue;
        any |= sweep_batch(work, batch, count, round);
        count = 0;
    }
    for (int i = 0; i < work->starts.count && any; i++) {
        if (hit_in[i] != round) continue;
        FraySubvertex *vertex = &work->mesh->vertices.items[i];
        double kept = round <= GENTLE_ROUNDS ? 0.5 : 0;
        vertex->smooth = work->ends.items[i] = v3_lerp(vertex->flat, vertex->smooth, kept);
        vertex->coordinates = v3_lerp(vertex->flat_coordinates, vertex->coordinates, kept);
    }
    return any;
}

static bool separate(Separation *work) {
    const FraySubdivision *mesh = work->mesh;
    int count = mesh->vertices.count;
    if (!array_resize(work->starts, count) || !array_resize(work->ends, count) ||
        !array_resize(work->owners, count) || !array_resize(work->hit_in, count))
        return false;
    for (int i = 0; i < count; i++)
        work->starts.items[i] = mesh->vertices.items[i].flat,
        work->ends.items[i] = mesh->vertices.items[i].smooth;
    for (int i = 0; i < mesh->triangles.count; i++) work->owners.items[mesh->triangles.items[i]] = i;
    if (!find_boxes(work) || !find_rings(work) ||
        !fray_bvh_build(&work->tree, work->boxes[0].items, work->coarse_count) ||
        !fray_bvh_pairs(&work->tree, work->boxes[0].items, &work->pairs))
        return false;
    for (int i = 0; i < work->pairs.count; i++)
        if (!are_neighbors(work, work->pairs.items[i]) && !descend(work, work->pairs.items[i])) return false;
    for (int round = 1; round <= MOST_ROUNDS && run_round(work, round);) round++;
    return true;
}

bool fray_subdivision_separate(FraySubdivision *mesh, const int *coarse, int levels, double clearance) {
    Separation work = {mesh, coarse, levels, mesh->triangles.count / 3 >> 2 * levels, .clearance = clearance};
    bool done = levels <= MOST_LEVELS && (work.coarse_count == 0 || separate(&work));
    void *arrays[] = {work.starts.items, work.ends.items,   work.ring_starts.items, work.rings.items,
                      work.owners.items, work.hit_in.items, work.pairs.items,       work.features.items};
    for (int i = 0; i < COUNT_OF(arrays); i++) free(arrays[i]);
    for (int level = 0; level <= MOST_LEVELS; level++) array_free(work.boxes[level]);
    fray_bvh_free(&work.tree);
    return done;
}
