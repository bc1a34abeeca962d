// Runs scripts written into a scratch folder, which is the working folder while a test runs.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "io/file.h"
#include "script/script.h"
#include <cmocka.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define SCRIPT_TEST(name) cmocka_unit_test_setup_teardown(name, enter_scratch, leave_scratch)

static char project_folder[PATH_MAX], scratch_folder[PATH_MAX];
static FrayScriptDef def;
static FrayScript *script;
static FrayError error;

static inline int enter_scratch(void **state) {
    (void)state;
    const char *temporary = getenv("TMPDIR");
    snprintf(scratch_folder, sizeof scratch_folder, "%s/fray-script-XXXXXX", temporary ? temporary : "/tmp");
    def = (FrayScriptDef){.path = "scene/main.lua", .save_folder = "saves", .headless = true};
    return getcwd(project_folder, sizeof project_folder) && mkdtemp(scratch_folder) ? chdir(scratch_folder)
                                                                                    : -1;
}

static inline int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static inline int leave_scratch(void **state) {
    (void)state;
    fray_script_close(script);
    script = NULL;
    return chdir(project_folder) || nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static inline void put(const char *path, const char *text) {
    assert_true(fray_file_write(path, text, strlen(text), NULL));
}

// Valid until the next call. Empty for a missing file.
static inline const char *contents(const char *path) {
    static char text[4096];
    char *bytes = fray_file_read(path, sizeof text - 1, &(size_t){0}, NULL);
    snprintf(text, sizeof text, "%s", bytes ? bytes : "");
    free(bytes);
    return text;
}

static inline bool reopen(void) {
    fray_script_close(script);
    error = (FrayError){0};
    script = fray_script_open(&def, &error);
    return script != NULL;
}

// The first line of `source` also loads the module, as `fray`, and `expect`.
static inline bool open_source(const char *source) {
    char text[4096];
    snprintf(text, sizeof text, "local fray = require 'fray' local expect = fray.expect %s", source);
    put(def.path, text);
    return reopen();
}

static inline void assert_runs(const char *source) {
    if (!open_source(source)) fail_msg("%s", error.message);
}

static inline void assert_error(FrayErrorKind kind, const char *text) {
    if (!strstr(error.message, text)) fail_msg("wanted \"%s\" in \"%s\"", text, error.message);
    assert_int_equal(error.kind, kind);
}

static inline void assert_refused(const char *source, const char *text) {
    if (open_source(source)) fail_msg("this ran: %s", source);
    assert_error(FRAY_ERROR_INPUT, text);
}

static inline void set_option(const char *setting) {
    static const char *settings[1];
    settings[0] = setting;
    def.settings = settings;
    def.setting_count = 1;
}
