#include "geometry_samples.h"

static const Vec3 zero = {0, 0, 0}, up = {0, 1, 0};

static double gap_along(FrayPlaced a, FrayPlaced b, Vec3 normal) {
    return v3_dot(v3_sub(a.pose.position, b.pose.position), normal) - reach_of(a, normal) -
           reach_of(b, normal);
}

static double best_gap_by_search(FrayRandom *random, FrayPlaced a, FrayPlaced b, Vec3 normal) {
    double best = gap_along(a, b, normal);
    for (int i = 0; i < 150; i++) {
        Vec3 nudge = random_direction(random);
        Vec3 tried = v3_unit_or(v3_madd(normal, nudge, random_magnitude(random, 1e-5, 10)), normal);
        double gap = gap_along(a, b, tried);
        if (gap > best) normal = tried;
        best = max_of(best, gap);
    }
    return best;
}

// Surface points that are as far apart as a direction separates the shapes prove the distance. In overlap
// there is no such proof, and a random search tries to find a shorter way out.
static void separations_cannot_be_bettered(void **state) {
    (void)state;
    FrayRandom random = {1};
    for (int i = 0; i < 30000; i++) {
        RandomPair pair;
        random_pair(&random, &pair);
        FrayTouch touch = fray_convex_separation(pair.a, pair.b);
        // Where a surface is curved, a normal that is off by 1e-6 changes the gap by 1e-12.
        check_touch(pair.a, pair.b, touch, 1e-6 * pair.scale);
        assert_near(gap_along(pair.a, pair.b, touch.normal), touch.gap, 1e-9 * pair.scale);
        assert_near(fray_convex_separation(pair.b, pair.a).gap, touch.gap, 1e-9 * pair.scale);
        if (touch.gap < 0 && pair.a.shape->kind != FRAY_SHAPE_PLANE && pair.b.shape->kind != FRAY_SHAPE_PLANE)
            assert_at_most(best_gap_by_search(&random, pair.a, pair.b, touch.normal),
                           touch.gap + 1e-9 * pair.scale);
    }
}

static double least_gap(const FrayTouch *touches, int count) {
    double least = INFINITY;
    for (int i = 0; i < count; i++) least = min_of(least, touches[i].gap);
    return least;
}

static void manifolds_hold_the_deepest_point_and_none_beyond_the_shapes(void **state) {
    (void)state;
    FrayRandom random = {2};
    for (int i = 0; i < 30000; i++) {
        RandomPair pair;
        random_pair(&random, &pair);
        FrayTouch closest = fray_convex_separation(pair.a, pair.b), touches[FRAY_MAX_TOUCHES];
        double margin = 0.05 * pair.scale;
        int count = fray_convex_manifold(pair.a, pair.b, closest, margin, touches);
        assert_in_range(count, 1, 8);
        for (int t = 0; t < count; t++) {
            FrayTouch touch = touches[t];
            assert_near(v3_length(touch.normal), 1, 1e-12);
            assert_same_point(touch.on_a, v3_madd(touch.on_b, touch.normal, touch.gap), 1e-9 * pair.scale);
            assert_at_most(distance_to(pair.a, touch.on_a), 1e-3 * pair.scale);
            assert_at_most(distance_to(pair.b, touch.on_b), 1e-3 * pair.scale);
            assert_at_most(touch.gap, max_of(margin, least_gap(touches, count)) + 1e-9 * pair.scale);
        }
        // Gaps are measured along a face's normal, which may be 26 degrees from the separation's.
        assert_near(least_gap(touches, count), closest.gap, 0.12 * fabs(closest.gap) + 1e-9 * pair.scale);
    }
}

static int manifold(FrayPlaced a, FrayPlaced b, double margin, FrayTouch *touches) {
    int count = fray_convex_manifold(a, b, fray_convex_separation(a, b), margin, touches);
    for (int i = 0; i < count; i++) check_touch(a, b, touches[i], 1e-9);
    return count;
}

static double nearest_touch(const FrayTouch *touches, int count, Vec3 on_a) {
    double nearest = INFINITY;
    for (int i = 0; i < count; i++) nearest = min_of(nearest, v3_distance(touches[i].on_a, on_a));
    return nearest;
}

