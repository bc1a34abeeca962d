#include "io/obj_text.h"

#include <ctype.h>
#include <string.h>

// The length of the blank at `at`. No-break spaces come with text from web pages, and byte-order marks from
// joining files.
static int blank_length(const char *at) {
    if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v') return 1;
    if ((unsigned char)*at < 0x80) return 0;
    return strncmp(at, "\xc2\xa0", 2) == 0 ? 2 : strncmp(at, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
}

static char *skip_blanks(char *at) {
    for (int length; (length = blank_length(at)) > 0;) at += length;
    return at;
}

static char *trimmed_end(const char *start, char *end) {
    while (end > start && (end[-1] == ' ' || end[-1] == '\t')) end--;
    return end;
}

char *fray_obj_statement(ObjText *text) {
    while (*text->unread) {
        char *start = text->unread, *end = strchrnul(start, '\n');
        text->line = ++text->next_line;
        // A comment may well end in a backslash, as the name of a Windows folder does.
        for (char *from = start, *last; (last = trimmed_end(from, end)) > from && last[-1] == '\\' &&
                                        !memchr(from, '#', (size_t)(end - from));) {
            last[-1] = ' ';
            if (!*end) break;
            *end = ' ';
            from = end + 1;
            end = strchrnul(from, '\n');
            text->next_line++;
        }
        text->unread = *end ? end + 1 : end;
        *end = '\0';
        text->rest = start;
        char *word = fray_obj_word(text);
        if (word) return word;
    }
    return NULL;
}

static bool starts_comment(const char *word, const char *at) {
    return *at == '#' && !(at > word && at[-1] == '.' && at[1] && strchr("IQS", at[1]));
}

char *fray_obj_word(ObjText *text) {
    char *word = skip_blanks(text->rest), *end = word;
    while (*end && !starts_comment(word, end) && !blank_length(end)) end++;
    text->rest = end + blank_length(end);
    *end = '\0';
    return end > word ? word : NULL;
}

char *fray_obj_name(ObjText *text) {
    // "Material #25" is a name, but "wood # the top" has a comment.
    char *name = skip_blanks(text->rest), *comment = strstr(name, " # ");
    char *end = trimmed_end(name, comment ? comment : name + strlen(name));
    if (end - name >= 2 && *name == '"' && end[-1] == '"' &&
        memchr(name + 1, '"', (size_t)(end - name)) == end - 1)
        name++, end--;
    *end = '\0';
    text->rest = end;
    return name;
}

// Decimal commas, Fortran's D, C's f, a typographic minus, a comma between values, and Windows' 1.#QNAN.
bool fray_obj_number(const char *word, double *number) {
    char plain[400], *end;
    size_t length = 0;
    if (strchr(word, '#')) return *number = NAN, true;
    if (strncmp(word, "\xe2\x88\x92", 3) == 0) plain[length++] = '-', word += 3;
    for (; *word && length < sizeof plain - 1; word++) {
        char letter = *word;
        if (letter == 'x' || letter == 'X') return false;
        if (!word[1] && length > 0 && strchr(",;fF", letter) && !isalpha((unsigned char)word[-1])) continue;
        plain[length++] = (char)(letter == ',' ? '.' : letter == 'd' || letter == 'D' ? 'e' : letter);
    }
    plain[length] = '\0';
    *number = strtod(plain, &end);
    return !*word && end > plain && (!*end || (isnan(*number) && *end == '('));
}
