#version 330 core
#extension GL_GOOGLE_include_directive : require
// Cloth, from either side.
#include "render/fabric.glsl"

const bool TORN = FORM == 1;

// Its origin, and the pattern's size; its colour, and the spacing of its yarns; the colours of its back and of
// its pattern, each with whether it was given; its roughness, metal, glow and translucency.
uniform vec4 cloth[5];

in vec3 place, threads;
centroid in vec4 normal_and_fold;
out vec4 pixel;

// How much brighter the yarns make it, and how much of what shows is warp. `at` is in yarns.
vec2 weave(vec2 at, vec2 blur) {
    // A twill's ribs run on the slant, and a plain weave goes over and under.
    bool twill = PATTERN == LAY || PATTERN == TARTAN;
    vec2 wave = 1.0 - 4.0 * abs(fract(twill ? vec2(at.x + at.y) / 4.0 : at / 2.0) - 0.5);
    float sharp = clamp(1.6 - (twill ? 0.8 : 1.6) * max(blur.x, blur.y), 0.0, 1.0);
    float over = clamp(2.0 * (twill ? wave.x : wave.x * wave.y), -1.0, 1.0) * sharp;
    // Yarn is uneven, and those streaks still show from farther off than single yarns do.
    float slubs = noise(at, blur, vec2(0.55, 0.04)) + noise(at, blur, vec2(0.04, 0.55));
    float mottle = noise(at, blur, vec2(0.16, 0.012)) + noise(at, blur, vec2(0.012, 0.16));
    return vec2((twill ? 0.2 : 0.13) * over + 0.2 * slubs + 0.07 * mottle, 0.5 + 0.5 * over);
}

// Near a tear, each yarn ends at a length of its own.
bool is_frayed_away(vec2 at) {
    vec2 yarn = floor(at / 2.0), within = abs(fract(at / 2.0) - 0.5);
    vec2 ends = scatter(ivec4(yarn.xyxy), ivec4(3, 7, 0, 0)).xy;
    vec2 gone = max(step(0.3 + 0.75 * ends, threads.zz), step(0.3, within));
    return threads.z > 0.3 && gone.x * gone.y > 0.0;
}

// Shiny yarn reflects in a cone around itself (Kajiya and Kay 1989), which spreads satin's highlight along its folds.
float gloss(vec3 normal, vec3 halfway, vec3 warp, float roughness) {
    float spread = roughness * roughness, along = 0.14 + 0.9 * spread, across = 0.75 + 0.25 * spread;
    vec3 seen = vec3(dot(halfway, warp) / along, dot(halfway, cross(normal, warp)) / across, dot(halfway, normal));
    float lobe = 1.0 / dot(seen, seen);
    return lobe * lobe / (4.0 * along * across);
}

void main() {
    vec2 change_x = dFdx(threads.xy), change_y = dFdy(threads.xy), blur = max(abs(change_x) + abs(change_y), 1e-9);
    vec3 warp = dFdx(place) * change_y.y - dFdy(place) * change_x.y;
    vec2 yarns = threads.xy / cloth[1].w, woven = weave(yarns, blur / cloth[1].w);
    if (TORN && is_frayed_away(yarns)) discard;

    float side = gl_FrontFacing ? 1.0 : -1.0, roughness = cloth[4].x, polish = 1.0 - roughness;
    vec3 ray = normalize(place), normal = side * normalize(normal_and_fold.xyz + 1e-9);
    warp -= normal * dot(warp, normal);
    warp /= max(length(warp), 1e-18);
    vec3 ink = cloth[3].w > 0.0 ? cloth[3].rgb : PATTERN == TARTAN ? vec3(0.75, 0.62, 0.25) : contrasting(cloth[1].rgb);
    vec3 front = print(threads.xy / cloth[0].w, blur / cloth[0].w, cloth[1].rgb, ink, woven.y);
    vec3 back = cloth[2].w > 0.0 ? cloth[2].rgb : front;
    float grain = 1.0 + woven.x * (0.25 + 0.75 * roughness * roughness);
    vec3 color = (gl_FrontFacing ? front : back) * grain, through = sqrt(front * back) * (2.0 - grain);

    // The shadow is looked up on the sun's side, so that the cloth never shades itself from behind.
    float facing = dot(normal, frame.sun.xyz), viewing = clamp(-dot(normal, ray), 0.0, 1.0);
    float sunlit = sunshine(place, normal * (facing < 0.0 ? -2.5 : 2.5) + frame.sun.xyz);
    float direct = sunlit * facing * smoothstep(0.0, 0.25, abs(facing));
    float fold = side * normal_and_fold.w, openness = 1.0 / (1.0 + 2.4 * max(fold + 0.06, 0.0)) + 0.1;
    float height = max(dot(place, frame.floor_plane.xyz) + frame.floor_plane.w, 0.0);
    float low = max(1.0 - height / (12.0 * cloth[1].w + 0.06), 0.0);
    openness *= 1.0 - 0.45 * low * low * min(1.0 - dot(normal, frame.floor_plane.xyz), 1.4);

    // Light that has been among the fibres takes their colour twice. That softens the edge of the shade, and
    // fills the folds.
    float passing = cloth[4].w, wrapped = 0.5 + 0.5 * facing;
    vec3 deep = color * color / max(max(color.r, color.g), max(color.b, 0.02));
    vec3 light = color * (frame.sunlight.rgb * max(direct, 0.0) * (0.86 - 0.2 * passing) + ambient(normal) * openness * (1.0 - 0.3 * passing));
    light += deep * (frame.sunlight.rgb * (0.14 * wrapped * wrapped * openness) + ambient(normal) * 0.3 * max(1.0 - openness, 0.0) * brightness(color));
    light += mix(through, through * through / max(brightness(through), 0.3), 0.5) * passing *
             (frame.sunlight.rgb * max(-direct, 0.0) + 0.3 * ambient(-normal) * openness);
    light *= 1.0 - 0.75 * cloth[4].y - 0.55 * polish * (1.0 - cloth[4].y);

    // Fibres that stand out catch the light where the cloth turns away from the eye.
    float grazing = 1.0 - viewing;
    vec3 fuzz = mix(color, sqrt(color), 0.6) * (0.3 * roughness * grazing * grazing * grazing * grain);
    light += fuzz * (frame.sunlight.rgb * max(direct, 0.0) * 1.5 + (ambient(normal) + 0.5 * frame.skylight.rgb) * openness);

    vec3 tint = mix(0.03 * roughness + 0.3 * polish * mix(color, sqrt(color), 0.7), color, cloth[4].y) * grain;
    light += tint * frame.sunlight.rgb * (max(direct, 0.0) * gloss(normal, normalize(frame.sun.xyz - ray), warp, roughness));
    vec3 mirrored = reflect(ray, normal);
    float above = smoothstep(-0.2 - roughness, 0.3 + roughness, mirrored.y);
    light += tint * mix(frame.bounce.rgb, 2.0 * frame.skylight.rgb, above) * (openness * max(polish * (0.15 + 0.9 * grazing * grazing), 0.7 * cloth[4].y));
    pixel = vec4(through_air(light + color * cloth[4].z, place, ray), 1.0);
}
