// Makes a cloth from a grid or a mesh.
#include "solvers/cloth/state.h"

#include <unistd.h>

// A generous estimate, with contact.
static const double BYTES_PER_VERTEX = 2000;
// A triangle whose height is less than this share of its longest side has no area to speak of.
static const double THINNEST = 1e-6;

FrayClothDef fray_cloth_def(void) {
    return (FrayClothDef){.body = fray_body_def(),
                          .pose.rotation = QUAT_IDENTITY,
                          .size = {1, 1},
                          .resolution = {32, 32},
                          .warp = {1, 0, 0},
                          .thickness = 0.002,
                          .fabric = {.areal_density = 0.15,
                                     .stretch = {1000, 1000},
                                     .shear = 30,
                                     .bend = 1e-5,
                                     .friction = 0.5,
                                     .damping = 0.05},
                          .self_collision = true};
}

static bool check_count(double count, FrayError *error) {
    double needed = count * BYTES_PER_VERTEX / 0x1p30;
    double present = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) / 0x1p30;
    if (count > FRAY_MAX_CLOTH_VERTICES)
        return fray_fail(
            error, FRAY_ERROR_INPUT,
            "a cloth of %.0f vertices would need about %.0f GiB of memory; the most is %d vertices, so "
            "lower the resolution",
            count, needed, FRAY_MAX_CLOTH_VERTICES);
    if (present > 0 && needed > present)
        return fray_fail(
            error, FRAY_ERROR_INPUT,
            "a cloth of %.0f vertices would need about %.1f GiB of memory, and this machine has %.1f; "
            "lower the resolution",
            count, needed, present);
    return true;
}

static bool allocate(Cloth *cloth, int vertex_count, int triangles, FrayError *error) {
    return (fray_cloth_reserve(cloth, vertex_count) && array_resize(cloth->triangles, 3 * triangles) &&
            array_resize(cloth->rest, triangles)) ||
           fray_out_of_memory(error);
}

static void add_vertex(Cloth *cloth, const FrayClothDef *def, Vec3 local, int source,
                       const double coordinates[2]) {
    int vertex = cloth->vertex_count++;
    vertex_put(cloth, vertex, quat_rotate(def->pose.rotation, local));
    floats_put(cloth->vertices.velocity, vertex, def->body.velocity);
    cloth->vertices.source[vertex] = source;
    for (int k = 0; k < 2; k++) cloth->vertices.coordinates[k][vertex] = (float)coordinates[k];
}

static bool weave(Cloth *cloth, const FrayClothDef *def, FrayError *error) {
    int width = def->resolution[0], depth = def->resolution[1];
    if (!check_count((double)width * depth, error)) return false;
    for (int k = 0; k < 2; k++) {
        cloth->grid[k] = def->resolution[k];
        cloth->cell[k] = def->size[k] / (def->resolution[k] - 1);
    }
    if (!allocate(cloth, width * depth, 2 * (width - 1) * (depth - 1), error)) return false;
    for (int z = 0; z < depth; z++)
        for (int x = 0; x < width; x++) {
            double at[2] = {def->size[0] * x / (width - 1), def->size[1] * z / (depth - 1)};
            add_vertex(cloth, def, v3(at[0] - def->size[0] / 2, 0, at[1] - def->size[1] / 2), z * width + x,
                       at);
        }
    for (int i = 0; i < triangle_count(cloth); i++) {
        int *corners = cloth->triangles.items + 3 * (size_t)i;
        fray_cloth_grid_corners(cloth, i, corners);
        for (int k = 0; k < 2; k++) {
            int along = corners[k + 1] % width - corners[0] % width,
                across = corners[k + 1] / width - corners[0] / width;
            cloth->rest.items[i].edge[k][0] = (float)(along * cloth->cell[0]);
            cloth->rest.items[i].edge[k][1] = (float)(across * cloth->cell[1]);
        }
    }
    return fray_cloth_connect(cloth, false, error);
}

// Takes the vertices that are used, in their order. `numbers` is zeroed, one for each.
static bool copy_mesh(Cloth *cloth, const FrayClothDef *def, int *numbers, FrayError *error) {
    const FrayClothMesh *mesh = &def->mesh;
    Bounds bounds = BOUNDS_EMPTY;
    for (int i = 0; i < 3 * mesh->triangle_count; i++) {
        int vertex = mesh->triangles[i];
        if (vertex < 0 || vertex >= mesh->vertex_count)
            return fray_fail(error, FRAY_ERROR_INPUT,
                             "triangle %d of the mesh names vertex %d, but there are %d", i / 3 + 1,
                             vertex + 1, mesh->vertex_count);
        numbers[vertex] = 1;
        bounds = bounds_add(bounds, mesh->vertices[vertex]);
    }
    Vec3 center = v3_lerp(bounds.min, bounds.max, 0.5), size = v3_abs(v3_sub(bounds.max, bounds.min));
    Vec3 weft = v3_unit_or(v3_reject(size.y > size.z ? v3(0, 1, 0) : v3(0, 0, 1), def->warp), v3(1, 0, 0));
    cloth->origin = pose_to_world(def->pose, center);
    for (int i = 0; i < mesh->vertex_count; i++) {
        if (!numbers[i]) continue;
        numbers[i] = cloth->vertex_count;
        double projected[2] = {v3_dot(mesh->vertices[i], def->warp), v3_dot(mesh->vertices[i], weft)};
        add_vertex(cloth, def, v3_sub(mesh->vertices[i], center), i,
                   mesh->coordinates ? mesh->coordinates + 2 * (size_t)i : projected);
    }
    for (int i = 0; i < cloth->triangles.count; i++) cloth->triangles.items[i] = numbers[mesh->triangles[i]];
    return true;
}

