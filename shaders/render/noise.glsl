// Noise and filtered lines. `blur` is a pixel's extent in the same units as the coordinate beside it.

// Numbers from 0 to 1 for whole-numbered cells.
vec4 scatter(ivec4 x, ivec4 y) {
    uvec4 bits = uvec4(x) * 0x9e3779b1u ^ uvec4(y) * 0x85ebca77u;
    bits = (bits ^ (bits >> 15)) * 0x2c1b3c6du;
    return vec4(ivec4(bits >> 8)) / 16777216.0;
}

float random(vec2 cell) { return scatter(ivec4(cell.x), ivec4(cell.y)).x; }

// Smooth noise from -0.5 to 0.5 in x, and its slope in yz. It fades where pixels couldn't resolve it.
vec3 sloped_noise(vec2 at, vec2 blur) {
    vec2 cell = floor(at), part = at - cell, eased = part * part * (3.0 - 2.0 * part);
    vec4 corners = scatter(int(cell.x) + ivec4(0, 1, 0, 1), int(cell.y) + ivec4(0, 0, 1, 1));
    vec2 rows = mix(corners.xz, corners.yw, eased.x), columns = mix(corners.xy, corners.zw, eased.y);
    vec2 slope = 6.0 * part * (1.0 - part) * vec2(columns.y - columns.x, rows.y - rows.x);
    return vec3(mix(rows.x, rows.y, eased.y) - 0.5, slope) * clamp(1.5 - 1.3 * max(blur.x, blur.y), 0.0, 1.0);
}

// `frequency` is in cells a unit, along each axis.
float noise(vec2 at, vec2 blur, vec2 frequency) { return sloped_noise(at * frequency, blur * frequency).x; }

// Turned, so that the cells of two layers of noise don't line up.
vec2 askew(vec2 at) { return vec2(0.8 * at.x + 0.6 * at.y, 0.8 * at.y - 0.6 * at.x); }

// How much of a pixel is covered by lines of a width, centred on the whole numbers: a box filter, exactly.
vec2 lines(vec2 at, vec2 blur, vec2 width) {
    blur = max(blur, 1e-4);
    vec2 high = fract(at) + 0.5 * (width + blur), low = high - blur;
    return ((floor(high) - floor(low)) * width + min(fract(high), width) - min(fract(low), width)) / blur;
}

float line(float at, float blur, float width) { return lines(vec2(at), vec2(blur), vec2(width)).x; }

// From 0 to 1 as a signed distance passes 0.
float edge(float signed_distance, float blur) { return clamp(0.5 + signed_distance / max(blur, 1e-9), 0.0, 1.0); }
