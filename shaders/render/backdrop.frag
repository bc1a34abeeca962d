#version 330 core
#extension GL_GOOGLE_include_directive : require
// The sky, or an endless plane.
#include "render/patterns.glsl"

const int SKY = 0, MATT = 1;

// Its normal and two axes, each with the eye's coordinate along it; its colour; its finish.
uniform vec4 plane[5];

in vec3 sight;
out vec4 pixel;

void main() {
    vec3 ray = normalize(sight);
    if (FORM == SKY) {
        vec3 off_sun = ray - frame.sun.xyz;
        float glare = max(0.0006 / (dot(off_sun, off_sun) + 0.00002) - 0.002, 0.0) * clamp(40.0 * ray.y, 0.0, 1.0);
        pixel = vec4(to_screen(sky(ray) + frame.sunlight.rgb * glare), 1.0);
        return;
    }
    vec3 normal = plane[0].xyz, place = ray * (plane[0].w / max(-dot(ray, normal), 1e-6));
    vec2 at = vec2(dot(place, plane[1].xyz), dot(place, plane[2].xyz));
    Face face = Face(at + vec2(plane[1].w, plane[2].w), fwidth(at), vec2(ENDLESS), 0.0);
    Material material = Material(plane[3].rgb, plane[4].x, plane[4].y, plane[4].z, 1.0);
    vec2 lean = apply_pattern(face, material);
    if (PATTERN == WOOD || PATTERN == STONE || PATTERN == WATER)
        normal = normalize(normal + lean.x * plane[1].xyz + lean.y * plane[2].xyz);
    float sunlit = sunshine(place, vec3(0.0));
    vec3 light = FORM == MATT ? shade_matt(material, normal, sunlit) : shade(material, normal, ray, sunlit);
    pixel = vec4(through_air(light, place, ray), 1.0);
}
