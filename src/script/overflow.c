// Finds the line of an endless recursion. Once LuaJIT's stack is full there is often no room to call an error
// handler, so the line is noted earlier: when the stack grows to its largest size, which the allocator sees.
#include "script/state.h"

#include <stdio.h>
#include <string.h>

// LuaJIT's largest stack has LUAI_MAXSTACK slots and a few spare. Another block of that size does no harm.
enum { SLOT_SIZE = 8, SPARE_SLOTS = 16, MOST_LEVELS = 200 };

static void note_place(lua_State *lua, lua_Debug *frame) {
    void *script;
    lua_sethook(lua, NULL, 0, 0);
    lua_getallocf(lua, &script);
    Overflow *overflow = &((FrayScript *)script)->overflow;
    for (int level = 0; level < MOST_LEVELS && lua_getstack(lua, level, frame); level++) {
        lua_getinfo(lua, "Sl", frame);
        if (*frame->source != '@' || frame->currentline < 1 || strstr(frame->source, "lua/fray/")) continue;
        snprintf(overflow->place, sizeof overflow->place, "%s:%d", frame->source + 1, frame->currentline);
        return;
    }
}

static void *allocate(void *context, void *block, size_t old_size, size_t size) {
    const FrayScript *script = context;
    if (size > old_size && size / SLOT_SIZE - LUAI_MAXSTACK < SPARE_SLOTS && !lua_gethook(script->lua))
        lua_sethook(script->lua, note_place, LUA_MASKCOUNT, 1);
    return script->overflow.allocate(script->overflow.heap, block, old_size, size);
}

void script_watch_stack(FrayScript *script) {
    script->overflow.allocate = lua_getallocf(script->lua, &script->overflow.heap);
    lua_setallocf(script->lua, allocate, script);
}

void script_unwatch_stack(FrayScript *script) {
    lua_setallocf(script->lua, script->overflow.allocate, script->overflow.heap);
}
