// What all bodies share. The scene's state maps each body's id to its handle.
#include "script/handles.h"

#include "world/backend.h"
#include <string.h>

static void push_key(lua_State *lua, FrayBodyId id) { lua_pushlstring(lua, (const char *)&id, sizeof id); }

static void push_state_field(lua_State *lua, int owner, const char *name) {
    lua_getfenv(lua, owner);
    lua_getfield(lua, -1, name);
    lua_remove(lua, -2);
}

void script_push_body(lua_State *lua, int owner, FrayBodyId id) {
    push_state_field(lua, owner, "handles");
    push_key(lua, id);
    lua_rawget(lua, -2);
    lua_remove(lua, -2);
}

void script_forget_removed(lua_State *lua, int owner) {
    push_state_field(lua, owner, "handles");
    push_state_field(lua, owner, "removed");
    for (int i = (int)lua_objlen(lua, -1); i > 0; i--) {
        lua_rawgeti(lua, -1, i);
        lua_pushnil(lua);
        lua_rawset(lua, -4);
        lua_pushnil(lua);
        lua_rawseti(lua, -2, i);
    }
    lua_pop(lua, 2);
}

void script_begin_body(Call *call, FrayBodyDef *def) {
    def->look.painted = script_given(call, "color");
    if (def->name[0]) return;
    const char *place = script_push_place(call->lua, call->method->name), *slash = strrchr(place, '/');
    script_copy_text(def->name, sizeof def->name, slash ? slash + 1 : place);
}

int script_return_body(Call *call, const Class *class, FrayBody *body, const FrayError *error) {
    script_print_warnings();
    if (!body) script_fail(call, "%s", error->message);
    FrayError refusal;
    if (!fray_backend_place(body, &refusal)) {
        fray_body_remove(body);
        script_fail(call, "%s", refusal.message);
    }
    lua_State *lua = call->lua;
    BodyHandle *handle = script_new_object(lua, class, sizeof *handle);
    handle->scene = call->scene;
    handle->id = fray_body_id(body);
    script_copy_text(handle->name, sizeof handle->name, fray_body_name(body));
    lua_getfenv(lua, 1);
    lua_setfenv(lua, -2);
    script_note_handle(lua);
    push_state_field(lua, 1, "handles");
    push_key(lua, handle->id);
    lua_pushvalue(lua, -3);
    lua_rawset(lua, -3);
    lua_pop(lua, 1);
    return 1;
}

FrayBody *script_live_body(const Call *call, const BodyHandle *handle, const char *name) {
    if (handle->scene != call->scene)
        script_fail(call, "'%s' (%s) belongs to another scene", name, handle->name);
    FrayBody *body = fray_world_body(handle->scene->world, handle->id);
    if (!body) script_fail(call, "'%s' (%s) has been removed", name, handle->name);
    return body;
}

void script_resolve_body(Call *call) {
    const BodyHandle *handle = call->self;
    script_enter_scene(call, handle->scene);
    call->body = fray_world_body(handle->scene->world, handle->id);
    if (!call->body && !call->method->anytime)
        script_fail(call, "this body (%s) has been removed", handle->name);
}

bool script_read_rule(const Slot *slot, void *out) {
    return lua_isfunction(slot->call->lua, slot->index) || type_table.read(slot, out);
}

int script_add_rule(Call *call) {
    script_push_internal(call->lua, "tearing.add_rule");
    lua_pushvalue(call->lua, 1);
    lua_pushvalue(call->lua, 2);
    lua_call(call->lua, 2, 0);
    return 0;
}

static int show(lua_State *lua) {
    lua_pushfstring(lua, "%s %s", script_class_of(lua, 1)->variable,
                    ((const BodyHandle *)lua_touserdata(lua, 1))->name);
    return 1;
}

const luaL_Reg script_body_metamethods[] = {{"__tostring", show}, {0}};
const Class body_class = {"Body", "body", .noun = "a body"};
const Class particle_body_class = {"ParticleBody", "body", "a body made of particles", .base = &body_class};

#define COLOR "color", &type_color, "In sRGB.", .offset = offsetof(FrayLook, color)
#define ROUGHNESS "roughness", &type_number, "0 is polished.", offsetof(FrayLook, roughness), RANGE(0, 1)
#define METALLIC "metallic", &type_number, "1 is bare metal.", offsetof(FrayLook, metallic), RANGE(0, 1)
#define GLOW "glow", &type_number, "Light of its own.", offsetof(FrayLook, glow), RANGE(0, 100)
#define PATTERN                                                                                              \
    "pattern", &type_choice,                                                                                 \
        "`auto` is a grid on planes, a lay on strands, and otherwise plain. The last three are for cloth.",  \
        offsetof(FrayLook, pattern), .choices = fray_pattern_names
