// What a body's `state` function can list besides plain numbers.
//
// Loading calls it on a zeroed body whose FrayBody is filled in. Every anchor is loaded by then, and every
// body exists, but only the earlier ones have their state. The function allocates, checks each count and
// index, sets block_count and rebuilds what it derives. If it fails, `destroy` gets the body as it was left.
#pragma once

#include "world/solver.h"

void fray_archive_motions(FrayArchive *archive, const char *name, FrayMotion *motions, int count);
void fray_archive_shape(FrayArchive *archive, const char *name, FrayShape *shape);
// Loading a mesh gives a new reference to it. One that the archive already holds needs only its name.
void fray_archive_shape_or_name(FrayArchive *archive, const char *name, FrayShape *shape, bool name_only);
// An archive whose context is such a list adds meshes to it, and saves only their names. Keep them alive.
typedef ARRAY(struct FrayMesh *) FrayMeshList;
void fray_archive_mesh(FrayArchive *archive, struct FrayMesh **mesh, bool name_only);
void fray_archive_body_id(FrayArchive *archive, const char *name, FrayBodyId *id);
// These may be NULL. Loading refuses one that isn't in the world.
void fray_archive_body(FrayArchive *archive, const char *name, const FrayWorld *world, FrayBody **body);
void fray_archive_anchor(FrayArchive *archive, const char *name, const FrayWorld *world, FrayAnchor **anchor);
// The world checks the anchors' particles once all is loaded. Call this before using them any sooner.
bool fray_anchors_fit(const FrayBody *body, int particle_count, FrayArchive *archive);
