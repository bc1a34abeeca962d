#include "app/workload.h"

#include "base/machine.h"
#include "io/file.h"
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

static bool describe(FrayWorkload *workload, const char *text, FrayError *error) {
    char target[64], start[64], *end;
    fray_scene_header(text, "start", start, sizeof start);
    fray_scene_header(text, NULL, workload->title, sizeof workload->title);
    fray_scene_header(text, "id", workload->id, sizeof workload->id);
    fray_scene_header(text, "peer", workload->peer, sizeof workload->peer);
    fray_scene_header(text, "target", target, sizeof target);
    if (strchr(workload->peer, '/'))
        return fray_fail(error, FRAY_ERROR_INPUT, "%s: the peer must be a driver's name, not the path '%s'",
                         workload->file.path, workload->peer);
    workload->start_target = *start ? strtod(start, &end) : NAN;
    if (*start && (*end || !(workload->start_target > 0)))
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "%s: the start must be a time in milliseconds, such as 50, not '%s'",
                         workload->file.path, start);
    workload->target = NAN;
    if (!*target) return true;
    workload->target = strtod(target, &end);
    return (!*end && workload->target > 0) ||
           fray_fail(error, FRAY_ERROR_INPUT,
                     "%s: the target must be a ratio to the peer's time, such as 0.25, not '%s'",
                     workload->file.path, target);
}

static bool add(FrayWorkloads *workloads, const char *path, bool bundled, FrayError *error) {
    const FrayAsset *asset = bundled ? fray_asset_find(path) : NULL;
    char *text = asset ? NULL : fray_file_read(path, FRAY_SCRIPT_LIMIT, NULL, error);
    FrayWorkload workload = {.file = fray_scene_file(path, bundled)};
    bool sound = (asset || text) && describe(&workload, asset ? asset->text : text, error);
    free(text);
    return sound && (array_push(*workloads, workload) || fray_out_of_memory(error));
}

// Several workloads may share an id.
static bool add_named(FrayWorkloads *workloads, const char *name, FrayError *error) {
    int count = workloads->count;
    for (const FrayAsset *asset = NULL; (asset = fray_scenes_next(FRAY_BENCH_FOLDER, asset));) {
        FraySceneFile file = fray_scene_file(asset->path, true);
        char id[64];
        fray_scene_header(asset->text, "id", id, sizeof id);
        bool wanted = !name || strcmp(name, file.name) == 0 || (*id && strcasecmp(name, id) == 0);
        if (wanted && !add(workloads, asset->path, true, error)) return false;
    }
    if (workloads->count > count) return true;
    if (!name) return fray_fail(error, FRAY_ERROR_INPUT, "no workloads are bundled; name a Lua file");

    FraySceneFile file;
    if (fray_scene_find(name, &file, NULL)) return add(workloads, file.path, file.bundled, error);
    FrayNearest nearest = {.word = name};
    fray_scenes_offer(FRAY_BENCH_FOLDER, &nearest);
    fray_scenes_offer(FRAY_SCENE_FOLDER, &nearest);
    return fray_fail(error, FRAY_ERROR_USAGE, "there is no workload, scene or file '%s'%s", name,
                     fray_nearest_hint(&nearest));
}

bool fray_workloads_find(FrayWorkloads *workloads, const FrayWords *names, FrayError *error) {
    for (int i = 0; i < names->count; i++)
        if (!add_named(workloads, names->items[i], error)) return false;
    return names->count > 0 || add_named(workloads, NULL, error);
}

// Returns 0 or an errno value.
static int start_program(char **words, int output, bool errors_too, pid_t *process) {
    posix_spawn_file_actions_t actions;
    int code = posix_spawn_file_actions_init(&actions);
    if (code) return code;
    code = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!code && errors_too) code = posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    if (!code) code = posix_spawn(process, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

// Closes `file`. NaN if its last line is not a number.
static double read_last_number(int file) {
    double number = NAN;
    FILE *stream = fdopen(file, "r");
    if (!stream) return close(file), number;
    for (char line[256], *end; fgets(line, sizeof line, stream);) {
        number = strtod(line, &end);
        if (end[strspn(end, " \r\n")]) number = NAN;
    }
    fclose(stream);
    return number;
}

bool fray_peer_time(const char *folder, const char *peer, double *milliseconds, FrayError *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, peer);
    int ends[2], status = 0;
    pid_t process = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot make a pipe: %s", strerror(errno));
    char threads[16];
    snprintf(threads, sizeof threads, "%d", fray_threads());
    int code = start_program((char *[]){path, threads, NULL}, ends[1], false, &process);
    close(ends[1]);
    double number = read_last_number(ends[0]);
    if (code)
        return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot run the driver '%s': %s", path, strerror(code));
    if (waitpid(process, &status, 0) < 0 || status != 0)
        return fray_fail(error, FRAY_ERROR_SYSTEM, "the driver '%s' failed", path);
    if (!(number > 0 && isfinite(number)))
        return fray_fail(error, FRAY_ERROR_SYSTEM, "the driver '%s' did not end with a time in milliseconds",
                         path);
    *milliseconds = number;
    return true;
}

bool fray_start_time(const FrayWorkload *workload, double *milliseconds, FrayError *error) {
    const FraySceneFile *file = &workload->file;
    char scene[PATH_MAX];
    snprintf(scene, sizeof scene, "%s", file->path + (file->bundled ? strlen(FRAY_SCENE_FOLDER) : 0));
    if (file->bundled) scene[strlen(scene) - strlen(".lua")] = 0;
    // Without the setting that this program gave itself, the new one restarts as a user's does; see main.c.
    char *program = realpath("/proc/self/exe", NULL);
    char *words[] = {"/usr/bin/env", "-u", "GOMP_SPINCOUNT", program, "run", "--headless", "--frames=1", "--",
                     scene,          NULL};
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC), status = -1;
    pid_t process = 0;
    double start = fray_clock();
    if (program && nowhere >= 0 && start_program(words, nowhere, true, &process) == 0)
        waitpid(process, &status, 0);
    *milliseconds = 1e3 * (fray_clock() - start);
    if (nowhere >= 0) close(nowhere);
    free(program);
    return status == 0 ||
           fray_fail(error, FRAY_ERROR_SYSTEM, "cannot time the start of %s: `fray run` failed", file->path);
}
