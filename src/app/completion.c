// Completion scripts for bash, zsh and fish.
#include "app/option_tables.h"

#include "app/scenes.h"

#define for_each_command(which)                                                                              \
    for (FrayCommand(which) = FRAY_COMMAND_RUN; (which) < FRAY_COMMAND_COUNT; (which)++)
#define for_each_flag(flag, which) for (const Flag *(flag) = NULL; ((flag) = fray_next_flag(which, flag));)

static bool takes_path(const char *value) {
    return strstr(value, "FILE") || strstr(value, "DIR") || strstr(value, "PATH");
}

static void write_choices(FILE *stream, const char *choices) {
    for (; *choices; choices++) fputc(*choices == '|' ? ' ' : *choices, stream);
}

static void write_scenes(FILE *stream, const char *folder) {
    for (const FrayAsset *asset = NULL; (asset = fray_scenes_next(folder, asset));)
        fprintf(stream, "%s ", fray_scene_file(asset->path, true).name);
}

// The words that a command's argument may be, besides paths.
static void write_arguments(FILE *stream, FrayCommand which) {
    if (which == FRAY_COMMAND_RUN || which == FRAY_COMMAND_BENCH) write_scenes(stream, FRAY_SCENE_FOLDER);
    if (which == FRAY_COMMAND_BENCH) write_scenes(stream, FRAY_BENCH_FOLDER);
    if (which == FRAY_COMMAND_COMPLETION) write_choices(stream, fray_command(which)->arguments);
}

static bool takes_files(FrayCommand which) {
    return fray_command(which)->most_arguments != 0 && which != FRAY_COMMAND_COMPLETION;
}

static void write_command_names(FILE *stream, const char *separator, FrayCommand first) {
    for_each_command(which) if (which >= first)
        fprintf(stream, "%s%s", which > first ? separator : "", fray_command(which)->name);
}

// For the inside of single quotes. `special` are escaped with a backslash.
static void write_quoted(FILE *stream, const char *text, const char *special) {
    for (; *text; text++) {
        if (strchr(special, *text)) fputc('\\', stream);
        fputs(*text == '\'' ? "'\\''" : (char[]){*text, 0}, stream);
    }
}

static void write_bash(FILE *stream) {
    fputs("# shellcheck shell=bash\n_fray() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
          "    local command=run words='' flags='' files=''\n"
          "    [[ $word == = ]] && word=\n"
          "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}\n"
          "    ((COMP_CWORD > 1)) && case ${COMP_WORDS[1]} in ",
          stream);
    write_command_names(stream, " | ", FRAY_COMMAND_RUN);
    fputs(") command=${COMP_WORDS[1]} ;; esac\n    case \"$command $previous\" in\n", stream);
    for_each_command(which) {
        const char *name = fray_command(which)->name;
        for_each_flag(flag, which) {
            if (flag->kind == SWITCH) continue;
            fprintf(stream, "    '%s %s') words='", name, flag->name);
            if (flag->kind == CHOICE) write_choices(stream, flag->value);
            fprintf(stream, "'%s ;;\n", takes_path(flag->value) ? " files=any" : "");
        }
        fprintf(stream, "    '%s '*) words='", name);
        write_arguments(stream, which);
        fputs("' flags='", stream);
        for_each_flag(flag, which) fprintf(stream, "%s ", flag->name);
        fprintf(stream, "'%s ;;\n", takes_files(which) ? " files=lua" : "");
    }
    fputs("    esac\n    ((COMP_CWORD == 1)) && words+='", stream);
    write_command_names(stream, " ", FRAY_COMMAND_RUN);
    fputs("'\n    [[ $word == -* || -z $words$files ]] && words=$flags files=''\n"
          "    mapfile -t COMPREPLY < <(\n"
          "        compgen -W \"$words\" -- \"$word\"\n"
          "        [[ $files == any ]] && compgen -f -- \"$word\"\n"
          "        [[ $files == lua ]] && compgen -o plusdirs -f -X '!*.lua' -- \"$word\"\n"
          "    )\n}\ncomplete -o filenames -F _fray fray\n",
          stream);
}

