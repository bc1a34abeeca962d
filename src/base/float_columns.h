// Structures of arrays of 32-bit values. As in columns.h, a table is a struct of pointers alone, here to
// floats or ints, so its declaration is the one list that drives allocation.
#pragma once

#include "base/vec.h"
#include <stddef.h>

// The most floats in a register. Kernels may read and write this many rows before 0 and after the last.
enum { FLOAT_BATCH = 16 };

// The memory behind a table. Zeroed, it is empty. Columns that are never written take up no real memory.
typedef struct FrayFloatColumns {
    void *memory;
    int capacity;
    int stride; // from one column to the next
} FrayFloatColumns;

// Makes room for `wanted` rows and points the table's columns at it. New rows are zero.
bool fray_float_columns_reserve(FrayFloatColumns *columns, void *table, size_t table_size, int wanted);
void fray_float_columns_copy(const void *table, size_t table_size, int to, int from);

static inline Vec3 floats_get(float *const columns[3], int i) {
    return v3(columns[0][i], columns[1][i], columns[2][i]);
}

static inline void floats_put(float *const columns[3], int i, Vec3 a) {
    columns[0][i] = (float)a.x;
    columns[1][i] = (float)a.y;
    columns[2][i] = (float)a.z;
}

static inline void floats_increase(float *const columns[3], int i, Vec3 a) {
    floats_put(columns, i, v3_add(floats_get(columns, i), a));
}
