// What a script's kernel is given, as docs/gl.md lists it; the script supplies `update`. Names that start with
// fray_ are private.
#include "compute/launch.glsl"
#include "compute/points.glsl"
#if FRAY_NEIGHBOURS
#include "compute/neighbours.glsl"
#else
struct NeighbourGrid {
    ivec4 unused;
};
#endif

layout(std140, binding = SETTINGS_BINDING) uniform FraySettings {
    NeighbourGrid fray_grid;
    vec3 fray_color;
    float reach;
    float time, dt;
    int count, frame;
    uint fray_seed;
};

const float PI = 3.14159265;
int index;

struct Particle {
    vec3 position, velocity, color;
    float radius;
    // Changes to these are ignored.
    float mass, age;
    bool pinned;
};

// The PCG hash of Jarzynski and Olano, Hash Functions for GPU Rendering, 2020.
uint fray_hash(uint bits) {
    bits = bits * 747796405u + 2891336453u;
    bits = (bits >> ((bits >> 28) + 4u) ^ bits) * 277803737u;
    return bits >> 22 ^ bits;
}

float fray_fraction(uint bits) { return float(bits >> 8) / 16777216.0; }

uint fray_stream;

float hash(int number) { return fray_fraction(fray_hash(fray_hash(uint(number)))); }
float random() { return fray_fraction(fray_hash(fray_stream += 2654435769u)); }

vec3 random_direction() {
    float y = 2.0 * random() - 1.0, angle = 2.0 * PI * random();
    return vec3(cos(angle), 0.0, sin(angle)) * sqrt(1.0 - y * y) + vec3(0.0, y, 0.0);
}

// Three smooth random fields from -1 to 1, and their derivatives along x, y and z.
vec3 fray_noise(vec3 place, out mat3 slopes) {
    vec3 floored = floor(place), within = place - floored, value = vec3(0.0);
    vec3 blend = within * within * within * (within * (6.0 * within - 15.0) + 10.0);
    vec3 rate = 30.0 * within * within * (1.0 - within) * (1.0 - within);
    slopes = mat3(0.0);
    for (int k = 0; k < 8; k++) {
        ivec3 side = ivec3(k, k >> 1, k >> 2) & 1;
        uvec3 corner = uvec3(ivec3(floored) + side) * uvec3(2246822519u, 3266489917u, 668265263u);
        uint bits = fray_hash(corner.x + corner.y + corner.z);
        vec3 own = vec3(ivec3(bits, bits >> 10, bits >> 20) & 1023) / 511.5 - 1.0;
        vec3 weight = mix(1.0 - blend, blend, bvec3(side));
        value += own * (weight.x * weight.y * weight.z);
        slopes += outerProduct(own, vec3(2 * side - 1) * rate * weight.yzx * weight.zxy);
    }
    return value;
}

float noise(vec3 place) {
    mat3 slopes;
    return fray_noise(place, slopes).x;
}

// A flow that neither gathers nor spreads (Bridson, Hourihan and Nordenstam 2007).
vec3 curl_noise(vec3 place) {
    mat3 slopes;
    fray_noise(place, slopes);
    return vec3(slopes[1].z - slopes[2].y, slopes[2].x - slopes[0].z, slopes[0].y - slopes[1].x);
}

#if FRAY_OTHERS
layout(std430, binding = BEFORE_BINDING) readonly buffer FrayBefore { vec4 fray_before[]; };

vec3 position_of(int other) { return fray_before[clamp(other, 0, count - 1)].xyz; }
vec3 velocity_of(int other) { return fray_before[count + clamp(other, 0, count - 1)].xyz; }
#endif

#if FRAY_NEIGHBOURS
NeighbourWalk fray_walk;

int fray_next_neighbour() {
    int other = walk_on(fray_grid, fray_walk);
    while (other == index || (other >= 0 && distance(position_of(other), position_of(index)) > reach))
        other = walk_on(fray_grid, fray_walk);
    return other;
}

int fray_first_neighbour() {
    fray_walk = walk_from(fray_grid, position_of(index));
    return fray_next_neighbour();
}

#define for_neighbours(other) for (int other = fray_first_neighbour(); other >= 0; other = fray_next_neighbour())
#endif

void update(inout Particle particle);

void main() {
    int own = invocation_number();
    if (own >= count) return;
    index = own;
    fray_stream = fray_hash(fray_hash(uint(own)) + fray_seed);
    vec4 place = fray_places[own], motion = fray_motions[own];
    uvec4 detail = fray_details[own];
    vec3 color = detail.z >> 24 == 0u ? fray_color : unpackUnorm4x8(detail.z).rgb;
    Particle particle = Particle(place.xyz, motion.xyz, color, place.w, abs(motion.w),
                                 time - uintBitsToFloat(detail.w), motion.w < 0.0);
    update(particle);
    fray_check_loops(own);
    if (!fray_is_sane(particle.position, particle.velocity) || !is_finite(particle.color) ||
        !is_finite(vec3(particle.radius))) {
        atomicMax(fray_lost, own + 1);
        return;
    }
    // A coordinate that was left alone keeps its remainder.
    uvec3 kept = uvec3(equal(particle.position, place.xyz)) * 0xffffu;
    detail.xy &= uvec2(kept.x | kept.y << 16, kept.z);
    if (particle.color != color) detail.z = packUnorm4x8(vec4(particle.color, 1.0));
    fray_places[own] = vec4(particle.position, clamp(particle.radius, 1e-6, 1e6));
    fray_motions[own].xyz = particle.velocity;
    fray_details[own] = detail;
}
