#include "app/test_files.h"

#include "app/continuity.h"
#include "io/file.h"
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>

typedef struct Search {
    FrayTestFiles *files;
    bool long_cases;
    FrayError *error;
} Search;

// The folders that lead to the one being searched. A link back to one of them would never end.
typedef struct Trail {
    const struct stat *folder;
    const struct Trail *parent;
} Trail;

static bool speaks_of_tests(const char *text) {
    static const char *const words[] = {"test", "expect", "baseline", "probe"};
    for (int i = 0; i < COUNT_OF(words); i++)
        for (const char *at = text; (at = strstr(at, words[i])); at++)
            if (at == text || !isalpha((unsigned char)at[-1])) return true;
    return false;
}

static bool add_file(const Search *search, const char *path, bool named) {
    FrayTestFile file = {strdup(path), realpath(path, NULL), named};
    if (!named) {
        char *text = fray_file_read(path, FRAY_SCRIPT_LIMIT, NULL, NULL);
        file.expects_tests = !text || speaks_of_tests(text) || speaks_of_tests(basename(path));
        free(text);
    }
    bool known = false;
    for (int i = 0; i < search->files->count && file.real_path; i++) {
        const char *other = search->files->items[i].real_path;
        known |= other && strcmp(other, file.real_path) == 0;
    }
    if (!known && file.path && array_push(*search->files, file)) return true;
    free(file.path);
    free(file.real_path);
    return known || fray_out_of_memory(search->error);
}

static int is_visible(const struct dirent *entry) { return entry->d_name[0] != '.'; }

static bool search_folder(const Search *search, const char *folder, const Trail *trail) {
    for (const Trail *above = trail->parent; above; above = above->parent)
        if (above->folder->st_dev == trail->folder->st_dev && above->folder->st_ino == trail->folder->st_ino)
            return true;
    struct dirent **entries;
    int count = scandir(folder, &entries, is_visible, versionsort);
    if (count < 0)
        return fray_fail(search->error, FRAY_ERROR_SYSTEM, "cannot search '%s': %s", folder, strerror(errno));

    bool sound = true, here = strcmp(folder, ".") == 0;
    const char *separator = here || folder[strlen(folder) - 1] == '/' ? "" : "/";
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char path[PATH_MAX];
        struct stat status;
        snprintf(path, sizeof path, "%s%s%s", here ? "" : folder, separator, name);
        if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            if (search->long_cases || strcmp(name, "long") != 0)
                sound = sound && search_folder(search, path, &(Trail){&status, trail});
        } else if (fray_is_input_name(path)) {
            sound = sound && add_file(search, path, true);
        } else if (fray_is_lua_name(name)) {
            sound = sound && add_file(search, path, false);
        }
        free(entries[i]);
    }
    free(entries);
    return sound;
}

static bool search_path(const Search *search, const char *path) {
    struct stat status;
    if (stat(path, &status) != 0)
        return fray_fail(search->error, FRAY_ERROR_USAGE, "cannot look for tests in '%s': %s", path,
                         strerror(errno));
    return S_ISDIR(status.st_mode) ? search_folder(search, path, &(Trail){&status, NULL})
                                   : add_file(search, path, true);
}

bool fray_test_files_find(FrayTestFiles *files, const FrayOptions *options, FrayError *error) {
    Search search = {files, options->long_cases, error};
    for (int i = 0; i < options->arguments.count; i++)
        if (!search_path(&search, options->arguments.items[i])) return false;
    return options->arguments.count > 0 || search_path(&search, ".");
}

void fray_test_files_free(FrayTestFiles *files) {
    for (int i = 0; i < files->count; i++) {
        free(files->items[i].path);
        free(files->items[i].real_path);
    }
    array_free(*files);
}
