#include "script/strand_options.h"
#include "solvers/cloth/cloth.h"

static const Class strand_class = {"Strand", "strand", "a strand", BODY_CLASS(particle_body_class)};

static int create(Call *call) {
    FrayError error;
    return script_return_body(call, &strand_class, script_create_strand(call, &error), &error);
}

// The place that the first argument gives.
static double place(const Call *call) { return call->arguments[0].number; }

static FraySegment segment(const Call *call) {
    FraySegment found = {.frame = QUAT_IDENTITY};
    fray_strand_segment(call->body, fray_strand_segment_at(call->body, place(call)), &found);
    return found;
}

static int position(Call *call) {
    return script_return_vector(call, fray_strand_position(call->body, place(call)));
}
static int tension(Call *call) { return script_return_number(call, segment(call).tension); }
static int strain(Call *call) { return script_return_number(call, segment(call).strain); }
static int radius(Call *call) { return script_return_number(call, segment(call).radius); }
static int torque(Call *call) { return script_return_number(call, segment(call).torque); }
static int twist_rate(Call *call) { return script_return_number(call, segment(call).twist_rate); }
static int writhe(Call *call) { return script_return_number(call, fray_strand_writhe(call->body)); }
static int length(Call *call) { return script_return_number(call, fray_strand_length(call->body)); }
static int rest_length(Call *call) { return script_return_number(call, fray_strand_rest_length(call->body)); }
static int original_length(Call *call) {
    return script_return_number(call, fray_strand_original_length(call->body));
}
static int pieces(Call *call) { return script_return_number(call, fray_strand_pieces(call->body)); }

static int rotation(Call *call) {
    script_push_rotation(call->lua, segment(call).frame);
    return 1;
}

static int velocity(Call *call) {
    return script_return_vector(call, call->arguments[0].given ? fray_strand_velocity(call->body, place(call))
                                                               : fray_body_velocity(call->body));
}

static int load(Call *call) {
    if (call->arguments[0].given) return script_return_number(call, segment(call).load);
    double largest = 0;
    FraySegment each;
    for (int i = 0; i < fray_body_particle_count(call->body); i++)
        if (fray_strand_segment(call->body, i, &each)) largest = max_of(largest, each.load);
    return script_return_number(call, largest);
}

static int twist(Call *call) {
    double from = place(call), to = call->arguments[1].given ? call->arguments[1].number : 1;
    if (from > to) script_fail(call, "'from_u' (%g) must not lie beyond 'to_u' (%g)", from, to);
    return script_return_number(call, fray_strand_twist(call->body, from, to));
}

static int apply_force(Call *call) {
    fray_strand_apply_force(call->body, call->arguments[1].number, call->arguments[0].vector);
    return 0;
}

static int apply_impulse(Call *call) {
    if (call->arguments[1].given)
        fray_strand_apply_impulse(call->body, call->arguments[1].number, call->arguments[0].vector);
    else
        fray_body_apply_impulse(call->body, call->arguments[0].vector);
    return 0;
}

