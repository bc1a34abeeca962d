// A mesh's distance field. It is sparse, and filled in where it is asked. A cell holds no sample to be
// interpolated, which would blur thin walls and sharp edges, but the few triangles that can be nearest to a
// point within it. So answers are exact, and the same as the tree gives once the field's memory has run out.
#include "geometry/mesh_index.h"

#include <stdatomic.h>

enum {
    BRICK = 4, // cells along a brick's edge
    FEWEST_CELLS = 32,
    MOST_CELLS = 192, // along the longest side
    BORDER = 8,       // cells around the mesh
    LISTED_CELLS = 6, // only cells this near the surface list their triangles
    MOST_CANDIDATES = 96,
    MOST_BYTES = 64 << 20,
};

typedef struct Candidate {
    float distance; // from the cell's centre, rounded down
    int triangle;
} Candidate;

typedef struct Cell {
    double distance; // of its centre, signed
    int count;       // 0 if the tree must be searched; the first candidate is the nearest even then
    Candidate candidates[];
} Cell;

typedef struct Brick {
    void *_Atomic cells[BRICK * BRICK * BRICK];
} Brick;

struct FrayMeshField {
    Vec3 origin;
    double cell;
    int size[3]; // in bricks
    _Atomic size_t bytes;
    void *_Atomic bricks[];
};

typedef struct Search {
    const FrayMesh *mesh;
    const Vec3 *vertices;
    Vec3 point;
    double squared; // distance to the best so far
    int triangle;
    double weights[3];
} Search;

static void try_triangle(Search *search, int triangle) {
    Vec3 corners[3];
    double weights[3];
    mesh_corners(search->mesh, search->vertices, triangle, corners);
    double squared = triangle_nearest(corners, search->point, weights);
    // Ties go to the lowest number, whatever the order of the search.
    if (squared > search->squared ||
        (squared == search->squared && (unsigned)triangle > (unsigned)search->triangle) ||
        search->mesh->index->flags[triangle] & MESH_SLIVER)
        return;
    search->squared = squared;
    search->triangle = triangle;
    for (int k = 0; k < 3; k++) search->weights[k] = weights[k];
}

static double box_squared(Bounds box, Vec3 point) {
    Vec3 beyond = v3_max(v3_max(v3_sub(box.min, point), v3_sub(point, box.max)), v3(0, 0, 0));
    return v3_dot(beyond, beyond);
}

static void search_tree(Search *search) {
    const FrayMeshIndex *index = search->mesh->index;
    const FrayMeshNode *nodes = index->nodes.items;
    struct Pending {
        int node;
        double squared;
    } stack[MESH_TREE_DEPTH + 2];
    stack[0] = (struct Pending){0, box_squared(mesh_node_bounds(nodes), search->point)};
    for (int top = 1; top > 0;) {
        struct Pending next = stack[--top];
        if (next.squared > search->squared) continue;
        const FrayMeshNode *node = &nodes[next.node];
        for (int i = 0; i < node->count; i++) try_triangle(search, index->order[node->first + i]);
        if (node->count > 0) continue;
        double squared[2] = {box_squared(mesh_node_bounds(&nodes[node->first]), search->point),
                             box_squared(mesh_node_bounds(&nodes[node->first + 1]), search->point)};
        int nearer = squared[1] < squared[0];
        stack[top++] = (struct Pending){node->first + !nearer, squared[!nearer]};
        stack[top++] = (struct Pending){node->first + nearer, squared[nearer]};
    }
}

// The normal of the face, edge or vertex that was found. *open says that it is on the rim of a hole.
static Vec3 feature_normal(const Search *search, bool *open) {
    const FrayMesh *mesh = search->mesh;
    const FrayMeshIndex *index = mesh->index;
    const double *weights = search->weights;
    int first = 3 * search->triangle;
    for (int k = 0; k < 3; k++) {
        if (weights[(k + 1) % 3] != 0 || weights[(k + 2) % 3] != 0) continue;
        int vertex = index->weld[mesh->triangles[first + k]];
        for (int i = index->fan_start[vertex]; i < index->fan_start[vertex + 1]; i++)
            *open = *open || index->across[index->fans[i]] < 0;
        return fray_mesh_vertex_normal(mesh, search->vertices, vertex);
    }
    Vec3 normal = v3_unit_or(mesh_cross(mesh, search->vertices, search->triangle), v3(0, 0, 0));
    for (int k = 0; k < 3; k++) {
        if (weights[(k + 2) % 3] != 0) continue;
        int other = index->across[first + k];
        *open = other < 0;
        if (other >= 0)
            normal = v3_add(normal, v3_unit_or(mesh_cross(mesh, search->vertices, other / 3), v3(0, 0, 0)));
    }
    return normal;
}

