#include "geometry/bvh.h"

// Past BALANCED_DEPTH a node is halved by count, so no tree of up to 2^31 boxes is deeper than MAX_DEPTH.
enum { LEAF_SIZE = 4, BALANCED_DEPTH = 48, MAX_DEPTH = BALANCED_DEPTH + 32 };

// Rounding keeps order, so boxes that overlap in double still do in float. Leaves test the exact boxes.
typedef struct FloatBounds {
    float min[3], max[3];
} FloatBounds;

// Children come after their parent, side by side.
struct FrayBvhNode {
    FloatBounds bounds;
    int first; // a leaf's place in `order`, or the first child
    int count; // 0 unless a leaf
};

static inline FloatBounds to_float(Bounds b) {
    return (FloatBounds){{(float)b.min.x, (float)b.min.y, (float)b.min.z},
                         {(float)b.max.x, (float)b.max.y, (float)b.max.z}};
}

// These two have no early exit, whose branches the processor could not predict.
static inline int nodes_overlap(const FloatBounds *a, const FloatBounds *b) {
    return (a->min[0] <= b->max[0]) & (b->min[0] <= a->max[0]) & (a->min[1] <= b->max[1]) &
           (b->min[1] <= a->max[1]) & (a->min[2] <= b->max[2]) & (b->min[2] <= a->max[2]);
}

static inline int boxes_overlap(const Bounds *a, const Bounds *b) {
    Vec3 low = v3_max(a->min, b->min), high = v3_min(a->max, b->max);
    return (low.x <= high.x) & (low.y <= high.y) & (low.z <= high.z);
}

static inline float girth(const FloatBounds *b) {
    return b->max[0] - b->min[0] + b->max[1] - b->min[1] + b->max[2] - b->min[2];
}

static Vec3 middle_of(const Bounds *box) { return v3_madd(v3_scale(box->min, 0.5), box->max, 0.5); }

// Parts the boxes across the middle of the longest side of their centres' bounds. Returns the first part's
// size.
static int split(const Bounds *boxes, int *order, int count) {
    Bounds centres = BOUNDS_EMPTY;
    for (int i = 0; i < count; i++) centres = bounds_add(centres, middle_of(&boxes[order[i]]));
    Vec3 size = v3_sub(centres.max, centres.min);
    int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2, below = 0;
    double cut = v3_at(middle_of(&centres), axis);
    for (int i = 0; i < count; i++) {
        int box = order[i];
        order[i] = order[below];
        order[below] = box;
        below += v3_at(middle_of(&boxes[box]), axis) < cut;
    }
    return below > 0 && below < count ? below : count / 2;
}

static bool grow_tree(FrayBvh *bvh, const Bounds *boxes, int count) {
    struct Pending {
        int node, depth;
    } stack[MAX_DEPTH + 1] = {{0, 0}};
    if (!array_push(bvh->nodes, (FrayBvhNode){.count = count})) return false;
    for (int top = 1; top > 0;) {
        struct Pending next = stack[--top];
        FrayBvhNode node = bvh->nodes.items[next.node];
        if (node.count <= LEAF_SIZE) continue;
        int left = next.depth < BALANCED_DEPTH ? split(boxes, bvh->order.items + node.first, node.count)
                                               : node.count / 2;
        int child = bvh->nodes.count;
        if (!array_resize(bvh->nodes, child + 2)) return false;
        bvh->nodes.items[next.node] = (FrayBvhNode){.first = child};
        bvh->nodes.items[child] = (FrayBvhNode){.first = node.first, .count = left};
        bvh->nodes.items[child + 1] = (FrayBvhNode){.first = node.first + left, .count = node.count - left};
        stack[top++] = (struct Pending){child + 1, next.depth + 1};
        stack[top++] = (struct Pending){child, next.depth + 1};
    }
    return true;
}

bool fray_bvh_build(FrayBvh *bvh, const Bounds *boxes, int count) {
    bvh->nodes.count = bvh->order.count = 0;
    if (count <= 0) return true;
    if (!array_resize(bvh->order, count)) return false;
    for (int i = 0; i < count; i++) bvh->order.items[i] = i;
    if (!grow_tree(bvh, boxes, count)) {
        bvh->nodes.count = bvh->order.count = 0;
        return false;
    }
    fray_bvh_refit(bvh, boxes);
    return true;
}

void fray_bvh_refit(FrayBvh *bvh, const Bounds *boxes) {
    for (int n = bvh->nodes.count - 1; n >= 0; n--) {
        FrayBvhNode *node = &bvh->nodes.items[n];
        if (node->count > 0) {
            const int *order = bvh->order.items + node->first;
            Bounds all = boxes[order[0]];
            for (int i = 1; i < node->count; i++) all = bounds_union(all, boxes[order[i]]);
            node->bounds = to_float(all);
            continue;
        }
        const FloatBounds *a = &bvh->nodes.items[node->first].bounds,
                          *b = &bvh->nodes.items[node->first + 1].bounds;
        for (int axis = 0; axis < 3; axis++) {
            node->bounds.min[axis] = a->min[axis] < b->min[axis] ? a->min[axis] : b->min[axis];
            node->bounds.max[axis] = a->max[axis] > b->max[axis] ? a->max[axis] : b->max[axis];
        }
    }
}

