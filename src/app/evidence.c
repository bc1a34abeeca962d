#include "app/evidence.h"

#include "app/plot.h"
#include "render/renderer.h"
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { PICTURE_WIDTH = 960, PICTURE_HEIGHT = 540 };

// `trouble` is NULL if the file was written.
static void note(FrayError *failure, const char *what, const char *path, const FrayError *trouble) {
    size_t used = strlen(failure->message);
    snprintf(failure->message + used, sizeof failure->message - used, "\n%s%s: %.1000s", trouble ? "no " : "",
             what, trouble ? trouble->message : path);
}

void fray_evidence_remove(const char *stem) {
    char path[PATH_MAX];
    for (int picture = 0; picture < 2; picture++)
        if (snprintf(path, sizeof path, "%s.%s", stem, picture ? "png" : "svg") < PATH_MAX) unlink(path);
}

void fray_evidence_leave(FrayScript *script, const char *heading, const char *stem, FrayError *failure) {
    char path[PATH_MAX + 8];
    FrayError trouble = {0};
    FrayView view;
    FraySeriesList list = {0};
    fray_evidence_remove(stem);
    // A check that has nothing to do with a scene has said all there is to say.
    const FrayWorld *world = fray_script_suspect(script, &view);
    if (!world) return;

    snprintf(path, sizeof path, "%s.svg", stem);
    bool gathered = fray_script_evidence(script, &list, &trouble);
    if (!gathered || list.count > 0)
        note(failure, "plot", path,
             gathered && fray_plot_write(&list, heading, path, &trouble) ? NULL : &trouble);
    fray_series_free(&list);

    snprintf(path, sizeof path, "%s.png", stem);
    bool drawn = fray_render_to_png(world, &view, NULL, PICTURE_WIDTH, PICTURE_HEIGHT, path, &trouble);
    note(failure, "picture", path, drawn ? NULL : &trouble);
}
