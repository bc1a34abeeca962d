// Other bodies' meshes. A mesh joins the pair lists like a sheet that nothing can bend, so it may be concave,
// thin, open or deforming. That keeps cloth on the side where it is; what follows gets it out when that is
// inside.
#include "geometry/mesh.h"
#include "solvers/cloth/contact/state.h"

// A vertex counts as buried until it is this share of its half thickness clear.
static const double CLEAR = 0.1;

bool fray_cloth_mesh_describe(const FrayPart *part, Surface *surface) {
    if (!part->shape || part->shape->kind != FRAY_SHAPE_MESH) return false;
    const FrayMesh *mesh = part->shape->mesh;
    surface->body = part->body;
    surface->identity = mesh->identity;
    surface->triangles = mesh->triangles;
    surface->triangle_count = mesh->triangle_count;
    surface->vertex_count = mesh->vertex_count;
    surface->friction = part->friction;
    return true;
}

void fray_cloth_mesh_place(Contact *contact, const Obstacle *obstacle) {
    Surface *surface = &contact->surfaces.items[obstacle->surface];
    const FrayMesh *mesh = obstacle->part->shape->mesh;
    Pose poses[2] = {obstacle_pose(obstacle, 0), obstacle_pose(obstacle, contact->interval)};
    uint64_t placing = fray_hash_bytes(mesh->revision + 1, poses, sizeof poses);
    if (surface->placing == placing && !mesh->deforms) return;
    surface->placing = placing;
    // It has been put somewhere else, perhaps through the cloth.
    contact->unsure |= contact->time == 0 && obstacle->part->body->reshaped;
    for (int end = 0; end < 2; end++) {
        Vec3 *placed = (end ? contact->end.items : contact->start.items) + surface->first_vertex;
        Mat3 turn = m3_from_quat(poses[end].rotation);
        double share = (contact->time + end * contact->interval) / contact->step->step->h;
        for (int i = 0; i < mesh->vertex_count; i++)
            placed[i] = v3_add(poses[end].position,
                               m3_apply(turn, v3_lerp(mesh->previous[i], mesh->vertices[i], share)));
    }
}

// The nearest point of a mesh as the interval begins, in the world. The distance is negative on the wrong
// side. An open mesh has none, and only tells cloth that lies right in it to go up.
static bool find_nearest(const Contact *contact, const Surface *surface, Vec3 point, double radius,
                         FrayMeshPoint *nearest) {
    const Obstacle *obstacle = &contact->obstacles.items[surface->obstacle];
    const FrayMesh *mesh = obstacle->part->shape->mesh;
    Pose pose = obstacle_pose(obstacle, 0);
    Vec3 local = pose_to_local(pose, point);
    bool hollow = obstacle->part->hollow;
    if (!fray_mesh_nearest(mesh, local, radius, nearest) &&
        !(mesh->solid && fray_mesh_contains(mesh, local) != hollow &&
          fray_mesh_nearest(mesh, local, INFINITY, nearest)))
        return false;
    bool flip = mesh->solid && hollow;
    if (!mesh->solid && nearest->distance < 1e-6 * mesh->mean_edge) {
        Vec3 corner = mesh_corner(mesh, nearest->triangle, 0);
        nearest->normal = v3_unit_or(v3_cross(v3_sub(mesh_corner(mesh, nearest->triangle, 1), corner),
                                              v3_sub(mesh_corner(mesh, nearest->triangle, 2), corner)),
                                     nearest->normal);
        flip = v3_dot(quat_rotate(pose.rotation, nearest->normal), contact->step->step->gravity) > 0;
    }
    // The query saw a deforming mesh as it is when the substep ends.
    double behind = 1 - contact->time / contact->step->step->h;
    nearest->distance += behind * v3_dot(nearest->normal, mesh_point_travel(mesh, nearest));
    nearest->normal = v3_scale(quat_rotate(pose.rotation, nearest->normal), flip ? -1 : 1);
    if (flip) nearest->distance = -nearest->distance;
    return true;
}

static bool is_solid(const Contact *contact, const Surface *surface) {
    return contact->obstacles.items[surface->obstacle].part->shape->mesh->solid;
}

