// The pointer's tools: the hand and the knife.
#pragma once

#include "app/workbench/ui.h"
#include "render/view.h"
#include "script/script.h"
#include "world/hand.h"

typedef struct FrayScreenPoint {
    double x, y;
} FrayScreenPoint;

// Where the pointer is, and what it looks into.
typedef struct FraySight {
    FrayWorld *world;
    const FrayCamera *camera;
    double width;
    FrayScreenPoint pointer;
    FrayScript *script;
} FraySight;

enum { FRAY_STROKE_POINTS = 48 };

// A zeroed one is idle.
typedef struct FrayTools {
    bool holding;
    FrayBodyId collider;                        // which is carried, as the hand can't push it
    Vec3 offset;                                // from the held point to its centre
    double depth;                               // of the held point, along the line of sight
    FrayScreenPoint stroke[FRAY_STROKE_POINTS]; // the knife's latest places
    int stroke_count;
} FrayTools;

// Takes hold of the body under the pointer, or of a thin one near it. False if there is none.
bool fray_tools_grab(FrayTools *tools, const FraySight *sight, bool colliders_too);
// Call before each step. `notches` of the wheel move what is held away from the eye.
void fray_tools_pull(FrayTools *tools, const FraySight *sight, double notches);
// Draws the knife on to the pointer.
bool fray_tools_cut(FrayTools *tools, const FraySight *sight, FrayError *error);
void fray_tools_drop(FrayTools *tools, FrayScript *script);
void fray_tools_draw(const FrayTools *tools, const FraySight *sight, FrayUi *ui);
