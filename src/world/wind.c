// Wind with gusts: a few waves of random direction that drift with the air and slowly change.
#include "base/random.h"
#include "world/state.h"

FrayWind fray_wind_def(void) { return (FrayWind){.gust_size = 2, .density = 1.225}; }
void fray_world_set_wind(FrayWorld *world, FrayWind wind) { world->wind = wind; }
double fray_world_air_density(const FrayWorld *world) { return world->wind.density; }

static Vec3 random_direction(FrayRandom *random) {
    double y = fray_random_between(random, -1, 1), angle = fray_random_between(random, 0, 2 * M_PI);
    return v3(sqrt(1 - y * y) * cos(angle), y, sqrt(1 - y * y) * sin(angle));
}

void fray_wind_seed(FrayWorld *world) {
    FrayRandom random = {(uint64_t)world->def.seed};
    for (int i = 0; i < FRAY_GUST_WAVES; i++) {
        FrayGustWave *wave = &world->gusts[i];
        Vec3 heading = random_direction(&random);
        wave->wavenumber = v3_scale(heading, pow(1.7, i - 2));
        // Air that moves across its wave doesn't pile up.
        wave->direction =
            v3_unit_or(v3_reject(random_direction(&random), heading), v3_perpendicular(heading));
        wave->phase = fray_random_between(&random, 0, 2 * M_PI);
        wave->frequency = fray_random_between(&random, 0.1, 0.3);
    }
}

Vec3 fray_world_wind_at(const FrayWorld *world, Vec3 position) {
    const FrayWind *wind = &world->wind;
    Vec3 velocity = wind->velocity;
    if (wind->gust == 0) return velocity;
    double time = fray_world_time(world), speed = v3_length(velocity);
    // With this amplitude the gusts' root mean square is `gust` times the speed.
    double amplitude = wind->gust * speed * sqrt(2.0 / FRAY_GUST_WAVES);
    Vec3 upwind = v3_madd(position, wind->velocity, -time);
    for (int i = 0; i < FRAY_GUST_WAVES; i++) {
        const FrayGustWave *wave = &world->gusts[i];
        double phase = (v3_dot(wave->wavenumber, upwind) + wave->frequency * speed * time) / wind->gust_size;
        velocity = v3_madd(velocity, wave->direction, amplitude * sin(phase + wave->phase));
    }
    return velocity;
}
