// Fills a shape with a body-centred cubic lattice, as Molino et al. (2003) do: keep the tetrahedra around the
// nodes that are well inside, and then press the outermost nodes onto the surface.
#include "solvers/solid/lattice.h"

#include "base/key_map.h"
#include "base/random.h"
#include "geometry/bvh.h"
#include "geometry/mesh.h"
#include "solvers/constraints/gauges.h"

// In cells: how deep a node must lie to be inner, and the least altitude that pressing may leave (from 1/2).
static const double INNER_DEPTH = 0.2, LEAST_ALTITUDE = 0.17;
// Also in cells: how far a mesh's vertex must stick out to be a corner, and how far a node goes to meet one.
static const double CORNER_HEIGHT = 0.15, CORNER_REACH = 2.5;
enum { PRESSINGS = 8, HALVINGS = 4 };

// Corners and centres of cells, on one grid of half cells: a node's three coordinates are all even or all
// odd.
typedef struct Grid {
    int size[3];
    Vec3 origin, half;
    IntArray node; // 0 until a tetrahedron uses it, then its number from 1
    ARRAY(bool) inner;
} Grid;

static int grid_slot(const Grid *grid, const int at[3]) {
    return ((at[2] / 2 * grid->size[1] + at[1] / 2) * grid->size[0] + at[0] / 2) * 2 + at[0] % 2;
}

static void grid_coordinates(const Grid *grid, int slot, int at[3]) {
    for (int axis = 0, cell = slot / 2; axis < 3; cell /= grid->size[axis++])
        at[axis] = cell % grid->size[axis] * 2 + slot % 2;
}

static Vec3 grid_point(const Grid *grid, const int at[3]) {
    return v3_add(grid->origin, v3_mul(grid->half, v3(at[0], at[1], at[2])));
}

// The cells are stretched a little to fit the bounds, so a box gets its exact edges.
static bool make_grid(Grid *grid, const FrayShape *shape, double spacing, FrayError *error) {
    Bounds box = fray_shape_bounds(shape, (Pose){.rotation = QUAT_IDENTITY});
    double half[3], total = 1;
    for (int axis = 0; axis < 3; axis++) {
        double span = v3_at(v3_sub(box.max, box.min), axis), cells = max_of(round(span / spacing), 1);
        total *= cells + 3;
        if (total > MAX_LATTICE_CELLS)
            return fray_fail(error, FRAY_ERROR_INPUT,
                             "a spacing of %g m would need over %d cells; use a wider one", spacing,
                             MAX_LATTICE_CELLS);
        grid->size[axis] = (int)cells + 3;
        half[axis] = max_of(span / cells, spacing / 2) / 2;
    }
    grid->half = v3(half[0], half[1], half[2]);
    grid->origin = v3_sub(v3_lerp(box.min, box.max, 0.5),
                          v3_mul(grid->half, v3(grid->size[0] - 1, grid->size[1] - 1, grid->size[2] - 1)));
    int count = 2 * (int)total;
    if (!array_resize(grid->node, count) || !array_resize(grid->inner, count))
        return fray_out_of_memory(error);
    double depth = 2 * INNER_DEPTH * min_of(half[0], min_of(half[1], half[2]));
    for (int slot = 0; slot < count; slot++) {
        int at[3];
        Vec3 normal;
        grid_coordinates(grid, slot, at);
        grid->inner.items[slot] = fray_shape_distance(shape, grid_point(grid, at), &normal) < -depth;
    }
    return true;
}

static bool add_tetrahedron(Lattice *lattice, Grid *grid, int corners[4][3]) {
    int nodes[4];
    bool kept = false;
    for (int k = 0; k < 4; k++) {
        for (int axis = 0; axis < 3; axis++)
            if (corners[k][axis] < 0 || corners[k][axis] >= 2 * grid->size[axis]) return true;
        kept |= grid->inner.items[grid_slot(grid, corners[k])];
    }
    if (!kept) return true;
    for (int k = 0; k < 4; k++) {
        int *number = &grid->node.items[grid_slot(grid, corners[k])];
        if (!*number && !array_push(lattice->nodes, grid_point(grid, corners[k]))) return false;
        if (!*number) *number = lattice->nodes.count;
        nodes[k] = *number - 1;
    }
    Vec3 points[4], gradient[4];
    lattice_corners(lattice, nodes, points);
    bool turned = gauge_volume(points, gradient) < 0;
    for (int k = 0; k < 4; k++)
        if (!array_push(lattice->tetrahedra, nodes[k < 2 && turned ? 1 - k : k])) return false;
    return true;
}

