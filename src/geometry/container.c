// Contact from inside a hollow shape. Its walls are flat or concave, so only a solid's outermost points
// touch.
#include "geometry/patch.h"

enum { WALL_CAPACITY = 2 * (RIM_CORNERS + RIM_MAX_MINIMA) };

typedef struct WallTouches {
    FrayTouch touches[WALL_CAPACITY];
    int count;
} WallTouches;

static void touch_flat_wall(WallTouches *wall, const Solid *solid, Vec3 point, Vec3 inwards, double margin) {
    if (v3_dot(v3_sub(solid->centre, point), inwards) - solid_reach(solid, inwards) > margin) return;
    Vec3 u = v3_perpendicular(inwards);
    Face face = {point, u, v3_cross(inwards, u), inwards, INFINITY, INFINITY, 0};
    Patch patch;
    fray_patch_find(&patch, &face, solid);
    if (patch.count > 0) fray_patch_trim(&patch, margin);
    for (int i = 0; i < patch.count; i++) wall->touches[wall->count++] = patch_touch(&face, patch.points[i]);
}

// The curved wall is the first of a round shape's. The container's centre is the origin.
static FrayWall curved_wall(const Solid *container, Vec3 point) {
    FrayWall walls[FRAY_MAX_WALLS];
    fray_shape_walls(container->shape, solid_local(container, point), walls);
    return (FrayWall){solid_world(container, walls[0].normal), walls[0].distance};
}

// Scaled by the distance from the container's core, so that it is smooth there.
static Vec3 wall_gradient(const void *context, Vec3 point) {
    const Solid *container = context;
    FrayWall wall = curved_wall(container, point);
    return v3_scale(wall.normal, container->shape->radius - wall.distance);
}

static void touch_with_ball(WallTouches *wall, const Solid *container, Vec3 centre, double radius,
                            double margin) {
    FrayWall nearest = curved_wall(container, centre);
    if (nearest.distance - radius > margin) return;
    wall->touches[wall->count++] =
        touch_at(v3_madd(centre, nearest.normal, -radius), nearest.normal, nearest.distance - radius);
}

static void touch_with_rim(WallTouches *wall, const Solid *container, const Rim *rim, double margin) {
    if (curved_wall(container, rim->centre).distance - rim->radius > margin) return;
    Vec3 points[RIM_MAX_MINIMA];
    int count = fray_rim_minima(rim, wall_gradient, container, points);
    double lowest = INFINITY, highest = -INFINITY;
    for (int i = 0; i < RIM_CORNERS; i++) {
        double distance = curved_wall(container, rim_corner(rim, i)).distance;
        lowest = min_of(lowest, distance);
        highest = max_of(highest, distance);
    }
    // The fixed corners steady a rim that nearly touches all round, as in the bottom of a bowl.
    bool seated = count == 0 || highest - lowest < 0.2 * rim->radius;
    for (int i = 0; seated && i < RIM_CORNERS; i++)
        touch_with_ball(wall, container, rim_corner(rim, i), 0, margin);
    for (int i = 0; i < count; i++)
        if (!seated || fabs(curved_wall(container, points[i]).distance - lowest) > 1e-11 * rim->radius)
            touch_with_ball(wall, container, points[i], 0, margin);
}

static void touch_curved_wall(WallTouches *wall, const Solid *solid, const Solid *container, double margin) {
    if (solid->kind == FRAY_SHAPE_BOX) {
        for (int i = 0; i < 8; i++) touch_with_ball(wall, container, solid_corner(solid, i), 0, margin);
        return;
    }
    for (int side = solid->half[1] > 0 ? -1 : 1; side <= 1; side += 2) {
        Rim rim = solid_rim(solid, side);
        if (solid->kind == FRAY_SHAPE_CYLINDER)
            touch_with_rim(wall, container, &rim, margin);
        else
            touch_with_ball(wall, container, rim.centre, solid->ball, margin);
    }
}

// Takes the farthest touch from the wall that has most, so that a snug solid is still held on every side.
static void drop_one(WallTouches *walls, int wall_count) {
    WallTouches *fullest = walls;
    for (int i = 1; i < wall_count; i++)
        if (walls[i].count > fullest->count) fullest = &walls[i];
    int farthest = 0;
    for (int i = 1; i < fullest->count; i++)
        if (fullest->touches[i].gap > fullest->touches[farthest].gap) farthest = i;
    fullest->touches[farthest] = fullest->touches[--fullest->count];
}

int fray_container_manifold(FrayPlaced a, FrayPlaced b, double margin, FrayTouch touches[FRAY_MAX_TOUCHES]) {
    if (a.shape->kind == FRAY_SHAPE_PLANE) return 0;
    Solid solid, container;
    fray_solid_place(&solid, a, b.pose.position);
    fray_solid_place(&container, b, b.pose.position);
    FrayWall from_centre[FRAY_MAX_WALLS];
    WallTouches walls[FRAY_MAX_WALLS];
    int wall_count = fray_shape_walls(b.shape, v3(0, 0, 0), from_centre), count = 0;
    for (int i = 0; i < wall_count; i++) {
        walls[i].count = 0;
        if (i == 0 && container.disc + container.ball > 0) {
            touch_curved_wall(&walls[i], &solid, &container, margin);
        } else {
            Vec3 inwards = quat_rotate(b.pose.rotation, from_centre[i].normal);
            touch_flat_wall(&walls[i], &solid, v3_scale(inwards, -from_centre[i].distance), inwards, margin);
        }
        count += walls[i].count;
    }
    for (; count > FRAY_MAX_TOUCHES; count--) drop_one(walls, wall_count);
    count = 0;
    for (int i = 0; i < wall_count; i++)
        for (int j = 0; j < walls[i].count; j++)
            touches[count++] = touch_moved(walls[i].touches[j], b.pose.position);
    return count;
}
