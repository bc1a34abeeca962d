#version 330 core
// An image, a glyph from the atlas, or a rounded rectangle; circles and lines are such rectangles too.

#ifndef GLYPHS
#define GLYPHS 0
#endif

#ifndef IMAGE
#define IMAGE 0
#endif

uniform sampler2D atlas;

in vec2 at;
flat in vec4 shape, color;
out vec4 pixel;

void main() {
    if (IMAGE == 1) {
        pixel = vec4(textureLod(atlas, at, 0.0).rgb, color.a);
        return;
    }
    float cover;
    if (GLYPHS == 1) {
        // A magnified glyph gets its edge back by as much contrast.
        cover = clamp((textureLod(atlas, at, 0.0).r - 0.5) * shape.x + 0.5, 0.0, 1.0);
    } else {
        vec2 beyond = abs(at) - shape.xy + shape.z;
        float inside = shape.z - length(max(beyond, 0.0)) - min(max(beyond.x, beyond.y), 0.0);
        cover = clamp(inside + 0.5, 0.0, 1.0) - clamp(inside - shape.w + 0.5, 0.0, 1.0);
    }
    pixel = vec4(color.rgb, color.a * cover);
}
