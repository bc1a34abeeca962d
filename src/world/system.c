// The layout of the sparse system: a minimum-degree order of elimination and the fill that it causes.
#include "world/system.h"

#include <string.h>

bool fray_system_resize(FraySystem *system, int block_count) {
    system->block_count = block_count;
    return array_resize(system->move, block_count) && array_resize(system->delta, block_count) &&
           array_resize(system->coasting, block_count) && array_resize(system->checked, block_count) &&
           array_resize(system->leeway, block_count) && array_resize(system->diagonal, block_count) &&
           array_resize(system->rows, block_count) && array_resize(system->order, block_count) &&
           array_resize(system->graph, block_count) && array_resize(system->buckets, block_count);
}

void fray_system_free(FraySystem *system) {
    array_free(system->move);
    array_free(system->delta);
    array_free(system->coasting);
    array_free(system->checked);
    array_free(system->leeway);
    array_free(system->diagonal);
    array_free(system->rows);
    array_free(system->columns);
    array_free(system->upper);
    array_free(system->order);
    array_free(system->graph);
    array_free(system->pool);
    array_free(system->buckets);
}

void fray_system_clear(FraySystem *system, const int *blocks, int count) {
    for (int i = 0; i < count; i++) {
        FrayRow row = system->rows.items[blocks[i]];
        system->delta.items[blocks[i]] = (Quad){0};
        system->diagonal.items[blocks[i]] = (Block){0};
        for (int entry = row.first; entry < row.first + row.count; entry++)
            system->upper.items[entry] = (Block){0};
    }
}

static bool make_room(FraySystem *system, FrayGraphNode *node, int wanted) {
    if (wanted <= node->capacity) return true;
    int first = system->pool.count;
    if (!array_resize(system->pool, first + 2 * wanted + 6)) return false;
    for (int i = 0; i < node->count; i++) system->pool.items[first + i] = system->pool.items[node->first + i];
    node->first = first;
    node->capacity = system->pool.count - first;
    return true;
}

static bool add_neighbor(FraySystem *system, int block, int neighbor) {
    FrayGraphNode *node = &system->graph.items[block];
    for (int i = 0; i < node->count; i++)
        if (system->pool.items[node->first + i] == neighbor) return true;
    if (!make_room(system, node, node->count + 1)) return false;
    system->pool.items[node->first + node->count++] = neighbor;
    return true;
}

static void enter_bucket(FraySystem *system, int block) {
    FrayGraphNode *node = &system->graph.items[block];
    node->previous = -1;
    node->next = system->buckets.items[node->count];
    if (node->next >= 0) system->graph.items[node->next].previous = block;
    system->buckets.items[node->count] = block;
}

static void leave_bucket(FraySystem *system, int block) {
    const FrayGraphNode *node = &system->graph.items[block];
    if (node->next >= 0) system->graph.items[node->next].previous = node->previous;
    if (node->previous >= 0)
        system->graph.items[node->previous].next = node->next;
    else
        system->buckets.items[node->count] = node->next;
}

// Eliminating a block couples all its neighbours to each other. They carry its number as their mark.
static bool absorb(FraySystem *system, int block, int eliminated, const int *clique, int clique_size) {
    FrayGraphNode *node = &system->graph.items[block];
    leave_bucket(system, block);
    int *neighbors = system->pool.items + node->first, kept = 0;
    for (int i = 0; i < node->count; i++) {
        neighbors[kept] = neighbors[i];
        kept += system->graph.items[neighbors[i]].mark != eliminated;
    }
    node->count = kept;
    if (!make_room(system, node, kept + clique_size)) return false;
    for (int i = 0; i < clique_size; i++)
        if (clique[i] != block) system->pool.items[node->first + node->count++] = clique[i];
    enter_bucket(system, block);
    return true;
}

static bool eliminate(FraySystem *system, int block, int rank) {
    FrayGraphNode *node = &system->graph.items[block];
    FrayRow row = {system->columns.count, node->count, rank};
    leave_bucket(system, block);
    system->rows.items[block] = row;
    system->order.items[rank] = block;
    if (row.count == 0) return true;
    if (!array_resize(system->columns, row.first + row.count)) return false;
    int *clique = system->columns.items + row.first;
    node->mark = block;
    for (int i = 0; i < row.count; i++) {
        clique[i] = system->pool.items[node->first + i];
        system->graph.items[clique[i]].mark = block;
    }
    for (int i = 0; i < row.count; i++)
        if (!absorb(system, clique[i], block, clique, row.count)) return false;
    return true;
}

static void sort_row(FraySystem *system, FrayRow row) {
    const FrayRow *rows = system->rows.items;
    int *columns = system->columns.items;
    for (int i = row.first + 1; i < row.first + row.count; i++) {
        int column = columns[i], at = i;
        for (; at > row.first && rows[columns[at - 1]].rank > rows[column].rank; at--)
            columns[at] = columns[at - 1];
        columns[at] = column;
    }
}

bool fray_system_analyze(FraySystem *system, const FrayPairArray *couplings) {
    int count = system->block_count;
    system->pool.count = system->columns.count = 0;
    for (int block = 0; block < count; block++) {
        system->graph.items[block] = (FrayGraphNode){.mark = -1};
        system->buckets.items[block] = -1;
    }
    for (int i = 0; i < couplings->count; i++) {
        FrayPair pair = couplings->items[i];
        if (pair.a != pair.b &&
            !(add_neighbor(system, pair.a, pair.b) && add_neighbor(system, pair.b, pair.a)))
            return false;
    }
    for (int block = count - 1; block >= 0; block--) enter_bucket(system, block);
    for (int rank = 0, degree = 0; rank < count; rank++) {
        while (system->buckets.items[degree] < 0) degree++;
        if (!eliminate(system, system->buckets.items[degree], rank)) return false;
        degree = max_int(degree - 1, 0);
    }
    for (int block = 0; block < count; block++) sort_row(system, system->rows.items[block]);
    return array_resize(system->upper, system->columns.count);
}
