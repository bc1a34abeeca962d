// Which triangles are neighbours.
#include "solvers/cloth/state.h"

#include <string.h>

bool fray_cloth_reserve(Cloth *cloth, int vertex_count) {
    // The cells of a grid's last row reach a row further.
    return fray_float_columns_reserve(&cloth->memory, &cloth->vertices, sizeof cloth->vertices,
                                      vertex_count + cloth->grid[0] + 1);
}

void fray_cloth_grid_corners(const Cloth *cloth, int triangle, int corners[3]) {
    int width = cloth->grid[0], row = triangle / 2 / (width - 1), low = triangle / 2 + row,
        high = low + width;
    // The diagonals turn the other way in every other row, as in a herringbone.
    int odd = row % 2;
    if (triangle % 2)
        memcpy(corners, (int[3]){high, high + 1, low + 1 - odd}, 3 * sizeof(int));
    else
        memcpy(corners, (int[3]){low + 1, low, high + odd}, 3 * sizeof(int));
}

static int far_end(const int *corners, int side) { return max_int(corners[side], corners[next_side(side)]); }

// Pairs the sides that join the same two vertices, whichever way they run. `lists` has room for a number for
// each vertex and each side.
static bool pair_sides(Cloth *cloth, int *lists, FrayError *error) {
    const int *corners = cloth->triangles.items;
    int *twins = cloth->twins.items, *heads = lists, *next = lists + cloth->vertex_count;
    for (int i = 0; i < cloth->vertex_count; i++) heads[i] = -1;
    for (int side = 0; side < cloth->triangles.count; side++) {
        int near = min_int(corners[side], corners[next_side(side)]), other = heads[near];
        while (other >= 0 && far_end(corners, other) != far_end(corners, side)) other = next[other];
        twins[side] = other;
        if (other < 0) {
            next[side] = heads[near];
            heads[near] = side;
        } else if (twins[other] >= 0) {
            return fray_fail(
                error, FRAY_ERROR_INPUT,
                "triangles %d, %d and %d of the mesh all share the edge from vertex %d to %d; an edge of "
                "cloth can have two at most, so make the third a panel of its own and sew it on",
                other / 3 + 1, twins[other] / 3 + 1, side / 3 + 1, cloth->vertices.source[near] + 1,
                cloth->vertices.source[far_end(corners, side)] + 1);
        } else if (corners[previous_side(other)] == corners[previous_side(side)]) {
            return fray_fail(
                error, FRAY_ERROR_INPUT,
                "triangles %d and %d of the mesh have the same corners; cloth has two sides already",
                other / 3 + 1, side / 3 + 1);
        } else {
            twins[other] = side;
        }
    }
    return true;
}

static bool agrees(const Cloth *cloth, int side) {
    int twin = cloth->twins.items[side];
    return twin < 0 || cloth->triangles.items[twin] != cloth->triangles.items[side];
}

// Each piece faces the way its first triangle does. `lists` has room for two numbers for each triangle.
static void turn_over(Cloth *cloth, int *lists) {
    int count = triangle_count(cloth), *signs = lists, *queue = lists + count, end = 0;
    memset(signs, 0, (size_t)count * sizeof(int));
    for (int seed = 0, next = 0; seed < count; seed++) {
        if (signs[seed] == 0) signs[queue[end++] = seed] = 1;
        for (; next < end; next++)
            for (int side = 3 * queue[next]; side < 3 * queue[next] + 3; side++) {
                int twin = cloth->twins.items[side];
                if (twin < 0 || signs[twin / 3]) continue;
                signs[queue[end++] = twin / 3] = agrees(cloth, side) ? signs[side / 3] : -signs[side / 3];
            }
    }
    for (int i = 0; i < count; i++) {
        int *corners = cloth->triangles.items + 3 * (size_t)i, second = corners[1];
        if (signs[i] < 0) corners[1] = corners[2], corners[2] = second;
    }
}

static int first_disagreement(const Cloth *cloth) {
    for (int side = 0; side < cloth->triangles.count; side++)
        if (!agrees(cloth, side)) return side;
    return -1;
}

bool fray_cloth_connect(Cloth *cloth, bool mend, FrayError *error) {
    int *lists = malloc(((size_t)cloth->vertex_count + (size_t)cloth->triangles.count) * sizeof(int));
    bool paired = lists && array_resize(cloth->twins, cloth->triangles.count)
                      ? pair_sides(cloth, lists, error)
                      : fray_out_of_memory(error);
    if (paired && mend && first_disagreement(cloth) >= 0) {
        turn_over(cloth, lists);
        paired = pair_sides(cloth, lists, error);
    }
    free(lists);
    int side = paired ? first_disagreement(cloth) : -1;
    if (side < 0) return paired;
    return fray_fail(
        error, FRAY_ERROR_INPUT,
        "the mesh has only one side, like a Möbius strip; cut it at triangle %d and sew it up again",
        side / 3 + 1);
}

int fray_cloth_fan_start(const Cloth *cloth, int corner) {
    for (int at = corner;;) {
        int twin = cloth->twins.items[at];
        if (twin < 0) return at;
        at = next_side(twin);
        if (at == corner) return corner;
    }
}

static int root_of(int *parents, int vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
}

// 1 if they were apart.
static int join(int *parents, int a, int b) {
    a = root_of(parents, a);
    b = root_of(parents, b);
    parents[max_int(a, b)] = min_int(a, b);
    return a != b;
}

int fray_cloth_pieces(const FrayBody *body) {
    const Cloth *cloth = (const Cloth *)body;
    int count = cloth->vertex_count, *parents = calloc((size_t)count, sizeof(int));
    if (!parents) return -1;
    for (int i = 0; i < cloth->vertex_count; i++) parents[i] = i;
    for (int side = 0; side < cloth->triangles.count; side++)
        count -= join(parents, cloth->triangles.items[side], cloth->triangles.items[next_side(side)]);
    for (int i = 0; i < cloth->seams.count; i++)
        count -= join(parents, cloth->seams.items[i].a, cloth->seams.items[i].b);
    free(parents);
    return count;
}
