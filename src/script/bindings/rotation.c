#include "script/binding.h"

#include <stdio.h>

static const Class rotation_class;

void script_push_rotation(lua_State *lua, Quat rotation) {
    *(Quat *)script_new_object(lua, &rotation_class, sizeof rotation) = rotation;
}

static int return_rotation(const Call *call, Quat rotation) {
    script_push_rotation(call->lua, rotation);
    return 1;
}

typedef struct Turn {
    Vec3 axis, from, to;
    double angle;
} Turn;

#define ANGLE "angle", &type_number, "Right-handed.", .unit = "rad", WITHIN(1e9)

static const Table turn_options = {
    (const Option[]){{"axis", &type_direction, "With `angle`.", .offset = offsetof(Turn, axis)},
                     {ANGLE, .offset = offsetof(Turn, angle)},
                     {"from", &type_direction, "With `to`: the shortest turn from one direction to another.",
                      .offset = offsetof(Turn, from)},
                     {"to", &type_direction, "With `from`.", .offset = offsetof(Turn, to)},
                     {0}},
    .name = "Turn", .about = "A rotation written as a table."};

static bool read_rotation(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    const Quat *rotation = script_to_object(lua, slot->index, &rotation_class);
    if (rotation) {
        *(Quat *)out = *rotation;
        return true;
    }
    if (!lua_istable(lua, slot->index) || lua_objlen(lua, slot->index) > 0) return false;
    Turn turn = {.angle = NAN};
    script_read_table(slot, &turn_options, &turn);
    int about_axis = (v3_length(turn.axis) > 0) + !isnan(turn.angle);
    int between = (v3_length(turn.from) > 0) + (v3_length(turn.to) > 0);
    if (about_axis + between != 2 || between == 1) return false;
    *(Quat *)out = between ? quat_between(turn.from, turn.to) : quat_exp(v3_scale(turn.axis, turn.angle));
    return true;
}

const Type type_rotation = {"Rotation", "{ axis = v, angle = a }, { from = v, to = v } or a fray.quat",
                            read_rotation, NULL};

static int create(Call *call) {
    static const Option whole = {"rotation", &type_rotation, .required = true},
                        axis = {"axis", &type_direction, .required = true}, angle = {ANGLE},
                        part = {"part", &type_number, WITHIN(1e9)};
    const Argument *given = call->arguments;
    Quat rotation = QUAT_IDENTITY;
    if (given[2].given || given[3].given) {
        script_read(&(Slot){call, &part, "x", 1}, &rotation.x);
        script_read(&(Slot){call, &part, "y", 2}, &rotation.y);
        script_read(&(Slot){call, &part, "z", 3}, &rotation.z);
        script_read(&(Slot){call, &part, "w", 4}, &rotation.w);
        rotation = quat_unit(rotation);
        if (!v3_is_finite(quat_vector(rotation))) script_fail(call, "x, y, z and w must not all be zero");
    } else if (given[1].given) {
        Turn turn;
        script_read(&(Slot){call, &axis, axis.name, 1}, &turn.axis);
        script_read(&(Slot){call, &angle, angle.name, 2}, &turn.angle);
        rotation = quat_exp(v3_scale(turn.axis, turn.angle));
    } else if (given[0].given) {
        script_read(&(Slot){call, &whole, whole.name, 1}, &rotation);
    }
    return return_rotation(call, rotation);
}

static Quat self(const Call *call) { return *(const Quat *)call->self; }

static int rotate(Call *call) {
    return script_return_vector(call, quat_rotate(self(call), call->arguments[0].vector));
}
static int inverse(Call *call) { return return_rotation(call, quat_inverse(self(call))); }
static int angle(Call *call) { return script_return_number(call, v3_length(quat_log(self(call)))); }
static int axis(Call *call) {
    return script_return_vector(call, v3_unit_or(quat_log(self(call)), v3(0, 1, 0)));
}

