// Draws the surfaces of soft solids, from both sides, because one may be crushed inside out.
#include "render/painter.h"
#include "solvers/solid/state.h"

typedef struct Vertex {
    Float4 place, normal;
} Vertex;

typedef struct Batch {
    int first, count; // its indices
    FrayLook look;
} Batch;

typedef struct Skins {
    ARRAY(Vertex) vertices;
    ARRAY(Vec3) places, normals; // of one skin
    ARRAY(GLuint) indices;
    ARRAY(Batch) batches;
    GLuint layout, vertex_buffer, index_buffer;
} Skins;

static bool add_skin(Skins *skins, const FrayDrawing *drawing, const Solid *solid) {
    const IntArray *corners = &solid->skin.triangles;
    int first = skins->vertices.count, count = solid->skin.vertices.count;
    Batch batch = {skins->indices.count, corners->count, solid->body.def.look};
    if (!array_resize(skins->vertices, first + count) || !array_resize(skins->places, count) ||
        !array_resize(skins->normals, count) || !array_resize(skins->indices, batch.first + batch.count))
        return false;
    Vec3 *places = skins->places.items, *normals = skins->normals.items;
    for (int i = 0; i < count; i++) {
        places[i] = solid_skin_point(solid, solid->nodes.position, i);
        normals[i] = v3(0, 0, 0);
    }
    for (int i = 0; i < corners->count; i += 3) {
        const int *at = corners->items + i;
        Vec3 normal = v3_cross(v3_sub(places[at[1]], places[at[0]]), v3_sub(places[at[2]], places[at[0]]));
        for (int k = 0; k < 3; k++) {
            normals[at[k]] = v3_add(normals[at[k]], normal);
            skins->indices.items[batch.first + i + k] = (GLuint)(first + at[k]);
        }
    }
    Vec3 origin = v3_sub(solid->origin, drawing->eye);
    for (int i = 0; i < count; i++)
        skins->vertices.items[first + i] = (Vertex){float4_from(v3_add(origin, places[i]), 0),
                                                    float4_from(v3_unit_or(normals[i], v3(0, 1, 0)), 0)};
    return array_push(skins->batches, batch);
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Skins *skins = state;
    skins->vertices.count = skins->indices.count = skins->batches.count = 0;
    for (int i = 0; i < fray_world_body_count(drawing->world); i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        if (fray_body_type(body) != FRAY_BODY_SOLID || !fray_body_look(body)->visible) continue;
        if (!add_skin(skins, drawing, (const Solid *)body)) return fray_out_of_memory(drawing->error);
    }
    if (skins->batches.count == 0) return true;
    fray_gl_bind_layout(&skins->layout);
    fray_gl_upload(&skins->index_buffer, GL_ELEMENT_ARRAY_BUFFER, skins->indices.items,
                   (size_t)skins->indices.count * sizeof(GLuint));
    fray_gl_upload(&skins->vertex_buffer, GL_ARRAY_BUFFER, skins->vertices.items,
                   (size_t)skins->vertices.count * sizeof(Vertex));
    fray_gl_attributes(0, sizeof(Vertex), 0, false);
    return true;
}

static bool draw(void *state, FrayDrawing *drawing) {
    const Skins *skins = state;
    if (skins->batches.count == 0 || (drawing->pass != FRAY_PASS_SHADOW && drawing->pass != FRAY_PASS_OPAQUE))
        return true;
    GLuint program = fray_use_shader(drawing, "skin", (FrayVariant){0, FRAY_PATTERN_PLAIN});
    if (!program) return false;
    glBindVertexArray(skins->layout);
    glDisable(GL_CULL_FACE);
    for (int i = 0; i < skins->batches.count; i++) {
        const Batch *batch = &skins->batches.items[i];
        Vec3 color = fray_linear_color(batch->look.color);
        glUniform3f(glGetUniformLocation(program, "color"), (float)color.x, (float)color.y, (float)color.z);
        glUniform3f(glGetUniformLocation(program, "finish"), (float)batch->look.roughness,
                    (float)batch->look.metallic, (float)batch->look.glow);
        // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes the offset as a pointer.
        const void *offset = (const void *)((size_t)batch->first * sizeof(GLuint));
        glDrawElements(GL_TRIANGLES, batch->count, GL_UNSIGNED_INT, offset);
    }
    glEnable(GL_CULL_FACE);
    return true;
}

static void release(void *state) {
    Skins *skins = state;
    glDeleteVertexArrays(1, &skins->layout);
    glDeleteBuffers(2, (GLuint[]){skins->vertex_buffer, skins->index_buffer});
    array_free(skins->vertices);
    array_free(skins->places);
    array_free(skins->normals);
    array_free(skins->indices);
    array_free(skins->batches);
}

const FrayPainter fray_skin_painter = {sizeof(Skins), prepare, draw, release};
