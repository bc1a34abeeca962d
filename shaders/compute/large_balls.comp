#version 430
#extension GL_GOOGLE_include_directive : require
// Picks out the particles that look too large to be drawn as sprites; see shaders/render/ball.vert.
#include "compute/launch.glsl"

layout(std140, binding = SETTINGS_BINDING) uniform Settings {
    vec3 eye_high;
    float widest;
    vec4 eye_low, forward;
    int count, room;
};
layout(std430, binding = 0) readonly buffer Places { vec4 places[]; };
layout(std430, binding = 1) readonly buffer Details { uvec4 details[]; };
layout(std430, binding = 2) buffer Total { int total; };
layout(std430, binding = 3) writeonly buffer Balls { uint words[]; };

void main() {
    int i = invocation_number();
    if (i >= count) return;
    vec4 place = places[i];
    if (place.w <= widest * abs(dot((place.xyz - eye_high) - eye_low.xyz, forward.xyz))) return;
    int ball = atomicAdd(total, 1);
    if (ball >= room) return;
    for (int k = 0; k < 4; k++) words[5 * ball + k] = floatBitsToUint(place[k]);
    words[5 * ball + 4] = details[i].z;
}