static int cut(Call *call) {
    FrayError error;
    if (!fray_strand_tear(call->body, place(call), FRAY_TEAR_CUT, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int anchor(Call *call, FrayBody *holder, bool hold_frame) {
    FrayError error;
    return script_return_anchor(call, fray_strand_anchor(call->body, place(call), holder, hold_frame, &error),
                                &error);
}

static int pin(Call *call) { return anchor(call, NULL, false); }
static int clamp(Call *call) { return anchor(call, NULL, true); }

static const Table attach_options = {
    .options = (const Option[]){
        {"swivel", &type_boolean, "Lets the strand turn there.", .fallback = "`false`"}, {0}}};

static int attach(Call *call) {
    bool swivel = *(const bool *)call->options;
    FrayBody *holder = script_live_body(call, call->arguments[1].object, "body");
    if (fray_body_type(holder) != FRAY_BODY_CLOTH) return anchor(call, holder, !swivel);
    FrayError error;
    int vertex = fray_cloth_nearest(holder, fray_strand_position(call->body, place(call)));
    return script_return_anchor(call, fray_cloth_tie(holder, vertex, call->body, place(call), true, &error),
                                &error);
}

static void limit_defaults(void *out) {
    *(FrayTearLimits *)out = (FrayTearLimits){INFINITY, INFINITY, INFINITY};
}

#define LIMIT(field, about)                                                                                  \
#field, &type_number, about, offsetof(FrayTearLimits, field), RANGE(1e-12, 1e18), .endless = true

static const Table limit_options = {
    (const Option[]){{LIMIT(tension, "In any segment."), .unit = "N"},
                     {LIMIT(twist, "Between neighbouring clamps, either way."), .unit = "rad"},
                     {LIMIT(strain, "Of any segment: 0.1 is 10% longer.")},
                     {0}},
    limit_defaults, "TearLimits", "Where two limits of a kind are given, the lower holds."};

static const Type type_rule = {"TearLimits|fun(segment: Segment): boolean?",
                               "{ tension, twist, strain } or a function", script_read_rule, NULL};

static int tear_when(Call *call) {
    if (!call->options_index) return script_add_rule(call);
    fray_strand_add_limits(call->body, *(const FrayTearLimits *)call->options);
    return 0;
}

typedef struct SegmentRecord {
    FraySegment segment;
    Vec3 position;
    double u, time;
} SegmentRecord;

#define AT(field) .offset = offsetof(SegmentRecord, field), .required = true

static const Table segment_record = {
    (const Option[]){
        {"u", &type_number, "The place of its middle.", AT(u)},
        {"position", &type_vector, "Of its middle.", AT(position), .unit = "m"},
        {"tension", &type_number, "As `strand:tension`.", AT(segment.tension), .unit = "N"},
        {"strain", &type_number, "As `strand:strain`.", AT(segment.strain)},
        {"twist_rate", &type_number, "As `strand:twist_rate`.", AT(segment.twist_rate), .unit = "rad/m"},
        {"torque", &type_number, "As `strand:torque`.", AT(segment.torque), .unit = "N m"},
        {"load", &type_number, "As `strand:load`.", AT(segment.load)},
        {"time", &type_number, "The scene's.", AT(time), .unit = "s"},
        {0}},
    .name = "Segment", .about = "What a tear rule gets."};

// native.segments(strand): a list of Segment tables, which is empty once the strand has been removed.
static int native_segments(lua_State *lua) {
    const BodyHandle *handle = lua_touserdata(lua, 1);
    const FrayBody *body = fray_world_body(handle->scene->world, handle->id);
    int particle_count = body ? fray_body_particle_count(body) : 0, count = 0;
    SegmentRecord record = {.time = fray_world_time(handle->scene->world)};
    lua_createtable(lua, particle_count, 0);
    for (int i = 0; i < particle_count; i++) {
        if (!fray_strand_segment(body, i, &record.segment)) continue;
        record.u = (record.segment.u_from + record.segment.u_to) / 2;
        record.position = v3_lerp(record.segment.from, record.segment.to, 0.5);
        script_push_record(lua, &segment_record, &record);
        lua_rawseti(lua, -2, ++count);
    }
    return 1;
}

// native.tear(strand, u): tears by rule, unless the strand has been removed.
static int native_tear(lua_State *lua) {
    const BodyHandle *handle = lua_touserdata(lua, 1);
    FrayBody *body = fray_world_body(handle->scene->world, handle->id);
    FrayError error;
    if (body && !fray_strand_tear(body, lua_tonumber(lua, 2), FRAY_TEAR_RULE, &error))
        script_fail(&(Call){.lua = lua, .title = "strand:tear_when"}, "%s", error.message);
    return 0;
}

// Sums such as 0.1 * 3 / 0.3 land just outside the range.
static bool read_place(const Slot *slot, void *out) {
    static const Option lenient = {RANGE(-1e-9, 1 + 1e-9)};
    if (!type_number.read(&(Slot){slot->call, &lenient, slot->name, slot->index}, out)) return false;
    *(double *)out = clamp_to(*(double *)out, 0, 1);
    return true;
}

static const Type type_place = {"number", "a fraction of the strand's length", read_place, NULL};

#define PLACE(name) name, &type_place, RANGE(0, 1)
#define U                                                                                                    \
    { PLACE("u"), .required = true }

static const Method constructors[] = {{"strand",
                                       "A rope, wire or rod.",
                                       {{"options", &type_table, .table = &strand_options, .required = true}},
                                       "Strand",
                                       .run = create},
                                      {0}};

static const Method methods[] = {
    {"position", "Where a place is.", {U}, "Vec", .run = position},
    {"velocity", "Of a place.", {{PLACE("u"), .fallback = "the centre of mass"}}, "Vec", .run = velocity},
    {"rotation",
     "The material's frame. Its z axis runs along the strand, and it rolls with twist.",
     {U},
     "Quat",
     .run = rotation},
    {"tension", "In N.", {U}, "number", .run = tension},
    {"strain", "The stretch, as a fraction of the rest length.", {U}, "number", .run = strain},
    {"radius", "As thinned by stretch, in m.", {U}, "number", .run = radius},
    {"torque", "The twisting moment, in N m.", {U}, "number", .run = torque},
    {"twist_rate", "In rad/m.", {U}, "number", .run = twist_rate},
    {"load",
     "How near it is to tearing by its nearest limit, from 0 to 1.",
     {{PLACE("u"), .fallback = "the largest"}},
     "number",
     .run = load},
    {"twist",
     "The twist between two places in radians, not wrapped, counted from the original rest shape.",
     {{PLACE("from_u"), .fallback = "0"}, {PLACE("to_u"), .fallback = "1"}},
     "number",
     .run = twist},
    {"writhe", "In turns. An open strand is taken to go on straight from both ends.", .returns = "number",
     .run = writhe},
    {"length", "Its present length, over all pieces.", .returns = "number", .run = length},
    {"rest_length", "Its length without tension, after any plastic stretch and reeling.", .returns = "number",
     .run = rest_length},
    {"original_length", "The rest length that it was made with.", .returns = "number",
     .run = original_length},
    {"pieces", "How many pieces it is in.", .returns = "integer", .run = pieces},
    {"apply_force",
     "Pulls a place during the next frame.",
     {{"force", &type_vector, NEWTONS, .required = true}, U},
     .run = apply_force},
    {"apply_impulse",
     "Strikes a place.",
     {{"impulse", &type_vector, NEWTON_SECONDS, .required = true},
      {PLACE("u"), .fallback = "every part alike"}},
     .run = apply_impulse},
    {"pin", "Holds a place where it is, free to turn.", {U}, "Anchor", .run = pin},
    {"clamp",
     "Holds a place and its frame, without shortening the free length.",
     {U},
     "Anchor",
     .run = clamp},
    {"attach",
     "Welds a place to a body where it now is. To cloth or another strand it is tied at the nearest point, "
     "and "
     "swivels.",
     {U,
      {"body", &type_object, .class = &body_class, .required = true},
      {"options", &type_table, .table = &attach_options}},
     "Anchor",
     .run = attach},
    {"cut",
     "Parts it, with a `tear` event whose cause is `cut`. Nothing happens at a free end.",
     {U},
     .run = cut},
    {"tear_when",
     "Adds to the material's own limits. A function is asked about each Segment after each frame; of those "
     "for "
     "which it returns true, the most loaded tears, with the cause `rule`.",
     {{"rule", &type_rule, .table = &limit_options, .required = true}},
     .run = tear_when},
    {0}};

const Binding strand_binding = {
    100,
    "Strands",
    "A place `u` is a fraction of the original rest length, from 0 to 1, so it survives a tear and a change "
    "of "
    "resolution. A Profile is a number, a list of numbers spaced evenly from u = 0 to 1 and interpolated, or "
    "a "
    "`function(u)`; it is sampled once, at the middle of each segment.",
    {{&scene_class, constructors}, {&strand_class, methods}},
    {&limit_options, &segment_record, &material_options},
    (const luaL_Reg[]){{"segments", native_segments}, {"tear", native_tear}, {0}}};
