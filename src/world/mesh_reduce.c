// Of the many places where a fine mesh nearly touches, keeps those that some small motion would press first.
#include "world/mesh_pair.h"

enum { FEW = 8, MOST_LOADED = 64, MOST_FOR_A_PLACE = 3, MOST_CLUSTERS = 12, DIRECTIONS = 6 };

// The cosine between normals that count as one cluster.
static const double CLUSTER_COSINE = 0.9;

static const FrayTouch *touch_of(const FrayMeshMeeting *found) { return &found->meeting.touch; }

static int compare_gaps(const void *first, const void *second) {
    const FrayMeshMeeting *a = first, *b = second;
    double difference = touch_of(a)->gap - touch_of(b)->gap;
    return difference != 0 ? (difference > 0) - (difference < 0) : a->feature - b->feature;
}

// Neighbouring triangles find the same place on the edge between them, and the back of a thin wall its
// front's.
static bool is_repeat(const FrayMeshMeeting *kept, int count, const FrayMeshMeeting *found, double size) {
    for (int i = 0; i < count; i++) {
        Vec3 normal = touch_of(found)->normal,
             aside = v3_reject(v3_sub(touch_of(&kept[i])->on_a, touch_of(found)->on_a), normal);
        if (v3_dot(touch_of(&kept[i])->normal, normal) > 1 - 1e-8 &&
            v3_dot(aside, aside) < square(2e-4 * size))
            return true;
    }
    return false;
}

// Keeps the contact that a motion presses most: a tilt about the seed, which is `tilt` per metre, and a
// slide.
static void keep_first_pressed(FrayMeshWork *work, int cluster, Vec3 origin, Vec3 tilt, Vec3 slide) {
    FrayMeshMeeting *best = NULL;
    double least = INFINITY;
    for (FrayMeshMeeting *found = work->found.items; found < work->found.items + work->found.count; found++) {
        const FrayTouch *touch = touch_of(found);
        double gap = touch->gap + v3_dot(tilt, v3_sub(touch->on_a, origin)) + v3_dot(slide, touch->normal);
        if (found->feature == cluster && gap < least) least = gap, best = found;
    }
    if (best) best->kept = true;
}

static void keep_supports(FrayMeshWork *work, double size, double margin) {
    FrayMeshMeeting *found = work->found.items;
    int seeds[MOST_CLUSTERS], seed_count = 0;
    for (int i = 0; i < work->found.count; i++) {
        double best = seed_count < MOST_CLUSTERS ? CLUSTER_COSINE : -2;
        found[i].feature = seed_count;
        for (int k = 0; k < seed_count; k++) {
            double cosine = v3_dot(touch_of(&found[i])->normal, touch_of(&found[seeds[k]])->normal);
            if (cosine > best) best = cosine, found[i].feature = k;
        }
        found[i].kept = found[i].feature == seed_count && seed_count < MOST_CLUSTERS;
        if (found[i].kept) seeds[seed_count++] = i;
    }
    static const double shares[] = {0.003, 0.05, 0.5};
    for (int k = 0; k < seed_count; k++) {
        const FrayTouch *seed = touch_of(&found[seeds[k]]);
        // Askew, so that the choice never hangs on a tie between the corners of something square.
        Vec3 u = v3_unit_or(v3_reject(v3(0.83, 0.47, 0.29), seed->normal), v3_perpendicular(seed->normal));
        Vec3 v = v3_cross(seed->normal, u), none = v3(0, 0, 0);
        for (int i = 0; i < DIRECTIONS; i++) {
            Vec3 way =
                v3_madd(v3_scale(u, cos(2 * M_PI * i / DIRECTIONS)), v, sin(2 * M_PI * i / DIRECTIONS));
            for (int j = 0; j < COUNT_OF(shares); j++)
                keep_first_pressed(work, k, seed->on_a, v3_scale(way, shares[j] * margin / size), none);
            keep_first_pressed(work, k, seed->on_a, none, v3_scale(way, 0.25 * margin));
        }
    }
}

// Were the load to wander from contact to contact, each move would let go of some friction, and things would
// creep.
static void keep_loaded(FrayMeshWork *work, double margin) {
    for (int i = 0; i < min_int(work->loaded.count, MOST_LOADED); i++) {
        FrayMeshMeeting *best = NULL;
        double least = 0.25 * margin;
        for (FrayMeshMeeting *found = work->found.items; found < work->found.items + work->found.count;
             found++) {
            double distance = v3_distance(touch_of(found)->on_a, work->loaded.items[i]);
            if (distance < least) least = distance, best = found;
        }
        if (best) best->kept = true;
    }
}

void fray_mesh_reduce(FrayMeshWork *work, bool strand, double size, double margin) {
    FrayMeshMeeting *found = work->found.items;
    int count = work->found.count, kept = 0, taken[3] = {0};
    for (int i = 0; i < count; i++) found[i].feature = i, found[i].kept = true;
    if (count > 1) qsort(found, (size_t)count, sizeof *found, compare_gaps);
    if (count > FEW && !strand) {
        keep_supports(work, size, margin);
        keep_loaded(work, margin);
    }
    for (int i = 0; i < count; i++) {
        if (!found[i].kept || is_repeat(found, kept, &found[i], size)) continue;
        // A strand's contacts are known by their place, its middle or an end, and their rank there.
        double along = found[i].meeting.along[0];
        int place = along == 0 ? 1 : along == 1 ? 2 : 0;
        if (strand && taken[place] == MOST_FOR_A_PLACE) continue;
        found[i].feature = strand ? place + 3 * taken[place]++ : -1;
        found[kept++] = found[i];
    }
    work->found.count = kept;
}
