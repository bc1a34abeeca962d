// Files for other programs to read, in which users' text stays text.
#pragma once

#include "base/error.h"
#include <stdio.h>

// These take any bytes, and put U+FFFD for what is not UTF-8 or what the format cannot hold.
void fray_write_json_string(FILE *stream, const char *text);
void fray_write_xml_text(FILE *stream, const char *text);
// A quoted cell, which starts with an apostrophe if a spreadsheet would otherwise run it.
void fray_write_csv_text(FILE *stream, const char *text);
// For formats with no quoting: an underscore stands for each space, and for what starts a comment or escape.
void fray_write_word(FILE *stream, const char *text);

// A file that is put together in memory and then written whole.
typedef struct FrayDocument {
    FILE *stream;
    char *bytes;
    size_t size;
} FrayDocument;

bool fray_document_open(FrayDocument *document, FrayError *error);
// Also frees the document.
bool fray_document_save(FrayDocument *document, const char *path, FrayError *error);
void fray_document_discard(FrayDocument *document);
