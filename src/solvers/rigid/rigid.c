// The dynamics of a rigid body: two blocks of the system, one for its move and one for its turn.
#include "solvers/rigid/state.h"
#include "world/stepper.h"

// A correction that turns the body by less than this, in radians, needs no other after it.
static const double SMALL_TURN = 0.02;
// Contacts are linear in the turn, and are found again when it strays by more than this.
static const double TURN_LEEWAY = 0.05;

void fray_rigid_apply_impulse(FrayBody *body, Vec3 impulse, Vec3 point) {
    Rigid *rigid = (Rigid *)body;
    if (rigid->mass == 0) return;
    Vec3 moment = v3_cross(v3_sub(point, rigid->pose.position), impulse);
    motion_kick(&rigid->linear, quad(impulse, 0) / rigid->mass);
    motion_kick(&rigid->angular,
                quad(m3_apply(m3_inverse(fray_rigid_inertia_at(rigid, rigid->pose.rotation)), moment), 0));
    body_jolt(body);
}

void fray_rigid_apply_force(FrayBody *body, Vec3 force, Vec3 point) {
    Rigid *rigid = (Rigid *)body;
    rigid->force = v3_add(rigid->force, force);
    fray_rigid_apply_torque(body, v3_cross(v3_sub(point, rigid->pose.position), force));
}

void fray_rigid_apply_torque(FrayBody *body, Vec3 torque) {
    ((Rigid *)body)->torque = v3_add(((Rigid *)body)->torque, torque);
}

static void apply_impulse(FrayBody *body, Vec3 impulse) {
    fray_rigid_apply_impulse(body, impulse, ((Rigid *)body)->pose.position);
}

// Finds how the body would tumble if left alone. Euler's equations by the implicit midpoint rule, with
// Cayley's rotation, keep both its energy and its angular momentum exactly.
static void tumble(Rigid *rigid, double h) {
    Vec3 inertia = rigid->inertia, spin = quad_vector(rigid->angular.velocity);
    double speed = v3_length(spin);
    rigid->turn = v3_scale(spin, h);
    rigid->precession = rigid->lead = v3(0, 0, 0);
    if ((inertia.x == inertia.y && inertia.y == inertia.z) || speed * h < 1e-12) return;
    // Cayley's rotation falls short, which a longer step makes up for. What is beyond its reach is plain
    // spin.
    double reach = min_of(speed * h, 1.5), half = tan(reach / 2) / speed;
    Mat3 moments = {{{inertia.x, 0, 0}, {0, inertia.y, 0}, {0, 0, inertia.z}}};
    Vec3 start = quat_unrotate(rigid->pose.rotation, spin), middle = start;
    for (int i = 0; i < (reach < 0.1 ? 2 : 5); i++) {
        Vec3 momentum = v3_mul(inertia, middle);
        Vec3 residual = v3_madd(v3_mul(inertia, v3_sub(middle, start)), v3_cross(middle, momentum), half);
        Mat3 slope =
            m3_madd(moments, m3_madd(m3_mul(m3_cross(middle), moments), m3_cross(momentum), -1), half);
        middle = v3_sub(middle, m3_apply(m3_inverse(slope), residual));
    }
    Quat rotation = quat_unit(quat_from(v3_scale(middle, half), 1));
    Vec3 axis = v3_unit_or(v3_mul(inertia, start), start), rest = v3_scale(axis, speed * h - reach);
    Vec3 end = quat_rotate(quat_mul(rigid->pose.rotation, rotation), v3_lerp(start, middle, 2));
    rigid->turn = quat_rotate(rigid->pose.rotation, v3_add(quat_log(rotation), rest));
    rigid->precession = v3_sub(end, spin);
    rigid->lead = v3_sub(v3_scale(end, h), rigid->turn);
}

// With this motion, and the lead added to its turn, the integrator sees only what torques add to the
// tumbling.
static FrayMotion precessed(const Rigid *rigid) {
    FrayMotion motion = rigid->angular;
    motion_kick(&motion, quad(rigid->precession, 0));
    return motion;
}

static void begin_frame(FrayBody *body, double dt) {
    (void)dt;
    Rigid *rigid = (Rigid *)body;
    body_compare_force(body, &rigid->last_force, rigid->force);
    body_compare_force(body, &rigid->last_torque, rigid->torque);
}

static void predict(FrayBody *body, const FrayStep *step) {
    Rigid *rigid = (Rigid *)body;
    FraySystem *system = step->system;
    tumble(rigid, step->h);
    fray_rigid_feel_air(rigid);
    Quad move = rigid->linear.velocity * step->h;

    rigid->trial = (Pose){v3_add(rigid->pose.position, quad_vector(move)),
                          quat_mul(quat_exp(rigid->turn), rigid->pose.rotation)};
    system->move.items[body->first_block] = system->coasting.items[body->first_block] = move;
    system->move.items[body->first_block + 1] = system->coasting.items[body->first_block + 1] =
        quad(rigid->turn, 0);
    double margin = body->def.collide ? fray_rigid_margin(rigid) : INFINITY;
    bool round = rigid->shape.kind == FRAY_SHAPE_SPHERE || !body->def.collide;
    system->leeway.items[body->first_block] = round ? margin : margin / 2;
    system->leeway.items[body->first_block + 1] =
        round ? INFINITY : min_of(margin / 2 / fray_shape_outer_radius(&rigid->shape), TURN_LEEWAY);
}

