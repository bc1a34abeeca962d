// A window of the bundled scenes to choose from.
#pragma once

#include "app/scenes.h"

// `choice` is the scene that starts selected, or NULL. It gets the one chosen, or NULL if the window is
// closed.
bool fray_gallery_choose(const FrayAsset **choice, FrayError *error);
