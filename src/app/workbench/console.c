#include "app/workbench/console.h"

#include "io/file.h"
#include <ctype.h>
#include <histedit.h>
#include <locale.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

enum { HISTORY_LINES = 1000, POLL_MILLISECONDS = 50, MAX_TEXT = 1 << 16 };

struct FrayConsole {
    EditLine *editor;
    History *history;
    char history_path[PATH_MAX]; // empty when the user has no home
    char text[MAX_TEXT];         // the lines of a statement that goes on
    void (*wake)(void);
    pthread_t thread;
    atomic_bool closing;
    // One question at a time, from the thread.
    pthread_mutex_t lock;
    pthread_cond_t answered;
    const char *question;
    bool completing;
    char *answer;
};

// What the script and the program print goes above the line that is being typed. Lua keeps the streams, so
// they last as long as the process.
typedef struct Detour {
    FILE *real, *stream;
} Detour;

static Detour detours[2];
static atomic_bool typing, erased;

static ssize_t write_above(void *context, const char *bytes, size_t size) {
    FILE *real = ((Detour *)context)->real;
    if (typing && !atomic_exchange(&erased, true)) {
        fputs("\r\033[K", detours[0].real);
        fflush(detours[0].real);
    }
    size_t written = fwrite(bytes, 1, size, real);
    return fflush(real) == 0 ? (ssize_t)written : 0;
}

static void divert(Detour *detour, FILE **stream) {
    detour->real = *stream;
    if (!detour->stream) {
        detour->stream = fopencookie(detour, "w", (cookie_io_functions_t){.write = write_above});
        if (!detour->stream) return;
        setvbuf(detour->stream, NULL, _IOLBF, 0);
    }
    *stream = detour->stream;
}

static void end_detour(const Detour *detour, FILE **stream) {
    fflush(*stream);
    *stream = detour->real;
}

static bool in_foreground(void) { return tcgetpgrp(STDIN_FILENO) == getpgrp(); }

bool fray_console_available(void) { return isatty(STDOUT_FILENO) && in_foreground(); }

static FrayConsole *console_of(EditLine *editor) {
    void *console = NULL;
    el_get(editor, EL_CLIENTDATA, &console);
    return console;
}

static char *ask(FrayConsole *console, const char *question, bool completing) {
    pthread_mutex_lock(&console->lock);
    console->question = question;
    console->completing = completing;
    console->answer = NULL;
    console->wake();
    while (console->question && !console->closing) pthread_cond_wait(&console->answered, &console->lock);
    pthread_mutex_unlock(&console->lock);
    return console->answer;
}

// False when the console closes first. Reading in the background would stop the process, and after a return
// from there the shell has changed the terminal's modes.
static bool wait_for_key(FrayConsole *console) {
    for (bool away = false; !console->closing;) {
        bool here = in_foreground();
        if (here && away) {
            el_set(console->editor, EL_PREP_TERM, 0);
            el_set(console->editor, EL_PREP_TERM, 1);
        }
        away = !here;
        if (here && typing && atomic_exchange(&erased, false)) el_set(console->editor, EL_REFRESH);
        if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, here, POLL_MILLISECONDS) > 0 && in_foreground())
            return true;
    }
    return false;
}

static int read_character(EditLine *editor, wchar_t *character) {
    mbstate_t state = {0};
    char byte;
    for (;;) {
        typing = true;
        bool ready = wait_for_key(console_of(editor));
        typing = false;
        if (!ready) break;
        if (atomic_exchange(&erased, false)) el_set(editor, EL_REFRESH);
        if (read(STDIN_FILENO, &byte, 1) != 1) {
            console_of(editor)->closing = true;
            break;
        }
        size_t length = mbrtowc(character, &byte, 1, &state);
        if (length == (size_t)-1) state = (mbstate_t){0};
        if (length <= 1) return 1;
    }
    return 0;
}

static const char *prompt(EditLine *editor) { return *console_of(editor)->text ? "  ... " : "fray> "; }

// Adds what all the names share, or if that is nothing, lists them.
static unsigned char complete(EditLine *editor, int key) {
    (void)key;
    const LineInfo *info = el_line(editor);
    char *line = strndup(info->buffer, (size_t)(info->cursor - info->buffer));
    char *names = line ? ask(console_of(editor), line, true) : NULL;
    size_t typed = 0;
    for (const char *at = info->cursor;
         at > info->buffer && (isalnum((unsigned char)at[-1]) || at[-1] == '_'); at--)
        typed++;
    free(line);
    if (!names) return CC_ERROR;
    size_t shared = strcspn(names, "\n");
    bool several = names[shared];
    for (char *end = names; (end = strchr(end, '\n'));) {
        *end++ = ' ';
        while (strncmp(names, end, shared) != 0) shared--;
    }
    bool lists = several && shared <= typed;
    if (lists) printf("\n%s\n", names);
    names[shared] = 0;
    if (shared > typed) el_insertstr(editor, names + typed);
    free(names);
    return lists ? CC_REDISPLAY : CC_REFRESH;
}

