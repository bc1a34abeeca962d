// Sun, sky, shadow and haze, and the way from light to the screen's values.
#include "render/frame.glsl"

uniform sampler2DArrayShadow shadow_map;

struct Material {
    vec3 color;
    float roughness, metallic, glow;
    float openness; // how much of the sky reaches it
};

// Without the sun's disc. Below the horizon there is only haze.
vec3 sky(vec3 direction) {
    float low = 1.0 - max(direction.y, 0.0);
    low *= low;
    float near_sun = max(dot(direction, frame.sun.xyz), 0.0);
    near_sun *= near_sun;
    near_sun *= near_sun;
    return mix(frame.zenith.rgb, frame.horizon.rgb, low * low * (0.45 + 0.55 * low * low)) +
           frame.sunlight.rgb * (0.16 * near_sun * near_sun);
}

// How much of what is this far away is hidden.
float haze(float range) {
    float depth = range * frame.horizon.w;
    return 1.0 - 1.0 / (1.0 + depth * (0.35 + 1.4 * depth));
}

// The share of the sun that a place sees. `lift` moves the place off its surface, in texels.
float sunshine(vec3 place, vec3 lift) {
    vec3 seen = sun_space(place);
    vec2 offset = abs(seen.xy - frame.cascades[0].xy) * frame.cascades[0].z;
    bool fine = max(offset.x, offset.y) < 0.5 - 5.0 * frame.sun.w;
    vec4 cascade = fine ? frame.cascades[0] : frame.cascades[1];
    seen = sun_space(place + lift * cascade.w);
    vec2 at = (seen.xy - cascade.xy) * cascade.z;
    float outside = step(0.5, max(abs(at.x), abs(at.y)));
    vec2 layer_and_depth = vec2(fine ? 0.0 : 1.0, min(seen.z, 1.0));
    at += 0.5;
    if (SHADOW_TAPS == 1) return max(texture(shadow_map, vec4(at, layer_and_depth)), outside);

    // A tent five texels wide covers six by six of them. Each bilinear tap takes a square of four, and
    // leans within it so as to weigh them as the tent does.
    vec2 texels = at / frame.sun.w - 0.5, base = floor(texels), part = texels - base;
    vec2 weights[3], places[3];
    for (int i = 0; i < 3; i++) {
        float first = float(2 * i - 2);
        vec2 low = 3.0 - abs(first - part), high = 3.0 - abs(first + 1.0 - part);
        weights[i] = (low + high) / 9.0;
        places[i] = (base + first + 0.5 + high / (low + high)) * frame.sun.w;
    }
    float lit = 0.0;
    for (int y = 0; y < 3; y++)
        for (int x = 0; x < 3; x++)
            lit += weights[x].x * weights[y].y * texture(shadow_map, vec4(places[x].x, places[y].y, layer_and_depth));
    return max(lit, outside);
}

vec3 ambient(vec3 normal) {
    // The sky is brighter on the sun's side, which gives shape to what lies in shade.
    return mix(frame.bounce.rgb, frame.skylight.rgb, 0.5 + 0.5 * normal.y) * (1.0 + 0.2 * dot(normal, frame.sun.xyz));
}

vec3 shade_matt(Material material, vec3 normal, float sunlit) {
    float facing = max(dot(normal, frame.sun.xyz), 0.0);
    return material.color * (frame.sunlight.rgb * (facing * sunlit) + ambient(normal) * material.openness + material.glow);
}

// Adds a GGX highlight (Walter et al. 2007) and the mirrored sky, with Schlick's Fresnel term.
vec3 shade(Material material, vec3 normal, vec3 ray, float sunlit) {
    float roughness = clamp(material.roughness, 0.08, 1.0), spread = roughness * roughness;
    vec3 head_on = mix(vec3(0.04), material.color, material.metallic);
    vec3 halfway = normalize(frame.sun.xyz - ray);
    float aligned = max(dot(normal, halfway), 0.0), opening = dot(halfway, frame.sun.xyz);
    float lobe = spread / (aligned * aligned * (spread * spread - 1.0) + 1.0);
    float highlight = lobe * lobe / (4.0 * max(opening * opening, 0.1) * (roughness + 0.5));
    highlight *= max(dot(normal, frame.sun.xyz), 0.0) * sunlit;

    float grazing = 1.0 - clamp(-dot(normal, ray), 0.0, 1.0), polish = 1.0 - roughness;
    float fresnel = grazing * grazing * grazing * grazing * grazing * polish * polish;
    vec3 mirrored = reflect(ray, normal);
#if PATTERN == 8
    // What a wave would mirror below the horizon is more water, which mirrors the sky.
    mirrored.y = abs(mirrored.y) + 0.02;
#endif
    vec3 around = mix(1.2 * frame.bounce.rgb, sky(mirrored), smoothstep(-0.04 - spread, spread, mirrored.y));
    vec3 glow = material.color * (material.glow * material.metallic);
    return shade_matt(material, normal, sunlit) * ((1.0 - material.metallic) * (1.0 - fresnel)) + glow +
           head_on * frame.sunlight.rgb * highlight + mix(head_on, vec3(1.0), fresnel) * around * material.openness;
}

// Leaves colours as they were given up to a knee, and rolls brighter ones off towards white.
vec3 to_screen(vec3 light) {
    const float KNEE = 0.75;
    float peak = max(max(light.r, light.g), max(light.b, KNEE)), excess = peak - KNEE;
    float rolled = KNEE + (1.0 - KNEE) * excess / (excess + 1.0 - KNEE);
    float whitening = 0.12 * (peak - rolled);
    light = max((light * (rolled / peak) + whitening) / (1.0 + whitening), 0.0);
    // The sRGB curve to within 1/255, from square roots, which cost a software renderer less than a power.
    vec3 root = sqrt(light);
    return min(12.92 * light, max(0.8198 * root + 0.3101 * sqrt(root) - 0.0509 * light - 0.0795, 0.03));
}

// `place` is relative to the eye, and `ray` is its direction.
vec3 through_air(vec3 light, vec3 place, vec3 ray) { return to_screen(mix(light, sky(ray), haze(dot(place, ray)))); }