static bool conclude(const Search *search, FrayMeshPoint *nearest) {
    if (search->triangle < 0) return false;
    const FrayMesh *mesh = search->mesh;
    Vec3 corners[3];
    mesh_corners(mesh, search->vertices, search->triangle, corners);
    Vec3 position = triangle_point(corners, search->weights), away = v3_sub(search->point, position);
    int flags = mesh->index->flags[search->triangle];
    bool open = false, inside = false;
    if (flags & MESH_SOLID) inside = v3_dot(away, feature_normal(search, &open)) < 0;
    if ((open || flags & MESH_CROWDED) && mesh->index->dipoles && !mesh->deforms)
        inside = fray_mesh_winding(mesh, search->point) > 0.5;
    double distance = sqrt(search->squared), sign = inside ? -1 : 1;
    *nearest = (FrayMeshPoint){position,
                               distance > 1e-12 * mesh->outer_radius
                                   ? v3_scale(away, sign / distance)
                                   : v3_unit_or(triangle_cross(corners), v3(0, 1, 0)),
                               sign * distance,
                               search->triangle,
                               {search->weights[0], search->weights[1], search->weights[2]}};
    return true;
}

bool fray_mesh_nearest_among(const FrayMesh *mesh, const Vec3 *vertices, Vec3 point, double radius,
                             FrayMeshPoint *nearest) {
    Search search = {mesh, vertices, point, square(radius), .triangle = -1};
    search_tree(&search);
    return conclude(&search, nearest);
}

// Threads may race to fill a slot. They make the same thing, and the first one's stays.
static void *publish(void *_Atomic *slot, void *made) {
    void *present = NULL;
    if (!made || atomic_compare_exchange_strong(slot, &present, made)) return made;
    free(made);
    return present;
}

static void *allocate(FrayMeshField *field, size_t size) {
    field->bytes += size + 16;
    return calloc(1, size);
}

static FrayMeshField *make_field(const FrayMesh *mesh) {
    Vec3 size = v3_sub(mesh->bounds.max, mesh->bounds.min);
    double longest = max_of(size.x, max_of(size.y, size.z));
    double cell = clamp_to(0.5 * mesh->mean_edge, longest / MOST_CELLS, longest / FEWEST_CELLS);
    int bricks[3];
    for (int axis = 0; axis < 3; axis++)
        bricks[axis] = (int)((v3_at(size, axis) / cell + 2 * BORDER) / BRICK) + 1;
    FrayMeshField *field =
        calloc(1, sizeof *field + (size_t)(bricks[0] * bricks[1] * bricks[2]) * sizeof(void *));
    if (!field) return NULL;
    field->origin = bounds_grow(mesh->bounds, BORDER * cell).min;
    field->cell = cell;
    for (int axis = 0; axis < 3; axis++) field->size[axis] = bricks[axis];
    return field;
}

typedef struct Ball {
    Vec3 centre;
    double squared;
} Ball;

static bool meets_ball(const void *context, Bounds box) {
    const Ball *ball = context;
    return box_squared(box, ball->centre) <= ball->squared;
}

// Lists the triangles within a ball, the nearest first. Returns 0 if there are too many.
static int list_candidates(const FrayMesh *mesh, Ball ball, Candidate candidates[MOST_CANDIDATES]) {
    IntArray found = {0};
    int count = 0;
    bool whole = fray_mesh_select(mesh, meets_ball, &ball, &found);
    for (int i = 0; i < found.count && whole; i++) {
        Search search = {mesh, mesh->vertices, ball.centre, ball.squared, .triangle = -1};
        try_triangle(&search, found.items[i]);
        if (search.triangle < 0) continue;
        whole = count < MOST_CANDIDATES;
        if (!whole) break;
        Candidate candidate = {(float)(sqrt(search.squared) * (1 - 1e-6)), search.triangle};
        int at = count++;
        for (; at > 0 && candidates[at - 1].distance > candidate.distance; at--)
            candidates[at] = candidates[at - 1];
        candidates[at] = candidate;
    }
    array_free(found);
    return whole ? count : 0;
}

