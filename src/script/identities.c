// Points handles at the bodies and anchors of a world that has been loaded; see
// lua/fray/internal/identities.lua.
#include "script/snapshot.h"

#include "world/joint.h"
#include <string.h>

_Static_assert(offsetof(BodyHandle, id) == offsetof(AnchorHandle, id) &&
                   sizeof(FrayBodyId) == sizeof(FrayAnchorId),
               "the id of either handle is reached through BodyHandle");

// A class's variable is the name of its kind of body. The bases have no `resolve`.
static const Class *find_class(const char *variable) {
    for (const Binding *const *binding = script_bindings; *binding; binding++)
        for (int i = 0; i < COUNT_OF((*binding)->sets) && (*binding)->sets[i].owner; i++) {
            const Class *class = (*binding)->sets[i].owner;
            if (class->resolve && strcmp(class->variable, variable) == 0 &&
                (script_derives(class, &body_class) || script_derives(class, &hold_class)))
                return class;
        }
    return NULL;
}

void script_note_handle(lua_State *lua) {
    int index = lua_gettop(lua);
    const Class *class = script_class_of(lua, index);
    const BodyHandle *handle = lua_touserdata(lua, index);
    bool is_body = script_derives(class, &body_class);
    script_push_internal(lua, "identities.note");
    lua_pushvalue(lua, index);
    lua_pushstring(lua, is_body ? "body" : "anchor");
    lua_pushnumber(lua, handle->id.index);
    lua_pushnumber(lua, handle->id.generation);
    lua_pushstring(lua, class->variable);
    lua_pushstring(lua, is_body ? handle->name : "");
    lua_call(lua, 6, 0);
}

static int push_handle(lua_State *lua, const Class *class, const char *name) {
    bool is_body = script_derives(class, &body_class);
    AnchorHandle *handle = script_new_object(lua, class, is_body ? sizeof(BodyHandle) : sizeof(AnchorHandle));
    handle->scene = lua_touserdata(lua, 1);
    if (is_body) script_copy_text(((BodyHandle *)handle)->name, sizeof((BodyHandle *)handle)->name, name);
    lua_getfenv(lua, 1);
    lua_setfenv(lua, -2);
    return 1;
}

// native.new_handle(scene, class, name): a handle of nothing yet, or nil for an unknown class.
static int new_handle(lua_State *lua) {
    const Class *class = find_class(luaL_checkstring(lua, 2));
    return class ? push_handle(lua, class, luaL_checkstring(lua, 3)) : 0;
}

static FrayBodyId read_id(lua_State *lua, int index) {
    return (FrayBodyId){(uint32_t)luaL_optnumber(lua, index, 0), (uint32_t)luaL_optnumber(lua, index + 1, 0)};
}

static const char *class_in_world(const FrayWorld *world, bool is_body, FrayBodyId id) {
    if (is_body) return fray_world_body(world, id) ? fray_body_type_name(fray_world_body(world, id)) : NULL;
    const FrayAnchor *anchor = fray_world_anchor(world, (FrayAnchorId){id.index, id.generation});
    return !anchor ? NULL : fray_anchor_is_joint(anchor) ? "joint" : "anchor";
}

// native.bind_handle(handle[, slot, generation]): points it there, or at nothing unless a thing of its class
// is there. Returns whether that is a body, and the id's key in the scene's `handles`.
static int bind_handle(lua_State *lua) {
    const Class *class = script_class_of(lua, 1);
    AnchorHandle *handle = lua_touserdata(lua, 1);
    FrayBodyId id = read_id(lua, 2);
    const char *found = class_in_world(handle->scene->world, script_derives(class, &body_class), id);
    bool bound = found && strcmp(found, class->variable) == 0;
    handle->id = bound ? (FrayAnchorId){id.index, id.generation} : (FrayAnchorId){0};
    lua_pushboolean(lua, bound && script_derives(class, &body_class));
    lua_pushlstring(lua, (const char *)&id, sizeof id);
    return 2;
}

// native.complete_handles(scene): gives a handle to each body that has none.
static int complete_handles(lua_State *lua) {
    const FrayWorld *world = ((const Scene *)lua_touserdata(lua, 1))->world;
    lua_getfenv(lua, 1);
    lua_getfield(lua, 2, "handles");
    for (int i = 0; i < fray_world_body_count(world); i++) {
        const FrayBody *body = fray_world_body_at(world, i);
        FrayBodyId id = fray_body_id(body);
        lua_settop(lua, 3);
        script_push_body(lua, 1, id);
        const Class *class = lua_isnil(lua, -1) ? find_class(fray_body_type_name(body)) : NULL;
        if (!class) continue;
        lua_pushlstring(lua, (const char *)&id, sizeof id);
        push_handle(lua, class, fray_body_name(body));
        ((BodyHandle *)lua_touserdata(lua, -1))->id = id;
        script_note_handle(lua);
        lua_rawset(lua, 3);
    }
    return 0;
}

const luaL_Reg script_identity_natives[] = {
    {"new_handle", new_handle}, {"bind_handle", bind_handle}, {"complete_handles", complete_handles}, {0}};
