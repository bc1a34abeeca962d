#include "base/random.h"
#include "world/state.h"

const char *const fray_tear_cause_names[] = {
    [FRAY_TEAR_TENSION] = "tension", [FRAY_TEAR_TWIST] = "twist", [FRAY_TEAR_STRAIN] = "strain",
    [FRAY_TEAR_RULE] = "rule",       [FRAY_TEAR_CUT] = "cut",     NULL};

FrayWorldDef fray_world_def(void) { return (FrayWorldDef){.fps = 60, .gravity = {0, -9.81, 0}}; }

FrayWorld *fray_world_create(const FrayWorldDef *def, FrayError *error) {
    FrayWorld *world = calloc(1, sizeof *world);
    if (!world) return (void)fray_out_of_memory(error), NULL;
    world->def = *def;
    world->wind = fray_wind_def();
    world->wind.density = 0;
    fray_wind_seed(world);
    return world;
}

void fray_world_destroy(FrayWorld *world) {
    if (!world) return;
    for (int i = 0; i < world->anchors.count; i++) free(world->anchors.items[i]);
    world->anchors.count = 0;
    while (world->bodies.count > 0) fray_body_remove(world->bodies.items[world->bodies.count - 1]);
    array_free(world->bodies);
    array_free(world->anchors);
    array_free(world->events);
    array_free(world->noted_contacts);
    array_free(world->body_slots.list);
    array_free(world->anchor_slots.list);
    fray_system_free(&world->system);
    fray_collision_free(&world->collision);
    fray_islands_free(&world->islands);
    fray_steppers_free(&world->steppers);
    free(world);
}

const FrayWorldDef *fray_world_settings(const FrayWorld *world) { return &world->def; }

void fray_world_set_gravity(FrayWorld *world, Vec3 gravity) {
    for (int i = 0; i < world->bodies.count; i++) {
        Vec3 last = world->def.gravity;
        body_compare_force(world->bodies.items[i], &last, gravity);
    }
    world->def.gravity = gravity;
}

void fray_world_set_damping(FrayWorld *world, double damping) { world->def.damping = damping; }
int64_t fray_world_frame(const FrayWorld *world) { return world->frame; }
double fray_world_time(const FrayWorld *world) { return (double)world->frame / world->def.fps; }
const FrayStats *fray_world_stats(const FrayWorld *world) { return &world->stats; }

static uint64_t hash_body(FrayBody *body, uint64_t hash) {
    if (body->kind->hash) return body->kind->hash(body, hash);
    FrayArchive archive = fray_archive_for_hashing(hash);
    body->kind->state(body, &archive);
    return archive.hash;
}

uint64_t fray_world_hash(const FrayWorld *world) {
    uint64_t hash = fray_mix((uint64_t)world->frame + 1);
    for (int i = 0; i < world->bodies.count; i++) hash = hash_body(world->bodies.items[i], hash);
    return hash;
}

bool fray_world_emit(FrayWorld *world, FrayEvent event) { return array_push(world->events, event); }

bool fray_world_next_event(FrayWorld *world, FrayEvent *event) {
    if (world->next_event == world->events.count) {
        world->next_event = world->events.count = 0;
        return false;
    }
    *event = world->events.items[world->next_event++];
    return true;
}

bool fray_world_raycast(const FrayWorld *world, Vec3 origin, Vec3 direction, double range,
                        const FrayBody *ignored, FrayRayHit *hit) {
    bool found = false;
    hit->distance = range;
    for (int i = 0; i < world->bodies.count; i++) {
        const FrayBody *body = world->bodies.items[i];
        if (body == ignored || !body->def.collide || !body->kind->raycast(body, origin, direction, hit))
            continue;
        hit->body = body->id;
        hit->position = v3_madd(origin, direction, hit->distance);
        found = true;
    }
    return found;
}

FrayBody *fray_world_body(const FrayWorld *world, FrayBodyId id) {
    return fray_slots_find(&world->body_slots, id.index, id.generation);
}

FrayBody *fray_world_hidden_body(const FrayWorld *world) {
    FrayBody *last = world->bodies.count > 0 ? world->bodies.items[world->bodies.count - 1] : NULL;
    return last && last->kind->type == FRAY_BODY_HIDDEN ? last : NULL;
}

FrayCallbacks *fray_world_callbacks(FrayWorld *world) { return &world->callbacks; }
FrayError *fray_world_failure(FrayWorld *world) { return &world->failure; }
int fray_world_body_count(const FrayWorld *world) {
    return world->bodies.count - (fray_world_hidden_body(world) != NULL);
}
FrayBody *fray_world_body_at(const FrayWorld *world, int index) { return world->bodies.items[index]; }
