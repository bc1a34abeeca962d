// What every inner substep does: one Gauss-Seidel pass over the touches, on the moves that the vertices are
// about to make. Friction is limited by the normal correction of that same substep, which holds every force
// that pressed the cloth on, and it acts before the vertex moves (the two points of Selle 6.5). So a slide
// has exactly Coulomb's acceleration, and what sticks doesn't move at all.
#include "solvers/cloth/contact/state.h"

enum { TOUCHES_FOR_THREADS = 6000 };
// A body on pinched cloth is a critically damped spring of this angular frequency, and sinks some 15 microns.
// Were it rigid, three vertices at a time would carry it, and the cloth would creep out between turns.
static const double PINCH_FREQUENCY = 800;

static inline float dot(FloatQuad a, FloatQuad b) {
    FloatQuad product = a * b;
    return product[0] + product[1] + product[2];
}

static inline FloatQuad across(FloatQuad a, FloatQuad normal) { return a - normal * dot(a, normal); }

static inline FloatQuad cloth_move(const Node *nodes, const Touch *touch, float time) {
    if (touch->alone) return nodes[touch->node[0]].move - touch->slide * time;
    return (nodes[touch->node[0]].move * touch->weight[0] + nodes[touch->node[1]].move * touch->weight[1]) +
           (nodes[touch->node[2]].move * touch->weight[2] + nodes[touch->node[3]].move * touch->weight[3]) -
           touch->slide * time;
}

static inline void push_cloth(Node *nodes, const Touch *touch, FloatQuad push) {
    nodes[touch->node[0]].move += push * touch->share[0];
    if (touch->alone) return;
#pragma GCC unroll 3
    for (int k = 1; k < 4; k++) nodes[touch->node[k]].move += push * touch->share[k];
}

// Cuts a force down to what friction can give, and says whether it had to.
static inline bool slips(FloatQuad *force, float limit) {
    float squared = dot(*force, *force);
    if (squared <= limit * limit) return false;
    *force *= limit / sqrtf(squared);
    return true;
}

// The push, as mass times distance, that closes the overlap and holds the slip. The masses are those along
// the normal and across it. Easing asks for `eased` more room, but gets no more than `firmest`.
static inline bool find_push(Touch *touch, FloatQuad move, float mass, float side_mass, float eased,
                             float firmest, FloatQuad *push) {
    float overlap = -touch->gap - dot(move, touch->normal);
    if (eased > 0 && overlap < firmest) overlap = overlap + eased < firmest ? overlap + eased : firmest;
    if (overlap <= 0 || mass == 0) {
        touch->anchor = move;
        touch->load = 0;
        return false;
    }
    FloatQuad hold = across(touch->anchor - move, touch->normal);
    if (slips(&hold, touch->friction * overlap * (mass / side_mass))) touch->anchor = move + hold;
    touch->load = overlap * mass;
    touch->pressed = true;
    *push = touch->normal * touch->load + hold * side_mass;
    return true;
}

static void solve_lists(const Inner *inner, int first, int end, float time) {
    Node *nodes = inner->nodes.items;
    for (int i = inner->first[first]; i < inner->first[end]; i++) {
        Touch *touch = &inner->touches.items[i];
        FloatQuad push;
        if (find_push(touch, cloth_move(nodes, touch, time), touch->mass, touch->mass, touch->easing * time,
                      inner->firmest, &push))
            push_cloth(nodes, touch, push);
    }
}

static FloatQuad lever_move(const Inner *inner, const Touch *touch, const Lever *lever, float time) {
    return cloth_move(inner->nodes.items, touch, time) -
           f4_from(point_move(&lever->point, inner->moves.items));
}

// The body takes the opposite of `push`.
static void push_body(const Contact *contact, const Lever *lever, FloatQuad push) {
    const FrayPoint *point = &lever->point;
    Vec3 impulse = v3_scale(f4_vector(push), -1 / contact->h);
    for (int k = 0; k < 2; k++) {
        int block = point->block[k];
        FrayYield *yield = &contact->step->yields[block];
        Vec3 share =
            k == 1 && point->turns ? v3_cross(point->arm, impulse) : v3_scale(impulse, point->weight[k]);
        Quad change = quad(m3_apply(yield->inverse_mass, share), 0);
        yield->impulse = v3_add(yield->impulse, share);
        contact->inner.rates.items[block] += change;
        contact->inner.moves.items[block] += change * contact->h;
    }
}

