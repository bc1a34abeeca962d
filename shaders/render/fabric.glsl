// The patterns of cloth. `at` is along warp and weft, in repeats, and `blur` is a pixel's extent in it.
#include "render/patterns.glsl"

const int TARTAN = 12, DOTS = 13, GINGHAM = 14;

// A band of a width, and its mirror image, at an offset from the whole numbers.
vec2 bands(vec2 at, vec2 blur, float offset, float width) {
    return lines(at - offset, blur, vec2(width)) + lines(at + offset, blur, vec2(width));
}

// Warp and weft have the same run of colours, and each shows where it passes over the other.
vec3 tartan(vec2 at, vec2 blur, vec3 ground, vec3 line_color, float warp_share) {
    vec2 dark = bands(at, blur, 0.17, 0.2) + bands(at, blur, 0.44, 0.025), middling = lines(at, blur, vec2(0.14));
    vec2 bright = bands(at, blur, 0.29, 0.014) + lines(at - 0.5, blur, vec2(0.018));
    vec2 shares = vec2(1.0 - warp_share, warp_share);
    vec3 night = 0.07 * ground + vec3(0.004, 0.008, 0.02), dusk = 0.1 * ground + 0.12 * ground.brg;
    return ground + (night - ground) * dot(dark, shares) + (dusk - ground) * dot(middling, shares) +
           (line_color - ground) * dot(bright, shares);
}

vec3 print(vec2 at, vec2 blur, vec3 ground, vec3 ink, float warp_share) {
    if (PATTERN == TARTAN) return tartan(0.6 * at, 0.6 * blur, ground, ink, warp_share);
    float cover = 0.0;
    if (PATTERN == STRIPE) cover = line(2.0 * at.x, 2.0 * blur.x, 0.5);
    if (PATTERN == GRID) cover = either(lines(at, blur, vec2(0.05)));
    if (PATTERN == GINGHAM) cover = dot(lines(2.0 * at, 2.0 * blur, vec2(0.5)), vec2(1.0 - warp_share, warp_share));
    if (PATTERN == CHECKER) {
        vec2 wave = 2.0 * lines(at - 0.25, blur, vec2(0.5)) - 1.0;
        cover = 0.5 + 0.5 * wave.x * wave.y;
    }
    if (PATTERN == DOTS) {
        vec2 turned = 1.5 * vec2(at.x + at.y, at.x - at.y);
        float most = 2.1 * max(blur.x, blur.y);
        cover = mix(edge(0.22 - length(fract(turned) - 0.5), most), 0.152, smoothstep(0.3, 0.8, most));
    }
    return mix(ground, ink, cover);
}
