// Conjugate gradients for velocities under forces that are linear in them.
//
// With the masses as the preconditioner every iterate comes from equal and opposite impulses, so momentum is
// kept however early it stops.
#include "solvers/cloth/state.h"

// It stops when the residual is down by this factor, or stands for less than this speed, in m/s.
static const double TOLERANCE = 1e-3, SLOWEST = 1e-7;

bool fray_links_reserve(Cloth *cloth, int link_count) {
    return array_reserve(cloth->system.links, link_count) &&
           array_resize(cloth->system.nodes, cloth->vertex_count);
}

void fray_links_begin(Cloth *cloth, const FrayInnerStep *inner) {
    const ClothVertices *rows = &cloth->vertices;
    ClothNode *nodes = cloth->system.nodes.items;
    for (int i = 0; i < cloth->vertex_count; i++)
        nodes[i] = (ClothNode){.velocity = f4_from(floats_get(rows->velocity, i)),
                               .mass = rows->mass[i],
                               .mobility = rows->mobility[i]};
    for (int first = 0, end = 0; first < cloth->pins.count; first = end) {
        const ClothPin *pins = cloth->pins.items;
        while (end < cloth->pins.count && pins[end].tie.proxy == pins[first].tie.proxy) end++;
        for (int i = first; i < end; i++) {
            ClothNode *node = &nodes[pins[i].vertex];
            node->velocity = f4_from(pins[i].latest);
            if (!(pins[i].tie.give > 0)) continue;
            node->mass += (float)(1 / (pins[i].tie.give * inner->count * (end - first)));
            node->mobility = 1 / node->mass;
        }
    }
}

// Leaves in `product` the impulses that the links give at the velocities, or with `searching` those that they
// lose for a change by `search`.
static inline void apply_links(const ClothSystem *system, bool searching) {
    ClothNode *nodes = system->nodes.items;
    for (int i = 0; i < system->nodes.count; i++) nodes[i].product = (FloatQuad){0};
    for (int i = 0; i < system->links.count; i++) {
        const ClothLink *link = &system->links.items[i];
        FloatQuad velocity = {0};
        for (int k = 0; k < link->count; k++)
            velocity += (searching ? nodes[link->vertex[k]].search : nodes[link->vertex[k]].velocity) *
                        link->weight[k];
        float lost = link->drag * f4_dot(velocity, link->direction);
        FloatQuad impulse = link->direction * (searching ? lost : link->impulse - lost);
        for (int k = 0; k < link->count; k++) nodes[link->vertex[k]].product += impulse * link->weight[k];
    }
}

void fray_links_solve(ClothSystem *system, int most_iterations) {
    ClothNode *nodes = system->nodes.items;
    int count = system->nodes.count;
    apply_links(system, false);
    double size = 0, enough = 0;
    for (int i = 0; i < count; i++) {
        ClothNode *node = &nodes[i];
        node->residual = node->impulse = node->product;
        node->search = node->residual * node->mobility;
        size += f4_dot(node->residual, node->search);
        enough += 1 / (node->mobility + 1 / node->mass) * square(SLOWEST);
    }
    enough += square(TOLERANCE) * size;
    for (int iteration = 0; iteration < most_iterations && size > enough; iteration++) {
        apply_links(system, true);
        double curvature = 0, next = 0;
        for (int i = 0; i < count; i++)
            curvature += f4_dot(nodes[i].search, nodes[i].product + nodes[i].search * nodes[i].mass);
        if (!(curvature > 0)) break;
        float length = (float)(size / curvature);
        for (int i = 0; i < count; i++) {
            ClothNode *node = &nodes[i];
            node->velocity += node->search * length;
            node->impulse -= node->product * length;
            node->residual -= (node->product + node->search * node->mass) * length;
            next += f4_dot(node->residual, node->residual) * node->mobility;
        }
        for (int i = 0; i < count; i++)
            nodes[i].search = nodes[i].residual * nodes[i].mobility + nodes[i].search * (float)(next / size);
        size = next;
    }
    for (int i = 0; i < count; i++)
        if (nodes[i].mobility > 0) nodes[i].impulse -= nodes[i].residual;
}
