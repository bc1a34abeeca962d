#version 330 core
#extension GL_GOOGLE_include_directive : require
// A patch of floor under a solid.
#include "render/frame.glsl"

layout(location = 0) in vec4 middle;        // w: how far from the solid the shade reaches
layout(location = 1) in vec4 along;         // to the patch's sides
layout(location = 2) in vec4 across;
layout(location = 3) in vec4 body_place;    // w: 1 for a cylinder
layout(location = 4) in vec4 body_rotation;
layout(location = 5) in vec4 body_core;     // half the size of a box, and the radius by which it is grown

out vec3 local;
out float range;
flat out vec4 core;
flat out vec2 reach_and_flatness;

void main() {
    vec2 corner = 2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1) - 1.0;
    vec3 place = middle.xyz + corner.x * along.xyz + corner.y * across.xyz;
    local = unrotate(body_rotation, place - body_place.xyz);
    range = dot(place, frame.forward.xyz);
    core = body_core;
    reach_and_flatness = vec2(middle.w, body_place.w);
    // Slid towards the eye, so that it lies over the floor.
    gl_Position = project(0.9985 * place);
}
