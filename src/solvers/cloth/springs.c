// Selle's cloth (chapters 5 and 6): edge, bending and altitude springs, made linear by freezing their
// directions, in the semi-implicit Newmark scheme.
#include "solvers/cloth/state.h"

// An edge is this many times as stiff beyond the first strain, and Provot's rule stops it at the second.
static const double SECOND_PHASE = 10, KNEE_STRAIN = 0.05, MOST_STRAIN = 0.1;
// A diagonal of a grid resists shear, which cloth allows much more of.
static const double DIAGONAL_STRAINS = 3;
// `damping` is the damping ratio at this angular frequency.
static const double DAMPING_FREQUENCY = 2 * M_PI * 10;
// How much harder a stitch resists than the inertia of its vertices does.
static const double BINDING = 200;
enum { MOST_ITERATIONS = 200, LIMITING_PASSES = 32 };

// A triangle's share of an edge's stiffness. On a grid the warp, weft and shear each have edges of their own.
static double edge_stiffness(const Cloth *cloth, int side, bool *diagonal) {
    Vec3 edge = rest_side(cloth, side);
    double area = rest_area(cloth, side / 3), squared = v3_dot(edge, edge), warp = square(edge.x) / squared;
    *diagonal = cloth->grid[0] && edge.x != 0 && edge.y != 0;
    if (*diagonal) return cloth->fabric.shear * squared / (4 * area);
    return (warp * cloth->fabric.stretch[0] + (1 - warp) * cloth->fabric.stretch[1]) * area / squared;
}

// The link between the nearest points of an edge and of the line across it. Returns its signed length.
static double link_altitude(const Vec3 at[4], ClothLink *link) {
    Vec3 edge = v3_sub(at[1], at[0]), span = v3_sub(at[3], at[2]), between = v3_sub(at[2], at[0]);
    Vec3 normal = v3_cross(edge, span);
    double squared = v3_dot(normal, normal) + 1e-60;
    double along = clamp_to(v3_dot(v3_cross(between, span), normal) / squared, -1, 2);
    double across = clamp_to(v3_dot(v3_cross(between, edge), normal) / squared, 0, 1);
    normal = v3_scale(normal, 1 / sqrt(squared));
    *link = (ClothLink){.direction = f4_from(normal),
                        .weight = {(float)(along - 1), (float)-along, (float)(1 - across), (float)across},
                        .count = 4};
    return v3_dot(between, normal);
}

static void span_edge(const Cloth *cloth, int side, ClothSpring *spring) {
    const int sides[2] = {side, cloth->twins.items[side]};
    double length = spring->length, heights[2], angle = cloth->rest.items[side / 3].angle[side % 3];
    Vec3 at[4] = {v3(0, 0, 0), v3(length, 0, 0)};
    for (int k = 0; k < 2; k++) {
        double foot = -v3_dot(rest_side(cloth, previous_side(sides[k])), rest_side(cloth, sides[k])) / length;
        heights[k] = 2 * rest_area(cloth, sides[k] / 3) / length;
        at[2 + k] = k ? v3(length - foot, -heights[k] * cos(angle), -heights[k] * sin(angle))
                      : v3(foot, heights[k], 0);
        spring->vertex[2 + k] = cloth->triangles.items[previous_side(sides[k])];
    }
    // A hinge that has the fabric's stiffness when the cloth curls about this edge.
    double hinge = 2 * cloth->fabric.bend * length / (heights[0] + heights[1]);
    ClothLink unused;
    spring->span = (float)v3_distance(at[2], at[3]);
    spring->span_stiffness = (float)(hinge / (heights[0] * heights[1]));
    spring->altitude = (float)link_altitude(at, &unused);
    spring->altitude_stiffness = (float)(hinge * square(1 / heights[0] + 1 / heights[1]));
}

