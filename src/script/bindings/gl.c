// fray.gl: kernels and their buffers. lua/fray/internal/kernel.lua reads a kernel's source and explains its
// errors.
#include "script/handles.h"

#include "gl/kernel.h"
#include <string.h>

enum { MAX_ITEMS = 1 << 30 };

typedef enum ItemType { ITEM_FLOAT, ITEM_INT, ITEM_VEC2, ITEM_VEC3, ITEM_VEC4 } ItemType;

static const char *const item_names[] = {"float", "int", "vec2", "vec3", "vec4", NULL};
static const char *const uniform_names[] = {"bool", "float", "vec2", "vec3", "vec4"};
static const char *const uniform_wanted[] = {"true or false", "a number", "two numbers", "a vector",
                                             "four numbers"};

typedef struct Buffer {
    int count;
    ItemType type;
    FrayGlStorage *storage;
} Buffer;

static int width_of(const Buffer *buffer) { return buffer->type == ITEM_FLOAT ? 1 : (int)buffer->type; }
// GLSL pads a vec3 in an array.
static size_t item_size(const Buffer *buffer) {
    return 4 * (size_t)(buffer->type == ITEM_VEC3 ? 4 : width_of(buffer));
}

static int collect_buffer(lua_State *lua) {
    fray_gl_storage_free(&((Buffer *)lua_touserdata(lua, 1))->storage);
    return 0;
}

static int collect_kernel(lua_State *lua) {
    fray_gl_kernel_free(lua_touserdata(lua, 1));
    return 0;
}

static const Class gl_module = {"Gl", "fray.gl", "fray.gl", .kind = CLASS_MODULE};
static const Class buffer_class = {"GlBuffer", "buffer", "a buffer",
                                   .metamethods = (const luaL_Reg[]){{"__gc", collect_buffer}, {0}}};
// Its environment table keeps its buffers alive.
static const Class kernel_class = {"Kernel", "kernel", "a kernel",
                                   .metamethods = (const luaL_Reg[]){{"__gc", collect_kernel}, {0}}};

// Reads a number, a vector or a list of two to four numbers. Returns how many there are, or -1 for anything
// else and for numbers that a float can't hold.
static int read_numbers(Call *call, int index, double numbers[4]) {
    static const Option option = {.type = &type_vector};
    lua_State *lua = call->lua;
    int width = lua_istable(lua, index) ? (int)lua_objlen(lua, index) : 0;
    Vec3 vector;
    if (lua_type(lua, index) == LUA_TNUMBER) {
        numbers[width++] = lua_tonumber(lua, index);
    } else if (width >= 2 && width <= 4) {
        for (int k = 0; k < width; k++) {
            lua_rawgeti(lua, index, k + 1);
            numbers[k] = lua_type(lua, -1) == LUA_TNUMBER ? lua_tonumber(lua, -1) : NAN;
            lua_pop(lua, 1);
        }
    } else if (type_vector.read(&(Slot){call, &option, "value", index}, &vector)) {
        memcpy(numbers, &vector, sizeof vector);
        width = 3;
    } else {
        return -1;
    }
    for (int k = 0; k < width; k++)
        if (!(fabs(numbers[k]) < 3e38)) return -1;
    return width;
}

// Packs the value on top of the stack.
static void pack_item(Call *call, const Buffer *buffer, int number, char *bytes) {
    int top = lua_gettop(call->lua), width = width_of(buffer);
    double numbers[4] = {0};
    bool fits = read_numbers(call, top, numbers) == width, whole = buffer->type == ITEM_INT;
    if (!fits || (whole && (numbers[0] != floor(numbers[0]) || fabs(numbers[0]) > INT32_MAX)))
        script_fail(call, "'values[%d]' must be %s, not %s", number,
                    whole ? "a whole number" : uniform_wanted[width], script_push_shown(call->lua, top));
    Float4 floats = float4(numbers[0], numbers[1], numbers[2], numbers[3]);
    int32_t integer = whole ? (int32_t)numbers[0] : 0;
    memcpy(bytes, whole ? (const void *)&integer : &floats, item_size(buffer));
}

static void check_span(const Call *call, const Buffer *buffer, int first, int count) {
    if (count > 0 && (int64_t)first + count - 1 > buffer->count)
        script_fail(call, "%d items from number %d on don't fit in a buffer of %d", count, first,
                    buffer->count);
}

static void write_items(Call *call, Buffer *buffer, int values, int first) {
    lua_State *lua = call->lua;
    int count = (int)lua_objlen(lua, values);
    size_t size = item_size(buffer);
    check_span(call, buffer, first, count);
    char *bytes = lua_newuserdata(lua, (size_t)count * size);
    for (int i = 0, top = lua_gettop(lua); i < count; i++) {
        lua_rawgeti(lua, values, i + 1);
        pack_item(call, buffer, i + 1, bytes + (size_t)i * size);
        lua_settop(lua, top);
    }
    FrayError error;
    if (!fray_gl_storage_write(buffer->storage, (size_t)(first - 1) * size, bytes, (size_t)count * size,
                               &error))
        script_fail(call, "%s", error.message);
    lua_pop(lua, 1);
}

