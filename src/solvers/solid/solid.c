// The kind of body, and what can be asked of one.
#include "solvers/constraints/gauges.h"
#include "solvers/solid/state.h"

// Inner substeps in a second. Beyond these a frame would seem to hang.
static const double MOST_RATE = 1e6;

double fray_solid_rest_volume(const FrayBody *body) { return ((const Solid *)body)->rest_volume; }

double fray_solid_volume(const FrayBody *body) {
    const Solid *solid = (const Solid *)body;
    double volume = 0;
    for (int i = 0; i < solid->triangles.count; i += 3) {
        Vec3 cone[4] = {floats_get(solid->nodes.position, 0)}, gradient[4];
        for (int k = 0; k < 3; k++)
            cone[k + 1] = floats_get(solid->nodes.position, solid->triangles.items[i + k]);
        volume += gauge_volume(cone, gradient);
    }
    return volume;
}

static double altitude_of(const Solid *solid, int index) {
    Vec3 points[4], direction;
    for (int k = 0; k < 4; k++)
        points[k] = floats_get(solid->nodes.position, solid->altitudes.rows.node[k][index]);
    return shortest_altitude(points, &direction);
}

int fray_solid_inverted(const FrayBody *body) {
    const Solid *solid = (const Solid *)body;
    int count = 0;
    for (int i = 0; i < solid->altitudes.count && !solid->hollow; i++) count += altitude_of(solid, i) <= 0;
    return count;
}

bool fray_solid_set_young(FrayBody *body, double young, FrayError *error) {
    Solid *solid = (Solid *)body;
    double rate = fray_solid_rate(solid, young);
    if (!(rate <= MOST_RATE))
        return fray_fail(
            error, FRAY_ERROR_INPUT,
            "a Young's modulus of %g Pa at a spacing of %g m would need %.2g substeps a second; use one "
            "below %.2g Pa, a wider spacing, or a rigid body",
            young, solid->spacing, rate, young * square(MOST_RATE / rate));
    solid->young = young;
    return true;
}

void fray_solid_pin(FrayBody *body, int node, bool pinned) {
    const NodeTable *nodes = &((Solid *)body)->nodes;
    nodes->inverse_mass[node] = pinned ? 0 : 1 / nodes->mass[node];
    if (pinned) floats_put(nodes->velocity, node, v3(0, 0, 0));
}

void fray_solid_put(FrayBody *body, int node, Vec3 position) {
    Solid *solid = (Solid *)body;
    floats_put(solid->nodes.position, node, v3_sub(position, solid->origin));
    solid->revision++;
    solid->crushed[0] = true;
}

void fray_solid_kick(FrayBody *body, int node, Vec3 impulse) {
    const NodeTable *nodes = &((Solid *)body)->nodes;
    floats_increase(nodes->velocity, node, v3_scale(impulse, nodes->inverse_mass[node]));
}

void fray_solid_push(FrayBody *body, int node, Vec3 force) {
    floats_increase(((Solid *)body)->nodes.push, node, force);
}

static void apply_impulse(FrayBody *body, Vec3 impulse) {
    const Solid *solid = (const Solid *)body;
    double mass = fray_body_mass(body);
    for (int i = 0; i < solid->node_count; i++)
        fray_solid_kick(body, i, v3_scale(impulse, solid->nodes.mass[i] / mass));
}

static double spring_energy(const Solid *solid) {
    const SpringTable *edges = &solid->edges.rows, *altitudes = &solid->altitudes.rows;
    double sum = 0;
    for (int i = 0; i < solid->edges.count; i++) {
        double length = v3_distance(floats_get(solid->nodes.position, edges->node[0][i]),
                                    floats_get(solid->nodes.position, edges->node[1][i]));
        double rest = edges->rest[i], felt = max_of(length, SHORT_EDGE * rest) + 1e-100;
        sum +=
            edges->stiffness[i] * (square(felt - rest) + (rest / felt - 1) * (felt * felt - length * length));
    }
    for (int i = 0; i < solid->altitudes.count; i++) {
        double altitude = altitude_of(solid, i), inverted = solid->hollow ? 0 : min_of(altitude, 0);
        sum += altitudes->stiffness[i] *
               (square(altitude - altitudes->rest[i]) + (INVERTED_STIFFENING - 1) * square(inverted));
    }
    return 0.5 * solid->young * sum;
}

static FrayMeasures measure(const FrayBody *body) {
    const Solid *solid = (const Solid *)body;
    FrayMeasures sum = {.bounds = BOUNDS_EMPTY,
                        .energy = solid->model == FRAY_SOLID_LSM ? fray_regions_energy(solid)
                                                                 : spring_energy(solid)};
    for (int i = 0; i < solid->node_count; i++) {
        double mass = solid->nodes.mass[i];
        Vec3 position = solid_position(solid, i), velocity = floats_get(solid->nodes.velocity, i);
        measures_add(&sum, mass, position, velocity);
    }
    measures_finish(&sum);
    return sum;
}

static int particle_count(const FrayBody *body) { return ((const Solid *)body)->node_count; }

static void read_particle(const FrayBody *body, int index, Vec3 *position, Vec3 *velocity) {
    const Solid *solid = (const Solid *)body;
    if (position) *position = solid_position(solid, index);
    if (velocity) *velocity = floats_get(solid->nodes.velocity, index);
}

