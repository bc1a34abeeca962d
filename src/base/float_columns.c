#include "base/float_columns.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LINE = 64, VALUE = sizeof(float) };

static char *column_of(const void *table, size_t offset) {
    char *column;
    memcpy((void *)&column, (const char *)table + offset, sizeof column);
    return column;
}

bool fray_float_columns_reserve(FrayFloatColumns *columns, void *table, size_t table_size, int wanted) {
    if (columns->memory && wanted <= columns->capacity) return true;
    int capacity =
        (wanted + (columns->memory ? wanted / 8 : 0) + FLOAT_BATCH - 1) / FLOAT_BATCH * FLOAT_BATCH;
    // An odd number of cache lines apart, the columns don't crowd the same cache sets.
    int stride = (capacity + 2 * FLOAT_BATCH) | FLOAT_BATCH;
    size_t bytes = (size_t)stride * VALUE;
    char *memory = calloc(bytes * (table_size / sizeof(char *)) + LINE, 1);
    if (!memory) return false;
    char *column = memory + (LINE - (uintptr_t)memory % LINE) % LINE + (size_t)FLOAT_BATCH * VALUE;
    for (size_t offset = 0; offset < table_size; offset += sizeof column, column += bytes) {
        if (columns->memory) memcpy(column, column_of(table, offset), (size_t)columns->capacity * VALUE);
        memcpy((char *)table + offset, (const void *)&column, sizeof column);
    }
    free(columns->memory);
    *columns = (FrayFloatColumns){memory, capacity, stride};
    return true;
}

void fray_float_columns_copy(const void *table, size_t table_size, int to, int from) {
    for (size_t offset = 0; offset < table_size; offset += sizeof(char *)) {
        char *column = column_of(table, offset);
        memcpy(column + (size_t)to * VALUE, column + (size_t)from * VALUE, VALUE);
    }
}
