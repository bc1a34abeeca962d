// Winches. Strand goes in and out through an anchor at its end: only the segment there changes its rest
// length, and it is split or merged with its neighbour to stay near the usual one. Places keep to the
// material, so what is paid out beyond the original strand has u below 0 or above 1.
#include "solvers/strand/state.h"

// The shortest and longest that the end segment gets, as shares of the usual length.
static const double SHORTEST = 0.5, LONGEST = 1.6;

// 0 or 1 for the strand's end that an anchor holds, or -1.
static int end_of(const Strand *strand, const FrayAnchor *anchor) {
    if (strand->closed) return -1;
    return anchor->particle == 0 ? 0 : anchor->particle == row_count(strand) - 1 ? 1 : -1;
}

static int end_segment(const Strand *strand, int end) { return end ? row_count(strand) - 2 : 0; }

bool fray_strand_reel(FrayAnchor *anchor, double length, FrayError *error) {
    Strand *strand = (Strand *)anchor->body;
    int end = anchor->body->kind == &fray_strand_kind ? end_of(strand, anchor) : -1;
    if (end < 0)
        return fray_fail(error, FRAY_ERROR_INPUT, "only an anchor at an end of an open strand can reel it");
    if (row_count(strand) - (strand->reel[end] + length) / strand->usual_length > FRAY_MAX_SEGMENTS)
        return fray_fail(error, FRAY_ERROR_INPUT,
                         "paying out %g m would give the strand more than %d segments", -length,
                         FRAY_MAX_SEGMENTS);
    strand->reel[end] += length;
    return true;
}

double fray_strand_rest_length(const FrayBody *body) {
    const Strand *strand = (const Strand *)body;
    double length = 0;
    for (int i = 0; i < row_count(strand); i++) length += strand->rows.live[i] * strand->rows.stretch.set[i];
    return length;
}

static bool ready_end(Strand *strand, int end) {
    const StrandTable *rows = &strand->rows;
    double *reel = &strand->reel[end];
    while (rows->length[end_segment(strand, end)] - *reel < SHORTEST * strand->usual_length) {
        int inner = end ? row_count(strand) - 2 : 1;
        // It stalls at a tear or at another anchor. A last segment is shared with the winch at its other end.
        if (rows->joints.live[inner] == 0 || rows->held[inner] != 0) {
            *reel = min_of(
                *reel,
                max_of(rows->length[end_segment(strand, end)] - SHORTEST * strand->usual_length, 0) / 2);
            break;
        }
        fray_strand_merge(strand, inner, !end);
    }
    while (*reel < 0 && rows->length[end_segment(strand, end)] > LONGEST * strand->usual_length) {
        int segment = end_segment(strand, end);
        double share = strand->usual_length / rows->length[segment];
        if (fray_strand_split(strand, segment, end ? share : 1 - share) < 0) return false;
    }
    return true;
}

void fray_winch_begin_frame(Strand *strand) {
    for (int end = 0; end < 2; end++) {
        if (strand->reel[end] == 0) continue;
        if (strand->rows.held[end ? row_count(strand) - 1 : 0] == 0 || !ready_end(strand, end))
            strand->reel[end] = 0;
    }
    body_compare_force(&strand->body, &strand->last_reel, v3(strand->reel[0], strand->reel[1], 0));
}

// A substep that is tried again, shorter, takes back what it had reeled.
void fray_winch_predict(Strand *strand, const FrayStep *step) {
    const StrandTable *rows = &strand->rows;
    for (int end = 0; end < 2; end++) {
        double length = strand->reel[end] * step->to - strand->reeled[end];
        if (length == 0) continue;
        strand->reeled[end] += length;
        strand->body.slipped = true;
        int segment = end_segment(strand, end), tip = segment + end, inner = segment + !end;
        double share = 1 - length / rows->length[segment];
        v3_put(rows->regions.rest_position, tip,
               v3_lerp(v3_get(rows->regions.rest_position, inner), v3_get(rows->regions.rest_position, tip),
                       share));
        rows->length[segment] -= length;
        rows->stretch.set[segment] -= length;
        rows->stretch.start[segment] -= length;
        if (end)
            rows->u_from[tip] = rows->u_to[tip] = rows->u_to[segment] -= length / strand->original_length;
        else
            rows->u_from[segment] += length / strand->original_length;
        fray_strand_resize(strand);
    }
}