typedef struct BufferOptions {
    ItemType type;
    int count, values;
} BufferOptions;

static int create_buffer(Call *call) {
    const BufferOptions *options = call->options;
    int count =
        options->count || !options->values ? options->count : (int)lua_objlen(call->lua, options->values);
    if (count == 0) script_fail(call, "give a 'count' of items, or a list of 'values' with at least one");
    Buffer *buffer = script_new_object(call->lua, &buffer_class, sizeof *buffer);
    *buffer = (Buffer){count, options->type, NULL};
    FrayError error;
    if (!fray_gl_storage_reserve(&buffer->storage, count, item_size(buffer), "items", &error))
        script_fail(call, "%s", error.message);
    if (options->values) write_items(call, buffer, options->values, 1);
    // The collector can't see the device's memory.
    lua_gc(call->lua, LUA_GCSTEP, (int)(fray_gl_storage_size(buffer->storage) / 1024));
    return 1;
}

static int write_buffer(Call *call) {
    write_items(call, call->self, call->arguments[0].index,
                call->arguments[1].given ? call->arguments[1].integer : 1);
    return 0;
}

static void push_item(lua_State *lua, const Buffer *buffer, const char *bytes) {
    float floats[4] = {0};
    int32_t integer;
    memcpy(floats, bytes, item_size(buffer));
    memcpy(&integer, bytes, sizeof integer);
    if (width_of(buffer) == 1) {
        lua_pushnumber(lua, buffer->type == ITEM_INT ? integer : (double)floats[0]);
    } else if (buffer->type == ITEM_VEC3) {
        script_push_vector(lua, v3(floats[0], floats[1], floats[2]));
    } else {
        lua_createtable(lua, width_of(buffer), 0);
        for (int k = 0; k < width_of(buffer); k++) {
            lua_pushnumber(lua, floats[k]);
            lua_rawseti(lua, -2, k + 1);
        }
    }
}

// Lua keeps its own values in the bits of NaNs, so a shader must not choose them.
static void tame_nans(char *bytes, size_t size) {
    for (size_t at = 0; at < size; at += sizeof(float)) {
        float value;
        memcpy(&value, bytes + at, sizeof value);
        if (isnan(value)) memcpy(bytes + at, &(float){NAN}, sizeof value);
    }
}

static int read_buffer(Call *call) {
    const Buffer *buffer = call->self;
    int first = call->arguments[0].given ? call->arguments[0].integer : 1;
    int count = call->arguments[1].given ? call->arguments[1].integer : max_int(buffer->count - first + 1, 1);
    size_t size = item_size(buffer);
    check_span(call, buffer, first, count);
    char *bytes = lua_newuserdata(call->lua, (size_t)count * size);
    FrayError error;
    if (!fray_gl_storage_read(buffer->storage, (size_t)(first - 1) * size, bytes, (size_t)count * size,
                              &error))
        script_fail(call, "%s", error.message);
    if (buffer->type != ITEM_INT) tame_nans(bytes, (size_t)count * size);
    lua_createtable(call->lua, count, 0);
    for (int i = 0; i < count; i++) {
        push_item(call->lua, buffer, bytes + (size_t)i * size);
        lua_rawseti(call->lua, -2, i + 1);
    }
    return 1;
}

static int count_items(Call *call) { return script_return_number(call, ((const Buffer *)call->self)->count); }

// Takes the value on top of the stack. A uniform that is new takes its type from it.
static void set_uniform(Call *call, FrayGlUniform *uniform, bool is_new) {
    int top = lua_gettop(call->lua);
    double numbers[4] = {lua_toboolean(call->lua, top)};
    int width = lua_isboolean(call->lua, top) ? 0 : read_numbers(call, top, numbers);
    if (is_new ? width < 0 : width != uniform->width)
        script_fail(call, "'uniforms.%s' must be %s, not %s", uniform->name,
                    is_new ? "a number, a boolean, a vector or a list of two to four numbers"
                           : uniform_wanted[uniform->width],
                    script_push_shown(call->lua, top));
    uniform->width = width;
    for (int k = 0; k < 4; k++) uniform->value[k] = (float)numbers[k];
    lua_settop(call->lua, top - 1);
}

// Pushes a sorted list of the keys of a table of uniforms or buffers, which must be names fit for GLSL.
static int push_names(Call *call, int table, const char *what) {
    script_push_internal(call->lua, "kernel.names");
    if (table)
        lua_pushvalue(call->lua, table);
    else
        lua_newtable(call->lua);
    lua_pushstring(call->lua, what);
    lua_call(call->lua, 2, 1);
    return (int)lua_objlen(call->lua, -1);
}

