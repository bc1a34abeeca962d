// Draws each piece of a strand as a tube along a spline through its particles.
#include "base/random.h"
#include "render/tubes.h"
#include "solvers/strand/strand.h"

// A ply goes once round in this many radii, as in a common three-strand rope.
#define LAY_LENGTH 7.5

enum { MAX_STEPS = 12, TUFT_FIBRES = 14, TUFT_RINGS = 4 };

// A segment, with a frame that is carried along the piece without twisting.
typedef struct Link {
    FraySegment segment;
    Vec3 direction, normal;
    double length;
    double roll;   // of the material from `normal`, at the middle
    double lay[2]; // at each end
} Link;

typedef struct Strands {
    FrayTubes tubes;
    ARRAY(Link) links;
    ARRAY(FrayRing) rings;
} Strands;

typedef struct Piece {
    const FrayDrawing *drawing;
    const FrayLook *look;
    Vec3 color;
    Link *links;
    int count;
    bool closed;
} Piece;

static Vec3 carry(Vec3 normal, Vec3 from, Vec3 to) {
    return v3_unit_or(v3_reject(quat_rotate(quat_between(from, to), normal), to), v3_perpendicular(to));
}

static double angle_about(Vec3 axis, Vec3 from, Vec3 to) {
    return atan2(v3_dot(v3_cross(from, to), axis), v3_dot(from, to));
}

// A frame gives the roll only up to whole turns; the twist rate says how many lie between two segments.
static void follow(Link *link, const Link *before) {
    link->normal = carry(before->normal, before->direction, link->direction);
    double expected =
        before->roll +
        (before->segment.twist_rate * before->length + link->segment.twist_rate * link->length) / 2;
    double roll = angle_about(link->direction, link->normal, quat_rotate(link->segment.frame, v3(1, 0, 0)));
    link->roll = expected + remainder(roll - expected, 2 * M_PI);
}

static void measure_links(Piece *piece) {
    for (int i = 0; i < piece->count; i++) {
        Link *link = &piece->links[i];
        Vec3 run = v3_sub(link->segment.to, link->segment.from);
        link->length = v3_length(run);
        link->direction = v3_unit_or(run, quat_rotate(link->segment.frame, v3(0, 0, 1)));
        if (i > 0) {
            follow(link, link - 1);
        } else {
            Vec3 material = v3_reject(quat_rotate(link->segment.frame, v3(1, 0, 0)), link->direction);
            link->normal = v3_unit_or(material, v3_perpendicular(link->direction));
            link->roll = 0;
        }
    }
    if (!piece->closed) return;
    // A ring takes a whole number of turns of the lay, so that the plies meet.
    double total = piece->links[piece->count - 1].lay[1], scale = 2 * M_PI * ceil(total / (2 * M_PI)) / total;
    for (int i = 0; i < piece->count; i++)
        for (int end = 0; end < 2; end++) piece->links[i].lay[end] *= scale;
}

// The link before or after one. Beyond an open end it is that link again, twisting on at the same rate.
static Link neighbour(const Piece *piece, int index, int side) {
    const Link *link = &piece->links[index];
    if (index + side >= 0 && index + side < piece->count) return link[side];
    Link other = piece->closed ? piece->links[side > 0 ? 0 : piece->count - 1] : *link;
    if (!piece->closed) {
        other.roll += side * link->segment.twist_rate * link->length;
        return other;
    }
    Link joined = side > 0 ? other : *link;
    follow(&joined, side > 0 ? link : &other);
    other.roll = side > 0 ? joined.roll : link->roll - (joined.roll - other.roll);
    return other;
}

static Vec3 load_color(const Piece *piece, double load) {
    if (!piece->drawing->view->show_load) return piece->color;
    Vec3 warm = v3_lerp(piece->color, v3(0.95, 0.42, 0.02), clamp_to((load - 0.25) / 0.4, 0, 1));
    return v3_lerp(warm, v3(0.9, 0.015, 0.01), clamp_to((load - 0.6) / 0.35, 0, 1));
}

// What a link shares with its neighbour at one end.
typedef struct Joint {
    Vec3 tangent, color;
    double radius, roll;
} Joint;

static Joint joint_at(const Piece *piece, int index, int side) {
    const Link *link = &piece->links[index];
    Link other = neighbour(piece, index, side);
    double share = link->length / max_of(link->length + other.length, 1e-300);
    return (Joint){v3_unit_or(v3_add(link->direction, other.direction), link->direction),
                   load_color(piece, max_of(link->segment.load, other.segment.load)),
                   link->segment.radius + (other.segment.radius - link->segment.radius) * share,
                   link->roll + (other.roll - link->roll) * share};
}

