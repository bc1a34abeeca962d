// The options of scene:strand, with its materials and profiles.
#pragma once

#include "script/handles.h"
#include "solvers/strand/strand.h"

extern const Table strand_options, material_options;

// Makes the strand that the call's options describe. NULL, with `error` set, if the core refuses.
FrayBody *script_create_strand(Call *call, FrayError *error);
