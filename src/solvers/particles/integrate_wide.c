// The integrators and the forces that act on each particle alone (Witkin and Baraff, Physically Based
// Modeling, 1997).
#include "base/lanes.h"
#include "solvers/particles/integrate.h"

// An acceleration of push - rate * velocity.
typedef struct Pull {
    Lane3 push;
    Lane rate;
} Pull;

LANE_INLINE Lane3 field_at(const FrayForceField *field, Lane3 position) {
    Lane3 offset = l3_sub(position, l3_splat(field->center));
    if (field->kind == FRAY_FIELD_VORTEX) offset = l3_cross(l3_splat(field->axis), offset);
    Lane spread = l3_dot(offset, offset) + (square(field->core) + 1e-100);
    return l3_scale(offset, field->kind == FRAY_FIELD_VORTEX
                                ? field->strength / spread
                                : -field->strength / (spread * lane_sqrt(spread)));
}

LANE_INLINE Pull pull_at(const Run *run, int i, Lane3 position, Lane3 velocity) {
    const Surroundings *around = run->around;
    Lane inverse_mass = lane_load(run->rows.inverse_mass, i);
    Pull pull = {l3_splat(around->gravity), lane(around->damping)};
    for (int k = 0; k < around->field_count; k++)
        if (around->fields[k].def.kind != FRAY_FIELD_CUSTOM)
            pull.push = l3_add(pull.push, field_at(&around->fields[k].def, position));
    if (run->force.x) pull.push = l3_madd(pull.push, l3_load(run->force, i), inverse_mass);
    if (around->drag > 0 || around->air_drag > 0) {
        Lane3 air = around->gust_count ? l3_load(run->stages.air, i) : l3_splat(around->wind);
        Lane drag = lane(around->drag);
        if (around->air_drag > 0) {
            Lane radius = lane_load(run->rows.radius, i);
            drag += around->air_drag * radius * radius * l3_length(l3_sub(air, velocity));
        }
        pull.push = l3_madd(pull.push, air, drag * inverse_mass);
        pull.rate += drag * inverse_mass;
    }
    LaneMask free = inverse_mass > 0;
    return (Pull){l3_keep(free, pull.push), lane_keep(free, pull.rate)};
}

// A particle that is born within the substep takes only the rest of it.
LANE_INLINE Lane time_of(const Run *run, int i) {
    Lane h = lane(run->around->h);
    if (!run->waiting) return h;
    return lane_max(lane_min(run->around->time - lane_load(run->rows.birth, i), h), lane(0));
}

LANE_INLINE Lane3 air_at(const Surroundings *around, Lane3 position) {
    Lane3 air = l3_splat(around->wind);
    for (int k = 0; k < around->gust_count; k++) {
        const FrayGust *gust = &around->gusts[k];
        Lane sine, cosine;
        lane_sincos(l3_dot(l3_splat(gust->wavenumber), position) + gust->phase, &sine, &cosine);
        air = l3_madd(air, l3_splat(gust->amplitude), sine);
    }
    return air;
}

// The kernels work on a copy of the run, which their stores can't be taken to change.
void WIDE(fray_run_begin)(const Run *given) {
    const Run run = *given;
    for (int i = 0; i < run.count; i += LANES) {
        l3_store(run.stages.start_position, i, l3_load(run.rows.position, i));
        l3_store(run.stages.start_velocity, i, l3_load(run.rows.velocity, i));
    }
    for (int i = 0; i < run.count && run.around->gust_count; i += LANES)
        l3_store(run.stages.air, i, air_at(run.around, l3_load(run.rows.position, i)));
}

void WIDE(fray_run_stage)(const Run *given, Stage stage) {
    const Run run = *given;
    const StageTable *stages = &run.stages;
    for (int i = 0; i < run.count; i += LANES) {
        Lane3 velocity = l3_load(run.rows.velocity, i);
        Pull pull = pull_at(&run, i, l3_load(run.rows.position, i), velocity);
        Lane3 acceleration = l3_madd(pull.push, velocity, -pull.rate);
        if (run.sprung)
            acceleration =
                l3_madd(acceleration, l3_load(stages->spring, i), lane_load(run.rows.inverse_mass, i));
        Lane h = time_of(&run, i);
        if (stage.symplectic) velocity = l3_madd(velocity, acceleration, h);
        Lane3 move = l3_scale(velocity, stage.weight * h), change = l3_scale(acceleration, stage.weight * h);
        if (!stage.first) {
            move = l3_add(move, l3_load(stages->position_sum, i));
            change = l3_add(change, l3_load(stages->velocity_sum, i));
        }
        if (stage.reach > 0) {
            l3_store(stages->position_sum, i, move);
            l3_store(stages->velocity_sum, i, change);
            move = l3_scale(velocity, stage.reach * h);
            change = l3_scale(acceleration, stage.reach * h);
        }
        l3_store(run.rows.position, i, l3_add(l3_load(stages->start_position, i), move));
        l3_store(run.rows.velocity, i, l3_add(l3_load(stages->start_velocity, i), change));
    }
}

