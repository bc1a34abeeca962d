// The contact law. The normal force is a stiff spring on an active set. Friction is a spring that slips at
// mu times the last iteration's load, solved by the primal-dual Newton method of Chan, Golub and Mulet
// (1999), which neither cycles nor needs a line search.
#include "world/contact.h"

// A contact starts this many times stiffer than the inertia of its heavier body over a nominal substep,
// though that counts for no more than so many times the lighter one.
static const double STIFFNESS_OVER_INERTIA = 300, MASS_CONTRAST = 30;
// It stiffens if its load presses it in by more than this share of the thinner part's radius.
static const double DEEPEST_PRESS = 0.1, MOST_STIFFENING = 1e5;
// Between shapes, also by more than this many metres.
static const double DEEPEST_SHAPE_PRESS = 2e-4;
// Overlap at birth beyond this many times that is eased out: by a share each nominal substep, and at most so
// fast.
static const double TOLERATED_OVERLAP = 1.5, EASING_SHARE = 0.2, EASING_SPEED = 0.2;
// Below these speeds of approach, in m/s, a touch is no impact, and an impact doesn't bounce.
static const double IMPACT_SPEED = 0.02, BOUNCE_SPEED = 0.2;
// Friction lags the load by an iteration, and may never settle. Each iteration tolerates this much more
// mismatch.
static const double FRICTION_LENIENCE = 10;
// The same for a contact that pulls, or overlaps without pressing, which the next substep puts right.
static const double LENIENCE = 8;
// Later iterations only add contacts to the active set, so that they can't cycle.
enum { PATIENCE_WITH_RELEASE = 4 };

// How far a sticking contact gives before it slips. It springs back, so this is no creep.
static double elastic_slip(const FrayContact *contact) { return min_of(2e-5, 0.02 * contact->thickness); }

static double deepest_press(const FrayContact *contact) {
    return min_of(DEEPEST_PRESS * contact->thickness,
                  contact->points[0].turns ? DEEPEST_SHAPE_PRESS : INFINITY);
}

// An error in position that isn't worth another iteration.
static double small_move(const FrayContact *contact) {
    return contact->points[0].turns ? 0.5 * elastic_slip(contact) : 0.02 * contact->thickness;
}

static Vec3 relative_move(const FrayContact *contact, const Quad *moves) {
    return v3_add(points_move(contact->points, moves), contact->scripted);
}

static double gap_after(const FrayContact *contact, const FrayStep *step, Vec3 move) {
    return contact->gap + v3_dot(contact->normal, move) + contact->start.slack -
           contact->start.bounce * step->h;
}

double fray_contact_gap(const FrayContact *contact, const FrayStep *step, const Quad *moves) {
    return gap_after(contact, step, relative_move(contact, moves));
}

double fray_contact_approach(const FrayContact *contact, const FrayStep *step) {
    return -v3_dot(contact->normal, relative_move(contact, step->system->coasting.items)) / step->h;
}

static bool is_new(const FrayContact *contact) { return contact->now.pressed && !contact->start.pressed; }

bool fray_contact_is_impact(const FrayContact *contact, const FrayStep *step) {
    return contact->start.bounce > 0 ||
           (is_new(contact) &&
            (contact->start.slack > 0 || fray_contact_approach(contact, step) > IMPACT_SPEED));
}

static double eased(double slack, const FrayStep *step) {
    double speed = min_of(EASING_SHARE * slack / step->nominal + 1e-3 * EASING_SPEED, EASING_SPEED);
    return max_of(slack - speed * step->h, 0);
}

// A strand's contacts lie close together and are nearly redundant. Were they much stiffer than their load
// needs, microns of error in their gaps would set them against each other with huge forces.
static double first_stiffness(const FrayContact *contact, const FrayStep *step, const FrayPart *a,
                              const FrayPart *b) {
    double mass = min_of(max_of(a->mass, b->mass), MASS_CONTRAST * contact->mass);
    return max_of(STIFFNESS_OVER_INERTIA * mass / square(step->nominal),
                  max_of(a->tension, b->tension) / deepest_press(contact));
}

