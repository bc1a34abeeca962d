// Bend and twist across a joint, after the discrete elastic rods of Bergou et al. (2008, 2010).
//
// The energy is K (|c - rest_a|^2 + |c - rest_b|^2) / 4 plus the law of the twist angle, where c is the turn
// from one tangent to the other. It depends only on the relative rotation, so it is differentiated by the
// turn of b alone. The Hessian is exact: a Gauss-Newton one resists rolling a bent rope, and twist would lag
// along it.
#include "solvers/strand/law.h"

typedef struct Bend {
    LaneAxes side[2];
    Lane cosine;
    Lane3 binormal;  // t_a x t_b
    Lane f, df, ddf; // c = f binormal; f and its derivatives by the cosine
    Lane inverse;    // 1 / (1 + cosine)
    Lane twist;
} Bend;

LANE_INLINE Bend measure(const JointBatch *batch, int i) {
    LaneQuat a = lq_load(batch->frame[0], i), b = lq_load(batch->frame[1], i);
    Bend bend = {.side = {lq_axes(a), lq_axes(b)}};
    bend.cosine = l3_dot(bend.side[0].z, bend.side[1].z);
    bend.binormal = l3_cross(bend.side[0].z, bend.side[1].z);
    bend.inverse = 1 / lane_max(1 + bend.cosine, lane(1e-4));
    // |c| = (4 sin(angle / 2) + 2 tan(angle / 2)) / 3 is the angle to fifth order, yet forbids a complete
    // fold.
    Lane secant = lane_sqrt(2 * bend.inverse);
    bend.f = (2.0 / 3) * (secant + bend.inverse);
    bend.df = (-1.0 / 3) * (secant + 2 * bend.inverse) * bend.inverse;
    bend.ddf = (0.5 * secant + (4.0 / 3) * bend.inverse) * bend.inverse * bend.inverse;
    // The frames give the twist up to whole turns, and the rolls give those.
    LaneQuat relative = lq_mul(lq_inverse(a), b);
    Lane angle = 2 * lane_atan(relative.v.z, relative.w);
    Lane expected = lane_load(batch->joints->twist.start, i) + lane_load(batch->joints->rolled, i);
    bend.twist = angle + 2 * M_PI * lane_round((expected - angle) * (0.5 / M_PI));
    return bend;
}

void WIDE(fray_joints_measure)(const JointBatch *batch, bool keep) {
    const Joints *joints = batch->joints;
    for (int i = 0; i < batch->count; i += LANES) {
        LaneMask live = lane_load(joints->live, i) != 0;
        Bend bend = measure(batch, i);
        lane_store(joints->twist.value, i, lane_keep(live, bend.twist));
        for (int side = 0; keep && side < 2; side++) {
            lane_store(joints->start[side].x, i,
                       lane_keep(live, bend.f * l3_dot(bend.binormal, bend.side[side].x)));
            lane_store(joints->start[side].y, i,
                       lane_keep(live, bend.f * l3_dot(bend.binormal, bend.side[side].y)));
        }
    }
}

// Half the bending moment, as one side sees it. Damping pulls towards the curvature at the substep's start.
LANE_INLINE Lane3 side_moment(const Joints *joints, int i, const Bend *bend, int side, Lane half_stiffness,
                              double viscosity) {
    Lane x = lane_load(joints->rest[side].x, i) + viscosity * lane_load(joints->start[side].x, i);
    Lane y = lane_load(joints->rest[side].y, i) + viscosity * lane_load(joints->start[side].y, i);
    Lane3 rest = l3_madd(l3_scale(bend->side[side].x, x), bend->side[side].y, y);
    return l3_scale(l3_sub(l3_scale(bend->binormal, bend->f * (1 + viscosity)), rest), half_stiffness);
}

// m + s times the Hessian of u . (exp(turn) v)
LANE_INLINE LaneSym add_swing(LaneSym m, Lane3 u, Lane3 v, Lane s) {
    return ls_add_identity(ls_add_outer(m, u, v, s), -s * l3_dot(u, v));
}

