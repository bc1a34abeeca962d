// A field is its name's length (1 byte), its name, its type (1 byte), its values' length in bytes (8) and the
// values. Everything is little-endian. A group's values are fields.
#include "base/archive.h"

#include "base/random.h"
#include <limits.h>
#include <stdio.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "values are copied as they lie in memory");

static const size_t WIDTHS[] = {[FRAY_FIELD_GROUP] = 1,  [FRAY_FIELD_BYTE] = 1,   [FRAY_FIELD_FLAG] = 1,
                                [FRAY_FIELD_INT32] = 4,  [FRAY_FIELD_UINT32] = 4, [FRAY_FIELD_INT64] = 8,
                                [FRAY_FIELD_UINT64] = 8, [FRAY_FIELD_FLOAT] = 4,  [FRAY_FIELD_DOUBLE] = 8};

typedef struct Stored {
    int type;
    size_t start, size;
} Stored;

FrayArchive fray_archive_for_saving(FrayError *error) { return (FrayArchive){.error = error}; }

FrayArchive fray_archive_for_loading(const void *bytes, size_t size, FrayError *error) {
    return (FrayArchive){
        .mode = FRAY_ARCHIVE_LOAD, .source = bytes, .size = size, .groups[0].end = size, .error = error};
}

FrayArchive fray_archive_for_hashing(uint64_t hash) {
    return (FrayArchive){.mode = FRAY_ARCHIVE_HASH, .hash = hash};
}

bool fray_archive_loading(const FrayArchive *archive) { return archive->mode == FRAY_ARCHIVE_LOAD; }
bool fray_archive_ok(const FrayArchive *archive) { return !archive->failed; }

static bool refuse(FrayArchive *archive, const char *name, const char *problem) {
    if (archive->failed) return false;
    char path[FRAY_ARCHIVE_DEPTH * FRAY_ARCHIVE_NAME] = "";
    size_t length = 0;
    for (int i = 1; i <= archive->depth; i++)
        length += (size_t)snprintf(path + length, sizeof path - length, "%s.", archive->groups[i].name);
    archive->failed = true;
    return fray_fail(archive->error, FRAY_ERROR_INPUT, "%s%s%s%s", path, name, *name ? " " : "", problem);
}

bool fray_archive_require(FrayArchive *archive, bool condition, const char *problem) {
    return condition ? !archive->failed : refuse(archive, "", problem);
}

bool fray_archive_allocated(FrayArchive *archive, bool allocated) {
    if (!allocated && !archive->failed) archive->failed = !fray_out_of_memory(archive->error);
    return !archive->failed;
}

// Writes a field's head, and returns the room for its values, or NULL.
static uint8_t *append(FrayArchive *archive, const char *name, FrayFieldType type, uint64_t size) {
    size_t length = strlen(name), needed = archive->size + length + 2 + sizeof size + size;
    if (needed > archive->capacity) {
        uint8_t *grown = realloc(archive->saved, 2 * needed);
        if (!grown) return fray_archive_allocated(archive, false), NULL;
        archive->saved = grown;
        archive->capacity = 2 * needed;
    }
    uint8_t *at = archive->saved + archive->size;
    *at++ = (uint8_t)length;
    while (*name) *at++ = (uint8_t)*name++;
    *at++ = (uint8_t)type;
    memcpy(at, &size, sizeof size);
    archive->size = needed;
    return at + sizeof size;
}

// Fields are mostly asked for in the order they were saved in, so the search goes on from the last one found.
static bool find(FrayArchive *archive, const char *name, Stored *stored) {
    FrayArchiveGroup *group = &archive->groups[archive->depth];
    size_t length = strlen(name), at = group->next;
    for (size_t unseen = group->end - group->start; unseen > 0;) {
        if (at == group->end) at = group->start;
        const uint8_t *head = archive->source + at;
        uint64_t size;
        size_t head_size = head[0] + 2 + sizeof size;
        if (head_size > group->end - at) return refuse(archive, name, "is among fields that are cut short");
        memcpy(&size, head + head[0] + 2, sizeof size);
        if (size > group->end - at - head_size)
            return refuse(archive, name, "is among fields that are cut short");
        *stored = (Stored){head[head[0] + 1], at + head_size, size};
        at += head_size + size;
        unseen -= head_size + size;
        if (head[0] == length && memcmp(head + 1, name, length) == 0) {
            group->next = at;
            return true;
        }
    }
    return false;
}

