// Lattice shape matching (Rivers and James 2007; Rungjiratananon 3.3). Each region is matched to its rest
// shape by a rigid motion, and pulls its nodes towards their goals. The papers take a node all the way in one
// step, which ties the stiffness to the step. Here the pull is a force, sized from Young's modulus.
#include "solvers/solid/state.h"

enum { MOST_TURNS = 8 };
// A region is crushed when a node is this many cells from its goal.
static const double CRUSHED_MISS = 0.4;

// The neighbours of node i are list[start[i]] to list[start[i + 1]].
typedef struct Graph {
    IntArray start, list, seen;
} Graph;

static bool make_graph(Graph *graph, const Solid *solid) {
    const Springs *edges = &solid->edges;
    if (!array_resize(graph->start, solid->node_count + 1) || !array_resize(graph->list, 2 * edges->count) ||
        !array_resize(graph->seen, solid->node_count))
        return false;
    int *start = graph->start.items;
    for (int i = 0; i < 2 * edges->count; i++) start[edges->rows.node[i % 2][i / 2]]++;
    for (int i = 0; i < solid->node_count; i++) start[i + 1] += start[i];
    for (int i = 0; i < 2 * edges->count; i++)
        graph->list.items[--start[edges->rows.node[i % 2][i / 2]]] = edges->rows.node[1 - i % 2][i / 2];
    return true;
}

static bool add_region(Solid *solid, Graph *graph, int center, int reach) {
    Region region = {.first = solid->members.count, .rotation = QUAT_IDENTITY};
    graph->seen.items[center] = center + 1;
    if (!array_push(solid->members, (Member){.node = center})) return false;
    for (int ring = 0, at = region.first; ring < reach; ring++)
        for (int end = solid->members.count; at < end; at++) {
            int node = solid->members.items[at].node;
            for (int k = graph->start.items[node]; k < graph->start.items[node + 1]; k++) {
                int other = graph->list.items[k];
                if (graph->seen.items[other] == center + 1) continue;
                graph->seen.items[other] = center + 1;
                if (!array_push(solid->members, (Member){.node = other})) return false;
            }
        }
    region.count = solid->members.count - region.first;
    return array_push(solid->regions, region);
}

// Under a strain e its energy is stiffness tr(e Q e) / 2, where Q is the members' second moment. With
// Poisson's ratio 0, the centre's share of the volume should hold E tr(e e) / 2 for each unit of it. At the
// surface Q is flat, and the mean of it that is taken leans to the directions that carry the stress.
static void weigh_region(Solid *solid, int index, double density) {
    Region *region = &solid->regions.items[index];
    Member *members = solid->members.items + region->first;
    double mass = 0;
    Mat3 spread = m3_diagonal(0);
    Vec3 center = {0, 0, 0};
    for (int i = 0; i < region->count; i++) {
        int node = members[i].node;
        members[i].weight = solid->nodes.mass[node] / (float)solid->regions.items[node].count;
        mass += members[i].weight;
        center = v3_madd(center, floats_get(solid->nodes.position, node), members[i].weight);
    }
    for (int i = 0; i < region->count; i++) {
        Vec3 rest = v3_madd(floats_get(solid->nodes.position, members[i].node), center, -1 / mass);
        for (int k = 0; k < 3; k++) members[i].rest[k] = (float)v3_at(rest, k);
        spread = m3_madd(spread, m3_outer(rest, rest), members[i].weight);
    }
    double trace = 0, squares = 0;
    for (int k = 0; k < 3; k++) {
        trace += v3_at(spread.row[k], k);
        squares += v3_dot(spread.row[k], spread.row[k]);
    }
    region->stiffness = solid->nodes.mass[index] / density * trace / squares;
}

bool fray_regions_make(Solid *solid, int reach, double density) {
    Graph graph = {0};
    bool good = make_graph(&graph, solid);
    for (int i = 0; i < solid->node_count && good; i++) good = add_region(solid, &graph, i, reach);
    for (int i = 0; i < solid->node_count && good; i++) weigh_region(solid, i, density);
    array_free(graph.start);
    array_free(graph.list);
    array_free(graph.seen);
    return good;
}

