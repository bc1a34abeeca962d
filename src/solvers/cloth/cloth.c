// A cloth's part in each stage of the step. The two models differ only in how they find velocities.
#include "solvers/cloth/state.h"

#include <stdatomic.h>
#include <string.h>

// The longest inner substep, and the longest that bending and the air's drag may last, in s.
static const double LONGEST_STEP = 1.0 / 960, LONGEST_BEND = 1.0 / 480, LONGEST_DRAG = 1.0 / 960;
// The origin follows the cloth once it is this many spans away.
static const double WANDERING = 2;
// A cloth stretched to this many times its size has blown up.
static const float BURST = 1000;

// A loaded or cut cloth must never look to a cache like one that it has seen, in any world.
void fray_cloth_changed(Cloth *cloth) {
    static atomic_uint_least64_t last;
    cloth->topology = ++last;
    cloth->revision++;
    cloth->stale = true;
}

void fray_cloth_weigh(Cloth *cloth) {
    const ClothVertices *rows = &cloth->vertices;
    double area = 0;
    memset(rows->mass, 0, (size_t)cloth->vertex_count * sizeof(float));
    for (int corner = 0; corner < cloth->triangles.count; corner++) {
        double share = fray_cloth_corner_area(cloth, corner);
        rows->mass[cloth->triangles.items[corner]] += (float)(share * cloth->fabric.areal_density);
        rows->corner[cloth->triangles.items[corner]] = corner;
        area += share;
    }
    cloth->total_mass = area * cloth->fabric.areal_density;
    cloth->span = sqrt(area);
    for (int i = 0; i < cloth->vertex_count; i++)
        rows->mobility[i] = rows->inverse_mass[i] = 1 / rows->mass[i];
    for (int i = 0; i < cloth->pins.count; i++) rows->mobility[cloth->pins.items[i].vertex] = 0;
}

bool fray_cloth_refresh(Cloth *cloth) {
    if (!cloth->stale) return true;
    fray_cloth_weigh(cloth);
    if (!fray_cloth_lay_out(cloth) || !fray_cloth_stiffen(cloth) || !fray_pins_list_holders(cloth))
        return false;
    if (cloth->model == FRAY_CLOTH_SPRINGS && !fray_cloth_springs_build(cloth)) return false;
    int links = max_int(cloth->springs.count ? 3 * (cloth->springs.count + cloth->seams.count) : 0,
                        cloth->inextensible ? 2 * triangle_count(cloth) : 0);
    if (links > 0 && !fray_links_reserve(cloth, links)) return false;
    cloth->stale = false;
    return true;
}

static void follow_with_origin(Cloth *cloth) {
    Vec3 away = floats_get(cloth->vertices.position, cloth->vertex_count / 2);
    if (v3_length(away) < WANDERING * cloth->span + 1) return;
    fray_resident_fetch(&cloth->body, 0);
    away = v3(round(away.x), round(away.y), round(away.z));
    for (int i = 0; i < cloth->vertex_count; i++) vertex_put(cloth, i, v3_sub(vertex_at(cloth, i), away));
    cloth->origin = v3_add(cloth->origin, away);
}

static void begin_frame(FrayBody *body, double dt) {
    (void)dt;
    Cloth *cloth = (Cloth *)body;
    follow_with_origin(cloth);
    if (body->resident || fray_world_air_density(body->world) == 0) return;
#pragma omp parallel for num_threads(fray_threads()) if (cloth->vertex_count > 4096)
    for (int i = 0; i < cloth->vertex_count; i++)
        floats_put(cloth->vertices.wind, i,
                   fray_world_wind_at(body->world, v3_add(cloth->origin, vertex_at(cloth, i))));
}

