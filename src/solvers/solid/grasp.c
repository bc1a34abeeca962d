// The hand on a soft solid. One node would be drawn out into a spike, so it takes the neighbours too.
#include "solvers/solid/state.h"

// Rings of nodes spread along the edges, so they stay the same however the body is stretched.
void fray_solid_grasp(FrayBody *body, const FrayPull *pull, double dt) {
    (void)dt;
    Solid *solid = (Solid *)body;
    int *const *ends = solid->edges.rows.node;
    solid->grasped[0] = pull->particle;
    solid->grasped_count = 1;
    for (int next = 0; next < solid->grasped_count && solid->grasped_count < MOST_GRASPED; next++)
        for (int i = 0, node = solid->grasped[next];
             i < solid->edges.count && solid->grasped_count < MOST_GRASPED; i++) {
            if (ends[0][i] != node && ends[1][i] != node) continue;
            int neighbour = ends[ends[0][i] == node][i], known = 0;
            while (known < solid->grasped_count && solid->grasped[known] != neighbour) known++;
            if (known == solid->grasped_count) solid->grasped[solid->grasped_count++] = neighbour;
        }
}

void fray_solid_follow_hand(FrayBody *body, const FrayInnerStep *inner) {
    Solid *solid = (Solid *)body;
    const NodeTable *nodes = &solid->nodes;
    const FrayPull *pull = fray_hand_pull(body);
    if (!pull) return;
    double mass = 0;
    Vec3 momentum = {0, 0, 0};
    for (int i = 0; i < solid->grasped_count; i++) {
        mass += nodes->mass[solid->grasped[i]];
        momentum =
            v3_madd(momentum, floats_get(nodes->velocity, solid->grasped[i]), nodes->mass[solid->grasped[i]]);
    }
    Vec3 impulse = fray_pull_impulse(pull, solid_position(solid, pull->particle),
                                     v3_scale(momentum, 1 / mass), mass, inner->h);
    for (int i = 0; i < solid->grasped_count; i++)
        fray_solid_kick(body, solid->grasped[i], v3_scale(impulse, nodes->mass[solid->grasped[i]] / mass));
}
