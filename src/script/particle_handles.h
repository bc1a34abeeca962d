// What the bindings of particles, their emitters and fields, and constraints share.
#pragma once

#include "script/handles.h"
#include "solvers/particles/particles.h"

// An emitter, a field or a constraint. The last has no body.
typedef struct ItemHandle {
    Scene *scene;
    FrayBodyId body;
    int id;
} ItemHandle;

// items.c. An item has one handle for as long as a script holds it. `owner` is the stack index of any in its
// scene.
void script_push_item(lua_State *lua, int owner, const Class *class, ItemHandle item);
extern const luaL_Reg script_item_natives[];

extern const Class particles_class, emitter_class, field_class, constraint_class;
// The keys that fill a FrayParticle.
extern const Table particle_options;

#define PARTICLE_INDEX(name)                                                                                 \
    { name, &type_integer, "Of a particle, from 1.", .required = true }

// From a script's index of one of the body's particles to the core's, or an error.
int script_particle_index(const Call *call, const FrayBody *body, const char *name, int index);

// Raises an error unless particles can be scattered through the shape.
void script_check_fill(const Call *call, const FrayShape *fill);

// Pushes what a `break` callback gets. `owner` is the stack index of the scene.
void script_push_break(lua_State *lua, int owner, const FrayEvent *event);
