// The polylines that a strand starts and rests in.
#pragma once

#include "base/vec.h"

// A closed path of `count` points has `count` segments, an open one count - 1.
typedef struct Path {
    Vec3 *points;
    int count;
    bool closed;
} Path;

static inline int path_segments(Path path) { return path.count - !path.closed; }
static inline Vec3 path_edge(Path path, int i) {
    return v3_sub(path.points[(i + 1) % path.count], path.points[i]);
}

double fray_path_length(Path path);
// Spaces the points of `to` evenly along `from`.
void fray_path_resample(Path to, Path from);
// Hangs an open path of equal segments and the given length between two points that are nearer than that.
void fray_path_hang(Path path, Vec3 from, Vec3 to, double length, Vec3 gravity);
