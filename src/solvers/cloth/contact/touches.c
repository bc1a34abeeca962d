// Lays the meetings out for the inner substeps, and carries what they learnt over to the next interval.
#include "solvers/cloth/contact/state.h"

// Overlap that carries no load is eased out at this rate, in 1/s, and no faster than these, in m/s: from an
// obstacle, and from cloth, where nothing takes the energy out again.
static const double EASING_RATE = 60, EASING_SPEED = 0.25, CLOTH_EASING_SPEED = 0.05;
// Thick cloth can be folded so that its layers can't part, so they try no harder than this, in m/s^2.
static const double FIRMEST_EASING = 60, USUAL_GRAVITY = 10;
// A touch next to a pin has little to move. It counts as no heavier than this many of its lightest vertex, or
// it would fling that vertex like a lever.
static const double MOST_MASS = 8;
// A strand's particle at an anchor gives this share of what a free one does.
static const double HELD_GIVE = 0.01;
// Two touches of one vertex pinch it if their normals are opposed by this cosine.
static const double OPPOSED = -0.9;

static bool yields(const Contact *contact, const Meeting *meeting) {
    return meeting->obstacle >= 0 && contact->obstacles.items[meeting->obstacle].part->block[0] >= 0;
}

static bool number_nodes(Contact *contact) {
    Inner *inner = &contact->inner;
    int *node_of = inner->node_of.items;
    for (int i = 0; i < inner->vertices.count; i++) node_of[inner->vertices.items[i]] = 0;
    inner->vertices.count = 0;
    int count = 0;
    for (int c = 0; c < contact->sheet_clusters; c++) {
        const Cluster *cluster = &contact->clusters.items[c];
        count += cluster->meetings.count;
        for (int i = 0; i < cluster->meetings.count; i++)
            for (int k = 0; k < cluster->meetings.items[i].count; k++)
                node_of[cluster->meetings.items[i].vertex[k]] = 1;
    }
    for (int i = 0; count > 0 && i < contact->sheet_vertices; i++) {
        if (!node_of[i]) continue;
        node_of[i] = inner->vertices.count;
        if (!array_push(inner->vertices, i)) return false;
    }
    inner->strip_size = inner->vertices.count / STRIPS + 1;
    if (!array_resize(inner->nodes, inner->vertices.count) || !array_resize(inner->touches, count))
        return false;
    if (count > 0) memset(inner->nodes.items, 0, (size_t)inner->nodes.count * sizeof(Node));
    return true;
}

// Within a strip, what can't yield comes last and so has the last word.
static int list_of(const Contact *contact, const Meeting *meeting) {
    if (yields(contact, meeting)) return LIST_LEVERS;
    const Inner *inner = &contact->inner;
    int least = inner->node_of.items[meeting->vertex[0]], most = least;
    for (int k = 1; k < meeting->count; k++) {
        least = min_int(least, inner->node_of.items[meeting->vertex[k]]);
        most = max_int(most, inner->node_of.items[meeting->vertex[k]]);
    }
    int strip = least / inner->strip_size;
    return most >= (strip + 1) * inner->strip_size ? LIST_ACROSS
                                                   : LIST_STRIPS + 2 * strip + (meeting->obstacle >= 0);
}

// A rigid body that something else holds doesn't yield as its mass says, so its load is found over several
// substeps. Easing would outrun that and set the load ringing, unless it is slower the more the load
// outweighs the body.
static double easing_rate(const Contact *contact, const Meeting *meeting) {
    if (!yields(contact, meeting) || !contact->obstacles.items[meeting->obstacle].part->shape)
        return EASING_RATE;
    const FrayYield *yield =
        &contact->step->yields[contact->obstacles.items[meeting->obstacle].part->block[0]];
    double weights = v3_length(m3_apply(yield->inverse_mass, yield->assumed)) / USUAL_GRAVITY;
    return min_of(EASING_RATE, 0.25 / (contact->step->step->h * (weights + 1e-9)));
}

// Keeps the overlap that carried the load, and opens any more that it finds gently: undoing it in one inner
// substep would be a blow. Differences that are only the rounding of stored positions are left alone.
static void settle_gap(const Contact *contact, const Meeting *meeting, Touch *touch) {
    const Inner *inner = &contact->inner;
    int known = key_map_find(&inner->remembered, meeting->key);
    double expected = 0;
    if (known >= 0) {
        expected = -inner->memories.items[known].press;
        touch->anchor = -inner->memories.items[known].shear;
    }
    int vertex = meeting->vertex[0];
    Vec3 stored = v3_abs(v3_sub(contact->start.items[vertex], surface_of(contact, vertex)->sheet->origin));
    double rounding = 2.4e-7 * v3_dot(stored, v3_abs(f4_vector(meeting->normal))) + 1e-9;
    double excess = expected - meeting->gap;
    touch->gap = (float)(excess > -rounding ? expected : meeting->gap);
    if (excess <= rounding) return;
    double speed = easing_rate(contact, meeting) * (excess - rounding);
    if (meeting->obstacle < 0)
        touch->easing = (float)min_of(speed, CLOTH_EASING_SPEED);
    else
        touch->slide += meeting->normal * (float)min_of(speed, EASING_SPEED);
}

