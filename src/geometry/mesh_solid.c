// Decides which pieces of a mesh are solid, turns their triangles outwards, and finds its mass properties.
#include "geometry/mesh_index.h"

// A piece is nearly closed if lids on its holes would add less than this share to its area. The mouth of a
// cup or a vase is larger.
static const double LARGEST_HOLES = 0.01;

typedef struct Piece {
    Bounds bounds;
    double area, turned_area; // the second is that of the triangles which face against the first one
    double lid_area, volume;
    bool solid, inverted;
} Piece;

typedef struct Hole {
    int parent, edge_count;
    Vec3 sum; // of its edges' middles
} Hole;

typedef struct Survey {
    FrayMesh *mesh;
    ARRAY(Piece) pieces;
    ARRAY(Hole) holes; // by vertex
    IntArray stack;
} Survey;

typedef struct Moments {
    double size;
    Vec3 first;
    Mat3 second;
} Moments;

static int place_of(const FrayMesh *mesh, int corner) { return mesh->index->weld[mesh->triangles[corner]]; }
static bool is_flipped(const FrayMesh *mesh, int triangle) {
    return mesh->index->flags[triangle] & MESH_FLIPPED;
}

static bool is_open(const FrayMesh *mesh, int edge) {
    return mesh->index->across[edge] < 0 && !(mesh->index->flags[edge / 3] & MESH_SLIVER);
}

// Spreads over a piece, and marks the triangles that face against its first one.
static bool flood(Survey *survey, int first) {
    FrayMesh *mesh = survey->mesh;
    FrayMeshIndex *index = mesh->index;
    Piece piece = {.bounds = BOUNDS_EMPTY};
    index->pieces[first] = survey->pieces.count;
    survey->stack.items[0] = first;
    for (int top = 1; top > 0;) {
        int triangle = survey->stack.items[--top];
        double area = v3_length(mesh_cross(mesh, mesh->vertices, triangle)) / 2;
        piece.area += area;
        piece.turned_area += is_flipped(mesh, triangle) ? area : 0;
        for (int edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
            piece.bounds = bounds_add(piece.bounds, mesh->vertices[mesh->triangles[edge]]);
            int other = index->across[edge];
            if (other < 0 || index->pieces[other / 3] >= 0) continue;
            index->pieces[other / 3] = survey->pieces.count;
            if ((place_of(mesh, edge) == place_of(mesh, other)) != is_flipped(mesh, triangle))
                index->flags[other / 3] |= MESH_FLIPPED;
            survey->stack.items[top++] = other / 3;
        }
    }
    return array_push(survey->pieces, piece);
}

static Hole *hole_at(Survey *survey, int corner) {
    Hole *holes = survey->holes.items;
    int at = place_of(survey->mesh, corner);
    while (holes[at].parent != at) at = holes[at].parent = holes[holes[at].parent].parent;
    return &holes[at];
}

static void find_holes(Survey *survey) {
    FrayMesh *mesh = survey->mesh;
    for (int i = 0; i < mesh->vertex_count; i++) survey->holes.items[i] = (Hole){.parent = i};
    mesh->closed = true;
    for (int edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (!is_open(mesh, edge)) continue;
        mesh->closed = false;
        int root = hole_at(survey, edge)->parent;
        hole_at(survey, mesh_next_edge(edge))->parent = root;
    }
    for (int edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (!is_open(mesh, edge)) continue;
        Hole *hole = hole_at(survey, edge);
        hole->edge_count++;
        hole->sum = v3_add(hole->sum, v3_lerp(mesh->vertices[mesh->triangles[edge]],
                                              mesh->vertices[mesh->triangles[mesh_next_edge(edge)]], 0.5));
    }
}

