// Plots of the script's probes, and where the time goes.
#include "app/workbench/column.h"
#include "script/series.h"
#include <stdio.h>

enum { PLOT_HEIGHT = 64, TITLE_HEIGHT = 20 };

static FrayInk ink_of(const FraySeries *series) {
    return series->axis == 'x'   ? (FrayInk){1, 0.5, 0.42, 1}
           : series->axis == 'y' ? (FrayInk){0.55, 0.9, 0.45, 1}
                                 : (FrayInk){0.42, 0.74, 1, 1};
}

static void add_curve(FrayUi *ui, const FraySeries *series, FrayBox box, double low, double high) {
    const FraySample *samples = series->samples.items;
    double span = samples[series->samples.count - 1].time - samples[0].time, last_x = 0, last_y = 0;
    for (int i = 0; i < series->samples.count && span > 0; i++) {
        double x = box.x + box.width * (samples[i].time - samples[0].time) / span;
        double y = box.y + box.height * (high > low ? (high - samples[i].actual) / (high - low) : 0.5);
        if (i > 0) fray_ui_line(ui, last_x, last_y, x, y, 1.5, ink_of(series));
        last_x = x;
        last_y = y;
    }
}

// A vector's three parts share a plot.
static void add_plot(FrayUi *ui, const FraySeries *series, int count, FrayBox row) {
    enum { AXIS = 58 };
    FrayBox box = {row.x, row.y + TITLE_HEIGHT, row.width, PLOT_HEIGHT};
    double low = INFINITY, high = -INFINITY, right = row.x + row.width;
    fray_ui_fill(ui, box, 5, faded(INK_WELL, 0.6));
    for (int k = count - 1; k >= 0 && series[k].samples.count > 0; k--) {
        for (int i = 0; i < series[k].samples.count; i++) {
            low = min_of(series[k].samples.items[i].actual, low);
            high = max_of(series[k].samples.items[i].actual, high);
        }
        double value = series[k].samples.items[series[k].samples.count - 1].actual;
        fray_ui_text(ui, right, row.y + 2, (FrayStyle){14, ink_of(&series[k]), .align = FRAY_ALIGN_RIGHT},
                     count == 1 ? "%.5g" : "%.3g",
                     count > 1 && fabs(value) < 1e-4 * max_of(high, -low) ? 0 : value);
        right -= count == 1 ? 84 : 58;
    }
    fray_ui_text(ui, row.x, row.y + 1, (FrayStyle){15, INK_TEXT, .room = right - row.x}, "%s", series->name);
    if (low > high) return;
    for (int k = 0; k < count; k++)
        add_curve(ui, &series[k], (FrayBox){box.x + AXIS, box.y + 6, box.width - AXIS - 5, box.height - 12},
                  low, high);
    FrayStyle style = {12, INK_DIM, .align = FRAY_ALIGN_RIGHT};
    fray_ui_text(ui, box.x + AXIS - 5, box.y + 3, style, "%.3g", fabs(high) < -0.005 * low ? 0 : high);
    fray_ui_text(ui, box.x + AXIS - 5, box.y + box.height - 15, style, "%.3g",
                 fabs(low) < 0.005 * high ? 0 : low);
}

void fray_column_probes(FrayColumn *column) {
    FraySeriesList list = {0};
    column->ui->failed |= !fray_script_recent_probes(*column->window->script, &list, NULL);
    if (list.count == 0) add_remark(column, "Each scene:probe is plotted here.");
    for (int i = 0, count; i < list.count && !column->ui->failed; i += count) {
        FrayBox row;
        count = list.items[i].axis ? 3 : 1;
        if (next_row_of(column, TITLE_HEIGHT + PLOT_HEIGHT + 5, &row))
            add_plot(column->ui, &list.items[i], count, row);
    }
    if (list.count > 0 && list.items->samples.count > 0) {
        const FraySample *samples = list.items->samples.items;
        char text[64];
        snprintf(text, sizeof text, "From %.2f s to %.2f s", samples[0].time,
                 samples[list.items->samples.count - 1].time);
        add_remark(column, text);
    }
    fray_series_free(&list);
}

void fray_column_costs(FrayColumn *column) {
    enum { NAME = 66, VALUE = 72 };
    static const char *const others[] = {"script", "rewind", "picture"};
    const FrayWindow *window = column->window;
    const FrayWorld *world = world_in(window);
    double budget = 1e3 / (fray_world_settings(world)->fps * speed_of(window)), longest = 1e-9, total = 0;
    for (int i = 0; i < FRAY_COST_PICTURE; i++) {
        longest = max_of(longest, window->costs[i]);
        total += window->costs[i];
    }
    for (int i = 0; i < FRAY_COST_COUNT; i++) {
        FrayBox row;
        if (!next_row_of(column, 17, &row)) continue;
        fray_ui_text(column->ui, row.x, row.y, (FrayStyle){14, .ink = INK_TEXT}, "%s",
                     i < FRAY_STAGE_COUNT ? fray_stage_names[i] : others[i - FRAY_STAGE_COUNT]);
        // Pictures are skipped when time is short, so they are no part of a frame.
        if (i != FRAY_COST_PICTURE)
            fray_ui_fill(column->ui,
                         (FrayBox){row.x + NAME, row.y + 3,
                                   (row.width - NAME - VALUE) * window->costs[i] / longest, 9},
                         2, (FrayInk){0.42, 0.74, 1, 1});
        fray_ui_text(column->ui, row.x + row.width, row.y,
                     (FrayStyle){14, INK_DIM, .align = FRAY_ALIGN_RIGHT}, "%.2f ms", window->costs[i]);
    }
    char text[96];
    snprintf(text, sizeof text, "A frame takes %.2f ms, and has %.3g ms.", total, budget);
    add_remark(column, text);
}
