// Makes, shares and frees meshes.
#include "base/random.h"
#include "geometry/mesh_index.h"
#include "geometry/mesh_skin.h"

#include <string.h>

// In metres. Beyond it, squares and cubes of lengths lose all meaning.
static const double FARTHEST = 1e9;

// Lets a snapshot find the mesh that it names, skin and all.
static FrayMesh *first_alive;

static uint64_t hash_words(uint64_t hash, const void *bytes, size_t size) {
    size_t whole = size / 8 * 8;
    for (size_t at = 0; at < whole; at += 8) {
        uint64_t word;
        memcpy(&word, (const char *)bytes + at, 8);
        hash = fray_mix(hash + word) + at;
    }
    return size > whole ? fray_hash_bytes(hash, (const char *)bytes + whole, size - whole) : hash;
}

static bool check_input(const Vec3 *vertices, int vertex_count, const int *triangles, int triangle_count,
                        FrayError *error) {
    if (vertex_count > FRAY_MESH_MOST_VERTICES || triangle_count > FRAY_MESH_MOST_TRIANGLES)
        return fray_fail(error, FRAY_ERROR_INPUT, "a mesh may have at most %d vertices and %d triangles",
                         FRAY_MESH_MOST_VERTICES, FRAY_MESH_MOST_TRIANGLES);
    for (int i = 0; i < vertex_count; i++)
        if (!(v3_length(vertices[i]) < FARTHEST))
            return fray_fail(error, FRAY_ERROR_INPUT, "vertex %d is not within %g m of the origin", i + 1,
                             FARTHEST);
    for (int i = 0; i < 3 * triangle_count; i++)
        if (triangles[i] < 0 || triangles[i] >= vertex_count)
            return fray_fail(error, FRAY_ERROR_INPUT,
                             "triangle %d names vertex %lld, but they go from 1 to %d", i / 3 + 1,
                             triangles[i] + 1LL, vertex_count);
    return true;
}

static bool take_arrays(FrayMesh *mesh, const Vec3 *vertices, const int *triangles, int triangle_count) {
    mesh->vertices = mesh->previous = calloc((size_t)mesh->vertex_count + 1, sizeof *vertices);
    mesh->triangles = calloc(3 * (size_t)triangle_count + 1, sizeof *triangles);
    if (!mesh->vertices || !mesh->triangles) return false;
    // Adding zero turns -0 into 0, so that equal places have equal bits.
    for (int i = 0; i < mesh->vertex_count; i++) mesh->vertices[i] = v3_add(vertices[i], v3(0, 0, 0));
    for (int i = 0; i < triangle_count; i++) {
        const int *corners = triangles + 3 * i;
        if (corners[0] == corners[1] || corners[1] == corners[2] || corners[2] == corners[0]) continue;
        memcpy(mesh->triangles + 3 * mesh->triangle_count++, corners, 3 * sizeof *corners);
    }
    for (int i = 0; i < mesh->triangle_count; i++)
        mesh->area += v3_length(mesh_cross(mesh, mesh->vertices, i)) / 2;
    mesh->identity = hash_words(
        hash_words(mesh->index->fill, mesh->vertices, (size_t)mesh->vertex_count * sizeof *vertices),
        mesh->triangles, 3 * (size_t)mesh->triangle_count * sizeof *triangles);
    return true;
}

static bool build(FrayMesh *mesh, const Vec3 *vertices, const int *triangles, int triangle_count,
                  FrayError *error) {
    if (!take_arrays(mesh, vertices, triangles, triangle_count)) return fray_out_of_memory(error);
    if (!(mesh->area > 1e-18))
        return fray_fail(error, FRAY_ERROR_INPUT, "the mesh has no triangle with any area");
    if (!fray_mesh_connect(mesh) || !fray_mesh_solidify(mesh) || !fray_mesh_grow_tree(mesh) ||
        !fray_mesh_find_dipoles(mesh))
        return fray_out_of_memory(error);
    if (mesh->index->fill == FRAY_MESH_SOLID && !mesh->solid)
        return fray_fail(error, FRAY_ERROR_INPUT, "the mesh can't be solid: it encloses no volume");
    return true;
}

static void destroy(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
#pragma omp critical(fray_meshes)
    {
        FrayMesh **link = &first_alive;
        while (*link && *link != mesh) link = &(*link)->index->next_alive;
        if (*link) *link = index->next_alive;
    }
    if (mesh->skin) fray_mesh_skin_free(mesh->skin);
    if (mesh->previous != mesh->vertices) free(mesh->previous);
    fray_mesh_field_free(index->field);
    void *arrays[] = {mesh->vertices, mesh->triangles,  mesh->skin,     index->weld,
                      index->across,  index->fan_start, index->fans,    index->flags,
                      index->pieces,  index->order,     index->dipoles, index->nodes.items,
                      index->core,    index->keys[0],   index->keys[1], index};
    for (int i = 0; i < COUNT_OF(arrays); i++) free(arrays[i]);
    free(mesh);
}

FrayMesh *fray_mesh_create_filled(const Vec3 *vertices, int vertex_count, const int *triangles,
                                  int triangle_count, FrayMeshFill fill, FrayError *error) {
    if (!check_input(vertices, vertex_count, triangles, triangle_count, error)) return NULL;
    FrayMesh *mesh = calloc(1, sizeof *mesh);
    FrayMeshIndex *index = calloc(1, sizeof *index);
    if (!mesh || !index) {
        free(mesh);
        free(index);
        (void)fray_out_of_memory(error);
        return NULL;
    }
    *mesh = (FrayMesh){.vertex_count = vertex_count, .index = index};
    index->references = 1;
    index->fill = fill;
    if (!build(mesh, vertices, triangles, triangle_count, error)) {
        destroy(mesh);
        return NULL;
    }
#pragma omp critical(fray_meshes)
    index->next_alive = first_alive, first_alive = mesh;
    return mesh;
}

