// Meshes' queries against brute force and formulas.
#include "geometry_samples.h"

#include "geometry/mesh_index.h"
#include "geometry/polygon.h"
#include "geometry/subdivision.h"

typedef struct Lists {
    ARRAY(Vec3) vertices;
    IntArray corners;
} Lists;

static void add_quad(Lists *lists, int a, int b, int c, int d) {
    int corners[6] = {a, b, c, a, c, d};
    for (int k = 0; k < 6; k++) assert_true(array_push(lists->corners, corners[k]));
}

// `face_count` below 6 leaves it open.
static void add_box(Lists *lists, Vec3 middle, Vec3 size, int face_count, bool inwards) {
    static const int faces[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                    {0, 2, 3, 1}, {4, 5, 7, 6}, {2, 6, 7, 3}};
    int first = lists->vertices.count, turn = inwards ? 2 : 0;
    for (int i = 0; i < 8; i++)
        assert_true(
            array_push(lists->vertices,
                       v3_add(middle, v3_mul(size, v3((i & 1) - 0.5, (i >> 1 & 1) - 0.5, (i >> 2) - 0.5)))));
    for (const int(*face)[4] = faces; face < faces + face_count; face++)
        add_quad(lists, first + (*face)[turn], first + (*face)[1], first + (*face)[2 - turn],
                 first + (*face)[3]);
}

// Radii of 1 and 0.3. Its seams have their vertices twice, as files do.
static void add_ring(Lists *lists, int sides) {
    for (int i = 0; i < (sides + 1) * (sides + 1); i++) {
        int row = i / (sides + 1), column = i % (sides + 1);
        double around = 2 * M_PI * row / sides, across = 2 * M_PI * column / sides,
               radius = 1 + 0.3 * cos(across);
        assert_true(
            array_push(lists->vertices, v3(radius * cos(around), 0.3 * sin(across), radius * sin(around))));
        if (row < sides && column < sides) add_quad(lists, i, i + 1, i + sides + 2, i + sides + 1);
    }
}

static FrayMesh *finish(Lists *lists) {
    FrayMesh *mesh = fray_mesh_create(lists->vertices.items, lists->vertices.count, lists->corners.items,
                                      lists->corners.count / 3, NULL);
    assert_non_null(mesh);
    array_free(lists->vertices);
    array_free(lists->corners);
    return mesh;
}

static Vec3 point_within(FrayRandom *random, double reach) {
    double x = fray_random_between(random, -reach, reach), y = fray_random_between(random, -reach, reach);
    return v3(x, y, fray_random_between(random, -reach, reach));
}

static void the_field_gives_what_brute_force_does(void **state) {
    (void)state;
    Lists lists = {0};
    add_ring(&lists, 24);
    FrayMesh *mesh = finish(&lists);
    assert_true(mesh->closed && mesh->solid);
    FrayRandom random = {1};
    for (int i = 0; i < 1500; i++) {
        Vec3 point = v3_mul(point_within(&random, i % 10 ? 1.4 : 5), v3(1, 0.4, 1)), corners[3];
        double least = INFINITY, weights[3];
        for (int k = 0; k < mesh->triangle_count; k++) {
            mesh_corners(mesh, mesh->vertices, k, corners);
            least = min_of(least, sqrt(triangle_nearest(corners, point, weights)));
        }
        FrayMeshPoint nearest, by_tree;
        assert_true(fray_mesh_nearest(mesh, point, 1.001 * least, &nearest));
        assert_false(fray_mesh_nearest(mesh, point, 0.999 * least, &by_tree));
        assert_true(fray_mesh_nearest_among(mesh, mesh->vertices, point, INFINITY, &by_tree));
        assert_int_equal(nearest.triangle, by_tree.triangle);
        assert_near(fabs(nearest.distance), least, 1e-12);
        assert_same_point(v3_madd(nearest.position, nearest.normal, nearest.distance), point, 1e-12);
        // The facets depart from the true ring by at most 1.6 (1 - cos(pi / 24)).
        assert_near(nearest.distance, hypot(hypot(point.x, point.z) - 1, point.y) - 0.3, 0.014);
        assert_int_equal(fray_mesh_contains(mesh, point), nearest.distance < 0);
    }
    fray_mesh_release(mesh);
}

