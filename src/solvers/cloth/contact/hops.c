// Distances along a sheet, from its triangles alone. Each vertex has its count of edges to four landmarks far
// apart, and two vertices are at least as far apart as their counts differ.
#include "solvers/cloth/contact/state.h"

// Separate pieces differ by this much in every count.
static const float PIECE_HOPS = 4096;

typedef struct Walk {
    const int *triangles, *first, *incident;
    FloatQuad *hops;
    int *queue;
} Walk;

// Fills in one count, which is negative so far, for the landmark's piece, and returns the size of that.
static int walk_from(const Walk *walk, int landmark, int which, float base) {
    int count = 1;
    walk->queue[0] = landmark;
    walk->hops[landmark][which] = base;
    for (int at = 0; at < count; at++) {
        int vertex = walk->queue[at];
        for (int i = 3 * walk->first[vertex]; i < 3 * walk->first[vertex + 1]; i++) {
            int other = walk->triangles[3 * walk->incident[i / 3] + i % 3];
            if (walk->hops[other][which] >= 0) continue;
            walk->hops[other][which] = walk->hops[vertex][which] + 1;
            walk->queue[count++] = other;
        }
    }
    return count;
}

static int farthest(const Walk *walk, int count, int landmarks) {
    int best = walk->queue[0];
    float most = -1;
    for (int i = 0; i < count; i++) {
        float least = INFINITY;
        for (int k = 0; k < landmarks; k++) least = (float)min_of(least, walk->hops[walk->queue[i]][k]);
        if (least <= most) continue;
        most = least;
        best = walk->queue[i];
    }
    return best;
}

bool fray_cloth_hops_count(Contact *contact, const Surface *surface, const int *first, const int *incident) {
    int *queue = malloc(((size_t)surface->vertex_count + 1) * sizeof(int));
    if (!queue || !array_resize(contact->hops, contact->sheet_vertices)) return free(queue), false;
    Walk walk = {surface->triangles, first, incident, contact->hops.items + surface->first_vertex, queue};
    for (int i = 0; i < surface->vertex_count; i++) walk.hops[i] = (FloatQuad){-1, -1, -1, -1};
    for (int i = 0, pieces = 0; i < surface->vertex_count; i++) {
        if (walk.hops[i][0] >= 0) continue;
        float base = PIECE_HOPS * (float)(pieces++ % 1024);
        for (int which = 0, landmark = i; which < 4; which++)
            landmark = farthest(&walk, walk_from(&walk, landmark, which, base), which + 1);
    }
    free(queue);
    return true;
}

double fray_cloth_hops_between(const Contact *contact, const FrayFeatures *pair, const double weights[4]) {
    const FloatQuad *hops = contact->hops.items;
    FloatQuad apart = {0};
    for (int k = 1; k < 4; k++) apart += (hops[pair->vertex[k]] - hops[pair->vertex[0]]) * (float)weights[k];
    return max_of(max_of(fabsf(apart[0]), fabsf(apart[1])), max_of(fabsf(apart[2]), fabsf(apart[3])));
}
