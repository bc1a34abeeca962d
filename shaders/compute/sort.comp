#version 430
#extension GL_GOOGLE_include_directive : require
// One digit of a stable radix sort. Each invocation counts the digits in its run of keys. Scanned digit by
// digit, the counts say where each run's keys go.
#include "compute/launch.glsl"

const int RUN = 32;

layout(std140, binding = SETTINGS_BINDING) uniform Settings { int count, run_count, shift; };
layout(std430, binding = 0) buffer Digits { uint digits[]; };
layout(std430, binding = 1) readonly buffer Keys { uint keys[]; };
#ifdef SCATTER
layout(std430, binding = 2) readonly buffer Values { uint values[]; };
layout(std430, binding = 3) writeonly buffer SortedKeys { uint sorted_keys[]; };
layout(std430, binding = 4) writeonly buffer SortedValues { uint sorted_values[]; };
#endif

// Sixteen counters of a byte each stay in registers, where an array would not.
uint counter(uvec4 counters, int digit) { return (counters[digit >> 2] >> (8 * (digit & 3))) & 255u; }

void main() {
    int run = invocation_number();
    if (run >= run_count) return;
    uvec4 seen = uvec4(0);
    for (int i = run * RUN; i < min((run + 1) * RUN, count); i++) {
        uint key = keys[i];
        int digit = int(key >> shift) & 15;
#ifdef SCATTER
        uint place = digits[digit * run_count + run] + counter(seen, digit);
        sorted_keys[place] = key;
        sorted_values[place] = values[i];
#endif
        seen += uvec4(equal(ivec4(digit >> 2), ivec4(0, 1, 2, 3))) << (8 * (digit & 3));
    }
#ifndef SCATTER
    for (int digit = 0; digit < 16; digit++) digits[digit * run_count + run] = counter(seen, digit);
#endif
}
