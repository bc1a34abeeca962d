// Shows a scene in a window, with an orbit camera and keys to pause, step and reset.
#pragma once

#include "app/capture.h"
#include "script/script.h"

typedef struct FrayWindowDef {
    const FrayScriptDef *script; // to load the scene again on reset
    int width, height;
    int64_t frames;       // closes after this many; negative runs on
    FrayCapture *capture; // may be NULL
} FrayWindowDef;

// False when no window can be opened; `reason` says why.
bool fray_window_available(FrayError *reason);

// Runs until the window is closed, `frames` is reached or the scene stops. A reset replaces *script.
bool fray_window_run(const FrayWindowDef *def, FrayScript **script, FrayError *error);
