// What the two stages that draw a mesh share.
#include "render/frame.glsl"

const bool TEXTURED = FORM == 1, GLASS = FORM == 2;

// Its place; its rotation; its colour, and whether vertex colours count; its roughness, metal, glow and size;
// the texture's scale and shift.
uniform vec4 body[5];
