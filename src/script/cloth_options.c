#include "script/cloth_options.h"

#include "geometry/mesh_skin.h"

enum { MAX_BASES = 32 };

typedef struct ClothOptions {
    FrayClothDef def;
    FrayShape mesh;
    int panels; // on the stack
    double spacing;
    int base_depth;
} ClothOptions;

_Static_assert(sizeof(ClothOptions) <= MAX_OPTION_BYTES, "the options must fit a call's room");

static void defaults(void *out) {
    *(ClothOptions *)out = (ClothOptions){.def = fray_cloth_def(), .spacing = 0.02};
}

// One value for both, or a list of two.
static bool read_two(const Slot *slot, const Type *type, void *first, void *second) {
    lua_State *lua = slot->call->lua;
    if (!lua_istable(lua, slot->index)) return type->read(slot, first) && type->read(slot, second);
    Slot item = *slot;
    lua_rawgeti(lua, slot->index, 1);
    lua_rawgeti(lua, slot->index, 2);
    item.index = lua_gettop(lua) - 1;
    bool good = lua_objlen(lua, slot->index) == 2 && type->read(&item, first);
    item.index++;
    good = good && type->read(&item, second);
    lua_pop(lua, 2);
    return good;
}

static bool read_numbers(const Slot *slot, void *out) {
    return read_two(slot, &type_number, out, (double *)out + 1);
}
static bool read_integers(const Slot *slot, void *out) {
    return read_two(slot, &type_integer, out, (int *)out + 1);
}

#define THREAD(name, index)                                                                                  \
    name, &type_number, .offset = (index) * sizeof(double), RANGE(1e-6, 1e12), .required = true

static bool read_stretch(const Slot *slot, void *out) {
    const Table by_name = {.options = (const Option[]){{THREAD("warp", 0)}, {THREAD("weft", 1)}, {0}}};
    if (!lua_istable(slot->call->lua, slot->index) || lua_objlen(slot->call->lua, slot->index) > 0)
        return read_numbers(slot, out);
    script_read_table(slot, &by_name, out);
    return true;
}

static const Type type_size = {"number|number[]", "{width, depth}, or one number for both,", read_numbers,
                               NULL};
static const Type type_resolution = {
    "integer|integer[]", "{along x, along z}, or one for both: whole numbers", read_integers, NULL};
static const Type type_stretch = {"number|number[]", "a number or {warp, weft}", read_stretch, NULL};

// `base` comes first among a fabric's keys, so the others are read over it.
static bool read_fabric(const Slot *slot, void *out) {
    ClothOptions *options = out;
    if (++options->base_depth > MAX_BASES)
        script_fail(slot->call, "the material's chain of 'base' goes round in a circle");
    return script_read_named(slot, "entry.fabrics", "cloth material", &fabric_options, options);
}

static const Type type_fabric = {"string|Fabric", "a fabric's name or a table", read_fabric, NULL};

#define AT(field) .offset = offsetof(ClothOptions, field)
#define FABRIC(field, text) #field, &type_number, text, AT(def.fabric.field)

const Table fabric_options = {
    (const Option[]){
        {"base", &type_fabric, "The fabric that this one extends.", .fallback = "the defaults here"},
        {FABRIC(areal_density, "Its mass for its area."), .unit = "kg/m²", RANGE(1e-6, 1e6)},
        {"stretch", &type_stretch, "Tension for each width, over strain: one number, or `{ warp, weft }`.",
         AT(def.fabric.stretch), .unit = "N/m", RANGE(1e-6, 1e12), .fallback = "1000"},
        {FABRIC(shear, "The same for the angle between warp and weft."), .unit = "N/m", RANGE(0, 1e12)},
        {FABRIC(bend, "Moment for each width, over curvature."), .unit = "N m", RANGE(0, 1e9)},
        {FABRIC(friction, "Coulomb's coefficient."), FRICTION},
        {FABRIC(damping, "The damping ratio of a 10 Hz vibration, while it is small."), RANGE(0, 100)},
        GROUP(look_options, offsetof(ClothOptions, def.body.look)),
        {0}},
    defaults, "Fabric", "A cloth's material. A look given to the cloth itself wins."};

// Pushes a copy, which the script can't change any more.
static bool read_outline(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    int count = lua_istable(lua, slot->index) ? (int)lua_objlen(lua, slot->index) : 0;
    lua_createtable(lua, count, 0);
    *(int *)out = lua_gettop(lua);
    for (int i = 1; i <= count; i++) {
        double point[2];
        lua_rawgeti(lua, slot->index, i);
        if (!lua_istable(lua, -1) ||
            !read_numbers(&(Slot){slot->call, slot->option, slot->name, lua_gettop(lua)}, point))
            return false;
        lua_pop(lua, 1);
        lua_createtable(lua, 2, 0);
        for (int k = 0; k < 2; k++) lua_pushnumber(lua, point[k]), lua_rawseti(lua, -2, k + 1);
        lua_rawseti(lua, -2, i);
    }
    return count >= 3;
}

