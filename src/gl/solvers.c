#include "gl/solvers.h"

static const FrayDeviceSolver *solver_for(FrayBodyType type) {
    return type == FRAY_BODY_PARTICLES ? &fray_gl_particle_solver
           : type == FRAY_BODY_CLOTH   ? &fray_gl_cloth_solver
                                       : NULL;
}

// Looking for a driver that isn't there takes too long to do every frame.
static bool is_hardware(void) {
    static bool asked, answer;
    if (!asked) {
        const FrayGlDevice *device = fray_gl_device(NULL);
        answer = device && !device->software;
    }
    asked = true;
    return answer;
}

void fray_gl_install(void) {
    static const FrayDevice device = {solver_for, is_hardware};
    fray_device_install(&device);
}

bool fray_gl_judge(const FrayBody *body, FrayGlStatus status, bool *sane, FrayError *error) {
    *sane = status.lost < 0;
    return status.cut_short < 0 || !*sane ||
           fray_fail(
               error, FRAY_ERROR_SYSTEM,
               "%s cut a shader's loops short for particle %d of '%s', which is near too many triangles or "
               "colliders; use a coarser mesh, or the backend \"cpu\"",
               fray_gl_renderer_name(), status.cut_short + 1, body->def.name);
}
