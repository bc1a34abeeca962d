// Draws bodies whose shapes are meshes. Each mesh stays on the device for as long as a body shows it.
#include "render/facets.h"
#include "render/painter.h"
#include "solvers/rigid/rigid.h"

enum { FORM_BARE, FORM_TEXTURED, FORM_GLASS };

typedef struct Model {
    FrayMesh *mesh, *shape; // it holds both, so that no other can take their addresses
    uint64_t revision;
    bool used;
    IntArray ends;
    ARRAY(GLuint) textures;
    GLuint layout, vertex_buffer, index_buffer;
} Model;

typedef struct Showing {
    FrayBody *body;
    const FrayMesh *shape;
} Showing;

typedef struct Meshes {
    ARRAY(Model) models;
    ARRAY(Showing) showings;
} Meshes;

static Model *find_model(const Meshes *meshes, const FrayMesh *shape) {
    for (int i = 0; i < meshes->models.count; i++)
        if (meshes->models.items[i].shape == shape) return &meshes->models.items[i];
    return NULL;
}

static void free_model(Model *model) {
    glDeleteVertexArrays(1, &model->layout);
    glDeleteBuffers(2, (GLuint[]){model->vertex_buffer, model->index_buffer});
    glDeleteTextures(model->textures.count, model->textures.items);
    array_free(model->textures);
    array_free(model->ends);
    fray_mesh_release(model->mesh);
    fray_mesh_release(model->shape);
}

static bool send_textures(Model *model) {
    const FrayMeshSkin *skin = model->mesh->skin;
    if (!skin || !array_reserve(model->textures, skin->images.count)) return !skin;
    glActiveTexture(GL_TEXTURE0 + FRAY_UNIT_DATA);
    while (model->textures.count < skin->images.count) {
        const FrayImage *image = &skin->images.items[model->textures.count];
        model->textures.items[model->textures.count++] = fray_gl_texture(GL_TEXTURE_2D);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8_ALPHA8, image->width, image->height, 0, GL_RGBA,
                     GL_UNSIGNED_BYTE, image->pixels);
        glGenerateMipmap(GL_TEXTURE_2D);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_REPEAT);
    }
    return true;
}

static bool send_model(Model *model) {
    FrayFacets facets = {0};
    bool built = fray_facets_build(&facets, model->mesh, model->shape);
    if (built) {
        fray_gl_bind_layout(&model->layout);
        fray_gl_upload(&model->index_buffer, GL_ELEMENT_ARRAY_BUFFER, facets.indices.items,
                       (size_t)facets.indices.count * sizeof(int));
        fray_gl_upload(&model->vertex_buffer, GL_ARRAY_BUFFER, facets.vertices.items,
                       (size_t)facets.vertices.count * sizeof(FrayFacetVertex));
        fray_gl_attributes(0, sizeof(FrayFacetVertex), 0, false);
        IntArray old = model->ends;
        model->ends = facets.ends;
        facets.ends = old;
        model->revision = model->shape->revision;
    }
    fray_facets_free(&facets);
    return built && send_textures(model);
}

static bool show(Meshes *meshes, FrayBody *body, FrayMesh *mesh) {
    FrayMesh *shape = (FrayMesh *)fray_rigid_mesh(body);
    Model *model = find_model(meshes, shape);
    if (!model) {
        if (!array_push(meshes->models, (Model){.revision = UINT64_MAX})) return false;
        model = &meshes->models.items[meshes->models.count - 1];
        model->mesh = fray_mesh_retain(mesh);
        model->shape = fray_mesh_retain(shape);
    }
    model->used = true;
    return (model->revision == shape->revision || send_model(model)) &&
           array_push(meshes->showings, (Showing){body, shape});
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Meshes *meshes = state;
    meshes->showings.count = 0;
    for (int i = 0; i < fray_world_body_count(drawing->world); i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        const FrayShape *shape = fray_visible_shape(body);
        if (shape && shape->mesh && !show(meshes, body, shape->mesh))
            return fray_out_of_memory(drawing->error);
    }
    int kept = 0;
    for (int i = 0; i < meshes->models.count; i++) {
        Model model = meshes->models.items[i];
        meshes->models.items[kept] = model;
        meshes->models.items[kept].used = false;
        if (model.used)
            kept++;
        else
            free_model(&model);
    }
    meshes->models.count = kept;
    return true;
}

