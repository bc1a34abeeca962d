#include "render/painter.h"

#include "gl/program.h"
#include "solvers/rigid/rigid.h"
#include <stdio.h>
#include <string.h>

static GLuint build(const FrayShader *shader, FrayError *error) {
    char vertex[96], fragment[96], defines[128];
    snprintf(vertex, sizeof vertex, "shaders/render/%s.vert", shader->name);
    snprintf(fragment, sizeof fragment, "shaders/render/%s.frag", shader->casting ? "depth" : shader->name);
    snprintf(defines, sizeof defines,
             "#define FORM %d\n#define PATTERN %d\n#define CASTING %d\n#define SHADOW_TAPS %d",
             shader->variant.form, shader->variant.pattern, shader->casting, shader->shadow_taps);
    GLuint program = fray_gl_program((const char *[]){vertex, fragment}, 2, defines, error);
    if (!program) return 0;
    glUseProgram(program);
    glUniform1i(glGetUniformLocation(program, "shadow_map"), FRAY_UNIT_SHADOW);
    glUniform1i(glGetUniformLocation(program, "data"), FRAY_UNIT_DATA);
    return program;
}

GLuint fray_use_shader(FrayDrawing *drawing, const char *name, FrayVariant variant) {
    FrayShader wanted = {.name = name, .variant = variant, .shadow_taps = drawing->shadow_taps};
    if (drawing->pass == FRAY_PASS_SHADOW) wanted = (FrayShader){.name = name, .casting = true};
    for (int i = 0; i < drawing->shaders.count; i++) {
        const FrayShader *known = &drawing->shaders.items[i];
        if (known->variant.form != wanted.variant.form || known->variant.pattern != wanted.variant.pattern ||
            known->shadow_taps != wanted.shadow_taps || strcmp(known->name, name) != 0)
            continue;
        glUseProgram(known->program);
        return known->program;
    }
    wanted.program = build(&wanted, drawing->error);
    if (!wanted.program || array_push(drawing->shaders, wanted)) return wanted.program;
    glDeleteProgram(wanted.program);
    return fray_out_of_memory(drawing->error);
}

static double linear(double value) {
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

Vec3 fray_linear_color(Vec3 color) { return v3(linear(color.x), linear(color.y), linear(color.z)); }

const FrayShape *fray_visible_shape(FrayBody *body) {
    FrayBodyType type = fray_body_type(body);
    bool solid = type == FRAY_BODY_COLLIDER || type == FRAY_BODY_RIGID;
    return solid && fray_body_look(body)->visible ? fray_rigid_shape(body) : NULL;
}

bool fray_facing_plane(const FrayDrawing *drawing, FrayBody *body, Vec3 *normal, double *height) {
    const FrayShape *shape = fray_visible_shape(body);
    if (!shape || shape->kind != FRAY_SHAPE_PLANE) return false;
    Pose pose = fray_rigid_pose(body);
    *normal = quat_rotate(pose.rotation, shape->normal);
    *height = v3_dot(v3_sub(drawing->eye, pose.position), *normal);
    return *height > 0;
}
