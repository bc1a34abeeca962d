// Makes a solid, and sizes its springs from Young's modulus.
#include "base/key_map.h"
#include "base/random.h"
#include "geometry/mesh.h"
#include "solvers/constraints/gauges.h"
#include "solvers/solid/state.h"

// Springs alone give Poisson's ratio 1/4. Stretched along any line and held across it, such a material has
// this many times Young's modulus.
static const double CONFINED_MODULUS = 1.2;
// No spring of a tetrahedron gets less than this share of Young's modulus, or a misshapen one could fold.
static const double LEAST_SHARE = 0.15;
// Without a spacing, the shape gets about this many cells.
static const double USUAL_CELLS = 350;

FraySolidDef fray_solid_def(void) {
    FrayBodyDef body = fray_body_def();
    body.look.color = v3(0.36, 0.70, 0.42);
    return (FraySolidDef){.body = body,
                          .pose.rotation = QUAT_IDENTITY,
                          .region = 1,
                          .density = 1000,
                          .young = 5e4,
                          .damping = 0.1,
                          .friction = 0.5};
}

bool fray_springs_reserve(Springs *springs, int count) {
    return fray_float_columns_reserve(&springs->memory, &springs->rows, sizeof springs->rows, count);
}

typedef struct Builder {
    Solid *solid;
    const Lattice *lattice;
    FrayKeyMap edges;
    double fullness; // the shape's volume over the lattice's, which makes up for what that leaves out
} Builder;

static uint64_t edge_key(int a, int b) {
    return fray_mix((uint64_t)min_int(a, b) << 32 | (uint32_t)max_int(a, b));
}

// The rest lengths come from the floats, so that a new solid is free of stress.
static Vec3 node_at(const Builder *builder, int node) {
    return floats_get(builder->solid->nodes.position, node);
}

static bool stiffen_edge(Builder *builder, int a, int b, double stiffness) {
    Springs *edges = &builder->solid->edges;
    if (key_map_add(&builder->edges, edge_key(a, b), edges->count)) {
        if (!fray_springs_reserve(edges, edges->count + 1)) return false;
        edges->rows.node[0][edges->count] = a;
        edges->rows.node[1][edges->count] = b;
        edges->rows.rest[edges->count++] = (float)v3_distance(node_at(builder, a), node_at(builder, b));
    }
    edges->rows.stiffness[key_map_find(&builder->edges, edge_key(a, b))] += (float)stiffness;
    return true;
}

static bool add_altitude(Builder *builder, const int nodes[4], double rest, double stiffness) {
    Springs *altitudes = &builder->solid->altitudes;
    if (!fray_springs_reserve(altitudes, altitudes->count + 1)) return false;
    for (int k = 0; k < 4; k++) altitudes->rows.node[k][altitudes->count] = nodes[k];
    altitudes->rows.rest[altitudes->count] = (float)rest;
    altitudes->rows.stiffness[altitudes->count++] = (float)stiffness;
    return true;
}

// A spring along d with the share c adds c dddd to the elasticity tensor. These shares come nearest to an
// isotropic one, in the least squares. A whole tetrahedron of the lattice has springs along all four
// diagonals and all three axes of a cube, and so meets it exactly: with 0.9 and 0.8.
static void fit_shares(const Vec3 directions[7], double shares[7]) {
    double overlap[7][7];
    for (int i = 0; i < 7; i++) {
        shares[i] = 0.85;
        for (int j = 0; j < 7; j++) overlap[i][j] = square(square(v3_dot(directions[i], directions[j])));
    }
    for (int sweep = 0; sweep < 12; sweep++)
        for (int i = 0; i < 7; i++) {
            double lack = CONFINED_MODULUS;
            for (int j = 0; j < 7; j++) lack -= overlap[i][j] * shares[j];
            shares[i] = max_of(shares[i] + lack, LEAST_SHARE);
        }
}

