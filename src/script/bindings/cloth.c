#include "script/cloth_options.h"
#include "solvers/strand/strand.h"

static const Class cloth_class = {"Cloth", "cloth", "a cloth", BODY_CLASS(particle_body_class)};

static int create(Call *call) { return script_create_cloth(call, &cloth_class); }

static int checked_vertex(const Call *call, double number) {
    int count = fray_body_particle_count(call->body);
    if (!(number >= 1 && number <= count && number == floor(number)))
        script_fail(call, "there is no vertex %.14g; this cloth's are numbered from 1 to %d", number, count);
    return (int)number - 1;
}

static int vertex_of(const Call *call, int argument) {
    return checked_vertex(call, call->arguments[argument].integer);
}

// Vertices from 0, valid until the call ends.
typedef struct Selection {
    int *items;
    int count;
} Selection;

static bool read_selection(const Slot *slot, void *out) {
    int type = lua_type(slot->call->lua, slot->index);
    return (type == LUA_TNUMBER || type == LUA_TTABLE || type == LUA_TFUNCTION) && type_any.read(slot, out);
}

static const Type type_selection = {"integer|integer[]|fun(position: Vec, index: integer): boolean?",
                                    "a vertex's index, a list of them, or a function of a position",
                                    read_selection, NULL};

// The function may do anything, even remove the cloth.
static bool is_chosen(Call *call, int function, int vertex) {
    lua_State *lua = call->lua;
    Vec3 position, velocity;
    fray_body_particle(call->body, checked_vertex(call, vertex + 1), &position, &velocity);
    script_push_internal(lua, "place.invoke");
    lua_pushvalue(lua, function);
    script_push_vector(lua, position);
    lua_pushinteger(lua, vertex + 1);
    lua_call(lua, 3, 1);
    bool chosen = lua_toboolean(lua, -1);
    lua_pop(lua, 1);
    script_resolve_body(call);
    return chosen;
}

static Selection select_any(Call *call, int argument) {
    lua_State *lua = call->lua;
    int index = call->arguments[argument].index, type = lua_type(lua, index);
    int most = type == LUA_TFUNCTION ? fray_body_particle_count(call->body)
               : type == LUA_TTABLE  ? (int)lua_objlen(lua, index)
                                     : 1;
    Selection selection = {lua_newuserdata(lua, (size_t)most * sizeof(int)), 0};
    for (int i = 0; i < most; i++) {
        if (type == LUA_TFUNCTION) {
            if (is_chosen(call, index, i)) selection.items[selection.count++] = i;
            continue;
        }
        type == LUA_TTABLE ? lua_rawgeti(lua, index, i + 1) : lua_pushvalue(lua, index);
        if (lua_type(lua, -1) != LUA_TNUMBER)
            script_fail(call, "item %d of the list must be a vertex's index, not %s", i + 1,
                        script_push_shown(lua, lua_gettop(lua)));
        selection.items[selection.count++] = checked_vertex(call, lua_tonumber(lua, -1));
        lua_pop(lua, 1);
    }
    for (int i = 0; i < selection.count; i++) checked_vertex(call, selection.items[i] + 1);
    return selection;
}

static Selection select_some(Call *call, int argument) {
    Selection selection = select_any(call, argument);
    if (selection.count > 0) return selection;
    Bounds box = fray_body_bounds(call->body);
    script_fail(call, "'%s' chooses no vertex; the cloth lies between (%g, %g, %g) and (%g, %g, %g)",
                call->method->arguments[argument].name, box.min.x, box.min.y, box.min.z, box.max.x, box.max.y,
                box.max.z);
}

static void push_indices(lua_State *lua, const int *indices, int count) {
    lua_createtable(lua, count, 0);
    for (int i = 0; i < count; i++) {
        lua_pushinteger(lua, indices[i] + 1);
        lua_rawseti(lua, -2, i + 1);
    }
}

