// Cloth's default model on the device. It stays in the lockstep of all sheets, in place of the CPU's solver.
//
// A cloth that meets only colliders does that on the device too, and hides from the contact layer. Any other
// shares the work: the layer gets its positions after each run of inner substeps, and its velocities within
// those where something touches it or is tied to it.
#include "gl/cloth_state.h"

#include "solvers/constraints/ties.h"
#include <stdio.h>
#include <string.h>

enum { HEAVY_COUNT = 50000, SOLID_KINDS = 15 };
// The stages of shaders/compute/cloth_vertices.comp.
enum { FIND_WIND = 1, GATHER_LOAD = 2, KICK = 4, GATHER_TOUCHES = 8, MOVE = 16 };

static const FraySheetSolver *own_solver(void) { return fray_cloth_kind.stepper_data; }

static const char *lacks(FrayBody *body) {
    const Cloth *cloth = (const Cloth *)body;
    return cloth->model != FRAY_CLOTH_SHELL ? "the model \"springs\""
           : cloth->inextensible            ? "inextensible cloth"
                                            : NULL;
}

static bool is_tied(const Cloth *cloth) {
    for (int i = 0; i < cloth->pins.count; i++)
        if (!is_firm(&cloth->pins.items[i])) return true;
    return cloth->seams.count > 0 || cloth->hand.stiffness > 0 || fray_constraints_involve(&cloth->body);
}

static bool needs_contact_layer(const Cloth *cloth) {
    const FrayBody *body = &cloth->body;
    for (int i = 0; i < fray_world_body_count(body->world); i++) {
        const FrayBody *other = fray_world_body_at(body->world, i);
        if (other != body && other->kind->stepper_data && other->kind->stepper == &fray_sheet_stepper &&
            bodies_can_touch(body, other))
            return true;
    }
    // The layer also knows to keep cloth from colliding with what holds it.
    for (int i = 0; i < cloth->pins.count; i++)
        if (cloth->pins.items[i].anchor->holder &&
            bodies_can_touch(body, cloth->pins.items[i].anchor->holder))
            return true;
    return (cloth->self_collision && body->def.collide) || fray_gl_obstacles_lack(body);
}

// Sharing the work waits for the device too often to gain from it.
static bool is_heavy(const FrayBody *body) {
    const Cloth *cloth = (const Cloth *)body;
    return cloth->vertex_count >= HEAVY_COUNT && !is_tied(cloth) && !needs_contact_layer(cloth);
}

static bool send_all(Cloth *cloth, FrayError *error) {
    gl_cloth_of(cloth)->vertices_fetched = true;
    return (fray_cloth_refresh(cloth) || fray_out_of_memory(error)) && fray_gl_cloth_send(cloth, error);
}

static bool adopt(FrayBody *body, FrayError *error) {
    GlCloth *device = calloc(1, sizeof *device);
    if (!device) return fray_out_of_memory(error);
    device->base.solver = &fray_gl_cloth_solver;
    body->resident = &device->base;
    return send_all((Cloth *)body, error);
}

static bool fetch(FrayBody *body, int particle, FrayError *error) {
    const Cloth *cloth = (const Cloth *)body;
    return fray_gl_cloth_fetch_vertices(cloth, error) &&
           (particle >= 0 || fray_gl_cloth_fetch_memory(cloth, error));
}

// A cloth that has been fetched whole may have been changed in any way.
static bool prepare(FrayBody *body, const FrayStepping *stepping, FrayError *error) {
    Cloth *cloth = (Cloth *)body;
    GlCloth *device = gl_cloth_of(cloth);
    if (cloth->stale) fray_resident_fetch(body, -1);
    device->stepping = stepping;
    device->tied = is_tied(cloth);
    device->shares = device->tied || needs_contact_layer(cloth);
    device->blown |= stepping->step->from == 0;
    return (device->base.ahead || send_all(cloth, error)) &&
           (!device->shares || fray_gl_cloth_fetch_vertices(cloth, error));
}

static double begin(FrayBody *body, const FrayStep *step, FraySheet *sheet) {
    double longest = own_solver()->begin(body, step, sheet);
    sheet->hidden = !gl_cloth_of((Cloth *)body)->shares;
    return longest;
}

static GlClothSettings settings_of(const Cloth *cloth, const FrayInnerStep *inner) {
    ClothRoom room = fray_shell_room(cloth, inner->h);
    double air_density = fray_world_air_density(cloth->body.world);
    return (GlClothSettings){.gravity = float4_from(inner->step->gravity, inner->step->damping),
                             .stiffness = float4(thread_stiffness(cloth, 0), thread_stiffness(cloth, 1),
                                                 cloth->fabric.shear, fading_of(cloth)),
                             .origin = float4_from(cloth->origin, cloth->thickness / 2),
                             .buckling = {(float)((1 - BUCKLED) * buckling_strain(cloth, 0)),
                                          (float)((1 - BUCKLED) * buckling_strain(cloth, 1))},
                             .cell = {(float)cloth->cell[0], (float)cloth->cell[1]},
                             .pitch = float4(room.stiffer, room.softer, room.shear, room.most),
                             .h = (float)inner->h,
                             .probe = (float)PROBE,
                             .relaxing = (float)(inner->h / (RELAXATION + inner->h)),
                             .buckled = (float)BUCKLED,
                             .squeezed = SQUEEZED,
                             .pushed = cloth->pushed,
                             .air_drag = (float)(0.5 * CROSS_DRAG * air_density),
                             .skin_drag = (float)(SKIN_DRAG / CROSS_DRAG / cloth->fabric.areal_density),
                             .vertex_count = cloth->vertex_count,
                             .triangle_count = triangle_count(cloth),
                             .width = cloth->grid[0],
                             .cell_count = cell_count(cloth),
                             .loose_count = cloth->layout.any_loose ? triangle_count(cloth) : 0,
                             .air = fray_gl_air(cloth->body.world)};
}

