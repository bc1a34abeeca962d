// History-based repulsion (Selle 6.4). A pair's side is taken while the cloth is known to be free of
// intersections and kept for the interval, so a pair that crosses in an inner substep is drawn back.
#include "solvers/cloth/contact/state.h"

// Features face each other if the line between them is this near to square with both, as a cosine.
static const double FACING = 0.97;
// Edges that cross this near an end are left to the vertex there.
static const double EDGE_END = 0.03;

// Two places of one sheet are kept no farther apart than this share of the way between them along it. A thick
// sheet can then fold, where it would otherwise be propped up by its own wrinkles.
static const double FOLD = 0.3;
enum { RECENT = 64 };

static Vec3 gaps_vector(const double rows[3][FRAY_GAP_BATCH], int i) {
    return v3(rows[0][i], rows[1][i], rows[2][i]);
}

static uint64_t pair_key(const FrayFeatures *pair) {
    const int *v = pair->vertex;
    return fray_mix(fray_mix((uint64_t)v[0] << 32 | (uint64_t)v[1]) +
                    ((uint64_t)v[2] << 32 | (uint64_t)v[3]) + pair->edges);
}

// The mesh's side of the pair becomes an obstacle's point.
static bool add_with_mesh(const Contact *contact, Cluster *cluster, const FrayFeatures *pair,
                          const double weights[4], Meeting *meeting) {
    bool mesh_first = pair->vertex[0] >= contact->sheet_vertices;
    double sign = mesh_first ? -1 : 1;
    Vec3 point = v3(0, 0, 0), end = point;
    meeting->count = 0;
    for (int k = 0; k < 4; k++) {
        int vertex = pair->vertex[k];
        if (vertex < contact->sheet_vertices) {
            meeting->vertex[meeting->count] = vertex;
            meeting->weight[meeting->count++] = (float)(sign * weights[k]);
        } else {
            point = v3_madd(point, contact->start.items[vertex], -sign * weights[k]);
            end = v3_madd(end, contact->end.items[vertex], -sign * weights[k]);
        }
    }
    meeting->normal *= (float)sign;
    meeting->obstacle = surface_of(contact, pair->vertex[mesh_first ? 0 : 3])->obstacle;
    meeting->slide = f4_from(v3_scale(v3_sub(end, point), 1 / contact->interval));
    meeting->arm = f4_from(v3_sub(point, contact->obstacles.items[meeting->obstacle].start[0]));
    return fray_cloth_meeting_add(contact, cluster, meeting);
}

// A vertex over an edge or a corner faces several triangles alike, and one will do. `recent` finds the last
// meeting of a vertex.
static void drop_repeat(Cluster *cluster, int vertex, int recent[RECENT]) {
    int last = cluster->meetings.count - 1, *slot = &recent[vertex % RECENT];
    Meeting *added = &cluster->meetings.items[last],
            *before = *slot >= 0 ? &cluster->meetings.items[*slot] : NULL;
    if (before && before->vertex[0] == vertex && before->obstacle == added->obstacle &&
        v3_dot(f4_vector(before->normal), f4_vector(added->normal)) > 0.995) {
        // The choice between equals mustn't hang on rounding, or the meeting would lose its memory.
        if (added->gap < before->gap - 0.002F * cluster->spacing) *before = *added;
        cluster->meetings.count--;
    } else {
        *slot = last;
    }
}

// Whether the cloth's point of a tangled pair is inside the mesh, so that the pair is the wrong way round.
static bool has_sunk(const Contact *contact, const FrayFeatures *pair, const double weights[4]) {
    if (!pair_has_mesh(contact, pair)) return false;
    Vec3 point = v3(0, 0, 0);
    for (int k = 0; k < 4; k++)
        if (pair->vertex[k] < contact->sheet_vertices)
            point = v3_madd(point, contact->start.items[pair->vertex[k]], fabs(weights[k]));
    return fray_cloth_mesh_buries(contact, surface_of(contact, max_int(pair->vertex[0], pair->vertex[3])),
                                  point);
}

