#include "world/state.h"

const char *const fray_pattern_names[] = {
    [FRAY_PATTERN_AUTO] = "auto",       [FRAY_PATTERN_PLAIN] = "plain",
    [FRAY_PATTERN_GRID] = "grid",       [FRAY_PATTERN_CHECKER] = "checker",
    [FRAY_PATTERN_WOOD] = "wood",       [FRAY_PATTERN_CRATE] = "crate",
    [FRAY_PATTERN_STONE] = "stone",     [FRAY_PATTERN_GRASS] = "grass",
    [FRAY_PATTERN_WATER] = "water",     [FRAY_PATTERN_TARGET] = "target",
    [FRAY_PATTERN_LAY] = "lay",         [FRAY_PATTERN_STRIPE] = "stripe",
    [FRAY_PATTERN_TARTAN] = "tartan",   [FRAY_PATTERN_DOTS] = "dots",
    [FRAY_PATTERN_GINGHAM] = "gingham", NULL};

FrayBodyDef fray_body_def(void) {
    return (FrayBodyDef){.look = {.color = {0.72, 0.70, 0.66},
                                  .roughness = 0.7,
                                  .visible = true,
                                  .back_color.x = -1,
                                  .pattern_color.x = -1},
                         .collide = true};
}

FrayBody *fray_body_create(FrayWorld *world, const FrayBodyKind *kind, const FrayBodyDef *def, size_t size,
                           FrayError *error) {
    FrayBody *body = calloc(1, size);
    if (!body || !array_reserve(world->bodies, world->bodies.count + 1) ||
        !fray_slots_add(&world->body_slots, body, &body->id.index, &body->id.generation)) {
        free(body);
        return (void)fray_out_of_memory(error), NULL;
    }
    body->kind = kind;
    body->world = world;
    body->def = *def;
    FrayBody *hidden = fray_world_hidden_body(world);
    world->bodies.items[world->bodies.count++] = hidden ? hidden : body;
    if (hidden) world->bodies.items[world->bodies.count - 2] = body;
    fray_body_reshape(body);
    return body;
}

void fray_body_reshape(FrayBody *body) {
    body->reshaped = body->world->islands.stale = true;
    body->world->collision.tree_size = 0;
    body_jolt(body);
}

void fray_body_remove(FrayBody *body) {
    FrayWorld *world = body->world;
    for (int i = world->anchors.count - 1; i >= 0; i--)
        if (world->anchors.items[i]->body == body || world->anchors.items[i]->holder == body)
            fray_anchor_release(world->anchors.items[i]);
    fray_body_reshape(body);
    array_remove(world->bodies, body);
    fray_slots_remove(&world->body_slots, body->id.index);
    fray_resident_release(body);
    if (body->kind->destroy) body->kind->destroy(body);
    array_free(body->pushes);
    free(body);
}

FrayBodyId fray_body_id(const FrayBody *body) { return body->id; }
FrayBodyType fray_body_type(const FrayBody *body) { return body->kind->type; }
const char *fray_body_type_name(const FrayBody *body) { return body->kind->name; }
const char *fray_body_name(const FrayBody *body) { return body->def.name; }
FrayLook *fray_body_look(FrayBody *body) { return &body->def.look; }

double fray_body_mass(const FrayBody *body) { return body->kind->measure(body).mass; }
Vec3 fray_body_center(const FrayBody *body) { return body->kind->measure(body).center; }
Vec3 fray_body_velocity(const FrayBody *body) { return body->kind->measure(body).velocity; }
Vec3 fray_body_angular_momentum(const FrayBody *body) { return body->kind->measure(body).angular_momentum; }
double fray_body_energy(const FrayBody *body) {
    return body->kind->measure(body).energy +
           (body->kind->elastic_energy ? body->kind->elastic_energy(body) : 0);
}
Bounds fray_body_bounds(const FrayBody *body) { return body->kind->measure(body).bounds; }

void fray_body_apply_impulse(FrayBody *body, Vec3 impulse) {
    if (body->kind->apply_impulse) body->kind->apply_impulse(body, impulse);
}

int fray_body_particle_count(const FrayBody *body) {
    return body->kind->particle_count ? body->kind->particle_count(body) : 0;
}

void fray_body_particle(const FrayBody *body, int index, Vec3 *position, Vec3 *velocity) {
    body->kind->particle(body, index, position, velocity);
}
