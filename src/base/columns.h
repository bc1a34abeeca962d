// Structures of arrays. A table is a struct made of `double *` alone, so its declaration is the one list
// that drives allocation, insertion and hashing.
#pragma once

#include "base/vec.h"
#include <stddef.h>
#include <stdint.h>

typedef struct Vec3Column {
    double *x, *y, *z;
} Vec3Column;

typedef struct QuatColumn {
    Vec3Column v;
    double *w;
} QuatColumn;

// Symmetric 3 x 3 matrices; `off` holds yz, zx and xy.
typedef struct SymColumn {
    Vec3Column diagonal, off;
} SymColumn;

// Rows before 0 and after the last that kernels may read and write.
enum { COLUMN_PADDING = 8 };

// The memory behind a table. Zeroed, it is empty.
typedef struct FrayColumns {
    double *memory;
    int count, capacity;
} FrayColumns;

// Makes room for `wanted` rows and points the table's columns at it. New rows are zero.
bool fray_columns_reserve(FrayColumns *columns, void *table, size_t table_size, int wanted);
// Repeats a row, moving the later ones up. There must be room.
void fray_columns_repeat(FrayColumns *columns, void *table, size_t table_size, int row);
// Removes a row, moving the later ones down.
void fray_columns_remove(FrayColumns *columns, void *table, size_t table_size, int row);
// Copies one row between two tables of the same type, or within one.
void fray_columns_copy(const void *to_table, int to, const void *from_table, int from, size_t table_size);
void fray_columns_clear(const void *table, size_t table_size, int row);
uint64_t fray_columns_hash(uint64_t hash, const void *table, size_t table_size, int count);

static inline Vec3 v3_get(Vec3Column c, int i) { return v3(c.x[i], c.y[i], c.z[i]); }
static inline Quat quat_get(QuatColumn c, int i) { return quat_from(v3_get(c.v, i), c.w[i]); }

static inline void v3_put(Vec3Column c, int i, Vec3 a) {
    c.x[i] = a.x;
    c.y[i] = a.y;
    c.z[i] = a.z;
}

static inline void v3_increase(Vec3Column c, int i, Vec3 a) { v3_put(c, i, v3_add(v3_get(c, i), a)); }

static inline void quat_put(QuatColumn c, int i, Quat q) {
    v3_put(c.v, i, quat_vector(q));
    c.w[i] = q.w;
}

static inline Mat3 sym_get(SymColumn c, int i) {
    Vec3 d = v3_get(c.diagonal, i), off = v3_get(c.off, i);
    return (Mat3){{{d.x, off.z, off.y}, {off.z, d.y, off.x}, {off.y, off.x, d.z}}};
}
