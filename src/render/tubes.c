#include "render/tubes.h"

#include <limits.h>

// As in tube.vert. A vertex's number is its ring's times SLOTS, plus its place around the ring.
enum { SLOTS = 16, ROWS = 5 };
typedef enum Part { PART_SIDE, PART_RIM, PART_HUB } Part;

// Sorting hides faint fringes where tubes cross. In a crowd they don't show, and it would cost too much.
enum { MAX_SORTED = 30000 };

void fray_tubes_clear(FrayTubes *tubes) { tubes->rows.count = tubes->spans.count = tubes->indices.count = 0; }

typedef struct Style {
    const FrayLook *look;
    int sides;
    double first_angle; // taken off every angle, to keep them small enough for floats
} Style;

// Room has been reserved. `facing` turns a cap's rings outwards.
static void add_ring(FrayTubes *tubes, const Style *style, const FrayRing *ring, Part part, double facing) {
    const FrayLook *look = style->look;
    bool laid = look->pattern == FRAY_PATTERN_AUTO || look->pattern == FRAY_PATTERN_LAY;
    double pattern = laid ? 1 : look->pattern == FRAY_PATTERN_STRIPE ? -1 : 0;
    double angle = ring->roll + (laid ? ring->lay : 0) - style->first_angle;
    double swell = part == PART_HUB ? 0 : 1 / cos(M_PI / style->sides);
    Float4 *rows = tubes->rows.items + tubes->rows.count;
    rows[0] = float4_from(ring->center, ring->radius);
    rows[1] = float4_from(ring->tangent, swell);
    rows[2] = float4_from(ring->normal, angle);
    rows[3] = float4_from(ring->color, part == PART_SIDE ? 0 : facing);
    rows[4] = float4(look->roughness, look->metallic, look->glow, pattern);
    tubes->rows.count += ROWS;
}

// Joins the last two rings.
static void add_span(FrayTubes *tubes, const Style *style, Vec3 middle) {
    tubes->spans.items[tubes->spans.count++] =
        (FrayTubeSpan){(float)v3_length(middle), tubes->rows.count / ROWS - 2, style->sides};
}

static void add_cap(FrayTubes *tubes, const Style *style, const FrayRing *ring, double facing) {
    add_ring(tubes, style, ring, facing < 0 ? PART_HUB : PART_RIM, facing);
    add_ring(tubes, style, ring, facing < 0 ? PART_RIM : PART_HUB, facing);
    add_span(tubes, style, ring->center);
}

bool fray_tubes_add(FrayTubes *tubes, const FrayDrawing *drawing, const FrayLook *look, const FrayRing *rings,
                    int count, bool capped) {
    if (tubes->rows.count / ROWS + count > INT_MAX / (8 * SLOTS) ||
        !array_reserve(tubes->rows, tubes->rows.count + (count + 4) * ROWS) ||
        !array_reserve(tubes->spans, tubes->spans.count + count + 1))
        return false;
    double pixels = 0;
    for (int i = 0; i < count; i++)
        pixels = max_of(pixels, rings[i].radius / pixel_size_at(drawing, rings[i].center));
    Style style = {look, pixels < 2.5 ? 4 : pixels < 14 ? 8 : SLOTS, 0};
    if (look->pattern != FRAY_PATTERN_STRIPE)
        style.first_angle = 2 * M_PI * round((rings[count / 2].roll + rings[count / 2].lay) / (2 * M_PI));
    for (int i = 0; i < count; i++) {
        add_ring(tubes, &style, &rings[i], PART_SIDE, 0);
        if (i > 0) add_span(tubes, &style, v3_lerp(rings[i - 1].center, rings[i].center, 0.5));
    }
    if (capped && pixels > 0.7) {
        add_cap(tubes, &style, &rings[0], -1);
        add_cap(tubes, &style, &rings[count - 1], 1);
    }
    return true;
}

static int farther_first(const void *first, const void *second) {
    const FrayTubeSpan *a = first, *b = second;
    return a->depth > b->depth ? -1 : a->depth < b->depth ? 1 : a->ring - b->ring;
}

static bool list_triangles(FrayTubes *tubes) {
    for (int i = 0; i < tubes->spans.count; i++) {
        FrayTubeSpan span = tubes->spans.items[i];
        if (!array_reserve(tubes->indices, tubes->indices.count + 6 * span.sides)) return false;
        GLuint start = (GLuint)span.ring * SLOTS, step = (GLuint)(SLOTS / span.sides);
        for (GLuint slot = 0; slot < SLOTS; slot += step) {
            GLuint here = start + slot, next = start + (slot + step) % SLOTS;
            const GLuint corners[] = {here, next, next + SLOTS, here, next + SLOTS, here + SLOTS};
            for (int c = 0; c < COUNT_OF(corners); c++)
                tubes->indices.items[tubes->indices.count++] = corners[c];
        }
    }
    return true;
}

bool fray_tubes_finish(FrayTubes *tubes, FrayError *error) {
    if (tubes->spans.count == 0) return true;
    if (tubes->rows.count > fray_gl_limit(GL_MAX_TEXTURE_BUFFER_SIZE))
        return fray_fail(error, FRAY_ERROR_SYSTEM, "the strands have more segments than %s can draw",
                         fray_gl_renderer_name());
    if (tubes->spans.count <= MAX_SORTED)
        qsort(tubes->spans.items, (size_t)tubes->spans.count, sizeof(FrayTubeSpan), farther_first);
    if (!list_triangles(tubes)) return fray_out_of_memory(error);
    fray_gl_bind_layout(&tubes->layout);
    fray_gl_upload(&tubes->index_buffer, GL_ELEMENT_ARRAY_BUFFER, tubes->indices.items,
                   (size_t)tubes->indices.count * sizeof(GLuint));
    fray_gl_upload(&tubes->row_buffer, GL_TEXTURE_BUFFER, tubes->rows.items,
                   (size_t)tubes->rows.count * sizeof(Float4));
    if (!tubes->texture) glGenTextures(1, &tubes->texture);
    return true;
}

bool fray_tubes_draw(FrayTubes *tubes, FrayDrawing *drawing) {
    if (drawing->pass != FRAY_PASS_SHADOW && drawing->pass != FRAY_PASS_BLENDED) return true;
    if (tubes->indices.count == 0) return true;
    if (!fray_use_shader(drawing, "tube", (FrayVariant){0})) return false;
    fray_gl_bind_layout(&tubes->layout);
    glBindTexture(GL_TEXTURE_BUFFER, tubes->texture);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_RGBA32F, tubes->row_buffer);
    // The shader smooths the edges; a sample count would only shade the sleeve's seams twice.
    glDisable(GL_MULTISAMPLE);
    glDrawElements(GL_TRIANGLES, tubes->indices.count, GL_UNSIGNED_INT, NULL);
    glEnable(GL_MULTISAMPLE);
    return true;
}

void fray_tubes_free(FrayTubes *tubes) {
    glDeleteVertexArrays(1, &tubes->layout);
    glDeleteBuffers(2, (GLuint[]){tubes->index_buffer, tubes->row_buffer});
    glDeleteTextures(1, &tubes->texture);
    array_free(tubes->rows);
    array_free(tubes->spans);
    array_free(tubes->indices);
}