static void make_touch(const Contact *contact, const Meeting *meeting, Touch *touch) {
    *touch = (Touch){.normal = meeting->normal,
                     .friction = meeting->friction,
                     .meeting = meeting,
                     .alone = meeting->count == 1};
    if (meeting->obstacle >= 0) touch->slide = f4_from(v3_sub(f4_vector(meeting->slide), contact->drift));
    double give = 0, most = 0;
    for (int k = 0; k < 4; k++) {
        touch->node[k] = contact->inner.node_of.items[meeting->vertex[k < meeting->count ? k : 0]];
        if (k >= meeting->count) continue;
        double inverse_mass = inverse_mass_of(contact, meeting->vertex[k]);
        touch->weight[k] = meeting->weight[k];
        touch->share[k] = (float)(meeting->weight[k] * inverse_mass);
        give += square(meeting->weight[k]) * inverse_mass;
        most = max_of(most, inverse_mass);
    }
    touch->mass = most > 0 ? (float)(1 / max_of(give, most / MOST_MASS)) : 0;
    settle_gap(contact, meeting, touch);
}

static bool lay_out(Contact *contact) {
    Inner *inner = &contact->inner;
    int next[LIST_COUNT] = {0}, count = inner->touches.count;
    if (!array_resize(inner->scratch, count)) return false;
    for (int c = 0, at = 0; c < contact->sheet_clusters; c++) {
        Cluster *cluster = &contact->clusters.items[c];
        cluster->first_meeting = at;
        for (int i = 0; i < cluster->meetings.count; i++)
            next[inner->scratch.items[at++] = list_of(contact, &cluster->meetings.items[i])]++;
    }
    for (int list = 0; list < LIST_COUNT; list++) {
        inner->first[list + 1] = inner->first[list] + next[list];
        next[list] = inner->first[list];
    }
    for (int i = 0; i < count; i++) inner->scratch.items[i] = next[inner->scratch.items[i]]++;
#pragma omp parallel for schedule(dynamic, 32) num_threads(threads_for(count / 16))
    for (int c = 0; c < contact->sheet_clusters; c++) {
        const Cluster *cluster = &contact->clusters.items[c];
        for (int i = 0; i < cluster->meetings.count; i++)
            make_touch(contact, &cluster->meetings.items[i],
                       &inner->touches.items[inner->scratch.items[cluster->first_meeting + i]]);
    }
    return true;
}

static double give_along(const Contact *contact, const FrayPoint *point, Vec3 direction) {
    double give = 0;
    for (int k = 0; k < 2; k++) {
        Vec3 push =
            k == 1 && point->turns ? v3_cross(point->arm, direction) : v3_scale(direction, point->weight[k]);
        give += v3_dot(push, m3_apply(contact->step->yields[point->block[k]].inverse_mass, push));
    }
    return give;
}

static Lever make_lever(const Contact *contact, const Touch *touch) {
    const Meeting *meeting = touch->meeting;
    const FrayPart *part = contact->obstacles.items[meeting->obstacle].part;
    Lever lever = {.point = {.block = {part->block[0], part->block[1]}, .weight = {1, 0}}, .support = -1};
    if (part->shape) {
        lever.point.turns = true;
        lever.point.arm = f4_vector(meeting->arm);
    } else {
        lever.point.weight[0] = 1 - meeting->arm[0];
        lever.point.weight[1] = meeting->arm[0];
    }
    Vec3 normal = f4_vector(meeting->normal), side = v3_perpendicular(normal);
    lever.give = give_along(contact, &lever.point, normal);
    lever.free_give = 1 / part->mass;
    lever.side_give = max_of(give_along(contact, &lever.point, side),
                             give_along(contact, &lever.point, v3_cross(normal, side)));
    return lever;
}

// Finds the vertices that a body presses against something fixed, and shares its mass out among them.
static bool find_supports(Contact *contact) {
    Inner *inner = &contact->inner;
    const Touch *touches = inner->touches.items, *first = touches + inner->first[LIST_LEVERS];
    int nodes = inner->nodes.count;
    if (!array_resize(inner->scratch, nodes + contact->obstacles.count)) return false;
    int *lever_of = inner->scratch.items, *pinched = lever_of + nodes;
    memset(lever_of, 0, (size_t)inner->scratch.count * sizeof(int));
    for (int i = 0; i < inner->levers.count; i++)
        if (first[i].alone && first[i].mass > 0) lever_of[first[i].node[0]] = i + 1;
    for (int i = inner->first[LIST_STRIPS]; i < inner->touches.count; i++) {
        int index = touches[i].alone ? lever_of[touches[i].node[0]] - 1 : -1;
        if (index < 0 || v3_dot(f4_vector(touches[i].normal), f4_vector(first[index].normal)) > OPPOSED)
            continue;
        pinched[first[index].meeting->obstacle] += inner->levers.items[index].support < 0;
        inner->levers.items[index].support = i;
    }
    for (int i = 0; i < inner->levers.count; i++)
        inner->levers.items[i].sharers = pinched[first[i].meeting->obstacle];
    return true;
}

