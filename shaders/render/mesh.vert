#version 330 core
#extension GL_GOOGLE_include_directive : require
// The attributes are those of FrayFacetVertex (src/render/facets.h).
#include "render/mesh.glsl"

layout(location = 0) in vec4 vertex_place;
layout(location = 1) in vec4 vertex_normal;
layout(location = 2) in vec4 vertex_color;
layout(location = 3) in vec4 vertex_within;
layout(location = 4) in vec4 vertex_half_size;

out vec3 place, color, within;
centroid out vec3 local_normal;
out vec2 on_image;
flat out vec4 piece; // its half size and seed

void main() {
    place = body[0].xyz + rotate(body[1], vertex_place.xyz);
    local_normal = vertex_normal.xyz;
    color = body[2].rgb * mix(vec3(1.0), vertex_color.rgb, body[2].w);
    // An image's first row is its top.
    on_image = (vec2(vertex_place.w, vertex_normal.w) * body[4].xy + body[4].zw) * vec2(1.0, -1.0);
    within = vertex_within.xyz;
    piece = vec4(vertex_half_size.xyz, vertex_within.w);
    gl_Position = project(place);
}
