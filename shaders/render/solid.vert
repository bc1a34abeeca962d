#version 330 core
#extension GL_GOOGLE_include_directive : require
// Stretches and places a unit shape. The attributes are described in src/render/paint_solids.c.
#include "render/solid.glsl"

layout(location = 0) in vec4 vertex;
layout(location = 1) in vec4 body_place;
layout(location = 2) in vec4 body_rotation;
layout(location = 3) in vec4 body_half;
layout(location = 4) in vec4 body_color;
layout(location = 5) in vec4 body_finish;

centroid out vec3 local;
out vec3 swollen;
flat out vec4 center, rotation, half_size, finish;
flat out vec3 color;

void main() {
    local = vertex.xyz * body_half.xyz + vec3(0.0, vertex.w * body_place.w, 0.0);
    center = body_place;
    rotation = body_rotation;
    half_size = body_half;
    finish = body_finish;
    color = body_color.rgb;
    vec3 place = body_place.xyz + rotate(body_rotation, local);
    swollen = local;
    if (FRINGE) {
        // A pixel larger and a little farther, so that the solid hides all of it but a rim.
        swollen += 1.3 * pixel_size(place) * vertex.xyz;
        place = (body_place.xyz + rotate(body_rotation, swollen)) * (1.0 + 4.0 * frame.lens.y);
    }
    gl_Position = project(place);
}
