#include "app/window_screen.h"

#include "app/window.h"
#include "gl/context.h"

static bool glfw_failure(FrayError *error, const char *what) {
    const char *description = NULL;
    glfwGetError(&description);
    return fray_fail(error, FRAY_ERROR_SYSTEM, "%s%s", what,
                     description ? description : "GLFW gave no reason");
}

static void set_hints(bool visible) {
    // A thread can't hold a headless context and a window's at once.
    fray_gl_abandon();
    glfwDefaultWindowHints();
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_CONTEXT_ROBUSTNESS, GLFW_NO_RESET_NOTIFICATION); // confines scripts' shaders
    glfwWindowHint(GLFW_DEPTH_BITS, 0);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    glfwWindowHint(GLFW_ALPHA_BITS, 0);
    glfwWindowHint(GLFW_SCALE_TO_MONITOR, GLFW_TRUE);
    glfwWindowHint(GLFW_VISIBLE, visible);
    glfwWindowHintString(GLFW_X11_CLASS_NAME, "Fray");
    glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "fray");
}

bool fray_window_available(FrayError *reason) {
    if (!glfwInit()) return glfw_failure(reason, "");
    // A display without GL is as good as none.
    set_hints(false);
    bool opened = glfwCreateWindow(64, 64, "", NULL, NULL) || glfw_failure(reason, "");
    glfwTerminate();
    return opened;
}

bool fray_screen_open(FrayScreen *screen, int width, int height, FrayError *error) {
    *screen = (FrayScreen){.width = (double)FRAY_HUD_HEIGHT * width / height, .share = 1};
    if (!glfwInit()) return glfw_failure(error, "can't open a window: ");
    set_hints(true);
    screen->handle = glfwCreateWindow(width, height, "Fray", NULL, NULL);
    if (!screen->handle) return glfw_failure(error, "can't open a window: ");
    glfwMakeContextCurrent(screen->handle);
    screen->adopted = fray_gl_adopt(glfwGetProcAddress, error);
    if (!screen->adopted) return false;
    glfwSwapInterval(1);
    fray_screen_begin(screen);
    FrayWorldDef def = fray_world_def();
    screen->nothing = fray_world_create(&def, error);
    screen->renderer = screen->nothing ? fray_renderer_create(error) : NULL;
    return screen->renderer != NULL;
}

void fray_screen_close(FrayScreen *screen) {
    fray_renderer_destroy(screen->renderer);
    fray_world_destroy(screen->nothing);
    fray_hud_free(&screen->hud);
    fray_hud_free(&screen->panels);
    if (screen->adopted) fray_gl_abandon();
    glfwTerminate();
}

bool fray_screen_begin(FrayScreen *screen) {
    int *pixels = screen->pixels;
    glfwGetFramebufferSize(screen->handle, &pixels[0], &pixels[1]);
    fray_hud_clear(&screen->hud);
    fray_hud_clear(&screen->panels);
    if (pixels[0] < 1 || pixels[1] < 1 || glfwGetWindowAttrib(screen->handle, GLFW_ICONIFIED)) return false;
    screen->width = (double)FRAY_HUD_HEIGHT * pixels[0] / pixels[1];
    return true;
}

bool fray_screen_show(FrayScreen *screen, const FrayWorld *world, const FrayView *view, FrayError *error) {
    FrayView plain = fray_view_def();
    double scale = (double)screen->pixels[1] / FRAY_HUD_HEIGHT;
    int corner[2] = {(int)lround(screen->left * scale), (int)lround(screen->top * scale)};
    if (!fray_renderer_draw(screen->renderer, world ? world : screen->nothing, view ? view : &plain,
                            &screen->hud, (int)ceil(screen->share * screen->pixels[0]),
                            (int)ceil(screen->share * screen->pixels[1]), error) ||
        !fray_renderer_present(screen->renderer, screen->pixels, corner, &screen->panels, error))
        return false;
    glfwSwapBuffers(screen->handle);
    return true;
}

double fray_screen_scale(const FrayScreen *screen) {
    int width = 0, height = 0;
    glfwGetWindowSize(screen->handle, &width, &height);
    return (double)FRAY_HUD_HEIGHT / max_int(height, 1);
}
