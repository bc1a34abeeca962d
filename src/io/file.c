#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool fail_to(FrayError *error, const char *action, const char *path, int code) {
    return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot %s '%s': %s", action, path, strerror(code));
}

static char *read_open_file(int file, const char *path, size_t limit, size_t *size, FrayError *error) {
    struct stat status;
    if (fstat(file, &status) != 0) return fail_to(error, "read", path, errno), NULL;
    if (!S_ISREG(status.st_mode)) {
        fray_error_set(error, FRAY_ERROR_INPUT, "cannot read '%s': it is %s", path,
                       S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
        return NULL;
    }
    size_t wanted = (size_t)status.st_size, filled = 0;
    if (wanted > limit) {
        fray_error_set(error, FRAY_ERROR_INPUT, "cannot read '%s': it has %zu bytes, and the limit is %zu",
                       path, wanted, limit);
        return NULL;
    }
    char *bytes = malloc(wanted + 1);
    if (!bytes) return (void)fray_out_of_memory(error), NULL;
    while (filled < wanted) {
        ssize_t count = read(file, bytes + filled, wanted - filled);
        if (count == 0) break;
        if (count > 0) filled += (size_t)count;
        if (count < 0 && errno != EINTR) {
            fail_to(error, "read", path, errno);
            free(bytes);
            return NULL;
        }
    }
    bytes[filled] = 0;
    if (size) *size = filled;
    return bytes;
}

char *fray_file_read(const char *path, size_t limit, size_t *size, FrayError *error) {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) {
        fray_error_set(error, FRAY_ERROR_INPUT, "cannot read '%s': %s", path, strerror(errno));
        return NULL;
    }
    char *bytes = read_open_file(file, path, limit, size, error);
    close(file);
    return bytes;
}

// Makes every folder that `path` names before its last slash.
static bool make_parents(const char *path, FrayError *error) {
    char folder[PATH_MAX];
    if (!*path) return fray_fail(error, FRAY_ERROR_INPUT, "a file's name cannot be empty");
    if (snprintf(folder, sizeof folder, "%s", path) >= PATH_MAX)
        return fail_to(error, "write", path, ENAMETOOLONG);
    for (char *slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        struct stat status;
        int code = mkdir(folder, 0777) == 0 ? 0 : errno;
        if (code && (stat(folder, &status) != 0 || !S_ISDIR(status.st_mode)))
            return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot make the folder '%s' for '%s': %s", folder,
                             path, strerror(code == EEXIST ? ENOTDIR : code));
        *slash = '/';
    }
    return true;
}

bool fray_make_folders(const char *path, FrayError *error) {
    char folder[PATH_MAX];
    if (!*path) return fray_fail(error, FRAY_ERROR_INPUT, "a folder's name cannot be empty");
    if (snprintf(folder, sizeof folder, "%s/", path) >= PATH_MAX)
        return fail_to(error, "make the folder", path, ENAMETOOLONG);
    return make_parents(folder, error);
}

// Returns 0 or an errno value.
static int write_all(int file, const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t count = write(file, bytes, size);
        if (count < 0 && errno == EINTR) continue;
        if (count < 0) return errno;
        bytes += count;
        size -= (size_t)count;
    }
    return 0;
}

// /dev/stdout looks like a regular file when the shell has redirected it to one, which must not be replaced.
static FILE *standard_stream(const struct stat *status) {
    FILE *streams[] = {stdout, stderr};
    for (int i = 0; i < 2; i++) {
        struct stat other;
        if (fstat(fileno(streams[i]), &other) == 0 && other.st_dev == status->st_dev &&
            other.st_ino == status->st_ino)
            return streams[i];
    }
    return NULL;
}

static int write_in_place(const char *path, FILE *stream, const void *bytes, size_t size) {
    if (stream) return fflush(stream) == 0 ? write_all(fileno(stream), bytes, size) : errno;
    int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0) return errno;
    int code = write_all(file, bytes, size);
    close(file);
    return code;
}

// Makes a new file in the folder of `target`, under a short name since the target's may be at the limit.
static int open_temporary(const char *target, char name[PATH_MAX]) {
    const char *slash = strrchr(target, '/');
    int folder_length = slash ? (int)(slash - target) + 1 : 0;
    for (int attempt = 0;; attempt++) {
        if (snprintf(name, PATH_MAX, "%.*s.fray-%d-%d.tmp", folder_length, target, getpid(), attempt) >=
            PATH_MAX) {
            errno = ENAMETOOLONG;
            return -1;
        }
        int file = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0 || errno != EEXIST) return file;
    }
}

static int replace(const char *target, const struct stat *old, const void *bytes, size_t size, bool trial) {
    char temporary[PATH_MAX];
    int file = open_temporary(target, temporary);
    if (file < 0) return errno;
    if (old) (void)fchmod(file, old->st_mode & 0777);
    int code = write_all(file, bytes, size);
    if (!code && !trial && old && fsync(file) != 0 && errno != EINVAL) code = errno;
    if (close(file) != 0 && !code) code = errno;
    if (!code && !trial && rename(temporary, target) != 0) code = errno;
    if (code || trial) unlink(temporary);
    return code;
}

// A trial takes every step that can be undone.
static bool write_file(const char *path, const void *bytes, size_t size, bool trial, FrayError *error) {
    if (!make_parents(path, error)) return false;
    struct stat status;
    char target[PATH_MAX];
    int code;
    if (stat(path, &status) != 0) {
        code = errno == ENOENT ? replace(path, NULL, bytes, size, trial) : errno;
    } else if (S_ISDIR(status.st_mode)) {
        code = EISDIR;
    } else if (standard_stream(&status)) {
        code = trial ? 0 : write_in_place(path, standard_stream(&status), bytes, size);
    } else if (access(path, W_OK) != 0) {
        code = errno;
    } else if (!S_ISREG(status.st_mode)) {
        code = trial ? 0 : write_in_place(path, NULL, bytes, size);
    } else {
        // Replacing what a link points to keeps the link.
        code = realpath(path, target) ? replace(target, &status, bytes, size, trial) : errno;
    }
    return !code || fail_to(error, "write", path, code);
}

bool fray_file_write(const char *path, const void *bytes, size_t size, FrayError *error) {
    return write_file(path, bytes, size, false, error);
}

bool fray_file_check_writable(const char *path, FrayError *error) {
    return write_file(path, NULL, 0, true, error);
}

// Replacing what a link points to keeps the link.
static const char *resolved(const char *path, char buffer[PATH_MAX]) {
    return realpath(path, buffer) ? buffer : path;
}

bool fray_file_reserve(const char *path, char temporary[PATH_MAX], FrayError *error) {
    char buffer[PATH_MAX];
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot write '%s': it is not a regular file", path);
    if (!make_parents(path, error)) return false;
    int file = open_temporary(resolved(path, buffer), temporary);
    return file >= 0 ? close(file), true : fail_to(error, "write", path, errno);
}

bool fray_file_publish(const char *temporary, const char *path, FrayError *error) {
    char buffer[PATH_MAX];
    int file = open(temporary, O_RDONLY | O_CLOEXEC);
    int code = file >= 0 && (fsync(file) == 0 || errno == EINVAL) ? 0 : errno;
    if (file >= 0) close(file);
    if (!code && rename(temporary, resolved(path, buffer)) != 0) code = errno;
    if (code) unlink(temporary);
    return !code || fail_to(error, "write", path, code);
}
