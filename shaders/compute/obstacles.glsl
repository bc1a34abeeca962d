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
// w counts the triangles that follow it, three rows each. The root's subtree ends the mesh.
layout(std430, binding = 5) readonly buffer Meshes { vec4 mesh_rows[]; };

const int MAX_PASSES = 4, MAX_ADVANCES = 12;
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
// Returns whether to go on.
bool advance(vec4 found, vec3 move, float radius, bool last, inout Touch touch) {
    float gap = found.w - radius, slope = dot(found.xyz, move);
    touch = Touch(found.xyz, gap, touch.when);
    if (gap + (1.0 - touch.when) * slope >= 0.0) touch = MISSED;
    if (touch.when > 1.0 || gap < NEAR * radius || last) return false;
    touch.when -= gap / slope;
    return true;
}

Touch touch_solid(int kind, vec3 size, vec3 start, vec3 move, float radius) {
    Touch touch = Touch(vec3(0.0), 0.0, 0.0);
    for (int i = 0; advance(shape_distance(kind, size, start + move * touch.when), move, radius, i == MAX_ADVANCES, touch);)
        i++;
    return touch;
}

// The triangle that is met first; of those touched already, the nearest. So inner edges catch nothing.
// `side` is 1 to stay outside a solid, -1 to stay inside it, and 0 for a sheet.
Touch touch_mesh(int root, float side, vec3 start, vec3 move, float radius) {
    Touch first = MISSED;
    vec3 middle = start + 0.5 * move, extent = 0.5 * abs(move);
    for (int row = root, end = root + floatBitsToInt(mesh_rows[root].w); row < end;) {
        vec4 low = mesh_rows[row], high = mesh_rows[row + 1];
        // The path against the grown box, by separating axes.
        vec3 half_size = 0.5 * (high.xyz - low.xyz) + 1.01 * radius, offset = middle - 0.5 * (low.xyz + high.xyz);
        if (any(greaterThan(abs(offset), half_size + extent)) ||
            any(greaterThan(abs(cross(0.5 * move, offset)), half_size.yzx * extent.zxy + half_size.zxy * extent.yzx))) {
            row = root + floatBitsToInt(low.w);
            continue;
        }
        row += 2;
        for (int left = floatBitsToInt(high.w); left > 0; left--, row += 3) {
            vec3 a = mesh_rows[row].xyz, b = mesh_rows[row + 1].xyz, c = mesh_rows[row + 2].xyz;
            vec3 front = side * direction_and_length(cross(b - a, c - a), vec3(0.0)).xyz;
            Touch touch = Touch(vec3(0.0), 0.0, 0.0);
            for (int i = 0;; i++) {
                vec4 found = triangle_distance(a, b, c, start + move * touch.when);
                // A ball that starts with its centre just behind the surface belongs in front of it.
                if (i == 0 && found.w < radius && dot(found.xyz, front) < -0.9999) found = -found;
                if (!advance(found, move, radius, i == MAX_ADVANCES, touch)) break;
            }
            if (touch.when < first.when || (touch.when == first.when && touch.gap < first.gap)) first = touch;
        }
    }
    return first;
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
    int tries = hollow ? wall_count(kind) : kind == MESH ? MAX_PASSES : 1;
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
        bool pushed = touch.when <= 1.0 && respond(k, touch, start, move, shot);
        met = met || pushed;
        if (!pushed && !hollow) break;
    }
    return met;
}

// A ball in a corner is pushed from one obstacle into another, and needs them all again.
void collide(int first, int count, inout Shot shot) {
    for (int turn = 0, quiet = 0; KINDS != 0 && turn < MAX_PASSES * count && quiet < count; turn++)
        quiet = hit(first + turn % count, shot) ? 1 : quiet + 1;
}
