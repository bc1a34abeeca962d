// What the contact layer carries from one substep to the next. The sheets and meshes aren't known until a
// step begins, so what is loaded about their vertices and clusters waits for that, and is dropped if it
// doesn't fit.
#include "solvers/cloth/contact/state.h"

typedef struct KeptVertex {
    Vec3 from, to;
    float margin;
    uint8_t marks;
} KeptVertex;

typedef struct KeptCluster {
    float spacing, margin;
    bool irregular;
} KeptCluster;

typedef struct KeptPair {
    int vertex[4], cluster, other;
    bool edges;
} KeptPair;

struct Kept {
    uint64_t identity;
    bool unsure, tangled;
    ARRAY(KeptVertex) vertices;
    ARRAY(KeptCluster) clusters;
    ARRAY(KeptPair) pairs;
};

void fray_cloth_kept_free(Kept *kept) {
    if (!kept) return;
    array_free(kept->vertices);
    array_free(kept->clusters);
    array_free(kept->pairs);
    free(kept);
}

static uint64_t identity_of(const Contact *contact) {
    uint64_t identity = 0;
    for (int s = 0; s < contact->surfaces.count; s++)
        identity = fray_mix(identity + contact->surfaces.items[s].identity);
    return identity;
}

static bool keep(const Contact *contact, Kept *kept) {
    *kept = (Kept){.identity = identity_of(contact), .unsure = contact->unsure, .tangled = contact->tangled};
    if (!array_resize(kept->vertices, contact->traits.count) ||
        !array_resize(kept->clusters, contact->clusters.count))
        return false;
    for (int i = 0; i < contact->traits.count; i++)
        kept->vertices.items[i] = (KeptVertex){contact->from.items[i], contact->to.items[i],
                                               contact->traits.items[i].margin, contact->marks.items[i]};
    for (int c = 0; c < contact->clusters.count; c++) {
        const Cluster *cluster = &contact->clusters.items[c];
        kept->clusters.items[c] = (KeptCluster){cluster->spacing, cluster->margin, cluster->irregular};
        for (int i = 0; i < cluster->pairs.count; i++) {
            FrayFeatures pair = cluster->pairs.items[i];
            const int *v = pair.vertex;
            if (!array_push(kept->pairs, (KeptPair){{v[0], v[1], v[2], v[3]}, c, pair.tag, pair.edges}))
                return false;
        }
    }
    return true;
}

static void list_kept(Kept *kept, FrayArchive *archive) {
    archive_value(archive, "identity", kept->identity);
    archive_value(archive, "unsure", kept->unsure);
    archive_value(archive, "tangled", kept->tangled);
    archive_length(archive, "vertices", kept->vertices);
    int vertices = kept->vertices.count;
    archive_members(archive, "from", kept->vertices.items, vertices, from);
    archive_members(archive, "to", kept->vertices.items, vertices, to);
    archive_members(archive, "margin", kept->vertices.items, vertices, margin);
    archive_members(archive, "marks", kept->vertices.items, vertices, marks);
    archive_length(archive, "clusters", kept->clusters);
    int clusters = kept->clusters.count;
    archive_members(archive, "cluster_spacing", kept->clusters.items, clusters, spacing);
    archive_members(archive, "cluster_margin", kept->clusters.items, clusters, margin);
    archive_members(archive, "irregular", kept->clusters.items, clusters, irregular);
    archive_length(archive, "pairs", kept->pairs);
    archive_member_indices(archive, "pair_vertices", kept->pairs.items, kept->pairs.count, vertex, 0,
                           vertices);
    archive_member_indices(archive, "pair_cluster", kept->pairs.items, kept->pairs.count, cluster, 0,
                           clusters);
    archive_member_indices(archive, "pair_other", kept->pairs.items, kept->pairs.count, other, 0, clusters);
    archive_members(archive, "pair_edges", kept->pairs.items, kept->pairs.count, edges);
}

static void list_memories(Inner *inner, FrayArchive *archive) {
    archive_length(archive, "memories", inner->memories);
    Memory *memories = inner->memories.items;
    int count = inner->memories.count;
    archive_members(archive, "memory_key", memories, count, key);
    archive_members(archive, "press", memories, count, press);
    if (count > 0)
        fray_archive_field(
            archive, "shear",
            (FrayArchiveField){FRAY_FIELD_FLOAT, &memories->shear, sizeof(FloatQuad), sizeof(Memory), count});
    if (fray_archive_loading(archive)) fray_archive_allocated(archive, fray_cloth_memories_index(inner));
}

void fray_cloth_contact_state(Contact *contact, FrayArchive *archive) {
    archive_value(archive, "longest", contact->longest);
    fray_archive_require(archive, contact->longest > 0 && contact->longest <= 1,
                         "longest is no length of an interval");
    list_memories(&contact->inner, archive);
    archive_length(archive, "touching", contact->touching);
    archive_members(archive, "touching_key", contact->touching.items, contact->touching.count, key);
    // The lists are large, and a difference in them soon shows in the sheets.
    if (archive->mode == FRAY_ARCHIVE_HASH) return;
    bool loading = fray_archive_loading(archive);
    Kept *kept = contact->kept ? contact->kept : calloc(1, sizeof(Kept));
    if (fray_archive_allocated(archive, kept && (loading || contact->kept || keep(contact, kept))) && kept)
        list_kept(kept, archive);
    if (loading) contact->kept = kept;
    if (kept != contact->kept) fray_cloth_kept_free(kept);
}

// Each feature lies on one surface, and one of them is a sheet.
static bool is_sound(const Contact *contact, const KeptPair *pair) {
    const Surface *first = surface_of(contact, pair->vertex[0]),
                  *second = surface_of(contact, pair->vertex[3]);
    return surface_of(contact, pair->vertex[1]) == (pair->edges ? first : second) &&
           surface_of(contact, pair->vertex[2]) == second && (first->sheet || second->sheet);
}

static bool restore(Contact *contact, const Kept *kept) {
    for (int i = 0; i < kept->vertices.count; i++) {
        const KeptVertex *vertex = &kept->vertices.items[i];
        contact->from.items[i] = vertex->from;
        contact->to.items[i] = vertex->to;
        contact->traits.items[i].margin = vertex->margin;
        contact->marks.items[i] = vertex->marks;
    }
    for (int c = 0; c < kept->clusters.count; c++) {
        Cluster *cluster = &contact->clusters.items[c];
        cluster->spacing = (float)max_of(kept->clusters.items[c].spacing, 1e-12);
        cluster->margin = kept->clusters.items[c].margin;
        cluster->irregular = kept->clusters.items[c].irregular;
        WIDE_CALL(fray_cloth_fit_faces)(contact, cluster);
    }
    for (int i = 0; i < kept->pairs.count; i++) {
        const KeptPair *pair = &kept->pairs.items[i];
        const int *v = pair->vertex;
        if (is_sound(contact, pair) &&
            !array_push(
                contact->clusters.items[pair->cluster].pairs,
                (FrayFeatures){{v[0], v[1], v[2], v[3]}, pair->edges, (unsigned)pair->other & INT32_MAX}))
            return false;
    }
    contact->unsure = kept->unsure;
    contact->tangled = kept->tangled;
    return true;
}

bool fray_cloth_kept_restore(Contact *contact) {
    Kept *kept = contact->kept;
    bool fits = kept && kept->identity == identity_of(contact) &&
                kept->vertices.count == contact->traits.count &&
                kept->clusters.count == contact->clusters.count;
    bool done = !fits || restore(contact, kept);
    fray_cloth_kept_free(kept);
    contact->kept = NULL;
    return done;
}
