// A solid's substeps: symplectic Euler, at a length that its stiffest node allows.
#include "solvers/solid/state.h"

// The edges' dampers give the fastest vibration this share of critical damping, which stills the lattice's
// buzz and the squeal of sliding.
static const double BUZZ_DAMPING = 0.6;
// The gap that contact keeps between surfaces, in cells and at most. A solid that is set down exactly on
// something is lifted by half of it, and should hardly notice.
static const double CONTACT_THICKNESS = 0.002, MOST_THICKNESS = 1e-4;
// Springs that are crushed into one plane or line, or inside out, need this many times the substeps.
static const double CRUSHED_PACE = 2;
enum { SPRINGS_IN_A_CHUNK = 12000 };

static void add_stiffness(double *sums, const Springs *springs, int corners, double share) {
    for (int i = 0; i < springs->count; i++)
        for (int k = 0; k < corners; k++)
            sums[springs->rows.node[k][i]] += share * springs->rows.stiffness[i];
}

// The shares are between those of a lattice at rest, whose springs point every way, and Gershgorin's bound,
// which it nears only when it is crushed.
bool fray_solid_derive(Solid *solid) {
    double *sums = calloc((size_t)solid->node_count + 1, sizeof *sums), most = 0;
    if (!sums) return false;
    add_stiffness(sums, &solid->edges, 2, solid->hollow ? 1.3 : 1);
    if (solid->model == FRAY_SOLID_SPRINGS)
        add_stiffness(sums, &solid->altitudes, 4, solid->hollow ? 1.5 : 0.75);
    for (int i = 0; i < solid->node_count; i++) {
        most = max_of(most, sums[i] / solid->nodes.mass[i]);
        sums[i] = 0;
    }
    for (int r = 0; r < solid->regions.count; r++) {
        const Region *region = &solid->regions.items[r];
        for (int i = region->first; i < region->first + region->count; i++)
            sums[solid->members.items[i].node] += region->stiffness * solid->members.items[i].weight;
    }
    for (int i = 0; i < solid->node_count; i++) most = max_of(most, 1.5 * sums[i] / solid->nodes.mass[i]);
    free(sums);
    solid->fastest = sqrt(most);
    solid->chunk_count =
        min_int((solid->edges.count + solid->members.count) / SPRINGS_IN_A_CHUNK + 1, MOST_CHUNKS);
    return array_resize(solid->packed, 2 * solid->memory.capacity) &&
           array_resize(solid->forces, solid->chunk_count * solid->memory.capacity);
}

// A damped oscillator is stable while h omega < 2 (sqrt(1 + zeta^2) - zeta).
double fray_solid_rate(const Solid *solid, double young) {
    return solid->fastest * sqrt(young) * (sqrt(1 + square(BUZZ_DAMPING)) + BUZZ_DAMPING) / 2;
}

// Damps what the nodes do besides moving as one rigid body (Müller et al. 2007, 3.5). Unlike dampers, this
// reaches the slow wobbles without asking for shorter substeps.
static void damp_wobble(Solid *solid, double h) {
    const NodeTable *nodes = &solid->nodes;
    double mass = 0, loss = 1 - exp(-2 * solid->damping * solid->slowest * sqrt(solid->young) * h);
    Vec3 center = {0, 0, 0}, velocity = center, moment = center;
    Mat3 spread = m3_diagonal(0);
    bool pinned = false;
    for (int i = 0; i < solid->node_count; i++) {
        Vec3 at = floats_get(nodes->position, i), weighted = v3_scale(at, nodes->mass[i]);
        pinned |= nodes->inverse_mass[i] == 0;
        mass += nodes->mass[i];
        center = v3_add(center, weighted);
        velocity = v3_madd(velocity, floats_get(nodes->velocity, i), nodes->mass[i]);
        moment = v3_add(moment, v3_cross(weighted, floats_get(nodes->velocity, i)));
        spread = m3_madd(spread, m3_outer(weighted, at), 1);
    }
    center = v3_scale(center, 1 / mass);
    moment = v3_sub(moment, v3_cross(center, velocity));
    velocity = v3_scale(velocity, 1 / mass);
    spread = m3_madd(spread, m3_outer(center, center), -mass);
    double trace = spread.row[0].x + spread.row[1].y + spread.row[2].z;
    Vec3 spin = m3_apply(m3_inverse(m3_madd(m3_diagonal(trace * (1 + 1e-9) + 1e-60), spread, -1)), moment);
    for (int i = 0; i < solid->node_count; i++) {
        if (pinned && nodes->inverse_mass[i] == 0) continue;
        Vec3 rigid = v3_add(velocity, v3_cross(spin, v3_sub(floats_get(nodes->position, i), center)));
        floats_put(nodes->velocity, i, v3_lerp(floats_get(nodes->velocity, i), rigid, loss));
    }
}