static int slerp(Call *call) {
    return return_rotation(call,
                           quat_slerp(self(call), call->arguments[0].rotation, call->arguments[1].number));
}

static int unpack(Call *call) {
    Quat q = self(call);
    return script_return_number(call, q.x) + script_return_number(call, q.y) +
           script_return_number(call, q.z) + script_return_number(call, q.w);
}

static int multiply(lua_State *lua) {
    static const Option rotation = {"rotation", &type_rotation, .required = true},
                        vector = {"vector", &type_vector, .required = true};
    Call call = {.lua = lua, .title = "quat *"};
    Quat left, right;
    script_read(&(Slot){&call, &rotation, "left side", 1}, &left);
    Slot other = {&call, &vector, "right side", 2};
    Vec3 point;
    if (type_vector.read(&other, &point)) return script_return_vector(&call, quat_rotate(left, point));
    if (!read_rotation(&other, &right))
        script_fail(&call, "the right side must be a rotation or a vector, not %s",
                    script_push_shown(lua, 2));
    return return_rotation(&call, quat_unit(quat_mul(left, right)));
}

// q and -q are the same rotation.
static int equal(lua_State *lua) {
    const Quat *a = lua_touserdata(lua, 1), *b = lua_touserdata(lua, 2);
    lua_pushboolean(lua, (a->x == b->x && a->y == b->y && a->z == b->z && a->w == b->w) ||
                             (a->x == -b->x && a->y == -b->y && a->z == -b->z && a->w == -b->w));
    return 1;
}

static int show(lua_State *lua) {
    const Quat *q = lua_touserdata(lua, 1);
    char text[96];
    (void)snprintf(text, sizeof text, "quat(%.9g, %.9g, %.9g, %.9g)", q->x, q->y, q->z, q->w);
    lua_pushstring(lua, text);
    return 1;
}

static const Class rotation_class = {
    "Quat",
    "quat",
    "a rotation",
    .fields = (const Option[]){{"x", &type_number, "The vector part.", .offset = offsetof(Quat, x)},
                               {"y", &type_number, "The vector part.", .offset = offsetof(Quat, y)},
                               {"z", &type_number, "The vector part.", .offset = offsetof(Quat, z)},
                               {"w", &type_number, "The scalar part.", .offset = offsetof(Quat, w)},
                               {0}},
    .metamethods = (const luaL_Reg[]){{"__mul", multiply}, {"__eq", equal}, {"__tostring", show}, {0}},
    .operators = "mul(Quat): Quat\nmul(Vec): Vec"};

static const Method functions[] = {
    {"quat",
     "A rotation from `(x, y, z, w)`, which is normalized, from `(axis, angle)`, from one Turn, or with no "
     "arguments none.",
     {{"x", &type_any, .required = false},
      {"y", &type_any, .required = false},
      {"z", &type_any, .required = false},
      {"w", &type_any, .required = false}},
     "Quat",
     .run = create},
    {0}};

static const Method methods[] = {
    {"rotate", "Turns a vector.", {{"vector", &type_vector, .required = true}}, "Vec", .run = rotate},
    {"inverse", "The rotation that undoes it.", .returns = "Quat", .run = inverse},
    {"angle", "The angle of the shortest turn that gives it, from 0 to pi.", .returns = "number",
     .run = angle},
    {"axis", "The unit axis of that turn.", .returns = "Vec", .run = axis},
    {"slerp",
     "The rotation a fraction `t` of the way to another.",
     {{"other", &type_rotation, .required = true}, {"t", &type_number, WITHIN(1e6), .required = true}},
     "Quat",
     .run = slerp},
    {"unpack", "x, y, z and w.", .returns = "number, number, number, number", .run = unpack},
    {0}};

const Binding rotation_binding = {30,
                                  "Rotations",
                                  "Rotations are immutable unit quaternions. `a * b` turns by `b` and then "
                                  "by `a`, and `q * v` turns a vector.",
                                  {{&fray_module, functions}, {&rotation_class, methods}},
                                  .tables = {&turn_options}};
