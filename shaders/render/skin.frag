#version 330 core
#extension GL_GOOGLE_include_directive : require
#include "render/light.glsl"

uniform vec3 color;
uniform vec3 finish; // roughness, metallic, glow

in vec3 place, normal;
out vec4 pixel;

void main() {
    vec3 ray = normalize(place), facing = normal * inversesqrt(dot(normal, normal) + 1e-12) * (gl_FrontFacing ? 1.0 : -1.0);
    Material material = Material(color, finish.x, finish.y, finish.z, 1.0);
    pixel = vec4(through_air(shade(material, facing, ray, sunshine(place, 2.0 * facing)), place, ray), 1.0);
}
