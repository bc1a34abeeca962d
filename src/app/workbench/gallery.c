// A scene's picture is the manual's, or lacking that its first frame.
#include "app/workbench/gallery.h"

#include "app/window_screen.h"
#include "app/workbench/ui.h"
#include "script/script.h"
#include <stb_image.h>
#include <stb_image_resize.h>
#include <string.h>

enum { PICTURE_WIDTH = 400, PICTURE_HEIGHT = 225 };
enum { TOP = 92, MARGIN = 28, GAP = 16, CAPTION = 78, LEAST_WIDTH = 270 };

typedef struct Tile {
    const FrayAsset *asset;
    char name[NAME_MAX + 1], description[256];
    FrayHudImage image;
} Tile;

typedef struct Gallery {
    FrayScreen screen;
    FrayUi ui;
    ARRAY(Tile) tiles;
    int selected, pictured; // tiles before the second have had their pictures made
    double scroll;
    bool chosen, changed;
} Gallery;

// Crops to the tile's shape.
static uint8_t *read_picture(const Tile *tile) {
    char path[sizeof tile->name + 32];
    snprintf(path, sizeof path, "docs/images/%s.jpg", tile->name);
    const FrayAsset *asset = fray_asset_find(path);
    int width, height;
    uint8_t *whole = asset ? stbi_load_from_memory((const uint8_t *)asset->text,
                                                   (int)(asset->end - asset->text), &width, &height, NULL, 3)
                           : NULL;
    uint8_t *pixels = whole ? malloc((size_t)3 * PICTURE_WIDTH * PICTURE_HEIGHT) : NULL;
    if (pixels) {
        int across = min_int(width, height * PICTURE_WIDTH / PICTURE_HEIGHT),
            down = min_int(height, width * PICTURE_HEIGHT / PICTURE_WIDTH);
        stbir_resize_uint8(whole + 3 * ((height - down) / 2 * width + (width - across) / 2), across, down,
                           3 * width, pixels, PICTURE_WIDTH, PICTURE_HEIGHT, 0, 3);
    }
    stbi_image_free(whole);
    return pixels;
}

static uint8_t *draw_picture(const Tile *tile, FrayRenderer *renderer) {
    FrayScript *script = fray_script_open(
        &(FrayScriptDef){.path = tile->asset->path, .bundled = true, .headless = true}, NULL);
    bool drawn = script && fray_script_world(script) &&
                 fray_renderer_draw(renderer, fray_script_world(script), fray_script_view(script), NULL,
                                    PICTURE_WIDTH, PICTURE_HEIGHT, NULL);
    fray_script_close(script);
    return drawn ? fray_renderer_read(renderer, NULL) : NULL;
}

static bool list_tiles(Gallery *gallery, const FrayAsset *selected) {
    for (const FrayAsset *asset = NULL; (asset = fray_scenes_next(FRAY_SCENE_FOLDER, asset));) {
        Tile tile = {.asset = asset};
        memcpy(tile.name, fray_scene_file(asset->path, true).name, sizeof tile.name);
        fray_scene_header(asset->text, NULL, tile.description, sizeof tile.description);
        if (asset == selected) gallery->selected = gallery->tiles.count;
        if (!array_reserve(gallery->tiles, gallery->tiles.count + 1)) return false;
        tile.image = (FrayHudImage){PICTURE_WIDTH, PICTURE_HEIGHT, read_picture(&tile)};
        gallery->tiles.items[gallery->tiles.count++] = tile;
    }
    return true;
}

static int column_count(const Gallery *gallery) {
    return max_int((int)((gallery->screen.width - 2 * MARGIN + GAP) / (LEAST_WIDTH + GAP)), 1);
}

static FrayBox box_of(const Gallery *gallery, int index) {
    int columns = column_count(gallery), row = index / columns;
    double width = (gallery->screen.width - 2 * MARGIN + GAP) / columns - GAP;
    double height = width * PICTURE_HEIGHT / PICTURE_WIDTH + CAPTION;
    return (FrayBox){MARGIN + index % columns * (width + GAP), TOP + row * (height + GAP) - gallery->scroll,
                     width, height};
}

