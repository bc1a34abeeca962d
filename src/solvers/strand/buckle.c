// A straight strand under compression is an equilibrium of the implicit step, though an unstable one, and
// Newton's method would be content with it: a rope would stop a thrown weight like a strut. So when a segment
// is suddenly pushed far beyond what it can bear, the iterate is nudged sideways and the iteration goes on
// until it has buckled.
#include "base/random.h"
#include "solvers/strand/state.h"

// Beyond this many times the buckling load, an iterate is no solution.
static const double OVERLOAD = 2;
// The nudge, as a share of a segment's length. Joints bent by more than this in radians need none.
static const double NUDGE = 0.02;
// Something may keep the strand from buckling, so only so many iterations wait for it, and only while it
// moves.
enum { PATIENCE = 8 };

static double rigidity_of(const Strand *strand, int segment) {
    if (strand->model == FRAY_STRAND_CSM) return 0;
    double radius = strand->rows.radius[segment];
    return strand->material.young * strand->rows.modulus_scale[segment] * strand->material.bend_scale * M_PI /
           4 * square(square(radius));
}

void fray_strand_find_euler_loads(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    for (int first = 0, end; first < row_count(strand); first = end) {
        double length = rows->length[first];
        for (end = first + 1; end < row_count(strand) && rows->joints.live[end] != 0 && rows->held[end] == 0;
             end++)
            length += rows->length[end];
        // Euler's load between clamps. A single segment has no joint to buckle at.
        for (int i = first; i < end; i++)
            rows->euler_load[i] =
                end - first > 1 ? 4 * M_PI * M_PI * rigidity_of(strand, i) / square(length) : INFINITY;
    }
}

static bool is_newly_overloaded(const Strand *strand, int segment, double h) {
    const StrandTable *rows = &strand->rows;
    double push = -rows->stretch.force[segment] / OVERLOAD;
    if (push <= rows->euler_load[segment]) return false;
    // Within one substep, inertia holds it straight too.
    double mass = rows->mass[segment], length = rows->length[segment];
    double bearable = rows->euler_load[segment] + 2 * sqrt(rigidity_of(strand, segment) * mass / length) / h +
                      mass * length / (4 * h * h);
    return push > bearable && -rows->stretch.carried[segment] < 0.5 * OVERLOAD * push;
}

bool fray_strand_nudge(Strand *strand, const FrayIteration *iteration) {
    const StrandTable *rows = &strand->rows;
    FrayRandom random = {(uint64_t)(iteration->step->time * 1e6)};
    bool overloaded = false;
    if (iteration->count >= PATIENCE || (strand->nudged && strand->turning.largest < 0.1 * NUDGE))
        return false;
    for (int i = 0; i < row_count(strand); i++) {
        if (!has_segment(strand, i) || !is_newly_overloaded(strand, i, iteration->step->h)) continue;
        overloaded = true;
        Vec3 tangent = v3_get(rows->tangent, i), side = v3_perpendicular(tangent);
        bool straight = v3_distance(tangent, v3_get(rows->tangent, previous_row(strand, i))) < NUDGE;
        if (strand->nudged || rows->joints.live[i] == 0 || rows->held[i] != 0 || !straight) continue;
        double size = NUDGE * min_of(rows->length[i], rows->length[previous_row(strand, i)]);
        Vec3 nudge = v3_scale(side, fray_random_between(&random, -size, size));
        nudge = v3_madd(nudge, v3_cross(tangent, side), fray_random_between(&random, -size, size));
        v3_increase(rows->delta, i, v3_scale(nudge, 1 / iteration->scale));
        iteration->step->system->move.items[strand->body.first_block + i] += quad(nudge, 0);
    }
    strand->nudged = strand->nudged || overloaded;
    return overloaded;
}
