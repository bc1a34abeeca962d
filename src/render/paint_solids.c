// Draws boxes, spheres, capsules and cylinders as instances of a few meshes.
#include "base/random.h"
#include "render/painter.h"
#include "solvers/rigid/rigid.h"

// As in solid.glsl. Glass or fringe is added to a shape.
typedef enum Form {
    FORM_BOX,
    FORM_SPHERE,
    FORM_CAPSULE,
    FORM_CYLINDER,
    FORM_GLASS = 4,
    FORM_FRINGE = 8
} Form;

// Each round mesh comes with these numbers of sides. The least that stays within 0.4 pixels is used.
static const int side_counts[] = {10, 20, 40, 96};
enum { LEVELS = COUNT_OF(side_counts) };
enum { MESH_BOX, MESH_BALL, MESH_CAN = MESH_BALL + LEVELS, MESH_COUNT = MESH_CAN + LEVELS };

typedef struct Instance {
    Float4 place; // w: a capsule's half length between its centres
    Float4 rotation;
    Float4 half; // w: a number from 0 to 1 that varies the pattern
    Float4 color;
    Float4 finish; // roughness, metallic, glow, and -1 for a container or else 1
} Instance;

// The solids of one batch are drawn in one call.
typedef struct Batch {
    int mesh, form, pattern, container;
} Batch;

typedef struct Solid {
    Batch batch;
    double distance;
    int order;
    Instance instance;
} Solid;

typedef struct Solids {
    ARRAY(Solid) solids;
    ARRAY(Instance) instances;
    ARRAY(Float4) vertices; // a point of the unit shape, and which way a capsule's length moves it
    ARRAY(GLushort) indices;
    int mesh_start[MESH_COUNT + 1];
    GLuint layout, vertex_buffer, index_buffer, instance_buffer;
} Solids;

static bool add_quad(Solids *solids, int a, int b, int c, int d) {
    const int corners[] = {a, b, c, a, c, d};
    for (int i = 0; i < COUNT_OF(corners); i++)
        if (!array_push(solids->indices, (GLushort)corners[i])) return false;
    return true;
}

