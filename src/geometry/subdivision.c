#include "geometry/subdivision.h"

#include "geometry/mesh_index.h"

typedef struct Ring {
    Vec3 places, coordinates; // sums over its neighbours; on the outline, over those along it
    int count;
    bool outline;
} Ring;

static void draw_towards(FraySubvertex *vertex, Ring ring, double share) {
    vertex->smooth = v3_lerp(vertex->smooth, v3_scale(ring.places, 1.0 / ring.count), share);
    vertex->coordinates = v3_lerp(vertex->coordinates, v3_scale(ring.coordinates, 1.0 / ring.count), share);
}

static void add_neighbor(Ring *ring, const FraySubvertex *neighbor, bool outline) {
    if (outline && !ring->outline) *ring = (Ring){.outline = true};
    if (outline == ring->outline)
        *ring = (Ring){v3_add(ring->places, neighbor->smooth),
                       v3_add(ring->coordinates, neighbor->coordinates), ring->count + 1, outline};
}

static FraySubvertex middle_of(const FraySubdivision *mesh, int side) {
    const FraySubvertex *vertices = mesh->vertices.items;
    const int *triangles = mesh->triangles.items;
    const FraySubvertex *a = &vertices[triangles[side]], *b = &vertices[triangles[mesh_next_edge(side)]];
    int twin = mesh->twins.items[side];
    FraySubvertex middle = {v3_lerp(a->flat, b->flat, 0.5), v3_lerp(a->smooth, b->smooth, 0.5),
                            v3_lerp(a->flat_coordinates, b->flat_coordinates, 0.5),
                            v3_lerp(a->coordinates, b->coordinates, 0.5),
                            .torn = twin < 0 && a->torn && b->torn};
    if (twin < 0) return middle;
    Ring wings = {0};
    add_neighbor(&wings, &vertices[triangles[mesh_next_edge(mesh_next_edge(side))]], false);
    add_neighbor(&wings, &vertices[triangles[mesh_next_edge(mesh_next_edge(twin))]], false);
    draw_towards(&middle, wings, 0.25);
    return middle;
}

static void add_middles(FraySubdivision *mesh, int *middles, Ring *rings) {
    for (int side = 0; side < mesh->triangles.count; side++) {
        int twin = mesh->twins.items[side],
            ends[2] = {mesh->triangles.items[side], mesh->triangles.items[mesh_next_edge(side)]};
        middles[side] = twin >= 0 && twin < side ? middles[twin] : mesh->vertices.count;
        if (middles[side] < mesh->vertices.count) continue;
        mesh->vertices.items[mesh->vertices.count++] = middle_of(mesh, side);
        for (int k = 0; k < 2; k++) add_neighbor(&rings[ends[k]], &mesh->vertices.items[ends[!k]], twin < 0);
    }
}

// With Warren's weights, and the cubic B-spline along the outline.
static void relax(FraySubvertex *vertex, const Ring *ring) {
    if (vertex->corner || ring->count == 0 || (ring->outline && ring->count != 2)) return;
    draw_towards(vertex, *ring, ring->outline ? 0.25 : ring->count == 3 ? 0.5625 : 0.375);
}

// The child's side that is the first or second half of a parent's.
static int half_of(int side, bool second) {
    return second ? 12 * (side / 3) + 3 * (mesh_next_edge(side) % 3) + 2 : 12 * (side / 3) + 3 * (side % 3);
}

// Child k keeps corner k, and the fourth lies between the middles.
static void split_triangles(const FraySubdivision *mesh, const int *middles, int *triangles, int *twins) {
    for (int side = 0; side < mesh->triangles.count; side++) {
        int child = half_of(side, false), centre = 12 * (side / 3) + 9,
            before = mesh_next_edge(mesh_next_edge(side));
        triangles[child] = mesh->triangles.items[side];
        triangles[child + 1] = triangles[centre + side % 3] = middles[side];
        triangles[child + 2] = middles[before];
        twins[child + 1] = centre + before % 3;
        twins[centre + before % 3] = child + 1;
        int twin = mesh->twins.items[side];
        bool opposed = twin >= 0 && mesh->triangles.items[twin] != mesh->triangles.items[side];
        for (int second = 0; second < 2; second++)
            twins[half_of(side, second)] = twin < 0 ? -1 : half_of(twin, second != opposed);
    }
}

bool fray_subdivide(FraySubdivision *mesh) {
    int vertex_count = mesh->vertices.count, side_count = mesh->triangles.count;
    IntArray middles = {0}, triangles = {0}, twins = {0};
    ARRAY(Ring) rings = {0};
    bool room = array_resize(middles, side_count) && array_resize(rings, vertex_count) &&
                array_resize(triangles, 4 * side_count) && array_resize(twins, 4 * side_count) &&
                array_reserve(mesh->vertices, vertex_count + side_count);
    if (room && side_count > 0) {
        add_middles(mesh, middles.items, rings.items);
        for (int i = 0; i < vertex_count; i++) relax(&mesh->vertices.items[i], &rings.items[i]);
        split_triangles(mesh, middles.items, triangles.items, twins.items);
    }
    array_free(middles);
    array_free(rings);
    array_free(mesh->triangles);
    array_free(mesh->twins);
    mesh->triangles = triangles;
    mesh->twins = twins;
    return room;
}

void fray_subdivision_free(FraySubdivision *mesh) {
    array_free(mesh->vertices);
    array_free(mesh->triangles);
    array_free(mesh->twins);
}
