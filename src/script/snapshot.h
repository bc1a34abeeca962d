// The C half of snapshots. lua/fray/internal/snapshot.lua leads.
#pragma once

#include "script/handles.h"

// These are added to fray.native.
extern const luaL_Reg script_snapshot_natives[], script_identity_natives[], script_replay_natives[];

// native.play_gesture(scene, name, ...): does what a recorded action says.
int script_play_gesture(lua_State *lua);
// The three numbers from an index on.
Vec3 script_check_point(lua_State *lua, int first);