bool fray_cloth_springs_build(Cloth *cloth) {
    cloth->springs.count = 0;
    for (int side = 0; side < cloth->triangles.count; side++) {
        int twin = cloth->twins.items[side];
        if (twin > side) continue;
        ClothSpring spring = {
            .vertex = {cloth->triangles.items[side], cloth->triangles.items[next_side(side)], -1, -1},
            .length = (float)v3_length(rest_side(cloth, side))};
        spring.stiffness = (float)(edge_stiffness(cloth, side, &spring.diagonal) +
                                   (twin >= 0 ? edge_stiffness(cloth, twin, &spring.diagonal) : 0));
        if (twin >= 0 && cloth->fabric.bend > 0) span_edge(cloth, side, &spring);
        if (!array_push(cloth->springs, spring)) return false;
    }
    return true;
}

// One spring as it now stands.
typedef struct Pull {
    ClothLink link;
    double force, stiffness, energy; // the force is positive in tension
} Pull;

static Pull linear_pull(ClothLink link, double stiffness, double extension) {
    return (Pull){link, stiffness * extension, stiffness, 0.5 * stiffness * square(extension)};
}

static Pull pull_between(const ClothSpring *spring, const Vec3 at[4], int first, double stiffness,
                         double length) {
    Vec3 apart = v3_sub(at[first + 1], at[first]);
    ClothLink link = {.direction = f4_from(v3_unit_or(apart, v3(0, 0, 0))),
                      .vertex = {spring->vertex[first], spring->vertex[first + 1]},
                      .weight = {-1, 1},
                      .count = 2};
    return linear_pull(link, stiffness, v3_length(apart) - length);
}

static double strain_scale(const ClothSpring *spring) { return spring->diagonal ? DIAGONAL_STRAINS : 1; }

// The springs of an edge, after moving on for `time`. Returns how many there are.
static int find_pulls(const Cloth *cloth, const ClothSpring *spring, double time, Pull pulls[3]) {
    int count = spring->vertex[2] >= 0 ? 4 : 2;
    Vec3 at[4];
    for (int k = 0; k < count; k++)
        at[k] = v3_madd(vertex_at(cloth, spring->vertex[k]),
                        floats_get(cloth->vertices.velocity, spring->vertex[k]), time);
    double stiffness = spring->stiffness * (spring->diagonal ? 1 : cloth->stiffening);
    pulls[0] = pull_between(spring, at, 0, stiffness, spring->length);
    double beyond = v3_distance(at[0], at[1]) - spring->length * (1 + KNEE_STRAIN * strain_scale(spring));
    if (beyond > 0) {
        Pull extra = linear_pull(pulls[0].link, (SECOND_PHASE - 1) * stiffness, beyond);
        pulls[0] = (Pull){extra.link, pulls[0].force + extra.force, stiffness + extra.stiffness,
                          pulls[0].energy + extra.energy};
    }
    if (count == 2) return 1;
    pulls[1] = pull_between(spring, at, 2, spring->span_stiffness, spring->span);
    ClothLink link;
    double altitude = link_altitude(at, &link);
    for (int k = 0; k < 4; k++) link.vertex[k] = spring->vertex[k];
    pulls[2] = linear_pull(link, spring->altitude_stiffness, altitude - spring->altitude);
    return 3;
}

double fray_cloth_springs_tension(const Cloth *cloth, int thread, double strain) {
    return thread_stiffness(cloth, thread) * (strain + (SECOND_PHASE - 1) * max_of(strain - KNEE_STRAIN, 0));
}

double fray_cloth_springs_energy(const Cloth *cloth) {
    double energy = 0;
    for (int i = 0; i < cloth->springs.count; i++) {
        Pull pulls[3];
        for (int k = find_pulls(cloth, &cloth->springs.items[i], 0, pulls) - 1; k >= 0; k--)
            energy += pulls[k].energy;
    }
    return energy;
}

