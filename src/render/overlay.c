#include "render/overlay.h"

#include "base/random.h"
#include "gl/buffer.h"
#include "gl/program.h"
#include "render/font.h"
#include <string.h>

// Glyphs are drawn for the very size and place at which they show, which keeps small text sharp.
enum { ATLAS_SIZE = 2048, GLYPH_SLOTS = 4096, SUBPIXELS = 4, MAX_GLYPH_SIZE = 384 };

typedef struct Corner {
    Float4 place; // in clip space; then in pixels from the shape's middle, or in the atlas
    Float4 shape; // half width, half height, corner radius and stroke; for a glyph, its magnification
    Float4 color;
} Corner;

typedef struct Glyph {
    uint64_t key; // 0 marks a free slot
    int x, y, width, height, left, top;
} Glyph;

struct FrayOverlay {
    FrayFont *fonts[2]; // regular and bold, opened when first wanted
    GLuint programs[3]; // for shapes, glyphs and images; the last is made when first wanted
    GLuint layout, buffer, atlas, picture;
    ARRAY(Corner) corners;
    bool holds_glyphs; // which kind the waiting corners are
    double width, height, scale;
    Glyph glyphs[GLYPH_SLOTS];
    int glyph_count, shelf_x, shelf_y, shelf_height;
};

static const char *const paths[] = {"shaders/render/hud.vert", "shaders/render/hud.frag"};

FrayOverlay *fray_overlay_create(FrayError *error) {
    FrayOverlay *overlay = calloc(1, sizeof *overlay);
    if (!overlay) {
        (void)fray_out_of_memory(error);
        return NULL;
    }
    overlay->programs[0] = fray_gl_program(paths, 2, "#define GLYPHS 0", error);
    overlay->programs[1] = fray_gl_program(paths, 2, "#define GLYPHS 1", error);
    overlay->atlas = fray_gl_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, ATLAS_SIZE, ATLAS_SIZE, 0, GL_RED, GL_UNSIGNED_BYTE, NULL);
    if (overlay->programs[0] && overlay->programs[1]) return overlay;
    fray_overlay_destroy(overlay);
    return NULL;
}

void fray_overlay_destroy(FrayOverlay *overlay) {
    if (!overlay) return;
    for (int i = 0; i < COUNT_OF(overlay->fonts); i++) fray_font_close(overlay->fonts[i]);
    for (int i = 0; i < COUNT_OF(overlay->programs); i++) glDeleteProgram(overlay->programs[i]);
    glDeleteTextures(1, &overlay->picture);
    glDeleteVertexArrays(1, &overlay->layout);
    glDeleteBuffers(1, &overlay->buffer);
    glDeleteTextures(1, &overlay->atlas);
    array_free(overlay->corners);
    free(overlay);
}

static void flush_with(FrayOverlay *overlay, GLuint program) {
    if (overlay->corners.count == 0) return;
    glUseProgram(program);
    fray_gl_upload(&overlay->buffer, GL_ARRAY_BUFFER, overlay->corners.items,
                   (size_t)overlay->corners.count * sizeof(Corner));
    fray_gl_attributes(0, sizeof(Corner), 0, false);
    glDrawArrays(GL_TRIANGLES, 0, overlay->corners.count);
    overlay->corners.count = 0;
}

static void flush(FrayOverlay *overlay) { flush_with(overlay, overlay->programs[overlay->holds_glyphs]); }

// A rectangle in pixels, which may be turned. The shader's coordinates run from `low` to `high` over it.
typedef struct Quad {
    double x, y, half_width, half_height, angle;
    double low[2], high[2];
    Float4 shape;
    bool is_glyph;
} Quad;

static bool add_quad(FrayOverlay *overlay, const Quad *quad, const double color[4]) {
    static const int order[] = {0, 1, 2, 2, 1, 3};
    if (quad->is_glyph != overlay->holds_glyphs) flush(overlay);
    overlay->holds_glyphs = quad->is_glyph;
    double cosine = cos(quad->angle), sine = sin(quad->angle);
    for (int i = 0; i < COUNT_OF(order); i++) {
        bool right = order[i] & 1, bottom = order[i] & 2;
        double along = right ? quad->half_width : -quad->half_width,
               down = bottom ? quad->half_height : -quad->half_height;
        double x = quad->x + cosine * along - sine * down, y = quad->y + sine * along + cosine * down;
        Corner corner = {float4(2 * x / overlay->width - 1, 1 - 2 * y / overlay->height,
                                right ? quad->high[0] : quad->low[0], bottom ? quad->high[1] : quad->low[1]),
                         quad->shape, float4(color[0], color[1], color[2], color[3])};
        if (!array_push(overlay->corners, corner)) return false;
    }
    return true;
}

