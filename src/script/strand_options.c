#include "script/strand_options.h"

#include <string.h>

enum { MAX_BASES = 32 };

// A profile that the script gave as a list or as a function.
typedef struct Curve {
    Slot slot;
    const double *values; // NULL for a function
    int count;
} Curve;

typedef struct StrandOptions {
    FrayStrandDef def;
    Vec3 ends[2];
    PointList points, rest;
    int base_depth;
    int failure; // the stack index of the first error that a profile's function raised, or 0
} StrandOptions;

_Static_assert(sizeof(StrandOptions) <= MAX_OPTION_BYTES, "the options must fit a call's room");

static void defaults(void *out) { ((StrandOptions *)out)->def = fray_strand_def(); }

// Reads one value of a profile, which is on top of the stack.
static double read_sample(const Slot *profile, const char *name_format, double where) {
    lua_State *lua = profile->call->lua;
    Option option = *profile->option;
    option.type = &type_number;
    Slot slot = {profile->call, &option, NULL, lua_gettop(lua)};
    double value = 0;
    if (!type_number.read(&slot, &value)) {
        slot.name = lua_pushfstring(lua, name_format, profile->name, where);
        script_reject(&slot);
    }
    return value;
}

// Takes a curve, its function and u.
static int sample_function(lua_State *lua) {
    const Curve *curve = lua_touserdata(lua, 1);
    script_push_internal(lua, "place.invoke");
    lua_pushvalue(lua, 2);
    lua_pushvalue(lua, 3);
    lua_call(lua, 2, 1);
    lua_pushnumber(lua, read_sample(&curve->slot, "%s(%f)", round(lua_tonumber(lua, 3) * 1e4) / 1e4));
    return 1;
}

// The core calls this, so no error may unwind through it. NaN makes the core give up.
static double curve_at(void *context, double u) {
    const Curve *curve = context;
    if (curve->values) {
        double place = clamp_to(u, 0, 1) * (curve->count - 1);
        int low = (int)place, high = min_int(low + 1, curve->count - 1);
        return curve->values[low] + (curve->values[high] - curve->values[low]) * (place - low);
    }
    lua_State *lua = curve->slot.call->lua;
    StrandOptions *options = curve->slot.call->options;
    if (options->failure) return NAN;
    lua_pushcfunction(lua, sample_function);
    lua_pushlightuserdata(lua, context);
    lua_pushvalue(lua, curve->slot.index);
    lua_pushnumber(lua, u);
    if (lua_pcall(lua, 3, 1, 0)) {
        options->failure = lua_gettop(lua);
        return NAN;
    }
    double value = lua_tonumber(lua, -1);
    lua_pop(lua, 1);
    return value;
}

static bool read_profile(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    FrayProfile *profile = out;
    size_t count = lua_istable(lua, slot->index) ? lua_objlen(lua, slot->index) : 0;
    if (count > FRAY_MAX_SEGMENTS + 1) return false;
    if (count == 0 && !lua_isfunction(lua, slot->index)) return type_number.read(slot, &profile->value);
    Curve *curve = lua_newuserdata(lua, sizeof *curve + count * sizeof(double));
    double *values = (double *)(curve + 1);
    *curve = (Curve){*slot, count ? values : NULL, (int)count};
    for (int i = 0; i < curve->count; i++) {
        lua_rawgeti(lua, slot->index, i + 1);
        values[i] = read_sample(slot, "%s[%f]", i + 1);
        lua_pop(lua, 1);
    }
    profile->at = curve_at;
    profile->context = curve;
    return true;
}

static void push_profile(lua_State *lua, const Option *option, const void *value) {
    type_number.push(lua, option, &((const FrayProfile *)value)->value);
}

static const Type type_profile = {"Profile", "a number, list or function of u, with values", read_profile,
                                  push_profile};

static bool read_rest(const Slot *slot, void *out) {
    lua_State *lua = slot->call->lua;
    StrandOptions *options = out;
    if (lua_type(lua, slot->index) != LUA_TSTRING) return type_points.read(slot, &options->rest);
    options->def.rest_straight = true;
    return strcmp(lua_tostring(lua, slot->index), "straight") == 0;
}

static const Type type_rest = {"\"straight\"|Vector[]", "\"straight\" or a list of points", read_rest, NULL};

static bool read_model(const Slot *slot, void *out) {
    static const char *const planned[] = {"pbd", "ftl", "springs"};
    lua_State *lua = slot->call->lua;
    for (int i = 0; i < COUNT_OF(planned) && lua_type(lua, slot->index) == LUA_TSTRING; i++)
        if (strcmp(lua_tostring(lua, slot->index), planned[i]) == 0)
            script_fail(slot->call,
                        "the model '%s' is not available in Fray " FRAY_VERSION "; use \"rod\" or \"csm\"",
                        planned[i]);
    return type_choice.read(slot, out);
}

static const Type type_model = {"string", "one of", read_model, NULL};

// `base` comes first among a material's keys, so the others are read over it.
static bool read_material(const Slot *slot, void *out) {
    StrandOptions *options = out;
    if (++options->base_depth > MAX_BASES)
        script_fail(slot->call, "the material's chain of 'base' goes round in a circle");
    return script_read_named(slot, "entry.materials", "material", &material_options, options);
}

static const Type type_material = {"string|Material", "a material's name or a table", read_material, NULL};

#define AT(field) .offset = offsetof(StrandOptions, field)
#define MATERIAL(field, text) #field, &type_number, text, AT(def.material.field)
#define LIMIT .unit = "Pa", RANGE(1e-6, 1e18), .endless = true

