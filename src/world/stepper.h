// The stage for bodies that step themselves, because they are too large for the world's direct solve.
//
// In each substep the world first solves its own bodies, assuming that the steppers push them as they did in
// the last one. Each stepper then takes its bodies through the substep against those paths, and says what it
// really gave. The world solves again with that, so momentum is kept and ropes and contacts have the last
// word.
#pragma once

#include "world/solver.h"

// There is one stepper for each of these, and it has its own account with every block.
typedef enum FrayPusher {
    FRAY_PUSHER_SHEETS,
    FRAY_PUSHER_HAIR,
    FRAY_PUSHER_GRAINS,
    FRAY_PUSHER_FLUIDS,
    FRAY_PUSHER_PARTICLES,
    FRAY_PUSHER_COUNT
} FrayPusher;

// The forces or torques on one block, as means over a substep.
struct FrayPush {
    Vec3 touch[FRAY_PUSHER_COUNT], tie[FRAY_PUSHER_COUNT]; // through yields, and through proxies
    Vec3 before;                                           // their sum in the substep before
    Vec3 shift, kick;                                      // from the sheets' yield, in this substep
};

// Added to a block's move before it counts as motion. An impulse alone would move the block as if it had come
// early in the substep, whenever it came, and so leave it apart from the sheet that gave it, or inside.
static inline Quad push_lead(const FrayBody *body, int index, double h, double beta) {
    if (index >= body->pushes.count) return (Quad){0};
    const FrayPush *push = &body->pushes.items[index];
    return quad(v3_sub(v3_scale(push->kick, beta * h), push->shift), 0);
}

// How one block of the world's system (a rigid body's move or turn, a strand's particle) yields to contact.
// Its part sweeps along the path that the world found with `assumed` acting, and the difference moves it off.
typedef struct FrayYield {
    Mat3 inverse_mass; // or inverse inertia, in world axes
    Vec3 assumed;      // the force or torque from this stepper that the path already allows for
    // Results, which start at zero. The world reads the first, and for sheets the others too.
    Vec3 impulse;     // all that the stepper gave it, `assumed` or not
    Vec3 shift, kick; // how far it ended from its path, and how much faster than it
} FrayYield;

// Stands in for a rigid body or a strand's particle that something is tied to. Unlike a yield it is
// as hard to move as all that holds it makes it, so the end of a taut rope doesn't give way along the rope.
// Vectors of six are a move and a turn.
struct FrayProxy {
    FrayBody *body;
    int block[2];      // -1 for none
    double give[6][6]; // the change of velocity for an impulse
    double assumed[6]; // as in a yield
    double impulse[6];
    double kick[6];                // how much faster than its path it now is
    int row, first_row, row_count; // in the system of ties: its own first, and those of its island
};

// A point with mass, tied to a place on a proxy.
typedef struct FrayTie {
    FrayProxy *proxy;
    Vec3 arm;
    double mass;
    double give; // no less than the inverse mass of the place, in any direction
} FrayTie;

// One substep, as a stepper gets it.
typedef struct FrayStepping {
    FrayWorld *world;
    const FrayStep *step;
    FrayBody *const *bodies; // its own, in the order of their creation
    int body_count;
    const FrayPart *parts; // of the world's bodies that collide, swept along their paths
    int part_count;
    FrayYield *yields; // by block
} FrayStepping;

// Steps all the bodies whose kind names it, together. Their kinds need no `predict` or `parts`.
struct FrayStepper {
    FrayPusher pusher;
    size_t size;                   // of what it keeps for a world, which starts zeroed
    void (*destroy)(void *shared); // frees what that points to; may be NULL
    // False when memory runs out. A body that has blown up says so in its `finish`.
    bool (*step)(void *shared, const FrayStepping *stepping);
    // Lists what `shared` hands from frame to frame, as a body's `state` does, under this name. May be NULL.
    void (*state)(void *shared, FrayArchive *archive);
    const char *name;
};

// Call once in each inner substep, before pushing the proxies.
void fray_proxies_coast(const FrayStepping *stepping, double h);

// A push at `arm` from a proxy's centre, as a vector of six.
static inline void proxy_spread(Vec3 arm, Vec3 push, double six[6]) {
    Vec3 moment = v3_cross(arm, push);
    six[0] = push.x, six[1] = push.y, six[2] = push.z, six[3] = moment.x, six[4] = moment.y,
    six[5] = moment.z;
}

// `proxy` is an anchor's, and NULL for a holder that nothing can push. `arm` is from its centre. The tie
// lasts until the stepper returns.
FrayTie fray_tie(FrayProxy *proxy, Vec3 arm, double mass);
// Call once for each tie, before the first of `count` inner substeps solves them.
void fray_tie_join(const FrayTie *tie, int count);
// In each inner substep all ties offer, then they are solved, and then each pulls. `lack` is how much faster
// the point must move to keep to its place's path. The pull is the impulse on the point; the proxy takes the
// opposite.
void fray_tie_offer(const FrayTie *tie, Vec3 lack);
void fray_ties_solve(const FrayStepping *stepping, int count);
Vec3 fray_tie_pull(const FrayTie *tie, Vec3 lack);