// An outline is centred on the shape's edge, and a line has round ends.
static bool add_shape(FrayOverlay *overlay, const FrayHudItem *item) {
    double scale = overlay->scale, stroke = item->stroke * scale, radius = item->radius * scale;
    double half_width = fabs(item->width) * scale / 2, half_height = fabs(item->height) * scale / 2;
    Quad quad = {.x = (item->x + item->width / 2) * scale, .y = (item->y + item->height / 2) * scale};
    if (item->kind == FRAY_HUD_CIRCLE) {
        quad.x = item->x * scale;
        quad.y = item->y * scale;
        half_width = half_height = radius;
    } else if (item->kind == FRAY_HUD_LINE) {
        if (stroke <= 0) stroke = scale;
        quad.angle = atan2(item->height, item->width);
        half_width = hypot(half_width, half_height);
        half_height = radius = 0;
    }
    if (stroke <= 0 && !(half_width > 0 && half_height > 0)) return true;
    radius = clamp_to(radius, 0, min_of(half_width, half_height));
    if (radius > 0 || item->kind == FRAY_HUD_LINE) radius += stroke / 2;
    half_width += stroke / 2;
    half_height += stroke / 2;
    bool filled = stroke <= 0 || item->kind == FRAY_HUD_LINE;
    quad.shape = float4(half_width, half_height, radius, filled ? 1e30 : stroke);
    quad.half_width = quad.high[0] = half_width + 1;
    quad.half_height = quad.high[1] = half_height + 1;
    quad.low[0] = -quad.high[0];
    quad.low[1] = -quad.high[1];
    return add_quad(overlay, &quad, item->color);
}

static bool draw_image(FrayOverlay *overlay, const FrayHudItem *item, FrayError *error) {
    flush(overlay);
    if (!overlay->programs[2]) overlay->programs[2] = fray_gl_program(paths, 2, "#define IMAGE 1", error);
    if (!overlay->programs[2]) return false;
    double scale = overlay->scale;
    Quad quad = {(item->x + item->width / 2) * scale, (item->y + item->height / 2) * scale,
                 item->width * scale / 2, item->height * scale / 2, .high = {1, 1}};
    if (!add_quad(overlay, &quad, item->color)) return fray_out_of_memory(error);
    if (!overlay->picture) overlay->picture = fray_gl_texture(GL_TEXTURE_2D);
    glBindTexture(GL_TEXTURE_2D, overlay->picture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, item->image->width, item->image->height, 0, GL_RGB,
                 GL_UNSIGNED_BYTE, item->image->pixels);
    flush_with(overlay, overlay->programs[2]);
    glBindTexture(GL_TEXTURE_2D, overlay->atlas);
    return true;
}

static void empty_atlas(FrayOverlay *overlay) {
    flush(overlay);
    memset(overlay->glyphs, 0, sizeof overlay->glyphs);
    overlay->glyph_count = overlay->shelf_x = overlay->shelf_y = overlay->shelf_height = 0;
}

// Copies an image to the next free place, with a blank border for the filter to read.
static bool shelve(FrayOverlay *overlay, const FrayGlyphImage *image, Glyph *glyph) {
    int width = image->width + 2, height = image->height + 2;
    if (!image->cover || width > ATLAS_SIZE || height > ATLAS_SIZE) return true;
    if (overlay->shelf_x + width > ATLAS_SIZE) {
        overlay->shelf_y += overlay->shelf_height;
        overlay->shelf_x = overlay->shelf_height = 0;
    }
    if (overlay->shelf_y + height > ATLAS_SIZE) empty_atlas(overlay);
    uint8_t *bordered = calloc((size_t)width, (size_t)height);
    if (!bordered) return false;
    for (size_t row = 0; row < (size_t)image->height; row++)
        memcpy(bordered + (row + 1) * (size_t)width + 1, image->cover + row * (size_t)image->width,
               (size_t)image->width);
    *glyph = (Glyph){glyph->key, overlay->shelf_x, overlay->shelf_y, width,
                     height,     image->left - 1,  image->top - 1};
    glTexSubImage2D(GL_TEXTURE_2D, 0, glyph->x, glyph->y, width, height, GL_RED, GL_UNSIGNED_BYTE, bordered);
    free(bordered);
    overlay->shelf_x += width;
    overlay->shelf_height = max_int(overlay->shelf_height, height);
    return true;
}

static Glyph *slot_for(FrayOverlay *overlay, uint64_t key) {
    uint64_t slot = fray_mix(key) % GLYPH_SLOTS;
    while (overlay->glyphs[slot].key && overlay->glyphs[slot].key != key) slot = (slot + 1) % GLYPH_SLOTS;
    return &overlay->glyphs[slot];
}

