#include "render/renderer.h"

#include "gl/target.h"
#include "io/file.h"
#include "render/lighting.h"
#include "render/overlay.h"
#include "render/shadow.h"
#include <stb_image_write.h>
#include <string.h>

// Within a pass they draw in this order.
static const FrayPainter *const painters[] = {
    &fray_cloth_painter,    &fray_mesh_painter,     &fray_solid_painter,     &fray_skin_painter,
    &fray_particle_painter, &fray_backdrop_painter, &fray_grounding_painter, &fray_link_painter,
    &fray_strand_painter,   &fray_heatmap_painter};

typedef struct Settings {
    int samples, shadow_size, shadow_taps;
    double scale; // of the world's image
} Settings;

static const Settings settings_of[] = {
    [FRAY_QUALITY_BEST] = {4, 2048, 3, 1},
    [FRAY_QUALITY_FAST] = {1, 2048, 1, 1},
    [FRAY_QUALITY_REDUCED] = {1, 1024, 1, 0.7},
    [FRAY_QUALITY_LEAST] = {1, 1024, 1, 0.5},
};

// Keeps the image's bytes within what the PNG writer can count.
enum { MAX_PIXELS = 1 << 27 };

struct FrayRenderer {
    FrayQuality quality;
    FrayDrawing drawing;
    void *states[COUNT_OF(painters)];
    FrayOverlay *overlay;
    FrayShadowMap shadow_map;
    FrayGlTarget scene, image;
    GLuint block_buffer;
};

FrayRenderer *fray_renderer_create(FrayError *error) {
    FrayRenderer *renderer = calloc(1, sizeof *renderer);
    bool good = renderer != NULL;
    for (int i = 0; good && i < COUNT_OF(painters); i++) {
        renderer->states[i] = calloc(1, painters[i]->size);
        good = renderer->states[i] != NULL;
    }
    if (good)
        renderer->overlay = fray_overlay_create(error);
    else
        (void)fray_out_of_memory(error);
    if (good && renderer->overlay) return renderer;
    fray_renderer_destroy(renderer);
    return NULL;
}

void fray_renderer_destroy(FrayRenderer *renderer) {
    if (!renderer) return;
    for (int i = 0; i < COUNT_OF(painters); i++) {
        if (renderer->states[i]) painters[i]->release(renderer->states[i]);
        free(renderer->states[i]);
    }
    glUseProgram(0);
    for (int i = 0; i < renderer->drawing.shaders.count; i++)
        glDeleteProgram(renderer->drawing.shaders.items[i].program);
    array_free(renderer->drawing.shaders);
    fray_overlay_destroy(renderer->overlay);
    fray_shadow_free(&renderer->shadow_map);
    fray_gl_target_free(&renderer->scene);
    fray_gl_target_free(&renderer->image);
    glDeleteBuffers(1, &renderer->block_buffer);
    free(renderer);
}

void fray_renderer_set_quality(FrayRenderer *renderer, FrayQuality quality) { renderer->quality = quality; }

void fray_renderer_set_heatmap(FrayRenderer *renderer, const FrayHeatmap *heatmap) {
    renderer->drawing.heatmap = heatmap;
}

static void set_switch(GLenum name, bool on) { (on ? glEnable : glDisable)(name); }

static void begin_pass(FrayRenderer *renderer, FrayPass pass) {
    renderer->drawing.pass = pass;
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glDepthFunc(GL_LEQUAL);
    glDepthMask(pass != FRAY_PASS_DECAL && pass != FRAY_PASS_GLASS);
    set_switch(GL_BLEND, pass >= FRAY_PASS_DECAL);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    set_switch(GL_DEPTH_CLAMP, pass == FRAY_PASS_SHADOW);
    // Keeps a surface from shading itself within the reach of the shadow's filter.
    set_switch(GL_POLYGON_OFFSET_FILL, pass == FRAY_PASS_SHADOW);
    glPolygonOffset(0.5F + 0.6F * (float)renderer->drawing.shadow_taps, 4);
}

static bool paint(FrayRenderer *renderer) {
    for (int i = 0; i < COUNT_OF(painters); i++)
        if (!painters[i]->draw(renderer->states[i], &renderer->drawing)) return false;
    return true;
}

static void send_block(FrayRenderer *renderer) {
    fray_gl_upload(&renderer->block_buffer, GL_UNIFORM_BUFFER, &renderer->drawing.block,
                   sizeof(FrayFrameBlock));
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, renderer->block_buffer);
}

static bool draw_shadows(FrayRenderer *renderer, int size) {
    FrayFrameBlock *block = &renderer->drawing.block;
    int count = fray_shadow_fit(&renderer->drawing, size);
    fray_shadow_use(&renderer->shadow_map, size);
    begin_pass(renderer, FRAY_PASS_SHADOW);
    for (int cascade = 0; cascade < count; cascade++) {
        block->casting = block->cascades[cascade];
        send_block(renderer);
        fray_shadow_begin(&renderer->shadow_map, cascade);
        if (!paint(renderer)) return false;
    }
    return true;
}

