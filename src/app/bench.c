// fray bench. Each run has a process of its own, so that it starts cold and its peak memory is its own.
#include "app/commands.h"
#include "app/jobs.h"
#include "app/measure.h"
#include "app/workload.h"
#include "base/machine.h"
#include <inttypes.h>
#include <math.h>

enum { BENCH_VERSION = 1, DEFAULT_RUNS = 5, START_RUNS = 11 };

typedef struct Figure {
    char *name;
    double value;
} Figure;

// The head of a run's reply, which goes on with the value and name of each figure.
typedef struct Reply {
    FrayError error;
    FrayMeasure measure;
} Reply;

typedef struct Bench {
    const FrayOptions *options;
    const FrayWorkload *workload;
    ARRAY(FrayMeasure) runs;
    ARRAY(Figure) figures; // of the first run
    double peer_ms;        // NaN if it wasn't timed
    double start_ms;       // likewise
} Bench;

static void run_once(void *context, int index, const char *scratch, FILE *stream) {
    (void)index;
    const Bench *bench = context;
    const FraySceneFile *file = &bench->workload->file;
    FrayScriptDef def = fray_options_script(bench->options, file->path, file->bundled);
    def.output_folder = def.save_folder = scratch;
    def.prefers_cpu = true;
    Reply reply = {0};
    FrayScript *script = fray_script_open(&def, &reply.error);
    bool sound =
        script &&
        (fray_script_world(script) ||
         fray_fail(&reply.error, FRAY_ERROR_INPUT, "%s returns no scene to time", file->path)) &&
        fray_run_headless(script, bench->options->frames, (FrayFrameHook){0}, &reply.measure, &reply.error) &&
        (reply.measure.frames > 0 ||
         fray_fail(&reply.error, FRAY_ERROR_INPUT, "%s ran no frames to time", file->path)) &&
        fray_script_finish(script, &reply.error);
    if (sound) reply.error.kind = FRAY_ERROR_NONE;
    fwrite(&reply, sizeof reply, 1, stream);
    const char *name;
    double value;
    for (int i = 0; sound && fray_script_figure(script, i, &name, &value); i++) {
        fwrite(&value, sizeof value, 1, stream);
        fray_reply_write_text(stream, name);
    }
}

static bool take_run(void *context, int index, const FrayOutcome *outcome, FrayError *error) {
    Bench *bench = context;
    Reply reply;
    if (fread(&reply, sizeof reply, 1, outcome->reply) != 1)
        fray_error_set(&reply.error, FRAY_ERROR_SYSTEM, "%s %s", bench->workload->file.path, outcome->mishap);
    if (reply.error.kind != FRAY_ERROR_NONE) {
        fputs(outcome->output, stderr);
        *error = reply.error;
        return false;
    }
    for (Figure figure; index == 0 && fread(&figure.value, sizeof figure.value, 1, outcome->reply) == 1;) {
        figure.name = fray_reply_read_text(outcome->reply);
        if (!figure.name || !array_push(bench->figures, figure))
            return free(figure.name), fray_out_of_memory(error);
    }
    return array_push(bench->runs, reply.measure) || fray_out_of_memory(error);
}

static int compare_runs(const void *a, const void *b) {
    return (fray_ms_per_frame(a) > fray_ms_per_frame(b)) - (fray_ms_per_frame(a) < fray_ms_per_frame(b));
}

// Every figure comes from this one run, so the stages add up. Of an even count it is the slower middle one.
static const FrayMeasure *median_run(const Bench *bench) { return &bench->runs.items[bench->runs.count / 2]; }

static double ratio_to_peer(const Bench *bench) {
    return fray_ms_per_frame(median_run(bench)) / bench->peer_ms;
}

static void print_peer(const Bench *bench) {
    const FrayWorkload *workload = bench->workload;
    if (!*workload->peer) return;
    double ratio = ratio_to_peer(bench);
    printf("  peer     %s", workload->peer);
    if (isnan(ratio))
        fputs(", not timed without --peers", stdout);
    else
        printf(" takes %.3f ms; a frame takes %.3g times that", bench->peer_ms, ratio);
    if (!isnan(workload->target))
        printf(" (target: at most %g%s)", workload->target,
               isnan(ratio)                ? " times its time"
               : ratio <= workload->target ? ", met"
                                           : ", missed");
    putchar('\n');
}

static void print_results(const Bench *bench) {
    const FrayMeasure *median = median_run(bench);
    int count = bench->runs.count;
    printf("  time     %.3f ms a frame, the median of %d run%s (%.3f to %.3f); worst frame %.3f ms\n",
           fray_ms_per_frame(median), count, fray_plural(count), fray_ms_per_frame(&bench->runs.items[0]),
           fray_ms_per_frame(&bench->runs.items[count - 1]), 1e3 * median->worst_seconds);
    fputs("  stages  ", stdout);
    for (int stage = 0; stage < FRAY_STAGE_COUNT; stage++)
        printf("%s %s %.3f", stage ? "," : "", fray_stage_names[stage],
               1e3 * fray_per_frame(median, median->stats.stage_seconds[stage]));
    printf(" ms\n  work     %" PRId64 " frame%s of %.1f substeps, on %d thread%s with %s\n", median->frames,
           fray_plural(median->frames), fray_per_frame(median, (double)median->stats.substeps),
           fray_threads(), fray_plural(fray_threads()), fray_isa_name(fray_isa()));
    printf("  memory   %.1f MB at the peak\n", median->peak_megabytes);
    for (int i = 0; i < bench->figures.count; i++)
        printf("  %-8s %s = %g\n", i ? "" : "quality", bench->figures.items[i].name,
               bench->figures.items[i].value);
    if (!isnan(bench->start_ms))
        printf("  start    %.1f ms to launch, load, step once and exit (target: at most %g, %s)\n",
               bench->start_ms, bench->workload->start_target,
               bench->start_ms <= bench->workload->start_target ? "met" : "missed");
    print_peer(bench);
}

