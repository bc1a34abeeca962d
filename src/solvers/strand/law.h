// The bilinear law in lanes: a spring and damper side by side, in series with a slider that hardens as it
// flows.
#pragma once

#include "base/lanes.h"
#include "solvers/strand/state.h"

typedef struct LawLine {
    Lane force, slope;
} LawLine;

LANE_INLINE Lane law_yield(const Law *law, int i) {
    return lane_max(lane_load(law->yield, i), lane_load(law->hardened, i));
}

// The force at `value` if nothing flowed.
LANE_INLINE Lane law_trial(const Law *law, int i, LawRates rates, Lane value) {
    return lane_load(law->stiffness, i) *
           (value - lane_load(law->set, i) + rates.viscosity * (value - lane_load(law->start, i)));
}

LANE_INLINE LawLine law_line(const Law *law, int i, LawRates rates, Lane branch, Lane value) {
    Lane softening =
        lane_select(branch == 0, lane(1), lane(rates.hardening / (1 + rates.viscosity + rates.hardening)));
    Lane corner = branch * law_yield(law, i);
    return (LawLine){corner + softening * (law_trial(law, i, rates, value) - corner),
                     softening * (1 + rates.viscosity) * lane_load(law->stiffness, i)};
}

// The lanes that hold rows below `count`.
LANE_INLINE LaneMask rows_below(int i, int count) {
    static const double offsets[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    return lane_load(offsets, 0) < (double)(count - i);
}