static bool add_box(Solids *solids) {
    static const int faces[][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                   {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
    for (int i = 0; i < 8; i++)
        if (!array_push(solids->vertices, float4(i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1, 0)))
            return false;
    for (int i = 0; i < COUNT_OF(faces); i++)
        if (!add_quad(solids, faces[i][0], faces[i][1], faces[i][2], faces[i][3])) return false;
    return true;
}

// A circle about y, joined to the one before it unless it is the first.
static bool add_circle(Solids *solids, int sides, double radius, double y, double end, bool first) {
    int start = solids->vertices.count;
    for (int i = 0; i < sides; i++) {
        double angle = 2 * M_PI * i / sides;
        int here = start + i, next = start + (i + 1) % sides;
        if (!array_push(solids->vertices, float4(radius * sin(angle), y, radius * cos(angle), end)))
            return false;
        if (!first && !add_quad(solids, here - sides, next - sides, next, here)) return false;
    }
    return true;
}

// The equator comes twice, so that the halves can move apart into a capsule.
static bool add_ball(Solids *solids, int sides) {
    int steps = (sides + 2) / 4;
    for (int i = 0; i <= 2 * steps + 1; i++) {
        bool upper = i > steps;
        double latitude = M_PI / 2 * (i - steps - upper) / steps;
        if (!add_circle(solids, sides, cos(latitude), sin(latitude), upper ? 1 : -1, i == 0)) return false;
    }
    return true;
}

static bool add_can(Solids *solids, int sides) {
    return add_circle(solids, sides, 0, -1, 0, true) && add_circle(solids, sides, 1, -1, 0, false) &&
           add_circle(solids, sides, 1, 1, 0, false) && add_circle(solids, sides, 0, 1, 0, false);
}

static bool make_meshes(Solids *solids) {
    solids->vertices.count = solids->indices.count = 0;
    for (int mesh = 0; mesh < MESH_COUNT; mesh++) {
        bool made = mesh == MESH_BOX  ? add_box(solids)
                    : mesh < MESH_CAN ? add_ball(solids, side_counts[mesh - MESH_BALL])
                                      : add_can(solids, side_counts[mesh - MESH_CAN]);
        if (!made) return false;
        solids->mesh_start[mesh + 1] = solids->indices.count;
    }
    fray_gl_bind_layout(&solids->layout);
    fray_gl_upload(&solids->index_buffer, GL_ELEMENT_ARRAY_BUFFER, solids->indices.items,
                   (size_t)solids->indices.count * sizeof(GLushort));
    fray_gl_upload(&solids->vertex_buffer, GL_ARRAY_BUFFER, solids->vertices.items,
                   (size_t)solids->vertices.count * sizeof(Float4));
    fray_gl_attributes(0, sizeof(Float4), 0, false);
    return true;
}

static Solid describe(const FrayDrawing *drawing, FrayBody *body, const FrayShape *shape) {
    const FrayLook *look = fray_body_look(body);
    Pose pose = fray_rigid_pose(body);
    Vec3 place = v3_sub(pose.position, drawing->eye), half = v3(shape->radius, shape->radius, shape->radius);
    double pixels = shape->radius / pixel_size_at(drawing, place), stretch = 0;
    int level = 0;
    while (level < LEVELS - 1 && pixels * square(M_PI / side_counts[level]) / 2 > 0.4) level++;
    Batch batch = {MESH_BALL + level, FORM_SPHERE, (int)look->pattern, fray_rigid_is_container(body)};
    if (shape->kind == FRAY_SHAPE_BOX) {
        batch.mesh = MESH_BOX;
        batch.form = FORM_BOX;
        half = v3_scale(shape->size, 0.5);
    } else if (shape->kind == FRAY_SHAPE_CYLINDER) {
        batch.mesh = MESH_CAN + level;
        batch.form = FORM_CYLINDER;
        half.y = shape->length / 2;
    } else if (shape->kind == FRAY_SHAPE_CAPSULE) {
        batch.form = FORM_CAPSULE;
        stretch = shape->length / 2;
    }
    if (look->pattern == FRAY_PATTERN_AUTO) batch.pattern = FRAY_PATTERN_PLAIN;
    double seed = (double)(fray_mix(fray_body_id(body).index + 1) % 1024) / 1024;
    return (Solid){
        .batch = batch,
        .distance = v3_length(place),
        .instance = {float4_from(place, stretch), float4_from(quat_vector(pose.rotation), pose.rotation.w),
                     float4_from(half, seed), float4_from(fray_linear_color(look->color), 1),
                     float4(look->roughness, look->metallic, look->glow, batch.container ? -1 : 1)},
    };
}

static int batch_key(Batch batch) {
    return ((batch.container * 64 + batch.pattern) * 8 + batch.form) * MESH_COUNT + batch.mesh;
}

// Near ones first within a batch, so that what they hide is never shaded.
static int compare_solids(const void *first, const void *second) {
    const Solid *a = first, *b = second;
    if (batch_key(a->batch) != batch_key(b->batch)) return batch_key(a->batch) - batch_key(b->batch);
    return a->distance < b->distance ? -1 : a->distance > b->distance ? 1 : a->order - b->order;
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Solids *solids = state;
    int body_count = fray_world_body_count(drawing->world), count = 0;
    if ((!solids->layout && !make_meshes(solids)) || !array_reserve(solids->solids, body_count) ||
        !array_reserve(solids->instances, body_count))
        return fray_out_of_memory(drawing->error);
    for (int i = 0; i < body_count; i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        const FrayShape *shape = fray_visible_shape(body);
        if (!shape || shape->kind == FRAY_SHAPE_PLANE || shape->mesh) continue;
        solids->solids.items[count] = describe(drawing, body, shape);
        solids->solids.items[count++].order = i;
    }
    solids->solids.count = count;
    if (count == 0) return true;
    qsort(solids->solids.items, (size_t)count, sizeof(Solid), compare_solids);
    for (int i = 0; i < count; i++) solids->instances.items[i] = solids->solids.items[i].instance;
    fray_gl_upload(&solids->instance_buffer, GL_ARRAY_BUFFER, solids->instances.items,
                   (size_t)count * sizeof(Instance));
    return true;
}

// A container shows its far walls from within and its near ones as glass, and lets the sun in.
static bool draw_batch(Solids *solids, FrayDrawing *drawing, int first, int count) {
    Batch batch = solids->solids.items[first].batch;
    FrayPass pass = drawing->pass;
    FrayVariant variant = {batch.form, (FrayPattern)batch.pattern};
    if (pass == FRAY_PASS_GLASS && batch.container)
        variant = (FrayVariant){batch.form + FORM_GLASS, FRAY_PATTERN_PLAIN};
    else if (pass == FRAY_PASS_DECAL && !drawing->multisampled && !batch.container)
        variant = (FrayVariant){batch.form + FORM_FRINGE, FRAY_PATTERN_PLAIN};
    else if (pass != FRAY_PASS_OPAQUE && (pass != FRAY_PASS_SHADOW || batch.container))
        return true;
    if (!fray_use_shader(drawing, "solid", variant)) return false;
    fray_gl_bind_layout(&solids->layout);
    glBindBuffer(GL_ARRAY_BUFFER, solids->instance_buffer);
    fray_gl_attributes(1, sizeof(Instance), first, true);
    glCullFace(batch.container && pass == FRAY_PASS_OPAQUE ? GL_FRONT : GL_BACK);
    int start = solids->mesh_start[batch.mesh];
    // NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes the offset as a pointer.
    const void *offset = (const void *)((size_t)start * sizeof(GLushort));
    glDrawElementsInstanced(GL_TRIANGLES, solids->mesh_start[batch.mesh + 1] - start, GL_UNSIGNED_SHORT,
                            offset, count);
    glCullFace(GL_BACK);
    return true;
}

static bool draw(void *state, FrayDrawing *drawing) {
    Solids *solids = state;
    const Solid *items = solids->solids.items;
    for (int first = 0, end = 0; first < solids->solids.count; first = end) {
        while (end < solids->solids.count && batch_key(items[end].batch) == batch_key(items[first].batch))
            end++;
        if (!draw_batch(solids, drawing, first, end - first)) return false;
    }
    return true;
}

static void release(void *state) {
    Solids *solids = state;
    glDeleteVertexArrays(1, &solids->layout);
    glDeleteBuffers(3, (GLuint[]){solids->vertex_buffer, solids->index_buffer, solids->instance_buffer});
    array_free(solids->solids);
    array_free(solids->instances);
    array_free(solids->vertices);
    array_free(solids->indices);
}

const FrayPainter fray_solid_painter = {sizeof(Solids), prepare, draw, release};