FrayContactState fray_contact_birth(const FrayContact *contact, const FrayStep *step, const FrayPart *a,
                                    const FrayPart *b, double start_gap) {
    bool buried = start_gap < -TOLERATED_OVERLAP * deepest_press(contact) || contact->body[0]->reshaped ||
                  contact->body[1]->reshaped;
    double stiffness = first_stiffness(contact, step, a, b);
    // Without a limit, a contact that can't be satisfied would store ever more energy.
    double hardest = b->shape ? MOST_STIFFENING * stiffness : min_of(a->hardness, b->hardness);
    return (FrayContactState){
        .stiffness = stiffness, .hardest = hardest, .slack = buried ? eased(-start_gap, step) : 0};
}

void fray_contact_guess(FrayContact *contact, const FrayStep *step) {
    double gap = fray_contact_gap(contact, step, step->system->move.items);
    contact->now.pressed = gap < (contact->now.pressed ? 2 * deepest_press(contact) : 0);
    if (contact->now.pressed) return;
    contact->now.load = 0;
    contact->now.friction = v3(0, 0, 0);
}

// The force that sticking would take, over the most that friction can give.
static Vec3 friction_demand(const FrayContact *contact, Vec3 move, double limit) {
    Vec3 demand = v3_madd(v3_scale(contact->start.friction, 1 / limit), move, 1 / elastic_slip(contact));
    return v3_reject(demand, contact->normal);
}

// A capsule that tips on a curved surface rolls its point of contact towards the lowered end, which rights
// it. The gap is linear in the unknowns and can't show that, and without it a loaded capsule see-saws on
// every substep.
static void resist_rocking(const FrayContact *contact, FraySystem *system, int side) {
    const int *blocks = contact->points[side].block;
    FrayPoint ends[2] = {{.block = {blocks[0], -1}, .weight = {1, 0}},
                         {.block = {blocks[1], -1}, .weight = {1, 0}}};
    Vec3 tip = v3_madd(points_move(ends, system->move.items), contact->normal, -contact->tipped[side]);
    Mat3 stiffness =
        m3_outer(contact->normal, v3_scale(contact->normal, contact->rocking[side] * contact->now.load));
    WIDE_CALL(fray_add_spring)(system, ends, v3_neg(m3_apply(stiffness, tip)), &stiffness);
}

void fray_contact_assemble(FrayContact *contact, const FrayIteration *iteration) {
    contact->model_force = v3(0, 0, 0);
    contact->model_slope = m3_diagonal(0);
    contact->sticking = false;
    if (!contact->now.pressed) return;
    FraySystem *system = iteration->step->system;
    Vec3 move = relative_move(contact, system->move.items);
    Mat3 along_normal = m3_outer(contact->normal, contact->normal);
    double limit = contact->friction * contact->now.load;
    if (limit > 1e-30) {
        Vec3 demand = friction_demand(contact, move, limit);
        double excess = max_of(v3_length(demand), 1);
        Vec3 direction = v3_scale(demand, 1 / excess);
        Mat3 slope = m3_madd(m3_diagonal(1), along_normal, -1);
        contact->sticking = excess <= 1;
        if (!contact->sticking) {
            Vec3 dual = v3_reject(contact->now.friction, contact->normal);
            dual = v3_scale(dual, 1 / max_of(v3_length(dual), limit));
            slope = m3_madd(m3_madd(slope, m3_outer(dual, direction), -0.5), m3_outer(direction, dual), -0.5);
        }
        contact->model_force = v3_scale(direction, limit);
        contact->model_slope = m3_scale(slope, limit / (elastic_slip(contact) * excess));
    }
    double load = -contact->now.stiffness * gap_after(contact, iteration->step, move);
    Mat3 stiffness = m3_madd(contact->model_slope, along_normal, contact->now.stiffness);
    WIDE_CALL(fray_add_spring)
    (system, contact->points, v3_sub(v3_scale(contact->normal, load), contact->model_force), &stiffness);
    for (int side = 0; side < 2; side++)
        if (contact->rocking[side] > 0) resist_rocking(contact, system, side);
}

