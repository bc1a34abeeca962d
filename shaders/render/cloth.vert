#version 330 core
#extension GL_GOOGLE_include_directive : require
// The attributes are those of FrayClothVertex (src/render/cloth_surface.h).
#include "render/frame.glsl"

uniform vec4 cloth[5]; // see cloth.frag

layout(location = 0) in vec4 vertex_place;
layout(location = 1) in vec4 vertex_normal;
layout(location = 2) in vec4 vertex_threads;

out vec3 place, threads;
centroid out vec4 normal_and_fold;

void main() {
    place = cloth[0].xyz + vertex_place.xyz;
    normal_and_fold = vertex_normal;
    threads = vertex_threads.xyz;
    gl_Position = project(place);
}
