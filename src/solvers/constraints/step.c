// The constraints' substeps. Each lets the bodies that they hold fly freely, projects, and then leaves the
// rest to contact.
#include "base/float_columns.h"
#include "solvers/constraints/state.h"
#include "solvers/rigid/rigid.h"

// Short substeps stiffen a chain more than iterations do, and lose less energy (Macklin et al. 2019).
static const double USUAL_RATE = 1920;

static int substep_count(const Constraints *set, const FrayStep *step) {
    // Against proxies alone, one substep is already the world's own answer.
    if (set->held.count == 0 && !set->holds_sheet) return 1;
    int count = set->settings.substeps;
    if (count == 0 && fray_world_settings(set->body.world)->substeps == 0)
        count = (int)ceil(USUAL_RATE * step->h - 1e-6);
    for (int i = 0; i < set->held.count; i++) count = max_int(count, set->held.items[i]->def.substeps);
    return max_int(count, 1);
}

static void follow_anchor(Source *source, Node *node, const FrayAnchor *anchor) {
    const FrayBody *holder = anchor->holder;
    source->local = anchor->local.position;
    source->path[0] = source->path[1] = holder->kind->grip(holder, anchor->holder_particle).pose;
    if (holder->kind->particle)
        holder->kind->particle(holder, anchor->holder_particle, &source->path[0].position, NULL);
    else
        source->path[0] = fray_rigid_pose(holder);
    node->proxy = anchor->proxy;
}

static void begin_substep(Constraints *set, const FrayStep *step, FraySheet *sheets, int sheet_count) {
    for (int i = 0; i < set->nodes.count; i++) {
        Source *source = &set->sources.items[i];
        Node *node = &set->nodes.items[i];
        const Point *point = &set->points.items[source->point];
        FrayBody *body = fray_world_body(set->body.world, point->body);
        *source = (Source){.point = source->point};
        *node = (Node){0};
        if (point->anchor.generation) {
            follow_anchor(source, node, fray_world_anchor(set->body.world, point->anchor));
        } else if (body && body->kind == &fray_particles_kind) {
            source->particles = particles_of(body);
            source->particles->revision++;
        } else {
            source->path[0] = (Pose){v3_lerp(point->from, point->to, step->from), QUAT_IDENTITY};
            source->path[1] = (Pose){v3_lerp(point->from, point->to, step->to), QUAT_IDENTITY};
            for (int k = 0; k < sheet_count; k++)
                if (sheets[k].body == body) source->sheet = &sheets[k];
        }
    }
    for (int i = 0; i < set->list.count; i++) {
        Constraint *constraint = &set->list.items[i];
        constraint->total = v3(0, 0, 0);
        constraint->share = constraint->stiffness > 0
                                ? 1 - pow(1 - constraint->stiffness, 1.0 / set->settings.iterations)
                                : 1;
    }
}

// A held particle moves by its final velocity, as PBD needs: else it would be at rest with a velocity.
static void gather(Constraints *set, double h, double fraction) {
    for (int i = 0; i < set->nodes.count; i++) {
        Source *source = &set->sources.items[i];
        Node *node = &set->nodes.items[i];
        int index = set->points.items[source->point].particle;
        if (source->particles) {
            const Particles *particles = source->particles;
            node->position = v3_madd(v3_get(particles->stages.start_position, index),
                                     v3_get(particles->rows.velocity, index), h);
            node->inverse_mass = fray_particles_give(particles, index, h);
        } else if (source->sheet) {
            const FraySheet *sheet = source->sheet;
            node->position = v3_madd(v3_add(sheet->origin, floats_get(sheet->position, index)),
                                     floats_get(sheet->velocity, index), h);
            if (sheet->offset) node->position = v3_add(node->position, floats_get(sheet->offset, index));
            node->inverse_mass = sheet->inverse_mass[index];
        } else {
            if (v3_dot(source->local, source->local) > 0)
                node->arm = quat_rotate(
                    quat_slerp(source->path[0].rotation, source->path[1].rotation, fraction), source->local);
            node->position =
                v3_add(v3_lerp(source->path[0].position, source->path[1].position, fraction), node->arm);
            if (set->held.count == 0 && !set->holds_sheet)
                node->lag =
                    v3_scale(v3_sub(pose_to_world(source->path[0], source->local), node->position), 0.5);
        }
        source->predicted = node->position;
    }
}

static void scatter(Constraints *set, double h) {
    for (int i = 0; i < set->nodes.count; i++) {
        const Source *source = &set->sources.items[i];
        Vec3 position = set->nodes.items[i].position,
             change = v3_scale(v3_sub(position, source->predicted), 1 / h);
        int index = set->points.items[source->point].particle;
        if (source->sheet) floats_increase(source->sheet->velocity, index, change);
        if (!source->particles) continue;
        v3_put(source->particles->rows.position, index, position);
        v3_increase(source->particles->rows.velocity, index, change);
    }
}

static bool inner_substep(Constraints *set, Recoils *recoils, int index, int count) {
    const FrayStep *step = recoils->step;
    double from = (double)index / count, to = (double)(index + 1) / count, h = step->h / count;
    for (int i = 0; i < set->held.count; i++)
        if (!fray_particles_fly(set->held.items[i], step, from, to)) return false;
    gather(set, h, to);
    fray_constraints_project(set, h, step->h * to);
    scatter(set, h);
    if (set->held.count > 0) fray_recoils_coast(recoils, from, to);
    for (int i = 0; i < set->held.count; i++)
        if (!fray_particles_land(set->held.items[i], recoils, from, to)) return false;
    return true;
}

static void read_forces(Constraints *set, const FrayStep *step) {
    for (int i = 0; i < set->list.count; i++) {
        Constraint *constraint = &set->list.items[i];
        Vec3 total = constraint->total;
        constraint->force =
            (constraint->kind == FRAY_CONSTRAINT_POSITION ? v3_length(total) : 0 - total.x) / step->h;
    }
}

bool fray_constraints_step(const FrayStepping *stepping, Recoils *recoils) {
    Constraints *set = fray_constraints_of(stepping->world);
    if (!set || set->holds_sheet || set->list.count == 0) return true;
    begin_substep(set, stepping->step, NULL, 0);
    fray_recoils_restart(recoils);
    for (int k = 0, count = substep_count(set, stepping->step); k < count; k++) {
        fray_proxies_coast(stepping, stepping->step->h / count);
        if (!inner_substep(set, recoils, k, count)) return false;
    }
    read_forces(set, stepping->step);
    return true;
}

double fray_constraints_join(const FrayStepping *stepping, FraySheet *sheets, int sheet_count) {
    Constraints *set = fray_constraints_of(stepping->world);
    if (!set || !set->holds_sheet) return INFINITY;
    if (!fray_recoils_open(&set->recoils, stepping, false)) return -1;
    fray_recoils_restart(&set->recoils);
    begin_substep(set, stepping->step, sheets, sheet_count);
    set->failed = false;
    return stepping->step->h / substep_count(set, stepping->step);
}

void fray_constraints_inner(FrayWorld *world, const FrayInnerStep *inner) {
    Constraints *set = fray_constraints_of(world);
    if (set && set->holds_sheet && !set->failed)
        set->failed = !inner_substep(set, &set->recoils, inner->index, inner->count);
}

bool fray_constraints_leave(const FrayStepping *stepping) {
    Constraints *set = fray_constraints_of(stepping->world);
    if (!set || !set->holds_sheet) return true;
    fray_recoils_close(&set->recoils, stepping, false);
    read_forces(set, stepping->step);
    return !set->failed;
}