// Both ways round.
static void expect_level(FrayPlaced a, FrayPlaced b, int count, double gap) {
    FrayTouch touches[FRAY_MAX_TOUCHES], swapped[FRAY_MAX_TOUCHES];
    assert_int_equal(manifold(a, b, 0.02, touches), count);
    assert_int_equal(manifold(b, a, 0.02, swapped), count);
    for (int i = 0; i < count; i++) {
        assert_near(touches[i].gap, gap, 1e-11);
        assert_near(swapped[i].gap, gap, 1e-11);
        assert_same_point(touches[i].normal, up, 1e-9);
        assert_same_point(swapped[i].normal, v3_neg(up), 1e-9);
    }
}

static void resting_shapes_have_the_fewest_points_that_hold_them(void **state) {
    (void)state;
    FrayShape cube = box(1, 1, 1), slab = box(4, 1, 4), board = box(2, 0.005, 0.2), ground = plane(up);
    FrayShape drum = cylinder(0.5, 1), wide = cylinder(2, 1), pill = capsule(0.5, 1), ball = sphere(0.5);
    Vec3 lying = v3(0, 0, M_PI / 2), on_edge = v3(M_PI / 4, 0, 0), base = v3(1000, -300, 700);
    const double gaps[] = {0.01, 1e-9, 0, -1e-9, -0.001}, diagonal = sqrt(0.5);
    const struct {
        const FrayShape *a, *b;
        Vec3 turn_a, turn_b, offset;
        int count;
    } cases[] = {
        {&cube, &cube, zero, zero, {0, 1, 0}, 4},
        {&cube, &cube, {0, 1e-8, 0}, zero, {0, 1, 0}, 4},
        {&cube, &cube, {0, M_PI / 4, 0}, zero, {0, 1, 0}, 8},
        {&cube, &cube, zero, zero, {0.3, 1, -0.6}, 4},
        {&board, &board, {0, M_PI / 2, 0}, zero, {0.3, 0.005, 0.2}, 4},
        {&cube, &ground, zero, zero, {3, 0.5, 2}, 4},
        {&cube, &slab, on_edge, zero, {0, 0.5 + diagonal, 0}, 2},

        {&cube, &cube, {0, 0, M_PI / 4}, on_edge, {0.2, 2 * diagonal, 0.1}, 1},
        {&drum, &slab, zero, zero, {0.2, 1, 0}, 6},
        {&drum, &drum, zero, zero, {0, 1, 0}, 6},
        {&drum, &wide, zero, zero, {0.7, 1, 0}, 6},
        {&cube, &wide, zero, zero, {0.7, 1, 0}, 4},
        {&drum, &ground, lying, zero, {0, 0.5, 0}, 2},
        {&drum, &cube, lying, zero, {0.4, 1, 0.1}, 2},
        {&drum, &cube, lying, on_edge, {0.4, 0.5 + diagonal, 0}, 2},
        {&drum, &wide, lying, lying, {0.3, 2.5, 0}, 2},
        {&drum, &drum, lying, {M_PI / 2, 0, 0}, {0.3, 1, 0.2}, 1},
        {&pill, &slab, lying, zero, {0, 1, 0}, 2},
        {&pill, &slab, zero, zero, {0, 1.5, 0}, 1},
        {&pill, &cube, lying, on_edge, {0.4, 0.5 + diagonal, 0}, 2},
        {&pill, &pill, lying, lying, {0.3, 1, 0}, 2},
        {&pill, &drum, lying, lying, {0.3, 1, 0}, 2},
        {&ball, &cube, zero, zero, {0.1, 1, 0}, 1},
    };
    for (int c = 0; c < COUNT_OF(cases); c++)
        for (int g = 0; g < COUNT_OF(gaps); g++)
            expect_level(
                place(cases[c].a, v3_madd(v3_add(base, cases[c].offset), up, gaps[g]), cases[c].turn_a),
                place(cases[c].b, base, cases[c].turn_b), cases[c].count, gaps[g]);
    // Parallel sharp edges have a normal only while they are apart.
    expect_level(place(&cube, v3(0.2, 2 * diagonal + 0.01, 0), on_edge), place(&cube, zero, on_edge), 2,
                 0.01);
}