// The rotation R that makes tr(R' A) largest, from the last one: by Newton's method, or where that would head
// for a saddle, by the gradient (Müller et al. 2016). It is a true rotation even for a region that is flat.
static Quat match(Quat rotation, Mat3 covariance) {
    for (int turn = 0; turn < MOST_TURNS; turn++) {
        Mat3 m = m3_mul(covariance, m3_transpose(m3_from_quat(rotation)));
        Vec3 torque = v3(m.row[2].y - m.row[1].z, m.row[0].z - m.row[2].x, m.row[1].x - m.row[0].y);
        double trace = m.row[0].x + m.row[1].y + m.row[2].z;
        Mat3 slope = m3_madd(m3_madd(m3_diagonal(trace), m, -0.5), m3_transpose(m), -0.5);
        Vec3 minor = v3_cross(slope.row[0], slope.row[1]);
        bool convex =
            slope.row[0].x > 0 && minor.z > 0 && v3_dot(minor, slope.row[2]) > 1e-3 * trace * trace * trace;
        double size = v3_length(m.row[0]) + v3_length(m.row[1]) + v3_length(m.row[2]);
        Vec3 step = convex ? m3_apply(m3_inverse(slope), torque) : v3_scale(torque, 1 / (size + 1e-100));
        double angle = v3_length(step);
        rotation = quat_unit(quat_mul(quat_exp(angle > 1 ? v3_scale(step, 1 / angle) : step), rotation));
        if (angle < 3e-3) break;
    }
    return rotation;
}

static Packed packed(Vec3 a) { return (Packed){(float)a.x, (float)a.y, (float)a.z, 0}; }
static Packed packed_rest(const Member *member) {
    return (Packed){member->rest[0], member->rest[1], member->rest[2], 0};
}
static Vec3 vector_of(Packed a) { return v3(a[0], a[1], a[2]); }

bool fray_regions_pull(Solid *solid, int first, int end, Packed *forces) {
    float far = (float)square(CRUSHED_MISS * solid->spacing);
    int __attribute__((vector_size(sizeof(Packed)))) crushed = {0};
    const Packed *positions = solid->packed.items;
    for (int r = first; r < end; r++) {
        Region *region = &solid->regions.items[r];
        const Member *members = solid->members.items + region->first;
        Packed base = positions[members[0].node], center = {0}, columns[3] = {{0}};
        float mass = 0;
        for (int i = 0; i < region->count; i++) {
            Packed weighted = (positions[members[i].node] - base) * members[i].weight,
                   rest = packed_rest(&members[i]);
            mass += members[i].weight;
            center += weighted;
            for (int k = 0; k < 3; k++) columns[k] += weighted * rest[k];
        }
        center /= mass;
        region->rotation = match(
            region->rotation,
            m3_transpose((Mat3){{vector_of(columns[0]), vector_of(columns[1]), vector_of(columns[2])}}));
        Mat3 axes = m3_from_quat(quat_inverse(region->rotation));
        Packed x = packed(axes.row[0]), y = packed(axes.row[1]), z = packed(axes.row[2]);
        Packed total = {0};
        float stiffness = (float)(region->stiffness * solid->young);
        for (int i = 0; i < region->count; i++) {
            Packed rest = packed_rest(&members[i]), goal = center + x * rest[0] + y * rest[1] + z * rest[2];
            Packed miss = goal - (positions[members[i].node] - base);
            Packed force = miss * (stiffness * members[i].weight);
            forces[members[i].node] += force;
            total += force;
            crushed |= miss * miss > far;
        }
        // Rounding times a high stiffness would be a force from nowhere.
        forces[members[0].node] -= total;
    }
    return crushed[0] | crushed[1] | crushed[2];
}

double fray_regions_energy(const Solid *solid) {
    double energy = 0;
    for (int r = 0; r < solid->regions.count; r++) {
        const Region *region = &solid->regions.items[r];
        const Member *members = solid->members.items + region->first;
        double mass = 0, squares = 0;
        Vec3 sum = {0, 0, 0}, base = floats_get(solid->nodes.position, members[0].node);
        for (int i = 0; i < region->count; i++) {
            Vec3 miss = v3_sub(v3_sub(floats_get(solid->nodes.position, members[i].node), base),
                               quat_rotate(region->rotation, vector_of(packed_rest(&members[i]))));
            mass += members[i].weight;
            sum = v3_madd(sum, miss, members[i].weight);
            squares += members[i].weight * v3_dot(miss, miss);
        }
        energy += 0.5 * solid->young * region->stiffness * (squares - v3_dot(sum, sum) / mass);
    }
    return energy;
}
