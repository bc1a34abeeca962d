// Copies a cloth between the solver's columns and the device's rows. No bit changes either way.
#include "gl/cloth_state.h"

#include <string.h>

typedef struct Triangle {
    int32_t corner[3];
    float area;
    int32_t twin[3];
    float double_area;
    float gradient[4], stiffness[4], coupling[4], share[4], rest_angle[4], easing[4];
} Triangle;

typedef struct TriangleState {
    Float4 relaxed, last, relaxed_moment, slip, normal, moment;
} TriangleState;

// Zeroed room for items that are whole rows, or NULL.
static void *scratch(const Cloth *cloth, int count, size_t size, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    int64_t rows = (int64_t)((size_t)count * size / sizeof(Float4)) + 1;
    if (rows > INT32_MAX / 2 || !array_resize(device->rows, (int)rows))
        return (void)fray_out_of_memory(error), NULL;
    return memset(device->rows.items, 0, (size_t)rows * sizeof(Float4));
}

static Float4 row_of(float *const columns[3], int i, float w) {
    return (Float4){columns[0][i], columns[1][i], columns[2][i], w};
}

bool fray_gl_cloth_send_rows(const Cloth *cloth, float *const columns[3], FrayGlStorage *storage,
                             int first_row, FrayError *error) {
    Float4 *rows = scratch(cloth, cloth->vertex_count, sizeof *rows, error);
    for (int i = 0; rows && i < cloth->vertex_count; i++) rows[i] = row_of(columns, i, 0);
    return rows && fray_gl_storage_write(storage, (size_t)first_row * sizeof *rows, rows,
                                         (size_t)cloth->vertex_count * sizeof *rows, error);
}

bool fray_gl_cloth_fetch_rows(const Cloth *cloth, float *const columns[3], FrayGlStorage *storage,
                              int first_row, FrayError *error) {
    Float4 *rows = scratch(cloth, cloth->vertex_count, sizeof *rows, error);
    if (!rows || !fray_gl_storage_read(storage, (size_t)first_row * sizeof *rows, rows,
                                       (size_t)cloth->vertex_count * sizeof *rows, error))
        return false;
    for (int i = 0; i < cloth->vertex_count; i++) floats_put(columns, i, row_vector(rows[i]));
    return true;
}

bool fray_gl_cloth_send_vertices(const Cloth *cloth, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    const ClothVertices *vertices = &cloth->vertices;
    int count = cloth->vertex_count;
    Float4 *rows = scratch(cloth, count, 2 * sizeof *rows, error);
    if (!rows) return false;
    for (int i = 0; i < count; i++) {
        rows[i] = row_of(vertices->position, i, vertices->inverse_mass[i]);
        rows[count + i] = row_of(vertices->offset, i, -1);
    }
    for (int i = 0; i < cloth->pins.count; i++)
        if (is_firm(&cloth->pins.items[i])) rows[count + cloth->pins.items[i].vertex].w = (float)i;
    return fray_gl_storage_fill(&device->places, rows, count, 2 * sizeof *rows, "vertices", error) &&
           fray_gl_storage_reserve(&device->velocities, count, sizeof *rows, "vertices", error) &&
           fray_gl_cloth_send_rows(cloth, vertices->velocity, device->velocities, 0, error);
}

bool fray_gl_cloth_fetch_vertices(const Cloth *cloth, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    const ClothVertices *vertices = &cloth->vertices;
    if (device->vertices_fetched) return true;
    device->vertices_fetched = true;
    return fray_gl_cloth_fetch_rows(cloth, vertices->position, device->places, 0, error) &&
           fray_gl_cloth_fetch_rows(cloth, vertices->offset, device->places, cloth->vertex_count, error) &&
           fray_gl_cloth_fetch_rows(cloth, vertices->velocity, device->velocities, 0, error);
}

static Triangle triangle_of(const Cloth *cloth, int index) {
    const ClothLayout *layout = &cloth->layout;
    int slot = layout->slot_of.items[index], lane = slot % FLOAT_BATCH;
    const ClothBatch *batch = &layout->batches.items[batch_of(layout, slot)];
    const BendShape *shape = &layout->shapes.items[batch->shape];
    Triangle triangle = {.area = batch->loose ? layout->slots.area[slot] : 0,
                         .double_area = shape->double_area[lane]};
    for (int k = 0; k < 4; k++) triangle.gradient[k] = layout->slots.gradient[k / 2][k % 2][slot];
    for (int k = 0; k < 3; k++) {
        triangle.corner[k] = cloth->triangles.items[3 * index + k];
        triangle.twin[k] = cloth->twins.items[3 * index + k];
        triangle.stiffness[k] = shape->stiffness[k][lane];
        triangle.coupling[k] = shape->stiffness[3 + k][lane];
        triangle.share[k] = shape->share[k][lane];
        triangle.rest_angle[k] = shape->rest_angle[k][lane];
        triangle.easing[k] = shape->easing[k][lane];
    }
    return triangle;
}

