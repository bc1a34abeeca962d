#include "solvers/strand/law.h"

// A force this far beyond the corner of the curve, as a share of the yield force, is near enough.
static const double CORNER_TOLERANCE = 0.002;

LANE_INLINE Lane branch_at(const Law *law, int i, LawRates rates, Lane value) {
    Lane trial = law_trial(law, i, rates, value);
    return lane_keep((rates.both_ways ? lane_abs(trial) : trial) > law_yield(law, i), lane_sign(trial));
}

double WIDE(fray_law_correct)(const Law *law, int count, LawRates rates, double scale) {
    Lane error = lane(0);
    for (int i = 0; i < count; i += LANES) {
        LaneMask live = rows_below(i, count) & (lane_load(law->stiffness, i) > 0);
        Lane reached = lane_load(law->value, i) + lane_load(law->change, i),
             branch = lane_load(law->branch, i);
        Lane force = law_line(law, i, rates, branch, reached).force,
             wanted = branch_at(law, i, rates, reached);
        Lane miss = lane_abs(force - law_line(law, i, rates, wanted, reached).force);
        error = lane_max(error, lane_keep(live, miss / (CORNER_TOLERANCE * law_yield(law, i))));
        Lane before = lane_load(law->force, i);
        lane_store(law->force, i, lane_keep(live, before + scale * (force - before)));
        lane_store(law->reached, i, lane_keep(live, reached));
        // Jumping from one plastic branch to the other would never end.
        lane_store(law->branch, i, lane_keep(live & (wanted * branch >= 0), wanted));
    }
    return lane_largest(error);
}

void WIDE(fray_law_finish)(const Law *law, int count, LawRates rates) {
    for (int i = 0; i < count; i += LANES) {
        Lane stiffness = lane_load(law->stiffness, i), reached = lane_load(law->reached, i),
             yield = law_yield(law, i);
        LaneMask live = rows_below(i, count) & (stiffness > 0);
        Lane branch = lane_keep(live, branch_at(law, i, rates, reached));
        Lane force = law_line(law, i, rates, branch, reached).force;
        Lane flow = (law_trial(law, i, rates, reached) - force) / (stiffness * (1 + rates.viscosity));
        lane_store(law->set, i, lane_load(law->set, i) + lane_keep(branch != 0, flow));
        lane_store(law->hardened, i,
                   lane_select(branch != 0, lane_max(lane_abs(force), yield), lane_load(law->hardened, i)));
        lane_store(law->start, i, lane_select(live, reached, lane_load(law->start, i)));
        lane_store(law->carried, i, lane_keep(live, force));
        lane_store(law->flow, i, branch);
    }
}
