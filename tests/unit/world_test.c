// Seeded random worlds: whatever is built, cut and removed, energy doesn't grow and nothing leaves the room.
#include "base/array.h"
#include "base/machine.h"
#include "base/random.h"
#include "solvers/rigid/rigid.h"
#include "solvers/strand/strand.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

#include <cmocka.h>

typedef struct Room {
    FrayWorld *world;
    FrayRandom random;
    double size;
} Room;

static double between(Room *room, double low, double high) {
    return fray_random_between(&room->random, low, high);
}
static double spread(Room *room, double low, double high) { return exp(between(room, log(low), log(high))); }
static bool chance(Room *room, double share) { return between(room, 0, 1) < share; }

static Vec3 scatter(Room *room, double size) {
    double x = between(room, -size, size), y = between(room, -size, size);
    return v3(x, y, between(room, -size, size));
}

static FrayBody *add_rigid(Room *room, Vec3 position) {
    FrayRigidDef def = fray_rigid_def();
    def.shape.kind = (FrayShapeKind)between(room, 0, FRAY_SHAPE_PLANE);
    def.shape.radius = room->size * between(room, 0.02, 0.06);
    def.shape.length = room->size * between(room, 0.02, 0.1);
    def.shape.size =
        v3_add(v3_abs(scatter(room, 0.1 * room->size)), v3_scale(v3(1, 1, 1), 0.01 * room->size));
    def.pose = (Pose){position, quat_exp(scatter(room, 2))};
    def.density = spread(room, 100, 1e4);
    def.friction = between(room, 0, 1);
    def.restitution = chance(room, 0.3) ? between(room, 0, 0.8) : 0;
    return fray_rigid_create(room->world, &def, NULL);
}

static FrayBody *add_strand(Room *room, Vec3 from, Vec3 to) {
    FrayStrandDef def = fray_strand_def();
    def.points = (Vec3[]){from, to};
    def.point_count = 2;
    def.segment_count = (int)spread(room, 2, 50);
    def.radius.value = room->size * spread(room, 0.001, 0.01);
    def.model = chance(room, 0.25) ? FRAY_STRAND_CSM : FRAY_STRAND_ROD;
    def.material.young = room->size * spread(room, 1e7, 1e11);
    def.material.bend_scale = spread(room, 1e-4, 1);
    def.material.shear = def.material.young * def.material.bend_scale / 2.6;
    def.material.friction = between(room, 0, 1);
    if (chance(room, 0.3)) def.material.yield_stress = def.material.young * spread(room, 1e-4, 1e-2);
    if (chance(room, 0.3)) def.material.rupture_stress = def.material.young * spread(room, 1e-4, 1e-1);
    return fray_strand_create(room->world, &def, NULL);
}

// Each storey holds a strand with things at its ends, so that nothing starts in overlap.
static Room furnish(uint64_t seed) {
    FrayWorldDef settings = fray_world_def();
    Room room = {fray_world_create(&settings, NULL), {seed}, 0};
    room.size = spread(&room, 0.1, 10);
    FrayRigidDef walls = fray_rigid_def();
    walls.shape = (FrayShape){.kind = FRAY_SHAPE_BOX, .size = v3_scale(v3(1, 2, 1), room.size)};
    walls.inside = true;
    fray_collider_create(room.world, &walls, NULL);
    for (int storey = 0; storey < 5; storey++) {
        double angle = between(&room, 0, M_PI);
        Vec3 middle = v3(0, room.size * (0.25 * storey - 0.8), 0),
             half = v3_scale(v3(cos(angle), 0, sin(angle)), 0.3 * room.size);
        FrayBody *strand = add_strand(&room, v3_sub(middle, half), v3_add(middle, half));
        assert_non_null(strand);
        for (int end = 0; end < 2; end++) {
            FrayBody *holder =
                chance(&room, 0.6) ? add_rigid(&room, fray_strand_position(strand, end)) : NULL;
            if (holder || chance(&room, 0.5))
                assert_non_null(fray_strand_anchor(strand, end, holder, chance(&room, 0.5), NULL));
        }
    }
    return room;
}

// Kinetic, elastic and above the floor.
static double total_energy(const Room *room) {
    double energy = 0;
    for (int i = 0; i < fray_world_body_count(room->world); i++) {
        const FrayBody *body = fray_world_body_at(room->world, i);
        energy +=
            fray_body_energy(body) + fray_body_mass(body) * 9.81 * (fray_body_center(body).y + room->size);
    }
    return energy;
}

static void meddle(Room *room) {
    FrayBody *body =
        fray_world_body_at(room->world, (int)between(room, 1, fray_world_body_count(room->world)));
    if (fray_body_type(body) != FRAY_BODY_STRAND)
        fray_body_remove(body);
    else if (chance(room, 0.5))
        assert_true(fray_strand_tear(body, between(room, 0, 1), FRAY_TEAR_CUT, NULL));
    else
        assert_non_null(fray_strand_anchor(body, between(room, 0, 1), NULL, false, NULL));
}

