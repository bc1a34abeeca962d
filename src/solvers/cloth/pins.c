// Vertices that anchors hold. The world keeps the anchor's place and holder; the cloth keeps its vertices to
// it.
#include "solvers/cloth/state.h"
#include "solvers/strand/strand.h"

static void unpin(Cloth *cloth, const FrayAnchor *anchor, int vertex) {
    int kept = 0;
    for (int i = 0; i < cloth->pins.count; i++) {
        ClothPin pin = cloth->pins.items[i];
        if (pin.anchor != anchor && pin.vertex != vertex)
            cloth->pins.items[kept++] = pin;
        else
            cloth->vertices.mobility[pin.vertex] = cloth->vertices.inverse_mass[pin.vertex];
    }
    cloth->pins.count = kept;
    cloth->stale = true;
}

void fray_pins_release(FrayBody *body, FrayAnchor *anchor) { unpin(cloth_of(body), anchor, -1); }

static Vec3 world_position(const Cloth *cloth, int vertex) {
    return v3_add(cloth->origin, vertex_at(cloth, vertex));
}

// `def` has the holder.
static FrayAnchor *hold(Cloth *cloth, FrayAnchor def, const int *vertices, int count, Vec3 axis,
                        FrayError *error) {
    if (!array_reserve(cloth->pins, cloth->pins.count + count)) return (void)fray_out_of_memory(error), NULL;
    Vec3 middle = v3(0, 0, 0), center = v3(0, 0, 0);
    for (int i = 0; i < count; i++) middle = v3_add(middle, vertex_at(cloth, vertices[i]));
    middle = v3_scale(middle, 1.0 / count);
    if (v3_length(axis) == 0 && count > 1) {
        for (int i = 0; i < cloth->vertex_count; i++)
            center = v3_madd(center, vertex_at(cloth, i), cloth->vertices.mass[i] / cloth->total_mass);
        axis = v3_distance(middle, center) > 1e-4 * cloth->span ? v3_sub(middle, center)
                                                                : fray_cloth_normal(cloth, 0);
    }
    Pose pose = {v3_add(cloth->origin, middle), quat_between(v3(0, 0, 1), v3_unit_or(axis, v3(0, 0, 1)))};
    def.body = &cloth->body;
    def.particle = vertices[0];
    def.holds_frame = true;
    FrayAnchor *anchor = fray_anchor_create(&def, pose, error);
    for (int i = 0; i < count && anchor; i++) {
        int vertex = vertices[i];
        if (cloth->vertices.mobility[vertex] == 0) unpin(cloth, NULL, vertex);
        cloth->vertices.mobility[vertex] = 0;
        cloth->pins.items[cloth->pins.count++] =
            (ClothPin){.vertex = vertex,
                       .anchor = anchor,
                       .local = quat_unrotate(pose.rotation, v3_sub(vertex_at(cloth, vertex), middle))};
    }
    cloth->stale = true;
    return anchor;
}

FrayAnchor *fray_cloth_pin(FrayBody *body, const int *vertices, int count, FrayBody *holder, Vec3 axis,
                           FrayError *error) {
    FrayBodyType type = holder ? holder->kind->type : FRAY_BODY_COLLIDER;
    if (type == FRAY_BODY_COLLIDER || type == FRAY_BODY_RIGID)
        return hold(cloth_of(body), (FrayAnchor){.holder = holder}, vertices, count, axis, error);
    fray_error_set(error, FRAY_ERROR_INPUT,
                   "cloth can't be attached to this %s, only to a collider, a rigid body or a strand%s",
                   holder->kind->name,
                   type == FRAY_BODY_CLOTH ? "; to join panels, make them one cloth and sew them" : "");
    return NULL;
}

