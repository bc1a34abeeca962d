// fray doctor: what this machine offers. Only what simulation itself needs can make it fail.
#include "app/commands.h"
#include "app/jobs.h"
#include "app/video.h"
#include "app/window.h"
#include "base/machine.h"
#include "gl/context.h"
#include "render/renderer.h"

typedef enum Check { SIMULATION, OPENGL, WINDOW, FFMPEG, CHECK_COUNT } Check;

static const char *const titles[CHECK_COUNT] = {"Simulation", "OpenGL", "Window", "ffmpeg"};

static void print_row(const char *title, const char *text) {
    printf("%-11s %.*s\n", title, (int)strcspn(text, "\n"), text);
}

static void print_processor(void) {
    char line[256], text[320], name[200] = "unknown";
    FILE *facts = fopen("/proc/cpuinfo", "re");
    while (facts && fgets(line, sizeof line, facts) && sscanf(line, "model name : %199[^\n]", name) != 1) {
    }
    if (facts) fclose(facts);
    print_row("Processor", name);
    snprintf(text, sizeof text, "%s%s", fray_isa_name(fray_isa()),
             getenv("FRAY_ISA") ? " (FRAY_ISA is set)" : "");
    print_row("CPU path", text);
    snprintf(text, sizeof text, "%d%s", fray_threads(),
             getenv("OMP_NUM_THREADS") ? " (OMP_NUM_THREADS is set)" : "");
    print_row("Threads", text);
}

static FrayScript *open_sample(const char *scratch, FrayError *error) {
    static FrayScriptDef def = {.path = FRAY_STARTER_FOLDER "scene.lua", .bundled = true, .headless = true};
    def.output_folder = def.save_folder = scratch;
    return fray_script_open(&def, error);
}

static void check_simulation(const char *scratch, FILE *reply) {
    FrayError error;
    FrayScript *script = open_sample(scratch, &error);
    fputs(script && fray_script_step(script, &error) ? "works" : error.message, reply);
}

static void check_opengl(const char *scratch, FILE *reply) {
    FrayError error;
    if (!fray_gl_open(&error)) {
        fprintf(reply, "missing, so there are no pictures without a window: %s", error.message);
        return;
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/picture.png", scratch);
    const FrayScript *script = open_sample(scratch, &error);
    bool draws = script && fray_render_to_png(fray_script_world(script), fray_script_view(script), NULL, 64,
                                              36, path, &error);
    fprintf(reply, "%s on %s, in %s; %s compute shaders; %s%s", glGetString(GL_VERSION),
            fray_gl_renderer_name(), fray_gl_is_software() ? "software" : "hardware",
            GLAD_GL_VERSION_4_3 ? "has" : "no",
            draws ? "draws" : "fails to draw: ", draws ? "" : error.message);
}

// Makes a real video, as a build of ffmpeg may lack an encoder.
static void check_ffmpeg(const char *scratch, FILE *reply) {
    enum { SIDE = 16 };
    static const uint8_t picture[3 * SIDE * SIDE];
    char program[PATH_MAX], path[PATH_MAX];
    if (!fray_find_ffmpeg(program)) {
        fputs("missing, so --record keeps PNG frames; " FRAY_INSTALL_FFMPEG, reply);
        return;
    }
    FrayError error;
    snprintf(path, sizeof path, "%s/video.mp4", scratch);
    FrayVideo *video = fray_video_open(program, path, false, (int[]){SIDE, SIDE}, 30, &error);
    bool works = video && fray_video_add(video, picture, &error) && fray_video_close(video, path, &error);
    fprintf(reply, "%s: %s", program, works ? "makes videos" : error.message);
}

static void check(void *context, int index, const char *scratch, FILE *reply) {
    (void)context;
    FrayError reason;
    if (index == SIMULATION) check_simulation(scratch, reply);
    if (index == OPENGL) check_opengl(scratch, reply);
    if (index == FFMPEG) check_ffmpeg(scratch, reply);
    if (index != WINDOW) return;
    if (fray_window_available(&reason))
        fputs("opens", reply);
    else
        fprintf(reply, "none, so runs are headless: %s", reason.message);
}

static bool report(void *context, int index, const FrayOutcome *outcome, FrayError *error) {
    (void)error;
    char text[4096];
    if (*outcome->mishap || !fgets(text, sizeof text, outcome->reply))
        snprintf(text, sizeof text, "the check %s", outcome->mishap);
    print_row(titles[index], text);
    if (index == SIMULATION) *(bool *)context = strcmp(text, "works") == 0;
    return true;
}

static double time_limit(void *context, int index) {
    (void)context, (void)index;
    return 60;
}

bool fray_command_doctor(FrayError *error) {
    print_row("Fray", FRAY_VERSION);
    print_processor();
    // Each check has a process of its own, since a broken driver may crash or hang.
    bool simulates = false;
    return fray_jobs_run(&(FrayJobs){CHECK_COUNT, CHECK_COUNT, &simulates, time_limit, check, report},
                         error) &&
           (simulates || fray_fail(error, FRAY_ERROR_SYSTEM, "the simulation does not work here"));
}
