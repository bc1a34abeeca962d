// fray run
#include "app/capture.h"
#include "app/commands.h"
#include "app/continuity.h"
#include "app/evidence.h"
#include "app/measure.h"
#include "app/probes.h"
#include "app/progress.h"
#include "app/window.h"
#include "app/workbench/console.h"
#include "base/machine.h"
#include "io/file.h"
#include "render/renderer.h"
#include "script/interrupt.h"
#include "script/series.h"
#include <inttypes.h>

enum { REPORT_VERSION = 1 };

typedef struct Run {
    const FrayOptions *options;
    FraySceneFile file;
    FrayScriptDef def;
    FraySources sources;
    FrayScript *script; // NULL if it failed to load
    FrayMeasure measure;
    char output_folder[PATH_MAX];
    FrayCapture *capture;
    FrayProgress progress;
    FrayContinuity continuity;
    int64_t frames; // to run, or -1
} Run;

static const FrayWorld *world_of(const Run *run) {
    return run->script ? fray_script_world(run->script) : NULL;
}

// `failure` is NULL after a run that went well.
static bool write_report(const Run *run, const FrayError *failure, FrayError *error) {
    const FrayWorld *world = world_of(run);
    char hash[17];
    if (world) snprintf(hash, sizeof hash, "%016" PRIx64, fray_world_hash(world));
    FrayDocument document;
    if (!fray_document_open(&document, error)) return false;

    FrayJson *json = &(FrayJson){.stream = document.stream};
    fray_json_open(json, NULL, '{');
    fray_json_number(json, "version", REPORT_VERSION);
    fray_json_string(json, "scene", run->options->arguments.items[0]);
    fray_json_string(json, "title", world ? fray_script_title(run->script) : NULL);
    fray_json_string(json, "status",
                     !failure                                  ? "ok"
                     : failure->kind == FRAY_ERROR_DIVERGED    ? "diverged"
                     : failure->kind == FRAY_ERROR_INTERRUPTED ? "interrupted"
                                                               : "error");
    if (failure) fray_json_string(json, "error", failure->message);
    fray_json_number(json, "time", world ? fray_world_time(world) : 0);
    fray_json_string(json, "hash", world ? hash : NULL);
    fray_json_measure(json, &run->measure);
    fray_json_machine(json);

    fray_json_open(json, "events", '{');
    FrayEventCount event;
    for (int i = 0; world && fray_script_event_count(run->script, i, &event); i++)
        fray_json_number(json, event.name, (double)event.count);
    fray_json_close(json, '}');

    fray_json_open(json, "figures", '{');
    const char *name;
    double value;
    for (int i = 0; world && fray_script_figure(run->script, i, &name, &value); i++)
        fray_json_number(json, name, value);
    fray_json_close(json, '}');
    fray_json_close(json, '}');
    return fray_document_save(&document, run->options->report, error);
}

// Errors in the script's `draw` callbacks fail the run. Lacking GL does only if the picture was asked for.
static bool take_picture(const Run *run, FrayError *error) {
    const FrayOptions *options = run->options;
    char fallback[2 * PATH_MAX];
    snprintf(fallback, sizeof fallback, "%s/last_frame.png", run->output_folder);
    const char *path = options->screenshot ? options->screenshot : fallback;

    // For a scene that began empty.
    fray_view_frame(fray_script_view(run->script), world_of(run));
    FrayHud hud = {0};
    bool drawn = fray_script_draw(run->script, &hud, error);
    bool saved = drawn && fray_render_to_png(world_of(run), fray_script_view(run->script), &hud,
                                             options->size[0], options->size[1], path, error);
    fray_hud_free(&hud);
    if (saved) fprintf(stderr, "The last frame is in %s\n", path);
    if (saved || !drawn || options->screenshot) return saved;
    fprintf(stderr, "There is no picture of the last frame: %s\n", error->message);
    return true;
}

// On standard error, so that standard output holds only what the script prints.
static void print_summary(const Run *run) {
    const FrayWorld *world = world_of(run);
    fprintf(stderr,
            "%s: %" PRId64 " frame%s, %.2f s simulated, %.3f ms a frame on %d thread%s, hash %016" PRIx64
            "\n",
            run->file.name, run->measure.frames, fray_plural(run->measure.frames), fray_world_time(world),
            fray_ms_per_frame(&run->measure), fray_threads(), fray_plural(fray_threads()),
            fray_world_hash(world));
}

static bool after_frame(void *context, int64_t done, FrayError *error) {
    Run *run = context;
    fray_progress_update(&run->progress, done);
    return fray_capture_frame(run->capture, run->script, error) &&
           fray_continuity_frame(&run->continuity, run->script, error);
}

static bool play_headless(Run *run, FrayError *error) {
    int64_t frames = run->frames;
    run->progress = fray_progress_start(run->file.name, fray_planned_frames(run->script, frames));
    bool played =
        fray_run_headless(run->script, frames, (FrayFrameHook){after_frame, run}, &run->measure, error);
    fray_progress_end(&run->progress);
    return played;
}

