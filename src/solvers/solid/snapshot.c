// The state of a soft solid.
#include "solvers/solid/state.h"
#include "world/fields.h"

const char *const fray_solid_model_names[] = {"springs", "lsm", NULL};

static void list_vectors(FrayArchive *archive, const char *name, float *const columns[3], int count) {
    fray_archive_enter(archive, name);
    for (int axis = 0; axis < 3; axis++)
        archive_values(archive, ((const char *[]){"x", "y", "z"})[axis], columns[axis], count);
    fray_archive_leave(archive);
}

static void list_nodes(Solid *solid, FrayArchive *archive) {
    int count = fray_archive_count(archive, "node_count", solid->node_count);
    if (!fray_archive_allocated(
            archive, fray_float_columns_reserve(&solid->memory, &solid->nodes, sizeof solid->nodes, count)))
        return;
    solid->node_count = count;
    archive_index(archive, "surface_count", solid->surface_count, 1, count + 1);
    archive_value(archive, "origin", solid->origin);
    list_vectors(archive, "position", solid->nodes.position, count);
    list_vectors(archive, "velocity", solid->nodes.velocity, count);
    list_vectors(archive, "carry", solid->nodes.carry, count);
    list_vectors(archive, "push", solid->nodes.push, count);
    archive_values(archive, "mass", solid->nodes.mass, count);
    archive_values(archive, "inverse_mass", solid->nodes.inverse_mass, count);
}

static void list_springs(FrayArchive *archive, const char *name, Springs *springs, int corners,
                         int node_count) {
    fray_archive_enter(archive, name);
    int count = fray_archive_count(archive, "count", springs->count);
    if (fray_archive_allocated(archive, fray_springs_reserve(springs, count))) {
        springs->count = count;
        for (int k = 0; k < corners; k++)
            archive_indices(archive, ((const char *[]){"a", "b", "c", "d"})[k], springs->rows.node[k], count,
                            0, node_count);
        archive_values(archive, "rest", springs->rows.rest, count);
        archive_values(archive, "stiffness", springs->rows.stiffness, count);
    }
    fray_archive_leave(archive);
}

static void list_regions(Solid *solid, FrayArchive *archive) {
    fray_archive_enter(archive, "members");
    archive_length(archive, "count", solid->members);
    int total = solid->members.count;
    archive_member_indices(archive, "node", solid->members.items, total, node, 0, solid->node_count);
    archive_members(archive, "weight", solid->members.items, total, weight);
    archive_members(archive, "rest", solid->members.items, total, rest);
    fray_archive_leave(archive);
    fray_archive_enter(archive, "regions");
    archive_length(archive, "count", solid->regions);
    Region *regions = solid->regions.items;
    int count = solid->regions.count;
    archive_member_indices(archive, "first", regions, count, first, 0, total);
    archive_member_indices(archive, "size", regions, count, count, 1, total + 1);
    archive_members(archive, "rotation", regions, count, rotation);
    archive_members(archive, "stiffness", regions, count, stiffness);
    for (int i = 0; i < count && fray_archive_ok(archive); i++)
        fray_archive_require(archive, regions[i].count <= total - regions[i].first, "size is out of range");
    fray_archive_leave(archive);
}

static void list_triangles(FrayArchive *archive, IntArray *corners, int vertex_count) {
    archive_length(archive, "corner_count", *corners);
    archive_indices(archive, "corners", corners->items, corners->count, 0, vertex_count);
    fray_archive_require(archive, corners->count > 0 && corners->count % 3 == 0,
                         "corners aren't whole triangles");
}

static void list_skin(Solid *solid, FrayArchive *archive) {
    Skin *skin = &solid->skin;
    fray_archive_enter(archive, "skin");
    archive_length(archive, "count", skin->vertices);
    archive_member_indices(archive, "nodes", skin->vertices.items, skin->vertices.count, node, 0,
                           solid->node_count);
    archive_members(archive, "weights", skin->vertices.items, skin->vertices.count, weight);
    list_triangles(archive, &skin->triangles, skin->vertices.count);
    fray_archive_leave(archive);
}

void fray_solid_state(FrayBody *body, FrayArchive *archive) {
    Solid *solid = (Solid *)body;
    solid->model =
        (FraySolidModel)fray_archive_choice(archive, "model", (int)solid->model, fray_solid_model_names);
    archive_value(archive, "young", solid->young);
    archive_value(archive, "damping", solid->damping);
    archive_value(archive, "friction", solid->friction);
    archive_value(archive, "self_collision", solid->self_collision);
    archive_value(archive, "hollow", solid->hollow);
    archive_value(archive, "spacing", solid->spacing);
    archive_value(archive, "rest_volume", solid->rest_volume);
    archive_value(archive, "slowest", solid->slowest);
    archive_value(archive, "revision", solid->revision);
    archive_value(archive, "crushed", solid->crushed);
    list_nodes(solid, archive);
    list_triangles(archive, &solid->triangles, solid->surface_count);
    list_springs(archive, "edges", &solid->edges, 2, solid->node_count);
    list_springs(archive, "altitudes", &solid->altitudes, 4, solid->node_count);
    list_regions(solid, archive);
    list_skin(solid, archive);
    if (!fray_archive_loading(archive) || !fray_archive_ok(archive) ||
        !fray_archive_allocated(archive, fray_solid_derive(solid)))
        return;
    fray_archive_require(
        archive, solid->spacing > 0 && solid->fastest > 0 && fray_solid_set_young(body, solid->young, NULL),
        "young, spacing or mass is impossible");
}