static void run(Room *room, int frames) {
    FrayError error = {0};
    for (int frame = 1; frame <= frames; frame++) {
        if (!fray_world_step(room->world, &error)) fail_msg("%s", error.message);
        if (frame % 15 == 0) meddle(room);
    }
}

// FRAY_SEEDS=first,count in the environment tries others.
static void random_rooms_stay_calm(void **state) {
    (void)state;
    const char *wanted = getenv("FRAY_SEEDS");
    char *rest = NULL;
    uint64_t first = wanted ? strtoull(wanted, &rest, 10) : 1,
             count = wanted && *rest ? strtoull(rest + 1, NULL, 10) : 8;
    for (uint64_t seed = first; seed < first + count; seed++) {
        Room room = furnish(seed);
        double start = total_energy(&room), most = 0;
        for (int part = 0; part < 6; part++) {
            run(&room, 15);
            most = max_of(most, total_energy(&room));
        }
        bool inside = true;
        for (int i = 1; i < fray_world_body_count(room.world); i++) {
            Bounds bounds = fray_body_bounds(fray_world_body_at(room.world, i));
            inside = inside && bounds.min.y > -1.01 * room.size &&
                     max_of(bounds.max.x, -bounds.min.x) < 0.51 * room.size;
        }
        if (most > 1.01 * start || !inside)
            fail_msg("seed %d: energy went from %g to %g; inside: %d", (int)seed, start, most, inside);
        fray_world_destroy(room.world);
    }
}

// A curtain of swinging strands: separate islands, or with `bar`, one large one.
static uint64_t curtain_hash(int threads, bool bar) {
    FrayWorldDef settings = fray_world_def();
    FrayWorld *world = fray_world_create(&settings, NULL);
    FrayRigidDef rigid = fray_rigid_def();
    rigid.shape = (FrayShape){.kind = FRAY_SHAPE_BOX, .size = {0.02, 0.02, 4}};
    rigid.pose.position = v3(1, 0, 1.6);
    FrayBody *weight = bar ? fray_rigid_create(world, &rigid, NULL) : NULL;
    for (int i = 0; i < 32; i++) {
        FrayStrandDef def = fray_strand_def();
        def.points = (Vec3[]){{0, 0, 0.1 * i}, {1, 0, 0.1 * i}};
        def.point_count = 2;
        def.segment_count = 64 + i;
        FrayBody *strand = fray_strand_create(world, &def, NULL);
        fray_strand_anchor(strand, 0, NULL, i % 2, NULL);
        if (bar) fray_strand_anchor(strand, 1, weight, true, NULL);
    }
    fray_set_threads(threads);
    for (int frame = 0; frame < 4; frame++) assert_true(fray_world_step(world, NULL));
    uint64_t hash = fray_world_hash(world);
    fray_world_destroy(world);
    return hash;
}

static void threads_give_the_same_bits(void **state) {
    (void)state;
    for (int bar = 0; bar < 2; bar++) {
        uint64_t hash = curtain_hash(1, bar);
        assert_int_equal(curtain_hash(2, bar), hash);
        assert_int_equal(curtain_hash(3, bar), hash);
    }
    fray_set_threads(1);
}

static void instruction_sets_agree(void **state) {
    (void)state;
    FrayIsa widest = fray_isa();
    for (uint64_t seed = 1; seed <= 4; seed++) {
        Vec3 centers[3][5] = {0};
        for (FrayIsa isa = FRAY_ISA_SSE2; isa <= widest; isa++) {
            fray_set_isa(isa);
            Room room = furnish(seed);
            run(&room, 3);
            for (int i = 0; i < 5; i++) {
                centers[isa][i] = fray_body_center(fray_world_body_at(room.world, i + 1));
                assert_true(v3_distance(centers[isa][i], centers[FRAY_ISA_SSE2][i]) < 1e-6 * room.size);
            }
            fray_world_destroy(room.world);
        }
    }
}

static void ids_outlive_their_things(void **state) {
    (void)state;
    Room room = furnish(1);
    FrayBody *strand = add_strand(&room, v3(0, 0, 0), v3(0, room.size / 2, 0)),
             *weight = add_rigid(&room, v3(0, 0, 0));
    FrayBodyId id = fray_body_id(weight);
    FrayAnchorId anchor = fray_anchor_id(fray_strand_anchor(strand, 0, weight, true, NULL));
    fray_body_remove(weight);
    assert_int_equal(fray_body_id(add_rigid(&room, v3(0, 0, 0))).index, id.index);
    assert_null(fray_world_body(room.world, id));
    assert_null(fray_world_anchor(room.world, anchor));
    fray_world_destroy(room.world);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_rooms_stay_calm), cmocka_unit_test(threads_give_the_same_bits),
        cmocka_unit_test(instruction_sets_agree), cmocka_unit_test(ids_outlive_their_things)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