static bool send_triangles(const Cloth *cloth, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    const ClothSlots *slots = &cloth->layout.slots;
    int count = triangle_count(cloth);
    Triangle *triangles = scratch(cloth, count, sizeof *triangles, error);
    for (int i = 0; triangles && i < count; i++) triangles[i] = triangle_of(cloth, i);
    if (!triangles ||
        !fray_gl_storage_fill(&device->triangles, triangles, count, sizeof *triangles, "triangles", error))
        return false;
    TriangleState *states = scratch(cloth, count, sizeof *states, error);
    for (int i = 0; states && i < count; i++) {
        int slot = cloth->layout.slot_of.items[i];
        states[i] = (TriangleState){.relaxed = row_of(slots->relaxed, slot, 0),
                                    .last = row_of(slots->last, slot, 0),
                                    .relaxed_moment = row_of(slots->relaxed_moment, slot, 0),
                                    .slip = row_of(slots->slip, slot, 0)};
    }
    return states && fray_gl_storage_fill(&device->states, states, count, sizeof *states, "triangles", error);
}

// A counting sort of the corners by their vertices.
static bool send_rings(const Cloth *cloth, FrayError *error) {
    int vertices = cloth->vertex_count, corners = cloth->triangles.count, count = vertices + 1 + corners;
    int32_t *rings = calloc((size_t)count, sizeof *rings);
    if (!rings) return fray_out_of_memory(error);
    for (int corner = 0; corner < corners; corner++) rings[cloth->triangles.items[corner]]++;
    for (int i = 0, end = vertices + 1; i <= vertices; i++) rings[i] = end += rings[i];
    for (int corner = corners - 1; corner >= 0; corner--)
        rings[--rings[cloth->triangles.items[corner]]] = corner;
    bool sent =
        fray_gl_storage_fill(&gl_cloth_of(cloth)->rings, rings, count, sizeof *rings, "corners", error);
    free(rings);
    return sent;
}

bool fray_gl_cloth_send(const Cloth *cloth, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    const ClothVertices *vertices = &cloth->vertices;
    int count = cloth->vertex_count;
    int64_t corner_rows =
        (int64_t)cloth->triangles.count * (1 + cloth->layout.any_loose) + 4 * (int64_t)cell_count(cloth);
    device->blown = true;
    return fray_gl_storage_reserve(&device->columns, count, COLUMN_COUNT * sizeof(Float4), "vertices",
                                   error) &&
           send_triangles(cloth, error) && send_rings(cloth, error) &&
           fray_gl_storage_reserve(&device->corners, corner_rows, sizeof(Float4), "corners", error) &&
           fray_gl_cloth_send_rows(cloth, vertices->cell_area, device->columns, COLUMN_CELL_AREA * count,
                                   error) &&
           fray_gl_cloth_send_rows(cloth, vertices->cell_relaxed, device->columns,
                                   COLUMN_CELL_RELAXED * count, error) &&
           fray_gl_cloth_send_rows(cloth, vertices->cell_last, device->columns, COLUMN_CELL_LAST * count,
                                   error);
}

bool fray_gl_cloth_fetch_memory(const Cloth *cloth, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    const ClothVertices *vertices = &cloth->vertices;
    const ClothSlots *slots = &cloth->layout.slots;
    int count = triangle_count(cloth);
    TriangleState *states = scratch(cloth, count, sizeof *states, error);
    if (!states || !fray_gl_storage_read(device->states, 0, states, (size_t)count * sizeof *states, error))
        return false;
    for (int i = 0; i < count; i++) {
        int slot = cloth->layout.slot_of.items[i];
        floats_put(slots->relaxed, slot, row_vector(states[i].relaxed));
        floats_put(slots->last, slot, row_vector(states[i].last));
        floats_put(slots->relaxed_moment, slot, row_vector(states[i].relaxed_moment));
        floats_put(slots->slip, slot, row_vector(states[i].slip));
    }
    count = cloth->vertex_count;
    return fray_gl_cloth_fetch_rows(cloth, vertices->cell_relaxed, device->columns,
                                    COLUMN_CELL_RELAXED * count, error) &&
           fray_gl_cloth_fetch_rows(cloth, vertices->cell_last, device->columns, COLUMN_CELL_LAST * count,
                                    error);
}

static FrayGlPoint get(const FrayBody *body, int index) {
    const Cloth *cloth = cloth_seen(body);
    return (FrayGlPoint){.position = v3_add(cloth->origin, vertex_at(cloth, index)),
                         .velocity = floats_get(cloth->vertices.velocity, index),
                         .radius = cloth->thickness / 2,
                         .mass = cloth->vertices.mass[index],
                         .pinned = cloth->vertices.mobility[index] == 0,
                         .color = -1};
}

static void put(FrayBody *body, int index, const FrayGlPoint *point) {
    floats_put(cloth_seen(body)->vertices.velocity, index, point->velocity);
    if (v3_distance(point->position, get(body, index).position) == 0) return;
    Cloth *cloth = cloth_of(body);
    vertex_put(cloth, index, v3_sub(point->position, cloth->origin));
    fray_cloth_changed(cloth);
}

const FrayGlVisit fray_gl_cloth_visit = {get, put};
