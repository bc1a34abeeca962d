#version 330 core
#extension GL_GOOGLE_include_directive : require
// One triangle over the screen. One over a plane's depth is linear there, so the triangle can take the
// plane's own depth, and clipping then cuts it off at the horizon.
#include "render/frame.glsl"

uniform vec4 plane[5]; // see backdrop.frag

out vec3 sight;

void main() {
    vec2 corner = vec2(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0);
    sight = frame.forward.xyz + corner.x * frame.right.w * frame.right.xyz + corner.y * frame.up.w * frame.up.xyz;
    // A little behind its true place, so that a face that lies in the plane wins.
    float nearness = FORM == 0 ? 0.0 : -0.9997 * dot(sight, plane[0].xyz) / plane[0].w;
    gl_Position = vec4(corner, 1.0 - 2.0 * frame.lens.x * nearness, 1.0);
}
