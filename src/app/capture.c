#include "app/capture.h"

#include "app/recorder.h"
#include "app/text.h"
#include "io/export.h"
#include "io/sequence.h"
#include <string.h>
#include <unistd.h>

// A GIF times its pictures in hundredths of a second, and viewers slow down anything above 50 a second.
enum { GIF_RATE = 25, MOST_GIF_RATE = 50, VIDEO_RATE = 60 };
enum { INDEX_PERIOD = 50 }; // frames, so that a run can be looked at while it goes on

typedef struct Exporter {
    bool formats[FRAY_EXPORT_FORMAT_COUNT];
    bool started;
    double seconds;
    ARRAY(double) times; // of each frame
} Exporter;

struct FrayCapture {
    const FrayOptions *options;
    char output_folder[PATH_MAX];
    FrayRecorder recorder;
    bool recording;
    double recorded_seconds;
    Exporter exporter;
    double start; // the scene's time before the first step, which is NaN until then
};

// The margin keeps rounding from putting a frame off.
static int64_t frames_due(double seconds, double rate) { return (int64_t)(seconds * rate + 1e-4); }

static double fps_of(const FrayWorld *world) { return fray_world_settings(world)->fps; }

// `shown` is the number of the scene's frames in a second of the recording.
static double picture_rate(const FrayCapture *capture, double shown) {
    if (capture->options->rate) return (double)capture->options->rate;
    if (!*capture->recorder.video_path) return shown;
    return min_of(shown, capture->recorder.gif ? GIF_RATE : VIDEO_RATE);
}

static double export_rate(const FrayCapture *capture, const FrayWorld *world) {
    return min_of(fps_of(world), capture->options->rate ? (double)capture->options->rate : INFINITY);
}

static bool choose_formats(Exporter *exporter, const char *list, FrayError *error) {
    for (const char *name = list;; name++) {
        size_t length = strcspn(name, ",");
        FrayExportFormat format = 0;
        while (format < FRAY_EXPORT_FORMAT_COUNT && (strlen(fray_export_name(format)) != length ||
                                                     strncmp(name, fray_export_name(format), length) != 0))
            format++;
        if (format == FRAY_EXPORT_FORMAT_COUNT)
            return fray_fail(error, FRAY_ERROR_USAGE,
                             "--export-format takes obj, ply or vtk, or several with commas, not '%s'", list);
        exporter->formats[format] = true;
        name += length;
        if (!*name) return true;
    }
}

static bool prepare(FrayCapture *capture, FrayError *error) {
    const FrayOptions *options = capture->options;
    const char *folder = options->export_folder;
    if (options->export_format && !folder)
        return fray_fail(error, FRAY_ERROR_USAGE, "--export-format needs --export DIR");
    if (folder && fray_is_lua_name(folder))
        return fray_fail(error, FRAY_ERROR_USAGE, "--export names a folder, and '%s' is a Lua script",
                         folder);
    if (options->record && fray_has_extension(options->record, ".gif") && options->rate > MOST_GIF_RATE)
        return fray_fail(error, FRAY_ERROR_USAGE, "a GIF plays at most %d pictures a second; lower --rate",
                         MOST_GIF_RATE);
    if (folder && !choose_formats(&capture->exporter,
                                  options->export_format ? options->export_format : "obj,ply,vtk", error))
        return false;
    capture->recording = options->record != NULL;
    return (!options->record ||
            fray_recorder_prepare(&capture->recorder, options->record, options->size, error)) &&
           (!folder || fray_sequence_check(folder, "obj", error));
}

FrayCapture *fray_capture_create(const FrayOptions *options, const char *output_folder, FrayError *error) {
    FrayCapture *capture = calloc(1, sizeof *capture);
    if (!capture) return (void)fray_out_of_memory(error), NULL;
    capture->options = options;
    capture->start = NAN;
    snprintf(capture->output_folder, PATH_MAX, "%s", output_folder);
    if (prepare(capture, error)) return capture;
    free(capture);
    return NULL;
}

void fray_capture_resume(FrayCapture *capture, const FrayWorld *world, double speed) {
    capture->start = 0;
    capture->exporter.seconds = fray_world_time(world);
    if (!capture->recording) return;
    capture->recorded_seconds = fray_world_time(world) / speed;
    capture->recorder.count =
        frames_due(capture->recorded_seconds, picture_rate(capture, fps_of(world) * speed));
}

static bool write_index(const FrayCapture *capture, FrayError *error) {
    const Exporter *exporter = &capture->exporter;
    return !exporter->formats[FRAY_EXPORT_VTK] ||
           fray_export_index(capture->options->export_folder, exporter->times.items, exporter->times.count,
                             error);
}