// Bindings 4 and 6 differ from shader to shader.
static bool launch(GlCloth *device, const char *shader, const char *define, int value, int count,
                   FrayGlStorage *fourth, FrayGlStorage *sixth, FrayError *error) {
    char defines[64];
    int kinds = device->shares || fourth != device->obstacles.list || (value && !(value & MOVE))
                    ? 0
                    : device->obstacles.kinds;
    snprintf(defines, sizeof defines, "#define %s %d\n#define KINDS %d", define, value, kinds);
    return fray_gl_launch(
        &(FrayGlLaunch){shader,
                        defines,
                        count,
                        {device->places, device->velocities, device->corners, device->status, fourth,
                         device->obstacles.meshes.rows, sixth, device->columns},
                        LAUNCH_SETTINGS(device->settings)},
        error);
}

static bool run_vertices(GlCloth *device, int stages, FrayError *error) {
    return launch(device, "cloth_vertices", "STAGES", stages, device->settings.vertex_count,
                  device->obstacles.list, device->rings, error);
}

static bool send_status(const Cloth *cloth, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    int count = cloth->pins.count;
    if (!array_resize(device->rows, 2 + 4 * count)) return fray_out_of_memory(error);
    memcpy(device->rows.items, &(GlClothStatus){.softening = 1}, sizeof(GlClothStatus));
    GlClothPin *pins = (GlClothPin *)(device->rows.items + 2);
    for (int i = 0; i < count; i++)
        pins[i] = (GlClothPin){.velocity = float4_from(cloth->pins.items[i].velocity, 0)};
    return fray_gl_storage_fill(&device->status, device->rows.items, device->rows.count, sizeof(Float4),
                                "rows of pins", error);
}

// With the pins' places, the CPU can aim them without the other vertices.
static bool fetch_status(Cloth *cloth, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    GlClothStatus status;
    if (!array_resize(device->rows, 2 + 4 * cloth->pins.count)) return fray_out_of_memory(error);
    if (!fray_gl_storage_read(device->status, 0, device->rows.items,
                              (size_t)device->rows.count * sizeof(Float4), error))
        return false;
    memcpy(&status, device->rows.items, sizeof status);
    device->trouble = (FrayGlStatus){max_int(device->trouble.lost, status.trouble.lost),
                                     max_int(device->trouble.cut_short, status.trouble.cut_short)};
    cloth->peaks = status.peaks;
    cloth->latest_strain = status.latest_strain;
    const GlClothPin *pins = (const GlClothPin *)(device->rows.items + 2);
    for (int i = 0; i < cloth->pins.count; i++) {
        ClothPin *pin = &cloth->pins.items[i];
        if (!is_firm(pin)) continue;
        pin->impulse = v3_add(pin->impulse, row_vector(pins[i].impulse));
        floats_put(cloth->vertices.position, pin->vertex, row_vector(pins[i].position));
        floats_put(cloth->vertices.offset, pin->vertex, row_vector(pins[i].offset));
    }
    return true;
}

static bool begin_substep(const Cloth *cloth, const FrayInnerStep *inner, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    FrayGlToucher toucher = {inner->count, cloth->origin, cloth->fabric.friction, -1};
    device->settings = settings_of(cloth, inner);
    if (!send_status(cloth, error) ||
        (!device->shares &&
         !fray_gl_obstacles_place(&device->obstacles, &cloth->body, device->stepping, toucher, error)))
        return false;
    if (!device->blown) return true;
    device->blown = false;
    return (device->settings.air_drag == 0 || run_vertices(device, FIND_WIND, error)) &&
           (!cloth->pushed || fray_gl_cloth_send_rows(cloth, cloth->vertices.applied, device->columns,
                                                      COLUMN_APPLIED * cloth->vertex_count, error));
}

static bool find_loads(const Cloth *cloth, const FrayInnerStep *inner, double lasting, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    device->settings.lead = (float)load_lead(lasting, inner->h);
    device->settings.load_relaxing = (float)(lasting / (RELAXATION + lasting));
    device->settings.most_drag = (float)most_drag(cloth, lasting);
    for (int pass = 0; pass < 3; pass++)
        if (!launch(device, "cloth_loads", "PASS", pass, triangle_count(cloth), device->states,
                    device->triangles, error))
            return false;
    return true;
}

