// Meshes whose vertices move in straight lines from one frame's places to the next's.
#include "geometry/mesh_index.h"

#include <string.h>

static size_t vertex_bytes(const FrayMesh *mesh) { return (size_t)mesh->vertex_count * sizeof(Vec3); }

FrayMesh *fray_mesh_deformable(const FrayMesh *mesh, FrayError *error) {
    FrayMesh *copy = fray_mesh_create_filled(mesh->vertices, mesh->vertex_count, mesh->triangles,
                                             mesh->triangle_count, mesh->index->fill, error);
    if (!copy) return NULL;
    copy->deforms = true;
    Vec3 **arrays[] = {&copy->previous, &copy->index->keys[0], &copy->index->keys[1]};
    for (int i = 0; i < COUNT_OF(arrays); i++) {
        *arrays[i] = malloc(vertex_bytes(mesh));
        if (!*arrays[i]) {
            fray_mesh_release(copy);
            (void)fray_out_of_memory(error);
            return NULL;
        }
        memcpy(*arrays[i], mesh->vertices, vertex_bytes(mesh));
    }
    for (int i = 0; i < copy->triangle_count; i++) copy->index->flags[i] &= (uint16_t) ~(7 * MESH_FLAT_EDGE);
    return copy;
}

void fray_mesh_deform_to(FrayMesh *mesh, const Vec3 *vertices) {
    FrayMeshIndex *index = mesh->index;
    memcpy(index->keys[1], vertices, vertex_bytes(mesh));
    index->moving = true;
    fray_mesh_fit(mesh, index->keys[0], index->keys[1]);
}

void fray_mesh_advance(FrayMesh *mesh, double from, double to) {
    FrayMeshIndex *index = mesh->index;
    if (!index->moving) return;
    for (int i = 0; i < mesh->vertex_count; i++) {
        mesh->previous[i] = v3_lerp(index->keys[0][i], index->keys[1][i], from);
        mesh->vertices[i] = v3_lerp(index->keys[0][i], index->keys[1][i], to);
    }
    index->progress = to;
    mesh->revision++;
}

void fray_mesh_end_frame(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    if (!index->moving) return;
    Vec3 *arrays[] = {index->keys[0], mesh->previous, mesh->vertices};
    for (int i = 0; i < COUNT_OF(arrays); i++) memcpy(arrays[i], index->keys[1], vertex_bytes(mesh));
    index->moving = false;
    index->progress = 0;
    mesh->revision++;
    fray_mesh_fit(mesh, mesh->vertices, mesh->vertices);
}

static FrayMeshPoint nearest_in_key(const FrayMesh *mesh, int key, Vec3 point) {
    FrayMeshPoint nearest = {.normal = {0, 1, 0}, .distance = INFINITY};
    fray_mesh_nearest_among(mesh, mesh->index->keys[key], point, INFINITY, &nearest);
    return nearest;
}

static Vec3 travel_at(const FrayMesh *mesh, FrayMeshPoint point) {
    Vec3 first[3], last[3];
    mesh_corners(mesh, mesh->index->keys[0], point.triangle, first);
    mesh_corners(mesh, mesh->index->keys[1], point.triangle, last);
    return v3_sub(triangle_point(last, point.weights), triangle_point(first, point.weights));
}

// Selle 7.5.1: the first frame's field is carried forwards and the second's backwards with the mean of their
// velocities, and the two are blended. Blending them where they stand would melt whatever is thin and fast.
double fray_mesh_distance(const FrayMesh *mesh, Vec3 point, Vec3 *normal, Vec3 *travel) {
    if (travel) *travel = v3(0, 0, 0);
    if (!mesh->index->moving) {
        FrayMeshPoint nearest = {.normal = {0, 1, 0}, .distance = INFINITY};
        fray_mesh_nearest(mesh, point, INFINITY, &nearest);
        *normal = nearest.normal;
        return nearest.distance;
    }
    double share = mesh->index->progress;
    Vec3 mean = v3_lerp(travel_at(mesh, nearest_in_key(mesh, 0, point)),
                        travel_at(mesh, nearest_in_key(mesh, 1, point)), 0.5);
    FrayMeshPoint before = nearest_in_key(mesh, 0, v3_madd(point, mean, -share));
    FrayMeshPoint after = nearest_in_key(mesh, 1, v3_madd(point, mean, 1 - share));
    *normal = v3_unit_or(v3_lerp(before.normal, after.normal, share), after.normal);
    if (travel) *travel = v3_lerp(travel_at(mesh, before), travel_at(mesh, after), share);
    return (1 - share) * before.distance + share * after.distance;
}
