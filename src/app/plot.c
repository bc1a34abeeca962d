#include "app/plot.h"

#include "app/text.h"

enum { WIDTH = 900, LEFT = 100, RIGHT = WIDTH - 30, HEAD = 64, PANEL = 220, ABOVE = 34, BELOW = 30 };

#define EXPECTED_COLOR "#1f6fb2"
#define ACTUAL_COLOR "#d9480f"
#define BAND_COLOR "#cfe3f5"

typedef struct Range {
    double low, high;
} Range;

typedef struct Panel {
    FILE *stream;
    const FraySeries *series;
    double top, bottom;
    Range times, values;
} Panel;

static void widen(Range *range, double value) {
    if (isfinite(value)) *range = (Range){min_of(range->low, value), max_of(range->high, value)};
}

static Range padded(Range range, double share) {
    if (range.low > range.high) return (Range){0, 1};
    double size = range.high - range.low, least = 1e-6 * max_of(fabs(range.low), fabs(range.high));
    double margin = size > least ? share * size : least > 0 ? least : 1;
    return (Range){range.low - margin, range.high + margin};
}

static double share_of(Range range, double value) {
    return clamp_to((value - range.low) / (range.high - range.low), 0, 1);
}

// A single check has no time, and stands in the middle.
static double x_of(const Panel *panel, double time) {
    return LEFT + (RIGHT - LEFT) * (isnan(time) ? 0.5 : share_of(panel->times, time));
}

static double y_of(const Panel *panel, double value) {
    return panel->bottom + (panel->top - panel->bottom) * share_of(panel->values, value);
}

static void write_line(FILE *stream, double x1, double y1, double x2, double y2, const char *color) {
    fprintf(stream, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", x1, y1, x2, y2, color);
}

// Ticks are 1, 2 or 5 times a power of ten apart.
static void write_ticks(const Panel *panel, bool times) {
    Range range = times ? panel->times : panel->values;
    double rough = (range.high - range.low) / (times ? 9 : 6), power = pow(10, floor(log10(rough)));
    double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
    for (int i = 0; i < 12; i++) {
        double value = (ceil(range.low / step) + i) * step + 0.0, x = x_of(panel, value),
               y = y_of(panel, value);
        if (!(value <= range.high)) break;
        if (times) {
            write_line(panel->stream, x, panel->top, x, panel->bottom, "#0002");
            fprintf(panel->stream, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"middle\">%.8g s</text>\n", x,
                    panel->bottom + 17, value);
        } else {
            write_line(panel->stream, LEFT, y, RIGHT, y, "#0002");
            fprintf(panel->stream, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%.8g</text>\n", LEFT - 8,
                    y + 4, value);
        }
    }
}

static double field_of(const FraySample *sample, size_t offset) {
    return *(const double *)((const char *)sample + offset);
}

// The points of one member of the samples. What a single check expects runs across the panel.
static void write_points(const Panel *panel, size_t offset, bool backwards) {
    int count = panel->series->samples.count;
    for (int i = 0; i < count; i++) {
        const FraySample *sample = &panel->series->samples.items[backwards ? count - 1 - i : i];
        double value = field_of(sample, offset), y = y_of(panel, value);
        if (isnan(value)) continue;
        if (isnan(sample->time))
            fprintf(panel->stream, "%d,%.1f %d,%.1f ", backwards ? RIGHT : LEFT, y, backwards ? LEFT : RIGHT,
                    y);
        else
            fprintf(panel->stream, "%.1f,%.1f ", x_of(panel, sample->time), y);
    }
}

static void write_curve(const Panel *panel, size_t offset, const char *name, const char *style) {
    fprintf(panel->stream, "<polyline class=\"%s\" fill=\"none\" stroke-width=\"2\" %s points=\"", name,
            style);
    write_points(panel, offset, false);
    fputs("\"/>\n", panel->stream);
}

static void write_marks(const Panel *panel) {
    const FraySeries *series = panel->series;
    for (int i = 0; i < series->samples.count; i++) {
        const FraySample *sample = &series->samples.items[i];
        if (!isnan(sample->time) && sample->frame != series->failure_frame) continue;
        if (!isnan(sample->actual))
            fprintf(panel->stream, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"5\" fill=\"" ACTUAL_COLOR "\"/>\n",
                    x_of(panel, sample->time), y_of(panel, sample->actual));
        fprintf(panel->stream, "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\" fill=\"" ACTUAL_COLOR "\">",
                RIGHT, panel->top - 8);
        if (!isnan(sample->time)) fprintf(panel->stream, "first differs at frame %.0f: ", sample->frame);
        fprintf(panel->stream, "expected %.7g, actual %.7g</text>\n", sample->expected, sample->actual);
    }
}

static void write_panel(FILE *stream, const FraySeries *series, double top) {
    Panel panel = {
        stream, series, top + ABOVE, top + PANEL - BELOW, {INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    for (int i = 0; i < series->samples.count; i++) {
        const FraySample *sample = &series->samples.items[i];
        const double values[] = {sample->actual, sample->expected, sample->low, sample->high};
        widen(&panel.times, sample->time);
        for (int j = 0; j < COUNT_OF(values); j++) widen(&panel.values, values[j]);
    }
    bool timed = panel.times.low <= panel.times.high;
    panel.times = padded(panel.times, 0);
    panel.values = padded(panel.values, timed ? 0.06 : 0.25);

    fprintf(stream, "<text x=\"%d\" y=\"%.1f\" font-weight=\"bold\">", LEFT, panel.top - 8);
    fray_write_xml_text(stream, series->name);
    if (series->axis) fprintf(stream, ".%c", series->axis);
    fputs("</text>\n<polygon class=\"allowed\" fill=\"" BAND_COLOR "\" points=\"", stream);
    write_points(&panel, offsetof(FraySample, low), false);
    write_points(&panel, offsetof(FraySample, high), true);
    fprintf(stream,
            "\"/>\n<rect x=\"%d\" y=\"%.1f\" width=\"%d\" height=\"%.1f\" fill=\"none\" stroke=\"#888\"/>\n",
            LEFT, panel.top, RIGHT - LEFT, panel.bottom - panel.top);
    write_ticks(&panel, false);
    if (timed) {
        write_ticks(&panel, true);
        write_curve(&panel, offsetof(FraySample, actual), "actual", "stroke=\"" ACTUAL_COLOR "\"");
    }
    write_curve(&panel, offsetof(FraySample, expected), "expected",
                "stroke=\"" EXPECTED_COLOR "\" stroke-dasharray=\"6 4\"");
    write_marks(&panel);
}

bool fray_plot_write(const FraySeriesList *list, const char *heading, const char *path, FrayError *error) {
    FrayDocument document;
    if (!fray_document_open(&document, error)) return false;
    FILE *stream = document.stream;
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" font-family=\"sans-serif\" "
            "font-size=\"13\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n"
            "<text x=\"%d\" y=\"28\" font-size=\"17\">",
            WIDTH, HEAD + PANEL * list->count, LEFT);
    fray_write_xml_text(stream, heading);
    fprintf(stream,
            "</text>\n<text x=\"%d\" y=\"52\"><tspan fill=\"" ACTUAL_COLOR "\">actual</tspan> against <tspan "
            "fill=\"" EXPECTED_COLOR "\">expected (dashed)</tspan>; what is shaded passes</text>\n",
            LEFT);
    for (int i = 0; i < list->count; i++) write_panel(stream, &list->items[i], HEAD + PANEL * i);
    fputs("</svg>\n", stream);
    return fray_document_save(&document, path, error);
}
