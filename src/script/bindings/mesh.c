#include "geometry/mesh_index.h"
#include "geometry/polygon.h"
#include "io/obj.h"
#include "script/files.h"
#include "script/handles.h"
#include "solvers/rigid/rigid.h"

#include <ctype.h>
#include <string.h>

static int collect(lua_State *lua) {
    FrayShape *shape = lua_touserdata(lua, 1);
    fray_mesh_release(shape->mesh);
    shape->mesh = NULL;
    return 0;
}

static const Class mesh_class = {"Mesh", "mesh", "a mesh", .base = &shape_class,
                                 .metamethods = (const luaL_Reg[]){{"__gc", collect}, {0}}};

static FrayShape *push_empty(lua_State *lua) {
    FrayShape *shape = script_new_object(lua, &mesh_class, sizeof *shape);
    shape->kind = FRAY_SHAPE_MESH;
    return shape;
}

void script_push_mesh(lua_State *lua, struct FrayMesh *mesh) {
    push_empty(lua)->mesh = fray_mesh_retain(mesh);
}

typedef struct MeshOptions {
    FrayMeshDef def;
    bool solid;
    const char *group;
    PointList vertices;
    int triangles, colors; // on the stack
} MeshOptions;

static bool read_scale(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    double all = lua_tonumber(lua, slot->index);
    Vec3 *scale = out;
    *scale = v3(all, all, all);
    if (lua_type(lua, slot->index) == LUA_TNUMBER ? !(all > 0 && all <= 1e9) : !type_vector.read(slot, out))
        return false;
    return min_of(fabs(scale->x), min_of(fabs(scale->y), fabs(scale->z))) >= 1e-12;
}

static bool read_up(const Slot *slot, void *out) {
    if (lua_type(slot->call->lua, slot->index) != LUA_TSTRING) return type_direction.read(slot, out);
    const char *word = lua_tostring(slot->call->lua, slot->index);
    double sign = *word == '-' ? -1 : 1;
    word += *word == '-' || *word == '+';
    int axis = tolower((unsigned char)*word) - 'x';
    *(Vec3 *)out = v3_scale(v3(axis == 0, axis == 1, axis == 2), sign);
    return axis >= 0 && axis < 3 && !word[1];
}

static const Type type_scale = {"number|Vector", "a positive number, or {x, y, z} without a zero", read_scale,
                                NULL};
static const Type type_up = {"string|Vector", "\"x\", \"y\", \"z\", such as \"-z\", or a direction", read_up,
                             NULL};

static void defaults(void *out) { ((MeshOptions *)out)->def = fray_mesh_def(); }

#define AT(field) .offset = offsetof(MeshOptions, field)

static const Table shared_options = {
    .options = (const Option[]){
        {"scale", &type_scale, "Multiplies all lengths, after `up`: 0.001 for millimetres.", AT(def.scale),
         .fallback = "1"},
        {"up", &type_up, "The source's axis that is to point up, such as \"z\".", AT(def.up),
         .fallback = "\"y\""},
        {"solid", &type_boolean, "True gives it an inside in spite of holes; false makes it a hollow shell.",
         AT(solid), .fallback = "if it is closed or nearly so"},
        {"crease", &type_number, "Edges that bend by more are drawn sharp.", AT(def.crease), .unit = "rad",
         RANGE(0, 3.1416), .fallback = "the file's normals, or 0.7"},
        {0}}};

static const Table file_options = {
    (const Option[]){
        GROUP(shared_options, 0),
        {"group", &type_string, "Reads only this group or object of the file.", AT(group), .fallback = "all"},
        {0}},
    .defaults = defaults};

static const Table list_options = {
    (const Option[]){
        {"vertices", &type_points, "Its points.", AT(vertices), METRES, .required = true},
        {"triangles", &type_any_table,
         "A list of `{a, b, c}`, which number the vertices from 1. Longer lists are polygons.", AT(triangles),
         .required = true},
        {"colors", &type_any_table, "A colour for each vertex.", AT(colors), .fallback = "the body's"},
        GROUP(shared_options, 0),
        {0}},
    .defaults = defaults, .name = "MeshData", .about = "A mesh that a script makes, for `fray.mesh`."};

