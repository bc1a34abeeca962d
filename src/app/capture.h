// What a run writes frame by frame, with or without a window: --record, --export and the C key's takes.
//
// It counts steps and never reads the scene's clock, so its rate holds through pauses, resets and rewinds.
#pragma once

#include "app/options.h"
#include "script/script.h"

typedef struct FrayCapture FrayCapture;

// Checks the flags and paths, and changes no file. Takes go in `output_folder`.
FrayCapture *fray_capture_create(const FrayOptions *options, const char *output_folder, FrayError *error);
// For a run that goes on from a snapshot: numbers follow on from the earlier run's, whose frames are kept.
void fray_capture_resume(FrayCapture *capture, const FrayWorld *world, double speed);
// Closes the files, says where they are and frees the capture. `script` is NULL if the run failed.
bool fray_capture_finish(FrayCapture *capture, FrayScript *script, FrayError *error);

// The rest do nothing if `capture` is NULL.

// Call after each step.
bool fray_capture_frame(FrayCapture *capture, FrayScript *script, FrayError *error);
// The C key: pauses and continues --record, or without that flag starts and ends a take.
bool fray_capture_toggle(FrayCapture *capture, FrayError *error);
bool fray_capture_is_recording(const FrayCapture *capture);
// Call before a window's GL context goes.
void fray_capture_leave_context(FrayCapture *capture);
