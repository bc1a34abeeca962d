// Plots expected against actual values as SVG, which needs no GL.
#pragma once

#include "script/series.h"

// A panel for each series, under a heading.
bool fray_plot_write(const FraySeriesList *list, const char *heading, const char *path, FrayError *error);
