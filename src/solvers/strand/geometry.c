// A strand for export: its centre line, with each particle taking the mean of the segments that meet there.
#include "solvers/strand/state.h"

void fray_strand_geometry(const FrayBody *body, FrayGeometry *geometry) {
    const Strand *strand = (const Strand *)body;
    int count = row_count(strand);
    fray_geometry_particles(geometry, body);
    for (int i = 0; i < count; i++) {
        FraySegment segment;
        if (!fray_strand_segment(body, i, &segment)) continue;
        int ends[2] = {i, next_row(strand, i)};
        bool shared[2] = {has_segment(strand, previous_row(strand, i)), has_segment(strand, ends[1])};
        fray_geometry_cell(geometry, FRAY_CELL_LINE, ends);
        fray_geometry_add(geometry, "u", i, segment.u_from);
        if (!shared[1]) fray_geometry_add(geometry, "u", ends[1], segment.u_to);
        for (int end = 0; end < 2; end++) {
            double share = shared[end] ? 0.5 : 1;
            fray_geometry_add(geometry, "radius", ends[end], share * segment.radius);
            fray_geometry_add(geometry, "tension", ends[end], share * segment.tension);
            fray_geometry_add(geometry, "strain", ends[end], share * segment.strain);
            fray_geometry_add(geometry, "twist", ends[end], share * segment.twist_rate);
            fray_geometry_add(geometry, "torque", ends[end], share * segment.torque);
            fray_geometry_add(geometry, "load", ends[end], share * segment.load);
        }
    }
}
