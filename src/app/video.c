#include "app/video.h"

#include "io/file.h"
#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

// Without it, ffmpeg would read a path such as "-y.mp4" as an option and "tcp:a.mp4" as an address.
#define PROTOCOL "file:"

struct FrayVideo {
    pid_t process;
    int input; // a socket, which unlike a pipe can be written to without the risk of SIGPIPE
    int log;   // what ffmpeg prints
    size_t picture_size;
    char target[sizeof PROTOCOL + PATH_MAX], *temporary;
};

bool fray_find_ffmpeg(char path[PATH_MAX]) {
    const char *folders = getenv("PATH");
    if (!folders) folders = "/usr/local/bin:/usr/bin:/bin";
    for (;; folders++) {
        int length = (int)strcspn(folders, ":");
        struct stat status;
        if (length > 0 && snprintf(path, PATH_MAX, "%.*s/ffmpeg", length, folders) < PATH_MAX &&
            stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0)
            return true;
        folders += length;
        if (!*folders) return false;
    }
}

// Returns 0 or an errno value.
static int spawn(FrayVideo *video, const char *const *words, int input) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&attributes);
    // In a group of its own it misses the terminal's Ctrl-C, and so gets every frame.
    int code = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    for (int stream = STDIN_FILENO; !code && stream <= STDERR_FILENO; stream++)
        code =
            posix_spawn_file_actions_adddup2(&actions, stream == STDIN_FILENO ? input : video->log, stream);
    if (!code) code = posix_spawn(&video->process, words[0], &actions, &attributes, (char **)words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

static int start(FrayVideo *video, const char *ffmpeg, bool gif, const int size[2], double rate) {
    char size_text[32], rate_text[32];
    snprintf(size_text, sizeof size_text, "%dx%d", size[0], size[1]);
    snprintf(rate_text, sizeof rate_text, "%.9g", rate);
    // clang-format off
#define INPUT ffmpeg, "-nostdin", "-loglevel", "error", "-y", "-f", "rawvideo", "-pixel_format", "rgb24", \
              "-video_size", size_text, "-framerate", rate_text, "-i", "pipe:0"
    // Players want 4:2:0 colour, which needs even sides, and assume BT.709.
    const char *const mp4_words[] = {INPUT,
        "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p",
        "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1",
        "-crf", "18", "-preset", "veryfast", "-movflags", "+faststart", "-f", "mp4", video->target, NULL};
    // One palette for the whole video would keep every picture in memory until the end.
    const char *const gif_words[] = {INPUT,
        "-vf", "split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=bayer:bayer_scale=4",
        "-f", "gif", video->target, NULL};
    // clang-format on
    int ends[2];
    video->log = memfd_create("ffmpeg", MFD_CLOEXEC);
    if (video->log < 0) return errno;
    int code = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? 0 : errno;
    if (!code) {
        video->input = ends[1];
        code = spawn(video, gif ? gif_words : mp4_words, ends[0]);
        close(ends[0]);
        if (code) close(video->input);
    }
    if (code) close(video->log);
    return code;
}

FrayVideo *fray_video_open(const char *ffmpeg, const char *path, bool gif, const int size[2], double rate,
                           FrayError *error) {
    FrayVideo *video = calloc(1, sizeof *video);
    if (!video) return (void)fray_out_of_memory(error), NULL;
    video->picture_size = 3 * (size_t)size[0] * (size_t)size[1];
    video->temporary = stpcpy(video->target, PROTOCOL);
    if (fray_file_reserve(path, video->temporary, error)) {
        int code = start(video, ffmpeg, gif, size, rate);
        if (!code) return video;
        fray_error_set(error, FRAY_ERROR_SYSTEM, "cannot start '%s': %s", ffmpeg, strerror(code));
        unlink(video->temporary);
    }
    free(video);
    return NULL;
}

// Ends ffmpeg's input and waits for it. False, with what it said, if it failed or `early` is set.
static bool finish(FrayVideo *video, bool early, FrayError *error) {
    int status = -1;
    close(video->input);
    while (waitpid(video->process, &status, 0) < 0 && errno == EINTR) {
    }
    video->process = 0;
    char said[1024] = "";
    ssize_t count = pread(video->log, said, sizeof said - 1, 0);
    while (count > 0 && said[count - 1] == '\n') said[--count] = 0;
    close(video->log);
    struct stat file;
    if (status == 0 && !early && stat(video->temporary, &file) == 0 && file.st_size > 0) return true;
    unlink(video->temporary);
    return fray_fail(error, FRAY_ERROR_SYSTEM, "ffmpeg failed: %s", *said ? said : "it gave no reason");
}

bool fray_video_add(FrayVideo *video, const uint8_t *pixels, FrayError *error) {
    for (size_t sent = 0; sent < video->picture_size;) {
        ssize_t count = send(video->input, pixels + sent, video->picture_size - sent, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) return finish(video, true, error);
        if (count > 0) sent += (size_t)count;
    }
    return true;
}

bool fray_video_close(FrayVideo *video, const char *path, FrayError *error) {
    bool saved = video->process && finish(video, false, error) && path &&
                 fray_file_publish(video->temporary, path, error);
    if (!path) unlink(video->temporary);
    free(video);
    return saved;
}
