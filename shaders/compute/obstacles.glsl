// A small ball against colliders, as in src/solvers/particles/bounce.c: its whole path is tested, and position and
// velocity are corrected apart, each with its own Coulomb limit.
#include "compute/place.glsl"
#include "compute/shapes.glsl"

// The kinds that are present, a bit each, with 64 for containers. A software renderer pays for every branch.
#ifndef KINDS
#define KINDS 127
#endif

// A shape, swept over one substep; see src/gl/obstacles.c.
struct Obstacle {
    vec3 high;
    int kind;
    vec3 low; // with `high`, its centre at the start
    int hollow;
    vec3 travel;
    float friction;
    vec3 size;
    float restitution;
    vec3 velocity;
    float reach; // of the sphere around it
    vec3 spin;
    int first_node;
    mat3 axes, turning; // from its coordinates to the world's at the end, and their change since the start
};

layout(std430, binding = 4) readonly buffer Obstacles { Obstacle obstacles[]; };
// A tree in depth-first order. A node is two corners, with the row after its subtree in the first's w. The second's
// w is 1 for a leaf, whose triangle takes the next three rows. The root's subtree ends the mesh.
layout(std430, binding = 5) readonly buffer Meshes { vec4 mesh_rows[]; };

const int MAX_PASSES = 4;
const float MAX_ADVANCES = 12.0;
const float NEAR = 1e-3; // in radii: how near counts as touching

struct Shot {
    FrayPlace start;
    vec3 move, velocity;
    vec3 gained; // the velocity that free flight added
    float radius, h;
};

// The plane that a path meets at the fraction `when`, in the shape's coordinates.
struct Touch {
    vec3 normal;
    float gap, when;
};

const Touch MISSED = Touch(vec3(0.0), 0.0, 2.0);

// Along the normal, and as much against the slip as friction allows.
vec3 with_friction(vec3 normal, float change, vec3 slip, float friction) {
    slip -= normal * dot(slip, normal);
    return normal * change - slip * min(friction * change / max(length(slip), 1e-30), 1.0);
}

bool respond(int k, Touch touch, vec3 start, vec3 move, inout Shot shot) {
    float slope = dot(touch.normal, move), first_gap = touch.gap - touch.when * slope;
    // A gap within rounding is none, or a ball at rest would hop and creep.
    if (abs(first_gap) < 2.5e-7 * (dot(abs(touch.normal), abs(start)) + shot.radius)) first_gap = 0.0;
    float last_gap = first_gap + slope;
    if (last_gap >= -1e-6 * length(shot.move) - 1e-9 * shot.radius) return false;
    mat3 axes = obstacles[k].axes;
    vec3 normal = axes * touch.normal;
    vec3 arm = axes * (start + move * touch.when - touch.normal * (touch.gap + shot.radius));
    vec3 velocity = shot.velocity - obstacles[k].velocity - cross(obstacles[k].spin, arm);
    // The share of the substep that is left at the impact, and the speed along the normal then.
    float left = first_gap > 0.0 ? last_gap / slope : 1.0;
    float rising = dot(velocity, normal), gained = left * dot(shot.gained, normal);
    float rebound = -obstacles[k].restitution * (rising - gained), height = 0.0, speed = 0.0;
    if (rebound > max(-dot(shot.gained, normal), 0.0)) {
        height = left * shot.h * (rebound + gained / 2.0);
        speed = rebound + gained;
    }
    shot.move += with_friction(normal, height - last_gap, axes * move * left, obstacles[k].friction);
    shot.velocity += with_friction(normal, max(speed - rising, 0.0), velocity, obstacles[k].friction);
    return true;
}

// The distance from a convex shape is a convex function of time, so Newton's method never passes its first zero.
Touch touch_solid(int kind, vec3 size, vec3 start, vec3 move, float radius) {
    Touch touch = MISSED;
    for (float when = 0.0, advances = 0.0; when <= 1.0; advances++) {
        vec4 found = shape_distance(kind, size, start + move * when);
        float gap = found.w - radius, slope = dot(found.xyz, move);
        bool clears = gap + (1.0 - when) * slope >= 0.0, meets = gap < NEAR * radius || advances == MAX_ADVANCES;
        if (meets && !clears) touch = Touch(found.xyz, gap, when);
        when = meets || clears ? 2.0 : min(when - gap / slope, 1.0);
    }
    return touch;
}

// By separating axes.
bool path_meets_box(vec3 start, vec3 move, vec3 low, vec3 high) {
    vec3 half_size = 0.5 * (high - low), offset = start + 0.5 * (move - low - high), extent = 0.5 * abs(move);
    return all(lessThanEqual(abs(offset), half_size + extent)) &&
           all(lessThanEqual(abs(cross(0.5 * move, offset)), half_size.yzx * extent.zxy + half_size.zxy * extent.yzx));
}