// Frozen directions leave waves across a taut spring explicit, so the step must follow them. They may grow by
// the next substep.
double fray_cloth_springs_longest_step(const Cloth *cloth) {
    double pitch = cloth->stiffening * (cloth->pitch.stretch[0] + cloth->pitch.stretch[1]);
    return 1 / sqrt(pitch * min_of(cloth->recent.strain, 1) + 1e-30);
}

// Where half a step of the outer forces takes a vertex from its velocity in `start`.
static Vec3 coast(const Cloth *cloth, const FrayInnerStep *inner, int vertex) {
    const ClothVertices *rows = &cloth->vertices;
    Vec3 start = floats_get(rows->start, vertex);
    Vec3 rate = v3_madd(inner->step->gravity, floats_get(rows->load, vertex), rows->inverse_mass[vertex]);
    // Damping goes by the velocity that is shown, because the lag is no real motion.
    double slowing = inner->step->damping / (1 + inner->h * inner->step->damping);
    return v3_madd(start, v3_madd(rate, floats_get(rows->velocity, vertex), -slowing), inner->h / 2);
}

// As the strain that the first phase would need for it.
static void note_tension(Cloth *cloth, const ClothSpring *spring, double force) {
    cloth->peaks.strain =
        (float)max_of(cloth->peaks.strain, force / (cloth->stiffening * spring->stiffness * spring->length));
}

// Closed stitches join the solve as binding springs. Left to act after it, they would chatter.
static void bind_seams(Cloth *cloth, double h) {
    ClothSystem *system = &cloth->system;
    for (int i = 0; i < cloth->seams.count; i++) {
        FrayPair seam = cloth->seams.items[i];
        Vec3 gap = v3_sub(vertex_at(cloth, seam.b), vertex_at(cloth, seam.a));
        double drag = BINDING * min_of(cloth->vertices.mass[seam.a], cloth->vertices.mass[seam.b]);
        for (int axis = 0; axis < 3 && cloth->stitches.items[i].gap == 0; axis++)
            system->links.items[system->links.count++] =
                (ClothLink){.direction = f4_from(m3_diagonal(1).row[axis]),
                            .vertex = {seam.a, seam.b},
                            .weight = {-1, 1},
                            .count = 2,
                            .impulse = (float)(-drag * v3_at(gap, axis) / (2 * h)),
                            .drag = (float)drag};
    }
}

// Half a step of backward Euler, with the springs' directions as they are `time` into the step.
static void solve_half(Cloth *cloth, const FrayInnerStep *inner, double time) {
    ClothSystem *system = &cloth->system;
    fray_links_begin(cloth, inner);
    // The first half expects pins and contact to push as they last did. A tied vertex is part free, part
    // fixed.
    for (int i = 0; i < cloth->vertex_count; i++) {
        ClothNode *node = &system->nodes.items[i];
        Vec3 expected =
            v3_madd(coast(cloth, inner, i), floats_get(cloth->vertices.lag, i), time == 0 ? 2 : 0);
        node->velocity += (f4_from(expected) - node->velocity) * (cloth->vertices.mass[i] * node->mobility);
    }
    double half = inner->h / 2, lag = inner->h - time + 2 * cloth->fabric.damping / DAMPING_FREQUENCY;
    system->links.count = 0;
    for (int i = 0; i < cloth->springs.count; i++) {
        const ClothSpring *spring = &cloth->springs.items[i];
        Pull pulls[3];
        for (int k = 0, count = find_pulls(cloth, spring, time, pulls); k < count; k++) {
            if (k == 0 && !spring->diagonal) note_tension(cloth, spring, pulls[k].force);
            pulls[k].link.impulse = (float)(-half * pulls[k].force);
            pulls[k].link.drag = (float)(half * pulls[k].stiffness * lag);
            system->links.items[system->links.count++] = pulls[k].link;
        }
    }
    bind_seams(cloth, inner->h);
    fray_links_solve(system, MOST_ITERATIONS);
}

