#version 430
#extension GL_GOOGLE_include_directive : require
// The vertices' part of an inner substep: forces into velocities, and velocities into positions.
#include "compute/cloth.glsl"
#include "compute/obstacles.glsl"

// The stages to run, a bit each.
const int FIND_WIND = 1, GATHER_LOAD = 2, KICK = 4, GATHER_TOUCHES = 8, MOVE = 16;
#ifndef STAGES
#define STAGES 31
#endif

// Where each vertex's corners begin in this same array, and the end of the last; then those corners.
layout(std430, binding = 6) readonly buffer Rings { int rings[]; };

vec4 gather(int i, int first_row) {
    vec4 sum = vec4(0.0);
    for (int at = rings[i], end = rings[i + 1]; at < end; at++) sum += corners[first_row + rings[at]];
    return sum;
}

vec3 pull_on(int i) {
    vec3 force = loose_count > 0 ? gather(i, loose_row(0)).xyz : vec3(0.0);
    ivec4 cells = i - ivec4(0, 1, width, width + 1);
    for (int k = 0; k < 4; k++)
        if (i < cell_count && cells[k] >= 0) force += corners[cell_row(cells[k]) + k].xyz;
    return force;
}

// As fray_shell_watch in src/solvers/cloth/shell.c.
void soften() {
    float strain = uintBitsToFloat(peak_strain), shear = uintBitsToFloat(peak_shear);
    vec3 factors = vec3(1.0, min(strain + shear, 1.0), (1.0 + strain) * (1.0 + strain) + shear);
    softening = clamp(pitch.w / dot(pitch.xyz, factors), 0.0, 1.0);
}

void move(int i, int pin, inout vec3 velocity) {
    Shot shot = Shot(place_of(i), h * velocity, velocity, vec3(0.0), radius, h);
    if (pin < 0) collide(first_obstacle, obstacle_count, shot);
    velocity = shot.velocity;
    precise vec3 added = shot.start.low + shot.move;
    precise vec3 position = shot.start.high + added;
    precise vec3 offset = added - (position - shot.start.high);
    places[i].xyz = position;
    places[vertex_count + i].xyz = offset;
    if (pin >= 0) {
        pins[pin].position.xyz = position;
        pins[pin].offset.xyz = offset;
    }
    if (!fray_is_sane(position, velocity)) atomicMax(lost, i + 1);
    if (KINDS != 0 && fray_loops_were_cut()) atomicMax(cut_short, i + 1);
}

void main() {
    int i = invocation_number();
    if (i >= vertex_count) return;
    float inverse_mass = places[i].w;
    int pin = int(places[vertex_count + i].w);
    vec3 velocity = velocities[i].xyz;
    if ((STAGES & FIND_WIND) != 0) {
        vec3 wind;
        AIR_VELOCITY(wind, air, origin + places[i].xyz);
        COLUMN(WIND, i).xyz = wind;
    }
    if ((STAGES & GATHER_LOAD) != 0)
        COLUMN(LOAD, i).xyz = gather(i, 0).xyz + pushed * COLUMN(APPLIED, i).xyz + pressure_at(i) * skin_drag / inverse_mass;
    if ((STAGES & KICK) != 0) {
        if (i == 0) soften();
        vec3 force = pull_on(i) + COLUMN(LOAD, i).xyz;
        velocity += h * (force * inverse_mass + gravity - damping / (1.0 + h * damping) * velocity);
        if (pin >= 0) {
            pins[pin].impulse.xyz += (pins[pin].velocity.xyz - velocity) / inverse_mass;
            velocity = pins[pin].velocity.xyz;
        }
    }
    if ((STAGES & GATHER_TOUCHES) != 0) {
        vec4 sum = gather(i, 0);
        velocity += sum.xyz / max(sum.w, 1.0);
    }
    if ((STAGES & MOVE) != 0) move(i, pin, velocity);
    velocities[i].xyz = velocity;
}
