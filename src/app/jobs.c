#include "app/jobs.h"

#include "base/array.h"
#include "base/machine.h"
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { KEPT_HEAD = 4096, KEPT_TAIL = 8192, CHUNK = 65536, MOST_AT_ONCE = 256 };

typedef ARRAY(char) Bytes;

typedef struct Job {
    pid_t process; // 0 when it isn't running
    int output_pipe, reply_file;
    double start, limit;
    char *scratch;
    Bytes output, reply;
    long long dropped; // bytes of output
    FrayOutcome outcome;
} Job;

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
static volatile sig_atomic_t stop_signal;

static void note_signal(int number) { stop_signal = number; }

// Leaves alone a signal that is ignored, as under nohup.
static void handle_stop_signals(void (*handler)(int)) {
    for (int i = 0; i < COUNT_OF(stop_signals); i++)
        if (signal(stop_signals[i], handler) == SIG_IGN) signal(stop_signals[i], SIG_IGN);
}

static bool append(Bytes *bytes, const char *more, int count) {
    if (!array_reserve(*bytes, bytes->count + count + 1)) return false;
    memcpy(bytes->items + bytes->count, more, (size_t)count);
    bytes->count += count;
    bytes->items[bytes->count] = 0;
    return true;
}

// Returns the count of bytes read, 0 at the end, or -1 if none are ready.
static int read_output(Job *job) {
    char chunk[CHUNK];
    int count = (int)read(job->output_pipe, chunk, sizeof chunk);
    if (count <= 0) return count;
    for (int i = 0; i < count; i++)
        if (!chunk[i]) chunk[i] = ' ';
    if (!append(&job->output, chunk, count)) return count;
    int excess = job->output.count - KEPT_HEAD - KEPT_TAIL;
    if (excess > 0) {
        memmove(job->output.items + KEPT_HEAD, job->output.items + KEPT_HEAD + excess, KEPT_TAIL + 1);
        job->output.count -= excess;
        job->dropped += excess;
    }
    return count;
}

