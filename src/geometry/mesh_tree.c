// The tree of a mesh's triangles, and the queries that need nothing else. Unlike a FrayBvh it keeps no box
// for each triangle, and is built once with care because it is searched for ever.
#include "geometry/mesh_index.h"

#include <float.h>

// Past BALANCED_DEPTH a node is halved by count, which bounds the depth.
enum { LEAF_SIZE = 4, BINS = 8, BALANCED_DEPTH = MESH_TREE_DEPTH - 32 };

typedef struct Bin {
    Bounds bounds;
    int count;
} Bin;

static Bounds triangle_bounds(const FrayMesh *mesh, const Vec3 *vertices, int triangle) {
    Vec3 corners[3];
    mesh_corners(mesh, vertices, triangle, corners);
    return bounds_add(bounds_add((Bounds){corners[0], corners[0]}, corners[1]), corners[2]);
}

static Vec3 middle_of(Bounds box) { return v3_lerp(box.min, box.max, 0.5); }

static double cost_of(Bin bin) {
    Vec3 size = v3_sub(bin.bounds.max, bin.bounds.min);
    return bin.count ? bin.count * (size.x * size.y + size.y * size.z + size.z * size.x) : INFINITY;
}

static Bin joined(Bin a, Bin b) { return (Bin){bounds_union(a.bounds, b.bounds), a.count + b.count}; }

// Parts the triangles along the longest axis of their centres, where the surface area heuristic says.
// Returns the first part's size.
static int split(const Bounds *boxes, int *order, int count) {
    Bounds centres = BOUNDS_EMPTY;
    for (int i = 0; i < count; i++) centres = bounds_add(centres, middle_of(boxes[order[i]]));
    Vec3 size = v3_sub(centres.max, centres.min);
    int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    if (v3_at(size, axis) < 1e-100) return count / 2;
    double low = v3_at(centres.min, axis), scale = 0.999 * BINS / v3_at(size, axis), least = INFINITY;
    Bin bins[BINS], above[BINS + 1], below = {BOUNDS_EMPTY, 0};
    for (int i = 0; i < BINS; i++) bins[i] = above[i + 1] = below;
    for (int i = 0; i < count; i++) {
        Bin *bin = &bins[(int)((v3_at(middle_of(boxes[order[i]]), axis) - low) * scale)];
        *bin = joined(*bin, (Bin){boxes[order[i]], 1});
    }
    for (int i = BINS - 1; i > 0; i--) above[i] = joined(above[i + 1], bins[i]);
    int cut = 1, first = 0;
    for (int i = 1; i < BINS; i++) {
        below = joined(below, bins[i - 1]);
        double cost = cost_of(below) + cost_of(above[i]);
        if (cost < least) least = cost, cut = i;
    }
    for (int i = 0; i < count; i++) {
        int triangle = order[i];
        order[i] = order[first];
        order[first] = triangle;
        first += (v3_at(middle_of(boxes[triangle]), axis) - low) * scale < cut;
    }
    return first > 0 && first < count ? first : count / 2;
}

static bool branch(FrayMeshIndex *index, const Bounds *boxes, int count) {
    struct Pending {
        int node, depth;
    } stack[MESH_TREE_DEPTH + 1] = {{0, 0}};
    if (!array_push(index->nodes, (FrayMeshNode){.count = count})) return false;
    for (int top = 1; top > 0;) {
        struct Pending next = stack[--top];
        FrayMeshNode node = index->nodes.items[next.node];
        if (node.count <= LEAF_SIZE) continue;
        int left = node.count / 2, child = index->nodes.count;
        if (next.depth < BALANCED_DEPTH) left = split(boxes, index->order + node.first, node.count);
        if (!array_push(index->nodes, (FrayMeshNode){.first = node.first, .count = left}) ||
            !array_push(index->nodes, (FrayMeshNode){.first = node.first + left, .count = node.count - left}))
            return false;
        index->nodes.items[next.node] = (FrayMeshNode){.first = child};
        for (int side = 1; side >= 0; side--) stack[top++] = (struct Pending){child + side, next.depth + 1};
    }
    return true;
}

