#version 330 core
#extension GL_GOOGLE_include_directive : require
// Finds the tube within its sleeve. In cross-section a laid rope is three overlapping discs that wind about
// the axis, and the ray is cast against them there: so plies show in the outline too, with no more triangles.
#include "render/light.glsl"
#include "render/noise.glsl"

// In radii: from the axis to a ply's centre, and the length of one turn (as in paint_strands.c).
const float PLY_OFFSET = 0.46, LAY_LENGTH = 7.5;

in vec4 center, tangent, normal;
in vec3 offset, color;
flat in vec4 finish;
out vec4 pixel;

void main() {
    vec3 ray = normalize(center.xyz + offset), axis = normalize(tangent.xyz);
    vec3 side = cross(ray, axis);
    float broadside = max(length(side), 1e-4);
    side /= broadside;
    vec3 front = cross(axis, side);
    if (dot(front, ray) > 0.0) {
        side = -side;
        front = -front;
    }
    bool cap = abs(tangent.w) > 0.5;

    // A wire thinner than a pixel is drawn a pixel wide and fainter, but never so faint as to be lost.
    float size = pixel_size(center.xyz), radius = max(center.w, 0.6 * size), blur = size / radius;
    float opacity = max(center.w / radius, 0.55);
    vec2 at = vec2(dot(offset, side), dot(offset, front)) / radius;
    float detail = clamp(2.2 - 1.5 * blur / max(broadside, 0.3), 0.0, 1.0);
    float laid = max(finish.w, 0.0) * detail;

    // The ray goes on from the sleeve to the tube, and moves along the axis as it does.
    float slide = cap ? 0.0 : (at.y - 0.8 * sqrt(max(1.0 - at.x * at.x, 0.0))) * dot(ray, axis) / max(broadside, 0.3);
    float angle = normal.w + atan(dot(normal.xyz, front), dot(normal.xyz, side)) + max(finish.w, 0.0) * slide * 2.0 * PI / LAY_LENGTH;
    vec2 first = vec2(cos(angle), sin(angle));
    const vec3 COSINES = vec3(1.0, -0.5, -0.5), SINES = vec3(0.0, 0.8660254, -0.8660254);
    float spread = PLY_OFFSET * laid, ply_radius = 1.0 - 0.93 * spread;
    vec3 ply_x = spread * (first.x * COSINES - first.y * SINES), ply_y = spread * (first.y * COSINES + first.x * SINES);

    vec3 lateral = at.x - ply_x, deep = at.y - ply_y;
    vec3 inside = ply_radius - (cap ? sqrt(lateral * lateral + deep * deep) : abs(lateral));
    float cover = edge(max(max(inside.x, inside.y), inside.z), blur);
    if (cover < 0.01) discard;
    vec3 bulge = sqrt(max(ply_radius * ply_radius - lateral * lateral, 0.0));
    vec3 height = cap ? inside : ply_y + bulge + 12.0 * min(inside, 0.0);
    // Blending the nearest plies over a pixel smooths the grooves between them.
    float top = max(max(height.x, height.y), height.z);
    vec3 share = max(1.0 - (top - height) / (1.6 * blur), 0.0) * (cap ? vec3(1.0) : clamp(0.5 + inside / blur, 1e-3, 1.0));
    share /= share.x + share.y + share.z;
    vec2 ply = vec2(dot(share, ply_x), dot(share, ply_y));
    vec2 facing = vec2(dot(share, lateral), dot(share, bulge)) / ply_radius;
    // Where a tube turns to point at the eye the cross-section misleads, and the sleeve knows better.
    facing = mix(facing, normalize(at), (1.0 - laid) * smoothstep(0.25, 0.65, 1.0 - broadside) * (cap ? 0.0 : 1.0));
    // A pixel of a thin tube sees its whole curve at once.
    facing = normalize(mix(facing, vec2(0.0, 0.8), clamp(0.45 * blur, 0.0, 0.8)));

    // A ply climbs as it winds, which tips its normal along the axis.
    float climb = (facing.x * ply.y - facing.y * ply.x) * 2.0 * PI / LAY_LENGTH;
    vec3 surface = cap ? axis * sign(tangent.w) : normalize(facing.x * side + facing.y * front + 1.5 * climb * axis);
    Material material = Material(color, finish.x, finish.y, finish.z, 1.0);

    float groove = cap ? 0.0 : 1.0 - smoothstep(0.5, 0.98, length(ply + ply_radius * facing));
    float around = atan(facing.y, facing.x) - angle;
    // Yarns wind the other way round each ply, and one ply is darker, so that the eye can follow a twist.
    float yarns = sin(7.0 * around + 15.0 * normal.w + 20.0 * dot(share, SINES)) * clamp(1.3 - 5.0 * blur, 0.0, 1.0);
    material.color *= mix(1.0, (1.12 - 0.72 * groove) * (1.0 - 0.3 * share.x) * (1.0 + 0.17 * yarns), laid);
    material.color *= 1.0 - 0.2 * max(finish.w, 0.0) * (1.0 - detail);

    float turns = (cap ? atan(at.y, at.x) - angle : around) / PI;
    float stripe = line(turns, blur / (PI * (cap ? length(at) + 0.01 : max(facing.y, 0.2))), 0.3) * max(-finish.w, 0.0);
    vec3 ink = dot(color, vec3(0.2126, 0.7152, 0.0722)) > 0.35 ? color * 0.15 : mix(color, vec3(0.85), 0.85);
    material.color = mix(material.color, ink, stripe);

    // Asked from the tube's sunny side, so that only other things shade it.
    vec3 to_sun = frame.sun.xyz - axis * dot(frame.sun.xyz, axis);
    to_sun *= inversesqrt(max(dot(to_sun, to_sun), 1e-4));
    vec3 place = center.xyz + center.w * (at.x * side + sqrt(max(1.0 - at.x * at.x, 0.0)) * front);
    float sunlit = sunshine(place + center.w * 0.6 * to_sun, 2.0 * to_sun + 1.5 * frame.sun.xyz);
    pixel = vec4(through_air(shade(material, surface, ray, sunlit), place, ray), cover * opacity);
}
