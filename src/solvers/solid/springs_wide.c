// The springs of a solid, across the lanes. A node is loaded and pushed as one packed vector, and four of
// those are transposed at a time, which costs a third of what gathering their parts would.
#include "base/float_lanes.h"
#include "solvers/solid/state.h"

#include <string.h>

#if defined(__AVX512F__)
#define QUARTERS(pattern) pattern(0), pattern(4), pattern(8), pattern(12)
#elif defined(__AVX2__)
#define QUARTERS(pattern) pattern(0), pattern(4)
#else
#define QUARTERS(pattern) pattern(0)
#endif
#define MIX_LOW(at) (at), (at) + FLOATS, (at) + 1, (at) + 1 + FLOATS
#define MIX_HIGH(at) MIX_LOW((at) + 2)
#define JOIN_LOW(at) (at), (at) + 1, (at) + FLOATS, (at) + 1 + FLOATS
#define JOIN_HIGH(at) JOIN_LOW((at) + 2)

// Corners are in line when no face is larger than this times the altitude squared.
static const float COLLINEAR = 1e-4F;

// An altitude is crushed below this share of its length.
static const float CRUSHED = 0.4F;

// Within each four lanes.
LANE_INLINE void transpose(Floats rows[4]) {
    Floats a = __builtin_shufflevector(rows[0], rows[1], QUARTERS(MIX_LOW)),
           b = __builtin_shufflevector(rows[0], rows[1], QUARTERS(MIX_HIGH)),
           c = __builtin_shufflevector(rows[2], rows[3], QUARTERS(MIX_LOW)),
           d = __builtin_shufflevector(rows[2], rows[3], QUARTERS(MIX_HIGH));
    rows[0] = __builtin_shufflevector(a, c, QUARTERS(JOIN_LOW));
    rows[1] = __builtin_shufflevector(a, c, QUARTERS(JOIN_HIGH));
    rows[2] = __builtin_shufflevector(b, d, QUARTERS(JOIN_LOW));
    rows[3] = __builtin_shufflevector(b, d, QUARTERS(JOIN_HIGH));
}

// Every fourth of the listed vectors.
LANE_INLINE Floats load_row(const Packed *from, const int *index) {
#if defined(__AVX512F__)
    __m512 row = _mm512_insertf32x4(_mm512_castps128_ps512(from[index[0]]), from[index[4]], 1);
    return _mm512_insertf32x4(_mm512_insertf32x4(row, from[index[8]], 2), from[index[12]], 3);
#elif defined(__AVX2__)
    return _mm256_set_m128(from[index[4]], from[index[0]]);
#else
    return from[index[0]];
#endif
}

LANE_INLINE Floats3 load_packed(const Packed *from, const int *index) {
    Floats rows[] = {load_row(from, index), load_row(from, index + 1), load_row(from, index + 2),
                     load_row(from, index + 3)};
    transpose(rows);
    return (Floats3){rows[0], rows[1], rows[2]};
}

// Lane k's vector is packed[packed_at(k)].
typedef union Unpacked {
    Floats rows[4];
    Packed packed[FLOATS];
} Unpacked;

LANE_INLINE int packed_at(int k) { return k % 4 * (FLOATS / 4) + k / 4; }

LANE_INLINE void unpack(Floats3 a, Unpacked *out) {
    Floats rows[] = {a.x, a.y, a.z, a.z};
    transpose(rows);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) out->rows[k] = rows[k];
}

LANE_INLINE void add_packed(Packed *to, const int *index, const Unpacked *a, float sign) {
#pragma GCC unroll 16
    for (int k = 0; k < FLOATS; k++) to[index[k]] += sign * a->packed[packed_at(k)];
}

