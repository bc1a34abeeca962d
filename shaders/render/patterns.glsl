// The patterns of FrayPattern (src/world/body.h), on a face of a body.
#include "render/light.glsl"
#include "render/noise.glsl"

const int PLAIN = 1, GRID = 2, CHECKER = 3, WOOD = 4, CRATE = 5, STONE = 6, GRASS = 7, WATER = 8, TARGET = 9, LAY = 10,
          STRIPE = 11;

// A plane's half size.
const float ENDLESS = 1e9;

struct Face {
    vec2 at;        // m from its middle; x runs along its longer side
    vec2 blur;      // a pixel's extent in `at`
    vec2 half_size;
    float seed;     // 0 to 1; differs between bodies and between faces
};

bool is_endless(Face face) { return face.half_size.x >= ENDLESS; }

float brightness(vec3 color) { return dot(color, vec3(0.2126, 0.7152, 0.0722)); }

// A colour that stands out against another.
vec3 contrasting(vec3 color) { return brightness(color) > 0.42 ? color * 0.22 : mix(color, vec3(0.85), 0.85); }

float either(vec2 cover) { return cover.x + cover.y - cover.x * cover.y; }

// Lines at powers of ten of a metre: the finer ones fade as the camera draws back.
void grid(Face face, inout Material material) {
    float level = log2(is_endless(face) ? 0.2 * frame.lens.z : 1.2 * face.half_size.y) / log2(10.0);
    float cell = pow(10.0, floor(level)), fade = fract(level), width = 0.0065 * pow(10.0, 0.7 * fade);
    float minor = either(lines(face.at / cell, face.blur / cell, vec2(width)));
    float major = either(lines(face.at / (10.0 * cell), face.blur / (10.0 * cell), vec2(0.0065 * pow(10.0, 0.7 * fade - 0.7))));
    float ink = max(minor * min(3.0 - 3.0 * fade, 1.0), major);
    material.color = mix(material.color, brightness(material.color) > 0.06 ? material.color * 0.62 : material.color + 0.08, ink);
}

void checker(Face face, inout Material material) {
    vec2 cell = is_endless(face) ? vec2(1.0) : face.half_size / round(2.0 * face.half_size / face.half_size.y);
    vec2 wave = 2.0 * lines(face.at / (2.0 * cell) - 0.25, face.blur / (2.0 * cell), vec2(0.5)) - 1.0;
    material.color *= 0.7 + 0.3 * wave.x * wave.y;
}

// The colour of a board whose grain runs along x. `at` is in widths of a board.
vec3 timber(vec3 color, vec2 at, vec2 blur, float seed) {
    at += vec2(37.0, 91.0) * seed;
    float drift = noise(at, blur, vec2(0.28, 1.5));
    float rings = at.y * 5.0 + 7.0 * drift, late_wood = fract(rings);
    late_wood = late_wood * late_wood * min(6.0 - 6.0 * late_wood, 1.0) - 0.26;
    late_wood *= clamp(1.3 - 14.0 * max(blur.y, 0.2 * blur.x), 0.0, 1.0);
    float streaks = noise(at, blur, vec2(0.45, 11.0)), pores = noise(at, blur, vec2(3.0, 48.0));
    float dark = 0.42 * late_wood + 0.36 * streaks + 0.24 * pores + 0.25 * drift + 0.36 * (seed - 0.5);
    return color * (1.0 - dark * vec3(0.9, 1.05, 1.2));
}

// Boards side by side, `width` wide, the first starting at y = 0. Returns the slope at their worn edges.
float boards(vec2 at, vec2 blur, float width, float seed, float gap, inout Material material) {
    at /= width;
    blur /= width;
    float row = floor(at.y), own = random(vec2(row, 1024.0 * seed));
    float resolved = clamp(1.5 - 2.0 * blur.y, 0.0, 1.0);
    material.color = timber(material.color, at, blur, mix(0.5, own, resolved));
    material.color *= 1.0 - 0.85 * line(at.y, blur.y, gap);
    return 0.6 * (line(at.y + gap, blur.y, gap) - line(at.y - gap, blur.y, gap));
}

