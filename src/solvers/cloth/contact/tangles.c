// Finds cloth that starts an interval crossing or touching cloth or a mesh: it was made so, or has just torn.
// Stopping its crossings would keep it tangled for ever, so it is marked and let through until it comes free.
#include "solvers/cloth/contact/state.h"

// Features nearer than this share of their core are touching.
static const double TOUCHING = 0.01;

static void mark(Contact *contact, const int *vertices, int count) {
    bool mesh = false;
    for (int k = 0; k < count; k++) mesh |= vertices[k] >= contact->sheet_vertices;
    for (int k = 0; k < count; k++) contact->marks.items[vertices[k]] |= mesh ? MARK_CAUGHT : MARK_TANGLED;
    contact->tangled = true;
}

static void mark_crossings(Contact *contact, const Cluster *edges, const Cluster *faces) {
    Overlaps found;
    const Vec3 *x = contact->start.items;
    const Trait *traits = contact->traits.items;
    int count = WIDE_CALL(fray_cloth_overlaps)(contact, edges, EDGES, faces, FACES, false, &found);
    for (int i = 0; i < count; i++) {
        int v[5];
        for (int k = 0; k < 5; k++)
            v[k] = block_vertex(contact, k < 2 ? found.a[i] : found.b[i], k < 2 ? k : k - 2);
        if (!segment_pierces_triangle(x[v[0]], x[v[1]], x[v[2]], x[v[3]], x[v[4]])) continue;
        bool welded = false;
        for (int k = 0; k < 6; k++) welded |= traits[v[k % 2]].weld == traits[v[2 + k / 2]].weld;
        if (!welded) mark(contact, v, 5);
    }
}

static void mark_touches(Contact *contact, const Cluster *cluster, bool all) {
    for (int first = 0; first < cluster->pairs.count; first += FRAY_GAP_BATCH) {
        const FrayFeatures *pairs = cluster->pairs.items + first;
        int count = min_int(cluster->pairs.count - first, FRAY_GAP_BATCH);
        bool suspect = all || (cluster->marks & MARK_ANY_TANGLE);
        for (int i = 0; i < count; i++)
            suspect |= contact->clusters.items[pairs[i].tag].marks & MARK_ANY_TANGLE;
        if (!suspect) continue;
        FrayGaps gaps;
        WIDE_CALL(fray_features_measure)(pairs, count, contact->start.items, contact->start.items, &gaps);
        for (int i = 0; i < count; i++)
            if (gaps.distance[i] <= TOUCHING * pair_core(contact, &pairs[i]))
                mark(contact, pairs[i].vertex, 4);
    }
}

// The clusters' marks are still the last interval's. Tangled vertices always count as strayed, so their
// clusters' partners are all listed.
void fray_cloth_tangles_update(Contact *contact, bool all) {
    if (!all && !contact->tangled) return;
    contact->tangled = false;
    for (int i = 0; i < contact->marks.count; i++) {
        uint8_t *marks = &contact->marks.items[i];
        bool buried = i < contact->sheet_vertices && (all || (*marks & (MARK_CAUGHT | MARK_BURIED))) &&
                      fray_cloth_vertex_is_buried(contact, i);
        *marks = (uint8_t)((*marks & ~MARK_ANY_TANGLE) | (buried ? MARK_BURIED : 0));
        contact->tangled |= buried;
    }
    for (int c = 0; c < contact->sheet_clusters; c++) {
        const Cluster *cluster = &contact->clusters.items[c];
        for (int i = 0; i < cluster->partners.count; i++) {
            const Cluster *other =
                &contact->clusters.items[contact->partners.items[cluster->partners.first + i]];
            if (!all && !((cluster->marks | other->marks) & MARK_ANY_TANGLE)) continue;
            mark_crossings(contact, cluster, other);
            if (other != cluster) mark_crossings(contact, other, cluster);
        }
        mark_touches(contact, cluster, all);
    }
    fray_cloth_marks_gather(contact);
}