// A colour that the script gives covers the file's, and then the file's finish doesn't show either.
static bool draw_run(FrayDrawing *drawing, const Model *model, FrayBody *body, int run) {
    static const FrayMeshMaterial none = {.roughness = -1, .metallic = -1, .image = -1};
    int first = run ? model->ends.items[run - 1] : 0, count = model->ends.items[run] - first;
    if (count == 0) return true;
    const FrayLook *look = fray_body_look(body);
    const FrayMeshSkin *skin = look->painted ? NULL : model->mesh->skin;
    const FrayMeshMaterial *material = skin && run ? &skin->materials.items[run - 1] : &none;
    bool textured = material->image >= 0 && skin && skin->corner_uvs.count,
         tinted = skin && skin->colors.count;
    // Exporters give a textured material any colour, black included, and mean the texture as it is.
    Vec3 color = textured || tinted ? v3(1, 1, 1) : material->colored ? material->color : look->color;
    FrayVariant variant = {textured ? FORM_TEXTURED : FORM_BARE,
                           look->pattern == FRAY_PATTERN_AUTO ? FRAY_PATTERN_PLAIN : look->pattern};
    if (drawing->pass == FRAY_PASS_GLASS) variant = (FrayVariant){FORM_GLASS, FRAY_PATTERN_PLAIN};
    GLuint program = fray_use_shader(drawing, "mesh", variant);
    if (!program) return false;
    if (textured) glBindTexture(GL_TEXTURE_2D, model->textures.items[material->image]);
    Pose pose = fray_rigid_pose(body);
    Float4 rows[] = {
        float4_from(v3_sub(pose.position, drawing->eye), 0),
        float4_from(quat_vector(pose.rotation), pose.rotation.w),
        float4_from(fray_linear_color(color), tinted),
        float4(material->roughness < 0 ? look->roughness : material->roughness,
               material->metallic < 0 ? look->metallic : material->metallic, look->glow,
               0.15 * sqrt(model->mesh->area)),
        float4(material->repeat[0], material->repeat[1], material->shift[0], material->shift[1])};
    glUniform4fv(glGetUniformLocation(program, "body"), COUNT_OF(rows), (const float *)rows);
    fray_gl_draw_indices(first, count);
    return true;
}

// A container shows its far walls from within and its near ones as glass, and lets the sun in.
static bool draw(void *state, FrayDrawing *drawing) {
    const Meshes *meshes = state;
    bool drawn = true;
    for (int i = 0; i < meshes->showings.count && drawn; i++) {
        Showing showing = meshes->showings.items[i];
        bool container = fray_rigid_is_container(showing.body) && showing.shape->solid;
        if (drawing->pass != FRAY_PASS_OPAQUE &&
            drawing->pass != (container ? FRAY_PASS_GLASS : FRAY_PASS_SHADOW))
            continue;
        const Model *model = find_model(meshes, showing.shape);
        (container || (showing.shape->closed && showing.shape->solid) ? glEnable : glDisable)(GL_CULL_FACE);
        glCullFace(container && drawing->pass == FRAY_PASS_OPAQUE ? GL_FRONT : GL_BACK);
        glBindVertexArray(model->layout);
        for (int run = 0; run < model->ends.count && drawn; run++)
            drawn = draw_run(drawing, model, showing.body, run);
    }
    glEnable(GL_CULL_FACE);
    glCullFace(GL_BACK);
    return drawn;
}

static void release(void *state) {
    Meshes *meshes = state;
    for (int i = 0; i < meshes->models.count; i++) free_model(&meshes->models.items[i]);
    array_free(meshes->models);
    array_free(meshes->showings);
}

const FrayPainter fray_mesh_painter = {sizeof(Meshes), prepare, draw, release};