// Pushes the value for a name in the list that push_names has left on top, and copies the name.
static void push_named(lua_State *lua, int table, int number, char name[FRAY_GL_MAX_NAME]) {
    lua_rawgeti(lua, -1, number);
    script_copy_text(name, FRAY_GL_MAX_NAME, lua_tostring(lua, -1));
    lua_rawget(lua, table);
}

// Appends to the text that lies under the list of names.
static void declare(lua_State *lua) {
    lua_pushvalue(lua, -3);
    lua_insert(lua, -2);
    lua_concat(lua, 2);
    lua_replace(lua, -3);
}

static void declare_uniforms(Call *call, FrayGlKernel *kernel, int table) {
    int count = push_names(call, table, "uniforms");
    if (count > FRAY_GL_MAX_UNIFORMS)
        script_fail(call, "a kernel can have at most %d uniforms, not %d", FRAY_GL_MAX_UNIFORMS, count);
    for (; kernel->uniform_count < count; kernel->uniform_count++) {
        FrayGlUniform *uniform = &kernel->uniforms[kernel->uniform_count];
        push_named(call->lua, table, kernel->uniform_count + 1, uniform->name);
        set_uniform(call, uniform, true);
        lua_pushfstring(call->lua, "uniform %s %s;\n", uniform_names[uniform->width], uniform->name);
        declare(call->lua);
    }
    lua_pop(call->lua, 1);
}

static void declare_buffers(Call *call, FrayGlKernel *kernel, int table, int kept) {
    lua_State *lua = call->lua;
    int count = push_names(call, table, "buffers"), first = fray_gl_kernel_first_binding(kernel);
    if (first + count > FRAY_GL_MAX_BUFFERS)
        script_fail(
            call,
            "this kernel has room for %d of its own buffers, not %d: of OpenGL's %d, the body takes 4, "
            "reading other particles 1, and 'reach' 2 more",
            FRAY_GL_MAX_BUFFERS - first, count, FRAY_GL_MAX_BUFFERS);
    for (int i = 0; i < count; i++) {
        char name[FRAY_GL_MAX_NAME];
        push_named(lua, table, i + 1, name);
        const Buffer *buffer = script_to_object(lua, lua_gettop(lua), &buffer_class);
        if (!buffer)
            script_fail(call, "'buffers.%s' must come from fray.gl.buffer, not be %s", name,
                        script_push_shown(lua, lua_gettop(lua)));
        kernel->buffers[kernel->buffer_count++] = buffer->storage;
        lua_rawseti(lua, kept, i + 1);
        lua_pushfstring(lua, "layout(std430, binding = %d) buffer FrayOwn%d { %s %s[%d]; };\n", first + i, i,
                        item_names[buffer->type], name, buffer->count);
        declare(lua);
    }
    lua_pop(lua, 1);
}

typedef struct KernelOptions {
    const char *source, *file;
    int uniforms, buffers;
    double reach;
} KernelOptions;

static int create_kernel(Call *call) {
    lua_State *lua = call->lua;
    const KernelOptions *options = call->options;
    if (!options->source == !options->file)
        script_fail(call, "give either the GLSL as 'source', or a 'file' of it");
    script_push_internal(lua, "kernel.read");
    lua_pushstring(lua, options->source);
    lua_pushstring(lua, options->file);
    lua_pushboolean(lua, options->reach > 0);
    lua_pushboolean(lua, call->script->def.trust);
    lua_call(lua, 4, 2);
    int source = lua_gettop(lua) - 1;
    bool reads_others = lua_toboolean(lua, -1);

    FrayGlKernel *kernel = script_new_object(lua, &kernel_class, sizeof *kernel);
    int handle = lua_gettop(lua);
    kernel->reach = options->reach;
    kernel->reads_others = reads_others;
    lua_newtable(lua);
    lua_pushvalue(lua, -1);
    lua_setfenv(lua, handle);
    lua_pushliteral(lua, "");
    declare_uniforms(call, kernel, options->uniforms);
    declare_buffers(call, kernel, options->buffers, handle + 1);
    FrayError error;
    if (!fray_gl_kernel_compile(kernel, lua_tostring(lua, -1), lua_tostring(lua, source), &error)) {
        if (error.kind != FRAY_ERROR_INPUT) script_fail(call, "%s", error.message);
        script_push_internal(lua, "kernel.explain");
        lua_pushstring(lua, error.message);
        lua_pushinteger(lua, FRAY_GL_SOURCE_LINES);
        lua_pushvalue(lua, source);
        lua_pushstring(lua, options->file);
        lua_call(lua, 4, 0);
    }
    lua_settop(lua, handle);
    return 1;
}

