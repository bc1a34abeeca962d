// A cloth on the device; shaders/compute/cloth.glsl has the same layouts.
#pragma once

#include "gl/obstacles.h"
#include "gl/solvers.h"
#include "solvers/cloth/law.h"

enum {
    COLUMN_LOAD,
    COLUMN_WIND,
    COLUMN_APPLIED,
    COLUMN_CELL_AREA,
    COLUMN_CELL_RELAXED,
    COLUMN_CELL_LAST,
    COLUMN_COUNT
};

typedef struct GlClothStatus {
    FrayGlStatus trouble; // each is one more than the vertex
    ClothPeaks peaks;
    float latest_strain, softening, unused[2];
} GlClothStatus;

typedef struct GlClothPin {
    Float4 velocity, impulse, position, offset;
} GlClothPin;

// The block of the shaders.
typedef struct GlClothSettings {
    Float4 gravity, stiffness, origin; // w: damping, fading and radius
    float buckling[2], cell[2];
    Float4 pitch;
    float h, probe, relaxing, buckled;
    float lead, load_relaxing, squeezed, pushed;
    float air_drag, most_drag, skin_drag, unused;
    int32_t vertex_count, triangle_count, width, cell_count;
    int32_t loose_count, first_obstacle, obstacle_count, is_last;
    FrayGlAir air;
} GlClothSettings;

typedef struct GlCloth {
    FrayResident base;
    FrayGlStorage *places, *velocities, *corners, *status, *columns, *triangles, *states, *rings;
    FrayGlObstacles obstacles;
    ARRAY(Float4) rows; // scratch
    // The cloth's own positions and velocities are up to date. They may since have been changed, so they are
    // sent before the device next runs.
    bool vertices_fetched;
    FrayGlStatus trouble; // in this frame
    // In this substep.
    const FrayStepping *stepping;
    GlClothSettings settings;
    bool shares;    // the CPU does its contact
    bool tied;      // the CPU has to act on its velocities in every inner substep
    bool exchanges; // it does so in this one
    bool blown;     // the wind is still to be found
} GlCloth;

static inline GlCloth *gl_cloth_of(const Cloth *cloth) { return (GlCloth *)cloth->body.resident; }
static inline int cell_count(const Cloth *cloth) { return cloth->grid[0] * cloth->grid[1]; }

// The device holds those pins that nothing can drag along.
static inline bool is_firm(const ClothPin *pin) {
    return !pin->anchor->holder || pin->anchor->holder->kind->type == FRAY_BODY_COLLIDER;
}

// All that the shell needs. The cloth must have been refreshed.
bool fray_gl_cloth_send(const Cloth *cloth, FrayError *error);
bool fray_gl_cloth_send_vertices(const Cloth *cloth, FrayError *error);
bool fray_gl_cloth_fetch_vertices(const Cloth *cloth, FrayError *error);
// The strains and moments that the shell remembers.
bool fray_gl_cloth_fetch_memory(const Cloth *cloth, FrayError *error);
// Between three columns of the cloth's and a buffer's rows, from `first_row` on.
bool fray_gl_cloth_send_rows(const Cloth *cloth, float *const columns[3], FrayGlStorage *storage,
                             int first_row, FrayError *error);
bool fray_gl_cloth_fetch_rows(const Cloth *cloth, float *const columns[3], FrayGlStorage *storage,
                              int first_row, FrayError *error);

static inline Vec3 row_vector(Float4 row) { return v3(row.x, row.y, row.z); }
