// Gauss-Seidel projection of the constraints.
//
// A proxy is where the world would put it if the substep ended now with the impulses given so far. So at the
// end it is where the world's own solve will leave it, and a pendulum neither creeps nor rings.
#include "solvers/constraints/gauges.h"
#include "solvers/constraints/state.h"

enum { MOST_ROUNDS = 30 };

typedef struct Pass {
    Constraints *set;
    double h;
    double reach; // how far a unit of a proxy's kick moves it, over h
} Pass;

static Node *node_at(const Pass *pass, const Constraint *constraint, int k) {
    return &pass->set->nodes.items[pass->set->points.items[constraint->first + k].node];
}

static void spread(const Node *node, Vec3 vector, double six[6]) {
    Vec3 moment = v3_cross(node->arm, vector);
    for (int axis = 0; axis < 3; axis++) {
        six[axis] = v3_at(vector, axis);
        six[3 + axis] = v3_at(moment, axis);
    }
}

static Vec3 at_arm(const double six[6], Vec3 arm) {
    return v3_add(v3(six[0], six[1], six[2]), v3_cross(v3(six[3], six[4], six[5]), arm));
}

static void respond(const Node *pushed, Vec3 push, double change[6]) {
    double six[6];
    spread(pushed, push, six);
    for (int row = 0; row < 6; row++) {
        change[row] = 0;
        for (int column = 0; column < 6; column++)
            change[row] += pushed->proxy->give[row][column] * six[column];
    }
}

// How far a node of a proxy moves when another node of it is pushed.
static Vec3 follow(const Pass *pass, const Node *node, const Node *pushed, Vec3 push) {
    double change[6];
    respond(pushed, push, change);
    return v3_scale(at_arm(change, node->arm), pass->reach);
}

static Vec3 position_of(const Pass *pass, const Node *node) {
    if (!node->proxy) return node->position;
    return v3_madd(node->position, at_arm(node->proxy->kick, node->arm), pass->reach * pass->h);
}

static void push_node(const Pass *pass, Node *node, Vec3 push) {
    node->position = v3_madd(node->position, push, node->inverse_mass);
    if (!node->proxy) return;
    double six[6], change[6];
    Vec3 impulse = v3_scale(push, 1 / pass->h);
    spread(node, impulse, six);
    respond(node, impulse, change);
    for (int row = 0; row < 6; row++) {
        node->proxy->impulse[row] += six[row];
        node->proxy->kick[row] += change[row];
    }
}

// The change of the value for a unit of the multiplier.
static double give_of(const Pass *pass, const Constraint *constraint, const Vec3 *gradient) {
    double give = 0;
    for (int k = 0; k < constraint->count; k++) {
        const Node *node = node_at(pass, constraint, k);
        give += node->inverse_mass * v3_dot(gradient[k], gradient[k]);
        for (int j = 0; j < constraint->count && node->proxy; j++) {
            const Node *other = node_at(pass, constraint, j);
            if (other->proxy == node->proxy)
                give += v3_dot(gradient[k], follow(pass, node, other, gradient[j]));
        }
    }
    return give;
}

// The change of the multiplier. An inequality may take back what it gave, but never pulls the other way.
static inline double solve(const Pass *pass, Constraint *constraint, double value, double give) {
    double error = value - constraint->target, softness = constraint->compliance / square(pass->h);
    if (constraint->kind == FRAY_CONSTRAINT_DIHEDRAL) error = remainder(error, 2 * M_PI);
    constraint->value = value;
    if (!(give > 0)) return 0;
    double before = constraint->multiplier;
    double after = before - constraint->share * (error + softness * before) / (give + softness);
    if (constraint->relation == FRAY_AT_LEAST) after = max_of(after, 0);
    if (constraint->relation == FRAY_AT_MOST) after = min_of(after, 0);
    constraint->multiplier = after;
    return after - before;
}

static void project_value(const Pass *pass, Constraint *constraint) {
    Constraints *set = pass->set;
    for (int k = 0; k < constraint->count; k++)
        set->positions.items[k] = position_of(pass, node_at(pass, constraint, k));
    const Vec3 *gradient = set->gradient.items;
    double value = fray_constraint_gauge(set, constraint);
    double change = solve(pass, constraint, value, give_of(pass, constraint, gradient));
    for (int k = 0; k < constraint->count && change != 0; k++)
        push_node(pass, node_at(pass, constraint, k), v3_scale(gradient[k], change));
}

// Most constraints are distances between particles.
static bool project_plain_distance(const Pass *pass, Constraint *constraint) {
    Node *a = node_at(pass, constraint, 0), *b = node_at(pass, constraint, 1);
    if (a->proxy || b->proxy) return false;
    Vec3 gradient[2];
    double length = gauge_distance((Vec3[]){a->position, b->position}, gradient);
    double change = solve(pass, constraint, length, length > 0 ? a->inverse_mass + b->inverse_mass : 0);
    a->position = v3_madd(a->position, gradient[0], change * a->inverse_mass);
    b->position = v3_madd(b->position, gradient[1], change * b->inverse_mass);
    return true;
}

