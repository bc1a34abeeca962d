// Shows a scene in a window, with an orbit camera and the workbench.
#pragma once

#include "app/capture.h"
#include "app/continuity.h"
#include "script/script.h"

typedef struct FrayWindowDef {
    const FrayScriptDef *script; // to load the scene again
    int width, height;
    int64_t frames;             // closes after this many; negative runs on
    FrayCapture *capture;       // may be NULL
    FrayContinuity *continuity; // the same
} FrayWindowDef;

// False when no window can be opened; `reason` says why.
bool fray_window_available(FrayError *reason);

// Runs until the window is closed, `frames` is reached or the scene stops. A reload replaces *script, which
// may start as NULL with `error` saying why. Without `frames`, a script's errors are shown in the window, and
// one fails the run only if it is still there at the end.
bool fray_window_run(const FrayWindowDef *def, FrayScript **script, FrayError *error);