static int select_vertices(Call *call) {
    Selection selection = select_any(call, 0);
    push_indices(call->lua, selection.items, selection.count);
    return 1;
}

static int triangles(Call *call) {
    FrayClothView view = fray_cloth_view(call->body);
    lua_createtable(call->lua, view.triangle_count, 0);
    for (int i = 0; i < view.triangle_count; i++) {
        push_indices(call->lua, view.triangles + 3 * (size_t)i, 3);
        lua_rawseti(call->lua, -2, i + 1);
    }
    return 1;
}

static Vec3 position_of(const Call *call, int vertex) {
    Vec3 position, velocity;
    fray_body_particle(call->body, vertex, &position, &velocity);
    return position;
}

static int position(Call *call) { return script_return_vector(call, position_of(call, vertex_of(call, 0))); }

static int velocity(Call *call) {
    if (!call->arguments[0].given) return script_return_vector(call, fray_body_velocity(call->body));
    Vec3 place, motion;
    fray_body_particle(call->body, vertex_of(call, 0), &place, &motion);
    return script_return_vector(call, motion);
}

static int nearest(Call *call) {
    return script_return_number(call, fray_cloth_nearest(call->body, call->arguments[0].vector) + 1);
}

// At the vertex, or the largest of each value anywhere.
static FrayClothPatch reading(const Call *call) {
    if (call->arguments[0].given) return fray_cloth_patch_at(call->body, vertex_of(call, 0));
    FrayClothPatch most = fray_cloth_patch(call->body, 0);
    for (int i = fray_cloth_view(call->body).triangle_count - 1; i > 0; i--) {
        FrayClothPatch patch = fray_cloth_patch(call->body, i);
        for (int k = 0; k < 2; k++) {
            most.strain[k] = max_of(most.strain[k], patch.strain[k]);
            most.tension[k] = max_of(most.tension[k], patch.tension[k]);
        }
        most.shear = max_of(most.shear, patch.shear);
    }
    return most;
}

static int return_threads(const Call *call, const double values[2]) {
    return script_return_number(call, values[0]) + script_return_number(call, values[1]);
}

static int strain(Call *call) { return return_threads(call, reading(call).strain); }
static int tension(Call *call) { return return_threads(call, reading(call).tension); }
static int shear(Call *call) { return script_return_number(call, reading(call).shear); }
static int friction(Call *call) {
    return script_return_number(call, fray_cloth_fabric(call->body)->friction);
}

static int set_friction(Call *call) {
    fray_cloth_set_friction(call->body, call->arguments[0].number);
    return 0;
}

static int pieces(Call *call) {
    int count = fray_cloth_pieces(call->body);
    if (count < 0) script_fail(call, "out of memory");
    return script_return_number(call, count);
}

static int share_out(Call *call, void (*apply)(FrayBody *body, int vertex, Vec3 amount)) {
    Selection selection = select_some(call, 1);
    double total = 0;
    for (int i = 0; i < selection.count; i++) total += fray_cloth_vertex_mass(call->body, selection.items[i]);
    for (int i = 0; i < selection.count; i++)
        apply(call->body, selection.items[i],
              v3_scale(call->arguments[0].vector,
                       fray_cloth_vertex_mass(call->body, selection.items[i]) / total));
    return 0;
}

static int apply_force(Call *call) { return share_out(call, fray_cloth_apply_force); }

static int apply_impulse(Call *call) {
    if (call->arguments[1].given) return share_out(call, fray_cloth_apply_impulse);
    fray_body_apply_impulse(call->body, call->arguments[0].vector);
    return 0;
}

static const Table pin_options = {
    .options = (const Option[]){{"axis", &type_direction,
                                 "What `anchor:turn` turns them about, through their middle.",
                                 .fallback = "from the cloth's centre to them"},
                                {0}}};

static int hold(Call *call, Selection selection, FrayBody *holder) {
    FrayError error;
    FrayAnchor *anchor = fray_cloth_pin(call->body, selection.items, selection.count, holder,
                                        *(const Vec3 *)call->options, &error);
    return script_return_anchor(call, anchor, &error);
}

