// What every body can do, whichever solver moves it.
#pragma once

#include "world/world.h"

typedef enum FrayBodyType {
    FRAY_BODY_COLLIDER,
    FRAY_BODY_RIGID,
    FRAY_BODY_STRAND,
    FRAY_BODY_CLOTH,
    FRAY_BODY_PARTICLES,
    FRAY_BODY_SOLID,
    FRAY_BODY_HIDDEN // keeps the constraints, and is never listed
} FrayBodyType;

typedef enum FrayPattern {
    FRAY_PATTERN_AUTO, // a grid on planes, a lay on strands, otherwise plain
    FRAY_PATTERN_PLAIN,
    FRAY_PATTERN_GRID,
    FRAY_PATTERN_CHECKER,
    FRAY_PATTERN_WOOD,
    FRAY_PATTERN_CRATE,
    FRAY_PATTERN_STONE,
    FRAY_PATTERN_GRASS,
    FRAY_PATTERN_WATER,
    FRAY_PATTERN_TARGET, // rings on each face
    FRAY_PATTERN_LAY,    // the twisted plies of a rope
    FRAY_PATTERN_STRIPE, // lines along a smooth strand, which show its twist
    FRAY_PATTERN_TARTAN, // these three are for cloth
    FRAY_PATTERN_DOTS,
    FRAY_PATTERN_GINGHAM,
} FrayPattern;

// Ends in NULL.
extern const char *const fray_pattern_names[];

// How a body is drawn. It never changes the simulation.
typedef struct FrayLook {
    Vec3 color; // sRGB, 0 to 1
    double roughness, metallic, glow;
    FrayPattern pattern;
    bool visible;
    bool painted; // `color` was chosen, so it covers a mesh's own colours
    // For cloth. A colour with a negative red, or a size of 0, is left to the renderer.
    Vec3 back_color, pattern_color;
    double pattern_size;
} FrayLook;

// The part that every body's definition shares.
typedef struct FrayBodyDef {
    char name[96]; // for messages; may be empty
    Vec3 velocity;
    FrayLook look;
    bool collide; // false: touches nothing, and rays miss it
    int group;    // bodies that share a group above 0 don't touch each other
    FrayBackend backend;
} FrayBodyDef;

FrayBodyDef fray_body_def(void);

FrayBodyId fray_body_id(const FrayBody *body);
FrayBodyType fray_body_type(const FrayBody *body);
// "collider", "rigid" or "strand".
const char *fray_body_type_name(const FrayBody *body);
const char *fray_body_name(const FrayBody *body);
// May be changed in place.
FrayLook *fray_body_look(FrayBody *body);

// A collider's mass is 0, and impulses leave it alone.
double fray_body_mass(const FrayBody *body);
Vec3 fray_body_center(const FrayBody *body);
Vec3 fray_body_velocity(const FrayBody *body);
// About the world's origin.
Vec3 fray_body_angular_momentum(const FrayBody *body);
// Kinetic plus elastic, in joules.
double fray_body_energy(const FrayBody *body);
Bounds fray_body_bounds(const FrayBody *body);
// Changes the velocity of every part alike.
void fray_body_apply_impulse(FrayBody *body, Vec3 impulse);

// 0 for a body that isn't made of particles.
int fray_body_particle_count(const FrayBody *body);
void fray_body_particle(const FrayBody *body, int index, Vec3 *position, Vec3 *velocity);

// Also releases the anchors that hold the body or hang from it.
void fray_body_remove(FrayBody *body);