static _Noreturn void work_and_exit(const FrayJobs *jobs, int index, const Job *job, int output) {
    // In a group of its own, whatever it starts can be stopped with it.
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    handle_stop_signals(SIG_DFL);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    FILE *reply = fdopen(job->reply_file, "w");
    if (!reply || dup2(nothing, STDIN_FILENO) < 0 || dup2(output, STDOUT_FILENO) < 0 ||
        dup2(output, STDERR_FILENO) < 0)
        _exit(EXIT_FAILURE);
    setvbuf(stdout, NULL, _IONBF, 0);

    // The first byte turns to 1 once the work has returned, which tells that from an os.exit(0).
    fputc(0, reply);
    jobs->work(jobs->context, index, job->scratch, reply);
    _exit(fflush(NULL) == 0 && pwrite(job->reply_file, "\1", 1, 0) == 1 ? EXIT_SUCCESS : EXIT_FAILURE);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

static void release(Job *job) {
    if (job->output_pipe >= 0) close(job->output_pipe);
    if (job->reply_file >= 0) close(job->reply_file);
    if (job->scratch) nftw(job->scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    free(job->scratch);
    job->scratch = NULL;
    job->process = 0;
}

static bool start(const FrayJobs *jobs, int index, Job *job, FrayError *error) {
    const char *temporary = getenv("TMPDIR");
    if (!temporary || !*temporary) temporary = "/tmp";
    char scratch[PATH_MAX];
    snprintf(scratch, sizeof scratch, "%s/fray-XXXXXX", temporary);
    if (!mkdtemp(scratch))
        return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot make a folder in '%s': %s", temporary,
                         strerror(errno));

    int ends[2] = {-1, -1};
    job->scratch = strdup(scratch);
    job->start = fray_clock();
    job->limit = jobs->time_limit ? jobs->time_limit(jobs->context, index) : INFINITY;
    job->reply_file = memfd_create("reply", MFD_CLOEXEC);
    fflush(NULL);
    job->process = job->scratch && job->reply_file >= 0 && pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (job->process == 0) work_and_exit(jobs, index, job, ends[1]);
    int code = errno;
    job->output_pipe = ends[0];
    if (ends[1] >= 0) close(ends[1]);
    if (job->process < 0) {
        release(job);
        return fray_fail(error, FRAY_ERROR_SYSTEM, "cannot start a process: %s", strerror(code));
    }
    setpgid(job->process, job->process);
    fcntl(job->output_pipe, F_SETFL, O_NONBLOCK);
    return true;
}

// Stops the process and all that it started, if they still run, and gathers what it left.
static void collect(Job *job) {
    int status = 0;
    kill(-job->process, SIGKILL);
    kill(job->process, SIGKILL);
    while (waitpid(job->process, &status, 0) < 0 && errno == EINTR) {
    }
    if (job->output_pipe >= 0) read_output(job);

    char chunk[CHUNK];
    bool whole = lseek(job->reply_file, 0, SEEK_SET) == 0;
    for (ssize_t count; whole && (count = read(job->reply_file, chunk, sizeof chunk)) > 0;)
        whole = append(&job->reply, chunk, (int)count);
    release(job);

    FrayOutcome *outcome = &job->outcome;
    outcome->seconds = fray_clock() - job->start;
    if (outcome->timed_out)
        snprintf(outcome->mishap, sizeof outcome->mishap, "timed out after %g s", job->limit);
    else if (WIFSIGNALED(status))
        snprintf(outcome->mishap, sizeof outcome->mishap, "crashed (%s)", strsignal(WTERMSIG(status)));
    else if (!whole || job->reply.count == 0 || job->reply.items[0] != 1)
        snprintf(outcome->mishap, sizeof outcome->mishap, "exited early with code %d", WEXITSTATUS(status));
}

// It is left unreaped, so that its id is still its own when its group is stopped.
static bool has_exited(const Job *job) {
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)job->process, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

// Waits a moment for output, and returns how many of the jobs ended.
static int tend(Job *list, int count) {
    struct pollfd pipes[MOST_AT_ONCE];
    nfds_t pipe_count = 0;
    int milliseconds = 50, ended = 0;
    for (const Job *job = list; job < list + count; job++) {
        if (!job->process) continue;
        pipes[pipe_count++] = (struct pollfd){.fd = job->output_pipe, .events = POLLIN};
        if (job->output_pipe < 0) milliseconds = 1; // its exit is near
    }
    poll(pipes, pipe_count, milliseconds);

    for (Job *job = list; job < list + count; job++) {
        if (!job->process) continue;
        if (job->output_pipe >= 0 && read_output(job) == 0) {
            close(job->output_pipe);
            job->output_pipe = -1;
        }
        if (!has_exited(job)) {
            if (fray_clock() - job->start < job->limit) continue;
            job->outcome.timed_out = true;
        }
        collect(job);
        ended++;
    }
    return ended;
}

static bool deliver(const FrayJobs *jobs, int index, Job *job, FrayError *error) {
    char shortened[KEPT_HEAD + KEPT_TAIL + 64];
    FrayOutcome *outcome = &job->outcome;
    outcome->output = job->output.items ? job->output.items : "";
    if (job->dropped) {
        snprintf(shortened, sizeof shortened, "%.*s\n[%lld bytes left out]\n%s", KEPT_HEAD, outcome->output,
                 job->dropped, outcome->output + KEPT_HEAD);
        outcome->output = shortened;
    }
    outcome->reply =
        *outcome->mishap ? fmemopen("", 1, "r") : fmemopen(job->reply.items, (size_t)job->reply.count, "r");
    if (!outcome->reply) return fray_out_of_memory(error);
    fgetc(outcome->reply);
    bool going_on = jobs->done(jobs->context, index, outcome, error);
    fclose(outcome->reply);
    return going_on;
}

bool fray_jobs_run(const FrayJobs *jobs, FrayError *error) {
    Job *list = calloc((size_t)jobs->count + 1, sizeof *list);
    if (!list) return fray_out_of_memory(error);
    signal(SIGCHLD, SIG_DFL); // were it ignored, exit statuses would be thrown away
    handle_stop_signals(note_signal);

    int started = 0, running = 0, delivered = 0;
    bool sound = true;
    while (sound && delivered < jobs->count && !stop_signal) {
        if (delivered < started && !list[delivered].process) {
            sound = deliver(jobs, delivered, &list[delivered], error);
            delivered++;
        } else if (started < jobs->count && running < jobs->at_once && running < MOST_AT_ONCE) {
            sound = start(jobs, started, &list[started], error);
            started++;
            running++;
        } else {
            running -= tend(list + delivered, started - delivered);
        }
    }

    for (Job *job = list; job < list + started; job++) {
        if (job->process) collect(job);
        array_free(job->output);
        array_free(job->reply);
    }
    free(list);
    handle_stop_signals(SIG_DFL);
    if (stop_signal) raise(stop_signal);
    return sound;
}

void fray_reply_write_text(FILE *reply, const char *text) { fwrite(text, 1, strlen(text) + 1, reply); }

char *fray_reply_read_text(FILE *reply) {
    char *text = NULL;
    size_t size = 0;
    if (getdelim(&text, &size, 0, reply) > 0) return text;
    free(text);
    return NULL;
}
