// Distances from shapes in their own coordinates, as in src/geometry/shape.c. Each result is the unit direction
// in which the distance grows, and then the distance.

const int SPHERE = 0, BOX = 1, CAPSULE = 2, CYLINDER = 3, PLANE = 4, MESH = 5;

vec4 direction_and_length(vec3 offset, vec3 fallback) {
    float size = length(offset);
    return vec4(size > 1e-18 ? offset / size : fallback, size);
}

vec4 box_distance(vec3 half_size, vec3 point) {
    vec3 beyond = abs(point) - half_size, side = mix(vec3(1.0), vec3(-1.0), lessThan(point, vec3(0.0)));
    float most = max(beyond.x, max(beyond.y, beyond.z));
    if (most > 1e-18) return direction_and_length(max(beyond, 0.0) * side, side);
    return vec4(side * (beyond.y == most ? vec3(0, 1, 0) : beyond.x == most ? vec3(1, 0, 0) : vec3(0, 0, 1)), most);
}

vec4 tube_distance(float radius, vec3 point) {
    return direction_and_length(vec3(point.x, 0.0, point.z), vec3(1, 0, 0)) - vec4(0, 0, 0, radius);
}

vec4 cylinder_distance(vec3 size, vec3 point) {
    vec4 side = tube_distance(size.x, point), cap = vec4(0.0, point.y < 0.0 ? -1.0 : 1.0, 0.0, abs(point.y) - size.y);
    if (side.w > 0.0 && cap.w > 0.0) return direction_and_length(cap.xyz * cap.w + side.xyz * side.w, cap.xyz);
    return side.w > cap.w ? side : cap;
}

// `size` is a plane's normal, half of a box's edges, or a radius and half a length.
vec4 shape_distance(int kind, vec3 size, vec3 point) {
    if (kind == PLANE) return vec4(size, dot(size, point));
    if (kind == BOX) return box_distance(size, point);
    if (kind == CYLINDER) return cylinder_distance(size, point);
    point.y -= clamp(point.y, -size.y, size.y);
    return direction_and_length(point, kind == SPHERE ? vec3(0, 1, 0) : vec3(1, 0, 0)) - vec4(0, 0, 0, size.x);
}

int wall_count(int kind) { return kind == BOX ? 6 : kind == CYLINDER ? 3 : 1; }

// One wall of a hollow shape, seen from inside.
vec4 wall_distance(int kind, vec3 size, int wall, vec3 point) {
    if (kind != BOX && wall == 0)
        return kind == CYLINDER ? -tube_distance(size.x, point) : -shape_distance(kind, size, point);
    int side = kind == BOX ? wall : wall + 1;
    vec3 axis = vec3(equal(ivec3(side / 2), ivec3(0, 1, 2))), normal = side % 2 == 0 ? axis : -axis;
    return vec4(normal, dot(axis, size) + dot(normal, point));
}

vec3 from_segment(vec3 offset, vec3 span) {
    return offset - span * clamp(dot(offset, span) / max(dot(span, span), 1e-30), 0.0, 1.0);
}

// A triangle has two sides, so its distance is never negative.
vec4 triangle_distance(vec3 a, vec3 b, vec3 c, vec3 normal, vec3 point) {
    if (dot(cross(b - a, point - a), normal) > 0.0 && dot(cross(c - b, point - b), normal) > 0.0 &&
        dot(cross(a - c, point - c), normal) > 0.0) {
        float height = dot(point - a, normal);
        return vec4(height < 0.0 ? -normal : normal, abs(height));
    }
    vec3 offset = from_segment(point - a, b - a), other = from_segment(point - b, c - b);
    if (dot(other, other) < dot(offset, offset)) offset = other;
    other = from_segment(point - c, a - c);
    return direction_and_length(dot(other, other) < dot(offset, offset) ? other : offset, normal);
}
