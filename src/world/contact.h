// Contacts: stiff one-sided springs with Coulomb friction, solved together with the bodies.
#pragma once

#include "base/key_map.h"
#include "base/random.h"
#include "world/mesh_contact.h"
#include "world/solver.h"

// What a contact remembers from one substep to the next.
typedef struct FrayContactState {
    double load;        // the normal force
    Vec3 friction;      // the tangential force on the second body
    double stiffness;   // normal; it only grows while the contact lasts
    double hardest;     // what that may grow to
    double slack;       // overlap that it was born with, which is eased out and not fought
    double bounce;      // the speed at which it must part in this substep
    int friction_tries; // iterations of this substep that have had a load for it
    bool pressed;       // it is in the active set
} FrayContactState;

typedef struct FrayContact {
    uint64_t key; // of the pair of parts
    int feature;  // within the pair; -1 to be matched by position
    bool ignored; // marks two strands that were made overlapping, as at a tie
    FrayBody *body[2];
    int part[2];
    FrayPoint points[2];
    Vec3 position, normal; // from body[1] towards body[0]
    double gap;            // at the end of the substep, if no unknown moved
    Vec3 scripted;         // the relative move that colliders add
    double thickness, mass, friction, restitution;
    double rocking[2]; // for a point between a capsule's ends: stiffness against tipping it, for a unit load
    double tipped[2];  // how far its first end had risen over its second when the gap was measured
    FrayContactState start, now;
    // The friction of the latest iteration, as a linear function of the correction.
    Vec3 model_force;
    Mat3 model_slope;
    bool sticking;
} FrayContact;

// The contacts of a pair of parts lie together, and `first` finds them by key.
typedef struct FrayContactSet {
    ARRAY(FrayContact) list;
    FrayKeyMap first;
} FrayContactSet;

// A stretch of a strand that an anchor holds inside a shape. Places are distances along the strand.
typedef struct FrayBurial {
    uint64_t key; // of the two bodies
    FrayBodyId strand, shape;
    double anchor, from, to;
} FrayBurial;

static inline uint64_t fray_body_key(const FrayBody *body) {
    return fray_mix((uint64_t)body->id.generation << 32 | body->id.index);
}
static inline uint64_t fray_body_pair_key(const FrayBody *a, const FrayBody *b) {
    return fray_body_key(a) + fray_body_key(b);
}

static inline bool body_has_shifted(const FrayBody *body) { return body->reshaped || body->slipped; }

typedef struct FrayCollision {
    FrayContactSet past;    // as the last substep left them
    FrayContactSet earlier; // from the previous pass over this substep
    FrayContactSet current;
    ARRAY(FrayPart) parts;
    ARRAY(Bounds) boxes;
    IntArray bounded, unbounded; // indices of parts; `boxes` and the tree hold the bounded ones
    FrayBvh tree;
    int tree_size;            // 0 when the tree must be built again
    ARRAY(Bounds) tree_boxes; // that it was built from; its shape decides the order of contacts
    FrayPairArray pairs;
    IntArray found;
    FrayKeyMap touching, was_touching; // pairs of bodies
    ARRAY(FrayBurial) burials;
    FrayKeyMap first_burial;
    FrayKeyMap jointed; // pairs of bodies that a joint keeps from touching
    FrayMeshWork mesh_work;
} FrayCollision;

// Finds the contacts for the bodies' sweeps up to their latest iterates. False when memory runs out.
bool fray_collide(FrayWorld *world, const FrayStep *step, bool first_pass);
// Appends the contacts of two parts to collision->current. `a` is a capsule unless both are shapes.
bool fray_collide_parts(FrayCollision *collision, const FrayStep *step, const FrayPart *a, const FrayPart *b);
// Ends the substep: queues contact events and makes the current contacts the past.
bool fray_collision_finish(FrayWorld *world, const FrayStep *step);
// Lists what the next frame needs of the last one's contacts.
void fray_collision_state(FrayCollision *collision, FrayArchive *archive);
void fray_collision_free(FrayCollision *collision);

// Call when any body has shifted. False when memory runs out.
bool fray_burials_update(const FrayWorld *world, FrayCollision *collision);
// Whether a capsule is buried in a shape all the way between two fractions of its length.
bool fray_is_buried(const FrayCollision *collision, const FrayPart *capsule, const FrayPart *shape,
                    double from, double to);

// The state of a contact that has no past, and had `start_gap` when the substep began.
FrayContactState fray_contact_birth(const FrayContact *contact, const FrayStep *step, const FrayPart *a,
                                    const FrayPart *b, double start_gap);
// Guesses whether a contact that was just found presses: one that did goes on unless it is well clear.
void fray_contact_guess(FrayContact *contact, const FrayStep *step);
// The gap that the solver sees after `moves`: it presses when this is negative.
double fray_contact_gap(const FrayContact *contact, const FrayStep *step, const Quad *moves);
// How fast it was closing when the substep began.
double fray_contact_approach(const FrayContact *contact, const FrayStep *step);
// Whether it is stopping an approach abruptly in this substep.
bool fray_contact_is_impact(const FrayContact *contact, const FrayStep *step);
void fray_contact_assemble(FrayContact *contact, const FrayIteration *iteration);
// Reads the correction, before it is added to the moves. Returns the error that is left; 1 is just small
// enough.
double fray_contact_correct(FrayContact *contact, const FrayIteration *iteration);
// Whether a contact that was found anew still agrees with the solution.
bool fray_contact_holds(const FrayContact *contact, const FrayStep *step);
void fray_contact_finish(FrayContact *contact, const FrayStep *step);
