// The surface that is drawn, finer than the lattice and carried by it; and the mesh of a shell.
#include "solvers/solid/lattice.h"

#include "base/key_map.h"
#include "base/random.h"
#include "geometry/bvh.h"
#include "geometry/mesh.h"
#include "solvers/constraints/gauges.h"

// Faces meet in a crease when the cosine between their normals is below this.
static const double CREASE = 0.72;
// The longest edge of a skin, and of a shell's mesh, in cells.
static const double SKIN_EDGE = 0.6, SHELL_EDGE = 1.5;
enum { MOST_VERTICES = 1 << 21 };

static uint64_t point_key(Vec3 point) {
    point = v3_add(point, v3(0, 0, 0)); // -0 is 0
    return fray_mix(fray_hash_bytes(1, &point, sizeof point));
}

// Copies triangles into a surface, with the vertices that lie at one place made one.
static bool weld(Lattice *surface, const Vec3 *vertices, const int *corners, int corner_count) {
    FrayKeyMap known = {0};
    bool good = key_map_reset(&known, corner_count);
    for (int i = 0; i < corner_count && good; i += 3) {
        Vec3 a = vertices[corners[i]], b = vertices[corners[i + 1]], c = vertices[corners[i + 2]];
        if (v3_length(v3_cross(v3_sub(b, a), v3_sub(c, a))) == 0) continue;
        for (int k = 0; k < 3 && good; k++) {
            Vec3 point = vertices[corners[i + k]];
            if (key_map_add(&known, point_key(point), surface->nodes.count))
                good = array_push(surface->nodes, point);
            good = good && array_push(surface->triangles, key_map_find(&known, point_key(point)));
        }
    }
    array_free(known);
    return good;
}

// Halves each triangle's longest edge if it is too long. Returns how many it split, or -1 when memory runs
// out. A neighbour splits the same edge at the same point sooner or later, so welding closes the cracks.
static int split_long(Lattice *surface, double longest) {
    int split = 0;
    for (int i = 0, count = surface->triangles.count; i < count; i += 3) {
        const int *corners = surface->triangles.items + i;
        const Vec3 *nodes = surface->nodes.items;
        int edge = 0;
        double lengths[3];
        for (int k = 0; k < 3; k++) lengths[k] = v3_distance(nodes[corners[k]], nodes[corners[(k + 1) % 3]]);
        for (int k = 1; k < 3; k++) edge = lengths[k] > lengths[edge] ? k : edge;
        if (lengths[edge] <= longest) continue;
        int from = corners[edge], to = corners[(edge + 1) % 3], apex = corners[(edge + 2) % 3];
        int middle = surface->nodes.count;
        Vec3 point = v3_scale(v3_add(nodes[from], nodes[to]), 0.5);
        surface->triangles.items[i + (edge + 1) % 3] = middle;
        if (!array_push(surface->nodes, point) || !array_push(surface->triangles, middle) ||
            !array_push(surface->triangles, to) || !array_push(surface->triangles, apex))
            return -1;
        split++;
    }
    return split;
}

// The lattice's own triangles would cut across the rims.
static bool weld_cylinder(Lattice *surface, const FrayShape *shape) {
    enum { SIDES = 48, RINGS = 4 };
    Vec3 vertices[RINGS * SIDES];
    int corners[6 * (RINGS - 1) * SIDES], count = 0;
    for (int i = 0; i < RINGS * SIDES; i++) {
        int ring = i / SIDES, next = ring * SIDES + (i + 1) % SIDES;
        double radius = ring % (RINGS - 1) ? shape->radius : 0, angle = 2 * M_PI * (i % SIDES) / SIDES;
        vertices[i] =
            v3(radius * sin(angle), (ring < RINGS / 2 ? -0.5 : 0.5) * shape->length, radius * cos(angle));
        const int quad[] = {i, next, next + SIDES, i, next + SIDES, i + SIDES};
        for (int k = 0; k < 6 && ring < RINGS - 1; k++) corners[count++] = quad[k];
    }
    return weld(surface, vertices, corners, count);
}

// A mesh's own triangles, or else the lattice's pressed onto the shape.
static bool make_surface(Lattice *surface, const Lattice *lattice, const FrayShape *shape, double spacing,
                         bool simulated) {
    double longest = (simulated ? SHELL_EDGE : SKIN_EDGE) * spacing;
    Lattice rough = {0};
    bool meshed = shape->kind == FRAY_SHAPE_MESH;
    bool good;
    if (meshed)
        good = weld(&rough, shape->mesh->vertices, shape->mesh->triangles, 3 * shape->mesh->triangle_count);
    else if (shape->kind == FRAY_SHAPE_CYLINDER && !simulated)
        good = weld_cylinder(&rough, shape);
    else
        good = weld(&rough, lattice->nodes.items, lattice->triangles.items, lattice->triangles.count);
    for (int split = 1; split > 0 && good; good = split >= 0 && rough.nodes.count < MOST_VERTICES)
        split = split_long(&rough, longest);
    for (int i = 0; i < rough.nodes.count && good && !meshed; i++) {
        Vec3 normal, *point = &rough.nodes.items[i];
        double distance = fray_shape_distance(shape, *point, &normal);
        *point = v3_madd(*point, normal, -distance);
    }
    good = good && weld(surface, rough.nodes.items, rough.triangles.items, rough.triangles.count);
    surface->surface_count = surface->nodes.count;
    fray_lattice_free(&rough);
    return good;
}

