// A rigid body or collider for export: its surface as triangles.
#include "geometry/mesh.h"
#include "solvers/rigid/state.h"

enum { SIDES = 32, QUARTER = SIDES / 4 };

// In metres: a plane has no end, and is cut to a square.
static const double plane_half_size = 10;

// In the shape's own coordinates, until the whole surface is there.
static void add_point(FrayGeometry *geometry, Vec3 local) {
    fray_geometry_point(geometry, local, v3(0, 0, 0));
}

static void add_triangle(FrayGeometry *geometry, int a, int b, int c) {
    fray_geometry_cell(geometry, FRAY_CELL_TRIANGLE, (int[]){a, b, c});
}

static void add_quad(FrayGeometry *geometry, int a, int b, int c, int d) {
    add_triangle(geometry, a, b, c);
    add_triangle(geometry, a, c, d);
}

static void add_box(FrayGeometry *geometry, const FrayShape *shape) {
    static const int faces[6][4] = {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
    for (int i = 0; i < 8; i++)
        add_point(geometry,
                  v3_mul(shape->size, v3(i & 1 ? 0.5 : -0.5, i & 2 ? 0.5 : -0.5, i & 4 ? 0.5 : -0.5)));
    for (int i = 0; i < 6; i++) add_quad(geometry, faces[i][0], faces[i][1], faces[i][2], faces[i][3]);
}

static void add_plane(FrayGeometry *geometry, const FrayShape *shape) {
    Quat tilt = quat_between(v3(0, 1, 0), shape->normal);
    for (int i = 0; i < 4; i++)
        add_point(geometry,
                  v3_scale(quat_rotate(tilt, v3(i & 1 ? 1 : -1, 0, i & 2 ? 1 : -1)), plane_half_size));
    add_quad(geometry, 0, 2, 3, 1);
}

// Joins the ring to the one before it, or to the pole that is point 0.
static void add_ring(FrayGeometry *geometry, double radius, double y) {
    int first = geometry->points.count;
    for (int i = 0; i < SIDES; i++) {
        double angle = 2 * M_PI * i / SIDES;
        int here = first + i, next = first + (i + 1) % SIDES;
        add_point(geometry, v3(radius * sin(angle), y, radius * cos(angle)));
        if (first == 1)
            add_triangle(geometry, 0, next, here);
        else
            add_quad(geometry, here - SIDES, next - SIDES, next, here);
    }
}

// Spheres, capsules and cylinders, ring by ring from the bottom.
static void add_round(FrayGeometry *geometry, const FrayShape *shape) {
    bool flat = shape->kind == FRAY_SHAPE_CYLINDER;
    double radius = shape->radius, half = shape->kind == FRAY_SHAPE_SPHERE ? 0 : shape->length / 2;
    double pole = flat ? half : half + radius;
    int cap_rings = flat ? 0 : QUARTER - 1;
    add_point(geometry, v3(0, -pole, 0));
    for (int side = -1; side <= 1; side += 2)
        for (int ring = 0; ring <= cap_rings; ring++) {
            double angle = 2 * M_PI * (side < 0 ? cap_rings - ring : ring) / SIDES;
            if (side < 0 || ring > 0 || half > 0)
                add_ring(geometry, radius * cos(angle), side * (half + radius * sin(angle)));
        }
    int top = geometry->points.count;
    add_point(geometry, v3(0, pole, 0));
    for (int i = 0; i < SIDES; i++)
        add_triangle(geometry, top - SIDES + i, top - SIDES + (i + 1) % SIDES, top);
}

static void add_mesh(FrayGeometry *geometry, const FrayMesh *mesh) {
    for (int i = 0; i < mesh->vertex_count; i++) add_point(geometry, mesh->vertices[i]);
    for (int i = 0; i < mesh->triangle_count; i++)
        fray_geometry_cell(geometry, FRAY_CELL_TRIANGLE, &mesh->triangles[3 * i]);
}

void fray_rigid_geometry(const FrayBody *body, FrayGeometry *geometry) {
    const FrayShape *shape = fray_rigid_shape(body);
    switch (shape->kind) {
    case FRAY_SHAPE_BOX: add_box(geometry, shape); break;
    case FRAY_SHAPE_PLANE: add_plane(geometry, shape); break;
    case FRAY_SHAPE_MESH: add_mesh(geometry, fray_rigid_mesh(body)); break;
    default: add_round(geometry, shape);
    }
    Pose pose = fray_rigid_pose(body);
    Vec3 center = fray_body_center(body), velocity = fray_body_velocity(body),
         spin = fray_rigid_angular_velocity(body);
    for (int i = 0; i < geometry->points.count; i++) {
        Vec3 position = pose_to_world(pose, geometry->points.items[i].position);
        geometry->points.items[i] =
            (FrayGeometryPoint){position, v3_add(velocity, v3_cross(spin, v3_sub(position, center)))};
    }
}