static bool play(Run *run, FrayError *error) {
    const FrayOptions *options = run->options;
    // The camera is framed on the scene as it starts, as it is in a window.
    if (run->script) {
        fray_script_set_width(run->script, (double)FRAY_HUD_HEIGHT * options->size[0] / options->size[1]);
        fray_view_frame(fray_script_view(run->script), world_of(run));
    }
    if (!fray_continuity_begin(&run->continuity, run->script, &run->frames, error)) return false;
    if (options->resume) fray_capture_resume(run->capture, world_of(run), fray_script_speed(run->script));
    if (run->def.headless) return play_headless(run, error);

    FrayMeasure start = fray_measure_now(world_of(run));
    FrayWindowDef window = {.script = &run->def,
                            .width = options->size[0],
                            .height = options->size[1],
                            .frames = run->frames,
                            .continuity = &run->continuity,
                            .capture = run->capture};
    bool played = fray_window_run(&window, &run->script, error);
    run->measure = fray_measure_since(&start, world_of(run));
    return played;
}

// What led up to a failure is kept too.
static bool save_results(Run *run, bool sound, FrayError *error) {
    bool saved = fray_capture_finish(run->capture, sound ? run->script : NULL, sound ? error : NULL) && sound;
    run->capture = NULL;
    const char *probes = run->options->probes;
    return (!probes || !world_of(run) || fray_probes_write(run->script, probes, saved ? error : NULL)) &&
           saved;
}

// `no_window` is NULL unless a window was wanted and none can be opened.
static bool run_script(Run *run, const char *no_window, FrayError *error) {
    const FrayOptions *options = run->options;
    run->script = fray_script_open(&run->def, error);
    run->measure = fray_measure_now(NULL);
    // The window shows a mistake in a file, and waits for the next save.
    if (!run->script && (!run->def.sources || error->kind == FRAY_ERROR_USAGE)) return false;
    if (run->script && !world_of(run)) {
        if (fray_script_test_count(run->script) > 0)
            fprintf(stderr, "%s declares tests, which `fray test` runs.\n", run->file.path);
        bool draws = options->screenshot || options->record;
        return !(draws || options->export_folder || options->probes) ||
               fray_fail(error, FRAY_ERROR_INPUT, "%s returns no scene to %s; end it with `return scene`",
                         run->file.path, draws ? "draw" : "export");
    }
    if (no_window) fprintf(stderr, "There is no display (%s), so this run is headless.\n", no_window);
    bool played = play(run, error) && fray_continuity_end(&run->continuity, run->script, error);
    run->measure.resumed_frames = run->continuity.resumed_frames;
    if (!save_results(run, played, error)) return false;

    // A picture helps most when a baseline differs, so it is taken then too.
    bool sound = fray_script_finish(run->script, error);
    char stem[2 * PATH_MAX];
    snprintf(stem, sizeof stem, "%s/failure", run->output_folder);
    if (!sound && fray_script_check_failed(run->script))
        fray_evidence_leave(run->script, run->file.path, stem, error);
    if (options->screenshot || no_window) sound = take_picture(run, sound ? error : &(FrayError){0}) && sound;
    if (sound && run->def.headless) print_summary(run);
    return sound;
}

bool fray_command_run(const FrayOptions *options, FrayError *error) {
    if (options->arguments.count == 0)
        return fray_fail(error, FRAY_ERROR_USAGE,
                         "`fray run` needs a scene: a Lua file, or a name from `fray list`");
    Run run = {.options = options};
    if (!fray_scene_find(options->arguments.items[0], &run.file, error)) return false;
    if (!fray_check_result_path("--report", options->report, error) ||
        !fray_check_result_path("--screenshot", options->screenshot, error) ||
        !fray_probes_check(options->probes, error) ||
        (options->output && !fray_make_folders(options->output, error)))
        return false;
    snprintf(run.output_folder, PATH_MAX, options->output ? "%s" : "out/%s",
             options->output ? options->output : run.file.name);
    if (!fray_continuity_prepare(&run.continuity, options, &run.file, run.output_folder, error)) return false;
    run.capture = fray_capture_create(options, run.output_folder, error);
    if (!run.capture) return false;

    FrayError reason = {0};
    run.def = fray_options_script(options, run.file.path, run.file.bundled);
    run.def.headless = options->headless || !fray_window_available(&reason);
    if (!run.def.headless && options->frames < 0) {
        run.def.sources = run.file.bundled ? NULL : &run.sources;
        run.def.console = fray_console_available();
    }
    fray_interrupt_listen();
    bool sound = run_script(&run, run.def.headless && !options->headless ? reason.message : NULL, error);
    if (run.capture) fray_capture_finish(run.capture, NULL, NULL);
    sound = fray_continuity_write_input(&run.continuity, run.script, sound ? error : NULL) && sound;
    if (sound && fray_interrupted()) sound = fray_fail(error, FRAY_ERROR_INTERRUPTED, "interrupted");

    // A failed run is reported too, or the last run's report would pass for this one's.
    if (options->report && sound)
        sound = write_report(&run, NULL, error);
    else if (options->report && error->kind != FRAY_ERROR_USAGE && !write_report(&run, error, &reason))
        fprintf(stderr, "fray: %s\n", reason.message);
    if (run.script) fray_script_close(run.script);
    fray_interrupt_stop_listening();
    fray_sources_free(&run.sources);
    return sound;
}