// A triangle, followed by a slice of a lid for each of its open edges. Returns how many there are.
static int with_lids(Survey *survey, int triangle, Vec3 origin, Vec3 faces[4][3]) {
    const FrayMesh *mesh = survey->mesh;
    int count = 1;
    for (int k = 0; k < 3; k++) faces[0][k] = v3_sub(mesh_corner(mesh, triangle, k), origin);
    for (int k = 0; k < 3; k++) {
        if (!is_open(mesh, 3 * triangle + k)) continue;
        const Hole *hole = hole_at(survey, 3 * triangle + k);
        faces[count][0] = faces[0][(k + 1) % 3];
        faces[count][1] = faces[0][k];
        faces[count++][2] = v3_sub(v3_scale(hole->sum, 1.0 / hole->edge_count), origin);
    }
    return count;
}

// Of the tetrahedron from the origin to a face.
static double cone_volume(const Vec3 face[3]) { return v3_dot(face[0], v3_cross(face[1], face[2])) / 6; }

static void weigh_pieces(Survey *survey) {
    const FrayMesh *mesh = survey->mesh;
    for (int i = 0; i < mesh->triangle_count; i++) {
        Piece *piece = &survey->pieces.items[mesh->index->pieces[i]];
        Vec3 faces[4][3];
        for (int k = with_lids(survey, i, piece->bounds.min, faces) - 1; k >= 0; k--) {
            piece->volume += (is_flipped(mesh, i) ? -1 : 1) * cone_volume(faces[k]);
            piece->lid_area += k > 0 ? v3_length(triangle_cross(faces[k])) / 2 : 0;
        }
    }
}

static bool holds(Bounds outer, Bounds inner) {
    Vec3 room = v3_min(v3_sub(inner.min, outer.min), v3_sub(outer.max, inner.max));
    return min_of(room.x, min_of(room.y, room.z)) > 0;
}

// The volume as most of the piece's triangles face in the file.
static double given_volume(const Piece *piece) {
    return piece->turned_area > piece->area / 2 ? -piece->volume : piece->volume;
}

// A piece within the largest that faces the other way is a cavity. All others face outwards.
static void judge_pieces(Survey *survey) {
    FrayMesh *mesh = survey->mesh;
    FrayMeshFill fill = mesh->index->fill;
    Piece *pieces = survey->pieces.items, *largest = pieces;
    double solid_area = 0;
    for (Piece *piece = pieces; piece < pieces + survey->pieces.count; piece++) {
        piece->solid = fill != FRAY_MESH_SHEET && fabs(piece->volume) > 1e-7 * pow(piece->area, 1.5) &&
                       (fill == FRAY_MESH_SOLID || piece->lid_area < LARGEST_HOLES * piece->area);
        solid_area += piece->solid ? piece->area : 0;
        if (piece->solid && (!largest->solid || fabs(piece->volume) > fabs(largest->volume))) largest = piece;
    }
    mesh->solid = solid_area > (fill == FRAY_MESH_SOLID ? 0 : mesh->area / 2);
    for (Piece *piece = pieces; piece < pieces + survey->pieces.count; piece++) {
        bool cavity =
            holds(largest->bounds, piece->bounds) && given_volume(piece) * given_volume(largest) < 0;
        piece->solid = piece->solid && mesh->solid;
        piece->inverted = (piece->volume < 0) != cavity;
    }
}

// Returns whether any triangle was turned.
static bool turn_outwards(Survey *survey) {
    FrayMesh *mesh = survey->mesh;
    bool any = false;
    for (int i = 0; i < mesh->triangle_count; i++) {
        const Piece *piece = &survey->pieces.items[mesh->index->pieces[i]];
        bool flip = piece->solid && is_flipped(mesh, i) != piece->inverted;
        mesh->index->flags[i] = (uint16_t)((mesh->index->flags[i] & ~MESH_FLIPPED) |
                                           (flip ? MESH_FLIPPED : 0) | (piece->solid ? MESH_SOLID : 0));
        int *corners = mesh->triangles + 3 * i, second = corners[1];
        if (flip) corners[1] = corners[2], corners[2] = second;
        any = any || flip;
    }
    return any;
}

