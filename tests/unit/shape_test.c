#include "geometry_samples.h"

#include "geometry/segment.h"

static FrayPlaced at_origin(const FrayShape *shape) { return place(shape, v3(0, 0, 0), v3(0, 0, 0)); }

static void mass_properties_match_sampling(void **state) {
    (void)state;
    enum { SAMPLES = 300000 };
    FrayRandom random = {1};
    FrayShape shapes[] = {sphere(0.7), box(1, 1.6, 0.6), capsule(0.45, 0.8), cylinder(0.6, 1.5)};
    for (int s = 0; s < COUNT_OF(shapes); s++) {
        int inside = 0;
        Vec3 sum = v3(0, 0, 0);
        for (int i = 0; i < SAMPLES; i++) {
            Vec3 point = random_in_cube(&random, 0.9), squares = v3_mul(point, point);
            if (distance_to(at_origin(&shapes[s]), point) > 0) continue;
            inside++;
            sum = v3_add(sum, v3(squares.y + squares.z, squares.x + squares.z, squares.x + squares.y));
        }
        // At least 40,000 samples land inside, so 2% is four standard deviations.
        assert_near(pow(1.8, 3) * inside / SAMPLES / fray_shape_volume(&shapes[s]), 1, 0.02);
        Vec3 inertia = fray_shape_inertia(&shapes[s]);
        for (int axis = 0; axis < 3; axis++)
            assert_near(v3_at(sum, axis) / inside / v3_at(inertia, axis), 1, 0.02);
    }
}

static void bounds_and_radii_are_tight(void **state) {
    (void)state;
    FrayRandom random = {2};
    for (int i = 0; i < 2000; i++) {
        FrayShape shape = random_shape(&random, i % 4, 1);
        FrayPlaced placed = {&shape, {random_in_cube(&random, 10), random_rotation(&random)}};
        Vec3 reach =
            v3(reach_of(placed, v3(1, 0, 0)), reach_of(placed, v3(0, 1, 0)), reach_of(placed, v3(0, 0, 1)));
        Bounds bounds = fray_shape_bounds(&shape, placed.pose);
        assert_same_point(bounds.min, v3_sub(placed.pose.position, reach), 1e-12);
        assert_same_point(bounds.max, v3_add(placed.pose.position, reach), 1e-12);
        assert_near(fray_shape_inner_radius(&shape), -distance_to(placed, placed.pose.position), 1e-12);
        Vec3 farthest = shape.kind == FRAY_SHAPE_BOX        ? shape.size
                        : shape.kind == FRAY_SHAPE_CYLINDER ? v3(shape.radius, shape.length / 2, 0)
                                                            : v3(0, 1, 0);
        assert_near(fray_shape_outer_radius(&shape),
                    reach_of(at_origin(&shape), v3_unit_or(farthest, farthest)), 1e-12);
    }
}

static void a_plane_is_bounded_only_where_it_follows_an_axis(void **state) {
    (void)state;
    FrayShape ground = plane(v3(0, 1, 0));
    Bounds level = fray_shape_bounds(&ground, place(&ground, v3(1, 2, 3), v3(0, 0, 0)).pose);
    assert_true(level.max.y == 2 && level.min.y == -INFINITY && level.max.x == INFINITY &&
                level.min.z == -INFINITY);
    Bounds wall = fray_shape_bounds(&ground, place(&ground, v3(1, 2, 3), v3(0, 0, M_PI / 2)).pose);
    assert_true(wall.min.x == 1 && wall.max.x == INFINITY && wall.max.y == INFINITY);
    assert_true(fray_shape_bounds(&ground, place(&ground, v3(1, 2, 3), v3(1e-9, 0, 0)).pose).max.y ==
                INFINITY);
}

// The signed distance from a convex shape is the most that a point clears any of its supporting planes by.
static void distance_is_to_the_best_supporting_plane(void **state) {
    (void)state;
    FrayRandom random = {3};
    for (int i = 0; i < 20000; i++) {
        FrayShape shape = random_shape(&random, i % 4, 1);
        Vec3 point = random_point(&random, 1), normal, other = random_direction(&random);
        double distance = fray_shape_distance(&shape, point, &normal);
        assert_near(v3_length(normal), 1, 1e-12);
        assert_near(v3_dot(point, normal) - reach_of(at_origin(&shape), normal), distance, 1e-12);
        assert_at_most(v3_dot(point, other) - reach_of(at_origin(&shape), other), distance + 1e-12);
        assert_near(distance_to(at_origin(&shape), v3_madd(point, normal, -distance)), 0, 1e-12);
    }
}