static void remember(FrayConsole *console, const char *line) {
    HistEvent event;
    char temporary[PATH_MAX];
    history(console->history, &event, H_ENTER, line);
    if (!*console->history_path || !fray_file_reserve(console->history_path, temporary, NULL)) return;
    if (history(console->history, &event, H_SAVE, temporary) < 0)
        unlink(temporary);
    else
        fray_file_publish(temporary, console->history_path, NULL);
}

// An empty line gives up a statement that isn't complete.
static void take_line(FrayConsole *console, const char *line) {
    size_t used = strlen(console->text);
    if (line[strspn(line, " \t\r\n")] == 0 || used + strlen(line) >= MAX_TEXT) {
        if (used > 0 || strlen(line) >= MAX_TEXT) puts("(dropped)");
        *console->text = 0;
        return;
    }
    snprintf(console->text + used, MAX_TEXT - used, "%s", line);
    remember(console, line);
    char *reply = ask(console, console->text, false);
    if (reply) *console->text = 0;
    if (reply && *reply) puts(reply);
    free(reply);
}

// The prompt waits for the first key, so that it doesn't come between the lines that a script prints.
static void *converse(void *context) {
    FrayConsole *console = context;
    while (!console->closing) {
        if (in_foreground()) el_set(console->editor, EL_PREP_TERM, 1);
        if (!wait_for_key(console)) break;
        int length = 0;
        for (const char *line; !console->closing && (line = el_gets(console->editor, &length));)
            take_line(console, line);
        *console->text = 0;
        putchar('\n');
    }
    return NULL;
}

static void set_up(FrayConsole *console) {
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (state && *state == '/')
        snprintf(console->history_path, PATH_MAX, "%s/fray/history", state);
    else if (home && *home)
        snprintf(console->history_path, PATH_MAX, "%s/.local/state/fray/history", home);
    HistEvent event;
    history(console->history, &event, H_SETSIZE, HISTORY_LINES);
    history(console->history, &event, H_SETUNIQUE, 1);
    history(console->history, &event, H_LOAD, console->history_path);
    EditLine *editor = console->editor;
    el_set(editor, EL_CLIENTDATA, console);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_PROMPT, prompt);
    el_set(editor, EL_HIST, history, console->history);
    el_set(editor, EL_GETCFN, read_character);
    el_set(editor, EL_ADDFN, "fray-complete", "Complete a name", complete);
    el_set(editor, EL_BIND, "^I", "fray-complete", NULL);
    el_set(editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_source(editor, NULL);
}

static void destroy(FrayConsole *console) {
    if (console->editor && console->history) {
        end_detour(&detours[0], &stdout);
        end_detour(&detours[1], &stderr);
    }
    if (console->editor) el_end(console->editor);
    if (console->history) history_end(console->history);
    free(console);
}

FrayConsole *fray_console_open(void (*wake)(void)) {
    FrayConsole *console = calloc(1, sizeof *console);
    if (!console) return NULL;
    setlocale(LC_CTYPE, "");
    console->wake = wake;
    console->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    console->answered = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    console->editor = el_init("fray", stdin, stdout, stderr);
    console->history = history_init();
    if (!console->editor || !console->history) return destroy(console), NULL;
    set_up(console);
    divert(&detours[0], &stdout);
    divert(&detours[1], &stderr);
    // Signals are for the thread that runs Lua.
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    bool started = pthread_create(&console->thread, NULL, converse, console) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started ? console : (destroy(console), NULL);
}

void fray_console_close(FrayConsole *console) {
    if (!console) return;
    pthread_mutex_lock(&console->lock);
    console->closing = true;
    pthread_cond_signal(&console->answered);
    pthread_mutex_unlock(&console->lock);
    pthread_join(console->thread, NULL);
    destroy(console);
}

bool fray_console_serve(FrayConsole *console, FrayScript *script, bool *ran, FrayError *error) {
    *ran = false;
    if (!console) return true;
    bool sound = true;
    pthread_mutex_lock(&console->lock);
    if (console->question && console->completing) {
        console->answer = script ? fray_script_complete(script, console->question) : NULL;
    } else if (console->question && script) {
        *ran = true;
        sound = fray_script_evaluate(script, console->question, &console->answer, error);
        if (!sound) console->answer = strdup("");
    } else if (console->question) {
        console->answer = strdup("No scene is running.");
    }
    console->question = NULL;
    pthread_cond_signal(&console->answered);
    pthread_mutex_unlock(&console->lock);
    return sound;
}