// Each tetrahedron joins the centres of two cells to an edge of the face between them.
static bool add_tetrahedra(Lattice *lattice, Grid *grid) {
    static const int ring[][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, -1}};
    for (int slot = 1; slot < grid->node.count; slot += 2)
        for (int choice = 0; choice < 12; choice++) {
            int corners[4][3], axis = choice / 4;
            for (int k = 0; k < 4; k++) grid_coordinates(grid, slot, corners[k]);
            corners[1][axis] += 2;
            for (int k = 0; k < 2; k++) {
                corners[2 + k][axis]++;
                corners[2 + k][(axis + 1) % 3] += ring[choice % 4 + k][0];
                corners[2 + k][(axis + 2) % 3] += ring[choice % 4 + k][1];
            }
            if (!add_tetrahedron(lattice, grid, corners)) return false;
        }
    return true;
}

// The faces that only one tetrahedron has.
static bool find_surface(Lattice *lattice) {
    static const int faces[4][3] = {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}};
    int count = lattice->tetrahedra.count;
    FrayKeyMap seen = {0};
    ARRAY(bool) shared = {0};
    bool good = key_map_reset(&seen, count) && array_resize(shared, count);
    for (int face = 0; face < count && good; face++) {
        uint64_t key = 0;
        for (int k = 0; k < 3; k++)
            key += fray_mix((uint64_t)lattice->tetrahedra.items[face / 4 * 4 + faces[face % 4][k]] + 1);
        if (!key_map_add(&seen, key, face))
            shared.items[face] = shared.items[key_map_find(&seen, key)] = true;
    }
    for (int face = 0; face < count && good; face++)
        for (int k = 0; k < 3 && good && !shared.items[face]; k++)
            good =
                array_push(lattice->triangles, lattice->tetrahedra.items[face / 4 * 4 + faces[face % 4][k]]);
    array_free(seen);
    array_free(shared);
    return good;
}

static bool put_surface_first(Lattice *lattice) {
    IntArray number = {0};
    Vec3Array nodes = {0};
    int count = lattice->nodes.count, next = 0;
    bool good = count > 0 && array_resize(number, count) && array_resize(nodes, count);
    for (int i = 0; i < lattice->triangles.count && good; i++) number.items[lattice->triangles.items[i]] = 1;
    for (int i = 0; i < count && good; i++) lattice->surface_count += number.items[i];
    for (int i = 0, inner = lattice->surface_count; i < count && good; i++) {
        number.items[i] = number.items[i] ? next++ : inner++;
        nodes.items[number.items[i]] = lattice->nodes.items[i];
    }
    IntArray *lists[] = {&lattice->tetrahedra, &lattice->triangles};
    for (int k = 0; k < 2 && good; k++)
        for (int i = 0; i < lists[k]->count; i++) lists[k]->items[i] = number.items[lists[k]->items[i]];
    array_free(lattice->nodes);
    array_free(number);
    lattice->nodes = nodes;
    return good;
}

// Moves each node of the surface by its `move`, but halves those that would flatten a tetrahedron too much.
static void press(Lattice *lattice, const Vec3 *from, Vec3 *move, double least) {
    bool blocked = true;
    for (int round = 0; blocked; round++) {
        for (int i = 0; i < lattice->surface_count; i++) lattice->nodes.items[i] = v3_add(from[i], move[i]);
        blocked = false;
        for (int i = 0; i < lattice->tetrahedra.count; i += 4) {
            const int *nodes = lattice->tetrahedra.items + i;
            if (min_int(min_int(nodes[0], nodes[1]), min_int(nodes[2], nodes[3])) >= lattice->surface_count)
                continue;
            Vec3 points[4], direction;
            lattice_corners(lattice, nodes, points);
            if (shortest_altitude(points, &direction) >= least) continue;
            for (int k = 0; k < 4; k++) {
                if (nodes[k] >= lattice->surface_count || v3_length(move[nodes[k]]) == 0) continue;
                move[nodes[k]] = v3_scale(move[nodes[k]], round < HALVINGS ? 0.5 : 0);
                blocked = true;
            }
        }
    }
}

typedef struct Corners {
    ARRAY(Bounds) boxes;
    Vec3Array normals;
    FrayBvh tree;
    IntArray found;
} Corners;

