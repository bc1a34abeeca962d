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
    *hand = (FrayHand){.body = body->id,
                       .particle_count = fray_body_particle_count(body),
                       .position = point,
                       .pull.particle = nearest_particle(body, point)};
    if (hand->pull.particle < 0) hand->local = pose_to_local(pose_of(body), point);
    fray_hand_position(body->world, &hand->pull.target);
    body_jolt(body);
    return true;
}

void fray_hand_move(FrayWorld *world, Vec3 target) { world->hand.pull.target = target; }

// Tears renumber the particles, so then the held one is found again by its place.
static int held_particle(const FrayHand *hand, const FrayBody *body) {
    bool same = hand->particle_count == fray_body_particle_count(body);
    return same ? hand->pull.particle : nearest_particle(body, hand->position);
}

bool fray_hand_position(const FrayWorld *world, Vec3 *position) {
    const FrayBody *body = fray_world_body(world, world->hand.body);
    if (!body) return false;
    int particle = held_particle(&world->hand, body);
    Vec3 velocity;
    if (particle >= 0)
        fray_body_particle(body, particle, position, &velocity);
    else
        *position = pose_to_world(pose_of(body), world->hand.local);
    return particle >= 0 || world->hand.particle_count == 0;
}

void fray_hand_release(FrayWorld *world) {
    FrayBody *body = fray_world_body(world, world->hand.body);
    if (body) body_jolt(body);
    world->hand = (FrayHand){0};
}

// A rope with a crate on it takes the crate's strength to move.
static double moved_mass(const FrayBody *held) {
    double mass = 0;
    for (int i = 0; i < held->world->bodies.count; i++) {
        const FrayBody *body = held->world->bodies.items[i];
        if (body == held || (held->island >= 0 && body->island == held->island && !body->reshaped))
            mass += fray_body_mass(body);
    }
    return mass;
}

static bool pulls_in_system(const FrayBody *body) {
    return !body->kind->pull && body->kind->grip && body->block_count > 0;
}

// Moves the whole of a body that offers nothing better, by a backward Euler step.
static void pull_by_impulse(FrayBody *body, const FrayHand *hand, double dt) {
    const FrayPull *pull = &hand->pull;
    double resistance = pull->damping + pull->stiffness * dt;
    Vec3 force = v3_madd(v3_scale(v3_sub(pull->target, hand->position), pull->stiffness),
                         fray_body_velocity(body), -resistance);
    fray_body_apply_impulse(body, v3_scale(force, dt / (1 + resistance * dt / fray_body_mass(body))));
}

void fray_hand_begin_frame(FrayWorld *world) {
    FrayHand *hand = &world->hand;
    FrayBody *body = fray_world_body(world, hand->body);
    if (!body) return;
    if (!fray_hand_position(world, &hand->position)) {
        fray_hand_release(world);
        return;
    }
    hand->pull.particle = held_particle(hand, body);
    hand->particle_count = fray_body_particle_count(body);
    double dt = 1 / world->def.fps, mass = moved_mass(body);
    double most = MOST_WEIGHTS * max_of(v3_length(world->def.gravity), EARTH_GRAVITY);
    double frequency = min_of(FREQUENCY, sqrt(most / v3_distance(hand->pull.target, hand->position)));
    hand->pull.stiffness = mass * square(frequency);
    hand->pull.damping = 2 * mass * frequency;
    if (body->kind->pull)
        body->kind->pull(body, &hand->pull, dt);
    else if (!pulls_in_system(body))
        pull_by_impulse(body, hand, dt);
}

void fray_hand_assemble(FrayBody *body, const FrayIteration *iteration) {
    const FrayHand *hand = &body->world->hand;
    if (!pulls_in_system(body) || hand->particle_count != fray_body_particle_count(body)) return;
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
        if (body->kind->cut && body->def.look.visible && !body->kind->cut(body, blade, error)) return false;
    }
    return true;
}

bool fray_world_next_contact(const FrayWorld *world, int *cursor, FrayLoadedPoint *point) {
    while (*cursor < world->collision.past.list.count) {
        const FrayContact *contact = &world->collision.past.list.items[(*cursor)++];
        if (contact->ignored || !(contact->now.load > 0)) continue;
        *point = (FrayLoadedPoint){contact->position, contact->normal, contact->now.load};
        return true;
    }
    return false;
}
