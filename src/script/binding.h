// How the Lua API is declared. The same tables drive parsing, errors, the reference and the editor types.
//
// Every list of options, methods or method sets ends in {0}. Stack indices are absolute.
#pragma once

#include "base/array.h"
#include "geometry/shape.h"
#include "script/script.h"
#include <lauxlib.h>
#include <lua.h>

typedef struct Call Call;
typedef struct Class Class;
typedef struct Option Option;
typedef struct Scene Scene;

// One value on its way from Lua to C.
typedef struct Slot {
    Call *call;
    const Option *option;
    const char *name; // as messages give it, such as "material.young"
    int index;        // on the stack, where it stays until the call ends
} Slot;

typedef struct Type {
    const char *name;     // as LuaLS spells it
    const char *expected; // completes "must be ..."
    // False for the wrong type or range. It raises an error itself where it has more to say.
    bool (*read)(const Slot *slot, void *out);
    // May be NULL for a type that is only read.
    void (*push)(lua_State *lua, const Option *option, const void *value);
} Type;

// The keys of a Lua table and the struct that they fill.
typedef struct Table {
    const Option *options;
    void (*defaults)(void *out);
    const char *name;  // set for a table that is listed in a binding and documented on its own
    const char *about; // with `name`
} Table;

// A key of a table, or an argument of a method.
struct Option {
    const char *name;
    const Type *type;
    const char *about;
    size_t offset; // in the table's struct
    const char *unit;
    double low, high; // inclusive, of a number or of each component; both 0 allows any finite value
    bool endless;     // also takes math.huge
    bool required;
    const char *fallback;       // the default in words, where the table's defaults don't tell it
    const char *const *choices; // of a type_choice; ends in NULL
    const Table *table;         // of a type_table or type_group
    const Class *class;         // of a type_object
};

#define RANGE(least, most) .low = (least), .high = (most)
#define WITHIN(size) RANGE(-(size), (size))
// Takes in all the keys of another table, whose struct lies at `at`.
#define GROUP(other, at)                                                                                     \
    { "", &type_group, .table = &(other), .offset = (at) }

// Values beyond these are slips, and would only overflow further on.
#define METRES .unit = "m", WITHIN(1e6)
#define METRES_A_SECOND .unit = "m/s", WITHIN(1e6)
#define RADIANS_A_SECOND .unit = "rad/s", WITHIN(1e6)
#define NEWTONS .unit = "N", WITHIN(1e15)
#define NEWTON_SECONDS .unit = "N s", WITHIN(1e15)
#define SIZE_IN_METRES .unit = "m", RANGE(1e-6, 1e6)
#define FRICTION RANGE(0, 1000)

typedef struct PointList {
    const Vec3 *items; // valid until the call ends
    int count;
} PointList;

// The comments name what each type writes.
extern const Type type_number;    // double
extern const Type type_integer;   // int
extern const Type type_boolean;   // bool
extern const Type type_string;    // const char *, valid until the call ends
extern const Type type_choice;    // int, or an enum
extern const Type type_function;  // int: its stack index
extern const Type type_any;       // int: its stack index
extern const Type type_any_table; // int: its stack index
extern const Type type_table;     // the table's struct
extern const Type type_group;     // see GROUP
extern const Type type_object;    // void *: the userdata
extern const Type type_vector;    // Vec3
extern const Type type_direction; // Vec3 of unit length
extern const Type type_points;    // PointList
extern const Type type_rotation;  // Quat
extern const Type type_color;     // Vec3
extern const Type type_paint;     // double[4]: a colour and its opacity
extern const Type type_shape;     // FrayShape

enum { MAX_ARGUMENTS = 6, MAX_OPTION_BYTES = 1024 };

typedef struct Method {
    const char *name;
    const char *about;
    Option arguments[MAX_ARGUMENTS]; // at most one has a table
    const char *returns;             // LuaLS types, with commas between
    // Exactly one of these four is set.
    int (*run)(Call *call);
    const char *lua;     // "module.function" of lua/fray/internal/, called once the arguments are checked
    const char *direct;  // the same, but it checks its own arguments, so that the JIT can compile it
    const char *planned; // what is missing; a binding that declares the same name takes over
    // Replaces the table's defaults with the present state, for a method that changes only what is given.
    void (*prefill)(Call *call);
    bool anytime; // doesn't depend on the bodies, so it works while one is being built and after divergence
} Method;

// A kind of object, or a module.
struct Class {
    const char *name;     // in the editor types, such as "Strand"
    const char *variable; // in messages and the reference, such as "strand" or "fray.expect"
    const char *noun;     // such as "a strand"
    const Class *base;
    enum { CLASS_USERDATA, CLASS_MODULE, CLASS_IN_LUA } kind;
    const Option *fields;        // read-only; a userdata holds them at their offsets
    const luaL_Reg *metamethods; // may be NULL
    // Finds what `self` stands for, or raises an error. It runs after the arguments have been read, because
    // reading can run a script's metamethods.
    void (*resolve)(Call *call);
    const char *operators; // LuaLS @operator lines
};

