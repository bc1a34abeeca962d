// The Lua handles of bodies and anchors, for the bindings that make them.
#pragma once

#include "script/state.h"
#include "world/anchor.h"
#include "world/body.h"

// Each body has exactly one.
typedef struct BodyHandle {
    Scene *scene;
    FrayBodyId id;
    char name[sizeof(((FrayBodyDef *)0)->name)]; // outlives the body, for messages
} BodyHandle;

typedef struct AnchorHandle {
    Scene *scene;
    FrayAnchorId id;
} AnchorHandle;

// The bases of the classes of bodies; those take the same `resolve` and `metamethods`.
extern const Class body_class, particle_body_class, collider_class;
void script_resolve_body(Call *call);
extern const luaL_Reg script_body_metamethods[];

#define BODY_CLASS(parent)                                                                                   \
    .base = &(parent), .resolve = script_resolve_body, .metamethods = script_body_metamethods

// The options that fill a FrayLook and a FrayBodyDef.
extern const Table look_options, body_options;

// A constructor calls these two around the core's function. `body` is NULL when that failed with `error`.
void script_begin_body(Call *call, FrayBodyDef *def);
int script_return_body(Call *call, const Class *class, FrayBody *body, const FrayError *error);

// The body of an argument, which must be alive and in the call's scene.
FrayBody *script_live_body(const Call *call, const BodyHandle *handle, const char *name);

// `owner` is the stack index of a scene, or of any handle in it.
void script_push_body(lua_State *lua, int owner, FrayBodyId id);
// Lets go of the handles of removed bodies, once no event can name them any more.
void script_forget_removed(lua_State *lua, int owner);

// Call with a new body's or anchor's handle on top of the stack, once it has its id and environment.
void script_note_handle(lua_State *lua);

// For `tear_when`: reads a table of limits or a function, and hands the function to the frame.
bool script_read_rule(const Slot *slot, void *out);
int script_add_rule(Call *call);

// `anchor` is NULL when the core failed with `error`.
int script_return_anchor(Call *call, FrayAnchor *anchor, const FrayError *error);

// The base of anchors and joints. Their classes take this `resolve`.
extern const Class hold_class;
void script_resolve_anchor(Call *call);
int script_return_anchor_as(Call *call, const Class *class, FrayAnchor *anchor, const FrayError *error);
// NULL once it has been released.
FrayAnchor *script_anchor_of(const Call *call);