// The origin follows in steps of a power of two, which floats take without rounding.
static void follow_origin(Solid *solid) {
    double pace = exp2(ceil(log2(8 * solid->spacing)));
    Vec3 middle = v3_scale(v3_add(floats_get(solid->nodes.position, 0),
                                  floats_get(solid->nodes.position, solid->surface_count - 1)),
                           0.5 / pace);
    Vec3 shift = v3_scale(v3(trunc(middle.x), trunc(middle.y), trunc(middle.z)), pace);
    if (v3_dot(shift, shift) == 0) return;
    solid->origin = v3_add(solid->origin, shift);
    for (int i = 0; i < solid->node_count; i++) floats_increase(solid->nodes.position, i, v3_neg(shift));
}

static double begin(FrayBody *body, const FrayStep *step, FraySheet *sheet) {
    Solid *solid = (Solid *)body;
    const NodeTable *nodes = &solid->nodes;
    follow_origin(solid);
    if (solid->damping > 0) damp_wobble(solid, step->h);
    *sheet = (FraySheet){.body = body,
                         .vertex_count = solid->surface_count,
                         .triangle_count = solid->triangles.count / 3,
                         .triangles = solid->triangles.items,
                         .revision = solid->revision,
                         .origin = solid->origin,
                         .position = {nodes->position[0], nodes->position[1], nodes->position[2]},
                         .velocity = {nodes->velocity[0], nodes->velocity[1], nodes->velocity[2]},
                         .offset = nodes->carry,
                         .inverse_mass = nodes->inverse_mass,
                         .thickness = min_of(CONTACT_THICKNESS * solid->spacing, MOST_THICKNESS),
                         .friction = solid->friction,
                         .self_collision = solid->self_collision};
    bool crushed = false;
    for (int chunk = 0; chunk < MOST_CHUNKS; chunk++) {
        crushed |= solid->crushed[chunk];
        solid->crushed[chunk] = false;
    }
    solid->stops.count = 0;
    if (crushed && !fray_stops_find(solid, step->h)) return -1;
    return 1 / ((crushed ? CRUSHED_PACE : 1) * fray_solid_rate(solid, solid->young) + 1e-9);
}

// Where a share of some rows begins, in whole batches.
static int share_start(int rows, int index, int shares) {
    return (int)((int64_t)((rows + FLOAT_BATCH - 1) / FLOAT_BATCH) * index / shares) * FLOAT_BATCH;
}

static void pull_chunk(Solid *solid, int chunk) {
    Packed *forces = solid->forces.items + (size_t)chunk * (size_t)solid->memory.capacity;
    int chunks = solid->chunk_count, edges = solid->edges.count, altitudes = solid->altitudes.count;
    bool springs = solid->model == FRAY_SOLID_SPRINGS;
    float young = (float)solid->young,
          viscosity = (float)(2 * BUZZ_DAMPING * sqrt(solid->young) / solid->fastest);
    WIDE_CALL(fray_edges_pull)
    (solid, share_start(edges, chunk, chunks), share_start(edges, chunk + 1, chunks), springs ? young : 0,
     viscosity, forces);
    if (springs)
        solid->crushed[chunk] |=
            WIDE_CALL(fray_altitudes_pull)(solid, share_start(altitudes, chunk, chunks),
                                           share_start(altitudes, chunk + 1, chunks), young, forces);
    else
        solid->crushed[chunk] |= fray_regions_pull(solid, solid->regions.count * chunk / chunks,
                                                   solid->regions.count * (chunk + 1) / chunks, forces);
}

static void accelerate(FrayBody *body, const FrayInnerStep *inner, FrayTeam team) {
    Solid *solid = (Solid *)body;
    int first = share_start(solid->node_count, team.index, team.count),
        end = share_start(solid->node_count, team.index + 1, team.count);
    WIDE_CALL(fray_nodes_pack)(solid, first, end);
    team_wait(team);
    for (int chunk = team.index; chunk < solid->chunk_count; chunk += team.count) pull_chunk(solid, chunk);
    team_wait(team);
    WIDE_CALL(fray_nodes_accelerate)(solid, first, end, inner);
}

static void constrain(FrayBody *body, const FrayInnerStep *inner) {
    fray_solid_follow_hand(body, inner);
    fray_stops_hold(body, inner);
}

static void move(FrayBody *body, const FrayInnerStep *inner, FrayTeam team) {
    Solid *solid = (Solid *)body;
    WIDE_CALL(fray_nodes_move)
    (solid, share_start(solid->node_count, team.index, team.count),
     share_start(solid->node_count, team.index + 1, team.count), (float)inner->h);
}

const FraySheetSolver fray_solid_solver = {
    .begin = begin, .accelerate = accelerate, .constrain = constrain, .move = move};
