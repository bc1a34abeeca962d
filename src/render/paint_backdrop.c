// Draws what has no end: planes and the sky. Each is one triangle over the whole screen.
#include "render/painter.h"
#include "solvers/rigid/rigid.h"

// As in backdrop.frag.
typedef enum Form { FORM_SKY, FORM_MATT, FORM_GLOSSY } Form;

typedef struct Backdrop {
    GLuint layout; // empty, but GL draws nothing without one
} Backdrop;

static bool prepare(void *state, FrayDrawing *drawing) {
    (void)drawing;
    fray_gl_bind_layout(&((Backdrop *)state)->layout);
    return true;
}

static bool draw_plane(FrayDrawing *drawing, FrayBody *body) {
    Vec3 normal;
    double height;
    if (!fray_facing_plane(drawing, body, &normal, &height)) return true;
    const FrayLook *look = fray_body_look(body);
    FrayPattern pattern = look->pattern == FRAY_PATTERN_AUTO ? FRAY_PATTERN_GRID : look->pattern;
    bool glossy = pattern == FRAY_PATTERN_WATER || look->roughness < 0.45 || look->metallic > 0;
    GLuint program =
        fray_use_shader(drawing, "backdrop", (FrayVariant){glossy ? FORM_GLOSSY : FORM_MATT, pattern});
    if (!program) return false;

    Pose pose = fray_rigid_pose(body);
    Quat tilt = quat_between(v3(0, 1, 0), fray_rigid_shape(body)->normal);
    Vec3 along = quat_rotate(quat_mul(pose.rotation, tilt), v3(1, 0, 0)), across = v3_cross(normal, along);
    Vec3 eye = v3_sub(drawing->eye, pose.position);
    const Float4 rows[] = {float4_from(normal, height), float4_from(along, v3_dot(eye, along)),
                           float4_from(across, v3_dot(eye, across)),
                           float4_from(fray_linear_color(look->color), 1),
                           float4(look->roughness, look->metallic, look->glow, 0)};
    glUniform4fv(glGetUniformLocation(program, "plane"), COUNT_OF(rows), (const GLfloat *)rows);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return true;
}

static bool draw(void *state, FrayDrawing *drawing) {
    if (drawing->pass != FRAY_PASS_BACKDROP) return true;
    fray_gl_bind_layout(&((Backdrop *)state)->layout);
    for (int i = 0; i < fray_world_body_count(drawing->world); i++)
        if (!draw_plane(drawing, fray_world_body_at(drawing->world, i))) return false;
    if (!fray_use_shader(drawing, "backdrop", (FrayVariant){.form = FORM_SKY})) return false;
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return true;
}

static void release(void *state) { glDeleteVertexArrays(1, &((Backdrop *)state)->layout); }

const FrayPainter fray_backdrop_painter = {sizeof(Backdrop), prepare, draw, release};
