// Vectors live in lua/fray/internal/vec.lua, where the JIT compiles their arithmetic. This declares them.
#include "script/binding.h"

static const Option fields[] = {{"x", &type_number, .about = "Also `[1]`."},
                                {"y", &type_number, .about = "Also `[2]`."},
                                {"z", &type_number, .about = "Also `[3]`."},
                                {0}};

static const Class vector_class = {"Vec",
                                   "vec",
                                   "a vector",
                                   .kind = CLASS_IN_LUA,
                                   .fields = fields,
                                   .operators =
                                       "add(Vector): Vec\nsub(Vector): Vec\nmul(number|Vector): Vec\n"
                                       "div(number|Vector): Vec\nunm: Vec"};

static const Type type_first_part = {.name = "number|Vector"};

static const Method functions[] = {
    {"vec",
     "A vector from three numbers, from one `{x, y, z}`, or with no arguments zero.",
     {{"x", &type_first_part, .required = false},
      {"y", &type_number, .required = false},
      {"z", &type_number, .required = false}},
     "Vec",
     .direct = "vec.new"},
    {0}};

#define OTHER                                                                                                \
    { "other", &type_vector, .required = true }

static const Method methods[] = {
    {"length", "Its length.", .returns = "number", .direct = "vec.length"},
    {"dot", "The dot product.", {OTHER}, "number", .direct = "vec.dot"},
    {"cross", "The cross product.", {OTHER}, "Vec", .direct = "vec.cross"},
    {"normalized", "The same direction at length 1. Zero stays zero.", .returns = "Vec",
     .direct = "vec.normalized"},
    {"distance", "The distance to another point.", {OTHER}, "number", .direct = "vec.distance"},
    {"lerp",
     "The point a fraction `t` of the way to another.",
     {OTHER, {"t", &type_number, .required = true}},
     "Vec",
     .direct = "vec.lerp"},
    {"unpack", "x, y and z.", .returns = "number, number, number", .direct = "vec.unpack"},
    {0}};

// native.vector(title, name, value): the value as a vector, or the parser's error.
static int native_vector(lua_State *lua) {
    static const Option option = OTHER;
    Call call = {.lua = lua, .title = lua_tostring(lua, 1)};
    Vec3 vector;
    lua_settop(lua, 3);
    script_read(&(Slot){&call, &option, lua_tostring(lua, 2), 3}, &vector);
    return script_return_vector(&call, vector);
}

const Binding vector_binding = {20,
                                "Vectors",
                                "Vectors are immutable. They have `+`, `-`, `*` and `/` (by a number, or "
                                "part by part), unary minus, `==`, `#`, "
                                "`..` and `tostring`.",
                                {{&fray_module, functions}, {&vector_class, methods}},
                                .natives = (const luaL_Reg[]){{"vector", native_vector}, {0}}};