static const Type type_outline = {"number[][]", "a list of three or more corners {x, z}", read_outline, NULL};

typedef struct Panel {
    int outline; // on the stack
    Pose pose;
} Panel;

static void panel_defaults(void *out) { ((Panel *)out)->pose.rotation = QUAT_IDENTITY; }

const Table panel_options = {
    (const Option[]){
        {"outline", &type_outline,
         "Its corners in x-z. Side k runs from corner k to the next. The warp is along x.",
         offsetof(Panel, outline), METRES, .required = true},
        {"position", &type_vector, "Within the cloth.", offsetof(Panel, pose.position), METRES},
        {"rotation", &type_rotation, "Within the cloth.", .offset = offsetof(Panel, pose.rotation)},
        {0}},
    panel_defaults, "Panel", "A flat piece of a garment."};

static const char *const models[] = {[FRAY_CLOTH_SHELL] = "shell", [FRAY_CLOTH_SPRINGS] = "springs", NULL};

// The material comes before the keys that override parts of it.
const Table cloth_options = {
    (const Option[]){
        {"size", &type_size, "Of a sheet, which lies in x-z with its warp along x.", AT(def.size),
         SIZE_IN_METRES, .fallback = "`{1, 1}`"},
        {"resolution", &type_resolution, "The sheet's vertices each way. They are numbered with x fastest.",
         AT(def.resolution), RANGE(2, 2e9), .fallback = "`{32, 32}`"},
        {"mesh", &type_shape, "Instead of a sheet: its unstressed shape, from `fray.mesh`.", AT(mesh),
         .fallback = "none"},
        {"warp", &type_direction, "The way that a mesh's warp runs, as nearly as it can.", AT(def.warp),
         .fallback = "along the texture's u, or x"},
        {"panels", &type_any_table, "Instead of a sheet: a list of Panel, for `cloth:sew` to join.",
         AT(panels), .fallback = "none"},
        {"spacing", &type_number, "Of the panels' vertices.", AT(spacing), SIZE_IN_METRES},
        {"position", &type_vector, "Of a sheet's centre, or of a mesh's origin.", AT(def.pose.position),
         METRES},
        {"rotation", &type_rotation, "About that.", AT(def.pose.rotation)},
        {"thickness", &type_number, "How far apart two layers lie. It changes neither mass nor stiffness.",
         AT(def.thickness), .unit = "m", RANGE(1e-6, 100)},
        {"material", &type_fabric, "What it is made of.", .fallback = "`\"cotton\"`"},
        {"friction", &type_number, "Coulomb's coefficient.", AT(def.fabric.friction), FRICTION,
         .fallback = "the material's"},
        {"model", &type_choice, "An elastic shell, or Selle's springs.", AT(def.model), .choices = models},
        {"inextensible", &type_boolean, "Holds warp and weft within 1% of their length.",
         AT(def.inextensible)},
        {"self_collision", &type_boolean, "Whether it touches itself.", AT(def.self_collision)},
        GROUP(body_options, offsetof(ClothOptions, def.body)),
        {0}},
    .defaults = defaults};

static void check_form(const Call *call) {
    const char *sheet = script_given(call, "size")         ? "size"
                        : script_given(call, "resolution") ? "resolution"
                                                           : NULL;
    bool mesh = script_given(call, "mesh"), panels = script_given(call, "panels");
    if ((sheet != NULL) + mesh + panels > 1)
        script_fail(call, "give '%s' or '%s', not both", sheet ? sheet : "mesh", panels ? "panels" : "mesh");
    if (!mesh && script_given(call, "warp"))
        script_fail(
            call,
            "'warp' is for a 'mesh'; a sheet's or panel's warp is along its x, so turn it with 'rotation'");
    if (!panels && script_given(call, "spacing"))
        script_fail(call, "'spacing' is for 'panels'; a sheet has a 'resolution'");
}

static void take_mesh(const Call *call, ClothOptions *options) {
    if (options->mesh.kind != FRAY_SHAPE_MESH)
        script_fail(call, "'mesh' must come from fray.mesh, and not be another shape");
    const FrayMesh *mesh = options->mesh.mesh;
    FrayClothMesh *out = &options->def.mesh;
    *out = (FrayClothMesh){.vertices = mesh->vertices,
                           .triangles = mesh->triangles,
                           .vertex_count = mesh->vertex_count,
                           .triangle_count = mesh->triangle_count};
    const FrayMeshSkin *skin = mesh->skin;
    if (!skin || skin->corner_uvs.count == 0 || script_given(call, "warp")) return;
    float *grain = lua_newuserdata(call->lua, (size_t)skin->corner_uvs.count * sizeof *grain);
    for (int i = 0; i < skin->corner_uvs.count; i++)
        grain[i] = skin->corner_uvs.items[i] < 0 ? 0 : skin->uvs.items[skin->corner_uvs.items[i]].v;
    out->grain = grain;
}

