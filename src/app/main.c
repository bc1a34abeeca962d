#include "app/commands.h"
#include "app/option_tables.h"
#include "app/window.h"
#include "app/workbench/gallery.h"
#include "base/machine.h"
#include "script/interrupt.h"
#include <unistd.h>

enum { EXIT_USAGE = 2, EXIT_DIVERGED = 3, EXIT_SIGNAL = 128 };

// By default an idle OpenMP thread spins for milliseconds, and on a busy machine that takes the core from
// the very thread it waits for. The library reads its settings before main, hence the restart.
static void limit_spinning(char **argv) {
    if (getenv("GOMP_SPINCOUNT") || getenv("OMP_WAIT_POLICY")) return;
    char *program = realpath("/proc/self/exe", NULL);
    if (program && setenv("GOMP_SPINCOUNT", "1000", 1) == 0) execv(program, argv);
    free(program);
}

static void list_scenes(FILE *stream) {
    int width = 0;
    for (int pass = 0; pass < 2; pass++)
        for (const FrayAsset *asset = NULL; (asset = fray_scenes_next(FRAY_SCENE_FOLDER, asset));) {
            FraySceneFile scene = fray_scene_file(asset->path, true);
            char description[256];
            fray_scene_header(asset->text, NULL, description, sizeof description);
            if ((int)strlen(scene.name) > width) width = (int)strlen(scene.name);
            if (pass == 1) fprintf(stream, "%-*s  %s\n", width, scene.name, description);
        }
}

static bool print_reference(bool types, FrayError *error) {
    char *text = types ? fray_script_editor_types(error) : fray_script_reference(error);
    if (!text) return false;
    fputs(text, stdout);
    free(text);
    return true;
}

// `fray` alone.
static bool browse(const FrayOptions *options, FrayError *error) {
    if (!fray_window_available(NULL)) {
        fray_print_help(stderr, FRAY_COMMAND_NONE);
        fputs("\nBundled scenes (with a display, `fray` alone shows them in a gallery):\n", stderr);
        list_scenes(stderr);
        error->kind = FRAY_ERROR_USAGE;
        return false;
    }
    for (const FrayAsset *choice = NULL; fray_gallery_choose(&choice, error);) {
        if (!choice) return true;
        FraySceneFile scene = fray_scene_file(choice->path, true);
        FrayOptions run = *options;
        run.arguments = (FrayWords){(const char *[]){scene.name}, 1, 1};
        FrayError failure = {0};
        if (fray_command_run(&run, &failure)) continue;
        if (fray_interrupted()) return *error = failure, false;
        fprintf(stderr, "fray: %s\n", failure.message);
    }
    return false;
}

static bool perform(const FrayOptions *options, FrayError *error) {
    if (options->help) return fray_print_help(stdout, options->command), true;
    if (options->version) return puts("fray " FRAY_VERSION), true;
    fray_set_threads((int)options->threads);
    switch (options->command) {
    case FRAY_COMMAND_RUN: return fray_command_run(options, error);
    case FRAY_COMMAND_TEST: return fray_command_test(options, error);
    case FRAY_COMMAND_BENCH: return fray_command_bench(options, error);
    case FRAY_COMMAND_LIST: return list_scenes(stdout), true;
    case FRAY_COMMAND_REFERENCE:
        return options->man ? fray_print_manual(stdout), true : print_reference(options->types, error);
    case FRAY_COMMAND_NEW: return fray_command_new(options, error);
    case FRAY_COMMAND_DOCTOR: return fray_command_doctor(error);
    case FRAY_COMMAND_COMPLETION:
        return fray_print_completion(stdout, options->arguments.count ? options->arguments.items[0] : "",
                                     error);
    default: return browse(options, error);
    }
}

int main(int argc, char **argv) {
    limit_spinning(argv);
    // In a pipe too, progress shows as it is made and stays in order with errors.
    setvbuf(stdout, NULL, _IOLBF, 0);

    FrayOptions options;
    FrayError error = {0};
    bool parsed = fray_options_parse(&options, argc, argv, &error);
    bool done = parsed && perform(&options, &error);
    fray_options_free(&options);
    if ((fflush(stdout) != 0 || ferror(stdout)) && done)
        done = fray_fail(&error, FRAY_ERROR_SYSTEM, "cannot write to standard output");
    if (done) return EXIT_SUCCESS;

    if (*error.message) fprintf(stderr, "fray: %s\n", error.message);
    if (!parsed) fputs("`fray --help` shows the usage.\n", stderr);
    if (error.kind == FRAY_ERROR_USAGE) return EXIT_USAGE;
    if (error.kind == FRAY_ERROR_INTERRUPTED) return EXIT_SIGNAL + fray_interrupted();
    return error.kind == FRAY_ERROR_DIVERGED ? EXIT_DIVERGED : EXIT_FAILURE;
}
