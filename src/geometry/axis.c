#include "geometry/axis.h"

// Tries a unit direction and its opposite.
static inline void try_unit(AxisSearch *search, Vec3 normal) {
    double apart = v3_dot(v3_sub(search->a->centre, search->b->centre), normal);
    double gap = fabs(apart) - solid_reach(search->a, normal) - solid_reach(search->b, normal);
    if (gap <= search->gap + search->tolerance) return;
    search->gap = gap;
    search->normal = apart < 0 ? v3_neg(normal) : normal;
}

static void try_direction(AxisSearch *search, Vec3 direction) {
    double squared = v3_dot(direction, direction);
    if (squared > 1e-280) try_unit(search, v3_scale(direction, 1 / sqrt(squared)));
}

// Boxes have edges along all three axes, and round shapes a line along axis 1.
static int axis_count(const Solid *solid) { return solid->kind == FRAY_SHAPE_BOX ? 3 : 1; }
static int axis_index(int i) { return (i + 1) % 3; }

void fray_axis_try_faces(AxisSearch *search) {
    const Solid *solids[2] = {search->b, search->a};
    for (int s = 0; s < 2; s++)
        for (int i = 0; i < axis_count(solids[s]); i++) try_unit(search, solids[s]->axis[axis_index(i)]);
}

// A capsule's core has the two corners that differ in bit 1.
static bool has_corner(const Solid *solid, int corner) {
    return solid->kind == FRAY_SHAPE_BOX || (corner & 5) == 0;
}

// When boxes are apart, a corner of one may be nearest to an edge or a corner of the other.
static void try_corners_of_boxes(AxisSearch *search) {
    const Solid *solids[2] = {search->a, search->b};
    Vec3 offsets[16];
    double squares[16], least = INFINITY;
    for (int i = 0; i < 16; i++) {
        const Solid *other = solids[1 - i / 8];
        Vec3 half = v3(other->half[0], other->half[1], other->half[2]);
        Vec3 corner = solid_local(other, v3_sub(solid_corner(solids[i / 8], i % 8), other->centre));
        offsets[i] = v3_sub(corner, v3_max(v3_neg(half), v3_min(half, corner)));
        squares[i] = v3_dot(offsets[i], offsets[i]);
        least = min_of(least, squares[i]);
    }
    least = square(sqrt(least) + search->tolerance);
    for (int i = 0; i < 16; i++)
        if (squares[i] <= least) try_direction(search, solid_world(solids[1 - i / 8], offsets[i]));
}

static void try_corners_on_cylinder(AxisSearch *search, const Solid *solid, const Solid *cylinder) {
    for (int i = 0; i < 8; i++) {
        if (!has_corner(solid, i)) continue;
        Vec3 corner = solid_local(cylinder, v3_sub(solid_corner(solid, i), cylinder->centre));
        double radius = sqrt(square(corner.x) + square(corner.z));
        Vec3 outwards = radius > 1e-150 ? v3(corner.x / radius, 0, corner.z / radius) : v3(1, 0, 0);
        try_unit(search, solid_world(cylinder, outwards));
        double side = radius - cylinder->disc, cap = fabs(corner.y) - cylinder->half[1];
        if (side > 0 && cap > 0)
            try_direction(search,
                          solid_world(cylinder, v3_madd(v3(0, copysign(cap, corner.y), 0), outwards, side)));
    }
}

static void try_edges_on_rims(AxisSearch *search, const Solid *solid, const Solid *cylinder) {
    for (int i = 0; i < axis_count(solid); i++) {
        int axis = axis_index(i);
        for (int corner = 0; corner < 8; corner++) {
            if (corner & (1 << axis) || !has_corner(solid, corner)) continue;
            Vec3 point = v3_sub(solid_corner(solid, corner), cylinder->centre), normal;
            for (int side = -1; side <= 1; side += 2) {
                Vec3 up = v3_scale(cylinder->axis[1], side),
                     from_rim = v3_madd(point, up, -cylinder->half[1]);
                if (fray_rim_line_normal(up, cylinder->disc, from_rim, solid->axis[axis], &normal))
                    try_unit(search, normal);
            }
        }
    }
}

void fray_axis_try_edges(AxisSearch *search) {
    const Solid *a = search->a, *b = search->b;
    for (int i = 0; i < axis_count(a); i++) {
        for (int j = 0; j < axis_count(b); j++) {
            // Taking out the common part first keeps the normal square to edges that are nearly parallel.
            Vec3 edge = a->axis[axis_index(i)];
            try_direction(search, v3_cross(edge, v3_reject(b->axis[axis_index(j)], edge)));
        }
    }
    if (a->disc == 0 && b->disc == 0) {
        if (search->gap + a->ball + b->ball > 0) try_corners_of_boxes(search);
        return;
    }
    const Solid *solids[2] = {a, b};
    for (int s = 0; s < 2; s++) {
        if (solids[s]->disc == 0) continue;
        try_corners_on_cylinder(search, solids[1 - s], solids[s]);
        try_edges_on_rims(search, solids[1 - s], solids[s]);
    }
}

// The way from the nearest point of a rim.
static Vec3 from_rim(const void *context, Vec3 point) {
    const Rim *rim = context;
    Vec3 offset = v3_sub(point, rim->centre);
    double u = v3_dot(offset, rim->u), v = v3_dot(offset, rim->v), radius = sqrt(u * u + v * v);
    return v3_sub(point, radius > 1e-150 ? rim_point(rim, u / radius, v / radius) : rim_point(rim, 1, 0));
}

