#version 330 core
#extension GL_GOOGLE_include_directive : require
// Meshes, from either side. Each connected piece takes a pattern as the box around it would.
#include "render/mesh.glsl"
#include "render/patterns.glsl"

uniform sampler2D data;

in vec3 place, color, within;
centroid in vec3 local_normal;
in vec2 on_image;
flat in vec4 piece;
out vec4 pixel;

// Returns how the pattern leans the normal.
vec3 paint(inout Material material) {
    vec3 along_x = dFdx(within), along_y = dFdy(within), facing = abs(local_normal);
    vec3 axis = facing.x >= max(facing.y, facing.z) ? vec3(1, 0, 0) : facing.y >= facing.z ? vec3(0, 1, 0) : vec3(0, 0, 1);
    vec3 first = axis.x > 0.0 ? vec3(0, 0, 1) : vec3(1, 0, 0), second = 1.0 - axis - first;
    bool swap = dot(piece.xyz, second) > 1.001 * dot(piece.xyz, first) && !(PATTERN == STONE && axis.y == 0.0);
    mat2x3 axes = swap ? mat2x3(second, first) : mat2x3(first, second);
    vec2 half_size = max(piece.xyz * axes, 1e-3 * body[3].w);
    Face face = Face(within * axes, abs(along_x * axes) + abs(along_y * axes), half_size, fract(piece.w + 0.043 * axis.x));
    return axes * apply_pattern(face, material);
}

void main() {
    vec3 ray = normalize(place), normal = normalize(local_normal);
    Material material = Material(color, body[3].x, body[3].y, body[3].z, 1.0);
    vec3 lean = PATTERN == PLAIN ? vec3(0.0) : paint(material);
    if (TEXTURED) {
        vec4 texel = texture(data, on_image);
        if (texel.a < 0.4) discard;
        material.color *= texel.rgb;
    }
    float side = gl_FrontFacing ? 1.0 : -1.0;
    vec3 smooth_normal = side * rotate(body[1], normal);
    if (GLASS) {
        float grazing = 1.0 - abs(dot(ray, smooth_normal));
        vec3 light = mix(sky(reflect(ray, smooth_normal)), color * ambient(smooth_normal) * 1.5, 0.3);
        pixel = vec4(through_air(light, place, ray), 0.05 + 0.3 * grazing * grazing * grazing);
        return;
    }
    // The floor hides the sky from what is low and doesn't face up.
    float height = max(dot(place, frame.floor_plane.xyz) + frame.floor_plane.w, 0.0);
    float low = max(1.0 - height / body[3].w, 0.0);
    material.openness = 1.0 - 0.5 * low * low * min(1.0 - dot(smooth_normal, frame.floor_plane.xyz), 1.4);
    // Facets shade one another where the smooth surface is still lit, so the light fades before that.
    float sunlit = sunshine(place, 2.0 * smooth_normal) * smoothstep(0.0, 0.2, dot(smooth_normal, frame.sun.xyz));
    normal = side * rotate(body[1], normalize(normal + lean));
    pixel = vec4(through_air(shade(material, normal, ray, sunlit), place, ray), 1.0);
}
