// The pairs of triangles of two meshes that may come within reach of each other.
#include "world/mesh_pair.h"

// From one mesh's coordinates to the other's, at both ends of the substep.
typedef struct Transfer {
    Mat3 rotation[2], spread[2];
    Vec3 position[2];
    double reach;
} Transfer;

static Transfer transfer_of(const MovingMesh *from, const MovingMesh *to, double reach) {
    Transfer transfer = {.reach = reach};
    for (int end = 0; end < 2; end++) {
        transfer.rotation[end] = m3_mul(m3_transpose(to->rotation[end]), from->rotation[end]);
        for (int i = 0; i < 3; i++) transfer.spread[end].row[i] = v3_abs(transfer.rotation[end].row[i]);
        transfer.position[end] = moving_local(to, end, from->position[end]);
    }
    return transfer;
}

static Bounds transferred(const Transfer *transfer, const FrayMeshNode *node) {
    Bounds box = mesh_node_bounds(node), swept = BOUNDS_EMPTY;
    Vec3 middle = v3_lerp(box.min, box.max, 0.5), half = v3_sub(box.max, middle);
    for (int end = 0; end < 2; end++) {
        Vec3 centre = v3_add(transfer->position[end], m3_apply(transfer->rotation[end], middle));
        Vec3 extent = m3_apply(transfer->spread[end], half);
        swept = bounds_union(swept, (Bounds){v3_sub(centre, extent), v3_add(centre, extent)});
    }
    return bounds_grow(swept, transfer->reach);
}

// Whether a node stays on one side of each of the other mesh's triangles in a leaf. A large, slanting
// triangle's box holds much that is nowhere near it.
static bool is_clear_of_leaf(const Transfer *transfer, const FrayMeshNode *node, const MovingMesh *other,
                             const FrayMeshNode *leaf) {
    const FrayMesh *mesh = other->mesh;
    if (mesh->deforms) return false;
    Bounds box = mesh_node_bounds(node);
    Vec3 middle = v3_lerp(box.min, box.max, 0.5), half = v3_sub(box.max, middle), centres[2];
    for (int end = 0; end < 2; end++)
        centres[end] = v3_add(transfer->position[end], m3_apply(transfer->rotation[end], middle));
    for (int i = 0; i < leaf->count; i++) {
        Vec3 corners[3];
        mesh_corners(mesh, other->vertices[1], mesh->index->order[leaf->first + i], corners);
        Vec3 normal = triangle_cross(corners);
        if (v3_dot(normal, v3_sub(centres[1], corners[0])) < 0) normal = v3_neg(normal);
        double reach = transfer->reach * v3_length(normal);
        for (int end = 0; end < 2; end++)
            if (v3_dot(normal, v3_sub(centres[end], corners[0])) -
                    v3_dot(v3_abs(m3_apply_transposed(transfer->rotation[end], normal)), half) <=
                reach)
                return false;
    }
    return true;
}

static bool pair_leaves(MeshPair *pair, const Transfer *transfer, const FrayMeshNode *probe,
                        const FrayMeshNode *target) {
    const FrayMesh *a = pair->probe.mesh, *b = pair->target.mesh;
    for (int i = 0; i < probe->count; i++) {
        int first = a->index->order[probe->first + i];
        Bounds box = BOUNDS_EMPTY;
        for (int k = 0; k < 6; k++)
            box = bounds_add(box, v3_add(transfer->position[k / 3],
                                         m3_apply(transfer->rotation[k / 3],
                                                  a->index->core[a->triangles[3 * first + k % 3]])));
        box = bounds_grow(box, transfer->reach);
        if (!bounds_overlap(box, mesh_node_bounds(target))) continue;
        for (int j = 0; j < target->count; j++) {
            int second = b->index->order[target->first + j];
            Bounds other = BOUNDS_EMPTY;
            for (int k = 0; k < (b->deforms ? 6 : 3); k++)
                other = bounds_add(other, pair->target.vertices[k / 3][b->triangles[3 * second + k % 3]]);
            if (bounds_overlap(box, other) && !array_push(pair->work->pairs, (FrayPair){first, second}))
                return false;
        }
    }
    return true;
}

static double girth(Bounds box) { return v3_dot(v3_sub(box.max, box.min), v3(1, 1, 1)); }

bool fray_mesh_find_pairs(MeshPair *pair) {
    const FrayMeshNode *probes = pair->probe.mesh->index->nodes.items,
                       *targets = pair->target.mesh->index->nodes.items;
    double reach = pair->radius + pair->margin;
    Transfer transfer = transfer_of(&pair->probe, &pair->target, reach),
             back = transfer_of(&pair->target, &pair->probe, reach);
    struct Pending {
        int probe, target;
        Bounds box; // of the probe's node
    } stack[2 * MESH_TREE_DEPTH + 2];
    stack[0] = (struct Pending){0, 0, transferred(&transfer, probes)};
    pair->work->pairs.count = 0;
    for (int top = 1; top > 0;) {
        struct Pending next = stack[--top];
        const FrayMeshNode *probe = &probes[next.probe], *target = &targets[next.target];
        if (!bounds_overlap(next.box, mesh_node_bounds(target))) continue;
        if ((target->count > 0 && is_clear_of_leaf(&transfer, probe, &pair->target, target)) ||
            (probe->count > 0 && is_clear_of_leaf(&back, target, &pair->probe, probe)))
            continue;
        if (probe->count > 0 && target->count > 0) {
            if (!pair_leaves(pair, &transfer, probe, target)) return false;
            continue;
        }
        bool open_probe = target->count > 0 || (probe->count == 0 && girth(mesh_node_bounds(probe)) >
                                                                         girth(mesh_node_bounds(target)));
        for (int side = 0; side < 2; side++)
            stack[top++] = open_probe ? (struct Pending){probe->first + side, next.target,
                                                         transferred(&transfer, &probes[probe->first + side])}
                                      : (struct Pending){next.probe, target->first + side, next.box};
    }
    return true;
}
