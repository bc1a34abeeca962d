// The C half of snapshots. lua/fray/internal/snapshot.lua leads.
#pragma once

#include "script/handles.h"

// These are added to fray.native.
extern const luaL_Reg script_snapshot_natives[], script_identity_natives[], script_replay_natives[];
