// The state of a strand. Masses, stiffnesses and limits follow from it.
#include "solvers/strand/state.h"
#include "world/fields.h"

static void list_material(FrayStrandMaterial *material, FrayArchive *archive) {
    fray_archive_enter(archive, "material");
    archive_value(archive, "density", material->density);
    archive_value(archive, "young", material->young);
    archive_value(archive, "shear", material->shear);
    archive_value(archive, "bend_scale", material->bend_scale);
    archive_value(archive, "friction", material->friction);
    archive_value(archive, "damping", material->damping);
    archive_value(archive, "yield_stress", material->yield_stress);
    archive_value(archive, "plastic_modulus", material->plastic_modulus);
    archive_value(archive, "rupture_stress", material->rupture_stress);
    archive_value(archive, "yield_shear", material->yield_shear);
    archive_value(archive, "rupture_shear", material->rupture_shear);
    fray_archive_leave(archive);
}

static void list_whole(Strand *strand, FrayArchive *archive) {
    static const char *const models[] = {[FRAY_STRAND_ROD] = "rod", [FRAY_STRAND_CSM] = "csm", NULL};
    strand->model = (FrayStrandModel)fray_archive_choice(archive, "model", (int)strand->model, models);
    list_material(&strand->material, archive);
    archive_value(archive, "tension_limit", strand->limits.tension);
    archive_value(archive, "twist_limit", strand->limits.twist);
    archive_value(archive, "strain_limit", strand->limits.strain);
    archive_value(archive, "closed", strand->closed);
    archive_value(archive, "self_collision", strand->self_collision);
    archive_value(archive, "can_tear", strand->can_tear);
    archive_value(archive, "original_length", strand->original_length);
    archive_value(archive, "usual_length", strand->usual_length);
    archive_value(archive, "calm_until", strand->calm_until);
    archive_value(archive, "last_force", strand->last_force);
    archive_value(archive, "reel", strand->reel);
    archive_value(archive, "last_reel", strand->last_reel);
}

static void list_law(FrayArchive *archive, const char *name, const Law *law, int count) {
    fray_archive_enter(archive, name);
    archive_values(archive, "set", law->set, count);
    archive_values(archive, "hardened", law->hardened, count);
    archive_values(archive, "value", law->start, count);
    archive_values(archive, "force", law->carried, count);
    archive_values(archive, "flow", law->flow, count);
    fray_archive_leave(archive);
}

static void list_curvatures(FrayArchive *archive, const char *name, const Curvature sides[2], int count) {
    fray_archive_enter(archive, name);
    archive_values(archive, "x_before", sides[0].x, count);
    archive_values(archive, "y_before", sides[0].y, count);
    archive_values(archive, "x_after", sides[1].x, count);
    archive_values(archive, "y_after", sides[1].y, count);
    fray_archive_leave(archive);
}

static void list_joints(FrayArchive *archive, const Joints *joints, int count) {
    list_curvatures(archive, "rest_curvature", joints->rest, count);
    list_curvatures(archive, "curvature", joints->start, count);
    list_law(archive, "twist", &joints->twist, count);
    archive_values(archive, "rest_twist", joints->rest_twist, count);
}

static void list_rows(Strand *strand, FrayArchive *archive) {
    const StrandTable *rows = &strand->rows;
    int count = row_count(strand);
    fray_archive_vec3_column(archive, "position", rows->start, count);
    fray_archive_quat_column(archive, "frame", rows->start_frame, count);
    fray_archive_motions(archive, "motion", strand->motion.items, count);
    fray_archive_vec3_column(archive, "applied", rows->applied, count);
    archive_values(archive, "live", rows->live, count);
    archive_values(archive, "u_from", rows->u_from, count);
    archive_values(archive, "u_to", rows->u_to, count);
    archive_values(archive, "length", rows->length, count);
    archive_values(archive, "radius", rows->radius, count);
    archive_values(archive, "modulus_scale", rows->modulus_scale, count);
    archive_values(archive, "strength", rows->strength, count);
    archive_values(archive, "span_twist", rows->span_twist, count);
    list_law(archive, "stretch", &rows->stretch, count);
    list_joints(archive, &rows->joints, count);
    if (strand->model != FRAY_STRAND_CSM) return;
    archive_values(archive, "half_width", rows->regions.half_width, count);
    archive_values(archive, "twist_half_width", rows->regions.twist_half_width, count);
    fray_archive_vec3_column(archive, "rest_position", rows->regions.rest_position, count);
    fray_archive_quat_column(archive, "rest_frame", rows->regions.rest_frame, count);
}