#define VISIBLE                                                                                              \
    "visible", &type_boolean, "An invisible body still collides.", .offset = offsetof(FrayLook, visible)

static bool read_other_color(const Slot *slot, void *out) { return type_color.read(slot, out); }

static void push_other_color(lua_State *lua, const Option *option, const void *value) {
    if (((const Vec3 *)value)->x < 0)
        lua_pushnil(lua);
    else
        type_color.push(lua, option, value);
}

static const Type type_other_color = {"Color", "a colour: \"#rrggbb\" or {r, g, b} from 0 to 1",
                                      read_other_color, push_other_color};

const Table look_options = {
    (const Option[]){{COLOR},
                     {ROUGHNESS},
                     {METALLIC},
                     {GLOW},
                     {PATTERN},
                     {VISIBLE},
                     {"back_color", &type_other_color, "Of a cloth's back, which is then plain.",
                      offsetof(FrayLook, back_color), .fallback = "as the front"},
                     {"pattern_color", &type_other_color, "Of a cloth's pattern.",
                      offsetof(FrayLook, pattern_color), .fallback = "one that stands out"},
                     {"pattern_size", &type_number,
                      "The scale of a cloth's pattern; 0 is a seventh of the cloth.",
                      offsetof(FrayLook, pattern_size), .unit = "m", RANGE(0, 1e6)},
                     {0}},
    .name = "Look",
    .about = "How a body is drawn. It never changes the simulation. Without a `color`, rigid bodies take six "
             "in turn, a strand has its material's or is red, and a collider is grey."};

static bool read_name(const Slot *slot, void *out) {
    const char *name = NULL;
    if (!type_string.read(slot, (void *)&name)) return false;
    size_t room = sizeof(((FrayBodyDef *)0)->name);
    if (strlen(name) >= room)
        script_fail(slot->call, "'%s' must be shorter than %zu bytes", slot->name, room);
    script_copy_text(out, room, name);
    return true;
}

static const Type type_name = {"string", "a string", read_name, NULL};

static void body_defaults(void *out) { *(FrayBodyDef *)out = fray_body_def(); }

#define AT(field) .offset = offsetof(FrayBodyDef, field)

const Table body_options = {
    (const Option[]){
        {"name", &type_name, "For messages.", AT(name), .fallback = "the file and line that made it"},
        {"velocity", &type_vector, "At the start.", AT(velocity), METRES_A_SECOND},
        {"collide", &type_boolean, "False: it touches nothing, and rays miss it.", AT(collide)},
        {"group", &type_integer, "Bodies that share a group above 0 don't touch each other.", AT(group),
         RANGE(0, 1e9)},
        {"backend", &type_choice, "Where it runs; `auto` leaves that to the scene. See [GL compute](gl.md).",
         AT(backend), .choices = fray_backend_names},
        GROUP(look_options, offsetof(FrayBodyDef, look)),
        {0}},
    body_defaults, "BodyOptions", "What every constructor of a body takes."};

static int center(Call *call) { return script_return_vector(call, fray_body_center(call->body)); }
static int velocity(Call *call) { return script_return_vector(call, fray_body_velocity(call->body)); }
static int mass(Call *call) { return script_return_number(call, fray_body_mass(call->body)); }
static int energy(Call *call) { return script_return_number(call, fray_body_energy(call->body)); }
static int angular_momentum(Call *call) {
    return script_return_vector(call, fray_body_angular_momentum(call->body));
}
static int count(Call *call) { return script_return_number(call, fray_body_particle_count(call->body)); }

static int bounds(Call *call) {
    Bounds box = fray_body_bounds(call->body);
    script_push_vector(call->lua, box.min);
    script_push_vector(call->lua, box.max);
    return 2;
}

static int apply_impulse(Call *call) {
    fray_body_apply_impulse(call->body, call->arguments[0].vector);
    return 0;
}

static int get_name(Call *call) {
    lua_pushstring(call->lua, ((const BodyHandle *)call->self)->name);
    return 1;
}

static int get_type(Call *call) {
    lua_pushstring(call->lua, call->class->variable);
    return 1;
}

static int get_backend(Call *call) {
    lua_pushstring(call->lua, fray_backend_names[fray_body_backend(call->body)]);
    return 1;
}

static int removed(Call *call) {
    lua_pushboolean(call->lua, !call->body);
    return 1;
}