static double begin(FrayBody *body, const FrayStep *step, FraySheet *sheet) {
    Cloth *cloth = (Cloth *)body;
    if (!fray_cloth_refresh(cloth) || !array_resize(cloth->found, fray_threads())) return -1;
    fray_pins_begin(cloth, step);
    *sheet = (FraySheet){.body = body,
                         .vertex_count = cloth->vertex_count,
                         .triangle_count = triangle_count(cloth),
                         .triangles = cloth->triangles.items,
                         .revision = cloth->revision,
                         .origin = cloth->origin,
                         .offset = cloth->vertices.offset,
                         .inverse_mass = cloth->vertices.mobility,
                         .holders = cloth->holders.count ? cloth->holders.items : NULL,
                         .seams = cloth->seams.items,
                         .seam_count = cloth->seams.count,
                         .thickness = cloth->thickness,
                         .friction = cloth->fabric.friction,
                         .self_collision = cloth->self_collision};
    for (int axis = 0; axis < 3; axis++) {
        sheet->position[axis] = cloth->vertices.position[axis];
        sheet->velocity[axis] = cloth->vertices.velocity[axis];
    }
    cloth->peaks = (ClothPeaks){0};
    cloth->softening = 1;
    cloth->next_load = cloth->next_projection = 0;
    cloth->longest_load = fray_world_air_density(body->world) > 0 ? LONGEST_DRAG : LONGEST_BEND;
    if (cloth->model == FRAY_CLOTH_SPRINGS)
        return min_of(fray_cloth_springs_longest_step(cloth), LONGEST_STEP);
    cloth->longest_load = min_of(cloth->longest_load, fray_shell_longest_load(cloth));
    return min_of(fray_shell_longest_step(cloth), LONGEST_STEP);
}

// What is left of the substep is cut into equal parts.
static int load_steps(const Cloth *cloth, const FrayInnerStep *inner) {
    if (inner->index != cloth->next_load) return 0;
    int left = inner->count - inner->index, most = max_int((int)(cloth->longest_load / inner->h + 1e-9), 1);
    int parts = (left + most - 1) / most;
    return (left + parts - 1) / parts;
}

double fray_cloth_load_time(const Cloth *cloth, const FrayInnerStep *inner) {
    return load_steps(cloth, inner) * inner->h;
}

static void accelerate(FrayBody *body, const FrayInnerStep *inner, FrayTeam team) {
    Cloth *cloth = (Cloth *)body;
    if (cloth->model == FRAY_CLOTH_SHELL) {
        WIDE_CALL(fray_shell_accelerate)(cloth, inner, team);
        return;
    }
    double lasting = fray_cloth_load_time(cloth, inner);
    if (lasting > 0) WIDE_CALL(fray_cloth_load)(cloth, lasting, 0, team);
    if (team.index == 0) fray_cloth_springs_accelerate(cloth, inner);
}

static void pull(FrayBody *body, const FrayPull *hand, double dt) {
    (void)dt;
    ((Cloth *)body)->hand = *hand;
}

// A backward Euler step, because the hand is strong enough for the whole cloth.
static void follow_hand(const Cloth *cloth, double h) {
    const FrayPull *hand = &cloth->hand;
    const ClothVertices *rows = &cloth->vertices;
    double resistance = hand->damping + hand->stiffness * h;
    Vec3 stretch = v3_sub(v3_sub(hand->target, cloth->origin), vertex_at(cloth, hand->particle));
    Vec3 force =
        v3_madd(v3_scale(stretch, hand->stiffness), floats_get(rows->velocity, hand->particle), -resistance);
    floats_increase(rows->velocity, hand->particle,
                    v3_scale(force, h / (rows->mass[hand->particle] + resistance * h)));
}

static void constrain(FrayBody *body, const FrayInnerStep *inner) {
    Cloth *cloth = (Cloth *)body;
    cloth->next_load += load_steps(cloth, inner);
    if (cloth->model == FRAY_CLOTH_SHELL) fray_shell_watch(cloth, inner->h);
    if (cloth->hand.stiffness > 0) follow_hand(cloth, inner->h);
    fray_seams_hold(cloth, inner->h);
    if (cloth->inextensible) fray_cloth_project(cloth, inner);
    fray_pins_offer(cloth, inner);
}

static void move(FrayBody *body, const FrayInnerStep *inner, FrayTeam team) {
    Cloth *cloth = (Cloth *)body;
    if (cloth->model == FRAY_CLOTH_SHELL)
        WIDE_CALL(fray_shell_move)(cloth, inner, team);
    else if (team.index == 0)
        fray_cloth_springs_move(cloth, inner);
}