bool fray_mesh_grow_tree(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    Bounds *boxes = calloc((size_t)mesh->triangle_count, sizeof *boxes);
    index->order = calloc((size_t)mesh->triangle_count, sizeof(int));
    for (int i = 0; boxes && index->order && i < mesh->triangle_count; i++) {
        boxes[i] = triangle_bounds(mesh, mesh->vertices, i);
        index->order[i] = i;
    }
    bool grown = boxes && index->order && branch(index, boxes, mesh->triangle_count);
    free(boxes);
    if (grown) fray_mesh_fit(mesh, mesh->vertices, mesh->vertices);
    return grown;
}

static Bounds fit_leaf(FrayMesh *mesh, const FrayMeshNode *leaf, const Vec3 *vertices, double *farthest) {
    Bounds box = BOUNDS_EMPTY;
    for (int i = 0; i < 3 * leaf->count; i++) {
        Vec3 corner = vertices[mesh->triangles[3 * mesh->index->order[leaf->first + i / 3] + i % 3]];
        box = bounds_add(box, corner);
        *farthest = max_of(*farthest, v3_dot(corner, corner));
    }
    mesh->bounds = bounds_union(mesh->bounds, box);
    return box;
}

void fray_mesh_fit(FrayMesh *mesh, const Vec3 *first, const Vec3 *second) {
    FrayMeshNode *nodes = mesh->index->nodes.items;
    double farthest = 0;
    mesh->bounds = BOUNDS_EMPTY;
    for (int n = mesh->index->nodes.count - 1; n >= 0; n--) {
        FrayMeshNode *node = &nodes[n];
        Bounds box;
        if (node->count == 0) {
            box = bounds_union(mesh_node_bounds(&nodes[node->first]),
                               mesh_node_bounds(&nodes[node->first + 1]));
        } else {
            box = fit_leaf(mesh, node, first, &farthest);
            if (second != first) box = bounds_union(box, fit_leaf(mesh, node, second, &farthest));
            box = bounds_grow(box, FLT_EPSILON * v3_length(v3_max(v3_abs(box.min), v3_abs(box.max))));
        }
        for (int axis = 0; axis < 3; axis++) {
            node->min[axis] = (float)v3_at(box.min, axis);
            node->max[axis] = (float)v3_at(box.max, axis);
        }
    }
    mesh->outer_radius = sqrt(farthest);
}

bool fray_mesh_select(const FrayMesh *mesh, bool (*wanted)(const void *context, Bounds box),
                      const void *context, IntArray *found) {
    const FrayMeshIndex *index = mesh->index;
    int stack[MESH_TREE_DEPTH + 2];
    stack[0] = 0;
    for (int top = 1; top > 0;) {
        const FrayMeshNode *node = &index->nodes.items[stack[--top]];
        if (!wanted(context, mesh_node_bounds(node))) continue;
        for (int side = 1; side >= 0 && node->count == 0; side--) stack[top++] = node->first + side;
        for (int i = 0; i < node->count; i++)
            if (!array_push(*found, index->order[node->first + i])) return false;
    }
    return true;
}

static bool overlaps(const void *region, Bounds box) { return bounds_overlap(*(const Bounds *)region, box); }

bool fray_mesh_triangles_in(const FrayMesh *mesh, Bounds region, IntArray *found) {
    int kept = found->count;
    if (!fray_mesh_select(mesh, overlaps, &region, found)) return false;
    if (mesh->deforms) return true;
    for (int i = kept; i < found->count; i++)
        if (bounds_overlap(region, triangle_bounds(mesh, mesh->vertices, found->items[i])))
            found->items[kept++] = found->items[i];
    found->count = kept;
    return true;
}

