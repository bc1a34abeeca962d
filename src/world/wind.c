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

int fray_world_gusts(const FrayWorld *world, Vec3 *mean, FrayGust gusts[FRAY_GUST_WAVES]) {
    const FrayWind *wind = &world->wind;
    *mean = wind->velocity;
    if (wind->gust == 0) return 0;
    double time = fray_world_time(world), speed = v3_length(wind->velocity);
    // With this amplitude the gusts' root mean square is `gust` times the speed.
    double amplitude = wind->gust * speed * sqrt(2.0 / FRAY_GUST_WAVES);
    for (int i = 0; i < FRAY_GUST_WAVES; i++) {
        const FrayGustWave *wave = &world->gusts[i];
        double drift = wave->frequency * speed - v3_dot(wave->wavenumber, wind->velocity);
        gusts[i] =
            (FrayGust){v3_scale(wave->direction, amplitude), v3_scale(wave->wavenumber, 1 / wind->gust_size),
                       wave->phase + drift * time / wind->gust_size};
    }
    return FRAY_GUST_WAVES;
}

Vec3 fray_world_wind_at(const FrayWorld *world, Vec3 position) {
    Vec3 velocity;
    FrayGust gusts[FRAY_GUST_WAVES];
    for (int i = 0, count = fray_world_gusts(world, &velocity, gusts); i < count; i++)
        velocity = v3_madd(velocity, gusts[i].amplitude,
                           sin(v3_dot(gusts[i].wavenumber, position) + gusts[i].phase));
    return velocity;
}
