// The options of scene:cloth.
#pragma once

#include "script/handles.h"
#include "solvers/cloth/cloth.h"

extern const Table cloth_options, fabric_options, panel_options;

// Makes the cloth from the call's options, and pushes its handle.
int script_create_cloth(Call *call, const Class *class);