static bool add_tetrahedron(Builder *builder, const int nodes[4], double density) {
    static const int ends[6][2] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};
    Vec3 points[4], gradient[4], directions[7];
    double lengths[6], shares[7];
    for (int k = 0; k < 4; k++) points[k] = node_at(builder, nodes[k]);
    for (int k = 0; k < 6; k++) {
        lengths[k] = gauge_distance((Vec3[]){points[ends[k][0]], points[ends[k][1]]}, gradient);
        directions[k] = gradient[0];
    }
    double volume = builder->fullness * gauge_volume(points, gradient),
           altitude = shortest_altitude(points, &directions[6]);
    fit_shares(directions, shares);
    for (int k = 0; k < 4; k++) builder->solid->nodes.mass[nodes[k]] += (float)(density * volume / 4);
    for (int k = 0; k < 6; k++)
        if (!stiffen_edge(builder, nodes[ends[k][0]], nodes[ends[k][1]],
                          shares[k] * volume / square(lengths[k])))
            return false;
    return add_altitude(builder, nodes, altitude, shares[6] * volume / square(altitude));
}

// Two triangles on an edge make a tetrahedron, whose altitude spring holds their fold and whose sixth edge
// opens it when they lie one on the other (Selle Fig. 5.4). Their stiffness is that of a plate (Grinspun et
// al. 2003).
static bool add_fold(Builder *builder, const int nodes[4], double thickness) {
    Vec3 points[4], direction;
    for (int k = 0; k < 4; k++) points[k] = node_at(builder, nodes[k]);
    Vec3 edge = v3_sub(points[1], points[0]);
    double length = v3_length(edge), heights[2];
    for (int k = 0; k < 2; k++)
        heights[k] = v3_length(v3_cross(edge, v3_sub(points[2 + k], points[0]))) / length;
    double rigidity = thickness * thickness * thickness / (12 * (1 - 1.0 / 9)),
           width = heights[0] + heights[1];
    double stiffness = rigidity * 2 * length / width / square(heights[0] * heights[1] / width);
    return nodes[2] == nodes[3] ||
           (add_altitude(builder, nodes, shortest_altitude(points, &direction), stiffness) &&
            stiffen_edge(builder, nodes[2], nodes[3], stiffness));
}

// An edge gets E t A / l^2 from each triangle (Van Gelder 1998), which is exact for equilateral ones.
static bool add_shell(Builder *builder, const FraySolidDef *def) {
    const IntArray *triangles = &builder->lattice->triangles;
    FrayKeyMap sides = {0};
    bool good = key_map_reset(&sides, triangles->count);
    for (int i = 0; i < triangles->count && good; i++) {
        const int *corners = triangles->items + i - i % 3;
        int nodes[] = {corners[i % 3], corners[(i + 1) % 3], corners[(i + 2) % 3], 0};
        Vec3 apex = node_at(builder, nodes[2]), a = node_at(builder, nodes[0]),
             b = node_at(builder, nodes[1]);
        double volume = def->thickness * v3_length(v3_cross(v3_sub(a, apex), v3_sub(b, apex))) / 2;
        builder->solid->nodes.mass[nodes[2]] += (float)(def->density * volume / 3);
        good = stiffen_edge(builder, nodes[0], nodes[1], volume / square(v3_distance(a, b)));
        if (key_map_add(&sides, edge_key(nodes[0], nodes[1]), nodes[2])) continue;
        nodes[3] = key_map_find(&sides, edge_key(nodes[0], nodes[1]));
        good = good && add_fold(builder, nodes, def->thickness);
    }
    array_free(sides);
    return good;
}

static bool add_springs(Solid *solid, const Lattice *lattice, const FraySolidDef *def) {
    Builder builder = {solid, lattice, {0}, fray_shape_volume(&def->shape) / solid->rest_volume};
    bool good = key_map_reset(&builder.edges, lattice->tetrahedra.count + 2 * lattice->triangles.count);
    for (int i = 0; i < lattice->tetrahedra.count && good; i += 4)
        good = add_tetrahedron(&builder, lattice->tetrahedra.items + i, def->density);
    good = good && (!solid->hollow || add_shell(&builder, def));
    array_free(builder.edges);
    return good;
}

