#include "app/text.h"

#include "io/file.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_WORD = 64, REPLACEMENT = 0xFFFD };

static int smaller(int a, int b) { return a < b ? a : b; }

// Counts insertions, deletions, changes and swaps of neighbours, ignoring case.
static int edit_distance(const char *a, int a_length, const char *b, int b_length) {
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {0};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            cost[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            int change = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[a_length][b_length];
}

void fray_nearest_offer(FrayNearest *nearest, const char *name) {
    const char *typed = nearest->word + strspn(nearest->word, "-"), *known = name + strspn(name, "-");
    int typed_length = (int)strnlen(typed, LONGEST_WORD), known_length = (int)strnlen(known, LONGEST_WORD);
    int distance = edit_distance(typed, typed_length, known, known_length);
    bool close = distance <= (typed_length + 1) / 3 || (typed_length >= 3 && strstr(known, typed));
    if (!close || (*nearest->hint && distance >= nearest->distance)) return;
    nearest->distance = distance;
    snprintf(nearest->hint, sizeof nearest->hint, "; did you mean '%s'?", name);
}

// Returns the length of the character at `text`. A byte that starts none is REPLACEMENT, of length 1.
static int decode(const char *text, unsigned *code) {
    static const unsigned least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *code = bytes[0] < 0x80 ? bytes[0] : REPLACEMENT;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4) return 1;
    int length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    unsigned value = bytes[0] & 0x7FU >> length;
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) return 1;
        value = value << 6 | (bytes[i] & 0x3FU);
    }
    if (value < least[length] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) return 1;
    *code = value;
    return length;
}

void fray_write_json_string(FILE *stream, const char *text) {
    fputc('"', stream);
    while (*text) {
        unsigned code;
        int length = decode(text, &code);
        if (code == '"' || code == '\\')
            fprintf(stream, "\\%c", *text);
        else if (code == '\n')
            fputs("\\n", stream);
        else if (code < ' ' || code == REPLACEMENT)
            fprintf(stream, "\\u%04x", code);
        else
            fwrite(text, 1, (size_t)length, stream);
        text += length;
    }
    fputc('"', stream);
}

void fray_write_xml_text(FILE *stream, const char *text) {
    while (*text) {
        unsigned code;
        int length = decode(text, &code);
        if (strchr("<>&\"", *text))
            fputs(code == '<' ? "&lt;" : code == '>' ? "&gt;" : code == '&' ? "&amp;" : "&quot;", stream);
        else if (strchr("\t\n\r", *text))
            fprintf(stream, "&#%u;", code); // in an attribute, these would otherwise be read as spaces
        else if (code < ' ' || (code >= REPLACEMENT && code <= 0xFFFF))
            fputs("&#xFFFD;", stream);
        else
            fwrite(text, 1, (size_t)length, stream);
        text += length;
    }
}

bool fray_document_open(FrayDocument *document, FrayError *error) {
    *document = (FrayDocument){0};
    document->stream = open_memstream(&document->bytes, &document->size);
    return document->stream || fray_out_of_memory(error);
}

bool fray_document_save(FrayDocument *document, const char *path, FrayError *error) {
    bool whole = !ferror(document->stream);
    whole = fclose(document->stream) == 0 && whole;
    bool saved =
        whole ? fray_file_write(path, document->bytes, document->size, error) : fray_out_of_memory(error);
    free(document->bytes);
    return saved;
}

bool fray_check_result_path(const char *flag, const char *path, FrayError *error) {
    if (!path) return true;
    // `fray test --junit rope_test.lua` has lost a word, and must not cost the script.
    if (fray_is_lua_name(path))
        return fray_fail(error, FRAY_ERROR_USAGE, "%s names the file to write, and '%s' is a Lua script",
                         flag, path);
    return fray_file_check_writable(path, error);
}

bool fray_is_lua_name(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && strcmp(dot, ".lua") == 0;
}