static double least_by_search(FrayPlaced placed, Vec3 a, Vec3 b) {
    double low = 0, high = 1;
    for (int i = 0; i < 60; i++) {
        double left = low + 0.45 * (high - low), right = low + 0.55 * (high - low);
        if (distance_to(placed, v3_lerp(a, b, left)) < distance_to(placed, v3_lerp(a, b, right)))
            high = right;
        else
            low = left;
    }
    return distance_to(placed, v3_lerp(a, b, low));
}

static void segment_distance_is_the_least_along_it(void **state) {
    (void)state;
    FrayRandom random = {4};
    for (int i = 0; i < 30000; i++) {
        double scale = ldexp(1, random_below(&random, 20) - 13), along;
        FrayShape shape = random_shape(&random, i % 5, scale);
        Vec3 a = random_point(&random, scale), b = i % 23 ? random_point(&random, scale) : a, normal;
        if (i % 3 == 0)
            b = v3_add(b, random_in_cube(&random, scale * random_magnitude(&random, 1e-16, 1e-3)));
        FrayPlaced placed = at_origin(&shape);
        double distance = fray_shape_segment_distance(&shape, a, b, &along, &normal);
        assert_near(along, 0.5, 0.5);
        assert_near(v3_length(normal), 1, 1e-12);
        assert_near(distance, distance_to(placed, v3_lerp(a, b, along)), 1e-12 * scale);
        assert_at_most(distance, least_by_search(placed, a, b) + 1e-9 * scale);
        if (along > 0 && along < 1) assert_near(v3_dot(normal, v3_sub(b, a)), 0, 1e-9 * scale);
        if (distance > 1e-6 * scale)
            assert_near(min_of(v3_dot(a, normal), v3_dot(b, normal)) - reach_of(placed, normal), distance,
                        1e-9 * scale);
    }
}

static void a_rope_over_an_edge_keeps_its_normal_as_it_sinks(void **state) {
    (void)state;
    FrayShape shapes[] = {box(2, 2, 2), cylinder(1, 2)};
    const double heights[] = {0.1, 1e-7, 1e-13, 0, -1e-13, -1e-7, -0.1};
    Vec3 expected = v3(0.6, 0.8, 0), direction = v3(0.8, -0.6, 0), normal;
    for (int s = 0; s < COUNT_OF(shapes); s++) {
        for (int i = 0; i < COUNT_OF(heights); i++) {
            Vec3 middle = v3_madd(v3(1, 1, 0), expected, heights[i]);
            double along, distance = fray_shape_segment_distance(&shapes[s], v3_sub(middle, direction),
                                                                 v3_add(middle, direction), &along, &normal);
            // Inside, the deepest point is equally far from both faces.
            assert_near(distance, heights[i] > 0 ? heights[i] : heights[i] / 1.4, 1e-13);
            assert_near(along, 0.5, 0.01);
            assert_same_point(normal, expected, 1e-8);
        }
    }
}

static void a_rope_lies_across_a_drum_and_a_table(void **state) {
    (void)state;
    FrayShape drum = cylinder(0.5, 2), table = box(2, 1, 2);
    Vec3 normal;
    double along;
    assert_near(fray_shape_segment_distance(&drum, v3(-1, 0, 0.49), v3(3, 0.4, 0.49), &along, &normal), -0.01,
                1e-15);
    assert_near(along, 0.25, 1e-15);
    assert_same_point(normal, v3(0, 0, 1), 1e-15);
    assert_near(fray_shape_segment_distance(&table, v3(0, 0.6, 0), v3(4, 0.6, 0), &along, &normal), 0.1,
                1e-15);
    assert_near(along, 0.25, 1e-15);
    assert_same_point(normal, v3(0, 1, 0), 1e-15);
}

static void the_nearest_wall_is_the_distance_from_inside(void **state) {
    (void)state;
    FrayRandom random = {5};
    const int counts[] = {1, 6, 1, 3, 1};
    for (int i = 0; i < 5000; i++) {
        FrayShape shape = random_shape(&random, i % 5, 2);
        Vec3 point = random_point(&random, 0.5);
        FrayWall walls[FRAY_MAX_WALLS], moved[FRAY_MAX_WALLS];
        int count = fray_shape_walls(&shape, point, walls);
        assert_int_equal(count, counts[i % 5]);
        double nearest = INFINITY, depth = -distance_to(at_origin(&shape), point);
        for (int w = 0; w < count; w++) {
            nearest = min_of(nearest, walls[w].distance);
            fray_shape_walls(&shape, v3_madd(point, walls[w].normal, -0.1), moved);
            assert_near(moved[w].distance, walls[w].distance - 0.1, 1e-12);
        }
        if (depth >= 0)
            assert_near(nearest, depth, 1e-12);
        else
            assert_true(nearest < 0);
    }
}

