#include "app/json.h"

#include "app/text.h"
#include <math.h>
#include <stdlib.h>

static void begin_item(FrayJson *json, const char *key) {
    if (json->depth) fprintf(json->stream, "%s\n%*s", json->has_items ? "," : "", 2 * json->depth, "");
    json->has_items = true;
    if (!key) return;
    fray_write_json_string(json->stream, key);
    fputs(": ", json->stream);
}

static void write_word(FrayJson *json, const char *key, const char *word) {
    begin_item(json, key);
    fputs(word, json->stream);
}

void fray_json_open(FrayJson *json, const char *key, char bracket) {
    write_word(json, key, (char[]){bracket, 0});
    json->depth++;
    json->has_items = false;
}

void fray_json_close(FrayJson *json, char bracket) {
    json->depth--;
    if (json->has_items) fprintf(json->stream, "\n%*s", 2 * json->depth, "");
    fprintf(json->stream, "%c%s", bracket, json->depth ? "" : "\n");
    json->has_items = true;
}

void fray_json_string(FrayJson *json, const char *key, const char *text) {
    write_word(json, key, text ? "" : "null");
    if (text) fray_write_json_string(json->stream, text);
}

void fray_json_number(FrayJson *json, const char *key, double number) {
    write_word(json, key, isfinite(number) ? fray_exact_number(number).text : "null");
}

void fray_json_bool(FrayJson *json, const char *key, bool value) {
    write_word(json, key, value ? "true" : "false");
}