// The centre mustn't cross the surface, and must end a radius from it. `side` is 1 to stay outside a solid, -1 to
// stay inside it, and 0 for a sheet.
Touch touch_mesh(int root, float side, vec3 start, vec3 move, float radius) {
    Touch crossed = MISSED;
    vec4 nearest = vec4(0.0, 0.0, 0.0, radius);
    bool travels = length(move) > 0.5 * radius;
    for (int row = root, end = root + floatBitsToInt(mesh_rows[root].w); row < end;) {
        vec4 low = mesh_rows[row], high = mesh_rows[row + 1];
        bool near = path_meets_box(start, move, low.xyz - radius, high.xyz + radius), is_leaf = high.w != 0.0;
        if (near && is_leaf) {
            vec3 a = mesh_rows[row + 2].xyz, b = mesh_rows[row + 3].xyz, c = mesh_rows[row + 4].xyz;
            vec3 normal = direction_and_length(cross(b - a, c - a), vec3(0.0)).xyz;
            float height = dot(start - a, normal), fall = -dot(move, normal), when = height / fall;
            // The slack lets no path slip between two triangles.
            if (travels && fall != 0.0 && when >= 0.0 && when <= min(crossed.when, 1.0) &&
                triangle_distance(a, b, c, normal, start + move * when).w < 0.01 * radius)
                crossed = Touch(sign(fall) * normal, -radius, when);
            vec4 found = triangle_distance(a, b, c, normal, start + move);
            if (found.w < abs(nearest.w)) nearest = side * dot(found.xyz, normal) < -0.9999 ? -found : found;
        }
        row = near && !is_leaf ? row + 2 : root + floatBitsToInt(low.w);
    }
    return crossed.when <= 1.0 || nearest.w == radius ? crossed : Touch(nearest.xyz, nearest.w - radius, 1.0);
}

bool hit(int k, inout Shot shot) {
    vec3 offset = fray_offset(shot.start, FrayPlace(obstacles[k].high, obstacles[k].low));
    vec3 travel = obstacles[k].travel, size = obstacles[k].size;
    if (length(offset) - length(shot.move - travel) - shot.radius > obstacles[k].reach) return false;
    int kind = obstacles[k].kind;
    bool hollow = (KINDS & 64) != 0 && obstacles[k].hollow != 0 && kind != MESH, met = false;
    mat3 axes = obstacles[k].axes;
    vec3 turned = offset * obstacles[k].turning, start = offset * axes - turned;
    // A ball in a crease of a mesh goes from one triangle to the next.
    int tries = hollow ? wall_count(kind) : kind == MESH ? 2 * MAX_PASSES : 1;
    for (int i = 0; i < tries; i++) {
        vec3 move = (shot.move - travel) * axes + turned;
        Touch touch = MISSED;
        if (hollow) {
            vec4 wall = wall_distance(kind, size, i, start + move);
            // A flat wall's gap is taken at the start, where a ball at rest has it without rounding.
            if (kind == BOX || i > 0)
                touch = Touch(wall.xyz, wall_distance(kind, size, i, start).w - shot.radius, 0.0);
            else
                touch = Touch(wall.xyz, wall.w - shot.radius, 1.0);
        } else if (kind == PLANE) {
            touch = Touch(size, dot(size, start) - shot.radius, 0.0);
        } else if (kind == MESH) {
            if ((KINDS & 32) != 0) touch = touch_mesh(obstacles[k].first_node, size.x, start, move, shot.radius);
        } else if ((KINDS & 15) != 0) {
            touch = touch_solid(kind, size, start, move, shot.radius);
        }
        bool settled = kind == MESH && i > 0 && touch.when == 1.0 && touch.gap > -NEAR * shot.radius;
        bool pushed = touch.when <= 1.0 && !settled && respond(k, touch, start, move, shot);
        // One that is still being pushed through the surface stays where it was.
        if (kind == MESH && pushed && i == tries - 1 && touch.gap <= -shot.radius) shot.move = travel - axes * turned;
        met = met || pushed;
        if (!pushed && !hollow) tries = 0;
    }
    return met;
}

// A ball in a corner is pushed from one obstacle into another, and needs them all again.
void collide(int first, int count, inout Shot shot) {
    for (int turn = 0, quiet = 0; KINDS != 0 && turn < MAX_PASSES * count && quiet < count; turn++)
        quiet = hit(first + turn % count, shot) ? 1 : quiet + 1;
}
