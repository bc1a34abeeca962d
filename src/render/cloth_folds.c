// Normals, and how deep in a fold each vertex lies. Where the cloth around a vertex is on the whole in front
// of it, that side sees less of the sky. A flat sheet gives exactly nothing, however it lies in the grid.
#include "render/cloth_surface.h"

#include <string.h>

enum { MOST_CELLS = 80 }; // along a side

// The cloth's size over that of a cell, for fine wrinkles and for broad folds.
static const double FINENESS[] = {45, 16};

typedef float Sum __attribute__((vector_size(16))); // of weighted places, and of the weights

typedef struct Grid {
    ARRAY(Sum) nodes;
    Vec3 origin;
    double cell;
    int strides[3];
} Grid;

static Vec3 vector_of(Float4 row) { return v3(row.x, row.y, row.z); }

// Leaves the area that each vertex stands for in its place's w. Returns the area in the material.
static double find_normals(FrayClothVertex *vertices, const FrayClothSpan *span, const int *indices) {
    double material = 0;
    for (const int *at = indices + span->first_index; at < indices + span->first_index + span->index_count;
         at += 3) {
        FrayClothVertex *corners[3] = {&vertices[at[0]], &vertices[at[1]], &vertices[at[2]]};
        Vec3 first = vector_of(corners[0]->place), threads = vector_of(corners[0]->threads);
        Vec3 cross = v3_cross(v3_sub(vector_of(corners[1]->place), first),
                              v3_sub(vector_of(corners[2]->place), first));
        material += fabs(v3_cross(v3_sub(vector_of(corners[1]->threads), threads),
                                  v3_sub(vector_of(corners[2]->threads), threads))
                             .z) /
                    2;
        float area = (float)v3_length(cross) / 6;
        for (int k = 0; k < 3; k++) {
            corners[k]->normal = float4_from(v3_add(vector_of(corners[k]->normal), cross), 0);
            corners[k]->place.w += area;
        }
    }
    for (int i = span->first_vertex; i < span->first_vertex + span->vertex_count; i++)
        vertices[i].normal = float4_from(v3_unit_or(vector_of(vertices[i].normal), v3(0, 1, 0)), 0);
    return material;
}

// The eight nodes around a place and their weights. Returns the place in cells.
static Sum locate(const Grid *grid, Float4 place, int nodes[8], float weights[8]) {
    Vec3 at = v3_scale(v3_sub(vector_of(place), grid->origin), 1 / grid->cell);
    nodes[0] = 0, weights[0] = 1;
    for (int axis = 0; axis < 3; axis++) {
        int whole = (int)v3_at(at, axis), count = 1 << axis;
        float part = (float)(v3_at(at, axis) - whole);
        for (int k = 0; k < count; k++) {
            nodes[k] += whole * grid->strides[axis];
            nodes[count + k] = nodes[k] + grid->strides[axis];
            weights[count + k] = weights[k] * part;
            weights[k] *= 1 - part;
        }
    }
    return (Sum){(float)at.x, (float)at.y, (float)at.z, 1};
}

static bool add_depths(Grid *grid, FrayClothVertex *vertices, int count, Bounds bounds) {
    Vec3 size = v3_sub(bounds.max, bounds.min);
    grid->cell = max_of(grid->cell, max_of(size.x, max_of(size.y, size.z)) / MOST_CELLS);
    grid->origin = bounds.min;
    int total = 1, nodes[8];
    for (int axis = 0; axis < 3; axis++)
        grid->strides[axis] = total, total *= (int)(v3_at(size, axis) / grid->cell) + 3;
    if (!array_resize(grid->nodes, total)) return false;
    memset(grid->nodes.items, 0, (size_t)total * sizeof(Sum));
    float weights[8];
    for (int i = 0; i < count; i++) {
        Sum at = locate(grid, vertices[i].place, nodes, weights) *
                 (float)(vertices[i].place.w / square(grid->cell));
        for (int k = 0; k < 8; k++) grid->nodes.items[nodes[k]] += at * weights[k];
    }
    for (int i = 0; i < count; i++) {
        Sum at = locate(grid, vertices[i].place, nodes, weights), sum = {0};
        for (int k = 0; k < 8; k++) sum += grid->nodes.items[nodes[k]] * weights[k];
        Sum offset = sum / (sum[3] + 1e-12F) - at;
        Float4 *normal = &vertices[i].normal;
        normal->w += offset[0] * normal->x + offset[1] * normal->y + offset[2] * normal->z;
    }
    return true;
}

bool fray_cloth_find_folds(FrayClothSurface *surface, FrayClothSpan *span) {
    span->size = sqrt(find_normals(surface->vertices.items, span, surface->indices.items));
    FrayClothVertex *vertices = surface->vertices.items + span->first_vertex;
    Bounds bounds = BOUNDS_EMPTY;
    double area = 0;
    for (int i = 0; i < span->vertex_count; i++)
        bounds = bounds_add(bounds, vector_of(vertices[i].place)), area += vertices[i].place.w;
    if (!(area > 0 && area < 1e30)) return true;
    Grid grid = {0};
    bool done = true;
    for (int i = 0; i < COUNT_OF(FINENESS) && done; i++) {
        // Cells smaller than the simulation's triangles would only bring those out.
        grid.cell = sqrt(area) * max_of(1 / FINENESS[i],
                                        1.5 * (i + 1) * (1 << surface->levels) / sqrt(span->vertex_count));
        done = add_depths(&grid, vertices, span->vertex_count, bounds);
    }
    array_free(grid.nodes);
    return done;
}