static bool add_pair(const Contact *contact, Cluster *cluster, const FrayFeatures *pair, const FrayGaps *gaps,
                     int i, int recent[RECENT]) {
    const Surface *a = surface_of(contact, pair->vertex[0]), *b = surface_of(contact, pair->vertex[3]);
    double margin =
        contact->traits.items[pair->vertex[0]].margin + contact->traits.items[pair->vertex[3]].margin;
    double thickness = (a->radius + b->radius) * (pair->edges || !a->sheet ? EDGE_THICKNESS : 1),
           distance = gaps->distance[i];
    if (gaps->least[i] > thickness + margin || distance == 0) return true;
    Vec3 normal = gaps_vector(gaps->normal, i), across = gaps_vector(gaps->across, i);
    double s = gaps->s[i], t = gaps->t[i], cosine = v3_dot(normal, across);
    bool facing = pair->edges
                      ? max_of(fabs(s - 0.5), fabs(t - 0.5)) < 0.5 - EDGE_END && cosine > FACING
                      : cosine > FACING && square(distance) * (1 - square(cosine)) < square(0.5 * margin);
    double weights[4];
    features_weights(pair->edges, s, t, weights);
    if (facing && a == b) {
        double along = fray_cloth_hops_between(contact, pair, weights) * cluster->spacing;
        thickness = clamp_to(FOLD * along, pair_core(contact, pair), thickness);
        if (gaps->least[i] > thickness + margin) return true;
    }
    if (facing) {
        normal = across;
        distance *= cosine;
    } else {
        thickness = pair_core(contact, pair);
        // A plane at a slant would stop what is only sliding by.
        if (gaps->least[i] > thickness || distance > 2 * thickness) return true;
    }
    if (pair_is_tangled(contact, pair)) {
        if (!facing || !has_sunk(contact, pair, weights)) return true;
        normal = v3_neg(normal);
        distance = -distance;
    }
    if (gaps->least[i] < thickness)
        cluster->pace = (float)max_of(cluster->pace, gaps->travel[i] / cluster->spacing);

    Meeting meeting = {.normal = f4_from(normal),
                       .key = pair_key(pair),
                       .gap = (float)(distance - thickness),
                       .friction = (float)sqrt(a->friction * b->friction),
                       .obstacle = -1,
                       .count = 4};
    for (int k = 0; k < 4; k++) {
        meeting.vertex[k] = pair->vertex[k];
        meeting.weight[k] = (float)weights[k];
    }
    int before = cluster->meetings.count;
    if (!(a->sheet && b->sheet ? fray_cloth_meeting_add(contact, cluster, &meeting)
                               : add_with_mesh(contact, cluster, pair, weights, &meeting)))
        return false;
    if (cluster->meetings.count > before && facing && !pair->edges && a->sheet)
        drop_repeat(cluster, pair->vertex[0], recent);
    return true;
}

bool fray_cloth_repulsions_add(const Contact *contact, Cluster *cluster) {
    if (cluster->pairs.count == 0) return true;
    int recent[RECENT];
    memset(recent, -1, sizeof recent);
    for (int first = 0; first < cluster->pairs.count; first += FRAY_GAP_BATCH) {
        const FrayFeatures *pairs = cluster->pairs.items + first;
        int count = min_int(cluster->pairs.count - first, FRAY_GAP_BATCH);
        FrayGaps gaps;
        WIDE_CALL(fray_features_measure)(pairs, count, contact->start.items, contact->end.items, &gaps);
        for (int i = 0; i < count; i++)
            if (!add_pair(contact, cluster, &pairs[i], &gaps, i, recent)) return false;
    }
    return true;
}

bool fray_cloth_meeting_add(const Contact *contact, Cluster *cluster, Meeting *meeting) {
    if (meeting->obstacle >= 0 && is_held_by(contact, meeting->vertex, meeting->count,
                                             contact->obstacles.items[meeting->obstacle].part->body))
        return true;
    Vec3 move = v3(0, 0, 0);
    for (int k = 0; k < meeting->count; k++) {
        int vertex = meeting->vertex[k];
        move = v3_madd(move, v3_sub(contact->end.items[vertex], contact->start.items[vertex]),
                       meeting->weight[k]);
    }
    meeting->speed = (float)v3_dot(f4_vector(meeting->normal),
                                   v3_madd(f4_vector(meeting->slide), move, -1 / contact->interval));
    return array_push(cluster->meetings, *meeting);
}
