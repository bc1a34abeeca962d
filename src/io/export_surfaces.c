// OBJ, with an object for each body, and binary PLY, with colours and attributes.
#include "io/document.h"
#include "io/export_formats.h"
#include <stdint.h>

static void write_obj_cells(FILE *stream, const FrayExportBody *body, FrayCellKind kind, char keyword) {
    const IntArray *corners = &body->geometry.corners[kind];
    for (int i = 0; i < corners->count; i += (int)kind + 1) {
        fputc(keyword, stream);
        for (int j = 0; j <= (int)kind; j++)
            fprintf(stream, " %d", body->first_point + corners->items[i + j] + 1);
        fputc('\n', stream);
    }
}

bool fray_write_obj(FILE *stream, const FrayExportFrame *frame) {
    fprintf(stream, "# " FRAY_EXPORT_BANNER "\n# time %.9g\n", frame->time);
    for_each_body(body, frame) {
        fputs("o ", stream);
        fray_write_word(stream, body->label);
        fputc('\n', stream);
        for (int i = 0; i < body->geometry.points.count; i++) {
            Vec3 position = body->geometry.points.items[i].position;
            fprintf(stream, "v %.8g %.8g %.8g\n", position.x, position.y, position.z);
        }
        write_obj_cells(stream, body, FRAY_CELL_LINE, 'l');
        write_obj_cells(stream, body, FRAY_CELL_TRIANGLE, 'f');
    }
    return true;
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the binary formats are declared little-endian");

static void write_ply_points(FILE *stream, const FrayExportFrame *frame, const FrayExportBody *body) {
    uint8_t color[3];
    for (int i = 0; i < 3; i++) color[i] = (uint8_t)lround(255 * clamp_to(v3_at(body->color, i), 0, 1));
    for (int i = 0; i < body->geometry.points.count; i++) {
        const FrayGeometryPoint *point = &body->geometry.points.items[i];
        float motion[6];
        for (int axis = 0; axis < 3; axis++) {
            motion[axis] = (float)v3_at(point->position, axis);
            motion[3 + axis] = (float)v3_at(point->velocity, axis);
        }
        fwrite_unlocked(motion, sizeof motion, 1, stream);
        fwrite_unlocked(color, sizeof color, 1, stream);
        fwrite_unlocked(&body->number, sizeof body->number, 1, stream);
        for (int j = 0; j < frame->attributes.count; j++) {
            float value =
                fray_attribute_at(fray_geometry_attribute(&body->geometry, frame->attributes.items[j]), i);
            fwrite_unlocked(&value, sizeof value, 1, stream);
        }
    }
}

bool fray_write_ply(FILE *stream, const FrayExportFrame *frame) {
    fprintf(stream,
            "ply\nformat binary_little_endian 1.0\ncomment " FRAY_EXPORT_BANNER "\ncomment time %.9g\n"
            "element vertex %d\nproperty float x\nproperty float y\nproperty float z\n"
            "property float vx\nproperty float vy\nproperty float vz\n"
            "property uint8 red\nproperty uint8 green\nproperty uint8 blue\nproperty int body\n",
            frame->time, frame->point_count);
    for (int i = 0; i < frame->attributes.count; i++)
        fprintf(stream, "property float %s\n", frame->attributes.items[i]);
    fprintf(stream, "element face %d\nproperty list uint8 int vertex_indices\nend_header\n",
            frame->cell_counts[FRAY_CELL_TRIANGLE]);
    for_each_body(body, frame) write_ply_points(stream, frame, body);
    for_each_body(body, frame) {
        const IntArray *corners = &body->geometry.corners[FRAY_CELL_TRIANGLE];
        for (int i = 0; i < corners->count; i++) {
            if (i % 3 == 0) fputc_unlocked(3, stream);
            fwrite_unlocked(&(int){body->first_point + corners->items[i]}, sizeof(int), 1, stream);
        }
    }
    return true;
}
