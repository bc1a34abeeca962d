#include "geometry/rim.h"

// Seen along the line, the rim is an ellipse with half axes `radius` across and `minor` upwards, and the line
// is the point (x, y). The normal (lean, 1) passes through that point at the roots of
//     y lean + focal lean / sqrt(radius^2 lean^2 + minor^2) - x.
// This is concave, so Newton's method climbs to the first root from below and never overshoots.
bool fray_rim_line_normal(Vec3 axis, double radius, Vec3 point, Vec3 direction, Vec3 *normal) {
    double cosine = v3_dot(axis, direction);
    Vec3 across = v3_cross(direction, v3_madd(axis, direction, -cosine));
    double focal = square(radius) * v3_dot(across, across);
    across = v3_dot(across, across) > 1e-28 ? v3_unit_or(across, across) : v3_perpendicular(direction);
    Vec3 up = v3_cross(across, direction);
    double x = v3_dot(point, across), y = v3_dot(point, up), minor = radius * max_of(fabs(cosine), 1e-14);
    if (x < 0) across = v3_neg(across);
    x = fabs(x);
    double past_cusp = x - focal / radius;
    if (past_cusp >= 0 && y <= 1e-14 * past_cusp) return false;
    double lean = past_cusp > 0 ? past_cusp / y : 0;
    for (int i = 0; i < 100; i++) {
        double inverse = 1 / sqrt(square(radius * lean) + square(minor));
        double shortfall = x - lean * (y + focal * inverse);
        if (shortfall <= 1e-15 * x) break;
        double slope = y + focal * square(minor * inverse) * inverse;
        if (slope <= 0 || lean > 1e15) return false;
        double step = shortfall / slope;
        lean += step;
        if (step <= 1e-9 * lean) break;
    }
    *normal = v3_unit_or(v3_madd(up, across, lean), up);
    return true;
}

typedef struct Probe {
    Vec3 spoke; // of unit length
    double slope;
} Probe;

typedef struct Search {
    const Rim *rim;
    Vec3 axis;
    RimGradient *gradient;
    const void *context;
} Search;

static Probe probe(const Search *search, Vec3 spoke) {
    Vec3 gradient =
        search->gradient(search->context, v3_madd(search->rim->centre, spoke, search->rim->radius));
    return (Probe){spoke, v3_dot(gradient, v3_cross(search->axis, spoke))};
}

// False position, with the Illinois rule of halving the end that stays put.
static Vec3 level_spoke(const Search *search, Probe falling, Probe rising) {
    Probe middle = rising;
    int last_side = 0;
    for (int i = 0; i < 60 && middle.slope != 0; i++) {
        Vec3 previous = middle.spoke;
        Vec3 chord = v3_lerp(falling.spoke, rising.spoke, falling.slope / (falling.slope - rising.slope));
        middle = probe(search, v3_unit_or(chord, previous));
        int side = middle.slope < 0 ? -1 : 1;
        *(side < 0 ? &falling : &rising) = middle;
        if (side == last_side) (side < 0 ? &rising : &falling)->slope /= 2;
        last_side = side;
        if (v3_distance(previous, middle.spoke) < 1e-13) break;
    }
    return middle.spoke;
}

int fray_rim_minima(const Rim *rim, RimGradient *gradient, const void *context, Vec3 minima[RIM_MAX_MINIMA]) {
    enum { STEPS = 24 };
    const double cosine = 0.96592582628906829, sine = 0.25881904510252076;
    Search search = {rim, v3_cross(rim->u, rim->v), gradient, context};
    Probe first = probe(&search, rim->u), from = first;
    int count = 0;
    for (int i = 1; i <= STEPS && count < RIM_MAX_MINIMA; i++) {
        Vec3 spoke = v3_madd(v3_scale(from.spoke, cosine), v3_cross(search.axis, from.spoke), sine);
        Probe to = i < STEPS ? probe(&search, spoke) : first;
        if (from.slope < 0 && to.slope >= 0)
            minima[count++] = v3_madd(rim->centre, level_spoke(&search, from, to), rim->radius);
        from = to;
    }
    return count;
}
