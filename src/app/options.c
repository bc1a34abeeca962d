#include "app/option_tables.h"

#include "app/scenes.h"
#include "app/text.h"
#include <ctype.h>
#include <errno.h>
#include <string.h>

static const Command commands[FRAY_COMMAND_COUNT] = {
    [FRAY_COMMAND_RUN] =
        {"run", "SCENE", 1, "Run a scene; `fray SCENE` is short for this",
         "SCENE is a Lua file or the name of a bundled scene. With no display, it runs\n"
         "headless and leaves a picture of the last frame. A headless run ends at --frames,\n"
         "or else at the scene's duration, or else after 60 simulated seconds;\n"
         "scene:stop() ends it sooner."},
    [FRAY_COMMAND_TEST] = {"test", "[PATH...]", -1, "Run tests and regression scenes",
                           "Searches the paths, by default the current folder, for Lua files that use\n"
                           "fray.test or record a baseline, and for recorded input. Each test runs in a\n"
                           "process of its own."},
    [FRAY_COMMAND_LIST] = {"list", "", 0, "List the bundled scenes", NULL},
    [FRAY_COMMAND_BENCH] = {"bench", "[NAME...]", -1, "Time the benchmark workloads",
                            "NAME is a bundled workload's name or id, or a Lua file. The default is all\n"
                            "that are bundled."},
    [FRAY_COMMAND_REFERENCE] = {"reference", "", 0, "Print the Lua API reference in Markdown", NULL},
    [FRAY_COMMAND_NEW] = {"new", "NAME", 1, "Start a project: a scene, its test and editor types",
                          "Writes NAME/NAME.lua, a test of it, and definitions for the Lua language server.\n"
                          "It never replaces a file."},
    [FRAY_COMMAND_DOCTOR] = {"doctor", "", 0, "Report the processor, threads, OpenGL and ffmpeg", NULL},
    [FRAY_COMMAND_COMPLETION] = {"completion", "bash|zsh|fish", 1, "Print a shell's completion script", NULL},
};

enum {
    RUN = 1 << FRAY_COMMAND_RUN,
    TEST = 1 << FRAY_COMMAND_TEST,
    BENCH = 1 << FRAY_COMMAND_BENCH,
    REFERENCE = 1 << FRAY_COMMAND_REFERENCE,
    ANY = (1 << FRAY_COMMAND_COUNT) - 1,
};

#define AT(member) .offset = offsetof(FrayOptions, member)

static const Flag flags[] = {
    {"--headless", "", RUN, SWITCH, AT(headless), "Open no window, and run as fast as possible"},
    {"--frames", "N", RUN | BENCH, WHOLE, AT(frames), "Run N frames, whatever the scene's duration", 0,
     1000000000000},
    {"--set", "KEY=VALUE", RUN | TEST | BENCH, SETTING, AT(settings),
     "Set one of the script's fray.params; may be repeated"},
    {"--threads", "N", RUN | TEST | BENCH, WHOLE, AT(threads), "Step on N threads; results are the same", 1,
     1024},
    {"--backend", "auto|cpu|gl", RUN | TEST | BENCH, CHOICE, AT(backend), "Choose where the solvers run"},
    {"--screenshot", "FILE.png", RUN, TEXT, AT(screenshot), "Draw the last frame; needs no display"},
    {"--size", "WxH", RUN, SIZE, AT(size), "Size of the window and pictures (default 1280x720)", 1, 16384},
    {"--report", "FILE.json", RUN, TEXT, AT(report), "Write the run's hash, timings and event counts"},
    {"--record", "DIR|FILE.mp4", RUN, TEXT, AT(record), "Write PNG frames, or an MP4 or GIF through ffmpeg"},
    {"--export", "DIR", RUN, TEXT, AT(export_folder), "Write each frame's bodies, for Blender and ParaView"},
    {"--export-format", "LIST", RUN, TEXT, AT(export_format), "Some of obj,ply,vtk (default: all three)"},
    {"--rate", "N", RUN, WHOLE, AT(rate), "Record and export N frames a simulated second", 1, 100000},
    {"--probes", "FILE.csv", RUN, TEXT, AT(probes), "Write the scene's probes, as CSV or FILE.json"},
    {"--checkpoint", "FILE", RUN, TEXT, AT(checkpoint),
     "Save a snapshot when the run ends or is interrupted"},
    {"--checkpoint-every", "N", RUN, WHOLE, AT(checkpoint_every), "Save one every N frames too", 1,
     1000000000000},
    {"--resume", "FILE", RUN, TEXT, AT(resume), "Go on from a snapshot; --frames counts from the start"},
    {"--record-input", "FILE.input", RUN, TEXT, AT(record_input), "Record the keys and the pointer"},
    {"--replay", "FILE.input", RUN, TEXT, AT(replay), "Play recorded input, and check the outcome"},
    {"--output", "DIR", RUN, TEXT, AT(output), "Folder that the script may write to (default out/NAME)"},
    {"--filter", "TEXT", TEST, TEXT, AT(filter), "Run only the tests whose name holds TEXT"},
    {"--junit", "FILE", TEST, TEXT, AT(junit), "Write the results as JUnit XML"},
    {"--update", "", TEST, SWITCH, AT(update), "Write baselines instead of comparing with them"},
    {"--long", "", TEST, SWITCH, AT(long_cases), "Also search folders named `long`"},
    {"--timeout", "S", TEST, SECONDS, AT(timeout), "Seconds allowed a test (default 60; 1800 with --long)"},
    {"--jobs", "N", TEST, WHOLE, AT(jobs), "Run N tests at once (default: one a core)", 1, 256},
    {"--output", "DIR", TEST, TEXT, AT(output), "Keep what tests write, and failures' pictures, here"},
    {"--runs", "N", BENCH, WHOLE, AT(runs), "Take the median of N runs (default 5)", 1, 1000},
    {"--peers", "DIR", BENCH, TEXT, AT(peers), "Time the peers too, with the drivers in DIR"},
    {"--json", "FILE", BENCH, TEXT, AT(json), "Write the results as JSON"},
    {"--trust", "", RUN | TEST | BENCH, SWITCH, AT(trust), "Lift the sandbox: any file, program and module"},
    {"--types", "", REFERENCE, SWITCH, AT(types), "Print LuaLS definitions for editors instead"},
    {"--man", "", REFERENCE, SWITCH, AT(man), "Print the command line's manual page instead"},
    {"--help", "", ANY, SWITCH, AT(help), "Show this help"},
    {"--version", "", ANY, SWITCH, AT(version), "Show the version"},
};