static bool finish(FrayBody *body, const FrayStep *step) {
    Cloth *cloth = (Cloth *)body;
    fray_pins_finish(cloth, step);
    fray_shell_finish(cloth, step->h);
    fray_cloth_restiffen(cloth, step->h);
    return WIDE_CALL(fray_cloth_is_calm)(cloth) && cloth->peaks.strain < BURST &&
           state_is_sane(v3_add(cloth->origin, vertex_at(cloth, 0)), (Quad){0});
}

static void end_frame(FrayBody *body) {
    Cloth *cloth = (Cloth *)body;
    for (int axis = 0; axis < 3 && cloth->pushed; axis++)
        memset(cloth->vertices.applied[axis], 0, (size_t)cloth->vertex_count * sizeof(float));
    cloth->pushed = false;
    cloth->hand.stiffness = 0;
}

static void destroy(FrayBody *body) {
    Cloth *cloth = (Cloth *)body;
    const ClothLayout *layout = &cloth->layout;
    const ClothSystem *system = &cloth->system;
    void *arrays[] = {
        cloth->memory.memory,  cloth->triangles.items,       cloth->twins.items,    cloth->rest.items,
        cloth->pins.items,     cloth->seams.items,           cloth->stitches.items, cloth->springs.items,
        cloth->found.items,    (void *)cloth->holders.items, layout->memory.memory, layout->slot_of.items,
        layout->batches.items, layout->shapes.items,         layout->tiles.items,   system->links.items,
        system->nodes.items};
    for (int i = 0; i < COUNT_OF(arrays); i++) free(arrays[i]);
}

void fray_cloth_apply_force(FrayBody *body, int vertex, Vec3 force) {
    Cloth *cloth = (Cloth *)body;
    floats_increase(cloth->vertices.applied, vertex, force);
    cloth->pushed = true;
}

void fray_cloth_apply_impulse(FrayBody *body, int vertex, Vec3 impulse) {
    const ClothVertices *rows = &cloth_seen(body)->vertices;
    floats_increase(rows->velocity, vertex, v3_scale(impulse, rows->inverse_mass[vertex]));
}

static void apply_impulse(FrayBody *body, Vec3 impulse) {
    Cloth *cloth = cloth_seen(body);
    for (int i = 0; i < cloth->vertex_count; i++)
        floats_increase(cloth->vertices.velocity, i, v3_scale(impulse, 1 / cloth->total_mass));
}

void fray_cloth_set_friction(FrayBody *body, double friction) { ((Cloth *)body)->fabric.friction = friction; }

static int particle_count(const FrayBody *body) { return ((const Cloth *)body)->vertex_count; }

static void read_particle(const FrayBody *body, int index, Vec3 *position, Vec3 *velocity) {
    const Cloth *cloth = cloth_seen(body);
    if (position) *position = v3_add(cloth->origin, vertex_at(cloth, index));
    if (velocity) *velocity = floats_get(cloth->vertices.velocity, index);
}

static FrayGrip grip(const FrayBody *body, int particle) {
    FrayGrip found = {.pose.rotation = QUAT_IDENTITY, .block = -1, .turn_block = -1};
    // A device keeps the places of pinned vertices up to date.
    const Cloth *cloth =
        ((const Cloth *)body)->vertices.mobility[particle] > 0 ? cloth_seen(body) : (const Cloth *)body;
    found.pose.position = v3_add(cloth->origin, vertex_at(cloth, particle));
    return found;
}

static const FraySheetSolver solver = {begin, accelerate, constrain, fray_pins_follow, move};

const FrayBodyKind fray_cloth_kind = {
    .type = FRAY_BODY_CLOTH,
    .name = "cloth",
    .destroy = destroy,
    .size = sizeof(Cloth),
    .state = fray_cloth_state,
    .measure = fray_cloth_measure,
    .elastic_energy = fray_cloth_elastic_energy,
    .apply_impulse = apply_impulse,
    .particle_count = particle_count,
    .particle = read_particle,
    .geometry = fray_cloth_geometry,
    .raycast = fray_cloth_raycast,
    .grip = grip,
    .pull = pull,
    .cut = fray_cloth_slash,
    .release = fray_pins_release,
    .stepper = &fray_sheet_stepper,
    .stepper_data = &solver,
    .begin_frame = begin_frame,
    .finish = finish,
    .rupture = fray_cloth_rupture,
    .end_frame = end_frame,
};
