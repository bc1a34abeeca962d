// Contacts over the picture, and the legends of the overlays.
#include "app/window_state.h"

enum { LEGEND_WIDTH = 270, MARGIN = 12, BANDS = 41, MOST_CONTACTS = 4000, ARROW = 44 };

#define INK_CONTACT ((FrayInk){0.2, 1, 0.62, 1})

const char *const fray_overlay_names[FRAY_OVERLAY_COUNT] = {"none", "tension", "twist", "strain"};

// Takes a legend's room from the bottom left of `area`, and returns what is inside its margin.
static FrayBox add_card(FrayUi *ui, FrayBox *area) {
    FrayBox box = {area->x, area->y + area->height - FRAY_LEGEND_HEIGHT, LEGEND_WIDTH, FRAY_LEGEND_HEIGHT};
    area->x += LEGEND_WIDTH + 8;
    fray_ui_fill(ui, box, 8, INK_PANEL);
    return (FrayBox){box.x + MARGIN, box.y + 9, box.width - 2 * MARGIN, box.height - 18};
}

static void add_scale(FrayWindow *window, FrayBox *area, FrayHeatmapPart part) {
    static const char *const titles[FRAY_OVERLAY_COUNT][FRAY_HEATMAP_PART_COUNT] = {
        [FRAY_OVERLAY_TENSION] = {"Tension, N", "Tension, N/m"},
        [FRAY_OVERLAY_TWIST] = {"Twist, rad/m", "Twist, rad/m"},
        [FRAY_OVERLAY_STRAIN] = {"Strain, %", "Surface strain, %"}};
    FrayUi *ui = &window->ui;
    const FrayHeatmapScale *scale = &window->heatmap.scales[part];
    double unit = window->overlay == FRAY_OVERLAY_STRAIN ? 100 : 1;
    FrayBox box = add_card(ui, area);
    fray_ui_text(ui, box.x, box.y, (FrayStyle){15, .ink = INK_TEXT}, "%s", titles[window->overlay][part]);
    fray_ui_text(ui, box.x + box.width, box.y + 1, (FrayStyle){14, INK_DIM, .align = FRAY_ALIGN_RIGHT},
                 "peak %.4g", unit * (scale->most > -scale->least ? scale->most : scale->least));
    for (int i = 0; i < BANDS; i++) {
        Vec3 color = fray_heatmap_color(scale, scale->low + (scale->high - scale->low) * i / (BANDS - 1));
        FrayBox band = {box.x + box.width * i / BANDS, box.y + 21, box.width * min_int(BANDS - i, 2) / BANDS,
                        13};
        fray_ui_fill(ui, band, 0, (FrayInk){color.x, color.y, color.z, 1});
    }
    for (int tick = 0; tick <= 2; tick++)
        fray_ui_text(ui, box.x + box.width * tick / 2, box.y + 38,
                     (FrayStyle){14, INK_DIM, .align = (FrayAlign)tick}, "%g",
                     unit * (scale->low + (scale->high - scale->low) * tick / 2));
}

// Contacts are between bodies, so they are drawn through them.
static void add_contact(FrayWindow *window, const FrayLoadedPoint *contact, double share) {
    const FrayCamera *camera = &view_of(window)->camera;
    FrayCameraAxes axes = fray_camera_axes(camera);
    double x, y;
    if (!fray_camera_project(camera, window->screen.width, contact->position, &x, &y)) return;
    double length = ARROW * share * (contact->normal.y < -0.01 ? -1 : 1);
    double to_x = x + length * v3_dot(contact->normal, axes.right),
           to_y = y - length * v3_dot(contact->normal, axes.up);
    fray_ui_line(&window->ui, x, y, to_x, to_y, 3.6, faded(INK_PANEL, 0.7));
    fray_ui_dot(&window->ui, x, y, 4.4, faded(INK_PANEL, 0.7));
    fray_ui_line(&window->ui, x, y, to_x, to_y, 1.8, INK_CONTACT);
    fray_ui_dot(&window->ui, x, y, 3.2, INK_CONTACT);
}

static int count_contacts(const FrayWindow *window, double *most) {
    FrayLoadedPoint contact;
    int count = 0;
    *most = 0;
    for (int cursor = 0; fray_world_next_contact(world_in(window), &cursor, &contact); count++)
        *most = max_of(*most, contact.force);
    return count;
}

void fray_workbench_contacts(FrayWindow *window) {
    FrayLoadedPoint contact;
    double most;
    int stride = 1 + count_contacts(window, &most) / MOST_CONTACTS;
    for (int cursor = 0, index = 0; fray_world_next_contact(world_in(window), &cursor, &contact); index++)
        if (index % stride == 0) add_contact(window, &contact, contact.force / most);
}

static void add_contact_legend(FrayWindow *window, FrayBox *area) {
    FrayUi *ui = &window->ui;
    double most;
    int count = count_contacts(window, &most);
    FrayBox box = add_card(ui, area);
    fray_ui_text(ui, box.x, box.y, (FrayStyle){15, .ink = INK_TEXT}, "Contacts: %d", count);
    if (count == 0) return;
    fray_ui_dot(ui, box.x + 4, box.y + 35, 3.2, INK_CONTACT);
    fray_ui_line(ui, box.x + 4, box.y + 35, box.x + 4 + ARROW * window->screen.share, box.y + 35, 1.8,
                 INK_CONTACT);
    fray_ui_text(ui, box.x + ARROW + 16, box.y + 28, (FrayStyle){14, .ink = INK_DIM},
                 "%.4g N along the normal", most);
}

void fray_workbench_legends(FrayWindow *window, FrayBox area) {
    if (window->contacts) add_contact_legend(window, &area);
    if (window->overlay == FRAY_OVERLAY_NONE) return;
    for (FrayHeatmapPart part = 0; part < FRAY_HEATMAP_PART_COUNT; part++)
        if (window->heatmap.scales[part].used) add_scale(window, &area, part);
    if (window->heatmap.bodies.count > 0) return;
    FrayBox box = add_card(&window->ui, &area);
    fray_ui_text(&window->ui, box.x, box.y, (FrayStyle){15, .ink = INK_TEXT}, "No body here has %s",
                 fray_overlay_names[window->overlay]);
}
