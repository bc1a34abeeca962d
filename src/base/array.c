#include "base/array.h"

#include <limits.h>
#include <string.h>

bool fray_array_grow(void *items, int *capacity, int wanted, size_t item_size) {
    if (wanted > INT_MAX / 2) return false;
    int grown = *capacity + *capacity / 2 + 8;
    if (grown < wanted) grown = wanted;
    char *memory;
    memcpy(&memory, items, sizeof memory);
    memory = realloc(memory, (size_t)grown * item_size);
    if (!memory) return false;
    memset(memory + (size_t)*capacity * item_size, 0, (size_t)(grown - *capacity) * item_size);
    memcpy(items, &memory, sizeof memory);
    *capacity = grown;
    return true;
}