static void write_results(const Bench *bench, FrayJson *json) {
    const FrayWorkload *workload = bench->workload;
    fray_json_open(json, NULL, '{');
    fray_json_string(json, "name", workload->file.name);
    fray_json_string(json, "id", *workload->id ? workload->id : NULL);
    fray_json_string(json, "title", workload->title);
    fray_json_measure(json, median_run(bench));
    fray_json_open(json, "runs_ms_per_frame", '[');
    for (int i = 0; i < bench->runs.count; i++)
        fray_json_number(json, NULL, fray_ms_per_frame(&bench->runs.items[i]));
    fray_json_close(json, ']');
    fray_json_open(json, "figures", '{');
    for (int i = 0; i < bench->figures.count; i++)
        fray_json_number(json, bench->figures.items[i].name, bench->figures.items[i].value);
    fray_json_close(json, '}');
    if (!isnan(bench->start_ms)) fray_json_number(json, "start_ms", bench->start_ms);
    fray_json_string(json, "peer", *workload->peer ? workload->peer : NULL);
    fray_json_number(json, "peer_ms", bench->peer_ms);
    fray_json_number(json, "ratio", ratio_to_peer(bench));
    fray_json_number(json, "target", workload->target);
    if (!isnan(ratio_to_peer(bench) + workload->target))
        fray_json_bool(json, "target_met", ratio_to_peer(bench) <= workload->target);
    fray_json_close(json, '}');
}

static int compare_numbers(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool time_start(Bench *bench, FrayError *error) {
    double times[START_RUNS];
    for (int i = 0; i < START_RUNS; i++)
        if (!fray_start_time(bench->workload, &times[i], error)) return false;
    qsort(times, START_RUNS, sizeof *times, compare_numbers);
    bench->start_ms = times[START_RUNS / 2];
    return true;
}

static bool run_workload(const FrayOptions *options, const FrayWorkload *workload, FrayJson *json,
                         FrayError *error) {
    printf("%s%s%s%s%s\n", workload->id, *workload->id ? " " : "", workload->file.name,
           *workload->title ? ": " : "", workload->title);
    Bench bench = {.options = options, .workload = workload, .peer_ms = NAN, .start_ms = NAN};
    FrayJobs jobs = {options->runs ? (int)options->runs : DEFAULT_RUNS, 1, &bench, NULL, run_once, take_run};
    bool sound = fray_jobs_run(&jobs, error) && (isnan(workload->start_target) || time_start(&bench, error));
    if (sound) {
        // Straight after the runs, so that both see the same load on the machine.
        if (options->peers && *workload->peer)
            sound = fray_peer_time(options->peers, workload->peer, &bench.peer_ms, error);
        qsort(bench.runs.items, (size_t)bench.runs.count, sizeof *bench.runs.items, compare_runs);
        print_results(&bench);
        if (json) write_results(&bench, json);
    }
    for (int i = 0; i < bench.figures.count; i++) free(bench.figures.items[i].name);
    array_free(bench.figures);
    array_free(bench.runs);
    return sound;
}

// A workload that fails costs the others nothing. The first failure sets the exit code.
static bool run_workloads(const FrayOptions *options, const FrayWorkloads *workloads, FrayJson *json,
                          FrayError *error) {
    bool sound = true;
    for (int i = 0; i < workloads->count; i++) {
        if (i) putchar('\n');
        FrayError failure = {0};
        if (run_workload(options, &workloads->items[i], json, &failure)) continue;
        fprintf(stderr, "fray: %s\n", failure.message);
        if (sound) *error = (FrayError){.kind = failure.kind};
        sound = false;
    }
    return sound;
}

static bool run_and_save(const FrayOptions *options, const FrayWorkloads *workloads, FrayError *error) {
    FrayDocument document;
    if (!fray_check_result_path("--json", options->json, error) || !fray_document_open(&document, error))
        return false;
    FrayJson json = {.stream = document.stream};
    fray_json_open(&json, NULL, '{');
    fray_json_number(&json, "version", BENCH_VERSION);
    fray_json_machine(&json);
    fray_json_string(&json, "backend", options->backend ? options->backend : "cpu");
    fray_json_open(&json, "workloads", '[');
    bool sound = run_workloads(options, workloads, &json, error);
    fray_json_close(&json, ']');
    fray_json_close(&json, '}');
    return fray_document_save(&document, options->json, error) && sound;
}

bool fray_command_bench(const FrayOptions *options, FrayError *error) {
    FrayWorkloads workloads = {0};
    bool sound = fray_workloads_find(&workloads, &options->arguments, error) &&
                 (options->json ? run_and_save(options, &workloads, error)
                                : run_workloads(options, &workloads, NULL, error));
    array_free(workloads);
    return sound;
}
