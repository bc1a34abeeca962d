// Tubes along curves, for anything long and thin. A tube is a row of rings, which tube.vert turns into a
// loose sleeve; tube.frag finds the true outline within it, so few sides are needed and edges are smooth.
#pragma once

#include "render/painter.h"

typedef struct FrayRing {
    Vec3 center; // relative to the eye
    Vec3 tangent, normal;
    double radius;
    double roll; // of the pattern, from `normal` about `tangent`; never wrapped
    double lay;  // the angle through which the plies have wound so far
    Vec3 color;  // linear
} FrayRing;

typedef struct FrayTubeSpan {
    float depth;
    int ring, sides;
} FrayTubeSpan;

// A zeroed one is empty.
typedef struct FrayTubes {
    ARRAY(Float4) rows;
    ARRAY(FrayTubeSpan) spans;
    ARRAY(GLuint) indices;
    GLuint layout, index_buffer, row_buffer, texture;
} FrayTubes;

void fray_tubes_clear(FrayTubes *tubes);
// Two rings or more; `capped` closes both ends. False when memory runs out.
bool fray_tubes_add(FrayTubes *tubes, const FrayDrawing *drawing, const FrayLook *look, const FrayRing *rings,
                    int count, bool capped);
// Sends the tubes to the device, once all are added.
bool fray_tubes_finish(FrayTubes *tubes, FrayError *error);
bool fray_tubes_draw(FrayTubes *tubes, FrayDrawing *drawing);
void fray_tubes_free(FrayTubes *tubes);