const Table material_options = {
    (const Option[]){
        {"base", &type_material, "The material that this one extends.", .fallback = "the defaults here"},
        {MATERIAL(density, "Over the full cross-section, as all of these are."), .unit = "kg/m³",
         RANGE(1e-6, 1e9)},
        {MATERIAL(young, "Young's modulus."), .unit = "Pa", RANGE(1e-3, 1e16)},
        {MATERIAL(shear, "The modulus that resists twist; 0 takes `young` / 2.6."), .unit = "Pa",
         RANGE(0, 1e16)},
        {MATERIAL(bend_scale, "Times the bending stiffness of a solid rod."), RANGE(0, 1e9)},
        {MATERIAL(friction, "Coulomb's coefficient."), FRICTION},
        {MATERIAL(damping, "The damping ratio of a 10 Hz vibration."), RANGE(0, 1e4)},
        {MATERIAL(yield_stress, "Beyond it, stretch is partly permanent."), LIMIT},
        {MATERIAL(plastic_modulus, "The slope past yield, below `young`. Twist keeps the ratio."),
         .unit = "Pa", RANGE(0, 1e16), .fallback = "`young` / 10"},
        {MATERIAL(rupture_stress, "It tears at this tension over its original cross-section."), LIMIT},
        {MATERIAL(yield_shear, "At the surface. Beyond it, twist is partly permanent."), LIMIT},
        {MATERIAL(rupture_shear, "At the surface. It tears there by twist."), LIMIT},
        GROUP(look_options, offsetof(StrandOptions, def.body.look)),
        {0}},
    defaults, "Material",
    "A strand's material. Without limits it never yields or tears. A look given to the strand itself wins."};

static const char *const models[] = {[FRAY_STRAND_ROD] = "rod", [FRAY_STRAND_CSM] = "csm", NULL};

// The material comes before the keys that override parts of it.
const Table strand_options = {
    (const Option[]){
        {"from", &type_vector, "With `to`: where u = 0 starts.", AT(ends[0]), METRES, .fallback = "none"},
        {"to", &type_vector, "With `from`: where u = 1 starts.", AT(ends[1]), METRES, .fallback = "none"},
        {"points", &type_points, "Instead of `from` and `to`: the starting shape.", AT(points), METRES},
        {"rest", &type_rest, "The unstressed shape.", METRES, .fallback = "the starting shape"},
        {"length", &type_number, "The rest length. Between two points, a longer strand starts sagging.",
         AT(def.length), SIZE_IN_METRES, .fallback = "the shape's"},
        {"segments", &type_integer, "How finely it is divided.", AT(def.segment_count),
         RANGE(1, FRAY_MAX_SEGMENTS), .fallback = "32 on a line, or as the points are"},
        {"twist", &type_number, "Spread along it at the start.", AT(def.twist), .unit = "rad", WITHIN(1e6)},
        {"closed", &type_boolean, "Joins its ends into a ring.", AT(def.closed)},
        {"self_collision", &type_boolean, "Whether it touches itself.", AT(def.self_collision)},
        {"model", &type_model, "An elastic rod, or chain shape matching.", AT(def.model), .choices = models,
         .fallback = "`\"rod\"`"},
        {"material", &type_material, "What it is made of.", .fallback = "`\"rope\"`, which never tears"},
        {"friction", &type_number, "Coulomb's coefficient.", AT(def.material.friction), FRICTION,
         .fallback = "the material's"},
        {"radius", &type_profile, "At rest.", AT(def.radius), .unit = "m", RANGE(1e-7, 1e3)},
        {"stiffness", &type_profile, "Times the material's moduli.", AT(def.stiffness), RANGE(1e-9, 1e9)},
        {"strength", &type_profile, "Times its yield and rupture stresses.", AT(def.strength),
         RANGE(1e-9, 1e9)},
        {"half_width", &type_profile, "csm: particles on each side of a region's centre.", AT(def.half_width),
         RANGE(1, FRAY_MAX_HALF_WIDTH)},
        {"twist_half_width", &type_profile, "csm: the same for the regions that spread twist.",
         AT(def.twist_half_width), RANGE(1, FRAY_MAX_HALF_WIDTH)},
        GROUP(body_options, offsetof(StrandOptions, def.body)),
        {0}},
    .defaults = defaults};

FrayBody *script_create_strand(Call *call, FrayError *error) {
    StrandOptions *options = call->options;
    FrayStrandDef *def = &options->def;
    bool from = script_given(call, "from"), to = script_given(call, "to");
    if (options->points.count && (from || to))
        script_fail(call, "give 'from' and 'to', or 'points', not both");
    if (!options->points.count && !(from && to))
        script_fail(call, "'%s' is missing; give 'from' and 'to', or 'points'", from ? "to" : "from");
    if (!script_given(call, "material")) {
        static const Option material = {"material", &type_material, .required = true};
        lua_pushliteral(call->lua, "rope");
        script_read(&(Slot){call, &material, material.name, lua_gettop(call->lua)}, options);
    }
    def->points = from ? options->ends : options->points.items;
    def->point_count = from ? 2 : options->points.count;
    def->rest_points = options->rest.items;
    def->rest_point_count = options->rest.count;

    script_begin_body(call, &def->body);
    call->scene->building = true;
    FrayBody *body = fray_strand_create(call->scene->world, def, error);
    call->scene->building = false;
    if (!options->failure) return body;
    if (body) fray_body_remove(body);
    lua_settop(call->lua, options->failure);
    lua_error(call->lua);
    return NULL;
}