// On the cubic Hermite curve between the link's ends.
static FrayRing ring_at(const Piece *piece, const Link *link, const Joint ends[2], double t) {
    Vec3 run = v3_sub(link->segment.to, link->segment.from);
    Vec3 bend_from = v3_madd(v3_neg(run), ends[0].tangent, link->length);
    Vec3 bend_to = v3_madd(v3_neg(run), ends[1].tangent, link->length);
    Vec3 center = v3_madd(v3_sub(link->segment.from, piece->drawing->eye), run, t);
    center = v3_madd(v3_madd(center, bend_from, t * square(1 - t)), bend_to, -t * t * (1 - t));
    Vec3 slope = v3_madd(v3_madd(run, bend_from, (1 - t) * (1 - 3 * t)), bend_to, t * (3 * t - 2));
    Vec3 tangent = v3_unit_or(slope, link->direction);
    return (FrayRing){.center = center,
                      .tangent = tangent,
                      .normal = carry(link->normal, link->direction, tangent),
                      .radius = ends[0].radius + (ends[1].radius - ends[0].radius) * t,
                      .roll = ends[0].roll + (ends[1].roll - ends[0].roll) * t,
                      .lay = link->lay[0] + (link->lay[1] - link->lay[0]) * t,
                      .color = v3_lerp(ends[0].color, ends[1].color, t)};
}

// Enough that the chords stay within a quarter of a pixel of the curve.
static int step_count(const Piece *piece, const Link *link, const Joint ends[2]) {
    double turn =
        v3_distance(ends[0].tangent, link->direction) + v3_distance(ends[1].tangent, link->direction);
    double sag = (link->length + 4 * link->segment.radius * turn) * turn / 8;
    double pixel = pixel_size_at(piece->drawing, v3_sub(link->segment.from, piece->drawing->eye));
    return (int)clamp_to(ceil(sqrt(sag / (0.25 * pixel))), 1, MAX_STEPS);
}

// Loose fibres at a torn end. They are seeded by the place of the tear, so they keep their shape.
static bool add_tuft(Strands *strands, const Piece *piece, const FrayRing *end, double side, double u) {
    if (end->radius < 0.5 * pixel_size_at(piece->drawing, end->center)) return true;
    FrayRandom random = {(uint64_t)(u * 1e6) + (side > 0)};
    FrayLook look = *piece->look;
    look.pattern = FRAY_PATTERN_PLAIN;
    Vec3 outwards = v3_scale(end->tangent, side);
    for (int fibre = 0; fibre < TUFT_FIBRES; fibre++) {
        double angle = end->roll + end->lay + 2.4 * fibre, length = fray_random_between(&random, 2.5, 7);
        double splay = fray_random_between(&random, 0.05, 0.4) * length,
               shade = fray_random_between(&random, 0.75, 1.15);
        Vec3 radial = quat_rotate(quat_exp(v3_scale(end->tangent, angle)), end->normal);
        FrayRing rings[TUFT_RINGS];
        for (int i = 0; i < TUFT_RINGS; i++) {
            double t = (double)i / (TUFT_RINGS - 1), root = 0.65 * sqrt((fibre + 0.5) / TUFT_FIBRES);
            Vec3 offset = v3_madd(v3_scale(outwards, length * t - 0.5), radial, root + splay * t * t);
            Vec3 tangent = v3_unit_or(v3_madd(v3_scale(outwards, length), radial, 2 * splay * t), outwards);
            rings[i] = (FrayRing){.center = v3_madd(end->center, offset, end->radius),
                                  .tangent = tangent,
                                  .normal = v3_cross(outwards, radial),
                                  .radius = end->radius * (0.3 - 0.26 * t),
                                  .color = v3_scale(end->color, shade)};
        }
        if (!fray_tubes_add(&strands->tubes, piece->drawing, &look, rings, TUFT_RINGS, false)) return false;
    }
    return true;
}

