#include "base/warning.h"
#include "geometry/polygon.h"
#include "io/obj_text.h"
#include "io/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MOST_BYTES = 1 << 30, MOST_NAMES = 10000, MOST_LIBRARIES = 100 };

typedef struct Reader {
    const FrayObjDef *def;
    FrayError *error;
    ObjText text;
    FrayMeshDraft draft;
    ARRAY(char *) libraries;
    int material, triangle_count;
    bool in_object, in_group; // that was asked for
    int strange_line;         // the first whose statement is unknown
    const char *strange_word;
} Reader;

__attribute__((format(printf, 2, 3))) static bool reject(const Reader *reader, const char *format, ...) {
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    for (char *at = cause; *at; at++)
        if ((unsigned char)*at < ' ') *at = '?';
    return fray_fail(reader->error, FRAY_ERROR_INPUT, "%s:%d: %s", reader->def->path, reader->text.line,
                     cause);
}

static bool allocated(const Reader *reader, bool done) { return done || fray_out_of_memory(reader->error); }

// Exporters write NaN for the normals of faces without area, so only a vertex is `strict`.
static bool read_numbers(Reader *reader, bool strict, double numbers[7], int *count) {
    *count = 0;
    for (char *word; (word = fray_obj_word(&reader->text)); ++*count) {
        double number = 0;
        if (!fray_obj_number(word, &number)) return reject(reader, "'%.40s' is not a number", word);
        if (strict && !(fabs(number) < 1e30)) return reject(reader, "'%.40s' is not a finite number", word);
        if (*count < 7) numbers[*count] = fabs(number) < 1e30 ? number : 0;
    }
    return true;
}

static bool read_vertex(Reader *reader) {
    FrayMeshDraft *draft = &reader->draft;
    double numbers[7];
    int count, index = draft->vertices.count;
    if (!read_numbers(reader, true, numbers, &count)) return false;
    if (count < 3 || count == 5 || count > 7)
        return reject(reader,
                      "a vertex needs 3 numbers, x y z, which a weight or a colour may follow; this has %d",
                      count);
    if (index == FRAY_MESH_MOST_VERTICES) return reject(reader, "a mesh may have at most %d vertices", index);
    if (count >= 6) {
        while (draft->skin.colors.count < index)
            if (!allocated(reader, array_push(draft->skin.colors, v3(-1, -1, -1)))) return false;
        Vec3 color = v3_max(v3(numbers[3], numbers[4], numbers[5]), v3(0, 0, 0));
        if (!allocated(reader, array_push(draft->skin.colors, color))) return false;
    }
    return allocated(reader, array_push(draft->vertices, v3(numbers[0], numbers[1], numbers[2])));
}

static bool read_uv(Reader *reader) {
    double numbers[7] = {0};
    int count;
    if (!read_numbers(reader, false, numbers, &count)) return false;
    if (count == 0) return reject(reader, "a texture coordinate needs 1 to 3 numbers; this has none");
    return allocated(reader,
                     array_push(reader->draft.skin.uvs, (FrayUv){(float)numbers[0], (float)numbers[1]}));
}

static bool read_normal(Reader *reader) {
    double numbers[7];
    int count;
    if (!read_numbers(reader, false, numbers, &count)) return false;
    if (count < 3) return reject(reader, "a normal needs 3 numbers; this has %d", count);
    return allocated(reader, array_push(reader->draft.skin.normals, v3(numbers[0], numbers[1], numbers[2])));
}

// v, v/vt, v//vn or v/vt/vn. What is absent becomes -1.
static bool read_corner(Reader *reader, const char *word, int indices[3]) {
    static const char *const nouns[] = {"vertex", "texture coordinate", "normal"};
    const FrayMeshDraft *draft = &reader->draft;
    int counts[3] = {draft->vertices.count, draft->skin.uvs.count, draft->skin.normals.count};
    char *at = (char *)word;
    for (int k = 0; k < 3; k++) {
        char *start = at;
        long long number = strtoll(start, &at, 10);
        if (*at == '.' && at > start) at += 1 + strspn(at + 1, "0");
        if ((k == 0 && at == start) || (*at && (*at != '/' || k == 2)))
            return reject(reader, "'%.40s' is not a face's corner, such as 7, 7/2, 7//3 or 7/2/3", word);
        if (k == 0 && number == 0)
            return reject(reader, "a face names vertex 0, but they are numbered from 1");
        if (number < -counts[k] || number > INT_MAX)
            return reject(reader, "a face names %s %lld, but there are only %d so far", nouns[k], number,
                          counts[k]);
        indices[k] = (int)(number < 0 ? counts[k] + number : number - 1);
        at += *at == '/';
    }
    return true;
}

// The array stays empty until a corner has such an index.
static bool note_index(IntArray *array, int corner, int index) {
    if (index < 0 && array->count == 0) return true;
    while (array->count < corner)
        if (!array_push(*array, -1)) return false;
    return array_push(*array, index);
}

