// The compute layer against the CPU, at sizes on either side of every run, group and level.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/array.h"
#include "base/random.h"
#include "gl/neighbours.h"
#include "gl/program.h"
#include <stdio.h>
#include <string.h>

static const int sizes[] = {0, 1, 2, 7, 9, 31, 33, 255, 257, 2047, 2048, 2049, 4097, 70001};
enum { THREE_LEVELS = 2048 * 2048 + 3 };

static FrayError error;
static FrayGlScratch scratch;
static FrayRandom random_state = {1};

static void assert_done(bool done) {
    if (!done) fail_msg("%s", error.message);
}

static FrayGlStorage *upload(const void *items, int count, size_t item_size) {
    FrayGlStorage *storage = NULL;
    assert_done(fray_gl_storage_fill(&storage, items, count, item_size, "items", &error));
    return storage;
}

// Frees the buffer.
static uint32_t *download(FrayGlStorage *storage, int count) {
    uint32_t *words = calloc((size_t)count + 1, sizeof *words);
    assert_done(fray_gl_storage_read(storage, 0, words, (size_t)count * sizeof *words, &error));
    fray_gl_storage_free(&storage);
    return words;
}

static uint32_t *random_words(int count, int bits) {
    uint32_t *words = calloc((size_t)count + 1, sizeof *words);
    for (int i = 0; i <= count; i++) words[i] = (uint32_t)(fray_random_bits(&random_state) >> (64 - bits));
    return words;
}

static Float4 *random_points(int count, double low, double high) {
    Float4 *points = calloc((size_t)count + 1, sizeof *points);
    for (int i = 0; i < 4 * count; i++)
        ((float *)points)[i] = (float)fray_random_between(&random_state, low, high);
    return points;
}

static void run_text(const char *body, FrayGlLaunch launch) {
    char text[2048];
    snprintf(text, sizeof text, "#version 430\n#include \"compute/launch.glsl\"\n%s\n", body);
    assert_done(fray_gl_device(&error));
    GLuint program = fray_gl_compute_program("test", text, &error);
    assert_done(program);
    glUseProgram(program);
    assert_done(fray_gl_dispatch(&launch, &error));
    glDeleteProgram(program);
}

static void check_scan(int count) {
    uint32_t *words = random_words(count, 32), sum = 0;
    FrayGlStorage *storage = upload(words, count + 1, sizeof *words);
    assert_done(fray_gl_scan(&scratch, storage, count, &error));
    uint32_t *scanned = download(storage, count + 1);
    for (int i = 0; i < count; sum += words[i++])
        if (scanned[i] != sum) fail_msg("sum %d of %d is wrong", i, count);
    assert_int_equal(scanned[count], words[count]);
    free(words);
    free(scanned);
}

static void prefix_sums_match(void **state) {
    (void)state;
    for (int i = 0; i < COUNT_OF(sizes); i++) check_scan(sizes[i]);
    check_scan(THREE_LEVELS);
}

