// Positions with more precision than a float has, and checks on what a shader has made of them.
#ifndef PLACE_GLSL
#define PLACE_GLSL

struct FrayPlace {
    vec3 high, low;
};

vec3 fray_offset(FrayPlace place, FrayPlace origin) {
    precise vec3 offset = (place.high - origin.high) + (place.low - origin.low);
    return offset;
}

// As state_is_sane in src/world/solver.h.
bool fray_is_sane(vec3 position, vec3 velocity) {
    return is_finite(position) && is_finite(velocity) && dot(position, position) < 1e16 &&
           dot(velocity, velocity) < 1e12;
}

// Once llvmpipe has used up an invocation's iterations, every loop ends after its first. This one takes five,
// in a way that no compiler will foresee.
bool fray_loops_were_cut() {
    int turns = 0;
    for (uint left = 5u * gl_NumWorkGroups.z; left != 1u; left = left % 2u == 0u ? left / 2u : 3u * left + 1u)
        turns++;
    return turns != 5;
}

#endif
