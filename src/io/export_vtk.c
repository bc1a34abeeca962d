// VTK's XML formats: an unstructured grid for each frame, and a collection that gives their times.
#include "io/document.h"
#include "io/export.h"
#include "io/export_formats.h"
#include "io/sequence.h"
#include <string.h>
#include <unistd.h>

// The bytes of one DataArray, gathered before they are encoded.
typedef struct Writer {
    FILE *stream;
    ARRAY(unsigned char) bytes;
    bool failed;
} Writer;

static void put(Writer *writer, const void *value, int size) {
    int at = writer->bytes.count;
    if (at <= INT_MAX / 2 && array_resize(writer->bytes, at + size))
        memcpy(writer->bytes.items + at, value, (size_t)size);
    else
        writer->failed = true;
}

static void put_float(Writer *writer, double value) { put(writer, &(float){(float)value}, sizeof(float)); }
static void put_int(Writer *writer, int value) { put(writer, &value, sizeof value); }

static void write_base64(FILE *stream, const unsigned char *bytes, int count) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (int i = 0; i < count; i += 3) {
        unsigned group = 0;
        for (int j = 0; j < 3; j++) group = group << 8 | (i + j < count ? bytes[i + j] : 0U);
        for (int j = 0; j < 4; j++)
            fputc_unlocked(i + j <= count ? digits[group >> (18 - 6 * j) & 63] : '=', stream);
    }
}

// An array's data start with their own length.
static void begin_array(Writer *writer) {
    writer->bytes.count = 0;
    put_int(writer, 0);
}

static void end_array(Writer *writer, const char *type, const char *name, int components) {
    if (writer->failed) return;
    memcpy(writer->bytes.items, &(int){writer->bytes.count - (int)sizeof(int)}, sizeof(int));
    fprintf(writer->stream, "<DataArray type=\"%s\" Name=\"%s\" format=\"binary\"", type, name);
    if (components > 1) fprintf(writer->stream, " NumberOfComponents=\"%d\"", components);
    fputc('>', writer->stream);
    write_base64(writer->stream, writer->bytes.items, writer->bytes.count);
    fputs("</DataArray>\n", writer->stream);
}

static void write_vectors(Writer *writer, const FrayExportFrame *frame, bool velocity) {
    begin_array(writer);
    for_each_body(body, frame) for (int i = 0; i < body->geometry.points.count; i++) {
        const FrayGeometryPoint *point = &body->geometry.points.items[i];
        for (int axis = 0; axis < 3; axis++)
            put_float(writer, v3_at(velocity ? point->velocity : point->position, axis));
    }
    end_array(writer, "Float32", velocity ? "velocity" : "position", 3);
}

static void write_attributes(Writer *writer, const FrayExportFrame *frame) {
    begin_array(writer);
    for_each_body(body, frame) {
        for (int i = 0; i < body->geometry.points.count; i++) put_int(writer, body->number);
    }
    end_array(writer, "Int32", "body", 1);
    for (int j = 0; j < frame->attributes.count; j++) {
        begin_array(writer);
        for_each_body(body, frame) {
            const FrayAttribute *attribute =
                fray_geometry_attribute(&body->geometry, frame->attributes.items[j]);
            for (int i = 0; i < body->geometry.points.count; i++)
                put_float(writer, fray_attribute_at(attribute, i));
        }
        end_array(writer, "Float32", frame->attributes.items[j], 1);
    }
}

static void write_cells(Writer *writer, const FrayExportFrame *frame) {
    static const unsigned char vtk_types[FRAY_CELL_KIND_COUNT] = {1, 3, 5, 10};
    begin_array(writer);
    for (int kind = 0; kind < FRAY_CELL_KIND_COUNT; kind++) {
        for_each_body(body, frame) {
            const IntArray *corners = &body->geometry.corners[kind];
            for (int i = 0; i < corners->count; i++) put_int(writer, body->first_point + corners->items[i]);
        }
    }
    end_array(writer, "Int32", "connectivity", 1);
    begin_array(writer);
    for (int kind = 0, end = 0; kind < FRAY_CELL_KIND_COUNT; kind++)
        for (int i = 0; i < frame->cell_counts[kind]; i++) put_int(writer, end += kind + 1);
    end_array(writer, "Int32", "offsets", 1);
    begin_array(writer);
    for (int kind = 0; kind < FRAY_CELL_KIND_COUNT; kind++)
        for (int i = 0; i < frame->cell_counts[kind]; i++) put(writer, &vtk_types[kind], 1);
    end_array(writer, "UInt8", "types", 1);
}

static void write_head(FILE *stream, const char *type) {
    fprintf(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!-- " FRAY_EXPORT_BANNER " -->\n"
            "<VTKFile type=\"%s\" version=\"0.1\" byte_order=\"LittleEndian\">\n<%s>\n",
            type, type);
}

static void write_field(FILE *stream, const char *name, double value) {
    fputs("<DataArray type=\"Float64\" NumberOfTuples=\"1\" format=\"ascii\" Name=\"", stream);
    fray_write_xml_text(stream, name);
    fprintf(stream, "\">%.12g</DataArray>\n", value);
}

bool fray_write_vtu(FILE *stream, const FrayExportFrame *frame) {
    Writer writer = {.stream = stream};
    int cell_count = 0;
    for (int kind = 0; kind < FRAY_CELL_KIND_COUNT; kind++) cell_count += frame->cell_counts[kind];
    write_head(stream, "UnstructuredGrid");
    fputs("<FieldData>\n", stream);
    write_field(stream, "TimeValue", frame->time);
    for_each_body(body, frame) write_field(stream, body->label, body->number);
    fprintf(stream, "</FieldData>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n<Points>\n",
            frame->point_count, cell_count);
    write_vectors(&writer, frame, false);
    fputs("</Points>\n<Cells>\n", stream);
    write_cells(&writer, frame);
    fputs("</Cells>\n<PointData Vectors=\"velocity\">\n", stream);
    write_vectors(&writer, frame, true);
    write_attributes(&writer, frame);
    fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
    array_free(writer.bytes);
    return !writer.failed;
}

bool fray_export_index(const char *folder, const double *times, int count, FrayError *error) {
    char path[PATH_MAX];
    FrayDocument document;
    if (!fray_document_open(&document, error)) return false;
    write_head(document.stream, "Collection");
    for (int i = 0; i < count; i++)
        if (fray_sequence_path(path, folder, i + 1, fray_export_extension(FRAY_EXPORT_VTK), NULL) &&
            access(path, F_OK) == 0)
            fprintf(document.stream, "<DataSet timestep=\"%.12g\" part=\"0\" file=\"%s\"/>\n", times[i],
                    strrchr(path, '/') + 1);
    fputs("</Collection>\n</VTKFile>\n", document.stream);
    snprintf(path, sizeof path, "%s/frames.pvd", folder);
    return fray_document_save(&document, path, error);
}
