#include "gl/kernel.h"

#include "base/random.h"
#include "gl/program.h"
#include "gl/solvers.h"
#include "world/solver.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// The block of shaders/compute/kernel.glsl.
typedef struct Settings {
    FrayGlCells cells;
    Float4 color; // w: the reach
    float time, dt;
    int32_t count, frame;
    uint32_t seed, unused[3];
} Settings;

static int points_binding(const FrayGlKernel *kernel) { return kernel->reach > 0 ? 2 : 0; }

int fray_gl_kernel_first_binding(const FrayGlKernel *kernel) {
    return points_binding(kernel) + 4 + kernel->reads_others;
}

static bool use(FrayGlKernel *kernel, FrayError *error) {
    const FrayGlDevice *device = fray_gl_device(error);
    if (!device) return false;
    if (kernel->epoch != device->epoch)
        kernel->program = fray_gl_compute_program("the kernel", kernel->text, error);
    if (!kernel->program && error && error->kind == FRAY_ERROR_SYSTEM) error->kind = FRAY_ERROR_INPUT;
    if (!kernel->program) return false;
    kernel->epoch = device->epoch;
    glUseProgram(kernel->program);
    return true;
}

bool fray_gl_kernel_compile(FrayGlKernel *kernel, const char *declarations, const char *source,
                            FrayError *error) {
    int first = points_binding(kernel);
    if (asprintf(&kernel->text,
                 "#version 430\n#define PLACES_BINDING %d\n#define MOTIONS_BINDING %d\n#define "
                 "DETAILS_BINDING %d\n"
                 "#define STATUS_BINDING %d\n#define BEFORE_BINDING %d\n#define FRAY_OTHERS %d\n"
                 "#define FRAY_NEIGHBOURS %d\n#include \"compute/kernel.glsl\"\n%s\n#line %d\n%s",
                 first, first + 1, first + 2, first + 3, first + 4, kernel->reads_others, kernel->reach > 0,
                 declarations, FRAY_GL_SOURCE_LINES + 1, source) < 0)
        return kernel->text = NULL, fray_out_of_memory(error);
    kernel->salt = fray_hash_bytes(1, source, strlen(source));
    kernel->last_frame = -1;
    return use(kernel, error);
}

static void send_uniforms(const FrayGlKernel *kernel) {
    for (int i = 0; i < kernel->uniform_count; i++) {
        const FrayGlUniform *uniform = &kernel->uniforms[i];
        PFNGLUNIFORM1FVPROC send[] = {glUniform1fv, glUniform1fv, glUniform2fv, glUniform3fv, glUniform4fv};
        send[uniform->width](glGetUniformLocation(kernel->program, uniform->name), 1, uniform->value);
    }
}

// Different for each kernel, body and frame, and for each run within a frame.
static uint32_t next_seed(FrayGlKernel *kernel, const FrayBody *body) {
    int64_t frame = fray_world_frame(body->world);
    kernel->repeats = frame == kernel->last_frame ? kernel->repeats + 1 : 0;
    kernel->last_frame = frame;
    uint64_t bits = fray_mix(fray_mix(kernel->salt + (uint64_t)frame) + (uint64_t)kernel->repeats);
    return (uint32_t)fray_mix(fray_mix(bits + body->id.index) +
                              (uint64_t)fray_world_settings(body->world)->seed);
}

static bool look_around(FrayGlKernel *kernel, FrayGlPoints *points, FrayError *error) {
    size_t size = (size_t)points->count * sizeof(Float4);
    if (kernel->reads_others &&
        !(fray_gl_storage_reserve(&kernel->before, points->count, 2 * sizeof(Float4),
                                  "particles that read others", error) &&
          fray_gl_storage_copy(kernel->before, 0, points->places, 0, size, error) &&
          fray_gl_storage_copy(kernel->before, size, points->motions, 0, size, error)))
        return false;
    return kernel->reach == 0 ||
           fray_gl_neighbours_build(&kernel->neighbours, points->places, points->count, kernel->reach, error);
}