// The room between a body and the support on the other side of a vertex.
static float pinch_gap(const Inner *inner, const Touch *top, const Lever *lever, float time) {
    const Touch *bottom = &inner->touches.items[lever->support];
    float room = bottom->gap + dot(cloth_move(inner->nodes.items, bottom, time), bottom->normal);
    return top->gap + dot(lever_move(inner, top, lever, time), top->normal) -
           room * dot(top->normal, bottom->normal);
}

// All these loads are found before any acts, or the first would take the most and rock the body. Negative if
// the vertex isn't being squeezed.
static float pinch_load(const Contact *contact, const Touch *top, const Lever *lever, float time) {
    const Inner *inner = &contact->inner;
    float squeeze = lever->support < 0 ? 0 : -pinch_gap(inner, top, lever, time);
    if (squeeze <= 0) return -1;
    Vec3 slide = f4_vector(top->slide - inner->touches.items[lever->support].slide);
    double closing =
        v3_dot(f4_vector(top->normal), v3_add(point_move(&lever->point, inner->rates.items), slide));
    double phase = min_of(PINCH_FREQUENCY * contact->h, 1);
    double pressed = phase * (phase * squeeze + 2 * closing * contact->h) / square(1 + phase);
    return (float)(max_of(pressed, 0) / (max_of(lever->give, lever->free_give) * lever->sharers));
}

// A light vertex between a heavy body and a support would pass the load on a little in each substep, like a
// soft spring. So both touches are solved at once.
static void solve_pinch(const Contact *contact, Touch *top, const Lever *lever, float time) {
    const Inner *inner = &contact->inner;
    Touch *bottom = &inner->touches.items[lever->support];
    FloatQuad above = lever_move(inner, top, lever, time),
              below = cloth_move(inner->nodes.items, bottom, time);
    float room = bottom->gap + dot(below, bottom->normal), mass = top->mass, load = lever->load;
    float side_give = (float)(max_of(lever->side_give, lever->free_give) * lever->sharers);
    top->load = load + fmaxf(room, 0) * mass;
    bottom->load = load + fmaxf(-room, 0) * mass;
    top->pressed = bottom->pressed = true;

    // The support holds the vertex against the body's drag if it can. If not, the body has only the vertex's
    // own mass to work against.
    FloatQuad top_slip = across(top->anchor - above, top->normal),
              bottom_slip = across(bottom->anchor - below, bottom->normal);
    FloatQuad drag = across(top_slip - bottom_slip, top->normal) / side_give;
    bool top_slips = slips(&drag, top->friction * top->load);
    FloatQuad hold = across(bottom_slip * mass - drag - top->normal * load, bottom->normal);
    bool bottom_slips = slips(&hold, bottom->friction * bottom->load);
    if (bottom_slips) {
        drag = across(top_slip - (hold + across(top->normal * load, bottom->normal)) / mass, top->normal) /
               (1 / mass + side_give);
        top_slips = slips(&drag, top->friction * top->load);
    }
    FloatQuad shift =
        bottom_slips ? across(hold + drag + top->normal * load, bottom->normal) / mass : bottom_slip;
    inner->nodes.items[top->node[0]].move += shift - bottom->normal * room;
    push_body(contact, lever, top->normal * top->load + drag);
    if (top_slips) top->anchor = lever_move(inner, top, lever, time) + drag * side_give;
    if (bottom_slips) bottom->anchor = below + shift;
}

static void solve_tethers(const Contact *contact) {
    const Inner *inner = &contact->inner;
    // There and back, so that a pull reaches both ends.
    for (int turn = 0, count = inner->tethers.count; turn < 2 * count; turn++) {
        const Tether *tether = &inner->tethers.items[turn < count ? turn : 2 * count - 1 - turn];
        Vec3 apart = quad_vector(inner->moves.items[tether->block[1]] - inner->moves.items[tether->block[0]]);
        Vec3 aside = v3_reject(apart, tether->direction);
        Quad pull =
            quad(v3_madd(apart, aside, tether->firmness - 1), 0) / (tether->give[0] + tether->give[1]);
        for (int end = 0; end < 2; end++) {
            Quad change = pull * (end ? -tether->give[1] : tether->give[0]);
            inner->moves.items[tether->block[end]] += change;
            inner->rates.items[tether->block[end]] += change / contact->h;
        }
    }
}

