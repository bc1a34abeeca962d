// A Lua prompt on the terminal, with history and completion. Keys are read on a thread of its own, and all
// Lua runs on the caller's.
#pragma once

#include "script/live.h"

typedef struct FrayConsole FrayConsole;

// Whether this process has a terminal to itself.
bool fray_console_available(void);
// `wake` is called from the other thread when there is something to serve. NULL on failure.
FrayConsole *fray_console_open(void (*wake)(void));
// The rest take NULL.
void fray_console_close(FrayConsole *console);
// Answers what is waiting, and says whether a line ran. `script` is NULL when there is none to ask. False for
// a failure that ends the scene.
bool fray_console_serve(FrayConsole *console, FrayScript *script, bool *ran, FrayError *error);
