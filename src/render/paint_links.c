// Draws springs and distance constraints as thin tubes.
#include "render/tubes.h"
#include "solvers/constraints/constraint.h"
#include "solvers/particles/particles.h"

// A tube's radius, as a share of its particles' radius, or else of its length.
static const double OF_PARTICLE = 0.2, OF_LENGTH = 0.004;

typedef struct Links {
    FrayTubes tubes;
    const FrayDrawing *drawing;
} Links;

static bool add_line(void *context, FrayBody *body, Vec3 from, Vec3 to) {
    Links *links = context;
    FrayLook look = *fray_body_look(body);
    look.pattern = FRAY_PATTERN_PLAIN;
    double length = v3_distance(from, to);
    if (!look.visible || length == 0) return true;
    bool of_particles = fray_body_type(body) == FRAY_BODY_PARTICLES;
    FrayRing ring = {.center = v3_sub(from, links->drawing->eye),
                     .tangent = v3_scale(v3_sub(to, from), 1 / length),
                     .radius = of_particles ? OF_PARTICLE * fray_particles_settings(body)->radius
                                            : OF_LENGTH * length,
                     .color = v3_scale(fray_linear_color(look.color), 0.45)};
    ring.normal = v3_perpendicular(ring.tangent);
    FrayRing rings[] = {ring, ring};
    rings[1].center = v3_sub(to, links->drawing->eye);
    return fray_tubes_add(&links->tubes, links->drawing, &look, rings, 2, false);
}

static bool add_springs(Links *links, FrayBody *body) {
    int count;
    const FraySpring *springs = fray_particles_springs(body, &count);
    for (int i = 0; i < count; i++) {
        if (springs[i].count != 2) continue;
        Vec3 ends[2];
        for (int k = 0; k < 2; k++) fray_body_particle(body, springs[i].particle[k], &ends[k], NULL);
        if (!add_line(links, body, ends[0], ends[1])) return false;
    }
    return true;
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Links *links = state;
    links->drawing = drawing;
    fray_tubes_clear(&links->tubes);
    bool good = fray_constraint_lines(drawing->world, add_line, links);
    for (int i = 0; i < fray_world_body_count(drawing->world) && good; i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        good = fray_body_type(body) != FRAY_BODY_PARTICLES || add_springs(links, body);
    }
    return good ? fray_tubes_finish(&links->tubes, drawing->error) : fray_out_of_memory(drawing->error);
}

static bool draw(void *state, FrayDrawing *drawing) {
    return fray_tubes_draw(&((Links *)state)->tubes, drawing);
}
static void release(void *state) { fray_tubes_free(&((Links *)state)->tubes); }

const FrayPainter fray_link_painter = {sizeof(Links), prepare, draw, release};
