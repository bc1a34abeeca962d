// The lists of features that may come near each other. They are made for a tube round each vertex's path and
// serve for as long as the vertices stay in their tubes, so only clusters that stray are searched again.
#include "solvers/cloth/contact/state.h"

// Neighbouring clusters whose normals all lie within this angle, in radians, of each other can't touch.
static const double FLAT = 1.75;
enum { SEARCHES_PER_TREE = 48 }; // refitting slowly spoils it

void fray_cloth_marks_gather(Contact *contact) {
#pragma omp parallel for schedule(static) num_threads(threads_for(contact->clusters.count / 32))
    for (int c = 0; c < contact->clusters.count; c++) {
        Cluster *cluster = &contact->clusters.items[c];
        const int *members = contact->members.items + cluster->members.first;
        uint8_t marks = 0;
        for (int i = 0; i < cluster->members.count; i++) marks |= contact->marks.items[members[i]];
        cluster->marks = marks;
    }
}

static bool renew_tubes(Contact *contact, bool starting) {
    // Tubes that are kept at the start leave room for what the inner substeps will add.
    double tolerance = starting ? 0.5 : 0.98;
    int strayed = 0;
#pragma omp parallel for schedule(static) reduction(|                                                        \
                                                    : strayed)                                               \
    num_threads(threads_for(contact->clusters.count / 32))
    for (int i = 0; i < contact->start.count; i++) {
        Vec3 first = v3_sub(contact->start.items[i], contact->from.items[i]);
        Vec3 last = v3_sub(contact->end.items[i], contact->to.items[i]);
        double room = square(tolerance * contact->traits.items[i].margin);
        contact->marks.items[i] &= (uint8_t)~MARK_STRAYED;
        bool tangled = contact->marks.items[i] & MARK_ANY_TANGLE;
        if (!(contact->fresh || (tangled && starting)) && v3_dot(first, first) <= room &&
            v3_dot(last, last) <= room)
            continue;
        contact->from.items[i] = contact->start.items[i];
        contact->to.items[i] = contact->end.items[i];
        contact->marks.items[i] |= MARK_STRAYED;
        strayed = 1;
    }
    contact->fresh = false;
    return strayed;
}

static bool lie_flat(const Contact *contact, int index, int other) {
    const Cluster *a = &contact->clusters.items[index], *b = &contact->clusters.items[other];
    if (a->irregular || b->irregular || 2 * max_of(a->spread, b->spread) > FLAT) return false;
    bool joined = index == other;
    for (int i = 0; !joined && i < a->neighbors.count; i++)
        joined = contact->neighbors.items[a->neighbors.first + i] == other;
    return joined &&
           v3_dot(f4_vector(a->axis), f4_vector(b->axis)) >= cosf((float)FLAT - a->spread - b->spread);
}

bool fray_cloth_clusters_may_touch(const Contact *contact, int index, int other) {
    const Cluster *a = &contact->clusters.items[index], *b = &contact->clusters.items[other];
    const Surface *first = &contact->surfaces.items[a->surface],
                  *second = &contact->surfaces.items[b->surface];
    if (!first->sheet) return false;
    if (first == second ? !first->sheet->self_collision || lie_flat(contact, index, other)
                        : !bodies_may_touch(first->body, second->body))
        return false;
    Vec3 from = v3_sub(a->center, b->center), to = v3_add(from, v3_sub(a->move, b->move));
    return bounds_overlap(
        (Bounds){v3_add(f4_vector(a->low), v3_min(from, to)), v3_add(f4_vector(a->high), v3_max(from, to))},
        (Bounds){f4_vector(b->low), f4_vector(b->high)});
}

static void fit_clusters(Contact *contact) {
    Vec3 shared = v3_scale(contact->drift, contact->interval);
#pragma omp parallel for schedule(static, 16) num_threads(threads_for(contact->clusters.count))
    for (int c = 0; c < contact->clusters.count; c++) {
        Cluster *cluster = &contact->clusters.items[c];
        if (cluster->marks & MARK_STRAYED) WIDE_CALL(fray_cloth_fit_faces)(contact, cluster);
        Vec3 last = v3_add(cluster->center, v3_sub(cluster->move, shared));
        contact->boxes.items[c] = (Bounds){v3_add(f4_vector(cluster->low), v3_min(cluster->center, last)),
                                           v3_add(f4_vector(cluster->high), v3_max(cluster->center, last))};
    }
}