FrayAnchor *fray_cloth_tie(FrayBody *body, int vertex, FrayBody *strand, double u, bool strand_leads,
                           FrayError *error) {
    Cloth *cloth = cloth_of(body);
    // A pin gives the strand a particle there, and letting go of it makes the strand notice the tie.
    FrayAnchor *marker = fray_strand_anchor(strand, u, NULL, false, error);
    if (!marker) return NULL;
    FrayAnchor *anchor = hold(cloth, (FrayAnchor){.holder = strand, .holder_particle = marker->particle},
                              &vertex, 1, v3(0, 0, 1), error);
    if (anchor) {
        anchor->holds_frame = false;
        cloth->pins.items[cloth->pins.count - 1].strand_leads = strand_leads;
    }
    fray_anchor_release(marker);
    return anchor;
}

bool fray_pins_list_holders(Cloth *cloth) {
    cloth->holders.count = 0;
    for (int i = 0; i < cloth->pins.count; i++) {
        const ClothPin *pin = &cloth->pins.items[i];
        if (!pin->anchor->holder) continue;
        if (!array_reserve(cloth->holders, cloth->vertex_count)) return false;
        while (cloth->holders.count < cloth->vertex_count)
            cloth->holders.items[cloth->holders.count++] = NULL;
        cloth->holders.items[pin->vertex] = pin->anchor->holder;
    }
    return true;
}

// Each vertex heads straight for where its anchor will be, which also closes any gap from the last substep.
void fray_pins_begin(Cloth *cloth, const FrayStep *step) {
    Pose pose = {0};
    FrayGrip holder = {0};
    for (int i = 0; i < cloth->pins.count; i++) {
        ClothPin *pin = &cloth->pins.items[i];
        const FrayAnchor *anchor = pin->anchor;
        if (i == 0 || anchor != pin[-1].anchor) {
            pose = fray_anchor_grip(anchor, step).pose;
            if (anchor->proxy) holder = anchor->holder->kind->grip(anchor->holder, anchor->holder_particle);
        }
        pin->lever = quat_rotate(pose.rotation, pin->local);
        Vec3 target = v3_add(pose.position, pin->lever);
        pin->velocity = v3_scale(v3_sub(target, world_position(cloth, pin->vertex)), 1 / step->h);
        pin->latest = pin->velocity;
        pin->impulse = v3(0, 0, 0);
        // The forces act all along the way, so their arm is that of its middle.
        Vec3 arm = v3_sub(target, holder.pose.position);
        pin->tie = fray_tie(anchor->proxy, v3_madd(arm, v3_cross(holder.turn, arm), -0.5),
                            cloth->vertices.mass[pin->vertex]);
    }
}

void fray_pins_offer(const Cloth *cloth, const FrayInnerStep *inner) {
    for (int i = 0; i < cloth->pins.count; i++) {
        const ClothPin *pin = &cloth->pins.items[i];
        if (!pin->tie.proxy) continue;
        if (inner->index == 0) fray_tie_join(&pin->tie, inner->count);
        fray_tie_offer(&pin->tie, v3_sub(pin->velocity, floats_get(cloth->vertices.velocity, pin->vertex)));
    }
}

void fray_pins_follow(FrayBody *body) {
    const Cloth *cloth = (const Cloth *)body;
    const ClothVertices *rows = &cloth->vertices;
    for (int i = 0; i < cloth->pins.count; i++) {
        ClothPin *pin = &cloth->pins.items[i];
        Vec3 velocity = floats_get(rows->velocity, pin->vertex);
        Vec3 impulse = fray_tie_pull(&pin->tie, v3_sub(pin->velocity, velocity));
        floats_put(rows->velocity, pin->vertex, v3_madd(velocity, impulse, rows->inverse_mass[pin->vertex]));
        pin->impulse = v3_add(pin->impulse, impulse);
        pin->latest = floats_get(rows->velocity, pin->vertex);
    }
}

void fray_pins_finish(Cloth *cloth, const FrayStep *step) {
    for (int i = 0; i < cloth->pins.count; i++) {
        const ClothPin *pin = &cloth->pins.items[i];
        Vec3 force = v3_scale(pin->impulse, (pin->strand_leads ? 1 : -1) / step->h);
        pin->anchor->force = v3_add(pin->anchor->force, force);
        pin->anchor->torque = v3_add(pin->anchor->torque, v3_cross(pin->lever, force));
    }
}