// A lower bound on the distance from rim a to rim b.
static double rim_clearance(const Rim *a, const Rim *b) {
    Vec3 offset = v3_sub(a->centre, b->centre), axis = v3_cross(b->u, b->v);
    double sway = a->radius * sqrt(square(v3_dot(a->u, axis)) + square(v3_dot(a->v, axis)));
    return max_of(fabs(v3_dot(offset, axis)) - sway, v3_length(from_rim(b, a->centre)) - a->radius);
}

// How far a rim extends along a unit normal. Adds its share to the gap's gradient and negated Hessian.
static inline double rim_reach(const Rim *rim, Vec3 normal, Vec3 *gradient, Mat3 *curvature) {
    double u = v3_dot(normal, rim->u), v = v3_dot(normal, rim->v), lean = max_of(sqrt(u * u + v * v), 1e-14);
    Vec3 spoke = v3_madd(v3_scale(rim->u, u / lean), rim->v, v / lean);
    Vec3 tangent = v3_madd(v3_scale(rim->v, u / lean), rim->u, -v / lean);
    *gradient = v3_madd(*gradient, spoke, -rim->radius);
    *curvature = m3_madd(*curvature, m3_outer(tangent, tangent), rim->radius / lean);
    return rim->radius * lean;
}

// The gap between two discs along a normal, and the step of Newton's method towards its maximum.
static double disc_gap(const Rim *a, const Rim *b, Vec3 normal, Vec3 *step) {
    Vec3 gradient = v3_sub(a->centre, b->centre);
    Mat3 curvature = m3_diagonal(0);
    double gap = v3_dot(gradient, normal);
    gap -= rim_reach(a, normal, &gradient, &curvature);
    gap -= rim_reach(b, normal, &gradient, &curvature);
    Vec3 u = v3_perpendicular(normal), v = v3_cross(normal, u);
    double uu = v3_dot(u, m3_apply(curvature, u)), vv = v3_dot(v, m3_apply(curvature, v));
    double uv = v3_dot(u, m3_apply(curvature, v));
    // In overlap the gap can curve upwards; the shift then keeps the step uphill.
    double weakest = (uu + vv) / 2 - sqrt(square((uu - vv) / 2) + uv * uv);
    double shift = max_of(fabs(weakest + gap), 1e-12 * (uu + vv)) - weakest;
    uu += shift;
    vv += shift;
    double slope_u = v3_dot(gradient, u), slope_v = v3_dot(gradient, v), determinant = uu * vv - uv * uv;
    *step = v3_scale(v3_madd(v3_scale(u, vv * slope_u - uv * slope_v), v, uu * slope_v - uv * slope_u),
                     determinant > 0 ? 1 / determinant : 0);
    *step = v3_scale(*step, 1 / max_of(1, 2 * v3_length(*step)));
    return gap;
}

// Gives up early while the gap stays under `to_beat`, which is the rule when these rims are not what touches.
static Vec3 climb(const Rim *a, const Rim *b, Vec3 normal, double to_beat) {
    Vec3 step, next_step;
    double gap = disc_gap(a, b, normal, &step), noise = 1e-15 * (a->radius + b->radius + fabs(gap));
    for (int i = 0; i < (gap > to_beat ? 60 : 14) && v3_dot(step, step) > 1e-24; i++) {
        Vec3 next = v3_unit_or(v3_add(normal, step), normal);
        double next_gap = disc_gap(a, b, next, &next_step);
        if (next_gap < gap - noise) {
            step = v3_scale(step, 0.25);
            continue;
        }
        normal = next;
        if (next_gap <= gap + noise) break;
        gap = next_gap;
        step = next_step;
    }
    return normal;
}

// The normal is square to both rims where they pass nearest. That only fails in deep overlap, or when the
// search misses one of two close minima, and the climb makes up for both.
static void try_rim_pair(AxisSearch *search, const Rim *a, const Rim *b, Vec3 outwards) {
    Vec3 points[RIM_MAX_MINIMA], step;
    int count = fray_rim_minima(a, from_rim, b, points);
    if (count == 0) points[count++] = rim_corner(a, 0);
    for (int i = 0; i < count; i++) {
        Vec3 offset = from_rim(b, points[i]);
        Vec3 tangent_a = v3_cross(v3_cross(a->u, a->v), v3_sub(points[i], a->centre));
        Vec3 tangent_b = v3_cross(v3_cross(b->u, b->v), v3_sub(v3_sub(points[i], offset), b->centre));
        Vec3 across = v3_unit_or(v3_cross(tangent_a, tangent_b), search->normal),
             direct = v3_unit_or(offset, across);
        if (v3_dot(across, outwards) < 0) across = v3_neg(across);
        if (v3_dot(direct, outwards) < 0) direct = v3_neg(direct);
        bool crossing = disc_gap(a, b, across, &step) > disc_gap(a, b, direct, &step);
        try_unit(search, climb(a, b, crossing ? across : direct, search->gap));
    }
}

void fray_axis_try_rims(AxisSearch *search, double ceiling) {
    // The smaller rim is searched, as its samples lie closer together.
    bool a_smaller = search->a->disc <= search->b->disc;
    const Solid *small = a_smaller ? search->a : search->b, *large = a_smaller ? search->b : search->a;
    for (int pair = 0; pair < 4; pair++) {
        double small_side = pair & 1 ? 1 : -1, large_side = pair & 2 ? 1 : -1;
        Rim a = solid_rim(small, small_side), b = solid_rim(large, large_side);
        // The rims of a better pair would pass each other at a distance equal to the size of its gap.
        if (max_of(rim_clearance(&a, &b), rim_clearance(&b, &a)) > max_of(-search->gap, ceiling)) continue;
        try_rim_pair(search, &a, &b,
                     v3_madd(v3_scale(large->axis[1], large_side), small->axis[1], -small_side));
    }
}
