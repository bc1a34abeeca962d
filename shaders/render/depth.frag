#version 330 core
// The shadow pass keeps depth alone.

void main() {}
