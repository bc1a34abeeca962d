#version 330 core
#extension GL_GOOGLE_include_directive : require
// Boxes, spheres, capsules and cylinders. Normals come from the true shape, not from the mesh.
#include "render/patterns.glsl"
#include "render/solid.glsl"

centroid in vec3 local;
in vec3 swollen;
flat in vec4 center, rotation, half_size, finish;
flat in vec3 color;
out vec4 pixel;

// In the body's axes.
struct Surface {
    vec3 normal, along, across;
    vec2 at, half_size;
    vec2 rim;   // how far it is to the face's edge along each axis, with no edge on a smooth shape
    float side; // differs between faces
};

// The face of a box that a point is on. Stone lies in level courses, and all else follows the longer side.
Surface box_face(vec3 inset, vec3 size) {
    Surface surface;
    vec3 axis = inset.x <= min(inset.y, inset.z) ? vec3(1, 0, 0) : inset.y <= inset.z ? vec3(0, 1, 0) : vec3(0, 0, 1);
    vec3 first = axis.x > 0.0 ? vec3(0, 0, 1) : vec3(1, 0, 0), second = 1.0 - axis - first;
    bool swap = dot(size, second) > 1.001 * dot(size, first) && !(PATTERN == STONE && axis.y == 0.0);
    surface.normal = axis * sign(local);
    surface.along = swap ? second : first;
    surface.across = swap ? first : second;
    surface.at = vec2(dot(local, surface.along), dot(local, surface.across));
    surface.half_size = vec2(dot(size, surface.along), dot(size, surface.across));
    surface.rim = surface.half_size - abs(surface.at);
    surface.side = dot(surface.normal, vec3(1.0, 2.0, 3.0));
    return surface;
}

// A cube's faces, blown up.
Surface sphere_face() {
    Surface surface = box_face(-abs(local), half_size.xyz);
    surface.at = half_size.x * atan(surface.at / dot(local, surface.normal));
    surface.half_size *= PI / 4.0;
    surface.normal = normalize(local);
    surface.rim = vec2(ENDLESS);
    return surface;
}

Surface lathe_face() {
    float radius = half_size.x, out_from = max(length(local.xz), 1e-9 * radius);
    vec3 radial = vec3(local.x, 0.0, local.z) / out_from, around = vec3(radial.z, 0.0, -radial.x);
    vec2 at = vec2(local.y, radius * atan(local.x, local.z));
    Surface surface = Surface(radial, vec3(0, 1, 0), around, at, vec2(half_size.y + center.w, PI * radius / 4.0), vec2(ENDLESS), 0.0);
    if (SHAPE == CAPSULE) {
        surface.normal = normalize(local - vec3(0.0, clamp(local.y, -center.w, center.w), 0.0));
    } else if (half_size.y - abs(local.y) < max(radius * 0.95 - out_from, 1e-4 * half_size.y)) {
        surface = Surface(vec3(0.0, sign(local.y), 0.0), vec3(1, 0, 0), vec3(0, 0, 1), local.xz, vec2(radius),
                          vec2(radius - out_from, ENDLESS), 1.0);
    } else {
        surface.rim.x = half_size.y - abs(local.y);
    }
    if (PATTERN == STONE && surface.side == 0.0)
        surface = Surface(surface.normal, around, surface.along, at.yx, surface.half_size.yx, surface.rim.yx, 0.0);
    return surface;
}

// Leans the normal near edges as if they were rounded, which draws a line of light along them.
vec3 bevel(Surface surface, vec2 blur) {
    float least = min(min(half_size.x, half_size.y), half_size.z), width = min(0.09 * least, 0.03 * sqrt(least));
    vec2 wide = max(vec2(width), blur), lean = clamp(1.0 - surface.rim / wide, 0.0, 1.0) * min(0.5 * surface.half_size / wide, 1.0);
    if (SHAPE == CYLINDER && surface.side > 0.0) return lean.x * vec3(local.x, 0.0, local.z) / half_size.x;
    lean *= sign(surface.at);
    return lean.x * surface.along + lean.y * surface.across;
}

// A plain round body would look the same however it turned, so alternate quarters are a shade darker.
float spin_marks(float blur) {
    vec3 sides = clamp(2.0 * local / blur, -1.0, 1.0);
    return 0.87 + 0.13 * sides.x * sides.z * (SHAPE == SPHERE ? sides.y : 1.0);
}