#define fail_usage(error, ...) fray_fail(error, FRAY_ERROR_USAGE, __VA_ARGS__)

// Returns the text after the number, or NULL if there is no number within the flag's range.
static const char *read_whole(const Flag *flag, const char *text, int64_t *number) {
    char *end;
    errno = 0;
    *number = strtoll(text, &end, 10);
    bool valid = isdigit((unsigned char)*text) && !errno && *number >= flag->least && *number <= flag->most;
    return valid ? end : NULL;
}

static bool read_size(const Flag *flag, const char *text, int size[2]) {
    int64_t width, height;
    text = read_whole(flag, text, &width);
    if (!text || tolower((unsigned char)*text) != 'x') return false;
    text = read_whole(flag, text + 1, &height);
    size[0] = (int)width;
    size[1] = (int)height;
    return text && !*text;
}

static bool is_choice(const char *choices, const char *text) {
    for (;;) {
        size_t length = strcspn(choices, "|");
        if (length == strlen(text) && strncmp(choices, text, length) == 0) return true;
        if (!choices[length]) return false;
        choices += length + 1;
    }
}

static bool store(FrayOptions *options, const Flag *flag, const char *text, FrayError *error) {
    void *member = (char *)options + flag->offset;
    long long least = flag->least, most = flag->most;
    switch (flag->kind) {
    case WHOLE: {
        const char *end = read_whole(flag, text, member);
        return (end && !*end) || fail_usage(error, "%s takes a whole number from %lld to %lld, not '%s'",
                                            flag->name, least, most, text);
    }
    case SECONDS: {
        char *end;
        double seconds = *(double *)member = strtod(text, &end);
        return (!*end && seconds > 0 && seconds <= 1e9) ||
               fail_usage(error, "%s takes a number of seconds above 0, not '%s'", flag->name, text);
    }
    case SIZE:
        return read_size(flag, text, member) ||
               fail_usage(error, "%s takes a size such as 1280x720, each side from %lld to %lld, not '%s'",
                          flag->name, least, most, text);
    case SETTING:
        if (*text == '=' || !strchr(text, '='))
            return fail_usage(error, "%s takes KEY=VALUE, such as load=20, not '%s'", flag->name, text);
        return array_push(*(FrayWords *)member, text) || fray_out_of_memory(error);
    default:
        if (flag->kind == CHOICE && !is_choice(flag->value, text))
            return fail_usage(error, "%s takes %s, not '%s'", flag->name, flag->value, text);
        *(const char **)member = text;
        return true;
    }
}

static const Flag *find_flag(FrayCommand command, const char *name, FrayError *error) {
    FrayNearest nearest = {.word = name};
    const Flag *foreign = NULL;
    for (const Flag *flag = flags; flag < flags + COUNT_OF(flags); flag++) {
        bool applies = flag->commands & 1 << command;
        if (applies) fray_nearest_offer(&nearest, flag->name);
        if (strcmp(flag->name, name) != 0) continue;
        if (applies) return flag;
        foreign = flag;
    }
    if (foreign)
        fray_error_set(error, FRAY_ERROR_USAGE, "%s is an option of `fray %s`, not of `fray %s`", name,
                       commands[__builtin_ctz((unsigned)foreign->commands)].name, commands[command].name);
    else
        fray_error_set(error, FRAY_ERROR_USAGE, "unknown option '%s'%s", name, fray_nearest_hint(&nearest));
    return NULL;
}

