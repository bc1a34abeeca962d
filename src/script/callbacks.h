// Calls from within a step to a script's force fields and constraints.
#pragma once

#include "script/state.h"

// Steps the scene at stack index 1. An error in one of the script's functions ends their calls for this
// frame, and is left in the scene's state as `callback_error`, for the caller to raise.
bool script_step_world(lua_State *lua, Scene *scene, FrayError *error);
