#include "render/cloth_surface.h"

#include "geometry/mesh_index.h"
#include "solvers/cloth/cloth.h"

enum { MOST_LEVELS = 3, FEW_TRIANGLES = 1000 }; // more than a few are cut at most twice

// The outline has a corner where the material's edge turns by more than about 40 degrees.
static const double CORNER_COSINE = 0.75;

typedef struct Smoothing {
    FraySubdivision all, one;
    IntArray coarse;
    double clearance;
} Smoothing;

bool fray_is_visible_cloth(FrayBody *body) {
    return fray_body_type(body) == FRAY_BODY_CLOTH && fray_body_look(body)->visible;
}

static Vec3 position_of(const FrayClothView *view, int vertex) {
    return v3_add(view->origin,
                  v3(view->position[0][vertex], view->position[1][vertex], view->position[2][vertex]));
}

static Vec3 coordinates_of(const FrayClothView *view, int vertex) {
    return v3(view->coordinates[0][vertex], view->coordinates[1][vertex], 0);
}

// A tear leaves several vertices with one source. Returns a flag for each source, to be freed.
static uint8_t *find_torn(const FrayClothView *view, bool *any) {
    int count = 0;
    for (int i = 0; i < view->vertex_count; i++) count = max_int(count, view->source[i] + 1);
    uint8_t *copies = calloc((size_t)count + 1, 1);
    for (int i = 0; copies && i < view->vertex_count; i++)
        copies[view->source[i]] = copies[view->source[i]] ? 2 : 1;
    for (int i = 0; copies && i < count; i++) *any |= (copies[i] = copies[i] > 1);
    return copies;
}

static FrayClothVertex make_vertex(const FrayClothSurface *surface, Vec3 position, Vec3 coordinates,
                                   bool torn) {
    return (FrayClothVertex){.place = float4_from(v3_sub(position, surface->origin), 0),
                             .threads = float4(coordinates.x, coordinates.y, torn, 0)};
}

static bool append_indices(IntArray *array, const int *indices, int count, int shift) {
    if (!array_reserve(*array, array->count + count)) return false;
    for (int i = 0; i < count; i++) array->items[array->count++] = indices[i] < 0 ? -1 : indices[i] + shift;
    return true;
}

static bool add_as_it_is(FrayClothSurface *surface, const FrayClothView *view, const uint8_t *torn) {
    int first = surface->vertices.count;
    if (!array_resize(surface->vertices, first + view->vertex_count)) return false;
    for (int i = 0; i < view->vertex_count; i++)
        surface->vertices.items[first + i] =
            make_vertex(surface, position_of(view, i), coordinates_of(view, i), torn[view->source[i]]);
    return append_indices(&surface->indices, view->triangles, 3 * view->triangle_count, first);
}

// The zigzag of a tear follows the triangles and not the material, so it is smoothed away.
static bool mark_corners(FraySubdivision *mesh) {
    Vec3 *turns = calloc((size_t)mesh->vertices.count, sizeof *turns);
    if (!turns) return false;
    FraySubvertex *vertices = mesh->vertices.items;
    for (int side = 0; side < mesh->triangles.count; side++) {
        if (mesh->twins.items[side] >= 0) continue;
        int from = mesh->triangles.items[side], to = mesh->triangles.items[mesh_next_edge(side)];
        Vec3 along = v3_unit_or(v3_sub(vertices[to].coordinates, vertices[from].coordinates), v3(0, 0, 0));
        turns[from] = v3_add(turns[from], along);
        turns[to] = v3_sub(turns[to], along);
    }
    for (int i = 0; i < mesh->vertices.count; i++)
        vertices[i].corner = !vertices[i].torn && v3_dot(turns[i], turns[i]) > 2 - 2 * CORNER_COSINE;
    free(turns);
    return true;
}

// Adds the coarse triangles, with one number for each set of vertices that are sewn together.
static bool add_coarse(Smoothing *smoothing, const FrayClothView *view) {
    int *parents = calloc((size_t)view->vertex_count, sizeof *parents), first = smoothing->coarse.count;
    bool added = parents && append_indices(&smoothing->coarse, view->triangles, 3 * view->triangle_count, 0);
    for (int i = 0; added && i < view->vertex_count; i++) parents[i] = i;
    for (int i = 0; added && i < view->seam_count; i++) {
        FrayPair roots = view->seams[i];
        while (parents[roots.a] != roots.a) roots.a = parents[roots.a];
        while (parents[roots.b] != roots.b) roots.b = parents[roots.b];
        parents[max_int(roots.a, roots.b)] = min_int(roots.a, roots.b);
    }
    for (int i = 0; added && i < view->vertex_count; i++) parents[i] = parents[parents[i]];
    for (int i = first; added && i < smoothing->coarse.count; i++)
        smoothing->coarse.items[i] = parents[smoothing->coarse.items[i]] + smoothing->all.vertices.count;
    free(parents);
    return added;
}

static double mean_edge(const FrayClothView *view) {
    double sum = 0;
    for (int i = 0; i < 3 * view->triangle_count; i++)
        sum += v3_distance(position_of(view, view->triangles[i]),
                           position_of(view, view->triangles[mesh_next_edge(i)]));
    return sum / (3.0 * view->triangle_count);
}

