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
    FloatQuad axis = cluster->axis = f4_from(v3_unit_or(total, v3(0, 1, 0)));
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

#if defined(__AVX512F__)
// The compiler would take these masks through vectors and back.
LANE_INLINE unsigned meeting_boxes(const FeatureBlock *block, FloatQuad low, FloatQuad high) {
    __mmask16 meet[3];
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++)
        meet[axis] = _mm512_mask_cmp_ps_mask(
            _mm512_cmp_ps_mask(floats_load(block->low[axis], 0), floats(high[axis]), _CMP_LE_OQ),
            floats_load(block->high[axis], 0), floats(low[axis]), _CMP_GE_OQ);
    return meet[0] & meet[1] & meet[2];
}

// Writes the chosen values in a row, and anything after them up to a block's length.
LANE_INLINE void pack(void *to, const void *from, unsigned chosen) {
    _mm512_storeu_si512(to, _mm512_maskz_compress_epi32((__mmask16)chosen, _mm512_loadu_si512(from)));
}
#else
// A bit for each feature of the block whose box meets this one.
LANE_INLINE unsigned meeting_boxes(const FeatureBlock *block, FloatQuad low, FloatQuad high) {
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

LANE_INLINE void pack(void *to, const void *from, unsigned chosen) {
    for (char *next = to; chosen; chosen &= chosen - 1, next += sizeof(int))
        memcpy(next, (const char *)from + (size_t)__builtin_ctz(chosen) * sizeof(int), sizeof(int));
}
#endif

static unsigned first_bits(int count) { return count >= BLOCK_SIZE ? 0xffff : (1U << max_int(count, 0)) - 1; }

enum { PACKED = (CLUSTER_BLOCKS + 1) * BLOCK_SIZE };

// The features of a cluster that reach another's box, without gaps between them.
typedef struct Near {
    _Alignas(64) float low[3][PACKED];
    float high[3][PACKED];
    int vertex[3][PACKED], feature[PACKED];
} Near;

LANE_INLINE int find_near(const Contact *contact, Span span, FloatQuad low, FloatQuad high, Near *near) {
    int count = 0;
    for (int j = 0; j * BLOCK_SIZE < span.count; j++) {
        const FeatureBlock *block = &contact->blocks.items[span.first + j];
        unsigned bits = meeting_boxes(block, low, high) & first_bits(span.count - j * BLOCK_SIZE);
        int features[BLOCK_SIZE];
        for (int k = 0; k < BLOCK_SIZE; k++) features[k] = (span.first + j) * BLOCK_SIZE + k;
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            pack(near->low[k] + count, block->low[k], bits);
            pack(near->high[k] + count, block->high[k], bits);
            pack(near->vertex[k] + count, block->vertex[k], bits);
        }
        pack(near->feature + count, features, bits);
        count += __builtin_popcount(bits);
    }
    return count;
}

int WIDE(fray_cloth_overlaps)(const Contact *contact, const Cluster *a, Feature kind_a, const Cluster *b,
                              Feature kind_b, bool once, Overlaps *found) {
    // Where a's frame is in b's during the interval.
    Vec3 first = v3_sub(a->center, b->center), last = v3_add(first, v3_sub(a->move, b->move));
    FloatQuad least = f4_from(v3_min(first, last)), most = f4_from(v3_max(first, last));
    Near ours, theirs;
    int our_count = find_near(contact, a->features[kind_a], b->low - most, b->high - least, &ours), count = 0;
    if (our_count == 0) return 0;
    int their_count = find_near(contact, b->features[kind_b], a->low + least, a->high + most, &theirs);
    for (int j = 0; j < their_count; j += FLOATS) {
        unsigned live = first_bits(min_int(their_count - j, FLOATS));
        Floats3 low =
            (Floats3){floats_load(theirs.low[0], j) - most[0], floats_load(theirs.low[1], j) - most[1],
                      floats_load(theirs.low[2], j) - most[2]};
        Floats3 high =
            (Floats3){floats_load(theirs.high[0], j) - least[0], floats_load(theirs.high[1], j) - least[1],
                      floats_load(theirs.high[2], j) - least[2]};
        Ints x = ints_load(theirs.vertex[0], j), y = ints_load(theirs.vertex[1], j),
             z = ints_load(theirs.vertex[2], j);
        for (int i = 0; i < (once ? min_int(our_count, j + FLOATS) : our_count); i++) {
            Floats apart =
                floats_max(floats_max(low.x - ours.high[0][i], ours.low[0][i] - high.x),
                           floats_max(floats_max(low.y - ours.high[1][i], ours.low[1][i] - high.y),
                                      floats_max(low.z - ours.high[2][i], ours.low[2][i] - high.z)));
            int p = ours.vertex[0][i], q = ours.vertex[1][i];
            unsigned meet = live & bits_of((apart <= 0) & (x != p) & (y != p) & (z != p) & (x != q) &
                                           (y != q) & (z != q));
            if (once) meet &= ~first_bits(i + 1 - j);
            *(Ints *)(found->a + count) = (Ints){0} + ours.feature[i];
            pack(found->b + count, theirs.feature + j, meet);
            count += __builtin_popcount(meet);
        }
    }
    return count;
}
