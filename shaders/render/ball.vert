#version 330 core
#extension GL_GOOGLE_include_directive : require
// A particle: a point sprite while it is small, or else a polygon about its outline.
#include "render/frame.glsl"

const int SIDES = 12; // as in src/render/paint_particles.c

layout(location = 0) in vec4 given; // its centre and radius
layout(location = 1) in vec4 own_paint; // in sRGB

uniform bool sprite;
// For a body that is drawn from the solver's buffers; otherwise they are zero.
uniform vec3 eye_high, eye_low;
uniform vec4 usual_paint;
uniform float widest; // the radius, at a depth of 1 m, above which a particle is left to the polygons

flat out vec4 center;
flat out vec3 color;
flat out float width; // of a sprite, in pixels
out vec3 place;

void main() {
    vec4 ball = vec4((given.xyz - eye_high) - eye_low, given.w);
    vec4 paint = own_paint.a < usual_paint.a ? usual_paint : own_paint;
    if (sprite && widest > 0.0 && ball.w > widest * abs(dot(ball.xyz, frame.forward.xyz))) {
        gl_Position = vec4(2.0, 2.0, 0.0, 1.0);
        return;
    }
    center = ball;
    color = paint.rgb * (paint.rgb * (paint.rgb * 0.3053 + 0.6822) + 0.0125);
    place = ball.xyz;
    width = 0.0;
    if (sprite && CASTING == 1) {
        // A square of the same area. Where that is less than a texel, only a share of the particles cast one.
        float side = 1.772 * ball.w / frame.casting.w;
        gl_PointSize = max(side, 1.0);
        float lot = float((uint(gl_VertexID) * 2654435769u) >> 8) / 16777216.0;
        gl_Position = lot < side * side ? project(place) : vec4(2.0, 2.0, 0.0, 1.0);
        return;
    }
    if (sprite) {
        width = max(2.0 * ball.w / pixel_size(place), 1.2);
        gl_PointSize = width;
    } else {
        vec3 toward = CASTING == 1 ? frame.sun.xyz : -normalize(place);
        vec3 right = normalize(cross(abs(toward.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0), toward));
        float swell = CASTING == 1 ? 1.02 : 1.04 * inversesqrt(max(1.0 - ball.w * ball.w / dot(place, place), 0.01));
        float angle = 2.0 * PI * float(gl_VertexID) / float(SIDES);
        place += ball.w * swell * (cos(angle) * right + sin(angle) * cross(toward, right));
    }
    gl_Position = project(place);
}
