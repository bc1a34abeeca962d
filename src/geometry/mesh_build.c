#include "geometry/mesh_build.h"

#include "geometry/polygon.h"

FrayMeshDef fray_mesh_def(void) { return (FrayMeshDef){.up = {0, 1, 0}, .scale = {1, 1, 1}, .crease = -1}; }

static double snapped(double value) { return fabs(value - round(value)) < 1e-12 ? round(value) : value; }

static void transform(FrayMeshDraft *draft, const FrayMeshDef *def) {
    Mat3 turn =
        m3_from_quat(def->up.y < -1 + 1e-12 ? (Quat){1, 0, 0, 0} : quat_between(def->up, v3(0, 1, 0)));
    for (Vec3 *row = turn.row; row < turn.row + 3; row++)
        *row = v3(snapped(row->x), snapped(row->y), snapped(row->z));
    for (int i = 0; i < draft->vertices.count; i++)
        draft->vertices.items[i] = v3_mul(m3_apply(turn, draft->vertices.items[i]), def->scale);
    Vec3 inverse = v3(1 / def->scale.x, 1 / def->scale.y, 1 / def->scale.z),
         *normals = draft->skin.normals.items;
    for (int i = 0; i < draft->skin.normals.count; i++)
        normals[i] = v3_unit_or(v3_mul(m3_apply(turn, normals[i]), inverse), v3(0, 0, 0));
}

// `places` count from the face's first corner.
static bool add_triangle(FrayMeshDraft *draft, FrayMeshFace face, const int places[3], bool mirrored,
                         IntArray *triangles) {
    const int *corners = draft->corners.items + face.first;
    int a = corners[places[0]], b = corners[places[1]], c = corners[places[2]];
    if (a == b || b == c || c == a) return true;
    FrayMeshSkin *skin = &draft->skin;
    for (int k = 0; k < 3; k++) {
        int at = face.first + places[mirrored ? 2 - k : k];
        if (!array_push(*triangles, draft->corners.items[at]) ||
            (draft->corner_uvs.count && !array_push(skin->corner_uvs, draft->corner_uvs.items[at])) ||
            (draft->corner_normals.count &&
             !array_push(skin->corner_normals, draft->corner_normals.items[at])))
            return false;
    }
    return skin->materials.count == 0 || array_push(skin->triangle_materials, face.material);
}

static bool triangulate(FrayMeshDraft *draft, bool mirrored, IntArray *triangles) {
    IntArray places = {0};
    bool done = true;
    for (int i = 0; i < draft->faces.count && done; i++) {
        FrayMeshFace face = draft->faces.items[i];
        places.count = 0;
        done = fray_polygon_triangulate(draft->vertices.items, draft->corners.items + face.first, face.count,
                                        &places);
        for (int at = 0; at < places.count && done; at += 3)
            done = add_triangle(draft, face, places.items + at, mirrored, triangles);
    }
    array_free(places);
    return done;
}

FrayMesh *fray_mesh_build(FrayMeshDraft *draft, const FrayMeshDef *def, FrayError *error) {
    transform(draft, def);
    IntArray triangles = {0};
    FrayMesh *mesh = NULL;
    if (triangulate(draft, def->scale.x * def->scale.y * def->scale.z < 0, &triangles))
        mesh = fray_mesh_create_filled(draft->vertices.items, draft->vertices.count, triangles.items,
                                       triangles.count / 3, def->fill, error);
    else
        (void)fray_out_of_memory(error);
    array_free(triangles);
    draft->skin.crease = def->crease;
    if (!mesh || fray_mesh_dress(mesh, &draft->skin, error)) return mesh;
    fray_mesh_release(mesh);
    return NULL;
}

bool fray_mesh_draft_compact(FrayMeshDraft *draft) {
    int *numbers = calloc((size_t)draft->vertices.count + 1, sizeof *numbers), kept = 0;
    if (!numbers) return false;
    for (int i = 0; i < draft->corners.count; i++) numbers[draft->corners.items[i]] = 1;
    for (int i = 0; i < draft->vertices.count; i++) {
        if (!numbers[i]) continue;
        if (draft->skin.colors.count) draft->skin.colors.items[kept] = draft->skin.colors.items[i];
        draft->vertices.items[kept] = draft->vertices.items[i];
        numbers[i] = kept++;
    }
    for (int i = 0; i < draft->corners.count; i++) draft->corners.items[i] = numbers[draft->corners.items[i]];
    draft->vertices.count = kept;
    if (draft->skin.colors.count) draft->skin.colors.count = kept;
    free(numbers);
    return true;
}

void fray_mesh_draft_free(FrayMeshDraft *draft) {
    array_free(draft->vertices);
    array_free(draft->faces);
    array_free(draft->corners);
    array_free(draft->corner_uvs);
    array_free(draft->corner_normals);
    fray_mesh_skin_free(&draft->skin);
}