// As the springs and outer forces alone make it. A held vertex too, whose pin then takes that from it.
static Vec3 half_velocity(const Cloth *cloth, const FrayInnerStep *inner, int vertex) {
    const ClothNode *node = &cloth->system.nodes.items[vertex];
    return v3_madd(coast(cloth, inner, vertex), f4_vector(node->impulse),
                   cloth->vertices.inverse_mass[vertex]);
}

// Provot's rule, on velocities: no edge may end the step beyond the limit, and one far beyond it shortens by
// 1%.
static bool limit_strain(const Cloth *cloth, double h) {
    ClothNode *nodes = cloth->system.nodes.items;
    bool limited = false;
    for (int i = 0; i < cloth->springs.count; i++) {
        const ClothSpring *spring = &cloth->springs.items[i];
        ClothNode *a = &nodes[spring->vertex[0]], *b = &nodes[spring->vertex[1]];
        Vec3 now = v3_sub(vertex_at(cloth, spring->vertex[1]), vertex_at(cloth, spring->vertex[0]));
        Vec3 apart = v3_madd(now, f4_vector(b->velocity - a->velocity), h);
        double longest =
            max_of(spring->length * (1 + MOST_STRAIN * strain_scale(spring)), 0.99 * v3_length(now));
        if (v3_dot(apart, apart) <= square(1.0001 * longest) || a->mobility + b->mobility == 0) continue;
        FloatQuad impulse =
            f4_from(v3_scale(apart, (1 - longest / v3_length(apart)) / (h * (a->mobility + b->mobility))));
        a->velocity += impulse * a->mobility, a->impulse += impulse;
        b->velocity -= impulse * b->mobility, b->impulse -= impulse;
        limited = true;
    }
    return limited;
}

void fray_cloth_springs_accelerate(Cloth *cloth, const FrayInnerStep *inner) {
    const ClothVertices *rows = &cloth->vertices;
    for (int i = 0; i < cloth->vertex_count; i++)
        floats_put(rows->start, i, v3_sub(floats_get(rows->velocity, i), floats_get(rows->lag, i)));
    solve_half(cloth, inner, 0);
    for (int i = 0; i < cloth->vertex_count; i++) {
        floats_put(rows->lag, i, half_velocity(cloth, inner, i));
        if (rows->mobility[i] > 0) cloth->system.nodes.items[i].velocity = f4_from(floats_get(rows->lag, i));
    }
    for (int pass = 0; pass < LIMITING_PASSES && limit_strain(cloth, inner->h);) pass++;
    for (int i = 0; i < cloth->vertex_count; i++)
        floats_put(rows->velocity, i, half_velocity(cloth, inner, i));
}

// What limits, pins and contact did to the half step's velocity is an impulse, which the second half starts
// from. A lasting one comes again at the start of the next step, so half of it is shown in advance, as `lag`:
// cloth that rests on something then has no velocity.
void fray_cloth_springs_move(Cloth *cloth, const FrayInnerStep *inner) {
    const ClothVertices *rows = &cloth->vertices;
    for (int i = 0; i < cloth->vertex_count; i++) {
        Vec3 change = v3_sub(floats_get(rows->velocity, i), floats_get(rows->lag, i));
        floats_increase(rows->start, i, change);
        floats_put(rows->lag, i, v3_scale(change, 0.5));
    }
    solve_half(cloth, inner, inner->h / 2);
    for (int i = 0; i < cloth->vertex_count; i++) {
        Vec3 moving = floats_get(rows->velocity, i);
        Vec3 end = v3_lerp(floats_get(rows->start, i), half_velocity(cloth, inner, i), 2);
        vertex_put(cloth, i, v3_madd(vertex_at(cloth, i), moving, inner->h));
        if (cloth->system.nodes.items[i].mobility == 0) floats_put(rows->lag, i, v3_sub(moving, end));
        floats_put(rows->velocity, i, v3_add(end, floats_get(rows->lag, i)));
    }
}
