#include "gl/points.h"

#include "base/array.h"
#include <string.h>

// Points pass through main memory this many at a time.
enum { BATCH = 1 << 15, MOST_REMAINDER = 16383 };

typedef struct Batch {
    Float4 places[BATCH], motions[BATCH];
    FrayGlDetail details[BATCH];
} Batch;

// Only the main thread uses the device.
static Batch batch;

// As fray_remainder_unit in points.glsl.
static double remainder_unit(float high) {
    uint32_t bits;
    memcpy(&bits, &high, sizeof bits);
    bits &= 0x7f800000U;
    memcpy(&high, &bits, sizeof bits);
    return max_of(high, 0x1p-32) * 0x1p-38;
}

static int16_t pack_remainder(double low, float high) {
    double units = rint(low / remainder_unit(high));
    return (int16_t)(isfinite(units) ? clamp_to(units, -MOST_REMAINDER, MOST_REMAINDER) : 0);
}

static void pack(int row, FrayGlPoint point) {
    Float4 place = batch.places[row] = float4_from(point.position, point.radius);
    Vec3 low = float_remainder(point.position);
    batch.motions[row] = float4_from(point.velocity, point.pinned ? -point.mass : point.mass);
    batch.details[row] = (FrayGlDetail){
        {pack_remainder(low.x, place.x), pack_remainder(low.y, place.y), pack_remainder(low.z, place.z)},
        point.color < 0 ? 0 : 0xff000000U | (uint32_t)point.color,
        (float)point.birth};
}

static FrayGlPoint unpack(int row) {
    Float4 place = batch.places[row], motion = batch.motions[row];
    FrayGlDetail detail = batch.details[row];
    return (FrayGlPoint){.position = {place.x + detail.remainder[0] * remainder_unit(place.x),
                                      place.y + detail.remainder[1] * remainder_unit(place.y),
                                      place.z + detail.remainder[2] * remainder_unit(place.z)},
                         .velocity = {motion.x, motion.y, motion.z},
                         .radius = place.w,
                         .mass = fabsf(motion.w),
                         .birth = detail.birth,
                         .pinned = motion.w < 0,
                         .color = detail.color >> 24 ? (int)(detail.color & 0xffffffU) : -1};
}

bool fray_gl_points_write(FrayGlPoints *points, int first, int count, const FrayBody *body,
                          FrayGlPoint (*get)(const FrayBody *body, int index), FrayError *error) {
    int end = first + count;
    if (!fray_gl_storage_reserve(&points->places, end, sizeof(Float4), "particles", error) ||
        !fray_gl_storage_reserve(&points->motions, end, sizeof(Float4), "particles", error) ||
        !fray_gl_storage_reserve(&points->details, end, sizeof(Float4), "particles", error) ||
        !fray_gl_storage_reserve(&points->status, 1, sizeof(FrayGlStatus), "flags", error))
        return false;
    points->count = max_int(points->count, end);
    for (; first < end; first += BATCH) {
        int rows = min_int(end - first, BATCH);
        size_t offset = (size_t)first * sizeof(Float4), size = (size_t)rows * sizeof(Float4);
        for (int row = 0; row < rows; row++) pack(row, get(body, first + row));
        points->bounded = false;
        if (!fray_gl_storage_write(points->places, offset, batch.places, size, error) ||
            !fray_gl_storage_write(points->motions, offset, batch.motions, size, error) ||
            !fray_gl_storage_write(points->details, offset, batch.details, size, error))
            return false;
    }
    return true;
}

bool fray_gl_points_read(const FrayGlPoints *points, int first, int count, FrayBody *body,
                         void (*put)(FrayBody *body, int index, const FrayGlPoint *point), FrayError *error) {
    for (int end = min_int(first + count, points->count); first < end; first += BATCH) {
        int rows = min_int(end - first, BATCH);
        size_t offset = (size_t)first * sizeof(Float4), size = (size_t)rows * sizeof(Float4);
        if (!fray_gl_storage_read(points->places, offset, batch.places, size, error) ||
            !fray_gl_storage_read(points->motions, offset, batch.motions, size, error) ||
            !fray_gl_storage_read(points->details, offset, batch.details, size, error))
            return false;
        for (int row = 0; row < rows; row++) {
            FrayGlPoint point = unpack(row);
            put(body, first + row, &point);
        }
    }
    return true;
}

bool fray_gl_points_remove(FrayGlPoints *points, const int *gone, int gone_count, FrayError *error) {
    if (gone_count == 0) return true;
    points->count -= gone_count;
    points->bounded = false;
    int32_t settings[4] = {points->count, gone_count};
    FrayGlStorage **columns[] = {&points->places, &points->motions, &points->details};
    if (!fray_gl_storage_fill(&points->scratch.keys, gone, gone_count, sizeof *gone, "particles", error))
        return false;
    for (int k = 0; k < COUNT_OF(columns); k++) {
        if (!fray_gl_storage_reserve(&points->spare, points->count, sizeof(Float4), "particles", error))
            return false;
        FrayGlLaunch launch = {"close_gaps",
                               NULL,
                               points->count,
                               {points->scratch.keys, *columns[k], points->spare},
                               LAUNCH_SETTINGS(settings)};
        if (!fray_gl_launch(&launch, error)) return false;
        storage_swap(columns[k], &points->spare);
    }
    return true;
}

bool fray_gl_points_bounds(FrayGlPoints *points, Bounds *bounds, FrayError *error) {
    if (!points->bounded) {
        Float4 low, high;
        if (!fray_gl_reduce_read(&points->scratch, FRAY_GL_MIN, points->places, points->count, &low, error) ||
            !fray_gl_reduce_read(&points->scratch, FRAY_GL_MAX, points->places, points->count, &high, error))
            return false;
        Bounds box = {{low.x, low.y, low.z}, {high.x, high.y, high.z}};
        points->bounds = points->count > 0 ? bounds_grow(box, high.w) : BOUNDS_EMPTY;
        points->bounded = true;
    }
    *bounds = points->bounds;
    return true;
}

bool fray_gl_points_status(FrayGlPoints *points, FrayGlStatus *status, FrayError *error) {
    if (!fray_gl_storage_read(points->status, 0, status, sizeof *status, error)) return false;
    bool clear = status->lost == 0 && status->cut_short == 0;
    *status = (FrayGlStatus){status->lost - 1, status->cut_short - 1};
    return clear || fray_gl_storage_write(points->status, 0, &(FrayGlStatus){0}, sizeof *status, error);
}

void fray_gl_points_free(FrayGlPoints *points) {
    FrayGlStorage **buffers[] = {&points->places, &points->motions, &points->details, &points->status,
                                 &points->spare};
    for (int k = 0; k < COUNT_OF(buffers); k++) fray_gl_storage_free(buffers[k]);
    fray_gl_scratch_free(&points->scratch);
    *points = (FrayGlPoints){0};
}