bool fray_archive_enter(FrayArchive *archive, const char *name) {
    if (archive->depth + 1 >= FRAY_ARCHIVE_DEPTH) refuse(archive, name, "nests too deep");
    Stored stored = {0};
    bool found = !archive->failed;
    if (found && archive->mode == FRAY_ARCHIVE_SAVE) {
        found = append(archive, name, FRAY_FIELD_GROUP, 0);
        stored.start = archive->size;
    } else if (found && archive->mode == FRAY_ARCHIVE_LOAD) {
        found = find(archive, name, &stored) &&
                (stored.type == FRAY_FIELD_GROUP || refuse(archive, name, "isn't a group"));
        if (!found) stored = (Stored){0};
    }
    if (archive->failed) return false;
    FrayArchiveGroup *group = &archive->groups[++archive->depth];
    *group = (FrayArchiveGroup){"", stored.start, stored.start + stored.size, stored.start};
    memcpy(group->name, name, strnlen(name, sizeof group->name - 1));
    return found;
}

bool fray_archive_enter_item(FrayArchive *archive, int index) {
    char name[16];
    (void)snprintf(name, sizeof name, "%d", index + 1);
    return fray_archive_enter(archive, name);
}

void fray_archive_leave(FrayArchive *archive) {
    if (archive->failed) return;
    size_t start = archive->groups[archive->depth--].start;
    uint64_t size = archive->size - start;
    if (archive->mode == FRAY_ARCHIVE_SAVE) memcpy(archive->saved + start - sizeof size, &size, sizeof size);
}

static bool is_real(int type) { return type == FRAY_FIELD_FLOAT || type == FRAY_FIELD_DOUBLE; }

static bool convert_real(void *out, FrayFieldType type, const uint8_t *in, int stored_type) {
    float narrow;
    double wide;
    if (stored_type == FRAY_FIELD_FLOAT) {
        memcpy(&narrow, in, sizeof narrow);
        wide = (double)narrow;
    } else {
        memcpy(&wide, in, sizeof wide);
    }
    if (type == FRAY_FIELD_FLOAT)
        *(float *)out = (float)wide;
    else
        *(double *)out = wide;
    return !isnan(wide);
}

static bool convert_integer(void *out, FrayFieldType type, const uint8_t *in, int stored_type) {
    int64_t value = 0;
    memcpy(&value, in, WIDTHS[stored_type]);
    if (stored_type == FRAY_FIELD_INT32) value = (int32_t)value;
    int64_t least = type == FRAY_FIELD_INT32 ? INT32_MIN : 0;
    int64_t most = type == FRAY_FIELD_FLAG     ? 1
                   : type == FRAY_FIELD_BYTE   ? UINT8_MAX
                   : type == FRAY_FIELD_UINT32 ? UINT32_MAX
                                               : INT32_MAX;
    if (WIDTHS[type] < sizeof value && (value < least || value > most)) return false;
    memcpy(out, &value, WIDTHS[type]);
    return true;
}

static bool load_field(FrayArchive *archive, const char *name, FrayArchiveField field) {
    Stored stored = {0};
    if (!find(archive, name, &stored)) return false;
    if (stored.type == FRAY_FIELD_GROUP || stored.type >= COUNT_OF(WIDTHS) ||
        is_real(stored.type) != is_real((int)field.type))
        return refuse(archive, name, "has the wrong type");
    size_t width = WIDTHS[field.type], stored_width = WIDTHS[stored.type];
    if (stored.size != (size_t)field.count * (field.size / width) * stored_width)
        return refuse(archive, name, "has the wrong length");
    const uint8_t *in = archive->source + stored.start;
    bool real = is_real(stored.type);
    for (size_t i = 0; i < (size_t)field.count; i++) {
        for (size_t at = 0; at < field.size; at += width, in += stored_width) {
            void *out = (char *)field.first + i * field.stride + at;
            if (!(real ? convert_real : convert_integer)(out, field.type, in, stored.type))
                return refuse(archive, name, real ? "isn't a number" : "is out of range");
        }
    }
    return true;
}

