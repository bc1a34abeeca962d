// Tearing and cutting. Both part the cloth along edges, by giving the triangles on one side new vertices, so
// no mass is lost and no triangle gets smaller.
#include "solvers/cloth/law.h"

// A tear leaves no piece with fewer triangles than the first, and parts no more edges at a vertex than the
// second.
enum { SMALLEST_PIECE = 8, MOST_EDGES = 4 };
// Each lip of a tear draws back by this share of the way to its triangles' middles, so that they start apart.
static const double RECOIL = 0.02;

void fray_cloth_add_limits(FrayBody *body, FrayClothLimits limits) {
    FrayClothLimits *old = &((Cloth *)body)->limits;
    *old = (FrayClothLimits){min_of(old->strain, limits.strain), min_of(old->tension, limits.tension)};
}

static void set_twins(Cloth *cloth, FrayPair edge, bool joined) {
    cloth->twins.items[edge.a] = joined ? edge.b : -1;
    cloth->twins.items[edge.b] = joined ? edge.a : -1;
}

static void give_fan(Cloth *cloth, int start, int vertex) {
    Vec3 at = vertex_at(cloth, vertex), inward = v3(0, 0, 0);
    int count = 0;
    for (int corner = start; corner >= 0; corner = fan_next(cloth, start, corner), count++) {
        cloth->triangles.items[corner] = vertex;
        inward = v3_add(inward, v3_sub(fray_cloth_middle(cloth, corner / 3), at));
    }
    vertex_put(cloth, vertex, v3_madd(at, inward, RECOIL / count));
}

// Gives the second corner's triangles a vertex of their own, if nothing joins them to the first's any more.
static bool part_corners(Cloth *cloth, int first, int second) {
    int kept = fray_cloth_fan_start(cloth, first), start = fray_cloth_fan_start(cloth, second);
    if (kept == start) return true;
    if (!fray_cloth_reserve(cloth, cloth->vertex_count + 1) ||
        !array_reserve(cloth->pins, cloth->pins.count + 1))
        return false;
    const ClothVertices *rows = &cloth->vertices;
    int old = cloth->triangles.items[first], fresh = cloth->vertex_count++;
    fray_float_columns_copy(rows, sizeof *rows, fresh, old);
    float *const *own[] = {rows->applied,   rows->force,        rows->carry,
                           rows->cell_area, rows->cell_relaxed, rows->cell_last};
    for (int k = 0; k < COUNT_OF(own); k++) floats_put(own[k], fresh, v3(0, 0, 0));
    for (int i = 0; i < cloth->pins.count && rows->mobility[old] == 0; i++) {
        if (cloth->pins.items[i].vertex != old) continue;
        cloth->pins.items[cloth->pins.count] = cloth->pins.items[i];
        cloth->pins.items[cloth->pins.count++].vertex = fresh;
    }
    give_fan(cloth, start, fresh);
    give_fan(cloth, kept, old);
    return true;
}

// Each pair is the two sides of an edge. An edge that opens at neither end closes again.
static bool sever(Cloth *cloth, const FrayPair *edges, int count) {
    for (int i = 0; i < count; i++) {
        set_twins(cloth, edges[i], false);
        if (!part_corners(cloth, edges[i].a, next_side(edges[i].b)) ||
            !part_corners(cloth, next_side(edges[i].a), edges[i].b))
            return false;
    }
    const int *corners = cloth->triangles.items;
    for (int i = 0; i < count; i++)
        if (corners[edges[i].a] == corners[next_side(edges[i].b)] &&
            corners[edges[i].b] == corners[next_side(edges[i].a)])
            set_twins(cloth, edges[i], true);
    return true;
}

static bool is_scrap(const Cloth *cloth, int triangle) {
    int found[SMALLEST_PIECE] = {triangle}, count = 1;
    for (int next = 0; next < count; next++)
        for (int side = 3 * found[next]; side < 3 * found[next] + 3; side++) {
            int twin = cloth->twins.items[side], known = 0;
            while (twin >= 0 && known < count && found[known] != twin / 3) known++;
            if (twin < 0 || known < count) continue;
            found[count++] = twin / 3;
            if (count == SMALLEST_PIECE) return false;
        }
    return true;
}

// The edges at a corner's vertex that part its triangles across a direction; none if that would leave a
// scrap.
static int edges_across(Cloth *cloth, int corner, Vec3 direction, FrayPair edges[MOST_EDGES]) {
    Vec3 at = corner_at(cloth, corner);
    int start = fray_cloth_fan_start(cloth, corner), count = 0;
    for (int each = start; each >= 0 && count < MOST_EDGES; each = fan_next(cloth, start, each)) {
        int twin = cloth->twins.items[each];
        if (twin >= 0 && (v3_dot(v3_sub(fray_cloth_middle(cloth, each / 3), at), direction) > 0) !=
                             (v3_dot(v3_sub(fray_cloth_middle(cloth, twin / 3), at), direction) > 0))
            edges[count++] = (FrayPair){each, twin};
    }
    bool scraps = false;
    for (int i = 0; i < count; i++) set_twins(cloth, edges[i], false);
    for (int i = 0; i < count; i++)
        scraps = scraps || is_scrap(cloth, edges[i].a / 3) || is_scrap(cloth, edges[i].b / 3);
    for (int i = 0; i < count; i++) set_twins(cloth, edges[i], true);
    return scraps ? 0 : count;
}