static bool index_surface(Corners *corners, const Lattice *lattice) {
    const Vec3 *nodes = lattice->nodes.items;
    if (lattice->surface_count <= 0 || !array_resize(corners->boxes, lattice->surface_count) ||
        !array_resize(corners->normals, lattice->surface_count))
        return false;
    for (int i = 0; i < lattice->surface_count; i++) {
        corners->boxes.items[i] = (Bounds){nodes[i], nodes[i]};
        corners->normals.items[i] = v3(0, 0, 0);
    }
    for (const int *at = lattice->triangles.items; at < lattice->triangles.items + lattice->triangles.count;
         at += 3) {
        Vec3 normal = v3_cross(v3_sub(nodes[at[1]], nodes[at[0]]), v3_sub(nodes[at[2]], nodes[at[0]]));
        for (int k = 0; k < 3; k++)
            corners->normals.items[at[k]] = v3_add(corners->normals.items[at[k]], normal);
    }
    return fray_bvh_build(&corners->tree, corners->boxes.items, lattice->surface_count);
}

// Pressing rounds a mesh's corners off, and they would sink into whatever they stood on. So each node moves
// to the vertex that sticks out most among those that it is nearest to.
static bool find_corners(const Lattice *lattice, const FrayMesh *mesh, double cell, Vec3 *move) {
    Corners corners = {0};
    bool good = index_surface(&corners, lattice);
    for (int i = 0; i < lattice->surface_count; i++) move[i] = v3(0, 0, 0);
    for (int i = 0; i < 3 * mesh->triangle_count && good; i++) {
        Vec3 vertex = mesh->vertices[mesh->triangles[i]];
        corners.found.count = 0;
        good = fray_bvh_query(&corners.tree, corners.boxes.items,
                              bounds_grow((Bounds){vertex, vertex}, CORNER_REACH * cell), &corners.found);
        if (corners.found.count == 0) continue;
        int node = corners.found.items[0];
        for (int k = 1; k < corners.found.count; k++)
            if (v3_distance(lattice->nodes.items[corners.found.items[k]], vertex) <
                v3_distance(lattice->nodes.items[node], vertex))
                node = corners.found.items[k];
        Vec3 normal = v3_unit_or(corners.normals.items[node], v3(0, 0, 0)),
             offset = v3_sub(vertex, lattice->nodes.items[node]);
        if (v3_dot(offset, normal) > max_of(v3_dot(move[node], normal), CORNER_HEIGHT * cell))
            move[node] = offset;
    }
    array_free(corners.boxes);
    array_free(corners.normals);
    array_free(corners.found);
    fray_bvh_free(&corners.tree);
    return good;
}

static bool fit_surface(Lattice *lattice, const FrayShape *shape, double cell) {
    Vec3Array from = {0}, move = {0};
    int count = lattice->surface_count;
    bool good = array_resize(from, count) && array_resize(move, count);
    for (int round = 0; round < PRESSINGS && good; round++) {
        double share = round < PRESSINGS / 2 ? 1.0 / (0.5 * PRESSINGS - round) : 1;
        for (int i = 0; i < count; i++) {
            Vec3 normal;
            from.items[i] = lattice->nodes.items[i];
            double distance = fray_shape_distance(shape, from.items[i], &normal);
            move.items[i] = v3_scale(normal, -share * distance);
        }
        press(lattice, from.items, move.items, LEAST_ALTITUDE * cell);
    }
    if (good && shape->mesh) {
        for (int i = 0; i < count; i++) from.items[i] = lattice->nodes.items[i];
        good = find_corners(lattice, shape->mesh, cell, move.items);
        press(lattice, from.items, move.items, LEAST_ALTITUDE * cell);
    }
    array_free(from);
    array_free(move);
    return good;
}

bool fray_lattice_fill(Lattice *lattice, const FrayShape *shape, double spacing, FrayError *error) {
    Grid grid = {0};
    bool good = make_grid(&grid, shape, spacing, error) &&
                (add_tetrahedra(lattice, &grid) || fray_out_of_memory(error));
    array_free(grid.node);
    array_free(grid.inner);
    if (!good) return false;
    if (lattice->nodes.count == 0)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "the shape is too thin for a spacing of %g m; use a finer one", spacing);
    double cell = 2 * min_of(grid.half.x, min_of(grid.half.y, grid.half.z));
    return (find_surface(lattice) && put_surface_first(lattice) && fit_surface(lattice, shape, cell)) ||
           fray_out_of_memory(error);
}

void fray_lattice_free(Lattice *lattice) {
    array_free(lattice->nodes);
    array_free(lattice->tetrahedra);
    array_free(lattice->triangles);
}
