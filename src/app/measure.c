#include "app/measure.h"

#include "base/machine.h"
#include "script/interrupt.h"
#include <math.h>
#include <string.h>

static const double default_duration = 60;

// getrusage would count the memory of whichever program started this one.
static double peak_megabytes(void) {
    FILE *status = fopen("/proc/self/status", "re");
    if (!status) return NAN;
    double kibibytes = NAN;
    for (char line[256]; fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0) kibibytes = strtod(line + 6, NULL);
    fclose(status);
    return kibibytes * 1024 / 1e6;
}

FrayMeasure fray_measure_now(const FrayWorld *world) {
    FrayMeasure measure = {.worst_seconds = NAN, .peak_megabytes = peak_megabytes()};
    if (world) {
        measure.frames = fray_world_frame(world);
        measure.stats = *fray_world_stats(world);
    }
    return measure;
}

FrayMeasure fray_measure_since(const FrayMeasure *start, const FrayWorld *world) {
    FrayMeasure measure = fray_measure_now(world);
    measure.frames -= start->frames;
    measure.stats.substeps -= start->stats.substeps;
    measure.stats.device_substeps -= start->stats.device_substeps;
    measure.stats.iterations -= start->stats.iterations;
    measure.stats.step_seconds -= start->stats.step_seconds;
    for (int stage = 0; stage < FRAY_STAGE_COUNT; stage++)
        measure.stats.stage_seconds[stage] -= start->stats.stage_seconds[stage];
    return measure;
}

int64_t fray_planned_frames(const FrayScript *script, int64_t frames) {
    if (frames >= 0) return frames;
    const FrayWorld *world = fray_script_world(script);
    double duration = fray_script_duration(script) > 0 ? fray_script_duration(script) : default_duration;
    // The margin keeps rounding from adding a frame.
    return (int64_t)clamp_to(
        ceil((duration - fray_world_time(world)) * fray_world_settings(world)->fps - 1e-6), 0, 1e18);
}

bool fray_run_headless(FrayScript *script, int64_t frames, FrayFrameHook hook, FrayMeasure *measure,
                       FrayError *error) {
    const FrayWorld *world = fray_script_world(script);
    FrayMeasure start = fray_measure_now(world);
    double worst = 0;
    bool sound = true;
    int64_t frame = 0;
    for (; sound && !fray_script_stopped(script) && !fray_interrupted(); frame++) {
        if (frames >= 0 ? frame == frames : fray_planned_frames(script, frames) == 0) break;
        double before = fray_world_stats(world)->step_seconds;
        sound = fray_script_step(script, error);
        worst = fmax(worst, fray_world_stats(world)->step_seconds - before);
        if (sound && hook.call) sound = hook.call(hook.context, frame + 1, error);
    }
    *measure = fray_measure_since(&start, world);
    // A script that loads a snapshot moves its own count.
    if (sound) measure->frames = frame;
    measure->worst_seconds = worst;
    return sound;
}

void fray_json_machine(FrayJson *json) {
    fray_json_string(json, "fray", FRAY_VERSION);
    fray_json_number(json, "threads", fray_threads());
    fray_json_string(json, "isa", fray_isa_name(fray_isa()));
}

static double round_to_millionths(double value) { return round(value * 1e6) / 1e6; }

void fray_json_measure(FrayJson *json, const FrayMeasure *measure) {
    fray_json_number(json, "frames", (double)(measure->resumed_frames + measure->frames));
    fray_json_string(json, "backend", measure->stats.device_substeps > 0 ? "gl" : "cpu");
    fray_json_number(json, "substeps", (double)measure->stats.substeps);
    fray_json_number(json, "ms_per_frame", round_to_millionths(fray_ms_per_frame(measure)));
    fray_json_number(json, "worst_frame_ms", round_to_millionths(1e3 * measure->worst_seconds));
    fray_json_open(json, "stage_ms_per_frame", '{');
    for (int stage = 0; stage < FRAY_STAGE_COUNT; stage++)
        fray_json_number(
            json, fray_stage_names[stage],
            round_to_millionths(1e3 * fray_per_frame(measure, measure->stats.stage_seconds[stage])));
    fray_json_close(json, '}');
    fray_json_number(json, "peak_memory_mb", round_to_millionths(measure->peak_megabytes));
}
