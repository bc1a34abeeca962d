// The contact layer alone, on sheets with no internal forces: nothing but contact keeps them from crossing.
#include "geometry_samples.h"

#include "base/machine.h"
#include "solvers/cloth/contact/contact.h"
#include <string.h>

enum {
    SIDE = 9,
    VERTICES = SIDE * SIDE,
    TRIANGLES = 2 * (SIDE - 1) * (SIDE - 1),
    MOST_SHEETS = 4,
    INNER = 4
};
static const double SUBSTEP = 1.0 / 240, SPACING = 0.02, MASS = 1e-4;

typedef struct Rig {
    FrayWorld *world;
    FrayClothContact *contact;
    int count, triangles[3 * TRIANGLES];
    FrayBody bodies[MOST_SHEETS];
    FraySheet sheets[MOST_SHEETS];
    float position[MOST_SHEETS][3][VERTICES], velocity[MOST_SHEETS][3][VERTICES];
    float inverse_mass[MOST_SHEETS][VERTICES];
} Rig;

static Rig *make_rig(void) {
    Rig *rig = test_calloc(1, sizeof(Rig));
    FrayWorldDef def = fray_world_def();
    rig->world = fray_world_create(&def, NULL);
    rig->contact = fray_cloth_contact_create();
    int *next = rig->triangles;
    for (int z = 0; z + 1 < SIDE; z++)
        for (int x = 0; x + 1 < SIDE; x++) {
            int at = z * SIDE + x, corners[6] = {at, at + SIDE, at + 1, at + 1, at + SIDE, at + SIDE + 1};
            for (int k = 0; k < 6; k++) *next++ = corners[k];
        }
    return rig;
}

static void free_rig(Rig *rig) {
    fray_cloth_contact_destroy(rig->contact);
    fray_world_destroy(rig->world);
    test_free(rig);
}

static void put(float *const rows[3], int i, Vec3 value) {
    for (int axis = 0; axis < 3; axis++) rows[axis][i] = (float)v3_at(value, axis);
}

static Vec3 get(float *const rows[3], int i) { return v3(rows[0][i], rows[1][i], rows[2][i]); }

static FraySheet *add_sheet(Rig *rig, Pose pose, Vec3 velocity, double thickness) {
    int index = rig->count++;
    rig->bodies[index] = (FrayBody){.def = fray_body_def(), .id = {(uint32_t)index + 1, 1}};
    FraySheet *sheet = &rig->sheets[index];
    *sheet = (FraySheet){.body = &rig->bodies[index],
                         .vertex_count = VERTICES,
                         .triangle_count = TRIANGLES,
                         .triangles = rig->triangles,
                         .origin = pose.position,
                         .inverse_mass = rig->inverse_mass[index],
                         .thickness = thickness,
                         .friction = 0.3,
                         .self_collision = true};
    for (int axis = 0; axis < 3; axis++) {
        sheet->position[axis] = rig->position[index][axis];
        sheet->velocity[axis] = rig->velocity[index][axis];
    }
    for (int i = 0; i < VERTICES; i++) {
        int x = i % SIDE - SIDE / 2, z = i / SIDE - SIDE / 2;
        put(sheet->position, i, quat_rotate(pose.rotation, v3(x * SPACING, 0, z * SPACING)));
        put(sheet->velocity, i, velocity);
        rig->inverse_mass[index][i] = (float)(1 / MASS);
    }
    return sheet;
}

static void advance(void *context, int first, int count) {
    (void)first;
    Rig *rig = context;
    for (int substep = 0; substep < count; substep++) {
        fray_cloth_contact_constrain(rig->contact);
        for (int s = 0; s < rig->count; s++)
            for (int i = 0; i < VERTICES; i++) {
                FraySheet *sheet = &rig->sheets[s];
                put(sheet->position, i,
                    v3_madd(get(sheet->position, i), get(sheet->velocity, i), SUBSTEP / INNER));
            }
    }
}

