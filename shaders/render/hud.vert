#version 330 core
// The corners of the HUD's quads. The attributes are described in src/render/overlay.c.

layout(location = 0) in vec4 corner;
layout(location = 1) in vec4 corner_shape;
layout(location = 2) in vec4 corner_color;

out vec2 at;
flat out vec4 shape, color;

void main() {
    at = corner.zw;
    shape = corner_shape;
    color = corner_color;
    gl_Position = vec4(corner.xy, 0.0, 1.0);
}
