// A world's whole state between two frames, as named fields.
#pragma once

#include "world/solver.h"

// Fails the archive if a body is of a kind that can't be saved.
void fray_world_save(FrayWorld *world, FrayArchive *archive);
// A new world, or NULL when the archive has failed. `kinds` ends in NULL.
FrayWorld *fray_world_load(FrayArchive *archive, const FrayBodyKind *const *kinds);
// Gives `world` the state of `loaded`, which is destroyed. Its totals of work done go on counting.
void fray_world_replace(FrayWorld *world, FrayWorld *loaded);

// snapshot_anchors.c
void fray_anchor_state(FrayAnchor *anchor, const FrayWorld *world, FrayArchive *archive);
// Once its bodies are loaded.
void fray_anchor_check(const FrayAnchor *anchor, FrayArchive *archive);