// At each node, that of the edge which is strained most.
static void describe_strain(const Solid *solid, FrayGeometry *geometry, bool skin) {
    const SpringTable *edges = &solid->edges.rows;
    double *strains = calloc((size_t)solid->node_count + 1, sizeof *strains);
    geometry->failed |= !strains;
    for (int i = 0; strains && i < solid->edges.count; i++) {
        int ends[2] = {edges->node[0][i], edges->node[1][i]};
        double strain =
            v3_distance(solid_position(solid, ends[0]), solid_position(solid, ends[1])) / edges->rest[i] - 1;
        for (int k = 0; k < 2; k++)
            if (fabs(strain) > fabs(strains[ends[k]])) strains[ends[k]] = strain;
    }
    for (int i = 0; strains && i < geometry->points.count; i++) {
        const SkinVertex *blend = skin ? &solid->skin.vertices.items[i] : NULL;
        double first = strains[blend ? blend->node[0] : i], strain = first;
        for (int k = 1; blend && k < 4; k++) strain += blend->weight[k] * (strains[blend->node[k]] - first);
        fray_geometry_add(geometry, "strain", i, strain);
    }
    free(strains);
}

static void describe(const FrayBody *body, FrayGeometry *geometry) {
    const Solid *solid = (const Solid *)body;
    if (geometry->skin && !solid->hollow) {
        for (int i = 0; i < solid->skin.vertices.count; i++)
            fray_geometry_point(geometry,
                                v3_add(solid->origin, solid_skin_point(solid, solid->nodes.position, i)),
                                solid_skin_point(solid, solid->nodes.velocity, i));
        for (int i = 0; i < solid->skin.triangles.count; i += 3)
            fray_geometry_cell(geometry, FRAY_CELL_TRIANGLE, solid->skin.triangles.items + i);
        describe_strain(solid, geometry, true);
        return;
    }
    fray_geometry_particles(geometry, body);
    describe_strain(solid, geometry, false);
    for (int i = 0; i < solid->triangles.count && solid->hollow; i += 3)
        fray_geometry_cell(geometry, FRAY_CELL_TRIANGLE, solid->triangles.items + i);
    int *const *nodes = solid->altitudes.rows.node;
    for (int i = 0; i < solid->altitudes.count && !solid->hollow; i++)
        fray_geometry_cell(geometry, FRAY_CELL_TETRAHEDRON,
                           (int[]){nodes[0][i], nodes[1][i], nodes[2][i], nodes[3][i]});
}

// Möller and Trumbore (1997).
static bool raycast(const FrayBody *body, Vec3 origin, Vec3 direction, FrayRayHit *hit) {
    const Solid *solid = (const Solid *)body;
    bool found = false;
    for (const int *corners = solid->triangles.items;
         corners < solid->triangles.items + solid->triangles.count; corners += 3) {
        Vec3 first = solid_position(solid, corners[0]), offset = v3_sub(origin, first);
        Vec3 a = v3_sub(solid_position(solid, corners[1]), first),
             b = v3_sub(solid_position(solid, corners[2]), first);
        Vec3 normal = v3_cross(a, b), swept = v3_cross(offset, direction);
        double facing = -v3_dot(normal, direction);
        double u = v3_dot(b, swept) / facing, v = -v3_dot(a, swept) / facing,
               distance = v3_dot(offset, normal) / facing;
        if (!(u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9 && distance >= 0 && distance < hit->distance))
            continue;
        *hit = (FrayRayHit){
            .distance = distance, .normal = v3_unit_or(v3_scale(normal, facing), v3_neg(direction)), .u = -1};
        found = true;
    }
    return found;
}

static bool finish(FrayBody *body, const FrayStep *step) {
    (void)step;
    const Solid *solid = (const Solid *)body;
    bool sane = true;
    for (int i = 0; i < solid->node_count; i++)
        sane &= state_is_sane(solid_position(solid, i), quad(floats_get(solid->nodes.velocity, i), 0));
    return sane;
}

static void end_frame(FrayBody *body) {
    const Solid *solid = (const Solid *)body;
    for (int i = 0; i < solid->node_count; i++) floats_put(solid->nodes.push, i, v3(0, 0, 0));
}

static void destroy(FrayBody *body) {
    Solid *solid = (Solid *)body;
    free(solid->memory.memory);
    free(solid->edges.memory.memory);
    free(solid->altitudes.memory.memory);
    array_free(solid->triangles);
    array_free(solid->regions);
    array_free(solid->members);
    array_free(solid->skin.vertices);
    array_free(solid->skin.triangles);
    array_free(solid->packed);
    array_free(solid->forces);
    array_free(solid->stops);
}

const FrayBodyKind fray_solid_kind = {
    .type = FRAY_BODY_SOLID,
    .name = "solid",
    .destroy = destroy,
    .size = sizeof(Solid),
    .state = fray_solid_state,
    .stepper = &fray_sheet_stepper,
    .stepper_data = &fray_solid_solver,
    .measure = measure,
    .apply_impulse = apply_impulse,
    .particle_count = particle_count,
    .particle = read_particle,
    .geometry = describe,
    .raycast = raycast,
    .pull = fray_solid_grasp,
    .finish = finish,
    .end_frame = end_frame,
};