static bool announce(Cloth *cloth, const FrayClothPatch *patch, FrayTearCause cause, double time) {
    float least = INFINITY, most = -INFINITY;
    for (int i = 0; i < cloth->vertex_count; i++) {
        least = fminf(least, cloth->vertices.coordinates[0][i]);
        most = fmaxf(most, cloth->vertices.coordinates[0][i]);
    }
    fray_cloth_changed(cloth);
    return fray_cloth_refresh(cloth) &&
           fray_world_emit(cloth->body.world,
                           (FrayEvent){.kind = FRAY_EVENT_TEAR,
                                       .body = cloth->body.id,
                                       .time = time,
                                       .position = patch->position,
                                       .cause = cause,
                                       .u = (patch->coordinates[0] - least) / max_of(most - least, 1e-30),
                                       .tension = max_of(patch->tension[0], patch->tension[1])});
}

// One tear on its way through the overloaded triangles.
typedef struct Rip {
    Cloth *cloth;
    float *loads;  // by triangle; above 0 where it is overloaded
    IntArray tips; // corners
    bool failed;
} Rip;

static Vec3 tightest_thread(const Cloth *cloth, int triangle) {
    FrayClothPatch patch = fray_cloth_patch(&cloth->body, triangle);
    return fray_cloth_thread(cloth, triangle, patch.strain[1] > patch.strain[0]);
}

static bool rip_at(Rip *rip, int corner, Vec3 direction) {
    FrayPair edges[MOST_EDGES];
    int count = edges_across(rip->cloth, corner, direction, edges);
    rip->failed |= !sever(rip->cloth, edges, count);
    for (int i = 0; i < count; i++) rip->failed |= !array_push(rip->tips, edges[i].b);
    return count > 0;
}

// A tear would rather go on from an edge, or from an older tear, than open a hole.
static bool begin_rip(Rip *rip, int triangle, Vec3 direction) {
    for (int inner = 0; inner < 2; inner++)
        for (int corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
            bool open = rip->cloth->twins.items[fray_cloth_fan_start(rip->cloth, corner)] < 0;
            if (open != inner && rip_at(rip, corner, direction)) return true;
        }
    return false;
}

// The tear runs on for as long as the cloth at its tips is overloaded too.
static void run_on(Rip *rip, Vec3 direction) {
    const Cloth *cloth = rip->cloth;
    for (int i = 0; i < rip->tips.count && !rip->failed; i++) {
        int start = fray_cloth_fan_start(cloth, rip->tips.items[i]), loaded = 0, count = 0;
        for (int corner = start; corner >= 0; corner = fan_next(cloth, start, corner), count++)
            loaded += rip->loads[corner / 3] > 0;
        if (2 * loaded > count) rip_at(rip, start, direction);
    }
}

static FrayTearCause load_of(const Cloth *cloth, const FrayClothPatch *patch, double *load) {
    double strain = max_of(patch->strain[0], patch->strain[1]) / cloth->limits.strain;
    double tension = max_of(patch->tension[0], patch->tension[1]) / cloth->limits.tension;
    *load = max_of(strain, tension);
    return tension > strain ? FRAY_TEAR_TENSION : FRAY_TEAR_STRAIN;
}

// One tear at a time lets the load leave the rest, which would otherwise shatter. It takes over `loads`.
static bool tear_worst(Cloth *cloth, float *loads, bool by_rule, double time) {
    Rip rip = {.cloth = cloth, .loads = loads};
    for (int tries = 0; tries < 4 * SMALLEST_PIECE && !rip.failed; tries++) {
        int worst = 0;
        for (int i = 1; i < triangle_count(cloth); i++) worst = loads[i] > loads[worst] ? i : worst;
        if (!(loads[worst] > 0)) break;
        FrayClothPatch patch = fray_cloth_patch(&cloth->body, worst);
        Vec3 direction = tightest_thread(cloth, worst);
        if (!begin_rip(&rip, worst, direction)) {
            loads[worst] = 0;
            continue;
        }
        run_on(&rip, direction);
        double load;
        rip.failed |=
            !announce(cloth, &patch, by_rule ? FRAY_TEAR_RULE : load_of(cloth, &patch, &load), time);
        break;
    }
    array_free(rip.tips);
    free(loads);
    return !rip.failed;
}