static bool read_face(Reader *reader) {
    FrayMeshDraft *draft = &reader->draft;
    FrayMeshFace face = {draft->corners.count, 0, reader->material, reader->text.line};
    bool wanted = !reader->def->group || reader->in_object || reader->in_group;
    for (char *word; (word = fray_obj_word(&reader->text)); face.count++) {
        int indices[3] = {0}, corner = draft->corners.count;
        if (face.count == FRAY_POLYGON_MOST_CORNERS)
            return reject(reader, "a face may have at most %d corners", face.count);
        if (!read_corner(reader, word, indices)) return false;
        if (wanted &&
            !(array_push(draft->corners, indices[0]) && note_index(&draft->corner_uvs, corner, indices[1]) &&
              note_index(&draft->corner_normals, corner, indices[2])))
            return fray_out_of_memory(reader->error);
    }
    if (face.count < 3) return reject(reader, "a face needs at least 3 corners; this has %d", face.count);
    if (!wanted) return true;
    reader->triangle_count += face.count - 2;
    if (reader->triangle_count > FRAY_MESH_MOST_TRIANGLES)
        return reject(reader, "a mesh may have at most %d triangles", FRAY_MESH_MOST_TRIANGLES);
    return allocated(reader, array_push(draft->faces, face));
}

static FrayName name_of(const char *text) {
    FrayName name = {{0}};
    memcpy(name.text, text, strnlen(text, sizeof name.text - 1));
    return name;
}

// By the standard, the words of a group's line are several names, but exporters write names with spaces.
static bool is_among(const char *wanted, const char *names) {
    size_t length = strlen(wanted);
    for (const char *at = names; length > 0 && (at = strstr(at, wanted)); at++)
        if ((at == names || at[-1] == ' ' || at[-1] == '\t') && strchr(" \t", at[length])) return true;
    return false;
}

static bool read_part(Reader *reader, bool object) {
    FrayMeshSkin *skin = &reader->draft.skin;
    FrayName name = name_of(fray_obj_name(&reader->text));
    const char *wanted = reader->def->group;
    reader->in_group = !object && wanted && is_among(wanted, name.text);
    if (object) reader->in_object = wanted && strcmp(wanted, name.text) == 0;
    if (!*name.text || skin->groups.count == MOST_NAMES) return true;
    for (int i = skin->groups.count - 1; i >= 0; i--)
        if (strcmp(skin->groups.items[i].text, name.text) == 0) return true;
    return allocated(reader, array_push(skin->groups, name));
}

static bool read_group(Reader *reader) { return read_part(reader, false); }
static bool read_object(Reader *reader) { return read_part(reader, true); }

static bool use_material(Reader *reader) {
    FrayMeshSkin *skin = &reader->draft.skin;
    FrayMeshMaterial material = {name_of(fray_obj_name(&reader->text)), .roughness = -1, .metallic = -1,
                                 .image = -1, .repeat = {1, 1}};
    for (reader->material = 0; reader->material < skin->materials.count; reader->material++)
        if (strcmp(skin->materials.items[reader->material].name.text, material.name.text) == 0) return true;
    if (skin->materials.count == MOST_NAMES)
        return reject(reader, "a mesh may have at most %d materials", MOST_NAMES);
    return allocated(reader, array_push(skin->materials, material));
}

static bool note_library(Reader *reader) {
    char *names = fray_obj_name(&reader->text);
    for (int i = 0; i < reader->libraries.count; i++)
        if (strcmp(reader->libraries.items[i], names) == 0) return true;
    return reader->libraries.count == MOST_LIBRARIES ||
           allocated(reader, array_push(reader->libraries, names));
}

static bool read_statement(Reader *reader, const char *keyword) {
    static const struct {
        const char *keyword;
        bool (*read)(Reader *reader);
    } statements[] = {{"v", read_vertex},       {"f", read_face},         {"vt", read_uv},
                      {"vn", read_normal},      {"g", read_group},        {"o", read_object},
                      {"usemtl", use_material}, {"mtllib", note_library}, {"fo", read_face}};
    static const char *const unused =
        "s l p vp mg cstype deg bmat step curv curv2 surf parm trim hole scrv sp end con "
        "bevel c_interp d_interp lod usemap maplib shadow_obj trace_obj ctech stech";
    for (int i = 0; i < COUNT_OF(statements); i++)
        if (strcasecmp(keyword, statements[i].keyword) == 0) return statements[i].read(reader);
    if (is_among(keyword, unused)) return true;
    // Skipping a damaged vertex would renumber all those after it.
    const char *number = keyword + (*keyword == 'v' || *keyword == 'f');
    if (*number && strchr("0123456789+-.,", *number))
        return reject(reader, "'%.40s' is no statement; is a space, or a '\\' on the line before, missing?",
                      keyword);
    if (!reader->strange_line) reader->strange_line = reader->text.line, reader->strange_word = keyword;
    return true;
}

