#version 330 core
#extension GL_GOOGLE_include_directive : require
// The coat of a heatmap's colours; see src/render/paint_heatmap.c.
#include "render/frame.glsl"

layout(location = 0) in vec4 place;
layout(location = 1) in vec4 corner_color;

out vec4 color;

void main() {
    color = corner_color;
    gl_Position = project(place.xyz);
}
