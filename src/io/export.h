// Writes a world's visible bodies for other programs, in world coordinates and SI units with +y up.
#pragma once

#include "world/world.h"

typedef enum FrayExportFormat {
    FRAY_EXPORT_OBJ,
    FRAY_EXPORT_PLY,
    FRAY_EXPORT_VTK,
    FRAY_EXPORT_FORMAT_COUNT
} FrayExportFormat;

// As a user names it.
const char *fray_export_name(FrayExportFormat format);
const char *fray_export_extension(FrayExportFormat format);

bool fray_export_world(const FrayWorld *world, FrayExportFormat format, const char *path, FrayError *error);

// Writes frames.pvd in `folder`: ParaView's index of the VTK frames from 1 to `count`, with their times.
// Frames that aren't there are left out.
bool fray_export_index(const char *folder, const double *times, int count, FrayError *error);