bool fray_lattice_shell(Lattice *lattice, const FrayShape *shape, double spacing, FrayError *error) {
    Lattice filled = {0};
    bool good = (shape->kind == FRAY_SHAPE_MESH || fray_lattice_fill(&filled, shape, spacing, error)) &&
                (make_surface(lattice, &filled, shape, spacing, true) ||
                 fray_fail(error, FRAY_ERROR_INPUT,
                           "a spacing of %g m makes too many triangles; use a wider one", spacing));
    fray_lattice_free(&filled);
    return good;
}

// The weights of a point in a tetrahedron. Returns how far outside it the point is, in altitudes.
static double weigh(const Lattice *lattice, int tetrahedron, Vec3 point, SkinVertex *vertex) {
    const int *nodes = &lattice->tetrahedra.items[(size_t)tetrahedron * 4];
    Vec3 points[4], gradient[4];
    lattice_corners(lattice, nodes, points);
    double volume = gauge_volume(points, gradient), outside = 0;
    for (int k = 0; k < 4; k++) {
        double weight = 1 + v3_dot(gradient[k], v3_sub(point, points[k])) / volume;
        vertex->node[k] = nodes[k];
        vertex->weight[k] = (float)weight;
        outside += max_of(-weight, 0);
    }
    return outside;
}

typedef struct Finder {
    ARRAY(Bounds) boxes;
    FrayBvh tree;
    IntArray found;
} Finder;

static bool make_finder(Finder *finder, const Lattice *lattice) {
    if (!array_resize(finder->boxes, lattice->tetrahedra.count / 4) || !finder->boxes.items) return false;
    for (int i = 0; i < lattice->tetrahedra.count; i++) {
        Bounds *box = &finder->boxes.items[i / 4];
        *box = bounds_add(i % 4 ? *box : BOUNDS_EMPTY, lattice->nodes.items[lattice->tetrahedra.items[i]]);
    }
    return fray_bvh_build(&finder->tree, finder->boxes.items, finder->boxes.count);
}

// A feature that is too thin for the lattice rides on the nearest tetrahedron.
static bool embed(Finder *finder, const Lattice *lattice, Vec3 point, double reach, SkinVertex *vertex) {
    finder->found.count = 0;
    for (int doublings = 0; finder->found.count == 0; doublings++) {
        Bounds region = bounds_grow((Bounds){point, point}, ldexp(reach, doublings));
        if (!fray_bvh_query(&finder->tree, finder->boxes.items, region, &finder->found)) return false;
    }
    double least = INFINITY;
    for (int i = 0; i < finder->found.count; i++) {
        SkinVertex tried;
        double outside = weigh(lattice, finder->found.items[i], point, &tried);
        if (outside < least) *vertex = tried;
        least = min_of(least, outside);
    }
    return true;
}

typedef struct Side {
    Vec3 normal;
    int next; // another side of the same vertex, or -1
} Side;

// Gives each vertex of the surface one in the skin for every side of the creases through it.
static bool add_sides(Skin *skin, const Lattice *surface, const SkinVertex *embedded) {
    ARRAY(Side) sides = {0};
    IntArray latest = {0}; // plus one
    bool good = embedded && array_resize(latest, surface->nodes.count) && array_reserve(sides, 1);
    for (int i = 0; i < surface->triangles.count && good; i++) {
        const int *corners = surface->triangles.items + i - i % 3;
        const Vec3 *nodes = surface->nodes.items;
        Vec3 normal = v3_unit_or(v3_cross(v3_sub(nodes[corners[1]], nodes[corners[0]]),
                                          v3_sub(nodes[corners[2]], nodes[corners[0]])),
                                 v3(0, 1, 0));
        int vertex = corners[i % 3], side = latest.items[vertex] - 1;
        while (side >= 0 && v3_dot(sides.items[side].normal, normal) < CREASE) side = sides.items[side].next;
        if (side < 0) {
            side = sides.count;
            good = array_push(sides, (Side){normal, latest.items[vertex] - 1}) &&
                   array_push(skin->vertices, embedded[vertex]);
            latest.items[vertex] = side + 1;
        }
        good = good && array_push(skin->triangles, side);
    }
    array_free(sides);
    array_free(latest);
    return good;
}

bool fray_skin_embed(Skin *skin, const Lattice *lattice, const FrayShape *shape, double spacing) {
    bool filled = lattice->tetrahedra.count > 0;
    Lattice fine = {0};
    Finder finder = {0};
    ARRAY(SkinVertex) embedded = {0};
    const Lattice *surface = filled ? &fine : lattice;
    bool good =
        !filled || (make_surface(&fine, lattice, shape, spacing, false) && make_finder(&finder, lattice));
    good = good && array_resize(embedded, surface->nodes.count);
    for (int i = 0; i < embedded.count && good; i++) {
        embedded.items[i] = (SkinVertex){{i, i, i, i}, {1, 0, 0, 0}};
        good = !filled || embed(&finder, lattice, surface->nodes.items[i], 0.1 * spacing, &embedded.items[i]);
    }
    good = good && add_sides(skin, surface, embedded.items);
    fray_lattice_free(&fine);
    array_free(embedded);
    array_free(finder.boxes);
    array_free(finder.found);
    fray_bvh_free(&finder.tree);
    return good;
}
