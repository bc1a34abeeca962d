// What a running script and its scenes hold on the C side.
#pragma once

#include "base/random.h"
#include "script/binding.h"

enum { MAX_TITLE = 256 };

// A userdata. Its environment table is the scene's Lua state (lua/fray/internal/frame.lua), and is shared by
// the handles of its bodies and anchors, which thereby keep the scene alive.
struct Scene {
    FrayWorld *world;
    FrayView view;
    FrayRandom random;
    char title[MAX_TITLE];
    double duration, speed;
    bool stopped;
    bool building;    // the core is calling a script's function in the middle of making a body
    bool in_callback; // or a force field or a constraint, in the middle of a step
    bool diverged;
};

// Absolute paths. Those that exist are free of symbolic links.
typedef struct Folders {
    char *name;   // the script's, made safe for use as a file name
    char *script; // NULL for a bundled scene
    char *output;
    char *save; // NULL when the user has no home
    ARRAY(char *) given;
} Folders;

// See overflow.c.
typedef struct Overflow {
    lua_Alloc allocate; // LuaJIT's own
    void *heap;
    char place[1024]; // "file:line" where the stack last grew to its limit, or empty
} Overflow;

void script_watch_stack(FrayScript *script);
// LuaJIT frees its heap on closing only if it finds its own allocator.
void script_unwatch_stack(FrayScript *script);

struct FrayScript {
    lua_State *lua;
    FrayScriptDef def;
    Folders folders;
    Overflow overflow;
    Scene *scene; // the one returned
    double width;
    FrayError fatal;                // an error that ends the run even if the script catches it
    const char *stack_base;         // of the C stack, when the program last called in
    int make_vector, unpack_vector; // references in the registry
    int64_t replay_frames;
    // See interrupt.c.
    lua_State *spare;
    volatile bool in_engine;
    bool abandoned;
    int late_steps;
};

extern const Class scene_class, hud_class;

// A call from the program: the first pushes "module.function" of lua/fray/internal/, and the second calls it
// with the arguments pushed since. The results start at index 2.
lua_State *script_begin(const FrayScript *script, const char *function);
bool script_run(FrayScript *script, int result_count, FrayError *error);
// Of the table on top of the stack; NaN unless it is a number.
double script_number_field(lua_State *lua, const char *key);

// Raises an error unless the call may use the scene now.
void script_enter_scene(Call *call, Scene *scene);

// Stands in for lua_pcall, and ends a call that goes on for too long after Ctrl-C.
int script_call_interruptibly(FrayScript *script, int argument_count, int result_count, int handler);
// Raises an error if a script would go on stepping after Ctrl-C.
void script_allow_step(lua_State *lua);

// The view, with its camera placed even if neither the script nor the program has done so yet.
FrayView script_placed_view(const Scene *scene);

// A userdata that the `draw` callbacks get.
typedef struct HudHandle {
    FrayHud *hud; // NULL once the callbacks have returned
    double width, height;
} HudHandle;