// Writes the pair in any case, and returns 1 if it is to be kept.
static inline int note_pair(const Bounds *boxes, int a, int b, FrayPair *pair) {
    *pair = (FrayPair){min_int(a, b), max_int(a, b)};
    return boxes_overlap(&boxes[a], &boxes[b]);
}

static bool pair_within(const FrayBvh *bvh, const Bounds *boxes, const FrayBvhNode *leaf,
                        FrayPairArray *pairs) {
    if (!array_reserve(*pairs, pairs->count + LEAF_SIZE * LEAF_SIZE)) return false;
    const int *order = bvh->order.items + leaf->first;
    int count = pairs->count, size = leaf->count;
    for (int i = 1; i < size; i++)
        for (int j = 0; j < i; j++) count += note_pair(boxes, order[i], order[j], pairs->items + count);
    pairs->count = count;
    return true;
}

static bool pair_leaves(const FrayBvh *bvh, const Bounds *boxes, const FrayBvhNode *a, const FrayBvhNode *b,
                        FrayPairArray *pairs) {
    if (!array_reserve(*pairs, pairs->count + LEAF_SIZE * LEAF_SIZE)) return false;
    const int *in_a = bvh->order.items + a->first, *in_b = bvh->order.items + b->first;
    int count = pairs->count, count_a = a->count, count_b = b->count, near[LEAF_SIZE] = {0}, near_count = 0;
    for (int i = 0; i < count_a; i++) {
        FloatBounds rounded = to_float(boxes[in_a[i]]);
        near[near_count] = in_a[i];
        near_count += nodes_overlap(&rounded, &b->bounds);
    }
    for (int i = 0; i < near_count; i++)
        for (int j = 0; j < count_b; j++) count += note_pair(boxes, near[i], in_b[j], pairs->items + count);
    pairs->count = count;
    return true;
}

// The pairs with one box under each child of a node.
static bool pair_children(const FrayBvh *bvh, const Bounds *boxes, int child, FrayPairArray *pairs) {
    const FrayBvhNode *nodes = bvh->nodes.items;
    FrayPair stack[2 * MAX_DEPTH + 2];
    stack[0] = (FrayPair){child, child + 1};
    for (int top = nodes_overlap(&nodes[child].bounds, &nodes[child + 1].bounds); top > 0;) {
        FrayPair next = stack[--top];
        const FrayBvhNode *a = &nodes[next.a], *b = &nodes[next.b];
        if (a->count > 0 && b->count > 0) {
            if (!pair_leaves(bvh, boxes, a, b, pairs)) return false;
            continue;
        }
        bool open_a = b->count > 0 || (a->count == 0 && girth(&a->bounds) > girth(&b->bounds));
        int opened = open_a ? a->first : b->first, whole = open_a ? next.b : next.a;
        for (int i = opened; i < opened + 2; i++) {
            stack[top] = (FrayPair){i, whole};
            top += nodes_overlap(&nodes[i].bounds, &nodes[whole].bounds);
        }
    }
    return true;
}

bool fray_bvh_pairs(const FrayBvh *bvh, const Bounds *boxes, FrayPairArray *pairs) {
    for (int n = 0; n < bvh->nodes.count; n++) {
        const FrayBvhNode *node = &bvh->nodes.items[n];
        if (!(node->count > 0 ? pair_within(bvh, boxes, node, pairs)
                              : pair_children(bvh, boxes, node->first, pairs)))
            return false;
    }
    return true;
}

bool fray_bvh_query(const FrayBvh *bvh, const Bounds *boxes, Bounds region, IntArray *found) {
    FloatBounds rounded = to_float(region);
    int stack[MAX_DEPTH + 2];
    stack[0] = 0;
    for (int top = bvh->nodes.count > 0; top > 0;) {
        const FrayBvhNode *node = &bvh->nodes.items[stack[--top]];
        if (!nodes_overlap(&node->bounds, &rounded)) continue;
        if (node->count == 0) {
            stack[top++] = node->first + 1;
            stack[top++] = node->first;
        }
        for (int i = 0; i < node->count; i++) {
            int box = bvh->order.items[node->first + i];
            if (bounds_overlap(boxes[box], region) && !array_push(*found, box)) return false;
        }
    }
    return true;
}

void fray_bvh_free(FrayBvh *bvh) {
    array_free(bvh->nodes);
    array_free(bvh->order);
}