bool fray_archive_field(FrayArchive *archive, const char *name, FrayArchiveField field) {
    if (archive->failed) return false;
    if (archive->mode == FRAY_ARCHIVE_LOAD) return load_field(archive, name, field);
    size_t count = (size_t)field.count;
    if (field.stride == field.size && count > 0) {
        field.size *= count;
        count = 1;
    }
    if (archive->mode == FRAY_ARCHIVE_HASH) {
        for (size_t i = 0; i < count; i++)
            archive->hash =
                fray_hash_bytes(archive->hash, (char *)field.first + i * field.stride, field.size);
        return true;
    }
    uint8_t *out = append(archive, name, field.type, count * field.size);
    for (size_t i = 0; out && i < count; i++)
        memcpy(out + i * field.size, (char *)field.first + i * field.stride, field.size);
    return out;
}

void fray_archive_bounded(FrayArchive *archive, const char *name, FrayArchiveField field, int least,
                          int limit) {
    fray_archive_field(archive, name, field);
    if (!fray_archive_loading(archive)) return;
    for (size_t i = 0; i < (size_t)field.count; i++) {
        int *values = (int *)((char *)field.first + i * field.stride);
        for (size_t k = 0; k < field.size / sizeof(int); k++) {
            if (values[k] >= least && values[k] < limit) continue;
            values[k] = least;
            refuse(archive, name, "is out of range");
        }
    }
}

int fray_archive_count(FrayArchive *archive, const char *name, int count) {
    if (!fray_archive_loading(archive)) return archive_value(archive, name, count) ? count : 0;
    const FrayArchiveGroup *group = &archive->groups[archive->depth];
    size_t room = group->end - group->start;
    int loaded = 0;
    archive_index(archive, name, loaded, 0, room < INT_MAX / 4 ? (int)room + 1 : INT_MAX / 4);
    return archive->failed ? 0 : loaded;
}

const void *fray_archive_bytes(FrayArchive *archive, const char *name, const void *bytes, size_t *size) {
    if (!fray_archive_loading(archive)) {
        fray_archive_field(archive, name,
                           (FrayArchiveField){FRAY_FIELD_BYTE, (void *)bytes, *size, 0, *size > 0});
        return bytes;
    }
    Stored stored = {0};
    bool found = !archive->failed && find(archive, name, &stored) &&
                 (stored.type == FRAY_FIELD_BYTE || refuse(archive, name, "has the wrong type"));
    *size = found ? stored.size : 0;
    return found ? archive->source + stored.start : NULL;
}

void fray_archive_text(FrayArchive *archive, const char *name, char *text, size_t room) {
    size_t size = strnlen(text, room);
    const char *found = fray_archive_bytes(archive, name, text, &size);
    if (!fray_archive_loading(archive) || !found) return;
    if (size >= room) {
        refuse(archive, name, "is too long");
        return;
    }
    memcpy(text, found, size);
    text[size] = '\0';
}

int fray_archive_choice(FrayArchive *archive, const char *name, int value, const char *const *words) {
    char word[FRAY_ARCHIVE_NAME] = "";
    for (int i = 0; words[i]; i++)
        if (i == value) memcpy(word, words[i], strnlen(words[i], sizeof word - 1));
    fray_archive_text(archive, name, word, sizeof word);
    for (int i = 0; words[i]; i++)
        if (strcmp(word, words[i]) == 0) return i;
    refuse(archive, name, "is of a kind that this version of Fray doesn't know");
    return value;
}

static void list_axes(FrayArchive *archive, const char *name, QuatColumn column, int count) {
    fray_archive_enter(archive, name);
    archive_values(archive, "x", column.v.x, count);
    archive_values(archive, "y", column.v.y, count);
    archive_values(archive, "z", column.v.z, count);
    if (column.w) archive_values(archive, "w", column.w, count);
    fray_archive_leave(archive);
}

void fray_archive_vec3_column(FrayArchive *archive, const char *name, Vec3Column column, int count) {
    list_axes(archive, name, (QuatColumn){.v = column}, count);
}

void fray_archive_quat_column(FrayArchive *archive, const char *name, QuatColumn column, int count) {
    list_axes(archive, name, column, count);
}
