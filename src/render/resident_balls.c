#include "render/resident_balls.h"

#include "gl/solvers.h"

enum { BALL_SIZE = sizeof(Float4) + sizeof(uint32_t) };

// The block of shaders/compute/large_balls.comp.
typedef struct Settings {
    Float4 eye_high, eye_low, forward;
    int32_t count, room, unused[2];
} Settings;

bool fray_resident_balls_prepare(FrayResidentBalls *balls, const FrayDrawing *drawing, FrayBody *body,
                                 double largest_sprite, FrayGlStorage **large, int *large_count) {
    FrayError *error = drawing->error;
    FrayGlPoints *points = fray_gl_particle_points(body, error);
    if (!points) return false;
    *balls = (FrayResidentBalls){
        fray_gl_storage_name(points->places, error), fray_gl_storage_name(points->details, error),
        float4_from(drawing->eye, largest_sprite / 2 * drawing->pixel),
        float4_from(float_remainder(drawing->eye), 0), float4_from(body->def.look.color, 1)};
    Settings settings = {balls->eye_high, balls->eye_low, float4_from(drawing->axes.forward, 0),
                         .count = points->count};
    // A little narrower, so that rounding leaves no particle out of both kinds.
    settings.eye_high.w *= 0.999F;
    // The first try tells how much room they need.
    for (int32_t total = *large_count;;) {
        if (!fray_gl_storage_reserve(large, total, BALL_SIZE, "large particles", error) ||
            !fray_gl_storage_fill(&points->spare, large_count, 1, sizeof *large_count, "counters", error))
            return false;
        settings.room = (int32_t)(fray_gl_storage_size(*large) / BALL_SIZE);
        FrayGlLaunch launch = {"large_balls",
                               NULL,
                               points->count,
                               {points->places, points->details, points->spare, *large},
                               LAUNCH_SETTINGS(settings)};
        if (!fray_gl_launch(&launch, error) ||
            !fray_gl_storage_read(points->spare, 0, &total, sizeof total, error))
            return false;
        if (total > settings.room) continue;
        *large_count = total;
        return balls->places && balls->details;
    }
}

void fray_resident_balls_set_uniforms(const FrayResidentBalls *balls, GLuint program) {
    glUniform3f(glGetUniformLocation(program, "eye_high"), balls->eye_high.x, balls->eye_high.y,
                balls->eye_high.z);
    glUniform3f(glGetUniformLocation(program, "eye_low"), balls->eye_low.x, balls->eye_low.y,
                balls->eye_low.z);
    glUniform4fv(glGetUniformLocation(program, "usual_paint"), 1, (const float *)&balls->usual_paint);
    glUniform1f(glGetUniformLocation(program, "widest"), balls->eye_high.w);
}
