// Growing arrays. They keep their memory when emptied, so a steady step allocates nothing.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#define ARRAY(Type)                                                                                          \
    struct {                                                                                                 \
        Type *items;                                                                                         \
        int count, capacity;                                                                                 \
    }

typedef ARRAY(int) IntArray;

#define COUNT_OF(table) ((int)(sizeof(table) / sizeof((table)[0])))

// `items` is the address of the array's pointer. New room is zeroed.
bool fray_array_grow(void *items, int *capacity, int wanted, size_t item_size);

// These three are false when memory runs out, and leave the array as it was.
#define array_reserve(array, wanted)                                                                         \
    ((wanted) <= (array).capacity ||                                                                         \
     fray_array_grow(&(array).items, &(array).capacity, (wanted), sizeof(__typeof__(*(array).items))))
#define array_resize(array, wanted) (array_reserve(array, wanted) && ((array).count = (wanted), true))
#define array_push(array, ...)                                                                               \
    (array_reserve(array, (array).count + 1) && ((array).items[(array).count++] = (__VA_ARGS__), true))

#define array_free(array) (free((array).items), (array).items = NULL, (array).count = (array).capacity = 0)

// Removes an item that is there, keeping the order of the others. It looks from the end.
#define array_remove(array, item)                                                                            \
    do {                                                                                                     \
        int at_ = --(array).count;                                                                           \
        while ((array).items[at_] != (item)) at_--;                                                          \
        for (; at_ < (array).count; at_++) (array).items[at_] = (array).items[at_ + 1];                      \
    } while (0)