static bool run_on_device(FrayGlKernel *kernel, const FrayBody *body, FrayGlPoints *points,
                          FrayError *error) {
    if (!look_around(kernel, points, error) || !use(kernel, error)) return false;
    Settings settings = {.cells = kernel->neighbours.cells,
                         .color = float4_from(body->def.look.color, kernel->reach),
                         .time = (float)fray_world_time(body->world),
                         .dt = (float)(1 / fray_world_settings(body->world)->fps),
                         .count = points->count,
                         .frame = (int32_t)fray_world_frame(body->world),
                         .seed = next_seed(kernel, body)};
    FrayGlLaunch launch = {.count = points->count,
                           .buffers = {kernel->neighbours.order, kernel->neighbours.starts},
                           LAUNCH_SETTINGS(settings)};
    FrayGlStorage *own[] = {POINT_BUFFERS(points), kernel->before};
    for (int k = 0; k < COUNT_OF(own); k++) launch.buffers[points_binding(kernel) + k] = own[k];
    for (int k = 0; k < kernel->buffer_count; k++)
        launch.buffers[fray_gl_kernel_first_binding(kernel) + k] = kernel->buffers[k];
    send_uniforms(kernel);
    points->bounded = false;
    FrayGlStatus status;
    if (!fray_gl_dispatch(&launch, error) || !fray_gl_points_status(points, &status, error)) return false;
    if (status.cut_short >= 0)
        return fray_fail(
            error, FRAY_ERROR_INPUT,
            "%s cut the kernel's loops short at index %d: it allows each particle 65,535 iterations in all",
            fray_gl_renderer_name(), status.cut_short);
    return status.lost < 0 ||
           fray_fail(error, FRAY_ERROR_DIVERGED,
                     "the simulation diverged after frame %" PRId64
                     ": at index %d of %s '%s', the kernel's result is "
                     "not finite or is beyond all bounds",
                     fray_world_frame(body->world), status.lost, body->kind->name, body->def.name);
}

static const FrayGlVisit *visit_of(const FrayBody *body) {
    FrayBodyType type = body->kind->type;
    return type == FRAY_BODY_PARTICLES ? &fray_gl_particle_visit
           : type == FRAY_BODY_CLOTH   ? &fray_gl_cloth_visit
                                       : NULL;
}

static Vec3 unless_same(Vec3 old, Vec3 fresh) {
    return v3((float)old.x == (float)fresh.x ? old.x : fresh.x,
              (float)old.y == (float)fresh.y ? old.y : fresh.y,
              (float)old.z == (float)fresh.z ? old.z : fresh.z);
}

// What the kernel left alone keeps its double precision.
static void put_changes(FrayBody *body, int index, const FrayGlPoint *point) {
    FrayGlPoint old = visit_of(body)->get(body, index), changed = *point;
    changed.position = unless_same(old.position, point->position);
    changed.velocity = unless_same(old.velocity, point->velocity);
    visit_of(body)->put(body, index, &changed);
}

bool fray_gl_kernel_run(FrayGlKernel *kernel, FrayBody *body, FrayError *error) {
    if (!visit_of(body))
        return fray_fail(error, FRAY_ERROR_INPUT, "a kernel runs over particles or cloth, not over %s '%s'",
                         body->kind->name, body->def.name);
    if (!fray_backend_place(body, error)) return false;
    if (body->resident && body->kind->type == FRAY_BODY_PARTICLES) {
        FrayGlPoints *points = fray_gl_particle_points(body, error);
        if (points) body->resident->ahead = true;
        return points && run_on_device(kernel, body, points, error);
    }
    FrayGlPoints *points = &kernel->visitors;
    int count = fray_body_particle_count(body);
    points->count = 0;
    return fray_gl_points_write(points, 0, count, body, visit_of(body)->get, error) &&
           run_on_device(kernel, body, points, error) &&
           fray_gl_points_read(points, 0, count, body, put_changes, error);
}

void fray_gl_kernel_free(FrayGlKernel *kernel) {
    if (fray_gl_epoch_is_current(kernel->epoch)) glDeleteProgram(kernel->program);
    free(kernel->text);
    fray_gl_storage_free(&kernel->before);
    fray_gl_points_free(&kernel->visitors);
    fray_gl_neighbours_free(&kernel->neighbours);
    *kernel = (FrayGlKernel){0};
}