static bool find_overlaps(Contact *contact, int strayed) {
    const Bounds *boxes = contact->boxes.items;
    int count = contact->clusters.count;
    if (contact->tree_age++ % SEARCHES_PER_TREE != 0)
        fray_bvh_refit(&contact->tree, boxes);
    else if (!fray_bvh_build(&contact->tree, boxes, count))
        return false;
    contact->overlaps.count = 0;
    bool few = 4 * strayed < count;
    if (!few && !fray_bvh_pairs(&contact->tree, boxes, &contact->overlaps)) return false;
    IntArray *near = &contact->partners;
    for (int c = 0; c < count; c++) {
        if (!array_push(contact->overlaps, (FrayPair){c, c})) return false;
        if (!few || !(contact->clusters.items[c].marks & MARK_STRAYED)) continue;
        near->count = 0;
        if (!fray_bvh_query(&contact->tree, boxes, boxes[c], near)) return false;
        for (int i = 0; i < near->count; i++) {
            int other = near->items[i];
            if ((other > c || !(contact->clusters.items[other].marks & MARK_STRAYED)) &&
                !array_push(contact->overlaps, (FrayPair){min_int(c, other), max_int(c, other)}))
                return false;
        }
    }
    return true;
}

// Gives each cluster the partners that it must be searched against, and their features their boxes.
static bool list_partners(Contact *contact) {
    Cluster *clusters = contact->clusters.items;
    int count = 0;
    for (int c = 0; c < contact->clusters.count; c++) clusters[c].partners.count = 0;
    for (int i = 0; i < contact->overlaps.count; i++) {
        FrayPair pair = contact->overlaps.items[i];
        if (!((clusters[pair.a].marks | clusters[pair.b].marks) & MARK_STRAYED) ||
            !fray_cloth_clusters_may_touch(contact, pair.a, pair.b))
            continue;
        contact->overlaps.items[count++] = pair;
        clusters[pair.a].partners.count++;
        clusters[pair.a].wanted = clusters[pair.b].wanted = true;
    }
    if (!array_resize(contact->partners, count)) return false;
    for (int c = 0, first = 0; c < contact->clusters.count; c++) {
        int listed = clusters[c].partners.count;
        clusters[c].partners = (Span){first, 0};
        first += listed;
    }
    // They are kept in order, so that results don't depend on when the tree was built.
    for (int i = 0; i < count; i++) {
        FrayPair pair = contact->overlaps.items[i];
        int *partners = contact->partners.items + clusters[pair.a].partners.first,
            at = clusters[pair.a].partners.count++;
        for (; at > 0 && partners[at - 1] > pair.b; at--) partners[at] = partners[at - 1];
        partners[at] = pair.b;
    }
#pragma omp parallel for schedule(dynamic, 16) num_threads(threads_for(count))
    for (int c = 0; c < contact->clusters.count; c++) {
        if (clusters[c].wanted && !clusters[c].boxed) WIDE_CALL(fray_cloth_fit_rest)(contact, &clusters[c]);
        clusters[c].boxed |= clusters[c].wanted;
        clusters[c].wanted = false;
    }
    return true;
}

typedef struct Batch {
    FrayFeatures pairs[FRAY_GAP_BATCH];
    int count;
} Batch;

static double pair_margin(const Contact *contact, const FrayFeatures *pair) {
    const Trait *traits = contact->traits.items;
    double sides[2] = {0, 0};
    for (int k = 0; k < 4; k++) {
        double *side = &sides[k >= features_split(pair)];
        *side = max_of(*side, traits[pair->vertex[k]].margin);
    }
    return sides[0] + sides[1];
}

static bool is_welded(const Contact *contact, const FrayFeatures *pair) {
    const Trait *traits = contact->traits.items;
    for (int a = 0; a < features_split(pair); a++)
        for (int b = features_split(pair); b < 4; b++)
            if (traits[pair->vertex[a]].weld == traits[pair->vertex[b]].weld) return true;
    return false;
}

