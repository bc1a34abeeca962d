#include "script/particle_handles.h"

const Class particles_class = {"Particles", "particles", "a body of free particles",
                               BODY_CLASS(particle_body_class)};

int script_particle_index(const Call *call, const FrayBody *body, const char *name, int index) {
    int count = fray_body_particle_count(body);
    if (count == 0)
        script_fail(call, "'%s' is %d, but %s has no particles", name, index, fray_body_name(body));
    if (index < 1 || index > count)
        script_fail(call, "'%s' must be from 1 to %d, the number of particles, not %d", name, count, index);
    return index - 1;
}

void script_check_fill(const Call *call, const FrayShape *fill) {
    if (fill->kind == FRAY_SHAPE_PLANE || !(fray_shape_volume(fill) > 0))
        script_fail(call, "'fill' must have a volume, which a plane or an open mesh hasn't");
}

#define MASS .unit = "kg", RANGE(1e-20, 1e20)
#define LIFETIME .unit = "s", RANGE(1e-6, 1e9), .endless = true
#define AT(field) .offset = offsetof(FrayParticle, field)

const Table particle_options = {
    (const Option[]){
        {"position", &type_vector, "Where it is.", AT(position), METRES},
        {"velocity", &type_vector, "How it moves.", AT(velocity), METRES_A_SECOND, .fallback = "the body's"},
        {"mass", &type_number, "Its mass.", AT(mass), MASS, .fallback = "the body's"},
        {"radius", &type_number, "For contact, air and drawing.", AT(radius), SIZE_IN_METRES,
         .fallback = "the body's"},
        {"color", &type_color, "In sRGB.", AT(color), .fallback = "the body's"},
        {"lifetime", &type_number, "How long it has left.", AT(lifetime), LIFETIME, .fallback = "the body's"},
        {"pinned", &type_boolean, "Nothing acts on it: it keeps its velocity.", AT(pinned)},
        {0}},
    .name = "Particle", .about = "One free particle."};

typedef struct ParticlesOptions {
    FrayParticlesDef def;
    int positions; // on the stack
    int count;
    FrayShape fill;
    Pose pose;
} ParticlesOptions;

static void defaults(void *out) {
    *(ParticlesOptions *)out =
        (ParticlesOptions){.def = fray_particles_def(), .pose.rotation = QUAT_IDENTITY};
}

#undef AT
#define AT(field) .offset = offsetof(ParticlesOptions, field)
#define DRAG                                                                                                 \
    "drag", &type_number, "The force on each particle for a unit of its speed through the wind.",            \
        .unit = "N s/m", RANGE(0, 1e12)

static const Table particles_options = {
    (const Option[]){
        {"positions", &type_any_table, "A list of points, with a particle at each.", AT(positions),
         .fallback = "none"},
        {"count", &type_integer, "Instead: so many at `position`, or scattered through `fill`.", AT(count),
         RANGE(0, FRAY_MAX_PARTICLES)},
        {"fill", &type_shape, "For `count`.", AT(fill), .fallback = "none"},
        {"position", &type_vector, "For `count`. Without that, one particle is put here.", AT(pose.position),
         METRES},
        {"rotation", &type_rotation, "Of `fill`.", AT(pose.rotation), .fallback = "none"},
        {"mass", &type_number, "Of each particle that isn't given its own.", AT(def.mass), MASS},
        {"radius", &type_number, "The same.", AT(def.radius), SIZE_IN_METRES},
        {"lifetime", &type_number, "The same.", AT(def.lifetime), LIFETIME},
        {"integrator", &type_choice,
         "`symplectic` is symplectic Euler. Only `newmark` is stable at any stiffness.", AT(def.integrator),
         .choices = fray_integrator_names},
        {"substeps", &type_integer, "The integrator's steps in each of the scene's substeps.",
         AT(def.substeps), RANGE(1, 10000)},
        {DRAG, AT(def.drag)},
        {"friction", &type_number, "Coulomb's coefficient.", AT(def.friction), FRICTION},
        {"restitution", &type_number, "Of two, the larger counts.", AT(def.restitution), RANGE(0, 1)},
        GROUP(body_options, offsetof(ParticlesOptions, def.body)),
        {0}},
    .defaults = defaults};

