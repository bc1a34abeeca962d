// Lays the triangles out for the wide kernels: in slots, batches and coloured tiles.
#include "solvers/cloth/state.h"

#include <string.h>

// A lane that any index will do for.
enum { ANY = -1 };

static int first_slot(const ClothLayout *layout, int batch) {
    return batch % 2 * (layout->slot_count / 2) + batch / 2 * FLOAT_BATCH;
}

bool fray_cloth_reserve_slots(Cloth *cloth) {
    ClothLayout *layout = &cloth->layout;
    int half = cloth->grid[0] ? cloth->grid[0] * (cloth->grid[1] - 1) : (triangle_count(cloth) + 1) / 2;
    layout->slot_count = 2 * ((half + FLOAT_BATCH - 1) / FLOAT_BATCH * FLOAT_BATCH);
    return array_resize(layout->slot_of, triangle_count(cloth)) &&
           array_resize(layout->batches, layout->slot_count / FLOAT_BATCH) &&
           fray_float_columns_reserve(&layout->memory, &layout->slots, sizeof layout->slots,
                                      layout->slot_count);
}

static uint64_t morton_code(Vec3 point, Bounds bounds) {
    Vec3 size = v3_sub(bounds.max, bounds.min);
    Vec3 cell = v3_scale(v3_sub(point, bounds.min), 1023 / max_of(size.x, max_of(size.y, size.z)));
    uint64_t code = 0;
    for (int bit = 29; bit >= 0; bit--)
        code = code << 1 | (((uint64_t)v3_at(cell, bit % 3) >> (bit / 3)) & 1);
    return code;
}