static bool add_smoothed(FrayClothSurface *surface, Smoothing *smoothing, const FrayWorld *world,
                         FrayBody *body, const uint8_t *torn) {
    FrayClothView view = fray_cloth_view(body);
    int levels = surface->levels;
    FraySubdivision *one = &smoothing->one, *all = &smoothing->all;
    one->triangles.count = one->twins.count = 0;
    if (!array_resize(one->vertices, view.vertex_count) || !add_coarse(smoothing, &view) ||
        !append_indices(&one->triangles, view.triangles, 3 * view.triangle_count, 0) ||
        !append_indices(&one->twins, view.twins, 3 * view.triangle_count, 0))
        return false;
    for (int i = 0; i < view.vertex_count; i++) {
        Vec3 position = position_of(&view, i), coordinates = coordinates_of(&view, i);
        one->vertices.items[i] =
            (FraySubvertex){position, position, coordinates, coordinates, .torn = torn[view.source[i]]};
    }
    if (!mark_corners(one)) return false;
    for (int level = 0; level < levels; level++)
        if (!fray_subdivide(one)) return false;
    smoothing->clearance = min_of(smoothing->clearance, view.thickness / 2);
    int first = all->vertices.count;
    if (!array_resize(surface->vertices, first + one->vertices.count) ||
        !append_indices(&surface->indices, one->triangles.items, one->triangles.count, first))
        return false;
    for (int i = 0; i < one->vertices.count; i++) {
        const FraySubvertex *vertex = &one->vertices.items[i];
        surface->vertices.items[first + i] =
            make_vertex(surface, vertex->smooth, vertex->coordinates, vertex->torn);
    }
    if (!fray_cloth_avoid_bodies(one, body, world, mean_edge(&view) / (1 << levels), view.thickness / 2) ||
        !append_indices(&all->twins, one->twins.items, one->twins.count, all->triangles.count) ||
        !append_indices(&all->triangles, one->triangles.items, one->triangles.count, first) ||
        !array_resize(all->vertices, first + one->vertices.count))
        return false;
    for (int i = 0; i < one->vertices.count; i++) all->vertices.items[first + i] = one->vertices.items[i];
    return true;
}

static bool add_cloth(FrayClothSurface *surface, Smoothing *smoothing, const FrayWorld *world,
                      FrayBody *body) {
    FrayClothView view = fray_cloth_view(body);
    FrayClothSpan span = {fray_body_id(body), surface->vertices.count, .first_index = surface->indices.count,
                          .index_count = 3 * view.triangle_count << 2 * surface->levels,
                          .thickness = view.thickness};
    if (surface->spans.count == 0) surface->origin = position_of(&view, 0);
    uint8_t *torn = find_torn(&view, &span.torn);
    bool added = torn && (surface->levels ? add_smoothed(surface, smoothing, world, body, torn)
                                          : add_as_it_is(surface, &view, torn));
    free(torn);
    span.vertex_count = surface->vertices.count - span.first_vertex;
    return added && fray_cloth_find_folds(surface, &span) && array_push(surface->spans, span);
}

// The normals stay those of the unhindered surface, which shows no trace of the coarse triangles.
static bool finish_smoothing(FrayClothSurface *surface, Smoothing *smoothing) {
    FraySubdivision *all = &smoothing->all;
    if (!fray_subdivision_separate(all, smoothing->coarse.items, surface->levels, smoothing->clearance))
        return false;
    for (int i = 0; i < all->vertices.count; i++) {
        const FraySubvertex *vertex = &all->vertices.items[i];
        FrayClothVertex moved = make_vertex(surface, vertex->smooth, vertex->coordinates, vertex->torn);
        moved.normal = surface->vertices.items[i].normal;
        surface->vertices.items[i] = moved;
    }
    return true;
}

bool fray_cloth_surface_build(FrayClothSurface *surface, const FrayWorld *world, int budget) {
    int64_t total = 0;
    for (int i = 0; i < fray_world_body_count(world); i++)
        if (fray_is_visible_cloth(fray_world_body_at(world, i)))
            total += fray_cloth_view(fray_world_body_at(world, i)).triangle_count;
    surface->vertices.count = surface->indices.count = surface->spans.count = surface->levels = 0;
    while (surface->levels < MOST_LEVELS - (total > FEW_TRIANGLES) &&
           total << 2 * (surface->levels + 1) <= budget)
        surface->levels++;
    Smoothing smoothing = {.clearance = INFINITY};
    bool built = true;
    for (int i = 0; i < fray_world_body_count(world) && built; i++)
        if (fray_is_visible_cloth(fray_world_body_at(world, i)))
            built = add_cloth(surface, &smoothing, world, fray_world_body_at(world, i));
    built = built && (surface->levels == 0 || finish_smoothing(surface, &smoothing));
    fray_subdivision_free(&smoothing.all);
    fray_subdivision_free(&smoothing.one);
    array_free(smoothing.coarse);
    return built;
}

void fray_cloth_surface_free(FrayClothSurface *surface) {
    array_free(surface->vertices);
    array_free(surface->indices);
    array_free(surface->spans);
}
