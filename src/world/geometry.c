#include "world/geometry.h"

#include "world/solver.h"
#include <string.h>

void fray_geometry_point(FrayGeometry *geometry, Vec3 position, Vec3 velocity) {
    geometry->failed |= !array_push(geometry->points, (FrayGeometryPoint){position, velocity});
}

void fray_geometry_cell(FrayGeometry *geometry, FrayCellKind kind, const int *corners) {
    for (int i = 0; i <= (int)kind; i++) geometry->failed |= !array_push(geometry->corners[kind], corners[i]);
}

const FrayAttribute *fray_geometry_attribute(const FrayGeometry *geometry, const char *name) {
    for (int i = 0; i < geometry->attributes.count; i++)
        if (strcmp(geometry->attributes.items[i].name, name) == 0) return &geometry->attributes.items[i];
    return NULL;
}

void fray_geometry_add(FrayGeometry *geometry, const char *name, int point, double value) {
    FrayAttribute *attribute = (FrayAttribute *)fray_geometry_attribute(geometry, name);
    if (!attribute && array_push(geometry->attributes, (FrayAttribute){.name = name}))
        attribute = &geometry->attributes.items[geometry->attributes.count - 1];
    if (attribute && (point < attribute->values.count || array_resize(attribute->values, point + 1)))
        attribute->values.items[point] += (float)value;
    else
        geometry->failed = true;
}

void fray_geometry_particles(FrayGeometry *geometry, const FrayBody *body) {
    for (int i = 0, count = fray_body_particle_count(body); i < count; i++) {
        Vec3 position, velocity;
        fray_body_particle(body, i, &position, &velocity);
        fray_geometry_point(geometry, position, velocity);
    }
}

void fray_body_geometry(const FrayBody *body, FrayGeometry *geometry) {
    if (body->kind->geometry) {
        body->kind->geometry(body, geometry);
        return;
    }
    fray_geometry_particles(geometry, body);
    for (int i = 0; i < geometry->points.count; i++) fray_geometry_cell(geometry, FRAY_CELL_POINT, &i);
}

void fray_geometry_free(FrayGeometry *geometry) {
    array_free(geometry->points);
    for (int kind = 0; kind < FRAY_CELL_KIND_COUNT; kind++) array_free(geometry->corners[kind]);
    for (int i = 0; i < geometry->attributes.count; i++) array_free(geometry->attributes.items[i].values);
    array_free(geometry->attributes);
}