// How far the ray through `swollen` passes from the shape.
float miss(vec3 ray) {
    if (SHAPE == BOX) {
        // A box's outline runs along its edges, so try the direction across each.
        vec3 apart = abs(cross(swollen, ray)) - abs(ray.zxy) * half_size.yzx - abs(ray.yzx) * half_size.zxy;
        apart /= sqrt(max(1.0 - ray * ray, 1e-8));
        return max(max(apart.x, apart.y), apart.z);
    }
    // Seen along the ray, the others are an ellipse drawn out along the y axis.
    vec3 side = normalize(vec3(ray.z + 1e-6, 0.0, -ray.x)), along = cross(side, ray);
    float run = (SHAPE == CYLINDER ? half_size.y : center.w) * abs(along.y);
    vec2 at = vec2(dot(swollen, side), max(abs(dot(swollen, along)) - run, 0.0));
    vec2 radii = half_size.x * vec2(1.0, SHAPE == CYLINDER ? max(abs(ray.y), 0.01) : 1.0);
    float scaled = length(at / radii);
    return (scaled - 1.0) * scaled / max(length(at / (radii * radii)), 1e-12);
}

void main() {
    Surface surface = SHAPE == BOX ? box_face((half_size.xyz - abs(local)) / half_size.xyz, half_size.xyz)
                      : SHAPE == SPHERE ? sphere_face() : lathe_face();
    vec3 place = center.xyz + rotate(rotation, FRINGE ? swollen : local), ray = normalize(place);
    // From the slant of the surface, since derivatives are wrong at its seams and outline.
    vec3 local_ray = unrotate(rotation, ray);
    // A round outline is seen edge on, wherever the larger mesh was hit.
    if (FRINGE && (SHAPE == SPHERE || SHAPE == CAPSULE))
        surface.normal = normalize(surface.normal - local_ray * (dot(surface.normal, local_ray) + 0.1));
    float size = pixel_size(place), slant = max(abs(dot(local_ray, surface.normal)), 0.05);
    vec2 run = vec2(dot(local_ray, surface.along), dot(local_ray, surface.across)) / slant;
    vec2 blur = size * sqrt(1.0 + run * run);
    vec3 flat_normal = rotate(rotation, surface.normal);

    if (GLASS) {
        float grazing = 1.0 - slant, frame_line = either(clamp(1.8 - surface.rim / blur, 0.0, 1.0));
        vec3 light = mix(sky(reflect(ray, flat_normal)), color * ambient(flat_normal) * 1.5, 0.3 + 0.7 * frame_line);
        pixel = vec4(through_air(light, place, ray), max(0.05 + 0.3 * grazing * grazing * grazing, 0.7 * frame_line));
        return;
    }
    Face face = Face(surface.at, blur, surface.half_size, fract(half_size.w + 0.043 * surface.side));
    Material material = Material(color, finish.x, finish.y, finish.z, 1.0);
    vec2 lean = apply_pattern(face, material);
    if (PATTERN == PLAIN && SHAPE != BOX && finish.w > 0.0) material.color *= spin_marks(1.5 * size);
    vec3 normal = surface.normal + bevel(surface, blur) + lean.x * surface.along + lean.y * surface.across;
    normal = finish.w * rotate(rotation, normalize(normal));
    flat_normal *= finish.w;

    // The floor hides the sky from what is low and doesn't face up.
    float height = max(dot(place, frame.floor_plane.xyz) + frame.floor_plane.w, 0.0);
    float low = max(1.0 - height / (1.2 * min(min(half_size.x, half_size.y), half_size.z)), 0.0);
    material.openness = 1.0 - 0.5 * low * low * min(1.0 - dot(flat_normal, frame.floor_plane.xyz), 1.4);
    float sunlit = sunshine(place, 1.5 * flat_normal) * clamp(12.0 * dot(flat_normal, frame.sun.xyz), 0.0, 1.0);
    float gap = FRINGE ? miss(local_ray) / size : 0.0;
    pixel = vec4(through_air(shade(material, normal, ray, sunlit), place, ray),
                 clamp(1.0 - gap, 0.0, 1.0) * step(-0.5, gap));
}
