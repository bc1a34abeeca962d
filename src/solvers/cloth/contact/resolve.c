// The end of an interval (Selle 6.3): sweeps from the last positions that were free of intersections to the
// new ones, and mends what the touches missed. First by inelastic impulses, then by impact zones.
#include "solvers/cloth/contact/state.h"

enum { IMPULSE_ROUNDS = 16, SWEEPS = 6, GROUP = 8 /* clusters that share a list of hits */ };
// As shares of a pair's core: nearer than the first is a collision, and it is left between the other two.
static const double CLEARANCE = 0.1, LEAST_TARGET = 0.3, MOST_TARGET = 0.6;

static bool sweep_batch(const Contact *contact, const FrayFeatures *pairs, int count, HitArray *hits) {
    double clearance[FRAY_GAP_BATCH];
    bool hit[FRAY_GAP_BATCH];
    FrayGaps gaps;
    for (int i = 0; i < count; i++) clearance[i] = CLEARANCE * pair_core(contact, &pairs[i]);
    WIDE_CALL(fray_features_sweep)
    (pairs, count, contact->start.items, contact->end.items, clearance, hit, &gaps);
    for (int i = 0; i < count; i++) {
        if (!hit[i] || pair_is_tangled(contact, &pairs[i])) continue;
        const Surface *last = surface_of(contact, max_int(pairs[i].vertex[0], pairs[i].vertex[3]));
        if (!last->sheet && is_held_by(contact, pairs[i].vertex, 4, last->body)) continue;
        double core = clearance[i] / CLEARANCE;
        Hit found = {.pair = pairs[i],
                     .target = clamp_to(gaps.distance[i], LEAST_TARGET * core, MOST_TARGET * core),
                     .normal = v3(gaps.normal[0][i], gaps.normal[1][i], gaps.normal[2][i])};
        features_weights(pairs[i].edges, gaps.s[i], gaps.t[i], found.weight);
        if (!array_push(*hits, found)) return false;
    }
    return true;
}

static bool sweep_group(const Contact *contact, int group, bool all) {
    const Cluster *clusters = contact->clusters.items;
    const uint8_t *marks = contact->marks.items;
    HitArray *hits = &contact->found.items[group];
    FrayFeatures batch[FRAY_GAP_BATCH];
    int count = hits->count = 0;
    for (int c = group * GROUP; c < min_int((group + 1) * GROUP, contact->sheet_clusters); c++)
        for (int i = 0; i < clusters[c].pairs.count; i++) {
            const FrayFeatures *pair = &clusters[c].pairs.items[i];
            const int *v = pair->vertex;
            if (!all && !((marks[v[0]] | marks[v[1]] | marks[v[2]] | marks[v[3]]) & MARK_MOVED)) continue;
            batch[count++] = *pair;
            if (count < FRAY_GAP_BATCH) continue;
            if (!sweep_batch(contact, batch, count, hits)) return false;
            count = 0;
        }
    return count == 0 || sweep_batch(contact, batch, count, hits);
}

// Appends the collisions of all pairs, or of those that have moved since the last time.
static bool sweep(Contact *contact, bool all) {
    int groups = (contact->sheet_clusters + GROUP - 1) / GROUP, failed = 0;
    if (!fray_cloth_pairs_update(contact, false) || !array_reserve(contact->found, groups)) return false;
#pragma omp parallel for schedule(dynamic) reduction(|                                                       \
                                                     : failed)                                               \
    num_threads(threads_for(contact->sheet_clusters))
    for (int group = 0; group < groups; group++) failed |= !sweep_group(contact, group, all);
    for (int group = 0; group < groups; group++)
        for (int i = 0; i < contact->found.items[group].count; i++)
            failed |= !array_push(contact->hits, contact->found.items[group].items[i]);
    for (int i = 0; i < contact->sheet_vertices; i++) contact->marks.items[i] &= (uint8_t)~MARK_MOVED;
    contact->stats.rounds++;
    return !failed;
}

// Vertices, and how a push on the point between them moves each.
typedef struct Spread {
    int count, vertex[4];
    double weight[4], share[4];
} Spread;

static bool find_shares(const Contact *contact, Spread *spread) {
    double give = 0, most = 0;
    for (int k = 0; k < spread->count; k++) {
        double inverse_mass = inverse_mass_of(contact, spread->vertex[k]);
        spread->share[k] = spread->weight[k] * inverse_mass;
        give += spread->share[k] * spread->weight[k];
        most = max_of(most, inverse_mass);
    }
    for (int k = 0; most > 0 && k < spread->count; k++) spread->share[k] /= max_of(give, 0.05 * most);
    return most > 0;
}

// Moves the point by `distance`, and stops it closing on something that has `speed` along the normal. The
// move itself gives no speed, so it can't add energy of motion.
static void part(Contact *contact, Spread *spread, Vec3 normal, double distance, double speed) {
    if (!find_shares(contact, spread)) return;
    for (int k = 0; k < spread->count; k++) {
        int vertex = spread->vertex[k];
        Vec3 velocity = vertex < contact->sheet_vertices
                            ? velocity_of(contact, vertex)
                            : v3_scale(v3_sub(contact->end.items[vertex], contact->start.items[vertex]),
                                       1 / contact->interval);
        speed -= spread->weight[k] * v3_dot(velocity, normal);
    }
    for (int k = 0; k < spread->count; k++) {
        int vertex = spread->vertex[k];
        if (spread->share[k] == 0) continue;
        set_end(contact, vertex, v3_madd(contact->end.items[vertex], normal, spread->share[k] * distance));
        if (speed > 0)
            set_velocity(contact, vertex,
                         v3_madd(velocity_of(contact, vertex), normal, spread->share[k] * speed));
    }
}

