// The outer collision loop (Selle 6.2). Each turn of it is an interval of several inner substeps: find what
// may touch, let the sheets advance against that, then sweep for what was missed.
#include "solvers/cloth/contact/state.h"

// The longest and shortest intervals, in seconds.
static const double LONGEST = 1.0 / 200, SHORTEST = 1.0 / 4000;
// An interval is sized so that things slide this many spacings over the cloth, and sized again beyond the
// second.
static const double PACE = 1.5, MOST_PACE = 2.5;

// Cloth whose velocity changes by this much in an interval, in m/s, has blown up.
static const double BLOW_UP_SPEED = 2000;

Contact *fray_cloth_contact_create(void) {
    Contact *contact = calloc(1, sizeof(Contact));
    if (contact) contact->longest = LONGEST;
    return contact;
}

static void free_inner(Inner *inner) {
    array_free(inner->nodes);
    array_free(inner->vertices);
    array_free(inner->node_of);
    array_free(inner->touches);
    array_free(inner->levers);
    array_free(inner->tethers);
    array_free(inner->blocks);
    array_free(inner->moves);
    array_free(inner->rates);
    array_free(inner->scratch);
    array_free(inner->memories);
    array_free(inner->remembered);
}

void fray_cloth_contact_destroy(Contact *contact) {
    if (!contact) return;
    fray_cloth_clusters_clear(contact);
    free_inner(&contact->inner);
    fray_cloth_kept_free(contact->kept);
    for (int i = 0; i < contact->found.capacity; i++) array_free(contact->found.items[i]);
    void *arrays[] = {contact->surfaces.items,       contact->start.items,   contact->end.items,
                      contact->from.items,           contact->to.items,      contact->traits.items,
                      contact->marks.items,          contact->hops.items,    contact->clusters.items,
                      contact->blocks.items,         contact->members.items, contact->neighbors.items,
                      contact->partners.items,       contact->boxes.items,   contact->overlaps.items,
                      contact->obstacles.items,      contact->bounded.items, contact->unbounded.items,
                      contact->obstacle_boxes.items, contact->hits.items,    contact->found.items,
                      contact->zones.items,          contact->zone_of.items, contact->guarded.items,
                      contact->touching.items};
    for (int i = 0; i < COUNT_OF(arrays); i++) free(arrays[i]);
    fray_bvh_free(&contact->tree);
    fray_bvh_free(&contact->obstacle_tree);
    free(contact);
}

FrayClothContactStats fray_cloth_contact_stats(const Contact *contact) { return contact->stats; }

static void guess_ends(Contact *contact) {
    Vec3 sum = v3(0, 0, 0);
    for (int s = 0; s < contact->sheet_surfaces; s++) {
        const Surface *surface = &contact->surfaces.items[s];
        float *const *velocity = surface->sheet->velocity;
        for (int i = 0, vertex = surface->first_vertex; i < surface->vertex_count; i++, vertex++) {
            Vec3 heading = v3(velocity[0][i], velocity[1][i], velocity[2][i]);
            contact->end.items[vertex] = v3_madd(contact->start.items[vertex], heading, contact->interval);
            sum = v3_add(sum, heading);
        }
    }
    contact->drift = v3_scale(sum, 1.0 / contact->sheet_vertices);
}

// Reads where the inner substeps left the sheets. False if that is no place to search.
static bool read_ends(Contact *contact) {
    bool sane = true;
    for (int s = 0; s < contact->sheet_surfaces; s++) {
        const Surface *surface = &contact->surfaces.items[s];
        for (int i = 0, vertex = surface->first_vertex; i < surface->vertex_count; i++, vertex++) {
            Vec3 end = sheet_position(surface->sheet, i), error = v3_sub(end, contact->end.items[vertex]);
            bool astray =
                v3_dot(error, error) > square(OBSTACLE_MARGINS * contact->traits.items[vertex].margin);
            contact->marks.items[vertex] =
                (contact->marks.items[vertex] & MARK_ANY_TANGLE) | (astray ? MARK_ASTRAY : 0);
            contact->end.items[vertex] = end;
            sane &= v3_dot(error, error) < square(BLOW_UP_SPEED * contact->interval + 1);
        }
    }
    return sane;
}

