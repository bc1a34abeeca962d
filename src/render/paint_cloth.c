// Draws cloth from both sides.
#include "render/cloth_surface.h"
#include "render/painter.h"
#include "solvers/cloth/cloth.h"

#include "base/random.h"
#include <string.h>

// Coarse cloth is subdivided up to so many triangles in all.
enum { BEST_BUDGET = 400000, FAST_BUDGET = 36000 };
enum { FORM_WHOLE, FORM_TORN };

// A pattern repeats about so many times across the cloth, unless its size is given.
static const double REPEATS = 7;

typedef struct Cloths {
    FrayClothSurface surface;
    uint64_t shown; // a hash of what the surface was built from
    GLuint layout, vertex_buffer, index_buffer;
} Cloths;

// 0 if there is no cloth. A paused scene needn't be smoothed again for each picture.
static uint64_t hash_cloth(const FrayDrawing *drawing) {
    uint64_t hash = 0;
    for (int i = 0; i < fray_world_body_count(drawing->world); i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        if (!fray_is_visible_cloth(body)) continue;
        FrayClothView view = fray_cloth_view(body);
        FrayBodyId id = fray_body_id(body);
        hash = fray_hash_bytes(fray_mix(hash + view.topology) + drawing->multisampled, &view.origin,
                               sizeof view.origin);
        hash = fray_hash_bytes(hash, &id, sizeof id);
        for (int axis = 0; axis < 3; axis++)
            for (int k = 0; k < view.vertex_count; k++) {
                uint32_t bits;
                memcpy(&bits, &view.position[axis][k], sizeof bits);
                hash = (hash + bits) * 0x9e3779b97f4a7c15U;
            }
        hash |= 1;
    }
    return hash;
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Cloths *cloths = state;
    FrayClothSurface *surface = &cloths->surface;
    uint64_t hash = hash_cloth(drawing);
    if (hash == 0) surface->spans.count = 0, cloths->shown = 0;
    if (hash == cloths->shown) return true;
    cloths->shown = 0;
    if (!fray_cloth_surface_build(surface, drawing->world, drawing->multisampled ? BEST_BUDGET : FAST_BUDGET))
        return fray_out_of_memory(drawing->error);
    cloths->shown = hash;
    fray_gl_bind_layout(&cloths->layout);
    fray_gl_upload(&cloths->index_buffer, GL_ELEMENT_ARRAY_BUFFER, surface->indices.items,
                   (size_t)surface->indices.count * sizeof(int));
    fray_gl_upload(&cloths->vertex_buffer, GL_ARRAY_BUFFER, surface->vertices.items,
                   (size_t)surface->vertices.count * sizeof(FrayClothVertex));
    fray_gl_attributes(0, sizeof(FrayClothVertex), 0, false);
    return true;
}

// Both follow from the weight: heavy cloth has thick yarn, and lets little light through.
static double yarn_spacing(const FrayFabric *fabric) {
    return clamp_to(4e-3 * sqrt(fabric->areal_density), 5e-4, 4e-3);
}
static double translucency(const FrayFabric *fabric) { return 0.55 * exp(-fabric->areal_density / 0.25); }

static bool draw_span(const Cloths *cloths, FrayDrawing *drawing, const FrayClothSpan *span) {
    FrayBody *body = fray_world_body(drawing->world, span->body);
    const FrayLook *look = fray_body_look(body);
    const FrayFabric *fabric = fray_cloth_fabric(body);
    GLuint program =
        fray_use_shader(drawing, "cloth", (FrayVariant){span->torn ? FORM_TORN : FORM_WHOLE, look->pattern});
    if (!program) return false;
    bool backed = look->back_color.x >= 0, inked = look->pattern_color.x >= 0;
    Float4 rows[] = {float4_from(v3_sub(cloths->surface.origin, drawing->eye),
                                 look->pattern_size > 0 ? look->pattern_size : span->size / REPEATS),
                     float4_from(fray_linear_color(look->color), yarn_spacing(fabric)),
                     float4_from(fray_linear_color(backed ? look->back_color : look->color), backed),
                     float4_from(fray_linear_color(inked ? look->pattern_color : look->color), inked),
                     float4(look->roughness, look->metallic, look->glow, translucency(fabric))};
    glUniform4fv(glGetUniformLocation(program, "cloth"), COUNT_OF(rows), (const float *)rows);
    fray_gl_draw_indices(span->first_index, span->index_count);
    return true;
}

static bool draw(void *state, FrayDrawing *drawing) {
    const Cloths *cloths = state;
    if (cloths->surface.spans.count == 0 ||
        (drawing->pass != FRAY_PASS_SHADOW && drawing->pass != FRAY_PASS_OPAQUE))
        return true;
    glBindVertexArray(cloths->layout);
    glDisable(GL_CULL_FACE);
    bool drawn = true;
    for (int i = 0; i < cloths->surface.spans.count && drawn; i++)
        drawn = draw_span(cloths, drawing, &cloths->surface.spans.items[i]);
    glEnable(GL_CULL_FACE);
    return drawn;
}

static void release(void *state) {
    Cloths *cloths = state;
    glDeleteVertexArrays(1, &cloths->layout);
    glDeleteBuffers(2, (GLuint[]){cloths->vertex_buffer, cloths->index_buffer});
    fray_cloth_surface_free(&cloths->surface);
}

const FrayPainter fray_cloth_painter = {sizeof(Cloths), prepare, draw, release};
