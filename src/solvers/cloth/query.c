// What can be asked of a cloth.
#include "solvers/cloth/law.h"

const FrayFabric *fray_cloth_fabric(const FrayBody *body) { return &((const Cloth *)body)->fabric; }

double fray_cloth_vertex_mass(const FrayBody *body, int vertex) {
    return ((const Cloth *)body)->vertices.mass[vertex];
}

FrayClothView fray_cloth_view(const FrayBody *body) {
    const Cloth *cloth = cloth_seen(body);
    const ClothVertices *rows = &cloth->vertices;
    return (FrayClothView){.vertex_count = cloth->vertex_count,
                           .triangle_count = triangle_count(cloth),
                           .triangles = cloth->triangles.items,
                           .origin = cloth->origin,
                           .position = {rows->position[0], rows->position[1], rows->position[2]},
                           .velocity = {rows->velocity[0], rows->velocity[1], rows->velocity[2]},
                           .coordinates = {rows->coordinates[0], rows->coordinates[1]},
                           .source = rows->source,
                           .twins = cloth->twins.items,
                           .seams = cloth->seams.items,
                           .seam_count = cloth->seams.count,
                           .thickness = cloth->thickness,
                           .topology = cloth->topology};
}

FrayClothPatch fray_cloth_patch(const FrayBody *body, int triangle) {
    const Cloth *cloth = cloth_seen(body);
    FrayClothPatch patch = {.position = v3_add(cloth->origin, fray_cloth_middle(cloth, triangle))};
    Vec3 threads[2];
    for (int k = 0; k < 2; k++) {
        threads[k] = fray_cloth_thread(cloth, triangle, k);
        patch.strain[k] = v3_length(threads[k]) - 1;
        patch.tension[k] = cloth->model == FRAY_CLOTH_SHELL
                               ? thread_tension(cloth, k, patch.strain[k])
                               : fray_cloth_springs_tension(cloth, k, patch.strain[k]);
        for (int corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
            patch.coordinates[k] += cloth->vertices.coordinates[k][cloth->triangles.items[corner]] / 3.0;
    }
    patch.shear = atan2(fabs(v3_dot(threads[0], threads[1])), v3_length(v3_cross(threads[0], threads[1])));
    return patch;
}

FrayClothPatch fray_cloth_patch_at(const FrayBody *body, int vertex) {
    const Cloth *cloth = cloth_seen(body);
    FrayClothPatch mean = {
        .position = v3_add(cloth->origin, vertex_at(cloth, vertex)),
        .coordinates = {cloth->vertices.coordinates[0][vertex], cloth->vertices.coordinates[1][vertex]}};
    int start = fray_cloth_fan_start(cloth, cloth->vertices.corner[vertex]), count = 0;
    for (int corner = start; corner >= 0; corner = fan_next(cloth, start, corner)) {
        FrayClothPatch patch = fray_cloth_patch(body, corner / 3);
        count++;
        for (int k = 0; k < 2; k++) {
            mean.strain[k] += (patch.strain[k] - mean.strain[k]) / count;
            mean.tension[k] += (patch.tension[k] - mean.tension[k]) / count;
        }
        mean.shear += (patch.shear - mean.shear) / count;
    }
    return mean;
}

int fray_cloth_nearest(const FrayBody *body, Vec3 point) {
    const Cloth *cloth = cloth_seen(body);
    int nearest = 0;
    double least = INFINITY;
    for (int i = 0; i < cloth->vertex_count; i++) {
        double distance = v3_distance(v3_add(cloth->origin, vertex_at(cloth, i)), point);
        if (distance < least) least = distance, nearest = i;
    }
    return nearest;
}

FrayMeasures fray_cloth_measure(const FrayBody *body) {
    const Cloth *cloth = cloth_seen(body);
    FrayMeasures sums = {.bounds = BOUNDS_EMPTY};
    for (int i = 0; i < cloth->vertex_count; i++) {
        Vec3 position = v3_add(cloth->origin, vertex_at(cloth, i)),
             velocity = floats_get(cloth->vertices.velocity, i);
        double mass = cloth->vertices.mass[i];
        measures_add(&sums, mass, position, velocity);
    }
    measures_finish(&sums);
    sums.mass = cloth->total_mass;
    return sums;
}

double fray_cloth_elastic_energy(const FrayBody *body) {
    const Cloth *cloth = cloth_of(body);
    return cloth->model == FRAY_CLOTH_SHELL ? fray_shell_energy(cloth) : fray_cloth_springs_energy(cloth);
}

// Möller and Trumbore's test, from either side.
bool fray_cloth_raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit) {
    const Cloth *cloth = cloth_seen(body);
    const double slack = 1e-9; // so that no ray slips between two triangles
    bool found = false;
    origin = v3_sub(origin, cloth->origin);
    for (int i = 0; i < triangle_count(cloth); i++) {
        Vec3 corner = corner_at(cloth, 3 * i), from = v3_sub(origin, corner);
        Vec3 first = v3_sub(corner_at(cloth, 3 * i + 1), corner),
             second = v3_sub(corner_at(cloth, 3 * i + 2), corner);
        Vec3 normal = v3_cross(first, second), swirl = v3_cross(from, direction);
        double facing = -v3_dot(normal, direction);
        double a = v3_dot(second, swirl) / facing, b = -v3_dot(first, swirl) / facing,
               distance = v3_dot(from, normal) / facing;
        if (!(a >= -slack && b >= -slack && a + b <= 1 + slack && distance >= 0 && distance < hit->distance))
            continue;
        *hit = (FrayRayHit){
            .distance = distance, .normal = v3_unit_or(v3_scale(normal, facing), normal), .u = -1};
        found = true;
    }
    return found;
}

void fray_cloth_geometry(const FrayBody *body, FrayGeometry *geometry) {
    const Cloth *cloth = cloth_seen(body);
    fray_geometry_particles(geometry, body);
    for (int i = 0; i < triangle_count(cloth); i++)
        fray_geometry_cell(geometry, FRAY_CELL_TRIANGLE, cloth->triangles.items + 3 * (size_t)i);
    for (int i = 0; i < cloth->vertex_count; i++) {
        FrayClothPatch patch = fray_cloth_patch_at(body, i);
        fray_geometry_add(geometry, "strain", i, max_of(patch.strain[0], patch.strain[1]));
        fray_geometry_add(geometry, "tension", i, max_of(patch.tension[0], patch.tension[1]));
    }
}
