// The state of a cloth.
#include "solvers/cloth/state.h"
#include "world/fields.h"

static const char *const models[] = {[FRAY_CLOTH_SHELL] = "shell", [FRAY_CLOTH_SPRINGS] = "springs", NULL};

static void list_columns(FrayArchive *archive, const char *name, float *const *columns, int width,
                         int count) {
    static const char *const names[] = {"x", "y", "z"};
    fray_archive_enter(archive, name);
    for (int k = 0; k < width; k++) archive_values(archive, names[k], columns[k], count);
    fray_archive_leave(archive);
}

static void list_definition(Cloth *cloth, FrayArchive *archive) {
    FrayFabric *fabric = &cloth->fabric;
    cloth->model = (FrayClothModel)fray_archive_choice(archive, "model", (int)cloth->model, models);
    archive_value(archive, "areal_density", fabric->areal_density);
    archive_value(archive, "stretch", fabric->stretch);
    archive_value(archive, "shear", fabric->shear);
    archive_value(archive, "bend", fabric->bend);
    archive_value(archive, "friction", fabric->friction);
    archive_value(archive, "damping", fabric->damping);
    archive_value(archive, "thickness", cloth->thickness);
    archive_value(archive, "self_collision", cloth->self_collision);
    archive_value(archive, "inextensible", cloth->inextensible);
    archive_indices(archive, "grid", cloth->grid, 2, 0, FRAY_MAX_CLOTH_VERTICES);
    archive_value(archive, "cell", cloth->cell);
    archive_value(archive, "strain_limit", cloth->limits.strain);
    archive_value(archive, "tension_limit", cloth->limits.tension);
    archive_value(archive, "stiffening", cloth->stiffening);
    archive_value(archive, "recent_strain", cloth->recent.strain);
    archive_value(archive, "recent_shear", cloth->recent.shear);
    archive_value(archive, "pushed", cloth->pushed);
    archive_value(archive, "origin", cloth->origin);
    fray_archive_require(archive,
                         fabric->areal_density > 0 && fabric->stretch[0] > 0 && fabric->stretch[1] > 0 &&
                             fabric->shear >= 0 && fabric->bend >= 0 && fabric->friction >= 0 &&
                             fabric->damping >= 0 && cloth->thickness > 0 && cloth->stiffening >= 1,
                         "fabric is impossible");
}

static bool counts_fit(const Cloth *cloth) {
    int64_t width = cloth->grid[0], depth = cloth->grid[1], triangles = triangle_count(cloth);
    if (triangles < 1 || cloth->triangles.count != 3 * triangles || cloth->vertex_count > 3 * triangles)
        return false;
    if (width == 0 && depth == 0) return true;
    return width >= 2 && depth >= 2 && width * depth <= cloth->vertex_count &&
           triangles == 2 * (width - 1) * (depth - 1);
}

static bool list_mesh(Cloth *cloth, FrayArchive *archive) {
    bool loading = fray_archive_loading(archive);
    cloth->vertex_count = fray_archive_count(archive, "vertex_count", cloth->vertex_count);
    archive_length(archive, "corner_count", cloth->triangles);
    archive_length(archive, "triangle_count", cloth->rest);
    if (!fray_archive_require(archive, counts_fit(cloth), "counts don't fit together") ||
        (loading && !fray_archive_allocated(archive, fray_cloth_reserve(cloth, cloth->vertex_count) &&
                                                         fray_cloth_reserve_slots(cloth))))
        return false;
    int count = triangle_count(cloth);
    archive_indices(archive, "triangles", cloth->triangles.items, 3 * count, 0, cloth->vertex_count);
    archive_members(archive, "first_edge", cloth->rest.items, count, edge[0]);
    archive_members(archive, "second_edge", cloth->rest.items, count, edge[1]);
    archive_members(archive, "rest_angles", cloth->rest.items, count, angle);
    if (!cloth->grid[0])
        archive_indices(archive, "slots", cloth->layout.slot_of.items, count, 0, cloth->layout.slot_count);

    const ClothVertices *rows = &cloth->vertices;
    archive_indices(archive, "source", rows->source, cloth->vertex_count, 0, INT32_MAX);
    list_columns(archive, "coordinates", rows->coordinates, 2, cloth->vertex_count);
    list_columns(archive, "position", rows->position, 3, cloth->vertex_count);
    list_columns(archive, "offset", rows->offset, 3, cloth->vertex_count);
    list_columns(archive, "velocity", rows->velocity, 3, cloth->vertex_count);
    if (cloth->pushed) list_columns(archive, "applied", rows->applied, 3, cloth->vertex_count);
    return fray_archive_ok(archive);
}

