// Draws free particles as balls: point sprites when they are small, and polygons with true depth when not.
#include "render/painter.h"
#include "render/resident_balls.h"
#include "solvers/particles/state.h"

enum { SIDES = 12 }; // as in ball.vert
// In pixels across. Every device has sprites this large, and their flat depth doesn't show.
static const double LARGEST_SPRITE = 12;

typedef struct Ball {
    Float4 place;   // w: the radius
    uint32_t color; // 0xBBGGRR in sRGB
} Ball;

// One body's balls: the sprites, and then the polygons.
typedef struct Flock {
    int first, sprites, polygons;
    FrayLook look;
    FrayResidentBalls resident; // for a body on the device, which has no rows in `balls`
} Flock;

typedef struct Balls {
    ARRAY(Ball) balls;
    ARRAY(Flock) flocks;
    GLuint layout, buffer;
    FrayGlStorage *large; // the polygons of bodies on the device
    int large_count;
} Balls;

static bool add_flock(Balls *balls, const FrayDrawing *drawing, FrayBody *body) {
    const Particles *particles = particles_of(body);
    const ParticleTable *rows = &particles->rows;
    Flock flock = {.first = balls->balls.count, .look = *fray_body_look(body)};
    int count = particle_total(particles);
    if (!array_resize(balls->balls, flock.first + count)) return false;
    Vec3 color = flock.look.color;
    double usual = round(color.x * 255) + 0x100 * round(color.y * 255) + 0x10000 * round(color.z * 255);
    for (int i = 0; i < count; i++) {
        Vec3 place = v3_sub(v3_get(rows->position, i), drawing->eye);
        double depth = v3_dot(place, drawing->axes.forward);
        bool sprite = 2 * rows->radius[i] < LARGEST_SPRITE * drawing->pixel * fabs(depth);
        int at = sprite ? flock.sprites++ : count - ++flock.polygons;
        balls->balls.items[flock.first + at] = (Ball){
            float4_from(place, rows->radius[i]), (uint32_t)(rows->color[i] < 0 ? usual : rows->color[i])};
    }
    return count == 0 || array_push(balls->flocks, flock);
}

static bool add_resident_flock(Balls *balls, FrayDrawing *drawing, FrayBody *body) {
    Flock flock = {.first = balls->large_count,
                   .sprites = fray_body_particle_count(body),
                   .look = *fray_body_look(body)};
    if (!fray_resident_balls_prepare(&flock.resident, drawing, body, LARGEST_SPRITE, &balls->large,
                                     &balls->large_count))
        return false;
    flock.polygons = balls->large_count - flock.first;
    return array_push(balls->flocks, flock) || fray_out_of_memory(drawing->error);
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Balls *balls = state;
    balls->balls.count = balls->flocks.count = balls->large_count = 0;
    for (int i = 0; i < fray_world_body_count(drawing->world); i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        if (fray_body_type(body) != FRAY_BODY_PARTICLES || !fray_body_look(body)->visible) continue;
        if (body->resident && !add_resident_flock(balls, drawing, body)) return false;
        if (!body->resident && !add_flock(balls, drawing, body)) return fray_out_of_memory(drawing->error);
    }
    if (balls->balls.count > 0)
        fray_gl_upload(&balls->buffer, GL_ARRAY_BUFFER, balls->balls.items,
                       (size_t)balls->balls.count * sizeof(Ball));
    return true;
}

static void feed(GLuint location, GLuint buffer, GLenum type, size_t stride, size_t start,
                 bool per_instance) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glEnableVertexAttribArray(location);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes the offset as a pointer.
    glVertexAttribPointer(location, 4, type, type != GL_FLOAT, (GLsizei)stride, (const void *)start);
    glVertexAttribDivisor(location, per_instance);
}

static bool draw_flock(Balls *balls, FrayDrawing *drawing, const Flock *flock, bool sprites) {
    int count = sprites ? flock->sprites : flock->polygons;
    if (count == 0) return true;
    GLuint program = fray_use_shader(drawing, "ball", (FrayVariant){sprites ? 0 : 1, FRAY_PATTERN_PLAIN});
    if (!program) return false;
    glUniform1i(glGetUniformLocation(program, "sprite"), sprites);
    glUniform3f(glGetUniformLocation(program, "finish"), (float)flock->look.roughness,
                (float)flock->look.metallic, (float)flock->look.glow);
    fray_gl_bind_layout(&balls->layout);
    fray_resident_balls_set_uniforms(&flock->resident, program);
    GLuint places = balls->buffer, colors = places;
    size_t stride = sizeof(Ball), start = stride * (size_t)(flock->first + (sprites ? 0 : flock->sprites));
    size_t color_start = start + offsetof(Ball, color);
    if (flock->resident.places && sprites) {
        places = flock->resident.places, colors = flock->resident.details;
        stride = sizeof(FrayGlDetail), start = 0, color_start = offsetof(FrayGlDetail, color);
    } else if (flock->resident.places) {
        places = colors = fray_gl_storage_name(balls->large, drawing->error);
        start = stride * (size_t)flock->first, color_start = start + offsetof(Ball, color);
    }
    feed(0, places, GL_FLOAT, stride, start, !sprites);
    feed(1, colors, GL_UNSIGNED_BYTE, stride, color_start, !sprites);
    if (sprites)
        glDrawArrays(GL_POINTS, 0, count);
    else
        glDrawArraysInstanced(GL_TRIANGLE_FAN, 0, SIDES, count);
    return true;
}

// Coverage smooths the edges without the sorting that blending would need.
static bool draw(void *state, FrayDrawing *drawing) {
    Balls *balls = state;
    if (drawing->pass != FRAY_PASS_SHADOW && drawing->pass != FRAY_PASS_OPAQUE) return true;
    bool good = true;
    glEnable(GL_PROGRAM_POINT_SIZE);
    if (drawing->pass == FRAY_PASS_OPAQUE && drawing->multisampled) glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    for (int i = 0; i < balls->flocks.count && good; i++)
        good = draw_flock(balls, drawing, &balls->flocks.items[i], false) &&
               draw_flock(balls, drawing, &balls->flocks.items[i], true);
    glDisable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    return good;
}

static void release(void *state) {
    Balls *balls = state;
    glDeleteVertexArrays(1, &balls->layout);
    glDeleteBuffers(1, &balls->buffer);
    fray_gl_storage_free(&balls->large);
    array_free(balls->balls);
    array_free(balls->flocks);
}

const FrayPainter fray_particle_painter = {sizeof(Balls), prepare, draw, release};
