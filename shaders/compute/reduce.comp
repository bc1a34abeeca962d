#version 430
#extension GL_GOOGLE_include_directive : require
// One level of a reduction: each group makes one vec4 of a block of them, always in the same order.
#include "compute/launch.glsl"

const int RUN = 8;

layout(std140, binding = SETTINGS_BINDING) uniform Settings { int count; };
layout(std430, binding = 0) readonly buffer Values { vec4 values[]; };
layout(std430, binding = 1) writeonly buffer Results { vec4 results[]; };

#if defined(LEAST)
#define NOTHING infinity()
#define COMBINE(a, b) min(a, b)
#elif defined(MOST)
#define NOTHING -infinity()
#define COMBINE(a, b) max(a, b)
#else
#define NOTHING 0.0
#define COMBINE(a, b) ((a) + (b))
#endif

shared vec4 partial[GROUP_SIZE];

void main() {
    int lane = int(gl_LocalInvocationIndex), first = group_number() * RUN * GROUP_SIZE;
    vec4 value = vec4(NOTHING);
    for (int k = 0; k < RUN; k++) {
        int i = first + k * GROUP_SIZE + lane;
        if (i < count) value = COMBINE(value, values[i]);
    }
    for (int left = GROUP_SIZE / 4; left > 0; left /= 4) {
        if (lane >= left && lane < 4 * left) partial[lane] = value;
        memoryBarrierShared();
        barrier();
        if (lane < left)
            value = COMBINE(COMBINE(value, partial[lane + left]),
                            COMBINE(partial[lane + 2 * left], partial[lane + 3 * left]));
    }
    if (lane == 0 && first < max(count, 1)) results[group_number()] = value;
}
