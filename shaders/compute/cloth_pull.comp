#version 430
#extension GL_GOOGLE_include_directive : require
// Stretch and shear of the grid's cells, and then of loose triangles, as in src/solvers/cloth/shell_wide.c.
#include "compute/cloth.glsl"

layout(std430, binding = 4) buffer States { TriangleState states[]; };
layout(std430, binding = 6) readonly buffer Triangles { Triangle triangles[]; };

// The derivatives of the energy by warp and weft, over those vectors, and by their dot product. `products` holds
// their squares, which are 1 at rest, and that product.
vec3 pulls_of(vec3 products, vec3 areas, inout vec3 relaxed, inout vec3 last) {
    vec2 lengths = sqrt(products.xy + TINY);
    vec3 strain = mix(vec3(0.0), vec3((products.xy - 1.0) / (lengths + 1.0), products.z), greaterThan(areas, vec3(0.0)));
    uvec2 peaks = floatBitsToUint(max(vec2(max(strain.x, strain.y), abs(strain.z)), TINY));
    if (peaks.x > peak_strain) atomicMax(peak_strain, peaks.x);
    if (peaks.y > peak_shear) atomicMax(peak_shear, peaks.y);
    if (is_last != 0 && peaks.x > latest_strain) atomicMax(latest_strain, peaks.x);
    vec3 elastic = vec3(max(strain.xy, buckled * strain.xy - buckling), strain.z), departure = strain - relaxed;
    relaxed += relaxing * departure;
    vec3 change = strain - last;
    last = strain;
    return (elastic + fading * departure + probe * change) * areas * stiffness * softening / vec3(lengths, 1.0);
}

void pull_cell(int i) {
    vec3 areas = COLUMN(CELL_AREA, i).xyz, relaxed = COLUMN(CELL_RELAXED, i).xyz, last = COLUMN(CELL_LAST, i).xyz;
    // Past the grid's edge the areas are 0.
    ivec3 others = min(i + ivec3(1, width, width + 1), vertex_count - 1);
    vec3 along = edge(i, others.x), across = edge(i, others.y), rising = edge(i, others.z);
    vec3 falling = along - across, scales = vec3(1.0 / (cell * cell), 0.5 / (cell.x * cell.y));
    vec3 products = vec3(dot(along, along), dot(across, across), 0.5 * (dot(rising, rising) - dot(falling, falling)));
    vec3 pulls = scales * pulls_of(products * scales, areas, relaxed, last);
    COLUMN(CELL_RELAXED, i).xyz = relaxed;
    COLUMN(CELL_LAST, i).xyz = last;
    along *= pulls.x, across *= pulls.y, rising *= pulls.z, falling *= pulls.z;
    corners[cell_row(i)].xyz = along + across + rising;
    corners[cell_row(i) + 1].xyz = falling - along;
    corners[cell_row(i) + 2].xyz = -falling - across;
    corners[cell_row(i) + 3].xyz = -rising;
}

void pull_triangle(int t) {
    ivec3 corner = triangles[t].corner;
    mat2 gradient = mat2(triangles[t].gradient);
    mat2x3 threads = mat2x3(edge(corner.x, corner.y), edge(corner.x, corner.z)) * gradient;
    vec3 products = vec3(dot(threads[0], threads[0]), dot(threads[1], threads[1]), dot(threads[0], threads[1]));
    vec3 relaxed = states[t].relaxed, last = states[t].last;
    vec3 pulls = pulls_of(products, vec3(triangles[t].area), relaxed, last);
    if (triangles[t].area > 0.0) states[t].relaxed = relaxed, states[t].last = last;
    mat2x3 by_edges = threads * mat2(pulls.xz, pulls.zy) * transpose(gradient);
    corners[loose_row(3 * t)].xyz = by_edges[0] + by_edges[1];
    corners[loose_row(3 * t + 1)].xyz = -by_edges[0];
    corners[loose_row(3 * t + 2)].xyz = -by_edges[1];
}

void main() {
    int i = invocation_number();
    if (i < cell_count)
        pull_cell(i);
    else if (i < cell_count + loose_count)
        pull_triangle(i - cell_count);
}
