#version 330 core
#extension GL_GOOGLE_include_directive : require
// A sleeve around a tube, a little wider than it. The rows of a ring are laid out in src/render/tubes.c.
#include "render/frame.glsl"

const int SLOTS = 16, ROWS = 5;

uniform samplerBuffer data;

out vec4 center;  // w: the radius
out vec4 tangent; // w: 0 on the side, and -1 or 1 on the first or last cap
out vec4 normal;  // w: the pattern's angle from it
out vec3 offset, color;
flat out vec4 finish; // roughness, metallic, glow; 1 for a lay, -1 for stripes

void main() {
    int row = gl_VertexID / SLOTS * ROWS;
    center = texelFetch(data, row);
    normal = texelFetch(data, row + 2);
    finish = texelFetch(data, row + 4);
    vec4 axis = texelFetch(data, row + 1), paint = texelFetch(data, row + 3);
    tangent = vec4(axis.xyz, paint.w);
    color = paint.rgb;

    // Nothing gets so thin that it could slip between texels or pixels.
    float radius = CASTING == 1 ? max(center.w * min(axis.w, 1.0), 0.75 * frame.casting.w * axis.w)
                                : (center.w + max(0.7, 1.25 - center.w / pixel_size(center.xyz)) * pixel_size(center.xyz)) * axis.w;
    float angle = 2.0 * PI * float(gl_VertexID % SLOTS) / float(SLOTS);
    offset = radius * (cos(angle) * normal.xyz + sin(angle) * cross(axis.xyz, normal.xyz));
    gl_Position = project(center.xyz + offset);
}