// A narrow face is one piece of wood, and a wide one is planked.
vec2 wood(Face face, inout Material material) {
    if (is_endless(face)) {
        float row = floor(face.at.y / 0.14), run = face.at.x / 1.8 + random(vec2(row, 7.0));
        float slope = boards(face.at, face.blur, 0.14, fract(0.37 * floor(run)), 0.025, material);
        material.color *= 1.0 - 0.8 * line(run, face.blur.x / 1.8, 0.002) * max(1.0 - face.blur.y / 0.07, 0.0);
        return vec2(0.0, slope);
    }
    float count = face.half_size.y < 0.21 ? 1.0 : round(face.half_size.y / 0.1);
    float width = 2.0 * face.half_size.y / count;
    if (count > 1.0) return vec2(0.0, boards(face.at + face.half_size, face.blur, width, face.seed, 0.03, material));
    width = clamp(width, 0.4 * min(face.half_size.x, 0.25), 0.2);
    material.color = timber(material.color, face.at / width, face.blur / width, face.seed);
    return vec2(0.0);
}

// Slats behind a nailed frame and a diagonal brace.
vec2 crate(Face face, inout Material material) {
    if (is_endless(face)) return wood(face, material);
    float batten = 0.26 * face.half_size.y, blur = max(face.blur.x, face.blur.y);
    vec2 inner = face.half_size - batten, beyond = abs(face.at) - inner;
    vec2 diagonal = normalize(inner), across = vec2(-diagonal.y, diagonal.x);
    float off_brace = dot(face.at, across), in_brace = 0.45 * batten - abs(off_brace);
    float in_frame = max(beyond.x, beyond.y), raised = max(in_frame, in_brace);

    Material slats = material;
    float width = 2.0 * inner.y / 4.0;
    float slat_slope = boards(face.at + inner, face.blur, width, face.seed, 0.06, slats);
    slats.color *= 0.74 * (1.0 - 0.6 * exp2(5.0 * min(raised, 0.0) / batten));

    // Rails run the full length, and the stiles and the brace fit between them.
    bool rail = beyond.y > 0.0, stile = !rail && beyond.x > 0.0;
    vec2 grain = rail ? face.at : stile ? face.at.yx : vec2(dot(face.at, diagonal), off_brace);
    float piece = rail ? sign(face.at.y) : stile ? 2.0 * sign(face.at.x) : 0.0;
    vec3 color = timber(material.color, grain / (1.4 * batten), vec2(blur / (1.4 * batten)), 0.25 + 0.5 * fract(face.seed + 0.37 * piece));
    float joint = min(abs(in_frame), beyond.x > 0.0 ? abs(beyond.y) : batten);
    color *= 1.0 - 0.6 * edge(0.03 * batten - joint, blur) * min(0.1 * batten / blur, 1.0);
    float nail = edge(0.09 * batten - length(beyond - 0.5 * batten), blur) * min(0.25 * batten / blur, 1.0);
    color = mix(color, vec3(0.05), nail);

    float cover = edge(raised, blur), rim = cover * edge(0.12 * batten - raised, blur);
    material.color = mix(slats.color, color, cover);
    vec2 outwards = in_frame > in_brace ? -sign(face.at) * (beyond.x > beyond.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0))
                                        : sign(off_brace) * across;
    return vec2(0.0, slat_slope * (1.0 - cover)) + 0.7 * rim * outwards;
}