static void list_clamp(Strand *strand, Clamp *clamp, FrayArchive *archive) {
    fray_archive_anchor(archive, "anchor", strand->body.world, &clamp->anchor);
    archive_index(archive, "side", clamp->side, 0, 2);
    if (strand->model == FRAY_STRAND_CSM) archive_value(archive, "rest_frame", clamp->rest_frame);
    archive_value(archive, "torque", clamp->torque);
    const FrayAnchor *anchor = clamp->anchor;
    if (fray_archive_loading(archive))
        fray_archive_require(archive,
                             anchor && anchor->body == &strand->body &&
                                 has_segment(strand, clamp_segment(strand, clamp)),
                             "anchor doesn't hold a segment");
}

static void list_clamps(Strand *strand, FrayArchive *archive) {
    fray_archive_enter(archive, "clamps");
    archive_length(archive, "count", strand->clamps);
    int count = strand->clamps.count;
    if (fray_archive_loading(archive) && count > 0 &&
        fray_archive_allocated(archive, fray_columns_reserve(&strand->clamp_memory, &strand->clamp_rows,
                                                             sizeof strand->clamp_rows, count))) {
        strand->clamp_memory.count = count;
        for (int i = 0; i < count; i++) strand->clamp_rows.joints.live[i] = 1;
    }
    for (int i = 0; i < count && fray_archive_ok(archive); i++) {
        fray_archive_enter_item(archive, i);
        list_clamp(strand, &strand->clamps.items[i], archive);
        fray_archive_leave(archive);
    }
    if (fray_archive_ok(archive)) list_joints(archive, &strand->clamp_rows.joints, count);
    fray_archive_leave(archive);
}

static bool is_positive(double value) { return value > 0 && value < 1e30; }

static bool row_is_sound(const Strand *strand, int i) {
    const StrandTable *rows = &strand->rows;
    bool live = rows->live[i] == 1,
         ends_piece = rows->live[i] == 0 && has_segment(strand, previous_row(strand, i));
    return (live || ends_piece) && is_positive(rows->length[i]) && is_positive(rows->radius[i]) &&
           rows->length[i] < FRAY_MAX_SEGMENTS * strand->usual_length &&
           state_is_sane(v3_get(rows->start, i), strand->motion.items[i].velocity);
}

static bool is_sound(const Strand *strand) {
    bool sound = is_positive(strand->material.density) && is_positive(strand->material.young) &&
                 is_positive(strand->material.shear) && is_positive(strand->original_length) &&
                 is_positive(strand->usual_length) && isfinite(strand->reel[0] + strand->reel[1]) &&
                 (strand->closed ? row_count(strand) > 2 : !has_segment(strand, row_count(strand) - 1));
    for (int i = 0; i < row_count(strand); i++) sound = sound && row_is_sound(strand, i);
    return sound;
}

static void settle_law(const Law *law, int count) {
    for (int i = 0; i < count; i++) {
        law->value[i] = law->reached[i] = law->start[i];
        law->force[i] = law->carried[i];
        law->branch[i] = law->flow[i];
    }
}

// Leaves the iterate as a finished substep does.
static void rebuild(Strand *strand) {
    const StrandTable *rows = &strand->rows;
    fray_strand_refresh(strand);
    for (int i = 0; i < row_count(strand); i++) {
        Quat frame = quat_get(rows->start_frame, i);
        v3_put(rows->position, i, v3_get(rows->start, i));
        quat_put(rows->frame, i, frame);
        v3_put(rows->tangent, i, quat_rotate(frame, v3(0, 0, 1)));
    }
    settle_law(&rows->stretch, row_count(strand));
    settle_law(&rows->joints.twist, row_count(strand));
    settle_law(&strand->clamp_rows.joints.twist, strand->clamps.count);
}

void fray_strand_state(FrayBody *body, FrayArchive *archive) {
    Strand *strand = (Strand *)body;
    bool loading = fray_archive_loading(archive);
    list_whole(strand, archive);
    int count = fray_archive_count(archive, "count", row_count(strand));
    if (loading) {
        if (!fray_archive_require(archive, count >= 2 && count <= 4 * FRAY_MAX_SEGMENTS,
                                  "count is out of range") ||
            !fray_anchors_fit(body, count, archive) ||
            !fray_archive_allocated(archive, fray_strand_reserve(strand, count)))
            return;
        strand->memory.count = strand->motion.count = count;
    }
    list_rows(strand, archive);
    if (loading && !fray_archive_require(archive, is_sound(strand), "segments are impossible")) return;
    list_clamps(strand, archive);
    if (loading && fray_archive_ok(archive)) rebuild(strand);
    // A winch changes the lengths that these were found from.
    archive_values(archive, "euler_load", strand->rows.euler_load, count);
}
