// Runs a Lua script. This is all that the program sees of Lua.
//
// Errors carry the script's file and line. Their kind is FRAY_ERROR_DIVERGED when a step blew up, and
// FRAY_ERROR_USAGE for a setting that the script doesn't declare or accept.
#pragma once

#include "render/hud.h"
#include "render/view.h"
#include "script/sources.h"
#include "world/world.h"

typedef struct FrayScript FrayScript;

// A parameter as its slider was left. It is ignored unless it still fits, and the default is the same.
typedef struct FrayTweak {
    char *name, *value, *fallback;
} FrayTweak;

typedef struct FrayScriptDef {
    const char *path; // a file, or an asset's path when `bundled`
    bool bundled;
    bool trust;                  // lifts the sandbox
    const char *const *settings; // "KEY=VALUE", for fray.params
    int setting_count;
    const char *output_folder; // where the script may write; NULL takes out/NAME
    const char *save_folder;   // where it keeps scores; NULL takes the user's data folder
    const char *replay;        // a file of recorded input, which takes the place of real input
    bool record_input;
    const char *backend;   // "auto", "cpu" or "gl"; NULL is "auto"
    bool prefers_cpu;      // without `backend`, only what asks for "gl" leaves the CPU
    bool headless;         // nobody is watching; scripts can read it
    bool update_baselines; // baselines are written, not compared
    // For the workbench; all may be zero.
    FraySources *sources;    // gets the files that are loaded, or looked for
    const FrayTweak *tweaks; // read while the script is opened, and never after
    int tweak_count;
    bool console; // keeps the script's top-level variables for one
} FrayScriptDef;

typedef enum FrayInputKind {
    FRAY_INPUT_KEY,
    FRAY_INPUT_CLICK,
    FRAY_INPUT_MOVE,
    FRAY_INPUT_SCROLL
} FrayInputKind;

typedef struct FrayInput {
    FrayInputKind kind;
    const char
        *name;   // a key ("a", "1", "space", "return", "escape", "left", ...) or "left", "right", "middle"
    bool down;   // pressed, not released
    double x, y; // the pointer, in HUD units
    double scroll;
} FrayInput;

typedef struct FrayEventCount {
    const char *name;
    int64_t count;
} FrayEventCount;

// Loads the script and runs it to its end. Everything in `def` must outlive the script.
FrayScript *fray_script_open(const FrayScriptDef *def, FrayError *error);
void fray_script_close(FrayScript *script);

// The world of the scene that the script returned, or NULL. The functions from here to the tests need one.
FrayWorld *fray_script_world(const FrayScript *script);
FrayView *fray_script_view(const FrayScript *script);
const char *fray_script_title(const FrayScript *script);
// 0 when the scene gives none.
double fray_script_duration(const FrayScript *script);
// Simulated seconds for each second that is shown.
double fray_script_speed(const FrayScript *script);
bool fray_script_stopped(const FrayScript *script);
// One frame, with its timers and callbacks.
bool fray_script_step(FrayScript *script, FrayError *error);
// The screen's width in HUD units; 1280 until it is set.
void fray_script_set_width(FrayScript *script, double width);
double fray_script_width(const FrayScript *script);
bool fray_script_input(FrayScript *script, const FrayInput *input, FrayError *error);
// Lets the `draw` callbacks add to `hud`.
bool fray_script_draw(FrayScript *script, FrayHud *hud, FrayError *error);
// Ends a run: fires the `finish` event, and checks or writes the scene's baseline.
bool fray_script_finish(FrayScript *script, FrayError *error);
// Every event so far, sorted by name. False past the last.
bool fray_script_event_count(const FrayScript *script, int index, FrayEventCount *count);
// Figures that the scene gave to scene:report, sorted by name. False past the last.
bool fray_script_figure(const FrayScript *script, int index, const char **name, double *value);

// The scene between two frames, kept in memory. Unlike a file, it also holds on to the script's callbacks.
typedef struct FraySnapshot FraySnapshot;

FraySnapshot *fray_script_snapshot(FrayScript *script, FrayError *error);
// Goes back or forward to a snapshot of this script, even after an error or divergence. The world and the
// view keep their addresses and bodies their ids, but pointers to bodies go stale. A failure changes nothing.
bool fray_script_restore(FrayScript *script, const FraySnapshot *snapshot, FrayError *error);
int64_t fray_snapshot_frame(const FraySnapshot *snapshot);
// In bytes.
size_t fray_snapshot_size(const FraySnapshot *snapshot);
// Takes NULL. Call it before the script is closed.
void fray_snapshot_free(FraySnapshot *snapshot);

// The same in a file, which the sandbox has no say in. Resuming refuses another script or other parameters.
bool fray_script_checkpoint(FrayScript *script, const char *path, FrayError *error);
bool fray_script_resume(FrayScript *script, const char *path, FrayError *error);

// How many frames the recorded input lasts.
int64_t fray_script_replay_frames(const FrayScript *script);
// Writes the input so far. `scene` is a bundled scene's name, or the way from the file to the script.
bool fray_script_write_input(FrayScript *script, const char *path, const char *scene, FrayError *error);

// The tests that the script declared with fray.test, from 0. A returned scene that records a baseline
// counts as one more.
int fray_script_test_count(const FrayScript *script);
const char *fray_script_test_name(const FrayScript *script, int index);
int fray_script_test_line(const FrayScript *script, int index);

typedef enum FrayTestResult { FRAY_TEST_PASSED, FRAY_TEST_FAILED, FRAY_TEST_SKIPPED } FrayTestResult;

// `detail` gets the failure, the reason for skipping, or the last expected and actual values of a pass.
FrayTestResult fray_script_run_test(FrayScript *script, int index, FrayError *detail);

// The API reference in Markdown, and LuaLS definitions for editors, both to be freed.
char *fray_script_reference(FrayError *error);
char *fray_script_editor_types(FrayError *error);
