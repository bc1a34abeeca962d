// Named, typed fields. One function lists a thing's fields, and that list saves, loads and hashes it.
//
// A field's name is part of the snapshot format, so it stays when the struct changes. Loading skips fields
// that nobody asks for, and leaves a value alone when its field is absent. After a failure every call does
// nothing and every count is 0, so a list needs to check only before it uses what it has loaded.
#pragma once

#include "base/array.h"
#include "base/block.h"
#include "base/columns.h"
#include "base/error.h"

typedef struct FrayArchive FrayArchive;

// These numbers are stored. Either kind of real number loads as the other, and so do the integers.
typedef enum FrayFieldType {
    FRAY_FIELD_GROUP = 0,
    FRAY_FIELD_BYTE = 1,
    FRAY_FIELD_FLAG = 2,
    FRAY_FIELD_INT32 = 3,
    FRAY_FIELD_UINT32 = 4,
    FRAY_FIELD_INT64 = 5,
    FRAY_FIELD_UINT64 = 6,
    FRAY_FIELD_FLOAT = 7,
    FRAY_FIELD_DOUBLE = 8,
} FrayFieldType;

// `count` items that lie `stride` bytes apart, each `size` bytes of values of one type.
typedef struct FrayArchiveField {
    FrayFieldType type;
    void *first;
    size_t size, stride;
    int count;
} FrayArchiveField;

bool fray_archive_loading(const FrayArchive *archive);
bool fray_archive_ok(const FrayArchive *archive);
// Fails with "PATH.`problem`" unless `condition` holds. Returns whether all is still well.
bool fray_archive_require(FrayArchive *archive, bool condition, const char *problem);
// The same for the outcome of an allocation.
bool fray_archive_allocated(FrayArchive *archive, bool allocated);

// Groups nest. An absent one loads as empty, and `enter` is then false; `leave` is due either way.
bool fray_archive_enter(FrayArchive *archive, const char *name);
bool fray_archive_enter_item(FrayArchive *archive, int index);
void fray_archive_leave(FrayArchive *archive);

// True if the field was saved or found. Loading refuses another length, and NaN.
bool fray_archive_field(FrayArchive *archive, const char *name, FrayArchiveField field);

// The type of the values in a number, a vector, a pose, a matrix or an array of numbers.
#define ARCHIVE_TYPE(value)                                                                                  \
    _Generic((value),                                                                                        \
        uint8_t: FRAY_FIELD_BYTE,                                                                            \
        uint8_t *: FRAY_FIELD_BYTE,                                                                          \
        bool: FRAY_FIELD_FLAG,                                                                               \
        bool *: FRAY_FIELD_FLAG,                                                                             \
        int: FRAY_FIELD_INT32,                                                                               \
        int *: FRAY_FIELD_INT32,                                                                             \
        uint32_t: FRAY_FIELD_UINT32,                                                                         \
        int64_t: FRAY_FIELD_INT64,                                                                           \
        uint64_t: FRAY_FIELD_UINT64,                                                                         \
        float: FRAY_FIELD_FLOAT,                                                                             \
        float *: FRAY_FIELD_FLOAT,                                                                           \
        double: FRAY_FIELD_DOUBLE,                                                                           \
        double *: FRAY_FIELD_DOUBLE,                                                                         \
        Vec3: FRAY_FIELD_DOUBLE,                                                                             \
        Vec3 *: FRAY_FIELD_DOUBLE,                                                                           \
        Quat: FRAY_FIELD_DOUBLE,                                                                             \
        Quad: FRAY_FIELD_DOUBLE,                                                                             \
        Pose: FRAY_FIELD_DOUBLE,                                                                             \
        Mat3: FRAY_FIELD_DOUBLE,                                                                             \
        Bounds: FRAY_FIELD_DOUBLE)

#define ARCHIVE_FIELD(first, stride, count)                                                                  \
    ((FrayArchiveField){ARCHIVE_TYPE(first), &(first), sizeof(first), (stride), (count)})

