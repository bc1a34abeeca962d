// A cloth on the device; src/gl/cloth_state.h has the same layouts. Triangles and cells leave their forces in rows of
// their own and each vertex gathers them, so no sum depends on the order in which invocations run.
#include "compute/launch.glsl"
#include "compute/air.glsl"
#include "compute/place.glsl"

layout(std140, binding = SETTINGS_BINDING) uniform Settings {
    vec3 gravity;
    float damping;
    vec3 stiffness; // of warp, weft and shear
    float fading;
    vec3 origin;
    float radius;
    vec2 buckling, cell;
    vec4 pitch; // of the stiffer thread, the other and shear; and the most that the step can follow
    float h, probe, relaxing, buckled;
    float lead, load_relaxing, squeezed, pushed;
    float air_drag, most_drag, skin_drag, unused;
    int vertex_count, triangle_count, width, cell_count;
    int loose_count, first_obstacle, obstacle_count, is_last;
    Air air;
};

// Positions, with the inverse mass; then the offsets that they have lost to rounding, with the pin's number or -1.
layout(std430, binding = 0) buffer Places { vec4 places[]; };
layout(std430, binding = 1) buffer Velocities { vec4 velocities[]; };
// Three rows for each triangle's loads or touches, four for each cell's pull, three for each loose triangle's.
layout(std430, binding = 2) buffer Corners { vec4 corners[]; };

struct Pin {
    vec4 velocity, impulse, position, offset;
};

layout(std430, binding = 3) buffer Status {
    int lost, cut_short;
    uint peak_strain, peak_shear, latest_strain; // floats' bits, which order as positive floats do
    float softening;
    Pin pins[];
};

// A column of each of these, by vertex.
const int LOAD = 0, WIND = 1, APPLIED = 2, CELL_AREA = 3, CELL_RELAXED = 4, CELL_LAST = 5;
layout(std430, binding = 7) buffer Columns { vec4 columns[]; };
#define COLUMN(name, vertex) columns[name * vertex_count + (vertex)]

struct Triangle {
    ivec3 corner;
    float area; // 0 where the grid's cells do its stretching
    ivec3 twin;
    float double_area;
    vec4 gradient;
    vec3 stiffness, coupling, share, rest_angle, easing;
};

struct TriangleState {
    vec3 relaxed, last, relaxed_moment, slip, normal, moment;
};

const float TINY = 1e-36;

int cell_row(int cell_number) { return 3 * triangle_count + 4 * cell_number; }
int loose_row(int corner) { return 3 * triangle_count + 4 * cell_count + corner; }

FrayPlace place_of(int vertex) { return FrayPlace(places[vertex].xyz, places[vertex_count + vertex].xyz); }

vec3 edge(int from, int to) { return fray_offset(place_of(to), place_of(from)); }

// As it will be after a time.
vec3 edge(int from, int to, float time) {
    return edge(from, to) + time * (velocities[to].xyz - velocities[from].xyz);
}

vec3 unit_of(vec3 vector) { return vector * inversesqrt(dot(vector, vector) + TINY); }

// The air's push on a unit of area that faces it.
vec3 pressure_at(int vertex) {
    vec3 flow = COLUMN(WIND, vertex).xyz - velocities[vertex].xyz;
    return flow * min(air_drag * length(flow), most_drag);
}
