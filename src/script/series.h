// A script's numbers over time: its probes, and what a failed check expected beside what it found.
#pragma once

#include "base/array.h"
#include "script/script.h"

// What is unknown is NaN. Values from `low` to `high` would have passed.
typedef struct FraySample {
    double frame, time, actual, expected, low, high;
} FraySample;

typedef struct FraySeries {
    char *name;
    char axis; // 'x', 'y' or 'z' for a part of a vector, whose parts follow one another; otherwise 0
    double failure_frame; // where it first strayed, or NaN
    ARRAY(FraySample) samples;
} FraySeries;

typedef ARRAY(FraySeries) FraySeriesList;

// These fill an empty list, to be freed whether or not they succeed.
// The probes of the scene that the script returned. They all have the same frames.
bool fray_script_probes(FrayScript *script, FraySeriesList *list, FrayError *error);
// The same for the last few seconds that were shown, thinned to a few hundred samples that keep the peaks.
bool fray_script_recent_probes(FrayScript *script, FraySeriesList *list, FrayError *error);
// After a failure: the comparison that failed, if it was of numbers, and the probes of its scene.
bool fray_script_evidence(FrayScript *script, FraySeriesList *list, FrayError *error);
// Whether the last expectation or baseline failed, with numbers to show for it.
bool fray_script_check_failed(FrayScript *script);
void fray_series_free(FraySeriesList *list);

// The scene that a failure is about: the one whose baseline differs, or else the last one stepped. NULL if
// there is none.
const FrayWorld *fray_script_suspect(FrayScript *script, FrayView *view);
