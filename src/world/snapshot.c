// Bodies and anchors keep their ids, which handles and the keys of contacts are made of.
#include "world/snapshot.h"

#include "world/fields.h"
#include "world/state.h"

static void list_settings(FrayWorld *world, FrayArchive *archive) {
    archive_value(archive, "fps", world->def.fps);
    archive_value(archive, "gravity", world->def.gravity);
    archive_value(archive, "damping", world->def.damping);
    archive_index(archive, "substeps", world->def.substeps, 0, 10001);
    archive_value(archive, "seed", world->def.seed);
    archive_value(archive, "frame", world->frame);
    archive_index(archive, "halvings", world->halvings, 0, FRAY_MAX_HALVINGS + 1);
    archive_index(archive, "easy_substeps", world->easy_substeps, 0, INT32_MAX);
    archive_value(archive, "last_h", world->last_h);
    archive_value(archive, "loaded_contacts", world->stats.contacts);
    fray_archive_require(archive, world->frame >= 0 && world->frame < INT64_C(1) << 52,
                         "frame is out of range");
    if (fray_archive_loading(archive))
        fray_archive_require(archive, world->def.fps >= 0.01 && world->def.fps <= 1e6, "fps is out of range");

    fray_archive_enter(archive, "wind");
    archive_value(archive, "velocity", world->wind.velocity);
    archive_value(archive, "gust", world->wind.gust);
    archive_value(archive, "gust_size", world->wind.gust_size);
    archive_value(archive, "density", world->wind.density);
    fray_archive_leave(archive);
}

static void list_slots(FrayArchive *archive, const char *name, FraySlots *slots) {
    fray_archive_enter(archive, name);
    archive_length(archive, "count", slots->list);
    int count = slots->list.count;
    archive_members(archive, "generation", slots->list.items, count, generation);
    archive_member_indices(archive, "next_free", slots->list.items, count, next_free, -1, count);
    archive_index(archive, "first_free", slots->free_plus_one, 0, count + 1);
    fray_archive_leave(archive);
}

// The chain of free slots must end, and pass no thing on its way.
static bool free_slots_are_sound(const FraySlots *slots) {
    int steps = 0;
    for (int at = slots->free_plus_one - 1; at >= 0; at = slots->list.items[at].next_free) {
        const FraySlot *slot = &slots->list.items[at];
        if (slot->thing || slot->generation == 0 || ++steps > slots->list.count) return false;
    }
    return true;
}

// Loading gets a zeroed thing in its slot, or NULL.
static void *claim_slot(FrayArchive *archive, FraySlots *slots, size_t size, uint32_t *index,
                        uint32_t *generation) {
    int at = -1;
    archive_index(archive, "slot", at, 0, slots->list.count);
    if (!fray_archive_ok(archive)) return NULL;
    FraySlot *slot = &slots->list.items[at];
    if (!fray_archive_require(archive, !slot->thing && slot->generation > 0, "slot is taken")) return NULL;
    slot->thing = calloc(1, size);
    fray_archive_allocated(archive, slot->thing);
    *index = (uint32_t)at;
    *generation = slot->generation;
    return slot->thing;
}

static void list_definition(FrayBodyDef *def, FrayArchive *archive) {
    fray_archive_text(archive, "name", def->name, sizeof def->name);
    archive_value(archive, "collide", def->collide);
    archive_value(archive, "group", def->group);
    archive_value(archive, "color", def->look.color);
    archive_value(archive, "roughness", def->look.roughness);
    archive_value(archive, "metallic", def->look.metallic);
    archive_value(archive, "glow", def->look.glow);
    archive_value(archive, "visible", def->look.visible);
    archive_value(archive, "painted", def->look.painted);
    archive_value(archive, "back_color", def->look.back_color);
    archive_value(archive, "pattern_color", def->look.pattern_color);
    archive_value(archive, "pattern_size", def->look.pattern_size);
    def->look.pattern =
        (FrayPattern)fray_archive_choice(archive, "pattern", (int)def->look.pattern, fray_pattern_names);
}