// Adds the face itself, or the tetrahedron between it and the origin.
static void add_moments(Moments *moments, const Vec3 face[3], bool solid) {
    double size = solid ? cone_volume(face) : v3_length(triangle_cross(face)) / 2;
    Vec3 sum = v3_add(v3_add(face[0], face[1]), face[2]);
    Mat3 squares = m3_outer(sum, sum);
    for (int k = 0; k < 3; k++) squares = m3_madd(squares, m3_outer(face[k], face[k]), 1);
    moments->size += size;
    moments->first = v3_madd(moments->first, sum, size / (solid ? 4 : 3));
    moments->second = m3_madd(moments->second, squares, size / (solid ? 20 : 12));
}

// Jacobi's method: the rotation whose axes make a symmetric matrix diagonal.
static Quat principal_axes(Mat3 matrix, Vec3 *diagonal) {
    Quat rotation = QUAT_IDENTITY;
    for (int turn = 0; turn < 30; turn++) {
        Mat3 axes = m3_from_quat(rotation), seen = m3_mul(m3_transpose(axes), m3_mul(matrix, axes));
        *diagonal = v3(seen.row[0].x, seen.row[1].y, seen.row[2].z);
        int axis = turn % 3, p = (axis + 1) % 3, q = (axis + 2) % 3;
        double off = v3_at(seen.row[p], q), spread = v3_at(*diagonal, p) - v3_at(*diagonal, q);
        if (fabs(off) <= 1e-13 * v3_length(*diagonal)) continue;
        double angle = spread == 0 ? M_PI / 4 : atan(2 * off / spread) / 2;
        rotation =
            quat_unit(quat_mul(rotation, quat_exp(v3_scale(v3(axis == 0, axis == 1, axis == 2), angle))));
    }
    return rotation;
}

static void find_mass(Survey *survey) {
    FrayMesh *mesh = survey->mesh;
    Vec3 origin = mesh_corner(mesh, 0, 0), spread;
    Moments moments = {0};
    for (int i = 0; i < mesh->triangle_count; i++) {
        if (mesh->solid && !(mesh->index->flags[i] & MESH_SOLID)) continue;
        Vec3 faces[4][3];
        int count = with_lids(survey, i, origin, faces);
        for (int k = 0; k < (mesh->solid ? count : 1); k++) add_moments(&moments, faces[k], mesh->solid);
    }
    Vec3 centre = v3_scale(moments.first, 1 / moments.size);
    Mat3 covariance = m3_madd(m3_scale(moments.second, 1 / moments.size), m3_outer(centre, centre), -1);
    mesh->index->mass_frame = (Pose){v3_add(origin, centre), principal_axes(covariance, &spread)};
    double least = 1e-9 * v3_length(spread);
    spread = v3_max(spread, v3(least, least, least));
    mesh->index->inertia = v3(spread.y + spread.z, spread.x + spread.z, spread.x + spread.y);
    mesh->volume = mesh->solid ? fabs(moments.size) : 0;
    mesh->thickness = 2 * mesh->volume / mesh->area;
}

static bool survey_mesh(Survey *survey) {
    FrayMesh *mesh = survey->mesh;
    FrayMeshIndex *index = mesh->index;
    index->pieces = calloc((size_t)mesh->triangle_count, sizeof(int));
    if (!index->pieces || !array_resize(survey->stack, mesh->triangle_count) ||
        !array_resize(survey->holes, mesh->vertex_count))
        return false;
    for (int i = 0; i < mesh->triangle_count; i++) index->pieces[i] = -1;
    for (int i = 0; i < mesh->triangle_count; i++)
        if (index->pieces[i] < 0 && !flood(survey, i)) return false;
    index->piece_count = survey->pieces.count;
    if (index->piece_count == 0) return false;
    find_holes(survey);
    weigh_pieces(survey);
    judge_pieces(survey);
    if (turn_outwards(survey)) {
        if (!fray_mesh_connect(mesh)) return false;
        find_holes(survey);
    }
    find_mass(survey);
    return true;
}

bool fray_mesh_solidify(FrayMesh *mesh) {
    Survey survey = {.mesh = mesh};
    bool done = survey_mesh(&survey);
    array_free(survey.pieces);
    array_free(survey.holes);
    array_free(survey.stack);
    return done;
}
