#version 430
#extension GL_GOOGLE_include_directive : require
// Copies the rows of a buffer that are not listed as gone, in order.
#include "compute/launch.glsl"

layout(std140, binding = SETTINGS_BINDING) uniform Settings { int kept_count, gone_count; };
layout(std430, binding = 0) readonly buffer Gone { int gone[]; }; // rising
layout(std430, binding = 1) readonly buffer Rows { uvec4 rows[]; };
layout(std430, binding = 2) writeonly buffer Kept { uvec4 kept[]; };

void main() {
    int i = invocation_number(), low = 0, high = gone_count;
    if (i >= kept_count) return;
    // gone[k] - k rows are kept before the k-th gap.
    while (low < high) {
        int middle = (low + high) / 2;
        if (gone[middle] - middle <= i)
            low = middle + 1;
        else
            high = middle;
    }
    kept[i] = rows[i + low];
}