static void save_body(FrayBody *body, FrayArchive *archive) {
    if (!body->kind->state && fray_archive_ok(archive))
        archive->failed = !fray_fail(archive->error, FRAY_ERROR_INPUT, "a %s (%s) can't be saved",
                                     body->kind->name, body->def.name);
    size_t length = strlen(body->kind->name);
    fray_archive_bytes(archive, "kind", body->kind->name, &length);
    archive_value(archive, "slot", body->id.index);
    list_definition(&body->def, archive);
}

static void load_body(FrayWorld *world, FrayArchive *archive, const FrayBodyKind *const *kinds) {
    char name[FRAY_ARCHIVE_NAME] = "";
    fray_archive_text(archive, "kind", name, sizeof name);
    while (*kinds && strcmp((*kinds)->name, name) != 0) kinds++;
    const FrayBodyKind *kind = *kinds;
    fray_archive_require(archive, kind && kind->state, "kind is one that this version of Fray doesn't know");
    if (!kind || !fray_archive_allocated(archive, array_reserve(world->bodies, world->bodies.count + 1)))
        return;
    FrayBodyId id;
    FrayBody *body = claim_slot(archive, &world->body_slots, kind->size, &id.index, &id.generation);
    if (!body) return;
    *body = (FrayBody){.kind = kind, .world = world, .id = id, .def = fray_body_def()};
    world->bodies.items[world->bodies.count++] = body;
    list_definition(&body->def, archive);
}

