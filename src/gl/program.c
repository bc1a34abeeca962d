#include "gl/program.h"

#include "base/array.h"
#include "io/assets.h"
#include <stdio.h>

enum { MAX_FILES = 32 };

typedef struct Source {
    FILE *text;
    const FrayAsset *files[MAX_FILES]; // a file's place here is its number in the driver's messages
    int file_count;
    const FrayAsset *own; // stands in for the first file
} Source;

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

// NOLINTNEXTLINE(misc-no-recursion): each file is entered once, and there are at most MAX_FILES.
static bool expand(Source *source, const char *path, const char *defines, FrayError *error) {
    const FrayAsset *file = source->own && source->file_count == 0 ? source->own : fray_asset_find(path);
    if (!file) return fray_fail(error, FRAY_ERROR_SYSTEM, "there is no shader %s", path);
    for (int i = 0; i < source->file_count; i++)
        if (source->files[i] == file) return true;
    if (source->file_count == MAX_FILES)
        return fray_fail(error, FRAY_ERROR_SYSTEM, "too many shader files are included before %s", path);
    int file_number = source->file_count++;
    source->files[file_number] = file;
    if (file_number > 0) fprintf(source->text, "#line 1 %d\n", file_number);

    int line_number = 1;
    for (const char *line = file->text; line < file->end; line_number++) {
        int length = (int)strcspn(line, "\n");
        if (starts_with(line, "#include \"")) {
            const char *name = strchr(line, '"') + 1;
            char included[256];
            snprintf(included, sizeof included, "shaders/%.*s", (int)strcspn(name, "\"\n"), name);
            if (!expand(source, included, defines, error)) return false;
            fprintf(source->text, "#line %d %d\n", line_number + 1, file_number);
        } else if (starts_with(line, "#version")) {
            fprintf(source->text, "%.*s\n%s\n#line %d\n", length, line, defines, line_number + 1);
        } else {
            bool for_validator = starts_with(line, "#extension GL_GOOGLE_include_directive");
            fprintf(source->text, "%.*s\n", for_validator ? 0 : length, line);
        }
        line += length + 1;
    }
    return true;
}

static bool compile(GLuint program, const char *path, const char *text, FrayError *error) {
    GLuint shader = glCreateShader(strstr(path, ".vert")   ? GL_VERTEX_SHADER
                                   : strstr(path, ".frag") ? GL_FRAGMENT_SHADER
                                                           : GL_COMPUTE_SHADER);
    glShaderSource(shader, 1, &text, NULL);
    glCompileShader(shader);
    GLint compiled = 0;
    char log[1500] = "";
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    glAttachShader(program, shader);
    glDeleteShader(shader);
    return compiled || fray_fail(error, FRAY_ERROR_SYSTEM, "%s didn't compile: %s", path, log);
}

static bool add_stage(GLuint program, const char *path, const FrayAsset *own, const char *defines,
                      FrayError *error) {
    char *text = NULL;
    size_t size = 0;
    Source source = {.text = open_memstream(&text, &size), .own = own};
    if (!source.text) return fray_out_of_memory(error);
    bool good = expand(&source, path, defines, error);
    if (fclose(source.text) != 0 && good) good = fray_out_of_memory(error);
    good = good && compile(program, path, text, error);
    free(text);
    return good;
}

static bool link_stages(GLuint program, const char *path, FrayError *error) {
    GLint linked = 0;
    char log[1500] = "";
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    return linked || fray_fail(error, FRAY_ERROR_SYSTEM, "%s didn't link: %s", path, log);
}

GLuint fray_gl_program(const char *const *paths, int path_count, const char *defines, FrayError *error) {
    GLuint program = glCreateProgram();
    bool good = true;
    for (int i = 0; good && i < path_count; i++) good = add_stage(program, paths[i], NULL, defines, error);
    if (good && link_stages(program, paths[0], error)) return program;
    glDeleteProgram(program);
    return 0;
}

GLuint fray_gl_compute_program(const char *name, const char *text, FrayError *error) {
    const FrayAsset own = {name, text, text + strlen(text)};
    GLuint program = glCreateProgram();
    if (add_stage(program, name, &own, "", error) && link_stages(program, name, error)) return program;
    glDeleteProgram(program);
    return 0;
}