static int pin(Call *call) { return hold(call, select_some(call, 0), NULL); }

static int attach(Call *call) {
    Selection selection = select_some(call, 0);
    FrayBody *holder = script_live_body(call, call->arguments[1].object, "body");
    if (fray_body_type(holder) != FRAY_BODY_STRAND) return hold(call, selection, holder);
    if (!lua_checkstack(call->lua, selection.count + LUA_MINSTACK))
        script_fail(call, "%d vertices are too many to tie to a strand at once", selection.count);
    for (int i = 0; i < selection.count; i++) {
        FrayError error;
        double u = fray_strand_nearest_place(holder, position_of(call, selection.items[i]));
        script_return_anchor(call, fray_cloth_tie(call->body, selection.items[i], holder, u, false, &error),
                             &error);
    }
    return selection.count;
}

static int side(Call *call) {
    lua_State *lua = call->lua;
    script_push_internal(lua, "panels.side");
    lua_pushvalue(lua, 1);
    for (int i = 0; i < 3; i++)
        lua_pushinteger(lua, call->arguments[call->arguments[i].given ? i : 1].integer);
    lua_call(lua, 4, 2);
    if (lua_isnil(lua, -2)) script_fail(call, "%s", lua_tostring(lua, -1));
    lua_pop(lua, 1);
    return 1;
}

static void sew_defaults(void *out) { *(double *)out = 0.5; }

static const Table sew_options = {
    (const Option[]){{"duration", &type_number, "How long they take to meet.", .unit = "s", RANGE(1e-3, 1e6)},
                     {0}},
    .defaults = sew_defaults};

