// The colliders and the air around a body, as shaders/compute/obstacles.glsl and air.glsl take them.
#pragma once

#include "gl/mesh_rows.h"
#include "world/stepper.h"

typedef struct FrayGlObstacle {
    float high[3];
    int32_t kind;
    float low[3];
    int32_t hollow;
    Float4 travel, size, velocity; // w: friction, restitution, reach
    float spin[3];
    int32_t first_node;
    Float4 axes[3], turning[3];
} FrayGlObstacle;

// Zeroed, it is empty.
typedef struct FrayGlObstacles {
    int count; // in each inner substep. The list holds the first one's, then the second's, and so on
    int kinds; // KINDS in the shader
    FrayGlStorage *list;
    FrayGlMeshes meshes;
    ARRAY(FrayGlObstacle) items;
} FrayGlObstacles;

typedef struct FrayGlToucher {
    int inner_count; // the equal parts that it cuts the substep into
    Vec3 origin;     // of its positions
    double friction;
    double restitution; // negative if it never bounces
} FrayGlToucher;

static inline bool bodies_can_touch(const FrayBody *body, const FrayBody *other) {
    return body->def.collide && other->def.collide &&
           (body->def.group == 0 || body->def.group != other->def.group);
}

// What the body may touch that shaders can't deal with, as for FrayDeviceSolver.lacks.
const char *fray_gl_obstacles_lack(const FrayBody *body);
// Sends the colliders that the body may touch, swept over each of its inner substeps.
bool fray_gl_obstacles_place(FrayGlObstacles *obstacles, const FrayBody *body, const FrayStepping *stepping,
                             FrayGlToucher toucher, FrayError *error);
void fray_gl_obstacles_free(FrayGlObstacles *obstacles);

typedef struct FrayGlAir {
    float wind[3];
    int32_t gust_count;
    Float4 waves[FRAY_GUST_WAVES], amplitudes[FRAY_GUST_WAVES];
} FrayGlAir;

FrayGlAir fray_gl_air(const FrayWorld *world);
