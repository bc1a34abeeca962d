#include "app/continuity.h"

#include "io/file.h"
#include <string.h>
#include <sys/stat.h>

#define fail_usage(error, ...) fray_fail(error, FRAY_ERROR_USAGE, __VA_ARGS__)

static bool check_source(const char *flag, const char *path, FrayError *error) {
    struct stat status;
    return !path || (stat(path, &status) == 0 && S_ISREG(status.st_mode)) ||
           fail_usage(error, "%s takes a file, and there is none at '%s'", flag, path);
}

bool fray_continuity_prepare(FrayContinuity *continuity, const FrayOptions *options,
                             const FraySceneFile *scene, const char *output_folder, FrayError *error) {
    *continuity = (FrayContinuity){options, scene, .saved_frame = -1};
    if (!!options->resume + !!options->replay + !!options->record_input > 1)
        return fail_usage(error,
                          "give only one of --resume, --replay and --record-input; input is recorded and "
                          "played from the scene's start");
    if (options->checkpoint)
        snprintf(continuity->checkpoint, sizeof continuity->checkpoint, "%s", options->checkpoint);
    else if (options->checkpoint_every)
        snprintf(continuity->checkpoint, sizeof continuity->checkpoint, "%s/checkpoint.snapshot",
                 output_folder);
    return check_source("--resume", options->resume, error) &&
           check_source("--replay", options->replay, error) &&
           fray_check_result_path("--checkpoint", *continuity->checkpoint ? continuity->checkpoint : NULL,
                                  error) &&
           fray_check_result_path("--record-input", options->record_input, error);
}

bool fray_continuity_begin(FrayContinuity *continuity, FrayScript *script, int64_t *frames,
                           FrayError *error) {
    const FrayOptions *options = continuity->options;
    *frames = options->frames;
    // A window may wait for a script to be mended, but not in place of going on from a file.
    if (!script) return !options->resume && !options->replay;
    const FrayWorld *world = fray_script_world(script);
    int64_t start = fray_world_frame(world), recorded = fray_script_replay_frames(script);
    if (*frames < 0 && options->replay) *frames = recorded;
    if (!options->resume) return true;
    if (!fray_script_resume(script, options->resume, error)) return false;
    // The same command with --resume added ends on the same frame.
    continuity->resumed_frames = fray_world_frame(world) - start;
    if (*frames >= 0 && *frames < continuity->resumed_frames)
        return fail_usage(error, "--frames counts from the scene's start, and %s is already at frame %lld",
                          options->resume, (long long)continuity->resumed_frames);
    if (*frames >= 0) *frames -= continuity->resumed_frames;
    return true;
}

static bool save(FrayContinuity *continuity, FrayScript *script, FrayError *error) {
    continuity->saved_frame = fray_world_frame(fray_script_world(script));
    return fray_script_checkpoint(script, continuity->checkpoint, error);
}

bool fray_continuity_frame(FrayContinuity *continuity, FrayScript *script, FrayError *error) {
    int64_t every = continuity ? continuity->options->checkpoint_every : 0;
    return !every || fray_world_frame(fray_script_world(script)) % every != 0 ||
           save(continuity, script, error);
}

bool fray_continuity_end(FrayContinuity *continuity, FrayScript *script, FrayError *error) {
    if (!*continuity->checkpoint) return true;
    if (!save(continuity, script, error)) return false;
    fprintf(stderr, "The checkpoint of frame %lld is in %s\n", (long long)continuity->saved_frame,
            continuity->checkpoint);
    return true;
}

static void folder_of(const char *path, char folder[PATH_MAX]) {
    const char *slash = strrchr(path, '/');
    snprintf(folder, PATH_MAX, "%.*s", slash ? (int)(slash + 1 - path) : 2, slash ? path : "./");
}

// So that the two can be moved together.
static void find_way(const char *from_file, const char *to, char way[2 * PATH_MAX]) {
    char folder[PATH_MAX], from[PATH_MAX + 1], target[PATH_MAX];
    folder_of(from_file, folder);
    snprintf(way, 2 * (size_t)PATH_MAX, "%s", to);
    if (!realpath(folder, from) || !realpath(to, target)) return;
    if (from[1]) memcpy(from + strlen(from), "/", 2);
    size_t shared = 0, length = 0;
    for (size_t i = 0; from[i] && from[i] == target[i]; i++)
        if (from[i] == '/') shared = i + 1;
    for (const char *at = from + shared; *at && length + 3 < PATH_MAX; at++)
        if (*at == '/') length += (size_t)snprintf(way + length, 4, "../");
    snprintf(way + length, PATH_MAX, "%s", target + shared);
}

bool fray_continuity_write_input(const FrayContinuity *continuity, FrayScript *script, FrayError *error) {
    const char *path = continuity->options->record_input;
    if (!path || !script || !fray_script_world(script)) return true;
    char way[2 * PATH_MAX];
    find_way(path, continuity->scene->path, way);
    if (!fray_script_write_input(script, path, continuity->scene->bundled ? continuity->scene->name : way,
                                 error))
        return false;
    fprintf(stderr, "The input is in %s\n", path);
    return true;
}

// Without its NULs, UTF-16 is plain enough to find a line in. The script's side decodes it properly.
static char *read_roughly(const char *path, FrayError *error) {
    size_t size = 0, kept = 0;
    char *text = fray_file_read(path, FRAY_SCRIPT_LIMIT, &size, error);
    for (size_t i = 0; text && i < size; i++)
        if (text[i]) text[kept++] = (char)(text[i] == '\r' ? '\n' : text[i]);
    if (text) text[kept] = '\0';
    return text;
}

// Other programs use the same ending.
bool fray_is_input_name(const char *path) {
    if (!fray_has_extension(path, ".input")) return false;
    char *text = read_roughly(path, NULL);
    const char *mark = text ? strstr(text, "fray input") : NULL;
    bool found = mark && mark - text < 8;
    free(text);
    return found;
}

bool fray_input_scene(const char *path, FraySceneFile *scene, FrayError *error) {
    static const char key[] = "\nscene ";
    char *text = read_roughly(path, error);
    if (!text) return false;
    const char *line = strstr(text, key), *name = line ? line + strlen(key) : "";
    char folder[PATH_MAX], bundled[2 * PATH_MAX], beside[2 * PATH_MAX];
    int length = (int)strcspn(name, "\n");
    while (length > 0 && name[length - 1] == ' ') length--;
    folder_of(path, folder);
    snprintf(bundled, sizeof bundled, FRAY_SCENE_FOLDER "%.*s.lua", length, name);
    snprintf(beside, sizeof beside, "%s%.*s", *name == '/' ? "" : folder, length, name);
    free(text);
    if (length == 0) return fray_fail(error, FRAY_ERROR_INPUT, "%s is damaged: it has no 'scene' line", path);
    *scene = fray_asset_find(bundled) ? fray_scene_file(bundled, true) : fray_scene_file(beside, false);
    return true;
}