static FrayGlUniform *find_uniform(const Call *call, FrayGlKernel *kernel, int key) {
    lua_State *lua = call->lua;
    const char *name =
        lua_type(lua, key) == LUA_TSTRING ? lua_tostring(lua, key) : script_push_shown(lua, key);
    for (int i = 0; i < kernel->uniform_count; i++)
        if (strcmp(kernel->uniforms[i].name, name) == 0) return &kernel->uniforms[i];
    if (kernel->uniform_count == 0)
        script_fail(call, "the kernel has no uniform '%.80s', nor any other", name);
    lua_newtable(lua);
    for (int i = 0; i < kernel->uniform_count; i++) set_flag(lua, kernel->uniforms[i].name, true);
    script_fail(call, "the kernel has no uniform '%.80s'%s", name,
                script_push_advice(lua, name, lua_gettop(lua)));
}

static int run_kernel(Call *call) {
    lua_State *lua = call->lua;
    FrayGlKernel *kernel = call->self;
    if (call->arguments[1].given)
        for (lua_pushnil(lua); lua_next(lua, call->arguments[1].index);)
            set_uniform(call, find_uniform(call, kernel, lua_gettop(lua) - 1), false);
    const BodyHandle *handle = call->arguments[0].object;
    script_enter_scene(call, handle->scene);
    FrayError error;
    if (fray_gl_kernel_run(kernel, script_live_body(call, handle, "body"), &error)) return 0;
    if (error.kind == FRAY_ERROR_DIVERGED) {
        handle->scene->diverged = true;
        const char *place = script_push_place(lua, call->method->name);
        fray_error_set(&call->script->fatal, FRAY_ERROR_DIVERGED, "%s: kernel:run: %s", place, error.message);
    }
    script_fail(call, "%s", error.message);
}

#define AT(field) .offset = offsetof(KernelOptions, field)

static const Table kernel_options = {
    (const Option[]){
        {"source", &type_string, "GLSL that defines `void update(inout Particle p)`.", AT(source),
         .fallback = "none"},
        {"file", &type_string, "Instead: a file of it, beside the script.", AT(file), .fallback = "none"},
        {"uniforms", &type_any_table,
         "First values by name: numbers, booleans, vectors or lists of 2 to 4 numbers.", AT(uniforms),
         .fallback = "none"},
        {"buffers", &type_any_table, "Buffers by name. Each is an array in the GLSL.", AT(buffers),
         .fallback = "none"},
        {"reach", &type_number, "How far `for_neighbours` looks.", AT(reach), SIZE_IN_METRES,
         .fallback = "none"},
        {0}},
    .defaults = NULL};

#undef AT
#define AT(field) .offset = offsetof(BufferOptions, field)

static const Table buffer_options = {
    (const Option[]){
        {"type", &type_choice, "Of each item.", AT(type), .choices = item_names},
        {"count", &type_integer, "Of items.", AT(count), RANGE(1, MAX_ITEMS), .fallback = "that of `values`"},
        {"values", &type_any_table, "A list of the first items.", AT(values), .fallback = "zeros"},
        {0}},
    .defaults = NULL};

#define FIRST                                                                                                \
    { "first", &type_integer, RANGE(1, MAX_ITEMS), .fallback = "1" }

static const Method functions[] = {{"kernel",
                                    "Compiles a compute shader of the script's own.",
                                    {{"options", &type_table, .table = &kernel_options, .required = true}},
                                    "Kernel",
                                    .run = create_kernel},
                                   {"buffer",
                                    "An array on the device, which kernels read and write.",
                                    {{"options", &type_table, .table = &buffer_options, .required = true}},
                                    "GlBuffer",
                                    .run = create_buffer},
                                   {0}};

static const Method kernel_methods[] = {
    {"run",
     "Calls `update` for each of the particles or cloth's vertices. Uniforms keep the values last given.",
     {{"body", &type_object, .class = &particle_body_class, .required = true},
      {"uniforms", &type_any_table, .fallback = "none"}},
     .run = run_kernel},
    {0}};

static const Method buffer_methods[] = {
    {"count", "Of its items.", .returns = "integer", .run = count_items},
    {"read",
     "A list of items, read back from the device. Number 1 is index 0 in the GLSL.",
     {FIRST, {"count", &type_integer, RANGE(0, MAX_ITEMS), .fallback = "the rest"}},
     "any[]",
     .run = read_buffer},
    {"write", "Replaces items.", {{"values", &type_any_table, .required = true}, FIRST}, .run = write_buffer},
    {0}};

const Binding gl_binding = {
    400, "GL kernels", "[GL compute](gl.md) is the guide, and lists what the GLSL is given.",
    .sets = {{&gl_module, functions}, {&kernel_class, kernel_methods}, {&buffer_class, buffer_methods}}};
