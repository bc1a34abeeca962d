// MTL files. A mesh is still of use without its colours, so whatever goes wrong here is only a warning.
#include "base/warning.h"
#include "io/image.h"
#include "io/obj_text.h"
#include "io/text.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { MOST_BYTES = 1 << 26, MOST_PIXELS = 1 << 28 };

typedef struct Library {
    const FrayObjDef *def;
    FrayMeshSkin *skin;
    ObjText text;
    FrayMeshMaterial *material; // NULL while it is one that no face uses
    bool has_roughness;
    ARRAY(char *) image_paths; // of this library's images, which are the skin's last
} Library;

typedef enum Finding { FOUND, MISSING, REFUSED } Finding;

// Exporters write Windows' backslashes, and paths on the machine they ran on, so the bare name is tried too.
static Finding locate(const FrayObjDef *def, const char *beside, char *name, char found[PATH_MAX]) {
    for (char *at = name; *at; at++)
        if (*at == '\\') *at = '/';
    const char *slash = strrchr(beside, '/'), *bare = strrchr(name, '/');
    Finding finding = MISSING;
    for (int attempt = 0; attempt < (bare ? 2 : 1); attempt++) {
        const char *tail = attempt ? bare + 1 : name;
        char path[PATH_MAX];
        int folder = slash && *tail != '/' ? (int)(slash + 1 - beside) : 0;
        if (snprintf(path, sizeof path, "%.*s%s", folder, beside, tail) >= PATH_MAX) continue;
        memcpy(found, path, strlen(path) + 1);
        struct stat status;
        if (def->permit && !def->permit(def->context, path, found))
            finding = REFUSED;
        else if (stat(found, &status) == 0)
            return FOUND;
    }
    return finding;
}

static const char *explain(Finding finding) {
    return finding == MISSING ? "is missing"
                              : "is outside what the sandbox lets a script read (--trust lifts that)";
}

static int read_numbers(Library *library, double numbers[3]) {
    int count = 0;
    for (char *word; count < 3 && (word = fray_obj_word(&library->text)); count++) {
        if (fray_obj_number(word, &numbers[count]) && isfinite(numbers[count])) continue;
        fray_warn("%s:%d: '%.40s' is not a number, so the line is ignored", library->text.path,
                  library->text.line, word);
        return 0;
    }
    return count;
}

// Steps over options such as "-s 2 2 1" and "-clamp on", up to the file's name.
static void read_map_options(Library *library) {
    ObjText *text = &library->text;
    while (text->rest[strspn(text->rest, " \t")] == '-') {
        const char *option = fray_obj_word(text);
        double *values = strcmp(option, "-s") == 0   ? library->material->repeat
                         : strcmp(option, "-o") == 0 ? library->material->shift
                                                     : NULL;
        for (int count = 0; count < 3; count++) {
            char word[64], *start = text->rest + strspn(text->rest, " \t");
            size_t length = strcspn(start, " \t");
            double number = 0;
            (void)snprintf(word, sizeof word, "%.*s", (int)length, start);
            bool numeric = fray_obj_number(word, &number) && isfinite(number);
            if (!start[length] || (count > 0 && !numeric)) break;
            if (values && numeric && count < 2) values[count] = number;
            text->rest = start + length;
        }
    }
}

static bool has_room(const FrayMeshSkin *skin) {
    double pixels = 0;
    for (int i = 0; i < skin->images.count; i++)
        pixels += (double)skin->images.items[i].width * skin->images.items[i].height;
    return pixels < MOST_PIXELS;
}

static bool read_texture(Library *library) {
    const ObjText *text = &library->text;
    FrayMeshSkin *skin = library->skin;
    read_map_options(library);
    char path[PATH_MAX], *name = fray_obj_name(&library->text);
    if (!*name) return true;
    Finding finding = locate(library->def, text->path, name, path);
    if (finding != FOUND)
        return fray_warn("%s:%d: the texture %s %s", text->path, text->line, name, explain(finding)), true;
    for (int i = 0; i < library->image_paths.count; i++) {
        if (strcmp(library->image_paths.items[i], path) != 0) continue;
        library->material->image = skin->images.count - library->image_paths.count + i;
        return true;
    }
    FrayError error = {.message = "the mesh's textures already take 1 GiB"};
    FrayImage image = {0};
    if (!array_reserve(skin->images, skin->images.count + 1) ||
        !array_reserve(library->image_paths, library->image_paths.count + 1))
        return false;
    if (!has_room(skin) || !fray_image_read(path, &image, &error))
        return fray_warn("%s:%d: the texture is left out: %s", text->path, text->line, error.message), true;
    library->material->image = skin->images.count;
    skin->images.items[skin->images.count++] = image;
    return (library->image_paths.items[library->image_paths.count++] = strdup(path)) != NULL;
}

