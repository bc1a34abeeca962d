// What every compute shader shares with src/gl/launch.c.

#define GROUP_SIZE 256
#define SETTINGS_BINDING 1

layout(local_size_x = GROUP_SIZE) in;

// A row holds only 65,535 groups, so a large launch has several.
int group_number() { return int(gl_WorkGroupID.y * gl_NumWorkGroups.x + gl_WorkGroupID.x); }
// It may be past the launch's count.
int invocation_number() { return group_number() * GROUP_SIZE + int(gl_LocalInvocationIndex); }

float infinity() { return uintBitsToFloat(0x7f800000u); }
// By its bits, as a driver may assume that isnan() is false.
bool is_finite(vec3 value) { return all(lessThan(floatBitsToUint(value) & 0x7fffffffu, uvec3(0x7f800000u))); }
