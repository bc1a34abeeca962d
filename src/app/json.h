// Writes indented JSON. `key` is NULL for the root and for the items of an array.
#pragma once

#include <stdbool.h>
#include <stdio.h>

// Set `stream` and zero the rest.
typedef struct FrayJson {
    FILE *stream;
    int depth;
    bool has_items;
} FrayJson;

// `bracket` is one of { [ to open, and one of } ] to close.
void fray_json_open(FrayJson *json, const char *key, char bracket);
void fray_json_close(FrayJson *json, char bracket);
// NULL, NaN and infinity become null.
void fray_json_string(FrayJson *json, const char *key, const char *text);
void fray_json_number(FrayJson *json, const char *key, double number);
void fray_json_bool(FrayJson *json, const char *key, bool value);
