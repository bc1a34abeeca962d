// The particles or vertices of a body, as src/gl/points.h keeps them.
//
// A float alone would lose a slow point's moves far from the origin. So each coordinate is the nearest float,
// which is all that drawing needs, plus 16 bits of remainder.
#include "compute/place.glsl"

#ifndef PLACES_BINDING
#define PLACES_BINDING 0
#define MOTIONS_BINDING 1
#define DETAILS_BINDING 2
#define STATUS_BINDING 3
#endif

// Position and radius.
layout(std430, binding = PLACES_BINDING) buffer FrayPlaces { vec4 fray_places[]; };
// Velocity and mass, which is negative for a pinned point.
layout(std430, binding = MOTIONS_BINDING) buffer FrayMotions { vec4 fray_motions[]; };
// Three remainders in x and y; the colour in z, as sRGB bytes with an alpha of 0 for the body's; birth in w.
layout(std430, binding = DETAILS_BINDING) buffer FrayDetails { uvec4 fray_details[]; };
// Each is 0, or one more than the number of a point that it happened to.
layout(std430, binding = STATUS_BINDING) buffer FrayStatus { int fray_lost, fray_cut_short; };

// 2^-15 of the gap between floats.
vec3 fray_remainder_unit(vec3 high) {
    return max(uintBitsToFloat(floatBitsToUint(high) & 0x7f800000u), 1.0 / 65536.0 / 65536.0) / 274877906944.0;
}

FrayPlace fray_load_place(int i) {
    vec3 high = fray_places[i].xyz;
    ivec2 bits = ivec2(fray_details[i].xy);
    return FrayPlace(high, vec3(ivec3(bits.x << 16, bits.x, bits.y << 16) >> 16) * fray_remainder_unit(high));
}

// Knuth's two-sum finds what the addition rounded off.
void fray_store_place(int i, FrayPlace from, vec3 move, float radius) {
    precise vec3 added = from.low + move;
    precise vec3 high = from.high + added;
    precise vec3 taken = high - from.high;
    precise vec3 low = (from.high - (high - taken)) + (added - taken);
    // Short of half a gap, so that `high` stays the nearest float.
    uvec3 bits = uvec3(ivec3(clamp(roundEven(low / fray_remainder_unit(high)), -16383.0, 16383.0))) & 0xffffu;
    fray_places[i] = vec4(high, radius);
    fray_details[i].xy = uvec2(bits.x | bits.y << 16, bits.z);
}

// Call last.
void fray_check_loops(int i) {
    if (fray_loops_were_cut()) atomicMax(fray_cut_short, i + 1);
}