// How far two nodes part for a unit of push on the first and its opposite on the second.
static Mat3 give_between(const Pass *pass, Node *const nodes[2]) {
    Mat3 give = m3_diagonal(nodes[0]->inverse_mass + nodes[1]->inverse_mass);
    for (int k = 0; k < 2; k++)
        for (int axis = 0; axis < 3 && nodes[k]->proxy; axis++)
            give.row[axis] =
                v3_add(give.row[axis], follow(pass, nodes[k], nodes[k], m3_diagonal(1).row[axis]));
    return give;
}

static void push_pair(const Pass *pass, Constraint *constraint, Node *const nodes[2], Vec3 change) {
    constraint->pushed = v3_add(constraint->pushed, change);
    push_node(pass, nodes[0], change);
    push_node(pass, nodes[1], v3_neg(change));
}

// All three axes at once, because a proxy may give far more along one than another.
static void project_position(const Pass *pass, Constraint *constraint) {
    Node *nodes[] = {node_at(pass, constraint, 0), node_at(pass, constraint, 1)};
    double softness = constraint->compliance / square(pass->h);
    Mat3 give = give_between(pass, nodes);
    double trace = give.row[0].x + give.row[1].y + give.row[2].z;
    if (!(trace > 0)) return;
    Vec3 span = v3_sub(position_of(pass, nodes[0]), position_of(pass, nodes[1]));
    Mat3 mass = m3_inverse(m3_madd(give, m3_diagonal(1), softness + 1e-12 * trace));
    push_pair(pass, constraint, nodes,
              v3_scale(m3_apply(mass, v3_madd(span, constraint->pushed, softness)), -constraint->share));
}

// The push -pull * span that draws a free span in to `length`. It must lie along the span that it leaves, so
// that is (1 + pull * give)^-1 free. The inverse of its length is concave, and Newton's method can't
// overshoot.
static Vec3 draw_in(Mat3 give, Vec3 free, double length, double softness) {
    double pull = 0;
    Vec3 span = free;
    give = m3_madd(give, m3_diagonal(1), 1e-12 * (give.row[0].x + give.row[1].y + give.row[2].z));
    for (int round = 0; round < MOST_ROUNDS; round++) {
        Mat3 shrink = m3_inverse(m3_madd(m3_diagonal(1), give, pull));
        span = m3_apply(shrink, free);
        double now = v3_length(span), excess = now * (1 - softness * pull) - length;
        if (excess < 1e-12 * now) break;
        double rate = v3_dot(span, m3_apply(shrink, m3_apply(give, span))) / (now * now);
        pull += excess / (length * rate + softness * now);
    }
    return v3_scale(span, -pull);
}

// The end of a taut rope gives a hundred times more across than along. A push along the gradient would throw
// it from side to side, so a distance from a proxy is solved exactly. The push is a mean over the substep,
// and lies along the span of its middle: along that of its end, a pendulum would lose a twentieth of each
// swing.
static void project_tether(const Pass *pass, Constraint *constraint) {
    Node *nodes[] = {node_at(pass, constraint, 0), node_at(pass, constraint, 1)};
    Mat3 give = give_between(pass, nodes);
    Vec3 span = v3_sub(position_of(pass, nodes[0]), position_of(pass, nodes[1]));
    Vec3 halfway = v3_add(span, v3_sub(nodes[0]->lag, nodes[1]->lag));
    Vec3 free = v3_sub(halfway, m3_apply(give, constraint->pushed));
    double target = constraint->target + v3_length(halfway) - v3_length(span);
    Vec3 along = v3_unit_or(free, v3(0, 1, 0)), push = {0, 0, 0};
    double excess = (v3_length(free) - target) * (constraint->stiffness > 0 ? constraint->stiffness : 1);
    double softness = constraint->compliance / square(pass->h), stiff = v3_dot(along, m3_apply(give, along));
    if (!(stiff > 0)) return;
    if (excess > 0 && constraint->relation != FRAY_AT_LEAST)
        push = draw_in(give, free, max_of(v3_length(free) - excess, 1e-6 * excess), softness);
    if (excess < 0 && constraint->relation != FRAY_AT_MOST)
        push = v3_scale(along, -excess / (stiff + softness));
    push_pair(pass, constraint, nodes, v3_sub(push, constraint->pushed));
    constraint->multiplier = copysign(v3_length(push), -excess);
}

void fray_constraints_project(Constraints *set, double h, double elapsed) {
    Pass pass = {set, h, elapsed / h};
    Constraint *list = set->list.items;
    for (int iteration = 0; iteration < set->settings.iterations; iteration++)
        for (Constraint *constraint = list; constraint < list + set->list.count; constraint++) {
            if (constraint->kind == FRAY_CONSTRAINT_POSITION)
                project_position(&pass, constraint);
            else if (constraint->kind != FRAY_CONSTRAINT_DISTANCE)
                project_value(&pass, constraint);
            else if (!project_plain_distance(&pass, constraint))
                project_tether(&pass, constraint);
        }
    for (int i = 0; i < set->list.count; i++) {
        Vec3 given = list[i].kind == FRAY_CONSTRAINT_POSITION ? list[i].pushed : v3(list[i].multiplier, 0, 0);
        list[i].total = v3_madd(list[i].total, given, 1 / h);
        list[i].multiplier = 0;
        list[i].pushed = v3(0, 0, 0);
    }
}