static void list_holds(Cloth *cloth, FrayArchive *archive) {
    archive_length(archive, "pin_count", cloth->pins);
    archive_member_indices(archive, "pinned", cloth->pins.items, cloth->pins.count, vertex, 0,
                           cloth->vertex_count);
    archive_members(archive, "pin_places", cloth->pins.items, cloth->pins.count, local);
    archive_members(archive, "strand_leads", cloth->pins.items, cloth->pins.count, strand_leads);
    fray_archive_enter(archive, "pins");
    for (int i = 0; i < cloth->pins.count && fray_archive_ok(archive); i++) {
        FrayAnchor **anchor = &cloth->pins.items[i].anchor;
        fray_archive_enter_item(archive, i);
        fray_archive_anchor(archive, "anchor", cloth->body.world, anchor);
        fray_archive_require(archive, *anchor && (*anchor)->body == &cloth->body, "anchor is another body's");
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
    archive_length(archive, "seam_count", cloth->seams);
    int count = cloth->seams.count;
    if (!fray_archive_allocated(archive, array_resize(cloth->stitches, count))) return;
    archive_member_indices(archive, "seam_from", cloth->seams.items, count, a, 0, cloth->vertex_count);
    archive_member_indices(archive, "seam_to", cloth->seams.items, count, b, 0, cloth->vertex_count);
    archive_members(archive, "seam_gap", cloth->stitches.items, count, gap);
    archive_members(archive, "seam_speed", cloth->stitches.items, count, speed);
}

static bool is_sound(Cloth *cloth) {
    const int *corners = cloth->triangles.items;
    for (int side = 0; side < cloth->triangles.count; side++)
        if (corners[side] == corners[next_side(side)] || !(rest_area(cloth, side / 3) > 1e-30)) return false;
    fray_cloth_weigh(cloth);
    for (int i = 0; i < cloth->vertex_count; i++)
        if (!(cloth->vertices.mass[i] > 0)) return false;
    return isfinite(cloth->total_mass) && WIDE_CALL(fray_cloth_is_calm)(cloth) &&
           fray_cloth_connect(cloth, false, NULL);
}

static bool rebuild(Cloth *cloth, FrayArchive *archive) {
    fray_cloth_changed(cloth);
    bool built = fray_archive_ok(archive) &&
                 fray_archive_require(archive, is_sound(cloth), "triangles are impossible") &&
                 fray_archive_allocated(archive, (!cloth->grid[0] || fray_cloth_choose_slots(cloth)) &&
                                                     fray_cloth_refresh(cloth));
    // It may have been saved between a change of its pins and the step that takes that in.
    cloth->stale = true;
    return built;
}

static void list_memory(const Cloth *cloth, FrayArchive *archive) {
    const ClothLayout *layout = &cloth->layout;
    if (cloth->model == FRAY_CLOTH_SPRINGS) {
        list_columns(archive, "lag", cloth->vertices.lag, 3, cloth->vertex_count);
        return;
    }
    list_columns(archive, "cell_relaxed", cloth->vertices.cell_relaxed, 3, cloth->grid[0] * cloth->grid[1]);
    list_columns(archive, "cell_last", cloth->vertices.cell_last, 3, cloth->grid[0] * cloth->grid[1]);
    list_columns(archive, "last", layout->slots.last, 3, layout->any_loose ? layout->slot_count : 0);
    list_columns(archive, "relaxed", layout->slots.relaxed, 3, layout->any_loose ? layout->slot_count : 0);
    list_columns(archive, "relaxed_moment", layout->slots.relaxed_moment, 3, layout->slot_count);
    list_columns(archive, "slip", layout->slots.slip, 3, layout->slot_count);
}

void fray_cloth_state(FrayBody *body, FrayArchive *archive) {
    Cloth *cloth = cloth_of(body);
    list_definition(cloth, archive);
    if (!list_mesh(cloth, archive)) return;
    list_holds(cloth, archive);
    if (!fray_archive_loading(archive) || rebuild(cloth, archive)) list_memory(cloth, archive);
    archive_value(archive, "revision", cloth->revision);
}
