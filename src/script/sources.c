#include "script/sources.h"

#include "base/random.h"
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>

enum { POLLS_TO_SETTLE = 1, POLLS_WHEN_EMPTY = 20 };

static uint64_t stamp_of(const char *path, bool *empty) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    *empty = !exists || status.st_size == 0;
    if (!exists) return 0;
    int64_t facts[] = {(int64_t)status.st_ino, status.st_size,        status.st_mtim.tv_sec,
                       status.st_mtim.tv_nsec, status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
    uint64_t stamp = 1;
    for (int i = 0; i < COUNT_OF(facts); i++) stamp = fray_mix(stamp ^ (uint64_t)facts[i]);
    return stamp;
}

bool fray_sources_add(FraySources *sources, const char *path, const char *name) {
    for (int i = 0; i < sources->files.count; i++)
        if (strcmp(sources->files.items[i].path, path) == 0) return true;
    bool empty;
    uint64_t stamp = stamp_of(path, &empty);
    FraySource source = {strdup(path), strdup(name), stamp, stamp};
    sources->growing = true;
    bool added = source.path && source.name && array_push(sources->files, source);
    atomic_signal_fence(memory_order_seq_cst);
    sources->growing = false;
    if (added) return true;
    free(source.path);
    free(source.name);
    return false;
}

bool fray_sources_poll(FraySources *sources) {
    bool differs = false, moving = false;
    int wait = POLLS_TO_SETTLE;
    for (int i = 0; i < sources->files.count; i++) {
        FraySource *source = &sources->files.items[i];
        bool empty;
        uint64_t stamp = stamp_of(source->path, &empty);
        moving |= stamp != source->seen;
        differs |= stamp != source->loaded;
        if (stamp != source->loaded && empty) wait = POLLS_WHEN_EMPTY;
        source->seen = stamp;
    }
    sources->quiet_polls = differs && !moving ? sources->quiet_polls + 1 : 0;
    if (sources->quiet_polls < wait) return false;
    for (int i = 0; i < sources->files.count; i++)
        sources->files.items[i].loaded = sources->files.items[i].seen;
    return true;
}

bool fray_sources_differ(const FraySources *sources) {
    bool empty;
    for (int i = 0; !sources->growing && i < sources->files.count; i++)
        if (stamp_of(sources->files.items[i].path, &empty) != sources->files.items[i].loaded) return true;
    return false;
}

void fray_sources_free(FraySources *sources) {
    for (int i = 0; i < sources->files.count; i++) {
        free(sources->files.items[i].path);
        free(sources->files.items[i].name);
    }
    array_free(sources->files);
    sources->quiet_polls = 0;
}