static bool check_areas(const Cloth *cloth, FrayError *error) {
    for (int i = 0; i < triangle_count(cloth); i++) {
        Vec3 a = corner_at(cloth, 3 * i), b = corner_at(cloth, 3 * i + 1), c = corner_at(cloth, 3 * i + 2);
        double longest = max_of(v3_distance(a, b), max_of(v3_distance(b, c), v3_distance(c, a)));
        if (v3_length(v3_cross(v3_sub(b, a), v3_sub(c, a))) > max_of(THINNEST * square(longest), 1e-16))
            continue;
        const int *source = cloth->vertices.source, *corners = cloth->triangles.items + 3 * (size_t)i;
        return fray_fail(
            error, FRAY_ERROR_INPUT,
            "triangle %d of the mesh (vertices %d, %d and %d) is degenerate: it has no area; remove it, "
            "or merge its corners",
            i + 1, source[corners[0]] + 1, source[corners[1]] + 1, source[corners[2]] + 1);
    }
    return true;
}

// The direction of the warp in a triangle as the mesh gives it, or zero.
static Vec3 given_warp(const Cloth *cloth, const FrayClothMesh *mesh, int triangle, const Vec3 edges[2]) {
    double across[3] = {0};
    for (int k = 0; k < 3; k++) {
        // The triangle may have been turned over.
        int source = cloth->vertices.source[cloth->triangles.items[3 * triangle + k]], corner = 3 * triangle;
        while (mesh->triangles[corner] != source) corner++;
        if (mesh->coordinates) across[k] = mesh->coordinates[2 * source + 1];
        if (mesh->grain) across[k] = mesh->grain[corner];
    }
    return v3_madd(v3_scale(edges[0], across[2] - across[0]), edges[1], across[0] - across[1]);
}

static void measure_rest(Cloth *cloth, const FrayClothDef *def, int triangle) {
    RestTriangle *rest = &cloth->rest.items[triangle];
    Vec3 normal = fray_cloth_normal(cloth, triangle), edges[2];
    for (int k = 0; k < 2; k++)
        edges[k] = v3_sub(corner_at(cloth, 3 * triangle + k + 1), corner_at(cloth, 3 * triangle));
    Vec3 warp = v3_reject(quat_rotate(def->pose.rotation, def->warp), normal);
    if (v3_length(warp) < 1e-3)
        warp = v3_reject(quat_rotate(def->pose.rotation, v3_perpendicular(def->warp)), normal);
    warp = v3_unit_or(given_warp(cloth, &def->mesh, triangle, edges), v3_unit_or(warp, warp));
    for (int k = 0; k < 2; k++) {
        rest->edge[k][0] = (float)v3_dot(edges[k], warp);
        rest->edge[k][1] = (float)v3_dot(edges[k], v3_cross(warp, normal));
    }
    for (int k = 0; k < 3; k++) rest->angle[k] = (float)fray_cloth_angle(cloth, 3 * triangle + k);
}

static bool take_mesh(Cloth *cloth, const FrayClothDef *def, FrayError *error) {
    const FrayClothMesh *mesh = &def->mesh;
    if (!check_count(max_of(mesh->vertex_count, mesh->triangle_count / 2.0), error) ||
        !allocate(cloth, mesh->vertex_count, mesh->triangle_count, error))
        return false;
    int *numbers = calloc((size_t)mesh->vertex_count + 1, sizeof(int));
    bool copied = numbers ? copy_mesh(cloth, def, numbers, error) : fray_out_of_memory(error);
    free(numbers);
    if (!copied || !check_areas(cloth, error) || !fray_cloth_connect(cloth, true, error)) return false;
    for (int i = 0; i < triangle_count(cloth); i++) measure_rest(cloth, def, i);
    return true;
}

static bool check_pitch(const Cloth *cloth, FrayError *error) {
    double rate = cloth->model == FRAY_CLOTH_SHELL ? 1 / fray_shell_longest_step(cloth) : 0;
    return rate <= FRAY_MOST_INNER_RATE / 2 ||
           fray_fail(
               error, FRAY_ERROR_INPUT,
               "this cloth is so stiff, light or fine, or has such slivers, that it would need %.2g steps a "
               "second; lower "
               "'stretch', "
               "'shear', 'bend' or the resolution, or raise 'areal_density' ('inextensible' needs no great "
               "'stretch')",
               rate);
}

FrayBody *fray_cloth_create(FrayWorld *world, const FrayClothDef *def, FrayError *error) {
    Cloth *cloth = (Cloth *)fray_body_create(world, &fray_cloth_kind, &def->body, sizeof(Cloth), error);
    if (!cloth) return NULL;
    cloth->model = def->model;
    cloth->fabric = def->fabric;
    cloth->thickness = def->thickness;
    cloth->self_collision = def->self_collision;
    cloth->inextensible = def->inextensible;
    cloth->origin = def->pose.position;
    cloth->limits = (FrayClothLimits){INFINITY, INFINITY};
    cloth->stiffening = 1;
    fray_cloth_changed(cloth);
    bool made = (def->mesh.triangle_count ? take_mesh : weave)(cloth, def, error) &&
                ((fray_cloth_choose_slots(cloth) && fray_cloth_refresh(cloth)) || fray_out_of_memory(error));
    if (made) fray_cloth_restiffen(cloth, 0);
    if (made && check_pitch(cloth, error)) return &cloth->body;
    fray_body_remove(&cloth->body);
    return NULL;
}
