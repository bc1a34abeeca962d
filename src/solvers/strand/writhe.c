// Writhe: Gauss's linking integral of a curve with itself, summed exactly over pairs of straight segments.
#include "solvers/strand/state.h"

// An open strand's ends run on for this many times its length.
static const double FAR = 1e4;

typedef struct Edge {
    Vec3 from, to;
} Edge;

// The solid angle of a triangle seen from the origin (Van Oosterom and Strackee 1983).
static double solid_angle(Vec3 a, Vec3 b, Vec3 c) {
    double la = v3_length(a), lb = v3_length(b), lc = v3_length(c);
    return 2 * atan2(v3_dot(a, v3_cross(b, c)),
                     la * lb * lc + v3_dot(a, b) * lc + v3_dot(b, c) * la + v3_dot(c, a) * lb);
}

// Edges -1 and row_count are the extensions, along the clamps where there are any.
static bool edge_at(const Strand *strand, int i, Edge *edge) {
    const StrandTable *rows = &strand->rows;
    int count = row_count(strand);
    if (i >= 0 && i < count) {
        *edge = (Edge){v3_get(rows->start, i), v3_get(rows->start, next_row(strand, i))};
        return has_segment(strand, i);
    }
    int end = i > 0, segment = end ? count - 2 : 0;
    Quat frame = quat_get(rows->start_frame, segment);
    int clamp = (int)rows->clamp_row[end][segment];
    if (clamp) frame = fray_anchor_grip(strand->clamps.items[clamp - 1].anchor, &(FrayStep){0}).pose.rotation;
    Vec3 tip = v3_get(rows->start, segment + end),
         run = quat_rotate(frame, v3(0, 0, FAR * strand->original_length));
    *edge = end ? (Edge){tip, v3_add(tip, run)} : (Edge){v3_sub(tip, run), tip};
    return !strand->closed;
}

double fray_strand_writhe(const FrayBody *body) {
    const Strand *strand = (const Strand *)body;
    double angle = 0;
    Edge a, b;
    for (int i = -1; i < row_count(strand); i++) {
        if (!edge_at(strand, i, &a)) continue;
        for (int j = i + 1; j <= row_count(strand); j++) {
            if (!edge_at(strand, j, &b)) continue;
            Vec3 corners[] = {v3_sub(b.from, a.from), v3_sub(b.from, a.to), v3_sub(b.to, a.to),
                              v3_sub(b.to, a.from)};
            // Edges that meet lie in a plane and add nothing.
            if (v3_dot(corners[1], corners[1]) == 0 || v3_dot(corners[3], corners[3]) == 0) continue;
            angle += solid_angle(corners[0], corners[1], corners[2]) +
                     solid_angle(corners[0], corners[2], corners[3]);
        }
    }
    return angle / (2 * M_PI);
}
