// Finds which triangles of a mesh are neighbours, whatever the seams that its file has.
#include "base/key_map.h"
#include "base/random.h"
#include "geometry/mesh_index.h"

// Vertices this near, as a share of the mesh's size, are at one place. It forgives sin(2 pi) != 0.
static const double WELD_SHARE = 1e-9;

static bool weld_vertices(FrayMesh *mesh) {
    FrayKeyMap places = {0};
    if (!key_map_reset(&places, mesh->vertex_count)) return false;
    Bounds bounds = BOUNDS_EMPTY;
    for (int i = 0; i < 3 * mesh->triangle_count; i++)
        bounds = bounds_add(bounds, mesh->vertices[mesh->triangles[i]]);
    double cell = WELD_SHARE * v3_distance(bounds.min, bounds.max);
    for (int i = 0; i < mesh->vertex_count; i++) {
        uint64_t key = 0;
        // The odd offset keeps round numbers away from the cells' walls.
        for (int axis = 0; axis < 3; axis++) {
            double place = floor(v3_at(v3_sub(mesh->vertices[i], bounds.min), axis) / cell + 0.318309886);
            key = fray_mix(key + (uint64_t)(int64_t)clamp_to(place, -1e18, 1e18)) + 1;
        }
        key_map_add(&places, key, i);
        mesh->index->weld[i] = key_map_find(&places, key);
    }
    array_free(places);
    return true;
}

static int welded(const FrayMesh *mesh, int corner) { return mesh->index->weld[mesh->triangles[corner]]; }

static void list_fans(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    int corner_count = 3 * mesh->triangle_count;
    for (int corner = 0; corner < corner_count; corner++)
        if (welded(mesh, corner) == welded(mesh, mesh_next_edge(corner)))
            index->flags[corner / 3] |= MESH_SLIVER;
    for (int corner = 0; corner < corner_count; corner++)
        if (!(index->flags[corner / 3] & MESH_SLIVER)) index->fan_start[welded(mesh, corner)]++;
    for (int i = 0; i < mesh->vertex_count; i++) index->fan_start[i + 1] += index->fan_start[i];
    for (int corner = corner_count - 1; corner >= 0; corner--)
        if (!(index->flags[corner / 3] & MESH_SLIVER))
            index->fans[--index->fan_start[welded(mesh, corner)]] = corner;
}

// An unpaired edge between the same two places. Solids that merely touch share places but not vertices, so
// the same vertices count most, and then running the other way, as neighbours that face alike do.
static int find_partner(const FrayMesh *mesh, int edge, bool same_vertices) {
    const FrayMeshIndex *index = mesh->index;
    int ends[2] = {edge, mesh_next_edge(edge)}, places[2] = {welded(mesh, ends[0]), welded(mesh, ends[1])};
    const int *start = index->fan_start;
    int near = start[places[1] + 1] - start[places[1]] < start[places[0] + 1] - start[places[0]], found = -1;
    for (int i = start[places[near]]; i < start[places[near] + 1]; i++) {
        int corner = index->fans[i], after = mesh_next_edge(corner), before = mesh_next_edge(after);
        for (int way = 0; way < 2 && corner / 3 != edge / 3; way++) {
            int far = way ? before : after, other = way ? before : corner;
            if (welded(mesh, far) != places[!near] || index->across[other] >= 0) continue;
            if (same_vertices && (mesh->triangles[corner] != mesh->triangles[ends[near]] ||
                                  mesh->triangles[far] != mesh->triangles[ends[!near]]))
                continue;
            if (way != near) return other;
            if (found < 0) found = other;
        }
    }
    return found;
}

static void pair_edges(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    for (int edge = 0; edge < 3 * mesh->triangle_count; edge++) index->across[edge] = -1;
    for (int pass = 0; pass < 2; pass++)
        for (int edge = 0; edge < 3 * mesh->triangle_count; edge++) {
            if (index->across[edge] >= 0 || index->flags[edge / 3] & MESH_SLIVER) continue;
            int partner = find_partner(mesh, edge, pass == 0);
            if (partner >= 0) index->across[edge] = partner, index->across[partner] = edge;
        }
}

static bool is_flat(const FrayMesh *mesh, int edge) {
    int other = mesh->index->across[edge];
    if (other < 0) return false;
    Vec3 normal = v3_unit_or(mesh_cross(mesh, mesh->vertices, edge / 3), v3(0, 0, 0));
    Vec3 next = v3_unit_or(mesh_cross(mesh, mesh->vertices, other / 3), v3(0, 0, 0));
    return v3_dot(normal, next) * (welded(mesh, edge) == welded(mesh, other) ? -1 : 1) > 1 - 1e-11;
}

static void mark_features(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    double length = 0;
    for (int edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        length += v3_distance(mesh->vertices[mesh->triangles[edge]],
                              mesh->vertices[mesh->triangles[mesh_next_edge(edge)]]);
        if (index->flags[edge / 3] & MESH_SLIVER) continue;
        int bits = (index->fans[index->fan_start[welded(mesh, edge)]] == edge ? MESH_OWNS_CORNER : 0) |
                   (index->across[edge] < edge ? MESH_OWNS_EDGE : 0) |
                   (is_flat(mesh, edge) ? MESH_FLAT_EDGE : 0);
        index->flags[edge / 3] |= (uint16_t)(bits << edge % 3);
    }
    mesh->mean_edge = length / (3.0 * mesh->triangle_count);
}

bool fray_mesh_connect(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    size_t vertex_count = (size_t)mesh->vertex_count, triangle_count = (size_t)mesh->triangle_count;
    if (!index->weld) {
        index->weld = calloc(vertex_count, sizeof(int));
        index->fan_start = calloc(vertex_count + 1, sizeof(int));
        index->fans = calloc(3 * triangle_count, sizeof(int));
        index->across = calloc(3 * triangle_count, sizeof(int));
        index->flags = calloc(triangle_count, sizeof(uint16_t));
        if (!index->weld || !index->fan_start || !index->fans || !index->across || !index->flags ||
            !weld_vertices(mesh))
            return false;
    }
    memset(index->fan_start, 0, (vertex_count + 1) * sizeof(int));
    for (size_t i = 0; i < triangle_count; i++) index->flags[i] &= MESH_SOLID | MESH_FLIPPED;
    list_fans(mesh);
    pair_edges(mesh);
    mark_features(mesh);
    return true;
}

Vec3 fray_mesh_vertex_normal(const FrayMesh *mesh, const Vec3 *vertices, int vertex) {
    const FrayMeshIndex *index = mesh->index;
    Vec3 sum = v3(0, 0, 0);
    vertex = index->weld[vertex];
    for (int i = index->fan_start[vertex]; i < index->fan_start[vertex + 1]; i++) {
        int corner = index->fans[i], after = mesh_next_edge(corner);
        Vec3 here = vertices[mesh->triangles[corner]], u = v3_sub(vertices[mesh->triangles[after]], here);
        Vec3 v = v3_sub(vertices[mesh->triangles[mesh_next_edge(after)]], here), normal = v3_cross(u, v);
        double sine = v3_length(normal);
        if (sine > 0) sum = v3_madd(sum, normal, atan2(sine, v3_dot(u, v)) / sine);
    }
    return v3_unit_or(sum, v3(0, 1, 0));
}
