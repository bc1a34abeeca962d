// A hash table from well-mixed 64-bit keys to indices. Zeroed, it is empty.
#pragma once

#include "base/array.h"
#include <stdint.h>
#include <string.h>

typedef struct FrayKeyEntry {
    uint64_t key;
    int index_plus_one; // 0 in a free entry
} FrayKeyEntry;

typedef ARRAY(FrayKeyEntry) FrayKeyMap;

// Empties the map and makes room for `count` keys.
static inline bool key_map_reset(FrayKeyMap *map, int count) {
    int size = 16;
    while (size < 2 * count) size *= 2;
    if (!array_resize(*map, size)) return false;
    memset(map->items, 0, (size_t)size * sizeof(FrayKeyEntry));
    return true;
}

static inline FrayKeyEntry *key_map_entry(const FrayKeyMap *map, uint64_t key) {
    uint64_t mask = (uint64_t)map->count - 1, at = key & mask;
    while (map->items[at].index_plus_one && map->items[at].key != key) at = (at + 1) & mask;
    return &map->items[at];
}

// -1 for a key that isn't there.
static inline int key_map_find(const FrayKeyMap *map, uint64_t key) {
    return map->count ? key_map_entry(map, key)->index_plus_one - 1 : -1;
}

// Keeps the first index given for a key, and says whether this was it.
static inline bool key_map_add(FrayKeyMap *map, uint64_t key, int index) {
    FrayKeyEntry *entry = key_map_entry(map, key);
    if (entry->index_plus_one) return false;
    *entry = (FrayKeyEntry){key, index + 1};
    return true;
}
