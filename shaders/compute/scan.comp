#version 430
#extension GL_GOOGLE_include_directive : require
// One level of an exclusive prefix sum. Each invocation sums a run, and the group scans those sums by
// doubling (Hillis and Steele 1986).
#include "compute/launch.glsl"

const int RUN = 8;

layout(std140, binding = SETTINGS_BINDING) uniform Settings { int count; };
layout(std430, binding = 0) buffer Values { uint values[]; };
layout(std430, binding = 1) buffer Totals { uint totals[]; };

#ifdef ADD_TOTALS

void main() {
    int i = invocation_number();
    if (i < count) values[i] += totals[i / (RUN * GROUP_SIZE)];
}

#else

shared uint sums[2][GROUP_SIZE];

void main() {
    int first = invocation_number() * RUN, lane = int(gl_LocalInvocationIndex), side = 0;
    uint before[RUN], own = 0u;
    for (int k = 0; k < RUN; k++) {
        before[k] = own;
        if (first + k < count) own += values[first + k];
    }
    uint sum = own;
    for (int reach = 1; reach < GROUP_SIZE; reach *= 2, side = 1 - side) {
        sums[side][lane] = sum;
        memoryBarrierShared();
        barrier();
        if (lane >= reach) sum += sums[side][lane - reach];
    }
    for (int k = 0; k < RUN; k++)
        if (first + k < count) values[first + k] = sum - own + before[k];
    if (lane == GROUP_SIZE - 1 && group_number() * RUN * GROUP_SIZE < count) totals[group_number()] = sum;
}

#endif