// Faces may come before their vertices, so this waits for the end.
static bool check_indices(Reader *reader) {
    FrayMeshDraft *draft = &reader->draft;
    // Exporters that leave out all normals or texture coordinates often still write their indices.
    if (draft->skin.uvs.count == 0) draft->corner_uvs.count = 0;
    if (draft->skin.normals.count == 0) draft->corner_normals.count = 0;
    const struct {
        const IntArray *indices;
        int count;
        const char *noun;
    } kinds[] = {{&draft->corners, draft->vertices.count, "vertex"},
                 {&draft->corner_uvs, draft->skin.uvs.count, "texture coordinate"},
                 {&draft->corner_normals, draft->skin.normals.count, "normal"}};
    for (int i = 0; i < draft->faces.count; i++) {
        FrayMeshFace face = draft->faces.items[i];
        reader->text.line = face.line;
        for (int k = 0; k < COUNT_OF(kinds); k++)
            for (int at = face.first; at < face.first + face.count && kinds[k].indices->count; at++)
                if (kinds[k].indices->items[at] >= kinds[k].count)
                    return reject(reader, "a face names %s %d, but the file has only %d", kinds[k].noun,
                                  kinds[k].indices->items[at] + 1, kinds[k].count);
    }
    return true;
}

static bool explain_emptiness(Reader *reader) {
    const FrayObjDef *def = reader->def;
    const FrayMeshSkin *skin = &reader->draft.skin;
    reader->text.line = reader->strange_line;
    if (reader->strange_line && reader->draft.vertices.count == 0)
        return reject(reader,
                      "'%.40s' is no OBJ statement, and no vertex follows; convert the file to Wavefront OBJ",
                      reader->strange_word);
    if (!def->group)
        return fray_fail(reader->error, FRAY_ERROR_INPUT, "%s has no faces (lines that start with 'f')",
                         def->path);
    char names[1024] = "";
    for (int i = 0; i < skin->groups.count; i++)
        (void)snprintf(names + strlen(names), sizeof names - strlen(names), "%s'%s'", i ? ", " : "",
                       skin->groups.items[i].text);
    return fray_fail(reader->error, FRAY_ERROR_INPUT, "%s has no faces in a group '%s'; its groups are: %s",
                     def->path, def->group, *names ? names : "none");
}

// Some exporters count colours up to 255, and a vertex without one is white.
static bool finish_colors(FrayMeshDraft *draft) {
    FrayMeshSkin *skin = &draft->skin;
    double most = 0;
    for (int i = 0; i < skin->colors.count; i++) most = max_of(most, v3_length(skin->colors.items[i]));
    while (skin->colors.count > 0 && skin->colors.count < draft->vertices.count)
        if (!array_push(skin->colors, v3(-1, -1, -1))) return false;
    for (Vec3 *color = skin->colors.items; color && color < skin->colors.items + skin->colors.count; color++)
        *color = color->x < 0 ? v3(1, 1, 1) : v3_min(v3_scale(*color, most > 3 ? 1.0 / 255 : 1), v3(1, 1, 1));
    return true;
}

static bool read_libraries(Reader *reader) {
    FrayMeshSkin *skin = &reader->draft.skin;
    bool all_found = reader->libraries.count > 0;
    for (int i = 0; i < reader->libraries.count; i++)
        if (!fray_obj_read_materials(reader->def, reader->libraries.items[i], skin, &all_found)) return false;
    for (int i = 0; i < skin->materials.count && all_found; i++) {
        const FrayMeshMaterial *material = &skin->materials.items[i];
        if (!material->defined && !is_among(material->name.text, "None (null) default"))
            fray_warn("%s: no material file has the material '%s'", reader->def->path, material->name.text);
    }
    return true;
}

static bool read_text(Reader *reader, size_t size) {
    const char *text = reader->text.unread;
    // Some exporters end the file with a string's NUL.
    while (size > 0 && !text[size - 1]) size--;
    if (strlen(text) < size) {
        for (reader->text.line = 1; (text = strchr(text, '\n')); text++) reader->text.line++;
        return reject(reader, "this is binary data, not the text of a Wavefront OBJ file");
    }
    for (char *keyword; (keyword = fray_obj_statement(&reader->text));)
        if (!read_statement(reader, keyword)) return false;
    if (reader->draft.faces.count == 0) return explain_emptiness(reader);
    if (!check_indices(reader)) return false;
    if (reader->strange_line)
        fray_warn("%s:%d: the unknown statement '%.40s' is ignored", reader->def->path, reader->strange_line,
                  reader->strange_word);
    return allocated(reader, finish_colors(&reader->draft) && read_libraries(reader) &&
                                 (!reader->def->group || fray_mesh_draft_compact(&reader->draft)));
}

FrayMesh *fray_obj_read(const FrayObjDef *def, FrayError *error) {
    size_t size = 0;
    char *text = fray_text_read(def->path, MOST_BYTES, &size, error);
    if (!text) return NULL;
    Reader reader = {def, error, {def->path, .unread = text}, .material = -1};
    bool read = read_text(&reader, size);
    array_free(reader.libraries);
    free(text);
    FrayError problem;
    FrayMesh *mesh = read ? fray_mesh_build(&reader.draft, &def->mesh, &problem) : NULL;
    if (read && !mesh) fray_error_set(error, problem.kind, "%s: %s", def->path, problem.message);
    fray_mesh_draft_free(&reader.draft);
    return mesh;
}