static void a_mesh_box_answers_as_a_box_however_its_faces_wind(void **state) {
    (void)state;
    Lists lists = {0};
    FrayShape exact = box(1, 2, 0.01);
    add_box(&lists, v3(0, 0, 0), exact.size, 6, true);
    int *corners = lists.corners.items, first = corners[0];
    corners[0] = corners[1], corners[1] = first;
    FrayShape shape = {FRAY_SHAPE_MESH, .mesh = finish(&lists)};
    assert_near(fray_shape_volume(&shape), 0.02, 1e-15);
    assert_same_point(fray_shape_inertia(&shape), fray_shape_inertia(&exact), 1e-12);
    FrayRandom random = {2};
    for (int i = 0; i < 2000; i++) {
        Vec3 point = v3_mul(point_within(&random, 1.5), v3(1, 1, i % 2 ? 1 : 0.01)), normals[2];
        assert_near(fray_shape_distance(&shape, point, &normals[0]),
                    fray_shape_distance(&exact, point, &normals[1]), 1e-12);
        assert_same_point(normals[0], normals[1], 1e-6);
        Vec3 direction = v3_unit_or(point_within(&random, 1), v3(0, 0, 1));
        double ranges[2] = {0};
        assert_int_equal(fray_shape_raycast(&shape, point, direction, &ranges[0], &normals[0]),
                         fray_shape_raycast(&exact, point, direction, &ranges[1], &normals[1]));
        assert_near(ranges[0], ranges[1], 1e-9);
        Pose pose = {point, quat_exp(v3_scale(direction, 2))};
        assert_same_point(fray_mesh_bounds(shape.mesh, pose, true).max, fray_shape_bounds(&exact, pose).max,
                          1e-12);
    }
    fray_mesh_release(shape.mesh);
}

static void pieces_may_overlap_and_hold_cavities(void **state) {
    (void)state;
    Lists lists = {0};
    add_box(&lists, v3(0, 0, 0), v3(4, 4, 4), 6, false);
    add_box(&lists, v3(-1, 0, 0), v3(1, 1, 1), 6, true);
    add_box(&lists, v3(2, 0, 0), v3(2, 1, 1), 6, true);
    FrayMesh *mesh = finish(&lists);
    assert_false(fray_mesh_contains(mesh, v3(-1, 0.1, 0.1)));
    assert_true(fray_mesh_contains(mesh, v3(0.95, 0.1, 0.1)));
    assert_true(fray_mesh_contains(mesh, v3(2.05, 0.1, 0.1)));
    assert_false(fray_mesh_contains(mesh, v3(2.05, 0.6, 0.1)));
    fray_mesh_release(mesh);
}

static void a_small_hole_leaves_a_solid_and_a_large_one_a_shell(void **state) {
    (void)state;
    Lists lists = {0};
    add_box(&lists, v3(0, 0, 0), v3(1, 50, 1), 5, false);
    FrayMesh *post = finish(&lists);
    assert_true(post->solid && !post->closed);
    assert_near(post->volume, 50, 1e-9);
    assert_true(fray_mesh_contains(post, v3(0.1, 24, 0)));
    assert_false(fray_mesh_contains(post, v3(0.1, 25.5, 0)));
    add_box(&lists, v3(0, 0, 0), v3(1, 1, 1), 5, false);
    FrayMesh *tub = finish(&lists);
    assert_false(tub->solid || fray_mesh_contains(tub, v3(0, 0, 0)));
    assert_same_point(tub->index->mass_frame.position, v3(0, -0.1, 0), 1e-12);
    fray_mesh_release(post);
    fray_mesh_release(tub);
}

static void principal_axes_are_found_at_any_slant(void **state) {
    (void)state;
    FrayRandom random = {3};
    for (int i = 0; i < 50; i++) {
        Lists lists = {0};
        add_box(&lists, v3(0, 0, 0), v3(1, 2, 3), 6, false);
        Pose pose = {point_within(&random, 100), quat_exp(point_within(&random, 3))};
        for (int k = 0; k < 8; k++) lists.vertices.items[k] = pose_to_world(pose, lists.vertices.items[k]);
        FrayMesh *mesh = finish(&lists);
        Vec3 half = fray_mesh_centred(mesh)->bounds.max;
        assert_same_point(mesh->index->mass_frame.position, pose.position, 1e-9);
        assert_near(8 * half.x * half.y * half.z, 6, 1e-8);
        assert_near(mesh->index->inertia.x, (square(half.y) + square(half.z)) / 3, 1e-9);
        fray_mesh_release(mesh);
    }
}

// Blending the two frames' fields where they stand would give 0.45 in the middle of the plate.
static void a_thin_fast_plate_survives_between_frames(void **state) {
    (void)state;
    Lists lists = {0};
    add_box(&lists, v3(0, 0, 0), v3(4, 0.1, 4), 6, false);
    FrayMesh *rest = finish(&lists), *mesh = fray_mesh_deformable(rest, NULL);
    Vec3 moved[8], normal, travel;
    for (int k = 0; k < 8; k++) moved[k] = v3_add(rest->vertices[k], v3(0, 1, 0));
    fray_mesh_deform_to(mesh, moved);
    fray_mesh_advance(mesh, 0.25, 0.5);
    assert_near(fray_mesh_distance(mesh, v3(0.3, 0.51, 0), &normal, &travel), -0.04, 1e-12);
    assert_same_point(normal, v3(0, 1, 0), 1e-12);
    assert_same_point(travel, v3(0, 1, 0), 1e-12);
    FrayMeshPoint nearest;
    assert_true(fray_mesh_nearest(mesh, v3(0.3, 0.6, 0), 0.1, &nearest));
    assert_same_point(mesh_point_travel(mesh, &nearest), v3(0, 0.25, 0), 1e-12);
    fray_mesh_release(mesh);
    fray_mesh_release(rest);
}