void WIDE(fray_edges_pull)(const Solid *solid, int first, int end, float young, float viscosity,
                           Packed *forces) {
    const SpringTable rows = solid->edges.rows;
    const Packed *positions = solid->packed.items, *velocities = positions + solid->memory.capacity;
    unsigned mode = floats_flush_to_zero();
    for (int i = first; i < end; i += FLOATS) {
        const int *a = rows.node[0] + i, *b = rows.node[1] + i;
        Floats3 span = f3_sub(load_packed(positions, b), load_packed(positions, a));
        Floats3 parting = f3_sub(load_packed(velocities, b), load_packed(velocities, a));
        Floats rest = floats_load(rows.rest, i), shortest = SHORT_EDGE * rest;
        Floats inverse = floats_inverse_root(floats_max(f3_dot(span, span), shortest * shortest) + 1e-30F);
        Floats tension = young * (1 - rest * inverse) + viscosity * f3_dot(parting, span) * inverse * inverse;
        Unpacked pull;
        unpack(f3_scale(span, floats_load(rows.stiffness, i) * tension), &pull);
        add_packed(forces, a, &pull, 1);
        add_packed(forces, b, &pull, -1);
    }
    floats_restore(mode);
}

LANE_INLINE bool floats_any(Ints mask) {
    uint64_t words[FLOATS / 2], any = 0;
    memcpy(words, &mask, sizeof words);
#pragma GCC unroll 8
    for (int k = 0; k < FLOATS / 2; k++) any |= words[k];
    return any != 0;
}

LANE_INLINE void keep_wider(Floats3 *widest, Floats *most, Floats3 tried) {
    Floats squared = f3_dot(tried, tried);
    Ints wider = squared > *most;
    *widest = (Floats3){floats_select(wider, tried.x, widest->x), floats_select(wider, tried.y, widest->y),
                        floats_select(wider, tried.z, widest->z)};
    *most = floats_max(squared, *most);
}

// Four corners in one line have no altitude. Any direction across the line will do to part two edges.
static void part_collinear(const Solid *solid, int index, float young, Packed *forces) {
    const SpringTable *rows = &solid->altitudes.rows;
    Vec3 line = {0, 0, 0};
    for (int k = 1; k < 4; k++) {
        Packed edge = solid->packed.items[rows->node[k][index]] - solid->packed.items[rows->node[0][index]];
        if (v3_length(v3(edge[0], edge[1], edge[2])) > v3_length(line)) line = v3(edge[0], edge[1], edge[2]);
    }
    Vec3 push = v3_scale(v3_perpendicular(line), 0.5 * young * rows->stiffness[index] * rows->rest[index]);
    for (int k = 0; k < 4; k++)
        forces[rows->node[k][index]] +=
            (Packed){(float)push.x, (float)push.y, (float)push.z, 0} * (k < 2 ? 1.0F : -1.0F);
}

// As shortest_altitude in lattice.h. The spring's ends share its force among the corners by their barycentric
// weights, and those are the volume's gradients along it. So point/face and edge/edge springs are one case.
bool WIDE(fray_altitudes_pull)(const Solid *solid, int first, int end, float young, Packed *forces) {
    const SpringTable rows = solid->altitudes.rows;
    const Packed *positions = solid->packed.items;
    float stiffening = solid->hollow ? 1 : INVERTED_STIFFENING;
    Floats crushing = {0};
    unsigned mode = floats_flush_to_zero();
    for (int i = first; i < end; i += FLOATS) {
        Floats3 base = load_packed(positions, rows.node[0] + i);
        Floats3 a = f3_sub(load_packed(positions, rows.node[1] + i), base),
                b = f3_sub(load_packed(positions, rows.node[2] + i), base),
                c = f3_sub(load_packed(positions, rows.node[3] + i), base);
        Floats3 face[] = {{{0}, {0}, {0}}, f3_cross(b, c), f3_cross(c, a), f3_cross(a, b)};
        Floats3 pair = f3_add(face[1], face[2]), widest = face[0] = f3_neg(f3_add(pair, face[3]));
        Floats most = f3_dot(widest, widest);
        keep_wider(&widest, &most, face[1]);
        keep_wider(&widest, &most, face[2]);
        keep_wider(&widest, &most, face[3]);
        keep_wider(&widest, &most, pair);
        keep_wider(&widest, &most, f3_add(face[1], face[3]));
        keep_wider(&widest, &most, f3_add(face[2], face[3]));
        Floats inverse = floats_inverse_root(most + 1e-37F), altitude = f3_dot(face[3], c) * inverse;
        Floats shortfall = floats_load(rows.rest, i) - floats_min(altitude, altitude * stiffening);
        Floats3 direction = f3_scale(widest, inverse);
        crushing = floats_max(crushing,
                              (CRUSHED * floats_load(rows.rest, i) - altitude) * floats_load(rows.rest, i));
        Floats push = young * floats_load(rows.stiffness, i) * shortfall * inverse;
#pragma GCC unroll 4
        for (int k = 0; k < 4; k++) {
            Unpacked share;
            unpack(f3_scale(direction, push * f3_dot(direction, face[k])), &share);
            add_packed(forces, rows.node[k] + i, &share, 1);
        }
        Floats least = COLLINEAR * floats_load(rows.rest, i) * floats_load(rows.rest, i),
               lack = least * least - most;
        if (!floats_any(lack > 0)) continue;
        for (int k = 0; k < FLOATS; k++)
            if (lack[k] > 0) part_collinear(solid, i + k, young, forces);
    }
    floats_restore(mode);
    return floats_largest(crushing) > 0;
}

