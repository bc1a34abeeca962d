// Keeps the numbering of vertices and the clusters in step with the sheets and meshes that there are.
#include "solvers/cloth/contact/state.h"
#include "world/contact.h"

void fray_cloth_sheets_read(Contact *contact, Vec3 *positions) {
    for (int s = 0; s < contact->sheet_surfaces; s++) {
        const Surface *surface = &contact->surfaces.items[s];
        for (int i = 0; i < surface->vertex_count; i++)
            positions[surface->first_vertex + i] = sheet_position(surface->sheet, i);
    }
}

static int weld_of(Trait *traits, int vertex) {
    while (traits[vertex].weld != vertex) vertex = traits[vertex].weld = traits[traits[vertex].weld].weld;
    return vertex;
}

static void weld_seams(Contact *contact, const Surface *surface) {
    Trait *traits = contact->traits.items;
    int first = surface->first_vertex;
    for (int i = 0; i < surface->sheet->seam_count; i++) {
        int root = weld_of(traits, first + surface->sheet->seams[i].a);
        traits[weld_of(traits, first + surface->sheet->seams[i].b)].weld = root;
    }
    for (int i = first; i < first + surface->vertex_count; i++) traits[i].weld = weld_of(traits, i);
}

void fray_cloth_clusters_clear(Contact *contact) {
    for (int i = 0; i < contact->clusters.count; i++) {
        array_free(contact->clusters.items[i].pairs);
        array_free(contact->clusters.items[i].meetings);
    }
    contact->clusters.count = contact->blocks.count = contact->members.count = contact->neighbors.count = 0;
}

static bool size_vertices(Contact *contact, int count) {
    Inner *inner = &contact->inner;
    if (!array_resize(contact->start, count) || !array_resize(contact->end, count) ||
        !array_resize(contact->from, count) || !array_resize(contact->to, count) ||
        !array_resize(contact->traits, count) || !array_resize(contact->marks, count) ||
        !array_resize(contact->zone_of, count) || !array_resize(inner->node_of, count))
        return false;
    for (int i = 0; i < count; i++) contact->marks.items[i] = 0, inner->node_of.items[i] = 0;
    inner->vertices.count = 0;
    for (int s = 0; s < contact->surfaces.count; s++) {
        Surface *surface = &contact->surfaces.items[s];
        surface->placing = 0;
        for (int i = surface->first_vertex; i < surface->first_vertex + surface->vertex_count; i++)
            contact->traits.items[i] = (Trait){.surface = s, .weld = i};
        if (surface->sheet) weld_seams(contact, surface);
    }
    return true;
}

// A block's rows are then whole cache lines.
static bool align_blocks(Contact *contact) {
    size_t size = (size_t)contact->blocks.count * sizeof(FeatureBlock);
    if (size == 0) return true;
    FeatureBlock *aligned = aligned_alloc(64, size);
    if (!aligned) return false;
    memcpy(aligned, contact->blocks.items, size);
    free(contact->blocks.items);
    contact->blocks.items = aligned;
    contact->blocks.capacity = contact->blocks.count;
    return true;
}

static bool rebuild(Contact *contact, int vertex_count) {
    fray_cloth_clusters_clear(contact);
    if (!size_vertices(contact, vertex_count)) return false;
    fray_cloth_sheets_read(contact, contact->start.items);
    if (!fray_cloth_obstacles_place(contact, false)) return false;
    contact->sheet_clusters = 0;
    for (int s = 0; s < contact->surfaces.count; s++) {
        if (!fray_cloth_clusters_add(contact, s)) return false;
        if (s < contact->sheet_surfaces) contact->sheet_clusters = contact->clusters.count;
    }
    contact->tree_age = 0;
    contact->unsure = true;
    contact->tangled = false;
    return align_blocks(contact) && array_resize(contact->boxes, contact->clusters.count);
}

typedef struct Listing {
    int surfaces, vertices;
    bool changed;
} Listing;

static bool list_surface(Contact *contact, Listing *listing, Surface surface) {
    int index = listing->surfaces++;
    if (!array_reserve(contact->surfaces, index + 1)) return false;
    const Surface *old = &contact->surfaces.items[index];
    surface.first_vertex = listing->vertices;
    listing->vertices += surface.vertex_count;
    surface.identity =
        fray_mix(surface.identity) + fray_body_key(surface.body) + (uint64_t)surface.body->def.group;
    listing->changed |= index >= contact->surfaces.count || old->identity != surface.identity ||
                        old->vertex_count != surface.vertex_count || old->radius != surface.radius;
    surface.spacing = old->spacing;
    surface.placing = old->placing;
    contact->surfaces.items[index] = surface;
    return true;
}

bool fray_cloth_surfaces_update(Contact *contact) {
    const FrayClothStep *step = contact->step;
    Listing listing = {0};
    contact->paired = false;
    for (int i = 0; i < step->sheet_count; i++) {
        FraySheet *sheet = &step->sheets[i];
        if (!sheet->body->def.collide || sheet->hidden) continue;
        contact->paired |= sheet->self_collision;
        if (!list_surface(contact, &listing,
                          (Surface){.body = sheet->body,
                                    .sheet = sheet,
                                    .identity = 2 * sheet->revision + sheet->self_collision,
                                    .triangles = sheet->triangles,
                                    .triangle_count = sheet->triangle_count,
                                    .vertex_count = sheet->vertex_count,
                                    .radius = sheet->thickness / 2,
                                    .friction = sheet->friction}))
            return false;
    }
    contact->sheet_surfaces = listing.surfaces;
    contact->sheet_vertices = listing.vertices;
    if (!array_resize(contact->obstacles, step->part_count)) return false;
    for (int i = 0; i < step->part_count; i++) {
        Surface mesh = {.obstacle = i};
        bool is_mesh = fray_cloth_mesh_describe(&step->parts[i], &mesh);
        contact->obstacles.items[i] =
            (Obstacle){.part = &step->parts[i], .surface = is_mesh ? listing.surfaces : -1};
        if (is_mesh && !list_surface(contact, &listing, mesh)) return false;
    }
    contact->paired |= listing.surfaces > 1;
    listing.changed |= listing.surfaces != contact->surfaces.count;
    contact->surfaces.count = listing.surfaces;
    return (!listing.changed || rebuild(contact, listing.vertices)) && fray_cloth_kept_restore(contact);
}
