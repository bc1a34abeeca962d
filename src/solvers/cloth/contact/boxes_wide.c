// The boxes of a cluster's features, and which of them meet. Each cluster measures in a frame that moves with
// it, so a shared motion makes no box larger.
#include "base/float_lanes.h"
#include "solvers/cloth/contact/state.h"

LANE_INLINE unsigned bits_of(Ints mask) {
#if defined(__AVX512F__)
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(__AVX2__)
    return (unsigned)_mm256_movemask_ps((__m256)mask);
#else
    unsigned bits = 0;
    for (int k = 0; k < FLOATS; k++) bits |= (unsigned)(mask[k] & 1) << k;
    return bits;
#endif
}

// The corners of a cluster's features of one kind: by end of the tube, corner, axis and feature.
typedef struct Corners {
    float at[2][3][3][CLUSTER_BLOCKS * BLOCK_SIZE];
    float margin[CLUSTER_BLOCKS * BLOCK_SIZE];
} Corners;

static int padded(int count) { return (count + BLOCK_SIZE - 1) / BLOCK_SIZE * BLOCK_SIZE; }

LANE_INLINE void fit(const Contact *contact, const Cluster *cluster, Feature kind, Corners *corners) {
    FeatureBlock *blocks = contact->blocks.items + cluster->features[kind].first;
    int count = padded(cluster->features[kind].count), sides = (int)kind + 1;
    Vec3 centers[2] = {cluster->center, v3_add(cluster->center, cluster->move)};
    for (int i = 0; i < count; i++) {
        float margin = 0;
        for (int k = 0; k < sides; k++) {
            int vertex = blocks[i / BLOCK_SIZE].vertex[k][i % BLOCK_SIZE];
            if (contact->traits.items[vertex].margin > margin) margin = contact->traits.items[vertex].margin;
#pragma GCC unroll 2
            for (int end = 0; end < 2; end++) {
                Vec3 local = v3_sub((end ? contact->to.items : contact->from.items)[vertex], centers[end]);
                corners->at[end][k][0][i] = (float)local.x;
                corners->at[end][k][1][i] = (float)local.y;
                corners->at[end][k][2][i] = (float)local.z;
            }
        }
        corners->margin[i] = margin;
    }
    float radius = (float)contact->surfaces.items[cluster->surface].radius;
    for (int i = 0; i < count; i += FLOATS)
        for (int axis = 0; axis < 3; axis++) {
            Floats low = floats_load(corners->at[0][0][axis], i), high = low;
            for (int k = 1; k < 2 * sides; k++) {
                low = floats_min(low, floats_load(corners->at[k % 2][k / 2][axis], i));
                high = floats_max(high, floats_load(corners->at[k % 2][k / 2][axis], i));
            }
            Floats reach = floats_load(corners->margin, i) + radius;
            *(Floats *)&blocks[i / BLOCK_SIZE].low[axis][i % BLOCK_SIZE] = low - reach;
            *(Floats *)&blocks[i / BLOCK_SIZE].high[axis][i % BLOCK_SIZE] = high + reach;
        }
}

// In units of the spacing, so that its powers stay within a float's range.
LANE_INLINE Floats3 side_of(const Corners *corners, int end, int k, int i, float scale) {
    return (Floats3){
        (floats_load(corners->at[end][k][0], i) - floats_load(corners->at[end][0][0], i)) * scale,
        (floats_load(corners->at[end][k][1], i) - floats_load(corners->at[end][0][1], i)) * scale,
        (floats_load(corners->at[end][k][2], i) - floats_load(corners->at[end][0][2], i)) * scale};
}

// A moving triangle's normal is a quadratic, and stays in any cone that holds its three Bernstein
// coefficients.
static void fit_cone(Cluster *cluster, const Corners *corners) {
    Floats3 normals[3 * CLUSTER_FACES / FLOATS], sum = {{0}, {0}, {0}};
    int count = 0;
    float scale = 1 / cluster->spacing;
    for (int i = 0; i < cluster->features[FACES].count; i += FLOATS) {
        Floats3 u0 = side_of(corners, 0, 1, i, scale), v0 = side_of(corners, 0, 2, i, scale);
        Floats3 u1 = side_of(corners, 1, 1, i, scale), v1 = side_of(corners, 1, 2, i, scale);
        normals[count++] = f3_cross(u0, v0);
        normals[count++] = f3_cross(u1, v1);
        normals[count++] = f3_add(f3_cross(u0, v1), f3_cross(u1, v0));
        sum = f3_add(sum, f3_add(normals[count - 3], normals[count - 2]));
    }
    Vec3 total = v3(0, 0, 0);
    for (int k = 0; k < FLOATS; k++) total = v3_add(total, v3(sum.x[k], sum.y[k], sum.z[k]));
    Float4 axis = cluster->axis = f4_from(v3_unit_or(total, v3(0, 1, 0)));
    Floats least = floats(1); // the cosine squared, with its sign
    for (int i = 0; i < count; i++) {
        Floats3 n = normals[i];
        Floats along = floats_max(n.x * axis[0] + n.y * axis[1] + n.z * axis[2], (Floats){0});
        least = floats_min(least, along * along / (f3_dot(n, n) + 1e-20F));
    }
    float squared = 1;
    for (int k = 0; k < FLOATS; k++) squared = least[k] < squared ? least[k] : squared;
    cluster->spread = acosf(sqrtf(squared));
}