// Reads the flag at **words, and moves past its value if that is the next word.
static bool parse_flag(FrayOptions *options, char ***words, FrayError *error) {
    const char *word = strcmp(**words, "-h") == 0 ? "--help" : **words;
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    const Flag *flag = find_flag(options->command, name, error);
    if (!flag) return false;

    const char *value = strchr(word, '='), *next = (*words)[1];
    if (flag->kind == SWITCH) {
        *(bool *)((char *)options + flag->offset) = true;
        return !value || fail_usage(error, "%s takes no value", name);
    }
    if (value)
        value++;
    else if (next && strncmp(next, "--", 2) != 0)
        value = *++*words;
    if (!value || !*value) return fail_usage(error, "%s needs a value: %s %s", name, name, flag->value);
    return store(options, flag, value, error);
}

static FrayCommand find_command(const char *word) {
    for (FrayCommand command = FRAY_COMMAND_RUN; command < FRAY_COMMAND_COUNT; command++)
        if (strcmp(word, commands[command].name) == 0) return command;
    return FRAY_COMMAND_NONE;
}

// A first word that is neither a command nor a scene may be a slip for either.
static bool check_first_word(const char *word, FrayError *error) {
    FraySceneFile scene;
    if (*word == '-' || strpbrk(word, "./") || fray_scene_find(word, &scene, NULL)) return true;
    FrayNearest nearest = {.word = word};
    for (FrayCommand command = FRAY_COMMAND_RUN; command < FRAY_COMMAND_COUNT; command++)
        fray_nearest_offer(&nearest, commands[command].name);
    fray_scenes_offer(FRAY_SCENE_FOLDER, &nearest);
    return fail_usage(error, "there is no command or scene '%s'%s", word, fray_nearest_hint(&nearest));
}

bool fray_options_parse(FrayOptions *options, int argc, char **argv, FrayError *error) {
    *options = (FrayOptions){.frames = -1, .size = {1280, 720}};
    if (argc < 2) return true;
    char **words = argv + 1;
    if (strcmp(*words, "help") == 0 || strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0) {
        options->help = true;
        if (!*++words) return true;
    }
    options->command = find_command(*words);
    if (options->command) {
        words++;
    } else {
        if (!check_first_word(*words, error)) return false;
        options->command = FRAY_COMMAND_RUN;
    }
    const Command *command = &commands[options->command];

    for (bool flags_ended = false; *words; words++) {
        if (!flags_ended && strcmp(*words, "--") == 0) {
            flags_ended = true;
        } else if (!flags_ended && **words == '-') {
            if (!parse_flag(options, &words, error)) return false;
        } else if (options->arguments.count == command->most_arguments) {
            return fail_usage(error, "unexpected argument '%s'%s", *words,
                              strchr(*words, '=') ? "; a parameter needs --set before it" : "");
        } else if (!array_push(options->arguments, *words)) {
            return fray_out_of_memory(error);
        }
    }
    return true;
}

void fray_options_free(FrayOptions *options) {
    array_free(options->arguments);
    array_free(options->settings);
}

const Command *fray_command(FrayCommand which) { return &commands[which]; }

const Flag *fray_next_flag(FrayCommand which, const Flag *after) {
    for (const Flag *flag = after ? after + 1 : flags; flag < flags + COUNT_OF(flags); flag++)
        if (flag->commands & 1 << which) return flag;
    return NULL;
}

static void print_row(FILE *stream, const char *name, const char *value, const char *help) {
    fprintf(stream, "  %s %-*s %s\n", name, 23 - (int)strlen(name), value, help);
}

static void print_flags(FILE *stream, FrayCommand command) {
    for (const Flag *flag = NULL; (flag = fray_next_flag(command, flag));)
        print_row(stream, flag->name, flag->value, flag->help);
}

void fray_print_help(FILE *stream, FrayCommand which) {
    if (which) {
        const Command *command = &commands[which];
        fprintf(stream, "Usage: fray %s %s%s[options]\n\n%s.\n", command->name, command->arguments,
                *command->arguments ? " " : "", command->summary);
        if (command->details) fprintf(stream, "\n%s\n", command->details);
        fputs("\nOptions:\n", stream);
        print_flags(stream, which);
        return;
    }
    fputs("Fray: physics scripted in Lua.\n\nUsage: fray COMMAND [options]\n\nCommands:\n", stream);
    for (const Command *command = commands; command < commands + FRAY_COMMAND_COUNT; command++)
        if (command->summary) print_row(stream, command->name, command->arguments, command->summary);
    fputs("\nOptions of run (`fray COMMAND --help` gives those of the others):\n", stream);
    print_flags(stream, FRAY_COMMAND_RUN);
    fputs("\nExit codes: " FRAY_EXIT_CODES ".\n", stream);
}
