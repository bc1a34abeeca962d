#include "geometry_samples.h"

#include "geometry/continuous.h"
#include "geometry/segment.h"

enum { COUNT = 61, VERTICES = 4 * COUNT, TIMES = 200 };

typedef struct Sample {
    FrayFeatures pairs[COUNT];
    Vec3 start[VERTICES], end[VERTICES];
} Sample;

// Points on a coarse grid are often coplanar, parallel, in line or in one place.
static void make_sample(FrayRandom *random, int layout, Sample *sample) {
    for (int i = 0; i < COUNT; i++)
        sample->pairs[i] = (FrayFeatures){{4 * i, 4 * i + 1, 4 * i + 2, 4 * i + 3}, i % 2, 0};
    for (int i = 0; i < 2 * VERTICES; i++) {
        Vec3 point = layout % 2 ? random_on_grid(random, 1, 1) : random_in_cube(random, 1);
        if (layout >= 2) point.y *= layout >= 4 ? 1e-9 : 0;
        (i < VERTICES ? sample->start : sample->end)[i % VERTICES] = point;
    }
}

static double segments_distance(Vec3 a, Vec3 b, Vec3 c, Vec3 d) {
    double s, t;
    fray_segments_closest(a, b, c, d, &s, &t);
    return v3_distance(v3_lerp(a, b, s), v3_lerp(c, d, t));
}

static double distance_at(const Sample *sample, int pair, double time) {
    Vec3 x[4];
    for (int k = 0; k < 4; k++) x[k] = v3_lerp(sample->start[4 * pair + k], sample->end[4 * pair + k], time);
    if (sample->pairs[pair].edges) return segments_distance(x[0], x[1], x[2], x[3]);
    Vec3 normal = v3_cross(v3_sub(x[2], x[1]), v3_sub(x[3], x[1]));
    double least = INFINITY;
    bool over = v3_length(normal) > 1e-12;
    for (int k = 0; k < 3; k++) {
        Vec3 from = x[1 + k], to = x[1 + (k + 1) % 3];
        least = min_of(least, segments_distance(x[0], x[0], from, to));
        over = over && v3_dot(v3_cross(v3_sub(to, from), v3_sub(x[0], from)), normal) > 0;
    }
    return over ? fabs(v3_dot(v3_sub(x[0], x[1]), normal)) / v3_length(normal) : least;
}

static double least_distance(const Sample *sample, int pair) {
    double least = INFINITY;
    for (int i = 0; i <= TIMES; i++) least = min_of(least, distance_at(sample, pair, (double)i / TIMES));
    return least;
}

static void distances_and_bounds_match_brute_force(void **state) {
    (void)state;
    FrayRandom random = {1};
    for (int round = 0; round < 60; round++) {
        Sample sample;
        FrayGaps gaps;
        make_sample(&random, round % 6, &sample);
        WIDE_CALL(fray_features_measure)(sample.pairs, COUNT, sample.start, sample.end, &gaps);
        for (int i = 0; i < COUNT; i++) {
            double weights[4];
            Vec3 offset = v3(0, 0, 0);
            features_weights(sample.pairs[i].edges, gaps.s[i], gaps.t[i], weights);
            for (int k = 0; k < 4; k++) offset = v3_madd(offset, sample.start[4 * i + k], weights[k]);
            Vec3 normal = v3(gaps.normal[0][i], gaps.normal[1][i], gaps.normal[2][i]);
            assert_true(fabs(gaps.distance[i] - distance_at(&sample, i, 0)) < 1e-7);
            assert_true(v3_distance(offset, v3_scale(normal, gaps.distance[i])) < 1e-6);
            assert_true(gaps.least[i] <= least_distance(&sample, i) + 1e-12);
        }
    }
}

static void a_sweep_misses_no_touch_and_invents_none(void **state) {
    (void)state;
    FrayRandom random = {2};
    int hits = 0, misses = 0;
    for (int round = 0; round < 120; round++) {
        Sample sample;
        FrayGaps gaps;
        double clearance[COUNT];
        bool hit[COUNT];
        make_sample(&random, round % 6, &sample);
        for (int i = 0; i < COUNT; i++) clearance[i] = random_magnitude(&random, 1e-6, 0.1);
        WIDE_CALL(fray_features_sweep)(sample.pairs, COUNT, sample.start, sample.end, clearance, hit, &gaps);
        for (int i = 0; i < COUNT; i++) {
            double least = least_distance(&sample, i),
                   limit = min_of(clearance[i], distance_at(&sample, i, 0) / 2);
            if (least < limit - 1e-12) assert_true(hit[i]);
            // Between two samples the distance can dip by half a step of the fastest relative motion.
            if (least > 1.25 * limit + 3.5 / TIMES) assert_false(hit[i]);
            *(hit[i] ? &hits : &misses) += 1;
        }
    }
    assert_true(hits > 1000 && misses > 1000);
}

static void a_crossing_too_quick_to_sample_is_found(void **state) {
    (void)state;
    const Vec3 start[] = {{0.2, 1e4, 0.2}, {0, 0, 0}, {1, 0, 0}, {0, 0, 1}};
    const Vec3 end[] = {{0.2, -1e4, 0.2}, {0, 0, 0}, {1, 0, 0}, {0, 0, 1}};
    FrayGaps gaps;
    bool hit;
    WIDE_CALL(fray_features_sweep)
    (&(FrayFeatures){{0, 1, 2, 3}, 0, 0}, 1, start, end, &(double){1e-7}, &hit, &gaps);
    assert_true(hit && gaps.normal[1][0] > 0.999);
    assert_true(segment_pierces_triangle(start[0], end[0], start[1], start[2], start[3]));
    assert_false(segment_pierces_triangle(v3(0.6, 1, 0.6), v3(0.6, -1, 0.6), start[1], start[2], start[3]));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(distances_and_bounds_match_brute_force),
        cmocka_unit_test(a_sweep_misses_no_touch_and_invents_none),
        cmocka_unit_test(a_crossing_too_quick_to_sample_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