// Leaves the points in a userdata on the stack.
static PointList read_positions(Call *call, int index) {
    static const Option point = {.type = &type_vector, METRES};
    lua_State *lua = call->lua;
    int count = (int)lua_objlen(lua, index), top = lua_gettop(lua) + 1;
    Vec3 *points = lua_newuserdata(lua, (size_t)count * sizeof *points);
    for (int i = 0; i < count; i++) {
        lua_rawgeti(lua, index, i + 1);
        Slot slot = {call, &point, "positions", top + 1};
        if (!type_vector.read(&slot, &points[i])) {
            slot.name = lua_pushfstring(lua, "positions[%d]", i + 1);
            script_reject(&slot);
        }
        lua_settop(lua, top);
    }
    return (PointList){points, count};
}

static bool populate(FrayBody *body, const ParticlesOptions *options, bool fills, PointList points,
                     FrayError *error) {
    FrayEmitter source = fray_emitter_def(body);
    source.fills = fills;
    source.shape = options->fill;
    source.rotation = options->pose.rotation;
    source.particle.position = options->pose.position;
    if (!fray_particles_burst(body, &source, options->count, error)) return false;
    for (int i = 0; i < points.count; i++) {
        source.particle.position = points.items[i];
        if (!fray_particles_add(body, &source.particle, error)) return false;
    }
    return true;
}

static int create(Call *call) {
    ParticlesOptions *options = call->options;
    bool counted = script_given(call, "count"), fills = script_given(call, "fill"),
         placed = script_given(call, "position");
    if (options->positions && (counted || fills || placed))
        script_fail(call, "give 'positions', or 'count' with 'fill' and 'position', not both");
    if (fills && !counted) script_fail(call, "'fill' needs a 'count' of particles to scatter through it");
    if (fills) script_check_fill(call, &options->fill);
    if (placed && !counted) options->count = 1;
    PointList points = options->positions ? read_positions(call, options->positions) : (PointList){0};
    script_enter_scene(call, call->scene);
    script_begin_body(call, &options->def.body);
    FrayError error;
    FrayBody *body = fray_particles_create(call->scene->world, &options->def, &error);
    if (body && !populate(body, options, fills, points, &error)) {
        fray_body_remove(body);
        body = NULL;
    }
    return script_return_body(call, &particles_class, body, &error);
}

static int index_at(const Call *call, int position) {
    return script_particle_index(call, call->body, call->method->arguments[position].name,
                                 call->arguments[position].integer);
}

static void prefill_new(Call *call) {
    script_resolve_body(call);
    *(FrayParticle *)call->options = fray_particles_default(call->body);
}

static void prefill_old(Call *call) {
    script_resolve_body(call);
    *(FrayParticle *)call->options = fray_particles_get(call->body, index_at(call, 0));
}

static int add(Call *call) {
    FrayError error;
    if (!fray_particles_add(call->body, call->options, &error)) script_fail(call, "%s", error.message);
    return script_return_number(call, fray_body_particle_count(call->body));
}

static int get(Call *call) {
    FrayParticle particle = fray_particles_get(call->body, index_at(call, 0));
    if (particle.color.x < 0) particle.color = fray_body_look(call->body)->color;
    script_push_record(call->lua, &particle_options, &particle);
    return 1;
}

static int set(Call *call) {
    fray_particles_set(call->body, index_at(call, 0), call->options);
    return 0;
}

static int position(Call *call) {
    return script_return_vector(call, fray_particles_get(call->body, index_at(call, 0)).position);
}

static int pin(Call *call) {
    FrayParticle particle = fray_particles_get(call->body, index_at(call, 0));
    particle.pinned = true;
    particle.velocity = v3(0, 0, 0);
    fray_particles_set(call->body, index_at(call, 0), &particle);
    return 0;
}

static int kick(Call *call) {
    Vec3 impulse = call->arguments[0].vector;
    if (!call->arguments[1].given) return fray_body_apply_impulse(call->body, impulse), 0;
    FrayParticle particle = fray_particles_get(call->body, index_at(call, 1));
    if (!particle.pinned) particle.velocity = v3_madd(particle.velocity, impulse, 1 / particle.mass);
    fray_particles_set(call->body, index_at(call, 1), &particle);
    return 0;
}

