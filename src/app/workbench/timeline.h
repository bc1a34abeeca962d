// The moments that a scene can be rewound to. Recent ones lie close together, and older ones are thinned out
// to stay within a budget of memory.
#pragma once

#include "script/live.h"

typedef struct FrayMoment {
    FraySnapshot *snapshot;
    FrayLocals locals;
    int64_t frame;
    size_t size;
} FrayMoment;

// A zeroed one is empty, and with no budget it stays so.
typedef struct FrayTimeline {
    ARRAY(FrayMoment) moments; // in the order of time
    size_t size, budget;       // in bytes
    bool hurried;              // the scene is falling behind, so fewer are kept
    int64_t stride;            // frames from one to the next, more for a large scene
    FrayError trouble;         // why no more are kept
} FrayTimeline;

// Call after loading and after each step. `always` keeps the moment even if none is due.
void fray_timeline_note(FrayTimeline *timeline, FrayScript *script, bool always);
// Forgets the moments after a frame; a negative one frees them all. Do that before the script is closed.
void fray_timeline_cut(FrayTimeline *timeline, FrayScript *script, int64_t frame);
// The last moment at or before a frame, or else the first. -1 if there are none.
int fray_timeline_find(const FrayTimeline *timeline, int64_t frame);
bool fray_timeline_visit(const FrayTimeline *timeline, FrayScript *script, int index, FrayError *error);
