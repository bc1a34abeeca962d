// Splits the world into islands and lays out the sparse system for them.
#include "world/state.h"

static int root_of(int *parents, int block) {
    while (parents[block] != block) block = parents[block] = parents[parents[block]];
    return block;
}

// Numbers the connected sets of bodies in the order of their first blocks.
static bool find_islands(FrayWorld *world) {
    FrayIslands *islands = &world->islands;
    int block_count = world->system.block_count;
    if (!array_resize(islands->parents, block_count) || !array_resize(islands->island_of_block, block_count))
        return false;
    int *parents = islands->parents.items, count = 0;
    for (int i = 0; i < world->bodies.count; i++) {
        const FrayBody *body = world->bodies.items[i];
        for (int k = 0; k < body->block_count; k++) parents[body->first_block + k] = body->first_block;
    }
    for (int i = 0; i < islands->couplings.count; i++) {
        int a = root_of(parents, islands->couplings.items[i].a),
            b = root_of(parents, islands->couplings.items[i].b);
        parents[max_int(a, b)] = min_int(a, b);
    }
    for (int block = 0; block < block_count; block++) {
        int root = root_of(parents, block);
        islands->island_of_block.items[block] =
            root == block ? count++ : islands->island_of_block.items[root];
    }
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        body->island = body->block_count ? islands->island_of_block.items[body->first_block] : -1;
    }
    return array_resize(islands->list, count);
}

// The index and island of the i-th thing of a kind. The island is -1 for a thing that takes no part.
static int member_at(const FrayWorld *world, FrayMember kind, int i, int *island) {
    switch (kind) {
    case FRAY_MEMBER_BODY: *island = world->bodies.items[i]->island; return i;
    case FRAY_MEMBER_ANCHOR: *island = world->anchors.items[i]->body->island; return i;
    case FRAY_MEMBER_CONTACT: *island = world->collision.current.list.items[i].body[0]->island; return i;
    default:
        *island = world->islands.island_of_block.items[world->system.order.items[i]];
        return world->system.order.items[i];
    }
}

// A stable counting sort by island.
static bool sort_members(FrayWorld *world, FrayMember kind, int count) {
    FrayIslands *islands = &world->islands;
    if (!array_resize(islands->members[kind], count)) return false;
    int island, first = 0;
    for (int k = 0; k < islands->list.count; k++) islands->list.items[k].members[kind].count = 0;
    for (int i = 0; i < count; i++) {
        member_at(world, kind, i, &island);
        if (island >= 0) islands->list.items[island].members[kind].count++;
    }
    for (int k = 0; k < islands->list.count; k++) {
        FraySpan *span = &islands->list.items[k].members[kind];
        int size = span->count;
        *span = (FraySpan){first, 0};
        first += size;
    }
    for (int i = 0; i < count; i++) {
        int member = member_at(world, kind, i, &island);
        if (island < 0) continue;
        FraySpan *span = &islands->list.items[island].members[kind];
        islands->members[kind].items[span->first + span->count++] = member;
    }
    return true;
}

static bool same_pairs(const FrayPairArray *a, const FrayPairArray *b) {
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->items, b->items, (size_t)a->count * sizeof(FrayPair)) == 0);
}

// Completes the contacts' couplings with those of the bodies and anchors, and lays everything out anew.
static bool lay_out(FrayWorld *world) {
    FrayIslands *islands = &world->islands;
    FrayPairArray *pairs = &islands->couplings;
    if (!array_resize(islands->analyzed, pairs->count)) return false;
    for (int i = 0; i < pairs->count; i++) islands->analyzed.items[i] = pairs->items[i];
    for (int i = 0; i < world->bodies.count; i++) {
        const FrayBody *body = world->bodies.items[i];
        if (body->kind->couplings && !body->kind->couplings(body, pairs)) return false;
    }
    for (int i = 0; i < world->anchors.count; i++)
        if (!fray_anchor_couplings(world->anchors.items[i], pairs)) return false;
    islands->stale = false;
    return fray_system_analyze(&world->system, pairs) && find_islands(world) &&
           sort_members(world, FRAY_MEMBER_BODY, world->bodies.count) &&
           sort_members(world, FRAY_MEMBER_BLOCK, world->system.block_count) &&
           sort_members(world, FRAY_MEMBER_ANCHOR, world->anchors.count);
}

static bool has_room(const FraySystem *system, const FrayPairArray *pairs) {
    for (int i = 0; i < pairs->count; i++)
        if (!system_can_couple(system, pairs->items[i].a, pairs->items[i].b)) return false;
    return true;
}

bool fray_islands_build(FrayWorld *world, bool new_frame) {
    FrayIslands *islands = &world->islands;
    const FrayContactSet *contacts = &world->collision.current;
    islands->couplings.count = 0;
    for (int i = 0; i < contacts->list.count; i++)
        if (!fray_points_couplings(contacts->list.items[i].points, &islands->couplings)) return false;
    bool serves = !islands->stale && (same_pairs(&islands->couplings, &islands->analyzed) ||
                                      (!new_frame && has_room(&world->system, &islands->couplings)));
    if (!serves && !lay_out(world)) return false;
    return sort_members(world, FRAY_MEMBER_CONTACT, contacts->list.count);
}

void fray_islands_free(FrayIslands *islands) {
    array_free(islands->list);
    for (int kind = 0; kind < FRAY_MEMBER_COUNT; kind++) array_free(islands->members[kind]);
    array_free(islands->island_of_block);
    array_free(islands->parents);
    array_free(islands->couplings);
    array_free(islands->analyzed);
}