static void step(Rig *rig) {
    FraySystem system = {0};
    FrayStep substep = {.system = &system, .h = SUBSTEP};
    assert_true(fray_cloth_contact_step(rig->contact, &(FrayClothStep){.world = rig->world,
                                                                       .step = &substep,
                                                                       .sheets = rig->sheets,
                                                                       .sheet_count = rig->count,
                                                                       .inner_count = INNER,
                                                                       .advance = advance,
                                                                       .context = rig}));
}

static void get_triangle(const Rig *rig, int index, Vec3 corners[3], int names[3]) {
    const FraySheet *sheet = &rig->sheets[index / TRIANGLES];
    for (int k = 0; k < 3; k++) {
        int vertex = rig->triangles[3 * (index % TRIANGLES) + k];
        corners[k] = v3_add(v3_sub(sheet->origin, rig->sheets[0].origin), get(sheet->position, vertex));
        names[k] = index / TRIANGLES * VERTICES + vertex;
    }
}

static bool crosses(Vec3 p, Vec3 q, const Vec3 corner[3]) {
    Vec3 normal = v3_cross(v3_sub(corner[1], corner[0]), v3_sub(corner[2], corner[0]));
    double above = v3_dot(v3_sub(p, corner[0]), normal), below = v3_dot(v3_sub(q, corner[0]), normal);
    if (above * below >= 0) return false;
    Vec3 point = v3_lerp(p, q, above / (above - below));
    for (int k = 0; k < 3; k++)
        if (v3_dot(v3_cross(v3_sub(corner[k], point), v3_sub(corner[(k + 1) % 3], point)), normal) < 0)
            return false;
    return true;
}

static int count_crossings(const Rig *rig) {
    static Vec3 corners[MOST_SHEETS * TRIANGLES][3];
    static int names[MOST_SHEETS * TRIANGLES][3];
    int total = rig->count * TRIANGLES, count = 0;
    for (int i = 0; i < total; i++) get_triangle(rig, i, corners[i], names[i]);
    for (int edge = 0; edge < 3 * total; edge++) {
        int i = edge / 3, from = edge % 3, to = (edge + 1) % 3;
        for (int j = 0; j < total; j++) {
            bool shared = false;
            for (int k = 0; k < 3; k++)
                shared |= names[j][k] == names[i][from] || names[j][k] == names[i][to];
            count += !shared && crosses(corners[i][from], corners[i][to], corners[j]);
        }
    }
    return count;
}

static Vec3 mean_velocity(const Rig *rig, int first, int count, double *energy) {
    Vec3 sum = v3(0, 0, 0);
    *energy = 0;
    for (int i = first * VERTICES; i < (first + count) * VERTICES; i++) {
        Vec3 velocity = get(rig->sheets[i / VERTICES].velocity, i % VERTICES);
        sum = v3_add(sum, velocity);
        *energy += MASS * v3_dot(velocity, velocity) / 2;
    }
    return v3_scale(sum, 1.0 / (count * VERTICES));
}

static void run_cleanly(Rig *rig, int steps) {
    assert_int_equal(count_crossings(rig), 0);
    for (int i = 0; i < steps; i++) {
        step(rig);
        assert_int_equal(count_crossings(rig), 0);
    }
}

// Sheets whose vertices all fly at one point, with some noise.
static Rig *make_implosion(uint64_t seed, double speed, double thickness) {
    FrayRandom random = {seed};
    Rig *rig = make_rig();
    Vec3 center = random_in_cube(&random, seed % 2 ? 1000 : 1);
    for (int s = 0; s < 2; s++) {
        Vec3 offset = v3(0, 0.04 * (s - 0.5), 0);
        FraySheet *sheet = add_sheet(
            rig, (Pose){v3_add(center, offset), quat_exp(v3(0, s * (double)seed, 0))}, offset, thickness);
        for (int i = 0; i < VERTICES; i++)
            put(sheet->velocity, i,
                v3_madd(random_in_cube(&random, 0.4 * speed), v3_add(get(sheet->position, i), offset),
                        -10 * speed));
    }
    return rig;
}

