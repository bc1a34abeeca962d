// The manual page, in roff.
#include "app/option_tables.h"

#include <string.h>

static void write_text(FILE *stream, const char *text) {
    for (bool line_starts = true; *text; line_starts = *text++ == '\n') {
        // A line that starts with either would be taken for a request.
        if (line_starts && strchr(".'", *text)) fputs("\\&", stream);
        if (strchr("-\\`", *text))
            fputs(*text == '-' ? "\\-" : *text == '`' ? "\\(ga" : "\\e", stream);
        else
            fputc(*text, stream);
    }
}

static void write_term(FILE *stream, const char *name, const char *value, const char *meaning) {
    fputs(".TP\n\\fB", stream);
    write_text(stream, name);
    fputs(*value ? "\\fR \\fI" : "", stream);
    write_text(stream, value);
    fputs("\\fR\n", stream);
    write_text(stream, meaning);
    fputs(".\n", stream);
}

// FRAY_COMMAND_NONE has the flags that every command takes, which the others leave out.
static void write_flags(FILE *stream, FrayCommand which) {
    for (const Flag *flag = NULL; (flag = fray_next_flag(which, flag));)
        if (!which || !(flag->commands & 1 << FRAY_COMMAND_NONE))
            write_term(stream, flag->name, flag->value, flag->help);
}

void fray_print_manual(FILE *stream) {
    static const char *const variables[][2] = {
        {"FRAY_ISA", "The widest instruction set to use: sse2, avx2 or avx512"},
        {"FRAY_QUALITY", "Fixes the quality of the window's picture: best, fast, reduced or least"},
        {"OMP_NUM_THREADS", "The default of --threads"},
        {"XDG_DATA_HOME", "Where scripts' save folders are"},
        {"NO_COLOR", "Turns off the colours of fray test"}};
    fputs(".TH FRAY 1 \"\" \"Fray " FRAY_VERSION "\" \"User Commands\"\n"
          ".SH NAME\nfray \\- physics scripted in Lua\n"
          ".SH SYNOPSIS\n\\fBfray\\fR \\fICOMMAND\\fR [\\fIoptions\\fR]\n.br\n"
          "\\fBfray\\fR \\fISCENE\\fR [\\fIoptions\\fR]\n"
          ".SH DESCRIPTION\nFray simulates scenes that are written in Lua, in a window or headless, tests "
          "them,\n"
          "and records and exports them.\nUnits are SI, and +y is up.\n"
          ".SH COMMANDS\n",
          stream);
    for (FrayCommand which = FRAY_COMMAND_RUN; which < FRAY_COMMAND_COUNT; which++) {
        const Command *command = fray_command(which);
        fprintf(stream, ".SS \"fray %s%s%s\"\n", command->name, *command->arguments ? " " : "",
                command->arguments);
        write_text(stream, command->summary);
        fputs(".\n", stream);
        if (command->details) write_text(stream, command->details), fputc('\n', stream);
        write_flags(stream, which);
    }
    fputs(".SH OPTIONS\nEvery command takes these.\n", stream);
    write_flags(stream, FRAY_COMMAND_NONE);
    fputs(".SH \"EXIT STATUS\"\n" FRAY_EXIT_CODES ".\n.SH ENVIRONMENT\n", stream);
    for (int i = 0; i < COUNT_OF(variables); i++) write_term(stream, variables[i][0], "", variables[i][1]);
    fputs(".SH \"SEE ALSO\"\n\\fBfray reference\\fR prints the Lua API.\n"
          "The tutorial and the rest of the manual are in \\fIshare/doc/fray\\fR under the installation's "
          "prefix.\n",
          stream);
}
