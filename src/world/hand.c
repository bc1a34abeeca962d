// The hand is a spring and a damper in the island's system, so it is stable on the lightest particle.
#include "world/state.h"

// In rad/s. Near the target, what is held follows within a few frames and sags by g / 900: a centimetre.
static const double FREQUENCY = 30;
// Far from it, the pull is at most this many times the weight: enough to throw, seldom enough to tear.
static const double MOST_WEIGHTS = 3, EARTH_GRAVITY = 9.81;
// In 1/s. A body held by a corner would otherwise swing for ever.
static const double TURN_DAMPING = 6;

static int nearest_particle(const FrayBody *body, Vec3 point) {
    int nearest = -1;
    double least = INFINITY;
    for (int i = 0, count = fray_body_particle_count(body); i < count; i++) {
        Vec3 position, velocity;
        fray_body_particle(body, i, &position, &velocity);
        if (v3_distance(position, point) >= least) continue;
        least = v3_distance(position, point);
        nearest = i;
    }
    return nearest;
}

static Pose pose_of(const FrayBody *body) {
    return body->kind->grip ? body->kind->grip(body, 0).pose : (Pose){fray_body_center(body), QUAT_IDENTITY};
}

bool fray_hand_grab(FrayBody *body, Vec3 point) {
    if (!(fray_body_mass(body) > 0)) return false;
    FrayHand *hand = &body->world->hand;
    *hand = (FrayHand){.body = body->id, .pull.particle = nearest_particle(body, point)};
    if (hand->pull.particle < 0) hand->local = pose_to_local(pose_of(body), point);
    fray_hand_position(body->world, &hand->pull.target);
    body_jolt(body);
    return true;
}

void fray_hand_move(FrayWorld *world, Vec3 target) { world->hand.pull.target = target; }

bool fray_hand_position(const FrayWorld *world, Vec3 *position) {
    const FrayBody *body = fray_world_body(world, world->hand.body);
    int particle = world->hand.pull.particle;
    if (!body || particle >= fray_body_particle_count(body)) return false;
    Vec3 velocity;
    if (particle >= 0)
        fray_body_particle(body, particle, position, &velocity);
    else
        *position = pose_to_world(pose_of(body), world->hand.local);
    return true;
}

const FrayPull *fray_hand_pull(const FrayBody *body) {
    const FrayHand *hand = &body->world->hand;
    return fray_world_body(body->world, hand->body) == body ? &hand->pull : NULL;
}

void fray_hand_follow(FrayBody *body, int particle) {
    body->world->hand.pull.particle = particle;
    if (particle < 0) fray_hand_release(body->world);
}

void fray_hand_release(FrayWorld *world) {
    FrayBody *body = fray_world_body(world, world->hand.body);
    if (body) body_jolt(body);
    world->hand = (FrayHand){0};
}

// Bodies that step themselves are in no island.
static bool moves_with(const FrayBody *body, const FrayBody *held) {
    if (body == held || (held->island >= 0 && body->island == held->island && !body->reshaped)) return true;
    for (int i = 0; (body->kind->stepper || held->kind->stepper) && i < held->world->anchors.count; i++) {
        const FrayAnchor *anchor = held->world->anchors.items[i];
        if ((anchor->body == body && anchor->holder == held) ||
            (anchor->body == held && anchor->holder == body))
            return true;
    }
    return false;
}

// A rope with a crate on it takes the crate's strength to move.
static double moved_mass(const FrayBody *held) {
    double mass = 0;
    for (int i = 0; i < fray_world_body_count(held->world); i++) {
        const FrayBody *body = fray_world_body_at(held->world, i);
        if (moves_with(body, held)) mass += fray_body_mass(body);
    }
    return mass;
}

static bool pulls_in_system(const FrayBody *body) {
    return !body->kind->pull && body->kind->grip && body->block_count > 0;
}

Vec3 fray_pull_impulse(const FrayPull *pull, Vec3 position, Vec3 velocity, double mass, double h) {
    double resistance = pull->damping + pull->stiffness * h;
    Vec3 force = v3_madd(v3_scale(v3_sub(pull->target, position), pull->stiffness), velocity, -resistance);
    return v3_scale(force, h / (1 + resistance * h / mass));
}

