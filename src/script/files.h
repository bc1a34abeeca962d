// Which files a script may touch, and how their text is read.
#pragma once

#include "script/state.h"
#include <limits.h>

bool script_find_folders(Folders *folders, const FrayScriptDef *def, FrayError *error);
void script_free_folders(Folders *folders);

// Whether the sandbox lets the script read a file, and the path by which to open it.
bool script_may_read(const FrayScript *script, const char *path, char resolved[PATH_MAX]);

extern const luaL_Reg script_file_natives[];

// native.decode(bytes): the text as UTF-8 with plain line breaks, or nil and the reason.
int script_decode(lua_State *lua);
