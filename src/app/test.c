// fray test. Every file is loaded once to learn its tests, and then afresh for each of them.
#include "app/commands.h"
#include "app/continuity.h"
#include "app/evidence.h"
#include "app/jobs.h"
#include "app/test_files.h"
#include "app/test_results.h"
#include "base/machine.h"
#include "io/file.h"
#include <ctype.h>
#include <math.h>

typedef struct Session {
    const FrayOptions *options;
    FrayTestFiles files;
    ARRAY(FrayTestCase) tests;
    int filtered_count;
    bool settings_taken; // by a file that has tests
    FrayError refusal;   // of the settings, by the first such file
    double timeout;
} Session;

// The head of a job's reply. A listing goes on with the line and name of each test.
typedef struct Verdict {
    FrayTestResult result;
    FrayError detail;
} Verdict;

// Seconds for which a file that doesn't speak of tests may run before it is taken for a plain script.
static const double plain_script_limit = 5;

// A test never sees the player's saved games, nor what another test wrote. The script is left open, as its
// process is about to end.
static FrayScript *open_script(const Session *session, const char *path, const char *scratch,
                               FrayError *error) {
    static char output_folder[PATH_MAX], save_folder[PATH_MAX];
    static FrayScriptDef def;
    snprintf(output_folder, sizeof output_folder, "%s/output", scratch);
    snprintf(save_folder, sizeof save_folder, "%s/save", scratch);
    static FraySceneFile scene;
    bool replays = fray_has_extension(path, ".input");
    if (replays && !fray_input_scene(path, &scene, error)) return NULL;
    def = fray_options_script(session->options, replays ? scene.path : path, replays && scene.bundled);
    def.replay = replays ? path : NULL;
    def.save_folder = save_folder;
    if (!def.output_folder) def.output_folder = output_folder;
    def.prefers_cpu = true;
    return fray_script_open(&def, error);
}

static Verdict read_verdict(const FrayOutcome *outcome) {
    Verdict verdict;
    if (fread(&verdict, sizeof verdict, 1, outcome->reply) == 1) return verdict;
    verdict.result = FRAY_TEST_FAILED;
    fray_error_set(&verdict.detail, FRAY_ERROR_SYSTEM, "%s", outcome->mishap);
    return verdict;
}

static bool record(FrayTestCase *test, const Verdict *verdict, const FrayOutcome *outcome, FrayError *error) {
    test->result = verdict->result;
    test->seconds = outcome->seconds;
    test->detail = strdup(verdict->detail.message);
    test->output = strdup(outcome->output);
    return (test->detail && test->output) || fray_out_of_memory(error);
}

// Takes over `name`.
static bool add_test(Session *session, const char *path, char *name, int index, int line, FrayError *error) {
    if (name &&
        array_push(session->tests, (FrayTestCase){.path = path, .name = name, .index = index, .line = line}))
        return true;
    free(name);
    return fray_out_of_memory(error);
}

static double listing_limit(void *context, int index) {
    const Session *session = context;
    return session->files.items[index].expects_tests ? session->timeout
                                                     : fmin(session->timeout, plain_script_limit);
}

static void list_tests(void *context, int index, const char *scratch, FILE *reply) {
    const Session *session = context;
    Verdict verdict = {0};
    const FrayScript *script =
        open_script(session, session->files.items[index].path, scratch, &verdict.detail);
    verdict.result = script ? FRAY_TEST_PASSED : FRAY_TEST_FAILED;
    fwrite(&verdict, sizeof verdict, 1, reply);
    for (int i = 0; script && i < fray_script_test_count(script); i++) {
        fwrite(&(int){fray_script_test_line(script, i)}, sizeof(int), 1, reply);
        fray_reply_write_text(reply, fray_script_test_name(script, i));
    }
}

// Lua's parser ends its messages by quoting the token at fault.
static bool is_syntax_error(const FrayError *error) { return strstr(error->message, " near '") != NULL; }

static bool take_listing(void *context, int index, const FrayOutcome *outcome, FrayError *error) {
    Session *session = context;
    const FrayTestFile *file = &session->files.items[index];
    Verdict verdict = read_verdict(outcome);
    if (verdict.result == FRAY_TEST_FAILED) {
        // `--set model=csm` on a whole folder is meant for the files that have that parameter.
        if (verdict.detail.kind == FRAY_ERROR_USAGE) {
            if (!file->expects_tests) return true;
            if (!session->refusal.kind) session->refusal = verdict.detail;
            verdict.result = FRAY_TEST_SKIPPED;
        }
        if (file->expects_tests || is_syntax_error(&verdict.detail))
            return add_test(session, file->path, strdup("(loading the file)"), -1, 0, error) &&
                   record(&session->tests.items[session->tests.count - 1], &verdict, outcome, error);
        const char *message = verdict.detail.message;
        fprintf(stderr, "Passing over %s, which shows no sign of tests and does not load: %.*s\n", file->path,
                (int)strcspn(message, "\n"), message);
        return true;
    }
    const char *filter = session->options->filter;
    for (int line, test = 0; fread(&line, sizeof line, 1, outcome->reply) == 1; test++) {
        char *name = fray_reply_read_text(outcome->reply);
        session->settings_taken = true;
        if (name && filter && !strstr(name, filter)) {
            session->filtered_count++;
            free(name);
        } else if (!add_test(session, file->path, name, test, line, error)) {
            return false;
        }
    }
    return true;
}

