#version 430
#extension GL_GOOGLE_include_directive : require
// Bending and the air, in three passes over the triangles, as in src/solvers/cloth/loads_wide.c.
#include "compute/cloth.glsl"

#ifndef PASS
#define PASS 2
#endif

layout(std430, binding = 4) buffer States { TriangleState states[]; };
layout(std430, binding = 6) readonly buffer Triangles { Triangle triangles[]; };

// GLSL's own atan may be wrong in the fifth digit. The series is that of Abramowitz and Stegun, 4.4.49.
float angle_of(float y, float x) {
    float ratio = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), TINY), s = ratio * ratio;
    float series = ((((0.0028662257 * s - 0.0161657367) * s + 0.0429096138) * s - 0.0752896400) * s + 0.1065626393) * s;
    float angle = ratio * ((((series - 0.1420889944) * s + 0.1999355085) * s - 0.3333314528) * s + 1.0);
    if (abs(y) > abs(x)) angle = 1.57079633 - angle;
    if (x < 0.0) angle = 3.14159265 - angle;
    return y < 0.0 ? -angle : angle;
}

void find_moments(int t, mat3 sides) {
    vec3 normal = states[t].normal, angles;
    for (int k = 0; k < 3; k++) {
        int twin = triangles[t].twin[k];
        vec3 other = states[twin < 0 ? t : twin / 3].normal;
        angles[k] = angle_of(dot(cross(normal, other), unit_of(sides[k])), dot(normal, other));
    }
    vec3 turns = triangles[t].share * (angles - triangles[t].rest_angle) + states[t].slip;
    vec3 coupling = triangles[t].coupling;
    vec3 moment = triangles[t].stiffness * turns + coupling.zxy * turns.yzx + coupling.yzx * turns.zxy;
    vec3 departure = moment - states[t].relaxed_moment;
    states[t].relaxed_moment += load_relaxing * departure;
    states[t].moment = moment + fading * departure;
}

void push_corners(int t, ivec3 corner, mat3 sides) {
    vec3 normal = states[t].normal, others = vec3(0.0);
    for (int k = 0; k < 3; k++) {
        int twin = triangles[t].twin[k];
        if (twin >= 0) others[k] = states[twin / 3].moment[twin % 3];
    }
    vec3 excess = states[t].moment - others;
    states[t].slip -= triangles[t].easing * excess;
    vec3 torque = mat3(unit_of(sides[0]), unit_of(sides[1]), unit_of(sides[2])) * (others + triangles[t].share * excess);
    float area = dot(cross(sides[0], sides[1]), normal), kept = max(area, squeezed * triangles[t].double_area);
    vec3 pushes = (torque * sides).yzx * (area / (kept * kept + TINY));
    pushes.z = -pushes.x - pushes.y;
    for (int k = 0; k < 3; k++) {
        if (air_drag > 0.0) pushes[k] += triangles[t].double_area / 6.0 * dot(pressure_at(corner[k]), normal);
        corners[3 * t + k] = vec4(normal * pushes[k], 0.0);
    }
}

void main() {
    int t = invocation_number();
    if (t >= triangle_count) return;
    ivec3 corner = triangles[t].corner;
    vec3 first = edge(corner.x, corner.y, lead), second = edge(corner.x, corner.z, lead);
    mat3 sides = mat3(first, second - first, -second);
    if (PASS == 0) states[t].normal = unit_of(cross(sides[0], sides[1]));
    if (PASS == 1) find_moments(t, sides);
    if (PASS == 2) push_corners(t, corner, sides);
}
