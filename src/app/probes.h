// Writes a scene's probes as a table: --probes.
#pragma once

#include "script/script.h"

// Fails before the run unless `path` ends in .csv or .json and can be written. It may be NULL.
bool fray_probes_check(const char *path, FrayError *error);
bool fray_probes_write(FrayScript *script, const char *path, FrayError *error);
