// The generalised winding number (Jacobson, Kavan and Sorkine-Hornung 2013), with far nodes taken as dipoles
// (Barill et al. 2018). It tells inside from outside where the nearest triangle can't: by holes, and where
// pieces overlap.
#include "geometry/mesh_index.h"

// Beyond so many pieces, every triangle is taken to be crowded.
enum { MOST_PIECES = 256 };

static bool mark_crowded(FrayMesh *mesh, bool *any) {
    FrayMeshIndex *index = mesh->index;
    Bounds boxes[MOST_PIECES];
    int names[MOST_PIECES], count = 0;
    for (int i = 0; i < mesh->triangle_count && count <= MOST_PIECES; i++) {
        if (!(index->flags[i] & MESH_SOLID)) continue;
        int at = count - 1;
        while (at >= 0 && names[at] != index->pieces[i]) at--;
        if (at < 0 && count++ == MOST_PIECES) break;
        if (at < 0) at = count - 1, names[at] = index->pieces[i], boxes[at] = BOUNDS_EMPTY;
        for (int k = 0; k < 3; k++) boxes[at] = bounds_add(boxes[at], mesh_corner(mesh, i, k));
    }
    *any = count > MOST_PIECES;
    for (int i = 0; *any && i < mesh->triangle_count; i++) index->flags[i] |= MESH_CROWDED;
    IntArray found = {0};
    bool listed = true;
    for (int at = 0; at < count && count <= MOST_PIECES && index->piece_count > 1 && listed; at++) {
        found.count = 0;
        listed = fray_mesh_triangles_in(mesh, boxes[at], &found);
        for (int i = 0; i < found.count; i++)
            if (index->pieces[found.items[i]] != names[at])
                index->flags[found.items[i]] |= MESH_CROWDED, *any = true;
    }
    array_free(found);
    return listed;
}

static void add_dipole(FrayMeshDipole *sum, FrayMeshDipole part) {
    sum->weight += part.weight;
    sum->area = v3_add(sum->area, part.area);
    if (part.weight > 0) sum->centre = v3_lerp(sum->centre, part.centre, part.weight / sum->weight);
}

bool fray_mesh_find_dipoles(FrayMesh *mesh) {
    FrayMeshIndex *index = mesh->index;
    bool crowded = false;
    if (!mesh->solid) return true;
    if (!mark_crowded(mesh, &crowded)) return false;
    if (mesh->closed && !crowded) return true;
    index->dipoles = calloc((size_t)index->nodes.count, sizeof *index->dipoles);
    for (int n = index->nodes.count - 1; n >= 0 && index->dipoles; n--) {
        const FrayMeshNode *node = &index->nodes.items[n];
        for (int side = 0; side < 2 && node->count == 0; side++)
            add_dipole(&index->dipoles[n], index->dipoles[node->first + side]);
        for (int i = node->first; i < node->first + node->count; i++) {
            if (!(index->flags[index->order[i]] & MESH_SOLID)) continue;
            Vec3 corners[3];
            mesh_corners(mesh, mesh->vertices, index->order[i], corners);
            Vec3 area = v3_scale(triangle_cross(corners), 0.5);
            Vec3 centre = triangle_point(corners, (double[]){1.0 / 3, 1.0 / 3, 1.0 / 3});
            add_dipole(&index->dipoles[n], (FrayMeshDipole){centre, area, v3_length(area)});
        }
    }
    return index->dipoles != NULL;
}

// Van Oosterom and Strackee 1983.
static double solid_angle(const FrayMesh *mesh, int triangle, Vec3 point) {
    Vec3 a = v3_sub(mesh_corner(mesh, triangle, 0), point), b = v3_sub(mesh_corner(mesh, triangle, 1), point),
         c = v3_sub(mesh_corner(mesh, triangle, 2), point);
    double la = v3_length(a), lb = v3_length(b), lc = v3_length(c);
    return 2 * atan2(v3_dot(a, v3_cross(b, c)),
                     la * lb * lc + v3_dot(a, b) * lc + v3_dot(b, c) * la + v3_dot(c, a) * lb);
}

double fray_mesh_winding(const FrayMesh *mesh, Vec3 point) {
    const FrayMeshIndex *index = mesh->index;
    double angle = 0;
    int stack[MESH_TREE_DEPTH + 2];
    stack[0] = 0;
    for (int top = 1; top > 0;) {
        int at = stack[--top];
        const FrayMeshNode *node = &index->nodes.items[at];
        const FrayMeshDipole *dipole = &index->dipoles[at];
        if (dipole->weight == 0) continue;
        Bounds box = mesh_node_bounds(node);
        Vec3 reach = v3_max(v3_sub(box.max, dipole->centre), v3_sub(dipole->centre, box.min));
        Vec3 offset = v3_sub(dipole->centre, point);
        double squared = v3_dot(offset, offset);
        if (squared > 4 * v3_dot(reach, reach)) {
            angle += v3_dot(offset, dipole->area) / (squared * sqrt(squared));
            continue;
        }
        for (int side = 0; side < 2 && node->count == 0; side++) stack[top++] = node->first + side;
        for (int i = node->first; i < node->first + node->count; i++)
            if (index->flags[index->order[i]] & MESH_SOLID)
                angle += solid_angle(mesh, index->order[i], point);
    }
    return angle / (4 * M_PI);
}
