// The grid of src/gl/neighbours.h. Its order and starts take bindings 0 and 1.

struct NeighbourGrid {
    ivec3 bits;
    float inverse_size;
};

layout(std430, binding = 0) buffer NeighbourOrder { int neighbour_order[]; };
layout(std430, binding = 1) buffer NeighbourStarts { int neighbour_starts[]; };

ivec3 cell_of(NeighbourGrid grid, vec3 place) {
    return ivec3(floor(clamp(place * grid.inverse_size, -1e9, 1e9)));
}

int cell_number(NeighbourGrid grid, ivec3 cell) {
    cell &= (ivec3(1) << grid.bits) - 1;
    return ((cell.z << grid.bits.y | cell.y) << grid.bits.x) | cell.x;
}

// A walk through the 27 cells around a place. It meets every point within reach once, and some farther ones.
struct NeighbourWalk {
    ivec3 corner;
    int cell, at, end;
};

NeighbourWalk walk_from(NeighbourGrid grid, vec3 place) {
    return NeighbourWalk(cell_of(grid, place) - 1, 0, 0, 0);
}

// The next point's number, or -1.
int walk_on(NeighbourGrid grid, inout NeighbourWalk walk) {
    for (; walk.at == walk.end && walk.cell < 27; walk.cell++) {
        int number = cell_number(grid, walk.corner + ivec3(walk.cell % 3, walk.cell / 3 % 3, walk.cell / 9));
        walk.at = neighbour_starts[number];
        walk.end = neighbour_starts[number + 1];
    }
    return walk.at < walk.end ? neighbour_order[walk.at++] : -1;
}
