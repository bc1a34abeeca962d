#include "io/export.h"

#include "io/document.h"
#include "io/export_formats.h"
#include <string.h>

typedef struct Format {
    const char *name, *extension;
    bool (*write)(FILE *stream, const FrayExportFrame *frame);
    bool skin;
    double least_tube_radius;
} Format;

// Hair stays lines in OBJ, which Blender turns into curves. Few readers of PLY take lines at all.
static const Format formats[] = {[FRAY_EXPORT_OBJ] = {"obj", "obj", fray_write_obj, true, 2e-4},
                                 [FRAY_EXPORT_PLY] = {"ply", "ply", fray_write_ply, true, 0},
                                 [FRAY_EXPORT_VTK] = {"vtk", "vtu", fray_write_vtu, false, INFINITY}};

const char *fray_export_name(FrayExportFormat format) { return formats[format].name; }
const char *fray_export_extension(FrayExportFormat format) { return formats[format].extension; }

static bool note_attribute(FrayExportFrame *frame, const char *name) {
    for (int i = 0; i < frame->attributes.count; i++)
        if (strcmp(frame->attributes.items[i], name) == 0) return true;
    return array_push(frame->attributes, name);
}

static bool add_body(FrayExportFrame *frame, FrayBody *body, const Format *format) {
    if (!array_push(frame->bodies, (FrayExportBody){.number = (int)fray_body_id(body).index + 1,
                                                    .color = fray_body_look(body)->color,
                                                    .geometry = {.skin = format->skin},
                                                    .first_point = frame->point_count}))
        return false;
    FrayExportBody *added = &frame->bodies.items[frame->bodies.count - 1];
    snprintf(added->label, sizeof added->label, "%s_%d",
             *fray_body_name(body) ? fray_body_name(body) : fray_body_type_name(body), added->number);
    FrayGeometry *geometry = &added->geometry;
    fray_body_geometry(body, geometry);
    if (!geometry->failed) fray_geometry_thicken(geometry, format->least_tube_radius);
    frame->point_count += geometry->points.count;
    for (FrayCellKind kind = 0; kind < FRAY_CELL_KIND_COUNT; kind++)
        frame->cell_counts[kind] += fray_geometry_cell_count(geometry, kind);
    for (int i = 0; i < geometry->attributes.count; i++)
        if (!note_attribute(frame, geometry->attributes.items[i].name)) return false;
    return !geometry->failed;
}

static bool save(const FrayExportFrame *frame, const Format *format, const char *path, FrayError *error) {
    FrayDocument document;
    if (!fray_document_open(&document, error)) return false;
    if (format->write(document.stream, frame)) return fray_document_save(&document, path, error);
    fray_document_discard(&document);
    return fray_out_of_memory(error);
}

bool fray_export_world(const FrayWorld *world, FrayExportFormat format, const char *path, FrayError *error) {
    FrayExportFrame frame = {.time = fray_world_time(world)};
    bool gathered = true;
    for (int i = 0; gathered && i < fray_world_body_count(world); i++) {
        FrayBody *body = fray_world_body_at(world, i);
        if (fray_body_look(body)->visible) gathered = add_body(&frame, body, &formats[format]);
    }
    bool saved = gathered ? save(&frame, &formats[format], path, error) : fray_out_of_memory(error);
    for (int i = 0; i < frame.bodies.count; i++) fray_geometry_free(&frame.bodies.items[i].geometry);
    array_free(frame.bodies);
    array_free(frame.attributes);
    return saved;
}