static int sew(Call *call) {
    Selection a = select_some(call, 0), b = select_some(call, 1);
    int count = max_int(a.count, b.count);
    FrayPair *pairs = lua_newuserdata(call->lua, (size_t)count * sizeof *pairs);
    double lengths[2] = {0};
    for (int i = 0; i < count; i++) {
        double along = (double)i / max_int(count - 1, 1);
        pairs[i] = (FrayPair){a.items[lround(along * (a.count - 1))], (int)lround(along * (b.count - 1))};
        Vec3 from = position_of(call, checked_vertex(call, pairs[i].a + 1));
        lengths[0] += v3_distance(from, position_of(call, b.items[pairs[i].b]));
        lengths[1] += v3_distance(from, position_of(call, b.items[b.count - 1 - pairs[i].b]));
    }
    bool reversed = lengths[1] < lengths[0] * (1 - 1e-9);
    for (int i = 0; i < count; i++) pairs[i].b = b.items[reversed ? b.count - 1 - pairs[i].b : pairs[i].b];
    FrayError error;
    if (!fray_cloth_sew(call->body, pairs, count, *(const double *)call->options, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int cut(Call *call) {
    FrayError error;
    Vec3 direction = call->arguments[2].given ? call->arguments[2].vector : v3(0, 0, 0);
    if (!fray_cloth_cut(call->body, call->arguments[0].vector, call->arguments[1].vector, direction, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static void limit_defaults(void *out) { *(FrayClothLimits *)out = (FrayClothLimits){INFINITY, INFINITY}; }

#define LIMIT(field, about)                                                                                  \
#field, &type_number, about, offsetof(FrayClothLimits, field), RANGE(1e-12, 1e18), .endless = true

static const Table limit_options = {
    (const Option[]){{LIMIT(strain, "Along warp or weft: 0.1 is 10% longer.")},
                     {LIMIT(tension, "Along warp or weft."), .unit = "N/m"},
                     {0}},
    limit_defaults, "ClothLimits", "Where two limits of a kind are given, the lower holds."};

static const Type type_rule = {"ClothLimits|fun(patch: Patch): boolean?", "{ strain, tension } or a function",
                               script_read_rule, NULL};

static int tear_when(Call *call) {
    if (!call->options_index) return script_add_rule(call);
    fray_cloth_add_limits(call->body, *(const FrayClothLimits *)call->options);
    return 0;
}

typedef struct PatchRecord {
    FrayClothPatch patch;
    int index;
    double strain, tension, time;
} PatchRecord;

#define AT(field) .offset = offsetof(PatchRecord, field), .required = true

static const Table patch_record = {
    (const Option[]){{"index", &type_integer, "In `cloth:triangles`.", AT(index)},
                     {"position", &type_vector, "Of its middle.", AT(patch.position), .unit = "m"},
                     {"strain", &type_number, "The larger of the next two.", AT(strain)},
                     {"warp_strain", &type_number, "As `cloth:strain`.", AT(patch.strain[0])},
                     {"weft_strain", &type_number, "As `cloth:strain`.", AT(patch.strain[1])},
                     {"tension", &type_number, "The larger of warp and weft.", AT(tension), .unit = "N/m"},
                     {"shear", &type_number, "As `cloth:shear`.", AT(patch.shear), .unit = "rad"},
                     {"time", &type_number, "The scene's.", AT(time), .unit = "s"},
                     {0}},
    .name = "Patch", .about = "What a cloth's tear rule gets: one triangle."};

static FrayBody *native_body(lua_State *lua) {
    const BodyHandle *handle = lua_touserdata(lua, 1);
    return fray_world_body(handle->scene->world, handle->id);
}

// native.patch(cloth, index): nil past the last triangle, and once the cloth has been removed.
static int native_patch(lua_State *lua) {
    const FrayBody *body = native_body(lua);
    PatchRecord record = {.index = (int)lua_tointeger(lua, 2)};
    if (!body || record.index > fray_cloth_view(body).triangle_count) return 0;
    record.patch = fray_cloth_patch(body, record.index - 1);
    record.strain = max_of(record.patch.strain[0], record.patch.strain[1]);
    record.tension = max_of(record.patch.tension[0], record.patch.tension[1]);
    record.time = fray_world_time(((const BodyHandle *)lua_touserdata(lua, 1))->scene->world);
    script_push_record(lua, &patch_record, &record);
    return 1;
}

// native.tear_cloth(cloth, indices): tears by rule, unless the cloth has been removed.
static int native_tear(lua_State *lua) {
    int count = (int)lua_objlen(lua, 2), *chosen = lua_newuserdata(lua, (size_t)count * sizeof(int));
    for (int i = 0; i < count; i++) {
        lua_rawgeti(lua, 2, i + 1);
        chosen[i] = (int)lua_tointeger(lua, -1) - 1;
        lua_pop(lua, 1);
    }
    FrayBody *body = native_body(lua);
    FrayError error;
    if (body && !fray_cloth_tear(body, chosen, count, &error))
        script_fail(&(Call){.lua = lua, .title = "cloth:tear_when"}, "%s", error.message);
    return 0;
}

#define INDEX "index", &type_integer
#define READING                                                                                              \
    {                                                                                                        \
        { INDEX, .fallback = "the largest anywhere" }                                                        \
    }
#define VERTICES(name)                                                                                       \
    { name, &type_selection, .required = true }
#define POINT(name)                                                                                          \
    { name, &type_vector, METRES, .required = true }
#define COUNTING RANGE(1, 1e9)

static const Method constructors[] = {{"cloth",
                                       "A sheet, a mesh or panels of fabric.",
                                       {{"options", &type_table, .table = &cloth_options, .required = true}},
                                       "Cloth",
                                       .run = create},
                                      {0}};

static const Method methods[] = {
    {"triangles", "A new list of `{a, b, c}`, which are indices of `positions`.", .returns = "integer[][]",
     .run = triangles},
    {"position", "Of a vertex.", {{INDEX, .required = true}}, "Vec", .run = position},
    {"velocity", "Of a vertex.", {{INDEX, .fallback = "the centre of mass"}}, "Vec", .run = velocity},
    {"nearest", "The vertex nearest to a point.", {POINT("point")}, "integer", .run = nearest},
    {"select",
     "A list of the chosen vertices, which may be empty.",
     {VERTICES("vertices")},
     "integer[]",
     .run = select_vertices},
    {"strain", "The stretch of warp and of weft round a vertex, as fractions.", READING, "number, number",
     .run = strain},
    {"tension", "Along warp and along weft, in N/m.", READING, "number, number", .run = tension},
    {"shear", "How far warp and weft are from a right angle, in radians.", READING, "number", .run = shear},
    {"pieces", "How many pieces it is in. What is sewn together is one.", .returns = "integer",
     .run = pieces},
    {"friction", "Coulomb's coefficient.", .returns = "number", .run = friction},
    {"set_friction",
     "Changes it.",
     {{"friction", &type_number, FRICTION, .required = true}},
     .run = set_friction},
    {"apply_force",
     "Pulls during the next frame. The vertices share the force by their masses, so an edge is loaded "
     "evenly.",
     {{"force", &type_vector, NEWTONS, .required = true}, VERTICES("vertices")},
     .run = apply_force},
    {"apply_impulse",
     "Strikes it, shared in the same way.",
     {{"impulse", &type_vector, NEWTON_SECONDS, .required = true},
      {"vertices", &type_selection, .fallback = "all"}},
     .run = apply_impulse},
    {"pin",
     "Holds vertices where they are, as one rigid group with its anchor at their middle. One row is a hinge, "
     "and two are "
     "a clamp. A vertex that is held already leaves its old anchor.",
     {VERTICES("vertices"), {"options", &type_table, .table = &pin_options}},
     "Anchor",
     .run = pin},
    {"attach",
     "Pins vertices to a collider or rigid body where they now are. To a strand, each is tied at the nearest "
     "place, and "
     "an anchor is returned for each.",
     {VERTICES("vertices"),
      {"body", &type_object, .class = &body_class, .required = true},
      {"options", &type_table, .table = &pin_options}},
     "Anchor",
     .run = attach},
    {"side",
     "The vertices along a side of a panel, in order, or along several sides in a row.",
     {{"panel", &type_integer, COUNTING, .required = true},
      {"side", &type_integer, COUNTING, .required = true},
      {"last_side", &type_integer, COUNTING, .fallback = "`side`"}},
     "integer[]",
     .run = side},
    {"sew",
     "Draws two rows of vertices together and keeps them so. They pair off in order, from whichever end "
     "makes the "
     "stitches shorter; the longer row is gathered. A seam bends freely.",
     {VERTICES("a"), VERTICES("b"), {"options", &type_table, .table = &sew_options}},
     .run = sew},
    {"cut",
     "Cuts every layer along the edges nearest to a line, with a `tear` event whose cause is `cut`. Nothing "
     "happens if "
     "it misses.",
     {POINT("from"),
      POINT("to"),
      {"direction", &type_direction, "In which the blade goes through.",
       .fallback = "the cloth's normal there"}},
     .run = cut},
    {"tear_when",
     "Lets it tear. A function is asked about each Patch after each frame; a tear starts at the most "
     "stretched of those "
     "for which it returns true and runs on through the others, with the cause `rule`.",
     {{"rule", &type_rule, .table = &limit_options, .required = true}},
     .run = tear_when},
    {0}};

const Binding cloth_binding = {120,
                               "Cloth",
                               "`vertices` is one index, a list of them, or a `function(position, index)` "
                               "that is true for those wanted. Vertices "
                               "keep their indices; a tear adds new ones at the end. See [Cloth](cloth.md).",
                               {{&scene_class, constructors}, {&cloth_class, methods}},
                               {&fabric_options, &panel_options, &limit_options, &patch_record},
                               (const luaL_Reg[]){{"patch", native_patch}, {"tear_cloth", native_tear}, {0}}};
