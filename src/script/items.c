// Handles of emitters, fields and constraints. Each is named by a key, under which its scene finds it again
// and a snapshot stores it.
#include "script/particle_handles.h"

#include "solvers/constraints/constraint.h"
#include <string.h>

static const Class *const classes[] = {&emitter_class, &field_class, &constraint_class};

static void push_key(lua_State *lua, const Class *class, const ItemHandle *item) {
    lua_pushfstring(lua, "%s %d %d %d", class->variable, (int)item->body.index, (int)item->body.generation,
                    item->id);
}

void script_push_item(lua_State *lua, int owner, const Class *class, ItemHandle item) {
    lua_getfenv(lua, owner);
    lua_getfield(lua, -1, "items");
    int items = lua_gettop(lua);
    push_key(lua, class, &item);
    lua_rawget(lua, items);
    if (lua_isnil(lua, -1)) {
        *(ItemHandle *)script_new_object(lua, class, sizeof item) = item;
        lua_pushvalue(lua, items - 1);
        lua_setfenv(lua, -2);
        push_key(lua, class, &item);
        lua_pushvalue(lua, -2);
        lua_rawset(lua, items);
    }
    lua_replace(lua, items - 1);
    lua_settop(lua, items - 1);
}

// native.item_key(scene, value): the key of one of the scene's items, or nothing.
static int native_item_key(lua_State *lua) {
    for (int i = 0; i < COUNT_OF(classes); i++) {
        const ItemHandle *item = script_to_object(lua, 2, classes[i]);
        if (item && item->scene == lua_touserdata(lua, 1)) return push_key(lua, classes[i], item), 1;
    }
    return 0;
}

static ItemHandle read_item(lua_State *lua) {
    return (ItemHandle){lua_touserdata(lua, 1),
                        {(uint32_t)lua_tointeger(lua, 3), (uint32_t)lua_tointeger(lua, 4)},
                        (int)lua_tointeger(lua, 5)};
}

// native.item_exists(scene, "field" | "constraint", slot, generation, id)
static int native_item_exists(lua_State *lua) {
    ItemHandle item = read_item(lua);
    FrayBody *body = fray_world_body(item.scene->world, item.body);
    if (strcmp(luaL_checkstring(lua, 2), "constraint") == 0)
        lua_pushboolean(lua, fray_constraint_exists(item.scene->world, item.id));
    else
        lua_pushboolean(lua, body && fray_body_type(body) == FRAY_BODY_PARTICLES &&
                                 fray_particles_field(body, item.id));
    return 1;
}

// native.number_item(handle, id): 0 is no item's.
static int native_number_item(lua_State *lua) {
    ((ItemHandle *)lua_touserdata(lua, 1))->id = (int)lua_tointeger(lua, 2);
    return 0;
}

// native.item(scene, class, slot, generation, id): its handle, or nothing for an unknown class.
static int native_item(lua_State *lua) {
    const char *name = luaL_optstring(lua, 2, "");
    ItemHandle item = read_item(lua);
    for (int i = 0; i < COUNT_OF(classes); i++)
        if (strcmp(classes[i]->variable, name) == 0) return script_push_item(lua, 1, classes[i], item), 1;
    return 0;
}

const luaL_Reg script_item_natives[] = {{"item_key", native_item_key},
                                        {"item", native_item},
                                        {"item_exists", native_item_exists},
                                        {"number_item", native_number_item},
                                        {0}};
