#include "geometry_samples.h"

#include "geometry/bvh.h"

enum { MOST = 500 };

typedef enum Layout {
    SCATTERED,
    ALONG_A_CURVE,
    TOUCHING,
    COINCIDENT,
    FAR_AND_TINY,
    DOUBLING,
    LAYOUTS
} Layout;

static Bounds sample_box(FrayRandom *random, Layout layout, int i) {
    Vec3 centre = random_in_cube(random, 1);
    double half = random_magnitude(random, 0.001, 0.3);
    if (layout == ALONG_A_CURVE) centre = v3(cos(0.1 * i), 0.002 * i, sin(0.1 * i));
    if (layout == COINCIDENT) centre = v3(1, 2, 3);
    if (layout == DOUBLING) centre = v3(ldexp(1, i), 0, 0); // as deep a tree as can be, and beyond any float
    if (layout == TOUCHING) {
        centre = random_on_grid(random, 0.25, 4);
        half = 0.125;
    }
    if (layout == FAR_AND_TINY) {
        centre = v3_madd(v3(1000, -1000, 1000), centre, 1e-4);
        half *= 1e-4;
    }
    return bounds_grow((Bounds){centre, centre}, half);
}

static void check_pairs(const FrayBvh *bvh, const Bounds *boxes, int count) {
    FrayPairArray pairs = {0};
    assert_true(array_push(pairs, (FrayPair){-1, -1}));
    assert_true(fray_bvh_pairs(bvh, boxes, &pairs));
    assert_int_equal(pairs.items[0].a, -1);
    int *times = test_calloc((size_t)MOST * MOST, sizeof(int));
    for (int i = 1; i < pairs.count; i++) times[pairs.items[i].a * MOST + pairs.items[i].b]++;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < count; b++)
            assert_int_equal(times[a * MOST + b], a < b && bounds_overlap(boxes[a], boxes[b]));
    test_free(times);
    array_free(pairs);
}

static void check_query(const FrayBvh *bvh, const Bounds *boxes, int count, Bounds region) {
    IntArray found = {0};
    int times[MOST] = {0};
    assert_true(fray_bvh_query(bvh, boxes, region, &found));
    for (int i = 0; i < found.count; i++) times[found.items[i]]++;
    for (int i = 0; i < count; i++) assert_int_equal(times[i], bounds_overlap(boxes[i], region));
    array_free(found);
}

static void pairs_and_queries_match_brute_force(void **state) {
    (void)state;
    FrayRandom random = {1};
    FrayBvh bvh = {0};
    static Bounds boxes[MOST];
    const int counts[] = {MOST, 0, 1, 2, 4, 5, 37};
    const Bounds below = {BOUNDS_EMPTY.max, {INFINITY, 0, INFINITY}};
    for (Layout layout = 0; layout < LAYOUTS; layout++) {
        for (int c = 0; c < COUNT_OF(counts); c++) {
            // The second round moves every box and keeps the tree.
            for (int round = 0; round < 2; round++) {
                int count = counts[c];
                for (int i = 0; i < count; i++) boxes[i] = sample_box(&random, layout, i);
                if (round == 0)
                    assert_true(fray_bvh_build(&bvh, boxes, count));
                else
                    fray_bvh_refit(&bvh, boxes);
                check_pairs(&bvh, boxes, count);
                check_query(&bvh, boxes, count, below);
                check_query(&bvh, boxes, count, BOUNDS_EMPTY);
                for (int i = 0; i < count; i += 7)
                    check_query(&bvh, boxes, count, sample_box(&random, layout, i));
            }
        }
    }
    fray_bvh_free(&bvh);
}

static void a_zeroed_or_freed_tree_is_empty(void **state) {
    (void)state;
    FrayBvh bvh = {0};
    FrayPairArray pairs = {0};
    IntArray found = {0};
    Bounds boxes[2] = {{{0, 0, 0}, {1, 1, 1}}, {{0, 0, 0}, {1, 1, 1}}};
    for (int round = 0; round < 2; round++) {
        fray_bvh_refit(&bvh, boxes);
        assert_true(fray_bvh_pairs(&bvh, boxes, &pairs) && fray_bvh_query(&bvh, boxes, boxes[0], &found));
        assert_int_equal(pairs.count + found.count, 0);
        assert_true(fray_bvh_build(&bvh, boxes, 2));
        fray_bvh_free(&bvh);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pairs_and_queries_match_brute_force),
        cmocka_unit_test(a_zeroed_or_freed_tree_is_empty),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