static bool mend_hit(Contact *contact, const Hit *hit) {
    Spread spread = {.count = 4};
    Vec3 offset = v3(0, 0, 0), origin = contact->end.items[hit->pair.vertex[0]];
    for (int k = 0; k < 4; k++) {
        spread.vertex[k] = hit->pair.vertex[k];
        spread.weight[k] = hit->weight[k];
        offset = v3_madd(offset, v3_sub(contact->end.items[spread.vertex[k]], origin), hit->weight[k]);
    }
    double distance = v3_dot(offset, hit->normal);
    if (distance > 0.8 * hit->target) return false;
    part(contact, &spread, hit->normal, hit->target - distance, 0);
    return true;
}

// Obstacles may take half of the cloth's half thickness, and what they already had.
static bool mend_meeting(Contact *contact, const Meeting *meeting, double radius) {
    Spread spread = {.count = meeting->count};
    Vec3 normal = f4_vector(meeting->normal);
    double speed = v3_dot(normal, f4_vector(meeting->slide)), gap = meeting->gap - speed * contact->interval;
    for (int k = 0; k < meeting->count; k++) {
        int vertex = spread.vertex[k] = meeting->vertex[k];
        spread.weight[k] = meeting->weight[k];
        gap += spread.weight[k] *
               v3_dot(normal, v3_sub(contact->end.items[vertex], contact->start.items[vertex]));
    }
    double least = min_of(meeting->gap, -0.5 * radius);
    if (gap > least - 0.1 * radius) return false;
    part(contact, &spread, normal, least - gap, speed);
    return true;
}

// Finds the obstacles again, along the path that was taken, for clusters that went astray or have been moved.
static bool guard(Contact *contact) {
    if (contact->bounded.count + contact->unbounded.count == 0) return true;
    fray_cloth_marks_gather(contact);
    int first = contact->guarded.count, failed = 0;
    for (int c = 0; c < contact->sheet_clusters; c++) {
        Cluster *cluster = &contact->clusters.items[c];
        if (cluster->guarded || !(cluster->marks & (MARK_ASTRAY | MARK_MOVED))) continue;
        cluster->guarded = true;
        cluster->meetings.count = 0;
        if (!array_push(contact->guarded, c)) return false;
    }
#pragma omp parallel reduction(| : failed) num_threads(threads_for(contact->guarded.count - first))
    {
        IntArray found = {0};
#pragma omp for schedule(dynamic, 8)
        for (int i = first; i < contact->guarded.count; i++)
            failed |= !fray_cloth_obstacles_meet(contact, &contact->clusters.items[contact->guarded.items[i]],
                                                 &found);
        array_free(found);
    }
    return !failed;
}

static bool mend_meetings(Contact *contact) {
    bool any = false;
    for (int i = 0; i < contact->guarded.count; i++) {
        const Cluster *cluster = &contact->clusters.items[contact->guarded.items[i]];
        for (int j = 0; j < cluster->meetings.count; j++)
            any |= mend_meeting(contact, &cluster->meetings.items[j],
                                contact->surfaces.items[cluster->surface].radius);
    }
    return any;
}

// Earlier rounds' hits stay, so that mending one doesn't undo another. Cloth comes last: where it is trapped,
// it sinks into the obstacle and not into itself.
static bool give_impulses(Contact *contact) {
    for (int turn = 0; turn < SWEEPS; turn++) {
        bool any = turn > 0 && mend_meetings(contact);
        for (int i = 0; i < contact->hits.count; i++) any |= mend_hit(contact, &contact->hits.items[i]);
        if (!any) break;
        if (turn == 0 && !guard(contact)) return false;
    }
    return true;
}

// Gives up on the new hits that involve a mesh. The next interval finds out whether they went through.
static void drop_meshes(Contact *contact, int first) {
    int kept = first;
    for (int i = first; i < contact->hits.count; i++) {
        Hit hit = contact->hits.items[i];
        if (!pair_has_mesh(contact, &hit.pair)) {
            contact->hits.items[kept++] = hit;
            continue;
        }
        for (int k = 0; k < 4; k++) contact->marks.items[hit.pair.vertex[k]] |= MARK_CAUGHT;
        contact->tangled = true;
    }
    contact->hits.count = kept;
}

static bool run_rounds(Contact *contact) {
    if (!guard(contact)) return false;
    for (int turn = 0; turn < SWEEPS && mend_meetings(contact); turn++) continue;
    for (int round = 0; contact->paired; round++) {
        int first = contact->hits.count;
        if (!sweep(contact, round == 0)) return false;
        contact->stats.hits += contact->hits.count - first;
        if (round >= IMPULSE_ROUNDS) drop_meshes(contact, first);
        if (contact->hits.count == first) break;
        contact->stats.zones += round >= IMPULSE_ROUNDS;
        if (!(round < IMPULSE_ROUNDS ? give_impulses(contact)
                                     : fray_cloth_zones_merge(contact, first, round)))
            return false;
        // A hit that nothing could move must be found again.
        for (int i = first; round < IMPULSE_ROUNDS && i < contact->hits.count; i++) {
            const int *vertex = contact->hits.items[i].pair.vertex;
            contact->marks.items[min_int(vertex[0], vertex[3])] |= MARK_MOVED;
        }
    }
    return true;
}

bool fray_cloth_resolve(Contact *contact) {
    contact->hits.count = contact->guarded.count = 0;
    bool done = run_rounds(contact);
    for (int i = 0; i < contact->guarded.count; i++)
        contact->clusters.items[contact->guarded.items[i]].guarded = false;
    fray_cloth_zones_clear(contact);
    return done;
}
