// The files of lua/, shaders/ and scenes/ that are compiled into the binary.
#pragma once

#include <stddef.h>
#include <string.h>

typedef struct FrayAsset {
    const char *path; // from the project's root, such as "scenes/bridge.lua"
    const char *text; // ends in a NUL, at `end`
    const char *end;
} FrayAsset;

// Sorted by path and ended by an entry whose path is NULL.
extern const FrayAsset fray_assets[];

static inline const FrayAsset *fray_asset_find(const char *path) {
    for (const FrayAsset *asset = fray_assets; asset->path; asset++)
        if (strcmp(asset->path, path) == 0) return asset;
    return NULL;
}
