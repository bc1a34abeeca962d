// The program's commands. One that fails with `error` untouched has already said why.
#pragma once

#include "app/options.h"
#include "app/scenes.h"
#include "script/script.h"

bool fray_command_run(const FrayOptions *options, FrayError *error);
bool fray_command_test(const FrayOptions *options, FrayError *error);
bool fray_command_bench(const FrayOptions *options, FrayError *error);
bool fray_command_new(const FrayOptions *options, FrayError *error);
bool fray_command_doctor(FrayError *error);

// How the command line wants a script loaded, with nobody watching.
static inline FrayScriptDef fray_options_script(const FrayOptions *options, const char *path, bool bundled) {
    return (FrayScriptDef){.path = path,
                           .bundled = bundled,
                           .trust = options->trust,
                           .settings = options->settings.items,
                           .setting_count = options->settings.count,
                           .output_folder = options->output,
                           .replay = options->replay,
                           .record_input = options->record_input,
                           .backend = options->backend,
                           .headless = true,
                           .update_baselines = options->update};
}
