#include "app/probes.h"

#include "app/json.h"
#include "app/text.h"
#include "script/series.h"

enum { PROBES_VERSION = 1 };

bool fray_probes_check(const char *path, FrayError *error) {
    if (path && !fray_has_extension(path, ".csv") && !fray_has_extension(path, ".json"))
        return fray_fail(error, FRAY_ERROR_USAGE, "--probes takes FILE.csv or FILE.json, not '%s'", path);
    return fray_check_result_path("--probes", path, error);
}

static bool write_csv(FILE *stream, const FraySeriesList *list) {
    fputs("frame,time", stream);
    for (const FraySeries *series = list->items; series < list->items + list->count; series++) {
        char *name;
        if (asprintf(&name, "%s%s%.1s", series->name, series->axis ? "." : "", &series->axis) < 0)
            return false;
        fputc(',', stream);
        fray_write_csv_text(stream, name);
        free(name);
    }
    fputc('\n', stream);
    for (int row = 0; row < list->items[0].samples.count; row++) {
        const FraySample *first = &list->items[0].samples.items[row];
        fprintf(stream, "%.0f,%s", first->frame, fray_exact_number(first->time).text);
        for (int i = 0; i < list->count; i++)
            fprintf(stream, ",%s", fray_exact_number(list->items[i].samples.items[row].actual).text);
        fputc('\n', stream);
    }
    return true;
}

static bool write_json(FILE *stream, const FraySeriesList *list) {
    FrayJson *json = &(FrayJson){.stream = stream};
    const FraySample *samples = list->items[0].samples.items;
    int row_count = list->items[0].samples.count;
    fray_json_open(json, NULL, '{');
    fray_json_number(json, "version", PROBES_VERSION);
    for (int times = 0; times < 2; times++) {
        fray_json_open(json, times ? "time" : "frame", '[');
        for (int row = 0; row < row_count; row++)
            fray_json_number(json, NULL, times ? samples[row].time : samples[row].frame);
        fray_json_close(json, ']');
    }
    fray_json_open(json, "probes", '{');
    for (int i = 0, width; i < list->count; i += width) {
        const FraySeries *series = &list->items[i];
        width = series->axis ? 3 : 1;
        fray_json_open(json, series->name, '[');
        for (int row = 0; row < row_count; row++) {
            if (series->axis) fray_json_open(json, NULL, '[');
            for (int j = 0; j < width; j++) fray_json_number(json, NULL, series[j].samples.items[row].actual);
            if (series->axis) fray_json_close(json, ']');
        }
        fray_json_close(json, ']');
    }
    fray_json_close(json, '}');
    fray_json_close(json, '}');
    return true;
}

static bool save(const FraySeriesList *list, const char *path, FrayError *error) {
    if (list->count == 0)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "there are no probes for '%s'; add one with scene:probe(name, function)", path);
    FrayDocument document;
    if (!fray_document_open(&document, error)) return false;
    if ((fray_has_extension(path, ".csv") ? write_csv : write_json)(document.stream, list))
        return fray_document_save(&document, path, error);
    fray_document_discard(&document);
    return fray_out_of_memory(error);
}

bool fray_probes_write(FrayScript *script, const char *path, FrayError *error) {
    FraySeriesList list = {0};
    bool saved = fray_script_probes(script, &list, error) && save(&list, path, error);
    fray_series_free(&list);
    if (saved) fprintf(stderr, "The probes are in %s\n", path);
    return saved;
}