// Writes the world as the frame `number`.
static bool export_frame(FrayCapture *capture, const FrayWorld *world, int64_t number, FrayError *error) {
    Exporter *exporter = &capture->exporter;
    const char *folder = capture->options->export_folder;
    double fps = fps_of(world), steps = fps / export_rate(capture, world);
    for (int earlier = exporter->times.count + 1; earlier < number; earlier++)
        if (!array_push(exporter->times, ceil(earlier * steps - 1e-4) / fps))
            return fray_out_of_memory(error);
    for (FrayExportFormat format = 0; format < FRAY_EXPORT_FORMAT_COUNT; format++) {
        const char *extension = fray_export_extension(format);
        char path[PATH_MAX];
        if (exporter->formats[format] &&
            !(fray_sequence_path(path, folder, number, extension, error) &&
              fray_export_world(world, format, path, error) &&
              (exporter->started || fray_sequence_trim(folder, number, extension, error))))
            return false;
    }
    if (!array_push(exporter->times, capture->start + exporter->seconds)) return fray_out_of_memory(error);
    bool indexed = (exporter->started && number % INDEX_PERIOD != 0) || write_index(capture, error);
    exporter->started = true;
    return indexed;
}

static bool record_up_to(FrayCapture *capture, FrayScript *script, int64_t least, FrayError *error) {
    FrayRecorder *recorder = &capture->recorder;
    if (!recorder->started)
        recorder->rate = picture_rate(capture, fps_of(fray_script_world(script)) * fray_script_speed(script));
    int64_t last = frames_due(capture->recorded_seconds, recorder->rate);
    if (last < least) last = least;
    return last <= recorder->count || fray_recorder_add(recorder, script, last, error);
}

bool fray_capture_frame(FrayCapture *capture, FrayScript *script, FrayError *error) {
    if (!capture) return true;
    const FrayWorld *world = fray_script_world(script);
    double step = 1 / fps_of(world);
    if (isnan(capture->start)) capture->start = fray_world_time(world) - step;
    if (capture->options->export_folder) {
        int64_t before = frames_due(capture->exporter.seconds, export_rate(capture, world));
        int64_t number = frames_due(capture->exporter.seconds += step, export_rate(capture, world));
        if (number > before && number > capture->exporter.times.count &&
            !export_frame(capture, world, number, error))
            return false;
    }
    if (!capture->recording) return true;
    capture->recorded_seconds += step / fray_script_speed(script);
    return record_up_to(capture, script, 0, error);
}

// A take never replaces an earlier one.
static bool start_take(FrayCapture *capture, FrayError *error) {
    char folder[PATH_MAX + 32];
    int take = 1;
    do snprintf(folder, sizeof folder, "%s/take_%03d", capture->output_folder, take++);
    while (access(folder, F_OK) == 0);
    capture->recorded_seconds = 0;
    return fray_recorder_prepare(&capture->recorder, folder, capture->options->size, error);
}

bool fray_capture_toggle(FrayCapture *capture, FrayError *error) {
    if (!capture) return true;
    if (!capture->options->record && capture->recording) {
        fray_recorder_finish(&capture->recorder, true, error);
        rmdir(capture->recorder.folder); // which works only if the take is empty
        capture->recorder = (FrayRecorder){0};
    } else if (!capture->options->record && !start_take(capture, error)) {
        return false;
    }
    capture->recording = !capture->recording;
    return true;
}

bool fray_capture_is_recording(const FrayCapture *capture) { return capture && capture->recording; }

void fray_capture_leave_context(FrayCapture *capture) {
    if (capture) fray_recorder_leave_context(&capture->recorder);
}

// A run too short for one frame at its rate leaves its last state.
static bool write_at_least_one(FrayCapture *capture, FrayScript *script, FrayError *error) {
    const FrayWorld *world = fray_script_world(script);
    if (isnan(capture->start)) capture->start = fray_world_time(world);
    bool exports = capture->options->export_folder && !capture->exporter.started &&
                   frames_due(capture->exporter.seconds, export_rate(capture, world)) == 0;
    return (!exports || export_frame(capture, world, 1, error)) &&
           (!capture->options->record || record_up_to(capture, script, 1, error));
}

bool fray_capture_finish(FrayCapture *capture, FrayScript *script, FrayError *error) {
    bool sound = !script || !fray_script_world(script) || write_at_least_one(capture, script, error);
    sound = fray_recorder_finish(&capture->recorder, script && sound, sound ? error : NULL) && sound;
    int count = capture->exporter.times.count;
    if (capture->exporter.started) {
        sound = write_index(capture, sound ? error : NULL) && sound;
        fprintf(stderr, "Exported %d frame%s to %s\n", count, fray_plural(count),
                capture->options->export_folder);
    }
    array_free(capture->exporter.times);
    free(capture);
    return sound;
}
