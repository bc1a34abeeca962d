// What rigid bodies and colliders share.
#include "base/random.h"
#include "geometry/mesh_index.h"
#include "solvers/rigid/state.h"

FrayRigidDef fray_rigid_def(void) {
    return (FrayRigidDef){
        .body = fray_body_def(), .pose.rotation = QUAT_IDENTITY, .density = 1000, .friction = 0.5};
}

FrayBody *fray_rigid_add(FrayWorld *world, const FrayBodyKind *kind, const FrayRigidDef *def,
                         FrayError *error) {
    Rigid *rigid = (Rigid *)fray_body_create(world, kind, &def->body, sizeof(Rigid), error);
    if (!rigid) return NULL;
    rigid->shape = def->shape;
    if (def->shape.mesh && !fray_rigid_take_mesh(rigid, def->shape.mesh)) {
        fray_body_remove(&rigid->body);
        return (void)fray_out_of_memory(error), NULL;
    }
    rigid->hollow = def->inside;
    rigid->friction = def->friction;
    rigid->restitution = def->restitution;
    fray_rigid_place(&rigid->body, def->pose);
    fray_rigid_set_velocity(&rigid->body, def->body.velocity);
    fray_rigid_set_angular_velocity(&rigid->body, def->angular_velocity);
    return &rigid->body;
}

const FrayShape *fray_rigid_shape(const FrayBody *body) {
    const Rigid *rigid = (const Rigid *)body;
    return rigid->given.mesh ? &rigid->given : &rigid->shape;
}

bool fray_rigid_is_container(const FrayBody *body) { return ((const Rigid *)body)->hollow; }
Vec3 fray_rigid_angular_velocity(const FrayBody *body) {
    return quad_vector(((const Rigid *)body)->angular.velocity);
}
void fray_rigid_set_friction(FrayBody *body, double friction) { ((Rigid *)body)->friction = friction; }

void fray_rigid_place(FrayBody *body, Pose pose) {
    Rigid *rigid = (Rigid *)body;
    rigid->pose = rigid->trial = fray_rigid_own_pose(rigid, (Pose){pose.position, quat_unit(pose.rotation)});
    rigid->moves_to_target = rigid->turns_to_target = false;
    body->reshaped = true;
    body_jolt(body);
}

void fray_rigid_set_velocity(FrayBody *body, Vec3 velocity) {
    Rigid *rigid = (Rigid *)body;
    rigid->linear.velocity = rigid->linear.mean_velocity = quad(velocity, 0);
    rigid->drift = velocity;
    rigid->moves_to_target = false;
    body_jolt(body);
}

void fray_rigid_set_angular_velocity(FrayBody *body, Vec3 angular_velocity) {
    Rigid *rigid = (Rigid *)body;
    rigid->angular.velocity = rigid->angular.mean_velocity = quad(angular_velocity, 0);
    rigid->spin = angular_velocity;
    rigid->turns_to_target = false;
    body_jolt(body);
}

Mat3 fray_rigid_inertia_at(const Rigid *rigid, Quat rotation) {
    Mat3 axes = m3_from_quat(rotation);
    Mat3 scaled = {{v3_mul(axes.row[0], rigid->inertia), v3_mul(axes.row[1], rigid->inertia),
                    v3_mul(axes.row[2], rigid->inertia)}};
    return m3_mul(scaled, m3_transpose(axes));
}

FrayMeasures fray_rigid_measure(const FrayBody *body) {
    const Rigid *rigid = (const Rigid *)body;
    Vec3 velocity = quad_vector(rigid->linear.velocity), spin = quad_vector(rigid->angular.velocity);
    Vec3 own_momentum = m3_apply(fray_rigid_inertia_at(rigid, rigid->pose.rotation), spin);
    const FrayMesh *mesh = rigid->shape.mesh;
    return (FrayMeasures){
        .mass = rigid->mass,
        .energy = 0.5 * (rigid->mass * v3_dot(velocity, velocity) + v3_dot(spin, own_momentum)),
        .center = mesh && rigid->mass == 0 ? pose_to_world(rigid->pose, mesh->index->mass_frame.position)
                                           : rigid->pose.position,
        .velocity = velocity,
        .angular_momentum = v3_madd(own_momentum, v3_cross(rigid->pose.position, velocity), rigid->mass),
        .bounds =
            mesh ? fray_mesh_bounds(mesh, rigid->pose, true) : fray_shape_bounds(&rigid->shape, rigid->pose)};
}

uint64_t fray_rigid_hash(const FrayBody *body, uint64_t hash) {
    const Rigid *rigid = (const Rigid *)body;
    hash = fray_hash_bytes(hash, &rigid->pose, sizeof rigid->pose);
    hash = fray_hash_bytes(hash, &rigid->linear, sizeof rigid->linear);
    return fray_hash_bytes(hash, &rigid->angular, sizeof rigid->angular);
}

bool fray_rigid_raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit) {
    const Rigid *rigid = (const Rigid *)body;
    double distance;
    Vec3 normal;
    if (!fray_shape_raycast(&rigid->shape, pose_to_local(rigid->pose, origin),
                            quat_unrotate(rigid->pose.rotation, direction), &distance, &normal) ||
        distance >= hit->distance)
        return false;
    *hit = (FrayRayHit){.distance = distance, .normal = quat_rotate(rigid->pose.rotation, normal), .u = -1};
    return true;
}

FrayGrip fray_rigid_grip(const FrayBody *body, int particle) {
    (void)particle;
    const Rigid *rigid = (const Rigid *)body;
    bool free = body->block_count > 0;
    return (FrayGrip){rigid->trial,
                      rigid->turn,
                      free ? body->first_block : -1,
                      free ? body->first_block + 1 : -1,
                      rigid->mass,
                      min_of(rigid->inertia.x, min_of(rigid->inertia.y, rigid->inertia.z))};
}

double fray_rigid_margin(const Rigid *rigid) {
    if (rigid->body.block_count == 0) return 0;
    double wanted = 0.02 * fray_shape_outer_radius(&rigid->shape);
    // Within that, a fine mesh would have thousands of triangles.
    if (rigid->shape.mesh) wanted = clamp_to(0.1 * rigid->shape.mesh->mean_edge, 0.1 * wanted, wanted);
    return min_of(max_of(wanted, 1e-3), 0.5 * fray_shape_inner_radius(&rigid->shape));
}

int fray_rigid_parts(FrayBody *body, FrayPart *parts) {
    const Rigid *rigid = (const Rigid *)body;
    FrayGrip grip = fray_rigid_grip(body, 0);
    parts[0] = (FrayPart){.body = body,
                          .block = {grip.block, grip.turn_block},
                          .start = {rigid->pose.position},
                          .end = {rigid->trial.position},
                          .hollow = rigid->hollow && (!rigid->shape.mesh || rigid->shape.mesh->solid),
                          .shape = &rigid->shape,
                          .start_rotation = rigid->pose.rotation,
                          .end_rotation = rigid->trial.rotation,
                          .turn = rigid->turn,
                          .radius = fray_shape_inner_radius(&rigid->shape),
                          .margin = fray_rigid_margin(rigid),
                          .mass = rigid->mass,
                          .friction = rigid->friction,
                          .restitution = rigid->restitution};
    return 1;
}