// Where drag could stop a particle within the substep, the trapezoid would overshoot. A larger theta doesn't.
void WIDE(fray_run_guess)(const Run *given) {
    const Run run = *given;
    const Surroundings *around = run.around;
    bool slowed = around->damping > 0 || around->drag > 0 || around->air_drag > 0;
    for (int i = 0; i < run.count; i += LANES) {
        Lane h = time_of(&run, i), theta = lane(around->theta), ease = lane(1),
             reach = lane(1 / around->theta);
        Lane3 velocity = l3_load(run.rows.velocity, i);
        Lane3 position = l3_madd(l3_load(run.rows.position, i), velocity, theta * h);
        Pull pull = pull_at(&run, i, position, velocity);
        if (slowed) {
            Lane loss = h * pull.rate;
            theta = lane_max(theta, loss / (1 + loss));
            ease = 1 / (1 + theta * loss);
            reach = 1 / theta;
        }
        l3_store(run.rows.velocity, i, l3_scale(l3_madd(velocity, pull.push, theta * h), ease));
        lane_store(run.stages.velocity_sum.x, i, reach);
        if (!run.joined) continue;
        l3_store(run.rows.position, i, position);
        lane_store(run.stages.velocity_sum.y, i, theta * h * ease * lane_load(run.rows.inverse_mass, i));
    }
}

void WIDE(fray_run_conclude)(const Run *given) {
    const Run run = *given;
    for (int i = 0; i < run.count; i += LANES) {
        Lane3 start = l3_load(run.stages.start_velocity, i), mean = l3_load(run.rows.velocity, i);
        l3_store(run.rows.position, i,
                 l3_madd(l3_load(run.stages.start_position, i), mean, time_of(&run, i)));
        l3_store(run.rows.velocity, i,
                 l3_madd(start, l3_sub(mean, start), lane_load(run.stages.velocity_sum.x, i)));
    }
}

LANE_INLINE Lane3 l3_least(Lane3 a, Lane3 b) {
    return (Lane3){lane_min(a.x, b.x), lane_min(a.y, b.y), lane_min(a.z, b.z)};
}

LANE_INLINE Lane3 l3_most(Lane3 a, Lane3 b) {
    return (Lane3){lane_max(a.x, b.x), lane_max(a.y, b.y), lane_max(a.z, b.z)};
}

bool WIDE(fray_run_bounds)(const Run *given, Bounds *bounds) {
    const Run run = *given;
    Lane3 low = l3_splat(BOUNDS_EMPTY.min), high = l3_splat(BOUNDS_EMPTY.max);
    Lane radius = lane(0), wild = lane(0);
    int whole = run.count / LANES * LANES;
    for (int i = 0; i < whole; i += LANES) {
        Lane3 start = l3_load(run.stages.start_position, i), end = l3_load(run.rows.position, i);
        Lane3 velocity = l3_load(run.rows.velocity, i);
        low = l3_least(low, l3_least(start, end));
        high = l3_most(high, l3_most(start, end));
        radius = lane_max(radius, lane_load(run.rows.radius, i));
        wild += lane_keep(~(l3_dot(end, end) * 1e-4 + l3_dot(velocity, velocity) < 1e12), lane(1));
    }
    Bounds box = {{-lane_largest(-low.x), -lane_largest(-low.y), -lane_largest(-low.z)},
                  {lane_largest(high.x), lane_largest(high.y), lane_largest(high.z)}};
    double largest = lane_largest(radius);
    bool sane = lane_sum(wild) == 0;
    for (int i = whole; i < run.count; i++) {
        Vec3 end = v3_get(run.rows.position, i);
        box = bounds_add(bounds_add(box, end), v3_get(run.stages.start_position, i));
        largest = max_of(largest, run.rows.radius[i]);
        sane &= state_is_sane(end, quad(v3_get(run.rows.velocity, i), 0));
    }
    *bounds = bounds_grow(box, largest);
    return sane;
}
