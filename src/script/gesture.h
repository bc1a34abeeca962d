// What the user does to the returned scene's bodies with the pointer. It comes this way so that it is
// recorded.
#pragma once

#include "script/script.h"

typedef enum FrayGestureKind {
    FRAY_GESTURE_GRAB,  // the body, at a point
    FRAY_GESTURE_PULL,  // what is held, towards a point
    FRAY_GESTURE_DROP,  // what is held
    FRAY_GESTURE_CARRY, // a collider, to a point
    FRAY_GESTURE_CUT,   // with a blade: its origin and two edges
} FrayGestureKind;

typedef struct FrayGesture {
    FrayGestureKind kind;
    FrayBodyId body;
    Vec3 points[3];
} FrayGesture;

// False for a body that can't be grabbed, and with `error`, for a cut that failed. A replay ignores gestures.
bool fray_script_gesture(FrayScript *script, FrayGesture gesture, FrayError *error);