static bool couplings(const FrayBody *body, FrayPairArray *pairs) {
    return array_push(*pairs, (FrayPair){body->first_block, body->first_block + 1});
}

static void add_inertia(const FrayIteration *iteration, int block, const FrayMotion *motion, Quad lead,
                        Mat3 inertia, Vec3 force, double drag) {
    FraySystem *system = iteration->step->system;
    double slope;
    Vec3 demand =
        quad_vector(motion_demand(motion, system->move.items[block] + lead, iteration, drag, &slope));
    system->delta.items[block] += quad(v3_sub(force, m3_apply(inertia, demand)), 0);
    block_increase(&system->diagonal.items[block], block_from(m3_scale(inertia, slope)));
    system->diagonal.items[block].row[3][3] = 1; // the fourth unknown is unused
}

static void assemble(FrayBody *body, const FrayIteration *iteration) {
    const Rigid *rigid = (const Rigid *)body;
    double drag = rigid->air_drag / rigid->mass;
    Vec3 force = v3_madd(v3_add(rigid->force, rigid->air_force), iteration->step->gravity, rigid->mass);
    FrayMotion angular = precessed(rigid);
    double h = iteration->step->h, beta = iteration->beta;
    add_inertia(iteration, body->first_block, &rigid->linear, push_lead(body, 0, h, beta),
                m3_diagonal(rigid->mass), force, drag);
    add_inertia(
        iteration, body->first_block + 1, &angular, quad(rigid->lead, 0) + push_lead(body, 1, h, beta),
        fray_rigid_inertia_at(rigid, rigid->trial.rotation), v3_add(rigid->torque, rigid->air_torque), drag);
}

static double largest_turn(FrayBody *body, const FraySystem *system) {
    const Rigid *rigid = (const Rigid *)body;
    // A free ball's contacts are exactly linear in its turn.
    if (rigid->shape.kind == FRAY_SHAPE_SPHERE && body->anchor_count == 0) return 0;
    return v3_length(quad_vector(system->delta.items[body->first_block + 1]));
}

static double correct(FrayBody *body, const FrayIteration *iteration) {
    Rigid *rigid = (Rigid *)body;
    const FraySystem *system = iteration->step->system;
    Vec3 turn = quad_vector(system->delta.items[body->first_block + 1] * iteration->scale);
    rigid->turn = quad_vector(system->move.items[body->first_block + 1]);
    rigid->trial.position = v3_add(rigid->pose.position, quad_vector(system->move.items[body->first_block]));
    rigid->trial.rotation = quat_unit(quat_mul(quat_exp(turn), rigid->trial.rotation));
    return body->anchor_count > 0 ? v3_length(turn) / SMALL_TURN : 0;
}

static bool finish(FrayBody *body, const FrayStep *step) {
    Rigid *rigid = (Rigid *)body;
    const Quad *moves = step->system->move.items + body->first_block;

    rigid->angular = precessed(rigid);
    motion_finish(&rigid->linear, moves[0] + push_lead(body, 0, step->h, body->beta), step->h, body->beta);
    motion_finish(&rigid->angular, moves[1] + quad(rigid->lead, 0) + push_lead(body, 1, step->h, body->beta),
                  step->h, body->beta);

    rigid->pose = rigid->trial;
    return state_is_sane(rigid->pose.position, rigid->linear.velocity) &&
           v3_length(quad_vector(rigid->angular.velocity)) < 1e9;
}

static Mat3 inverse_mass(const FrayBody *body, int block) {
    const Rigid *rigid = (const Rigid *)body;
    return block ? m3_inverse(fray_rigid_inertia_at(rigid, rigid->trial.rotation))
                 : m3_diagonal(1 / rigid->mass);
}

static void end_frame(FrayBody *body) { ((Rigid *)body)->force = ((Rigid *)body)->torque = v3(0, 0, 0); }

const FrayBodyKind fray_rigid_kind = {
    .type = FRAY_BODY_RIGID,
    .name = "rigid",
    .destroy = fray_rigid_destroy,
    .size = sizeof(Rigid),
    .state = fray_rigid_state,
    .measure = fray_rigid_measure,
    .hash = fray_rigid_hash,
    .apply_impulse = apply_impulse,
    .geometry = fray_rigid_geometry,
    .raycast = fray_rigid_raycast,
    .grip = fray_rigid_grip,
    .inverse_mass = inverse_mass,
    .begin_frame = begin_frame,
    .predict = predict,
    .parts = fray_rigid_parts,
    .couplings = couplings,
    .assemble = assemble,
    .largest_turn = largest_turn,
    .correct = correct,
    .finish = finish,
    .end_frame = end_frame,
};

FrayBody *fray_rigid_create(FrayWorld *world, const FrayRigidDef *def, FrayError *error) {
    if (def->shape.kind == FRAY_SHAPE_PLANE || def->inside) {
        fray_error_set(error, FRAY_ERROR_INPUT, "%s can only be a collider, not a rigid body",
                       def->inside ? "a container" : "a plane");
        return NULL;
    }
    Rigid *rigid = (Rigid *)fray_rigid_add(world, &fray_rigid_kind, def, error);
    if (!rigid) return NULL;
    rigid->body.block_count = 2;
    rigid->mass = def->mass > 0 ? def->mass : def->density * fray_rigid_filled_volume(&def->shape);
    rigid->inertia = v3_scale(fray_shape_inertia(&def->shape), rigid->mass);
    return &rigid->body;
}