void WIDE(fray_nodes_pack)(Solid *solid, int first, int end) {
    for (int kind = 0; kind < 2; kind++) {
        Packed *to = solid->packed.items + (kind ? solid->memory.capacity : 0);
        for (int i = first; i < end; i += FLOATS) {
            Unpacked vectors;
            unpack(f3_load(kind ? solid->nodes.velocity : solid->nodes.position, i), &vectors);
#pragma GCC unroll 16
            for (int k = 0; k < FLOATS; k++) to[i + k] = vectors.packed[packed_at(k)];
        }
    }
}

void WIDE(fray_nodes_accelerate)(Solid *solid, int first, int end, const FrayInnerStep *inner) {
    static const int in_order[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const NodeTable nodes = solid->nodes;
    Floats3 gravity = f3_splat(inner->step->gravity);
    float h = (float)inner->h, loss = (float)(1 - 1 / (1 + inner->h * inner->step->damping));
    unsigned mode = floats_flush_to_zero();
    for (int i = first; i < end; i += FLOATS) {
        Floats3 force = f3_load(nodes.push, i);
        for (int chunk = 0; chunk < solid->chunk_count; chunk++) {
            Packed *forces = solid->forces.items + (size_t)chunk * (size_t)solid->memory.capacity + i;
            force = f3_add(force, load_packed(forces, in_order));
#pragma GCC unroll 16
            for (int k = 0; k < FLOATS; k++) forces[k] = (Packed){0};
        }
        Floats inverse_mass = floats_load(nodes.inverse_mass, i);
        Floats3 velocity = f3_madd(f3_load(nodes.velocity, i), f3_madd(gravity, force, inverse_mass),
                                   floats_select(inverse_mass > 0, floats(h), floats(0)));
        f3_store(nodes.velocity, i, f3_madd(velocity, velocity, floats(-loss)));
    }
    floats_restore(mode);
}

// By Kahan's summation. A stiff solid's substeps are so short that rounding would be a speed of its own.
void WIDE(fray_nodes_move)(Solid *solid, int first, int end, float h) {
    const NodeTable nodes = solid->nodes;
    unsigned mode = floats_flush_to_zero();
    for (int i = first; i < end; i += FLOATS) {
        Floats3 start = f3_load(nodes.position, i);
        Floats3 move = f3_madd(f3_load(nodes.carry, i), f3_load(nodes.velocity, i), floats(h)),
                reached = f3_add(start, move);
        f3_store(nodes.position, i, reached);
        f3_store(nodes.carry, i, f3_sub(move, f3_sub(reached, start)));
    }
    floats_restore(mode);
}
