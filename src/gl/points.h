// The particles or vertices of a body on the device; shaders/compute/points.glsl describes the buffers.
// Reading points and writing them back changes no bit of them.
#pragma once

#include "gl/parallel.h"
#include "world/body.h"

typedef struct FrayGlPoint {
    Vec3 position, velocity;
    double radius, mass, birth;
    bool pinned;
    int color; // 0xBBGGRR in sRGB, or -1 for the body's
} FrayGlPoint;

// A row of `details`.
typedef struct FrayGlDetail {
    int16_t remainder[4];
    uint32_t color;
    float birth;
} FrayGlDetail;

// Zeroed, it is empty.
typedef struct FrayGlPoints {
    int count;
    FrayGlStorage *places, *motions, *details, *status;
    FrayGlStorage *spare; // scratch
    FrayGlScratch scratch;
    bool bounded; // `bounds` is up to date
    Bounds bounds;
} FrayGlPoints;

// Bindings 0 to 3 of a launch.
#define POINT_BUFFERS(points) (points)->places, (points)->motions, (points)->details, (points)->status

// Writing past the end adds points.
bool fray_gl_points_write(FrayGlPoints *points, int first, int count, const FrayBody *body,
                          FrayGlPoint (*get)(const FrayBody *body, int index), FrayError *error);
bool fray_gl_points_read(const FrayGlPoints *points, int first, int count, FrayBody *body,
                         void (*put)(FrayBody *body, int index, const FrayGlPoint *point), FrayError *error);
// `gone` lists points in rising order. The others move down.
bool fray_gl_points_remove(FrayGlPoints *points, const int *gone, int gone_count, FrayError *error);
// With their radii. Only the box is read back.
bool fray_gl_points_bounds(FrayGlPoints *points, Bounds *bounds, FrayError *error);
void fray_gl_points_free(FrayGlPoints *points);

// Each is a point that it happened to, or -1.
typedef struct FrayGlStatus {
    int32_t lost;      // it left all bounds, or isn't finite
    int32_t cut_short; // the driver ended a loop early
} FrayGlStatus;

// Waits for the shaders, and clears what they have reported.
bool fray_gl_points_status(FrayGlPoints *points, FrayGlStatus *status, FrayError *error);

// What is left of a position when the nearest floats are taken from it.
static inline Vec3 float_remainder(Vec3 position) {
    // Without `volatile`, GCC 12's vectoriser drops the round trip.
    volatile float x = (float)position.x, y = (float)position.y, z = (float)position.z;
    return v3_sub(position, v3(x, y, z));
}