// Whether a tube that is too thin to show a pattern looks the same without the middle of three rings.
static bool is_spare(const Piece *piece, const FrayRing rings[3]) {
    double pixel = pixel_size_at(piece->drawing, rings[1].center);
    if (max_of(rings[0].radius, max_of(rings[1].radius, rings[2].radius)) > 0.65 * pixel) return false;
    double length = v3_distance(rings[0].center, rings[2].center);
    double turn =
        v3_distance(rings[0].tangent, rings[1].tangent) + v3_distance(rings[1].tangent, rings[2].tangent);
    return length < 60 * pixel && length * turn / 8 < 0.15 * pixel &&
           v3_distance(rings[0].color, rings[1].color) < 0.02 &&
           v3_distance(rings[1].color, rings[2].color) < 0.02;
}

static bool add_ring(Strands *strands, const Piece *piece, FrayRing ring) {
    if (!array_push(strands->rings, ring)) return false;
    int count = strands->rings.count;
    if (count >= 3 && is_spare(piece, strands->rings.items + count - 3))
        strands->rings.items[--strands->rings.count - 1] = ring;
    return true;
}

static bool add_piece(Strands *strands, Piece *piece) {
    measure_links(piece);
    strands->rings.count = 0;
    for (int i = 0; i < piece->count; i++) {
        const Link *link = &piece->links[i];
        const Joint ends[] = {joint_at(piece, i, -1), joint_at(piece, i, 1)};
        int steps = step_count(piece, link, ends);
        for (int step = i > 0; step <= steps; step++)
            if (!add_ring(strands, piece, ring_at(piece, link, ends, (double)step / steps))) return false;
    }
    const FrayRing *rings = strands->rings.items;
    int count = strands->rings.count;
    if (!fray_tubes_add(&strands->tubes, piece->drawing, piece->look, rings, count, !piece->closed))
        return false;
    FrayPattern pattern = piece->look->pattern;
    if (piece->closed || (pattern != FRAY_PATTERN_AUTO && pattern != FRAY_PATTERN_LAY)) return true;
    double from = piece->links[0].segment.u_from, to = piece->links[piece->count - 1].segment.u_to;
    return (from < 1e-6 || add_tuft(strands, piece, &rings[0], -1, from)) &&
           (to > 1 - 1e-6 || add_tuft(strands, piece, &rings[count - 1], 1, to));
}

static bool add_strand(Strands *strands, const FrayDrawing *drawing, FrayBody *body) {
    int particle_count = fray_body_particle_count(body), start = 0;
    if (!array_reserve(strands->links, particle_count)) return false;
    Piece piece = {drawing,
                   fray_body_look(body),
                   fray_linear_color(fray_body_look(body)->color),
                   strands->links.items,
                   0,
                   false};
    // A ring that has been cut has a piece that runs on through particle 0, so begin at a break.
    FraySegment segment;
    for (int i = particle_count - 1; i >= 0 && fray_strand_segment(body, i, &segment); i--) start = i;
    double rest_length = fray_strand_original_length(body), lay = 0;
    for (int i = 0; i <= particle_count; i++) {
        if (i < particle_count && fray_strand_segment(body, (start + i) % particle_count, &segment)) {
            // The lay belongs to the material, so it is measured as if unstretched.
            double rest_radius = segment.radius * sqrt(max_of(1 + segment.strain, 1));
            double turn =
                2 * M_PI * fabs(segment.u_to - segment.u_from) * rest_length / (LAY_LENGTH * rest_radius);
            piece.links[piece.count++] = (Link){.segment = segment, .lay = {lay, lay + turn}};
            lay += turn;
        } else if (piece.count > 0) {
            piece.closed = piece.count == particle_count;
            if (!add_piece(strands, &piece)) return false;
            piece.count = 0;
        }
    }
    return true;
}

static bool prepare(void *state, FrayDrawing *drawing) {
    Strands *strands = state;
    fray_tubes_clear(&strands->tubes);
    for (int i = 0; i < fray_world_body_count(drawing->world); i++) {
        FrayBody *body = fray_world_body_at(drawing->world, i);
        if (fray_body_type(body) != FRAY_BODY_STRAND || !fray_body_look(body)->visible) continue;
        if (!add_strand(strands, drawing, body)) return fray_out_of_memory(drawing->error);
    }
    return fray_tubes_finish(&strands->tubes, drawing->error);
}

static bool draw(void *state, FrayDrawing *drawing) {
    return fray_tubes_draw(&((Strands *)state)->tubes, drawing);
}

static void release(void *state) {
    Strands *strands = state;
    fray_tubes_free(&strands->tubes);
    array_free(strands->links);
    array_free(strands->rings);
}

const FrayPainter fray_strand_painter = {sizeof(Strands), prepare, draw, release};
