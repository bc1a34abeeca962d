// What every shader knows of the picture. Positions are relative to the eye, in the world's axes.
#ifndef FRAME_GLSL
#define FRAME_GLSL

// The program sets these for each variant (see src/render/painter.c).
#ifndef FORM
#define FORM 0
#define PATTERN 1
#define CASTING 0
#define SHADOW_TAPS 3
#endif

const float PI = 3.14159265;

layout(std140) uniform Frame {
    vec4 right, up; // w: the tangent of half the field of view
    vec4 forward;
    vec4 lens;        // the near distance; a pixel's size at 1 m; the distance to the subject; the time
    vec4 sun_right;   // w: where shadow depth starts, towards the sun
    vec4 sun_up;      // w: one over the range of shadow depth
    vec4 sun;         // w: one over the shadow map's size
    vec4 cascades[2]; // the centre in the sun's axes; one over the width; a texel's size
    vec4 casting;     // the cascade that is being drawn
    vec4 sunlight, zenith;
    vec4 horizon;          // w: one over the haze's distance
    vec4 skylight, bounce; // the light on a surface that faces up, and down
    vec4 floor_plane;      // its normal, and the eye's height
} frame;

vec3 rotate(vec4 rotation, vec3 vector) {
    vec3 twice = 2.0 * cross(rotation.xyz, vector);
    return vector + rotation.w * twice + cross(rotation.xyz, twice);
}

vec3 unrotate(vec4 rotation, vec3 vector) { return rotate(vec4(-rotation.xyz, rotation.w), vector); }

// Across the sun's rays in metres, and along them from 0 to 1.
vec3 sun_space(vec3 place) {
    return vec3(dot(place, frame.sun_right.xyz), dot(place, frame.sun_up.xyz),
                (frame.sun_right.w - dot(place, frame.sun.xyz)) * frame.sun_up.w);
}

// There is no far plane, so the ground reaches the horizon.
vec4 project(vec3 place) {
    if (CASTING == 1) {
        vec3 seen = sun_space(place);
        return vec4(2.0 * (seen.xy - frame.casting.xy) * frame.casting.z, 2.0 * seen.z - 1.0, 1.0);
    }
    float depth = dot(place, frame.forward.xyz);
    return vec4(dot(place, frame.right.xyz) / frame.right.w, dot(place, frame.up.xyz) / frame.up.w,
                depth - 2.0 * frame.lens.x, depth);
}

float pixel_size(vec3 place) { return frame.lens.y * max(dot(place, frame.forward.xyz), frame.lens.x); }

#endif