// `size` is a whole number of quarter pixels.
static bool find_glyph(FrayOverlay *overlay, bool bold, double size, int character, int shift, Glyph *glyph) {
    uint64_t key = (uint64_t)character << 32 | (uint64_t)(4 * size) << 8 | (uint64_t)shift << 1 | bold;
    *glyph = *slot_for(overlay, key);
    if (glyph->key) return true;
    if (overlay->glyph_count >= GLYPH_SLOTS * 3 / 4) empty_atlas(overlay);
    FrayGlyphImage image = fray_font_draw(overlay->fonts[bold], size, character, (double)shift / SUBPIXELS);
    glyph->key = key;
    bool shelved = shelve(overlay, &image, glyph);
    free(image.cover);
    *slot_for(overlay, key) = *glyph;
    overlay->glyph_count++;
    return shelved;
}

static bool add_glyph(FrayOverlay *overlay, const FrayHudItem *item, int character, double x,
                      double baseline) {
    double size = item->size * overlay->scale;
    if (!(x > -2 * size && x < overlay->width + size)) return true;
    double zoom = max_of(size / MAX_GLYPH_SIZE, 1), whole = floor(x + 0.5 / SUBPIXELS);
    int shift = size < 48 ? (int)((x + 0.5 / SUBPIXELS - whole) * SUBPIXELS) : 0;
    Glyph glyph;
    if (!find_glyph(overlay, item->bold, round(4 * size / zoom) / 4, character, shift, &glyph)) return false;
    if (glyph.width == 0) return true;
    Quad quad = {
        .x = whole + zoom * (glyph.left + glyph.width / 2.0),
        .y = round(baseline) + zoom * (glyph.top + glyph.height / 2.0),
        .half_width = zoom * glyph.width / 2,
        .half_height = zoom * glyph.height / 2,
        .low = {(double)glyph.x / ATLAS_SIZE, (double)glyph.y / ATLAS_SIZE},
        .high = {(double)(glyph.x + glyph.width) / ATLAS_SIZE, (double)(glyph.y + glyph.height) / ATLAS_SIZE},
        .shape = float4(zoom, 0, 0, 0),
        .is_glyph = true};
    return add_quad(overlay, &quad, item->color);
}

static bool ends_line(const char *text) { return *text == '\0' || *text == '\n'; }

// Takes a character from a line, and moves the pen past it. Control characters are spaces.
static int advance(const FrayFont *font, double size, const char **text, double *pen) {
    int character = max_int(fray_next_character(text), ' ');
    const char *ahead = *text;
    *pen += fray_font_advance(font, size, character, ends_line(ahead) ? 0 : fray_next_character(&ahead));
    return character;
}

static bool add_line(FrayOverlay *overlay, const FrayHudItem *item, const char *line, double top) {
    const FrayFont *font = overlay->fonts[item->bold];
    double size = item->size * overlay->scale, pen = item->x * overlay->scale, width = 0;
    if (top > overlay->height + size || top < -2 * size) return true;
    if (item->align != FRAY_ALIGN_LEFT)
        for (const char *text = line; !ends_line(text);) advance(font, size, &text, &width);
    pen -= item->align == FRAY_ALIGN_CENTER ? width / 2 : width;
    double baseline = top + fray_font_ascent(font, size);
    for (const char *text = line; !ends_line(text);) {
        double x = pen;
        if (!add_glyph(overlay, item, advance(font, size, &text, &pen), x, baseline)) return false;
    }
    return true;
}

static bool add_text(FrayOverlay *overlay, const FrayHudItem *item, const char *text) {
    if (!(item->size * overlay->scale >= 1 && isfinite(item->size))) return true;
    if (!overlay->fonts[item->bold]) overlay->fonts[item->bold] = fray_font_open(item->bold);
    if (!overlay->fonts[item->bold]) return false;
    for (int row = 0; text; row++) {
        if (!add_line(overlay, item, text, (item->y + row * item->size) * overlay->scale)) return false;
        text = strchr(text, '\n');
        if (text) text++;
    }
    return true;
}

bool fray_overlay_draw(FrayOverlay *overlay, const FrayHud *hud, int width, int height, FrayError *error) {
    overlay->width = width;
    overlay->height = height;
    overlay->scale = (double)height / FRAY_HUD_HEIGHT;
    overlay->corners.count = 0;
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_CULL_FACE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glActiveTexture(GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, overlay->atlas);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    fray_gl_bind_layout(&overlay->layout);
    for (int i = 0; i < hud->items.count; i++) {
        const FrayHudItem *item = &hud->items.items[i];
        if (item->kind == FRAY_HUD_IMAGE) {
            if (!draw_image(overlay, item, error)) return false;
            continue;
        }
        bool added = item->kind == FRAY_HUD_TEXT ? add_text(overlay, item, hud->text.items + item->text)
                                                 : add_shape(overlay, item);
        if (!added) return fray_out_of_memory(error);
    }
    flush(overlay);
    return true;
}