// One value, a plain array, and one member of each struct in an array.
#define archive_value(archive, name, value) fray_archive_field(archive, name, ARCHIVE_FIELD(value, 0, 1))
#define archive_values(archive, name, items, count)                                                          \
    ((count) > 0 ? (void)fray_archive_field(archive, name, ARCHIVE_FIELD(*(items), sizeof *(items), count))  \
                 : (void)0)
#define archive_members(archive, name, items, count, member)                                                 \
    ((count) > 0                                                                                             \
         ? (void)fray_archive_field(archive, name, ARCHIVE_FIELD((items)->member, sizeof *(items), count))   \
         : (void)0)

// Ints that must lie in [least, limit), present or not.
void fray_archive_bounded(FrayArchive *archive, const char *name, FrayArchiveField field, int least,
                          int limit);
#define archive_index(archive, name, value, least, limit)                                                    \
    fray_archive_bounded(archive, name, ARCHIVE_FIELD(value, 0, 1), least, limit)
#define archive_indices(archive, name, items, count, least, limit)                                           \
    ((count) > 0 ? fray_archive_bounded(archive, name, ARCHIVE_FIELD(*(items), sizeof *(items), count),      \
                                        least, limit)                                                        \
                 : (void)0)
#define archive_member_indices(archive, name, items, count, member, least, limit)                            \
    ((count) > 0 ? fray_archive_bounded(                                                                     \
                       archive, name, ARCHIVE_FIELD((items)->member, sizeof *(items), count), least, limit)  \
                 : (void)0)

// Saves `count` and returns it, or returns the one loaded. That is never more than the bytes of the present
// group, so a file can't ask for memory out of proportion to its size.
int fray_archive_count(FrayArchive *archive, const char *name, int count);
// Lists the length of an ARRAY, which loading fills with zeroed items. Its members are for the caller to
// list.
#define archive_length(archive, name, array)                                                                 \
    do {                                                                                                     \
        int length_ = fray_archive_count(archive, name, (array).count);                                      \
        if (fray_archive_loading(archive)) fray_archive_allocated(archive, array_resize(array, length_));    \
    } while (0)

// An enum, stored as its word: `value = fray_archive_choice(..., value, words)`. `words` ends in NULL.
int fray_archive_choice(FrayArchive *archive, const char *name, int value, const char *const *words);
void fray_archive_text(FrayArchive *archive, const char *name, char *text, size_t room);
// Saves `bytes`, or returns the loaded ones where they lie in the archive. *size is 0 if there are none.
const void *fray_archive_bytes(FrayArchive *archive, const char *name, const void *bytes, size_t *size);

void fray_archive_vec3_column(FrayArchive *archive, const char *name, Vec3Column column, int count);
void fray_archive_quat_column(FrayArchive *archive, const char *name, QuatColumn column, int count);

// The rest is for those who begin and end archives.

typedef enum FrayArchiveMode { FRAY_ARCHIVE_SAVE, FRAY_ARCHIVE_LOAD, FRAY_ARCHIVE_HASH } FrayArchiveMode;

enum { FRAY_ARCHIVE_DEPTH = 16, FRAY_ARCHIVE_NAME = 48 };

typedef struct FrayArchiveGroup {
    char name[FRAY_ARCHIVE_NAME];
    size_t start, end; // of its fields
    size_t next;       // where the search for a field begins
} FrayArchiveGroup;

struct FrayArchive {
    FrayArchiveMode mode;
    uint8_t *saved; // to be freed
    const uint8_t *source;
    size_t size, capacity;
    uint64_t hash;
    int depth;
    FrayArchiveGroup groups[FRAY_ARCHIVE_DEPTH];
    void *context; // the owner's
    bool failed;
    FrayError *error; // may be NULL
};

FrayArchive fray_archive_for_saving(FrayError *error);
FrayArchive fray_archive_for_loading(const void *bytes, size_t size, FrayError *error);
FrayArchive fray_archive_for_hashing(uint64_t hash);
