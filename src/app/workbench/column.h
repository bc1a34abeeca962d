// The sidebar's rows, one under another, and the sections that have files of their own.
#pragma once

#include "app/window_state.h"

typedef struct FrayColumn {
    FrayWindow *window;
    FrayUi *ui;
    FrayBox view; // rows that aren't wholly within it are left out
    double y;     // of the next row
} FrayColumn;

// False if the row is out of view.
static inline bool next_row_of(FrayColumn *column, double height, FrayBox *row) {
    *row = (FrayBox){column->view.x, column->y, column->view.width, height};
    column->y += height;
    return row->y >= column->view.y && column->y <= column->view.y + column->view.height;
}

static inline void add_remark(FrayColumn *column, const char *text) {
    FrayBox row;
    if (next_row_of(column, 18, &row))
        fray_ui_text(column->ui, row.x, row.y, (FrayStyle){13, INK_DIM, .room = row.width}, "%s", text);
}

void fray_column_parameters(FrayColumn *column);
void fray_column_probes(FrayColumn *column);
void fray_column_costs(FrayColumn *column);
