// The circular edge of a cylinder, the one feature whose distances have no closed form. Private to geometry/.
#pragma once

#include "base/vec.h"

// The points centre + radius (u cos + v sin), for unit u and v at right angles.
typedef struct Rim {
    Vec3 centre, u, v;
    double radius;
} Rim;

enum { RIM_CORNERS = 6, RIM_MAX_MINIMA = 4 };

static inline Vec3 rim_point(const Rim *rim, double cosine, double sine) {
    return v3_madd(v3_madd(rim->centre, rim->u, rim->radius * cosine), rim->v, rim->radius * sine);
}

// A corner of the regular polygon that is fixed in the rim.
static inline Vec3 rim_corner(const Rim *rim, int corner) {
    const double root = 0.86602540378443865;
    const double cosine[RIM_CORNERS] = {1, 0.5, -0.5, -1, -0.5, 0.5};
    const double sine[RIM_CORNERS] = {0, root, root, 0, -root, -root};
    return rim_point(rim, cosine[corner], sine[corner]);
}

// The normal of a rim where it comes nearest to the line through `point` along the unit `direction`, or where
// the line has least far to go to get out. `point` is measured from the rim's centre, and the normal lies on
// the side of the unit `axis`. False when the way out is past the side of the cylinder instead.
bool fray_rim_line_normal(Vec3 axis, double radius, Vec3 point, Vec3 direction, Vec3 *normal);

// Any positive multiple of the gradient of a function of position.
typedef Vec3 RimGradient(const void *context, Vec3 point);

// The local minima of a function around the rim. Of two that lie within 15 degrees, one may be missed.
int fray_rim_minima(const Rim *rim, RimGradient *gradient, const void *context, Vec3 minima[RIM_MAX_MINIMA]);