static double test_limit(void *context, int index) {
    (void)index;
    return ((const Session *)context)->timeout;
}

// Named after the file and the test, so that the next run finds it again.
static void name_evidence(const Session *session, const FrayTestCase *test, char stem[PATH_MAX]) {
    FraySceneFile file = fray_scene_file(test->path, false);
    char words[81];
    size_t length = 0;
    for (const char *letter = test->name; *letter && length < sizeof words - 1; letter++) {
        bool plain = isalnum((unsigned char)*letter);
        if (plain || (length > 0 && words[length - 1] != '_')) words[length++] = plain ? *letter : '_';
    }
    words[length] = 0;
    // Files in two folders may share a name, and tests may differ only in what was left out.
    unsigned mark = (unsigned)test->index;
    for (const char *letter = test->path; *letter; letter++) mark = mark * 31 + (unsigned char)*letter;
    snprintf(stem, PATH_MAX, "%s/failures/%.100s.%s.%04x",
             session->options->output ? session->options->output : "out", file.name, words, mark & 0xFFFF);
}

static void run_test(void *context, int index, const char *scratch, FILE *reply) {
    const Session *session = context;
    const FrayTestCase *test = &session->tests.items[index];
    if (test->index < 0) return;
    Verdict verdict = {.result = FRAY_TEST_FAILED};
    FrayScript *script = open_script(session, test->path, scratch, &verdict.detail);
    if (script && test->index < fray_script_test_count(script) &&
        strcmp(fray_script_test_name(script, test->index), test->name) == 0)
        verdict.result = fray_script_run_test(script, test->index, &verdict.detail);
    else if (script)
        fray_error_set(
            &verdict.detail, FRAY_ERROR_INPUT,
            "the file declared other tests when it was loaded again; keep their names and order fixed");
    char stem[PATH_MAX];
    name_evidence(session, test, stem);
    if (script && verdict.result == FRAY_TEST_FAILED)
        fray_evidence_leave(script, test->name, stem, &verdict.detail);
    else
        fray_evidence_remove(stem);
    fwrite(&verdict, sizeof verdict, 1, reply);
}

static bool take_result(void *context, int index, const FrayOutcome *outcome, FrayError *error) {
    FrayTestCase *test = &((Session *)context)->tests.items[index];
    Verdict verdict = read_verdict(outcome);
    if (test->index >= 0 && !record(test, &verdict, outcome, error)) return false;
    fray_test_print(test);
    return true;
}

// Whole tests side by side use the cores best. Those that are left over become threads.
static bool run_jobs(const FrayOptions *options, int cores, FrayJobs jobs, FrayError *error) {
    int threads = (int)options->threads;
    jobs.at_once = options->jobs ? (int)options->jobs : threads ? cores / threads : cores;
    if (jobs.at_once > jobs.count) jobs.at_once = jobs.count;
    if (jobs.at_once < 1) jobs.at_once = 1;
    fray_set_threads(threads ? threads : cores > jobs.at_once ? cores / jobs.at_once : 1);
    return fray_jobs_run(&jobs, error);
}

static void explain_no_tests(const Session *session) {
    if (session->filtered_count > 0)
        fprintf(stderr, "fray: no tests found: of %d, none has '%s' in its name\n", session->filtered_count,
                session->options->filter);
    else
        fprintf(stderr, "fray: no tests found in %d Lua file%s; declare one with fray.test(name, function)\n",
                session->files.count, fray_plural(session->files.count));
}

static bool run_session(Session *session, FrayError *error) {
    const FrayOptions *options = session->options;
    if (!fray_test_files_find(&session->files, options, error) ||
        !fray_check_result_path("--junit", options->junit, error) ||
        (options->output && !fray_make_folders(options->output, error)))
        return false;
    fray_set_threads(0);
    int cores = fray_threads();
    FrayJobs listing = {session->files.count, 0, session, listing_limit, list_tests, take_listing};
    if (!run_jobs(options, cores, listing, error)) return false;
    if (session->refusal.kind && !session->settings_taken) return *error = session->refusal, false;
    FrayJobs running = {session->tests.count, 0, session, test_limit, run_test, take_result};
    if (!run_jobs(options, cores, running, error)) return false;

    const FrayTestCase *tests = session->tests.items;
    if (session->tests.count == 0) explain_no_tests(session);
    bool written =
        !options->junit || fray_test_write_junit(tests, session->tests.count, options->junit, error);
    return fray_test_print_totals(tests, session->tests.count) && written;
}

bool fray_command_test(const FrayOptions *options, FrayError *error) {
    Session session = {.options = options, .timeout = options->long_cases ? 1800 : 60};
    if (options->timeout > 0) session.timeout = options->timeout;
    bool passed = run_session(&session, error);
    for (int i = 0; i < session.tests.count; i++) {
        free(session.tests.items[i].name);
        free(session.tests.items[i].detail);
        free(session.tests.items[i].output);
    }
    array_free(session.tests);
    fray_test_files_free(&session.files);
    return passed;
}