static double number_at(lua_State *lua, int list, int index) {
    lua_rawgeti(lua, list, index + 1);
    double number = lua_tonumber(lua, -1);
    lua_pop(lua, 1);
    return number;
}

static void push_panels(Call *call, int given) {
    static const Option option = {"panels", &type_table, .table = &panel_options, .required = true};
    lua_State *lua = call->lua;
    int count = (int)lua_objlen(lua, given);
    if (count == 0)
        script_fail(call, "'panels' must be a list of one or more, such as { { outline = ... } }");
    lua_createtable(lua, count, 0);
    for (int i = 1, list = lua_gettop(lua); i <= count; i++) {
        Panel panel = {0};
        panel_defaults(&panel);
        const char *name = lua_pushfstring(lua, "panels[%d]", i);
        lua_rawgeti(lua, given, i);
        script_read(&(Slot){call, &option, name, lua_gettop(lua)}, &panel);
        script_push_record(lua, &panel_options, &panel);
        script_push_rotation(lua, panel.pose.rotation);
        lua_setfield(lua, -2, "rotation");
        lua_pushvalue(lua, panel.outline);
        lua_setfield(lua, -2, "outline");
        lua_rawseti(lua, list, i);
        lua_settop(lua, list);
    }
}

// Returns the stack index of the panels' sides.
static int take_panels(Call *call, ClothOptions *options) {
    lua_State *lua = call->lua;
    script_push_internal(lua, "panels.build");
    push_panels(call, options->panels);
    lua_pushnumber(lua, options->spacing);
    lua_call(lua, 2, 3);
    int numbers = lua_gettop(lua) - 2, corners = numbers + 1;
    if (lua_isnil(lua, numbers)) script_fail(call, "%s", lua_tostring(lua, corners));
    size_t vertex_count = lua_objlen(lua, numbers) / 5, corner_count = lua_objlen(lua, corners);
    Vec3 *vertices = lua_newuserdata(lua, vertex_count * sizeof *vertices);
    double *coordinates = lua_newuserdata(lua, 2 * vertex_count * sizeof *coordinates);
    int *triangles = lua_newuserdata(lua, corner_count * sizeof *triangles);
    for (int i = 0; i < (int)vertex_count; i++) {
        vertices[i] = v3(number_at(lua, numbers, 5 * i), number_at(lua, numbers, 5 * i + 1),
                         number_at(lua, numbers, 5 * i + 2));
        for (int k = 0; k < 2; k++) coordinates[2 * i + k] = number_at(lua, numbers, 5 * i + 3 + k);
    }
    for (int i = 0; i < (int)corner_count; i++) triangles[i] = (int)number_at(lua, corners, i);
    options->def.mesh = (FrayClothMesh){.vertices = vertices,
                                        .triangles = triangles,
                                        .vertex_count = (int)vertex_count,
                                        .triangle_count = (int)(corner_count / 3),
                                        .coordinates = coordinates};
    return corners + 1;
}

// The default fabric goes under what the options say of friction and look.
static void take_cotton(Call *call, ClothOptions *options) {
    static const Option material = {"material", &type_fabric, .required = true};
    ClothOptions cotton = *options;
    lua_pushliteral(call->lua, "cotton");
    script_read(&(Slot){call, &material, material.name, lua_gettop(call->lua)}, &cotton);
    if (script_given(call, "friction")) cotton.def.fabric.friction = options->def.fabric.friction;
    options->def.fabric = cotton.def.fabric;
    if (!script_given(call, "color")) options->def.body.look.color = cotton.def.body.look.color;
    if (!script_given(call, "roughness")) options->def.body.look.roughness = cotton.def.body.look.roughness;
}

int script_create_cloth(Call *call, const Class *class) {
    ClothOptions *options = call->options;
    check_form(call);
    if (!script_given(call, "material")) take_cotton(call, options);
    if (script_given(call, "mesh")) take_mesh(call, options);
    int sides = options->panels ? take_panels(call, options) : 0;
    script_begin_body(call, &options->def.body);
    FrayError error;
    script_return_body(call, class, fray_cloth_create(call->scene->world, &options->def, &error), &error);
    if (!sides) return 1;
    script_push_internal(call->lua, "panels.keep");
    lua_pushvalue(call->lua, -2);
    lua_pushvalue(call->lua, sides);
    lua_call(call->lua, 2, 0);
    return 1;
}