FrayMesh *fray_mesh_create(const Vec3 *vertices, int vertex_count, const int *triangles, int triangle_count,
                           FrayError *error) {
    return fray_mesh_create_filled(vertices, vertex_count, triangles, triangle_count, FRAY_MESH_AUTO, error);
}

FrayMesh *fray_mesh_find(uint64_t identity) {
    FrayMesh *mesh;
#pragma omp critical(fray_meshes)
    {
        mesh = first_alive;
        while (mesh && (mesh->identity != identity || mesh->deforms || mesh->index->core))
            mesh = mesh->index->next_alive;
        fray_mesh_retain(mesh);
    }
    return mesh;
}

FrayMesh *fray_mesh_retain(FrayMesh *mesh) {
    if (mesh) mesh->index->references++;
    return mesh;
}

void fray_mesh_skin_free(FrayMeshSkin *skin) {
    for (int i = 0; i < skin->images.count; i++) free(skin->images.items[i].pixels);
    void *arrays[] = {skin->colors.items,         skin->uvs.items,
                      skin->normals.items,        skin->corner_uvs.items,
                      skin->corner_normals.items, skin->triangle_materials.items,
                      skin->materials.items,      skin->images.items,
                      skin->groups.items};
    for (int i = 0; i < COUNT_OF(arrays); i++) free(arrays[i]);
    *skin = (FrayMeshSkin){0};
}

void fray_mesh_release(FrayMesh *mesh) {
    while (mesh && --mesh->index->references == 0) {
        FrayMesh *centred = mesh->index->centred;
        destroy(mesh);
        mesh = centred;
    }
}

static void follow_flips(const FrayMesh *mesh, IntArray *corners) {
    for (int i = 0; i < corners->count / 3; i++) {
        if (!(mesh->index->flags[i] & MESH_FLIPPED)) continue;
        int second = corners->items[3 * i + 1];
        corners->items[3 * i + 1] = corners->items[3 * i + 2];
        corners->items[3 * i + 2] = second;
    }
}

bool fray_mesh_dress(FrayMesh *mesh, FrayMeshSkin *skin, FrayError *error) {
    mesh->skin = malloc(sizeof *skin);
    if (!mesh->skin) {
        fray_mesh_skin_free(skin);
        return fray_out_of_memory(error);
    }
    follow_flips(mesh, &skin->corner_uvs);
    follow_flips(mesh, &skin->corner_normals);
    uint64_t hash = hash_words(mesh->identity, skin->colors.items, (size_t)skin->colors.count * sizeof(Vec3));
    for (int i = 0; i < skin->materials.count; i++)
        hash = hash_words(hash, &skin->materials.items[i].color, sizeof(Vec3));
    for (int i = 0; i < skin->images.count; i++) {
        const FrayImage *image = &skin->images.items[i];
        hash = hash_words(hash, image->pixels, 4 * (size_t)image->width * (size_t)image->height);
    }
    mesh->identity = hash;
    *mesh->skin = *skin;
    *skin = (FrayMeshSkin){0};
    return true;
}

double fray_mesh_inner_radius(const FrayMesh *mesh) {
    return max_of(1.5 * mesh->thickness, 0.02 * sqrt(mesh->area));
}

// Where a vertex goes when each face around it moves in by 1: the least squares answer, with a pull towards
// the vertex's normal that settles what the faces leave open.
static Vec3 inset_of(const FrayMesh *mesh, int vertex) {
    const FrayMeshIndex *index = mesh->index;
    const double pull = 1e-4, longest = 3;
    Vec3 sum = v3_scale(fray_mesh_vertex_normal(mesh, mesh->vertices, vertex), pull);
    Mat3 squares = m3_diagonal(pull);
    for (int i = index->fan_start[vertex]; i < index->fan_start[vertex + 1]; i++) {
        int triangle = index->fans[i] / 3;
        if (!(index->flags[triangle] & MESH_SOLID)) return v3(0, 0, 0);
        Vec3 normal = v3_unit_or(mesh_cross(mesh, mesh->vertices, triangle), v3(0, 0, 0));
        sum = v3_add(sum, normal);
        squares = m3_madd(squares, m3_outer(normal, normal), 1);
    }
    Vec3 outset = m3_apply(m3_inverse(squares), sum);
    return v3_scale(outset, -longest / max_of(v3_length(outset), longest));
}

FrayMesh *fray_mesh_centred(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    if (index->centred) return index->centred;
    Vec3 *vertices = calloc((size_t)mesh->vertex_count, sizeof *vertices);
    if (!vertices) return NULL;
    for (int i = 0; i < mesh->vertex_count; i++)
        vertices[i] = pose_to_local(index->mass_frame, mesh->vertices[i]);
    FrayMesh *centred = fray_mesh_create_filled(vertices, mesh->vertex_count, mesh->triangles,
                                                mesh->triangle_count, index->fill, NULL);
    if (!centred) {
        free(vertices);
        return NULL;
    }
    double inner = fray_mesh_inner_radius(centred);
    // The two faces of a thin wall must not pass each other, nor the corners of a small triangle.
    double room = centred->solid ? min_of(0.2 * centred->thickness, 0.1 * centred->mean_edge) : INFINITY;
    double rounding = min_of(fray_contact_rounding(inner, centred->outer_radius), room);
    for (int i = 0; i < mesh->vertex_count; i++)
        vertices[i] = v3_madd(centred->vertices[i], inset_of(centred, centred->index->weld[i]), rounding);
    centred->index->core = vertices;
    centred->index->rounding = rounding;
    centred->index->inertia = index->inertia;
    return index->centred = centred;
}