static bool permit(void *script, const char *path, char resolved[PATH_MAX]) {
    return script_may_read(script, path, resolved);
}

static FrayMesh *read_file(Call *call, const MeshOptions *options, FrayError *error) {
    lua_State *lua = call->lua;
    const char *path = NULL;
    script_read(&(Slot){call, &(Option){.name = "path", .type = &type_string}, "path", 1}, (void *)&path);
    script_push_internal(lua, "files.readable");
    lua_pushstring(lua, path);
    lua_call(lua, 1, 2);
    if (lua_isnil(lua, -2)) script_fail(call, "%s", lua_tostring(lua, -1));
    return fray_obj_read(
        &(FrayObjDef){lua_tostring(lua, -2), options->group, options->def, permit, call->script}, error);
}

static int read_index(const Call *call, int list, int at, int face, int vertex_count) {
    lua_State *lua = call->lua;
    lua_rawgeti(lua, list, at);
    double number = lua_type(lua, -1) == LUA_TNUMBER ? lua_tonumber(lua, -1) : NAN;
    if (!(number >= 1 && number <= vertex_count && number == floor(number)))
        script_fail(call, "'triangles[%d]' names vertex %s, but they are numbered from 1 to %d", face,
                    script_push_shown(lua, lua_gettop(lua)), vertex_count);
    lua_pop(lua, 1);
    return (int)number - 1;
}

static void *push_room(lua_State *lua, int count, size_t size) {
    return lua_newuserdata(lua, (size_t)count * size);
}

// Both forms of `triangles`: lists of indices, or the indices in a row. With no corners, only counts them.
static int read_faces(const Call *call, const MeshOptions *options, bool flat, FrayMeshDraft *draft) {
    lua_State *lua = call->lua;
    int total = 0;
    for (int i = 0; i < draft->faces.count; i++) {
        lua_rawgeti(lua, options->triangles, i + 1);
        int face = lua_gettop(lua);
        size_t count = flat ? 3 : lua_istable(lua, face) ? lua_objlen(lua, face) : 0;
        if (count < 3 || count > FRAY_POLYGON_MOST_CORNERS)
            script_fail(call, "'triangles[%d]' must be a list of 3 or more vertex numbers, not %s", i + 1,
                        script_push_shown(lua, face));
        draft->faces.items[i] = (FrayMeshFace){total, (int)count, .material = -1};
        for (int k = 0; k < (int)count && draft->corners.items; k++)
            draft->corners.items[total + k] =
                flat ? read_index(call, options->triangles, total + k + 1, total + k + 1,
                                  options->vertices.count)
                     : read_index(call, face, k + 1, i + 1, options->vertices.count);
        total += (int)count;
        if (total - 2 * (i + 1) > FRAY_MESH_MOST_TRIANGLES)
            script_fail(call, "a mesh may have at most %d triangles", FRAY_MESH_MOST_TRIANGLES);
        lua_pop(lua, 1);
    }
    return total;
}

static const Vec3 *read_colors(Call *call, const MeshOptions *options) {
    lua_State *lua = call->lua;
    int count = options->vertices.count;
    if (lua_objlen(lua, options->colors) != (size_t)count)
        script_fail(call, "'colors' must hold one colour for each of the %d vertices, not %zu", count,
                    lua_objlen(lua, options->colors));
    Vec3 *colors = push_room(lua, count, sizeof *colors);
    for (int i = 0, top = lua_gettop(lua); i < count; i++, lua_settop(lua, top)) {
        lua_rawgeti(lua, options->colors, i + 1);
        Slot slot = {call, &(Option){.name = "colors", .type = &type_color}, "colors", top + 1};
        if (type_color.read(&slot, &colors[i])) continue;
        slot.name = lua_pushfstring(lua, "colors[%d]", i + 1);
        script_reject(&slot);
    }
    return colors;
}