static int delete_particle(Call *call) {
    fray_particles_delete(call->body, index_at(call, 0));
    return 0;
}

static int set_drag(Call *call) {
    fray_particles_settings(call->body)->drag = call->arguments[0].number;
    return 0;
}

static void spring_defaults(void *out) { ((FraySpring *)out)->rest = NAN; }

#undef AT
#define AT(field) .offset = offsetof(FraySpring, field)

static const Table spring_options = {
    (const Option[]){
        {"stiffness", &type_number, "Its force for a unit of stretch.", AT(stiffness), .unit = "N/m",
         RANGE(0, 1e15), .required = true},
        {"damping", &type_number, "Along it.", AT(damping), .unit = "N s/m", RANGE(0, 1e15)},
        {"length", &type_number, "At rest.", AT(rest), .unit = "m", RANGE(0, 1e6), .fallback = "as it is"},
        {0}},
    .defaults = spring_defaults};

static const Table angular_options = {
    (const Option[]){
        {"stiffness", &type_number, "Its torque for a unit of angle.", AT(stiffness), .unit = "N m/rad",
         RANGE(0, 1e15), .required = true},
        {"damping", &type_number, "Of the angle.", AT(damping), .unit = "N m s/rad", RANGE(0, 1e15)},
        {"angle", &type_number, "At rest; π is straight.", AT(rest), .unit = "rad", RANGE(0, M_PI),
         .fallback = "as it is"},
        {0}},
    .defaults = spring_defaults};

static int add_spring(Call *call, int count) {
    FraySpring *spring = call->options;
    spring->count = count;
    for (int k = 0; k < count; k++) spring->particle[k] = index_at(call, k);
    FrayError error;
    if (!fray_particles_add_spring(call->body, *spring, &error)) script_fail(call, "%s", error.message);
    return 0;
}

static int spring(Call *call) { return add_spring(call, 2); }
static int angular_spring(Call *call) { return add_spring(call, 3); }

static const Method constructors[] = {{"particles",
                                       "Free particles. With no options it starts empty.",
                                       {{"options", &type_table, .table = &particles_options}},
                                       "Particles",
                                       .run = create},
                                      {0}};

static const Method methods[] = {
    {"add",
     "Adds a particle, and returns its index.",
     {{"particle", &type_table, .table = &particle_options, .required = true}},
     "integer",
     .run = add,
     .prefill = prefill_new},
    {"get", "A copy of one particle.", {PARTICLE_INDEX("index")}, "Particle", .run = get},
    {"set",
     "Changes the keys that are given.",
     {PARTICLE_INDEX("index"), {"particle", &type_table, .table = &particle_options, .required = true}},
     .run = set,
     .prefill = prefill_old},
    {"position", "Where one particle is.", {PARTICLE_INDEX("index")}, "Vec", .run = position},
    {"pin", "Stops a particle and holds it there.", {PARTICLE_INDEX("index")}, .run = pin},
    {"apply_impulse",
     "Strikes one particle, or changes the velocity of all that aren't pinned alike.",
     {{"impulse", &type_vector, NEWTON_SECONDS, .required = true},
      {"index", &type_integer, .fallback = "all"}},
     .run = kick},
    {"delete",
     "Removes a particle with its springs and constraints. Later ones move down, as they do when one dies.",
     {PARTICLE_INDEX("index")},
     .run = delete_particle},
    {"set_drag", "Changes the drag.", {{DRAG, .required = true}}, .run = set_drag},
    {"spring",
     "A damped spring between two particles.",
     {PARTICLE_INDEX("a"),
      PARTICLE_INDEX("b"),
      {"options", &type_table, .table = &spring_options, .required = true}},
     .run = spring},
    {"angular_spring",
     "A damped spring on the angle at `b`, between `a` and `c`.",
     {PARTICLE_INDEX("a"),
      PARTICLE_INDEX("b"),
      PARTICLE_INDEX("c"),
      {"options", &type_table, .table = &angular_options, .required = true}},
     .run = angular_spring},
    {0}};

const Binding particles_binding = {
    130, "Particles", "[Particles, constraints and solids](particles.md) is the guide.",
    .sets = {{&scene_class, constructors}, {&particles_class, methods}}, .tables = {&particle_options}};
