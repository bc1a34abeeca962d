#version 330 core
#extension GL_GOOGLE_include_directive : require
// Darkens a floor by its distance from a solid.
#include "render/light.glsl"

in vec3 local;
in float range;
flat in vec4 core;
flat in vec2 reach_and_flatness;
out vec4 pixel;

void main() {
    vec3 beyond = max(abs(local) - core.xyz, 0.0);
    float gap = reach_and_flatness.y > 0.0 ? length(vec2(max(length(local.xz) - core.w, 0.0), beyond.y))
                                           : length(beyond) - core.w;
    float near = clamp(1.0 - gap / reach_and_flatness.x, 0.0, 1.0);
    near *= near;
    pixel = vec4(0.0, 0.0, 0.0, near * (0.17 + 0.2 * near * near * near) * (1.0 - haze(range)));
}
