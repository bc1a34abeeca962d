#version 330 core
#extension GL_GOOGLE_include_directive : require
// The surface of a soft solid.
#include "render/frame.glsl"

layout(location = 0) in vec4 vertex_place;
layout(location = 1) in vec4 vertex_normal;

out vec3 place, normal;

void main() {
    place = vertex_place.xyz;
    normal = vertex_normal.xyz;
    gl_Position = project(place);
}