static void rays_stop_at_the_first_surface(void **state) {
    (void)state;
    FrayRandom random = {6};
    for (int i = 0; i < 20000; i++) {
        FrayShape shape = random_shape(&random, i % 5, 1);
        FrayPlaced placed = at_origin(&shape);
        Vec3 origin = random_in_cube(&random, 0.8), normal;
        Vec3 direction = v3_unit_or(random_point(&random, 1), v3(0, 1, 0));
        double distance;
        if (!fray_shape_raycast(&shape, origin, direction, &distance, &normal)) {
            Vec3 far = v3_madd(origin, direction, 10);
            bool buried = shape.kind == FRAY_SHAPE_PLANE && distance_to(placed, origin) < 0;
            assert_true(buried ? distance_to(placed, far) < 0 : least_by_search(placed, origin, far) > 0);
            continue;
        }
        Vec3 hit = v3_madd(origin, direction, distance), outwards;
        double side = distance_to(placed, origin) > 0 ? 1 : -1, tolerance = 1e-9 * (1 + distance);
        assert_true(distance >= 0);
        assert_near(fray_shape_distance(&shape, hit, &outwards), 0, tolerance);
        assert_same_point(normal, v3_scale(outwards, side), 1e-9);
        assert_at_most(v3_dot(normal, direction), 0);
        assert_true(side * distance_to(placed, v3_lerp(origin, hit, 0.999)) > 0);
    }
}

static void a_ray_finds_a_hair_a_kilometre_away(void **state) {
    (void)state;
    double distance, radius = 5e-5;
    Vec3 normal, origin = v3(0, 0.6 * radius, 0), ahead = v3(1, 0, 0);
    assert_true(
        fray_capsule_raycast(v3(1000, 0, -1), v3(1000, 0, 2), radius, origin, ahead, &distance, &normal));
    assert_near(distance, 1000 - 0.8 * radius, 1e-12);
    assert_same_point(normal, v3(-0.8, 0.6, 0), 1e-9);
    for (int length = 0; length < 2; length++) {
        assert_true(fray_capsule_raycast(v3(5, 0, 0), v3(5 + length, 0, 0), radius, origin, ahead, &distance,
                                         &normal));
        assert_near(distance, 5 - 0.8 * radius, 1e-12);
    }
    assert_false(fray_capsule_raycast(v3(-5, 0, 0), v3(-6, 0, 0), radius, origin, ahead, &distance, &normal));
}

// Two points are the closest of convex sets when the direction between them separates the sets by as much.
static void closest_points_of_segments_separate_them(void **state) {
    (void)state;
    FrayRandom random = {7};
    for (int i = 0; i < 30000; i++) {
        Vec3 a0 = random_point(&random, 1), a1 = i % 11 ? random_point(&random, 1) : a0;
        Vec3 b0 = random_point(&random, 1), b1 = i % 13 ? random_point(&random, 1) : b0;
        if (i % 3 == 0)
            b1 = v3_add(v3_add(b0, v3_sub(a1, a0)),
                        random_in_cube(&random, random_magnitude(&random, 1e-16, 0.1)));
        double s, t;
        fray_segments_closest(a0, a1, b0, b1, &s, &t);
        assert_true(s >= 0 && s <= 1 && t >= 0 && t <= 1);
        Vec3 way = v3_sub(v3_lerp(a0, a1, s), v3_lerp(b0, b1, t));
        double room = min_of(v3_dot(a0, way), v3_dot(a1, way)) - max_of(v3_dot(b0, way), v3_dot(b1, way));
        assert_near(room, v3_dot(way, way), 1e-8);
    }
}

static void parallel_segments_meet_in_the_middle_of_their_overlap(void **state) {
    (void)state;
    double s, t;
    fray_segments_closest(v3(0, 0, 0), v3(4, 0, 0), v3(10, 1, 0), v3(2, 1, 0), &s, &t);
    assert_true(s == 0.75 && t == 0.875);
    fray_segments_closest(v3(0, 0, 0), v3(1, 0, 0), v3(2, 1, 0), v3(3, 1, 0), &s, &t);
    assert_true(s == 1 && t == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mass_properties_match_sampling),
        cmocka_unit_test(bounds_and_radii_are_tight),
        cmocka_unit_test(a_plane_is_bounded_only_where_it_follows_an_axis),
        cmocka_unit_test(distance_is_to_the_best_supporting_plane),
        cmocka_unit_test(segment_distance_is_the_least_along_it),
        cmocka_unit_test(a_rope_over_an_edge_keeps_its_normal_as_it_sinks),
        cmocka_unit_test(a_rope_lies_across_a_drum_and_a_table),
        cmocka_unit_test(the_nearest_wall_is_the_distance_from_inside),
        cmocka_unit_test(rays_stop_at_the_first_surface),
        cmocka_unit_test(a_ray_finds_a_hair_a_kilometre_away),
        cmocka_unit_test(closest_points_of_segments_separate_them),
        cmocka_unit_test(parallel_segments_meet_in_the_middle_of_their_overlap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