static void triangles_cover_a_concave_polygon_exactly(void **state) {
    (void)state;
    FrayRandom random = {4};
    for (int trial = 0; trial < 300; trial++) {
        Vec3 points[40];
        int corners[40], count = 4 + trial % 36;
        Quat slant = quat_exp(point_within(&random, 3));
        double area = 0, radii[40];
        for (int i = 0; i < count; i++) {
            radii[i] = fray_random_between(&random, 0.1, 1);
            points[i] = quat_rotate(
                slant, v3(radii[i] * cos(2 * M_PI * i / count), radii[i] * sin(2 * M_PI * i / count), 0));
            corners[i] = i;
        }
        for (int i = 0; i < count; i++) area += radii[i] * radii[(i + 1) % count] * sin(2 * M_PI / count) / 2;
        IntArray places = {0};
        assert_true(fray_polygon_triangulate(points, corners, count, &places));
        assert_int_equal(places.count, 3 * (count - 2));
        for (const int *at = places.items; at < places.items + places.count; at += 3)
            area -= v3_length(triangle_cross((Vec3[]){points[at[0]], points[at[1]], points[at[2]]})) / 2;
        assert_near(area, 0, 1e-12);
        array_free(places);
    }
}

static int count_crossings(const FraySubdivision *mesh) {
    const int *corners = mesh->triangles.items;
    int half = mesh->triangles.count / 2, count = 0;
    for (int side = 0; side < half; side++)
        for (int other = half; other < 2 * half; other += 3) {
            Vec3 from = mesh->vertices.items[corners[side]].smooth, face[3];
            for (int k = 0; k < 3; k++) face[k] = mesh->vertices.items[corners[other + k]].smooth;
            double along, weights[3];
            count += triangle_line(face, from,
                                   v3_sub(mesh->vertices.items[corners[mesh_next_edge(side)]].smooth, from),
                                   &along, weights) &&
                     along >= 0 && along <= 1;
        }
    return count;
}

// Smoothing shrinks a cube onto a smaller one within it, which stays as it is.
static void smoothing_stops_short_of_what_it_would_cut(void **state) {
    (void)state;
    Lists lists = {0};
    add_box(&lists, v3(0, 0, 0), v3(1, 1, 1), 6, false);
    add_box(&lists, v3(0.01, 0, 0), v3(0.6, 0.6, 0.6), 6, false);
    FrayMesh *mesh = finish(&lists);
    FraySubdivision fine = {0};
    for (int i = 0; i < mesh->vertex_count; i++)
        assert_true(
            array_push(fine.vertices, (FraySubvertex){mesh->vertices[i], .smooth = mesh->vertices[i]}));
    for (int i = 0; i < 3 * mesh->triangle_count; i++)
        assert_true(array_push(fine.triangles, mesh->triangles[i]) &&
                    array_push(fine.twins, mesh->index->across[i]));
    assert_true(fray_subdivide(&fine) && fray_subdivide(&fine));
    assert_int_equal(fine.vertices.count, 2 * (12 * 16 / 2 + 2));
    for (int side = 0; side < fine.triangles.count; side++) {
        assert_int_equal(fine.triangles.items[side],
                         fine.triangles.items[mesh_next_edge(fine.twins.items[side])]);
        FraySubvertex *vertex = &fine.vertices.items[fine.triangles.items[side]];
        if (2 * side >= fine.triangles.count) vertex->smooth = vertex->flat;
    }
    assert_true(count_crossings(&fine) > 0);
    assert_true(fray_subdivision_separate(&fine, mesh->triangles, 2, 0.001));
    assert_int_equal(count_crossings(&fine), 0);
    for (int i = 0; i < 8; i++) assert_at_most(v3_length(fine.vertices.items[i].smooth), 0.9 * sqrt(0.75));
    fray_subdivision_free(&fine);
    fray_mesh_release(mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_field_gives_what_brute_force_does),
        cmocka_unit_test(a_mesh_box_answers_as_a_box_however_its_faces_wind),
        cmocka_unit_test(pieces_may_overlap_and_hold_cavities),
        cmocka_unit_test(a_small_hole_leaves_a_solid_and_a_large_one_a_shell),
        cmocka_unit_test(principal_axes_are_found_at_any_slant),
        cmocka_unit_test(a_thin_fast_plate_survives_between_frames),
        cmocka_unit_test(triangles_cover_a_concave_polygon_exactly),
        cmocka_unit_test(smoothing_stops_short_of_what_it_would_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
