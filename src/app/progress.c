#include "app/progress.h"

#include "base/machine.h"
#include <inttypes.h>
#include <math.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

enum { BAR_LENGTH = 20 };

FrayProgress fray_progress_start(const char *name, int64_t total) {
    const char *kind = getenv("TERM");
    bool terminal = isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
    double now = fray_clock();
    return (FrayProgress){name, total, terminal, .start = now, .next = now + (terminal ? 0.5 : 5)};
}

static void write_duration(char *text, size_t size, double seconds) {
    long long whole = llround(fmin(ceil(seconds), 1e15));
    if (whole < 60)
        snprintf(text, size, "%lld s", whole);
    else if (whole < 3600)
        snprintf(text, size, "%lld min %lld s", whole / 60, whole % 60);
    else
        snprintf(text, size, "%lld h %lld min", whole / 3600, whole / 60 % 60);
}

static void show_on_terminal(FrayProgress *progress, double share, const char *words) {
    char bar[BAR_LENGTH + 1] = "", line[256];
    for (int i = 0; i < BAR_LENGTH; i++) bar[i] = i < (int)(share * BAR_LENGTH) ? '#' : '.';
    snprintf(line, sizeof line, "[%s] %s", bar, words);
    // A line that wrapped could not be erased.
    struct winsize size = {0};
    int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
    fprintf(stderr, ERASE_LINE "%.*s\r", columns - 1, line);
    // This waits in the buffer, and clears the way for the next line that the script prints.
    if (isatty(STDOUT_FILENO) && __fpending(stdout) == 0) fputs(ERASE_LINE, stdout);
    progress->shown = true;
}

void fray_progress_update(FrayProgress *progress, int64_t done) {
    double now = fray_clock(), spent = now - progress->start;
    if (now < progress->next || done <= 0 || done >= progress->total) return;
    // A log's lines thin out, so that a night's run leaves pages and not books.
    progress->next = now + (progress->terminal ? 0.2 : fmin(fmax(spent / 4, 5), 300));
    double share = (double)done / (double)progress->total;
    char left[64], words[160];
    write_duration(left, sizeof left, spent * (1 - share) / share);
    snprintf(words, sizeof words, "%d%%, frame %" PRId64 " of %" PRId64 ", %s left", (int)(100 * share), done,
             progress->total, left);
    if (progress->terminal)
        show_on_terminal(progress, share, words);
    else
        fprintf(stderr, "%s: %s\n", progress->name, words);
}

void fray_progress_end(FrayProgress *progress) {
    if (!progress->shown) return;
    fputs(ERASE_LINE, stderr);
    fflush(stdout);
    progress->shown = false;
}
