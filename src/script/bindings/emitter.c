// The emitters and force fields of free particles.
#include "script/particle_handles.h"

static int id_of(const Call *call) { return ((const ItemHandle *)call->self)->id; }

static void resolve_body(Call *call) {
    const ItemHandle *handle = call->self;
    script_enter_scene(call, handle->scene);
    call->body = fray_world_body(handle->scene->world, handle->body);
    if (call->body && fray_body_type(call->body) != FRAY_BODY_PARTICLES) call->body = NULL;
}

static void resolve_emitter(Call *call) {
    resolve_body(call);
    if (!call->body || !fray_particles_emitter(call->body, id_of(call)))
        script_fail(call, "this emitter, or its body, has been removed");
}

static void resolve_field(Call *call) {
    resolve_body(call);
    if (!call->body || !fray_particles_field(call->body, id_of(call)))
        script_fail(call, "this field, or its body, has been removed");
}

const Class emitter_class = {"Emitter", "emitter", "an emitter", .resolve = resolve_emitter};
const Class field_class = {"Field", "field", "a force field", .resolve = resolve_field};

static int return_handle(Call *call, const Class *class, int id, const FrayError *error) {
    if (!id) script_fail(call, "%s", error->message);
    script_push_item(call->lua, 1, class, (ItemHandle){call->scene, fray_body_id(call->body), id});
    return 1;
}

#define AT(field) .offset = offsetof(FrayEmitter, field)

static const Table emitter_options = {
    (const Option[]){
        {"rate", &type_number, "Particles a second.", AT(rate), .unit = "1/s", RANGE(0, 1e9)},
        {"fill", &type_shape, "They appear throughout this, about `position`.", AT(shape),
         .fallback = "a point"},
        {"rotation", &type_rotation, "Of `fill`.", AT(rotation), .fallback = "none"},
        {"spread", &type_number, "Half the angle of the cone about `velocity` that they leave in.",
         AT(spread), .unit = "rad", RANGE(0, M_PI)},
        {"speed_spread", &type_number, "Speeds differ by this fraction, either way.", AT(speed_spread),
         RANGE(0, 1)},
        {"lifetime_spread", &type_number, "The same for lifetimes.", AT(lifetime_spread), RANGE(0, 1)},
        {"other_color", &type_color, "Colours are drawn between `color` and this.", AT(other_color),
         .fallback = "none"},
        GROUP(particle_options, offsetof(FrayEmitter, particle)),
        {0}},
    .name = "EmitterOptions", .about = "A source of particles. It takes a Particle's keys too."};

static FrayEmitter *checked_emitter(const Call *call) {
    FrayEmitter *emitter = call->options;
    emitter->fills |= script_given(call, "fill");
    if (script_given(call, "fill")) script_check_fill(call, &emitter->shape);
    // Looking for the key may have run a metamethod that removed things.
    call->class->resolve((Call *)call);
    return emitter;
}

static void prefill_new_emitter(Call *call) {
    script_resolve_body(call);
    *(FrayEmitter *)call->options = fray_emitter_def(call->body);
}

static void prefill_emitter(Call *call) {
    resolve_emitter(call);
    *(FrayEmitter *)call->options = *fray_particles_emitter(call->body, id_of(call));
}

static int add_emitter(Call *call) {
    const FrayEmitter *emitter = checked_emitter(call);
    FrayError error;
    return return_handle(call, &emitter_class, fray_particles_add_emitter(call->body, emitter, &error),
                         &error);
}

static int set_emitter(Call *call) {
    bool refilled = script_given(call, "fill");
    FrayEmitter *emitter = checked_emitter(call);
    if (!refilled) emitter->shape = fray_particles_emitter(call->body, id_of(call))->shape;
    fray_particles_set_emitter(call->body, id_of(call), emitter);
    return 0;
}