static void begin_material(Library *library) {
    const char *name = fray_obj_name(&library->text);
    library->material = NULL;
    library->has_roughness = false;
    for (int i = 0; i < library->skin->materials.count; i++) {
        FrayMeshMaterial *material = &library->skin->materials.items[i];
        if (strncmp(material->name.text, name, sizeof material->name.text - 1) == 0)
            library->material = material;
    }
    if (library->material) library->material->defined = true;
}

static bool read_statement(Library *library, const char *keyword) {
    if (strcasecmp(keyword, "newmtl") == 0) return begin_material(library), true;
    FrayMeshMaterial *material = library->material;
    double numbers[3];
    int count;
    if (!material) return true;
    if (strcasecmp(keyword, "map_Kd") == 0) return read_texture(library);
    if (strcasecmp(keyword, "Kd") == 0 && (count = read_numbers(library, numbers))) {
        Vec3 color =
            count == 3 ? v3(numbers[0], numbers[1], numbers[2]) : v3(numbers[0], numbers[0], numbers[0]);
        if (max_of(color.x, max_of(color.y, color.z)) > 2) color = v3_scale(color, 1.0 / 255);
        material->color = v3_min(v3_max(color, v3(0, 0, 0)), v3(1, 1, 1));
        material->colored = true;
    } else if (strcasecmp(keyword, "Ns") == 0 && !library->has_roughness && read_numbers(library, numbers)) {
        material->roughness = max_of(1 - sqrt(clamp_to(numbers[0], 0, 1000) / 1000), 0.1);
    } else if (strcasecmp(keyword, "Pr") == 0 && read_numbers(library, numbers)) {
        material->roughness = clamp_to(numbers[0], 0, 1);
        library->has_roughness = true;
    } else if (strcasecmp(keyword, "Pm") == 0 && read_numbers(library, numbers)) {
        material->metallic = clamp_to(numbers[0], 0, 1);
    }
    return true;
}

static bool read_library(const FrayObjDef *def, const char *path, FrayMeshSkin *skin, bool *all_found) {
    FrayError error;
    size_t size = 0;
    char *text = fray_text_read(path, MOST_BYTES, &size, &error);
    if (!text) fray_warn("%s: its materials are left out: %s", def->path, error.message), *all_found = false;
    Library library = {def, skin, .text = {path, .unread = text}};
    bool read = true;
    for (char *keyword; text && read && (keyword = fray_obj_statement(&library.text));)
        read = read_statement(&library, keyword);
    for (int i = 0; i < library.image_paths.count; i++) free(library.image_paths.items[i]);
    array_free(library.image_paths);
    free(text);
    return read;
}

// One name with spaces in it, or several, each of which ends in ".mtl" or is quoted.
bool fray_obj_read_materials(const FrayObjDef *def, char *libraries, FrayMeshSkin *skin, bool *all_found) {
    for (char *name = libraries; *(name += strspn(name, " \t\""));) {
        char *end = strchrnul(name, '"');
        for (char *dot = name; (dot = strcasestr(dot, ".mtl")) && dot < end; dot++)
            if (dot[4] == ' ' || dot[4] == '\t') end = dot + 4;
        char path[PATH_MAX], *next = *end ? end + 1 : end;
        *end = '\0';
        Finding finding = locate(def, def->path, name, path);
        if (finding == FOUND && !read_library(def, path, skin, all_found)) return false;
        if (finding != FOUND) {
            fray_warn("%s: its material file %s %s, so it is drawn in the body's colour", def->path, name,
                      explain(finding));
            *all_found = false;
        }
        name = next;
    }
    return true;
}
