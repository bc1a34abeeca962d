#version 430
#extension GL_GOOGLE_include_directive : require
// Keeps solids out of the cloth between its vertices, which would let a bar or a corner through. Each triangle finds
// its point that is nearest to a solid, and leaves its corners the changes of velocity that stop that point.
#include "compute/cloth.glsl"
#include "compute/obstacles.glsl"

layout(std430, binding = 6) readonly buffer Triangles { Triangle triangles[]; };

const int HALVINGS = 12;
// Of the vertices' radius. Being thinner between them, a fine cloth rests on its vertices, whose friction is exact.
const float THINNING = 0.5;

// The weights of the least distance along one side, where its slope changes sign.
vec3 nearest_on_side(int kind, vec3 size, mat3 points, vec3 from, vec3 to) {
    vec3 along = points * (to - from);
    for (int i = 0; i < HALVINGS; i++) {
        vec3 middle = 0.5 * (from + to);
        if (dot(shape_distance(kind, size, points * middle).xyz, along) > 0.0)
            to = middle;
        else
            from = middle;
    }
    return 0.5 * (from + to);
}

// The weights of the point over the solid's farthest reach towards the triangle's plane. They may be negative.
vec3 nearest_on_face(int kind, vec3 size, mat3 points) {
    vec3 area = cross(points[1] - points[0], points[2] - points[0]);
    vec3 toward = unit_of(dot(area, points[0]) < 0.0 ? -area : area), tip = sign(toward) * size;
    if (kind != BOX) tip = vec3(0.0, tip.y, 0.0) + size.x * unit_of(kind == CYLINDER ? toward * vec3(1, 0, 1) : toward);
    mat3 arms = points - mat3(tip, tip, tip);
    vec3 weights = area * mat3(cross(arms[1], arms[2]), cross(arms[2], arms[0]), cross(arms[0], arms[1]));
    return weights / max(dot(area, area), TINY);
}

void main() {
    int t = invocation_number();
    if (t >= triangle_count) return;
    ivec3 corner = triangles[t].corner;
    FrayPlace first = place_of(corner.x);
    mat3 spans = mat3(vec3(0.0), edge(corner.x, corner.y), edge(corner.x, corner.z)), motions;
    vec3 mobility;
    for (int k = 0; k < 3; k++) {
        motions[k] = velocities[corner[k]].xyz;
        mobility[k] = places[vertex_count + corner[k]].w < 0.0 ? places[corner[k]].w : 0.0;
    }
    mat3 changes = mat3(0.0);
    float extent = max(length(spans[1]), length(spans[2])) + radius, touched = 0.0;
    for (int k = first_obstacle; k < first_obstacle + obstacle_count; k++) {
        int kind = obstacles[k].kind;
        if (kind >= PLANE || obstacles[k].hollow != 0) continue;
        mat3 inverse_axes = transpose(obstacles[k].axes - obstacles[k].turning);
        vec3 size = obstacles[k].size;
        vec3 start = inverse_axes * fray_offset(first, FrayPlace(obstacles[k].high, obstacles[k].low));
        if (shape_distance(kind, size, start).w > extent + length(h * motions[0] - obstacles[k].travel)) continue;
        mat3 points = inverse_axes * spans + mat3(start, start, start);
        float least = infinity();
        for (int c = 0; c < 3; c++) least = min(least, shape_distance(kind, size, points[c]).w - 0.25 * radius);
        vec3 best = vec3(0.0);
        for (int c = 0; c < 4; c++) {
            vec3 from = vec3(equal(ivec3(c), ivec3(0, 1, 2)));
            vec3 weights = c < 3 ? nearest_on_side(kind, size, points, from, from.zxy) : nearest_on_face(kind, size, points);
            float gap = shape_distance(kind, size, points * weights).w;
            if (gap < least && all(greaterThanEqual(weights, vec3(0.0)))) least = gap, best = weights;
        }
        // A point next to a pin would need its other corners to move without bound.
        float give = dot(best * best, mobility);
        if (give <= 0.01 * max(mobility.x, max(mobility.y, mobility.z))) continue;
        vec3 velocity = (motions + changes) * best;
        Shot shot = Shot(FrayPlace(first.high, first.low + spans * best), h * velocity, velocity, vec3(0.0), THINNING * radius, h);
        if (!hit(k, shot)) continue;
        // Overlap is undone slowly, as here it becomes speed.
        vec3 change = shot.velocity - velocity, mending = shot.move / h - shot.velocity;
        if (least < THINNING * radius)
            change += mending * min(0.2, 0.1 / (length(mending) + TINY));
        else
            change += mending;
        changes += outerProduct(change, best * mobility / give);
        touched = 1.0;
    }
    for (int k = 0; k < 3; k++) corners[3 * t + k] = vec4(changes[k], changes[k] == vec3(0.0) ? 0.0 : touched);
    if (fray_loops_were_cut()) atomicMax(cut_short, corner.x + 1);
}
