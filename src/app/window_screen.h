// A GLFW window with a GL context and a renderer: what a scene's window and the gallery both stand on.
#pragma once

#include "render/renderer.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

typedef struct FrayScreen {
    GLFWwindow *handle;
    FrayRenderer *renderer;
    FrayHud hud;        // belongs to the picture, and shrinks with it
    FrayHud panels;     // over the whole window
    FrayWorld *nothing; // an empty world
    bool adopted;       // its context is in use
    int pixels[2];
    double width; // in HUD units
    // The picture keeps the window's shape, but may be smaller to leave room for panels.
    double left, top, share;
} FrayScreen;

// Close it whether or not this succeeds.
bool fray_screen_open(FrayScreen *screen, int width, int height, FrayError *error);
void fray_screen_close(FrayScreen *screen);
// Reads the size and empties the HUDs. False if nothing would be seen.
bool fray_screen_begin(FrayScreen *screen);
// With the HUDs over it. Both `world` and `view` may be NULL.
bool fray_screen_show(FrayScreen *screen, const FrayWorld *world, const FrayView *view, FrayError *error);
// From window coordinates, which aren't pixels on every display, to HUD units.
double fray_screen_scale(const FrayScreen *screen);