static int compare_pairs(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void check_sort(int count, int bits) {
    uint32_t *keys = random_words(count, bits), *values = random_words(count, 1);
    uint64_t *pairs = calloc((size_t)count + 1, sizeof *pairs);
    for (int i = 0; i < count; i++) pairs[i] = (uint64_t)keys[i] << 32 | (values[i] = (uint32_t)i);
    qsort(pairs, (size_t)count, sizeof *pairs, compare_pairs);
    FrayGlStorage *key_storage = upload(keys, count, sizeof *keys),
                  *value_storage = upload(values, count, sizeof *values);
    free(keys);
    free(values);
    assert_done(fray_gl_sort(&scratch, key_storage, value_storage, count, bits, &error));
    keys = download(key_storage, count);
    values = download(value_storage, count);
    for (int i = 0; i < count; i++)
        if (pairs[i] != ((uint64_t)keys[i] << 32 | values[i]))
            fail_msg("pair %d of %d, %d bits", i, count, bits);
    free(keys);
    free(values);
    free(pairs);
}

static void sorting_is_stable(void **state) {
    (void)state;
    static const int bits[] = {1, 7, 9, 32};
    for (int i = 0; i < COUNT_OF(sizes); i++)
        for (int k = 0; k < COUNT_OF(bits); k++) check_sort(sizes[i], bits[k]);
}

static void check_reductions(int count, double low, double high) {
    Float4 *points = random_points(count, low, high), results[3];
    FrayGlStorage *storage = upload(points, count, sizeof *points);
    for (FrayGlReduction kind = FRAY_GL_SUM; kind <= FRAY_GL_MAX; kind++)
        assert_done(fray_gl_reduce_read(&scratch, kind, storage, count, &results[kind], &error));
    for (int axis = 0; axis < 4; axis++) {
        double sum = 0, least = INFINITY, most = -INFINITY;
        for (int i = 0; i < count; i++) {
            double value = ((float *)points)[4 * i + axis];
            sum += value;
            least = min_of(least, value);
            most = max_of(most, value);
        }
        // No term goes through more than 36 additions, each of which rounds by at most 2^-24.
        assert_true(fabs(((float *)results)[axis] - sum) <= 36 * 0x1p-24 * fabs(sum));
        assert_true(((float *)results)[4 + axis] == least && ((float *)results)[8 + axis] == most);
    }
    fray_gl_storage_free(&storage);
    free(points);
}

static void reductions_match(void **state) {
    (void)state;
    for (int i = 0; i < COUNT_OF(sizes); i++) {
        check_reductions(sizes[i], 1, 9);
        check_reductions(sizes[i], -9, -1);
    }
    check_reductions(THREE_LEVELS, 1, 2);
}

static void check_neighbours(FrayGlNeighbours *grid, int count, double side, double reach) {
    // On a lattice, distances are exact in floats, and many points share a cell's face.
    Float4 *points = random_points(count, -side, side);
    for (int i = 0; i < 4 * count; i++) ((float *)points)[i] = roundf(((float *)points)[i] * 16) / 16;
    FrayGlStorage *storage = upload(points, count, sizeof *points), *found = NULL;
    assert_done(fray_gl_neighbours_build(grid, storage, count, reach, &error));
    assert_done(fray_gl_storage_reserve(&found, count, sizeof(uint32_t), "sums", &error));
    struct {
        FrayGlCells cells;
        Float4 limits;
    } settings = {grid->cells, float4(count, reach * reach, 0, 0)};
    run_text("#include \"compute/neighbours.glsl\"\n"
             "layout(std140, binding = SETTINGS_BINDING) uniform S { NeighbourGrid grid; vec4 limits; };\n"
             "layout(std430, binding = 2) buffer P { vec4 points[]; };\n"
             "layout(std430, binding = 3) buffer F { int found[]; };\n"
             "void main() { int i = invocation_number(); if (i >= limits.x) return;\n"
             "NeighbourWalk walk = walk_from(grid, points[i].xyz);\n"
             "for (int j = walk_on(grid, walk); j >= 0; j = walk_on(grid, walk)) {\n"
             "vec3 d = points[j].xyz - points[i].xyz; if (dot(d, d) <= limits.y) found[i] += j + 1; } }",
             (FrayGlLaunch){.count = count,
                            .buffers = {grid->order, grid->starts, storage, found},
                            LAUNCH_SETTINGS(settings)});
    uint32_t *sums = download(found, count);
    for (int i = 0; i < count; i += 1 + count / 500) {
        int sum = 0;
        for (int j = 0; j < count; j++) {
            Vec3 offset = v3(points[j].x - points[i].x, points[j].y - points[i].y, points[j].z - points[i].z);
            if (v3_dot(offset, offset) <= reach * reach) sum += j + 1;
        }
        assert_int_equal(sums[i], sum);
    }
    fray_gl_storage_free(&storage);
    free(points);
    free(sums);
}

static void the_grid_finds_each_neighbour_once(void **state) {
    (void)state;
    FrayGlNeighbours grid = {0};
    for (int i = 0; i < COUNT_OF(sizes); i++) check_neighbours(&grid, sizes[i], 0.1 * cbrt(sizes[i]), 0.25);
    check_neighbours(&grid, 700, 0.01, 0.25); // all in one place
    check_neighbours(&grid, 3000, 40, 3);     // wrapped round
    fray_gl_neighbours_free(&grid);
}

static void a_launch_may_have_more_groups_than_one_row_holds(void **state) {
    (void)state;
    enum { GROUPS = FRAY_GL_MAX_GROUPS + 2 };
    FrayGlStorage *marks = NULL;
    assert_done(fray_gl_storage_reserve(&marks, GROUPS + 1, sizeof(uint32_t), "marks", &error));
    run_text(
        "layout(std430, binding = 0) buffer M { int marks[]; };\n"
        "void main() { if (gl_LocalInvocationIndex == 3u) marks[group_number()] += invocation_number(); }",
        (FrayGlLaunch){.count = (int64_t)GROUPS * FRAY_GL_GROUP_SIZE, .buffers = {marks}});
    uint32_t *words = download(marks, GROUPS);
    for (int i = 0; i < GROUPS; i++) assert_int_equal(words[i], i * FRAY_GL_GROUP_SIZE + 3);
    free(words);
}

static void buffers_outlive_growth_and_the_context(void **state) {
    (void)state;
    const uint32_t given[] = {3, 4, 5}, expected[] = {0, 3, 7, 12, 12, 12, 12};
    FrayGlStorage *storage = upload(given, COUNT_OF(given), sizeof *given);
    fray_gl_abandon();
    assert_done(fray_gl_storage_reserve(&storage, 1000, sizeof *given, "words", &error));
    fray_gl_abandon();
    assert_done(fray_gl_scan(&scratch, storage, 1000, &error));
    // A picture's context comes and goes without taking the device's with it.
    uint64_t epoch = fray_gl_device(&error)->epoch;
    fray_gl_close(fray_gl_open(&error));
    assert_true(fray_gl_epoch_is_current(epoch));
    fray_gl_abandon();
    assert_false(fray_gl_epoch_is_current(epoch));
    uint32_t *words = download(storage, COUNT_OF(expected));
    assert_memory_equal(words, expected, sizeof expected);
    free(words);
}

static void assert_refused(bool done, const char *words) {
    assert_false(done);
    if (!strstr(error.message, words)) fail_msg("no '%s' in: %s", words, error.message);
}

static void limits_are_checked_first(void **state) {
    (void)state;
    uint32_t word = 7;
    FrayGlStorage *storage = upload(&word, 1, sizeof word);
    int64_t most = (int64_t)(fray_gl_device(&error)->buffer_size / sizeof(Float4));
    assert_refused(fray_gl_storage_reserve(&storage, most + 1, sizeof(Float4), "grains", &error),
                   "grains need a buffer");
    assert_refused(fray_gl_storage_reserve(&storage, INT64_MAX, sizeof(Float4), "grains", &error), "MiB");
    assert_refused(fray_gl_storage_write(storage, 14, &word, sizeof word, &error), "don't fit");
    assert_refused(fray_gl_scan(&scratch, storage, 5, &error), "doesn't hold 5");
    assert_refused(fray_gl_launch(&(FrayGlLaunch){.shader = "scan", .count = INT32_MAX}, &error), "at most");
    assert_refused(fray_gl_launch(&(FrayGlLaunch){.shader = "absent", .count = 1}, &error), "no shader");
    uint32_t *words = download(storage, 1);
    assert_int_equal(words[0], word);
    free(words);
}

static int finish(void **state) {
    (void)state;
    fray_gl_scratch_free(&scratch);
    fray_gl_abandon();
    return 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(prefix_sums_match),
        cmocka_unit_test(sorting_is_stable),
        cmocka_unit_test(reductions_match),
        cmocka_unit_test(the_grid_finds_each_neighbour_once),
        cmocka_unit_test(a_launch_may_have_more_groups_than_one_row_holds),
        cmocka_unit_test(buffers_outlive_growth_and_the_context),
        cmocka_unit_test(limits_are_checked_first),
    };
    return cmocka_run_group_tests(tests, NULL, finish);
}