// Leaves the world's picture in the renderer's image, which has its size already.
static bool draw_world(FrayRenderer *renderer, Settings settings) {
    FrayDrawing *drawing = &renderer->drawing;
    FrayGlTarget *image = &renderer->image;
    int width = (int)ceil(image->width * settings.scale), height = (int)ceil(image->height * settings.scale);
    drawing->shadow_taps = settings.shadow_taps;
    drawing->multisampled = settings.samples > 1;
    fray_light_drawing(drawing, image->width, image->height);
    drawing->pixel /= settings.scale;
    drawing->block.lens.y = (float)drawing->pixel;
    for (int i = 0; i < COUNT_OF(painters); i++)
        if (!painters[i]->prepare(renderer->states[i], drawing)) return false;
    if (!draw_shadows(renderer, settings.shadow_size)) return false;

    FrayGlTarget *target = settings.samples == 1 && settings.scale == 1 ? image : &renderer->scene;
    if (!fray_gl_target_use(target, width, height, settings.samples, drawing->error)) return false;
    send_block(renderer);
    glClear(GL_DEPTH_BUFFER_BIT);
    for (FrayPass pass = FRAY_PASS_OPAQUE; pass < FRAY_PASS_COUNT; pass++) {
        begin_pass(renderer, pass);
        if (!paint(renderer)) return false;
    }
    if (target != image) fray_gl_target_copy(target, image->framebuffer, image->width, image->height);
    return true;
}

bool fray_renderer_draw(FrayRenderer *renderer, const FrayWorld *world, const FrayView *view,
                        const FrayHud *hud, int width, int height, FrayError *error) {
    if ((int64_t)width * height > MAX_PIXELS)
        return fray_fail(error, FRAY_ERROR_INPUT, "can't draw %dx%d pixels: a picture may have %d at most",
                         width, height, MAX_PIXELS);
    FrayView framed = *view;
    fray_view_frame(&framed, world);
    renderer->drawing.world = world;
    renderer->drawing.view = &framed;
    renderer->drawing.error = error;
    bool good = fray_gl_target_use(&renderer->image, width, height, 1, error) &&
                draw_world(renderer, settings_of[renderer->quality]);
    renderer->drawing.view = NULL;
    if (good && hud)
        good = fray_gl_target_use(&renderer->image, width, height, 1, error) &&
               fray_overlay_draw(renderer->overlay, hud, width, height, error);
    return good && fray_gl_check("drawing", error);
}

bool fray_renderer_present(FrayRenderer *renderer, const int size[2], const int corner[2], const FrayHud *hud,
                           FrayError *error) {
    const FrayGlTarget *image = &renderer->image;
    int left = corner[0], top = size[1] - corner[1];
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glViewport(0, 0, size[0], size[1]);
    if (image->width < size[0] || image->height < size[1])
        glClearBufferfv(GL_COLOR, 0, (const GLfloat[]){0.16F, 0.17F, 0.21F, 1});
    glBindFramebuffer(GL_READ_FRAMEBUFFER, image->framebuffer);
    glBlitFramebuffer(0, 0, image->width, image->height, left, top - image->height, left + image->width, top,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
    return fray_overlay_draw(renderer->overlay, hud, size[0], size[1], error);
}

uint8_t *fray_renderer_read(FrayRenderer *renderer, FrayError *error) {
    const FrayGlTarget *image = &renderer->image;
    if (!image->framebuffer) {
        fray_error_set(error, FRAY_ERROR_INPUT, "nothing has been drawn yet");
        return NULL;
    }
    size_t stride = 3 * (size_t)image->width, height = (size_t)image->height;
    uint8_t *pixels = malloc(stride * (height + 1));
    if (!pixels) {
        (void)fray_out_of_memory(error);
        return NULL;
    }
    glBindFramebuffer(GL_READ_FRAMEBUFFER, image->framebuffer);
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glReadPixels(0, 0, image->width, image->height, GL_RGB, GL_UNSIGNED_BYTE, pixels);
    uint8_t *spare = pixels + stride * height;
    for (size_t row = 0; row < height / 2; row++) {
        uint8_t *top = pixels + stride * row, *bottom = pixels + stride * (height - 1 - row);
        memcpy(spare, top, stride);
        memcpy(top, bottom, stride);
        memcpy(bottom, spare, stride);
    }
    if (fray_gl_check("reading the picture", error)) return pixels;
    free(pixels);
    return NULL;
}

typedef struct Saving {
    const char *path;
    FrayError *error;
    bool saved;
} Saving;

// The encoder hands over the whole file at once.
static void save_bytes(void *context, void *bytes, int size) {
    Saving *saving = context;
    saving->saved = fray_file_write(saving->path, bytes, (size_t)size, saving->error);
}

bool fray_renderer_save_png(FrayRenderer *renderer, const char *path, FrayError *error) {
    uint8_t *pixels = fray_renderer_read(renderer, error);
    if (!pixels) return false;
    Saving saving = {.path = path, .error = error};
    int width = renderer->image.width, height = renderer->image.height;
    bool encoded = stbi_write_png_to_func(save_bytes, &saving, width, height, 3, pixels, 3 * width);
    free(pixels);
    return encoded ? saving.saved : fray_out_of_memory(error);
}

bool fray_render_to_png(const FrayWorld *world, const FrayView *view, const FrayHud *hud, int width,
                        int height, const char *path, FrayError *error) {
    FrayGlContext *context = fray_gl_open(error);
    FrayRenderer *renderer = context ? fray_renderer_create(error) : NULL;
    bool good = renderer && fray_renderer_draw(renderer, world, view, hud, width, height, error) &&
                fray_renderer_save_png(renderer, path, error);
    fray_renderer_destroy(renderer);
    fray_gl_close(context);
    return good;
}