// How far the friction that was applied is from the law's, given the new load and slip.
static double friction_mismatch(const FrayContact *contact, Vec3 move) {
    double limit = contact->friction * contact->now.load;
    if (limit <= 1e-30 || contact->sticking) return v3_length(contact->now.friction) - limit;
    Vec3 demand = friction_demand(contact, move, limit);
    return v3_distance(contact->now.friction, v3_scale(demand, limit / max_of(v3_length(demand), 1)));
}

double fray_contact_correct(FrayContact *contact, const FrayIteration *iteration) {
    if (contact->ignored) return 0;
    const FrayStep *step = iteration->step;
    FrayContactState *now = &contact->now;
    Vec3 correction = points_move(contact->points, step->system->delta.items);
    Vec3 move = v3_add(relative_move(contact, step->system->move.items), correction);
    double gap = gap_after(contact, step, move);
    if (!now->pressed) {
        now->pressed = gap < 0;
        return -gap / min_of(small_move(contact) * pow(LENIENCE, iteration->count), deepest_press(contact));
    }
    double load = -now->stiffness * gap, small_force = contact->mass * small_move(contact) / square(step->h);
    now->load = max_of(load, 0);
    now->friction = v3_add(contact->model_force, m3_apply(contact->model_slope, correction));
    if (load < 0) {
        double error = (v3_length(now->friction) - load) / (small_force * pow(LENIENCE, iteration->count));
        now->friction = v3(0, 0, 0);
        now->pressed = iteration->count >= PATIENCE_WITH_RELEASE;
        return now->pressed ? 0 : error;
    }
    double press = -gap / deepest_press(contact);
    if (press > 1 && now->stiffness < now->hardest) {
        // A first iteration's forces are often far too large.
        if (iteration->scale == 1 && iteration->count > 0)
            now->stiffness = min_of(now->stiffness * min_of(2 * press, 100), now->hardest);
        return press;
    }

    double small_friction =
        contact->mass * 0.5 * elastic_slip(contact) / square(step->h) + 0.1 * contact->friction * load;
    return friction_mismatch(contact, move) /
           (small_friction * pow(FRICTION_LENIENCE, now->friction_tries++));
}

bool fray_contact_holds(const FrayContact *contact, const FrayStep *step) {
    if (contact->ignored) return true;
    double error = fray_contact_gap(contact, step, step->system->move.items) +
                   contact->now.load / contact->now.stiffness;
    return (contact->now.load > 0 ? fabs(error) : -error) <= 2 * small_move(contact);
}

// A contact stops its bodies in one substep and parts them in the next. The speeds allow for what gravity
// does before the touch and during the parting, so that a bounce reaches e^2 of its height at any substep.
static double bounce_speed(const FrayContact *contact, const FrayStep *step) {
    double approach = fray_contact_approach(contact, step);
    if (contact->restitution == 0 || approach < BOUNCE_SPEED) return 0;
    int falling = (contact->points[0].block[0] >= 0) - (contact->points[1].block[0] >= 0);
    double pull = -falling * v3_dot(step->gravity, contact->normal);
    double speed = sqrt(max_of(square(approach) + 2 * pull * max_of(contact->gap, 0), 0));
    return max_of(contact->restitution * speed - pull * step->h, 0);
}

void fray_contact_finish(FrayContact *contact, const FrayStep *step) {
    FrayContactState *now = &contact->now;
    double limit = contact->friction * now->load, friction = v3_length(now->friction);
    if (friction > limit) now->friction = v3_scale(now->friction, limit / friction);
    now->pressed = now->load > 0;
    now->friction_tries = 0;
    now->bounce = is_new(contact) ? bounce_speed(contact, step) : 0;
    double overlap =
        contact->start.slack - max_of(fray_contact_gap(contact, step, step->system->move.items), 0);
    now->slack = eased(overlap, step);
}
