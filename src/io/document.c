#include "io/document.h"

#include "io/file.h"
#include <stdlib.h>
#include <string.h>

enum { REPLACEMENT = 0xFFFD };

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

void fray_write_csv_text(FILE *stream, const char *text) {
    fputc('"', stream);
    // A spreadsheet takes a cell that starts with one of these for a formula, even within quotes.
    const char *first = text + strspn(text, " \t\r\n");
    if (*first && strchr("=+-@", *first)) fputc('\'', stream);
    while (*text) {
        unsigned code;
        int length = decode(text, &code);
        if (code == '"') fputc('"', stream);
        if (code == REPLACEMENT)
            fputs("\uFFFD", stream);
        else
            fwrite(text, 1, (size_t)length, stream);
        text += length;
    }
    fputc('"', stream);
}

void fray_write_word(FILE *stream, const char *text) {
    while (*text) {
        unsigned code;
        int length = decode(text, &code);
        if (code <= ' ' || code == '#' || code == '\\' || code == REPLACEMENT)
            fputc('_', stream);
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

void fray_document_discard(FrayDocument *document) {
    fclose(document->stream);
    free(document->bytes);
}