static int remove_body(Call *call) {
    push_state_field(call->lua, 1, "removed");
    push_key(call->lua, fray_body_id(call->body));
    lua_rawseti(call->lua, -2, (int)lua_objlen(call->lua, -2) + 1);
    fray_body_remove(call->body);
    return 0;
}

static int look(Call *call) {
    script_push_record(call->lua, &look_options, fray_body_look(call->body));
    return 1;
}

static void prefill_look(Call *call) {
    script_resolve_body(call);
    *(FrayLook *)call->options = *fray_body_look(call->body);
}

static int set_look(Call *call) {
    FrayLook *look = fray_body_look(call->body), *wanted = call->options;
    wanted->painted |= v3_distance(look->color, wanted->color) > 0;
    *look = *wanted;
    return 0;
}

// Sets the field of the look that the one argument's option describes.
static int set_look_field(Call *call) {
    const Option *option = call->method->arguments;
    size_t size = option->type == &type_color    ? sizeof(Vec3)
                  : option->type == &type_number ? sizeof(double)
                  : option->type == &type_choice ? sizeof(int)
                                                 : sizeof(bool);
    memcpy((char *)fray_body_look(call->body) + option->offset, call->arguments, size);
    fray_body_look(call->body)->painted |= option->type == &type_color;
    return 0;
}

static int list_particles(const Call *call, bool velocities) {
    int particle_count = fray_body_particle_count(call->body);
    lua_createtable(call->lua, particle_count, 0);
    for (int i = 0; i < particle_count; i++) {
        Vec3 position, motion;
        fray_body_particle(call->body, i, &position, &motion);
        script_push_vector(call->lua, velocities ? motion : position);
        lua_rawseti(call->lua, -2, i + 1);
    }
    return 1;
}

static int positions(Call *call) { return list_particles(call, false); }
static int velocities(Call *call) { return list_particles(call, true); }

#define SETTER(name, option)                                                                                 \
    { name, "Changes that part of its look.", {{option, .required = true}}, .run = set_look_field }

static const Method methods[] = {
    {"center", "Its centre of mass.", .returns = "Vec", .run = center},
    {"velocity", "The velocity of that centre.", .returns = "Vec", .run = velocity},
    {"mass", "In kg; 0 for a collider.", .returns = "number", .run = mass},
    {"bounds", "The least and greatest corners of a box around it.", .returns = "Vec, Vec", .run = bounds},
    {"energy", "Kinetic plus elastic, in joules.", .returns = "number", .run = energy},
    {"angular_momentum", "About the world's origin, in kg m²/s.", .returns = "Vec", .run = angular_momentum},
    {"apply_impulse",
     "Changes the velocity of every part alike. A collider ignores it.",
     {{"impulse", &type_vector, NEWTON_SECONDS, .required = true}},
     .run = apply_impulse},
    {"name", "Its `name`, or the file and line that made it.", .returns = "string", .run = get_name,
     .anytime = true},
    {"type", "The name of its constructor, such as `strand`.", .returns = "string", .run = get_type,
     .anytime = true},
    {"backend", "Where it now runs: `cpu` or `gl`.", .returns = "string", .run = get_backend},
    {"remove", "Takes it out of the scene, and releases the anchors on it.", .run = remove_body},
    {"removed", "Whether it has been removed.", .returns = "boolean", .run = removed, .anytime = true},
    {"look", "A copy of its look.", .returns = "Look", .run = look},
    {"set_look",
     "Changes the parts of its look that are given.",
     {{"look", &type_table, .table = &look_options, .required = true}},
     .run = set_look,
     .prefill = prefill_look},
    SETTER("set_color", COLOR),
    SETTER("set_roughness", ROUGHNESS),
    SETTER("set_metallic", METALLIC),
    SETTER("set_glow", GLOW),
    SETTER("set_pattern", PATTERN),
    SETTER("set_visible", VISIBLE),
    {0}};

static const Method particle_methods[] = {
    {"count", "For a body made of particles: how many.", .returns = "integer", .run = count},
    {"positions", "A new list of the particles' positions.", .returns = "Vec[]", .run = positions},
    {"velocities", "A new list of the particles' velocities.", .returns = "Vec[]", .run = velocities},
    {0}};

const Binding body_binding = {
    80,
    "Every body",
    "A body has one handle, so bodies compare with `==` and serve as table keys. Once it is removed, only "
    "`name`, `type` and `removed` still work. Two frictions combine by their geometric mean.",
    {{&body_class, methods}, {&particle_body_class, particle_methods}},
    .tables = {&body_options, &look_options}};