static void a_tilted_box_lists_the_corners_it_will_land_on(void **state) {
    (void)state;
    FrayShape cube = box(1, 1, 1), slab = box(4, 1, 4);
    FrayPlaced a = place(&cube, v3(0, 0.52, 0), v3(0.01, 0.3, 0.004)), b = place(&slab, v3(0, -0.5, 0), zero);
    // The hint comes from before the box turned and fell.
    FrayTouch hint = fray_convex_separation(place(&cube, v3(0.01, 0.53, 0), zero), b),
              touches[FRAY_MAX_TOUCHES];
    assert_int_equal(fray_convex_manifold(a, b, hint, 0.05, touches), 4);
    for (int i = 0; i < 4; i++) {
        Vec3 corner = pose_to_world(a.pose, v3(i & 1 ? 0.5 : -0.5, -0.5, i & 2 ? 0.5 : -0.5));
        assert_at_most(nearest_touch(touches, 4, corner), 1e-12);
        assert_near(touches[i].gap, touches[i].on_a.y, 1e-12);
        assert_same_point(touches[i].normal, up, 1e-12);
    }
    assert_int_equal(fray_convex_manifold(a, b, hint, 0, touches), 1);
}

static void a_stale_hint_does_not_change_the_gap(void **state) {
    (void)state;
    FrayRandom random = {3};
    for (int i = 0; i < 5000; i++) {
        FrayShape first = random_shape(&random, i % 4, 1), second = random_shape(&random, i % 5, 1);
        FrayPlaced a = {&first, {random_in_cube(&random, 1), random_rotation(&random)}};
        FrayPlaced b = {&second, {zero, random_rotation(&random)}};
        FrayTouch hint = fray_convex_separation(a, b), touches[FRAY_MAX_TOUCHES];
        a.pose.position = v3_madd(a.pose.position, hint.normal, 0.002 - hint.gap);
        a.pose.rotation = quat_mul(quat_exp(random_in_cube(&random, 5e-4)), a.pose.rotation);
        double gap = fray_convex_separation(a, b).gap;
        assert_near(least_gap(touches, fray_convex_manifold(a, b, hint, 0.02, touches)), gap,
                    0.002 * fabs(gap));
    }
}

static void a_cylinder_rolls_on_its_rim_and_stands_on_fixed_points(void **state) {
    (void)state;
    FrayShape drum = cylinder(0.3, 0.2), slab = box(4, 1, 4);
    FrayPlaced b = place(&slab, v3(0, -0.5, 0), zero);
    FrayTouch level[FRAY_MAX_TOUCHES], touches[FRAY_MAX_TOUCHES];
    int level_count = manifold(place(&drum, v3(0, 0.1, 0), zero), b, 0.02, level);
    const double tilts[] = {1e-7, 1e-3, 0.3, 0.79, 0.8, 1.5};
    for (int t = 0; t < COUNT_OF(tilts); t++) {
        for (int step = 0; step < 100; step++) {
            double tilt = tilts[t], heading = 0.0631 * step + 0.01;
            Vec3 centre = v3(0, 0.3 * sin(tilt) + 0.1 * cos(tilt), 0),
                 hinge = v3(cos(heading), 0, sin(heading));
            FrayPlaced a = place(&drum, centre, v3_scale(hinge, tilt));
            int count = manifold(a, b, 0.02, touches);
            Vec3 lowest = v3_scale(v3_cross(hinge, up), 0.3 * cos(tilt) - 0.1 * sin(tilt));
            assert_near(least_gap(touches, count), 0, 1e-12);
            if (t > 0) assert_at_most(nearest_touch(touches, count, lowest), 1e-9);
            for (int i = 0; t == 0 && i < level_count; i++)
                assert_at_most(nearest_touch(touches, count, level[i].on_a), 1e-6);
        }
    }
}

static void coincident_shapes_leave_by_their_thinnest_way(void **state) {
    (void)state;
    FrayShape shapes[] = {sphere(0.3), box(1, 0.6, 2), capsule(0.3, 1), cylinder(0.3, 1), cylinder(1, 0.6)};
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        FrayPlaced placed = place(&shapes[i], v3(5, 6, 7), zero);
        FrayTouch touch = fray_convex_separation(placed, placed);
        assert_near(touch.gap, -0.6, 1e-12);
        check_touch(placed, placed, touch, 1e-12);
    }
}