// The change of c is J turn, with J = -f' y y' + f (cosine I - t_b t_a') for the binormal y. In b's own axes
// it is (J + [c]x) turn, which works out to -f' y y' + f (cosine I - t_a t_b'): the transpose.
LANE_INLINE Lane3 apply_slope(const Bend *bend, int from, Lane3 v) {
    Lane3 plain = l3_madd(l3_scale(v, bend->cosine), bend->side[!from].z, -l3_dot(bend->side[from].z, v));
    return l3_madd(l3_scale(plain, bend->f), bend->binormal, -bend->df * l3_dot(bend->binormal, v));
}

LANE_INLINE LaneSym bend_hessian(const Bend *bend, Lane stiffness, Lane3 moment, Lane3 moment_b) {
    Lane3 ta = bend->side[0].z, tb = bend->side[1].z, y = bend->binormal;
    Lane f = bend->f, df = bend->df, cosine = bend->cosine, ff = stiffness * f * f, along = l3_dot(moment, y);
    // K (J'J + JJ') / 2
    LaneSym m = ls_add_identity((LaneSym){0}, ff * cosine * cosine);
    m = ls_add_outer(ls_add_outer(m, ta, ta, 0.5 * ff), tb, tb, 0.5 * ff);
    m = ls_add_outer(m, ta, tb, -2 * ff * cosine);
    m = ls_add_outer(m, y, y, stiffness * df * (df * l3_dot(y, y) - 2 * f * cosine) + along * bend->ddf);
    // The moment times the second derivative of c.
    Lane3 across = l3_cross(moment, ta);
    m = add_swing(m, l3_madd(l3_scale(across, f), ta, along * df), tb, lane(1));
    m = ls_add_outer(m, y, l3_cross(tb, across), -2 * df);
    // And b's share of it times the turning of b's axes.
    m = ls_add_outer(m, l3_cross(moment_b, y), y, -2 * df);
    m = ls_add_outer(m, l3_cross(moment_b, tb), ta, -2 * f);
    return add_swing(m, moment_b, y, f);
}

void WIDE(fray_joints_linearize)(const JointBatch *batch, LawRates rates, double caution) {
    const Joints *joints = batch->joints;
    for (int i = 0; i < batch->count; i += LANES) {
        LaneMask live = (lane_load(joints->live, i) != 0) & rows_below(i, batch->count);
        Bend bend = measure(batch, i);
        Lane stiffness = lane_keep(live, lane_load(joints->bend, i));
        Lane3 moment_a = side_moment(joints, i, &bend, 0, 0.5 * stiffness, rates.viscosity);
        Lane3 moment_b = side_moment(joints, i, &bend, 1, 0.5 * stiffness, rates.viscosity);
        Lane3 bending = l3_add(apply_slope(&bend, 1, moment_a), apply_slope(&bend, 0, moment_b));
        LaneSym hessian =
            bend_hessian(&bend, stiffness * (1 + rates.viscosity), l3_add(moment_a, moment_b), moment_b);

        Lane3 axis = l3_scale(l3_add(bend.side[0].z, bend.side[1].z), bend.inverse);
        LawLine twist = law_line(&joints->twist, i, rates, lane_load(joints->twist.branch, i), bend.twist);
        Lane torque = lane_keep(live, lane_load(joints->twist.force, i));
        hessian = ls_add_outer(hessian, axis, axis, lane_keep(live, twist.slope));
        hessian = ls_add_outer(hessian, axis, bend.binormal, torque * bend.inverse);

        // Twist only threatens the two directions of bending.
        Lane twisting = 0.5 * caution * lane_abs(torque);
        LaneSym cautious =
            ls_add_identity(hessian, caution * l3_length(bending) + twisting * l3_dot(axis, axis));
        lane_store(joints->twist.value, i, lane_keep(live, bend.twist));
        l3_store(joints->twist_axis, i, axis);
        l3_store(joints->gradient, i, l3_madd(bending, axis, lane_keep(live, twist.force)));
        l3_store(joints->moment, i, l3_madd(bending, axis, torque));
        ls_store(joints->hessian, i, hessian);
        ls_store(joints->cautious, i, ls_add_outer(cautious, axis, axis, -twisting));
    }
}