static int compare_keys(const void *a, const void *b) {
    uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

// A grid's slots follow its vertices, so that indices run. A mesh's follow a curve through space.
bool fray_cloth_choose_slots(Cloth *cloth) {
    ClothLayout *layout = &cloth->layout;
    if (!fray_cloth_reserve_slots(cloth)) return false;
    int count = triangle_count(cloth), *slot_of = layout->slot_of.items;
    if (cloth->grid[0]) {
        for (int i = 0; i < count; i++)
            slot_of[i] = i % 2 * (layout->slot_count / 2) + i / 2 + i / 2 / (cloth->grid[0] - 1);
        return true;
    }
    uint64_t *keys = calloc((size_t)count, sizeof *keys);
    if (!keys) return false;
    Bounds bounds = BOUNDS_EMPTY;
    for (int i = 0; i < cloth->vertex_count; i++) bounds = bounds_add(bounds, vertex_at(cloth, i));
    for (int i = 0; i < count; i++)
        keys[i] = morton_code(corner_at(cloth, 3 * i), bounds) << 32 | (uint64_t)i;
    qsort(keys, (size_t)count, sizeof *keys, compare_keys);
    for (int i = 0; i < count; i++)
        slot_of[(uint32_t)keys[i]] = first_slot(layout, i / FLOAT_BATCH) + i % FLOAT_BATCH;
    free(keys);
    return true;
}

// Returns the run of a batch's indices, and gives its spare lanes an index that is safe to gather.
static int find_run(int *indices, int spare) {
    int run = NO_RUN, lane = 0;
    while (lane < FLOAT_BATCH && indices[lane] == ANY) lane++;
    if (lane < FLOAT_BATCH) run = (spare = indices[lane]) - lane;
    for (lane = 0; lane < FLOAT_BATCH; lane++) {
        if (indices[lane] == ANY)
            indices[lane] = spare;
        else if (run != NO_RUN && indices[lane] != run + lane)
            run = NO_RUN;
    }
    return run;
}

static bool is_as_woven(const Cloth *cloth, int triangle) {
    if (!cloth->grid[0]) return false;
    int corners[3];
    fray_cloth_grid_corners(cloth, triangle, corners);
    return memcmp(corners, cloth->triangles.items + 3 * (size_t)triangle, sizeof corners) == 0;
}

static void fill_batches(Cloth *cloth) {
    ClothLayout *layout = &cloth->layout;
    const ClothSlots *slots = &layout->slots;
    ClothBatch *batches = layout->batches.items;
    int stride = layout->memory.stride;
    for (int k = 0; k < 3; k++)
        for (int slot = 0; slot < layout->slot_count; slot++)
            slots->corner[k][slot] = slots->twin[k][slot] = ANY;
    for (int i = 0; i < layout->batches.count; i++) batches[i] = (ClothBatch){.first = first_slot(layout, i)};
    layout->any_loose = false;
    for (int side = 0; side < cloth->triangles.count; side++) {
        int slot = layout->slot_of.items[side / 3], twin = cloth->twins.items[side],
            batch = batch_of(layout, slot);
        slots->corner[side % 3][slot] = cloth->triangles.items[side];
        if (twin >= 0) slots->twin[side % 3][slot] = twin % 3 * stride + layout->slot_of.items[twin / 3];
        // The other half of each cell is in the batch next to it.
        if (side % 3 == 0 && !is_as_woven(cloth, side / 3))
            layout->any_loose = batches[batch].loose = batches[batch ^ 1].loose = true;
    }
    for (int i = 0; i < layout->batches.count; i++)
        for (int k = 0; k < 3; k++) {
            ClothBatch *batch = &batches[i];
            batch->corner_run[k] = find_run(slots->corner[k] + batch->first, 0);
            batch->twin_run[k] = find_run(slots->twin[k] + batch->first, 0);
            if (batch->twin_run[k] != NO_RUN)
                batch->neighbor_run[k] = (batch->twin_run[k] + FLOAT_BATCH) % stride - FLOAT_BATCH;
        }
}

// Adds `color` to the masks of all the vertices that a tile's kernels write, and returns their union before
// that.
static uint32_t mark_tile(const ClothLayout *layout, int tile, uint32_t *masks, uint32_t color) {
    uint32_t taken = 0;
    for (int i = tile * BATCHES_PER_TILE; i < min_int((tile + 1) * BATCHES_PER_TILE, layout->batches.count);
         i++)
        for (int k = 0; k < 3 * FLOAT_BATCH; k++) {
            const ClothBatch *batch = &layout->batches.items[i];
            int run = batch->corner_run[k / FLOAT_BATCH], lane = k % FLOAT_BATCH;
            int vertex =
                run == NO_RUN ? layout->slots.corner[k / FLOAT_BATCH][batch->first + lane] : run + lane;
            taken |= masks[vertex];
            masks[vertex] |= color;
        }
    return taken;
}

static bool color_tiles(Cloth *cloth) {
    ClothLayout *layout = &cloth->layout;
    int count = (layout->batches.count + BATCHES_PER_TILE - 1) / BATCHES_PER_TILE;
    if (!array_resize(layout->tiles, count)) return false;
    uint32_t *colors =
        calloc((size_t)count + (size_t)cloth->vertex_count + 2 * (size_t)FLOAT_BATCH, sizeof *colors);
    if (!colors) return false;
    uint32_t *masks = colors + count + FLOAT_BATCH;
    for (int tile = 0; tile < count; tile++) {
        colors[tile] = (uint32_t)__builtin_ctz(~mark_tile(layout, tile, masks, 0) | 1U << (MOST_COLORS - 1));
        mark_tile(layout, tile, masks, 1U << colors[tile]);
    }
    for (int color = 0, next = 0; color < MOST_COLORS; color++) {
        for (int tile = 0; tile < count; tile++)
            if (colors[tile] == (uint32_t)color) layout->tiles.items[next++] = tile;
        layout->first_tile[color + 1] = next;
    }
    free(colors);
    return true;
}

bool fray_cloth_lay_out(Cloth *cloth) {
    fill_batches(cloth);
    return color_tiles(cloth);
}