static double nearest_wall(FrayPlaced container, Vec3 point) {
    FrayWall walls[FRAY_MAX_WALLS];
    int count = fray_shape_walls(container.shape, pose_to_local(container.pose, point), walls);
    double nearest = INFINITY;
    for (int i = 0; i < count; i++) nearest = min_of(nearest, walls[i].distance);
    return nearest;
}

static void no_point_is_nearer_to_a_container_than_its_touches(void **state) {
    (void)state;
    FrayRandom random = {4};
    const FrayShape containers[] = {sphere(1), box(2, 1.5, 2.5), capsule(1, 1), cylinder(1, 2), plane(up)};
    for (int i = 0; i < 4000; i++) {
        FrayShape shape = random_shape(&random, i % 4, 0.5);
        FrayPlaced a = {&shape, {random_point(&random, 0.8), random_rotation(&random)}};
        FrayPlaced b = {&containers[i % 5], {zero, random_rotation(&random)}};
        FrayTouch touches[FRAY_MAX_TOUCHES];
        int count = fray_container_manifold(a, b, 0.1, touches);
        for (int t = 0; t < count; t++) {
            assert_at_most(touches[t].gap, 0.1 + 1e-12);
            assert_at_most(distance_to(a, touches[t].on_a), 1e-9);
            assert_at_most(nearest_wall(b, touches[t].on_a), touches[t].gap + 1e-9);
            assert_at_most(nearest_wall(b, touches[t].on_b), 1e-9);
            assert_same_point(touches[t].on_a, v3_madd(touches[t].on_b, touches[t].normal, touches[t].gap),
                              1e-9);
        }
        for (int s = 0; s < 50; s++) {
            Vec3 point = random_in_cube(&random, 3), normal;
            double distance = fray_shape_distance(&shape, point, &normal);
            point = pose_to_world(a.pose, v3_madd(point, normal, -distance));
            assert_at_most(min_of(least_gap(touches, count), 0.1), nearest_wall(b, point) + 1e-9);
        }
    }
}

static void containers_hold_what_rests_in_them(void **state) {
    (void)state;
    FrayShape cube = box(1, 1, 1), bowl = sphere(5), pipe = cylinder(5, 20), drum = cylinder(3, 2);
    FrayTouch touches[FRAY_MAX_TOUCHES];
    assert_int_equal(fray_container_manifold(place(&cube, zero, zero), place(&bowl, zero, zero), 1, touches),
                     0);

    assert_int_equal(
        fray_container_manifold(place(&drum, v3(0, -3, 0), zero), place(&bowl, zero, zero), 0.01, touches),
        6);
    for (int i = 0; i < 6; i++) assert_near(touches[i].gap, 0, 1e-12);

    Vec3 side = v3(cos(0.4), 0, sin(0.4));
    assert_int_equal(fray_container_manifold(place(&drum, v3_scale(side, 2), zero), place(&pipe, zero, zero),
                                             0.01, touches),
                     2);
    for (int i = 0; i < 2; i++) assert_same_point(touches[i].normal, v3_neg(side), 1e-9);

    int count = fray_container_manifold(place(&cube, zero, zero), place(&cube, zero, zero), 0.01, touches);
    Bounds normals = BOUNDS_EMPTY;
    for (int i = 0; i < count; i++) normals = bounds_add(normals, touches[i].normal);
    assert_same_point(v3_sub(normals.max, normals.min), v3(2, 2, 2), 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(separations_cannot_be_bettered),
        cmocka_unit_test(manifolds_hold_the_deepest_point_and_none_beyond_the_shapes),
        cmocka_unit_test(resting_shapes_have_the_fewest_points_that_hold_them),
        cmocka_unit_test(a_tilted_box_lists_the_corners_it_will_land_on),
        cmocka_unit_test(a_stale_hint_does_not_change_the_gap),
        cmocka_unit_test(a_cylinder_rolls_on_its_rim_and_stands_on_fixed_points),
        cmocka_unit_test(coincident_shapes_leave_by_their_thinnest_way),
        cmocka_unit_test(no_point_is_nearer_to_a_container_than_its_touches),
        cmocka_unit_test(containers_hold_what_rests_in_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