static void solve_levers(const Contact *contact, float time) {
    const Inner *inner = &contact->inner;
    for (int i = 0; i < inner->blocks.count; i++) {
        int block = inner->blocks.items[i];
        const FrayYield *yield = &contact->step->yields[block];
        inner->rates.items[block] -= quad(m3_apply(yield->inverse_mass, yield->assumed), 0) * contact->h;
        inner->moves.items[block] += inner->rates.items[block] * contact->h;
    }
    for (int i = 0; i < inner->levers.count; i++)
        inner->levers.items[i].load = pinch_load(
            contact, &inner->touches.items[inner->first[LIST_LEVERS] + i], &inner->levers.items[i], time);
    for (int i = 0; i < inner->levers.count; i++) {
        const Lever *lever = &inner->levers.items[i];
        Touch *touch = &inner->touches.items[inner->first[LIST_LEVERS] + i];
        if (lever->load >= 0) {
            solve_pinch(contact, touch, lever, time);
            continue;
        }
        double give = touch->mass > 0 ? 1 / touch->mass : 0;
        FloatQuad push;
        if (give + lever->give == 0 ||
            !find_push(touch, lever_move(inner, touch, lever, time), (float)(1 / (give + lever->give)),
                       (float)(1 / (give + lever->side_give)), 0, 0, &push))
            continue;
        push_cloth(inner->nodes.items, touch, push);
        push_body(contact, lever, push);
    }
    solve_tethers(contact);
}

// Reads the velocities of a strip's nodes, or adds the corrections to them.
static void exchange(const Contact *contact, int strip, bool write) {
    const Inner *inner = &contact->inner;
    const int *vertices = inner->vertices.items;
    FloatQuad drift = f4_from(contact->drift);
    float h = (float)contact->h, rate = 1 / h;
    int end = min_int((strip + 1) * inner->strip_size, inner->nodes.count);
    for (int i = strip * inner->strip_size; i < end;) {
        const Surface *surface = surface_of(contact, vertices[i]);
        float *x = surface->sheet->velocity[0], *y = surface->sheet->velocity[1],
              *z = surface->sheet->velocity[2];
        int first = surface->first_vertex, count = surface->vertex_count;
        for (; i < end && vertices[i] - first < count; i++) {
            Node *node = &inner->nodes.items[i];
            int at = vertices[i] - first;
            if (write) {
                FloatQuad change = (node->move - node->coasted) * rate;
                x[at] += change[0], y[at] += change[1], z[at] += change[2];
            } else {
                node->coasted = node->move += ((FloatQuad){x[at], y[at], z[at], 0} - drift) * h;
            }
        }
    }
}

static float time_done(const Contact *contact) { return (float)(contact->inner.done * contact->h); }

FloatQuad fray_cloth_touch_move(const Contact *contact, int index) {
    const Inner *inner = &contact->inner;
    const Touch *touch = &inner->touches.items[index];
    int lever = index - inner->first[LIST_LEVERS];
    return lever >= 0 && lever < inner->levers.count
               ? lever_move(inner, touch, &inner->levers.items[lever], time_done(contact))
               : cloth_move(inner->nodes.items, touch, time_done(contact));
}

bool fray_cloth_contact_is_idle(const Contact *contact) {
    return contact->inner.touches.count + contact->inner.blocks.count == 0;
}

static void solve_strip(const Contact *contact, int strip, float time) {
    solve_lists(&contact->inner, LIST_STRIPS + 2 * strip, LIST_STRIPS + 2 * strip + 2, time);
    exchange(contact, strip, true);
}

void fray_cloth_contact_constrain(Contact *contact) {
    if (fray_cloth_contact_is_idle(contact)) return;
    Inner *inner = &contact->inner;
    inner->done++;
    float time = time_done(contact);
    if (inner->touches.count < TOUCHES_FOR_THREADS || fray_threads() == 1) {
        for (int strip = 0; strip < STRIPS; strip++) exchange(contact, strip, false);
        solve_lists(inner, LIST_ACROSS, LIST_ACROSS + 1, time);
        solve_levers(contact, time);
        for (int strip = 0; strip < STRIPS; strip++) solve_strip(contact, strip, time);
        return;
    }
#pragma omp parallel num_threads(fray_threads())
    {
#pragma omp for schedule(static)
        for (int strip = 0; strip < STRIPS; strip++) exchange(contact, strip, false);
#pragma omp single
        {
            solve_lists(inner, LIST_ACROSS, LIST_ACROSS + 1, time);
            solve_levers(contact, time);
        }
#pragma omp for schedule(static) nowait
        for (int strip = 0; strip < STRIPS; strip++) solve_strip(contact, strip, time);
    }
}