// Reading may raise errors, so until it is over the draft's arrays are Lua's.
static FrayMesh *read_lists(Call *call, const MeshOptions *options, FrayError *error) {
    lua_State *lua = call->lua;
    int length = (int)lua_objlen(lua, options->triangles);
    lua_rawgeti(lua, options->triangles, 1);
    bool flat = lua_type(lua, -1) == LUA_TNUMBER;
    if (length == 0 || (flat && length % 3))
        script_fail(call, "'triangles' must be a list of one or more {a, b, c}, not %d loose numbers",
                    length);
    FrayMeshDraft draft = {.vertices = {(Vec3 *)options->vertices.items, options->vertices.count}};
    draft.faces.count = flat ? length / 3 : length;
    draft.faces.items = push_room(lua, draft.faces.count, sizeof(FrayMeshFace));
    draft.corners.count = read_faces(call, options, flat, &draft);
    draft.corners.items = push_room(lua, draft.corners.count, sizeof(int));
    read_faces(call, options, flat, &draft);
    if (options->colors) {
        const Vec3 *colors = read_colors(call, options);
        if (!array_resize(draft.skin.colors, draft.vertices.count)) script_fail(call, "out of memory");
        for (int i = 0; i < draft.vertices.count; i++) draft.skin.colors.items[i] = colors[i];
    }
    FrayMesh *mesh = fray_mesh_build(&draft, &options->def, error);
    fray_mesh_skin_free(&draft.skin);
    return mesh;
}

static int create(Call *call) {
    lua_State *lua = call->lua;
    MeshOptions *options = call->options;
    bool listed = lua_istable(lua, 1);
    if (listed) {
        script_read_table(&(Slot){call, call->method->arguments, "", 1}, &list_options, options);
        if (!script_given(call, "solid")) call->options_index = 1;
    }
    if (script_given(call, "solid")) options->def.fill = options->solid ? FRAY_MESH_SOLID : FRAY_MESH_SHEET;
    luaL_checkstack(lua, LUA_MINSTACK, "fray.mesh");
    FrayShape *shape = push_empty(lua);
    int result = lua_gettop(lua);
    FrayError error;
    shape->mesh = listed ? read_lists(call, options, &error) : read_file(call, options, &error);
    script_print_warnings();
    if (!shape->mesh) script_fail(call, "%s", error.message);
    // The collector can't see the mesh's memory, which is about a kilobyte for every 8 triangles.
    lua_gc(lua, LUA_GCSTEP, shape->mesh->triangle_count / 8);
    lua_pushvalue(lua, result);
    return 1;
}

static const FrayMesh *self(const Call *call) { return ((const FrayShape *)call->self)->mesh; }

static int return_flag(const Call *call, bool flag) {
    lua_pushboolean(call->lua, flag);
    return 1;
}

static int vertex_count(Call *call) { return script_return_number(call, self(call)->vertex_count); }
static int triangle_count(Call *call) { return script_return_number(call, self(call)->triangle_count); }
static int area(Call *call) { return script_return_number(call, self(call)->area); }
static int center(Call *call) { return script_return_vector(call, self(call)->index->mass_frame.position); }
static int closed(Call *call) { return return_flag(call, self(call)->closed); }
static int solid(Call *call) { return return_flag(call, self(call)->solid); }
static int contains(Call *call) {
    return return_flag(call, fray_mesh_contains(self(call), call->arguments[0].vector));
}

static int bounds(Call *call) {
    script_push_vector(call->lua, self(call)->bounds.min);
    script_push_vector(call->lua, self(call)->bounds.max);
    return 2;
}

static int distance(Call *call) {
    Vec3 normal;
    lua_pushnumber(call->lua, fray_mesh_distance(self(call), call->arguments[0].vector, &normal, NULL));
    script_push_vector(call->lua, normal);
    return 2;
}