static void scroll_by(Gallery *gallery, double distance) {
    FrayBox last = box_of(gallery, gallery->tiles.count - 1);
    gallery->scroll =
        max_of(gallery->scroll + min_of(distance, last.y + last.height + MARGIN - FRAY_HUD_HEIGHT), 0);
}

static void add_tile(Gallery *gallery, int index) {
    FrayUi *ui = &gallery->ui;
    const Tile *tile = &gallery->tiles.items[index];
    FrayBox box = box_of(gallery, index);
    if (box.y > FRAY_HUD_HEIGHT || box.y + box.height < TOP) return;
    bool selected = index == gallery->selected;
    if (selected)
        fray_ui_fill(ui, (FrayBox){box.x - 3, box.y - 3, box.width + 6, box.height + 6}, 5, INK_ACCENT);
    fray_ui_fill(ui, box, 2, (FrayInk){0.14, 0.155, 0.19, 1});
    if (tile->image.pixels)
        fray_ui_add(ui,
                    (FrayHudItem){FRAY_HUD_IMAGE, box.x, box.y, box.width, box.height - CAPTION,
                                  .image = &tile->image},
                    INK_TEXT, NULL);
    double x = box.x + 10, y = box.y + box.height - CAPTION + 6, room = box.width - 20;
    fray_ui_text(ui, x, y, (FrayStyle){17, selected ? INK_ACCENT : INK_TEXT, .room = room, .bold = true},
                 "%s", tile->name);
    fray_ui_paragraph(ui, x, y + 21, (FrayStyle){13, INK_DIM, .room = room}, 3, tile->description);
}

static bool show(Gallery *gallery, FrayError *error) {
    FrayUi *ui = &gallery->ui;
    gallery->changed = false;
    if (!fray_screen_begin(&gallery->screen)) return true;
    double width = gallery->screen.width;
    ui->hud = &gallery->screen.panels;
    scroll_by(gallery, 0);
    fray_ui_fill(ui, (FrayBox){-1, -1, width + 2, FRAY_HUD_HEIGHT + 2}, 0, INK_PANEL);
    for (int i = 0; i < gallery->tiles.count; i++) add_tile(gallery, i);
    fray_ui_fill(ui, (FrayBox){-1, -1, width + 2, TOP - 6}, 0, INK_PANEL);
    fray_ui_text(ui, MARGIN, 22, (FrayStyle){44, INK_TEXT, .bold = true}, "Fray");
    FrayStyle style = {16, INK_TEXT, .room = width - MARGIN - 150};
    fray_ui_text(ui, 150, 26, style,
                 "Click a scene, or use the arrows and Enter. Esc comes back here, and then quits.");
    style.ink = INK_DIM;
    fray_ui_text(ui, 150, 48, style, "To write your own, type:  fray new NAME");
    return ui->failed ? fray_out_of_memory(error) : fray_screen_show(&gallery->screen, NULL, NULL, error);
}

static Gallery *gallery_of(GLFWwindow *handle) {
    Gallery *gallery = glfwGetWindowUserPointer(handle);
    gallery->changed = true;
    return gallery;
}

// False if the pointer is over no tile.
static bool select_hovered(Gallery *gallery) {
    for (int i = 0; i < gallery->tiles.count && gallery->ui.y >= TOP; i++)
        if (fray_ui_hovers(&gallery->ui, box_of(gallery, i))) return gallery->selected = i, true;
    return false;
}

static void on_move(GLFWwindow *handle, double x, double y) {
    Gallery *gallery = glfwGetWindowUserPointer(handle);
    int before = gallery->selected;
    gallery->ui.x = x * fray_screen_scale(&gallery->screen);
    gallery->ui.y = y * fray_screen_scale(&gallery->screen);
    if (!gallery->chosen) select_hovered(gallery);
    gallery->changed |= gallery->selected != before;
}

