// The user's hold on the camera. It is kept as a turn, zoom and shift on top of the script's camera, so a
// script can follow something while the user looks around it.
#pragma once

#include "render/view.h"

// A zeroed orbit changes nothing.
typedef struct FrayOrbit {
    double yaw, pitch, zoom; // the zoom is the logarithm of a factor on the distance
    Vec3 shift;
    FrayCamera base;  // what the user's changes are applied to
    FrayCamera given; // what the script last set
    FrayCamera shown; // what the orbit last set
} FrayOrbit;

// Takes a newly placed camera as the base, and applies the user's changes to it.
void fray_orbit_start(FrayOrbit *orbit, FrayCamera *camera);
// Takes in what the script has done to the camera since the last call, and applies them again.
void fray_orbit_apply(FrayOrbit *orbit, FrayCamera *camera);

// The pointer's moves are in HUD units.
void fray_orbit_turn(FrayOrbit *orbit, double right, double down);
void fray_orbit_pan(FrayOrbit *orbit, double right, double down);
void fray_orbit_zoom(FrayOrbit *orbit, double notches);
