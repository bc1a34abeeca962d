#include "base/columns.h"

#include "base/random.h"
#include <stdlib.h>
#include <string.h>

static double *column_of(const void *table, size_t offset) {
    double *column;
    memcpy(&column, (const char *)table + offset, sizeof column);
    return column;
}

bool fray_columns_reserve(FrayColumns *columns, void *table, size_t table_size, int wanted) {
    if (columns->memory && wanted <= columns->capacity) return true;
    int capacity = (wanted + wanted / 8 + 7) / 8 * 8;
    // An odd number of cache lines apart, the columns don't crowd the same cache sets.
    size_t stride = ((size_t)capacity + 2 * (size_t)COLUMN_PADDING) | 8;
    size_t bytes = stride * (table_size / sizeof(double *)) * sizeof(double);
    double *memory = aligned_alloc(64, bytes);
    if (!memory) return false;
    memset(memory, 0, bytes);
    double *column = memory + COLUMN_PADDING;
    for (size_t offset = 0; offset < table_size; offset += sizeof column, column += stride) {
        if (columns->count) memcpy(column, column_of(table, offset), (size_t)columns->count * sizeof(double));
        memcpy((char *)table + offset, &column, sizeof column);
    }
    free(columns->memory);
    columns->memory = memory;
    columns->capacity = capacity;
    return true;
}

void fray_columns_repeat(FrayColumns *columns, void *table, size_t table_size, int row) {
    for (size_t offset = 0; offset < table_size; offset += sizeof(double *)) {
        double *at = column_of(table, offset) + row;
        memmove(at + 1, at, (size_t)(columns->count - row) * sizeof(double));
    }
    columns->count++;
}

void fray_columns_remove(FrayColumns *columns, void *table, size_t table_size, int row) {
    columns->count--;
    for (size_t offset = 0; offset < table_size; offset += sizeof(double *)) {
        double *at = column_of(table, offset) + row;
        memmove(at, at + 1, (size_t)(columns->count - row) * sizeof(double));
    }
}

void fray_columns_copy(const void *to_table, int to, const void *from_table, int from, size_t table_size) {
    for (size_t offset = 0; offset < table_size; offset += sizeof(double *))
        column_of(to_table, offset)[to] = column_of(from_table, offset)[from];
}

void fray_columns_clear(const void *table, size_t table_size, int row) {
    for (size_t offset = 0; offset < table_size; offset += sizeof(double *))
        column_of(table, offset)[row] = 0;
}

uint64_t fray_columns_hash(uint64_t hash, const void *table, size_t table_size, int count) {
    for (size_t offset = 0; offset < table_size; offset += sizeof(double *))
        hash = fray_hash_bytes(hash, column_of(table, offset), (size_t)count * sizeof(double));
    return hash;
}