static void on_button(GLFWwindow *handle, int button, int action, int modifiers) {
    (void)modifiers;
    Gallery *gallery = gallery_of(handle);
    double x, y;
    glfwGetCursorPos(handle, &x, &y);
    on_move(handle, x, y);
    if (button == GLFW_MOUSE_BUTTON_LEFT && action == GLFW_RELEASE && !gallery->chosen)
        gallery->chosen = select_hovered(gallery);
}

static void on_scroll(GLFWwindow *handle, double sideways, double notches) {
    (void)sideways;
    scroll_by(gallery_of(handle), -80 * notches);
    select_hovered(gallery_of(handle));
}

static void on_key(GLFWwindow *handle, int key, int scancode, int action, int modifiers) {
    (void)scancode;
    (void)modifiers;
    Gallery *gallery = gallery_of(handle);
    if (action == GLFW_RELEASE || gallery->chosen) return;
    // A key that is still held from closing a scene only repeats.
    if (key == GLFW_KEY_ESCAPE && action == GLFW_PRESS) glfwSetWindowShouldClose(handle, GLFW_TRUE);
    gallery->chosen = key == GLFW_KEY_ENTER || key == GLFW_KEY_KP_ENTER || key == GLFW_KEY_SPACE;
    int move = (key == GLFW_KEY_RIGHT) - (key == GLFW_KEY_LEFT) +
               column_count(gallery) * ((key == GLFW_KEY_DOWN) - (key == GLFW_KEY_UP));
    if (gallery->selected + move >= 0)
        gallery->selected = min_int(gallery->selected + move, gallery->tiles.count - 1);
    FrayBox box = box_of(gallery, gallery->selected);
    scroll_by(gallery, min_of(box.y - TOP, max_of(box.y + box.height + MARGIN - FRAY_HUD_HEIGHT, 0)));
}

static void on_refresh(GLFWwindow *handle) { gallery_of(handle); }

static bool browse(Gallery *gallery, FrayError *error) {
    GLFWwindow *handle = gallery->screen.handle;
    gallery->screen.share = 0.01; // the tiles hide the picture
    glfwSetWindowUserPointer(handle, gallery);
    glfwSetKeyCallback(handle, on_key);
    glfwSetMouseButtonCallback(handle, on_button);
    glfwSetCursorPosCallback(handle, on_move);
    glfwSetScrollCallback(handle, on_scroll);
    glfwSetWindowRefreshCallback(handle, on_refresh);
    while (!gallery->chosen && !glfwWindowShouldClose(handle)) {
        if (gallery->changed && !show(gallery, error)) return false;
        while (gallery->pictured < gallery->tiles.count &&
               gallery->tiles.items[gallery->pictured].image.pixels)
            gallery->pictured++;
        if (gallery->pictured == gallery->tiles.count) {
            glfwWaitEventsTimeout(0.2);
            continue;
        }
        Tile *tile = &gallery->tiles.items[gallery->pictured++];
        tile->image.pixels = draw_picture(tile, gallery->screen.renderer);
        gallery->changed = true;
        glfwPollEvents();
    }
    return true;
}

bool fray_gallery_choose(const FrayAsset **choice, FrayError *error) {
    Gallery gallery = {.changed = true};
    bool sound = fray_screen_open(&gallery.screen, 1280, 720, error) &&
                 (list_tiles(&gallery, *choice) || fray_out_of_memory(error)) && browse(&gallery, error);
    *choice = sound && gallery.chosen ? gallery.tiles.items[gallery.selected].asset : NULL;
    for (int i = 0; i < gallery.tiles.count; i++) free(gallery.tiles.items[i].image.pixels);
    array_free(gallery.tiles);
    fray_ui_free(&gallery.ui);
    fray_screen_close(&gallery.screen);
    return sound;
}