static int vertices(Call *call) {
    const FrayMesh *mesh = self(call);
    lua_createtable(call->lua, mesh->vertex_count, 0);
    for (int i = 0; i < mesh->vertex_count; i++) {
        script_push_vector(call->lua, mesh->vertices[i]);
        lua_rawseti(call->lua, -2, i + 1);
    }
    return 1;
}

static int triangles(Call *call) {
    const FrayMesh *mesh = self(call);
    lua_createtable(call->lua, mesh->triangle_count, 0);
    for (int i = 0; i < mesh->triangle_count; i++) {
        lua_createtable(call->lua, 3, 0);
        for (int k = 0; k < 3; k++) {
            lua_pushinteger(call->lua, mesh->triangles[3 * i + k] + 1);
            lua_rawseti(call->lua, -2, k + 1);
        }
        lua_rawseti(call->lua, -2, i + 1);
    }
    return 1;
}

static int groups(Call *call) {
    const FrayMeshSkin *skin = self(call)->skin;
    lua_newtable(call->lua);
    for (int i = 0; skin && i < skin->groups.count; i++) {
        lua_pushstring(call->lua, skin->groups.items[i].text);
        lua_rawseti(call->lua, -2, i + 1);
    }
    return 1;
}

static int set_vertices(Call *call) {
    PointList points;
    memcpy(&points, &call->arguments[0], sizeof points);
    FrayError error;
    if (!fray_collider_deform_to(call->body, points.items, points.count, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static bool read_source(const Slot *slot, void *out) {
    (void)out;
    return lua_type(slot->call->lua, slot->index) == LUA_TSTRING || lua_istable(slot->call->lua, slot->index);
}

static const Type type_source = {
    "string|MeshData", "the path of an OBJ file, or { vertices = ..., triangles = ... }", read_source, NULL};

static const Method functions[] = {
    {"mesh",
     "A shape made of triangles, from an OBJ file or from lists. It may be concave, thin or open.",
     {{"source", &type_source, "A relative path is looked for beside the script first.", .required = true},
      {"options", &type_table, .table = &file_options}},
     "Mesh",
     .run = create},
    {0}};

#define POINT                                                                                                \
    { "point", &type_vector, METRES, .required = true }

static const Method methods[] = {
    {"vertex_count", "How many vertices it has.", .returns = "integer", .run = vertex_count},
    {"triangle_count", "How many triangles it has.", .returns = "integer", .run = triangle_count},
    {"vertices", "A new list of them, in the order given, after `scale` and `up`.", .returns = "Vec[]",
     .run = vertices},
    {"triangles", "A new list of `{a, b, c}`. Those of a solid face outwards.", .returns = "integer[][]",
     .run = triangles},
    {"groups", "The names of its file's groups and objects.", .returns = "string[]", .run = groups},
    {"bounds", "Its least and greatest coordinates.", .returns = "Vec, Vec", .run = bounds},
    {"area", "In m².", .returns = "number", .run = area},
    {"center", "Its centre of mass.", .returns = "Vec", .run = center},
    {"closed", "Whether it has no open edge.", .returns = "boolean", .run = closed},
    {"solid", "Whether it has an inside. If not, it is a shell whose volume is 0.", .returns = "boolean",
     .run = solid},
    {"contains", "Whether a point is inside it.", {POINT}, "boolean", .run = contains},
    {"distance",
     "From its surface, negative inside, and the direction in which that grows.",
     {POINT},
     "number, Vec",
     .run = distance},
    {0}};

static const Method collider_methods[] = {
    {"set_vertices",
     "Deforms its mesh: during the next frame each vertex travels to its new place, pushing and dragging "
     "what it "
     "touches, and then stays. Other bodies with the same mesh don't change.",
     {{"vertices", &type_points, "One for each of the mesh's, in its coordinates.", METRES,
       .required = true}},
     .run = set_vertices},
    {0}};

const Binding mesh_binding = {
    95, "Meshes", "A mesh is a shape, and keeps its own coordinates: it is not centred.",
    .sets = {{&fray_module, functions}, {&mesh_class, methods}, {&collider_class, collider_methods}},
    .tables = {&list_options}};
