// The contact layer of cloth: Selle's outer collision loop over all of a world's sheets together. It knows a
// sheet only as the view below, so both models share it. It never rewinds.
#pragma once

#include "base/archive.h"
#include "geometry/bvh.h"
#include "world/stepper.h"

typedef struct FrayClothContact FrayClothContact;

// The arrays belong to the sheet. They may move between calls of fray_cloth_contact_step, but not during one.
typedef struct FraySheet {
    FrayBody *body; // for its id, `collide` and `group`
    int vertex_count, triangle_count;
    const int *triangles; // three vertices each
    uint64_t revision;    // changes with the triangles or seams, and when vertices are put somewhere else
    Vec3 origin;          // of the positions
    float *position[3], *velocity[3];
    float *const *offset; // by axis, or NULL: what the inner substeps have yet to add to the positions
    // 0 for a vertex that follows a script. Its velocity must be that of its path.
    const float *inverse_mass;
    const FrayBody *const *holders; // the body that each vertex is tied to, if any; may be NULL
    const FrayPair *seams;          // vertices that are sewn together, or being drawn together
    int seam_count;
    double thickness, friction;
    bool self_collision;
    bool hidden; // it sees to its own contact
} FraySheet;

// One substep of the world.
typedef struct FrayClothStep {
    FrayWorld *world;
    const FrayStep *step;
    FraySheet *sheets; // in the order of their creation
    int sheet_count;
    const FrayPart *parts; // of every other body that collides
    int part_count;
    FrayYield *yields; // by block
    int inner_count;   // the inner substeps that it is cut into, the same for all sheets
    // Takes all the sheets through `count` inner substeps, from number `first`.
    void (*advance)(void *context, int first, int count);
    void *context;
} FrayClothStep;

// Totals since the layer was made.
typedef struct FrayClothContactStats {
    int64_t intervals; // turns of the outer loop
    int64_t touches;   // constraints that the inner substeps were given
    int64_t hits;      // collisions that those missed
    int64_t rounds;    // of sweeping
    int64_t zones;     // rounds that needed impact zones
} FrayClothContactStats;

FrayClothContact *fray_cloth_contact_create(void);
void fray_cloth_contact_destroy(FrayClothContact *contact);
FrayClothContactStats fray_cloth_contact_stats(const FrayClothContact *contact);
// Saves or hashes the layer, or loads into a new one. It steps on bit for bit if the sheets keep their
// revisions.
void fray_cloth_contact_state(FrayClothContact *contact, FrayArchive *archive);

// Runs the substep, and leaves positions that are free of intersections. False when memory runs out.
bool fray_cloth_contact_step(FrayClothContact *contact, const FrayClothStep *step);

// The rest is for `advance`, outside any parallel region.

// Whether nothing is near enough to touch, so that the call below may be left out.
bool fray_cloth_contact_is_idle(const FrayClothContact *contact);
// Call once in each inner substep, when the velocities of every sheet are those that will move its positions
// (x += h v), with all other forces in them. Changes those of the vertices that touch something.
void fray_cloth_contact_constrain(FrayClothContact *contact);