// Weathered blocks in courses along x. A small body is a single stone.
vec2 stone(Face face, inout Material material) {
    float course = is_endless(face) ? 0.5 : clamp(0.3 * sqrt(face.half_size.y), 0.02, 1.5);
    vec2 at = face.at / course + 64.0 * face.seed, blur = face.blur / course;
    float most = max(blur.x, blur.y);
    vec3 lumps = sloped_noise(askew(at) * 2.3, vec2(most * 2.3)), pits = sloped_noise(askew(at.yx) * 9.0, vec2(most * 9.0));
    float stains = noise(askew(at), vec2(most), vec2(0.35));
    material.color *= 1.0 + 0.22 * lumps.x + 0.2 * pits.x + stains * vec3(0.3, 0.32, 0.38);
    vec2 slope = 0.13 * lumps.yz + 0.1 * pits.yz;
    if (face.half_size.y < 0.3) return slope;

    at.y = face.at.y / course + (is_endless(face) ? 0.0 : face.half_size.y / course) + 0.05 * lumps.x;
    float row = floor(at.y), shift = random(vec2(row, 3.0)), block_length = 1.5 + shift;
    at.x = (at.x + 0.06 * lumps.x) / block_length + 7.0 * shift;
    blur.x /= block_length;
    float own = (random(vec2(floor(at.x), row)) - 0.5) * clamp(1.5 - 2.0 * most, 0.0, 1.0);
    vec2 gap = vec2(0.05 / block_length, 0.05);
    material.color *= (1.0 + own * vec3(0.5, 0.46, 0.4)) * (1.0 - 0.58 * either(lines(at, blur, gap)));
    return slope + 0.5 * (lines(at + gap, blur, gap) - lines(at - gap, blur, gap));
}

// Blades stand up, so they stay sharp at a slant where a flat pattern would smear.
void grass(Face face, inout Material material) {
    vec2 blur = vec2(sqrt(face.blur.x * face.blur.y)), turned = askew(face.at);
    float meadow = noise(turned, blur, vec2(0.17)), patches = noise(face.at + 3.0 * meadow, blur, vec2(1.1));
    float clumps = noise(turned, blur, vec2(13.0)), blades = noise(askew(turned) + 0.03 * clumps, blur, vec2(70.0));
    material.color *= 1.0 + (0.9 * meadow + 0.6 * patches) * vec3(0.55, 0.32, 0.15) + 0.22 * clumps + 0.6 * blades;
    material.roughness = 1.0;
}

vec2 water(Face face, inout Material material) {
    float time = frame.lens.w, size = min(1.0, face.half_size.y);
    vec2 at = face.at / size, blur = vec2(sqrt(face.blur.x * face.blur.y) / size);
    vec3 swell = sloped_noise(at * vec2(0.5, 0.9) + 0.2 * time, 1.4 * blur);
    vec3 waves = sloped_noise(askew(at) * vec2(2.1, 3.2) - 0.6 * time + swell.x, 4.5 * blur);
    vec3 ripples = sloped_noise(askew(at.yx) * vec2(11.0, 8.0) + 1.1 * time + waves.x, 15.0 * blur);
    material.color *= 0.62 + 0.12 * swell.x + 0.08 * waves.y;
    material.roughness = 0.1;
    return 0.045 * swell.yz + 0.07 * askew(waves.yz) + 0.07 * ripples.zy;
}

void target(Face face, inout Material material) {
    float radius = is_endless(face) ? 2.5 : 0.92 * face.half_size.y;
    float out_from = length(face.at) / radius, blur = max(face.blur.x, face.blur.y) / radius;
    vec3 pale = brightness(material.color) > 0.5 ? vec3(0.6, 0.03, 0.025) : vec3(0.85, 0.83, 0.77);
    float rings = line(2.5 * max(out_from, 0.1) - 0.75, 2.5 * blur, 0.5) * edge(0.9 - out_from, blur);
    material.color = mix(material.color, pale, rings);
}

void stripes(Face face, float slant, inout Material material) {
    float period = is_endless(face) ? 1.0 : face.half_size.y / 2.0;
    float cover = line((face.at.y + slant * face.at.x) / period, (face.blur.y + slant * face.blur.x) / period, 0.35);
    material.color = mix(material.color, contrasting(material.color), cover);
}

// Paints the material, and returns how far the normal leans along the face's axes.
vec2 apply_pattern(Face face, inout Material material) {
    if (PATTERN == WOOD) return wood(face, material);
    if (PATTERN == CRATE) return crate(face, material);
    if (PATTERN == STONE) return stone(face, material);
    if (PATTERN == WATER) return water(face, material);
    if (PATTERN == GRID) grid(face, material);
    if (PATTERN == CHECKER) checker(face, material);
    if (PATTERN == GRASS) grass(face, material);
    if (PATTERN == TARGET) target(face, material);
    if (PATTERN == LAY || PATTERN == STRIPE) stripes(face, PATTERN == LAY ? 1.0 : 0.0, material);
    return vec2(0.0);
}
