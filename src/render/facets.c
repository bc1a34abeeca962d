#include "render/facets.h"

#include "base/random.h"
#include "geometry/mesh_index.h"
#include "render/painter.h"
#include <string.h>

// In radians. A prism of 8 sides keeps its edges, and one of 10 looks round.
static const double DEFAULT_CREASE = 0.7;

// Round a vertex with more corners than this, each looks only at those near it in the list.
enum { WIDEST_FAN = 256 };

typedef struct Builder {
    FrayFacets *facets;
    const FrayMesh *mesh, *shape;
    const FrayMeshSkin *skin;
    ARRAY(Bounds) pieces;
    ARRAY(Vec3) normals;   // of each triangle
    ARRAY(double) weights; // of each corner
    IntArray numbers;      // the vertex that each corner became
    double least_cosine;
} Builder;

static void measure(Builder *builder) {
    const FrayMesh *mesh = builder->mesh;
    for (int i = 0; i < builder->pieces.count; i++) builder->pieces.items[i] = BOUNDS_EMPTY;
    for (int i = 0; i < mesh->triangle_count; i++) {
        Vec3 corners[3];
        mesh_corners(mesh, builder->shape->vertices, i, corners);
        Vec3 cross = triangle_cross(corners);
        double area = v3_length(cross);
        builder->normals.items[i] = v3_unit_or(cross, v3(0, 1, 0));
        Bounds *piece = &builder->pieces.items[mesh->index->pieces[i]];
        for (int k = 0; k < 3; k++) {
            *piece = bounds_add(*piece, mesh_corner(mesh, i, k));
            // By area as well as angle, so that a large flat face stays flat beside its bevel.
            double along =
                v3_dot(v3_sub(corners[(k + 1) % 3], corners[k]), v3_sub(corners[(k + 2) % 3], corners[k]));
            builder->weights.items[3 * i + k] = sqrt(area) * atan2(area, along);
        }
    }
}

// `fan` lists the corners around, and holds `corner`.
static Vec3 normal_at(const Builder *builder, int corner, const int *fan, int count) {
    const FrayMeshSkin *skin = builder->skin;
    Vec3 own = builder->normals.items[corner / 3], sum = v3(0, 0, 0);
    if (skin->corner_normals.count && skin->corner_normals.items[corner] >= 0 && skin->crease < 0 &&
        !builder->shape->deforms) {
        Vec3 given = skin->normals.items[skin->corner_normals.items[corner]];
        if (fabs(v3_dot(given, own)) > 0.1) return v3_dot(given, own) > 0 ? given : v3_neg(given);
    }
    for (int i = 0; i < count; i++) {
        Vec3 normal = builder->normals.items[fan[i] / 3];
        // A sheet's triangles may face either way.
        if (!builder->mesh->solid && v3_dot(normal, own) < -DEFAULT_CREASE) normal = v3_neg(normal);
        if (v3_dot(normal, own) >= builder->least_cosine)
            sum = v3_madd(sum, normal, builder->weights.items[fan[i]]);
    }
    return v3_unit_or(sum, own);
}

static FrayFacetVertex describe(const Builder *builder, int corner, Vec3 normal) {
    const FrayMeshSkin *skin = builder->skin;
    int vertex = builder->mesh->triangles[corner], piece = builder->mesh->index->pieces[corner / 3];
    int uv = skin->corner_uvs.count ? skin->corner_uvs.items[corner] : -1;
    Bounds bounds = builder->pieces.items[piece];
    Vec3 middle = v3_lerp(bounds.min, bounds.max, 0.5);
    return (FrayFacetVertex){
        float4_from(builder->shape->vertices[vertex], uv < 0 ? 0 : skin->uvs.items[uv].u),
        float4_from(normal, uv < 0 ? 0 : skin->uvs.items[uv].v),
        float4_from(skin->colors.count ? fray_linear_color(skin->colors.items[vertex]) : v3(1, 1, 1), 1),
        float4_from(v3_sub(builder->mesh->vertices[vertex], middle),
                    (double)(fray_mix((uint64_t)piece + 1) % 1024) / 1024),
        float4_from(v3_sub(bounds.max, middle), 0)};
}

static bool is_copy(const void *a, const void *b, size_t size) { return memcmp(a, b, size) == 0; }

static bool split_vertex(Builder *builder, int vertex) {
    const FrayMeshIndex *index = builder->mesh->index;
    FrayFacets *facets = builder->facets;
    int first = facets->vertices.count, count = index->fan_start[vertex + 1] - index->fan_start[vertex];
    const int *fan = index->fans + index->fan_start[vertex];
    for (int i = 0; i < count; i++) {
        int from = i / WIDEST_FAN * WIDEST_FAN;
        FrayFacetVertex made = describe(
            builder, fan[i], normal_at(builder, fan[i], fan + from, min_int(count - from, WIDEST_FAN)));
        int same = max_int(first, facets->vertices.count - WIDEST_FAN);
        while (same < facets->vertices.count && !is_copy(&facets->vertices.items[same], &made, sizeof made))
            same++;
        if (same == facets->vertices.count && !array_push(facets->vertices, made)) return false;
        builder->numbers.items[fan[i]] = same;
    }
    return true;
}

// -1 for a triangle that isn't drawn.
static int run_of(const Builder *builder, int triangle) {
    if (builder->mesh->index->flags[triangle] & MESH_SLIVER) return -1;
    return builder->skin->triangle_materials.count ? builder->skin->triangle_materials.items[triangle] + 1
                                                   : 0;
}

static bool sort_by_material(Builder *builder) {
    FrayFacets *facets = builder->facets;
    int count = builder->mesh->triangle_count, run_count = builder->skin->materials.count + 1;
    if (!array_resize(facets->ends, run_count + 1)) return false;
    int *ends = facets->ends.items;
    memset(ends, 0, (size_t)(run_count + 1) * sizeof *ends);
    for (int i = 0; i < count; i++)
        if (run_of(builder, i) >= 0) ends[run_of(builder, i) + 1] += 3;
    for (int run = 0; run < run_count; run++) ends[run + 1] += ends[run];
    if (!array_resize(facets->indices, ends[run_count])) return false;
    for (int i = 0; i < 3 * count; i++)
        if (run_of(builder, i / 3) >= 0)
            facets->indices.items[ends[run_of(builder, i / 3)]++] = builder->numbers.items[i];
    facets->ends.count = run_count;
    return true;
}

bool fray_facets_build(FrayFacets *facets, const FrayMesh *mesh, const FrayMesh *shape) {
    static const FrayMeshSkin bare = {.crease = -1};
    Builder builder = {facets, mesh, shape, .skin = mesh->skin ? mesh->skin : &bare};
    builder.least_cosine = cos(builder.skin->crease < 0 ? DEFAULT_CREASE : builder.skin->crease) - 1e-9;
    facets->vertices.count = 0;
    bool built = array_resize(builder.pieces, mesh->index->piece_count) &&
                 array_resize(builder.normals, mesh->triangle_count) &&
                 array_resize(builder.weights, 3 * mesh->triangle_count) &&
                 array_resize(builder.numbers, 3 * mesh->triangle_count);
    if (built) measure(&builder);
    for (int i = 0; i < mesh->vertex_count && built; i++) built = split_vertex(&builder, i);
    built = built && sort_by_material(&builder);
    array_free(builder.pieces);
    array_free(builder.normals);
    array_free(builder.weights);
    array_free(builder.numbers);
    return built;
}

void fray_facets_free(FrayFacets *facets) {
    array_free(facets->vertices);
    array_free(facets->indices);
    array_free(facets->ends);
}
