#include "render/shadow.h"

#include "render/framing.h"

static Vec3 vector_of(Float4 row) { return v3(row.x, row.y, row.z); }

// In the sun's axes, where z points at it.
static Bounds sun_bounds(Mat3 axes, Bounds bounds) {
    Mat3 spread = {{v3_abs(axes.row[0]), v3_abs(axes.row[1]), v3_abs(axes.row[2])}};
    Vec3 center = m3_apply(axes, v3_lerp(bounds.min, bounds.max, 0.5));
    Vec3 half = m3_apply(spread, v3_scale(v3_sub(bounds.max, bounds.min), 0.5));
    return (Bounds){v3_sub(center, half), v3_add(center, half)};
}

// Around whatever casts a shadow within `radius` of the sun's ray through `focus`.
static Bounds casters_near(const FrayWorld *world, Mat3 axes, Vec3 focus, double radius) {
    Vec3 half = v3(radius, radius, 100 * radius);
    Bounds window = {v3_sub(focus, half), v3_add(focus, half)}, casters = BOUNDS_EMPTY;
    for (int i = 0; i < fray_world_body_count(world); i++) {
        Bounds own;
        if (!fray_visible_bounds(fray_world_body_at(world, i), &own)) continue;
        own = sun_bounds(axes, own);
        if (bounds_overlap(own, window))
            casters =
                bounds_union(casters, (Bounds){v3_max(own.min, window.min), v3_min(own.max, window.max)});
    }
    return casters;
}

// Sizes come in steps and places in whole texels, so that still shadows don't crawl as other things move.
static Float4 cover(Bounds casters, Vec3 eye, int size, double least_texel) {
    enum { MARGIN = 16 }; // texels: room for the filter, and for thin strands that are drawn wider
    Vec3 span = v3_sub(casters.max, casters.min), center = v3_lerp(casters.min, casters.max, 0.5);
    double texel = max_of(max_of(span.x, span.y) / (size - MARGIN), least_texel);
    texel = exp2(ceil(3 * log2(texel)) / 3);
    return float4(round(center.x / texel) * texel - eye.x, round(center.y / texel) * texel - eye.y,
                  1 / (texel * size), texel);
}

int fray_shadow_fit(FrayDrawing *drawing, int size) {
    FrayFrameBlock *block = &drawing->block;
    Mat3 axes = {{vector_of(block->sun_right), vector_of(block->sun_up), vector_of(block->sun)}};
    Vec3 eye = m3_apply(axes, drawing->eye);
    Vec3 focus = m3_apply(axes, v3_madd(drawing->eye, drawing->axes.forward, drawing->reach));
    double radius = 1.3 * drawing->reach * clamp_to(max_of(drawing->slope_x, drawing->slope_y), 0.05, 1.5);
    Bounds near = casters_near(drawing->world, axes, focus, radius);
    Bounds far = casters_near(drawing->world, axes, focus, 10 * max_of(radius, drawing->reach));
    // No point falls in a cascade that is placed so.
    block->cascades[0] = block->cascades[1] = float4(1e15, 1e15, 1, 0);
    block->sun.w = 1 / (float)size;
    if (far.min.x > far.max.x) return 0;

    // Depth runs from 0 at the caster nearest the sun to 1 beyond the last.
    double margin = 0.05 * radius, range = far.max.z - far.min.z + 2 * margin;
    block->sun_right.w = (float)(far.max.z + margin - eye.z);
    block->sun_up.w = (float)(1 / range);

    // Texels finer than the picture's pixels would only make shadows look hard.
    double least_texel = 2.2 * drawing->reach * drawing->slope_y / 720;
    Float4 coarse = cover(far, eye, size, least_texel);
    Float4 fine = near.min.x <= near.max.x ? cover(near, eye, size, least_texel) : coarse;
    bool both = coarse.w > 1.3F * fine.w;
    block->cascades[0] = both ? fine : coarse;
    if (both) block->cascades[1] = coarse;
    return both ? 2 : 1;
}

void fray_shadow_use(FrayShadowMap *map, int size) {
    glActiveTexture(GL_TEXTURE0 + FRAY_UNIT_SHADOW);
    if (map->size != size) {
        fray_shadow_free(map);
        map->size = size;
        map->texture = fray_gl_texture(GL_TEXTURE_2D_ARRAY);
        glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_DEPTH_COMPONENT32F, size, size, FRAY_CASCADES, 0,
                     GL_DEPTH_COMPONENT, GL_FLOAT, NULL);
        glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
        glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_COMPARE_FUNC, GL_LEQUAL);
        glGenFramebuffers(1, &map->framebuffer);
    }
    glBindTexture(GL_TEXTURE_2D_ARRAY, map->texture);
    glActiveTexture(GL_TEXTURE0 + FRAY_UNIT_DATA);
}

void fray_shadow_begin(const FrayShadowMap *map, int cascade) {
    glBindFramebuffer(GL_FRAMEBUFFER, map->framebuffer);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, map->texture, 0, cascade);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
    glViewport(0, 0, map->size, map->size);
    glClear(GL_DEPTH_BUFFER_BIT);
}

void fray_shadow_free(FrayShadowMap *map) {
    glDeleteFramebuffers(1, &map->framebuffer);
    glDeleteTextures(1, &map->texture);
    *map = (FrayShadowMap){0};
}