bool fray_cloth_rupture(FrayBody *body, const FrayStep *step) {
    Cloth *cloth = (Cloth *)body;
    double stiffest = max_of(thread_stiffness(cloth, 0), thread_stiffness(cloth, 1));
    double least = min_of(cloth->limits.strain, cloth->limits.tension / stiffest);
    if (isinf(least) || (cloth->model == FRAY_CLOTH_SHELL && cloth->latest_strain < least)) return true;
    float *loads = NULL;
    for (int i = 0; i < triangle_count(cloth); i++) {
        FrayClothPatch patch = fray_cloth_patch(body, i);
        double load;
        load_of(cloth, &patch, &load);
        if (load <= 1) continue;
        if (!loads) loads = calloc((size_t)triangle_count(cloth), sizeof *loads);
        if (!loads) return false;
        loads[i] = (float)load;
    }
    return !loads || tear_worst(cloth_of(body), loads, false, step->time);
}

bool fray_cloth_tear(FrayBody *body, const int *triangles, int count, FrayError *error) {
    Cloth *cloth = cloth_of(body);
    float *loads = calloc((size_t)triangle_count(cloth), sizeof *loads);
    if (!loads) return fray_out_of_memory(error);
    for (int i = 0; i < count; i++) {
        FrayClothPatch patch = fray_cloth_patch(body, triangles[i]);
        loads[triangles[i]] = (float)(2 + max_of(patch.strain[0], patch.strain[1]));
    }
    return tear_worst(cloth, loads, true, fray_world_time(body->world)) || fray_out_of_memory(error);
}

// Parts the neighbours whose middles lie on the two sides of a blade.
static bool cut_where(Cloth *cloth, bool (*crosses)(const void *blade, Vec3 a, Vec3 b), const void *blade,
                      FrayError *error) {
    FrayPairArray edges = {0};
    bool fits = true;
    for (int side = 0; side < cloth->triangles.count && fits; side++) {
        int twin = cloth->twins.items[side];
        if (twin > side && crosses(blade, v3_add(cloth->origin, fray_cloth_middle(cloth, side / 3)),
                                   v3_add(cloth->origin, fray_cloth_middle(cloth, twin / 3))))
            fits = array_push(edges, (FrayPair){side, twin});
    }
    if (fits && edges.count > 0) {
        int before = cloth->vertex_count;
        FrayClothPatch patch = fray_cloth_patch(&cloth->body, edges.items[edges.count / 2].a / 3);
        fits = sever(cloth, edges.items, edges.count);
        if (cloth->vertex_count > before)
            fits = announce(cloth, &patch, FRAY_TEAR_CUT, fray_world_time(cloth->body.world)) && fits;
    }
    array_free(edges);
    return fits || fray_out_of_memory(error);
}

typedef struct Line {
    Vec3 middle, along, across;
} Line;

static bool crosses_line(const void *blade, Vec3 a, Vec3 b) {
    const Line *line = blade;
    a = v3_sub(a, line->middle);
    b = v3_sub(b, line->middle);
    return (v3_dot(a, line->across) > 0) != (v3_dot(b, line->across) > 0) &&
           fabs(v3_dot(v3_add(a, b), line->along)) <= v3_dot(line->along, line->along);
}

static int nearest_triangle(const Cloth *cloth, Vec3 point) {
    int nearest = 0;
    double least = INFINITY;
    for (int i = 0; i < triangle_count(cloth); i++) {
        double distance = v3_distance(fray_cloth_middle(cloth, i), point);
        if (distance < least) least = distance, nearest = i;
    }
    return nearest;
}

bool fray_cloth_cut(FrayBody *body, Vec3 from, Vec3 to, Vec3 direction, FrayError *error) {
    Cloth *cloth = cloth_of(body);
    Vec3 middle = v3_sub(v3_lerp(from, to, 0.5), cloth->origin);
    direction = v3_unit_or(direction, fray_cloth_normal(cloth, nearest_triangle(cloth, middle)));
    Vec3 line = v3_reject(v3_sub(to, from), direction), across = v3_cross(line, direction);
    if (v3_length(line) <= 1e-6 * v3_distance(from, to))
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "a cut needs a line that runs along the cloth, and this one %s",
                         v3_distance(from, to) > 0 ? "points straight through it" : "has no length");
    return cut_where(cloth, crosses_line, &(Line){v3_lerp(from, to, 0.5), line, across}, error);
}

static bool crosses_blade(const void *blade, Vec3 a, Vec3 b) {
    double fraction;
    return fray_blade_crosses(blade, a, b, &fraction);
}

bool fray_cloth_slash(FrayBody *body, const FrayBlade *blade, FrayError *error) {
    return cut_where(cloth_of(body), crosses_blade, blade, error);
}
