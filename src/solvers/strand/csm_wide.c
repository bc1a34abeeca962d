// Chain shape matching (Rungjiratananon, sections 3.3 and 4.1), with one region in each lane.
#include "solvers/strand/law.h"

enum { ROTATION_ITERATIONS = 3 };

// Rows i, i + 1, ... of a column, wrapping round its ends.
LANE_INLINE Lane load_wrapped(const double *column, int i, int count) {
    if (i >= 0 && i + LANES <= count) return lane_load(column, i);
    Lane values = lane(0);
    int row = (i % count + count) % count;
    for (int k = 0; k < LANES; k++, row = row + 1 == count ? 0 : row + 1) values[k] = column[row];
    return values;
}

// An open strand's masks hide whatever lies beyond its ends, so there the padding may be read as it is.
LANE_INLINE Lane load_near(const Strand *strand, const double *column, int i) {
    bool padded = !strand->closed && i >= -COLUMN_PADDING && i <= row_count(strand);
    return padded ? lane_load(column, i) : load_wrapped(column, i, row_count(strand));
}

LANE_INLINE Lane3 load_vector(const Strand *strand, Vec3Column column, int i) {
    return (Lane3){load_near(strand, column.x, i), load_near(strand, column.y, i),
                   load_near(strand, column.z, i)};
}

// Turns `rotation` towards the one that best fits the moments (Mueller et al. 2016). A straight region says
// nothing about its roll, and so keeps the one it starts with.
LANE_INLINE LaneQuat refine_rotation(LaneQuat rotation, LaneAxes moments) {
    LaneAxes axes = lq_axes(rotation);
    Lane3 torque =
        l3_add(l3_add(l3_cross(axes.x, moments.x), l3_cross(axes.y, moments.y)), l3_cross(axes.z, moments.z));
    Lane agreement =
        lane_abs(l3_dot(axes.x, moments.x) + l3_dot(axes.y, moments.y) + l3_dot(axes.z, moments.z));
    return lq_unit(lq_mul((LaneQuat){l3_scale(torque, 0.5 / (agreement + 1e-100)), lane(1)}, rotation));
}

void WIDE(fray_csm_fit_regions)(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    const Regions *regions = &rows->regions;
    for (int i = 0; i < row_count(strand); i += LANES) {
        Lane behind = lane_load(regions->behind, i), ahead = lane_load(regions->ahead, i),
             mass = lane(1e-100);
        Lane3 origin = l3_load(rows->position, i), rest_origin = l3_load(regions->rest_position, i),
              center = {0}, rest_center = {0};
        LaneAxes moments = {0};
        for (int k = -strand->widest_region; k <= strand->widest_region; k++) {
            Lane share = lane_keep((-behind <= (double)k) & (ahead >= (double)k),
                                   load_near(strand, regions->share, i + k));
            Lane3 weighted = l3_scale(l3_sub(load_vector(strand, rows->position, i + k), origin), share);
            Lane3 rest = l3_sub(load_vector(strand, regions->rest_position, i + k), rest_origin);
            mass += share;
            center = l3_add(center, weighted);
            rest_center = l3_madd(rest_center, rest, share);
            moments = (LaneAxes){l3_madd(moments.x, weighted, rest.x), l3_madd(moments.y, weighted, rest.y),
                                 l3_madd(moments.z, weighted, rest.z)};
        }
        rest_center = l3_scale(rest_center, 1 / mass);
        moments =
            (LaneAxes){l3_madd(moments.x, center, -rest_center.x), l3_madd(moments.y, center, -rest_center.y),
                       l3_madd(moments.z, center, -rest_center.z)};
        LaneQuat rotation = lq_load(regions->rotation, i);
        for (int k = 0; k < ROTATION_ITERATIONS; k++) rotation = refine_rotation(rotation, moments);
        lq_store(regions->rotation, i, rotation);
        l3_store(regions->offset, i,
                 l3_sub(l3_madd(origin, center, 1 / mass),
                        axes_apply(lq_axes(rotation), l3_add(rest_origin, rest_center))));
    }
}

// Eq. 3.10: a particle's goal is the mean of where its regions put it.
void WIDE(fray_csm_pull)(Strand *strand, double rate) {
    const StrandTable *rows = &strand->rows;
    const Regions *regions = &rows->regions;
    for (int i = 0; i < row_count(strand); i += LANES) {
        Lane3 position = l3_load(rows->position, i), rest = l3_load(regions->rest_position, i), pull = {0};
        for (int k = -strand->widest_region; k <= strand->widest_region; k++) {
            Lane reach = load_near(strand, k < 0 ? regions->ahead : regions->behind, i + k);
            LaneQuat rotation = {load_vector(strand, regions->rotation.v, i + k),
                                 load_near(strand, regions->rotation.w, i + k)};
            Lane3 goal =
                l3_add(axes_apply(lq_axes(rotation), rest), load_vector(strand, regions->offset, i + k));
            pull = l3_add(pull, l3_keep(reach >= (double)abs(k), l3_sub(goal, position)));
        }
        l3_store(rows->push, i, l3_madd(l3_load(rows->push, i), pull, rate * lane_load(regions->share, i)));
    }
}
