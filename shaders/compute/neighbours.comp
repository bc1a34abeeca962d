#version 430
#extension GL_GOOGLE_include_directive : require
// Gives each point its cell's number, to be sorted by; then finds where each cell begins.
#include "compute/launch.glsl"
#include "compute/neighbours.glsl"

layout(std140, binding = SETTINGS_BINDING) uniform Settings {
    NeighbourGrid grid;
    int count, cell_count;
};
layout(std430, binding = 2) buffer Keys { int keys[]; };

#ifdef FIND_STARTS

void main() {
    int cell = invocation_number(), low = 0, high = count;
    if (cell > cell_count) return;
    while (low < high) {
        int middle = (low + high) / 2;
        if (keys[middle] < cell)
            low = middle + 1;
        else
            high = middle;
    }
    neighbour_starts[cell] = low;
}

#else

layout(std430, binding = 3) readonly buffer Points { vec4 points[]; };

void main() {
    int i = invocation_number();
    if (i >= count) return;
    keys[i] = cell_number(grid, cell_of(grid, points[i].xyz));
    neighbour_order[i] = i;
}

#endif
