// A mesh in a snapshot. Its colours and textures are not stored: they come back if the mesh is still alive,
// as it is when the script that made it runs again.
#include "geometry/mesh_index.h"
#include "world/fields.h"

static const char *const fills[] = {"auto", "solid", "sheet", NULL};

static FrayMesh *load_mesh(FrayArchive *archive, uint64_t identity) {
    FrayMeshFill fill = (FrayMeshFill)fray_archive_choice(archive, "fill", 0, fills);
    ARRAY(Vec3) vertices = {0};
    IntArray corners = {0};
    archive_length(archive, "vertex_count", vertices);
    archive_length(archive, "corner_count", corners);
    archive_values(archive, "vertices", vertices.items, vertices.count);
    archive_values(archive, "corners", corners.items, corners.count);
    FrayMesh *mesh = fray_archive_ok(archive)
                         ? fray_mesh_create_filled(vertices.items, vertices.count, corners.items,
                                                   corners.count / 3, fill, NULL)
                         : NULL;
    if (mesh) mesh->identity = identity;
    fray_archive_require(archive, mesh != NULL, "vertices and corners make no mesh");
    array_free(vertices);
    array_free(corners);
    return mesh;
}

void fray_archive_mesh(FrayArchive *archive, FrayMesh **mesh, bool name_only) {
    bool loading = fray_archive_loading(archive);
    uint64_t identity = loading ? 0 : (*mesh)->identity;
    archive_value(archive, "identity", identity);
    if (loading) {
        *mesh = fray_mesh_find(identity);
        if (!*mesh) *mesh = load_mesh(archive, identity);
    } else if (!name_only && archive->context) {
        fray_archive_allocated(archive, array_push(*(FrayMeshList *)archive->context, *mesh));
    } else if (!name_only && archive->mode != FRAY_ARCHIVE_HASH) {
        FrayMesh *saved = *mesh;
        fray_archive_choice(archive, "fill", (int)saved->index->fill, fills);
        fray_archive_count(archive, "vertex_count", saved->vertex_count);
        fray_archive_count(archive, "corner_count", 3 * saved->triangle_count);
        archive_values(archive, "vertices", saved->vertices, saved->vertex_count);
        archive_values(archive, "corners", saved->triangles, 3 * saved->triangle_count);
    }
}