bool fray_cloth_mesh_buries(const Contact *contact, const Surface *mesh, Vec3 point) {
    FrayMeshPoint nearest;
    return is_solid(contact, mesh) && find_nearest(contact, mesh, point, 0, &nearest) && nearest.distance < 0;
}

bool fray_cloth_vertex_is_buried(const Contact *contact, int vertex) {
    const Surface *sheet = surface_of(contact, vertex);
    for (int s = contact->sheet_surfaces; s < contact->surfaces.count; s++) {
        const Surface *mesh = &contact->surfaces.items[s];
        double clear = is_solid(contact, mesh) ? CLEAR * sheet->radius : 1e-3 * sheet->radius;
        FrayMeshPoint nearest;
        if (bodies_may_touch(sheet->body, mesh->body) && inverse_mass_of(contact, vertex) > 0 &&
            find_nearest(contact, mesh, contact->start.items[vertex], clear, &nearest) &&
            nearest.distance < clear)
            return true;
    }
    return false;
}

// Holds the middle of a point, edge or face off a mesh.
static bool meet_middle(const Contact *contact, Cluster *cluster, const Surface *mesh, Meeting meeting) {
    const Surface *sheet = &contact->surfaces.items[cluster->surface];
    Vec3 middle = v3(0, 0, 0), start = middle, end = middle;
    meeting.key = fray_mix((uint64_t)mesh->first_vertex);
    for (int k = 0; k < meeting.count; k++) {
        if (inverse_mass_of(contact, meeting.vertex[k]) == 0) return true;
        meeting.weight[k] = 1 / (float)meeting.count;
        middle = v3_madd(middle, contact->start.items[meeting.vertex[k]], 1.0 / meeting.count);
        meeting.key = fray_mix(meeting.key + (uint64_t)meeting.vertex[k]);
    }
    FrayMeshPoint nearest;
    if (!find_nearest(contact, mesh, middle, sheet->radius + OBSTACLE_MARGINS * cluster->margin, &nearest))
        return true;
    for (int k = 0; k < 3; k++) {
        int corner = mesh->first_vertex + mesh->triangles[3 * nearest.triangle + k];
        start = v3_madd(start, contact->start.items[corner], nearest.weights[k]);
        end = v3_madd(end, contact->end.items[corner], nearest.weights[k]);
    }
    meeting.normal = f4_from(nearest.normal);
    meeting.slide = f4_from(v3_scale(v3_sub(end, start), 1 / contact->interval));
    meeting.arm = f4_from(v3_sub(start, contact->obstacles.items[mesh->obstacle].start[0]));
    meeting.gap = (float)(nearest.distance - sheet->radius);
    meeting.friction = (float)sqrt(sheet->friction * mesh->friction);
    meeting.obstacle = mesh->obstacle;
    return fray_cloth_meeting_add(contact, cluster, &meeting);
}

bool fray_cloth_mesh_ease_out(const Contact *contact, Cluster *cluster) {
    for (int s = contact->sheet_surfaces;
         (cluster->marks & (MARK_CAUGHT | MARK_BURIED)) && s < contact->surfaces.count; s++) {
        const Surface *mesh = &contact->surfaces.items[s];
        if (!bodies_may_touch(contact->surfaces.items[cluster->surface].body, mesh->body)) continue;
        bool solid = is_solid(contact, mesh);
        for (int kind = 0; kind < (solid ? FEATURE_COUNT : 1); kind++)
            for (int i = 0; i < cluster->features[kind].count; i++) {
                Meeting meeting = {.count = kind + 1};
                unsigned marks = MARK_CAUGHT | (kind == POINTS ? MARK_BURIED : 0);
                for (int k = 0; k <= kind; k++) {
                    meeting.vertex[k] = feature_vertex(contact, cluster, (Feature)kind, i, k);
                    marks &= contact->marks.items[meeting.vertex[k]];
                }
                if ((solid ? marks : marks & MARK_BURIED) && !meet_middle(contact, cluster, mesh, meeting))
                    return false;
            }
    }
    return true;
}
