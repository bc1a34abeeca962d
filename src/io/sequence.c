#include "io/sequence.h"

#include "io/file.h"
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAME_FORMAT FRAY_SEQUENCE_STEM "%05" PRId64 ".%s"

bool fray_sequence_path(char path[PATH_MAX], const char *folder, int64_t number, const char *extension,
                        FrayError *error) {
    return snprintf(path, PATH_MAX, "%s/" NAME_FORMAT, folder, number, extension) < PATH_MAX ||
           fray_fail(error, FRAY_ERROR_SYSTEM, "cannot write in '%s': %s", folder, strerror(ENAMETOOLONG));
}

bool fray_sequence_check(const char *folder, const char *extension, FrayError *error) {
    char path[PATH_MAX];
    return fray_sequence_path(path, folder, 1, extension, error) && fray_file_check_writable(path, error);
}

// 0 unless the name is exactly one that fray_sequence_path gives.
static int64_t number_of(const char *name, const char *extension) {
    if (strncmp(name, FRAY_SEQUENCE_STEM, strlen(FRAY_SEQUENCE_STEM)) != 0) return 0;
    int64_t number = strtoll(name + strlen(FRAY_SEQUENCE_STEM), NULL, 10);
    char own[NAME_MAX + 1];
    snprintf(own, sizeof own, NAME_FORMAT, number, extension);
    return strcmp(name, own) == 0 ? number : 0;
}

bool fray_sequence_trim(const char *folder, int64_t last, const char *extension, FrayError *error) {
    DIR *listing = opendir(folder);
    if (!listing) return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot list '%s': %s", folder, strerror(errno));
    bool trimmed = true;
    for (const struct dirent *entry; trimmed && (entry = readdir(listing));)
        if (number_of(entry->d_name, extension) > last && unlinkat(dirfd(listing), entry->d_name, 0) != 0)
            trimmed = fray_fail(error, FRAY_ERROR_SYSTEM, "cannot remove the old frame '%s/%s': %s", folder,
                                entry->d_name, strerror(errno));
    closedir(listing);
    return trimmed;
}