void fray_hand_begin_frame(FrayWorld *world) {
    FrayPull *pull = &world->hand.pull;
    FrayBody *body = fray_world_body(world, world->hand.body);
    Vec3 position;
    if (!body || !fray_hand_position(world, &position)) {
        fray_hand_release(world);
        return;
    }
    double dt = 1 / world->def.fps,
           most = MOST_WEIGHTS * max_of(v3_length(world->def.gravity), EARTH_GRAVITY);
    double frequency = min_of(FREQUENCY, sqrt(most / v3_distance(pull->target, position)));
    pull->mass = moved_mass(body);
    pull->stiffness = pull->mass * square(frequency);
    pull->damping = 2 * pull->mass * frequency;
    if (body->kind->pull)
        body->kind->pull(body, pull, dt);
    else if (!pulls_in_system(body))
        fray_body_apply_impulse(
            body, fray_pull_impulse(pull, position, fray_body_velocity(body), fray_body_mass(body), dt));
}

void fray_hand_assemble(FrayBody *body, const FrayIteration *iteration) {
    const FrayHand *hand = &body->world->hand;
    if (!pulls_in_system(body)) return;
    FraySystem *system = iteration->step->system;
    FrayGrip grip = body->kind->grip(body, max_int(hand->pull.particle, 0));
    Vec3 arm = quat_rotate(grip.pose.rotation, hand->local);
    FrayPoint points[2] = {{{grip.block, grip.turn_block}, {1, 1}, true, arm}, {.block = {-1, -1}}};
    double drag = hand->pull.damping / iteration->step->h;
    Vec3 stretch = v3_sub(hand->pull.target, v3_add(grip.pose.position, arm));
    Vec3 force =
        v3_madd(v3_scale(stretch, hand->pull.stiffness), points_move(points, system->move.items), -drag);
    Mat3 slope = m3_diagonal(hand->pull.stiffness + drag);
    WIDE_CALL(fray_add_spring)(system, points, force, &slope);
    if (grip.turn_block < 0) return;
    // The second term bounds the stiffness with which the force rights the body.
    double turn_drag = TURN_DAMPING * (grip.inertia + grip.mass * v3_dot(arm, arm)) / iteration->step->h;
    system->delta.items[grip.turn_block] -= quad(grip.turn, 0) * turn_drag;
    block_increase(&system->diagonal.items[grip.turn_block],
                   block_from(m3_diagonal(turn_drag + v3_length(force) * v3_length(arm))));
}

bool fray_blade_crosses(const FrayBlade *blade, Vec3 a, Vec3 b, double *fraction) {
    Vec3 normal = v3_cross(blade->edges[0], blade->edges[1]);
    double from = v3_dot(v3_sub(a, blade->origin), normal), to = v3_dot(v3_sub(b, blade->origin), normal);
    if ((from < 0) == (to < 0)) return false;
    *fraction = from / (from - to);
    Vec3 point = v3_sub(v3_lerp(a, b, *fraction), blade->origin);
    return v3_dot(v3_cross(blade->edges[0], point), normal) > 0 &&
           v3_dot(v3_cross(point, blade->edges[1]), normal) >= 0;
}

bool fray_world_cut(FrayWorld *world, const FrayBlade *blade, FrayError *error) {
    for (int i = 0; i < world->bodies.count; i++) {
        FrayBody *body = world->bodies.items[i];
        bool seen = body->def.look.visible || body->kind->type == FRAY_BODY_HIDDEN;
        if (body->kind->cut && seen && !body->kind->cut(body, blade, error)) return false;
    }
    return true;
}

bool fray_world_note_contact(FrayWorld *world, FrayLoadedPoint point) {
    return array_push(world->noted_contacts, point);
}

bool fray_world_next_contact(const FrayWorld *world, int *cursor, FrayLoadedPoint *point) {
    while (*cursor < world->collision.past.list.count) {
        const FrayContact *contact = &world->collision.past.list.items[(*cursor)++];
        if (contact->ignored || !(contact->now.load > 0)) continue;
        *point = (FrayLoadedPoint){contact->position, contact->normal, contact->now.load};
        return true;
    }
    int noted = (*cursor)++ - world->collision.past.list.count;
    if (noted >= world->noted_contacts.count) return false;
    *point = world->noted_contacts.items[noted];
    return true;
}