static int burst(Call *call) {
    FrayError error;
    if (!fray_particles_burst(call->body, fray_particles_emitter(call->body, id_of(call)),
                              call->arguments[0].integer, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int remove_emitter(Call *call) {
    fray_particles_remove_emitter(call->body, id_of(call));
    return 0;
}

static void field_defaults(void *out) {
    *(FrayForceField *)out = (FrayForceField){.axis = {0, 1, 0}, .core = 0.01};
}

#undef AT
#define AT(field) .offset = offsetof(FrayForceField, field)

static const Table field_options = {
    (const Option[]){
        {"type", &type_choice,
         "An attractor's acceleration is `strength` / r², towards the centre. A vortex's is `strength` / r, "
         "right-handed about the axis.",
         AT(kind), .choices = (const char *const[]){"attractor", "vortex", NULL}},
        {"strength", &type_number, "In m³/s² or m²/s². It may be negative.", AT(strength), WITHIN(1e21),
         .fallback = "none; a new field needs it"},
        {"center", &type_vector, "Where it is.", AT(center), METRES},
        {"axis", &type_direction, "Of a vortex.", AT(axis)},
        {"core", &type_number, "Within about this distance the field fades to nothing.", AT(core),
         .unit = "m", RANGE(0, 1e6)},
        {0}},
    field_defaults, "FieldOptions", "A built-in force field."};

static bool read_field(const Slot *slot, void *out) {
    if (lua_isfunction(slot->call->lua, slot->index))
        ((FrayForceField *)out)->kind = FRAY_FIELD_CUSTOM;
    else if (lua_istable(slot->call->lua, slot->index))
        script_read_table(slot, &field_options, out);
    else
        return false;
    return true;
}

static const Type type_field = {"FieldOptions|fun(particles: FieldArrays, time: number)",
                                "a function, or a table such as { type = \"attractor\", strength = 1 }",
                                read_field, NULL};

#define ARRAY_KEY(name, about)                                                                               \
    { name, &type_any_table, about, .required = true }

static const Table arrays_record = {
    (const Option[]){{"count", &type_integer, "How many particles there are.", .required = true},
                     ARRAY_KEY("x", "Where each will be halfway through the frame, at its present velocity."),
                     ARRAY_KEY("y", "The same."),
                     ARRAY_KEY("z", "The same."),
                     ARRAY_KEY("vx", "Velocities."),
                     ARRAY_KEY("vy", "The same."),
                     ARRAY_KEY("vz", "The same."),
                     ARRAY_KEY("mass", "In kg."),
                     ARRAY_KEY("age", "In s."),
                     ARRAY_KEY("fx", "Forces in N, to be added to. Only these three can be written."),
                     ARRAY_KEY("fy", "The same."),
                     ARRAY_KEY("fz", "The same."),
                     {0}},
    .name = "FieldArrays",
    .about = "What a field's function gets: arrays from 1 to `count`, valid during the call."};

// Keeps the value at a stack index as the function of a field.
static void keep_function(const Call *call, int id, int index) {
    script_push_internal(call->lua, "callbacks.keep");
    lua_pushvalue(call->lua, 1);
    lua_pushfstring(call->lua, "%d:%d", (int)fray_body_id(call->body).index, id);
    lua_pushvalue(call->lua, index);
    lua_call(call->lua, 3, 0);
}

static int add_field(Call *call) {
    const FrayForceField *field = call->options;
    if (field->kind != FRAY_FIELD_CUSTOM && !script_given(call, "strength"))
        script_fail(call, "'strength' is missing");
    script_resolve_body(call);
    FrayError error;
    int id = fray_particles_add_field(call->body, field, &error);
    if (id && field->kind == FRAY_FIELD_CUSTOM) keep_function(call, id, 2);
    return return_handle(call, &field_class, id, &error);
}

static void prefill_field(Call *call) {
    resolve_field(call);
    *(FrayForceField *)call->options = *fray_particles_field(call->body, id_of(call));
    if (((const FrayForceField *)call->options)->kind == FRAY_FIELD_CUSTOM)
        script_fail(call, "this field is a function, and has no options");
}

static int set_field(Call *call) {
    *fray_particles_field(call->body, id_of(call)) = *(const FrayForceField *)call->options;
    return 0;
}

// Its function stays, because a rewind may bring the field back.
static int remove_field(Call *call) {
    fray_particles_remove_field(call->body, id_of(call));
    return 0;
}

static const Method constructors[] = {
    {"emitter",
     "Adds a source of particles.",
     {{"options", &type_table, .table = &emitter_options, .required = true}},
     "Emitter",
     .run = add_emitter,
     .prefill = prefill_new_emitter},
    {"field",
     "Adds a force field: a built-in one, or a function that is called once a frame with all the particles.",
     {{"field", &type_field, .table = &field_options, .required = true}},
     "Field",
     .run = add_field},
    {0}};

static const Method emitter_methods[] = {
    {"set",
     "Changes the keys that are given. It travels to a new `position` during the next frame.",
     {{"options", &type_table, .table = &emitter_options, .required = true}},
     .run = set_emitter,
     .prefill = prefill_emitter},
    {"burst",
     "Adds so many particles at once.",
     {{"count", &type_integer, RANGE(0, FRAY_MAX_PARTICLES), .required = true}},
     .run = burst},
    {"remove", "Ends it. Its particles stay.", .run = remove_emitter},
    {0}};

static const Method field_methods[] = {{"set",
                                        "Changes the keys of a built-in field that are given.",
                                        {{"options", &type_table, .table = &field_options, .required = true}},
                                        .run = set_field,
                                        .prefill = prefill_field},
                                       {"remove", "Ends it.", .run = remove_field},
                                       {0}};

const Binding emitter_binding = {
    131,
    "Emitters and force fields",
    "A field's function can't use the scene's bodies: read what it needs in a `step` callback.",
    {{&particles_class, constructors}, {&emitter_class, emitter_methods}, {&field_class, field_methods}},
    .tables = {&emitter_options, &field_options, &arrays_record},
    script_item_natives};