static void an_implosion_never_crosses_and_keeps_its_momentum(void **state) {
    (void)state;
    const double speeds[] = {0.5, 3, 30}, thicknesses[] = {1e-4, 2e-3, 0.03};
    int64_t zones = 0;
    for (uint64_t seed = 0; seed < 9; seed++) {
        double speed = speeds[seed % 3], before, after;
        Rig *rig = make_implosion(seed, speed, thicknesses[seed / 3]);
        Vec3 momentum = mean_velocity(rig, 0, 2, &before);
        run_cleanly(rig, speed < 1 ? 60 : 16);
        assert_true(v3_distance(mean_velocity(rig, 0, 2, &after), momentum) < 1e-4 * speed);
        assert_true(after < before);
        zones += fray_cloth_contact_stats(rig->contact).zones;
        free_rig(rig);
    }
    assert_true(zones > 0);
}

static void sheets_in_one_plane_stop_rim_to_rim(void **state) {
    (void)state;
    Rig *rig = make_rig();
    FraySheet *left = add_sheet(rig, (Pose){{-0.1, 0, 0}, QUAT_IDENTITY}, v3(2, 0, 0), 0.002);
    FraySheet *right = add_sheet(rig, (Pose){{0.1, 0, 0}, QUAT_IDENTITY}, v3(-2, 0, 0), 0.002);
    run_cleanly(rig, 20);
    for (int row = 0; row < SIDE; row++)
        assert_true(left->position[0][row * SIDE + SIDE - 1] - 0.1 < right->position[0][row * SIDE] + 0.1);
    free_rig(rig);
}

static void pins_that_would_force_a_crossing_are_held_back(void **state) {
    (void)state;
    Rig *rig = make_rig();
    for (int s = 0; s < 3; s++)
        add_sheet(rig, (Pose){{0.003 * s, 0.01 * s, 0}, quat_exp(v3(0, 0.3 * s, 0))}, v3(0, 1 - s, 0), 0.002);
    memset(rig->inverse_mass[0], 0, sizeof rig->inverse_mass[0]);
    memset(rig->inverse_mass[2], 0, sizeof rig->inverse_mass[2]);
    run_cleanly(rig, 10);
    free_rig(rig);
}

static void sheets_that_start_crossed_can_be_drawn_apart(void **state) {
    (void)state;
    Rig *rig = make_rig();
    add_sheet(rig, (Pose){{0, 0, 0}, QUAT_IDENTITY}, v3(0, 0, 0), 0.002);
    add_sheet(rig, (Pose){{0.003, 0.007, 0.004}, quat_exp(v3(1.3, 0.2, 0))}, v3(0, 0.5, 0), 0.002);
    assert_true(count_crossings(rig) > 0);
    for (int i = 0; i < 60; i++) step(rig);
    double energy;
    assert_int_equal(count_crossings(rig), 0);
    assert_true(mean_velocity(rig, 1, 1, &energy).y > 0.45);
    free_rig(rig);
}

static void a_flat_sheet_in_flight_has_no_touches(void **state) {
    (void)state;
    Rig *rig = make_rig();
    add_sheet(rig, (Pose){{0, 0, 0}, quat_exp(v3(0.7, 0.2, 1))}, v3(30, -20, 5), 0.1);
    run_cleanly(rig, 4);
    assert_int_equal(fray_cloth_contact_stats(rig->contact).touches, 0);
    free_rig(rig);
}

static void every_instruction_set_keeps_sheets_apart(void **state) {
    (void)state;
    FrayIsa best = fray_isa();
    for (int isa = 0; isa < (int)best; isa++) {
        fray_set_isa((FrayIsa)isa);
        Rig *rig = make_implosion(1, 2, 0.002);
        run_cleanly(rig, 16);
        free_rig(rig);
    }
    fray_set_isa(best);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_implosion_never_crosses_and_keeps_its_momentum),
        cmocka_unit_test(sheets_in_one_plane_stop_rim_to_rim),
        cmocka_unit_test(pins_that_would_force_a_crossing_are_held_back),
        cmocka_unit_test(sheets_that_start_crossed_can_be_drawn_apart),
        cmocka_unit_test(a_flat_sheet_in_flight_has_no_touches),
        cmocka_unit_test(every_instruction_set_keeps_sheets_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
