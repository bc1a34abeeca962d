// Runs a scene with nobody watching, and measures what its frames cost.
#pragma once

#include "app/json.h"
#include "script/script.h"

// What a run added to its scene. Steps that the script took while it loaded are left out.
typedef struct FrayMeasure {
    int64_t frames;
    int64_t resumed_frames; // that an earlier run stepped
    FrayStats stats;
    double worst_seconds; // of one frame; NaN in a window
    double peak_megabytes;
} FrayMeasure;

// The totals so far. `world` may be NULL.
FrayMeasure fray_measure_now(const FrayWorld *world);
FrayMeasure fray_measure_since(const FrayMeasure *start, const FrayWorld *world);

// Is told of each frame once it is stepped; false ends the run as a failure. A zeroed one does nothing.
typedef struct FrayFrameHook {
    bool (*call)(void *context, int64_t done, FrayError *error);
    void *context;
} FrayFrameHook;

// `frames`, or if that is negative the number left until the scene's end.
int64_t fray_planned_frames(const FrayScript *script, int64_t frames);
// Steps `frames` frames, or if that is negative to the scene's end. `measure` is filled even on failure.
bool fray_run_headless(FrayScript *script, int64_t frames, FrayFrameHook hook, FrayMeasure *measure,
                       FrayError *error);

// A total as a mean for each frame.
static inline double fray_per_frame(const FrayMeasure *measure, double total) {
    return measure->frames > 0 ? total / (double)measure->frames : 0;
}
static inline double fray_ms_per_frame(const FrayMeasure *measure) {
    return 1e3 * fray_per_frame(measure, measure->stats.step_seconds);
}

// The members that a run's report and a benchmark's share.
void fray_json_machine(FrayJson *json);
void fray_json_measure(FrayJson *json, const FrayMeasure *measure);
