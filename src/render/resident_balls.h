// What the painter of particles needs to draw a body straight from the gl back end's buffers.
#pragma once

#include "gl/points.h"
#include "render/painter.h"

// Zeroed, it suits a body on the CPU.
typedef struct FrayResidentBalls {
    GLuint places, details;
    Float4 eye_high, eye_low, usual_paint; // as in ball.vert, whose `widest` is eye_high.w
} FrayResidentBalls;

// Appends the particles that are wider than `largest_sprite` pixels to `large`, as a Float4 and a colour
// each.
bool fray_resident_balls_prepare(FrayResidentBalls *balls, const FrayDrawing *drawing, FrayBody *body,
                                 double largest_sprite, FrayGlStorage **large, int *large_count);
// For the program of ball.vert, which is in use.
void fray_resident_balls_set_uniforms(const FrayResidentBalls *balls, GLuint program);
