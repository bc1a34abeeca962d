// What the renderer shares with its painters. Each painter draws one kind of thing, so a new kind of body
// is a new painter, its shaders, and a row in renderer.c.
//
// Positions go to the device relative to the eye, so that floats hold them well anywhere in the world.
#pragma once

#include "base/array.h"
#include "gl/buffer.h"
#include "render/heatmap.h"
#include "render/view.h"
#include "world/body.h"

// In the order of drawing.
typedef enum FrayPass {
    FRAY_PASS_SHADOW, // depth as the sun sees it, once for each cascade
    FRAY_PASS_OPAQUE,
    FRAY_PASS_BACKDROP, // fills what the bodies left, so that hidden pixels are never shaded
    FRAY_PASS_DECAL,    // blended onto surfaces; writes no depth
    FRAY_PASS_BLENDED,  // has soft edges and writes depth, so draw it from back to front
    FRAY_PASS_GLASS,    // blended; writes no depth
    FRAY_PASS_COUNT
} FrayPass;

enum { FRAY_CASCADES = 2 };
enum { FRAY_UNIT_SHADOW, FRAY_UNIT_DATA }; // texture units: `shadow_map` and `data` in the shaders

// The block of shaders/render/frame.glsl, where the fields are described.
typedef struct FrayFrameBlock {
    Float4 right, up, forward, lens;
    Float4 sun_right, sun_up, sun, cascades[FRAY_CASCADES], casting;
    Float4 sunlight, zenith, horizon, skylight, bounce, floor_plane;
} FrayFrameBlock;

// Shaders are specialised, because a software renderer pays for both sides of every branch.
typedef struct FrayVariant {
    int form; // FORM in the shaders; its meaning is the painter's
    FrayPattern pattern;
} FrayVariant;

typedef struct FrayShader {
    const char *name;
    FrayVariant variant;
    bool casting;
    int shadow_taps;
    GLuint program;
} FrayShader;

typedef struct FrayDrawing {
    const FrayWorld *world;
    const FrayView *view;
    const FrayHeatmap *heatmap; // may be NULL
    Vec3 eye;
    FrayCameraAxes axes;
    double slope_x, slope_y; // tangents of half the heatmap of view
    double pixel;            // a pixel's size at a depth of 1 m
    double reach;            // the distance to what the camera looks at
    int shadow_taps;         // along each side of the shadow's filter, 1 to 3
    bool multisampled;       // if not, painters smooth their own outlines
    FrayPass pass;
    FrayFrameBlock block;
    ARRAY(FrayShader) shaders;
    FrayError *error;
} FrayDrawing;

// The renderer gives each painter `size` zeroed bytes of state. Both steps fill drawing->error on failure.
typedef struct FrayPainter {
    size_t size;
    bool (*prepare)(void *state, FrayDrawing *drawing); // once a picture
    bool (*draw)(void *state, FrayDrawing *drawing);    // once a pass
    void (*release)(void *state);
} FrayPainter;

extern const FrayPainter fray_solid_painter, fray_backdrop_painter, fray_grounding_painter,
    fray_strand_painter;

extern const FrayPainter fray_heatmap_painter;

extern const FrayPainter fray_mesh_painter, fray_cloth_painter;

extern const FrayPainter fray_particle_painter, fray_link_painter, fray_skin_painter;

// Starts using shaders/render/NAME.vert and NAME.frag, or the first alone in the shadow pass. 0 on failure.
GLuint fray_use_shader(FrayDrawing *drawing, const char *name, FrayVariant variant);

// From sRGB to light.
Vec3 fray_linear_color(Vec3 color);
// The size of a pixel, in metres, at a place given relative to the eye.
static inline double pixel_size_at(const FrayDrawing *drawing, Vec3 place) {
    return drawing->pixel * max_of(fabs(v3_dot(place, drawing->axes.forward)), 0.5 * v3_length(place));
}

// The shape of a visible collider or rigid body, or NULL.
const struct FrayShape *fray_visible_shape(FrayBody *body);
// For a visible plane that faces the eye: its normal, and the eye's height above it.
bool fray_facing_plane(const FrayDrawing *drawing, FrayBody *body, Vec3 *normal, double *height);
