#version 430
#extension GL_GOOGLE_include_directive : require
// One substep of free particles, as in src/solvers/particles/integrate_wide.c.
#include "compute/launch.glsl"
#include "compute/air.glsl"
#include "compute/obstacles.glsl"
#include "compute/points.glsl"

const int NEWMARK = 0, EULER = 1, SYMPLECTIC = 2, MIDPOINT = 3, RK4 = 4;
const int MAX_FIELDS = 64;
#ifndef INTEGRATOR
#define INTEGRATOR NEWMARK
#define FORCED 1
#endif

struct Field {
    vec3 high;
    float strength;
    vec3 low; // with `high`, its centre
    float core_squared;
    vec3 axis;
    float is_vortex;
};

layout(std140, binding = SETTINGS_BINDING) uniform Settings {
    vec3 gravity;
    float damping;
    float substep, elapsed; // the second runs from the frame's start to the substep's end
    float drag, air_drag;
    int count, first_unborn, obstacle_count, field_count;
    int first_obstacle;
    Air air;
    Field fields[MAX_FIELDS];
};
// For each particle from first_unborn on, the time from the frame's start to its birth.
layout(std430, binding = 6) readonly buffer Waits { float waits[]; };
layout(std430, binding = 7) readonly buffer Forces { vec4 forces[]; };

FrayPlace start;
vec3 steady_push, air_velocity;
float inverse_mass, radius;

// The acceleration is xyz - w * velocity.
vec4 pull_at(vec3 move, vec3 velocity) {
    vec4 pull = vec4(steady_push, damping);
    for (int k = 0; k < field_count; k++) {
        vec3 offset = fray_offset(start, FrayPlace(fields[k].high, fields[k].low)) + move;
        bool is_vortex = fields[k].is_vortex != 0.0;
        if (is_vortex) offset = cross(fields[k].axis, offset);
        float spread = max(dot(offset, offset) + fields[k].core_squared, 1e-24);
        pull.xyz += offset / spread * fields[k].strength * (is_vortex ? 1.0 : -inversesqrt(spread));
    }
    float rate = (drag + air_drag * radius * radius * distance(air_velocity, velocity)) * inverse_mass;
    return pull + rate * vec4(air_velocity, 1.0);
}

void fly(inout Shot shot, float h) {
    vec3 first = shot.velocity;
    if (INTEGRATOR == NEWMARK) {
        vec4 pull = pull_at(0.5 * h * first, first);
        float loss = h * pull.w, theta = max(0.5, loss / (1.0 + loss));
        shot.gained = h * (pull.xyz - pull.w * first) / (1.0 + theta * loss);
        shot.move = h * (first + theta * shot.gained);
    } else {
        const int stages = INTEGRATOR == RK4 ? 4 : INTEGRATOR == MIDPOINT ? 2 : 1;
        vec3 move = vec3(0.0), velocity = first;
        shot.move = vec3(0.0);
        for (int stage = 0; stage < stages; stage++) {
            vec4 pull = pull_at(move, velocity);
            vec3 acceleration = pull.xyz - pull.w * velocity;
            if (INTEGRATOR == SYMPLECTIC) velocity += h * acceleration;
            float weight = stages == 4 ? (stage % 3 == 0 ? 1.0 : 2.0) / 6.0 : float(stage == stages - 1);
            shot.move += weight * h * velocity;
            shot.gained += weight * h * acceleration;
            float reach = stage == 2 ? h : 0.5 * h;
            move = reach * velocity;
            velocity = first + reach * acceleration;
        }
    }
    shot.velocity += shot.gained;
}

void main() {
    int i = invocation_number();
    if (i >= count) return;
    float h = i < first_unborn ? substep : min(elapsed - waits[i - first_unborn], substep);
    if (h <= 0.0) return;
    vec4 motion = fray_motions[i];
    start = fray_load_place(i);
    radius = fray_places[i].w;
    Shot shot = Shot(start, h * motion.xyz, motion.xyz, vec3(0.0), radius, substep);
    if (motion.w > 0.0) {
        inverse_mass = 1.0 / motion.w;
        steady_push = FORCED == 1 ? gravity + forces[i].xyz * inverse_mass : gravity;
        AIR_VELOCITY(air_velocity, air, start.high);
        fly(shot, h);
        collide(first_obstacle, obstacle_count, shot);
    }
    fray_store_place(i, start, shot.move, radius);
    fray_motions[i].xyz = shot.velocity;
    if (!fray_is_sane(start.high + shot.move, shot.velocity)) atomicMax(fray_lost, i + 1);
    if (KINDS != 0) fray_check_loops(i);
}
