#version 330 core
// Unlit, so that colours match the legend.

in vec4 color;
out vec4 pixel;

void main() { pixel = color; }