// Joins up the particles of the strands that have a block in play, and brings the others into play.
static bool make_tethers(Contact *contact, int *in_play) {
    Inner *inner = &contact->inner;
    const FrayPart *parts = contact->step->parts;
    inner->tethers.count = 0;
    for (int first = 0, end = 0; first < contact->step->part_count; first = end) {
        bool touched = false;
        for (; end < contact->step->part_count && parts[end].body == parts[first].body; end++)
            touched |= !parts[end].shape && parts[end].block[0] >= 0 &&
                       (in_play[parts[end].block[0]] || in_play[parts[end].block[1]]);
        for (int i = first; touched && i < end; i++) {
            const FrayPart *part = &parts[i];
            Vec3 span = v3_sub(part->end[1], part->end[0]);
            Tether tether = {.block = {part->block[0], part->block[1]},
                             .direction = v3_unit_or(span, v3(0, 0, 0))};
            for (int k = 0; k < 2; k++) {
                in_play[part->block[k]] = 1;
                tether.give[k] = contact->step->yields[part->block[k]].inverse_mass.row[0].x *
                                 (part->held[k] ? HELD_GIVE : 1);
            }
            double spring = part->tension / (v3_length(span) + 1e-30) * square(contact->h) *
                            (tether.give[0] + tether.give[1]);
            tether.firmness = spring / (2 + spring);
            if (tether.give[0] + tether.give[1] > 0 && !array_push(inner->tethers, tether)) return false;
        }
    }
    return true;
}

static bool make_levers(Contact *contact) {
    Inner *inner = &contact->inner;
    int first = inner->first[LIST_LEVERS], count = inner->first[LIST_LEVERS + 1] - first;
    int blocks = contact->step->step->system->block_count;
    if (!array_resize(inner->levers, count) || !array_resize(inner->moves, blocks) ||
        !array_resize(inner->rates, blocks) || !array_resize(inner->scratch, blocks))
        return false;
    for (int block = 0; block < blocks; block++) {
        inner->moves.items[block] = inner->rates.items[block] = (Quad){0};
        Vec3 assumed = contact->step->yields[block].assumed;
        inner->scratch.items[block] = v3_dot(assumed, assumed) > 0;
    }
    for (int i = 0; i < count; i++) {
        inner->levers.items[i] = make_lever(contact, &inner->touches.items[first + i]);
        for (int k = 0; k < 2; k++) inner->scratch.items[inner->levers.items[i].point.block[k]] = 1;
    }
    if (!make_tethers(contact, inner->scratch.items)) return false;
    inner->blocks.count = 0;
    for (int block = 0; block < blocks; block++)
        if (inner->scratch.items[block] && !array_push(inner->blocks, block)) return false;
    return count == 0 || find_supports(contact);
}

bool fray_cloth_touches_begin(Contact *contact) {
    contact->inner.done = 0;
    contact->inner.firmest = (float)(FIRMEST_EASING * square(contact->h));
    if (!number_nodes(contact) || !lay_out(contact)) return false;
    contact->stats.touches += contact->inner.touches.count;
    return make_levers(contact);
}

bool fray_cloth_memories_index(Inner *inner) {
    if (!key_map_reset(&inner->remembered, inner->memories.count)) return false;
    for (int i = 0; i < inner->memories.count; i++)
        key_map_add(&inner->remembered, inner->memories.items[i].key, i);
    return true;
}

bool fray_cloth_touches_end(Contact *contact) {
    Inner *inner = &contact->inner;
    inner->memories.count = 0;
    for (int i = 0; i < inner->touches.count; i++) {
        const Touch *touch = &inner->touches.items[i];
        if (touch->load <= 0) continue;
        FloatQuad move = fray_cloth_touch_move(contact, i);
        Vec3 normal = f4_vector(touch->normal);
        Memory memory = {.key = touch->meeting->key,
                         .shear = f4_from(v3_reject(f4_vector(move - touch->anchor), normal)),
                         .press = (float)max_of(-touch->gap - v3_dot(normal, f4_vector(move)), 0)};
        if (memory.press + v3_length(f4_vector(memory.shear)) > 1e-8 && !array_push(inner->memories, memory))
            return false;
    }

    for (int block = 0; block < inner->moves.count; block++) {
        FrayYield *yield = &contact->step->yields[block];
        yield->shift = v3_add(v3_madd(yield->shift, yield->kick, contact->interval),
                              quad_vector(inner->moves.items[block]));
        yield->kick = v3_add(yield->kick, quad_vector(inner->rates.items[block]));
    }
    return fray_cloth_memories_index(inner);
}