void WIDE(fray_cloth_fit_faces)(const Contact *contact, Cluster *cluster) {
    Vec3 from = v3(0, 0, 0), to = from;
    for (int i = 0; i < cluster->members.count; i++) {
        int vertex = contact->members.items[cluster->members.first + i];
        from = v3_add(from, contact->from.items[vertex]);
        to = v3_add(to, contact->to.items[vertex]);
    }
    cluster->center = v3_scale(from, 1.0 / max_int(cluster->members.count, 1));
    cluster->move = v3_scale(v3_sub(to, from), 1.0 / max_int(cluster->members.count, 1));
    Corners corners;
    fit(contact, cluster, FACES, &corners);
    fit_cone(cluster, &corners);
    const FeatureBlock *blocks = contact->blocks.items + cluster->features[FACES].first;
    for (int axis = 0; axis < 3; axis++) {
        Floats low = floats_load(blocks->low[axis], 0), high = floats_load(blocks->high[axis], 0);
        for (int i = FLOATS; i < cluster->features[FACES].count; i += FLOATS) {
            low = floats_min(low, floats_load(blocks[i / BLOCK_SIZE].low[axis], i % BLOCK_SIZE));
            high = floats_max(high, floats_load(blocks[i / BLOCK_SIZE].high[axis], i % BLOCK_SIZE));
        }
        float least = low[0], most = high[0];
        for (int k = 1; k < FLOATS; k++) {
            least = low[k] < least ? low[k] : least;
            most = high[k] > most ? high[k] : most;
        }
        cluster->low[axis] = least;
        cluster->high[axis] = most;
    }
    cluster->boxed = false;
}

void WIDE(fray_cloth_fit_rest)(const Contact *contact, Cluster *cluster) {
    Corners corners;
    fit(contact, cluster, POINTS, &corners);
    fit(contact, cluster, EDGES, &corners);
}

// A bit for each feature of the block whose box meets this one.
LANE_INLINE unsigned meeting_boxes(const FeatureBlock *block, Float4 low, Float4 high) {
    unsigned bits = 0;
    for (int i = 0; i < BLOCK_SIZE; i += FLOATS) {
        Ints meet = ~(Ints){0};
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++)
            meet &= (floats_load(block->low[axis], i) <= high[axis]) &
                    (floats_load(block->high[axis], i) >= low[axis]);
        bits |= bits_of(meet) << i;
    }
    return bits;
}

LANE_INLINE unsigned sharing(const FeatureBlock *block, int a, int b) {
    unsigned bits = 0;
    for (int i = 0; i < BLOCK_SIZE; i += FLOATS) {
        Ints shared = {0};
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            Ints vertex = ints_load(block->vertex[k], i);
            shared |= (vertex == a) | (vertex == b);
        }
        bits |= bits_of(shared) << i;
    }
    return bits;
}

static unsigned first_bits(int count) { return count >= BLOCK_SIZE ? ~0U : (1U << max_int(count, 0)) - 1; }

int WIDE(fray_cloth_overlaps)(const Contact *contact, const Cluster *a, Feature kind_a, const Cluster *b,
                              Feature kind_b, bool once, FrayPair *found) {
    // Where a's frame is in b's during the interval.
    Vec3 first = v3_sub(a->center, b->center), last = v3_add(first, v3_sub(a->move, b->move));
    Float4 least = f4_from(v3_min(first, last)), most = f4_from(v3_max(first, last));
    Span ours = a->features[kind_a], theirs = b->features[kind_b];
    const FeatureBlock *blocks = contact->blocks.items;
    unsigned near[CLUSTER_BLOCKS];
    int near_block[CLUSTER_BLOCKS], near_count = 0, count = 0;
    for (int j = 0; j * BLOCK_SIZE < theirs.count; j++) {
        near_block[near_count] = theirs.first + j;
        near[near_count] = meeting_boxes(&blocks[theirs.first + j], a->low + least, a->high + most) &
                           first_bits(theirs.count - j * BLOCK_SIZE);
        near_count += near[near_count] != 0;
    }
    for (int i = 0; near_count > 0 && i * BLOCK_SIZE < ours.count; i++) {
        const FeatureBlock *block = &blocks[ours.first + i];
        unsigned bits =
            meeting_boxes(block, b->low - most, b->high - least) & first_bits(ours.count - i * BLOCK_SIZE);
        for (; bits; bits &= bits - 1) {
            int k = __builtin_ctz(bits), feature = (ours.first + i) * BLOCK_SIZE + k;
            Float4 low = (Float4){block->low[0][k], block->low[1][k], block->low[2][k], 0} + least;
            Float4 high = (Float4){block->high[0][k], block->high[1][k], block->high[2][k], 0} + most;
            for (int j = 0; j < near_count; j++) {
                const FeatureBlock *other = &blocks[near_block[j]];
                unsigned meet = near[j] & meeting_boxes(other, low, high) &
                                ~sharing(other, block->vertex[0][k], block->vertex[1][k]);
                if (once) meet &= ~first_bits(feature + 1 - near_block[j] * BLOCK_SIZE);
                for (; meet; meet &= meet - 1)
                    found[count++] = (FrayPair){feature, near_block[j] * BLOCK_SIZE + __builtin_ctz(meet)};
            }
        }
    }
    return count;
}
