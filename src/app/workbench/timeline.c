#include "app/workbench/timeline.h"

#include <string.h>

enum { MAX_MOMENTS = 1200 };
// About this many bytes are copied for each frame. Lua's tables cost more time than plain arrays, in copying
// and in collection, so their bytes count several times.
enum { BYTES_A_FRAME = 1 << 19, BYTES_IN_A_HURRY = 1 << 16, LOCALS_WEIGHT = 4 };

static void forget(FrayTimeline *timeline, FrayScript *script, int index) {
    FrayMoment *moment = &timeline->moments.items[index];
    fray_snapshot_free(moment->snapshot);
    fray_script_drop_locals(script, moment->locals);
    timeline->size -= moment->size;
    memmove(moment, moment + 1, (size_t)(--timeline->moments.count - index) * sizeof *moment);
}

// The one that leaves the smallest gap for its age. The first and the last stay while there are others.
static int least_missed(const FrayTimeline *timeline) {
    const FrayMoment *moments = timeline->moments.items;
    int last = timeline->moments.count - 1, chosen = 0;
    double least = INFINITY;
    for (int i = 1; i < last; i++) {
        double loss = (double)(moments[i + 1].frame - moments[i - 1].frame) /
                      (double)(moments[last].frame - moments[i].frame);
        if (loss >= least) continue;
        least = loss;
        chosen = i;
    }
    return chosen;
}

void fray_timeline_note(FrayTimeline *timeline, FrayScript *script, bool always) {
    if (timeline->budget == 0 || timeline->trouble.kind != FRAY_ERROR_NONE) return;
    FrayMoment moment = {.frame = fray_world_frame(fray_script_world(script))};
    int count = timeline->moments.count;
    if (count > 0 &&
        moment.frame < timeline->moments.items[count - 1].frame + (always ? 1 : timeline->stride))
        return;
    if (!array_reserve(timeline->moments, count + 1)) return;
    moment.snapshot = fray_script_snapshot(script, &timeline->trouble);
    if (!moment.snapshot || !fray_script_keep_locals(script, &moment.locals, &timeline->trouble)) {
        fray_snapshot_free(moment.snapshot);
        return;
    }
    moment.size = fray_snapshot_size(moment.snapshot) + LOCALS_WEIGHT * moment.locals.size;
    timeline->moments.items[timeline->moments.count++] = moment;
    timeline->size += moment.size;
    timeline->stride = 1 + (int64_t)(moment.size / (timeline->hurried ? BYTES_IN_A_HURRY : BYTES_A_FRAME));
    while (timeline->size > timeline->budget || timeline->moments.count > MAX_MOMENTS)
        forget(timeline, script, least_missed(timeline));
    if (timeline->moments.count == 0)
        fray_error_set(&timeline->trouble, FRAY_ERROR_MEMORY, "the scene is larger than FRAY_REWIND_MB");
}

void fray_timeline_cut(FrayTimeline *timeline, FrayScript *script, int64_t frame) {
    while (timeline->moments.count > 0 && timeline->moments.items[timeline->moments.count - 1].frame > frame)
        forget(timeline, script, timeline->moments.count - 1);
    if (frame >= 0) return;
    array_free(timeline->moments);
    timeline->trouble.kind = FRAY_ERROR_NONE;
}

int fray_timeline_find(const FrayTimeline *timeline, int64_t frame) {
    int index = timeline->moments.count - 1;
    while (index > 0 && timeline->moments.items[index].frame > frame) index--;
    return index;
}

bool fray_timeline_visit(const FrayTimeline *timeline, FrayScript *script, int index, FrayError *error) {
    const FrayMoment *moment = &timeline->moments.items[index];
    return fray_script_restore(script, moment->snapshot, error) &&
           fray_script_restore_locals(script, moment->locals, error);
}