static bool build(Solid *solid, Lattice *lattice, const FraySolidDef *def) {
    solid->origin = def->pose.position;
    solid->node_count = lattice->nodes.count;
    solid->surface_count = lattice->surface_count;
    if (!fray_float_columns_reserve(&solid->memory, &solid->nodes, sizeof solid->nodes, solid->node_count))
        return false;
    for (int i = 0; i < solid->node_count; i++) {
        Vec3 place = quat_rotate(def->pose.rotation, lattice->nodes.items[i]);
        floats_put(solid->nodes.position, i, place);
        floats_put(solid->nodes.velocity, i,
                   v3_add(def->body.velocity, v3_cross(def->angular_velocity, place)));
    }
    if (!array_resize(solid->triangles, lattice->triangles.count)) return false;
    memcpy(solid->triangles.items, lattice->triangles.items, (size_t)lattice->triangles.count * sizeof(int));
    solid->rest_volume = fray_solid_volume(&solid->body);
    if (!add_springs(solid, lattice, def) ||
        !fray_skin_embed(&solid->skin, lattice, &def->shape, solid->spacing))
        return false;
    for (int i = 0; i < solid->node_count; i++) solid->nodes.inverse_mass[i] = 1 / solid->nodes.mass[i];
    return (def->model != FRAY_SOLID_LSM || fray_regions_make(solid, def->region, def->density)) &&
           fray_solid_derive(solid);
}

// Fine enough for at least two cells across whatever is thinnest.
static double usual_spacing(const FraySolidDef *def, double extent) {
    const FrayShape *shape = &def->shape;
    bool meshed = shape->kind == FRAY_SHAPE_MESH;
    if (meshed && def->thickness > 0) return sqrt(shape->mesh->area / USUAL_CELLS);
    double thinnest = meshed ? shape->mesh->thickness : fray_shape_inner_radius(shape);
    return max_of(min_of(cbrt(fray_shape_volume(shape) / USUAL_CELLS), thinnest), extent / 100);
}

static bool check(const FraySolidDef *def, FrayError *error) {
    if (def->shape.kind == FRAY_SHAPE_PLANE)
        return fray_fail(error, FRAY_ERROR_INPUT, "a plane can only be a collider, not a solid");
    if (def->shape.kind == FRAY_SHAPE_MESH && !def->shape.mesh->solid && def->thickness == 0)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "the mesh is open, so it has no inside to fill; close it, or give it a 'thickness'");
    return def->thickness == 0 || def->model == FRAY_SOLID_SPRINGS ||
           fray_fail(error, FRAY_ERROR_INPUT, "a shell has only the model \"springs\"");
}

FrayBody *fray_solid_create(FrayWorld *world, const FraySolidDef *def, FrayError *error) {
    if (!check(def, error)) return NULL;
    Bounds box = fray_shape_bounds(&def->shape, (Pose){.rotation = QUAT_IDENTITY});
    Vec3 size = v3_sub(box.max, box.min);
    double extent = max_of(size.x, max_of(size.y, size.z)),
           spacing = def->spacing > 0 ? def->spacing : usual_spacing(def, extent);
    Lattice lattice = {0};
    Solid *solid = NULL;
    if ((def->thickness > 0 ? fray_lattice_shell : fray_lattice_fill)(&lattice, &def->shape, spacing, error))
        solid = (Solid *)fray_body_create(world, &fray_solid_kind, &def->body, sizeof *solid, error);
    if (solid) {
        solid->model = def->model;
        solid->damping = def->damping;
        solid->friction = def->friction;
        solid->self_collision = def->self_collision;
        solid->hollow = def->thickness > 0;
        solid->spacing = spacing;
        // That of a bar with one end held.
        solid->slowest = M_PI / 2 / extent / sqrt(def->density);
        if (!(build(solid, &lattice, def) || fray_out_of_memory(error)) ||
            !fray_solid_set_young(&solid->body, def->young, error)) {
            fray_body_remove(&solid->body);
            solid = NULL;
        }
    }
    fray_lattice_free(&lattice);
    return (FrayBody *)solid;
}
