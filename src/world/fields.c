#include "world/fields.h"

#include "world/state.h"

void fray_archive_motions(FrayArchive *archive, const char *name, FrayMotion *motions, int count) {
    fray_archive_enter(archive, name);
    archive_members(archive, "velocity", motions, count, velocity);
    archive_members(archive, "mean_velocity", motions, count, mean_velocity);
    archive_members(archive, "mean_acceleration", motions, count, mean_acceleration);
    fray_archive_leave(archive);
}

static bool is_size(double size) { return size > 0 && size < 1e9; }

static bool is_solid(const FrayShape *shape) {
    switch (shape->kind) {
    case FRAY_SHAPE_BOX: return is_size(shape->size.x) && is_size(shape->size.y) && is_size(shape->size.z);
    case FRAY_SHAPE_PLANE: return fabs(v3_length(shape->normal) - 1) < 1e-6;
    case FRAY_SHAPE_MESH: return shape->mesh != NULL;
    default: return is_size(shape->radius) && (shape->length == 0 || is_size(shape->length));
    }
}

void fray_archive_shape(FrayArchive *archive, const char *name, FrayShape *shape) {
    fray_archive_shape_or_name(archive, name, shape, false);
}

void fray_archive_shape_or_name(FrayArchive *archive, const char *name, FrayShape *shape, bool name_only) {
    static const char *const kinds[] = {"sphere", "box", "capsule", "cylinder", "plane", "mesh", NULL};
    fray_archive_enter(archive, name);
    shape->kind = (FrayShapeKind)fray_archive_choice(archive, "kind", (int)shape->kind, kinds);
    archive_value(archive, "radius", shape->radius);
    archive_value(archive, "length", shape->length);
    archive_value(archive, "size", shape->size);
    archive_value(archive, "normal", shape->normal);
    if (shape->kind == FRAY_SHAPE_MESH) fray_archive_mesh(archive, &shape->mesh, name_only);
    if (fray_archive_loading(archive)) fray_archive_require(archive, is_solid(shape), "size is impossible");
    fray_archive_leave(archive);
}

static void list_id(FrayArchive *archive, const char *name, uint32_t *index, uint32_t *generation) {
    uint32_t id[2] = {*index, *generation};
    (void)archive_values(archive, name, id, 2);
    *index = id[0];
    *generation = id[1];
}

void fray_archive_body_id(FrayArchive *archive, const char *name, FrayBodyId *id) {
    list_id(archive, name, &id->index, &id->generation);
}

void fray_archive_body(FrayArchive *archive, const char *name, const FrayWorld *world, FrayBody **body) {
    FrayBodyId id = *body ? (*body)->id : (FrayBodyId){0};
    fray_archive_body_id(archive, name, &id);
    *body = fray_world_body(world, id);
    fray_archive_require(archive, *body || id.generation == 0, "body is missing");
}

void fray_archive_anchor(FrayArchive *archive, const char *name, const FrayWorld *world,
                         FrayAnchor **anchor) {
    FrayAnchorId id = *anchor ? (*anchor)->id : (FrayAnchorId){0};
    list_id(archive, name, &id.index, &id.generation);
    *anchor = fray_slots_find(&world->anchor_slots, id.index, id.generation);
    fray_archive_require(archive, *anchor || id.generation == 0, "anchor is missing");
}