// Keeps the pairs that could collide, and those that could come to face each other within the thickness. The
// rest of what lies within it is left out, or thick cloth would list all its own neighbours.
static bool sift(const Contact *contact, Cluster *cluster, Batch *batch, double thickness, double margins) {
    FrayGaps gaps;
    int count = batch->count;
    batch->count = 0;
    if (count == 0) return true;
    WIDE_CALL(fray_features_measure)(batch->pairs, count, contact->from.items, contact->to.items, &gaps);
    for (int i = 0; i < count; i++) {
        const FrayFeatures *pair = &batch->pairs[i];
        if (gaps.least[i] > thickness + margins) continue;
        double margin = pair_margin(contact, pair);
        if (gaps.least[i] > margin + 0.25 * pair_core(contact, pair)) {
            double facing = 0;
            for (int axis = 0; axis < 3; axis++) facing += gaps.normal[axis][i] * gaps.across[axis][i];
            double aside = square(gaps.distance[i]) * (1 - square(facing));
            if (gaps.least[i] > thickness + margin || aside > square(margin)) continue;
        }
        if (!is_welded(contact, pair) && !array_push(cluster->pairs, *pair)) return false;
    }
    return true;
}

static bool search(const Contact *contact, Cluster *cluster) {
    const Cluster *clusters = contact->clusters.items;
    int kept = 0;
    for (int i = 0; !(cluster->marks & MARK_STRAYED) && i < cluster->pairs.count; i++)
        if (!(clusters[cluster->pairs.items[i].tag].marks & MARK_STRAYED))
            cluster->pairs.items[kept++] = cluster->pairs.items[i];
    cluster->pairs.count = kept;

    Batch batch;
    batch.count = 0;
    Overlaps found;
    double thickness = 0, margins = 0; // the most of any pair so far
    for (int p = 0; p < cluster->partners.count; p++) {
        int index = contact->partners.items[cluster->partners.first + p];
        const Cluster *other = &clusters[index];
        thickness = max_of(thickness, contact->surfaces.items[cluster->surface].radius +
                                          contact->surfaces.items[other->surface].radius);
        margins = max_of(margins, cluster->margin + other->margin);
        for (int test = 0; test < (other == cluster ? 2 : 3); test++) {
            bool edges = test == 0;
            int count = WIDE_CALL(fray_cloth_overlaps)(
                contact, test == 2 ? other : cluster, edges ? EDGES : POINTS, test == 2 ? cluster : other,
                edges ? EDGES : FACES, edges && other == cluster, &found);
            for (int i = 0; i < count; i++) {
                int a = found.a[i], b = found.b[i];
                batch.pairs[batch.count++] =
                    (FrayFeatures){{block_vertex(contact, a, 0),
                                    edges ? block_vertex(contact, a, 1) : block_vertex(contact, b, 0),
                                    block_vertex(contact, b, !edges), block_vertex(contact, b, 2)},
                                   edges,
                                   (unsigned)index & INT32_MAX};
                if (batch.count == FRAY_GAP_BATCH && !sift(contact, cluster, &batch, thickness, margins))
                    return false;
            }
        }
    }
    if (!sift(contact, cluster, &batch, thickness, margins)) return false;
    // A fold that has passed leaves no memory behind.
    if (cluster->pairs.count == 0 && cluster->pairs.capacity > 256) array_free(cluster->pairs);
    return true;
}

bool fray_cloth_pairs_update(Contact *contact, bool starting) {
    bool any = renew_tubes(contact, starting);
    fray_cloth_marks_gather(contact);
    if (!any) return true;
    int strayed = 0, failed = 0;
    for (int c = 0; c < contact->clusters.count; c++)
        strayed += (contact->clusters.items[c].marks & MARK_STRAYED) != 0;
    fit_clusters(contact);
    if (!find_overlaps(contact, strayed) || !list_partners(contact)) return false;
#pragma omp parallel for schedule(dynamic, 8) reduction(|                                                    \
                                                        : failed)                                            \
    num_threads(threads_for(contact->partners.count))
    for (int c = 0; c < contact->sheet_clusters; c++) failed |= !search(contact, &contact->clusters.items[c]);
    return !failed;
}
