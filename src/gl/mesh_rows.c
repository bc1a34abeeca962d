#include "gl/mesh_rows.h"

#include "world/body.h"
#include <string.h>

typedef struct Entry {
    double key;
    int triangle;
} Entry;

typedef ARRAY(Float4) Rows;

static Bounds triangle_bounds(const FrayMesh *mesh, int triangle) {
    Bounds box = BOUNDS_EMPTY;
    for (int k = 0; k < 3; k++) box = bounds_add(box, mesh_corner(mesh, triangle, k));
    return box;
}

static int compare_entries(const void *first, const void *second) {
    const Entry *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->triangle - b->triangle;
}

// There must be room for the rows.
// NOLINTNEXTLINE(misc-no-recursion): each call halves the count.
static void add_node(Rows *rows, int root, const FrayMesh *mesh, Entry *entries, int count) {
    Bounds box = BOUNDS_EMPTY;
    for (int i = 0; i < count; i++) box = bounds_union(box, triangle_bounds(mesh, entries[i].triangle));
    Float4 *node = &rows->items[rows->count];
    rows->count += 2;
    node[0] = float4_from(box.min, 0);
    node[1] = float4_from(box.max, count == 1);
    if (count == 1) {
        for (int k = 0; k < 3; k++)
            rows->items[rows->count++] = float4_from(mesh_corner(mesh, entries->triangle, k), 0);
    } else {
        Vec3 span = v3_sub(box.max, box.min);
        Vec3 axis =
            span.x >= span.y && span.x >= span.z ? v3(1, 0, 0) : v3(0, span.y >= span.z, span.y < span.z);
        for (int i = 0; i < count; i++) {
            Bounds own = triangle_bounds(mesh, entries[i].triangle);
            entries[i].key = v3_dot(v3_add(own.min, own.max), axis);
        }
        qsort(entries, (size_t)count, sizeof *entries, compare_entries);
        add_node(rows, root, mesh, entries, count / 2);
        add_node(rows, root, mesh, entries + count / 2, count - count / 2);
    }
    memcpy(&node[0].w, &(int32_t){rows->count - root}, sizeof(int32_t));
}

static bool add_mesh(FrayGlMeshes *meshes, Rows *rows, const FrayMesh *mesh) {
    // Three rows for each triangle, and fewer than two nodes.
    int64_t most = rows->count + 7 * (int64_t)mesh->triangle_count + 2;
    Entry *entries = calloc((size_t)mesh->triangle_count + 1, sizeof *entries);
    bool good = entries && most < INT32_MAX / 2 && array_reserve(*rows, (int)most) &&
                array_push(meshes->list, (FrayGlMesh){mesh->identity, rows->count});
    for (int i = 0; good && i < mesh->triangle_count; i++) entries[i].triangle = i;
    if (good) add_node(rows, rows->count, mesh, entries, mesh->triangle_count);
    free(entries);
    return good;
}

int fray_gl_meshes_find(const FrayGlMeshes *meshes, const FrayMesh *mesh) {
    for (int i = 0; i < meshes->list.count; i++)
        if (meshes->list.items[i].identity == mesh->identity) return meshes->list.items[i].first_row;
    return -1;
}

static bool is_missing(const FrayGlMeshes *meshes, const FrayPart *part) {
    return fray_body_type(part->body) == FRAY_BODY_COLLIDER && part->shape->kind == FRAY_SHAPE_MESH &&
           fray_gl_meshes_find(meshes, part->shape->mesh) < 0;
}

bool fray_gl_meshes_update(FrayGlMeshes *meshes, const FrayPart *parts, int part_count, FrayError *error) {
    bool complete = true, good = true;
    for (int i = 0; i < part_count; i++) complete &= !is_missing(meshes, &parts[i]);
    if (complete) return true;
    Rows rows = {0};
    meshes->list.count = 0;
    for (int i = 0; good && i < part_count; i++)
        if (is_missing(meshes, &parts[i]))
            good = add_mesh(meshes, &rows, parts[i].shape->mesh) || fray_out_of_memory(error);
    good = good && fray_gl_storage_fill(&meshes->rows, rows.items, rows.count, sizeof(Float4),
                                        "corners of colliders' triangles and their boxes", error);
    if (!good) meshes->list.count = 0;
    array_free(rows);
    return good;
}

void fray_gl_meshes_free(FrayGlMeshes *meshes) {
    array_free(meshes->list);
    fray_gl_storage_free(&meshes->rows);
}