static void list_bodies(FrayWorld *world, FrayArchive *archive, const FrayBodyKind *const *kinds) {
    fray_archive_enter(archive, "bodies");
    int count = fray_archive_count(archive, "count", world->bodies.count);
    for (int i = 0; i < count && fray_archive_ok(archive); i++) {
        fray_archive_enter_item(archive, i);
        if (kinds)
            load_body(world, archive, kinds);
        else
            save_body(world->bodies.items[i], archive);
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
}

static void load_anchor(FrayWorld *world, FrayArchive *archive) {
    if (!fray_archive_allocated(archive, array_reserve(world->anchors, world->anchors.count + 1))) return;
    FrayAnchorId id;
    FrayAnchor *anchor = claim_slot(archive, &world->anchor_slots, sizeof *anchor, &id.index, &id.generation);
    if (!anchor) return;
    anchor->id = id;
    world->anchors.items[world->anchors.count++] = anchor;
    fray_anchor_state(anchor, world, archive);
    if (anchor->body) anchor->body->anchor_count++;
    if (anchor->holder) anchor->holder->anchor_count++;
}

static void list_anchors(FrayWorld *world, FrayArchive *archive) {
    fray_archive_enter(archive, "anchors");
    int count = fray_archive_count(archive, "count", world->anchors.count);
    for (int i = 0; i < count && fray_archive_ok(archive); i++) {
        fray_archive_enter_item(archive, i);
        if (fray_archive_loading(archive)) {
            load_anchor(world, archive);
        } else {
            archive_value(archive, "slot", world->anchors.items[i]->id.index);
            fray_anchor_state(world->anchors.items[i], world, archive);
        }
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
}

// After the solver's own list, which may reshape the body as it rebuilds it.
static void list_shocks(FrayBody *body, FrayArchive *archive) {
    archive_index(archive, "rough_substeps", body->rough_substeps, 0, 1000);
    archive_value(archive, "beta", body->beta);
    archive_value(archive, "caution", body->caution);
    archive_value(archive, "slipped", body->slipped);
    archive_value(archive, "reshaped", body->reshaped);
    fray_pushes_state(body, archive);
}

static void list_states(FrayWorld *world, FrayArchive *archive) {
    fray_archive_enter(archive, "states");
    for (int i = 0; i < world->bodies.count && fray_archive_ok(archive); i++) {
        FrayBody *body = world->bodies.items[i];
        fray_archive_enter_item(archive, i);
        fray_archive_enter(archive, body->kind->name);
        body->kind->state(body, archive);
        fray_archive_leave(archive);
        list_shocks(body, archive);
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
}

static void list_stepper(FraySteppers *steppers, const FrayStepper *stepper, FrayArchive *archive) {
    void **shared = &steppers->shared[stepper->pusher];
    if (fray_archive_enter(archive, stepper->name)) {
        if (!*shared) *shared = calloc(1, stepper->size + 1);
        steppers->stepper[stepper->pusher] = stepper;
        if (fray_archive_allocated(archive, *shared)) stepper->state(*shared, archive);
    }
    fray_archive_leave(archive);
}

// What a stepper keeps may outlast its bodies.
static void list_steppers(FraySteppers *steppers, FrayArchive *archive, const FrayBodyKind *const *kinds) {
    fray_archive_enter(archive, "steppers");
    for (int k = 0; !kinds && k < FRAY_PUSHER_COUNT; k++)
        if (steppers->shared[k] && steppers->stepper[k]->state)
            list_stepper(steppers, steppers->stepper[k], archive);
    for (; kinds && *kinds; kinds++) {
        const FrayStepper *stepper = (*kinds)->stepper;
        if (stepper && stepper->state && !steppers->shared[stepper->pusher])
            list_stepper(steppers, stepper, archive);
    }
    fray_archive_leave(archive);
}

static void list_event(FrayEvent *event, FrayArchive *archive) {
    static const char *const kinds[] = {"tear", "contact", "break", NULL};
    event->kind = (FrayEventKind)fray_archive_choice(archive, "kind", (int)event->kind, kinds);
    event->cause =
        (FrayTearCause)fray_archive_choice(archive, "cause", (int)event->cause, fray_tear_cause_names);
    fray_archive_body_id(archive, "body", &event->body);
    fray_archive_body_id(archive, "other", &event->other);
    archive_value(archive, "time", event->time);
    archive_value(archive, "position", event->position);
    archive_value(archive, "normal", event->normal);
    archive_value(archive, "u", event->u);
    archive_value(archive, "tension", event->tension);
    archive_value(archive, "speed", event->speed);
    archive_value(archive, "constraint", event->constraint);
}

static void list_events(FrayWorld *world, FrayArchive *archive) {
    fray_archive_enter(archive, "events");
    archive_length(archive, "count", world->events);
    archive_index(archive, "next", world->next_event, 0, world->events.count + 1);
    for (int i = world->next_event; i < world->events.count && fray_archive_ok(archive); i++) {
        fray_archive_enter_item(archive, i);
        list_event(&world->events.items[i], archive);
        fray_archive_leave(archive);
    }
    fray_archive_leave(archive);
}

// `kinds` is NULL when saving.
static void list_world(FrayWorld *world, FrayArchive *archive, const FrayBodyKind *const *kinds) {
    list_settings(world, archive);
    list_slots(archive, "body_slots", &world->body_slots);
    list_slots(archive, "anchor_slots", &world->anchor_slots);
    list_bodies(world, archive, kinds);
    list_anchors(world, archive);
    list_states(world, archive);
    list_steppers(&world->steppers, archive, kinds);
    list_events(world, archive);
    fray_collision_state(&world->collision, archive);
}

void fray_world_save(FrayWorld *world, FrayArchive *archive) { list_world(world, archive, NULL); }

FrayWorld *fray_world_load(FrayArchive *archive, const FrayBodyKind *const *kinds) {
    FrayWorldDef def = fray_world_def();
    FrayWorld *world = fray_world_create(&def, NULL);
    if (!fray_archive_allocated(archive, world)) return fray_world_destroy(world), NULL;
    list_world(world, archive, kinds);
    for (int i = 0; i < world->anchors.count && fray_archive_ok(archive); i++)
        fray_anchor_check(world->anchors.items[i], archive);
    if (fray_archive_ok(archive))
        fray_archive_require(
            archive, free_slots_are_sound(&world->body_slots) && free_slots_are_sound(&world->anchor_slots),
            "free slots are tangled");
    if (!fray_archive_ok(archive) ||
        !fray_archive_allocated(archive, fray_joints_index(world, &world->collision.jointed)))
        return fray_world_destroy(world), NULL;
    fray_wind_seed(world);
    world->islands.stale = true;
    return world;
}

static void own_bodies(FrayWorld *world) {
    for (int i = 0; i < world->bodies.count; i++) world->bodies.items[i]->world = world;
}

void fray_world_replace(FrayWorld *world, FrayWorld *loaded) {
    fray_backend_inherit(loaded, world);
    FrayWorld old = *world;
    *world = *loaded;
    *loaded = old;
    old.stats.contacts = world->stats.contacts;
    world->stats = old.stats;
    own_bodies(world);
    own_bodies(loaded);
    fray_world_destroy(loaded);
}
