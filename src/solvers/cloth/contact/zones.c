// Rigid impact zones (Provot 1997; Selle 6.3), the fail-safe. Vertices that keep colliding move as one body,
// whose straight-line motion is affine and so can't cross itself.
//
// Rounding the ends to floats can still make it. Then the zone only translates, and failing that it stays
// where it was, which is exact. Zones only grow or go up a level, so the rounds come to an end.
#include "solvers/cloth/contact/state.h"

enum { RIGID, TRANSLATING, STILL };
// A pinned vertex counts as this heavy, in kg, so that a zone follows its pins as far as they agree.
static const double PIN_MASS = 1e3;

static int root_of(ZoneMember *members, int index) {
    while (members[index].parent != index)
        index = members[index].parent = members[members[index].parent].parent;
    return index;
}

static bool join(Contact *contact, const FrayFeatures *pair, int round) {
    int roots[4];
    for (int k = 0; k < 4; k++) {
        int vertex = pair->vertex[k], count = contact->zones.count;
        if (contact->zone_of.items[vertex] == 0) {
            if (!array_push(contact->zones, (ZoneMember){.vertex = vertex, .parent = count})) return false;
            contact->zone_of.items[vertex] = count + 1;
        }
        roots[k] = root_of(contact->zones.items, contact->zone_of.items[vertex] - 1);
    }
    ZoneMember *members = contact->zones.items, *root = &members[roots[0]];
    bool within = roots[0] == roots[1] && roots[0] == roots[2] && roots[0] == roots[3];
    if (within && root->changed == round) return true;
    if (within && root->level == STILL) {
        // They were already touching at the start, so they are a tangle.
        contact->unsure = true;
        return true;
    }
    for (int k = 1; k < 4; k++) members[roots[k]].parent = roots[0];
    root->level = within ? root->level + 1 : RIGID;
    root->changed = round;
    return true;
}

// Sums over a zone, about its root's vertex. Motions are the move over the interval, and the velocity.
typedef struct Zone {
    double mass;
    Vec3 center, mean[2], turn[2];
    Mat3 inertia;
} Zone;

static double mass_of(const Contact *contact, int vertex) {
    const Surface *surface = surface_of(contact, vertex);
    double inverse_mass = surface->sheet->inverse_mass[vertex - surface->first_vertex];
    return inverse_mass > 0 ? 1 / inverse_mass : PIN_MASS;
}

static Mat3 add_point_inertia(Mat3 inertia, Vec3 arm, double mass) {
    return m3_madd(m3_madd(inertia, m3_diagonal(v3_dot(arm, arm)), mass), m3_outer(arm, arm), -mass);
}

// Points in a line or in one place have a singular inertia. Their angular momentum has no part along its null
// space, so the pseudo-inverse is the limit of (inertia + epsilon)^-1.
static Vec3 pseudo_solve(Mat3 inertia, Vec3 momentum) {
    double trace = inertia.row[0].x + inertia.row[1].y + inertia.row[2].z;
    if (trace < 1e-100) return v3(0, 0, 0);
    return m3_apply(m3_inverse(m3_madd(m3_diagonal(1e-7), inertia, 1 / trace)),
                    v3_scale(momentum, 1 / trace));
}

static void add_member(const Contact *contact, Zone *zone, int vertex, Vec3 origin, int pass) {
    double mass = mass_of(contact, vertex);
    Vec3 arm = v3_sub(contact->start.items[vertex], origin);
    Vec3 motions[2] = {v3_sub(contact->end.items[vertex], contact->start.items[vertex]),
                       velocity_of(contact, vertex)};
    if (pass == 0) {
        zone->mass += mass;
        zone->center = v3_lerp(zone->center, arm, mass / zone->mass);
        for (int k = 0; k < 2; k++) zone->mean[k] = v3_lerp(zone->mean[k], motions[k], mass / zone->mass);
        return;
    }
    arm = v3_sub(arm, zone->center);
    zone->inertia = add_point_inertia(zone->inertia, arm, mass);
    for (int k = 0; k < 2; k++)
        zone->turn[k] = v3_madd(zone->turn[k], v3_cross(arm, v3_sub(motions[k], zone->mean[k])), mass);
}

static void move_member(Contact *contact, const Zone *zone, int vertex, Vec3 origin, int level) {
    Vec3 start = contact->start.items[vertex], arm = v3_sub(v3_sub(start, origin), zone->center);
    Vec3 end = level == STILL ? start : v3_add(start, zone->mean[0]), velocity = zone->mean[1];
    if (level == RIGID) {
        end = v3_add(end, v3_sub(quat_rotate(quat_exp(zone->turn[0]), arm), arm));
        velocity = v3_add(velocity, v3_cross(zone->turn[1], arm));
    }
    set_end(contact, vertex, end);
    if (mass_of(contact, vertex) != PIN_MASS) set_velocity(contact, vertex, velocity);
}

bool fray_cloth_zones_merge(Contact *contact, int first, int round) {
    for (int i = first; i < contact->hits.count; i++)
        if (!join(contact, &contact->hits.items[i].pair, round)) return false;
    ZoneMember *members = contact->zones.items;
    Zone *zones = calloc((size_t)contact->zones.count, sizeof(Zone));
    if (!zones) return false;
    for (int pass = 0; pass < 4; pass++)
        for (int i = 0; i < contact->zones.count; i++) {
            int root = root_of(members, i);
            if (members[root].changed != round) continue;
            Vec3 origin = contact->start.items[members[root].vertex];
            if (pass < 2) add_member(contact, &zones[root], members[i].vertex, origin, pass);
            for (int k = 0; pass == 2 && i == root && k < 2; k++)
                zones[i].turn[k] = pseudo_solve(zones[i].inertia, zones[i].turn[k]);
            if (pass == 3) move_member(contact, &zones[root], members[i].vertex, origin, members[root].level);
        }
    free(zones);
    return true;
}

void fray_cloth_zones_clear(Contact *contact) {
    for (int i = 0; i < contact->zones.count; i++) contact->zone_of.items[contact->zones.items[i].vertex] = 0;
    contact->zones.count = 0;
}
