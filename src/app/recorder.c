#include "app/recorder.h"

#include "app/text.h"
#include "io/file.h"
#include "io/sequence.h"
#include <inttypes.h>
#include <string.h>

enum { EXTENSION_LENGTH = sizeof ".mp4" - 1 };

bool fray_recorder_prepare(FrayRecorder *recorder, const char *path, const int size[2], FrayError *error) {
    static const char *const refused[] = {".avi", ".jpg", ".lua", ".mkv", ".mov", ".png", ".webm"};
    *recorder = (FrayRecorder){.size = {size[0], size[1]}, .gif = fray_has_extension(path, ".gif")};
    for (int i = 0; i < COUNT_OF(refused); i++)
        if (fray_has_extension(path, refused[i]))
            return fray_fail(error, FRAY_ERROR_USAGE,
                             "--record takes a folder for PNG frames, FILE.mp4 or FILE.gif, not '%s'", path);
    if (!recorder->gif && !fray_has_extension(path, ".mp4")) {
        snprintf(recorder->folder, PATH_MAX, "%s", path);
        return fray_sequence_check(path, "png", error);
    }
    snprintf(recorder->video_path, PATH_MAX, "%s", path);
    if (fray_find_ffmpeg(recorder->ffmpeg)) return fray_file_check_writable(path, error);
    *recorder->ffmpeg = 0;
    snprintf(recorder->folder, PATH_MAX, "%.*s_frames", (int)strlen(path) - EXTENSION_LENGTH, path);
    fprintf(stderr, "There is no ffmpeg to make %s, so its frames will be kept as PNG files.\n", path);
    return fray_sequence_check(recorder->folder, "png", error);
}

static bool draw(FrayRecorder *recorder, FrayScript *script, FrayError *error) {
    if (!recorder->context && !(recorder->context = fray_gl_open(error))) return false;
    if (!recorder->renderer && !(recorder->renderer = fray_renderer_create(error))) return false;
    fray_view_frame(fray_script_view(script), fray_script_world(script));
    fray_hud_clear(&recorder->hud);
    double width = fray_script_width(script);
    fray_script_set_width(script, (double)FRAY_HUD_HEIGHT * recorder->size[0] / recorder->size[1]);
    bool drawn = fray_script_draw(script, &recorder->hud, error);
    fray_script_set_width(script, width);
    return drawn &&
           fray_renderer_draw(recorder->renderer, fray_script_world(script), fray_script_view(script),
                              &recorder->hud, recorder->size[0], recorder->size[1], error);
}

static bool add_files(FrayRecorder *recorder, int64_t last, FrayError *error) {
    if (!recorder->started && !fray_sequence_trim(recorder->folder, recorder->count, "png", error))
        return false;
    for (char path[PATH_MAX]; recorder->count < last; recorder->count++) {
        if (!fray_sequence_path(path, recorder->folder, recorder->count + 1, "png", error) ||
            !fray_renderer_save_png(recorder->renderer, path, error))
            return false;
        recorder->started = true;
    }
    return true;
}

static bool add_to_video(FrayRecorder *recorder, int64_t last, FrayError *error) {
    if (!recorder->video)
        recorder->video = fray_video_open(recorder->ffmpeg, recorder->video_path, recorder->gif,
                                          recorder->size, recorder->rate, error);
    uint8_t *pixels = recorder->video ? fray_renderer_read(recorder->renderer, error) : NULL;
    while (pixels && recorder->count < last && fray_video_add(recorder->video, pixels, error)) {
        recorder->count++;
        recorder->started = true;
    }
    free(pixels);
    return recorder->count == last;
}

bool fray_recorder_add(FrayRecorder *recorder, FrayScript *script, int64_t last, FrayError *error) {
    return draw(recorder, script, error) &&
           (*recorder->ffmpeg ? add_to_video : add_files)(recorder, last, error);
}

void fray_recorder_leave_context(FrayRecorder *recorder) {
    fray_renderer_destroy(recorder->renderer);
    fray_gl_close(recorder->context);
    recorder->renderer = NULL;
    recorder->context = NULL;
}

static bool finish_video(FrayRecorder *recorder, bool whole, FrayError *error) {
    const char *wanted = recorder->video_path;
    int stem = (int)strlen(wanted) - EXTENSION_LENGTH;
    char path[PATH_MAX + 16];
    snprintf(path, sizeof path, "%.*s%s%s", stem, wanted, whole ? "" : ".partial", wanted + stem);
    bool saved = fray_video_close(recorder->video, recorder->started ? path : NULL, error);
    recorder->video = NULL;
    if (saved) fprintf(stderr, "The video%s is in %s\n", whole ? "" : " up to the failure", path);
    return saved;
}

bool fray_recorder_finish(FrayRecorder *recorder, bool whole, FrayError *error) {
    fray_recorder_leave_context(recorder);
    fray_hud_free(&recorder->hud);
    if (recorder->video) return finish_video(recorder, whole, error);
    if (!recorder->started) return true;
    fprintf(stderr, "Recorded %" PRId64 " frame%s, %g a second, in %s\n", recorder->count,
            fray_plural(recorder->count), recorder->rate, recorder->folder);
    if (*recorder->video_path)
        fprintf(stderr, "%s was not made: install ffmpeg (" FRAY_INSTALL_FFMPEG ") and record again.\n",
                recorder->video_path);
    return true;
}