typedef struct MethodSet {
    const Class *owner;
    const Method *methods;
} MethodSet;

// One file of bindings/, and one chapter of the reference.
typedef struct Binding {
    int order; // of the chapter
    const char *title, *about;
    MethodSet sets[6];
    const Table *tables[10];
    const luaL_Reg *natives; // added to the private module fray.native; may be NULL
} Binding;

extern const Binding *const script_bindings[];
extern const Class fray_module;

typedef struct Argument {
    union {
        double number;
        int integer;
        int index;
        bool boolean;
        const char *string;
        void *object;
        Vec3 vector;
        Quat rotation;
        double paint[4];
    };
    bool given;
} Argument;

struct Call {
    lua_State *lua;
    FrayScript *script;
    const Class *class;   // NULL for a check on behalf of Lua code, which gives `title`
    const Method *method; // the same
    const char *title;
    void *self;
    Scene *scene; // these are set by the class's resolve
    FrayBody *body;
    Argument arguments[MAX_ARGUMENTS];
    void *options;     // the struct of the argument that has a table
    int options_index; // where that table is on the stack, or 0 if it was left out
};

// options.c
void script_read(const Slot *slot, void *out);
// Reads the table in `slot` over what `out` holds. An empty slot name leaves the keys' names bare.
void script_read_table(const Slot *slot, const Table *table, void *out);
// The same for a table or its name in a list of lua/fray/internal/. False for any other value.
bool script_read_named(const Slot *slot, const char *list, const char *noun, const Table *table, void *out);
bool script_in_range(const Option *option, double value);
// Whether the call's table of options has this key.
bool script_given(const Call *call, const char *key);
// Pushes a table of the values in a struct. Types that can't push are left out.
void script_push_record(lua_State *lua, const Table *table, const void *record);
// Pushes what an option takes, in words.
const char *script_push_expected(lua_State *lua, const Option *option);

// messages.c. Errors start with the script's file and line, and the name of the function called.
_Noreturn void script_fail(const Call *call, const char *format, ...) __attribute__((format(printf, 2, 3)));
_Noreturn void script_reject(const Slot *slot);
// Prints those that the core has queued, on standard error.
void script_print_warnings(void);
// Pushes a value as a message shows it.
const char *script_push_shown(lua_State *lua, int index);
// Pushes "; did you mean ...?" or the whole list, given a table whose keys are the right words.
const char *script_push_advice(lua_State *lua, const char *word, int words_index);
// Pushes "file:line" of the script's call to `name`.
const char *script_push_place(lua_State *lua, const char *name);

// classes.c
// Pushes a table of the modules, by names such as "fray.expect".
void script_install_classes(lua_State *lua);
// Pushes a zeroed userdata.
void *script_new_object(lua_State *lua, const Class *class, size_t size);
// NULL unless the value is of this class or of one derived from it.
void *script_to_object(lua_State *lua, int index, const Class *class);
bool script_derives(const Class *class, const Class *base);
// NULL for a value that is not one of Fray's objects.
const Class *script_class_of(lua_State *lua, int index);

// values.c
void script_push_vector(lua_State *lua, Vec3 vector);
// Copies as much as fits without splitting a character.
void script_copy_text(char *out, size_t room, const char *text);
// These push a method's one result and return 1.
int script_return_vector(const Call *call, Vec3 vector);
int script_return_number(const Call *call, double number);

// bindings/rotation.c and bindings/shape.c
void script_push_rotation(lua_State *lua, Quat rotation);
void script_push_shape(lua_State *lua, const FrayShape *shape);
extern const Class shape_class;
// bindings/mesh.c
void script_push_mesh(lua_State *lua, struct FrayMesh *mesh);

// modules.c
void script_open_modules(lua_State *lua, FrayScript *script);
FrayScript *script_of(lua_State *lua);
// Pushes "module.name" of lua/fray/internal/.
void script_push_internal(lua_State *lua, const char *path);

// describe.c: pushes every declaration as plain tables.
int script_describe(lua_State *lua);

// These set a key of the table on top of the stack. A NULL text sets nil.
static inline void set_text(lua_State *lua, const char *key, const char *text) {
    lua_pushstring(lua, text);
    lua_setfield(lua, -2, key);
}

static inline void set_number(lua_State *lua, const char *key, double number) {
    lua_pushnumber(lua, number);
    lua_setfield(lua, -2, key);
}

static inline void set_flag(lua_State *lua, const char *key, bool flag) {
    lua_pushboolean(lua, flag);
    lua_setfield(lua, -2, key);
}