static bool find_meetings(Contact *contact, double *pace) {
    guess_ends(contact);
    if (!fray_cloth_obstacles_place(contact, false)) return false;
    bool unsure = contact->fresh = contact->unsure;
    contact->unsure = false;
    if (contact->paired) {
        if (!fray_cloth_pairs_update(contact, true)) return false;
        fray_cloth_tangles_update(contact, unsure);
    }
    int failed = 0;
    double most = 0;
#pragma omp parallel reduction(|                                                                             \
                               : failed) reduction(max                                                       \
                                                   : most) num_threads(threads_for(contact->sheet_clusters))
    {
        IntArray found = {0};
#pragma omp for schedule(dynamic, 8)
        for (int c = 0; c < contact->sheet_clusters; c++) {
            Cluster *cluster = &contact->clusters.items[c];
            cluster->meetings.count = 0;
            cluster->pace = 0;
            failed |= !fray_cloth_repulsions_add(contact, cluster) ||
                      !fray_cloth_mesh_ease_out(contact, cluster) ||
                      !fray_cloth_obstacles_meet(contact, cluster, &found);
            if (cluster->meetings.count == 0) array_free(cluster->meetings);
            most = max_of(most, cluster->pace);
        }
        array_free(found);
    }
    if (unsure) fray_cloth_burials_warn(contact);
    *pace = most;
    return !failed;
}

// Cuts what is left of the substep into equal intervals, and returns the inner substeps of the first.
static int size_interval(Contact *contact, int left) {
    int most = max_int((int)(contact->longest / contact->h), 1), intervals = (left + most - 1) / most;
    int count = (left + intervals - 1) / intervals;
    contact->interval = count * contact->h;
    return count;
}

// Returns the count of inner substeps, or 0 when memory runs out.
static int begin_interval(Contact *contact, int left) {
    fray_cloth_sheets_read(contact, contact->start.items);
    for (int count = size_interval(contact, left);;) {
        double pace;
        if (!find_meetings(contact, &pace)) return 0;
        contact->longest = clamp_to(contact->interval * PACE / (pace + 1e-9), SHORTEST,
                                    min_of(2 * contact->longest, LONGEST));
        int fewer = pace > MOST_PACE ? size_interval(contact, left) : count;
        if (fewer >= count) {
            contact->interval = count * contact->h;
            return fray_cloth_touches_begin(contact) ? count : 0;
        }
        count = fewer;
    }
}

static void advance_freely(Contact *contact, int first) {
    const FrayClothStep *step = contact->step;
    contact->inner.touches.count = contact->inner.blocks.count = 0;
    if (first < step->inner_count) step->advance(step->context, first, step->inner_count - first);
}

bool fray_cloth_contact_step(Contact *contact, const FrayClothStep *step) {
    contact->step = step;
    contact->h = contact->interval = step->step->h / step->inner_count;
    contact->time = 0;
    for (int block = 0; block < step->step->system->block_count; block++)
        step->yields[block].impulse = step->yields[block].shift = step->yields[block].kick = v3(0, 0, 0);
    if (!fray_cloth_surfaces_update(contact)) return false;
    int done = 0;
    bool busy = contact->sheet_clusters > 0 && (contact->paired || step->part_count > 0);
    while (busy && done < step->inner_count) {
        contact->time = done * contact->h;
        int count = begin_interval(contact, step->inner_count - done);
        if (count == 0) return false;
        step->advance(step->context, done, count);
        done += count;
        contact->stats.intervals++;
        // A sheet that has blown up is for its own solver to report.
        if (!read_ends(contact)) break;
        if (!fray_cloth_touches_end(contact) || !fray_cloth_events_report(contact) ||
            !fray_cloth_obstacles_place(contact, true) || !fray_cloth_resolve(contact))
            return false;
    }
    advance_freely(contact, done);
    return true;
}
