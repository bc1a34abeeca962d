// Both kinds of pair are one problem: the distance from the origin to the set of differences of their points,
// which is a triangle for a point and a triangle, and a parallelogram for two edges.
#include "base/lanes.h"
#include "geometry/continuous.h"

// A sweep that hasn't cleared a pair after so many advances reports it.
enum { MAX_ADVANCES = 48 };
static const double NEAR_ENOUGH = 1.25;

// The points corner + s u + t v.
typedef struct Difference {
    Lane3 corner, u, v;
} Difference;

typedef struct Nearest {
    Lane s, t, squared;
    Lane3 point;
} Nearest;

// A batch's differences. Filling all of it before any is read keeps wide loads from waiting on narrow stores.
typedef struct Gathered {
    double at[2][9][FRAY_GAP_BATCH];
    double edges[FRAY_GAP_BATCH];
} Gathered;

LANE_INLINE void put(double (*rows)[FRAY_GAP_BATCH], int i, Vec3 a) {
    rows[0][i] = a.x;
    rows[1][i] = a.y;
    rows[2][i] = a.z;
}

static void gather(const FrayFeatures *pairs, int count, const Vec3 *start, const Vec3 *end, Gathered *out) {
    for (int i = 0; i < (count + LANES - 1) / LANES * LANES; i++) {
        const FrayFeatures *pair = &pairs[min_int(i, count - 1)];
        const int *vertex = pair->vertex;
        int edges = pair->edges, base = vertex[1 + edges], tail = vertex[2 - 2 * edges];
        out->edges[i] = edges;
#pragma GCC unroll 2
        for (int k = 0; k < 2; k++) {
            const Vec3 *x = k ? end : start;
            put(out->at[k], i, v3_sub(x[vertex[0]], x[base]));
            put(out->at[k] + 3, i, v3_sub(x[vertex[1]], x[tail]));
            put(out->at[k] + 6, i, v3_sub(x[base], x[vertex[3]]));
        }
    }
}

LANE_INLINE Lane3 load(double (*rows)[FRAY_GAP_BATCH], int i) {
    return (Lane3){lane_load(rows[0], i), lane_load(rows[1], i), lane_load(rows[2], i)};
}

LANE_INLINE void store(double (*rows)[FRAY_GAP_BATCH], int i, Lane3 a) {
    l3_store((Vec3Column){rows[0], rows[1], rows[2]}, i, a);
}

LANE_INLINE Difference load_difference(double (*rows)[FRAY_GAP_BATCH], int i) {
    return (Difference){load(rows, i), load(rows + 3, i), load(rows + 6, i)};
}

LANE_INLINE Lane3 l3_select(LaneMask mask, Lane3 yes, Lane3 no) {
    return (Lane3){lane_select(mask, yes.x, no.x), lane_select(mask, yes.y, no.y),
                   lane_select(mask, yes.z, no.z)};
}

LANE_INLINE Lane3 point_at(Difference d, Lane s, Lane t) {
    return l3_madd(l3_madd(d.corner, d.u, s), d.v, t);
}

LANE_INLINE Nearest take_if(LaneMask mask, Nearest yes, Nearest no) {
    return (Nearest){lane_select(mask, yes.s, no.s), lane_select(mask, yes.t, no.t),
                     lane_select(mask, yes.squared, no.squared), l3_select(mask, yes.point, no.point)};
}

LANE_INLINE Nearest nearer(Nearest best, Difference d, Lane s, Lane t) {
    Lane3 point = point_at(d, s, t);
    Lane squared = l3_dot(point, point);
    return take_if(squared < best.squared, (Nearest){s, t, squared, point}, best);
}

LANE_INLINE Lane unit_range(Lane x) { return lane_min(lane_max(x, lane(0)), lane(1)); }

LANE_INLINE Nearest find_nearest(Difference d, LaneMask edges) {
    Lane uu = l3_dot(d.u, d.u), vv = l3_dot(d.v, d.v), uv = l3_dot(d.u, d.v);
    Lane cu = l3_dot(d.corner, d.u), cv = l3_dot(d.corner, d.v), zero = lane(0), one = lane(1);
    Lane over_u = 1 / (uu + 1e-200), over_v = 1 / (vv + 1e-200);
    Nearest best = {.squared = lane(INFINITY)};
    best = nearer(best, d, unit_range(-cu * over_u), zero);
    best = nearer(best, d, zero, unit_range(-cv * over_v));
    // A parallelogram's two far sides, or a triangle's third side twice.
    Lane3 third = l3_sub(d.v, d.u);
    Lane along = unit_range(-l3_dot(l3_add(d.corner, d.u), third) / (l3_dot(third, third) + 1e-200));
    best = nearer(best, d, lane_select(edges, one, 1 - along),
                  lane_select(edges, unit_range(-(cv + uv) * over_v), along));
    best = nearer(best, d, lane_select(edges, unit_range(-(cu + uv) * over_u), 1 - along),
                  lane_select(edges, one, along));

    Lane3 across = l3_cross(d.u, d.v);
    Lane area = l3_dot(across, across), over_area = 1 / (area + 1e-200);
    Lane3 swirl = l3_cross(d.corner, across);
    Lane s = l3_dot(swirl, d.v) * over_area, t = -l3_dot(swirl, d.u) * over_area;
    Lane height = l3_dot(d.corner, across), far = lane_select(edges, lane_max(s, t), s + t);
    LaneMask inside = (lane_min(s, t) >= 0) & (far <= 1) & (area > 1e-20 * uu * vv);
    return take_if(inside, (Nearest){s, t, height * height * over_area, l3_scale(across, height * over_area)},
                   best);
}