// Unless the CPU has a say in the velocities, this moves the vertices too.
static bool kick(Cloth *cloth, const FrayInnerStep *inner, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    GlClothSettings *settings = &device->settings;
    if (device->vertices_fetched && !fray_gl_cloth_send_vertices(cloth, error)) return false;
    device->vertices_fetched = false;
    if (inner->index == 0 && !begin_substep(cloth, inner, error)) return false;
    settings->is_last = inner->index == inner->count - 1;
    settings->obstacle_count = device->shares ? 0 : device->obstacles.count;
    settings->first_obstacle = inner->index * settings->obstacle_count;
    double lasting = fray_cloth_load_time(cloth, inner);
    if ((lasting > 0 && !find_loads(cloth, inner, lasting, error)) ||
        !launch(device, "cloth_pull", "PASS", 0, settings->cell_count + settings->loose_count, device->states,
                device->triangles, error))
        return false;
    int stages = lasting > 0 ? GATHER_LOAD | KICK : KICK;
    if (device->exchanges)
        return run_vertices(device, stages, error) &&
               fray_gl_cloth_fetch_rows(cloth, cloth->vertices.velocity, device->velocities, 0, error);
    cloth->next_load += (int)lround(lasting / inner->h);
    if (device->shares || !(device->obstacles.kinds & SOLID_KINDS))
        return run_vertices(device, stages | MOVE, error);
    return run_vertices(device, stages, error) &&
           launch(device, "cloth_touch", "PASS", 0, triangle_count(cloth), device->obstacles.list,
                  device->triangles, error) &&
           run_vertices(device, GATHER_TOUCHES | MOVE, error);
}

static bool drift(Cloth *cloth, const FrayInnerStep *inner, FrayError *error) {
    GlCloth *device = gl_cloth_of(cloth);
    if (device->exchanges &&
        !(fray_gl_cloth_send_rows(cloth, cloth->vertices.velocity, device->velocities, 0, error) &&
          run_vertices(device, MOVE, error)))
        return false;
    device->vertices_fetched = false;
    return (!device->shares || !inner->last || fray_gl_cloth_fetch_vertices(cloth, error)) &&
           (!device->settings.is_last || fetch_status(cloth, error));
}

// The lockstep goes on after a failure, which the world reports when the frame ends.
static void attempt(bool (*stage)(Cloth *, const FrayInnerStep *, FrayError *), FrayBody *body,
                    const FrayInnerStep *inner) {
    FrayError *failure = fray_world_failure(body->world);
    if (failure->kind == FRAY_ERROR_NONE) stage((Cloth *)body, inner, failure);
}

static void accelerate(FrayBody *body, const FrayInnerStep *inner, FrayTeam team) {
    (void)team;
    GlCloth *device = gl_cloth_of((Cloth *)body);
    device->exchanges = device->tied || (device->shares && inner->touching);
    attempt(kick, body, inner);
}

static void constrain(FrayBody *body, const FrayInnerStep *inner) {
    if (gl_cloth_of((Cloth *)body)->exchanges) own_solver()->constrain(body, inner);
}

static void follow(FrayBody *body) {
    if (gl_cloth_of((Cloth *)body)->exchanges) own_solver()->follow(body);
}

static void move(FrayBody *body, const FrayInnerStep *inner, FrayTeam team) {
    (void)team;
    attempt(drift, body, inner);
}

// The cloth's origin follows its middle vertex, so that one is kept up to date.
static bool end_frame(FrayBody *body, bool *sane, FrayError *error) {
    const Cloth *cloth = (const Cloth *)body;
    GlCloth *device = gl_cloth_of(cloth);
    if (!device->vertices_fetched) {
        int middle = cloth->vertex_count / 2;
        Float4 row;
        if (!fray_gl_storage_read(device->places, (size_t)middle * sizeof row, &row, sizeof row, error))
            return false;
        floats_put(cloth->vertices.position, middle, row_vector(row));
    }
    return fray_gl_judge(body, (FrayGlStatus){device->trouble.lost - 1, device->trouble.cut_short - 1}, sane,
                         error);
}

static void release(FrayResident *base) {
    GlCloth *device = (GlCloth *)base;
    FrayGlStorage **buffers[] = {&device->places,  &device->velocities, &device->corners, &device->status,
                                 &device->columns, &device->triangles,  &device->states,  &device->rings};
    for (int k = 0; k < COUNT_OF(buffers); k++) fray_gl_storage_free(buffers[k]);
    fray_gl_obstacles_free(&device->obstacles);
    array_free(device->rows);
    free(device);
}

static const FraySheetSolver sheet_solver = {
    .begin = begin, .accelerate = accelerate, .constrain = constrain, .follow = follow, .move = move};

const FrayDeviceSolver fray_gl_cloth_solver = {
    .lacks = lacks,
    .is_heavy = is_heavy,
    .adopt = adopt,
    .step = prepare,
    .end_frame = end_frame,
    .fetch = fetch,
    .release = release,
    .sheet = &sheet_solver,
};
