// The wind of src/world/wind.c, as src/gl/obstacles.h gives it.

const int GUST_WAVES = 6;

struct Air {
    vec3 wind;
    int gust_count;
    vec4 waves[GUST_WAVES]; // wavenumber and phase
    vec4 amplitudes[GUST_WAVES];
};

#define AIR_VELOCITY(result, air, position)                                                                  \
    result = air.wind;                                                                                       \
    for (int gust = 0; gust < air.gust_count; gust++)                                                        \
    result += air.amplitudes[gust].xyz * sin(dot(air.waves[gust].xyz, position) + air.waves[gust].w)
