// Rigid bodies and colliders whose shape is a mesh. A rigid body's own pose is that of its centre of mass and
// principal axes, so it carries the mesh as seen from there; callers only ever see the mesh's pose.
#include "geometry/mesh_index.h"
#include "solvers/rigid/state.h"
#include "world/fields.h"

// In metres: given a density, an open mesh weighs as a shell this thick.
static const double SHELL_THICKNESS = 0.002;

static bool is_centred(const Rigid *rigid) {
    return rigid->given.mesh && rigid->body.kind->type == FRAY_BODY_RIGID;
}

bool fray_rigid_take_mesh(Rigid *rigid, FrayMesh *mesh) {
    rigid->given = (FrayShape){FRAY_SHAPE_MESH, .mesh = fray_mesh_retain(mesh)};
    rigid->shape = (FrayShape){.kind = FRAY_SHAPE_MESH};
    rigid->shape.mesh = fray_mesh_retain(is_centred(rigid) ? fray_mesh_centred(mesh) : mesh);
    // The air drags on it as on the box with the same inertia.
    Vec3 inertia = mesh->index->inertia;
    double sum = inertia.x + inertia.y + inertia.z;
    Vec3 squares = v3_max(v3_madd(v3(6 * sum, 6 * sum, 6 * sum), inertia, -12), v3(0, 0, 0));
    rigid->shape.size = v3(sqrt(squares.x), sqrt(squares.y), sqrt(squares.z));
    return rigid->shape.mesh != NULL;
}

void fray_rigid_destroy(FrayBody *body) {
    Rigid *rigid = (Rigid *)body;
    fray_mesh_release(rigid->given.mesh);
    fray_mesh_release(rigid->shape.mesh);
    rigid->given.mesh = rigid->shape.mesh = NULL;
}

double fray_rigid_filled_volume(const FrayShape *shape) {
    return shape->mesh && !shape->mesh->solid ? SHELL_THICKNESS * shape->mesh->area
                                              : fray_shape_volume(shape);
}

Pose fray_rigid_own_pose(const Rigid *rigid, Pose pose) {
    if (!is_centred(rigid)) return pose;
    Pose frame = rigid->given.mesh->index->mass_frame;
    return (Pose){pose_to_world(pose, frame.position), quat_mul(pose.rotation, frame.rotation)};
}

Pose fray_rigid_pose(const FrayBody *body) {
    const Rigid *rigid = (const Rigid *)body;
    if (!is_centred(rigid)) return rigid->pose;
    Pose frame = rigid->given.mesh->index->mass_frame;
    Quat rotation = quat_mul(rigid->pose.rotation, quat_inverse(frame.rotation));
    return (Pose){v3_sub(rigid->pose.position, quat_rotate(rotation, frame.position)), rotation};
}

const FrayMesh *fray_rigid_mesh(const FrayBody *body) {
    const Rigid *rigid = (const Rigid *)body;
    return is_centred(rigid) ? rigid->given.mesh : rigid->shape.mesh;
}

static bool make_deformable(Rigid *collider, FrayError *error) {
    if (collider->shape.mesh->deforms) return true;
    FrayMesh *copy = fray_mesh_deformable(collider->given.mesh, error);
    if (!copy) return false;
    fray_mesh_release(collider->shape.mesh);
    collider->shape.mesh = copy;
    return true;
}

bool fray_collider_deform_to(FrayBody *body, const Vec3 *vertices, int count, FrayError *error) {
    Rigid *collider = (Rigid *)body;
    const FrayMesh *mesh = collider->given.mesh;
    if (!mesh) return fray_fail(error, FRAY_ERROR_INPUT, "only a collider whose shape is a mesh can deform");
    if (count != mesh->vertex_count)
        return fray_fail(error, FRAY_ERROR_INPUT, "its mesh has %d vertices, but %d were given",
                         mesh->vertex_count, count);
    if (!make_deformable(collider, error)) return false;
    fray_mesh_deform_to(collider->shape.mesh, vertices);
    return true;
}

// A snapshot holds each mesh once, with the first body that has it.
static bool is_first_user(const Rigid *rigid) {
    for (int i = 0;; i++) {
        const FrayBody *body = fray_world_body_at(rigid->body.world, i);
        if (body == &rigid->body) return true;
        if (body->kind->state == fray_rigid_state && ((const Rigid *)body)->given.mesh == rigid->given.mesh)
            return false;
    }
}

static void list_deformation(Rigid *collider, FrayArchive *archive) {
    bool deforms = collider->shape.mesh->deforms, loading = fray_archive_loading(archive);
    archive_value(archive, "deforms", deforms);
    if (!deforms || (loading && !fray_archive_allocated(archive, make_deformable(collider, NULL)))) return;
    FrayMesh *mesh = collider->shape.mesh;
    Vec3 **keys = mesh->index->keys;
    archive_values(archive, "present", keys[0], mesh->vertex_count);
    archive_values(archive, "next", keys[1], mesh->vertex_count);
    if (!loading) return;
    for (int i = 0; i < mesh->vertex_count; i++)
        if (!fray_archive_require(archive, v3_length(keys[0][i]) + v3_length(keys[1][i]) < 1e9,
                                  "present is too far"))
            return;
    fray_mesh_deform_to(mesh, keys[1]);
    fray_mesh_advance(mesh, 0, 0);
}

void fray_rigid_list_shape(Rigid *rigid, FrayArchive *archive) {
    bool loading = fray_archive_loading(archive);
    FrayShape shape = *fray_rigid_shape(&rigid->body);
    fray_archive_shape_or_name(archive, "shape", &shape, !loading && shape.mesh && !is_first_user(rigid));
    if (loading && shape.mesh) {
        fray_archive_allocated(archive, fray_rigid_take_mesh(rigid, shape.mesh));
        fray_mesh_release(shape.mesh);
    } else if (loading) {
        rigid->shape = shape;
    }
    if (rigid->shape.mesh && !is_centred(rigid)) list_deformation(rigid, archive);
}
