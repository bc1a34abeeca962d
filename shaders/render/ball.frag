#version 330 core
#extension GL_GOOGLE_include_directive : require
// Shades a sprite (FORM 0) as a ball, or casts the ray at the true one (FORM 1).
#include "render/light.glsl"

uniform vec3 finish; // roughness, metallic, glow

flat in vec4 center;
flat in vec3 color;
flat in float width;
in vec3 place;
out vec4 pixel;

void main() {
    vec3 ray = normalize(place);
#if FORM == 0
    vec2 at = 2.0 * gl_PointCoord - 1.0;
    float cover = clamp(0.5 + 0.5 * width * (1.1 - length(at)), 0.0, 1.0);
    // A pixel of a tiny ball sees its whole curve at once.
    at *= clamp(0.3 * (width - 1.0), 0.0, 0.95) / max(length(at), 1.0);
    vec3 normal = normalize(at.x * frame.right.xyz - at.y * frame.up.xyz - sqrt(1.0 - dot(at, at)) * ray);
#else
    vec3 aside = (ray * dot(center.xyz, ray) - center.xyz) / center.w;
    float cover = clamp(0.5 + (1.0 - length(aside)) * center.w / pixel_size(center.xyz), 0.0, 1.0);
    vec3 normal = normalize(aside - ray * sqrt(max(1.0 - dot(aside, aside), 0.0)));
    vec4 seen = project(center.xyz + center.w * normal);
    gl_FragDepth = 0.5 + 0.5 * seen.z / seen.w;
#endif
    if (cover < 0.25) discard;
    vec3 surface = center.xyz + center.w * normal;
    // Asked from the sunny side, so that only other things shade it.
    float sunlit = sunshine(surface + center.w * frame.sun.xyz, 2.0 * frame.sun.xyz);
    Material material = Material(color, finish.x, finish.y, finish.z, 1.0);
    pixel = vec4(through_air(shade(material, normal, ray, sunlit), surface, ray), cover);
}
