#include "base/array.h"

#include <limits.h>
#include <string.h>

bool fray_array_grow(void *items, int *capacity, int wanted, size_t item_size) {
    if (wanted > INT_MAX / 2) return false;
    int grown = *capacity + *capacity / 2 + 8;
    if (grown < wanted) grown = wanted;
    // On a cache line's boundary, so that no vector in the array straddles two.
    size_t kept = (size_t)*capacity * item_size, size = ((size_t)grown * item_size + 63) / 64 * 64;
    char *old, *memory = aligned_alloc(64, size);
    if (!memory) return false;
    memcpy(&old, items, sizeof old);
    if (kept) memcpy(memory, old, kept);
    free(old);
    memset(memory + kept, 0, size - kept);
    memcpy(items, &memory, sizeof memory);
    *capacity = grown;
    return true;
}