static void write_zsh(FILE *stream) {
    fputs("#compdef fray\nlocal command=run\nlocal -a commands=(\n", stream);
    for_each_command(which) {
        fprintf(stream, "  '%s:", fray_command(which)->name);
        write_quoted(stream, fray_command(which)->summary, "");
        fputs("'\n", stream);
    }
    fputs(")\nif (( CURRENT == 2 )); then\n  _describe command commands\n"
          "elif [[ -n ${(M)commands:#${words[2]}:*} ]]; then\n"
          "  command=$words[2]\n  shift words\n  (( CURRENT-- ))\nfi\ncase $command in\n",
          stream);
    for_each_command(which) {
        fprintf(stream, "%s) _arguments -S", fray_command(which)->name);
        for_each_flag(flag, which) {
            fprintf(stream, " \\\n  '%s%s%s[", flag->kind == SETTING ? "*" : "", flag->name,
                    flag->kind == SWITCH ? "" : "=");
            write_quoted(stream, flag->help, "[]:");
            fputc(']', stream);
            if (flag->kind != SWITCH)
                fprintf(stream, ":%s:%s", flag->value, takes_path(flag->value) ? "_files" : "");
            if (flag->kind == CHOICE)
                fputc('(', stream), write_choices(stream, flag->value), fputc(')', stream);
            fputc('\'', stream);
        }
        if (fray_command(which)->most_arguments != 0) {
            fputs(" \\\n  '*:argument:{compadd -- ", stream);
            write_arguments(stream, which);
            fprintf(stream, "%s}'", takes_files(which) ? "; _files -g \"*.lua\"" : "");
        }
        fputs(" ;;\n", stream);
    }
    fputs("esac\n", stream);
}

// `fray SCENE` takes the flags of `fray run`.
static void start_fish_line(FILE *stream, FrayCommand which) {
    fprintf(stream, "complete -c fray -n '%s__fish_seen_subcommand_from ",
            which == FRAY_COMMAND_RUN ? "not " : "");
    if (which == FRAY_COMMAND_RUN)
        write_command_names(stream, " ", FRAY_COMMAND_RUN + 1);
    else
        fputs(fray_command(which)->name, stream);
    fputs("' ", stream);
}

static void end_fish_line(FILE *stream, const char *description) {
    fputs(" -d '", stream);
    write_quoted(stream, description, "\\");
    fputs("'\n", stream);
}

static void write_fish(FILE *stream) {
    for_each_command(which) {
        fprintf(stream, "complete -c fray -n __fish_use_subcommand -a %s", fray_command(which)->name);
        end_fish_line(stream, fray_command(which)->summary);
        start_fish_line(stream, which);
        fprintf(stream, "%s-a '", takes_files(which) ? "" : "-f ");
        write_arguments(stream, which);
        fputs("'\n", stream);
        for_each_flag(flag, which) {
            start_fish_line(stream, which);
            fprintf(stream, "-l %s%s", flag->name + 2,
                    flag->kind == SWITCH      ? ""
                    : takes_path(flag->value) ? " -r -F"
                                              : " -x");
            if (flag->kind == CHOICE)
                fputs(" -a '", stream), write_choices(stream, flag->value), fputc('\'', stream);
            end_fish_line(stream, flag->help);
        }
    }
}

bool fray_print_completion(FILE *stream, const char *shell, FrayError *error) {
    static const struct {
        const char *name;
        void (*write)(FILE *stream);
    } shells[] = {{"bash", write_bash}, {"zsh", write_zsh}, {"fish", write_fish}};
    for (int i = 0; i < COUNT_OF(shells); i++)
        if (strcmp(shell, shells[i].name) == 0) return shells[i].write(stream), true;
    return fray_fail(error, FRAY_ERROR_USAGE, "`fray completion` takes bash, zsh or fish, not '%s'", shell);
}
