#include "gl/context.h"

#include "base/array.h"
#include <dlfcn.h>
#include <string.h>

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

#define NO_GL "can't draw without OpenGL 3.3: "
#define PACKAGES " (on Debian, install libegl1, libegl-mesa0 and libgl1-mesa-dri)"

struct FrayGlContext {
    PFNEGLGETPROCADDRESSPROC find;
    EGLDisplay display;
    EGLContext context; // none while the caller's is current
    int users;
};

#define EGL_CALL(owner, name) ((__typeof__(&(name)))(owner)->find(#name))

// The loader's function pointers are global, so these are too.
static FrayGlContext shared;
static bool is_current;
static void (*before_leaving)(void);

bool fray_gl_adopt(GLADloadfunc load, FrayError *error) {
    if (gladLoadGL(load) < GLAD_MAKE_VERSION(3, 3))
        return fray_fail(error, FRAY_ERROR_SYSTEM, NO_GL "the driver is older");
    is_current = true;
    return true;
}

void fray_gl_abandon(void) {
    if (is_current && before_leaving) before_leaving();
    is_current = false;
    if (!shared.context) return;
    EGL_CALL(&shared, eglMakeCurrent)(shared.display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    EGL_CALL(&shared, eglDestroyContext)(shared.display, shared.context);
    shared.context = EGL_NO_CONTEXT;
}

void fray_gl_before_leaving(void (*callback)(void)) { before_leaving = callback; }

static bool start_on(FrayGlContext *gl, EGLDisplay display) {
    EGLint wanted[] = {EGL_CONTEXT_MAJOR_VERSION,
                       3,
                       EGL_CONTEXT_MINOR_VERSION,
                       3,
                       EGL_CONTEXT_OPENGL_PROFILE_MASK,
                       EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                       EGL_CONTEXT_OPENGL_ROBUST_ACCESS,
                       EGL_TRUE,
                       EGL_NONE};
    if (!display || !EGL_CALL(gl, eglInitialize)(display, NULL, NULL)) return false;
    if (!EGL_CALL(gl, eglBindAPI)(EGL_OPENGL_API)) return false;
    gl->display = display;
    gl->context = EGL_CALL(gl, eglCreateContext)(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, wanted);
    // Robust access confines a script's shader to its buffers, but not every driver has it.
    wanted[COUNT_OF(wanted) - 3] = EGL_NONE;
    if (!gl->context)
        gl->context = EGL_CALL(gl, eglCreateContext)(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, wanted);
    if (!gl->context) return false;
    if (EGL_CALL(gl, eglMakeCurrent)(display, EGL_NO_SURFACE, EGL_NO_SURFACE, gl->context)) return true;
    EGL_CALL(gl, eglDestroyContext)(display, gl->context);
    gl->context = EGL_NO_CONTEXT;
    return false;
}

static bool start(FrayGlContext *gl, FrayError *error) {
    // Never closed, nor is the display terminated: drivers keep threads and caches that can't be unloaded.
    void *library = dlopen("libEGL.so.1", RTLD_NOW | RTLD_LOCAL);
    if (!library) return fray_fail(error, FRAY_ERROR_SYSTEM, NO_GL "%s" PACKAGES, dlerror());
    gl->find = (PFNEGLGETPROCADDRESSPROC)dlsym(library, "eglGetProcAddress");
    PFNEGLGETPLATFORMDISPLAYEXTPROC display_of =
        gl->find ? (PFNEGLGETPLATFORMDISPLAYEXTPROC)gl->find("eglGetPlatformDisplayEXT") : NULL;
    if (!display_of) return fray_fail(error, FRAY_ERROR_SYSTEM, NO_GL "EGL has no driver" PACKAGES);
    if (start_on(gl, display_of(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL))) return true;

    // Drivers other than Mesa's offer their devices instead.
    PFNEGLQUERYDEVICESEXTPROC list_devices = (PFNEGLQUERYDEVICESEXTPROC)gl->find("eglQueryDevicesEXT");
    EGLDeviceEXT devices[8];
    EGLint count = 0;
    if (list_devices && list_devices(COUNT_OF(devices), devices, &count))
        for (int i = 0; i < count; i++)
            if (start_on(gl, display_of(EGL_PLATFORM_DEVICE_EXT, devices[i], NULL))) return true;
    return fray_fail(error, FRAY_ERROR_SYSTEM, NO_GL "no EGL driver gave a context" PACKAGES);
}

FrayGlContext *fray_gl_open(FrayError *error) {
    if (!is_current && !(start(&shared, error) && fray_gl_adopt(shared.find, error))) {
        fray_gl_abandon();
        return NULL;
    }
    shared.users++;
    return &shared;
}

void fray_gl_close(FrayGlContext *context) {
    if (context && --context->users == 0 && context->context) fray_gl_abandon();
}

const char *fray_gl_renderer_name(void) {
    const char *name = (const char *)glGetString(GL_RENDERER);
    return name ? name : "unknown";
}

bool fray_gl_is_software(void) {
    static const char *const names[] = {"llvmpipe", "softpipe", "swrast", "SwiftShader", "Software"};
    for (int i = 0; i < COUNT_OF(names); i++)
        if (strstr(fray_gl_renderer_name(), names[i])) return true;
    return false;
}

int fray_gl_limit(GLenum name) {
    GLint values[2] = {0};
    glGetIntegerv(name, values);
    return values[0];
}

bool fray_gl_check(const char *doing, FrayError *error) {
    GLenum code = glGetError();
    if (code == GL_NO_ERROR) return true;
    // Each kind of error has a flag of its own; a lost context may report for ever.
    for (int i = 0; i < 8; i++) (void)glGetError();
    if (code == GL_OUT_OF_MEMORY)
        return fray_fail(error, FRAY_ERROR_SYSTEM, "OpenGL ran out of memory while %s", doing);
    return fray_fail(error, FRAY_ERROR_SYSTEM, "OpenGL failed while %s (error 0x%04x)", doing, code);
}
