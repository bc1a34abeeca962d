// Vectors, lists of points and colours.
#include "script/state.h"

#include <string.h>

// LuaJIT's type of FFI data, which lua.h leaves unnamed.
enum { LUA_TYPE_CDATA = 10 };
enum { MAX_POINTS = 1000000 };

void script_push_vector(lua_State *lua, Vec3 vector) {
    lua_rawgeti(lua, LUA_REGISTRYINDEX, script_of(lua)->make_vector);
    lua_pushnumber(lua, vector.x);
    lua_pushnumber(lua, vector.y);
    lua_pushnumber(lua, vector.z);
    lua_call(lua, 3, 1);
}

int script_return_vector(const Call *call, Vec3 vector) {
    script_push_vector(call->lua, vector);
    return 1;
}

int script_return_number(const Call *call, double number) {
    lua_pushnumber(call->lua, number);
    return 1;
}

// Pops `count` values, and is false unless all are numbers in the option's range.
static bool pop_numbers(lua_State *lua, const Option *option, int count, double *numbers) {
    bool good = true;
    for (int i = 0; i < count; i++) {
        numbers[i] = lua_tonumber(lua, i - count);
        good = good && lua_type(lua, i - count) == LUA_TNUMBER && script_in_range(option, numbers[i]);
    }
    lua_pop(lua, count);
    return good;
}

static bool read_vector(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    if (lua_type(lua, slot->index) == LUA_TYPE_CDATA) {
        lua_rawgeti(lua, LUA_REGISTRYINDEX, script_of(lua)->unpack_vector);
        lua_pushvalue(lua, slot->index);
        lua_call(lua, 1, 3);
    } else if (lua_istable(lua, slot->index) && lua_objlen(lua, slot->index) == 3) {
        for (int i = 1; i <= 3; i++) lua_rawgeti(lua, slot->index, i);
    } else if (lua_istable(lua, slot->index) && lua_objlen(lua, slot->index) == 0) {
        lua_getfield(lua, slot->index, "x");
        lua_getfield(lua, slot->index, "y");
        lua_getfield(lua, slot->index, "z");
    } else {
        return false;
    }
    double parts[3];
    if (!pop_numbers(lua, slot->option, 3, parts)) return false;
    *(Vec3 *)out = v3(parts[0], parts[1], parts[2]);
    return true;
}

static void push_vector(lua_State *lua, const Option *option, const void *value) {
    (void)option;
    script_push_vector(lua, *(const Vec3 *)value);
}

static bool read_direction(const Slot *slot, void *out) {
    Vec3 *direction = out;
    if (!read_vector(slot, direction)) return false;
    *direction = v3_unit_or(*direction, v3(0, 0, 0));
    return v3_length(*direction) > 0.5;
}

static bool read_points(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    if (!lua_istable(lua, slot->index)) return false;
    size_t count = lua_objlen(lua, slot->index);
    if (count < 2 || count > MAX_POINTS)
        script_fail(slot->call, "'%s' must hold from 2 to %d points, not %zu", slot->name, MAX_POINTS, count);
    Vec3 *points = lua_newuserdata(lua, count * sizeof *points);
    Option option = *slot->option;
    option.type = &type_vector;
    Slot point = {slot->call, &option, NULL, lua_gettop(lua) + 1};
    for (int i = 0; i < (int)count; i++) {
        lua_rawgeti(lua, slot->index, i + 1);
        if (!read_vector(&point, &points[i])) {
            point.name = lua_pushfstring(lua, "%s[%d]", slot->name, i + 1);
            script_reject(&point);
        }
        lua_pop(lua, 1);
    }
    *(PointList *)out = (PointList){points, (int)count};
    return true;
}

// Reads three channels, or as many as `most`.
static bool read_channels(const Slot *slot, size_t most, double *channels) {
    lua_State *lua = slot->call->lua;
    if (lua_type(lua, slot->index) == LUA_TSTRING) {
        const char *text = lua_tostring(lua, slot->index);
        if (text[0] != '#') return false;
        size_t digits = strspn(text + 1, "0123456789abcdefABCDEF");
        if (text[1 + digits] || (digits != 6 && digits != 2 * most)) return false;
        unsigned long bits = strtoul(text + 1, NULL, 16);
        for (size_t i = digits / 2; i-- > 0; bits >>= 8) channels[i] = (double)(bits & 255) / 255;
        return true;
    }
    static const Option fraction = {RANGE(0, 1)};
    if (lua_istable(lua, slot->index) && most == 4 && lua_objlen(lua, slot->index) == 4) {
        for (int i = 1; i <= 4; i++) lua_rawgeti(lua, slot->index, i);
        return pop_numbers(lua, &fraction, 4, channels);
    }
    Vec3 color;
    if (!read_vector(&(Slot){slot->call, &fraction, slot->name, slot->index}, &color)) return false;
    for (int i = 0; i < 3; i++) channels[i] = v3_at(color, i);
    return true;
}

static bool read_color(const Slot *slot, void *out) {
    double channels[3] = {0};
    if (!read_channels(slot, 3, channels)) return false;
    *(Vec3 *)out = v3(channels[0], channels[1], channels[2]);
    return true;
}

static bool read_paint(const Slot *slot, void *out) {
    ((double *)out)[3] = 1;
    return read_channels(slot, 4, out);
}

const Type type_vector = {"Vector", "a vector {x, y, z} of finite numbers", read_vector, push_vector};
const Type type_direction = {"Vector", "a vector {x, y, z} that is finite and not zero", read_direction,
                             push_vector};
const Type type_points = {"Vector[]", "a list of points {x, y, z}", read_points, NULL};
const Type type_color = {"Color", "a colour: \"#rrggbb\" or {r, g, b} from 0 to 1", read_color, push_vector};
const Type type_paint = {"Color", "a colour: \"#rrggbb\", \"#rrggbbaa\" or {r, g, b [, a]} from 0 to 1",
                         read_paint, NULL};

void script_copy_text(char *out, size_t room, const char *text) {
    size_t length = strnlen(text, room - 1);
    while (length > 0 && ((unsigned char)text[length] & 0xc0) == 0x80) length--;
    memcpy(out, text, length);
    out[length] = '\0';
}