// The room that a plane with this normal leaves between the features.
LANE_INLINE Lane separation(Difference d, LaneMask edges, Lane3 normal) {
    Lane u = lane_min(l3_dot(d.u, normal), lane(0)), v = lane_min(l3_dot(d.v, normal), lane(0));
    return l3_dot(d.corner, normal) + lane_select(edges, u + v, lane_min(u, v));
}

void WIDE(fray_features_measure)(const FrayFeatures *pairs, int count, const Vec3 *start, const Vec3 *end,
                                 FrayGaps *gaps) {
    Gathered all;
    gather(pairs, count, start, end, &all);
    for (int i = 0; i < count; i += LANES) {
        Difference first = load_difference(all.at[0], i), last = load_difference(all.at[1], i);
        LaneMask edges = lane_load(all.edges, i) > 0;
        Nearest nearest = find_nearest(first, edges);
        Lane distance = lane_sqrt(nearest.squared);
        Lane3 normal = l3_scale(nearest.point, 1 / (distance + 1e-100)), across = l3_cross(first.u, first.v);
        lane_store(gaps->distance, i, distance);
        store(gaps->normal, i, normal);
        store(gaps->across, i,
              l3_scale(across, lane_sign(l3_dot(across, normal)) / (l3_length(across) + 1e-100)));
        lane_store(gaps->s, i, nearest.s);
        lane_store(gaps->t, i, nearest.t);
        lane_store(gaps->least, i,
                   lane_min(separation(first, edges, normal), separation(last, edges, normal)));
        lane_store(gaps->travel, i, l3_length(l3_sub(point_at(last, nearest.s, nearest.t), nearest.point)));
    }
}

LANE_INLINE Lane3 l3_lerp(Lane3 a, Lane3 b, Lane t) { return l3_madd(a, l3_sub(b, a), t); }

// Conservative advancement: move on to when the plane between the nearest points runs out of room, and take
// a new plane there.
void WIDE(fray_features_sweep)(const FrayFeatures *pairs, int count, const Vec3 *start, const Vec3 *end,
                               const double *clearance, bool *hit, FrayGaps *gaps) {
    Gathered all;
    gather(pairs, count, start, end, &all);
    for (int i = 0; i < count; i += LANES) {
        Difference first = load_difference(all.at[0], i), last = load_difference(all.at[1], i), now = first;
        LaneMask edges = lane_load(all.edges, i) > 0, open = ~(LaneMask){0}, struck = {0};
        Lane time = lane(0), limit = lane(0);
        for (int advance = 0; advance < MAX_ADVANCES; advance++) {
            Nearest nearest = find_nearest(now, edges);
            Lane distance = lane_sqrt(nearest.squared);
            if (advance == 0) {
                for (int k = 0; k < LANES; k++) limit[k] = clearance[min_int(i + k, count - 1)];
                limit = lane_min(limit, 0.5 * distance);
                lane_store(gaps->distance, i, distance);
            }
            Lane3 normal = l3_scale(nearest.point, 1 / (distance + 1e-100));
            store(gaps->normal, i, normal);
            lane_store(gaps->s, i, nearest.s);
            lane_store(gaps->t, i, nearest.t);
            Lane room = separation(now, edges, normal), last_room = separation(last, edges, normal);
            struck |= open & ~(room > NEAR_ENOUGH * limit);
            open &= ~struck & ~(last_room >= limit);
            if (lane_largest(lane_keep(open, lane(1))) == 0) break;
            time += lane_keep(open, (1 - time) * (room - limit) / (room - last_room));
            now = (Difference){l3_lerp(first.corner, last.corner, time), l3_lerp(first.u, last.u, time),
                               l3_lerp(first.v, last.v, time)};
        }
        for (int k = 0; k < LANES && i + k < count; k++) hit[i + k] = (struck[k] | open[k]) != 0;
    }
}