// How far along the ray the box begins, or INFINITY.
static double entry_distance(const FrayMeshNode *node, Vec3 origin, Vec3 direction) {
    double in = 0, out = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double low = node->min[axis] - v3_at(origin, axis), high = node->max[axis] - v3_at(origin, axis);
        double speed = v3_at(direction, axis);
        if (speed == 0 && (low > 0 || high < 0)) return INFINITY;
        if (speed == 0) continue;
        in = max_of(in, (speed > 0 ? low : high) / speed);
        out = min_of(out, (speed > 0 ? high : low) / speed);
    }
    return in <= out ? in : INFINITY;
}

bool fray_mesh_raycast(const FrayMesh *mesh, Vec3 origin, Vec3 direction, double range, FrayMeshPoint *hit) {
    const FrayMeshIndex *index = mesh->index;
    FrayMeshPoint best = {.distance = min_of(range, DBL_MAX), .triangle = -1};
    int stack[MESH_TREE_DEPTH + 2];
    stack[0] = 0;
    for (int top = 1; top > 0;) {
        const FrayMeshNode *node = &index->nodes.items[stack[--top]];
        if (entry_distance(node, origin, direction) > best.distance) continue;
        for (int side = 1; side >= 0 && node->count == 0; side--) stack[top++] = node->first + side;
        for (int i = 0; i < node->count; i++) {
            FrayMeshPoint point = {.triangle = index->order[node->first + i]};
            Vec3 corners[3];
            mesh_corners(mesh, mesh->vertices, point.triangle, corners);
            if (triangle_line(corners, origin, direction, &point.distance, point.weights) &&
                point.distance >= 0 && point.distance <= best.distance)
                best = point;
        }
    }
    if (best.triangle < 0) return false;
    best.position = v3_madd(origin, direction, best.distance);
    best.normal = v3_unit_or(mesh_cross(mesh, mesh->vertices, best.triangle), direction);
    if (v3_dot(best.normal, direction) > 0) best.normal = v3_neg(best.normal);
    *hit = best;
    return true;
}

// The farthest that the mesh reaches along a direction.
static double reach_along(const FrayMesh *mesh, Vec3 direction) {
    const FrayMeshIndex *index = mesh->index;
    double reach = -INFINITY;
    struct Pending {
        int node;
        double reach;
    } stack[MESH_TREE_DEPTH + 2] = {{0, INFINITY}};
    for (int top = 1; top > 0;) {
        struct Pending next = stack[--top];
        const FrayMeshNode *node = &index->nodes.items[next.node];
        if (next.reach <= reach) continue;
        for (int i = 0; i < 3 * node->count; i++)
            reach =
                max_of(reach, v3_dot(direction, mesh_corner(mesh, index->order[node->first + i / 3], i % 3)));
        if (node->count > 0) continue;
        struct Pending children[2];
        for (int side = 0; side < 2; side++) {
            Bounds box = mesh_node_bounds(&index->nodes.items[node->first + side]);
            Vec3 most = v3_max(v3_mul(box.min, direction), v3_mul(box.max, direction));
            children[side] = (struct Pending){node->first + side, most.x + most.y + most.z};
        }
        int farther = children[1].reach > children[0].reach;
        stack[top++] = children[!farther];
        stack[top++] = children[farther];
    }
    return reach;
}

Bounds fray_mesh_bounds(const FrayMesh *mesh, Pose pose, bool tight) {
    Mat3 turn = m3_from_quat(pose.rotation);
    Vec3 middle = middle_of(mesh->bounds), half = v3_sub(mesh->bounds.max, middle);
    double low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        Vec3 row = turn.row[axis];
        double centre = v3_dot(row, middle), reach = v3_dot(v3_abs(row), half);
        high[axis] = tight ? reach_along(mesh, row) : min_of(centre + reach, mesh->outer_radius);
        low[axis] = tight ? -reach_along(mesh, v3_neg(row)) : max_of(centre - reach, -mesh->outer_radius);
    }
    return (Bounds){v3_add(pose.position, v3(low[0], low[1], low[2])),
                    v3_add(pose.position, v3(high[0], high[1], high[2]))};
}