static Cell *make_cell(const FrayMesh *mesh, FrayMeshField *field, Vec3 centre) {
    FrayMeshPoint nearest;
    if (!fray_mesh_nearest_among(mesh, mesh->vertices, centre, INFINITY, &nearest)) return NULL;
    Candidate candidates[MOST_CANDIDATES];
    double distance = fabs(nearest.distance), diagonal = 1.7321 * field->cell;
    int count = distance > LISTED_CELLS * field->cell
                    ? 0
                    : list_candidates(mesh, (Ball){centre, square(distance + diagonal)}, candidates);
    Cell *cell = allocate(field, sizeof *cell + (size_t)max_int(count, 1) * sizeof(Candidate));
    if (!cell) return NULL;
    cell->distance = nearest.distance;
    cell->count = count;
    cell->candidates[0].triangle = nearest.triangle;
    for (int i = 0; i < count; i++) cell->candidates[i] = candidates[i];
    return cell;
}

// The cell that a point is in, and the point's distance from its centre. NULL where there is no field.
static const Cell *cell_at(const FrayMesh *mesh, Vec3 point, double *offset) {
    if (mesh->deforms) return NULL;
    FrayMeshField *field = mesh->index->field;
    if (!field) field = publish(&mesh->index->field, make_field(mesh));
    if (!field) return NULL;
    Vec3 place = v3_scale(v3_sub(point, field->origin), 1 / field->cell);
    int at[3], outer = 0, inner = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (!(v3_at(place, axis) >= 0 && v3_at(place, axis) < BRICK * field->size[axis])) return NULL;
        at[axis] = (int)v3_at(place, axis);
        outer = outer * field->size[axis] + at[axis] / BRICK;
        inner = inner * BRICK + at[axis] % BRICK;
    }
    Vec3 centre = v3_madd(field->origin, v3(at[0] + 0.5, at[1] + 0.5, at[2] + 0.5), field->cell);
    *offset = v3_distance(point, centre) * (1 + 1e-9);
    Brick *brick = field->bricks[outer];
    if (!brick && field->bytes < MOST_BYTES)
        brick = publish(&field->bricks[outer], allocate(field, sizeof *brick));
    if (!brick) return NULL;
    const Cell *cell = brick->cells[inner];
    return cell || field->bytes >= MOST_BYTES ? cell
                                              : publish(&brick->cells[inner], make_cell(mesh, field, centre));
}

bool fray_mesh_nearest(const FrayMesh *mesh, Vec3 point, double radius, FrayMeshPoint *nearest) {
    Search search = {mesh, mesh->vertices, point, square(radius), .triangle = -1};
    if (box_squared(mesh->bounds, point) > search.squared) return false;
    double offset = 0;
    const Cell *cell = cell_at(mesh, point, &offset);
    if (cell && fabs(cell->distance) - offset > radius) return false;
    if (cell) try_triangle(&search, cell->candidates[0].triangle);
    for (int i = 1; cell && i < cell->count; i++) {
        double least = cell->candidates[i].distance - offset;
        if (least > 0 && square(least) > search.squared) break;
        try_triangle(&search, cell->candidates[i].triangle);
    }
    if (!cell || cell->count == 0) search_tree(&search);
    return conclude(&search, nearest);
}

bool fray_mesh_contains(const FrayMesh *mesh, Vec3 point) {
    if (!mesh->solid || box_squared(mesh->bounds, point) > 0) return false;
    double offset = 0;
    const Cell *cell = mesh->closed ? cell_at(mesh, point, &offset) : NULL;
    if (cell && fabs(cell->distance) > offset) return cell->distance < 0;
    FrayMeshPoint nearest;
    return fray_mesh_nearest(mesh, point, INFINITY, &nearest) && nearest.distance < 0;
}

void fray_mesh_field_free(FrayMeshField *field) {
    for (int i = 0; field && i < field->size[0] * field->size[1] * field->size[2]; i++) {
        Brick *brick = field->bricks[i];
        for (int k = 0; brick && k < COUNT_OF(brick->cells); k++) free(brick->cells[k]);
        free(brick);
    }
    free(field);
}
